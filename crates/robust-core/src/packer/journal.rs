//! Carrying out steps, and booking them.

use super::Packer;
use crate::update::converted;
use crate::{
    Allowance, FlexibleOnline, ItemId, Offline, Plan, Problem, Slot, Step, Update, Volume,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Payer {
    /// The credit pays for every step.
    Credit,
    /// The end of a phase of Listing 1 pays once for each displaced item, as the paper counts.
    Phase,
    /// The caller ordered the steps; they are counted apart.
    Caller,
}

/// The update in the making.
#[derive(Clone, Debug)]
pub(super) struct Journal<Place> {
    pub(super) steps: Vec<Step<Place>>,
    pub(super) payer: Payer,
    /// The item that is arriving. It takes one step only, to its final place.
    arrival: Option<ItemId>,
    pub(super) moves: usize,
    pub(super) volume: Volume,
}

impl<Place> Default for Journal<Place> {
    fn default() -> Self {
        Journal {
            steps: Vec::new(),
            payer: Payer::Credit,
            arrival: None,
            moves: 0,
            volume: 0,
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
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Records the step that gives the arriving item a place.
    #[inline]
    pub(super) fn record_arrival(&mut self, slot: Slot, to: P::Place) {
        let item = self.table.id(slot);
        self.journal.arrival = Some(item);
        self.journal.steps.push(Step {
            item,
            from: None,
            to,
        });
    }

    /// Moves an item to the place reserved for it.
    pub(super) fn step_to_reserved(&mut self, slot: Slot, to: P::Place) {
        self.step(slot, to, P::settle);
    }

    pub(super) fn execute(&mut self, plan: Plan<P::Place>) {
        const FEW_STEPS: usize = 32;
        let put = if plan.len() <= FEW_STEPS {
            P::put_one
        } else {
            P::put
        };
        self.journal.steps.reserve(plan.len());
        for (slot, to) in plan {
            self.step(slot, to, put);
        }
    }

    fn step(&mut self, slot: Slot, to: P::Place, put: fn(&mut P, Slot, &P::Place)) {
        let from = self.problem.place(slot);
        if from.is_some() {
            self.problem.lift(slot);
        }
        put(&mut self.problem, slot, &to);
        let item = self.table.id(slot);
        if from.is_none() || self.journal.arrival == Some(item) {
            // An item that is not there yet is in nobody's way, so its earlier step can go.
            self.journal.steps.retain(|step| step.item != item);
            return self.record_arrival(slot, to);
        }
        let volume = self.problem.volume(slot);
        self.journal.moves += 1;
        self.journal.volume = self.journal.volume.saturating_add(volume);
        if self.journal.payer == Payer::Credit {
            self.ledger.charge(volume);
        }
        self.journal.steps.push(Step { item, from, to });
    }

    /// How many more moves the cap allows this update.
    pub(super) fn moves_left(&self) -> usize {
        self.settings
            .max_moves
            .map_or(usize::MAX, |cap| cap.saturating_sub(self.journal.moves))
    }

    /// Lets the problem search, for moves of at most `volume` in at most `moves` steps.
    #[inline]
    pub(super) fn search<R>(
        &mut self,
        volume: Volume,
        moves: usize,
        search: impl FnOnce(&mut P, &mut Allowance) -> R,
    ) -> R {
        let mut allowance = Allowance {
            volume,
            moves,
            can_spread: self.journal.payer != Payer::Caller,
            work: &mut self.repairs.work,
            pinned: &self.table.pinned,
        };
        search(&mut self.problem, &mut allowance)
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
        if self.journal.moves > 0 {
            self.book_moves();
            self.problem.catch_up();
            peak_cost = self.problem.peak(&self.journal.steps);
            moved_volume = self.journal.volume as f64 / self.problem.unit() as f64;
        }
        let steps = converted(&self.journal.steps, convert);
        self.journal.clear();
        Update {
            steps,
            cost_before,
            cost,
            peak_cost,
            moved_volume,
        }
    }

    fn book_moves(&mut self) {
        self.ledger.moves = self.ledger.moves.saturating_add(self.journal.moves as u64);
        if self.journal.payer == Payer::Caller {
            self.ledger.ordered = self.ledger.ordered.saturating_add(self.journal.volume);
            return;
        }
        let displaced: Volume = self
            .displaced()
            .into_iter()
            .map(|slot| self.problem.volume(slot))
            .sum();
        self.ledger.stepped = self.ledger.stepped.saturating_add(self.journal.volume);
        self.ledger.migrated = self.ledger.migrated.saturating_add(displaced);
        if self.journal.payer == Payer::Phase {
            self.ledger.charge(displaced);
        }
    }

    /// The items that this update has left somewhere else than it found them.
    fn displaced(&self) -> Vec<Slot> {
        let mut steps: Vec<_> = self
            .journal
            .steps
            .iter()
            .map(|step| (step.item.slot, step))
            .collect();
        steps.sort_by_key(|&(slot, _)| slot);
        let journeys = steps.chunk_by(|a, b| a.0 == b.0).filter_map(|journey| {
            let ((slot, first), (_, last)) = (journey.first()?, journey.last()?);
            (*first.from.as_ref()? != last.to).then_some(*slot)
        });
        journeys.collect()
    }
}
