//! Round-and-Approx for 2-D bins, with guillotine pricing and harmonic shelves for the remainder.
//!
//! The ratio 1.406 of Bansal and Khan needs near-exact pricing and the algorithm of Jansen and
//! Prädel. Neither can be run, so only the bound of the harmonic shelves is claimed.

use super::fractional::{Block, Column};
use crate::Instance;
use crate::budget::Budget;
use crate::guillotine::{Guillotine, Region, Slot, Stock};
use crate::harmonic::{self, Harmonic};
use crate::lp::{Program, Relaxation};
use crate::run::Run;
use alloc::vec::Vec;
use robust_geometry::Sides;

pub(crate) fn round_and_approx(
    instance: &Instance,
    epsilon: f64,
    seed: u64,
    budget: &mut Budget,
) -> Run {
    let beta = Harmonic::of(instance).ratio(1);
    super::round_and_approx(instance, &solve, beta, seed, budget, |rest, budget| {
        harmonic::bin::scheme(rest, epsilon, budget)
    })
}

fn solve(instance: &Instance, block: &Block, budget: &mut Budget) -> (Relaxation, Vec<Vec<u64>>) {
    let stock = |items: &Vec<u32>| Stock {
        size: Sides::from_slice(instance.size(items[0] as usize)),
        rotation: instance.rotations[items[0] as usize],
        count: items.len(),
    };
    let mut pricing = Guillotine::new(&instance.capacity, block.rows.iter().map(stock).collect());
    let program = Program {
        demands: block.rows.iter().map(|items| items.len() as u128).collect(),
        seeds: block
            .seeds
            .iter()
            .map(|seed| pricing.remember(slots(seed, instance.dimension)))
            .collect(),
        ..Program::default()
    };
    let relaxation = program.solve(&mut pricing, budget);
    let numbers = |slot: &Slot| [&slot.region.at[..], &slot.region.size[..]].concat();
    let layouts = relaxation
        .columns
        .iter()
        .map(|(pattern, _)| pricing.layout(pattern).iter().flat_map(numbers).collect())
        .collect();
    (relaxation, layouts)
}

fn slots(column: &Column, dimension: usize) -> Vec<Slot> {
    let rows = column
        .pattern
        .iter()
        .flat_map(|&(row, copies)| (0..copies).map(move |_| row));
    let slot = |(row, place): (u32, &[u64])| {
        let (at, size) = place.split_at(dimension);
        Slot {
            row,
            region: Region {
                at: at.into(),
                size: size.into(),
            },
        }
    };
    rows.zip(column.layout.chunks(2 * dimension))
        .map(slot)
        .collect()
}
