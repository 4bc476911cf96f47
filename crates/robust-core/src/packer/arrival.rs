//! Finding a place for an arriving item.

use super::Packer;
use crate::ledger::count;
use crate::settings::Policy;
use crate::{Error, FlexibleOnline, Offline, Problem, Slot, Volume};

/// A refusal changes nothing, so its search cannot be paid off by later events and must be short.
const LARGEST_REPACK_FOR_ROOM: usize = 256;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    #[inline]
    pub(super) fn place_arrival(&mut self, slot: Slot, volume: Volume) -> Result<(), Error> {
        let is_evacuating = self.repairs.evacuation.is_some();
        let seeks_hole = !self.epoch.online || matches!(self.policy, Policy::Budget { .. });
        if seeks_hole && self.problem.refusal_leaves_traces(slot, is_evacuating) {
            return self.or_undo(|packer| packer.place_by_policy(slot, volume));
        }
        self.place_by_policy(slot, volume)
    }

    #[cold]
    fn or_undo(&mut self, act: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let before = self.clone();
        act(self).inspect_err(|_| *self = before)
    }

    #[inline]
    fn place_by_policy(&mut self, slot: Slot, volume: Volume) -> Result<(), Error> {
        if !self.epoch.online {
            return self.place_freely(slot, volume);
        }
        // Listing 1 never reuses a hole.
        if matches!(self.policy, Policy::Budget { .. })
            && let Some(place) = self.search(0, 0, |problem, allowance| {
                problem.reserve_hole(slot, allowance)
            })
        {
            self.step_to_reserved(slot, place);
            return Ok(());
        }
        if self.place_online(slot) {
            return Ok(());
        }
        // The online algorithm has met the limit. Taking its space back cannot be undone.
        self.or_undo(|packer| {
            packer.lapse();
            packer.place_freely(slot, volume)
        })
    }

    /// Places the item wherever the problem likes, as long as the proof allows it.
    #[inline]
    fn place_freely(&mut self, slot: Slot, volume: Volume) -> Result<(), Error> {
        let (cost_before, work_before) = (self.problem.cost(), self.repairs.work);
        let Some(place) = self.reserve_anywhere(slot) else {
            let placed = match self.problem.limit() {
                Some(_) => self.make_room(slot, volume),
                None => self.fall_back(slot),
            };
            if !placed {
                self.repairs.work = work_before;
                return Err(self.full());
            }
            return Ok(());
        };
        self.problem.settle(slot, &place);
        if self.problem.cost() > cost_before && self.exceeds_envelope(volume) {
            self.problem.lift(slot);
            if self.fall_back(slot) {
                return Ok(());
            }
            self.problem.put(slot, &place);
        }
        self.record_arrival(slot, place);
        Ok(())
    }

    #[inline]
    fn reserve_anywhere(&mut self, slot: Slot) -> Option<P::Place> {
        loop {
            let hole = self.search(0, 0, |problem, allowance| {
                problem.reserve_hole(slot, allowance)
            });
            // Space that an unfinished evacuation holds is better used than adding to the cost.
            if hole.is_some() {
                return hole;
            } else if !self.abort_evacuation() {
                return self.search(0, 0, |problem, allowance| {
                    problem.reserve_new(slot, allowance)
                });
            }
        }
    }

    /// Hands this arrival, and all until the next anchor that find no hole, to the online algorithm.
    fn fall_back(&mut self, slot: Slot) -> bool {
        self.set_online(true);
        let placed = self.place_online(slot);
        if placed {
            count(&mut self.ledger.fallbacks);
        } else {
            self.lapse();
        }
        placed
    }

    fn place_online(&mut self, slot: Slot) -> bool {
        let Some(place) = self.online.place(&mut self.problem, slot) else {
            return false;
        };
        self.problem.put(slot, &place);
        self.record_arrival(slot, place);
        true
    }

    /// At the limit: moves other items aside within the credit, which the arrival adds to.
    fn make_room(&mut self, slot: Slot, volume: Volume) -> bool {
        let factor = self.policy.migration_factor();
        let credit = self.ledger.credit(factor, volume);
        let moves = if self.settings.deferred || factor.is_zero() {
            0
        } else {
            self.moves_left()
        };
        let mut plan = self.search(credit, moves, |problem, allowance| {
            problem
                .make_room(&[slot], allowance)
                .filter(|plan| allowance.covers(problem, plan))
        });
        if plan.is_none()
            && self.table.len() <= moves.min(LARGEST_REPACK_FOR_ROOM)
            && credit >= self.ledger.live / 2
        {
            plan = self
                .plan_repack(Some(slot), u64::MAX)
                .ok()
                .flatten()
                .filter(|plan| self.affords(plan, credit, moves));
        }
        let Some(plan) = plan else {
            return false;
        };
        self.lapse();
        self.execute(plan);
        true
    }

    pub(super) fn full(&self) -> Error {
        match self.problem.limit() {
            Some(limit) if self.problem.is_limited() => Error::Full { limit },
            _ => Error::Overflow,
        }
    }
}
