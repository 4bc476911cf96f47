//! What the caller can order: adopting a layout, pinning and draining.

use super::Packer;
use super::journal::Payer;
use super::repair::Evacuation;
use crate::settings::Policy;
use crate::support::{Drainable, Inspect};
use crate::{Error, FlexibleOnline, ItemId, Offline, Problem, Slot, Update};
use std::cmp::Reverse;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Keeps the item where it is until it is unpinned or removed.
    pub fn pin(&mut self, id: ItemId) -> Result<(), Error> {
        let slot = self.table.slot(id)?;
        let is_evacuee = |evacuation: &Evacuation<_>| {
            evacuation.waiting.contains(&slot)
                || evacuation.reserved.iter().any(|(other, _)| *other == slot)
        };
        if self.repairs.evacuation.as_ref().is_some_and(is_evacuee) {
            self.abort_evacuation();
        }
        self.table.pinned.insert(slot);
        Ok(())
    }

    /// Lets the item move again.
    pub fn unpin(&mut self, id: ItemId) -> Result<(), Error> {
        let slot = self.table.slot(id)?;
        if self.table.pinned.remove(&slot) {
            self.repairs.exhausted = false;
            // Repairs may have spent the reserve while the pin stood.
            if self.table.pinned.is_empty() && matches!(self.policy, Policy::Budget { .. }) {
                self.start_from_given_packing();
            }
        }
        Ok(())
    }

    /// Whether the item is live and pinned.
    pub fn is_pinned(&self, id: ItemId) -> bool {
        self.table
            .slot(id)
            .is_ok_and(|slot| self.table.pinned.contains(&slot))
    }

    /// Takes over a packing from elsewhere. The packer must be empty, and the items earn no credit.
    #[doc(hidden)]
    pub fn adopt(
        &mut self,
        items: impl IntoIterator<Item = (P::Size, P::Place)>,
    ) -> Result<Vec<ItemId>, Error>
    where
        P: Inspect,
    {
        if self.table.len() > 0 {
            return Err(Error::NotEmpty);
        }
        let mut adopter = self.clone();
        adopter.abort_evacuation();
        adopter.set_online(false);
        let mut layout = Vec::new();
        for (index, (size, place)) in items.into_iter().enumerate() {
            let slot = adopter.table.next_slot()?;
            adopter
                .problem
                .admit(slot, size)
                .map_err(|error| error.at(index))?;
            adopter.table.occupy();
            adopter.ledger.live += adopter.problem.volume(slot);
            layout.push((slot, place));
        }
        adopter.problem.check_layout(&layout)?;
        adopter.problem.put_all(&layout);
        adopter.start_from_given_packing();
        *self = adopter;
        Ok(layout
            .iter()
            .map(|&(slot, _)| self.table.id(slot))
            .collect())
    }

    pub(super) fn start_from_given_packing(&mut self) {
        self.repairs.exhausted = false;
        self.start_lapsed();
        if self.is_certified() {
            self.anchor();
        }
    }

    /// Moves out more of the items that draining has left behind, as far as the cap allows.
    pub(super) fn continue_draining(&mut self) {
        while self.moves_left() > 0
            && let Some(next) = self.leaving.iter().rposition(|&id| !self.is_pinned(id))
        {
            let id = self.leaving.remove(next);
            if let Ok(slot) = self.table.slot(id)
                && self.problem.must_leave(slot)
            {
                self.abort_evacuation();
                self.lapse();
                if !self.move_out(vec![slot]) {
                    // Let the others go first; this one is tried again after them.
                    return self.leaving.insert(0, id);
                }
            }
        }
    }

    /// Finds every item another place, and moves as many as the cap allows, the last first.
    fn move_out(&mut self, slots: Vec<Slot>) -> bool {
        let mut evacuation = Evacuation::at_any_cost(slots.clone());
        if self.reserve_places(&mut evacuation, usize::MAX) {
            let later = evacuation
                .reserved
                .split_off(self.moves_left().min(slots.len()));
            self.cancel_places(later);
            self.journal.payer = Payer::Caller;
            for (slot, place) in evacuation.reserved {
                self.step_to_reserved(slot, place);
            }
            return true;
        }
        self.cancel_places(evacuation.reserved);
        let plan = self.search(u128::MAX, self.moves_left(), |problem, allowance| {
            problem
                .make_room(&slots, allowance)
                .filter(|plan| allowance.covers(problem, plan))
        });
        let Some(plan) = plan else { return false };
        self.journal.payer = Payer::Caller;
        self.execute(plan);
        true
    }
}

impl<P: Drainable, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Empties a bin and keeps it out of use.
    #[doc(hidden)]
    pub fn drain(&mut self, bin: u32) -> Result<Update<P::Place>, Error> {
        let mut slots = self.problem.residents(bin)?;
        slots.sort_unstable_by_key(|&slot| (self.problem.volume(slot), Reverse(slot)));
        if let Some(&slot) = slots.iter().find(|slot| self.table.pinned.contains(slot)) {
            return Err(Error::Pinned(self.table.id(slot)));
        }
        let cost_before = self.problem.cost();
        // Only a limit can make a drain fail, and then nothing may have changed.
        let before = self.problem.is_limited().then(|| self.clone());
        self.abort_evacuation();
        self.set_online(false);
        self.problem.set_drained(bin, true);
        if !self.move_out(slots.clone()) {
            if let Some(before) = before {
                *self = before;
            }
            return Err(self.full());
        }
        slots.retain(|&slot| self.problem.must_leave(slot));
        self.leaving
            .extend(slots.iter().map(|&slot| self.table.id(slot)));
        self.start_from_given_packing();
        Ok(self.finish(cost_before))
    }

    /// Returns a drained bin to use.
    #[doc(hidden)]
    pub fn reopen(&mut self, bin: u32) {
        self.repairs.exhausted = false;
        self.problem.set_drained(bin, false);
    }
}
