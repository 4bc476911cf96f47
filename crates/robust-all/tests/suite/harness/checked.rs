//! A packer whose every answer is checked against the validator, and against a twin.

use super::account::{Account, assert_close};
use super::model::Model;
use super::subject::{Answer, Report, Subject};
use super::{Call, Family, Item, Policy, Setup};
use robust_all::{Error, ItemId, Stats, Suspended};
use std::collections::{BTreeMap, BTreeSet};

/// The rarer things that can happen, so that a test can insist on having seen them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reached {
    Repair,
    PhaseEnd,
    ForcedRepack,
    Parking,
    RoomMade,
    Full,
    Compaction,
    SpreadDrain,
    SavedMidEvacuation,
    SavedMidPhase,
    ResizedInPlace,
    ResizedByMoving,
}

pub(crate) struct Checked {
    pub(crate) packer: Box<dyn Subject>,
    /// Is spared the previews and the calls that fail, and is at times loaded from a saved state.
    /// It must answer all other calls as `packer` does.
    twin: Box<dyn Subject>,
    pub(crate) model: Model,
    account: Account,
    issued: BTreeSet<ItemId>,

    pub(crate) reached: BTreeSet<Reached>,
    calls: usize,
}

/// An error may hold a NaN, which does not equal itself.
fn is_same(a: &Result<Answer, Error>, b: &Result<Answer, Error>) -> bool {
    a == b || a.is_err() && format!("{a:?}") == format!("{b:?}")
}

impl Checked {
    pub(crate) fn new(setup: Setup) -> Self {
        Self::around(setup.build().expect("the setup is valid"), setup)
    }

    /// Checks `packer`, which is empty, against `setup`.
    pub(crate) fn around(packer: Box<dyn Subject>, setup: Setup) -> Self {
        Checked {
            twin: packer.copy(),
            packer,
            model: Model::new(setup),
            account: Account::default(),
            issued: BTreeSet::new(),

            reached: BTreeSet::new(),
            calls: 0,
        }
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.model.setup
    }

    /// Makes the call, and panics if anything about its answer is wrong.
    pub(crate) fn call(&mut self, call: &Call) -> Result<Answer, Error> {
        let before = self.packer.stats();
        let preview = match *call {
            Call::Compact(volume, moves) => Some(Call::Preview(volume, moves)),
            _ => None,
        };
        let preview = preview.map(|preview| self.packer.call(&preview, &self.model.setup));
        let fits =
            matches!(call, Call::Insert(Item { size, rotation: None }) if self.packer.fits(size));
        // A drain that goes on in this update may need a bin of its own.
        let fits = fits && self.model.stragglers().next().is_none();
        let result = self.packer.call(call, &self.model.setup);
        if fits
            && matches!(self.setup().policy, Policy::Budget(_))
            && self.setup().family != Family::Vector
        {
            assert!(
                result.is_ok() && self.packer.stats().cost <= before.cost,
                "a box that fits raises the cost"
            );
        }
        assert!(
            preview.is_none_or(|preview| is_same(&preview, &result)),
            "the preview differs"
        );
        match &result {
            Ok(answer) => {
                self.follow(call, answer, &before);
                let echo = self.twin.call(call, &self.model.setup);
                assert_eq!(echo, result, "the twin answers otherwise");
            }
            Err(error) => {
                self.check_refusal(call, error);
                assert_eq!(self.packer.stats(), before, "a refusal changed the packer");
                // Only a full packer remembers a refusal. After any other, the twin shows what would have been.
                let echo = match error {
                    Error::Full { .. } | Error::Overflow => self.twin.call(call, &self.model.setup),
                    _ => self.twin.copy().call(call, &self.model.setup),
                };
                assert!(is_same(&echo, &result), "the twin answers {echo:?}");
            }
        }
        self.check_figures();
        self.calls += 1;
        // The full comparison takes as long as a few hundred steps.
        if self.calls.is_multiple_of(1 + self.model.items.len() / 16) || result.is_err() {
            self.check_everything();
        }
        result
    }

    /// Replaces the twin with a copy of the packer that has been saved and loaded.
    pub(crate) fn reload(&mut self) {
        let saved = self.packer.save();
        self.twin = self
            .setup()
            .load(&saved)
            .unwrap_or_else(|error| panic!("a saved state is refused: {error}"));
        assert_eq!(self.twin.validate(), Ok(()));
        assert!(
            self.twin.items() == self.packer.items(),
            "loading changed the items"
        );
        assert!(self.twin.save() == saved, "loading changed the state");
        assert!(
            self.packer.through_bytes().save() == saved,
            "a binary format changed the state"
        );
        self.note(
            Reached::SavedMidEvacuation,
            saved.contains(r#""evacuation":["#),
        );
        self.note(Reached::SavedMidPhase, saved.contains(r#""online":true"#));
        self.check_figures();
    }

    fn note(&mut self, what: Reached, happened: bool) {
        self.reached.extend(happened.then_some(what));
    }

    /// Applies a call that succeeded to the model.
    fn follow(&mut self, call: &Call, answer: &Answer, before: &Stats) {
        for &id in &answer.ids {
            assert!(self.issued.insert(id), "{id} is issued twice");
        }
        match call {
            Call::Insert(item) => self.account.arrived += self.setup().volume(&item.size),
            Call::Remove(id) => self.account.departed += self.model.volume(*id),
            Call::Resize(id, size) => {
                self.account.departed += self.model.volume(*id);
                self.account.arrived += self.setup().volume(size);
                self.check_stays_if_it_can(*id, size, answer);
            }
            Call::Clear => {
                self.account.departed += self
                    .model
                    .items
                    .keys()
                    .map(|&id| self.model.volume(id))
                    .sum::<f64>()
            }
            _ => {}
        }
        self.model.begin(call, answer);
        if let Some(update) = &answer.update {
            assert_eq!(update.cost_before, before.cost);
            let is_ordered = self.is_ordered(call, update, before);
            if !is_ordered && update.moves > 0 && !matches!(call, Call::Resize(..)) {
                self.check_policy_may_move(call, update);
            }
            self.replay(call, answer, update, is_ordered);
            self.check_orders(call, update);
        }
        let (after, is_phased) = (
            self.packer.stats(),
            matches!(self.setup().policy, Policy::Phased(_)),
        );
        let repack = if is_phased {
            Reached::PhaseEnd
        } else {
            Reached::ForcedRepack
        };
        self.note(
            repack,
            after.repacks > before.repacks && after.moves > before.moves,
        );
        self.note(
            Reached::Repair,
            after.repairs > before.repairs && after.migrated > before.migrated,
        );
    }

    /// Whether the steps are the caller's. Beyond its own call, only a drain may say so.
    fn is_ordered(&mut self, call: &Call, update: &Report, before: &Stats) -> bool {
        if matches!(call, Call::Drain(_) | Call::Compact(..)) {
            return true;
        }
        let is_resized = |id| matches!(*call, Call::Resize(resized, _) if resized == id);
        let own = update.steps.iter().position(|step| is_resized(step.item));
        let others = update
            .steps
            .iter()
            .enumerate()
            .filter(|&(index, _)| Some(index) != own);
        let mut origins = others.filter_map(|(_, step)| step.from.as_ref());
        let continues_drain = origins.any(|from| self.model.drained.contains(&from.bin))
            && self.packer.stats().stepped == before.stepped;
        self.note(Reached::SpreadDrain, continues_drain);
        continues_drain
    }

    /// Room that is set aside, for a phase or a spread repair, or that lies in a drained bin, is not free.
    fn check_stays_if_it_can(&mut self, id: ItemId, size: &[u64], answer: &Answer) {
        let (model, setup) = (&self.model, self.setup());
        let mut steps = answer.update.iter().flat_map(|update| &update.steps);
        let stays = steps
            .find(|step| step.item == id)
            .expect("no step gives the new size")
            .keeps_offsets();
        let is_all_free = matches!(setup.policy, Policy::Budget(_))
            && setup.max_moves.is_none()
            && model.drained.is_empty();
        assert!(
            stays || !is_all_free || !model.has_room_to_resize(id, size),
            "a resized item moves without need"
        );
        self.reached.insert(if stays {
            Reached::ResizedInPlace
        } else {
            Reached::ResizedByMoving
        });
    }

    /// The policy wants to move items of the model as it stands.
    fn check_policy_may_move(&mut self, call: &Call, update: &Report) {
        let Policy::Budget(factor) = self.setup().policy else {
            return;
        };
        assert!(factor > 0.0, "an item moves at a migration factor of 0");
        // A repair that the cap has cut short gains later.
        let is_spread = self
            .setup()
            .max_moves
            .is_some_and(|cap| update.moves == cap);
        if let Call::Insert(item) = call {
            // Where an arrival went before the moves cannot be told from its one step. At worst it
            // had a bin of its own, or stood on top of the strip.
            let gains = update.cost < update.peak_cost
                || u128::from(update.cost) < self.model.cost_of_plain_room(item);
            assert!(
                gains || is_spread || !self.model.has_plain_room(item),
                "the moves gain nothing"
            );
            return self.note(
                Reached::RoomMade,
                update.steps[0].from.is_some() && !self.model.has_plain_room(item),
            );
        }
        let cost = self.model.cost();
        assert!(
            cost > self.packer.stats().lower_bound,
            "a packing at its lower bound moves"
        );
        assert!(update.cost < cost || is_spread, "the moves gain nothing");
    }

    /// Carries out the steps one at a time, and books them.
    fn replay(&mut self, call: &Call, answer: &Answer, update: &Report, is_ordered: bool) {
        let model = &mut self.model;
        let (mut peak, mut stepped, mut moves) = (model.cost(), 0.0, 0);
        let (mut origins, mut resized) = (BTreeMap::new(), None);
        for step in &update.steps {
            peak = peak.max(model.cost_with(Some(&step.to)));
            let is_resizing = model
                .resizing
                .as_ref()
                .is_some_and(|(id, _)| *id == step.item);
            model.take(step, call, answer);
            if is_resizing {
                resized = (!step.keeps_offsets()).then(|| model.volume(step.item));
            } else if let Some(from) = &step.from {
                origins.entry(step.item).or_insert(from);
                (stepped, moves) = (stepped + model.volume(step.item), moves + 1);
            }
        }
        assert!(
            answer.ids.iter().all(|id| model.items.contains_key(id)),
            "the arrival gets no place"
        );
        let (all_moves, resized) = (
            moves + usize::from(resized.is_some()),
            resized.unwrap_or(0.0),
        );
        assert_eq!(
            (update.cost, update.peak_cost, update.moves),
            (model.cost(), peak, all_moves),
            "cost, peak and moves"
        );
        assert_close(
            &model.setup,
            "moved_volume",
            update.moved_volume,
            stepped + resized,
        );

        self.account.moves += all_moves as u64;
        self.account.ordered += resized;
        if is_ordered {
            self.account.ordered += stepped;
        } else {
            let displaced = origins
                .iter()
                .filter(|&(id, &from)| model.items[id].1 != *from);
            self.account.migrated += displaced.map(|(&id, _)| model.volume(id)).sum::<f64>();
            self.account.stepped += stepped;
        }
        self.note(Reached::Parking, origins.len() < moves);
    }

    /// Checks that the update did what the caller asked for, and no more.
    fn check_orders(&mut self, call: &Call, update: &Report) {
        let (model, setup) = (&self.model, &self.model.setup);
        let cap = setup.max_moves.unwrap_or(usize::MAX);
        assert!(update.moves <= cap, "the cap on moves is exceeded");
        match *call {
            Call::Insert(_) | Call::Remove(_) => {
                assert!(
                    !setup.deferred || update.moves == 0,
                    "a deferred packer moves"
                );
            }
            Call::Drain(bin) if update.moves < cap => {
                assert!(
                    model.spots().all(|spot| spot.bin != bin),
                    "the bin is not drained"
                );
            }
            Call::Maintain if update.moves == 0 && cap > 0 && model.spare_bins() > 0 => {
                let left = model.stragglers().find(|id| !model.pinned.contains(id));
                assert_eq!(left, None, "maintenance ends before a drain does");
            }
            Call::Compact(volume, moves) if update.moves > 0 => {
                let volume = volume.unwrap_or(f64::INFINITY) * (1.0 + setup.tolerance());
                assert!(
                    update.moved_volume <= volume && update.moves <= moves.unwrap_or(cap),
                    "the compaction exceeds its limit"
                );
                assert!(
                    update.cost < update.cost_before,
                    "the compaction gains nothing"
                );
                self.note(Reached::Compaction, true);
            }
            _ => {}
        }
    }

    /// Checks that there is a reason for the error, and that it names it.
    fn check_refusal(&mut self, call: &Call, error: &Error) {
        let (model, setup) = (&self.model, &self.model.setup);
        let no_room = setup
            .limit
            .map_or(Error::Overflow, |limit| Error::Full { limit });
        let residents = |bin| {
            model
                .items
                .iter()
                .filter(move |(_, (_, spot))| spot.bin == bin)
        };
        let is_justified = match (call, error) {
            (Call::Insert(item), _) if model.admits(item) => {
                *error == no_room && !model.has_plain_room(item)
            }
            (Call::Insert(_), _) => !matches!(error, Error::Full { .. }),
            (
                Call::Remove(id) | Call::Pin(id) | Call::Unpin(id) | Call::Resize(id, _),
                Error::StaleId(named),
            ) => id == named && !model.items.contains_key(id),
            (Call::Resize(id, _), Error::Pinned(named)) => id == named && model.pinned.contains(id),
            (Call::Resize(id, _), Error::MoveCap(named)) => {
                id == named && setup.max_moves == Some(0)
            }
            (Call::Resize(id, size), _) => {
                let item = model.resized(*id, size);
                (*error == no_room && !model.has_plain_room(&item))
                    || (!model.admits(&item) && !matches!(error, Error::Full { .. }))
            }
            (&Call::Drain(bin), Error::Pinned(id)) => {
                model.pinned.contains(id) && model.items[id].1.bin == bin
            }
            (&Call::Drain(bin), Error::BinOutOfRange { .. }) => {
                u64::from(bin) >= setup.limit.unwrap_or(1 << 20)
            }
            (&Call::Drain(bin), _) => {
                *error == no_room && model.spare_bins() < residents(bin).count() as u64
            }
            (Call::Compact(Some(volume), _), Error::InvalidMigration(_)) => {
                !(0.0..f64::INFINITY).contains(volume)
            }
            (Call::Adopt(_), Error::NotEmpty) => !model.items.is_empty(),
            (Call::Adopt(layout), Error::Layout { index, .. }) => *index < layout.len(),
            _ => false,
        };
        assert!(is_justified, "refused without reason: {error}");
        self.note(Reached::Full, matches!(error, Error::Full { .. }));
    }

    fn check_figures(&self) {
        let (model, setup) = (&self.model, self.setup());
        let (stats, guarantee) = (self.packer.stats(), self.packer.guarantee());
        assert_eq!(
            (self.twin.stats(), self.twin.guarantee()),
            (stats, guarantee),
            "the twin's figures differ"
        );
        assert_eq!((stats.items, stats.cost), (model.items.len(), model.cost()));
        assert!(
            stats.lower_bound <= stats.cost,
            "the lower bound exceeds a valid packing"
        );
        self.account.check(setup, &stats);

        assert_close(
            setup,
            "the migration factor",
            guarantee.migration_factor,
            setup.migration_factor(),
        );
        let options = setup.max_moves.is_some() || setup.limit.is_some();
        let is_voided = options || setup.migration_factor() == 0.0 || !model.pinned.is_empty();
        let says_voided = guarantee.competitive.is_err_and(|why| {
            why != Suspended::Uncertified && !(setup.deferred && why == Suspended::Deferred)
        });
        assert_eq!(says_voided, is_voided, "{guarantee:?}");
        if let Some(bound) = guarantee.by_volume {
            assert!(
                stats.cost as f64 <= bound.at(stats.live_volume) * (1.0 + 1e-9),
                "{stats:?} breaks {bound:?}"
            );
        }
        if let Some(&stale) = model.removed.last() {
            assert!(self.packer.get(stale).is_none() && !self.packer.is_pinned(stale));
        }
    }

    /// Compares every item with the model, and lets the packer check itself.
    pub(crate) fn check_everything(&self) {
        let (model, setup, stats) = (&self.model, self.setup(), self.packer.stats());
        assert_eq!(self.packer.validate(), Ok(()));
        let items: BTreeMap<_, _> = self.packer.items().into_iter().collect();
        assert!(items.keys().eq(model.items.keys()), "the live items differ");
        for (&id, (_, spot)) in &model.items {
            assert_eq!(
                (&items[&id], self.packer.get(id).as_ref()),
                (spot, Some(spot))
            );
            assert_eq!(self.packer.is_pinned(id), model.pinned.contains(&id));
            let (given, known) = (&model.items[&id].0, self.packer.item(id).unwrap());
            match setup.family {
                Family::Vector => assert_eq!(known.size, given.size),
                _ => assert_eq!(known.rotation, given.rotation.or(Some(setup.rotation))),
            }
        }
        self.check_bins();
        let live = model.items.keys().map(|&id| model.volume(id)).sum();
        assert_close(setup, "live_volume", stats.live_volume, live);
        // With padding or alignment, the packer counts whole cells instead.
        let simple = model.simple_bound() * (1.0 - setup.tolerance());
        assert!(
            stats.lower_bound as f64 >= simple || (setup.padding, setup.alignment) != (0, 1),
            "the lower bound is below the volume"
        );
    }

    fn check_bins(&self) {
        let (model, mut bins) = (&self.model, BTreeMap::<u32, Vec<ItemId>>::new());
        if model.setup.family != Family::Strip {
            model
                .items
                .iter()
                .for_each(|(&id, (_, spot))| bins.entry(spot.bin).or_default().push(id));
        }
        let listed = self.packer.bins();
        assert!(
            listed.iter().map(|(bin, ids, _)| (bin, ids)).eq(&bins),
            "the bins differ"
        );
        for (_, ids, load) in listed {
            assert_close(
                &model.setup,
                "a load",
                load,
                ids.iter().map(|&id| model.volume(id)).sum(),
            );
        }
        assert!(
            self.packer.drained().iter().eq(&model.drained),
            "the drained bins differ"
        );
    }
}
