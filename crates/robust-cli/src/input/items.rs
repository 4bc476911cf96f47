//! The item lists that `pack` reads.

use super::columns::Role;

use super::{InputError, Table};
use crate::fleet::MaybeRules;
use crate::model::Sizes;
use crate::refusal::Refusal;
use crate::space::{Problem, Space};
use crate::terminal::note;
use robust_all::Rotation;
use robust_all::offline::Instance;
use robust_formats::benchmark::{max_items, too_many};
use robust_formats::number::NumberError;
use rustc_hash::FxHashMap;

/// `count` equal items.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub id: String,
    pub size: Sizes,
    pub rotation: Rotation,
    pub count: u64,
    pub rules: MaybeRules,
}

/// Entries that are known to fit, within the limit on their number.
pub(crate) struct ItemList {
    pub space: Space,
    pub size_names: Vec<String>,
    pub entries: Vec<Entry>,
    /// One item for each entry, which is enough to have the packer's word on its size.
    samples: Instance,
    total: u64,
}

fn empty_instance(space: &Space) -> Result<Instance, robust_all::Error> {
    let instance = match space.problem {
        Problem::Bin => Instance::bin(&space.capacity),
        Problem::Strip => Instance::strip(&space.capacity),
        Problem::Vector => Instance::vector(&space.capacity),
    }?;
    let instance = instance
        .padding(space.padding)?
        .alignment(space.alignment)?;
    if space.cubes {
        instance.cubes_only()
    } else {
        Ok(instance)
    }
}

impl ItemList {
    pub(crate) fn new(space: Space, size_names: Vec<String>) -> anyhow::Result<Self> {
        let samples = empty_instance(&space).map_err(|why| Refusal::of_settings(&why, &space))?;
        Ok(ItemList {
            space,
            size_names,
            entries: Vec::new(),
            samples,
            total: 0,
        })
    }

    pub(super) fn has_room_for(&self, count: u64) -> bool {
        self.total.saturating_add(count) <= max_items(self.space.dimension())
    }

    pub(super) fn push(&mut self, entry: Entry) -> Result<(), Refusal> {
        let pushed = self.samples.push_rotatable(&entry.size, entry.rotation);
        pushed.map_err(|why| Refusal::of(&why, &self.space, entry.rotation))?;
        if self
            .space
            .fleet
            .as_ref()
            .is_some_and(|fleet| fleet.volume(&entry.size).is_none())
        {
            return Err(Refusal::new(
                "oversize",
                "expected an item that one of the bins is large enough for",
            ));
        }
        self.total += entry.count;
        self.entries.push(entry);
        Ok(())
    }

    /// Each item's entry, and which copy of it the item is, from 1.
    pub(crate) fn items(&self) -> impl Iterator<Item = (&Entry, u64)> {
        self.entries
            .iter()
            .flat_map(|entry| (1..=entry.count).map(move |copy| (entry, copy)))
    }

    pub(crate) fn instance(&self) -> Result<Instance, robust_all::Error> {
        let mut instance = empty_instance(&self.space)?;
        self.items()
            .try_for_each(|(entry, _)| instance.push_rotatable(&entry.size, entry.rotation))?;
        Ok(instance)
    }

    /// Adds the rows of a CSV table.
    pub(crate) fn read(&mut self, mut table: Table) -> Result<(), InputError> {
        let mut lines = FxHashMap::default();
        while let Some(row) = table.next_row()? {
            let id = table.id(&row, self.entries.len() as u64 + 1)?;
            if let Some(column) = table.columns.of(Role::Id)
                && let Some(first) = lines.insert(id.clone(), row.line)
            {
                let reason = format!(
                    "expected a new id, but line {first} has this one; a count column makes copies"
                );
                return Err(table.error(&row, column, reason));
            }
            let (size, rotation) = (
                table.size(&row, &self.space.units)?,
                table.rotation(&row, self.space.rotation)?,
            );
            let has_counts = table.columns.of(Role::Count).is_some();
            let count = table.parse(&row, Role::Count, |cell, notation| {
                let count = if has_counts {
                    notation.read(cell).and_then(|count| count.whole())
                } else {
                    Ok(1)
                };
                match count {
                    Ok(count) if self.has_room_for(count) => Ok(count),
                    Ok(_) | Err(NumberError::TooLarge) => Err(too_many(self.space.dimension())),
                    Err(why) => Err(why.to_string()),
                }
            })?;
            if count == 0 {
                note(InputError::new(
                    table.name(),
                    "rows whose count is 0 add no item",
                ));
            }
            let rules = table.rules(&row, &self.space)?;
            let pushed = self.push(Entry {
                rules,
                id: id.clone(),
                size: size.clone(),
                rotation,
                count,
            });
            pushed.map_err(|refusal| table.blame(&self.space, row.line, (&id, &size), &refusal))?;
        }
        Ok(())
    }
}
