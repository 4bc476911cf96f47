//! When to look for repairs, which are moves that lower the cost, and how hard. The problem decides
//! what to move.

use super::Packer;
use super::evacuation::{Evacuation, Progress};
use super::journal::{Means, Payer};
use crate::ledger::count;
use crate::problem::{Zone, priced_moves};
use crate::{Allowance, FlexibleOnline, Offline, Problem, Repair};

/// The search that one event pays for, in placements.
const WORK_PER_EVENT: i64 = 10;
/// The most search that can be saved up, which bounds a burst.
const WORK_SAVED: i64 = 1 << 14;
/// The search that one request may take: this much, and this much for each live item.
const WORK_PER_REQUEST: (i64, i64) = (1 << 18, 64);
/// What is saved up for making room at a limit grows by this much for each live item.
const WORK_FOR_ROOM_PER_ITEM: i64 = 8;
/// Under a cap on moves, the places one update may look for.
const PLACES_PER_UPDATE: usize = 16;
/// The longest pause is one event for this many live items, and a few.
const ITEMS_PER_PAUSE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    /// After an event: search only as much as events have paid for.
    Steady,
    /// On request: search until nothing more is found.
    Eager,
}

#[derive(Clone, Debug)]

pub(super) struct Pacing {
    /// Search paid for and not yet used; negative while in debt.
    pub(super) work: i64,
    /// Likewise for making room at a limit. Repairs cannot use it up.
    pub(super) room_work: i64,
    /// The next attempt: one higher after a failure, and lower after a success.
    pub(super) level: u32,
    /// Events to wait, and the length of that wait, which doubles with each fruitless round.
    pub(super) pause: u32,
    pub(super) last_pause: u32,
    /// The cost above the lower bound when the pause began. A wider gap ends the pause.
    pub(super) gap: u64,

    /// Whether an eager search has found nothing since the last change.
    pub(super) exhausted: bool,
}

impl Default for Pacing {
    fn default() -> Self {
        Pacing {
            work: WORK_SAVED,
            room_work: WORK_SAVED,
            level: 0,
            pause: 0,
            last_pause: 0,
            gap: 0,

            exhausted: false,
        }
    }
}

impl Pacing {
    #[inline]
    pub(super) fn note_event(&mut self) {
        self.work = self.work.saturating_add(WORK_PER_EVENT).min(WORK_SAVED);
        self.earn_room_work();
        self.pause = self.pause.saturating_sub(1);

        self.exhausted = false;
    }

    #[inline]
    pub(super) fn earn_room_work(&mut self) {
        self.room_work = self.room_work.saturating_add(WORK_PER_EVENT);
    }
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
    /// Lets the problem search for room at a limit. Events pay for that as they do for repairs, so a rare
    /// search is thorough, and a storm of them is cheap: thorough takes half of the most that can be saved
    /// up, which is at least `savings`.
    #[inline]
    pub(super) fn search_for_room<R>(
        &mut self,
        means: Means,
        savings: i64,
        search: impl FnOnce(&mut P, &mut Allowance) -> R,
    ) -> R {
        let most = savings + WORK_FOR_ROOM_PER_ITEM * self.ids.len() as i64;
        let work = &mut self.pacing.room_work;
        *work = most.min(*work);
        // Only a thorough search sees the space that the online algorithm has set aside.
        let is_thorough = *work >= most / 2 || self.epoch.online;
        let mut allowance = self.journal.allow(means, work, &self.ids, Zone::NOWHERE);
        allowance.is_thorough = is_thorough;
        let outcome = search(&mut self.problem, &mut allowance);
        if is_thorough && means.moves > 0 {
            // Saving up has paid for it, and a debt would hold up the short searches.
            *work = 0.max(*work);
        }
        outcome
    }

    /// Spends free credit on repairs.
    #[inline]
    pub(super) fn repair(&mut self, pace: Pace) {
        let means = |packer: &Self| Means {
            volume: packer.free_credit(),
            moves: packer.moves_left(),
        };
        match pace {
            Pace::Steady => {
                self.repair_steadily(means);
                if self.is_time_to_look()
                    && self.gap() > 0
                    && self.evacuation.is_none()
                    && self.is_repack_due()
                {
                    self.try_repack(means(self));
                }
            }
            Pace::Eager if self.pacing.exhausted => {}
            Pace::Eager => {
                self.repair_eagerly(means);
                self.pacing.exhausted = self.journal.moves == 0;
            }
        }
    }

    #[inline]
    fn repair_steadily(&mut self, means: impl Fn(&Self) -> Means) {
        while self.pacing.work > 0 || self.evacuation.is_some() {
            let gap = self.gap();
            if gap == 0 || self.moves_left() == 0 {
                return self.rest_at(gap);
            }
            if self.pacing.pause > 0 && gap <= self.pacing.gap && self.evacuation.is_none() {
                return;
            }
            if self.pacing.pause > 0 {
                // Much has changed, so something cheaper may work again.
                self.pacing.level = self.pacing.level.saturating_sub(1);
                self.pacing.pause = 0;
            }
            let mut for_small_repairs = means(self);
            for_small_repairs.volume = for_small_repairs.volume.saturating_sub(self.set_aside());
            match self.attempt(for_small_repairs, Pace::Steady) {
                Outcome::Gained => self.pacing.last_pause = 0,
                Outcome::Failed => {}
                Outcome::Unfinished => return,
                Outcome::RoundOver { .. } => return self.begin_pause(gap),
            }
            if self.is_spread(Pace::Steady) {
                return;
            }
        }
    }

    pub(super) fn repair_eagerly(&mut self, means: impl Fn(&Self) -> Means) {
        let saved_work = self.pacing.work;
        self.pacing.work = WORK_PER_REQUEST.0 + WORK_PER_REQUEST.1 * self.ids.len() as i64;
        self.pacing.level = 0;
        // Each fruitless round sets a few bins aside, so more bins deserve more rounds.
        let patience = 2 + (self.ids.len() as u64 / 16).min(self.problem.cost() / 4);
        let mut fruitless = 0;
        while self.gap() > 0
            && means(self).moves > 0
            && self.pacing.work > 0
            && fruitless < patience
        {
            match self.attempt(means(self), Pace::Eager) {
                Outcome::Gained => fruitless = 0,
                Outcome::Failed => {}
                Outcome::Unfinished => break,
                Outcome::RoundOver { .. } => fruitless += 1,
            }
        }
        // A compaction has its own way to the offline packer.
        let is_own = self.journal.payer != Payer::Caller;
        if is_own && self.gap() > 0 && self.evacuation.is_none() && self.is_repack_due() {
            self.try_repack(means(self));
        }
        self.rest_at(self.gap());
        self.pacing.work = saved_work;
    }

    #[inline]
    fn gap(&self) -> u64 {
        self.problem
            .cost()
            .saturating_sub(self.problem.lower_bound())
            .max(self.problem.is_broken().into())
    }

    /// A packing at its lower bound never moves.
    #[inline]
    fn rest_at(&mut self, gap: u64) {
        if gap == 0 {
            self.abort_evacuation();
            (self.pacing.level, self.pacing.pause, self.pacing.last_pause) = (0, 0, 0);
        }
    }

    fn begin_pause(&mut self, gap: u64) {
        let longest = (4 + self.ids.len() / ITEMS_PER_PAUSE) as u32;
        let pause = self.pacing.last_pause.saturating_mul(2).clamp(1, longest);
        (self.pacing.pause, self.pacing.last_pause, self.pacing.gap) = (pause, pause, gap);
    }

    fn attempt(&mut self, means: Means, pace: Pace) -> Outcome {
        let outcome = match self.evacuation.take() {
            Some(evacuation) => self.advance(evacuation, means, pace),
            None => self.propose(means, pace),
        };
        match outcome {
            Outcome::Gained => {
                count(&mut self.ledger.repairs);
                // What worked last will probably work next, but something smaller may do.
                self.pacing.level = self.pacing.level.saturating_sub(2);
            }
            Outcome::Failed => self.pacing.level = self.pacing.level.saturating_add(1),
            // The levels below have failed, so it is better to save up for this one.
            Outcome::RoundOver { exhausted: false } if pace == Pace::Steady => {}
            Outcome::RoundOver { .. } => self.pacing.level = 0,
            Outcome::Unfinished => {}
        }
        outcome
    }

    fn propose(&mut self, means: Means, pace: Pace) -> Outcome {
        let level = self.pacing.level;
        let repair = self.search(means, |problem, allowance| {
            allowance.spend(1);
            problem.repair(level, allowance)
        });
        match repair {
            Repair::Plan(plan) if self.affords(&plan, means) => {
                self.execute(plan);
                Outcome::Gained
            }
            Repair::Reserved { reserved, then } => {
                let is_covered = |problem: &P, allowance: &mut Allowance| {
                    allowance.covers(
                        priced_moves(problem, &reserved).chain(priced_moves(problem, &then)),
                    )
                };
                if !self.inquire(means, is_covered) {
                    self.cancel_places(reserved.into_iter());
                    return Outcome::Failed;
                }
                for (slot, place) in reserved {
                    self.step_to_reserved(slot, place);
                }
                self.execute(then);
                Outcome::Gained
            }
            Repair::Evacuate {
                mut items,
                zone,
                new_places,
            } => {
                let prices = items.iter().map(|&slot| self.problem.move_price(slot));
                if prices.sum::<crate::Volume>() > means.volume {
                    return Outcome::RoundOver { exhausted: false };
                }
                items.reverse();
                let is_large = items.len() > means.moves;
                let evacuation = Evacuation::new(zone, items, new_places);
                if self.is_spread(pace) && is_large {
                    self.evacuation = Some(evacuation);
                    return Outcome::Unfinished;
                }
                self.advance(evacuation, means, pace)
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

    fn advance(&mut self, evacuation: Evacuation<P::Place>, means: Means, pace: Pace) -> Outcome {
        let places = if self.is_spread(pace) {
            means.moves.max(PLACES_PER_UPDATE)
        } else {
            usize::MAX
        };
        match self.evacuate(evacuation, means, places) {
            Progress::Done => Outcome::Gained,
            Progress::Failed => Outcome::Failed,
            Progress::Unfinished => Outcome::Unfinished,
        }
    }
}
