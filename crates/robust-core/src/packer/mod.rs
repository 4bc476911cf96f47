//! The driver that both policies share. An event flows one way: validate, place or remove, earn
//! credit, repair or repack, record, and return the steps.

mod arrival;
mod compaction;
mod journal;
mod orders;
mod policy;
mod repair;
#[cfg(feature = "serde")]
pub(crate) mod saved;

use crate::ledger::Ledger;
use crate::settings::Policy;
use crate::table::Table;
use crate::{Error, FlexibleOnline, ItemId, Offline, Problem, Settings, Slot, Stats, Update};
use journal::{Journal, Payer};
use policy::Epoch;
use repair::{Pace, Repairs};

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
    table: Table,
    ledger: Ledger,
    epoch: Epoch,
    repairs: Repairs<P::Place>,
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
            table: Table::default(),
            ledger: Ledger::default(),
            epoch: Epoch::default(),
            repairs: Repairs::default(),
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
        let slot = self.table.next_slot()?;
        self.problem.admit(slot, size)?;
        let (cost_before, volume) = (self.problem.cost(), self.problem.volume(slot));
        self.place_arrival(slot, volume)?;
        self.table.occupy();
        self.ledger.arrive(volume);
        self.epoch.arrive(volume);
        self.react();
        Ok((self.table.id(slot), self.finish_as(cost_before, convert)))
    }

    /// [`remove`](Self::remove), with the places of the update in another form.
    #[doc(hidden)]
    #[inline]
    pub fn remove_as<Place>(
        &mut self,
        id: ItemId,
        convert: impl Fn(&P::Place) -> Place,
    ) -> Result<Update<Place>, Error> {
        let slot = self.table.slot(id)?;
        let (cost_before, volume) = (self.problem.cost(), self.problem.volume(slot));
        self.drop_from_evacuation(slot);
        self.problem.lift(slot);
        if self.problem.cost() < cost_before {
            // The emptied bin may have been a destination, which would now raise the cost.
            self.abort_evacuation();
        }
        self.table.vacate(slot);
        self.ledger.depart(volume);
        self.epoch.depart(volume);
        self.react();
        Ok(self.finish_as(cost_before, convert))
    }

    /// Spends saved credit now, and continues work that a cap on moves has spread out. The update
    /// has no steps once there is nothing left to do.
    pub fn maintain(&mut self) -> Update<P::Place> {
        let cost_before = self.problem.cost();
        self.continue_draining();
        if self.journal.moves == 0 {
            self.follow_policy(Pace::Eager);
        }
        self.finish(cost_before)
    }

    /// Where the item lies, or `None` if it is not live.
    pub fn get(&self, id: ItemId) -> Option<P::Place> {
        self.problem.place(self.table.slot(id).ok()?)
    }

    /// The live items and their places.
    pub fn items(&self) -> impl Iterator<Item = (ItemId, P::Place)> {
        self.table
            .slots()
            .filter_map(|slot| Some((self.table.id(slot), self.problem.place(slot)?)))
    }

    /// The problem, with its current packing.
    pub fn problem(&self) -> &P {
        &self.problem
    }

    /// The slot under which the problem knows a live item.
    pub fn slot(&self, id: ItemId) -> Option<Slot> {
        self.table.slot(id).ok()
    }

    /// The slots of all live items, in the order of [`items`](Self::items).
    #[doc(hidden)]
    pub fn slots(&self) -> Vec<Slot> {
        self.table.slots().collect()
    }

    /// The number of live items.
    #[doc(hidden)]
    pub fn live_items(&self) -> usize {
        self.table.len()
    }

    /// The cost, the lower bound and the account of migration.
    pub fn stats(&self) -> Stats {
        let (ledger, unit) = (&self.ledger, self.problem.unit() as f64);
        let in_units = |volume| volume as f64 / unit;
        Stats {
            items: self.table.len(),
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

    /// Compares the table of ids and the ledger with a plain recomputation.
    #[doc(hidden)]
    pub fn audit(&self) -> Result<(), Error> {
        let require = crate::support::require;
        require(
            self.table.is_consistent(),
            "the table of ids contradicts itself",
        )?;
        require(
            self.items().count() == self.table.len(),
            "a live item has no place",
        )?;
        let live = self.table.slots().map(|slot| self.problem.volume(slot));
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

    /// Whatever follows an arrival or a departure.
    #[inline]
    fn react(&mut self) {
        self.repairs.note_event();
        // An update is the caller's or the policy's, never both, so that they are counted apart.
        if !self.leaving.is_empty() && !self.settings.deferred && self.journal.moves == 0 {
            self.continue_draining();
            if self.journal.payer == Payer::Caller {
                return;
            }
        }
        self.follow_policy(Pace::Steady);
    }
}
