//! Where a box lies.

use core::fmt;
use robust_core::{AnyPlace, Scalar};
use robust_geometry::BoxPlace;

/// A box's offset and size in the strip. The last axis is the height.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent, bound = "T: Scalar"))]
pub struct StripPlace<T>(pub(crate) AnyPlace<T>);

impl<T: Scalar> StripPlace<T> {
    /// A place, for adopting a layout.
    pub fn new(at: impl AsRef<[T]>, size: impl AsRef<[T]>) -> Self {
        StripPlace(AnyPlace::new(0, at, size))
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
impl<T: Scalar> From<&BoxPlace> for StripPlace<T> {
    #[inline]
    fn from(place: &BoxPlace) -> Self {
        StripPlace(place.into())
    }
}

impl<T: Scalar> fmt::Debug for StripPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at {:?}", self.size(), self.at())
    }
}

impl<T> From<StripPlace<T>> for AnyPlace<T> {
    #[inline]
    fn from(place: StripPlace<T>) -> Self {
        place.0
    }
}
