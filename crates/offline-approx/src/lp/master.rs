//! The LP over the patterns found so far, in floating point.

use super::Pattern;
use crate::budget::Budget;
use alloc::{vec, vec::Vec};

/// A solver for it. One item alone is always a pattern, without being listed.
pub(super) trait Master {
    fn patterns(&self) -> &[Pattern];

    /// The duals of the last solution, from 0 to [`ONE`](super::ONE).
    fn prices(&self) -> &[u64];

    /// Its value.
    fn value(&self) -> f64;

    /// Adds patterns, and solves. `None` if the solver gave up.
    fn solve(&mut self, patterns: Vec<Pattern>, budget: &mut Budget) -> Option<()>;

    /// The same for one more pattern, after a solution.
    fn add(&mut self, pattern: Pattern, budget: &mut Budget) -> Option<()> {
        self.solve(vec![pattern], budget)
    }

    /// The patterns in use, and their amounts.
    fn primal(&self, budget: &mut Budget) -> Option<Vec<(Pattern, f64)>>;
}
