//! Offline strip, bin and vector packing with proved ratios, lower bounds and a strong search.
//!
//! Describe the items in an `Instance`, then call `repack` for a fast packing with a worst-case
//! bound, or `pack` to search for a better one or to run an approximation scheme by name. Every
//! `Solution` carries a lower bound on the optimum, computed in exact arithmetic.
//!
//! The features `strip`, `bin` and `vector` each enable one family of problems; without any of them
//! the crate is empty. `parallel` lets the search use all cores.
#![cfg(any(feature = "strip", feature = "bin", feature = "vector"))]

mod algorithm;
mod bounds;
mod budget;
mod cells;
#[cfg(any(feature = "bin", feature = "strip"))]
mod cubes;
mod grouping;
#[cfg(any(feature = "bin", feature = "strip"))]
mod guillotine;
#[cfg(any(feature = "bin", feature = "strip"))]
mod harmonic;
mod instance;
mod ladder;
mod limit;
#[cfg(any(feature = "bin", feature = "vector"))]
mod line;
mod lp;
mod named;
mod options;
#[cfg(any(feature = "bin", feature = "strip"))]
mod orientation;
mod pack;
mod packing;
#[cfg(any(feature = "bin", feature = "vector"))]
mod rounding;
mod run;
mod search;
mod solution;
#[cfg(feature = "strip")]
mod strip;
#[cfg(all(test, feature = "strip", feature = "bin", feature = "vector"))]
mod tests;
#[cfg(all(test, feature = "strip", feature = "bin", feature = "vector"))]
mod validate;

pub use algorithm::Algorithm;
pub use bounds::lower_bound;
pub use instance::Instance;
pub use ladder::{repack, repack_bound};
pub use options::{Options, PackError};
pub use pack::pack;
pub use robust_core::{Bound, Error};
#[cfg(any(feature = "bin", feature = "strip"))]
pub use robust_geometry::Rotation;
pub use solution::{Attainment, Placement, Solution};

pub(crate) use packing::Packing;
#[cfg(all(test, feature = "strip", feature = "bin", feature = "vector"))]
pub(crate) use validate::check;

#[cfg(any(feature = "bin", feature = "strip"))]
mod dynamic;
#[cfg(any(feature = "bin", feature = "strip"))]
#[doc(hidden)]
pub use dynamic::BoxLadder;
