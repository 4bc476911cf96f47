//! The simplex method in integers: slow, but no rounding error can stop it.

use super::{Certificate, ONE, Pattern, Pricing, Program, Relaxation, Stop, pivot, worth};
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// The work of updating one entry of the inverse.
const ENTRY_WORK: usize = 300;

/// A feasible basis `B`. Row `i` of `table` is `[B⁻¹·demands, B⁻¹]` times `determinant`.
struct Basis {
    /// The pattern of each basic variable; `None` for a surplus.
    columns: Vec<Option<Pattern>>,
    table: Vec<Vec<BigInt>>,
    determinant: BigInt,
}

impl Program {
    /// Like [`solve`](Self::solve), but it ends only by converging or when the budget is spent,
    /// provided that the pricing's ceiling is within half the tolerance of its best pattern.
    ///
    /// Each pivot enters a column of negative reduced cost, and the lexicographic rule lets no basis
    /// recur. Amounts are the exact ones rounded up to integers, so they cover the demands.
    pub(crate) fn solve_exactly(
        &self,
        pricing: &mut impl Pricing,
        budget: &mut Budget,
    ) -> Relaxation {
        let rows = self.demands.len();
        let mut relaxation = Relaxation {
            columns: Vec::new(),
            certificate: None,
            stop: Stop::Spent,
        };
        if !budget.spend(rows * rows * ENTRY_WORK) {
            return relaxation;
        }
        let mut basis = Basis::of_single_items(&self.demands);
        let mut bound = 0.0;
        while budget.spend(rows * rows * ENTRY_WORK) {
            let duals = basis.duals();
            if let Some(row) = duals[1..].iter().position(Signed::is_negative) {
                basis.enter(None, &[(row, -1)]);
                continue;
            }
            let scaled = |dual: &BigInt| (dual * ONE / &basis.determinant).to_u64();
            let price = |dual| scaled(dual).map_or(2 * ONE, |price| price.min(2 * ONE));
            let prices: Vec<u64> = duals[1..].iter().map(price).collect();
            let offer = pricing.price(&prices, budget);
            let Some(ceiling) = offer.ceiling else { break };
            let entering = offer.patterns.into_iter().find(|p| worth(p, &prices) > ONE);
            let certificate = Certificate {
                prices,
                ceiling: ceiling.max(1),
            };
            if certificate.value(&self.demands) > bound {
                bound = certificate.value(&self.demands);
                relaxation.certificate = Some(certificate);
            }
            let value = (&duals[0] * ONE / &basis.determinant).to_f64();
            if value
                .is_some_and(|value| (value + 1.0) / ONE as f64 <= bound * (1.0 + self.tolerance))
            {
                relaxation.stop = Stop::Converged;
                break;
            }
            let Some(pattern) = entering else {
                relaxation.stop = Stop::Stalled;
                break;
            };
            let entries: Vec<_> = pattern
                .iter()
                .map(|&(row, n)| (row as usize, n.into()))
                .collect();
            basis.enter(Some(pattern), &entries);
        }
        relaxation.columns = basis.into_columns();
        relaxation
    }
}

impl Basis {
    fn of_single_items(demands: &[u128]) -> Self {
        let rows = demands.len();
        let row = |(row, &demand): (usize, &u128)| {
            let mut entries = vec![BigInt::ZERO; rows + 1];
            (entries[0], entries[row + 1]) = (demand.into(), 1.into());
            entries
        };
        Basis {
            columns: (0..rows as u32).map(|row| Some(vec![(row, 1)])).collect(),
            table: demands.iter().enumerate().map(row).collect(),
            determinant: 1.into(),
        }
    }

    /// The objective and then each row's dual, times the determinant.
    fn duals(&self) -> Vec<BigInt> {
        let mut sums = vec![BigInt::ZERO; self.table.len() + 1];
        for (row, _) in self
            .table
            .iter()
            .zip(&self.columns)
            .filter(|(_, column)| column.is_some())
        {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, entry)| *sum += entry);
        }
        sums
    }

    /// Pivots a column in.
    fn enter(&mut self, column: Option<Pattern>, entries: &[(usize, i64)]) {
        let image = |row: &Vec<BigInt>| entries.iter().map(|&(j, a)| &row[j + 1] * a).sum();
        let direction: Vec<BigInt> = self.table.iter().map(image).collect();
        let ratios = |&a: &usize, &b: &usize| {
            let left = self.table[a].iter().map(|entry| entry * &direction[b]);
            left.cmp(self.table[b].iter().map(|entry| entry * &direction[a]))
        };
        let blocking = (0..direction.len()).filter(|&row| direction[row].is_positive());
        // The objective is never negative, so an improving direction is always blocked.
        let Some(leaving) = blocking.min_by(ratios) else {
            return;
        };
        pivot(&mut self.table, &mut self.determinant, &direction, leaving);
        self.columns[leaving] = column;
    }

    fn into_columns(self) -> Vec<(Pattern, f64)> {
        let used = |(column, row): (Option<Pattern>, Vec<BigInt>)| {
            let amount: BigInt = (&row[0] + &self.determinant - 1) / &self.determinant;
            let amount = amount.to_u128().filter(|&amount| amount > 0)?;
            let nearest = amount as f64;
            Some((
                column?,
                if (nearest as u128) < amount {
                    nearest.next_up()
                } else {
                    nearest
                },
            ))
        };
        self.columns
            .into_iter()
            .zip(self.table)
            .filter_map(used)
            .collect()
    }
}
