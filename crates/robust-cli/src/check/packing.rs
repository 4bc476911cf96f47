//! The live items, and the rules that each place must keep.

use super::fleet::{Books, Entry};
use super::occupancy::{Conflict, Occupancy};
use crate::fleet::MaybeRules;
use crate::model::{Arrival, Place, Sizes};
use crate::space::{Problem, Space};
use crate::text::excerpt;
use robust_all::Rotation;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub(crate) struct Packing {
    pub space: Space,
    occupancy: Occupancy,
    /// In place of that, for a fleet.
    pub books: Option<Books>,
    pub drained: BTreeSet<u32>,
    owners: FxHashMap<String, usize>,
    /// Indexed by owner. The entries listed in `vacant` are stale.
    pub items: Vec<Live>,
    vacant: Vec<usize>,
}

pub(crate) struct Live {
    pub id: String,
    pub size: Sizes,
    pub rotation: Rotation,
    pub pinned: bool,
    pub rules: MaybeRules,
    pub place: Option<Place>,
}

impl Live {
    pub(crate) fn is_resident(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.is_resident)
    }
}

impl Packing {
    pub(crate) fn new(space: &Space) -> Self {
        Packing {
            space: space.clone(),
            occupancy: Occupancy::new(space),
            books: space.fleet.clone().map(Books::new),
            drained: BTreeSet::new(),
            owners: FxHashMap::default(),
            items: Vec::new(),
            vacant: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.owners.len()
    }

    pub(crate) fn cost(&self) -> u64 {
        self.books
            .as_ref()
            .map_or_else(|| self.occupancy.cost(), |books| books.cost)
    }

    pub(crate) fn is_unused(&self, bin: u32) -> bool {
        self.books.as_ref().map_or_else(
            || self.occupancy.is_empty(bin),
            |books| books.is_unused(bin),
        )
    }

    /// What the item's arrival, departure or move counts for.
    pub(crate) fn volume(&self, owner: usize) -> f64 {
        let Live { size, rules, .. } = &self.items[owner];
        self.space
            .fleet
            .as_ref()
            .map_or_else(|| self.space.volume(size), |fleet| fleet.fare(size, rules))
    }

    pub(crate) fn owner(&self, id: &str) -> Option<usize> {
        self.owners.get(id).copied()
    }

    pub(crate) fn holds_pinned(&self, bin: u32) -> bool {
        self.items.iter().any(|item| {
            item.pinned
                && !item.is_resident()
                && item.place.as_ref().is_some_and(|place| place.bin == bin)
        })
    }

    /// Why no packer could take this item, and the axis at fault.
    pub(crate) fn objection(
        &self,
        size: &[u64],
        rotation: Rotation,
    ) -> Option<(Option<usize>, &'static str)> {
        let space = &self.space;
        if let Some(fleet) = &space.fleet {
            return fleet.volume(size).is_none().then_some((
                None,
                "expected an item that one of the bins is large enough for",
            ));
        }
        if let Some(axis) = size
            .iter()
            .position(|&side| side == 0 && space.problem != Problem::Vector)
        {
            return Some((Some(axis), "expected a side above 0"));
        }
        if let Some(axis) = size.iter().position(|&side| space.cubes && side != size[0]) {
            return Some((Some(axis), "expected equal sides, since --cubes is given"));
        }
        let room: Sizes = space
            .capacity
            .iter()
            .copied()
            .chain([u64::MAX])
            .take(size.len())
            .collect();
        let exceeds =
            |size: &[u64], room: &[u64]| size.iter().zip(room).position(|(side, room)| side > room);
        exceeds(
            &self.canonical(size, rotation),
            &self.canonical(&room, rotation),
        )?;
        Some((
            exceeds(size, &room),
            "expected an item that fits the capacity",
        ))
    }

    /// `sides`, with those that may be exchanged in ascending order.
    fn canonical(&self, sides: &[u64], rotation: Rotation) -> Sizes {
        let exchangeable = match rotation {
            _ if self.space.problem == Problem::Vector => 0,
            Rotation::Any => sides.len(),
            Rotation::Upright => sides.len() - 1,
            _ => 0,
        };
        let mut sides = Sizes::from_slice(sides);
        sides[..exchangeable].sort_unstable();
        sides
    }

    /// Adds an item that has no place yet. Its id must not be live.
    pub(crate) fn arrive(&mut self, id: &str, arrival: &Arrival) -> usize {
        let live = Live {
            id: id.to_owned(),
            size: arrival.size.clone(),
            rotation: arrival.rotation,
            pinned: false,
            rules: arrival.rules.clone(),
            place: None,
        };
        let owner = self.vacant.pop().unwrap_or(self.items.len());
        match self.items.get_mut(owner) {
            Some(stale) => *stale = live,
            None => self.items.push(live),
        }
        self.owners.insert(id.to_owned(), owner);
        owner
    }

    pub(crate) fn depart(&mut self, owner: usize) {
        self.lift(owner);
        self.owners.remove(&self.items[owner].id);
        self.vacant.push(owner);
    }

    pub(crate) fn lift(&mut self, owner: usize) -> Option<Place> {
        let place = self.items[owner].place.take()?;
        match &mut self.books {
            Some(books) => books.free(&self.items[owner], &place),
            None => self.occupancy.free(&place, owner),
        }
        Some(place)
    }

    /// Puts down an item that has no place. The error completes a sentence about the item.
    pub(crate) fn put(&mut self, owner: usize, place: Place) -> Result<(), String> {
        if self.drained.contains(&place.bin) {
            return Err(format!("goes to bin {}, which is drained", place.bin));
        }
        self.enter(owner, place, Entry::Step)
    }

    /// The same, into any bin, even a drained one.
    pub(crate) fn enter(&mut self, owner: usize, place: Place, entry: Entry) -> Result<(), String> {
        if self.space.max_bins.is_some_and(|limit| place.bin >= limit) {
            return Err(format!("goes to bin {}, past --max-bins", place.bin));
        }
        if let Some(books) = &mut self.books {
            books.take(&self.items[owner], &place, entry)?;
            self.items[owner].place = Some(place);
            return Ok(());
        }
        if self.space.problem != Problem::Vector {
            self.check_box(&self.items[owner], &place)?;
        }
        self.occupancy
            .take(&place, owner)
            .map_err(|conflict| match conflict {
                Conflict::Overlaps { owner } => {
                    let padding = if self.space.padding > 0 {
                        " or its padding"
                    } else {
                        ""
                    };
                    format!("overlaps \"{}\"{padding}", excerpt(&self.items[owner].id))
                }
                Conflict::Overloads { axis } => {
                    format!("overloads resource {} of bin {}", axis + 1, place.bin)
                }
            })?;
        self.items[owner].place = Some(place);
        Ok(())
    }

    fn check_box(&self, item: &Live, place: &Place) -> Result<(), String> {
        let space = &self.space;
        if place.size != item.size
            && self.canonical(&place.size, item.rotation)
                != self.canonical(&item.size, item.rotation)
        {
            let [placed, given] = [&place.size, &item.size].map(|size| space.units.spell(size));
            return Err(format!(
                "is placed as {placed}, which is no permitted turn of {given}"
            ));
        }
        for (axis, (&at, &side)) in place.at.iter().zip(&place.size).enumerate() {
            let room = space
                .capacity
                .get(axis)
                .copied()
                .or(space.max_height)
                .unwrap_or(u64::MAX);
            if at.checked_add(side).is_none_or(|end| end > room) {
                return Err(format!(
                    "sticks out past {} on axis {}",
                    space.units.amount(axis, room),
                    axis + 1
                ));
            }
            if !at.is_multiple_of(space.alignment) {
                return Err(format!("is not aligned on axis {}", axis + 1));
            }
        }
        Ok(())
    }
}
