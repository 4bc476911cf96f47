//! Cuts boxes of one type vector into shelves that each fit the base (Caprara; Sharma).

use super::Harmonic;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// Boxes arranged in shelves, which remain to be stacked.
pub(crate) struct Shelves {
    dimension: usize,
    sides: Vec<u64>,
    /// Offsets on the base; the last axis is still 0.
    at: Vec<u64>,
    /// Each item's shelf.
    shelf: Vec<u32>,
    pub(crate) heights: Vec<u64>,
}

impl Shelves {
    /// Every shelf but the last of its type vector weighs at least 1, and holds only items as tall
    /// as the next shelf of that type vector.
    pub(crate) fn new(harmonic: Harmonic, base: &[u64], sides: Vec<u64>) -> Self {
        let dimension = base.len() + 1;
        let key = |size: &[u64]| {
            let types = size.iter().zip(base).map(|(&s, &c)| harmonic.type_of(s, c));
            let code = types.fold(0, |code, kind| code * harmonic.k + kind - 1);
            (code, Reverse(size[base.len()]))
        };
        let mut keyed: Vec<_> = sides.chunks(dimension).map(key).zip(0u32..).collect();
        keyed.sort_unstable();
        let mut shelves = Shelves {
            dimension,
            at: vec![0; sides.len()],
            shelf: vec![0; keyed.len()],
            sides,
            heights: Vec::new(),
        };
        for class in keyed.chunk_by(|a, b| a.0.0 == b.0.0) {
            let mut items: Vec<u32> = class.iter().map(|&(_, item)| item).collect();
            let mut rest = &mut items[..];
            while !rest.is_empty() {
                let run;
                (run, rest) = rest.split_at_mut(shelves.run_length(harmonic, base, rest));
                for &item in run.iter() {
                    shelves.shelf[item as usize] = shelves.heights.len() as u32;
                }
                shelves.heights.push(shelves.side(run[0], base.len()));
                shelves.place(harmonic, base, run);
            }
        }
        shelves
    }

    fn side(&self, item: u32, axis: usize) -> u64 {
        self.sides[item as usize * self.dimension + axis]
    }

    /// How many leading items it takes for the weights over `base` to reach 1.
    ///
    /// The products stay below 2^96 · 12^7, because the base's volume is at most 2^96.
    fn run_length(&self, harmonic: Harmonic, base: &[u64], items: &[u32]) -> usize {
        let weights = |item| {
            let axes = base.iter().enumerate();
            axes.map(move |(axis, &capacity)| harmonic.weight(self.side(item, axis), capacity))
        };
        let unit: u128 = weights(items[0]).map(|weight| weight.1).product();
        let mut total = 0;
        let closes = |&item: &u32| {
            total += weights(item).map(|weight| weight.0).product::<u128>();
            total >= unit
        };
        let last = items.iter().position(closes);
        last.map_or(items.len(), |last| last + 1)
    }

    /// Fits a run into `base`: its runs of one dimension less go side by side on the last axis.
    fn place(&mut self, harmonic: Harmonic, base: &[u64], mut run: &mut [u32]) {
        let Some((_, lower)) = base.split_last() else {
            return;
        };
        let axis = lower.len();
        // Long sides keep their order: only then are there no more slabs than fit side by side.
        if axis > 0 && harmonic.type_of(self.side(run[0], axis), base[axis]) == harmonic.k {
            run.sort_unstable_by_key(|&item| (Reverse(self.side(item, axis)), item));
        }
        let mut offset = 0;
        while !run.is_empty() {
            let slab;
            (slab, run) = run.split_at_mut(self.run_length(harmonic, lower, run));
            let mut thickness = 0;
            for &item in slab.iter() {
                self.at[item as usize * self.dimension + axis] = offset;
                thickness = thickness.max(self.side(item, axis));
            }
            offset += thickness;
            self.place(harmonic, lower, slab);
        }
    }

    /// Lifts each shelf to its level and, unless `bins` is empty, puts it into its bin.
    pub(crate) fn stack(mut self, levels: &[u64], bins: &[u32], cost: u64) -> crate::Packing {
        for (at, &shelf) in self.at.chunks_mut(self.dimension).zip(&self.shelf) {
            at[self.dimension - 1] = levels[shelf as usize];
        }
        let bin = |&shelf: &u32| bins.get(shelf as usize).copied();
        crate::Packing {
            bins: self.shelf.iter().filter_map(bin).collect(),
            at: self.at,
            sides: self.sides,
            cost,
        }
    }
}
