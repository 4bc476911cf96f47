//! Pricing in one dimension: the unbounded knapsack, for any capacity.

use super::{ONE, Offer, Pattern, Pricing, pattern_of, worth};
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The longest table. Past it the accuracy falls short of what was asked; the ceiling still holds.
pub(crate) const MAX_TABLE: u64 = 1 << 20;

/// Before the full table, those that are this many times shorter are tried.
const SHORTER_TABLES: [u64; 2] = [64, 8];
/// No table is shortened below this, which takes no time to speak of.
const SHORTEST_TABLE: u64 = 4096;

/// The most patterns offered in one round.
const OFFERS: usize = 12;

/// Patterns are multisets of `sizes` that total at most `capacity`.
pub(crate) struct Knapsack<'a> {
    sizes: &'a [u64],
    capacity: u64,
    /// The most copies in one pattern.
    copies: u64,
    /// How many steps the greatest conceivable worth is divided into.
    resolution: u64,
}

/// The length of table that gives this accuracy. The best pattern has half of the greatest conceivable
/// worth, and each copy loses under a step.
pub(crate) fn resolution(copies: u64, accuracy: f64) -> u64 {
    (4.0 * copies as f64 / accuracy).ceil() as u64
}

impl<'a> Knapsack<'a> {
    /// The ceiling will exceed the best pattern offered by at most the fraction `accuracy`, or else by
    /// less than that pattern exceeds a bin's price.
    /// Every size must exceed `capacity / 2^24`.
    pub(crate) fn new(sizes: &'a [u64], capacity: u64, accuracy: f64) -> Self {
        let copies = sizes.iter().map(|size| capacity / size).fold(1, u64::max);
        let resolution = resolution(copies, accuracy).min(MAX_TABLE);
        Knapsack {
            sizes,
            capacity,
            copies,
            resolution,
        }
    }

    /// The rows that no smaller size matches in price.
    fn undominated(&self, prices: &[u64]) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..prices.len()).collect();
        rows.sort_unstable_by_key(|&row| (self.sizes[row], Reverse(prices[row]), row));
        let mut best = 0;
        rows.retain(|&row| {
            let dearer = prices[row] > best;
            best = best.max(prices[row]);
            dearer
        });
        rows
    }

    /// Exact: the greatest worth for each amount of room.
    fn by_room(&self, rows: &[usize], prices: &[u64]) -> Offer {
        let mut table = vec![0; self.capacity as usize + 1];
        for &row in rows {
            let size = self.sizes[row] as usize;
            for room in size..table.len() {
                table[room] = table[room].max(table[room - size] + prices[row]);
            }
        }
        let last_of = |room: usize| {
            rows.iter().rev().copied().find(|&row| {
                let rest = room.checked_sub(self.sizes[row] as usize);
                rest.is_some_and(|rest| table[rest] + prices[row] == table[room])
            })
        };
        let complete = |first: usize| {
            let mut room = (self.capacity - self.sizes[first]) as usize;
            let rest = core::iter::from_fn(|| {
                last_of(room).inspect(|&row| room -= self.sizes[row] as usize)
            });
            pattern_of(rest.chain([first]).map(|row| row as u32))
        };
        let value = |row: usize| prices[row] + table[(self.capacity - self.sizes[row]) as usize];
        Offer {
            patterns: best_of(rows, value, complete),
            ceiling: table.last().copied(),
        }
    }

    /// Approximate: the least room for each worth, with prices rounded down to whole steps.
    fn by_worth(&self, rows: &[usize], prices: &[u64], resolution: u64) -> Offer {
        let filled = |&row: &usize| {
            u128::from(prices[row]) * u128::from(self.capacity) / u128::from(self.sizes[row])
        };
        let conceivable = rows.iter().map(filled).fold(1, u128::max) as u64;
        let step = (conceivable / resolution).max(1);
        let steps = |row: usize| (prices[row] / step) as usize;
        // table[w] is the most room left by a pattern worth at least w steps.
        let mut table = vec![None; (conceivable / step) as usize + 1];
        table[0] = Some(self.capacity);
        let after = |table: &[Option<u64>], worth: usize, row: usize| {
            table[worth.saturating_sub(steps(row))]?.checked_sub(self.sizes[row])
        };
        let rows: Vec<usize> = rows.iter().copied().filter(|&row| steps(row) > 0).collect();
        for &row in &rows {
            for worth in 1..table.len() {
                table[worth] = table[worth].max(after(&table, worth, row));
            }
        }
        let beside = |size: u64| table.partition_point(|&room| room >= Some(size)) - 1;
        let complete = |first: usize| {
            let mut worth = beside(self.sizes[first]);
            let rest = core::iter::from_fn(|| {
                let reaches =
                    |&&row: &&usize| worth > 0 && after(&table, worth, row) == table[worth];
                let row = *rows.iter().rev().find(reaches)?;
                worth = worth.saturating_sub(steps(row));
                Some(row)
            });
            pattern_of(rest.chain([first]).map(|row| row as u32))
        };
        Offer {
            patterns: best_of(
                &rows,
                |row| (steps(row) + beside(self.sizes[row])) as u64,
                complete,
            ),
            ceiling: Some(beside(0) as u64 * step + self.copies * (step - 1)),
        }
    }
}

/// The best patterns among those that complete each single row.
fn best_of(
    rows: &[usize],
    value: impl Fn(usize) -> u64,
    complete: impl Fn(usize) -> Pattern,
) -> Vec<Pattern> {
    let mut rows = rows.to_vec();
    rows.sort_by_cached_key(|&row| Reverse((value(row), row)));
    let mut patterns: Vec<Pattern> = Vec::new();
    for row in rows {
        let holds = |pattern: &Pattern| pattern.iter().any(|&(held, _)| held as usize == row);
        if patterns.len() < OFFERS && !patterns.iter().any(holds) {
            patterns.push(complete(row));
        }
    }
    patterns
}

impl Pricing for Knapsack<'_> {
    fn price(&mut self, prices: &[u64], budget: &mut Budget) -> Offer {
        let rows = self.undominated(prices);
        let shorter = SHORTER_TABLES
            .map(|times| self.resolution / times)
            .into_iter();
        let mut offer = Offer::default();
        for length in shorter
            .filter(|&length| length >= SHORTEST_TABLE)
            .chain([self.resolution])
        {
            let work = 2 * (rows.len() + 1) * self.capacity.min(length) as usize;
            if !budget.spend(work + 50 * prices.len()) {
                break;
            }
            offer = if self.capacity <= length {
                self.by_room(&rows, prices)
            } else {
                self.by_worth(&rows, prices, length)
            };
            offer
                .patterns
                .sort_by_key(|pattern| Reverse(worth(pattern, prices)));
            let best = offer.patterns.first().map_or(0, |best| worth(best, prices));
            if self.capacity <= length
                || offer
                    .ceiling
                    .is_some_and(|ceiling| ceiling + ONE < 2 * best)
            {
                break;
            }
        }
        offer
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn brute_force(sizes: &[u64], prices: &[u64], room: u64) -> u64 {
        let fitting = (0..sizes.len()).filter(|&row| sizes[row] <= room);
        let with = |row: usize| {
            prices[row] + brute_force(&sizes[row..], &prices[row..], room - sizes[row])
        };
        fitting.map(with).fold(0, u64::max)
    }

    #[test]
    fn the_ceiling_holds_and_the_best_offer_is_near_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..600 {
            let capacity = [97, 1_000_003, u64::MAX][case % 3];
            let sizes: Vec<u64> = (0..7)
                .map(|_| rng.u64(capacity / 9..=capacity / (1 + case as u64 % 4)))
                .collect();
            let prices: Vec<u64> = sizes
                .iter()
                .map(|_| rng.u64(..=ONE) >> rng.u32(..4))
                .collect();
            let accuracy = [0.01, 0.0005][case % 2];
            let offer =
                Knapsack::new(&sizes, capacity, accuracy).price(&prices, &mut Budget::unlimited());
            let ceiling = offer.ceiling.unwrap();
            assert!(ceiling >= brute_force(&sizes, &prices, capacity));
            let best = worth(&offer.patterns[0], &prices);
            assert!(ceiling as f64 <= (1.0 + accuracy) * best as f64 || ceiling + ONE < 2 * best);
            for pattern in offer.patterns {
                let load = pattern
                    .iter()
                    .map(|&(row, n)| u128::from(sizes[row as usize]) * u128::from(n));
                assert!(load.sum::<u128>() <= capacity.into());
            }
        }
    }
}
