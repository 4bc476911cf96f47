//! A packer together with the user's ids, units and running figures.

mod adopt;
mod checksum;
mod packer;
mod policy;
pub(crate) mod saved;

pub(crate) use packer::{Update, set};
pub(crate) use policy::{Budget, Policy};

use crate::input::trace::{Allowance, Arrival, Event, Op};
use crate::model::{BinNames, Item};
use crate::refusal::Refusal;
use crate::space::{Problem, Space};
use crate::text::excerpt;
use packer::Packer;
use robust_all::{Error, Guarantee, ItemId, MoveLimit, Rotation, Stats};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone)]
pub(crate) struct Session {
    pub space: Space,
    pub policy: Policy,
    pub size_names: Vec<String>,
    pub bin_names: BinNames,
    pub drained: BTreeSet<u32>,
    pub figures: Figures,
    packer: Packer,
    handles: FxHashMap<String, ItemId>,
    /// Indexed by [`ItemId::index`]. It holds the items of `handles` and no others.
    records: Vec<Option<Record>>,
}

/// What is known about a live item besides its place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub id: String,
    handle: ItemId,
    /// The event at which it arrived, and the last at which it moved. 0 for none.
    pub arrived: u64,
    pub moved: u64,
}

/// Totals over all events, those before a resumption included.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub events: u64,
    pub refused: u64,
    cost_sum: u128,
    lower_bound_sum: u128,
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
            Op::Pin => self.set_pinned(&event.id, true)?,
            Op::Unpin => self.set_pinned(&event.id, false)?,
            Op::Drain => self.drain(&event.id)?,
            Op::Reopen => self.reopen(&event.id)?,
            Op::Maintain => self.packer.maintain(),
            Op::Compact(allowance) => self.compact(*allowance)?,
        };
        let stats = self.stats();
        self.figures.record(&stats, &update);
        for step in update.steps.iter().filter(|step| step.from.is_some()) {
            if let Some(record) = &mut self.records[step.item.index()] {
                record.moved = self.figures.clock();
            }
        }
        Ok((update, stats))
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
        self.records.iter().flatten().filter_map(|record| {
            let (place, pinned) = (
                self.packer.get(record.handle)?,
                self.packer.is_pinned(record.handle),
            );
            Some((
                Item {
                    id: record.id.clone(),
                    place,
                    rotation: self.packer.rotation(record.handle),
                    pinned,
                },
                record,
            ))
        })
    }

    fn enrol(&mut self, record: Record) {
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
        let inserted = self.packer.insert(&arrival.size, arrival.rotation);
        let (handle, update) =
            inserted.map_err(|why| Refusal::of(&why, &self.space, arrival.rotation))?;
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

    fn set_pinned(&mut self, id: &str, pinned: bool) -> Result<Update, Refusal> {
        self.packer
            .set_pinned(self.handle(id)?, pinned)
            .map_err(|why| self.refusal(&why))?;
        Ok(Update::default())
    }

    fn drain(&mut self, name: &str) -> Result<Update, Refusal> {
        let bin = self.bin(name)?;
        let update = self.packer.drain(bin).map_err(|why| self.refusal(&why))?;
        self.drained.insert(bin);
        Ok(update)
    }

    fn reopen(&mut self, name: &str) -> Result<Update, Refusal> {
        let bin = self.bin(name)?;
        self.packer.reopen(bin);
        self.drained.remove(&bin);
        Ok(Update::default())
    }

    fn compact(&mut self, allowance: Allowance) -> Result<Update, Refusal> {
        let volume = allowance
            .volume
            .map(|volume| volume / self.space.cost_unit());
        let limit = set(
            set(MoveLimit::unlimited(), allowance.moves, MoveLimit::moves),
            volume,
            MoveLimit::volume,
        );
        self.packer.compact(limit).map_err(|why| self.refusal(&why))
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
                "expected the number of a bin, or a name that the layout gave it",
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
            _ => Refusal::of(error, &self.space, Rotation::Fixed),
        }
    }
}
