//! Padding and alignment.
//!
//! Every box, and the container, is made longer by the padding on each axis. Boxes that do not
//! overlap then keep their distance, and none is wasted along the walls. These are the *padded*
//! lengths, in which all of this crate works.
//!
//! Offsets are multiples of the alignment, which cuts space into *cells*. A box fits wherever its
//! padded sides do, but once placed it takes every cell that it touches: its *footprint*. A wall
//! may cut the last cell short; the axis is then *ragged*.

use crate::{Cuboid, Sides, per_axis};

/// The padding and alignment of a packing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]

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

    /// The sides with the padding added.
    #[inline]
    pub fn padded(self, size: &[u64]) -> Sides {
        per_axis(size.len(), |axis| size[axis].saturating_add(self.padding))
    }

    /// The cells that a padded length touches.
    #[inline]
    pub fn cells(self, length: u64) -> u64 {
        if self.alignment == 1 {
            length
        } else {
            length.div_ceil(self.alignment)
        }
    }

    /// The first aligned offset at or after `length`, or `u64::MAX` if there is none.
    #[inline]
    pub fn round_up(self, length: u64) -> u64 {
        self.cells(length).saturating_mul(self.alignment)
    }

    /// The last aligned offset at or before `length`.
    #[inline]
    pub fn round_down(self, length: u64) -> u64 {
        length - length % self.alignment
    }

    /// The footprint of a padded box at an aligned offset, in a container that ends at `walls`.
    #[inline]
    pub fn footprint(self, mut padded: Cuboid, walls: &[u64]) -> Cuboid {
        if self.alignment > 1 {
            for (end, &wall) in padded.hi.iter_mut().zip(walls) {
                *end = self.round_up(*end).min(wall);
            }
        }
        padded
    }

    /// Whether two boxes with this padded side cannot lie one after the other before `wall`. Any two
    /// boxes of which that is true cannot either.
    #[inline]
    pub fn is_over_half(self, side: u64, wall: u64) -> bool {
        self.round_up(side) > wall.saturating_sub(side)
    }

    /// Whether a box with this padded side can use a cell that `wall` cuts short.
    pub(crate) fn overhangs(self, side: u64, wall: u64) -> bool {
        wall > self.alignment && (side - 1) % self.alignment < wall % self.alignment
    }
}
