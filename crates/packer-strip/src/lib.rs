//! Keeps boxes packed low in a strip of fixed base and open height while they arrive and depart,
//! moving only as much as you allow.
//!
//! ```
//! use packer_strip::StripPacker;
//!
//! let mut strip = StripPacker::builder([10u32]).build()?;
//! let (low, _) = strip.insert([10, 4])?;
//! let (high, _) = strip.insert([6, 3])?;
//! assert_eq!(strip.stats().cost, 7);
//!
//! // The departure pays for bringing the other box down.
//! let update = strip.remove(low)?;
//! assert_eq!(update.steps()[0].item, high);
//! assert_eq!(update.cost(), 3);
//! # Ok::<(), packer_strip::Error>(())
//! ```
//!
//! With the feature `serde`, a [`StripPacker`] can be saved and loaded.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod display;
#[cfg(feature = "serde")]
mod format;
mod offline;
mod online;
mod packer;
mod packing;
mod pages;
mod place;
mod problem;
mod refill;
mod repair;

pub use packer::{StripPacker, StripPackerBuilder};
pub use place::StripPlace;
pub use robust_core::{
    AnyPlace, Bound, Clash, Compacted, Compaction, DynamicPacker, Error, Guarantee, ItemId,
    MoveLimit, Progress, Scalar, Settings, Stats, Step, Steps, Suspended, Update,
};
pub use robust_geometry::Rotation;

/// The parts of a packer, for the checks of the theorems. Not covered by the compatibility promise.
#[doc(hidden)]
pub mod internals {
    pub use crate::{offline::StripOffline, online::StripOnline, packing::StripProblem};
}
