//! A sequence of arrivals and departures, held in memory.

use anyhow::{Context, bail};
use robust_all::{Family, Rotation};
use std::collections::HashMap;
use std::path::Path;

/// One event. Items are numbered from 0 in the order of their arrival.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The item arrives.
    Insert(u32),
    /// The item departs.
    Remove(u32),
}

/// Events, and the container that they are meant for.
#[derive(Clone, Debug)]
pub struct Trace {
    /// A short name for tables.
    pub name: String,
    /// The problem.
    pub family: Family,
    /// The bin, or the strip's base.
    pub capacity: Vec<u32>,
    /// Whether the hypercube algorithms are to be used.
    pub cubes: bool,
    /// How boxes may turn.
    pub rotation: Rotation,
    /// In order.
    pub events: Vec<Event>,
    sizes: Vec<u32>,
}

impl Trace {
    /// No events yet.
    pub fn new(name: impl Into<String>, family: Family, capacity: &[u32]) -> Self {
        Trace {
            name: name.into(),
            family,
            capacity: capacity.to_vec(),
            cubes: false,
            rotation: Rotation::Fixed,
            events: Vec::new(),
            sizes: Vec::new(),
        }
    }

    /// The traces that `index.csv` in this folder lists, with the columns `file,problem,capacity`.
    pub fn read_folder(folder: &Path) -> anyhow::Result<Vec<Trace>> {
        let index = folder.join("index.csv");
        let mut reader = csv::Reader::from_path(&index)
            .with_context(|| format!("reading {}", index.display()))?;
        let read = |row: csv::Result<HashMap<String, String>>| {
            let row = row?;
            let column = |name: &str| {
                row.get(name)
                    .with_context(|| format!("index.csv has no column {name}"))
            };
            let family = match column("problem")?.as_str() {
                "bin" => Family::Bin,
                "strip" => Family::Strip,
                "vector" => Family::Vector,
                other => bail!("unknown problem {other}"),
            };
            let capacity = column("capacity")?
                .split('x')
                .map(str::parse)
                .collect::<Result<Vec<u32>, _>>()?;
            let (file, path) = (column("file")?, folder.join(column("file")?));
            Trace::new(file.trim_end_matches(".csv"), family, &capacity)
                .read(&path)
                .with_context(|| format!("reading {}", path.display()))
        };
        reader.deserialize().map(read).collect()
    }

    fn read(mut self, path: &Path) -> anyhow::Result<Trace> {
        let mut live = HashMap::new();
        for row in csv::Reader::from_path(path)?.into_records() {
            let row = row?;
            match (row.get(0), row.get(1)) {
                (Some("insert"), Some(id)) if row.len() == 2 + self.dimension() => {
                    let size = row
                        .iter()
                        .skip(2)
                        .map(str::parse)
                        .collect::<Result<Vec<u32>, _>>()?;
                    live.insert(id.to_owned(), self.insert(&size));
                }
                (Some("remove"), Some(id)) => self.remove(
                    live.remove(id)
                        .with_context(|| format!("{id} is not live"))?,
                ),
                _ => bail!("{row:?} is not an event"),
            }
        }
        Ok(self)
    }

    /// The same boxes in a strip, whose base is the bin's.
    #[must_use]
    pub fn as_strip(&self) -> Trace {
        let capacity = self.capacity[..self.capacity.len() - 1].to_vec();
        Trace {
            name: format!("{} strip", self.name),
            family: Family::Strip,
            capacity,
            ..self.clone()
        }
    }

    /// Appends an arrival, and returns the item's number.
    pub fn insert(&mut self, size: &[u32]) -> u32 {
        let item = self.items() as u32;
        self.sizes.extend(size);
        self.events.push(Event::Insert(item));
        item
    }

    /// Appends a departure.
    pub fn remove(&mut self, item: u32) {
        self.events.push(Event::Remove(item));
    }

    /// The number of entries in a size.
    pub fn dimension(&self) -> usize {
        self.capacity.len() + usize::from(self.family == Family::Strip)
    }

    /// The number of items that ever arrive.
    pub fn items(&self) -> usize {
        self.sizes.len() / self.dimension()
    }

    /// The size of an item.
    #[inline]
    pub fn size(&self, item: u32) -> &[u32] {
        &self.sizes[item as usize * self.dimension()..][..self.dimension()]
    }

    /// The simple lower bound after each event: the volume, or the most needed resource, rounded up.
    pub fn simple_bounds(&self) -> impl Iterator<Item = u64> {
        let amounts = |size: &[u32]| -> Vec<u64> {
            let widened = size.iter().map(|&amount| u64::from(amount));
            if self.family == Family::Vector {
                widened.collect()
            } else {
                vec![widened.product()]
            }
        };
        let whole = amounts(&self.capacity);
        let mut totals = vec![0; whole.len()];
        self.events.iter().map(move |&event| {
            let (Event::Insert(item) | Event::Remove(item)) = event;
            for (total, amount) in totals.iter_mut().zip(amounts(self.size(item))) {
                *total = if matches!(event, Event::Insert(_)) {
                    *total + amount
                } else {
                    *total - amount
                };
            }
            totals
                .iter()
                .zip(&whole)
                .map(|(total, &whole)| total.div_ceil(whole))
                .max()
                .unwrap_or(0)
        })
    }
}
