//! Carrying out steps, and booking them.

use super::Packer;
use crate::ids::Ids;
use crate::problem::{Zone, priced_moves};
use crate::update::converted;
use crate::{
    Allowance, FlexibleOnline, ItemId, Offline, Plan, Problem, Slot, Step, Update, Volume,
};
use alloc::vec::Vec;

/// Up to this many steps update the indexes; more leave them to be rebuilt.
const FEW_STEPS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Payer {
    /// The credit pays for every step.
    Credit,
    /// The end of a phase of Listing 1 pays once for each displaced item, as the paper counts.
    Phase,
    /// The caller ordered the steps; they are counted apart.
    Caller,
}

/// What may still move in this update.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Means {
    pub(super) volume: Volume,
    pub(super) moves: usize,
}

impl Means {
    pub(super) const NONE: Means = Means {
        volume: 0,
        moves: 0,
    };
    pub(super) const ALL: Means = Means {
        volume: Volume::MAX,
        moves: usize::MAX,
    };
}

/// The update in the making.
#[derive(Clone, Debug)]
pub(super) struct Journal<Place> {
    pub(super) steps: Vec<Step<Place>>,
    pub(super) payer: Payer,
    /// The item that is arriving. It takes one step only, to its final place.
    arrival: Option<ItemId>,
    /// The moves that the payer pays for, and their price.
    pub(super) moves: usize,
    pub(super) volume: Volume,
    /// The step that gives an item its new size, and its price. That is always the caller's.
    resizing: Option<(usize, Volume)>,
    /// Whether that step is a move, as 0 or 1.
    pub(super) resizing_moves: usize,
}

impl<Place> Default for Journal<Place> {
    fn default() -> Self {
        Journal {
            steps: Vec::new(),
            payer: Payer::Credit,
            arrival: None,
            moves: 0,
            volume: 0,
            resizing: None,
            resizing_moves: 0,
        }
    }
}

impl<Place> Journal<Place> {
    /// Keeps the buffer for the next update, unless a repack has made it large.
    #[inline]
    fn clear(&mut self) {
        const STEPS_KEPT: usize = 1024;
        self.steps.clear();
        self.steps.shrink_to(STEPS_KEPT);
        (self.payer, self.arrival, self.moves, self.volume) = (Payer::Credit, None, 0, 0);
        (self.resizing, self.resizing_moves) = (None, 0);
    }

    #[inline]
    pub(super) fn allow<'a>(
        &self,
        means: Means,
        work: &'a mut i64,
        ids: &'a Ids,
        zone: &'a Zone,
    ) -> Allowance<'a> {
        let Means { volume, moves } = means;
        Allowance {
            volume,
            moves,
            can_spread: self.payer != Payer::Caller,
            is_thorough: true,
            work,
            pinned: &ids.pinned,
            zone,
        }
    }

    /// Ends an update whose only step is the arrival's.
    #[inline]
    pub(super) fn forget_arrival(&mut self) {
        self.steps.clear();
        self.arrival = None;
    }

    /// Takes back the step of the arriving item. It is not there yet, so it is in nobody's way.
    pub(super) fn take_arrival(&mut self) -> Option<Place> {
        let item = self.arrival.take()?;
        let index = self.steps.iter().position(|step| step.item == item)?;
        Some(self.steps.remove(index).to)
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Records the step that gives the arriving item a place.
    #[inline]
    pub(super) fn record_arrival(&mut self, slot: Slot, to: P::Place) {
        let item = self.ids.id(slot);
        self.journal.arrival = Some(item);
        self.journal.steps.push(Step {
            item,
            from: None,
            to,
        });
    }

    pub(super) fn record_resizing(
        &mut self,
        slot: Slot,
        from: Option<P::Place>,
        to: P::Place,
        moves: bool,
    ) {
        let price = if moves {
            self.problem.move_price(slot)
        } else {
            0
        };
        self.journal.resizing = Some((self.journal.steps.len(), price));
        self.journal.resizing_moves = moves.into();
        self.journal.steps.push(Step {
            item: self.ids.id(slot),
            from,
            to,
        });
    }

    /// Moves an item to the place reserved for it.
    #[inline]
    pub(super) fn step_to_reserved(&mut self, slot: Slot, to: P::Place) {
        self.step(slot, to, |packer, slot, to| packer.problem.settle(slot, to));
    }

    /// Takes the steps of a plan. Plans know nothing of reserved places, so those are given up.
    pub(super) fn execute(&mut self, plan: Plan<P::Place>) {
        self.abort_evacuation();
        let put = match plan.len() {
            ..=FEW_STEPS => Self::put_one,
            _ => |packer: &mut Self, slot, to: &P::Place| packer.problem.put(slot, to),
        };
        self.journal.steps.reserve(plan.len());
        plan.into_iter()
            .for_each(|(slot, to)| self.step(slot, to, put));
    }

    pub(super) fn put_one(&mut self, slot: Slot, to: &P::Place) {
        match self.problem.hooks_mut() {
            Some(hooks) => hooks.put_one(slot, to),
            None => self.problem.put(slot, to),
        }
    }

    #[inline]
    fn step(&mut self, slot: Slot, to: P::Place, put: impl Fn(&mut Self, Slot, &P::Place)) {
        let from = self.problem.place(slot);
        if from.is_some() {
            self.problem.lift(slot);
        }
        put(self, slot, &to);
        let item = self.ids.id(slot);
        if from.is_none() || self.journal.arrival == Some(item) {
            self.journal.take_arrival();
            return self.record_arrival(slot, to);
        }
        let price = self.problem.move_price(slot);
        self.journal.moves += 1;
        self.journal.volume = self.journal.volume.saturating_add(price);
        if self.journal.payer == Payer::Credit {
            self.ledger.charge(price);
        }
        self.journal.steps.push(Step { item, from, to });
    }

    /// How many more moves the cap allows this update.
    pub(super) fn moves_left(&self) -> usize {
        let taken = self.journal.moves + self.journal.resizing_moves;
        self.settings
            .max_moves
            .map_or(usize::MAX, |cap| cap.saturating_sub(taken))
    }

    pub(super) fn affords(&self, plan: &[(Slot, P::Place)], means: Means) -> bool {
        self.inquire(means, |problem, allowance| {
            allowance.covers(priced_moves(problem, plan))
        })
    }

    /// Lets the problem answer a question as it would in a search, with nothing changed.
    pub(super) fn inquire<R>(&self, means: Means, ask: impl FnOnce(&P, &mut Allowance) -> R) -> R {
        let work = &mut { self.pacing.work };
        ask(
            &self.problem,
            &mut self.journal.allow(means, work, &self.ids, Zone::NOWHERE),
        )
    }

    /// [`inquire`](Self::inquire), about a place for an arrival.
    #[doc(hidden)]
    pub fn ask<R>(&self, ask: impl FnOnce(&P, &mut Allowance) -> R) -> R {
        self.inquire(Means::NONE, ask)
    }

    /// Lets the problem search, outside the zone of an unfinished evacuation.
    #[inline(always)]
    pub(super) fn search<R>(
        &mut self,
        means: Means,
        search: impl FnOnce(&mut P, &mut Allowance) -> R,
    ) -> R {
        let zone = self
            .evacuation
            .as_ref()
            .map_or(Zone::NOWHERE, |evacuation| &evacuation.zone);
        search(
            &mut self.problem,
            &mut self
                .journal
                .allow(means, &mut self.pacing.work, &self.ids, zone),
        )
    }

    #[inline]
    pub(super) fn search_outside<R>(
        &mut self,
        zone: &Zone,
        means: Means,
        search: impl FnOnce(&mut P, &mut Allowance) -> R,
    ) -> R {
        search(
            &mut self.problem,
            &mut self
                .journal
                .allow(means, &mut self.pacing.work, &self.ids, zone),
        )
    }

    pub(super) fn finish(&mut self, cost_before: u64) -> Update<P::Place> {
        self.finish_as(cost_before, P::Place::clone)
    }

    #[inline]
    pub(super) fn finish_as<Place>(
        &mut self,
        cost_before: u64,
        convert: impl Fn(&P::Place) -> Place,
    ) -> Update<Place> {
        let cost = self.problem.cost();
        let (mut peak_cost, mut moved_volume) = (cost, 0.0);
        let moves = self.journal.moves + self.journal.resizing_moves;
        if moves > 0 || self.journal.resizing.is_some() {
            let displaced = if self.journal.payer == Payer::Caller {
                0
            } else {
                self.price_of(self.journeys().map(|[first, _]| first))
            };
            moved_volume = self.book_moves(moves, displaced) as f64 / self.problem.unit() as f64;
            peak_cost = self.problem.peak(&self.journal.steps);
        }
        let steps = converted(&self.journal.steps, convert);
        self.journal.clear();
        Update {
            steps,
            cost_before,
            cost,
            peak_cost,
            moves,
            moved_volume,
        }
    }

    /// Returns the price of all of them.
    fn book_moves(&mut self, moves: usize, displaced: Volume) -> Volume {
        let (paid, resizing) = (
            self.journal.volume,
            self.journal.resizing.map_or(0, |(_, price)| price),
        );

        let ledger = &mut self.ledger;
        ledger.moves = ledger.moves.saturating_add(moves as u64);
        ledger.ordered = ledger.ordered.saturating_add(resizing);
        ledger.migrated = ledger.migrated.saturating_add(displaced);
        match self.journal.payer {
            Payer::Caller => ledger.ordered = ledger.ordered.saturating_add(paid),
            Payer::Credit | Payer::Phase => ledger.stepped = ledger.stepped.saturating_add(paid),
        }
        if self.journal.payer == Payer::Phase {
            ledger.charge(displaced);
        }
        paid.saturating_add(resizing)
    }

    /// The first and the last step of each item that the policy has left somewhere else than it found it.
    fn journeys(&self) -> impl Iterator<Item = [&Step<P::Place>; 2]> {
        let (steps, resizing) = (
            &self.journal.steps,
            self.journal.resizing.map(|(index, _)| index),
        );
        let own = (0..steps.len()).filter(|&index| Some(index) != resizing);
        let mut keys: Vec<u64> = own
            .map(|index| u64::from(steps[index].item.slot) << 32 | index as u64)
            .collect();
        crate::number::sort(&mut keys);
        let mut ordered = keys
            .into_iter()
            .map(|key| &steps[key as u32 as usize])
            .peekable();
        let journeys = core::iter::from_fn(move || {
            let first = ordered.next()?;
            let later =
                core::iter::from_fn(|| ordered.next_if(|step| step.item.slot == first.item.slot));
            Some([first, later.last().unwrap_or(first)])
        });
        journeys.filter(|[first, last]| first.from.as_ref().is_some_and(|from| *from != last.to))
    }

    fn price_of<'a>(&'a self, steps: impl Iterator<Item = &'a Step<P::Place>>) -> Volume {
        steps
            .map(|step| self.problem.move_price(step.item.slot))
            .sum()
    }

    /// Ends an update whose moves happen at once. Unless it `may_repeat` an item, the steps are those.
    #[inline]
    pub(super) fn finish_batch(&mut self, may_repeat: bool) -> Vec<Step<P::Place>> {
        if self.journal.moves == 0 {
            return Vec::new();
        }
        let steps = if may_repeat {
            let net = |[first, last]: [&Step<P::Place>; 2]| Step {
                to: last.to.clone(),
                ..first.clone()
            };
            self.journeys().map(net).collect()
        } else {
            self.journal.steps.clone()
        };
        // An item that several repairs have moved is copied once, so the rest of its price is given back.
        let price = self.price_of(steps.iter());
        self.ledger.charged -= core::mem::replace(&mut self.journal.volume, price) - price;
        self.book_moves(steps.len(), price);
        self.journal.clear();
        steps
    }
}
