//! Practical packing: fast constructions, and a search that improves on them.
//!
//! Nothing here has a worst-case ratio. Floating point only guides choices; fits are exact.

#[cfg(any(feature = "bin", feature = "strip"))]
mod boxes;
mod effort;
#[cfg(any(feature = "bin", feature = "vector"))]
mod vectors;

pub(crate) use effort::Effort;

use crate::instance::Instance;
use crate::packing::Packing;

/// A dense packing, in close to O(n log n) time on one thread.
/// `None` if a strip's height would pass `u64::MAX`.
pub(crate) fn construct(instance: &Instance) -> Option<Packing> {
    if instance.is_empty() {
        return Some(Packing::default());
    }
    #[cfg(any(feature = "bin", feature = "vector"))]
    if instance.is_vector() || instance.dimension == 1 {
        return Some(vectors::construct(instance));
    }
    #[cfg(any(feature = "bin", feature = "strip"))]
    return boxes::construct(instance);
    #[cfg(not(any(feature = "bin", feature = "strip")))]
    None
}

/// A packing no worse than `start`, and a lower bound no worse than `lower_bound`.
pub(crate) fn improve(
    _instance: &Instance,
    start: Packing,
    lower_bound: u64,
    _effort: &Effort,
) -> (Packing, u64) {
    (start, lower_bound)
}
