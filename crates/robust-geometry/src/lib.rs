//! Boxes, their free space and the parts of the online algorithms, for `packer-bin` and
//! `packer-strip`.
//!
//! Depend on one of those instead. Only [`Rotation`] and [`MAX_DIMENSION`] are covered by the
//! compatibility promise; the hidden items serve the other crates of this project.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod board;
mod boxes;
mod cuboid;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod format;
mod forward;
mod free;
mod grid;
mod make_room;
mod online;
mod overlap;
mod packing;
mod parking;
mod picture;
mod place;
mod rotation;
mod routing;

pub use rotation::Rotation;
#[doc(hidden)]
pub use {
    board::BoxBoard,
    boxes::{Boxes, Cells, Seen, Shape},
    cuboid::Cuboid,
    free::{FreeIndex, IndexedPacking, NO_CEILING, Tiers, gaps, lowest_fit, new_index},
    grid::Grid,
    make_room::{Rehearsal, shove},
    online::{Block, Blocks, allotted, nested_slab, size_class},
    packing::{BoxPacking, Regions},
    parking::Parking,
    picture::{Figure, Picture},
    place::{BoxPlace, BoxSize},
    routing::route_boxes,
};

/// The most dimensions a box may have.
pub const MAX_DIMENSION: usize = 8;

/// Up to this dimension, all free space is tracked and searches for space are exact. Above it, the
/// number of free boxes grows too fast, and small ones are given up.
const EXACT_DIMENSIONS: usize = 3;

/// A search tries at most this many orientations of a box: all of them up to four dimensions.
const ORIENTATIONS_TRIED: usize = 24;

/// One number for each axis of a box.
#[doc(hidden)]
pub type Sides = smallvec::SmallVec<[u64; 3]>;

/// `value` for each axis. Up to three are built in registers, which is several times faster than
/// copying a slice of unknown length.
#[inline(always)]
fn per_axis(dimension: usize, value: impl Fn(usize) -> u64) -> Sides {
    match dimension {
        2 => Sides::from_buf_and_len([value(0), value(1), 0], 2),
        3 => Sides::from_buf([value(0), value(1), value(2)]),
        _ => (0..dimension).map(value).collect(),
    }
}

#[inline(always)]
fn copied(values: &[u64]) -> Sides {
    per_axis(values.len(), |axis| values[axis])
}
