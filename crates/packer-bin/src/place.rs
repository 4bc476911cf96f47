//! Where a box lies.

use crate::{Rotation, Scalar};
use robust_geometry::{BoxPlace, BoxSize, Corner};
use std::fmt;

/// A bin, and a box's offset and size within it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BinPlace<T> {
    bin: u32,
    corner: Corner<T>,
}

impl<T: Scalar> BinPlace<T> {
    /// A place, for adopting a layout.
    pub fn new(bin: u32, at: impl AsRef<[T]>, size: impl AsRef<[T]>) -> Self {
        BinPlace {
            bin,
            corner: Corner::new(at.as_ref(), size.as_ref()),
        }
    }

    /// The bin's id. It stays the same while the bin is in use. Ids of closed bins are used again,
    /// lowest first, so they can index an array. Listing 1 keeps the bins of a phase until it ends.
    pub fn bin(&self) -> u32 {
        self.bin
    }

    /// The offset on each axis.
    pub fn at(&self) -> &[T] {
        self.corner.at()
    }

    /// The sides as placed, after any rotation and without padding.
    pub fn size(&self) -> &[T] {
        self.corner.size()
    }

    pub(crate) fn item(&self, rotation: Rotation) -> (BoxSize, BoxPlace) {
        self.corner.item(self.bin, rotation)
    }
}

#[doc(hidden)]
impl<T: Scalar> From<&BoxPlace> for BinPlace<T> {
    #[inline]
    fn from(place: &BoxPlace) -> Self {
        BinPlace {
            bin: place.bin,
            corner: Corner::of(place),
        }
    }
}

impl<T: Scalar> fmt::Debug for BinPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} at {:?} in bin {}",
            self.size(),
            self.at(),
            self.bin
        )
    }
}
