//! Where a box lies.

use crate::{Rotation, Scalar};
use robust_geometry::{BoxPlace, BoxSize, Corner};
use std::fmt;

/// A box's offset and size in the strip. The last axis is the height.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct StripPlace<T>(Corner<T>);

impl<T: Scalar> StripPlace<T> {
    /// A place, for adopting a layout.
    pub fn new(at: impl AsRef<[T]>, size: impl AsRef<[T]>) -> Self {
        StripPlace(Corner::new(at.as_ref(), size.as_ref()))
    }

    /// The offset on each axis.
    pub fn at(&self) -> &[T] {
        self.0.at()
    }

    /// The sides as placed, after any rotation and without padding.
    pub fn size(&self) -> &[T] {
        self.0.size()
    }

    pub(crate) fn item(&self, rotation: Rotation) -> (BoxSize, BoxPlace) {
        self.0.item(0, rotation)
    }
}

#[doc(hidden)]
impl<T: Scalar> From<&BoxPlace> for StripPlace<T> {
    #[inline]
    fn from(place: &BoxPlace) -> Self {
        StripPlace(Corner::of(place))
    }
}

impl<T: Scalar> fmt::Debug for StripPlace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at {:?}", self.size(), self.at())
    }
}
