//! The naive validator: a list of items, against which every step is checked by a plain scan.

use super::subject::{Answer, Move};
use super::{Call, Family, Item, Setup, Spot};
use robust_all::{ItemId, Rotation};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) setup: Setup,
    pub(crate) items: BTreeMap<ItemId, (Item, Spot)>,
    pub(crate) pinned: BTreeSet<ItemId>,
    pub(crate) drained: BTreeSet<u32>,
    pub(crate) removed: Vec<ItemId>,
    /// The item that is yet to get its new size, in the call being followed.
    pub(super) resizing: Option<(ItemId, Item)>,
}

impl Model {
    pub(crate) fn new(setup: Setup) -> Self {
        Model {
            setup,
            items: BTreeMap::new(),
            pinned: BTreeSet::new(),
            drained: BTreeSet::new(),
            removed: Vec::new(),
            resizing: None,
        }
    }

    pub(crate) fn spots(&self) -> impl Iterator<Item = &Spot> {
        self.items.values().map(|(_, spot)| spot)
    }

    pub(crate) fn volume(&self, id: ItemId) -> f64 {
        self.setup.volume(&self.items[&id].0.size)
    }

    pub(crate) fn cost(&self) -> u64 {
        self.cost_with(None)
    }

    /// The cost while `extra` is in use too.
    pub(crate) fn cost_with(&self, extra: Option<&Spot>) -> u64 {
        let spots = self.spots().chain(extra);
        if self.setup.family == Family::Strip {
            let up = self.setup.capacity.len();
            return spots
                .map(|spot| spot.at[up] + spot.size[up])
                .max()
                .unwrap_or(0);
        }
        let mut bins: Vec<u32> = spots.map(|spot| spot.bin).collect();
        bins.sort_unstable();
        bins.dedup();
        bins.len() as u64
    }

    /// The items that still lie in drained bins.
    pub(crate) fn stragglers(&self) -> impl Iterator<Item = ItemId> {
        let is_drained = |spot: &Spot| self.drained.contains(&spot.bin);
        self.items
            .iter()
            .filter(move |(_, (_, spot))| is_drained(spot))
            .map(|(&id, _)| id)
    }

    /// The number of bins below the limit that are neither in use nor drained.
    pub(crate) fn spare_bins(&self) -> u64 {
        let taken: BTreeSet<u32> = self
            .spots()
            .map(|spot| spot.bin)
            .chain(self.drained.clone())
            .collect();
        self.setup
            .limit
            .unwrap_or(u64::MAX)
            .saturating_sub(taken.len() as u64)
    }

    /// Follows a call that succeeded, and checks each of its steps.
    pub(crate) fn apply(&mut self, call: &Call, answer: &Answer) {
        self.begin(call, answer);
        for step in answer.update.iter().flat_map(|update| &update.steps) {
            self.take(step, call, answer);
        }
    }

    /// Follows a call that succeeded, up to its first step.
    pub(super) fn begin(&mut self, call: &Call, answer: &Answer) {
        match *call {
            Call::Insert(ref item) => assert!(self.admits(item), "a bad item is admitted"),
            Call::Remove(id) => {
                assert!(self.items.remove(&id).is_some(), "a stale id is accepted");
                self.pinned.remove(&id);
                self.removed.push(id);
            }
            Call::Resize(id, ref size) => {
                let item = self.resized(id, size);
                assert!(self.admits(&item), "a bad size is admitted");
                self.resizing = Some((id, item));
            }
            Call::Clear => {
                self.removed
                    .extend(std::mem::take(&mut self.items).into_keys());
                self.pinned.clear();
            }
            Call::Pin(id) | Call::Unpin(id) => {
                assert!(self.items.contains_key(&id), "a stale id is accepted");
                self.pinned.remove(&id);
                self.pinned.extend((*call == Call::Pin(id)).then_some(id));
            }
            Call::Drain(bin) => drop(self.drained.insert(bin)),
            Call::Reopen(bin) => drop(self.drained.remove(&bin)),
            Call::Adopt(ref layout) => {
                assert!(self.items.is_empty() && answer.ids.len() == layout.len());
                for (&id, (item, spot)) in answer.ids.iter().zip(layout) {
                    self.put(id, item.clone(), spot.clone());
                }
            }
            Call::Maintain | Call::Compact(..) => {}
            Call::Preview(..) => panic!("a preview is not to be followed"),
        }
    }

    pub(crate) fn resized(&self, id: ItemId, size: &[u64]) -> Item {
        Item {
            size: size.to_vec(),
            ..self.items[&id].0.clone()
        }
    }

    /// Whether the item could have this size at its present offsets, and unturned.
    pub(super) fn has_room_to_resize(&self, id: ItemId, size: &[u64]) -> bool {
        let own = &self.items[&id].1;
        let mut others = self
            .items
            .iter()
            .filter(|&(&other, (_, spot))| other != id && spot.bin == own.bin);
        if self.setup.family == Family::Vector {
            let taken = |axis: usize| {
                others
                    .clone()
                    .map(|(_, (item, _))| item.size[axis])
                    .sum::<u64>()
            };
            return (0..size.len())
                .all(|axis| size[axis] <= self.setup.capacity[axis] - taken(axis));
        }
        let spot = Spot::new(own.bin, &own.at, size);
        self.is_inside(&spot) && others.all(|(_, (_, other))| self.are_apart(&spot, other))
    }

    pub(super) fn take(&mut self, step: &Move, call: &Call, answer: &Answer) {
        let is_arrival = answer.ids == [step.item];
        assert_eq!(
            step.from.is_none(),
            is_arrival,
            "exactly the arrival comes from nowhere"
        );
        if let (true, Call::Insert(item)) = (is_arrival, call) {
            return self.put(step.item, item.clone(), step.to.clone());
        }
        let (item, spot) = self.items.remove(&step.item).expect("only live items move");
        assert_eq!(step.from.as_ref(), Some(&spot), "wrong origin: {step:?}");
        let resized = self
            .resizing
            .take_if(|(id, _)| *id == step.item)
            .map(|(_, item)| item);
        if let Some(item) = resized.clone().filter(|_| step.keeps_offsets()) {
            // It may shrink even in a drained bin.
            let drained = std::mem::take(&mut self.drained);
            self.put(step.item, item, step.to.clone());
            return self.drained = drained;
        }
        assert_ne!(step.to, spot, "a step leaves its item where it was");
        assert!(
            !self.pinned.contains(&step.item),
            "a pinned item moves: {step:?}"
        );
        self.put(step.item, resized.unwrap_or(item), step.to.clone());
    }

    pub(crate) fn put(&mut self, id: ItemId, item: Item, spot: Spot) {
        assert!(
            !self.drained.contains(&spot.bin),
            "{id} enters the drained bin {}",
            spot.bin
        );
        if self.setup.family != Family::Strip {
            let limit = self.setup.limit.unwrap_or(u64::MAX);
            assert!(
                u64::from(spot.bin) < limit,
                "{id} passes the limit: {spot:?}"
            );
        }
        match self.setup.family {
            Family::Vector => self.check_load(&item, spot.bin),
            _ => self.check_box(&item, &spot),
        }
        assert!(
            self.items.insert(id, (item, spot)).is_none(),
            "{id} is placed twice"
        );
    }

    fn check_load(&self, item: &Item, bin: u32) {
        let mut room = self.setup.capacity.clone();
        let neighbours = self.items.values().filter(|(_, spot)| spot.bin == bin);
        for item in neighbours.map(|(item, _)| item).chain([item]) {
            for (room, &amount) in room.iter_mut().zip(&item.size) {
                assert!(amount <= *room, "bin {bin} is overloaded");
                *room -= amount;
            }
        }
    }

    fn check_box(&self, item: &Item, spot: &Spot) {
        let setup = &self.setup;
        let turned = |sides: &[u64]| self.sorted_where_free(item, sides);
        assert_eq!(
            turned(&item.size),
            turned(&spot.size),
            "a forbidden rotation"
        );
        assert_eq!(spot.at.len(), setup.dimension());
        assert!(self.is_inside(spot), "{spot:?} sticks out");
        assert!(
            spot.at
                .iter()
                .all(|offset| offset.is_multiple_of(setup.alignment)),
            "{spot:?} is not aligned"
        );
        for other in self.spots().filter(|other| other.bin == spot.bin) {
            assert!(self.are_apart(spot, other), "{spot:?} overlaps {other:?}");
        }
    }

    fn is_inside(&self, spot: &Spot) -> bool {
        self.setup
            .walls()
            .into_iter()
            .enumerate()
            .all(|(axis, wall)| spot.end(axis) <= wall.into())
    }

    fn are_apart(&self, a: &Spot, b: &Spot) -> bool {
        let precedes = |a: &Spot, b: &Spot, axis: usize| {
            a.end(axis) + u128::from(self.setup.padding) <= b.at[axis].into()
        };
        (0..a.at.len()).any(|axis| precedes(a, b, axis) || precedes(b, a, axis))
    }

    /// `sides`, sorted on the axes that the item may exchange.
    pub(crate) fn sorted_where_free(&self, item: &Item, sides: &[u64]) -> Vec<u64> {
        let free = match item.rotation.unwrap_or(self.setup.rotation) {
            Rotation::Any => sides.len(),
            Rotation::Upright => sides.len() - 1,
            _ => 0,
        };
        let mut sorted = sides.to_vec();
        sorted[..free].sort_unstable();
        sorted
    }

    /// Whether the item would fit an empty container, and is of the right shape.
    pub(crate) fn admits(&self, item: &Item) -> bool {
        let (setup, size) = (&self.setup, &item.size);
        if size.len() != setup.dimension() {
            return false;
        }
        let room = self.sorted_where_free(item, &setup.walls());
        let fits = self
            .sorted_where_free(item, size)
            .iter()
            .zip(room)
            .all(|(&side, room)| side <= room);
        let volume = size
            .iter()
            .fold(1u128, |volume, &side| volume.saturating_mul(side.into()));
        let is_cube = size.iter().all(|&side| side == size[0]);
        let is_box = (1..=1 << 96).contains(&volume) && (is_cube || !setup.cubes);
        fits && (is_box || setup.family == Family::Vector)
    }

    /// Whether there is a spare bin for the item, or room on top of the strip.
    pub(crate) fn has_plain_room(&self, item: &Item) -> bool {
        if self.setup.family != Family::Strip {
            return self.spare_bins() > 0;
        }
        self.cost_of_plain_room(item) <= self.setup.walls()[self.setup.capacity.len()].into()
    }

    /// The cost with the item in a bin of its own, or as tall as it can stand on top of the strip.
    pub(crate) fn cost_of_plain_room(&self, item: &Item) -> u128 {
        if self.setup.family != Family::Strip {
            return u128::from(self.cost()) + 1;
        }
        let tallest = self.sorted_where_free(item, &item.size).pop().unwrap_or(0);
        self.setup.stride(self.cost()) + u128::from(tallest)
    }

    /// The volume of the items, or for vectors their largest total share of one resource.
    pub(crate) fn simple_bound(&self) -> f64 {
        if self.setup.family != Family::Vector {
            return self.items.keys().map(|&id| self.volume(id)).sum();
        }
        let share = |(axis, &capacity): (usize, &u64)| {
            let demand: f64 = self
                .items
                .values()
                .map(|(item, _)| item.size[axis] as f64)
                .sum();
            demand / capacity as f64
        };
        self.setup
            .capacity
            .iter()
            .enumerate()
            .map(share)
            .fold(0.0, f64::max)
    }
}
