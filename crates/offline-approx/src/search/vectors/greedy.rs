//! Fills one bin at a time with the item that best matches the room left.
//!
//! Each choice scans a batch of distinct sizes. A long list is dealt into batches that each sample
//! the whole range of sizes, so that the time stays linear.

use super::{Bins, bulks, demand, fits, line, occupy};
use crate::instance::Instance;
use crate::search::scores::highest;
use alloc::{vec, vec::Vec};
use core::ops::Range;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The numbers that one choice may scan, which sets the size of a batch.
const SCAN: usize = 3072;
const MIN_BATCH: usize = 64;
/// Past this many scanned numbers, only the first rule is tried.
const SECOND_RULE_LIMIT: usize = 1 << 22;
/// A resource weighs its demand over the greatest, squared so many times, and a little more.
const SCARCITY_SQUARINGS: usize = 3;
const LEAST_WEIGHT: f64 = 0.02;

#[derive(Clone, Copy)]
enum Rule {
    /// The largest dot product with the room left, with scarce resources counting for more.
    /// With one resource, the item or pair of items that leaves the least room.
    Aligned,
    /// The largest item, as in first fit decreasing.
    Largest,
}

pub(super) fn pack(instance: &Instance) -> Bins {
    pack_some(instance, &decreasing(instance))
}

/// The items of each distinct size, from large to small.
pub(super) fn kinds(instance: &Instance) -> Vec<Vec<u32>> {
    let order = decreasing(instance);
    equal_runs(instance, &order)
        .map(|run| order[run].to_vec())
        .collect()
}

/// Packs the items of `order`, which runs from large to small with equal ones side by side.
pub(super) fn pack_some(instance: &Instance, order: &[u32]) -> Bins {
    let totals = demand(instance, order.iter().copied());
    let needed = totals.iter().copied().fold(1.0, f64::max).ceil();
    let kinds = equal_runs(instance, order).count();
    let batch = (SCAN / instance.dimension).max(MIN_BATCH);
    let batches = if kinds <= batch {
        1
    } else {
        order.len().div_ceil(batch)
    };
    let pack = |rule| match instance.dimension {
        1 => line::pack(instance, order, matches!(rule, Rule::Aligned)),
        _ => pack_batches(instance, order, batches, rule),
    };
    let aligned = pack(Rule::Aligned);
    let scanned = (order.len() * instance.dimension).saturating_mul(kinds);
    if aligned.len() as f64 <= needed || (scanned > SECOND_RULE_LIMIT && instance.dimension > 1) {
        return aligned;
    }
    core::cmp::min_by_key(aligned, pack(Rule::Largest), Vec::len)
}

/// The items from large to small, equal ones side by side.
fn decreasing(instance: &Instance) -> Vec<u32> {
    let mut keyed: Vec<(f64, u32)> = bulks(instance).into_iter().zip(0..).collect();
    keyed.sort_by(|a, b| {
        let exactly = || instance.size(b.1 as usize).cmp(instance.size(a.1 as usize));
        b.0.total_cmp(&a.0).then_with(exactly)
    });
    keyed.into_iter().map(|(_, item)| item).collect()
}

fn equal_runs(instance: &Instance, order: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    let runs = order.chunk_by(|&a, &b| instance.size(a as usize) == instance.size(b as usize));
    runs.map(move |run| {
        end += run.len();
        end - run.len()..end
    })
}

fn pack_batches(instance: &Instance, order: &[u32], batches: usize, rule: Rule) -> Bins {
    let mut bins = Bins::new();
    let mut room = Vec::new();
    for first in 0..batches {
        let items: Vec<u32> = order[first..].iter().step_by(batches).copied().collect();
        let mut batch = Batch::new(instance, &items, rule);
        // The last bin of the batch before is seldom full.
        if let Some(last) = bins.last_mut() {
            batch.fill(last, &mut room);
        }
        while !batch.kinds.is_empty() {
            room.clone_from(&instance.capacity);
            let mut bin = vec![batch.take(0, &mut room)];
            batch.fill(&mut bin, &mut room);
            bins.push(bin);
        }
    }
    bins
}

struct Batch<'a> {
    instance: &'a Instance,
    items: &'a [u32],
    rule: Rule,
    /// For each distinct size, from large to small, its unpacked positions in `items`.
    kinds: Vec<Range<usize>>,
    /// For each resource, the size of each kind. Rounding is monotone, so it hides no fit.
    columns: Vec<Vec<f32>>,
    /// The unpacked demand for each resource, in bins.
    totals: Vec<f64>,
    scores: Vec<f32>,
}

impl<'a> Batch<'a> {
    fn new(instance: &'a Instance, items: &'a [u32], rule: Rule) -> Self {
        let kinds: Vec<_> = equal_runs(instance, items).collect();
        let column = |axis: usize| {
            let size = |kind: &Range<usize>| instance.size(items[kind.start] as usize)[axis] as f32;
            kinds.iter().map(size).collect()
        };
        Batch {
            instance,
            items,
            rule,
            columns: (0..instance.dimension).map(column).collect(),
            kinds,
            totals: demand(instance, items.iter().copied()),
            scores: Vec::new(),
        }
    }

    fn fill(&mut self, bin: &mut Vec<u32>, room: &mut [u64]) {
        while let Some(kind) = self.choose(room) {
            bin.push(self.take(kind, room));
        }
    }

    fn size(&self, kind: usize) -> &'a [u64] {
        self.instance
            .size(self.items[self.kinds[kind].start] as usize)
    }

    fn choose(&mut self, room: &[u64]) -> Option<usize> {
        if let Rule::Largest = self.rule {
            return (0..self.kinds.len()).find(|&kind| fits(self.size(kind), room));
        }
        self.score(room);
        loop {
            let kind = highest(&self.scores)?;
            if fits(self.size(kind), room) {
                return Some(kind);
            }
            self.scores[kind] = f32::NEG_INFINITY;
        }
    }

    /// Scores every kind; those that cannot fit get minus infinity.
    fn score(&mut self, room: &[u64]) {
        self.scores.clear();
        self.scores.resize(self.kinds.len(), 0.0);
        let scarcest = self
            .totals
            .iter()
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        for (axis, column) in self.columns.iter().enumerate() {
            let capacity = self.instance.capacity[axis] as f64;
            let scarcity = (self.totals[axis] / scarcest).max(0.0);
            let weight =
                (0..SCARCITY_SQUARINGS).fold(scarcity, |power, _| power * power) + LEAST_WEIGHT;
            let price = (weight * room[axis] as f64 / capacity / capacity) as f32;
            let limit = room[axis] as f32;
            for (score, &size) in self.scores.iter_mut().zip(column) {
                *score += if size <= limit {
                    price * size
                } else {
                    f32::NEG_INFINITY
                };
            }
        }
    }

    fn take(&mut self, kind: usize, room: &mut [u64]) -> u32 {
        let size = self.size(kind);
        occupy(room, size);
        for (axis, total) in self.totals.iter_mut().enumerate() {
            *total -= size[axis] as f64 / self.instance.capacity[axis] as f64;
        }
        let item = self.items[self.kinds[kind].start];
        self.kinds[kind].start += 1;
        if self.kinds[kind].is_empty() {
            self.kinds.remove(kind);
            for column in &mut self.columns {
                column.remove(kind);
            }
        }
        item
    }
}
