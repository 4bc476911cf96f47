//! Offline strip, bin and vector packing with proved ratios, lower bounds and a strong search.

mod instance;
mod packing;
mod search;
mod solution;

pub use instance::Instance;
pub use robust_core::{Bound, Error};
#[cfg(any(feature = "bin", feature = "strip"))]
pub use robust_geometry::Rotation;
pub use solution::{Placement, Solution};
