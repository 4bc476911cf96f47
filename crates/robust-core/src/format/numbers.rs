//! Whole numbers that survive tools which read every number as a double.

use alloc::{string::String, vec::Vec};
use core::fmt;
use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Doubles hold every whole number up to this.
const EXACT: u64 = 1 << 53;

/// A `u64`. In formats for people, one that a double would round is written as a string of digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide(pub u64);

/// Each number as it is saved.
pub fn widen(numbers: &[u64]) -> Vec<Wide> {
    numbers.iter().copied().map(Wide).collect()
}

/// Each number as it is used.
pub fn narrow<List: FromIterator<u64>>(numbers: &[Wide]) -> List {
    numbers.iter().map(|number| number.0).collect()
}

impl Serialize for Wide {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0 > EXACT && serializer.is_human_readable() {
            serializer.collect_str(&self.0)
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Wide {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(Wide(0))
        } else {
            deserializer.deserialize_u64(Wide(0))
        }
    }
}

impl Visitor<'_> for Wide {
    type Value = Wide;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an exact whole number below 2^64")
    }

    fn visit_u64<E>(self, number: u64) -> Result<Wide, E> {
        Ok(Wide(number))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Wide, E> {
        number
            .try_into()
            .map(Wide)
            .map_err(|_| E::invalid_value(Unexpected::Signed(number), &self))
    }

    /// Version 1 wrote "no limit" as the largest `u64`, which such tools round to 2^64.
    fn visit_f64<E: Error>(self, number: f64) -> Result<Wide, E> {
        let whole = number as u64;
        if whole as f64 == number && (whole <= EXACT || whole == u64::MAX) {
            return Ok(Wide(whole));
        }
        Err(E::invalid_value(Unexpected::Float(number), &self))
    }

    fn visit_str<E: Error>(self, digits: &str) -> Result<Wide, E> {
        digits
            .parse()
            .map(Wide)
            .map_err(|_| E::invalid_value(Unexpected::Str(digits), &self))
    }
}

/// A `u128`, always as a string of digits, since many formats have no such integers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Digits(pub u128);

impl Serialize for Digits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Digits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map(Digits)
            .map_err(D::Error::custom)
    }
}
