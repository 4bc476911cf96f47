//! What an algorithm hands back.

use crate::{Bound, Packing};

/// A packing, the bound that its algorithm aims for, and whether that is proved.
pub(crate) struct Run {
    /// `None` if a strip's height passes `u64`.
    pub(crate) packing: Option<Packing>,
    /// A lower bound found along the way, or 0.
    pub(crate) lower_bound: u64,
    pub(crate) target: Bound,
    /// The algorithm ran to its end, so the packing meets `target`.
    pub(crate) finished: bool,
}

impl Run {
    /// The result of an algorithm that always finishes.
    pub(crate) fn proved(packing: Option<Packing>, target: Bound) -> Self {
        Run {
            packing,
            lower_bound: 0,
            target,
            finished: true,
        }
    }

    /// Takes the packing and the lower bound of another run, where they are better.
    pub(crate) fn take_from(&mut self, other: Run) {
        self.offer(other.packing);
        self.lower_bound = self.lower_bound.max(other.lower_bound);
    }

    /// Takes `other` if it is cheaper. What was proved about the cost still holds.
    pub(crate) fn offer(&mut self, other: Option<Packing>) {
        let both = self.packing.take().into_iter().chain(other);
        self.packing = both.min_by_key(|packing| packing.cost);
    }
}

/// Whether `cost ≤ bound.at(x)`, with a margin for the error of summing up to 2^32 floats into `x`.
pub(crate) fn within(cost: f64, bound: Bound, x: f64) -> bool {
    cost <= bound.at(x * (1.0 - 1e-6))
}
