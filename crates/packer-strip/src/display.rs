//! Packings and places as text.

use crate::{Scalar, StripPacker, StripPlace};
use core::fmt::{self, Display, Formatter};
use robust_core::internal::{Counted, Listed};
use robust_geometry::{BoxPlace, Figure, Picture};

/// Draws the strip as a grid of letters, and lists its boxes exactly: for snapshot tests and logs.
///
/// The origin is at the top left, so a flat strip grows down the page. Large strips are scaled
/// down, three dimensions are drawn in layers, and more are only listed.
impl<T: Scalar> Display for StripPacker<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let base = &self.engine.problem().packing.boxes.shape().capacity;
        let (items, height) = (Counted(self.len() as u64, "item"), self.stats().cost);
        let picture = Picture {
            sides: &[base, &[height][..]].concat(),
            is_strip: true,
            figures: &Figure::all(&self.engine),
        };
        write!(
            f,
            "{items}, {height} high on a base of {}{picture}",
            Listed(base, "x")
        )
    }
}

impl<T: Scalar> Display for StripPlace<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        BoxPlace::from(&self.0).fmt(f)
    }
}
