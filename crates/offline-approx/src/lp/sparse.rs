//! The LP solved by microlp, whose sparse factors suit the larger programs of a search. This is the
//! only module that knows it.
//!
//! microlp reports no duals, so it is given the dual program, where a new pattern is a new
//! constraint and the basis stays warm. The primal is solved once, at the end.

use super::master::Master;
use super::{ONE, Pattern, worth};
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, SolveOutcome, Variable};

/// The work of one pivot, for each row and pattern of the program.
const PIVOT_WORK: usize = 60;

/// Adding a constraint factorises the basis again, which costs about this many pivots.
const PIVOTS_TO_ADD: usize = 8;

/// With this many patterns for each row, those furthest from use are dropped.
const CROWDED: usize = 4;

/// A pattern within this of [`ONE`] may be in the optimal basis.
const TIGHT: u64 = ONE >> 10;

pub(super) struct Sparse<'a> {
    demands: &'a [u128],
    /// The largest demand: the solver sees demands as fractions of it.
    scale: f64,
    patterns: Vec<Pattern>,
    /// How many patterns the last solve from scratch began with.
    kept: usize,
    variables: Vec<Variable>,
    solution: Option<Solution>,
    pivots: u64,
    prices: Vec<u64>,
    value: f64,
}

impl<'a> Sparse<'a> {
    pub(super) fn new(demands: &'a [u128]) -> Self {
        Sparse {
            demands,
            scale: demands.iter().copied().fold(1, u128::max) as f64,
            patterns: Vec::new(),
            kept: 0,
            variables: Vec::new(),
            solution: None,
            pivots: 0,
            prices: Vec::new(),
            value: f64::INFINITY,
        }
    }

    fn terms(&self, pattern: &Pattern) -> Vec<(Variable, f64)> {
        let term = |&(row, copies): &(u32, u32)| (self.variables[row as usize], copies.into());
        pattern.iter().map(term).collect()
    }

    fn accept(&mut self, outcome: SolveOutcome, budget: &mut Budget) -> Option<()> {
        let pivots = outcome.stats().lp_iterations;
        self.charge(pivots.saturating_sub(self.pivots), budget);
        self.pivots = pivots;
        let solution = outcome
            .is_optimal()
            .then_some(outcome)?
            .into_solution()
            .ok()?;
        let price =
            |&variable: &Variable| solution.var_value(variable).clamp(0.0, 1.0) * ONE as f64;
        self.prices = self.variables.iter().map(|v| price(v) as u64).collect();
        self.value = solution.objective() * self.scale;
        self.solution = Some(solution);
        Some(())
    }

    fn charge(&self, pivots: u64, budget: &mut Budget) {
        let size = self.demands.len() + self.patterns.len();
        budget.spend((pivots as usize + PIVOTS_TO_ADD).saturating_mul(size * PIVOT_WORK));
    }

    fn primal_unit(&self) -> f64 {
        (self.scale / 1e6).max(1.0)
    }
}

impl Master for Sparse<'_> {
    fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    fn prices(&self) -> &[u64] {
        &self.prices
    }

    fn value(&self) -> f64 {
        self.value
    }

    /// Solves the dual from scratch. Its upper bounds of 1 stand for the one-item patterns.
    fn solve(&mut self, patterns: Vec<Pattern>, budget: &mut Budget) -> Option<()> {
        self.patterns.extend(patterns);
        self.patterns.retain(|pattern| !pattern.is_empty());
        self.patterns.sort_unstable();
        self.patterns.dedup();
        self.kept = self.patterns.len();
        let mut problem = timed(OptimizationDirection::Maximize, budget)?;
        let variable = |&demand| problem.add_var(demand as f64 / self.scale, (0.0, 1.0));
        self.variables = self.demands.iter().map(variable).collect();
        for pattern in &self.patterns {
            problem.add_constraint(self.terms(pattern), ComparisonOp::Le, 1.0);
        }
        self.pivots = 0;
        self.accept(problem.solve().ok()?, budget)
    }

    fn add(&mut self, pattern: Pattern, budget: &mut Budget) -> Option<()> {
        let terms = self.terms(&pattern);
        self.patterns.push(pattern);
        let rows = self.demands.len();
        if self.patterns.len() > (CROWDED * rows).max(2 * self.kept).max(64) {
            let prices = &self.prices;
            let slack = |pattern: &Pattern| ONE.saturating_sub(worth(pattern, prices));
            self.patterns.sort_by_cached_key(slack);
            let tight = self.patterns.partition_point(|p| slack(p) <= TIGHT);
            self.patterns.truncate(tight.max(CROWDED / 2 * rows));
            return self.solve(Vec::new(), budget);
        }
        match self
            .solution
            .take()?
            .add_constraint(terms, ComparisonOp::Le, 1.0)
        {
            Ok(outcome) => self.accept(outcome, budget),
            Err(_) => self.solve(Vec::new(), budget),
        }
    }

    /// The patterns in use and their amounts. By complementary slackness only tight ones can be.
    fn primal(&self, budget: &mut Budget) -> Option<Vec<(Pattern, f64)>> {
        if self.prices.is_empty() {
            return None;
        }
        let singles = (0..self.demands.len() as u32).map(|row| vec![(row, 1)]);
        let mut patterns: Vec<Pattern> = singles.chain(self.patterns.iter().cloned()).collect();
        patterns.retain(|pattern| {
            matches!(pattern[..], [_]) || worth(pattern, &self.prices) + TIGHT >= ONE
        });
        let mut problem = timed(OptimizationDirection::Minimize, budget)?;
        let mut rows = vec![Vec::new(); self.demands.len()];
        for pattern in &patterns {
            let amount = problem.add_var(1.0, (0.0, f64::INFINITY));
            for &(row, copies) in pattern {
                rows[row as usize].push((amount, f64::from(copies)));
            }
        }
        for (terms, &demand) in rows.into_iter().zip(self.demands) {
            // The solver's tolerance is absolute, so small demands must not look like zero.
            problem.add_constraint(terms, ComparisonOp::Ge, demand as f64 / self.primal_unit());
        }
        let solution = problem.solve().ok()?.into_solution().ok()?;
        self.charge(solution.stats().lp_iterations, budget);
        let amounts = solution
            .iter()
            .map(|(_, amount)| amount * self.primal_unit());
        let used = |column: &(Pattern, f64)| column.1 > 1e-7 * self.primal_unit();
        Some(patterns.into_iter().zip(amounts).filter(used).collect())
    }
}

/// An empty problem that stops at the deadline; `None` if that has passed.
fn timed(direction: OptimizationDirection, budget: &mut Budget) -> Option<Problem> {
    let mut problem = Problem::new(direction);
    match budget.time_left() {
        Some(time) if time.is_zero() => {
            budget.spend(usize::MAX);
            return None;
        }
        Some(time) => problem.set_time_limit(time),
        None => {}
    }
    Some(problem)
}
