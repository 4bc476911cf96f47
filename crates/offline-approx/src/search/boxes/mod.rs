//! Boxes in bins and strips of two or more dimensions.

mod anneal;
mod batches;
mod blocks;
mod decoder;
mod fit_index;
mod fitness;
mod gaps;
mod problem;
mod rebuild;
mod site;
mod skyline;
mod spaces;
mod stock;

use super::race::{Walk, race};
use super::{Effort, Knapsack};
use crate::instance::Instance;
use crate::packing::Packing;
use crate::random::Rng;
use alloc::{boxed::Box, vec::Vec};
use anneal::Anneal;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;
use problem::{Layout, Placed, Problem, Sides};
use rebuild::Rebuild;
use robust_geometry::MAX_DIMENSION;
use stock::{Order, Stock};

/// A construction this close to the volume bound is not tried again in another order.
const DENSE: f64 = 1.015;
/// Nor is one of bins with more kinds than this, where another order gains little.
const MANY_KINDS: usize = 2048;

/// The most rectangles times kinds for which the skyline is searched.
const LONGEST_DECODING: usize = 1 << 27;
/// Up to this many rectangles in a strip, one lane in four uses ruin and recreate.
const FEW_RECTANGLES: usize = 60;
/// From this many rectangles to a bin, two lanes in four search the skyline.
const CROWDED_BIN: f64 = 8.0;

/// Fills one bin from a stock.
type Fill<const D: usize> = fn(&mut Stock<D>, Sides<D>) -> Vec<Placed<D>>;

pub(super) fn construct(instance: &Instance) -> Option<Packing> {
    batches::construct(instance, construct_whole)
}

fn construct_whole(instance: &Instance) -> Option<Packing> {
    match instance.dimension {
        2 => construct_in::<2>(instance, gaps::fill),
        3 => construct_in::<3>(instance, blocks::fill),
        _ => construct_in::<MAX_DIMENSION>(instance, blocks::fill),
    }
}

fn construct_in<const D: usize>(instance: &Instance, fill: Fill<D>) -> Option<Packing> {
    let problem = Problem::<D>::new(instance);
    let orders: &[Order] = match (problem.kinds.len() > MANY_KINDS, problem.is_strip) {
        (true, false) => &[Order::Volume],
        (true, true) => &[Order::Volume, Order::Height],
        (false, _) => &[Order::Volume, Order::Height, Order::Base],
    };
    let dense = (problem.volume_bound() * DENSE).ceil() as u64;
    let mut best: Option<(u64, Layout<D>)> = None;
    for layout in orders
        .iter()
        .filter_map(|&order| fill_all(&problem, order, fill))
    {
        let cost = problem.cost(&layout);
        best = best.filter(|best| best.0 <= cost).or(Some((cost, layout)));
        if cost <= dense {
            break;
        }
    }
    best.map(|(_, layout)| problem.to_packing(&layout))
}

fn fill_all<const D: usize>(
    problem: &Problem<D>,
    order: Order,
    fill: Fill<D>,
) -> Option<Layout<D>> {
    let mut stock = Stock::new(problem, order);
    let mut layout = Layout::new();
    while !stock.is_empty() && Some(layout.len()) != problem.limit {
        if problem.is_strip && !layout.is_empty() {
            return None;
        }
        layout.push(fill(&mut stock, problem.room));
    }
    Some(layout)
}

pub(super) fn improve(instance: &Instance, start: Packing, goal: u64, effort: &Effort) -> Packing {
    #[cfg(feature = "bin-no-std")]
    if instance.family == crate::instance::Family::Bin {
        return super::parts::improve(instance, start, goal, effort, search);
    }
    if start.cost <= goal || effort.is_spent() {
        return start;
    }
    search(instance, &start, goal, effort)
}

fn search(instance: &Instance, start: &Packing, goal: u64, effort: &Effort) -> Packing {
    match instance.dimension {
        2 => improve_in::<2>(instance, start, goal, effort, flat_walk),
        3 => improve_in::<3>(instance, start, goal, effort, solid_walk),
        _ => improve_in::<MAX_DIMENSION>(instance, start, goal, effort, solid_walk),
    }
}

pub(super) fn fill(
    instance: &Instance,
    knapsack: &Knapsack,
    start: &Packing,
    effort: &Effort,
) -> Packing {
    match instance.dimension {
        2 => fill_in::<2>(instance, knapsack, start, effort, gaps::fill, flat_walk),
        3 => fill_in::<3>(instance, knapsack, start, effort, blocks::fill, solid_walk),
        _ => fill_in::<MAX_DIMENSION>(instance, knapsack, start, effort, blocks::fill, solid_walk),
    }
}

fn fill_in<const D: usize>(
    instance: &Instance,
    knapsack: &Knapsack,
    start: &Packing,
    effort: &Effort,
    fill: Fill<D>,
    walk: fn(&Problem<D>, usize, Rng) -> BoxWalk<D>,
) -> Packing {
    let problem = Problem::<D>::knapsack(instance, knapsack);
    let orders = [Order::Volume, Order::Height, Order::Base].into_iter();
    let built = orders
        .take_while(|_| !effort.is_overdue())
        .filter_map(|order| fill_all(&problem, order, fill));
    let given = problem.costed(problem.to_layout(start));
    let start = built
        .map(|layout| problem.costed(layout))
        .fold(
            given,
            |best, other| {
                if other.cost < best.cost { other } else { best }
            },
        );
    let best = race(start, knapsack.goal, effort, |lane, rng| {
        walk(&problem, lane, rng)
    });
    problem.to_packing(&best.solution)
}

type BoxWalk<'a, const D: usize> = Box<dyn Walk<Layout<D>> + 'a>;

fn improve_in<const D: usize>(
    instance: &Instance,
    start: &Packing,
    goal: u64,
    effort: &Effort,
    walk: fn(&Problem<D>, usize, Rng) -> BoxWalk<D>,
) -> Packing {
    let problem = Problem::<D>::new(instance);
    let start = problem.costed(problem.to_layout(start));
    let best = race(start, goal, effort, |lane, rng| walk(&problem, lane, rng));
    problem.to_packing(&best.solution)
}

/// The skyline suits strips and bins of many rectangles; ruin and recreate suits the rest.
fn flat_walk(problem: &Problem<2>, lane: usize, rng: Rng) -> BoxWalk<'_, 2> {
    let affordable = problem.len().saturating_mul(problem.kinds.len()) <= LONGEST_DECODING;
    let skyline_lanes = match (problem.is_strip, problem.len()) {
        (true, ..=FEW_RECTANGLES) => 3,
        (true, _) => 4,
        (false, count) if count as f64 >= CROWDED_BIN * problem.volume_bound() => 2,
        (false, _) => 0,
    };
    if affordable && lane % 4 < skyline_lanes {
        return Box::new(Anneal::new(problem, rng));
    }
    solid_walk(problem, lane, rng)
}

fn solid_walk<const D: usize>(problem: &Problem<D>, lane: usize, rng: Rng) -> BoxWalk<'_, D> {
    // Weight pushes the last few boxes in. Where many must stay out, it only pushes others out.
    let ages = problem.limit.is_none() || lane % 4 == 3;
    Box::new(Rebuild::new(problem, ages, rng))
}
