//! Going from level to level.
//!
//! Nothing that happens on the way depends on the limit, which only says where to stop. So a larger limit passes
//! through the same levels as a smaller one.

use super::order::Candidate;
use super::search::{Level, Request, Search};
use crate::Slot;

/// The shares of the work for the way down, and for the first level that is beyond the limit.
const DESCENT_SHARE: f64 = 0.7;
const LAST_TRY_SHARE: f64 = 0.3;
/// An easy level is worth taking even when the work is spent: with this much, and this much for each item of a region.
const GRACE: (u64, u64) = (1_000_000, 20_000);
/// Large plans go down in strides, since ordering their steps takes long: by one bin for every so many that are
/// closed, or below one box for every so many that have moved.
const CLOSED_PER_STRIDE: usize = 256;
const MOVED_PER_STRIDE: usize = 16;
/// The steps of a first attempt, for each item that needs a place. Each further attempt gets twice as many, and after a
/// few, twice the pressure.
const PATIENCE: u64 = 8;
const CALM_ATTEMPTS: u32 = 2;
const MOST_DOUBLINGS: (u32, u32) = (13, 6);
/// After those, the offline packer is asked too, about this many bins and then about twice as many. It gets so much work for
/// each item, and is charged so much more for its construction.
const BINS_REGROUPED: usize = 4;
const REGROUP_WORK: (u64, u64) = (8_000, 5_000);

type Test<'a, Place> = &'a dyn Fn(&Candidate<Place>) -> bool;

/// Where a descent has ended.
pub(crate) struct Descent<Place> {
    /// The lowest level within the limit.
    pub(crate) level: Option<Level<Place>>,
    /// Whether it found a lower one, beyond the limit.
    pub(crate) was_limited: bool,
}

impl<Place: Clone + PartialEq> Search<'_, Place> {
    /// Goes down towards `least_within`, which the limit may have raised. The work is shared out by `least_cost`,
    /// which is the same for any limit.
    pub(crate) fn descend(
        &mut self,
        least_cost: u64,
        least_within: u64,
        is_within: Test<Place>,
    ) -> Descent<Place> {
        let (meter, items) = (
            self.helpers.meter,
            self.walk.layout.goods.slots.len() as u64,
        );
        let (end, grace) = (
            meter.share(DESCENT_SHARE),
            GRACE.0 + GRACE.1 * items / self.regions.len() as u64,
        );
        let (mut reached, mut is_stuck) = (None, false);
        while self.cost() > least_within && !is_stuck {
            let (before, stride) = (self.cost(), 1 + self.walk.closed.len() / CLOSED_PER_STRIDE);
            for _ in 0..stride {
                let end = self.after(grace.max(end.saturating_sub(self.work()) / 2));
                is_stuck =
                    is_stuck || self.cost() <= least_within || !self.tighten(least_cost, end);
            }
            let Some(levels) = (before - least_cost).checked_div(before - self.cost()) else {
                break;
            };
            let work = end.saturating_sub(self.work()) / (1 + levels.min(items));
            let Some(level) = self.shorten(None, self.after(work)) else {
                continue;
            };
            if !is_within(&level.plan) {
                let last_try = self.polish(level, meter.share(LAST_TRY_SHARE));
                return Descent {
                    level: last_try.filter(|level| is_within(&level.plan)).or(reached),
                    was_limited: true,
                };
            }
            self.resume(&level);
            meter.cost.set(meter.cost.get().min(level.plan.cost));
            reached = Some(level);
        }
        Descent {
            level: reached,
            was_limited: false,
        }
    }

    /// Goes back up from a level, with so much work in all, until one is within the limit or would cost `to_beat`.
    pub(crate) fn ascend(
        &mut self,
        mut level: Level<Place>,
        to_beat: u64,
        is_within: Test<Place>,
        work: u64,
    ) -> Option<Level<Place>> {
        let (gap, meter) = (to_beat - level.plan.cost, self.helpers.meter);
        let stride = 1 + self.walk.closed.len() as u64 / CLOSED_PER_STRIDE as u64;
        self.resume(&level);
        while !is_within(&level.plan) {
            (self.cost().saturating_add(stride) < to_beat && meter.has_time()).then_some(())?;
            (0..stride).try_for_each(|_| self.walk.reopen_dearest())?;
            if let Some(higher) = self.shorten(None, self.after(work / gap.div_ceil(stride))) {
                self.resume(&higher);
                level = higher;
            }
        }
        Some(level)
    }

    /// Gives up a bin or some height, and finds every item a place again.
    fn tighten(&mut self, least_cost: u64, end: u64) -> bool {
        let (mut attempt, mut is_done) = (0u32, false);
        while !is_done && (attempt == 0 || self.helpers.meter.allows(self.work(), end)) {
            let excess = attempt.checked_sub(CALM_ATTEMPTS);
            excess.into_iter().for_each(|excess| {
                self.walk
                    .press(f32::from(1u8 << excess.min(MOST_DOUBLINGS.1)))
            });
            let (ceiling, closed) = (self.walk.layout.quest.ceiling, self.walk.closed.len());
            let has_begun = match self.walk.layout.is_strip {
                true => self.lower_ceiling(attempt, least_cost),
                false => self.walk.close_another(attempt),
            };
            if !has_begun {
                break;
            }
            let steps = (PATIENCE << attempt.min(MOST_DOUBLINGS.0))
                * (4 + self.walk.layout.journal.len() as u64);
            is_done = self.walk.place_all(steps, f64::INFINITY, end);
            if !is_done {
                self.walk.layout.undo();
                self.walk.layout.quest.ceiling = ceiling;
                self.walk
                    .closed
                    .drain(closed..)
                    .for_each(|bin| self.walk.layout.set_open(bin, true));
                is_done = excess
                    .is_some_and(|excess| self.regroup(BINS_REGROUPED << excess.min(16), end));
            }
            attempt = attempt.saturating_add(1);
        }
        self.walk.layout.journal.clear();
        if attempt > CALM_ATTEMPTS {
            self.walk.press(1.0);
        }
        is_done
    }

    /// Takes out the highest boxes, unless one is pinned. Each further attempt takes fewer.
    fn lower_ceiling(&mut self, attempt: u32, least_cost: u64) -> bool {
        let (highest, layout) = (self.highest(), &mut self.walk.layout);
        let is_pinned = |&&(_, slot): &&(u64, Slot)| layout.goods.is_pinned[slot as usize];
        let floor = highest
            .iter()
            .find(is_pinned)
            .map_or(least_cost, |&(top, _)| top.max(least_cost));
        let stride = ((layout.away.of(0).len() / MOVED_PER_STRIDE) >> attempt.min(31))
            .min(highest.len() / 4);
        let ceiling = (highest[stride].0 - 1).max(floor);
        layout.quest.work += 20 * highest.len() as u64;
        if ceiling >= highest[0].0 {
            return false;
        }
        layout.quest.ceiling = ceiling;
        highest
            .iter()
            .take_while(|&&(top, _)| top > ceiling)
            .for_each(|&(_, slot)| self.walk.take_out(slot));
        true
    }

    /// Has the offline packer save one of the `count` lightest bins.
    fn regroup(&mut self, count: usize, end: u64) -> bool {
        let (bins, slots) = self.walk.lightest(count);
        if bins.len() < 2 || !self.helpers.meter.allows(self.work(), end) {
            return false;
        }
        let (items, quest) = (slots.len() as u64, &mut self.walk.layout.quest);
        let work = (REGROUP_WORK.0 * items).min(end - quest.work);
        quest.work += work + REGROUP_WORK.1 * items;
        let request = Request {
            slots: &slots,
            bins: bins.len() as u64 - 1,
            work,
            seed: quest.random.u64(..),
        };
        (self.helpers.repack)(request)
            .is_some_and(|packing| self.walk.regroup(&bins, &packing).is_some())
    }
}
