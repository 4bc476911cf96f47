//! Boxes in bins and strips of two or more dimensions.

mod blocks;
mod fit_index;
mod problem;
mod spaces;
mod stock;

use crate::instance::Instance;
use crate::packing::Packing;
use problem::{Layout, Problem};
use robust_geometry::MAX_DIMENSION;
use stock::{Order, Stock};

pub(super) fn construct(instance: &Instance) -> Option<Packing> {
    match instance.dimension {
        2 => construct_in::<2>(instance),
        3 => construct_in::<3>(instance),
        _ => construct_in::<MAX_DIMENSION>(instance),
    }
}

fn construct_in<const D: usize>(instance: &Instance) -> Option<Packing> {
    let problem = Problem::<D>::new(instance);
    let order = if problem.is_strip {
        Order::Height
    } else {
        Order::Volume
    };
    let mut stock = Stock::new(&problem, order);
    let mut layout = Layout::new();
    while !stock.is_empty() {
        if problem.is_strip && !layout.is_empty() {
            return None;
        }
        layout.push(blocks::fill(&mut stock, problem.room));
    }
    Some(problem.to_packing(&layout))
}
