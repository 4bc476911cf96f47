//! Counted work, with an optional deadline.

use crate::clock::Instant;
use core::time::Duration;

/// How much work passes between two looks at the clock.
const CLOCK_INTERVAL: u64 = 100_000;

/// What a computation may still spend, in steps of very roughly a nanosecond.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    work: u64,
    deadline: Option<Instant>,
    since_clock: u64,
    is_for_search: bool,
    /// Whether floating point is taken to have failed, so that the exact simplex runs.
    pub(crate) distrusts_floats: bool,
}

impl Budget {
    pub(crate) fn new(work: u64, deadline: Option<Instant>) -> Self {
        Budget {
            work,
            deadline,
            since_clock: CLOCK_INTERVAL,
            is_for_search: false,
            distrusts_floats: false,
        }
    }

    /// Lets its linear programs go to microlp. Those of a repack never do, so that a packer's steps
    /// do not depend on the features that some other crate turns on.
    pub(crate) fn for_search(self) -> Self {
        Budget {
            is_for_search: true,
            ..self
        }
    }

    #[cfg(feature = "microlp")]
    pub(crate) fn is_for_search(&self) -> bool {
        self.is_for_search
    }

    /// Centuries of work.
    pub(crate) fn unlimited() -> Self {
        Budget::new(u64::MAX, None)
    }

    /// Records work, and says whether any is left.
    pub(crate) fn spend(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_sub(work as u64);
        self.since_clock = self.since_clock.saturating_add(work as u64);
        if self.since_clock >= CLOCK_INTERVAL {
            self.since_clock = 0;
            if self.is_late() {
                self.work = 0;
            }
        }
        self.work > 0
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.work == 0
    }

    /// Whether the deadline has passed, whatever work is left.
    pub(crate) fn is_late(&self) -> bool {
        self.time_left().is_some_and(|time| time.is_zero())
    }

    pub(crate) fn work_left(&self) -> u64 {
        self.work
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map(until)
    }

    /// Runs `task` on one of `parts` equal parts of what is left, and charges what it used.
    pub(crate) fn share<T>(&mut self, parts: usize, task: impl FnOnce(&mut Budget) -> T) -> T {
        let parts = u32::try_from(parts).unwrap_or(u32::MAX).max(1);
        let deadline = self.time_left().map(|time| Instant::now() + time / parts);
        self.lend(self.work / u64::from(parts), deadline, task)
    }

    /// Runs `task` on at most `work`, and charges what it used.
    pub(crate) fn at_most<T>(&mut self, work: u64, task: impl FnOnce(&mut Budget) -> T) -> T {
        self.lend(work.min(self.work), self.deadline, task)
    }

    fn lend<T>(
        &mut self,
        work: u64,
        deadline: Option<Instant>,
        task: impl FnOnce(&mut Budget) -> T,
    ) -> T {
        let mut part = Budget {
            is_for_search: self.is_for_search,
            distrusts_floats: self.distrusts_floats,
            ..Budget::new(work, deadline)
        };
        let result = task(&mut part);
        self.work -= work - part.work;
        self.since_clock = CLOCK_INTERVAL;
        self.spend(0);
        result
    }
}
