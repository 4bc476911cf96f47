//! A box and its place, as the problems see them: in `u64`, whatever the user's integer type.

use crate::{Rotation, Sides, per_axis};
use robust_core::internal::{Placed, hash_words};
use robust_core::{AnyPlace, Scalar};

/// A box to insert.
#[derive(Clone, Debug)]
pub struct BoxSize {
    /// Its sides.
    pub sides: Sides,
    /// How it may turn.
    pub rotation: Rotation,
}

/// Where a box lies, in the user's units.
#[derive(Clone, Debug, PartialEq, Eq)]

pub struct BoxPlace {
    /// The bin; always 0 in a strip.
    pub bin: u32,
    /// The offset on each axis.
    pub at: Sides,
    /// The sides as placed.
    pub size: Sides,
}

impl BoxPlace {
    /// The box that lies here, and this place.
    pub fn with_box(self, rotation: Rotation) -> (BoxSize, BoxPlace) {
        (
            BoxSize {
                sides: self.size.clone(),
                rotation,
            },
            self,
        )
    }

    /// The end on the last axis.
    #[inline]
    pub fn top(&self) -> u64 {
        self.at[self.at.len() - 1] + self.size[self.size.len() - 1]
    }
}

impl Placed for BoxPlace {
    fn bin(&self) -> u32 {
        self.bin
    }

    fn set_bin(&mut self, bin: u32) {
        self.bin = bin;
    }

    fn spot_hash(&self) -> u64 {
        hash_words(self.at.iter().chain(&self.size).copied())
    }
}

#[inline]
fn widened<T: Scalar>(values: &[T]) -> Sides {
    per_axis(values.len(), |axis| values[axis].widen())
}

impl BoxSize {
    /// From the user's numbers.
    #[inline]
    pub fn new<T: Scalar>(sides: &[T], rotation: Rotation) -> Self {
        BoxSize {
            sides: widened(sides),
            rotation,
        }
    }
}

impl<T: Scalar> From<&AnyPlace<T>> for BoxPlace {
    fn from(place: &AnyPlace<T>) -> Self {
        BoxPlace {
            bin: place.bin(),
            at: widened(place.at()),
            size: widened(place.size()),
        }
    }
}

impl<T: Scalar> From<&BoxPlace> for AnyPlace<T> {
    #[inline]
    fn from(place: &BoxPlace) -> Self {
        AnyPlace::narrowed(place.bin, &place.at, &place.size)
    }
}
