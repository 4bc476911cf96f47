//! A k-d tree that finds the first shapes, in a given order, that fit a room.

use super::problem::{Sides, fits};
use alloc::{vec, vec::Vec};

const LEAF_SIZE: usize = 8;
/// A query that has found something stops after this many nodes, so no input makes it slow.
const PATIENCE: u32 = 128;
/// The rank of a removed shape, which is after every other.
const REMOVED: usize = usize::MAX;

/// The least sides and the least rank of some shapes.
#[derive(Clone, Copy, PartialEq)]
struct Least<const D: usize> {
    sides: Sides<D>,
    rank: usize,
}

impl<const D: usize> Least<D> {
    const OF_NONE: Self = Least {
        sides: [u64::MAX; D],
        rank: REMOVED,
    };

    fn merge(self, other: &Self) -> Self {
        Least {
            sides: core::array::from_fn(|axis| self.sides[axis].min(other.sides[axis])),
            rank: self.rank.min(other.rank),
        }
    }
}

pub(super) struct FitIndex<const D: usize> {
    /// Leaf `k` holds the `LEAF_SIZE` entries from `k * LEAF_SIZE`.
    entries: Vec<Least<D>>,
    /// A complete binary tree rooted at 1, whose second half is the leaves.
    nodes: Vec<Least<D>>,
    /// Where each rank is in `entries`.
    positions: Vec<usize>,
}

struct Query<'a, const D: usize> {
    room: &'a Sides<D>,
    wanted: usize,
    found: &'a mut Vec<usize>,
    /// Only ranks before this one can still enter `found`.
    cutoff: usize,
    visited: u32,
}

impl<const D: usize> FitIndex<D> {
    /// A shape's rank is its position in `shapes`.
    pub(super) fn new(shapes: impl Iterator<Item = Sides<D>>) -> Self {
        let mut entries: Vec<_> = shapes
            .zip(0..)
            .map(|(sides, rank)| Least { sides, rank })
            .collect();
        let leaves = entries.len().div_ceil(LEAF_SIZE).next_power_of_two();
        arrange(&mut entries, leaves * LEAF_SIZE, D - 1);
        let mut positions = vec![0; entries.len()];
        for (position, entry) in entries.iter().enumerate() {
            positions[entry.rank] = position;
        }
        let nodes = vec![Least::OF_NONE; 2 * leaves];
        let mut index = FitIndex {
            entries,
            nodes,
            positions,
        };
        for node in (1..2 * leaves).rev() {
            index.nodes[node] = index.summary(node);
        }
        index
    }

    /// On each axis, the least side of any shape left.
    pub(super) fn least_sides(&self) -> Sides<D> {
        self.nodes[1].sides
    }

    pub(super) fn remove(&mut self, rank: usize) {
        let position = self.positions[rank];
        self.entries[position] = Least::OF_NONE;
        let mut node = self.nodes.len() / 2 + position / LEAF_SIZE;
        while node > 0 {
            let summary = self.summary(node);
            if core::mem::replace(&mut self.nodes[node], summary) == summary {
                break;
            }
            node /= 2;
        }
    }

    /// Up to `wanted` early ranks that fit `room`, in order; none only if no shape fits.
    pub(super) fn find(&self, room: &Sides<D>, wanted: usize, found: &mut Vec<usize>) {
        found.clear();
        self.visit(
            1,
            &mut Query {
                room,
                wanted,
                found,
                cutoff: REMOVED,
                visited: 0,
            },
        );
    }

    fn visit(&self, node: usize, query: &mut Query<D>) {
        let promising = |least: &Least<D>, query: &Query<D>| {
            least.rank < query.cutoff && fits(&least.sides, query.room)
        };
        let tired = query.visited > PATIENCE && !query.found.is_empty();
        if tired || !promising(&self.nodes[node], query) {
            return;
        }
        query.visited += 1;
        let Some(entries) = self.leaf(node) else {
            let right_first = self.nodes[2 * node + 1].rank < self.nodes[2 * node].rank;
            let first = 2 * node + usize::from(right_first);
            self.visit(first, query);
            return self.visit(first ^ 1, query);
        };
        for entry in entries {
            if promising(entry, query) {
                query.found.truncate(query.wanted - 1);
                let place = query.found.partition_point(|&rank| rank < entry.rank);
                query.found.insert(place, entry.rank);
                query.cutoff = query
                    .found
                    .get(query.wanted - 1)
                    .copied()
                    .unwrap_or(REMOVED);
            }
        }
    }

    fn leaf(&self, node: usize) -> Option<&[Least<D>]> {
        let start = node.checked_sub(self.nodes.len() / 2)? * LEAF_SIZE;
        let count = self.entries.len();
        Some(&self.entries[start.min(count)..(start + LEAF_SIZE).min(count)])
    }

    fn summary(&self, node: usize) -> Least<D> {
        let parts = self
            .leaf(node)
            .unwrap_or_else(|| &self.nodes[2 * node..][..2]);
        parts.iter().fold(Least::OF_NONE, Least::merge)
    }
}

/// Orders the entries of a subtree with room for `span`, splitting on each axis in turn.
fn arrange<const D: usize>(entries: &mut [Least<D>], span: usize, axis: usize) {
    let half = span / 2;
    if span <= LEAF_SIZE {
        return;
    }
    if entries.len() <= half {
        return arrange(entries, half, axis);
    }
    let varies = |&axis: &usize| {
        entries
            .iter()
            .any(|e| e.sides[axis] != entries[0].sides[axis])
    };
    let axis = (axis..axis + D)
        .map(|axis| axis % D)
        .find(varies)
        .unwrap_or(0);
    entries.select_nth_unstable_by_key(half, |entry| (entry.sides[axis], entry.rank));
    let (low, high) = entries.split_at_mut(half);
    arrange(low, half, axis + 1);
    arrange(high, half, axis + 1);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_agree_with_a_scan_as_shapes_are_removed() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [1, 8, 9, 100, 300] {
            let shapes: Vec<Sides<3>> = (0..count)
                .map(|_| [(); 3].map(|()| rng.u64(1..20)))
                .collect();
            let mut index = FitIndex::new(shapes.iter().copied());
            let (mut left, mut found): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
            while !left.is_empty() {
                let room = [(); 3].map(|()| rng.u64(1..25));
                index.find(&room, 4, &mut found);
                let fitting = left
                    .iter()
                    .copied()
                    .filter(|&rank| fits(&shapes[rank], &room));
                assert_eq!(found, fitting.take(4).collect::<Vec<_>>());
                index.remove(left.remove(rng.usize(..left.len())));
            }
            index.find(&[u64::MAX; 3], 1, &mut found);
            assert!(found.is_empty());
        }
    }
}
