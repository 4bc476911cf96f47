//! Boxes in bins and strips of two or more dimensions.

mod blocks;
mod fit_index;
mod gaps;
mod problem;
mod skyline;
mod spaces;
mod stock;

use crate::instance::Instance;
use crate::packing::Packing;
use problem::{Layout, Placed, Problem, Sides};
use robust_geometry::MAX_DIMENSION;
use stock::{Order, Stock};

/// A construction this close to the volume bound is not tried again in another order.
const DENSE: f64 = 1.015;
/// Nor is one of bins with more kinds than this, where another order gains little.
const MANY_KINDS: usize = 2048;

/// Fills one bin from a stock.
type Fill<const D: usize> = fn(&mut Stock<D>, Sides<D>) -> Vec<Placed<D>>;

pub(super) fn construct(instance: &Instance) -> Option<Packing> {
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
    while !stock.is_empty() {
        if problem.is_strip && !layout.is_empty() {
            return None;
        }
        layout.push(fill(&mut stock, problem.room));
    }
    Some(layout)
}
