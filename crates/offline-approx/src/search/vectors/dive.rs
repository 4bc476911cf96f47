//! LP diving: solve the configuration LP, fix the bins it is surest of, and solve what is left.

use super::{Bins, greedy};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::lp::{Pattern, Vectors, pattern_of};
use alloc::{vec, vec::Vec};
use robust_core::internal::HashSet;

/// The work of an LP is about this times the cube of its rows.
const WORK_PER_CUBED_ROW: u64 = 30;
/// The work of packing one number of the items left greedily.
const GREEDY_WORK: usize = 50;
/// A value this far below a whole number counts as that number.
const ROUNDING: f64 = 1e-6;

/// Returns a packing no worse than `start`, and a lower bound.
/// `None` if there are too many distinct sizes for the budget.
pub(super) fn dive(instance: &Instance, start: &Bins, budget: &mut Budget) -> Option<(Bins, u64)> {
    if !is_affordable(instance, budget.work_left()) {
        return None;
    }
    let mut left = greedy::kinds(instance);
    let mut seeds = patterns_of(instance, &left, start);
    let (mut fixed, mut best, mut lower_bound) = (Bins::new(), start.clone(), 0);
    while left.iter().any(|items| !items.is_empty()) {
        let (columns, bound) = relax(instance, &left, &seeds, budget);
        if fixed.is_empty() {
            lower_bound = bound;
        }
        let hopeless = fixed.len() as u64 + bound >= best.len() as u64;
        if hopeless || !fix(&columns, &mut left, &mut fixed) {
            break;
        }
        let items = left.concat();
        budget.spend(GREEDY_WORK * items.len() * instance.dimension);
        let rest = greedy::pack_some(instance, &items);
        if fixed.len() + rest.len() < best.len() {
            best = [&fixed[..], &rest[..]].concat();
        }
        if best.len() as u64 <= lower_bound || budget.is_spent() {
            break;
        }
        seeds = columns.into_iter().map(|(pattern, _)| pattern).collect();
    }
    Some((best, lower_bound))
}

fn is_affordable(instance: &Instance, work: u64) -> bool {
    let mut distinct = HashSet::default();
    instance.sizes.chunks(instance.dimension).all(|size| {
        distinct.insert(size);
        (distinct.len() as u64).saturating_pow(3) <= work / WORK_PER_CUBED_ROW
    })
}

/// The distinct patterns of some bins. Rows are positions in `kinds`, here and below.
fn patterns_of(instance: &Instance, kinds: &[Vec<u32>], bins: &Bins) -> Vec<Pattern> {
    let mut rows = vec![0; instance.len()];
    for (items, row) in kinds.iter().zip(0..) {
        items.iter().for_each(|&item| rows[item as usize] = row);
    }
    let pattern = |items: &Vec<u32>| pattern_of(items.iter().map(|&item| rows[item as usize]));
    let mut patterns: Vec<Pattern> = bins.iter().map(pattern).collect();
    patterns.sort_unstable();
    patterns.dedup();
    // A long list has many rare patterns, which would only slow the solver.
    let stride = patterns.len().div_ceil(2 * kinds.len());
    patterns.into_iter().step_by(stride).collect()
}

/// The LP of the items left, as its columns and a certified bound.
fn relax(
    instance: &Instance,
    left: &[Vec<u32>],
    seeds: &[Pattern],
    budget: &mut Budget,
) -> (Vec<(Pattern, f64)>, u64) {
    let rows: Vec<u32> = (0..left.len() as u32)
        .filter(|&row| !left[row as usize].is_empty())
        .collect();
    let kinds = rows.iter().map(|&row| &left[row as usize]);
    let sizes: Vec<u64> = kinds
        .clone()
        .flat_map(|items| instance.size(items[0] as usize))
        .copied()
        .collect();
    let counts: Vec<u32> = kinds.map(|items| items.len() as u32).collect();
    let clip = |&(row, copies): &(u32, u32)| {
        let row = rows.binary_search(&row).ok()?;
        Some((row as u32, copies.min(counts[row])))
    };
    let seeds = seeds
        .iter()
        .map(|seed| seed.iter().filter_map(clip).collect::<Pattern>());
    let seeds = seeds.filter(|seed| !seed.is_empty()).collect();
    let vectors = Vectors {
        sizes: &sizes,
        counts: &counts,
        capacity: &instance.capacity,
    };
    let mut relaxation = budget.at_most(budget.work_left() / 2, |budget| {
        vectors.relax(seeds, 0.0, budget)
    });
    for (row, _) in relaxation
        .columns
        .iter_mut()
        .flat_map(|(pattern, _)| pattern)
    {
        *row = rows[*row as usize];
    }
    let demands: Vec<u128> = counts.iter().map(|&count| count.into()).collect();
    let bound = relaxation
        .certificate
        .map_or(0, |certificate| certificate.lower_bound(&demands));
    (relaxation.columns, bound)
}

/// Opens the whole part of every column, or else one bin of the largest. Says whether any opened.
fn fix(columns: &[(Pattern, f64)], left: &mut [Vec<u32>], fixed: &mut Bins) -> bool {
    let before = fixed.len();
    let mut open = |pattern: &Pattern| {
        let mut bin = Vec::new();
        for &(row, copies) in pattern {
            let items = &mut left[row as usize];
            bin.extend(items.drain(items.len().saturating_sub(copies as usize)..));
        }
        fixed.extend((!bin.is_empty()).then_some(bin));
    };
    for (pattern, value) in columns {
        (0..(value + ROUNDING) as u64).for_each(|_| open(pattern));
    }
    let largest = columns.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((pattern, _)) = largest.filter(|(_, value)| value + ROUNDING < 1.0) {
        open(pattern);
    }
    fixed.len() > before
}
