//! The flexible online algorithm: first fit over the bins that it opened itself (§6, Theorem 32).

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use crate::vectors::{fits, subtract};
use alloc::{vec, vec::Vec};
use robust_core::{Bound, FlexibleOnline, Slot};

/// A search that has visited this many nodes skips to the last bin. The proof only needs a new bin
/// to be opened for an item that does not fit the one before.
const VISITS: usize = 256;

/// First fit, on a tree whose nodes bound the room of the bins below them.
#[derive(Clone, Debug, Default)]
pub struct VectorOnline {
    /// In the order of opening.
    bins: Vec<u32>,
    /// The number of leaves, a power of two. Node n has the children 2n and 2n + 1.
    leaves: usize,
    /// For each node, the most room of each resource; then the same over only those bins whose
    /// tightest resource it is, plus one. A leaf's room still counts the items that have departed.
    nodes: Vec<u64>,
}

impl VectorOnline {
    /// The bins in order, each with its room.
    #[cfg(feature = "serde")]
    pub(crate) fn rooms(&self, dimension: usize) -> impl Iterator<Item = (u32, &[u64])> {
        self.bins
            .iter()
            .enumerate()
            .map(move |(index, &bin)| (bin, self.node(self.leaves + index, dimension).0))
    }

    fn node(&self, node: usize, dimension: usize) -> (&[u64], &[u64]) {
        self.nodes[node * 2 * dimension..][..2 * dimension].split_at(dimension)
    }

    pub(crate) fn push(&mut self, bin: u32, room: &[u64], capacity: &[u64]) {
        let stride = 2 * room.len();
        if self.bins.len() == self.leaves {
            let filled = self.nodes.split_off(self.leaves * stride);
            self.leaves = (2 * self.leaves).max(1);
            self.nodes = vec![0; 2 * self.leaves * stride];
            self.nodes[self.leaves * stride..][..filled.len()].copy_from_slice(&filled);
            (1..self.leaves)
                .rev()
                .for_each(|node| self.summarise(node, stride));
        }
        self.bins.push(bin);
        self.set_room(self.bins.len() - 1, room, capacity);
    }

    fn summarise(&mut self, node: usize, stride: usize) {
        for entry in 0..stride {
            self.nodes[node * stride + entry] = self.nodes[2 * node * stride + entry]
                .max(self.nodes[(2 * node + 1) * stride + entry]);
        }
    }

    fn set_room(&mut self, index: usize, room: &[u64], capacity: &[u64]) {
        let (stride, mut node) = (2 * room.len(), self.leaves + index);
        let share = |axis: usize| room[axis] as f64 / capacity[axis] as f64;
        let tightest = (0..room.len())
            .min_by(|&a, &b| share(a).total_cmp(&share(b)))
            .unwrap_or(0);
        let (most, tight) = self.nodes[node * stride..][..stride].split_at_mut(room.len());
        most.copy_from_slice(room);
        tight.fill(0);
        tight[tightest] = room[tightest].saturating_add(1);
        while node > 1 {
            node /= 2;
            self.summarise(node, stride);
        }
    }

    fn first_fit(&self, node: usize, size: &[u64], visits: &mut usize) -> Option<usize> {
        *visits = visits.checked_sub(1)?;
        let (most, tight) = self.node(node, size.len());
        if !fits(size, most)
            || !size
                .iter()
                .zip(tight)
                .any(|(size, tight)| size.saturating_add(1) <= *tight)
        {
            return None;
        }
        if node >= self.leaves {
            return Some(node - self.leaves);
        }
        self.first_fit(2 * node, size, visits)
            .or_else(|| self.first_fit(2 * node + 1, size, visits))
    }
}

impl FlexibleOnline<VectorProblem> for VectorOnline {
    fn bound(&self, problem: &VectorProblem) -> Bound {
        Bound::new(
            2.0 * problem.vectors.dimension() as f64 * problem.vectors.rounding(),
            1.0,
        )
    }

    fn restart(&mut self, _problem: &VectorProblem) {
        *self = VectorOnline::default();
    }

    fn place(&mut self, problem: &mut VectorProblem, slot: Slot) -> Option<VectorPlace> {
        let (size, capacity) = (problem.vectors.size(slot), problem.vectors.capacity());
        let room_of = |online: &Self, index: usize| {
            crate::vectors::Amounts::from_slice(online.node(online.leaves + index, size.len()).0)
        };
        let found = self.bins.len().checked_sub(1).and_then(|last| {
            self.first_fit(1, size, &mut { VISITS })
                .or_else(|| fits(size, &room_of(self, last)).then_some(last))
        });
        let index = found.or_else(|| {
            self.push(problem.bins.claim(slot)?, capacity, capacity);
            Some(self.bins.len() - 1)
        })?;
        let mut room = room_of(self, index);
        subtract(&mut room, size);
        self.set_room(index, &room, capacity);
        Some(VectorPlace::new(self.bins[index]))
    }
}
