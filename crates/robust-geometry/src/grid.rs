//! Padding and alignment, as a change of units.

use crate::{Cuboid, Sides, copied};
use robust_core::Error;

/// Converts between the user's units and cells of `alignment` units. An item's *footprint* is the
/// item with `padding` added on its far sides, rounded up to whole cells. Containers get the same
/// padding, so none is wasted along their walls. Every algorithm sees only footprints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Grid {
    /// The least gap between two items.
    pub padding: u64,
    /// What every offset is a multiple of.
    pub alignment: u64,
}

impl Default for Grid {
    fn default() -> Self {
        Grid {
            padding: 0,
            alignment: 1,
        }
    }
}

impl Grid {
    /// Whether footprints are the items themselves.
    #[inline]
    pub fn is_plain(self) -> bool {
        self == Grid::default()
    }

    /// The cells that a side takes. It must be within the [`usable`](Self::usable) length.
    #[inline]
    pub fn cells(self, side: u64) -> u64 {
        let padded = side.saturating_add(self.padding);
        if self.alignment == 1 {
            padded
        } else {
            padded.div_ceil(self.alignment)
        }
    }

    /// The whole cells of a container's side.
    pub fn room(self, side: u64) -> Result<u64, Error> {
        Ok(side.checked_add(self.padding).ok_or(Error::Overflow)? / self.alignment)
    }

    /// The longest side that fits `cells`, a result of [`room`](Self::room).
    pub fn usable(self, cells: u64) -> u64 {
        (cells * self.alignment).saturating_sub(self.padding)
    }

    /// The cells of each side.
    #[inline]
    pub fn sides(self, size: &[u64]) -> Sides {
        let mut sides = copied(size);
        if !self.is_plain() {
            sides.iter_mut().for_each(|side| *side = self.cells(*side));
        }
        sides
    }

    /// The footprint of an item at an aligned offset.
    #[inline]
    pub fn footprint(self, at: &[u64], size: &[u64]) -> Cuboid {
        if self.is_plain() {
            return Cuboid::new(at, size);
        }
        let lo: Sides = at.iter().map(|offset| offset / self.alignment).collect();
        Cuboid::new(&lo, &self.sides(size))
    }
}
