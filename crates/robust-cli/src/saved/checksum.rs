//! A checksum of what a JSON text says, which survives tools that indent it, sort its keys or
//! respell its numbers. It is part of the saved format, and must never change.

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

pub(super) fn checksum(json: &RawValue) -> serde_json::Result<String> {
    let Digest(digest) = serde_json::from_str(json.get())?;
    Ok(format!("{digest:016x}"))
}

/// FNV-1a, 64 bits. Each kind of value starts from a tag of its own.
#[derive(Clone, Copy)]
struct Digest(u64);

impl Digest {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;

    fn tagged(tag: u8) -> Self {
        Digest(Self::OFFSET_BASIS).with(&[tag])
    }

    fn with(self, bytes: &[u8]) -> Self {
        Digest(bytes.iter().fold(self.0, |hash, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(Self::PRIME)
        }))
    }

    fn with_word(self, word: u64) -> Self {
        self.with(&word.to_le_bytes())
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Digester)
    }
}

struct Digester;

impl<'de> Visitor<'de> for Digester {
    type Value = Digest;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Digest, E> {
        Ok(Digest::tagged(b'n'))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Digest, E> {
        Ok(Digest::tagged(b'b').with(&[value.into()]))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Digest, E> {
        Ok(Digest::tagged(b'u').with_word(value))
    }

    fn visit_i64<E: serde::de::Error>(self, value: i64) -> Result<Digest, E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: serde::de::Error>(self, value: f64) -> Result<Digest, E> {
        if value as u64 as f64 == value {
            return self.visit_u64(value as u64);
        }
        Ok(Digest::tagged(b'f').with_word(value.to_bits()))
    }

    fn visit_str<E>(self, value: &str) -> Result<Digest, E> {
        Ok(Digest::tagged(b's').with(value.as_bytes()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Digest, A::Error> {
        let mut digest = Digest::tagged(b'[');
        while let Some(Digest(value)) = values.next_element()? {
            digest = digest.with_word(value);
        }
        Ok(digest)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Digest, A::Error> {
        let mut sum = 0u64;
        while let Some((name, Digest(value))) = fields.next_entry::<Digest, _>()? {
            sum = sum.wrapping_add(name.with_word(value).0);
        }
        Ok(Digest::tagged(b'{').with_word(sum))
    }
}

#[test]
fn only_a_change_of_meaning_changes_the_checksum() {
    let of = |text| checksum(serde_json::from_str(text).unwrap()).unwrap();
    let original = of(r#"{"a":[1.0,0.25],"b":"é x"}"#);
    assert_eq!(of(r#"{ "b": "\u00e9 x", "a": [1, 2.5e-1] }"#), original);
    for changed in [
        r#"{"a":[0.25,1],"b":"é x"}"#,
        r#"{"a":[1,0.25],"b":"éx"}"#,
        r#"{"b":[1,0.25],"a":"é x"}"#,
    ] {
        assert_ne!(of(changed), original);
    }
}
