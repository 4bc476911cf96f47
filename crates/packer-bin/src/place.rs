//! Where a box lies.

use core::fmt;
use robust_core::{AnyPlace, Scalar};
use robust_geometry::BoxPlace;

/// A bin, and a box's offset and size within it.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent, bound = "T: Scalar"))]
pub struct BinPlace<T>(pub(crate) AnyPlace<T>);

impl<T: Scalar> BinPlace<T> {
    /// A place, for adopting a layout.
    pub fn new(bin: u32, at: impl AsRef<[T]>, size: impl AsRef<[T]>) -> Self {
        BinPlace(AnyPlace::new(bin, at, size))
    }

    /// The bin's id. It stays the same while the bin is in use. Ids of closed bins are used again,
    /// lowest first, so they can index an array. Listing 1 keeps the bins of a phase until it ends.
    pub fn bin(&self) -> u32 {
        self.0.bin()
    }

    /// The offset on each axis.
    pub fn at(&self) -> &[T] {
        self.0.at()
    }

    /// The sides as placed, after any rotation and without padding.
    pub fn size(&self) -> &[T] {
        self.0.size()
    }
}

#[doc(hidden)]
impl<T: Scalar> From<&BoxPlace> for BinPlace<T> {
    #[inline]
    fn from(place: &BoxPlace) -> Self {
        BinPlace(place.into())
    }
}

impl<T: Scalar> fmt::Debug for BinPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> From<BinPlace<T>> for AnyPlace<T> {
    #[inline]
    fn from(place: BinPlace<T>) -> Self {
        place.0
    }
}
