//! Repairs: moves that lower the cost. This decides when to search and pays for the result; the
//! problem decides what to move.

use super::Packer;
use super::journal::Payer;
use crate::ledger::count;
use crate::{FlexibleOnline, Offline, Problem, Repair, Slot, Volume};

/// The search that one event pays for, in placements.
const WORK_PER_EVENT: i64 = 10;
/// The most search that can be saved up, which bounds a burst.
const WORK_SAVED: i64 = 1 << 14;
/// The search that one request may take: this much, and this much for each live item.
const WORK_PER_REQUEST: (i64, i64) = (1 << 18, 64);
/// Under a cap on moves, the places one update may look for.
const PLACES_PER_UPDATE: usize = 16;
/// The longest pause is one event for this many live items, and a few.
const ITEMS_PER_PAUSE: usize = 64;
/// Up to this many items, an offline repack is tried when nothing smaller helps.
const LARGEST_OPTIONAL_REPACK: usize = 1 << 16;
/// Up to this many items, that is cheap enough to try often.
const SMALL_REPACK: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    /// After an event: search only as much as events have paid for.
    Steady,
    /// On request: search until nothing more is found.
    Eager,
}

/// Items on their way out of a bin, or from the top of a strip. None moves before all have a place.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Evacuation<Place> {
    /// Still without a place; the last is next.
    pub(super) waiting: Vec<Slot>,
    pub(super) reserved: Vec<(Slot, Place)>,
    new_places: u32,
    /// Whether it has failed, and its places are being given back.
    unwinding: bool,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Repairs<Place> {
    /// Search paid for and not yet used; negative while in debt.
    pub(super) work: i64,
    /// The next attempt: one higher after a failure, and lower after a success.
    level: u32,
    /// Events to wait, and the length of that wait, which doubles with each fruitless round.
    pause: u32,
    last_pause: u32,
    /// The cost above the lower bound when the pause began. A wider gap ends the pause.
    gap: u64,
    /// Events since an offline repack was last tried as a repair.
    since_repack: u32,
    /// Whether an eager search has found nothing since the last change.
    pub(super) exhausted: bool,
    pub(super) evacuation: Option<Evacuation<Place>>,
}

impl<Place> Default for Repairs<Place> {
    fn default() -> Self {
        Repairs {
            work: WORK_SAVED,
            level: 0,
            pause: 0,
            last_pause: 0,
            gap: 0,
            since_repack: 0,
            exhausted: false,
            evacuation: None,
        }
    }
}

impl<Place> Repairs<Place> {
    #[inline]
    pub(super) fn note_event(&mut self) {
        self.work = self.work.saturating_add(WORK_PER_EVENT).min(WORK_SAVED);
        self.pause = self.pause.saturating_sub(1);
        self.since_repack = self.since_repack.saturating_add(1);
        self.exhausted = false;
    }
}

/// What may still move in this update.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Means {
    pub(super) volume: Volume,
    pub(super) moves: usize,
}

enum Outcome {
    Gained,
    Failed,
    /// An evacuation goes on in a later update.
    Unfinished,
    RoundOver {
        exhausted: bool,
    },
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Spends free credit on repairs.
    #[inline]
    pub(super) fn repair(&mut self, pace: Pace) {
        let means = |packer: &Self| Means {
            volume: packer.free_credit(),
            moves: packer.moves_left(),
        };
        match pace {
            Pace::Steady => self.repair_steadily(means),
            Pace::Eager if self.repairs.exhausted => {}
            Pace::Eager => {
                self.repair_eagerly(means);
                self.repairs.exhausted = self.journal.moves == 0;
            }
        }
    }

    #[inline]
    fn repair_steadily(&mut self, means: impl Fn(&Self) -> Means) {
        while self.repairs.work > 0 || self.repairs.evacuation.is_some() {
            let gap = self.gap();
            if gap == 0 || self.moves_left() == 0 {
                return self.rest_at(gap);
            }
            if self.repairs.pause > 0
                && gap <= self.repairs.gap
                && self.repairs.evacuation.is_none()
            {
                return;
            }
            if self.repairs.pause > 0 {
                // Much has changed, so something cheaper may work again.
                self.repairs.level = self.repairs.level.saturating_sub(1);
                self.repairs.pause = 0;
            }
            match self.attempt(means(self), Pace::Steady) {
                Outcome::Gained => self.repairs.last_pause = 0,
                Outcome::Failed => {}
                Outcome::Unfinished => return,
                Outcome::RoundOver { exhausted } => {
                    if !(exhausted && self.is_repack_due() && self.try_repack(means(self))) {
                        self.begin_pause(gap);
                    }
                    return;
                }
            }
            if self.is_spread(Pace::Steady) {
                return;
            }
        }
    }

    pub(super) fn repair_eagerly(&mut self, means: impl Fn(&Self) -> Means) {
        let saved_work = self.repairs.work;
        self.repairs.work = WORK_PER_REQUEST.0 + WORK_PER_REQUEST.1 * self.table.len() as i64;
        self.repairs.level = 0;
        // Each fruitless round sets a few bins aside, so more bins deserve more rounds.
        let patience = 2 + (self.table.len() as u64 / 16).min(self.problem.cost() / 4);
        let mut fruitless = 0;
        while self.gap() > 0
            && means(self).moves > 0
            && self.repairs.work > 0
            && fruitless < patience
        {
            match self.attempt(means(self), Pace::Eager) {
                Outcome::Gained => fruitless = 0,
                Outcome::Failed => {}
                Outcome::Unfinished => break,
                Outcome::RoundOver { .. } => fruitless += 1,
            }
        }
        let is_cheap = self.journal.payer == Payer::Caller || self.is_repack_due();
        if self.gap() > 0 && self.repairs.evacuation.is_none() && is_cheap {
            self.try_repack(means(self));
        }
        self.rest_at(self.gap());
        self.repairs.work = saved_work;
    }

    #[inline]
    fn gap(&self) -> u64 {
        self.problem
            .cost()
            .saturating_sub(self.problem.lower_bound())
    }

    /// A packing at its lower bound never moves.
    #[inline]
    fn rest_at(&mut self, gap: u64) {
        if gap == 0 {
            self.abort_evacuation();
            (
                self.repairs.level,
                self.repairs.pause,
                self.repairs.last_pause,
            ) = (0, 0, 0);
        }
    }

    fn begin_pause(&mut self, gap: u64) {
        let longest = (4 + self.table.len() / ITEMS_PER_PAUSE) as u32;
        let pause = self.repairs.last_pause.saturating_mul(2).clamp(1, longest);
        (
            self.repairs.pause,
            self.repairs.last_pause,
            self.repairs.gap,
        ) = (pause, pause, gap);
    }

    fn attempt(&mut self, means: Means, pace: Pace) -> Outcome {
        let outcome = if self.repairs.evacuation.is_some() {
            self.evacuate(means, pace)
        } else {
            self.propose(means, pace)
        };
        match outcome {
            Outcome::Gained => {
                count(&mut self.ledger.repairs);
                // What worked last will probably work next, but something smaller may do.
                self.repairs.level = self.repairs.level.saturating_sub(2);
            }
            Outcome::Failed => self.repairs.level = self.repairs.level.saturating_add(1),
            // The levels below have failed, so it is better to save up for this one.
            Outcome::RoundOver { exhausted: false } if pace == Pace::Steady => {}
            Outcome::RoundOver { .. } => self.repairs.level = 0,
            Outcome::Unfinished => {}
        }
        outcome
    }

    fn propose(&mut self, means: Means, pace: Pace) -> Outcome {
        let level = self.repairs.level;
        let repair = self.search(means.volume, means.moves, |problem, allowance| {
            allowance.spend(1);
            problem.repair(level, allowance)
        });
        match repair {
            Repair::Plan(plan) if self.affords(&plan, means.volume, means.moves) => {
                self.execute(plan);
                Outcome::Gained
            }
            Repair::Evacuate {
                mut items,
                new_places,
            } => {
                items.reverse();
                let is_large = items.len() > means.moves;
                let reserved = Vec::with_capacity(items.len());
                self.repairs.evacuation = Some(Evacuation {
                    waiting: items,
                    reserved,
                    new_places,
                    unwinding: false,
                });
                if self.is_spread(pace) && is_large {
                    Outcome::Unfinished
                } else {
                    self.evacuate(means, pace)
                }
            }
            Repair::Plan(_) | Repair::Failed => Outcome::Failed,
            Repair::Unaffordable => Outcome::RoundOver { exhausted: false },
            Repair::Exhausted => Outcome::RoundOver { exhausted: true },
        }
    }

    /// A cap is there to keep updates short, so under one the search is spread out too.
    fn is_spread(&self, pace: Pace) -> bool {
        pace == Pace::Steady && self.settings.max_moves.is_some()
    }

    /// Advances the evacuation: first every item gets a place, then they move.
    fn evacuate(&mut self, means: Means, pace: Pace) -> Outcome {
        let Some(mut evacuation) = self.repairs.evacuation.take() else {
            return Outcome::Failed;
        };
        let places = if self.is_spread(pace) {
            means.moves.max(PLACES_PER_UPDATE)
        } else {
            usize::MAX
        };
        let mut viable = !evacuation.unwinding && self.reserve_places(&mut evacuation, places);
        if !viable && evacuation.reserved.len() > places {
            self.cancel_places(
                evacuation
                    .reserved
                    .split_off(evacuation.reserved.len() - places),
            );
            evacuation.unwinding = true;
            self.repairs.evacuation = Some(evacuation);
            return Outcome::Unfinished;
        }
        let Means {
            mut volume,
            mut moves,
        } = means;
        while viable && moves > 0 && evacuation.waiting.is_empty() {
            let Some(&(slot, _)) = evacuation.reserved.last() else {
                self.problem.end_evacuation();
                return Outcome::Gained;
            };
            // The credit covered all of it at the start, but an unpinning can call in the reserve.
            viable = self.problem.volume(slot) <= volume;
            if let Some((slot, place)) = evacuation.reserved.pop_if(|_| viable) {
                (volume, moves) = (volume - self.problem.volume(slot), moves - 1);
                self.step_to_reserved(slot, place);
            }
        }
        let is_done = viable && evacuation.waiting.is_empty() && evacuation.reserved.is_empty();
        self.repairs.evacuation = Some(evacuation);
        if viable && !is_done {
            return Outcome::Unfinished;
        }
        self.abort_evacuation();
        if is_done {
            Outcome::Gained
        } else {
            Outcome::Failed
        }
    }

    /// Reserves up to `places` more places. Returns whether every item tried found one.
    pub(super) fn reserve_places(
        &mut self,
        evacuation: &mut Evacuation<P::Place>,
        places: usize,
    ) -> bool {
        self.search(0, 0, |problem, allowance| {
            for _ in 0..places {
                let Some(&slot) = evacuation.waiting.last() else {
                    break;
                };
                allowance.spend(1);
                let place = problem.reserve_hole(slot, allowance).or_else(|| {
                    evacuation.new_places = evacuation.new_places.checked_sub(1)?;
                    problem.reserve_new(slot, allowance)
                });
                let Some(place) = place else { return false };
                evacuation.waiting.pop();
                evacuation.reserved.push((slot, place));
            }
            true
        })
    }

    /// Gives up the unfinished evacuation. Returns whether there was one.
    #[inline]
    pub(super) fn abort_evacuation(&mut self) -> bool {
        let Some(evacuation) = self.repairs.evacuation.take() else {
            return false;
        };
        self.cancel_places(evacuation.reserved);
        self.problem.end_evacuation();
        true
    }

    /// Cancels the latest first, so that free space merges back the way it was cut.
    pub(super) fn cancel_places(&mut self, reserved: Vec<(Slot, P::Place)>) {
        for (slot, place) in reserved.iter().rev() {
            self.problem.cancel(*slot, place);
        }
    }

    #[inline]
    pub(super) fn drop_from_evacuation(&mut self, slot: Slot) {
        let Some(evacuation) = &mut self.repairs.evacuation else {
            return;
        };
        evacuation.waiting.retain(|&other| other != slot);
        if let Some(index) = evacuation
            .reserved
            .iter()
            .position(|&(other, _)| other == slot)
        {
            let (_, place) = evacuation.reserved.remove(index);
            self.problem.cancel(slot, &place);
        }
    }

    /// Whether enough events have passed to pay for the time of an offline repack.
    fn is_repack_due(&self) -> bool {
        let items = self.table.len();
        let interval = if items <= SMALL_REPACK {
            items / 4
        } else {
            2 * items
        };
        items <= LARGEST_OPTIONAL_REPACK && self.repairs.since_repack as usize >= interval
    }

    /// An offline repack as the repair of last resort.
    fn try_repack(&mut self, means: Means) -> bool {
        // A repack moves most items, so with less than this it is not worth computing.
        if means.volume < self.ledger.live / 2 || means.moves < self.table.len() / 2 {
            return false;
        }
        self.repairs.since_repack = 0;
        match self.plan_repack(None, self.problem.cost()) {
            Ok(Some(plan)) if self.affords(&plan, means.volume, means.moves) => {
                count(&mut self.ledger.repairs);
                self.execute(plan);
                true
            }
            _ => false,
        }
    }
}

impl<Place> Evacuation<Place> {
    /// An evacuation that may raise the cost as far as the limit allows.
    pub(super) fn at_any_cost(waiting: Vec<Slot>) -> Self {
        Evacuation {
            waiting,
            reserved: Vec::new(),
            new_places: u32::MAX,
            unwinding: false,
        }
    }
}
