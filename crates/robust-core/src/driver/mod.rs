//! The driver that both policies share. An event flows one way: validate, place or remove, earn
//! credit, repair or repack, record, and return the steps.

mod adoption;
mod arrival;
mod batch;
mod compaction;
mod drain;
mod evacuation;
mod guarantee;
mod journal;
mod outlook;
mod pacing;
mod policy;
mod repacking;
mod resizing;
#[cfg(feature = "serde")]
mod saving;

use crate::error::require;
use crate::ids::Ids;
use crate::ledger::{Ledger, Weight};
use crate::problem::Inspect;
use crate::settings::Policy;
use crate::{Error, FlexibleOnline, ItemId, Offline, Problem, Settings, Slot, Stats, Update};
use alloc::vec::Vec;
use evacuation::Evacuation;
use journal::{Journal, Payer};
use outlook::Outlook;
use pacing::{Pace, Pacing};
use policy::Epoch;

/// A robust algorithm, made of a problem, a flexible online algorithm and an offline one.
///
/// The packer crates wrap this type; use it directly for a problem of your own.
#[derive(Clone, Debug)]
pub struct Packer<P: Problem, On, Off> {
    problem: P,
    online: On,
    offline: Off,
    settings: Settings,
    policy: Policy,
    ids: Ids,
    ledger: Ledger,
    epoch: Epoch,
    pacing: Pacing,
    outlook: Outlook,
    /// A repair that a cap on moves has spread over several updates.
    evacuation: Option<Evacuation<P::Place>>,
    /// Items of drained bins that the cap on moves has held back; the last leaves next.
    leaving: Vec<ItemId>,
    /// Empty between calls.
    journal: Journal<P::Place>,
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// A packer for `problem`, which must hold no items.
    pub fn new(problem: P, online: On, offline: Off, settings: Settings) -> Result<Self, Error> {
        let mut packer = Packer {
            problem,
            online,
            offline,
            settings,
            policy: settings.policy()?,
            ids: Ids::default(),
            ledger: Ledger::default(),
            epoch: Epoch::default(),
            pacing: Pacing::default(),
            outlook: Outlook::default(),
            evacuation: None,
            leaving: Vec::new(),
            journal: Journal::default(),
        };
        packer.anchor();
        Ok(packer)
    }

    /// Adds an item. One of the update's steps gives it its place.
    pub fn insert(&mut self, size: P::Size) -> Result<(ItemId, Update<P::Place>), Error> {
        self.insert_as(size, P::Place::clone)
    }

    /// Removes an item, pinned or not.
    pub fn remove(&mut self, id: ItemId) -> Result<Update<P::Place>, Error> {
        self.remove_as(id, P::Place::clone)
    }

    /// [`insert`](Self::insert), with the places of the update in another form.
    #[doc(hidden)]
    #[inline]
    pub fn insert_as<Place>(
        &mut self,
        size: P::Size,
        convert: impl Fn(&P::Place) -> Place,
    ) -> Result<(ItemId, Update<Place>), Error> {
        let cost_before = self.problem.cost();
        let id = self.arrive(size)?;
        Ok((id, self.finish_as(cost_before, convert)))
    }

    #[inline]
    fn arrive(&mut self, size: P::Size) -> Result<ItemId, Error> {
        let slot = self.ids.next_slot()?;
        self.problem.admit(slot, size)?;
        let weight = self.weight(slot);
        self.place_arrival(slot, weight)?;
        self.ids.occupy();
        self.book_arrival(weight);
        self.react();
        Ok(self.ids.id(slot))
    }

    #[inline]
    fn depart(&mut self, slot: Slot) {
        self.take_out(slot);
        self.ids.vacate(slot);
        self.react();
    }

    /// [`remove`](Self::remove), with the places of the update in another form.
    #[doc(hidden)]
    #[inline]
    pub fn remove_as<Place>(
        &mut self,
        id: ItemId,
        convert: impl Fn(&P::Place) -> Place,
    ) -> Result<Update<Place>, Error> {
        let slot = self.ids.slot(id)?;
        let cost_before = self.problem.cost();
        self.depart(slot);
        Ok(self.finish_as(cost_before, convert))
    }

    /// Removes every item, pinned or not. They count as departed, and nothing moves.
    pub fn clear(&mut self) {
        self.set_online(false);
        self.abort_evacuation();
        for slot in self.slots() {
            self.take_out(slot);
            self.ids.vacate(slot);
        }
        self.leaving.clear();
        (self.pacing, self.outlook) = Default::default();
        self.anchor();
    }

    /// Spends saved credit now, and continues work that a cap on moves has spread out. The update
    /// has no steps once there is nothing left to do.
    pub fn maintain(&mut self) -> Update<P::Place> {
        let cost_before = self.problem.cost();
        self.continue_draining();
        if self.journal.moves == 0 {
            self.follow_policy(Pace::Eager, true);
        }
        self.finish(cost_before)
    }

    /// Where the item lies, or `None` if it is not live.
    pub fn get(&self, id: ItemId) -> Option<P::Place> {
        self.problem.place(self.ids.slot(id).ok()?)
    }

    /// The live items and their places.
    pub fn items(&self) -> impl Iterator<Item = (ItemId, P::Place)> {
        self.ids
            .slots()
            .filter_map(|slot| Some((self.ids.id(slot), self.problem.place(slot)?)))
    }

    /// The problem, with its current packing.
    pub fn problem(&self) -> &P {
        &self.problem
    }

    /// The slot under which the problem knows a live item.
    pub fn slot(&self, id: ItemId) -> Option<Slot> {
        self.ids.slot(id).ok()
    }

    /// The slots of all live items, in the order of [`items`](Self::items).
    #[doc(hidden)]
    pub fn slots(&self) -> Vec<Slot> {
        self.ids.slots().collect()
    }

    /// The number of live items.
    #[doc(hidden)]
    pub fn live_items(&self) -> usize {
        self.ids.len()
    }

    /// The cost, the lower bound and the account of migration.
    pub fn stats(&self) -> Stats {
        let (ledger, in_units) = (&self.ledger, |volume| self.in_units(volume));
        Stats {
            items: self.ids.len(),
            cost: self.problem.cost(),
            lower_bound: self.problem.lower_bound(),
            live_volume: in_units(ledger.live),
            arrived: in_units(ledger.arrived),
            departed: in_units(ledger.departed),
            migrated: in_units(ledger.migrated),
            stepped: in_units(ledger.stepped),
            ordered: in_units(ledger.ordered),
            credit: in_units(ledger.credit(self.policy.migration_factor(), 0)),
            moves: ledger.moves,
            repairs: ledger.repairs,
            repacks: ledger.repacks,
            fallbacks: ledger.fallbacks,
        }
    }

    /// Compares every index and total with a plain recomputation.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error>
    where
        P: Inspect,
    {
        self.audit()?;
        let places = self.items().map(|(_, place)| place);
        self.problem.audit(&self.ids.slots().zip(places).collect())
    }

    fn audit(&self) -> Result<(), Error> {
        require(
            self.ids.is_consistent(),
            "the table of ids contradicts itself",
        )?;
        require(
            self.items().count() == self.ids.len(),
            "a live item has no place",
        )?;
        let live = self.ids.slots().map(|slot| self.problem.volume(slot));
        require(
            self.ledger.live == live.sum(),
            "the live volume is not that of the items",
        )?;
        let earned = self.ledger.earned(self.policy.migration_factor(), 0);
        require(
            self.ledger.migrated <= self.ledger.charged && self.ledger.charged <= earned,
            "more has moved than the budget allows",
        )
    }

    #[inline]
    fn weight(&self, slot: Slot) -> Weight {
        Weight {
            volume: self.problem.volume(slot),
            price: self.problem.move_price(slot),
        }
    }

    #[inline]
    fn book_arrival(&mut self, weight: Weight) {
        self.ledger.arrive(weight);
        self.epoch.arrive(weight);
    }

    /// Takes an item out of the packing, and books its departure.
    #[inline]
    fn take_out(&mut self, slot: Slot) {
        let (cost_before, weight) = (self.problem.cost(), self.weight(slot));
        self.drop_from_evacuation(slot);
        self.problem.lift(slot);
        if self.problem.cost() < cost_before {
            // The emptied bin may have been a destination, which would now raise the cost.
            self.abort_evacuation();
        }
        self.ledger.depart(weight);
        self.epoch.depart(weight);
    }

    /// Whatever follows an arrival or a departure.
    #[inline(always)]
    fn react(&mut self) {
        self.pacing.note_event();
        let is_still = matches!(self.policy, Policy::Budget { factor } if factor.is_zero());
        if is_still && !self.epoch.online && self.leaving.is_empty() {
            return;
        }
        self.outlook.note_event();
        // An update is the caller's or the policy's, never both, so that they are counted apart.
        if !self.leaving.is_empty() && !self.settings.deferred && self.journal.moves == 0 {
            self.continue_draining();
            if self.journal.payer == Payer::Caller {
                return;
            }
        }
        self.follow_policy(Pace::Steady, !self.settings.deferred);
    }
}
