//! Finding a place for an arriving item. Up to the moment that one is certain, no item moves, so a
//! refusal has nothing to undo. All that it leaves behind is the bill for its search.

use super::Packer;
use super::journal::Means;
use crate::ledger::{Weight, count};
use crate::problem::{Limit, Zone, priced_moves};
use crate::settings::Policy;
use crate::{Error, FlexibleOnline, Offline, Plan, Problem, Slot, Volume};

/// Room is made by a repack only among this many items, and that is charged so much for each.
const LARGEST_REPACK_FOR_ROOM: usize = 256;
const WORK_PER_REPACKED_ITEM: usize = 32;
/// If the repack fails, the search of compaction gets this many steps of about a nanosecond, times the square of
/// the migration factor, as far as that buys time.
const SEARCH_FOR_ROOM: f64 = 100_000.0;
/// Enough for a few thorough searches in a row among few items.
const WORK_SAVED_FOR_ROOM: i64 = 1 << 13;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    #[inline]
    pub(super) fn place_arrival(&mut self, slot: Slot, weight: Weight) -> Result<(), Error> {
        let is_placed = if self.epoch.online {
            self.place_beside_online(slot, weight.volume)
        } else {
            self.place_freely(slot, weight.volume)
        };
        if is_placed || self.make_room(slot, weight.price) {
            return Ok(());
        }

        Err(self.full())
    }

    /// Places the item wherever the problem likes, as long as the proof allows it.
    #[inline]
    fn place_freely(&mut self, slot: Slot, volume: Volume) -> bool {
        let cost_before = self.problem.cost();
        let Some(place) = self.reserve_anywhere(slot) else {
            // A problem without hooks need not have a placement of its own.
            return self.problem.hooks().is_none() && self.fall_back(slot);
        };
        // The envelope can only be tested afterwards: its constants grow with the items placed.
        self.problem.settle(slot, &place);
        if self.problem.cost() > cost_before && self.exceeds_envelope(volume) {
            self.problem.lift(slot);
            return self.fall_back(slot) || self.place_freely_again(slot, volume);
        }
        self.record_arrival(slot, place);
        true
    }

    /// Keeps the first, and usual, call free of recursion.
    #[cold]
    fn place_freely_again(&mut self, slot: Slot, volume: Volume) -> bool {
        self.place_freely(slot, volume)
    }

    #[inline]
    fn reserve_anywhere(&mut self, slot: Slot) -> Option<P::Place> {
        let mut hole = self.reserve_hole(slot);
        if hole.is_none() && self.evacuation.is_some() {
            // The space that it holds is better used than adding to the cost, or refusing.
            self.abort_evacuation();
            hole = self.reserve_hole(slot);
        }
        hole.or_else(|| {
            self.search(Means::NONE, |problem, allowance| {
                problem.reserve_new(slot, allowance)
            })
        })
    }

    #[inline]
    fn reserve_hole(&mut self, slot: Slot) -> Option<P::Place> {
        self.search(Means::NONE, |problem, allowance| {
            problem.reserve_hole(slot, allowance)
        })
    }

    /// While the online algorithm is in charge. Listing 1 never reuses a hole.
    #[inline(never)]
    fn place_beside_online(&mut self, slot: Slot, volume: Volume) -> bool {
        if matches!(self.policy, Policy::Budget { .. })
            && let Some(place) = self.reserve_hole(slot)
        {
            self.step_to_reserved(slot, place);
            return true;
        }
        if self.place_online(slot) {
            return true;
        } else if !self.can_grow(&[slot]) {
            return false;
        }
        // The space that the online algorithm has set aside, and not the items, has met the limit.
        self.lapse();
        self.place_freely_again(slot, volume)
    }

    /// Hands this arrival, and all until the next anchor that find no hole, to the online algorithm.
    /// If that cannot place it, the proof lapses, and with it the envelope.
    #[cold]
    fn fall_back(&mut self, slot: Slot) -> bool {
        self.set_online(true);
        let is_placed = self.place_online(slot);
        if is_placed {
            count(&mut self.ledger.fallbacks);
        } else {
            self.lapse();
        }
        is_placed
    }

    fn place_online(&mut self, slot: Slot) -> bool {
        let Some(place) = self.online.place(&mut self.problem, slot) else {
            return false;
        };
        self.problem.put(slot, &place);
        self.record_arrival(slot, place);
        true
    }

    /// At the limit: looks at all space that no item takes, and then moves other items aside within
    /// the credit, which the arrival adds to.
    #[cold]
    fn make_room(&mut self, slot: Slot, price: Volume) -> bool {
        let factor = self.policy.migration_factor();
        let may_move = !self.settings.deferred && !factor.is_zero();
        let means = Means {
            volume: self.ledger.credit(factor, price),
            moves: if may_move { self.moves_left() } else { 0 },
        };
        let has_few_items = self.ids.len() <= means.moves.min(LARGEST_REPACK_FOR_ROOM);
        let affords_repack = has_few_items && means.volume >= self.ledger.live_price / 2;
        let repack_work = WORK_PER_REPACKED_ITEM * self.ids.len();
        let (mut plan, mut is_thorough) = (None, false);
        self.search_for_room(means, WORK_SAVED_FOR_ROOM, |problem, allowance| {
            is_thorough = allowance.is_thorough();
            plan = problem
                .hooks()
                .and_then(|hooks| hooks.make_room(&[slot], allowance))
                .filter(|plan| allowance.covers(priced_moves(problem, plan)));
            if plan.is_none() && affords_repack && is_thorough {
                allowance.spend(repack_work);
            }
        });
        if plan.is_none() && affords_repack && is_thorough {
            plan = self.plan_repack_for(slot, means);
        }
        let Some(plan) = plan else {
            // A caller who only asks again must not wait for ever.
            self.pacing.earn_room_work();
            return false;
        };
        self.lapse();
        self.execute(plan);
        true
    }

    /// Room by packing all items anew, or failing that by the search of compaction.
    fn plan_repack_for(&self, slot: Slot, means: Means) -> Option<Plan<P::Place>> {
        self.problem.hooks()?;
        let is_affordable = |plan: &Plan<P::Place>| self.affords(plan, means);
        let searched = || {
            let room = self
                .problem
                .unit()
                .saturating_mul(self.problem.cost().into());
            let has_volume = self.ledger.live + self.problem.volume(slot) <= room;
            let work = (SEARCH_FOR_ROOM * self.generosity() * self.generosity()) as u64;
            (P::HAS_BOARD && has_volume).then(|| self.search_room_for(slot, work))?
        };
        let repack = self.plan_repack(Some(slot), None).ok().flatten();
        repack
            .filter(is_affordable)
            .or_else(|| searched().filter(is_affordable))
    }

    pub(super) fn plan_room(
        &mut self,
        slots: &[Slot],
        zone: &Zone,
        means: Means,
    ) -> Option<Plan<P::Place>> {
        self.search_outside(zone, means, |problem, allowance| {
            problem.hooks()?.make_room(slots, allowance)
        })
    }

    #[inline]
    pub(super) fn can_grow(&self, slots: &[Slot]) -> bool {
        self.problem
            .hooks()
            .is_none_or(|hooks| hooks.can_grow(slots))
    }

    #[inline]
    pub(super) fn limit(&self) -> Limit {
        self.problem
            .hooks()
            .map_or(Limit::None, |hooks| hooks.limit())
    }

    pub(super) fn full(&self) -> Error {
        match self.limit() {
            Limit::Chosen(limit) => Error::Full { limit },
            Limit::None | Limit::OfType(_) => Error::Overflow,
        }
    }
}
