//! Three ways to round the configuration LP of vectors.

use super::fractional::{Block, Column, Fractional};
use super::{PASS_WORK, Partial};
use crate::accuracy::Accuracy;
use crate::bounds::volume_bound;
use crate::budget::Budget;
use crate::lp::{Relaxation, Vectors};
use crate::run::Run;
use crate::{Bound, Instance, Packing, line};
use alloc::collections::BinaryHeap;
use alloc::{vec, vec::Vec};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The most comparisons that first fit makes. Past that it looks only at the latest bins.
const FIRST_FIT_WORK: usize = 50_000_000;

/// Iterative rounding draws at least this part of the LP in a round, to bound the number of rounds.
const LEAST_DRAW: f64 = 0.02;

fn solver(epsilon: f64) -> impl Fn(&Instance, &Block, &mut Budget) -> (Relaxation, Vec<Vec<u64>>) {
    move |instance, block, budget| {
        let sizes: Vec<u64> = block
            .rows
            .iter()
            .flat_map(|items| instance.size(items[0] as usize))
            .copied()
            .collect();
        let counts: Vec<u32> = block.rows.iter().map(|items| items.len() as u32).collect();
        let seeds = block
            .seeds
            .iter()
            .map(|seed| seed.pattern.clone())
            .collect();
        let relaxation = Vectors {
            sizes: &sizes,
            counts: &counts,
            capacity: &instance.capacity,
        }
        .relax(seeds, epsilon / 8.0, budget);
        let layouts = vec![Vec::new(); relaxation.columns.len()];
        (relaxation, layouts)
    }
}

/// Round-and-Approx with β = d and linear grouping for the remainder.
pub(crate) fn round_and_approx(
    instance: &Instance,
    epsilon: f64,
    seed: u64,
    budget: &mut Budget,
) -> Run {
    let approx = |rest: &Instance, budget: &mut Budget| {
        line::linear_grouping(rest, Accuracy::for_bins(epsilon), budget)
    };
    super::round_and_approx(
        instance,
        &solver(epsilon),
        instance.dimension as f64,
        seed,
        budget,
        approx,
    )
}

/// Kulik, Mnich and Shachnai's iterative rounding: ln(1/ε)/ε times, solve the LP of the waiting items
/// and draw ε of it; then first fit. Returns the packing and the first LP's lower bound.
pub(crate) fn iterative(
    instance: &Instance,
    epsilon: f64,
    seed: u64,
    budget: &mut Budget,
) -> (Packing, u64) {
    let draw = epsilon.max(LEAST_DRAW);
    let rounds = (draw.ln() / (1.0 - draw).ln()).ceil() as usize;
    let mut rng = crate::random::Rng::with_seed(seed);
    let mut partial = Partial::new(instance, vec![(0..instance.len() as u32).collect()]);
    let mut lower_bound = 0;
    for round in 0..rounds {
        let waiting = partial.waiting.concat();
        if !budget.spend(PASS_WORK * waiting.len() * instance.dimension) {
            break;
        }
        let rest = instance.subset(&waiting);
        let fractional = budget.share(rounds - round, |budget| {
            Fractional::new(&rest, &solver(epsilon), budget)
        });
        lower_bound = lower_bound.max(fractional.lower_bound);
        let original =
            |items: &Vec<u32>| items.iter().map(|&item| waiting[item as usize]).collect();
        partial.waiting = fractional.rows.iter().map(original).collect();
        let count = (draw * fractional.value()).ceil() as usize;
        fractional
            .draws(&mut rng)
            .take(count)
            .for_each(|column| partial.open(column));
    }
    (first_fit(instance, partial), lower_bound)
}

/// Opens, ⌈X·ln 2d⌉ times, the pattern that covers the most waiting weight; then first fit.
pub(crate) fn deterministic(instance: &Instance, epsilon: f64, budget: &mut Budget) -> Run {
    let fractional = Fractional::new(instance, &solver(epsilon), budget);
    let weights: Vec<f64> = fractional
        .rows
        .iter()
        .map(|items| weight(instance, items[0]))
        .collect();
    let mut partial = Partial::new(instance, fractional.rows.clone());
    // The bits of non-negative floats sort as the floats do.
    let gain = |column: &Column, partial: &Partial| {
        let covered = |&(row, copies): &(u32, u32)| {
            weights[row as usize] * partial.waiting[row as usize].len().min(copies as usize) as f64
        };
        column.pattern.iter().map(covered).sum::<f64>().to_bits()
    };
    let logarithm = (2.0 * instance.dimension as f64).ln();
    let bins = (fractional.value() * logarithm).ceil() as u64;
    // Gains only fall, so an entry that is still right is the best.
    let mut heap: BinaryHeap<(u64, usize)> = fractional
        .columns
        .iter()
        .map(|column| gain(column, &partial))
        .zip(0..)
        .collect();
    while let Some((known, index)) = heap
        .pop()
        .filter(|best| best.0 > 0 && partial.packing.cost < bins)
    {
        let column = &fractional.columns[index];
        if gain(column, &partial) == known {
            partial.open(column);
        }
        heap.push((gain(column, &partial), index));
    }
    let packing = first_fit(instance, partial);
    let lower_bound = fractional.lower_bound.max(volume_bound(instance));
    let target = Bound::new(1.0 + (1.0 + epsilon) * logarithm, 2.0);
    let solved = fractional.value() <= (1.0 + epsilon) * lower_bound as f64;
    let finished = solved && packing.cost as f64 <= target.at(lower_bound as f64);
    Run {
        packing: Some(packing),
        lower_bound,
        target,
        finished,
    }
}

/// An item's largest relative coordinate.
fn weight(instance: &Instance, item: u32) -> f64 {
    let shares = instance.size(item as usize).iter().zip(&instance.capacity);
    shares
        .map(|(&size, &capacity)| size as f64 / capacity as f64)
        .fold(0.0, f64::max)
}

/// Packs the waiting items, heaviest first. The latest bin is always tried, so any two consecutive
/// new bins weigh more than 1.
fn first_fit(instance: &Instance, partial: Partial) -> Packing {
    let dimension = instance.dimension;
    let mut waiting = partial.waiting.concat();
    waiting.sort_by_cached_key(|&item| core::cmp::Reverse(weight(instance, item).to_bits()));
    let mut packing = partial.packing;
    let occupy = |rooms: &mut [u64], bin: usize, item: usize| {
        let room = rooms[bin * dimension..].iter_mut();
        room.zip(instance.size(item))
            .for_each(|(room, size)| *room -= size);
    };
    let mut placed = vec![true; instance.len()];
    waiting
        .iter()
        .for_each(|&item| placed[item as usize] = false);
    let mut rooms = instance.capacity.repeat(packing.cost as usize);
    for item in (0..instance.len()).filter(|&item| placed[item]) {
        occupy(&mut rooms, packing.bins[item] as usize, item);
    }
    let window = (FIRST_FIT_WORK / (waiting.len() * dimension).max(1)).max(1);
    for item in waiting {
        let size = instance.size(item as usize);
        let fits = |&bin: &usize| {
            rooms[bin * dimension..]
                .iter()
                .zip(size)
                .all(|(room, size)| size <= room)
        };
        let used = packing.cost as usize;
        let bin = (used.saturating_sub(window)..used)
            .find(fits)
            .unwrap_or(used);
        if bin == used {
            rooms.extend(&instance.capacity);
        }
        occupy(&mut rooms, bin, item as usize);
        packing.put(item, bin as u32, &[]);
    }
    packing
}
