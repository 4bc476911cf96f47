//! A tree over a fixed set of boxes, for asking which of them is in the way.

use crate::Cuboid;
use alloc::{vec, vec::Vec};

const LEAF_SIZE: usize = 8;

/// A bounding-box hierarchy in which the bin is one more axis. Boxes can be struck out, not added.
pub(crate) struct OverlapTree {
    /// Numbers for each box: the bin and the low corner, then the bin + 1 and the high corner.
    stride: usize,
    /// The boxes in tree order, and the caller's index of each.
    boxes: Vec<u64>,
    owners: Vec<usize>,
    positions: Vec<usize>,
    present: Vec<bool>,
    /// For node n, whose children are 2n and 2n + 1: its bounding box and its boxes still present.
    bounds: Vec<u64>,
    counts: Vec<u32>,
}

fn flatten(bin: u32, cuboid: &Cuboid) -> impl Iterator<Item = u64> {
    let (bin, Cuboid { lo, hi }) = (u64::from(bin), cuboid);
    [bin]
        .into_iter()
        .chain(lo.iter().copied())
        .chain([bin + 1])
        .chain(hi.iter().copied())
}

#[inline]
fn overlap(a: &[u64], b: &[u64]) -> bool {
    let ((a_lo, a_hi), (b_lo, b_hi)) = (a.split_at(a.len() / 2), b.split_at(a.len() / 2));
    (0..a_lo.len()).all(|axis| a_lo[axis] < b_hi[axis] && b_lo[axis] < a_hi[axis])
}

impl OverlapTree {
    /// A tree of (index, bin, box), for indexes below `indexes`.
    pub(crate) fn new(
        dimension: usize,
        indexes: usize,
        boxes: impl Iterator<Item = (usize, u32, Cuboid)>,
    ) -> Self {
        let stride = 2 * (dimension + 1);
        let (mut flat, mut owners) = (vec![0; indexes * stride], Vec::new());
        for (index, bin, cuboid) in boxes {
            flat[index * stride..]
                .iter_mut()
                .zip(flatten(bin, &cuboid))
                .for_each(|(entry, value)| *entry = value);
            owners.push(index as u32);
        }
        let nodes = 2 * owners.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = OverlapTree {
            stride,
            boxes: Vec::new(),
            owners: Vec::new(),
            positions: vec![usize::MAX; indexes],
            present: vec![true; owners.len()],
            bounds: vec![0; nodes * stride],
            counts: vec![0; nodes],
        };
        tree.build(1, &mut owners, &flat);
        for (position, &owner) in owners.iter().enumerate() {
            tree.boxes
                .extend_from_slice(&flat[owner as usize * stride..][..stride]);
            tree.positions[owner as usize] = position;
        }
        tree.owners = owners.into_iter().map(|owner| owner as usize).collect();
        tree
    }

    /// The order within a leaf decides which box is found first, and selection may leave items of
    /// another size in another order. So `owners` have the same size on every target.
    fn build(&mut self, node: usize, owners: &mut [u32], flat: &[u64]) {
        let (stride, axes) = (self.stride, self.stride / 2);
        self.counts[node] = owners.len() as u32;
        let (lo, hi) = self.bounds[node * stride..][..stride].split_at_mut(axes);
        lo.fill(u64::MAX);
        let mut lengths = [0u128; crate::MAX_DIMENSION + 1];
        for &owner in owners.iter() {
            let entry = &flat[owner as usize * stride..][..stride];
            for axis in 0..axes {
                (lo[axis], hi[axis]) =
                    (lo[axis].min(entry[axis]), hi[axis].max(entry[axes + axis]));
                lengths[axis] += u128::from(entry[axes + axis] - entry[axis]);
            }
        }
        if owners.len() <= LEAF_SIZE {
            return;
        }
        // Part the bins first, then the axis along which the most boxes lie side by side.
        let spread = |axis: usize| (hi[axis] - lo[axis]) as f64 / lengths[axis] as f64;
        let widest = (1..axes)
            .max_by(|&a, &b| spread(a).total_cmp(&spread(b)))
            .unwrap_or(0);
        let (axis, middle) = (if hi[0] - lo[0] > 1 { 0 } else { widest }, owners.len() / 2);
        owners.select_nth_unstable_by_key(middle, |&owner| {
            (
                flat[owner as usize * stride + axis],
                flat[owner as usize * stride + widest],
                owner,
            )
        });
        let (left, right) = owners.split_at_mut(middle);
        self.build(2 * node, left, flat);
        self.build(2 * node + 1, right, flat);
    }

    /// The index of a box still present that overlaps `cuboid` and passes `accept`.
    pub(crate) fn find(
        &self,
        bin: u32,
        cuboid: &Cuboid,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let mut query = [0; 2 * (crate::MAX_DIMENSION + 1)];
        query
            .iter_mut()
            .zip(flatten(bin, cuboid))
            .for_each(|(entry, value)| *entry = value);
        self.find_below(1, 0..self.owners.len(), &query[..self.stride], &mut accept)
    }

    fn find_below(
        &self,
        node: usize,
        mut range: core::ops::Range<usize>,
        query: &[u64],
        accept: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        if self.counts[node] == 0
            || !overlap(&self.bounds[node * self.stride..][..self.stride], query)
        {
            return None;
        }
        if range.len() <= LEAF_SIZE {
            let hits = |&position: &usize| {
                self.present[position]
                    && overlap(&self.boxes[position * self.stride..][..self.stride], query)
                    && accept(self.owners[position])
            };
            return range.find(hits).map(|position| self.owners[position]);
        }
        let middle = range.start + range.len() / 2;
        self.find_below(2 * node, range.start..middle, query, accept)
            .or_else(|| self.find_below(2 * node + 1, middle..range.end, query, accept))
    }

    /// Strikes out a box, if it is present.
    pub(crate) fn remove(&mut self, index: usize) {
        let position = self.positions[index];
        if !self.present.get_mut(position).is_some_and(core::mem::take) {
            return;
        }
        let (mut node, mut range) = (1, 0..self.owners.len());
        self.counts[node] -= 1;
        while range.len() > LEAF_SIZE {
            let middle = range.start + range.len() / 2;
            (node, range) = if position < middle {
                (2 * node, range.start..middle)
            } else {
                (2 * node + 1, middle..range.end)
            };
            self.counts[node] -= 1;
        }
    }
}

/// The first box that overlaps an earlier one in the same bin, and that earlier one.
pub(crate) fn first_clash(dimension: usize, boxes: &[(u32, Cuboid)]) -> Option<(usize, usize)> {
    let entries = boxes
        .iter()
        .enumerate()
        .map(|(index, (bin, cuboid))| (index, *bin, cuboid.clone()));
    let tree = OverlapTree::new(dimension, boxes.len(), entries);
    boxes.iter().enumerate().find_map(|(index, (bin, cuboid))| {
        Some((index, tree.find(*bin, cuboid, |other| other < index)?))
    })
}
