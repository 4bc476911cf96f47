//! Column generation for the configuration LP: minimise Σx subject to Σ copies·x ≥ demand, x ≥ 0.
//!
//! Floating point only proposes prices. They are cut to integers before they are used, so the lower
//! bound of a [`Certificate`] is exact whatever the solver did.

mod dense;
mod exact;
pub(crate) mod knapsack;
mod master;
mod pivot;
mod prices;
#[cfg(feature = "microlp")]
mod sparse;
#[cfg(test)]
mod tests;
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
mod vectors;

pub(crate) use knapsack::Knapsack;
pub(crate) use pivot::pivot;
pub(crate) use prices::PriceList;
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
pub(crate) use vectors::Vectors;

use crate::budget::Budget;
use alloc::{boxed::Box, vec::Vec};
use master::Master;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The price of a whole bin. A pattern worth more than this improves the LP.
pub(crate) const ONE: u64 = 1 << 30;

/// A pattern must beat [`ONE`] by this much, which is above the solver's own tolerance.
const MARGIN: u64 = ONE >> 20;

/// The weight of the best prices so far in the point that is priced (Wentges smoothing).
const SMOOTHING: f64 = 0.7;

/// The contents of one bin: `(row, copies)`, by increasing row.
pub(crate) type Pattern = Vec<(u32, u32)>;

/// The pattern that holds one copy for each mention of a row.
pub(crate) fn pattern_of(rows: impl IntoIterator<Item = u32>) -> Pattern {
    let mut rows: Vec<u32> = rows.into_iter().collect();
    rows.sort_unstable();
    let runs = rows.chunk_by(|a, b| a == b);
    runs.map(|run| (run[0], run.len() as u32)).collect()
}

/// The total price of a pattern.
pub(crate) fn worth(pattern: &[(u32, u32)], prices: &[u64]) -> u64 {
    let price = |&(row, copies): &(u32, u32)| prices[row as usize] * u64::from(copies);
    pattern.iter().map(price).fold(0, u64::saturating_add)
}

/// Looks for valuable patterns.
pub(crate) trait Pricing {
    /// Patterns of high total price, best first. No price exceeds `2 * ONE`.
    fn price(&mut self, prices: &[u64], budget: &mut Budget) -> Offer;
}

/// What one round of pricing found.
#[derive(Debug, Default)]
pub(crate) struct Offer {
    pub(crate) patterns: Vec<Pattern>,
    /// A proved bound on the worth of every feasible pattern. A heuristic has none.
    pub(crate) ceiling: Option<u64>,
}

/// Prices under which no feasible pattern is worth more than `ceiling`, which is positive.
#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    pub(crate) prices: Vec<u64>,
    pub(crate) ceiling: u64,
}

impl Certificate {
    fn total(&self, demands: &[u128]) -> u128 {
        let prices = self.prices.iter().map(|&price| u128::from(price));
        prices.zip(demands).map(|(p, demand)| p * demand).sum()
    }

    /// Farley's bound on the LP.
    pub(crate) fn value(&self, demands: &[u128]) -> f64 {
        self.total(demands) as f64 / self.ceiling as f64
    }

    /// Farley's bound: no whole number of patterns below this meets the demands.
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    pub(crate) fn lower_bound(&self, demands: &[u128]) -> u64 {
        let bound = self.total(demands).div_ceil(self.ceiling.into());
        bound.try_into().unwrap_or(u64::MAX)
    }
}

/// A configuration LP. One copy of any row must be a feasible pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// Positive, and at most 2^96 in total.
    pub(crate) demands: Vec<u128>,
    /// Feasible patterns to start from, such as the bins of a good packing.
    pub(crate) seeds: Vec<Pattern>,
    /// Prices to try first, such as each row's share of a bin's volume. May be empty.
    pub(crate) guess: Vec<u64>,
    /// Stop once the value is within this fraction of the certificate's.
    pub(crate) tolerance: f64,
    /// Also stop once the value and the certificate's round up to the same integer.
    pub(crate) integral: bool,
}

/// Why column generation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The certificate is as close to the value as was asked.
    Converged,
    /// Pricing found no better pattern, and could not prove that there is none.
    Stalled,
    /// The work or the time ran out.
    Spent,
    /// The solver reported numerical trouble.
    Failed,
}

/// A fractional packing, and a bound on the best one.
#[derive(Clone, Debug)]
pub(crate) struct Relaxation {
    /// A basic solution, right up to the solver's tolerance. Empty if the solver failed or the
    /// deadline passed.
    pub(crate) columns: Vec<(Pattern, f64)>,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) stop: Stop,
}

impl Program {
    #[cfg_attr(not(feature = "microlp"), expect(unused_variables))]
    fn master(&self, budget: &Budget) -> Box<dyn Master + '_> {
        #[cfg(feature = "microlp")]
        if budget.is_for_search() {
            return Box::new(sparse::Sparse::new(&self.demands));
        }
        Box::new(dense::Dense::new(&self.demands))
    }

    /// Generates columns until one of the reasons in [`Stop`] applies.
    pub(crate) fn solve(&self, pricing: &mut impl Pricing, budget: &mut Budget) -> Relaxation {
        let mut generation = Generation {
            program: self,
            master: self.master(budget),
            centre: (0.0, Vec::new()),
            certificate: None,
        };
        let stop = match generation.run(pricing, budget) {
            Some(stop) => stop,
            None if budget.is_spent() => Stop::Spent,
            None => Stop::Failed,
        };
        Relaxation {
            columns: generation.master.primal(budget).unwrap_or_default(),
            certificate: generation.certificate,
            stop,
        }
    }
}

struct Generation<'a> {
    program: &'a Program,
    master: Box<dyn Master + 'a>,
    /// The most promising prices so far, scaled so that their best known pattern is worth `ONE`,
    /// after the bound that they would give.
    centre: (f64, Vec<f64>),
    certificate: Option<Certificate>,
}

impl Generation<'_> {
    /// `None` if the solver gave up.
    fn run(&mut self, pricing: &mut impl Pricing, budget: &mut Budget) -> Option<Stop> {
        if self.program.demands.is_empty() {
            return Some(Stop::Converged);
        }
        let mut patterns = self.program.seeds.clone();
        if !self.program.guess.is_empty() {
            patterns.extend(self.probe(self.program.guess.clone(), pricing, budget));
        }
        self.master.solve(patterns, budget)?;
        let mut smooth = true;
        while !self.has_converged() {
            if budget.is_spent() {
                return Some(Stop::Spent);
            }
            smooth &= !self.centre.1.is_empty();
            let mut prices = self.master.prices().to_vec();
            for (price, centre) in prices.iter_mut().zip(&self.centre.1).filter(|_| smooth) {
                *price = (SMOOTHING * centre + (1.0 - SMOOTHING) * *price as f64) as u64;
            }
            let mut improved = false;
            for pattern in self.probe(prices, pricing, budget) {
                if worth(&pattern, self.master.prices()) > ONE + MARGIN {
                    self.master.add(pattern, budget)?;
                    improved = true;
                }
            }
            if !improved && !smooth && !budget.is_spent() && !self.has_converged() {
                return Some(Stop::Stalled);
            }
            smooth = improved;
        }
        Some(Stop::Converged)
    }

    /// Prices one point, and keeps it if it is the best centre or certificate so far.
    fn probe(
        &mut self,
        prices: Vec<u64>,
        pricing: &mut impl Pricing,
        budget: &mut Budget,
    ) -> Vec<Pattern> {
        let Offer { patterns, ceiling } = pricing.price(&prices, budget);
        let demands = &self.program.demands;
        let earlier = match self.master.patterns() {
            [] => &self.program.seeds,
            listed => listed,
        };
        let known = patterns.iter().chain(earlier);
        let best = known
            .map(|pattern| worth(pattern, &prices))
            .fold(1, u64::max);
        let mut certificate = Certificate {
            prices,
            ceiling: best,
        };
        let promise = certificate.value(demands);
        if promise > self.centre.0 {
            let scaled = |&price: &u64| (price as f64 / best as f64).min(1.0) * ONE as f64;
            self.centre = (promise, certificate.prices.iter().map(scaled).collect());
        }
        if let Some(ceiling) = ceiling {
            certificate.ceiling = ceiling.max(1);
            if certificate.value(demands) > self.bound() {
                self.certificate = Some(certificate);
            }
        }
        patterns
    }

    fn bound(&self) -> f64 {
        let value = |certificate: &Certificate| certificate.value(&self.program.demands);
        self.certificate.as_ref().map_or(0.0, value)
    }

    fn has_converged(&self) -> bool {
        let value = self.master.value() * (1.0 - 4.0 * MARGIN as f64 / ONE as f64);
        value <= self.bound() * (1.0 + self.program.tolerance)
            || self.program.integral && value <= self.bound().ceil()
    }
}
