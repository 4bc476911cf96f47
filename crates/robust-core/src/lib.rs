//! The framework of Berndt, Dreismann, Grage, Jansen and Knof for dynamic packing with bounded
//! migration, free of any concrete problem.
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

mod bound;
mod display;
mod error;
mod facade;
mod id;
mod ledger;
mod number;
mod packer;
mod problem;
mod rate;
mod route;
mod settings;
mod stats;
#[doc(hidden)]
pub mod support;
mod table;
mod update;

pub use bound::Bound;
pub use error::{Clash, Error};
pub use id::ItemId;
pub use number::{MAX_VOLUME, Scalar, Volume};
pub use packer::Packer;
pub use problem::{Allowance, FlexibleOnline, Offline, Plan, Problem, Repair, Slot};
pub use route::{Yard, order_moves};
pub use settings::{MoveLimit, Settings};
pub use stats::{Guarantee, Stats, Suspended};
pub use update::{Step, Update};
