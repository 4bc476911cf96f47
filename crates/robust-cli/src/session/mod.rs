//! A packer together with the user's ids, units and running figures.

mod adopt;
mod engine;
mod hosts;
mod update;

pub(crate) use engine::Engine;
pub(crate) use update::Update;

use crate::fleet::MaybeRules;
use crate::model::{Allowance, Arrival, BinNames, Event, Item, Op};
use crate::options::set;
use crate::policy::Policy;
use crate::refusal::Refusal;
use crate::space::{Problem, Space};
use crate::text::excerpt;
use robust_all::{Compaction, Error, Guarantee, ItemId, MoveLimit, Rotation, Stats, Step};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(crate) struct Session {
    pub space: Space,
    pub policy: Policy,
    pub size_names: Vec<String>,
    pub bin_names: BinNames,

    pub figures: Figures,
    pub packer: Engine,
    handles: FxHashMap<String, ItemId>,
    /// Indexed by [`ItemId::index`]. It holds the items of `handles` and no others.
    records: Vec<Option<Record>>,
}

/// What is known about a live item besides its place.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub id: String,
    pub handle: ItemId,
    /// The event at which it arrived, and the last at which it moved. 0 for none.
    pub arrived: u64,
    pub moved: u64,
}

/// Totals over all events, those before a resumption included.
#[derive(Clone, Debug, Default)]
pub(crate) struct Figures {
    pub events: u64,
    pub refused: u64,
    pub cost_sum: u128,
    pub lower_bound_sum: u128,
    pub peak_cost: u64,
    pub peak_cost_during_steps: u64,
    pub worst_migration_factor: f64,
}

impl Figures {
    /// The number of the latest event. Refused events have numbers too.
    pub(crate) fn clock(&self) -> u64 {
        self.events + self.refused
    }

    pub(crate) fn mean_cost(&self) -> f64 {
        self.cost_sum as f64 / self.events.max(1) as f64
    }

    pub(crate) fn mean_lower_bound(&self) -> f64 {
        self.lower_bound_sum as f64 / self.events.max(1) as f64
    }

    fn record(&mut self, stats: &Stats, update: &Update) {
        self.events += 1;
        self.cost_sum += u128::from(stats.cost);
        self.lower_bound_sum += u128::from(stats.lower_bound);
        self.peak_cost = self.peak_cost.max(stats.cost);
        self.peak_cost_during_steps = self
            .peak_cost_during_steps
            .max(update.peak_cost)
            .max(stats.cost);
        self.worst_migration_factor = self.worst_migration_factor.max(stats.migration_factor());
    }
}

impl Session {
    /// Carries out an event, and returns the figures after it. A refusal changes nothing.
    pub(crate) fn apply(&mut self, event: &Event) -> Result<(Update, Stats), Refusal> {
        let update = match &event.op {
            Op::Insert(arrival) => self.insert(&event.id, arrival)?,
            Op::Remove => self.remove(&event.id)?,
            Op::Resize(size) => self.resize(&event.id, size)?,
            Op::Pin => self.set_pinned(&event.id, true)?,
            Op::Unpin => self.set_pinned(&event.id, false)?,
            Op::Drain => self.drain(&event.id)?,
            Op::Reopen => self.reopen(&event.id)?,
            Op::Maintain => self.packer.maintain(),
            Op::Compact(allowance) => {
                return Ok((self.compact(*allowance, |options| options)?.0, self.stats()));
            }
        };
        Ok(self.book(update))
    }

    fn book(&mut self, update: Update) -> (Update, Stats) {
        let stats = self.stats();
        self.figures.record(&stats, &update);
        let is_move = |step: &&Step<_>| step.from.as_ref().is_some_and(|from| *from != step.to);
        for step in update.steps.iter().filter(is_move) {
            if let Some(record) = &mut self.records[step.item.index()] {
                record.moved = self.figures.clock();
            }
        }
        (update, stats)
    }

    pub(crate) fn stats(&self) -> Stats {
        self.packer.stats()
    }

    pub(crate) fn guarantee(&self) -> Guarantee {
        self.packer.guarantee()
    }

    /// The user's id for a live item.
    pub(crate) fn id(&self, handle: ItemId) -> &str {
        self.records[handle.index()]
            .as_ref()
            .map_or("", |record| &record.id)
    }

    /// The live items, in an order that depends only on the events so far.
    pub(crate) fn items(&self) -> impl Iterator<Item = (Item, &Record)> {
        self.records().filter_map(|record| {
            let item = Item {
                id: record.id.clone(),
                place: self.packer.place(record.handle)?,
                rotation: self.packer.rotation(record.handle),
                rules: self.packer.rules(&self.space, record.handle),
                pinned: self.packer.is_pinned(record.handle),
            };
            Some((item, record))
        })
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().flatten()
    }

    /// Whether each live item has one record, and each record a name of its own.
    pub(crate) fn has_records(&self, count: usize) -> bool {
        [self.handles.len(), self.items().count(), self.packer.len()] == [count; 3]
    }

    pub(crate) fn enrol(&mut self, record: Record) {
        let index = record.handle.index();
        if self.records.len() <= index {
            self.records.resize(index + 1, None);
        }
        self.handles.insert(record.id.clone(), record.handle);
        self.records[index] = Some(record);
    }

    fn insert(&mut self, id: &str, arrival: &Arrival) -> Result<Update, Refusal> {
        if self.handles.contains_key(id) {
            return Err(Refusal::new(
                "duplicate",
                "expected an id that is not live; remove the earlier item first",
            ));
        }
        let inserted = self.packer.insert(&self.space, arrival);
        let (handle, update) =
            inserted.map_err(|why| self.refusal_of(&why, arrival.rotation, &arrival.rules))?;
        self.enrol(Record {
            id: id.to_owned(),
            handle,
            arrived: self.figures.clock() + 1,
            moved: 0,
        });
        if arrival.pinned {
            self.set_pinned(id, true)?;
        }
        Ok(update)
    }

    fn remove(&mut self, id: &str) -> Result<Update, Refusal> {
        let handle = self.handle(id)?;
        let update = self
            .packer
            .remove(handle)
            .map_err(|why| self.refusal(&why))?;
        self.handles.remove(id);
        self.records[handle.index()] = None;
        Ok(update)
    }

    fn resize(&mut self, id: &str, size: &[u64]) -> Result<Update, Refusal> {
        let handle = self.handle(id)?;
        self.packer.resize(handle, size).map_err(|why| match why {
            Error::Pinned(_) => Refusal::new(
                "pinned",
                if self.packer.is_pinned(handle) {
                    "it is pinned, and has no room to grow where it lies; unpin it first"
                } else {
                    "it is a resident, and has no room to grow on its host"
                },
            ),
            Error::MoveCap(_) => Refusal::new(
                "full",
                "it has no room to grow where it lies, and --max-moves 0 lets nothing move",
            ),
            _ => self.refusal_of(
                &why,
                self.packer.rotation(handle),
                &self.packer.rules(&self.space, handle),
            ),
        })
    }

    fn set_pinned(&mut self, id: &str, pinned: bool) -> Result<Update, Refusal> {
        let (handle, change): (_, fn(&mut _, _) -> _) = (
            self.handle(id)?,
            if pinned { Engine::pin } else { Engine::unpin },
        );
        change(&mut self.packer, handle).map_err(|why| self.refusal(&why))?;
        Ok(Update::default())
    }

    fn drain(&mut self, name: &str) -> Result<Update, Refusal> {
        let bin = self.bin(name)?;
        self.packer.drain(bin).map_err(|why| self.refusal(&why))
    }

    fn reopen(&mut self, name: &str) -> Result<Update, Refusal> {
        let bin = self.bin(name)?;
        self.packer.reopen(bin);

        Ok(Update::default())
    }

    /// Also returns a cost that no plan within the allowance gets below.
    pub(crate) fn compact<'a>(
        &mut self,
        allowance: Allowance,
        search: impl FnOnce(Compaction<'a>) -> Compaction<'a>,
    ) -> Result<(Update, u64), Refusal> {
        let volume = allowance
            .volume
            .map(|volume| volume / self.space.cost_unit());
        let limit = set(
            set(MoveLimit::unlimited(), allowance.moves, MoveLimit::moves),
            volume,
            MoveLimit::volume,
        );
        let compacted = self.packer.compact(search(Compaction::within(limit)));
        let (update, least_cost) = compacted.map_err(|why| self.refusal(&why))?;
        Ok((self.book(update).0, least_cost))
    }

    fn handle(&self, id: &str) -> Result<ItemId, Refusal> {
        let handle = self.handles.get(id).copied();
        handle.ok_or_else(|| {
            Refusal::new(
                "unknown",
                "expected the id of a live item; this one was never inserted, or has been removed",
            )
        })
    }

    fn bin(&self, name: &str) -> Result<u32, Refusal> {
        if self.space.problem == Problem::Strip {
            return Err(Refusal::new(
                "invalid",
                "a strip has no bins to drain or reopen",
            ));
        }
        self.bin_names.find(name).ok_or_else(|| {
            Refusal::new(
                "unknown",
                "expected the number of a bin, or a name that the layout or --bins gave it",
            )
        })
    }

    fn refusal(&self, error: &Error) -> Refusal {
        match *error {
            Error::Pinned(handle) => Refusal::new(
                "pinned",
                format!(
                    "it holds the pinned item \"{}\"; unpin that first",
                    excerpt(self.id(handle))
                ),
            ),
            _ => self.refusal_of(error, Rotation::Fixed, &None),
        }
    }

    /// For a call that concerns one item.
    fn refusal_of(&self, error: &Error, rotation: Rotation, rules: &MaybeRules) -> Refusal {
        match *error {
            Error::NoPlace(obstacle) => {
                Refusal::of_obstacle(obstacle, &self.space, &self.size_names, rules)
            }
            _ => Refusal::of(error, &self.space, rotation),
        }
    }
}
