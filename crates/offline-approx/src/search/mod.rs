//! Practical packing: fast constructions, and a search that improves on them.
//!
//! Nothing here has a worst-case ratio. Floating point only guides choices; fits are exact.

#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
mod boxes;
mod effort;
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
mod parts;
mod race;
mod scores;
#[cfg(all(
    test,
    feature = "bin-no-std",
    feature = "strip-no-std",
    feature = "vector-no-std"
))]
mod tests;

#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
mod vectors;

pub(crate) use effort::Effort;

#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
use crate::cells;
use crate::instance::Instance;
use crate::packing::Packing;
use alloc::vec::Vec;

/// So many bins, to be filled with the items that are worth the most.
pub(crate) struct Knapsack {
    pub(crate) bins: usize,
    pub(crate) worths: Vec<u64>,
    /// No packing leaves out much less worth than this.
    pub(crate) goal: u64,
}

/// A dense packing, in close to O(n log n) time on one thread.
/// `None` if a strip's height would pass `u64::MAX`.
pub(crate) fn construct(instance: &Instance) -> Option<Packing> {
    if instance.is_empty() {
        return Some(Packing::default());
    }
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    if instance.is_vector() || instance.dimension == 1 {
        if instance.alignment > 1 {
            return cells::placed(instance, &vectors::construct(&cells::restricted(instance)));
        }
        return Some(vectors::construct(instance));
    }
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    return boxes::construct(instance);
    #[cfg(not(any(feature = "bin-no-std", feature = "strip-no-std")))]
    None
}

/// A packing no worse than `start`, and a lower bound no worse than `lower_bound`.
pub(crate) fn improve(
    instance: &Instance,
    start: Packing,
    lower_bound: u64,
    effort: &Effort,
) -> (Packing, u64) {
    // The searches rely on there being a second bin, or some height, to give up.
    let goal = lower_bound.max(1);
    if start.cost <= goal {
        return (start, lower_bound);
    }
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    if (instance.is_vector() || instance.dimension == 1) && !effort.is_spent() {
        if instance.alignment > 1 {
            let (found, bound) =
                vectors::improve(&cells::restricted(instance), start.clone(), goal, effort);
            let bound = if cells::is_exact(instance) {
                bound
            } else {
                goal
            };
            return (cells::placed(instance, &found).unwrap_or(start), bound);
        }
        return vectors::improve(instance, start, goal, effort);
    }
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    if !instance.is_vector() && instance.dimension > 1 {
        return (boxes::improve(instance, start, goal, effort), goal);
    }
    (start, lower_bound)
}

/// A packing within the knapsack's bins that leaves out no more worth than `start` does. Items on a
/// line get bins, but no offsets.
pub(crate) fn fill(
    instance: &Instance,
    knapsack: &Knapsack,
    start: Packing,
    effort: &Effort,
) -> Packing {
    if instance.is_empty() {
        return start;
    }
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    if instance.is_vector() {
        return vectors::fill(instance, knapsack, &start, effort);
    } else if instance.dimension == 1 {
        return vectors::fill(&cells::restricted(instance), knapsack, &start, effort);
    }
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    return boxes::fill(instance, knapsack, &start, effort);
    #[cfg(not(any(feature = "bin-no-std", feature = "strip-no-std")))]
    start
}
