//! Emptying a bin on request, and keeping it out of use.

use super::Packer;
use super::evacuation::Evacuation;
use super::journal::{Means, Payer};
use crate::bins::Drainable;
use crate::problem::Zone;
use crate::{Error, FlexibleOnline, Offline, Plan, Problem, Slot, Update, Volume};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

impl<P: Drainable, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Empties a bin and keeps it out of use.
    #[doc(hidden)]
    pub fn drain(&mut self, bin: u32) -> Result<Update<P::Place>, Error> {
        let mut slots = self.problem.occupants(bin)?.to_vec();
        slots.sort_unstable_by_key(|&slot| (self.problem.volume(slot), Reverse(slot)));
        if let Some(&slot) = slots.iter().find(|&&slot| self.ids.pinned.contains(slot)) {
            return Err(Error::Pinned(self.ids.id(slot)));
        }
        // Only a limit can make a drain fail. Near one, the steps are planned before anything changes.
        let plan = match self.can_grow(&slots) {
            true => None,
            false => Some(
                self.plan_way_out(&slots, &Zone::of(vec![bin]))
                    .ok_or(self.full())?,
            ),
        };

        let cost_before = self.problem.cost();
        self.abort_evacuation();
        self.set_online(false);
        self.problem.drain(bin, true);
        match plan {
            Some(plan) => self.follow_way_out(plan),
            None => drop(self.move_out(&slots)),
        }
        slots.retain(|&slot| self.must_leave(slot));
        self.leaving
            .extend(slots.iter().map(|&slot| self.ids.id(slot)));
        self.start_from_given_packing();
        Ok(self.finish(cost_before))
    }

    /// Returns a drained bin to use.
    #[doc(hidden)]
    pub fn reopen(&mut self, bin: u32) {
        self.pacing.exhausted = false;
        self.problem.drain(bin, false);
    }

    /// The items in a bin, in the order of their ids.
    #[doc(hidden)]
    pub fn bin_items(&self, bin: u32) -> Vec<crate::ItemId> {
        let mut items: Vec<_> = self
            .problem
            .occupants(bin)
            .unwrap_or_default()
            .iter()
            .map(|&slot| self.ids.id(slot))
            .collect();
        items.sort_unstable();
        items
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Moves out more of the items that draining has left behind, as far as the cap allows.
    pub(super) fn continue_draining(&mut self) {
        while self.moves_left() > 0
            && let Some(next) = self.leaving.iter().rposition(|&id| !self.is_pinned(id))
        {
            let id = self.leaving.remove(next);
            if let Ok(slot) = self.ids.slot(id)
                && self.must_leave(slot)
            {
                self.abort_evacuation();
                self.lapse();
                if self.move_out(&[slot]) {
                    continue;
                }
                let plan = self.plan_way_out(&[slot], Zone::NOWHERE);
                match plan.filter(|plan| plan.len() <= self.moves_left()) {
                    Some(plan) => self.follow_way_out(plan),
                    // Let the others go first; this one is tried again after them.
                    None => return self.leaving.insert(0, id),
                }
            }
        }
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.problem
            .hooks()
            .is_some_and(|hooks| hooks.must_leave(slot))
    }

    /// Finds every item a hole or a new bin, and moves as many as the cap allows, the last first.
    fn move_out(&mut self, slots: &[Slot]) -> bool {
        let mut evacuation = Evacuation::new(Zone::default(), slots.to_vec(), u32::MAX);
        let has_room = self.reserve_places(&mut evacuation, usize::MAX);
        let now = if has_room {
            self.moves_left().min(slots.len())
        } else {
            0
        };
        self.cancel_places(evacuation.reserved.drain(now..));
        for (slot, place) in evacuation.reserved {
            self.journal.payer = Payer::Caller;
            self.step_to_reserved(slot, place);
        }
        has_room
    }

    /// Steps that bring the items out of the zone, moving others aside if need be.
    fn plan_way_out(&mut self, slots: &[Slot], zone: &Zone) -> Option<Plan<P::Place>> {
        // The caller ordered this search, so later events need not pay it off.
        let work = self.pacing.work;
        let plan = self.plan_room(
            slots,
            zone,
            Means {
                volume: Volume::MAX,
                moves: self.moves_left(),
            },
        );
        self.pacing.work = work;
        plan
    }

    /// Takes as many of those steps as the cap allows.
    fn follow_way_out(&mut self, mut plan: Plan<P::Place>) {
        plan.truncate(self.moves_left());
        self.journal.payer = Payer::Caller;
        self.execute(plan);
    }
}
