//! Hypercubes: the scheme of Bansal, Correa, Kenyon and Sviridenko for bins, and its analogue for
//! strips after Harren.

mod arrange;
mod assemble;
#[cfg(feature = "bin-no-std")]
pub(crate) mod corners;
mod cover;
mod patterns;
mod pile;
mod split;

use crate::budget::Budget;
use crate::grouping::{Groups, Piece};
use crate::guillotine::{Guillotine, Stock};
use crate::lp::PriceList;
use crate::lp::{ONE, Pattern, Program, Stop};
use crate::run::{Run, within};
use crate::{Bound, Instance, Rotation};
use alloc::vec::Vec;
use assemble::Assembly;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;
use patterns::CubePricing;
use pile::Pile;
use robust_geometry::Sides;
use split::Split;

/// One exact search may use one of this many parts of the budget. After a rough split it cannot
/// finish the scheme, only tighten the lower bound.
const PROPER_PARTS: usize = 2;
const ROUGH_PARTS: usize = 64;

/// Whether the container and all items are cubes.
pub(crate) fn all_cubes(instance: &Instance) -> bool {
    let cube = |sides: &[u64]| sides.iter().all(|&side| side == sides[0]);
    !instance.is_vector()
        && cube(&instance.capacity)
        && instance.sizes.chunks(instance.dimension).all(cube)
}

fn decreasing(instance: &Instance) -> Vec<u32> {
    let mut order: Vec<u32> = (0..instance.len() as u32).collect();
    order.sort_by_cached_key(|&item| core::cmp::Reverse(instance.size(item as usize)[0]));
    order
}

/// The scheme, for a bin or base of two or more dimensions.
pub(crate) fn scheme(instance: &Instance, epsilon: f64, budget: &mut Budget) -> Run {
    let order = decreasing(instance);
    let split = Split::new(instance, &order, epsilon);
    let piece = |&item: &u32| {
        let length = instance.size(item as usize)[0];
        Piece {
            length,
            weight: if instance.is_strip() { length } else { 1 },
            item,
        }
    };
    let groups = Groups::linear(split.large.iter().map(piece).collect(), split.groups);
    let (program, mut pricing, grids) =
        program(instance, &groups, epsilon / 8.0, split.proper, budget);
    let relaxation = program.solve(&mut pricing, budget);
    let rounded = relaxation
        .certificate
        .as_ref()
        .map_or(0.0, |found| found.value(&groups.demands));

    let mut assembly = Assembly::new(instance, &groups, split.small);
    let stranded = grids.into_iter().map(|grid| (grid, f64::INFINITY));
    let mut columns = relaxation.columns.into_iter().chain(stranded);
    let placed = columns.try_for_each(|(pattern, amount)| {
        assembly.add(
            pricing.greedy.layout(&pattern),
            amount.ceil() as u64,
            budget,
        )
    });
    let Assembly {
        mut packing,
        small,
        patterns,
        ..
    } = assembly;

    let rows = groups.sizes.len();
    let unit = instance.tallest().max(1) as f64;
    // The solver is not trusted: the large cubes must really cost what its certificate allows.
    let of_large = Bound::new(1.0 + program.tolerance, rows as f64 * unit);
    let solved = relaxation.stop == Stop::Converged
        && patterns <= rows
        && within(packing.cost as f64, of_large, rounded);
    let placed = placed
        .and_then(|()| small.finish(instance, &mut packing))
        .and_then(|()| Pile::new(instance, split.medium).finish(instance, &mut packing));
    let pieces = split
        .large
        .iter()
        .map(piece)
        .map(|piece| (piece.length, piece.weight));
    Run {
        packing: placed.map(|()| packing),
        lower_bound: PriceList::new(&groups.sizes, relaxation.certificate).lower_bound(pieces),
        target: Bound::new(1.0 + epsilon, (rows + 2) as f64 * unit),
        finished: split.proper && !groups.coarse && solved && placed.is_some() && !budget.is_late(),
    }
}

/// The LP over the groups and its pricing, and the grid of each size alone.
fn program<'a>(
    instance: &'a Instance,
    groups: &'a Groups,
    tolerance: f64,
    proper: bool,
    budget: &mut Budget,
) -> (Program, CubePricing<'a>, Vec<Pattern>) {
    let capacity = &instance.capacity;
    let stock = |&side: &u64| Stock {
        size: Sides::from_elem(side, capacity.len()),
        rotation: Rotation::Fixed,
        count: usize::MAX,
    };
    let mut greedy = Guillotine::new(capacity, groups.sizes.iter().map(stock).collect());
    let rows: Vec<u32> = (0..groups.sizes.len() as u32).collect();
    let mut filled =
        |order: &[u32], budget: &mut Budget| greedy.remember(greedy.fill(order, budget));
    let grids: Vec<Pattern> = rows
        .chunks(1)
        .map(|row| filled(row, &mut Budget::unlimited()))
        .collect();
    let mixed = (0..rows.len()).map(|first| filled(&rows[first..], budget));
    let share = |&side: &u64| {
        ((side as f64 / capacity[0] as f64).powi(capacity.len() as i32) * ONE as f64) as u64
    };
    let program = Program {
        demands: groups.demands.clone(),
        seeds: grids.iter().cloned().chain(mixed).collect(),
        guess: groups.sizes.iter().map(share).collect(),
        tolerance,
        integral: false,
    };
    let parts = if proper { PROPER_PARTS } else { ROUGH_PARTS };
    (
        program,
        CubePricing::new(greedy, &groups.sizes, tolerance, parts),
        grids,
    )
}
