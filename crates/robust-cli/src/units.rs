//! The user's decimal numbers as the whole numbers that packers work in, and back.

use crate::input::number::Decimal;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;
use std::fmt;

/// 10^19 is the largest power of ten that a `u64` holds.
pub(crate) const MAX_PLACES: u8 = 19;
/// What a pipe gets once it shows any fraction, since finer numbers may follow.
const OPEN_ENDED_PLACES: u8 = 6;

/// For each axis, the decimal place that counts as 1. All axes of a box share theirs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Units(pub Vec<u8>);

impl Units {
    pub(crate) fn places(&self, axis: usize) -> u8 {
        self.0[axis]
    }

    pub(crate) fn amount(&self, axis: usize, value: u64) -> Amount {
        Amount {
            value,
            places: self.places(axis),
        }
    }

    /// As `--capacity` spells it.
    pub(crate) fn spell(&self, sizes: &[u64]) -> String {
        let amounts = sizes
            .iter()
            .enumerate()
            .map(|(axis, &size)| self.amount(axis, size).to_string());
        amounts.collect::<Vec<_>>().join("x")
    }
}

/// The exact number `value / 10^places`, which prints without trailing zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Amount {
    pub value: u64,
    pub places: u8,
}

impl Amount {
    pub(crate) fn approximate(self) -> f64 {
        self.value as f64 / 10f64.powi(self.places.into())
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = 10u64.pow(self.places.into());
        let (whole, mut fraction, mut width) = (
            self.value / unit,
            self.value % unit,
            usize::from(self.places),
        );
        if fraction == 0 {
            return write!(f, "{whole}");
        }
        while fraction.is_multiple_of(10) {
            fraction /= 10;
            width -= 1;
        }
        write!(f, "{whole}.{fraction:0width$}")
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.places {
            0 => serializer.serialize_u64(self.value),
            _ => RawValue::from_string(self.to_string())
                .map_err(serde::ser::Error::custom)?
                .serialize(serializer),
        }
    }
}

/// The numbers of decimal places that were seen on each axis.
#[derive(Clone, Debug)]
pub(crate) struct Precision {
    /// Bit `k` stands for `k` places, and the last bit for that many or more.
    seen: Vec<u32>,
    /// Whether there are numbers that it has not taken into account.
    pub is_partial: bool,
}

impl Precision {
    pub(crate) fn new(dimension: usize) -> Self {
        Precision {
            seen: vec![0; dimension],
            is_partial: false,
        }
    }

    pub(crate) fn complete(self) -> Self {
        Precision {
            is_partial: false,
            ..self
        }
    }

    pub(crate) fn observe(&mut self, axis: usize, value: Decimal) {
        self.seen[axis] |= 1 << value.places().min(u32::BITS - 1);
    }

    pub(crate) fn merge(&mut self, other: &Precision) {
        self.seen
            .iter_mut()
            .zip(&other.seen)
            .for_each(|(own, other)| *own |= other);
        self.is_partial |= other.is_partial;
    }

    /// The places that `axis` needs, up to `finest`. Finer numbers are rounded up, or else refused
    /// when their row is read.
    pub(crate) fn needed(&self, axis: usize, finest: u8, round_up: bool) -> u8 {
        let within = self.seen[axis] & ((2 << finest) - 1);
        let needed = within.checked_ilog2().unwrap_or(0) as u8;
        if within != self.seen[axis] && round_up {
            finest
        } else if self.is_partial && needed > 0 {
            needed.max(OPEN_ENDED_PLACES.min(finest))
        } else {
            needed
        }
    }
}
