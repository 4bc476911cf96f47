//! Driving a deferred packer whose moves all happen at once, as copies on a GPU do. No step then needs its
//! target to be free, and events need no update.

use super::Packer;
use super::journal::Means;
use super::pacing::Pace;
use crate::{
    Allowance, Error, FlexibleOnline, ItemId, Offline, Plan, Problem, Settings, Slot, Step,
};
use alloc::vec::Vec;

/// Little, since a frame has no time for a burst of searches.
const WORK_SAVED_FOR_ROOM: i64 = 256;

#[doc(hidden)]
impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// [`insert`](Self::insert), where nothing moves.
    #[inline]
    pub fn insert_still(&mut self, size: P::Size) -> Result<ItemId, Error> {
        let id = self.arrive(size)?;
        self.journal.forget_arrival();
        Ok(id)
    }

    /// [`remove`](Self::remove), where nothing moves.
    #[inline]
    pub fn remove_still(&mut self, id: ItemId) -> Result<(), Error> {
        self.depart(self.ids.slot(id)?);
        Ok(())
    }

    /// [`maintain`](Self::maintain), with no more search than events have paid for.
    #[inline]
    pub fn maintain_at_once(&mut self) -> Vec<Step<P::Place>> {
        let rounds = |packer: &Self| packer.ledger.repairs.wrapping_add(packer.ledger.repacks);
        let before = rounds(self);
        self.follow_policy(Pace::Steady, true);
        self.finish_batch(rounds(self).wrapping_sub(before) > 1)
    }

    /// Lets the problem move items for a purpose of its own, within the credit. `plan` reserves the places.
    /// This is for use at a limit, where no bound on cost is promised.
    #[inline]
    pub fn rearrange(
        &mut self,
        plan: impl FnOnce(&mut P, &mut Allowance) -> Option<Plan<P::Place>>,
    ) -> Option<Vec<Step<P::Place>>> {
        let means = Means {
            volume: self.ledger.credit(self.policy.migration_factor(), 0),
            moves: usize::MAX,
        };
        for (slot, place) in self.search_for_room(means, WORK_SAVED_FOR_ROOM, plan)? {
            self.step_to_reserved(slot, place);
        }
        self.lapse();
        Some(self.finish_batch(false))
    }

    /// Lets the problem change its container around the items. The packing then counts as given.
    pub fn change_container(&mut self, change: impl FnOnce(&mut P, &Settings)) {
        self.abort_evacuation();
        self.set_online(false);
        change(&mut self.problem, &self.settings);
        self.start_from_given_packing();
    }

    /// Counts the live items anew, after a change of the container that has changed their volumes.
    pub fn reweigh(&mut self) {
        (
            self.ledger.live,
            self.ledger.live_price,
            self.ledger.priced_apart,
        ) = (0, 0, 0);
        for slot in self.slots() {
            self.ledger.hold(self.weight(slot));
        }
    }

    /// For keeping up its indexes, and nothing else.
    #[inline]
    pub fn problem_mut(&mut self) -> &mut P {
        &mut self.problem
    }

    /// The id of the live item in this slot.
    #[inline]
    pub fn id_at(&self, slot: Slot) -> Option<ItemId> {
        Some(self.ids.id(slot)).filter(|&id| self.ids.slot(id).is_ok())
    }

    /// The slot that the next arrival gets.
    #[inline]
    pub fn next_slot(&self) -> Option<Slot> {
        self.ids.next_slot().ok()
    }
}
