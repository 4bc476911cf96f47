//! Boxes, slot allocators and the free-space index behind packer-bin and packer-strip.

mod rotation;

pub use rotation::Rotation;

/// The most dimensions a box may have.
pub const MAX_DIMENSION: usize = 8;

/// One number for each axis of a box.
#[doc(hidden)]
pub type Sides = smallvec::SmallVec<[u64; 3]>;
