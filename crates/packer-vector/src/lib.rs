//! Keeps items with several resource demands on few hosts while they arrive and depart, migrating
//! only as much as you allow. With one resource, this is classic bin packing.
//!
//! ```
//! use packer_vector::VectorPacker;
//!
//! // Hosts with 16 cores and 64 GiB.
//! let mut cluster = VectorPacker::builder([16u32, 64]).migration(0.5).build()?;
//! let (database, _) = cluster.insert([8, 48])?;
//! let (cache, _) = cluster.insert([2, 8])?;
//! let (web, _) = cluster.insert([8, 16])?;
//! assert_eq!(cluster.stats().cost, 2);
//!
//! // The departure pays for one live migration, which frees a host.
//! let update = cluster.remove(database)?;
//! assert_eq!(update.moves(), 1);
//! assert_eq!(cluster.get(cache), cluster.get(web));
//! # Ok::<(), packer_vector::Error>(())
//! ```
//!
//! An item's volume is the mean of its shares of the resources.
//!
//! [`VectorPacker`] has bins that are all alike. For hosts of different sizes and prices, replicas that must be kept apart, or a
//! layout that starts overloaded, use [`FleetPacker`]. With the feature `serde`, both can be saved and loaded.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod board;
mod display;
mod fleet;
#[cfg(feature = "serde")]
mod format;
mod index;
mod offline;
mod online;
mod packer;
mod packing;
mod parking;
mod place;
mod problem;
mod repair;
mod vectors;

pub use fleet::{FleetPacker, FleetPackerBuilder, Violation};
pub use offline_approx::{BinKind, Fleet, FleetItem, Host};
pub use packer::{VectorPacker, VectorPackerBuilder};
pub use place::VectorPlace;
pub use robust_core::{
    AnyPlace, BinnedPacker, Bound, Clash, Compacted, Compaction, DynamicPacker, Error, FleetPlace,
    Guarantee, ItemId, MoveLimit, Obstacle, Progress, Scalar, Settings, Stats, Step, Steps,
    Suspended, Update,
};

/// The parts of a packer, for the checks of the theorems. Not covered by the compatibility promise.
#[doc(hidden)]
pub mod internals {
    pub use crate::{offline::VectorOffline, online::VectorOnline, packing::VectorProblem};
}
