//! The configuration LP of vectors, priced by a knapsack with one constraint for each resource.

use super::{MARGIN, ONE, Offer, Pattern, Pricing, Program, Relaxation, pattern_of, worth};
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// How many greedy patterns are offered in a round.
const GREEDY_STARTS: usize = 10;

/// The work after which branching is content with any improving pattern.
const PATIENCE: u64 = 300_000;

/// The largest table, in entries, for exact pricing in one dimension.
const MAX_TABLE: u64 = 1 << 23;

/// Branching goes no deeper than this many distinct vectors in a pattern.
const MAX_DEPTH: usize = 256;

/// Rounds of shifting the surrogate constraint towards the resources that bind.
const SURROGATE_ROUNDS: usize = 6;

/// Distinct vectors with their counts. No pattern holds more copies than there are.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<'a> {
    /// `capacity.len()` entries for each row.
    pub(crate) sizes: &'a [u64],
    /// Positive.
    pub(crate) counts: &'a [u32],
    pub(crate) capacity: &'a [u64],
}

impl Vectors<'_> {
    /// Solves the LP to within `tolerance`, or until its bound in whole bins cannot rise.
    pub(crate) fn relax(
        mut self,
        seeds: Vec<Pattern>,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Relaxation {
        let rows = 0..self.counts.len();
        let load = |axis| {
            rows.clone()
                .map(|row| self.share(row, axis) * f64::from(self.counts[row]))
                .sum::<f64>()
        };
        let loads = (0..self.capacity.len()).map(|axis| (load(axis), axis));
        let scarcest = loads
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |most| most.1);
        let program = Program {
            demands: self.counts.iter().map(|&count| count.into()).collect(),
            seeds,
            guess: rows
                .map(|row| (self.share(row, scarcest) * ONE as f64) as u64)
                .collect(),
            tolerance,
            integral: true,
        };
        program.solve(&mut self, budget)
    }

    fn size(&self, row: usize) -> &[u64] {
        &self.sizes[row * self.capacity.len()..][..self.capacity.len()]
    }

    fn share(&self, row: usize, axis: usize) -> f64 {
        self.size(row)[axis] as f64 / self.capacity[axis] as f64
    }

    fn fits(&self, row: usize, room: &[u64]) -> bool {
        self.size(row)
            .iter()
            .zip(room)
            .all(|(size, room)| size <= room)
    }

    /// How many copies of a row there are and fit.
    fn copies(&self, row: usize, room: &[u64]) -> u32 {
        if self.counts[row] == 1 {
            return self.fits(row, room).into();
        }
        let fitting = room
            .iter()
            .zip(self.size(row))
            .filter_map(|(room, &size)| room.checked_div(size));
        fitting.fold(self.counts[row].into(), u64::min) as u32
    }

    fn take(&self, row: usize, copies: u32, room: &mut [u64]) {
        for (room, size) in room.iter_mut().zip(self.size(row)) {
            *room -= size * u64::from(copies);
        }
    }

    /// The pattern that takes all it can of `first`, and then of the others in order.
    fn greedy(&self, first: usize, order: &[Candidate]) -> Pattern {
        let mut room = self.capacity.to_vec();
        let others = order
            .iter()
            .map(|other| other.row)
            .filter(|&row| row != first);
        let mut pattern = Pattern::new();
        for row in core::iter::once(first).chain(others) {
            if self.fits(row, &room) {
                let copies = self.copies(row, &room);
                self.take(row, copies, &mut room);
                pattern.push((row as u32, copies));
            }
        }
        pattern.sort_unstable();
        pattern
    }

    /// The priced rows, densest first, under the constraint that adds up the resources in the
    /// proportions `mix`. Weights are rounded down, so every pattern weighs at most [`ONE`].
    fn candidates(&self, prices: &[u64], mix: &[f64]) -> Vec<Candidate> {
        let total: f64 = mix.iter().sum::<f64>() * (1.0 + 1e-9);
        let rate = |(part, &capacity): (&f64, &u64)| {
            (u128::from((part / total * ONE as f64) as u64) << 64) / u128::from(capacity)
        };
        let rates: Vec<u128> = mix.iter().zip(self.capacity).map(rate).collect();
        let candidate = |row: usize| {
            let weight: u128 = rates
                .iter()
                .zip(self.size(row))
                .map(|(rate, &size)| rate * u128::from(size))
                .sum();
            Candidate {
                row,
                price: prices[row],
                weight: (weight >> 64) as u64,
                copies: self.copies(row, self.capacity),
            }
        };
        let mut order: Vec<_> = (0..prices.len())
            .filter(|&row| prices[row] > 0)
            .map(candidate)
            .collect();
        order.sort_by(|a, b| (b.price * a.weight).cmp(&(a.price * b.weight)));
        order
    }

    /// The candidates under the mix of resources that gave the tightest fractional bound.
    fn surrogate(&self, prices: &[u64]) -> Vec<Candidate> {
        let axes = self.capacity.len();
        let mut mix = vec![1.0; axes];
        let mut order = self.candidates(prices, &mix);
        let mut best = order.clone();
        for round in (0..SURROGATE_ROUNDS).filter(|_| axes > 1) {
            let mut room = ONE as f64;
            let mut loads = vec![0.0; axes];
            for candidate in &order {
                let copies = f64::from(candidate.copies).min(room / candidate.weight.max(1) as f64);
                room -= copies * candidate.weight as f64;
                for (axis, load) in loads.iter_mut().enumerate() {
                    *load += copies * self.share(candidate.row, axis);
                }
            }
            for (part, load) in mix.iter_mut().zip(loads) {
                *part *= 1.0 + (load - 1.0).clamp(-0.9, 2.0) / (1.0 + round as f64 / 2.0);
            }
            order = self.candidates(prices, &mix);
            if fractional_bound(&order, ONE) < fractional_bound(&best, ONE) {
                best.clone_from(&order);
            }
        }
        best
    }

    /// The best pattern in one dimension by dynamic programming, if the table is small enough.
    fn tabulate(&self, order: &[Candidate], budget: &mut Budget) -> Option<Pattern> {
        let &[capacity] = self.capacity else {
            return None;
        };
        let mut lots = Vec::new();
        for candidate in order {
            // Lots of 1, 2, 4, … copies and a remainder add up to any number of copies.
            let (mut left, mut lot) = (u64::from(candidate.copies), 1);
            while left > 0 {
                lots.push((candidate, lot.min(left)));
                (left, lot) = (left.saturating_sub(lot), 2 * lot);
            }
        }
        let entries = capacity.saturating_mul(lots.len().max(1) as u64);
        if entries > MAX_TABLE || !budget.spend(entries as usize) {
            return None;
        }
        let width = capacity as usize + 1;
        let (mut table, mut taken) = (vec![0; width], vec![false; width * lots.len()]);
        for (&(candidate, lot), taken) in lots.iter().zip(taken.chunks_mut(width)) {
            let size = (self.sizes[candidate.row] * lot) as usize;
            for room in (size..width).rev() {
                let with = table[room - size] + candidate.price * lot;
                taken[room] = with > table[room];
                table[room] = table[room].max(with);
            }
        }
        let (mut room, mut rows) = (width - 1, Vec::new());
        for (&(candidate, lot), taken) in lots.iter().zip(taken.chunks(width)).rev() {
            if taken[room] {
                room -= (self.sizes[candidate.row] * lot) as usize;
                rows.extend((0..lot).map(|_| candidate.row as u32));
            }
        }
        Some(pattern_of(rows))
    }
}

impl Pricing for Vectors<'_> {
    fn price(&mut self, prices: &[u64], budget: &mut Budget) -> Offer {
        if !budget.spend(prices.len() * (self.capacity.len() + 4) * 100) {
            return Offer::default();
        }
        let order = self.surrogate(prices);
        let mut patterns: Vec<Pattern> = Vec::new();
        for first in order.iter().map(|candidate| candidate.row) {
            let holds = |pattern: &Pattern| pattern.iter().any(|&(row, _)| row as usize == first);
            if patterns.len() < GREEDY_STARTS && !patterns.iter().any(holds) {
                patterns.push(self.greedy(first, &order));
            }
        }
        let ceiling = if let Some(best) = self.tabulate(&order, budget) {
            let ceiling = worth(&best, prices);
            patterns.push(best);
            ceiling
        } else {
            budget.share(2, |budget| {
                let mut branching = Branching {
                    vectors: *self,
                    best: patterns
                        .iter()
                        .map(|pattern| worth(pattern, prices))
                        .fold(ONE + MARGIN, u64::max),
                    chosen: Vec::new(),
                    found: &mut patterns,
                    impatient_at: budget.work_left().saturating_sub(PATIENCE),
                    budget,
                };
                let unexplored = branching.explore(&order, self.capacity, ONE, 0);
                unexplored.max(branching.best)
            })
        };
        patterns.sort_by_cached_key(|pattern| Reverse(worth(pattern, prices)));
        Offer {
            patterns,
            ceiling: Some(ceiling),
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    row: usize,
    price: u64,
    /// In the surrogate constraint.
    weight: u64,
    /// How many fit the room that is left.
    copies: u32,
}

/// Dantzig's bound on the worth that fits within `room` of surrogate weight.
fn fractional_bound(order: &[Candidate], mut room: u64) -> u64 {
    let mut bound = 0;
    for candidate in order {
        let weight = candidate.weight * u64::from(candidate.copies);
        if weight > room {
            return bound + candidate.price * room / candidate.weight;
        }
        room -= weight;
        bound += candidate.price * u64::from(candidate.copies);
    }
    bound
}

/// Depth-first branch and bound over patterns.
struct Branching<'a> {
    vectors: Vectors<'a>,
    /// Only patterns worth more than this are of interest.
    best: u64,
    chosen: Pattern,
    found: &'a mut Vec<Pattern>,
    budget: &'a mut Budget,
    impatient_at: u64,
}

impl Branching<'_> {
    /// Extends the chosen rows. Returns a bound on the patterns it left unexplored, or 0.
    fn explore(&mut self, order: &[Candidate], room: &[u64], weight_left: u64, worth: u64) -> u64 {
        if worth > self.best {
            self.best = worth;
            let mut pattern = self.chosen.clone();
            pattern.sort_unstable();
            self.found.push(pattern);
        }
        let (mut less, mut fitting) = (room.to_vec(), Vec::new());
        for (rank, candidate) in order.iter().enumerate() {
            let bound = worth + fractional_bound(&order[rank..], weight_left);
            if bound <= self.best {
                break;
            }
            for copies in (1..=candidate.copies).rev() {
                if !self.may_continue(80 + (order.len() - rank) * (room.len() + 4)) {
                    return bound;
                }
                less.copy_from_slice(room);
                self.vectors.take(candidate.row, copies, &mut less);
                let rest = order[rank + 1..]
                    .iter()
                    .filter(|next| self.vectors.fits(next.row, &less));
                fitting.clear();
                fitting.extend(rest.map(|&next| Candidate {
                    copies: self.vectors.copies(next.row, &less),
                    ..next
                }));
                self.chosen.push((candidate.row as u32, copies));
                let weight_left = weight_left - candidate.weight * u64::from(copies);
                let unexplored = self.explore(
                    &fitting,
                    &less,
                    weight_left,
                    worth + candidate.price * u64::from(copies),
                );
                self.chosen.pop();
                if unexplored > 0 {
                    return bound;
                }
            }
        }
        0
    }

    fn may_continue(&mut self, work: usize) -> bool {
        let content = self.best > ONE + MARGIN && self.budget.work_left() < self.impatient_at;
        self.budget.spend(work) && !content && self.chosen.len() < MAX_DEPTH
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn brute_force(vectors: Vectors, prices: &[u64], row: usize, room: &[u64]) -> u64 {
        let with = |copies| {
            let mut less = room.to_vec();
            vectors.take(row, copies, &mut less);
            prices[row] * u64::from(copies) + brute_force(vectors, prices, row + 1, &less)
        };
        if row == prices.len() {
            0
        } else {
            (0..=vectors.copies(row, room)).map(with).fold(0, u64::max)
        }
    }

    #[test]
    fn pricing_is_exact_given_time_and_its_ceiling_holds_without() {
        let mut rng = fastrand::Rng::with_seed(2);
        for case in 0..600 {
            let capacity = vec![[50, u64::MAX][case % 2]; 1 + case % 3];
            let sizes: Vec<u64> = (0..8 * capacity.len())
                .map(|_| rng.u64(..capacity[0] / 2))
                .collect();
            let counts: Vec<u32> = (0..8).map(|_| rng.u32(1..4)).collect();
            let prices: Vec<u64> = (0..8).map(|_| rng.u64(ONE / 3..ONE)).collect();
            let mut vectors = Vectors {
                sizes: &sizes,
                counts: &counts,
                capacity: &capacity,
            };
            let best = brute_force(vectors, &prices, 0, &capacity);
            let offer = vectors.price(&prices, &mut Budget::unlimited());
            assert_eq!(offer.ceiling, Some(best.max(ONE + MARGIN)));
            assert_eq!(worth(&offer.patterns[0], &prices), best);
            let hurried = vectors.price(&prices, &mut Budget::new(rng.u64(5000..7000), None));
            assert!(hurried.ceiling.is_none_or(|ceiling| ceiling >= best));
        }
    }
}
