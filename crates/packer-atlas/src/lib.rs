//! A texture atlas: a packer for the plane alone, which moves nothing unless it is asked to. Start at [`Atlas`].
//!
//! With the feature `serde`, it can be saved and loaded.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod algorithms;
mod allocation;
mod atlas;
mod builder;
mod checks;
mod classes;
mod clearing;
mod display;
mod error;
#[cfg(feature = "serde")]
mod format;
mod frame;
mod packing;
mod problem;
mod rebuild;
mod repair;
mod room;
mod tree;

pub use allocation::{AllocId, Allocation, FreeRect, Move, Moves};
pub use atlas::Atlas;
pub use builder::AtlasBuilder;
pub use error::AtlasError;
pub use robust_core::{Bound, Error, Guarantee, ItemId, Stats, Suspended};
