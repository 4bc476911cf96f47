//! The integer types that sizes and volumes are counted in.

use num_traits::{AsPrimitive, PrimInt, Unsigned};
use std::fmt::{Debug, Display};
use std::hash::Hash;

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
