//! The product rule: with one dual feasible function on each axis, what fitted still fits.

use super::shapes::{Kind, Shapes};
use super::{Dff, SHARE_BITS, saturate, times};
use crate::budget::Budget;
use crate::grouping::{Groups, Piece};
use crate::lp::{Knapsack, PriceList};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// The most functions for one axis.
const MAX_FUNCTIONS: usize = 200;

/// The most entries in the tables of one axis.
const MAX_ENTRIES: usize = 1 << 23;

/// The work of evaluating a function once, and of multiplying in one look-up.
const SHARE_WORK: usize = 30;
const LOOKUP_WORK: usize = 4;

/// The LP of an axis has this many rows, ignores lengths below this part of the axis, and is solved
/// to this tolerance.
const DUAL_ROWS: usize = 100;
const DUAL_PARTS: u64 = 32;
const DUAL_TOLERANCE: f64 = 0.002;

/// Totals keep this many fractional bits, which leaves room for 2^32 heights of 2^64.
const TOTAL_BITS: u32 = 31;

pub(super) struct Product<'a> {
    shapes: &'a Shapes,
    /// The share of each length, by axis and function.
    tables: Vec<Vec<Vec<u64>>>,
}

impl<'a> Product<'a> {
    pub(super) fn new(shapes: &'a Shapes, with_duals: bool, budget: &mut Budget) -> Self {
        let axes = shapes.capacity.len();
        let mut tables = Vec::new();
        for (axis, (lengths, &capacity)) in shapes.lengths.iter().zip(&shapes.capacity).enumerate()
        {
            let duals =
                with_duals.then(|| budget.share(2 * axes, |budget| duals(shapes, axis, budget)));
            let each = axes * (lengths.len() * SHARE_WORK + 2 * shapes.poses.len() * LOOKUP_WORK);
            let affordable = (budget.work_left() / each as u64).min(MAX_FUNCTIONS as u64) as usize;
            let family = Dff::family(
                lengths,
                capacity,
                affordable.min(MAX_ENTRIES / lengths.len()),
            );
            let mut table: Vec<Vec<u64>> = Vec::new();
            for function in duals.into_iter().chain(family) {
                if !budget.spend(lengths.len() * SHARE_WORK) && !table.is_empty() {
                    break;
                }
                table.push(
                    lengths
                        .iter()
                        .map(|&length| function.share(length, capacity))
                        .collect(),
                );
            }
            tables.push(table);
        }
        Product { shapes, tables }
    }

    /// The best bound found. Each function in turn starts on all axes, and the other axes are then
    /// improved one at a time; with two axes that tries every pair.
    pub(super) fn best(&self, enough: u64, budget: &mut Budget) -> u64 {
        let axes = self.tables.len();
        let functions = self.tables.iter().map(Vec::len).fold(0, usize::max);
        let diagonal = |function: usize| {
            self.tables
                .iter()
                .map(|table| function % table.len())
                .collect()
        };
        let mut starts: Vec<(u128, Vec<usize>)> = (0..functions)
            .map(diagonal)
            .map_while(|choice: Vec<usize>| Some((self.total(&choice, budget)?, choice)))
            .collect();
        starts.sort_by_key(|start| Reverse(start.0));
        let mut best = starts.first().map_or(0, |start| whole(start.0));
        for (mut total, mut choice) in starts {
            for axis in (1..axes).chain((axes > 2).then_some(0)) {
                let mut trial = choice.clone();
                for function in 0..self.tables[axis].len() {
                    trial[axis] = function;
                    match self.total(&trial, budget).filter(|_| best < enough) {
                        Some(more) if more > total => (total, choice[axis]) = (more, function),
                        Some(_) => {}
                        None => return best,
                    }
                    best = best.max(whole(total));
                }
            }
        }
        best
    }

    /// The transformed volume, rounded down; `None` once the budget is spent.
    fn total(&self, choice: &[usize], budget: &mut Budget) -> Option<u128> {
        let shapes = self.shapes;
        if !budget.spend(shapes.poses.len() * LOOKUP_WORK + 50) {
            return None;
        }
        let tables: Vec<&[u64]> = self
            .tables
            .iter()
            .zip(choice)
            .map(|(table, &function)| &table[function][..])
            .collect();
        let volume = |pose: usize| {
            let shares = shapes
                .pose(pose)
                .iter()
                .zip(&tables)
                .map(|(&length, table)| table[length as usize]);
            u128::from(shares.fold(1 << SHARE_BITS, times)) * u128::from(shapes.heights[pose])
        };
        let weight = |kind: &Kind| {
            let volumes = kind.poses.clone().map(volume);
            let each = if shapes.symmetric {
                volumes.sum::<u128>() / kind.poses.len() as u128
            } else {
                volumes.min().unwrap_or(0)
            };
            (each >> (SHARE_BITS - TOTAL_BITS)) * u128::from(kind.count)
        };
        Some(shapes.kinds.iter().map(weight).sum())
    }
}

fn whole(total: u128) -> u64 {
    saturate(total.div_ceil(1 << TOTAL_BITS))
}

/// The function that is best for one axis when the others keep their true lengths.
fn duals(shapes: &Shapes, axis: usize, budget: &mut Budget) -> Dff {
    let capacity = shapes.capacity[axis];
    let mut demands = vec![0.0; shapes.lengths[axis].len()];
    for kind in &shapes.kinds {
        for pose in kind.poses.clone() {
            let lengths = shapes.pose(pose);
            let share = |other: usize| {
                shapes.lengths[other][lengths[other] as usize] as f64
                    / shapes.capacity[other] as f64
            };
            let section: f64 = (0..lengths.len())
                .filter(|&other| other != axis)
                .map(share)
                .product();
            demands[lengths[axis] as usize] +=
                section * shapes.heights[pose] as f64 * kind.count as f64 / kind.poses.len() as f64;
        }
    }
    let unit = demands.iter().copied().fold(0.0, f64::max) / 1e6;
    let piece = |(&length, demand): (&u64, f64)| Piece {
        length,
        weight: (demand / unit) as u64 + 1,
        item: 0,
    };
    let pieces = shapes.lengths[axis].iter().zip(demands).map(piece);
    let groups = Groups::linear(
        pieces
            .filter(|piece| piece.length > capacity / DUAL_PARTS)
            .collect(),
        DUAL_ROWS,
    );
    let mut knapsack = Knapsack::new(&groups.sizes, capacity, DUAL_TOLERANCE / 2.0);
    let program = groups.program(capacity, DUAL_TOLERANCE, budget);
    Dff::Priced(PriceList::new(
        &groups.sizes,
        program.solve(&mut knapsack, budget).certificate,
    ))
}
