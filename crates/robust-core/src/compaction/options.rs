//! How long a compaction searches, and what it reports.

use crate::{Error, MoveLimit, Plan, Update, Volume};
use core::cell::Cell;
use core::fmt;
use core::time::Duration;

/// A limit on moves, and how hard to search within it.
#[derive(Clone, Copy)]
#[must_use]
pub struct Compaction<'a> {
    pub(crate) limit: MoveLimit,
    pub(crate) effort: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) time_left: Option<&'a dyn Fn() -> Duration>,
    pub(crate) watcher: Option<&'a dyn Fn(Progress)>,
}

impl<'a> Compaction<'a> {
    /// The default effort, with seed 0 and no time limit.
    pub fn within(limit: MoveLimit) -> Self {
        Compaction {
            limit,
            effort: None,
            seed: 0,
            time_left: None,
            watcher: None,
        }
    }

    /// Multiplies the work allowed; the default is 1. That is about a second for 300 bins, and grows with
    /// the packing. Work is counted, not timed, so the same effort and seed give the same plan.
    pub fn effort(self, effort: f64) -> Self {
        Compaction {
            effort: Some(effort),
            ..self
        }
    }

    /// Seeds the random choices.
    pub fn seed(self, seed: u64) -> Self {
        Compaction { seed, ..self }
    }

    /// Stops with the best plan so far when `clock` returns zero. The packers have no clock of their own.
    ///
    /// Unless an [`effort`](Self::effort) is set too, the search may use all of this time.
    pub fn time_left(self, clock: &'a dyn Fn() -> Duration) -> Self {
        Compaction {
            time_left: Some(clock),
            ..self
        }
    }

    /// Calls `watcher` about once a millisecond while the search runs.
    pub fn watch(self, watcher: &'a dyn Fn(Progress)) -> Self {
        Compaction {
            watcher: Some(watcher),
            ..self
        }
    }

    pub(crate) fn checked_effort(&self) -> Result<Option<f64>, Error> {
        match self.effort {
            Some(effort) if effort.is_nan() || effort < 0.0 => Err(Error::InvalidEffort(effort)),
            effort => Ok(effort),
        }
    }
}

impl fmt::Debug for Compaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Compaction")
            .field("limit", &self.limit)
            .field("effort", &self.effort)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// How far a compaction has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the effort that is spent, from 0 to 1. The search may end sooner.
    pub spent: f64,
    /// The lowest cost found so far within the limit.
    pub cost: u64,
}

/// What a compaction did, and how much better any could do.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[must_use = "the packer has booked these steps, so they must be carried out"]
pub struct Compacted<Place> {
    /// The steps.
    pub update: Update<Place>,
    /// No steps within the limit reach a lower cost than this. If it is the update's cost, no plan saves more.
    pub lower_bound: u64,
}

impl<Place> Compacted<Place> {
    /// The same, with places of another type.
    pub fn map<Other>(self, convert: impl FnMut(Place) -> Other) -> Compacted<Other> {
        Compacted {
            update: self.update.map(convert),
            lower_bound: self.lower_bound,
        }
    }
}

/// What a problem's own search must keep to.
#[derive(Debug)]
pub struct Brief<'a> {
    /// The most steps.
    pub moves: usize,
    /// The most that their prices may sum to.
    pub volume: Volume,
    /// Whether that sum is to be least, and not the number of steps.
    pub counts_volume: bool,
    /// By slot.
    pub is_pinned: &'a [bool],
    /// For its random choices.
    pub seed: u64,
    /// Its work.
    pub meter: &'a Meter<'a>,
}

/// What such a search found.
#[derive(Clone, Debug)]
pub struct Proposal<Place> {
    /// They are within the limits.
    pub steps: Plan<Place>,
    /// The cost after them.
    pub cost: u64,
    /// The faults that are left.
    pub faults: usize,
    /// No plan within the limits that leaves as few faults costs less.
    pub lower_bound: u64,
}

/// How much work passes between two looks at the clock.
const WORK_PER_LOOK: u64 = 500_000;

/// The work of one search, with the caller's clock and watcher.
#[derive(Debug)]
pub struct Meter<'a> {
    options: Compaction<'a>,
    /// All that it may do.
    pub total: u64,
    /// The lowest cost so far.
    pub cost: Cell<u64>,
    next_look: Cell<u64>,
    is_late: Cell<bool>,
}

impl<'a> Meter<'a> {
    /// No work is done yet.
    pub fn new(options: Compaction<'a>, total: u64, cost: u64) -> Self {
        Meter {
            options,
            total,
            cost: cost.into(),
            next_look: 0.into(),
            is_late: false.into(),
        }
    }

    /// Whether a search that has done `work` may go on towards `end`.
    #[inline]
    pub fn allows(&self, work: u64, end: u64) -> bool {
        if work >= self.next_look.get() {
            self.look(work);
        }
        work < end && !self.is_late.get()
    }

    #[cold]
    fn look(&self, work: u64) {
        self.next_look.set(work.saturating_add(WORK_PER_LOOK));
        self.is_late.set(!self.has_time());
        if let Some(watcher) = self.options.watcher {
            watcher(Progress {
                spent: (work as f64 / self.total.max(1) as f64).min(1.0),
                cost: self.cost.get(),
            });
        }
    }

    pub(crate) fn has_time(&self) -> bool {
        self.time_left().is_none_or(|time| !time.is_zero())
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.options.time_left.map(|clock| clock())
    }

    /// A share of the total.
    pub fn share(&self, share: f64) -> u64 {
        (self.total as f64 * share) as u64
    }
}
