//! The boxes that a construction has yet to place, in the order it prefers them.

use super::fit_index::FitIndex;
use super::problem::{Alignment, Problem, Sides};
use alloc::{vec, vec::Vec};

/// Which boxes come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Volume,
    Height,
    Base,
}

impl Order {
    /// Larger keys come first. A box that may turn is judged lying flat, and is offered so first.
    pub(super) fn key<const D: usize>(self, problem: &Problem<D>, shape: &Shape<D>) -> [u64; 3] {
        let volume = problem.kinds[shape.kind as usize].volume;
        let heights = problem.shapes(shape.kind).iter().map(|sides| sides[D - 1]);
        let height = heights.min().unwrap_or(1);
        // Positive floats are ordered as their bits are.
        let (first, second) = match self {
            Order::Volume => (volume.to_bits(), height),
            Order::Height => (height, volume.to_bits()),
            Order::Base => ((volume / height as f64).to_bits(), height),
        };
        [first, second, !shape.sides[D - 1]]
    }
}

/// A kind of box in one orientation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape<const D: usize> {
    pub(super) kind: u32,
    pub(super) sides: Sides<D>,
}

pub(super) struct Stock<const D: usize> {
    pub(super) alignment: Alignment,
    /// Indexed by rank.
    pub(super) shapes: Vec<Shape<D>>,
    pub(super) index: FitIndex<D>,
    /// For each rank, the next one of the same kind, in a cycle.
    siblings: Vec<usize>,
    counts: Vec<u32>,
    total: usize,
}

impl<const D: usize> Stock<D> {
    pub(super) fn new(problem: &Problem<D>, order: Order) -> Self {
        let mut shapes: Vec<Shape<D>> = (0..problem.kinds.len() as u32)
            .flat_map(|kind| {
                problem
                    .shapes(kind)
                    .iter()
                    .map(move |&sides| Shape { kind, sides })
            })
            .collect();
        shapes.sort_by_cached_key(|shape| core::cmp::Reverse(order.key(problem, shape)));
        let mut siblings: Vec<usize> = (0..shapes.len()).collect();
        let mut firsts = vec![None; problem.kinds.len()];
        for (rank, shape) in shapes.iter().enumerate() {
            siblings.swap(rank, *firsts[shape.kind as usize].get_or_insert(rank));
        }
        Stock {
            alignment: problem.alignment,
            index: FitIndex::new(shapes.iter().map(|shape| shape.sides)),
            shapes,
            siblings,
            counts: problem.kinds.iter().map(|kind| kind.count()).collect(),
            total: problem.len(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.total == 0
    }

    /// How many boxes can still take the shape of this rank.
    pub(super) fn count(&self, rank: usize) -> u32 {
        self.counts[self.shapes[rank].kind as usize]
    }

    pub(super) fn take(&mut self, rank: usize, count: u32) {
        self.counts[self.shapes[rank].kind as usize] -= count;
        self.total -= count as usize;
        if self.count(rank) == 0 {
            let next = |&sibling: &usize| Some(self.siblings[sibling]).filter(|&next| next != rank);
            core::iter::successors(Some(rank), next).for_each(|sibling| self.index.remove(sibling));
        }
    }
}
