//! Vectors in bins, with the index of the room that they leave.

use crate::index::Index;
use crate::place::VectorPlace;
use crate::vectors::{Amounts, Vectors, add, fits, subtract};
use alloc::{vec, vec::Vec};
use offline_approx::{Instance, Ladder};
use robust_core::internal::{Bins, HashMap, Kind};
use robust_core::{Clash, Error, Plan, Settings, Slot};
use smallvec::SmallVec;

/// What the live items need of one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Demand {
    pub(crate) total: u128,
    /// The number of items that need more than half a bin of it.
    pub(crate) large: u64,
}

/// Vectors in bins.
#[derive(Clone, Debug)]
pub struct VectorProblem {
    pub(crate) vectors: Vectors,
    pub(crate) bins: Bins,
    /// The bins that offer holes.
    pub(crate) index: Index,
    /// For each bin, what its items and reserved places leave of each resource.
    rooms: Vec<u64>,
    pub(crate) demands: Vec<Demand>,

    pub(crate) ladder: Ladder,
}

impl Demand {
    #[inline]
    pub(crate) fn count(&mut self, amount: u64, capacity: u64) {
        self.total += u128::from(amount);
        self.large += u64::from(amount > capacity / 2);
    }
}

impl VectorProblem {
    /// No items yet.
    pub fn new(
        capacity: &[u64],
        max_bins: Option<u32>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let ladder = Ladder::new(Instance::vector(capacity)?, settings.accuracy());
        Ok(VectorProblem {
            vectors: Vectors::new(capacity),
            bins: Bins::new(Kind::plain(capacity, max_bins)?),
            index: Index::new(capacity),
            rooms: Vec::new(),
            demands: vec![Demand::default(); capacity.len()],

            ladder,
        })
    }

    #[inline]
    pub(crate) fn room(&self, bin: u32) -> &[u64] {
        let capacity = &self.bins.kind(bin).capacity;
        let start = bin as usize * capacity.len();
        self.rooms
            .get(start..start + capacity.len())
            .unwrap_or(capacity)
    }

    /// The room that the bin has once an unfinished evacuation gives up its places.
    pub(crate) fn room_beside_items(&self, bin: u32) -> Amounts {
        if !self.bins.is_held(bin) {
            return Amounts::from_slice(self.room(bin));
        }
        let mut room = Amounts::from_slice(&self.bins.kind(bin).capacity);
        for &slot in self.bins.items(bin) {
            subtract(&mut room, self.vectors.size(slot));
        }
        room
    }

    /// Whether the item may enter a bin that has this much room. This alone decides that.
    #[inline]
    pub(crate) fn admits(&self, slot: Slot, bin: u32, room: &[u64]) -> bool {
        fits(self.vectors.size(slot), room) && self.bins.allows(slot, bin)
    }

    /// Whether an item of this size fits a bin that is in use.
    pub(crate) fn has_hole(&self, size: &[u64]) -> bool {
        let has_room =
            |bin| !self.bins.drained().contains(&bin) && fits(size, &self.room_beside_items(bin));
        self.vectors.check(size).is_ok()
            && (self.index.best_fit(size, has_room).is_some() || self.bins.occupied().any(has_room))
    }

    /// What one unit of each resource counts for: more, the scarcer it is.
    pub(crate) fn scarcity(&self) -> SmallVec<[f32; 4]> {
        let capacity = self.vectors.capacity();
        let bins_needed = |axis: usize| self.demands[axis].total as f32 / capacity[axis] as f32;
        let most = (0..capacity.len())
            .map(bins_needed)
            .fold(f32::MIN_POSITIVE, f32::max);
        let price = |axis: usize| {
            (0.05 + (bins_needed(axis) / most) * (bins_needed(axis) / most)) / capacity[axis] as f32
        };
        (0..capacity.len()).map(price).collect()
    }

    /// Files the bin anew, if it offers holes.
    #[inline]
    pub(crate) fn refile(&mut self, bin: u32) {
        self.index.remove(bin);
        if self.bins.offers_holes(bin) {
            let dimension = self.vectors.dimension();
            self.index
                .insert(bin, &self.rooms[bin as usize * dimension..][..dimension]);
        }
    }

    #[inline]
    pub(crate) fn reserve(&mut self, slot: Slot, bin: u32) -> VectorPlace {
        let start = bin as usize * self.vectors.dimension();
        while self.rooms.len() <= start {
            let next = (self.rooms.len() / self.vectors.dimension()) as u32;
            self.rooms.extend_from_slice(&self.bins.kind(next).capacity);
        }
        subtract(&mut self.rooms[start..], self.vectors.size(slot));
        self.bins.hold(bin);
        self.refile(bin);
        VectorPlace { bin }
    }

    #[inline]
    pub(crate) fn give_back(&mut self, slot: Slot, bin: u32) {
        add(
            &mut self.rooms[bin as usize * self.vectors.dimension()..],
            self.vectors.size(slot),
        );
        self.refile(bin);
    }

    /// The room of each bin of a layout, or the first item that overloads one.
    pub(crate) fn rooms_of(
        &self,
        layout: &Plan<VectorPlace>,
    ) -> Result<HashMap<u32, Amounts>, Error> {
        let mut rooms = HashMap::default();
        for (index, &(slot, VectorPlace { bin })) in layout.iter().enumerate() {
            let (room, size) = (
                rooms
                    .entry(bin)
                    .or_insert_with(|| Amounts::from_slice(&self.bins.kind(bin).capacity)),
                self.vectors.size(slot),
            );
            if let Some(axis) = size
                .iter()
                .zip(room.iter())
                .position(|(size, room)| size > room)
            {
                return Err(Clash::Overloads { bin, axis }.at(index));
            }
            subtract(room, size);
        }
        Ok(rooms)
    }
}
