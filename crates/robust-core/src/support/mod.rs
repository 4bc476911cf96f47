//! Parts that the packer crates share. They are not covered by the compatibility promise.

mod bin_ids;
mod matching;
mod roster;

pub use crate::display::{Counted, Listed};
#[cfg(feature = "serde")]
pub use crate::packer::saved::{Activity, Persistent};
pub use bin_ids::BinIds;
pub use matching::{Placed, align_bins};
pub use roster::Roster;

use crate::{Error, MAX_VOLUME, Plan, Problem, Slot, Volume};

/// A problem that can check a packing from elsewhere.
pub trait Inspect: Problem {
    /// Checks that `layout` is a valid packing of admitted items, whatever the problem holds now.
    fn check_layout(&self, layout: &Plan<Self::Place>) -> Result<(), Error>;

    /// Puts the items of a checked layout into an empty problem.
    fn put_all(&mut self, layout: &Plan<Self::Place>) {
        for (slot, place) in layout {
            self.put(*slot, place);
        }
    }

    /// Compares the indexes and cached totals with a plain recomputation from `layout`.
    fn audit(&self, layout: &Plan<Self::Place>) -> Result<(), Error>;
}

/// A problem whose bins can be taken out of use.
pub trait Drainable: Problem {
    /// The items in the bin.
    fn residents(&self, bin: u32) -> Result<Vec<Slot>, Error>;

    /// Takes the bin out of use, or returns it.
    fn set_drained(&mut self, bin: u32, drained: bool);
}

/// `Ok` if `holds`, otherwise [`Error::Inconsistent`].
pub fn require(holds: bool, otherwise: &'static str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Inconsistent(otherwise))
    }
}

/// The volume of a box, unless it passes [`MAX_VOLUME`].
pub fn checked_volume(sides: &[u64]) -> Result<Volume, Error> {
    let product = sides
        .iter()
        .try_fold(1, |volume: Volume, &side| volume.checked_mul(side.into()));
    product
        .filter(|&volume| volume <= MAX_VOLUME)
        .ok_or(Error::Overflow)
}

/// Numbers values like a tiny float: exactly up to `2 << steps_log`, and from there with
/// `1 << steps_log` classes for each doubling. Larger values never get a smaller class.
#[inline]
pub fn log_class(value: u64, steps_log: u32) -> usize {
    let shift = (value | 1 << steps_log).ilog2() - steps_log;
    ((u64::from(shift) << steps_log) + (value >> shift)) as usize
}

/// The positions of the set bits at or above `from`, lowest first.
#[inline]
pub fn set_bits(mask: u128, from: usize) -> impl Iterator<Item = usize> {
    let mut rest = mask & (u128::MAX << from);
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}

/// The entry at `index`, after growing the vector with defaults to reach it.
#[inline]
pub fn grown<T: Default>(vector: &mut Vec<T>, index: usize) -> &mut T {
    if vector.len() <= index {
        vector.resize_with(index + 1, T::default);
    }
    &mut vector[index]
}

/// Saves a volume as a string of digits, since many formats have no 128-bit integers.
#[cfg(feature = "serde")]
pub(crate) mod digits {
    use crate::Volume;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub(crate) fn serialize<S: Serializer>(
        volume: &Volume,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(volume)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Volume, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_exact_at_first_and_rise_one_at_a_time() {
        assert!((0..16).all(|value| log_class(value, 3) == value as usize));
        assert!((0..5000).all(|value| log_class(value + 1, 3) - log_class(value, 3) <= 1));
        assert_eq!(log_class(u64::MAX, 1), 127);
    }
}
