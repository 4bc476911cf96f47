//! The packer for fleets. What a valid step is, and how plans are found, is in `offline-approx`; here is when.

mod algorithms;
mod display;
#[cfg(feature = "serde")]
mod format;
mod packer;
mod problem;
mod upkeep;

pub use packer::{FleetPacker, FleetPackerBuilder, Violation};
