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
    pub(crate) attainment: Option<(Attainment, Bound)>,
}

/// Whether an approximation scheme met the bound it aims for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attainment {
    /// The scheme ran to its end, so its proof applies.
    Finished,
    /// The scheme was cut short, but the lower bound shows that this packing meets the bound.
    Certified,
    /// The scheme was cut short, and the bound is not shown to hold.
    Unproved,
}

impl std::fmt::Display for Attainment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Attainment::Finished => "finished",
            Attainment::Certified => "certified",
            Attainment::Unproved => "unproved",
        })
    }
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
    pub(crate) fn new(
        instance: &crate::Instance,
        packing: Packing,
        lower_bound: u64,
        guarantee: Option<Bound>,
    ) -> Self {
        Solution {
            packing,
            dimension: instance.dimension,
            lower_bound,
            guarantee,
            attainment: None,
        }
    }

    /// The number of bins, or the strip's height.
    pub fn cost(&self) -> u64 {
        self.packing.cost
    }

    /// A cost that no packing of this instance can beat.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The worst-case bound of the algorithm that ran: `cost ≤ ratio · OPT + additive`.
    ///
    /// A scheme that was cut short reports the bound of the simple algorithm that backs it. `None`
    /// only if a time limit stopped the default before anything was proved.
    pub fn guarantee(&self) -> Option<Bound> {
        self.guarantee
    }

    /// The cost over the lower bound: a ratio proved for this instance alone. 1 means optimal.
    pub fn certified_ratio(&self) -> f64 {
        self.cost().max(1) as f64 / self.lower_bound.max(1) as f64
    }

    /// For an approximation scheme asked for by name: whether it met the bound it aims for, and
    /// that bound.
    pub fn attainment(&self) -> Option<(Attainment, Bound)> {
        self.attainment
    }

    /// The place of each item, in the order the items were added.
    pub fn placements(&self) -> impl ExactSizeIterator<Item = Placement<'_>> {
        let Packing { bins, at, .. } = &self.packing;
        (0..bins.len().max(at.len() / self.dimension)).map(|item| {
            let [at, size] = self.packing.place(item, self.dimension);
            Placement {
                bin: bins.get(item).copied().unwrap_or(0),
                at,
                size,
            }
        })
    }
}
