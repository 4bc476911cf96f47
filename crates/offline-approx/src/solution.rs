//! A packing, with what is proved about it.

use crate::{Instance, Packing};
use alloc::vec::Vec;
use robust_core::Bound;

/// A packing of an [`Instance`], with a lower bound on the optimum.
///
/// Under a limit on bins or height, some items may be [left out](Self::left_out). The cost and the
/// lower bound are then those of the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) packing: Packing,
    pub(crate) dimension: usize,
    pub(crate) lower_bound: u64,
    pub(crate) guarantee: Option<Bound>,
    pub(crate) attainment: Option<(Attainment, Bound)>,
    pub(crate) shortfall: Option<Shortfall>,
}

/// Which items a limit has left out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shortfall {
    /// The item of each place of the packing.
    pub(crate) placed: Vec<u32>,
    pub(crate) left_out: Vec<usize>,
    pub(crate) lower_bound_for_all: u64,
}

/// A bound on the cost with the padding on top of a strip, as one on the cost without it.
pub(crate) fn unpadded(bound: Bound, instance: &Instance) -> Bound {
    Bound::new(bound.ratio, bound.at(instance.padding_on_top() as f64))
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

impl core::fmt::Display for Attainment {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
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
    /// The item, counted from 0 in the order the items were added.
    pub item: usize,
    /// The bin, from 0. Always 0 in a strip.
    pub bin: u32,
    /// The offset on each axis. Empty for a vector.
    pub at: &'a [u64],
    /// The sides as placed, after any rotation and without padding. Empty for a vector.
    pub size: &'a [u64],
}

impl Solution {
    pub(crate) fn new(
        instance: &Instance,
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
            shortfall: None,
        }
    }

    /// The solution in the caller's terms. The algorithms see boxes with their padding.
    pub(crate) fn unpadded(mut self, instance: &Instance) -> Self {
        self.packing
            .sides
            .iter_mut()
            .for_each(|side| *side -= instance.padding);
        let for_all = self
            .shortfall
            .as_mut()
            .map(|short| &mut short.lower_bound_for_all);
        for cost in [&mut self.packing.cost, &mut self.lower_bound]
            .into_iter()
            .chain(for_all)
        {
            *cost = cost.saturating_sub(instance.padding_on_top());
        }
        let aim = self.attainment.as_mut().map(|(_, aim)| aim);
        for bound in self.guarantee.iter_mut().chain(aim) {
            *bound = unpadded(*bound, instance);
        }
        self
    }

    /// The items for which the limit on bins or height left no room, in ascending order.
    pub fn left_out(&self) -> &[usize] {
        self.shortfall.as_ref().map_or(&[], |short| &short.left_out)
    }

    /// A cost that no packing of all the items can beat, those [left out](Self::left_out) included.
    /// If it is above the limit, it proves that they cannot all be packed.
    pub fn lower_bound_for_all(&self) -> u64 {
        self.shortfall
            .as_ref()
            .map_or(self.lower_bound, |short| short.lower_bound_for_all)
    }

    /// The number of bins, or the strip's height.
    pub fn cost(&self) -> u64 {
        self.packing.cost
    }

    /// A cost that no packing of the placed items can beat.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The worst-case bound of the algorithm that ran: `cost ≤ ratio · OPT + additive`.
    ///
    /// A scheme that was cut short reports the bound of the simple algorithm that backs it. `None`
    /// if items are left out, or a time limit stopped the default before anything was proved.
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

    /// The place of each item that is not left out, in the order the items were added.
    pub fn placements(&self) -> impl ExactSizeIterator<Item = Placement<'_>> {
        let Packing { bins, at, .. } = &self.packing;
        (0..bins.len().max(at.len() / self.dimension)).map(|item| {
            let [at, size] = self.packing.place(item, self.dimension);
            Placement {
                item: self
                    .shortfall
                    .as_ref()
                    .map_or(item, |short| short.placed[item] as usize),
                bin: bins.get(item).copied().unwrap_or(0),
                at,
                size,
            }
        })
    }
}
