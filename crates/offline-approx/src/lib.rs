//! Offline strip, bin and vector packing with proved ratios, lower bounds and a strong search.
//!
//! Describe the items in an `Instance`, then call `repack` for a fast packing with a worst-case
//! bound, or `pack` to search for a better one or to run an approximation scheme by name. Every
//! `Solution` carries a lower bound on the optimum, computed in exact arithmetic.
//!
//! For hosts of different sizes and prices, and rules on where items go, describe a `Fleet` and call `pack_fleet`.
//!
//! The features `strip`, `bin` and `vector` each enable one family of problems; without any of them
//! the crate is empty. `parallel` lets the search use all cores.
//!
//! Those features need `std`, for time limits, and microlp, which solves the linear programs of a
//! search faster. `strip-no-std`, `bin-no-std` and `vector-no-std` do without both.
#![cfg_attr(not(test), no_std)]
#![cfg(any(
    feature = "strip-no-std",
    feature = "bin-no-std",
    feature = "vector-no-std"
))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod accuracy;
mod algorithm;
mod backstop;
mod bounds;
mod budget;
mod cells;
mod clock;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod cubes;
mod dynamic;
#[cfg(feature = "vector-no-std")]
mod fleet;
mod grouping;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod guillotine;
#[cfg(feature = "vector-no-std")]
mod halving;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod harmonic;
mod instance;
mod ladder;
mod limit;
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
mod line;
mod lp;
mod named;
mod options;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod orientation;
mod pack;
mod packing;
mod random;
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
mod rounding;
mod run;
mod search;
mod solution;
#[cfg(feature = "strip-no-std")]
mod strip;
#[cfg(all(
    test,
    feature = "strip-no-std",
    feature = "bin-no-std",
    feature = "vector-no-std"
))]
mod tests;
#[cfg(all(
    test,
    feature = "strip-no-std",
    feature = "bin-no-std",
    feature = "vector-no-std"
))]
mod validate;

#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod turns;

pub use algorithm::Algorithm;
pub use bounds::lower_bound;
#[cfg(feature = "vector-no-std")]
pub use fleet::{BinKind, Fleet, FleetItem, FleetSolution, Host, pack_fleet};
pub use instance::Instance;
pub use ladder::{backstop_cost, repack, repack_bound};
pub use options::{Options, PackError};
pub use pack::pack;
pub use robust_core::{Bound, Error};
#[cfg(feature = "vector-no-std")]
pub use robust_core::{FleetPlace, Obstacle};
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
pub use robust_geometry::Rotation;
pub use solution::{Attainment, Placement, Solution};

pub(crate) use packing::Packing;
#[cfg(all(
    test,
    feature = "strip-no-std",
    feature = "bin-no-std",
    feature = "vector-no-std"
))]
pub(crate) use validate::check;

#[doc(hidden)]
pub use dynamic::{Aim, Ladder};
#[cfg(feature = "vector-no-std")]
#[doc(hidden)]
pub use fleet::parts as fleet_parts;
