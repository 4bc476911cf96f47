//! How long a search may run.

use crate::budget::Budget;
use crate::clock::Instant;

/// The limits of one search. It stops at whichever comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Counted steps of very roughly a nanosecond each; `u64::MAX` leaves it to the deadline.
    pub(crate) work: u64,
    pub(crate) seed: u64,
    pub(crate) deadline: Option<Instant>,
    /// Whether to do without threads and microlp, as a dynamic packer must.
    pub(crate) is_portable: bool,
}

impl Effort {
    /// About a second on one core.
    pub(crate) const DEFAULT_WORK: u64 = 1_000_000_000;

    pub(super) fn is_spent(&self) -> bool {
        self.work == 0 || self.is_overdue()
    }

    pub(crate) fn is_overdue(&self) -> bool {
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether only the clock ends the search, so that nothing need be repeatable.
    pub(crate) fn is_timed(&self) -> bool {
        self.work == u64::MAX && self.deadline.is_some()
    }

    /// A share of the work; when only the clock counts, that share of the time left.
    pub(crate) fn share(&self, share: f64) -> Effort {
        if !self.is_timed() {
            return self.rest(share);
        }
        let now = Instant::now();
        let sooner = |end: Instant| now + end.saturating_duration_since(now).mul_f64(share);
        Effort {
            deadline: self.deadline.map(sooner),
            ..*self
        }
    }

    /// A share of the work and all the time left, with other random choices.
    pub(crate) fn rest(&self, share: f64) -> Effort {
        let work = if self.is_timed() {
            self.work
        } else {
            (self.work as f64 * share) as u64
        };
        Effort {
            work,
            seed: crate::random::Rng::with_seed(self.seed).u64(..),
            ..*self
        }
    }

    /// A share for one thread. Time is turned into work, so that a task can plan to finish.
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    pub(super) fn budget(&self, share: f64) -> Budget {
        let time = |end: Instant| end.saturating_duration_since(Instant::now()).as_nanos() as f64;
        let work = self
            .deadline
            .filter(|_| self.is_timed())
            .map_or(self.work as f64, time);
        self.budget_of((work * share) as u64)
    }

    /// So much work, with the same deadline and the same means.
    pub(crate) fn budget_of(&self, work: u64) -> Budget {
        let budget = Budget::new(work, self.deadline);
        if self.is_portable {
            budget
        } else {
            budget.for_search()
        }
    }
}

/// The threads that can work at once.
pub(super) fn threads() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

/// Runs independent jobs, on all cores if it may.
#[cfg_attr(not(feature = "parallel"), expect(unused_variables))]
pub(super) fn run_each<T: Send>(
    jobs: &mut [T],
    effort: &Effort,
    run: impl Fn(&mut T) + Send + Sync,
) {
    #[cfg(feature = "parallel")]
    if !effort.is_portable {
        use rayon::prelude::*;
        return jobs.par_iter_mut().with_max_len(1).for_each(run);
    }
    jobs.iter_mut().for_each(run);
}
