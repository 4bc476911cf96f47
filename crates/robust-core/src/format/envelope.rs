//! The fields that every version has, and telling the versions apart.

use super::{v1, v2};
use alloc::{string::String, vec::Vec};
use core::fmt;
use core::marker::PhantomData;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{DeserializeOwned, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The version that this release writes, and the newest that it reads.
const VERSION: u32 = 2;
/// Those of every version. Formats without names take their number as the most that may follow.
const FIELDS: &[&str] = &[
    "version", "family", "state", "setup", "settings", "ids", "items", "ledger", "epoch",
    "leaving", "repairs", "hints",
];

pub(crate) fn write<Facts: Serialize, S: Serializer>(
    family: &str,
    state: v2::State<Facts>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Saved<'a, Facts> {
        version: u32,
        family: &'a str,
        state: v2::State<Facts>,
    }
    Saved {
        version: VERSION,
        family,
        state,
    }
    .serialize(serializer)
}

/// Reads a state of any version.
pub(crate) fn read<'de, F: v1::Family<Facts: DeserializeOwned>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<v2::State<F::Facts>, D::Error> {
    deserializer.deserialize_struct("Saved", FIELDS, AnyVersion::<F>(PhantomData))
}

/// Refuses a newer state as soon as this field is read, before the rest fails to parse.
struct Version(u32);

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            0 => Err(D::Error::custom("there is no format version 0")),
            found @ ..=VERSION => Ok(Version(found)),
            found => Err(D::Error::custom(format_args!(
                "the state has format version {found}, which is newer than the {VERSION} that this release reads"
            ))),
        }
    }
}

/// Refuses another family's state in the same way.
struct Family<F>(PhantomData<F>);

impl<'de, F: v1::Family> Deserialize<'de> for Family<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)? {
            found if found == F::NAME => Ok(Family(PhantomData)),
            found => Err(D::Error::custom(format_args!(
                "the state is of a {found:?} packer, not of a {:?} one",
                F::NAME
            ))),
        }
    }
}

/// Named fields may come in any order, so the version may be the last to be known.
#[derive(Deserialize)]
#[serde(bound = "F::Facts: DeserializeOwned")]
struct Named<F: v1::Family> {
    version: Version,
    #[expect(dead_code)]
    family: Family<F>,
    #[serde(default)]
    state: Given<v2::State<F::Facts>>,
    #[serde(default)]
    setup: Given<F::Setup>,
    #[serde(default)]
    settings: Given<v1::Settings>,
    #[serde(default)]
    ids: Given<v1::Ids>,
    #[serde(default)]
    items: Given<Vec<F::Item>>,
    #[serde(default)]
    ledger: Given<v1::Ledger>,
    #[serde(default)]
    epoch: Given<v1::Epoch>,
    #[serde(default)]
    leaving: Given<Vec<(u32, u32)>>,
    #[serde(default)]
    repairs: Given<v1::Repairs<F::Place>>,
    #[serde(default)]
    hints: Given<F::Hints>,
}

/// A field that may be missing. Unlike an `Option`, it is spelled as the bare value in every format.
struct Given<T>(Option<T>);

impl<T> Default for Given<T> {
    fn default() -> Self {
        Given(None)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Given<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(|value| Given(Some(value)))
    }
}

struct AnyVersion<F>(PhantomData<F>);

impl<'de, F: v1::Family<Facts: DeserializeOwned>> Visitor<'de> for AnyVersion<F> {
    type Value = v2::State<F::Facts>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a saved packer")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let missing = A::Error::missing_field;
        let Version(version) = fields.next_element()?.ok_or(missing("version"))?;
        fields
            .next_element::<Family<F>>()?
            .ok_or(missing("family"))?;
        match version {
            1 => v1::State::<F>::deserialize(SeqAccessDeserializer::new(fields)).map(Into::into),
            _ => fields.next_element()?.ok_or(missing("state")),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Self::Value, A::Error> {
        let named = Named::<F>::deserialize(MapAccessDeserializer::new(fields))?;
        macro_rules! required {
            ($field:ident) => {
                named
                    .$field
                    .0
                    .ok_or(A::Error::missing_field(stringify!($field)))?
            };
        }
        if named.version.0 > 1 {
            return Ok(required!(state));
        }
        let old = v1::State::<F> {
            setup: required!(setup),
            settings: required!(settings),
            ids: required!(ids),
            items: required!(items),
            ledger: required!(ledger),
            epoch: required!(epoch),
            leaving: required!(leaving),
            repairs: required!(repairs),
            hints: required!(hints),
        };
        Ok(old.into())
    }
}
