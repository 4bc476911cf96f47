//! Changing the size of a live item. For the budget and the proofs, the old item departs and the
//! new one arrives.

use super::Packer;
use super::journal::Journal;
use crate::problem::Resized;
use crate::{Error, FlexibleOnline, ItemId, Offline, Problem, Slot, Update};

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Gives a live item another size. It keeps its id, and stays where it is if the problem can tell
    /// that there is room. Its first step in the update gives it the new size, and uses no credit.
    pub fn resize(&mut self, id: ItemId, size: P::Size) -> Result<Update<P::Place>, Error>
    where
        P::Size: Clone,
    {
        let slot = self.ids.slot(id)?;
        // The new size gets its place as another item, so the old one is untouched by a refusal.
        let stand_in = self.ids.next_slot()?;
        self.problem.admit(stand_in, size.clone())?;
        let (cost_before, from) = (self.problem.cost(), self.problem.place(slot));
        let (to, moves) = match self
            .problem
            .hooks()
            .and_then(|hooks| hooks.resized(slot, stand_in))
        {
            Some(Resized::InPlace(to)) => (to, false),
            _ if self.is_pinned(id) => return Err(Error::Pinned(id)),
            _ if self.moves_left() == 0 => return Err(Error::MoveCap(id)),
            Some(Resized::Shifted(to)) => (to, true),
            None => (self.place_stand_in(slot, stand_in)?, true),
        };

        self.abort_evacuation();
        self.take_out(slot);
        self.problem.admit(slot, size)?;
        self.put_one(slot, &to);
        self.book_arrival(self.weight(slot));
        if self.problem.cost() > cost_before && !self.epoch.online && self.exceeds_envelope(0) {
            self.lapse();
        }
        let moves = moves && from.as_ref() != Some(&to);
        self.record_resizing(slot, from, to, moves);
        self.react();
        Ok(self.finish(cost_before))
    }

    /// Finds the place that an arrival would get, and leaves it free. The old item holds still.
    fn place_stand_in(&mut self, slot: Slot, stand_in: Slot) -> Result<P::Place, Error> {
        self.ids.pinned.insert(slot);
        self.journal.resizing_moves = 1;
        let placed = self.place_arrival(stand_in, self.weight(stand_in));
        self.ids.pinned.remove(slot);
        placed.inspect_err(|_| self.journal = Journal::default())?;
        self.problem.lift(stand_in);
        self.journal
            .take_arrival()
            .ok_or(Error::Inconsistent("an arrival has no step"))
    }
}
