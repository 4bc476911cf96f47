//! Offline strip, bin and vector packing with proved ratios, lower bounds and a strong search.

mod algorithm;
mod bounds;
mod budget;
#[cfg(any(feature = "bin", feature = "strip"))]
mod harmonic;
mod instance;
mod ladder;
#[cfg(any(feature = "bin", feature = "vector"))]
mod line;
mod lp;
#[cfg(feature = "strip")]
mod nfdh;
mod options;
mod pack;
mod packing;
mod search;
mod solution;
#[cfg(test)]
mod validate;
#[cfg(feature = "vector")]
mod vector;

pub use algorithm::Algorithm;
pub use bounds::lower_bound;
pub use instance::Instance;
pub use ladder::{repack, repack_bound};
pub use options::{Options, PackError};
pub use pack::pack;
pub use robust_core::{Bound, Error};
#[cfg(any(feature = "bin", feature = "strip"))]
pub use robust_geometry::Rotation;
pub use solution::{Placement, Solution};

pub(crate) use packing::Packing;
#[cfg(test)]
pub(crate) use validate::check;
