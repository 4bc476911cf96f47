//! Boxes, slot allocators and the free-space index behind `packer-bin` and `packer-strip`.
//!
//! Depend on one of those instead. Only [`Rotation`] and [`MAX_DIMENSION`] are covered by the
//! compatibility promise; the hidden items serve the other crates of this project.

mod blocks;
mod boxes;
mod cuboid;
mod facade;
mod floor;
mod gaps;
mod grid;
mod nested_slabs;
mod overlap;
mod picture;
mod rotation;
mod sketch;
mod space;
mod yard;

pub use rotation::Rotation;
#[doc(hidden)]
pub use {
    blocks::{Block, Blocks, allotted, size_class},
    boxes::{BoxPlace, BoxSize, Boxes, Cells, Seen, Shape},
    cuboid::Cuboid,
    facade::Corner,
    floor::{Floor, FloorHints},
    gaps::{gaps, lowest_fit},
    grid::Grid,
    nested_slabs::nested_slab,
    picture::{Figure, Picture},
    sketch::Sketch,
    space::{Roof, Space},
    yard::route_boxes,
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
