//! The revised simplex method on a dense inverse. It needs no other crate and rounds alike on every
//! platform, which suits the small programs of a repack. Nothing that it says is trusted unchecked.

use super::master::Master;
use super::{ONE, Pattern};
use crate::budget::Budget;
use alloc::{vec, vec::Vec};

/// Smaller reduced costs and entries count as zero.
const TOLERANCE: f64 = 1e-9;
/// A solution that takes this many pivots for each row is taken to be cycling.
const MOST_PIVOTS: usize = 200;

pub(super) struct Dense {
    /// The largest demand: amounts are fractions of it.
    scale: f64,
    patterns: Vec<Pattern>,
    /// The pattern of each basic variable; `None` for a surplus.
    basis: Vec<Option<Pattern>>,
    amounts: Vec<f64>,
    /// Of the basis, row after row.
    inverse: Vec<f64>,
    duals: Vec<f64>,
    prices: Vec<u64>,
}

impl Dense {
    /// Starts with every item alone.
    pub(super) fn new(demands: &[u128]) -> Self {
        let (rows, scale) = (
            demands.len(),
            demands.iter().copied().fold(1, u128::max) as f64,
        );
        Dense {
            scale,
            patterns: Vec::new(),
            basis: (0..rows as u32).map(|row| Some(vec![(row, 1)])).collect(),
            amounts: demands
                .iter()
                .map(|&demand| demand as f64 / scale)
                .collect(),
            inverse: (0..rows * rows)
                .map(|entry| f64::from(u8::from(entry % (rows + 1) == 0)))
                .collect(),
            duals: vec![1.0; rows],
            prices: Vec::new(),
        }
    }

    /// The variable of the most negative reduced cost, with that cost: a pattern, or a row's surplus.
    fn entering(&self) -> Option<(f64, Result<Pattern, u32>)> {
        let worth = |pattern: &Pattern| {
            pattern
                .iter()
                .map(|&(row, n)| self.duals[row as usize] * f64::from(n))
                .sum::<f64>()
        };
        let listed = self
            .patterns
            .iter()
            .map(|pattern| (1.0 - worth(pattern), pattern));
        let listed = listed
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(cost, pattern)| (cost, Ok(pattern.clone())));
        let by_row = self
            .duals
            .iter()
            .zip(0..)
            .map(|(&dual, row)| (dual.min(1.0 - dual), dual, row));
        let by_row = by_row.min_by(|a, b| a.0.total_cmp(&b.0));
        let by_row = by_row.map(|(cost, dual, row)| {
            (
                cost,
                if dual < 0.0 {
                    Err(row)
                } else {
                    Ok(vec![(row, 1)])
                },
            )
        });
        listed
            .into_iter()
            .chain(by_row)
            .filter(|(cost, _)| *cost < -TOLERANCE)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn pivot(&mut self, reduced_cost: f64, column: Result<Pattern, u32>) -> Option<()> {
        let rows = self.basis.len();
        let image = |row: &[f64]| match &column {
            Ok(pattern) => pattern
                .iter()
                .map(|&(entry, n)| row[entry as usize] * f64::from(n))
                .sum(),
            Err(surplus) => -row[*surplus as usize],
        };
        let direction: Vec<f64> = self.inverse.chunks(rows).map(image).collect();
        // Among equal ratios, the largest entry loses least to rounding.
        let ratio = |row: usize| self.amounts[row] / direction[row];
        let blocking = (0..rows).filter(|&row| direction[row] > TOLERANCE);
        let leaving = blocking.min_by(|&a, &b| {
            ratio(a)
                .total_cmp(&ratio(b))
                .then(direction[b].total_cmp(&direction[a]))
        })?;
        let step = ratio(leaving);
        let pivot_row: Vec<f64> = self.inverse[leaving * rows..][..rows]
            .iter()
            .map(|entry| entry / direction[leaving])
            .collect();
        let add = |row: &mut [f64], factor: f64| {
            row.iter_mut()
                .zip(&pivot_row)
                .for_each(|(entry, pivot)| *entry += factor * pivot)
        };
        for ((row, amount), &factor) in self
            .inverse
            .chunks_mut(rows)
            .zip(&mut self.amounts)
            .zip(&direction)
        {
            if factor != 0.0 {
                add(row, -factor);
                *amount = (*amount - factor * step).max(0.0);
            }
        }
        add(&mut self.duals, reduced_cost);
        self.inverse[leaving * rows..][..rows].copy_from_slice(&pivot_row);
        (self.amounts[leaving], self.basis[leaving]) = (step, column.ok());
        Some(())
    }

    fn columns(&self) -> impl Iterator<Item = (&Pattern, f64)> {
        let basic = self.basis.iter().zip(&self.amounts);
        basic.filter_map(|(pattern, amount)| Some((pattern.as_ref()?, amount * self.scale)))
    }
}

impl Master for Dense {
    fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    fn prices(&self) -> &[u64] {
        &self.prices
    }

    fn value(&self) -> f64 {
        self.columns().map(|(_, amount)| amount).sum()
    }

    fn solve(&mut self, patterns: Vec<Pattern>, budget: &mut Budget) -> Option<()> {
        self.patterns.extend(patterns);
        let (rows, entries) = (
            self.basis.len(),
            self.patterns.iter().map(Vec::len).sum::<usize>(),
        );
        for _ in 0..MOST_PIVOTS * rows {
            budget.spend(rows * rows + 2 * entries + 100);
            let Some((reduced_cost, column)) = self.entering() else {
                self.prices = self
                    .duals
                    .iter()
                    .map(|dual| (dual.clamp(0.0, 1.0) * ONE as f64) as u64)
                    .collect();
                return Some(());
            };
            self.pivot(reduced_cost, column)
                .filter(|()| !budget.is_late())?;
        }
        None
    }

    fn primal(&self, _budget: &mut Budget) -> Option<Vec<(Pattern, f64)>> {
        let used = self.columns().filter(|&(_, amount)| amount > 1e-7);
        Some(
            used.map(|(pattern, amount)| (pattern.clone(), amount))
                .collect(),
        )
    }
}
