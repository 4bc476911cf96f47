//! A packing, with what is proved about it.

use crate::packing::Packing;
use robust_core::Bound;

/// A packing of an [`Instance`](crate::Instance), with a lower bound on the optimum.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) packing: Packing,
    pub(crate) dimension: usize,
    pub(crate) lower_bound: u64,
    pub(crate) guarantee: Option<Bound>,
}

/// Where one item of a [`Solution`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement<'a> {
    /// The bin, from 0. Always 0 in a strip.
    pub bin: u32,
    /// The offset on each axis. Empty for a vector.
    pub at: &'a [u64],
    /// The sides as placed, after any rotation. Empty for a vector.
    pub size: &'a [u64],
}

impl Solution {
    /// The number of bins, or the strip's height.
    pub fn cost(&self) -> u64 {
        self.packing.cost
    }

    /// A cost that no packing of this instance can beat.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The worst-case bound of the algorithm that ran: `cost ≤ ratio · OPT + additive`.
    pub fn guarantee(&self) -> Option<Bound> {
        self.guarantee
    }

    /// The place of each item, in the order the items were added.
    pub fn placements(&self) -> impl ExactSizeIterator<Item = Placement<'_>> {
        let Packing {
            bins, at, sides, ..
        } = &self.packing;
        (0..bins.len().max(at.len() / self.dimension)).map(|item| {
            let axes = item * self.dimension..(item + 1) * self.dimension;
            Placement {
                bin: bins.get(item).copied().unwrap_or(0),
                at: at.get(axes.clone()).unwrap_or_default(),
                size: sides.get(axes).unwrap_or_default(),
            }
        })
    }
}
