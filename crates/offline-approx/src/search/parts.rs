//! Improves a packing of many bins by searching random groups of its bins on their own.
//!
//! A step of a search costs more as the instance grows, and saves at most one bin. Groups keep the
//! steps cheap, and save bins side by side.

use super::effort::{Effort, run_each};
use crate::random::Rng;
use crate::{Instance, Packing};
use alloc::{vec, vec::Vec};

/// A group starts with about this many items and at least this many bins. It doubles whenever a
/// round saves nothing, until it is the whole instance.
const GROUP_ITEMS: u64 = 800;
const GROUP_BINS: u64 = 32;
/// The work that a group gets in a round, for each of its items.
const ITEM_WORK: u64 = 12_000;

/// A search of a whole instance from a packing, until it costs the goal.
pub(super) type Search = fn(&Instance, &Packing, u64, &Effort) -> Packing;

struct Group {
    bins: Vec<Vec<u32>>,
    effort: Effort,
    /// A packing of the group's items, in the order of `bins`, that uses fewer bins.
    better: Option<Packing>,
}

pub(super) fn improve(
    instance: &Instance,
    mut packing: Packing,
    goal: u64,
    effort: &Effort,
    search: Search,
) -> Packing {
    let mut effort = *effort;
    let mut group_bins =
        GROUP_BINS.max(GROUP_ITEMS.saturating_mul(packing.cost) / instance.len() as u64);
    while packing.cost > goal && !effort.is_spent() {
        let before = packing.cost;
        if before / 2 < group_bins {
            return search(instance, &packing, goal, &effort);
        }
        let mut groups = deal(&packing, (before / group_bins) as usize, &mut effort);
        run_each(&mut groups, &effort, |group| {
            group.improve(instance, &packing, search)
        });
        merge(instance, &mut packing, groups);
        if packing.cost == before {
            group_bins *= 2;
        }
    }
    packing
}

/// The items of each bin.
pub(super) fn contents(packing: &Packing) -> Vec<Vec<u32>> {
    let mut bins = vec![Vec::new(); packing.cost as usize];
    for (&bin, item) in packing.bins.iter().zip(0..) {
        if packing.is_placed(item) {
            bins[bin as usize].push(item);
        }
    }
    bins
}

/// Deals the bins into groups, each of which takes its work out of `effort` while there is any.
fn deal(packing: &Packing, count: usize, effort: &mut Effort) -> Vec<Group> {
    let mut rng = Rng::with_seed(effort.seed);
    let mut bins = contents(packing);
    rng.shuffle(&mut bins);
    let size = bins.len().div_ceil(count);
    let groups = bins.chunks(size).map(|bins| {
        let items: u64 = bins.iter().map(|items| items.len() as u64).sum();
        let work = effort.work.min(items * ITEM_WORK);
        if !effort.is_timed() {
            effort.work -= work;
        }
        effort.seed = rng.u64(..);
        Group {
            bins: bins.to_vec(),
            effort: Effort { work, ..*effort },
            better: None,
        }
    });
    groups.collect()
}

impl Group {
    fn improve(&mut self, instance: &Instance, packing: &Packing, search: Search) {
        if self.effort.is_spent() || self.bins.len() < 2 {
            return;
        }
        let items = self.bins.concat();
        let part = instance.subset(&items);
        let start = Packing {
            bins: self
                .bins
                .iter()
                .zip(0..)
                .flat_map(|(items, bin)| items.iter().map(move |_| bin))
                .collect(),
            cost: self.bins.len() as u64,
            ..packing.of(&items, instance.dimension)
        };
        self.better =
            Some(search(&part, &start, 1, &self.effort)).filter(|found| found.cost < start.cost);
    }
}

fn merge(instance: &Instance, packing: &mut Packing, groups: Vec<Group>) {
    let width = instance.dimension;
    let mut opened = 0;
    for Group { bins, better, .. } in groups {
        let placed = bins
            .iter()
            .zip(0..)
            .flat_map(|(items, bin)| items.iter().map(move |&item| (item as usize, bin)));
        for (position, (item, bin)) in placed.enumerate() {
            packing.bins[item] =
                opened + better.as_ref().map_or(bin, |better| better.bins[position]);
            if let Some(better) = better.as_ref().filter(|better| !better.at.is_empty()) {
                let (to, from) = (
                    item * width..(item + 1) * width,
                    position * width..(position + 1) * width,
                );
                packing.at[to.clone()].copy_from_slice(&better.at[from.clone()]);
                packing.sides[to].copy_from_slice(&better.sides[from]);
            }
        }
        opened += better.map_or(bins.len() as u32, |better| better.cost as u32);
    }
    packing.cost = opened.into();
}
