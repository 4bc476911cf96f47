//! Taking a packing as it is given: adopting a layout, and pinning its items.

use super::Packer;
use crate::problem::Inspect;
use crate::settings::Policy;
use crate::{Error, FlexibleOnline, ItemId, Offline, Problem};
use alloc::vec::Vec;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Takes over a packing from elsewhere. The packer must be empty, and the items earn no credit.
    #[doc(hidden)]
    pub fn adopt(
        &mut self,
        items: impl IntoIterator<Item = (P::Size, P::Place)>,
    ) -> Result<Vec<ItemId>, Error>
    where
        P: Inspect,
    {
        if self.ids.len() > 0 {
            return Err(Error::NotEmpty);
        }
        let layout = self.problem.admit_layout(self.ids.upcoming(), items)?;
        self.abort_evacuation();
        self.set_online(false);
        self.problem.put_all(&layout);
        for &(slot, _) in &layout {
            self.ids.occupy();
            self.ledger.hold(self.weight(slot));
        }
        self.start_from_given_packing();
        Ok(layout.iter().map(|&(slot, _)| self.ids.id(slot)).collect())
    }

    /// Keeps the item where it is until it is unpinned or removed.
    pub fn pin(&mut self, id: ItemId) -> Result<(), Error> {
        let slot = self.ids.slot(id)?;
        if self
            .evacuation
            .iter()
            .flat_map(|evacuation| evacuation.slots())
            .any(|other| other == slot)
        {
            self.abort_evacuation();
        }
        self.ids.pinned.insert(slot);
        Ok(())
    }

    /// Lets the item move again.
    pub fn unpin(&mut self, id: ItemId) -> Result<(), Error> {
        let slot = self.ids.slot(id)?;
        if self.ids.pinned.remove(slot) {
            self.pacing.exhausted = false;
            // Repairs may have spent the reserve while the pin stood.
            if self.ids.pinned.is_empty() && matches!(self.policy, Policy::Budget { .. }) {
                self.start_from_given_packing();
            }
        }
        Ok(())
    }

    /// Whether the item is live and pinned.
    pub fn is_pinned(&self, id: ItemId) -> bool {
        self.ids
            .slot(id)
            .is_ok_and(|slot| self.ids.pinned.contains(slot))
    }
}
