//! Keeps boxes packed in few bins while they arrive and depart, moving only as much as you allow:
//! texture atlases in two dimensions, pallets in three, memory in one.
//!
//! ```
//! use packer_bin::BinPacker;
//!
//! // For each pixel that comes or goes, a quarter of a pixel may be copied.
//! let mut atlas = BinPacker::builder([512u32, 512]).migration(0.25).build()?;
//! let (glyph, update) = atlas.insert([14, 19])?;
//! for step in update.steps() {
//!     match &step.from {
//!         None => println!("upload to page {} at {:?}", step.to.bin(), step.to.at()),
//!         Some(from) => println!("copy {from:?} to {:?}", step.to),
//!     }
//! }
//! assert_eq!(atlas.stats().cost, 1);
//! atlas.remove(glyph)?;
//! assert_eq!(atlas.get(glyph), None);
//! # Ok::<(), packer_bin::Error>(())
//! ```
//!
//! For glyphs and sprites on a GPU, use [`Atlas`] instead. It is several times faster, and moves nothing until you
//! ask.
//!
//! With the feature `serde`, both can be saved and loaded.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod display;
#[cfg(feature = "serde")]
mod format;
mod offline;
mod online;
mod packer;
mod packing;
mod place;
mod problem;
mod repair;

pub use packer::{BinPacker, BinPackerBuilder};
pub use packer_atlas::{
    AllocId, Allocation, Atlas, AtlasBuilder, AtlasError, FreeRect, Move, Moves,
};
pub use place::BinPlace;
pub use robust_core::{
    AnyPlace, BinnedPacker, Bound, Clash, Compacted, Compaction, DynamicPacker, Error, Guarantee,
    ItemId, MoveLimit, Progress, Scalar, Settings, Stats, Step, Steps, Suspended, Update,
};
pub use robust_geometry::Rotation;

/// The parts of a packer, for the checks of the theorems. Not covered by the compatibility promise.
#[doc(hidden)]
pub mod internals {
    pub use crate::{offline::BinOffline, online::BinOnline, packing::BinProblem};
}
