//! Next fit decreasing height for cubes of any dimension.

use crate::guillotine::Region;
use crate::{Instance, Packing};
use alloc::vec::Vec;

/// Cubes that await a place.
pub(super) struct Pile {
    /// `(side, item)`, the largest first.
    cubes: Vec<(u64, u32)>,
    /// Points forward from a cube that is placed, and to itself from one that waits.
    next: Vec<usize>,
}

impl Pile {
    /// `items` are in order of decreasing side.
    pub(super) fn new(instance: &Instance, items: &[u32]) -> Self {
        Pile {
            cubes: items
                .iter()
                .map(|&item| (instance.size(item as usize)[0], item))
                .collect(),
            next: (0..=items.len()).collect(),
        }
    }

    /// The first waiting cube from `index` on.
    fn waiting(&mut self, mut index: usize) -> usize {
        while self.next[index] != index {
            self.next[index] = self.next[self.next[index]];
            index = self.next[index];
        }
        index
    }

    pub(super) fn is_empty(&mut self) -> bool {
        self.waiting(0) == self.cubes.len()
    }

    /// The side of the smallest cube, placed or not.
    pub(super) fn least_side(&self) -> u64 {
        self.cubes.last().map_or(u64::MAX, |&(side, _)| side)
    }

    /// Fills a region of a bin. If cubes of side at most s are left, the region holds at least the
    /// volume it would have with each side shortened by s.
    pub(super) fn fill(&mut self, region: &Region, bin: u32, packing: &mut Packing) {
        let narrowest = region.size.iter().copied().fold(u64::MAX, u64::min);
        let mut cursor = self.cubes.partition_point(|&(side, _)| side > narrowest);
        let mut place = |item, at: &[u64]| packing.put(item, bin, at);
        self.fill_layers(
            &region.size,
            &mut region.at.clone(),
            &mut cursor,
            &mut place,
        );
    }

    /// Stacks layers along the last axis of `room`, each as thick as its first cube.
    fn fill_layers(
        &mut self,
        room: &[u64],
        at: &mut [u64],
        cursor: &mut usize,
        place: &mut impl FnMut(u32, &[u64]),
    ) {
        let Some((&length, lower)) = room.split_last() else {
            self.next[*cursor] += 1;
            return place(self.cubes[*cursor].1, at);
        };
        let start = at[lower.len()];
        loop {
            *cursor = self.waiting(*cursor);
            let left = length - (at[lower.len()] - start);
            let Some(&(side, _)) = self.cubes.get(*cursor).filter(|cube| cube.0 <= left) else {
                break;
            };
            self.fill_layers(lower, at, cursor, place);
            at[lower.len()] += side;
        }
        at[lower.len()] = start;
    }

    /// Puts all that wait into new bins, or on top of the strip. `None` if that passes `u64`.
    pub(super) fn finish(mut self, instance: &Instance, packing: &mut Packing) -> Option<()> {
        let mut region = Region::whole(&instance.capacity);
        if instance.is_strip() {
            region.at.push(packing.cost);
            region.size.push(u64::MAX - packing.cost);
            self.fill(&region, 0, packing);
        }
        while !instance.is_strip() && !self.is_empty() {
            self.fill(&region, packing.cost as u32, packing);
        }
        self.is_empty().then_some(())
    }
}
