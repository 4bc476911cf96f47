//! Following a log step by step, with none of the packers' code.

mod fleet;
pub(crate) mod log;
mod occupancy;
mod packing;

use crate::fleet::MaybeRules;
use crate::model::{Allowance, Arrival, BinNames, Event, Item, Op, Place};
use crate::policy::Budget;
use crate::refusal::Refusal;
use crate::space::{Problem, Space};
use crate::text::{counted, excerpt, figure};
use log::{Entry, Step};
use packing::Packing;
use rustc_hash::FxHashMap;

/// Volumes are summed in floating point. This share of a budget is allowed for their rounding.
const ROUNDING: f64 = 1e-9;

/// What the moves must keep to. Without a budget, migration is only measured.
#[derive(Clone, Copy, Default)]
pub(crate) struct Promises {
    pub budget: Option<Budget>,
    pub max_moves: Option<usize>,
    pub deferred: bool,
}

/// What the checker measured. Volumes are in bins, or in scaled units of height.
#[derive(Default)]
pub(crate) struct Tally {
    pub events: u64,
    pub refused: u64,
    pub steps: u64,
    pub cost_sum: u128,
    pub peak_cost: u64,
    /// The volume that arrived or departed.
    pub changed: f64,
    /// Each item whose place differs before and after an event, once.
    pub migrated: f64,
    /// Every step, so that a parked item counts twice.
    pub stepped: f64,
    pub ordered: f64,
    pub worst_factor: f64,
}

/// What the steps of one event moved.
#[derive(Default)]
struct Motion {
    moves: usize,
    net: f64,
    stepped: f64,
    /// Whether an item left a drained bin. Under a cap, a drain goes on in later updates.
    drains: bool,
    /// Whether a resized item had to move, which is one move more, and is not the policy's.
    resized: bool,
}

/// A fault is an `Err(String)`, after which the checker is of no further use.
pub(crate) struct Checker {
    packing: Packing,
    bin_names: BinNames,
    promises: Promises,
    pub tally: Tally,
}

macro_rules! require {
    ($holds:expr, $($fault:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($fault)*));
        }
    };
}

impl Tally {
    pub(crate) fn share_of_change(&self, volume: f64) -> f64 {
        if self.changed > 0.0 {
            volume / self.changed
        } else {
            0.0
        }
    }
}

impl Checker {
    pub(crate) fn new(space: &Space, bin_names: BinNames, promises: Promises) -> Self {
        Checker {
            packing: Packing::new(space),
            bin_names,
            promises,
            tally: Tally::default(),
        }
    }

    pub(crate) fn cost(&self) -> u64 {
        self.packing.cost()
    }

    /// What a fleet's layout breaks.
    pub(crate) fn violations(&self) -> Option<usize> {
        self.packing.books.as_ref().map(fleet::Books::violations)
    }

    pub(crate) fn live_items(&self) -> usize {
        self.packing.len()
    }

    /// Adds an item of the starting layout.
    pub(crate) fn adopt(&mut self, item: &Item) -> Result<(), String> {
        let about = |fault: &str| format!("\"{}\" {fault}", excerpt(&item.id));
        if let Some((_, objection)) = self
            .packing
            .objection(&item.place.size, item.rotation)
            .filter(|_| self.packing.books.is_none())
        {
            return Err(about(&format!("cannot be placed: {objection}")));
        }
        let owner = self.packing.arrive(
            &item.id,
            &Arrival {
                size: item.place.size.clone(),
                rotation: item.rotation,
                pinned: false,
                rules: item.rules.clone(),
            },
        );
        self.packing.items[owner].pinned = item.pinned;
        self.packing
            .enter(owner, item.place.clone(), fleet::Entry::Given)
            .map_err(|fault| about(&fault))?;
        self.tally.peak_cost = self.cost();
        Ok(())
    }

    pub(crate) fn close(&mut self, bin: u32) {
        self.packing.drained.insert(bin);
    }

    /// Why every packer must refuse `event`.
    pub(crate) fn objection(&self, event: &Event) -> Option<Refusal> {
        let is_live = self.packing.owner(&event.id).is_some();
        let (axis, reason) = match &event.op {
            Op::Insert(_) if is_live => (None, "expected an id that is not live"),
            Op::Insert(arrival) => self.packing.objection(&arrival.size, arrival.rotation)?,
            Op::Remove | Op::Resize(_) | Op::Pin | Op::Unpin if !is_live => {
                (None, "expected the id of a live item")
            }
            Op::Resize(size) => self.packing.objection(
                size,
                self.packing.items[self.packing.owner(&event.id)?].rotation,
            )?,
            Op::Drain | Op::Reopen => match self.bin_names.find(&event.id) {
                _ if self.packing.space.problem == Problem::Strip => {
                    (None, "a strip has no bins to drain or reopen")
                }
                None => (None, "expected the number or name of a bin"),
                Some(bin) if event.op == Op::Drain && self.packing.holds_pinned(bin) => {
                    (None, "it holds a pinned item")
                }
                Some(_) => return None,
            },
            _ => return None,
        };
        Some(Refusal {
            axis,
            ..Refusal::new("invalid", reason)
        })
    }

    /// Whether a packer may refuse `event`, although it is valid.
    fn may_refuse(&self, event: &Event) -> bool {
        let (packing, space) = (&self.packing, &self.packing.space);
        let is_limited = space.max_bins.is_some()
            || space.max_height.is_some()
            || space.priced().is_some_and(|fleet| {
                fleet.kinds.is_empty()
                    || fleet.kinds.iter().any(|kind| kind.count.is_some())
                    || !fleet.hosts.is_empty()
            });
        let has_needs =
            |rules: &MaybeRules| rules.as_ref().is_some_and(|rules| !rules.needs.is_empty());
        match &event.op {
            Op::Insert(arrival) => is_limited || has_needs(&arrival.rules),
            Op::Resize(_) => {
                let is_bound = packing.owner(&event.id).is_some_and(|owner| {
                    let item = &packing.items[owner];
                    item.pinned || item.is_resident() || has_needs(&item.rules)
                });
                is_limited || is_bound || self.promises.max_moves == Some(0)
            }
            // An empty bin's id may be out of range.
            Op::Drain => is_limited || packing.books.is_some() || self.is_empty(&event.id),
            _ => false,
        }
    }

    fn is_empty(&self, bin: &str) -> bool {
        self.bin_names
            .find(bin)
            .is_some_and(|bin| self.packing.is_unused(bin))
    }

    /// Checks a line that reports an error. `event` is missing if its row cannot be read.
    pub(crate) fn refuse(&mut self, event: Option<&Event>, entry: &Entry) -> Result<(), String> {
        require!(
            event.is_none_or(|event| self.objection(event).is_some() || self.may_refuse(event)),
            "the log refuses an event that is valid, and no limit is given"
        );
        require!(entry.steps.is_empty(), "a refused event has steps");
        self.tally.refused += 1;
        self.check_figures(entry)
    }

    /// Checks the line of an event to which there is no objection.
    pub(crate) fn apply(&mut self, event: &Event, entry: &Entry) -> Result<(), String> {
        let (op, id) = (
            entry.op.as_deref().unwrap_or(event.op.name()),
            entry.id.as_deref().unwrap_or_default(),
        );
        let names_something = !matches!(event.op, Op::Maintain | Op::Compact(_));
        require!(
            op == event.op.name() && (id == event.id || !names_something),
            "the log has {} \"{}\", but the trace has {} \"{}\"",
            excerpt(op),
            excerpt(id),
            event.op.name(),
            excerpt(&event.id)
        );
        self.begin(event);
        let motion = self.follow(event, &entry.steps)?;
        self.end(event, &motion)?;
        self.tally.events += 1;
        self.tally.steps += entry.steps.len() as u64;
        self.tally.cost_sum += u128::from(self.cost());
        self.tally.peak_cost = self.tally.peak_cost.max(self.cost());
        self.check_figures(entry)
    }

    /// What happens before the steps run.
    fn begin(&mut self, event: &Event) {
        let packing = &mut self.packing;
        match (&event.op, packing.owner(&event.id)) {
            (Op::Insert(arrival), _) => {
                let owner = packing.arrive(&event.id, arrival);
                self.tally.changed += packing.volume(owner);
            }
            (Op::Remove, Some(owner)) => {
                self.tally.changed += packing.volume(owner);
                packing.depart(owner);
            }
            (Op::Pin | Op::Unpin, Some(owner)) => packing.items[owner].pinned = event.op == Op::Pin,
            (Op::Drain, _) => packing.drained.extend(self.bin_names.find(&event.id)),
            (Op::Reopen, _) => packing
                .drained
                .retain(|&bin| Some(bin) != self.bin_names.find(&event.id)),
            _ => {}
        }
    }

    fn follow(&mut self, event: &Event, steps: &[Step]) -> Result<Motion, String> {
        let mut new_size = if let Op::Resize(size) = &event.op {
            Some(size)
        } else {
            None
        };
        let mut motion = Motion::default();
        let mut origins = FxHashMap::with_capacity_and_hasher(steps.len(), Default::default());
        for (step, number) in steps.iter().zip(1u64..) {
            let about = |fault| format!("in step {number}, \"{}\" {fault}", excerpt(&step.id));
            if let Some(size) = new_size.take_if(|_| step.id == event.id) {
                motion.resized = self.resize(step, size).map_err(about)?;
                continue;
            }
            let (owner, was) = self.take_step(step).map_err(about)?;
            if let Some(was) = &was {
                motion.moves += 1;
                motion.drains |= self.packing.drained.contains(&was.bin);
                motion.stepped += self.packing.volume(owner);
            }
            origins.entry(owner).or_insert(was);
        }
        require!(
            new_size.is_none(),
            "no step gives \"{}\" its new size",
            excerpt(&event.id)
        );
        for (owner, origin) in origins {
            let item = &self.packing.items[owner];
            if origin.is_some() && origin != item.place {
                motion.net += self.packing.volume(owner);
            }
        }
        Ok(motion)
    }

    /// Returns the item that moved, and where it was.
    fn take_step(&mut self, step: &Step) -> Result<(usize, Option<Place>), String> {
        let owner = self.origin(step)?;
        let item = &self.packing.items[owner];
        let to = step.to.scaled(&self.packing.space, &item.size)?;
        require!(item.place.as_ref() != Some(&to), "moves to where it is");
        require!(!item.pinned, "moves, but is pinned");
        require!(!item.is_resident(), "moves, but is a resident");
        let was = self.packing.lift(owner);
        self.packing.put(owner, to)?;
        Ok((owner, was))
    }

    /// The item of a step that starts where the item is.
    fn origin(&self, step: &Step) -> Result<usize, String> {
        let owner = self.packing.owner(&step.id).ok_or("is not live")?;
        let (space, item) = (&self.packing.space, &self.packing.items[owner]);
        let from = step
            .from
            .as_ref()
            .map(|from| from.scaled(space, &item.size))
            .transpose()?;
        require!(from == item.place, "is not where \"from\" says");
        Ok(owner)
    }

    /// The old size departs, and the new one arrives. Returns whether the item moves.
    fn resize(&mut self, step: &Step, size: &[u64]) -> Result<bool, String> {
        let (owner, packing) = (self.origin(step)?, &mut self.packing);
        let to = step.to.scaled(&packing.space, size)?;
        let stays = packing
            .lift(owner)
            .is_some_and(|was| (was.bin, was.kind, &was.at) == (to.bin, to.kind, &to.at));
        self.tally.changed += packing.volume(owner);
        let old = std::mem::replace(&mut packing.items[owner].size, size.into());
        self.tally.changed += packing.volume(owner);
        if stays {
            return packing
                .enter(owner, to, fleet::Entry::Resized(&old))
                .map(|()| false);
        }
        require!(!packing.items[owner].pinned, "moves, but is pinned");
        require!(
            !packing.items[owner].is_resident(),
            "moves, but is a resident"
        );
        self.tally.ordered += packing.volume(owner);
        packing.put(owner, to).map(|()| true)
    }

    /// What must hold once the steps have run.
    fn end(&mut self, event: &Event, motion: &Motion) -> Result<(), String> {
        match (&event.op, self.packing.owner(&event.id)) {
            (Op::Insert(arrival), Some(owner)) => {
                require!(
                    self.packing.items[owner].place.is_some(),
                    "\"{}\" is never placed",
                    excerpt(&event.id)
                );
                self.packing.items[owner].pinned = arrival.pinned;
            }
            (Op::Drain, _) => {
                require!(
                    self.is_empty(&event.id) || self.promises.max_moves.is_some(),
                    "the drained bin is not empty, and there is no --max-moves"
                );
            }
            (Op::Compact(allowance), _) => self.check_allowance(allowance, motion)?,
            _ => {}
        }
        let Promises {
            max_moves,
            deferred,
            ..
        } = self.promises;
        let is_ordered = matches!(event.op, Op::Drain | Op::Compact(_));
        let moves = motion.moves + usize::from(motion.resized);
        require!(
            max_moves.is_none_or(|most| moves <= most),
            "the update makes {}, past --max-moves",
            counted(moves, "move")
        );
        require!(
            !deferred || motion.moves == 0 || is_ordered || event.op == Op::Maintain,
            "items move, although the run is --deferred"
        );
        if is_ordered || motion.drains {
            self.tally.ordered += motion.stepped;
            return Ok(());
        }
        self.charge(motion)
    }

    fn check_allowance(&self, allowance: &Allowance, motion: &Motion) -> Result<(), String> {
        let volume = motion.stepped * self.packing.space.cost_unit();
        require!(
            allowance.moves.is_none_or(|most| motion.moves <= most),
            "compact makes {}, past its limit",
            counted(motion.moves, "move")
        );
        require!(
            allowance
                .volume
                .is_none_or(|most| volume <= most * (1.0 + ROUNDING)),
            "compact moves a volume of {}, past its limit",
            figure(volume)
        );
        Ok(())
    }

    fn charge(&mut self, motion: &Motion) -> Result<(), String> {
        let (budget, tally) = (self.promises.budget, &mut self.tally);
        tally.migrated += motion.net;
        tally.stepped += motion.stepped;
        tally.worst_factor = tally
            .worst_factor
            .max(tally.share_of_change(tally.migrated));
        let Some(budget) = budget else { return Ok(()) };
        let allowed = match budget {
            Budget::Migration(factor) => factor,
            Budget::Epsilon(epsilon) => 1.0 + 1.0 / epsilon,
        };
        require!(
            tally.migrated <= allowed * tally.changed * (1.0 + ROUNDING),
            "a volume of {} has moved, but {budget} allows {}",
            figure(tally.migrated * self.packing.space.cost_unit()),
            figure(allowed * tally.changed * self.packing.space.cost_unit())
        );
        Ok(())
    }

    fn check_figures(&self, entry: &Entry) -> Result<(), String> {
        let actual = self.packing.space.cost(self.cost());
        let read =
            |text| log::number(text, actual.scale).map_err(|fault| format!("the line {fault}"));
        require!(
            read(entry.cost)? == actual.value,
            "the log says the cost is {}, but it is {actual}",
            entry.cost
        );
        require!(
            read(entry.lower_bound)? <= actual.value,
            "the lower bound {} exceeds the cost {actual}",
            entry.lower_bound
        );
        Ok(())
    }
}
