//! The framework of Berndt, Dreismann, Grage, Jansen and Knof for dynamic packing with bounded
//! migration, apart from the geometry of boxes and the arithmetic of vectors.
//!
//! To pack boxes or vectors, depend on `packer-bin`, `packer-strip` or `packer-vector` instead. To
//! make a problem of your own robust, implement three traits and hand them to [`Packer`]:
//!
//! - [`Problem`] holds the items and their places;
//! - [`FlexibleOnline`] places arrivals on top of any packing;
//! - [`Offline`] packs a whole list of items anew.
//!
//! [`Settings`] then selects the paper's phased policy (Listing 1) or the budget policy. The
//! example `colourful_bins` does all of this for a problem that no crate here ships.
//!
//! [`DynamicPacker`] and [`BinnedPacker`] are what the ready packers have in common.
#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod api;
mod bins;
mod bound;
mod compaction;
mod display;
mod driver;
mod error;
mod fleet;
#[cfg(feature = "serde")]
mod format;
mod hashing;
mod id;
mod ids;
#[doc(hidden)]
pub mod internal;
mod ledger;
mod number;
mod place;
mod problem;
mod rate;
mod route;
mod settings;
mod slot_set;
mod stats;
mod update;

pub use api::{BinnedPacker, DynamicPacker};
pub use bound::Bound;
pub use compaction::{Compacted, Compaction, Progress};
pub use driver::Packer;
pub use error::{Clash, Error};
pub use fleet::{FleetPlace, Obstacle};
pub use id::{ItemId, Slot};
pub use number::{MAX_VOLUME, Scalar, Volume};
pub use place::AnyPlace;
pub use problem::{Allowance, FlexibleOnline, Offline, Plan, Problem, Repair};
pub use route::{Yard, order_moves};
pub use settings::{MoveLimit, Settings};
pub use stats::{Guarantee, Stats, Suspended};
pub use update::{Step, Steps, Update};
