//! Vector packing. Bins of one dimension are packed here too, and then given offsets.

mod dive;
mod exchange;
mod fill;
mod greedy;
mod line;
mod overload;

pub(super) use fill::fill;

use super::Effort;
use super::parts;
use super::race::{Costed, race};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::packing::Packing;
use alloc::{boxed::Box, vec, vec::Vec};
use exchange::Exchange;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;
use overload::{Overload, Temper};
use robust_core::internal::fits;

/// A construction further than this from the volume bound gets a short dive, if it has few
/// distinct sizes. The dive has so much work for each item, up to a limit.
const DENSE: f64 = 1.01;
const QUICK_DIVE_ITEM_WORK: u64 = 1000;
const QUICK_DIVE_WORK: u64 = 50_000_000;

/// The shares of the effort for a first search, which settles most instances, and for LP diving.
const FIRST_SEARCH: f64 = 0.05;
const DIVE: f64 = 0.3;

/// The items of each bin.
type Bins = Vec<Vec<u32>>;

pub(super) fn construct(instance: &Instance) -> Packing {
    let mut bins = greedy::pack(instance);
    let needed = demand(instance, 0..instance.len() as u32)
        .into_iter()
        .fold(0.0, f64::max);
    if bins.len() as f64 > (needed * DENSE).ceil() {
        let work = (instance.len() as u64 * QUICK_DIVE_ITEM_WORK).min(QUICK_DIVE_WORK);
        if let Some((dived, _)) = dive::dive(instance, &bins, &mut Budget::new(work, None)) {
            bins = dived;
        }
    }
    to_packing(instance, &bins)
}

/// Returns a packing no worse than `start`, and a lower bound no worse than `goal`.
pub(super) fn improve(
    instance: &Instance,
    start: Packing,
    mut goal: u64,
    effort: &Effort,
) -> (Packing, u64) {
    let mut best = parts::improve(instance, start, goal, &effort.share(FIRST_SEARCH), search);
    let mut share_left = 1.0 - FIRST_SEARCH;
    if best.cost > goal && !effort.is_spent() {
        let mut budget = effort.budget(DIVE);
        let allowed = budget.work_left().max(1);
        if let Some((bins, bound)) = dive::dive(instance, &parts::contents(&best), &mut budget) {
            (best, goal) = (to_packing(instance, &bins), goal.max(bound));
            share_left -= DIVE * (1.0 - budget.work_left() as f64 / allowed as f64);
        }
    }
    (
        parts::improve(instance, best, goal, &effort.rest(share_left), search),
        goal,
    )
}

fn search(instance: &Instance, start: &Packing, goal: u64, effort: &Effort) -> Packing {
    let start = without_empty(parts::contents(start));
    let best = race(start, goal, effort, |lane, rng| {
        match Temper::ALL.get(lane % (Temper::ALL.len() + 1)) {
            Some(&temper) => Box::new(Overload::new(instance, temper, rng)),
            None => Box::new(Exchange::new(instance, rng)),
        }
    });
    to_packing(instance, &best.solution)
}

fn without_empty(mut bins: Bins) -> Costed<Bins> {
    bins.retain(|items| !items.is_empty());
    Costed {
        cost: bins.len() as u64,
        solution: bins,
    }
}

/// All bins but the one with the least bulk, and the items of that one.
fn without_lightest(bins: &Bins, bulks: &[f64]) -> (Bins, Vec<u32>) {
    let load = |items: &Vec<u32>| items.iter().map(|&item| bulks[item as usize]).sum::<f64>();
    let lightest = bins
        .iter()
        .map(load)
        .enumerate()
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let mut bins = bins.clone();
    let items = lightest.map(|(bin, _)| bins.swap_remove(bin));
    (bins, items.unwrap_or_default())
}

/// One number for the size of each item, in which scarce resources count for more.
fn bulks(instance: &Instance) -> Vec<f64> {
    let totals = demand(instance, 0..instance.len() as u32);
    let prices: Vec<f64> = (totals.iter().zip(&instance.capacity))
        .map(|(total, &capacity)| total / capacity as f64)
        .collect();
    let bulk = |size: &[u64]| {
        size.iter()
            .zip(&prices)
            .map(|(&s, p)| s as f64 * p)
            .sum::<f64>()
    };
    let sizes = instance.sizes.chunks(instance.dimension);
    sizes.map(bulk).collect()
}

fn to_packing(instance: &Instance, bins: &Bins) -> Packing {
    let mut packing = Packing {
        bins: vec![0; instance.len()],
        ..Packing::default()
    };
    if !instance.is_vector() {
        packing.at = vec![0; instance.len()];
        packing.sides.clone_from(&instance.sizes);
    }
    for items in bins.iter().filter(|items| !items.is_empty()) {
        let mut offset = 0;
        for item in items.iter().map(|&item| item as usize) {
            packing.bins[item] = packing.cost as u32;
            if let Some(at) = packing.at.get_mut(item) {
                *at = offset;
                offset += packing.sides[item];
            }
        }
        packing.cost += 1;
    }
    packing
}

fn occupy(room: &mut [u64], size: &[u64]) {
    for (room, size) in room.iter_mut().zip(size) {
        *room -= size;
    }
}

/// The total demand for each resource, in bins.
fn demand(instance: &Instance, items: impl Iterator<Item = u32>) -> Vec<f64> {
    let mut totals = vec![0.0; instance.dimension];
    for item in items {
        for (total, &size) in totals.iter_mut().zip(instance.size(item as usize)) {
            *total += size as f64;
        }
    }
    for (total, &capacity) in totals.iter_mut().zip(&instance.capacity) {
        *total /= capacity as f64;
    }
    totals
}
