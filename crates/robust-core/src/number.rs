//! The integer types that sizes and volumes are counted in, and the arithmetic that indexes share.

use crate::Error;
use alloc::vec::Vec;
use core::fmt::{Debug, Display};
use core::hash::Hash;
use num_traits::{AsPrimitive, PrimInt, Unsigned};

/// An exact volume, in units that each problem chooses.
pub type Volume = u128;

/// The largest volume of one item or bin. The total of 2^32 − 1 such items fits a [`Volume`].
pub const MAX_VOLUME: Volume = 1 << 96;

/// An unsigned integer type that sizes may be given in: `u8`, `u16`, `u32`, `u64` or `usize`.
pub trait Scalar:
    PrimInt + Unsigned + AsPrimitive<u64> + Debug + Display + Hash + Send + Sync + sealed::Sealed
{
    /// The value as a `u64`.
    #[doc(hidden)]
    #[inline]
    fn widen(self) -> u64 {
        self.as_()
    }

    /// The value of a `u64` that is known to be in range.
    #[doc(hidden)]
    fn narrow(wide: u64) -> Self;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl sealed::Sealed for $type {}
        impl Scalar for $type {
            #[inline]
            fn narrow(wide: u64) -> Self {
                debug_assert!(Self::try_from(wide).is_ok());
                wide.as_()
            }
        }
    )*};
}

scalars!(u8, u16, u32, u64, usize);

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
    core::iter::from_fn(move || {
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

/// One sort for all that an atlas calls: each copy, and each element type, costs kilobytes of code.
#[inline(never)]
pub fn sort(keys: &mut [u64]) {
    keys.sort_unstable();
}

/// The greatest common divisor.
pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Converting 128 bits takes a call, and most volumes have fewer.
#[inline]
pub(crate) fn to_f64(volume: Volume) -> f64 {
    u64::try_from(volume).map_or_else(|_| volume as f64, |narrow| narrow as f64)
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
