//! Seeks a lower 2-D strip, or one bin fewer, by annealing the priorities of a skyline packer.
//!
//! The quantity minimised is the area that does not fit the target.

use super::decoder::{Choice, Decoder, Genes, Target};
use super::fitness::Taste;
use super::problem::{Layout, Problem};
use crate::random::Rng;
use crate::search::race::{Costed, Walk};
use alloc::{vec, vec::Vec};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The mean loss that a step may take, in rectangles of the mean area.
const TEMPERATURE: f64 = 0.02;
/// A start is given up after this many steps for each entry without a new record.
const PATIENCE: usize = 50;
/// At step `k` of a start, wholly new genes are tried with a chance of this over `k`.
const FRESH_STEPS: usize = 10;
/// The usual target, as a share of the way from the best height to the area bound.
const BOLDNESS: f64 = 0.05;
/// The most that size adds to a priority, beyond the rank by size.
const EMPHASIS: f32 = 2.0;
/// The shares of steps that pick entries by area, and that swap two priorities.
const BY_AREA: f64 = 0.3;
const SWAPS: f64 = 0.3;
/// The width of the range by which any other step shifts a priority.
const SHIFT: f32 = 1.5;

pub(super) struct Anneal<'a> {
    problem: &'a Problem<2>,
    rng: Rng,
    decoder: Decoder<'a>,
    /// The running total of the entries' areas.
    areas: Vec<f64>,
    best_cost: u64,
    target: Target,
    /// The current state, its choices and the area that it leaves out.
    genes: Genes,
    choices: Vec<Choice>,
    unpacked: f64,
    /// Steps since the last fresh start.
    age: usize,
    /// The least area left out under this target, and the steps since then.
    record: f64,
    stale: usize,
}

impl<'a> Anneal<'a> {
    pub(super) fn new(problem: &'a Problem<2>, rng: Rng) -> Self {
        let decoder = Decoder::new(problem);
        let mut total = 0.0;
        let areas = decoder.entries.iter().map(|entry| {
            total += f64::from(entry.rounded[0]) * f64::from(entry.rounded[1]);
            total
        });
        Anneal {
            problem,
            rng,
            areas: areas.collect(),
            decoder,
            best_cost: 0,
            target: Target::default(),
            genes: Genes::default(),
            choices: Vec::new(),
            unpacked: f64::INFINITY,
            age: 0,
            record: f64::INFINITY,
            stale: 0,
        }
    }

    fn mean_area(&self) -> f64 {
        self.problem.volume / self.problem.len() as f64
    }

    /// `boldness` is the share of the way from the best height to the area bound.
    fn set_target(&mut self, boldness: f64) {
        let (room, best) = (self.problem.room, self.best_cost);
        self.target = if self.problem.is_strip {
            let slack = best as f64 - self.problem.volume_bound();
            let step = ((slack * boldness) as u64).clamp(1, best - 1);
            Target {
                room: [room[0], best - step],
                bins: 1,
            }
        } else {
            Target {
                room,
                bins: self.problem.limit.unwrap_or_else(|| best as usize - 1),
            }
        };
        (self.unpacked, self.record, self.stale) = (f64::INFINITY, f64::INFINITY, 0);
    }

    /// Ranks the entries by a random blend of width, height and longer side.
    fn fresh_genes(&mut self) -> Genes {
        let entries = &self.decoder.entries;
        let blend = [(); 3].map(|()| self.rng.f32()).map(|share| share * share);
        let size = |entry: usize| {
            let [width, height] = entries[entry].rounded;
            blend[0] * width + blend[1] * height + blend[2] * width.max(height)
        };
        let mut order: Vec<usize> = (0..entries.len()).collect();
        order.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
        let largest = order
            .last()
            .map_or(1.0, |&entry| size(entry))
            .max(f32::MIN_POSITIVE);
        let emphasis = self.rng.f32() * EMPHASIS / largest;
        let mut priorities = vec![0.0; entries.len()];
        for (rank, &entry) in order.iter().enumerate() {
            priorities[entry] = rank as f32 / entries.len() as f32 + emphasis * size(entry);
        }
        self.decoder.work += 50 * entries.len();
        Genes {
            taste: Taste::random(self.mean_area().sqrt() as f32, &mut self.rng),
            priorities,
        }
    }

    /// Picking by area finds the few large rectangles that can decide everything.
    fn random_entry(&mut self, by_area: bool) -> usize {
        let count = self.areas.len();
        if !by_area {
            return self.rng.usize(..count);
        }
        let point = self.rng.f64() * self.areas[count - 1];
        self.areas
            .partition_point(|&area| area < point)
            .min(count - 1)
    }

    fn try_fresh_genes(&mut self) {
        let fresh = self.fresh_genes();
        let before = core::mem::replace(&mut self.genes, fresh);
        if !self.accept(0) {
            self.genes = before;
        }
    }

    fn try_new_priorities(&mut self) {
        let by_area = self.rng.f64() < BY_AREA;
        let changed = [self.random_entry(by_area), self.random_entry(by_area)];
        let priorities = &mut self.genes.priorities;
        let before = changed.map(|entry| priorities[entry]);
        if self.rng.f64() < SWAPS {
            priorities.swap(changed[0], changed[1]);
        } else {
            priorities[changed[0]] += (self.rng.f32() - 0.5) * SHIFT;
        }
        let mut kept = self.choices.len();
        for (entry, before) in changed.into_iter().zip(before) {
            if self.genes.priorities[entry] != before {
                self.decoder.work += 20 + 3 * kept;
                kept = self
                    .decoder
                    .unaffected(&self.choices[..kept], &self.genes, entry, before);
            }
        }
        if kept < self.choices.len() && !self.accept(kept) {
            for (entry, before) in changed.into_iter().zip(before) {
                self.genes.priorities[entry] = before;
            }
        }
    }

    /// Packs by the current genes after `kept` choices, and keeps the result if it is good enough.
    fn accept(&mut self, kept: usize) -> bool {
        // A cube has a long tail like a logarithm, and rounds alike on every platform.
        let draw = self.rng.f64();
        let limit = self.unpacked + 4.0 * draw * draw * draw * TEMPERATURE * self.mean_area();
        let unpacked = self
            .decoder
            .run(self.target, &self.choices[..kept], &self.genes, limit);
        if unpacked > limit {
            return false;
        }
        self.unpacked = unpacked;
        core::mem::swap(&mut self.choices, &mut self.decoder.choices);
        if unpacked < self.record {
            (self.record, self.stale) = (unpacked, 0);
        }
        true
    }
}

impl Walk<Layout<2>> for Anneal<'_> {
    fn aim_below(&mut self, best: &Costed<Layout<2>>, _: &mut u64) {
        self.best_cost = best.cost;
        self.set_target(BOLDNESS);
    }

    fn step(&mut self, work: &mut u64) -> Option<Costed<Layout<2>>> {
        if self.stale > PATIENCE * self.areas.len() {
            // A packing without waste is easiest to find when it is the target.
            let boldness = if self.rng.bool() { 1.0 } else { 0.0 };
            self.set_target(boldness);
            self.age = 0;
        }
        if self.age > 0 && self.unpacked.is_infinite() {
            self.accept(0);
        } else if self.rng.usize(..=self.age) < FRESH_STEPS {
            self.try_fresh_genes();
        } else {
            self.try_new_priorities();
        }
        self.age += 1;
        self.stale += 1;
        *work += core::mem::take(&mut self.decoder.work) as u64;
        let found = self.problem.costed(self.decoder.layout()?);
        (found.cost < self.best_cost).then_some(found)
    }
}
