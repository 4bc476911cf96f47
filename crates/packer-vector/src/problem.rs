//! The packing of vectors in bins, as the policies see it.

use crate::VectorPlace;
use crate::index::Index;
use crate::vectors::{Amounts, Vectors, add, fits, subtract};
use offline_approx::{Instance, repack_bound};
use robust_core::support::{BinIds, Drainable, Inspect, Roster, align_bins, require};
use robust_core::{Allowance, Bound, Clash, Error, Plan, Problem, Repair, Slot, Step, Volume};
use rustc_hash::FxHashMap;

/// What the live items need of one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Demand {
    pub(crate) total: u128,
    /// The number of items that need more than half a bin of it.
    large: u64,
}

/// Vectors in bins.
#[derive(Clone, Debug)]
pub struct VectorProblem {
    pub(crate) vectors: Vectors,
    pub(crate) roster: Roster,
    pub(crate) ids: BinIds,
    /// The bins that are in use and take items.
    pub(crate) index: Index,
    /// For each bin, what its items and reserved places leave of each resource.
    rooms: Vec<u64>,
    pub(crate) demands: Vec<Demand>,
    /// The bin that an evacuation is emptying.
    pub(crate) emptying: Option<u32>,
    pub(crate) offline_bound: Bound,
}

impl Demand {
    #[inline]
    fn count(&mut self, amount: u64, capacity: u64) {
        self.total += u128::from(amount);
        self.large += u64::from(amount > capacity / 2);
    }
}

impl VectorProblem {
    /// No items yet.
    pub fn new(capacity: &[u64], max_bins: Option<u32>) -> Result<Self, Error> {
        let offline_bound = repack_bound(&Instance::vector(capacity)?, false, 0);
        Ok(VectorProblem {
            vectors: Vectors::new(capacity),
            roster: Roster::default(),
            ids: BinIds::new(max_bins)?,
            index: Index::new(capacity),
            rooms: Vec::new(),
            demands: vec![Demand::default(); capacity.len()],
            emptying: None,
            offline_bound,
        })
    }

    #[inline]
    pub(crate) fn room(&self, bin: u32) -> &[u64] {
        let (start, capacity) = (
            bin as usize * self.vectors.dimension(),
            self.vectors.capacity(),
        );
        self.rooms
            .get(start..start + capacity.len())
            .unwrap_or(capacity)
    }

    /// The room that the bin has once an unfinished evacuation gives up its places.
    pub(crate) fn room_beside_items(&self, bin: u32) -> Amounts {
        if !self.roster.is_held(bin) {
            return Amounts::from_slice(self.room(bin));
        }
        let mut room = Amounts::from_slice(self.vectors.capacity());
        for &slot in self.roster.items(bin) {
            subtract(&mut room, self.vectors.size(slot));
        }
        room
    }

    #[inline]
    pub(crate) fn takes_items(&self, bin: u32) -> bool {
        self.roster.is_in_use(bin) && self.ids.takes_items(bin) && self.emptying != Some(bin)
    }

    /// Files the bin anew, or closes it.
    #[inline]
    pub(crate) fn refile(&mut self, bin: u32) {
        self.index.remove(bin);
        if self.takes_items(bin) {
            let dimension = self.vectors.dimension();
            self.index
                .insert(bin, &self.rooms[bin as usize * dimension..][..dimension]);
        } else if !self.roster.is_in_use(bin) {
            self.ids.close(bin);
        }
    }

    #[inline]
    pub(crate) fn reserve(&mut self, slot: Slot, bin: u32) -> VectorPlace {
        let start = bin as usize * self.vectors.dimension();
        if !self.roster.is_in_use(bin) {
            self.ids.open(bin);
            while self.rooms.len() <= start {
                self.rooms.extend_from_slice(self.vectors.capacity());
            }
        }
        subtract(&mut self.rooms[start..], self.vectors.size(slot));
        self.roster.hold(bin);
        self.refile(bin);
        VectorPlace { bin }
    }

    #[inline]
    fn give_back(&mut self, slot: Slot, bin: u32) {
        add(
            &mut self.rooms[bin as usize * self.vectors.dimension()..],
            self.vectors.size(slot),
        );
        self.refile(bin);
    }

    /// The room of each bin of a layout, or the first item that overloads one.
    fn rooms_of(&self, layout: &Plan<VectorPlace>) -> Result<FxHashMap<u32, Amounts>, Error> {
        let mut rooms = FxHashMap::default();
        for (index, &(slot, VectorPlace { bin })) in layout.iter().enumerate() {
            let (room, size) = (
                rooms
                    .entry(bin)
                    .or_insert_with(|| Amounts::from_slice(self.vectors.capacity())),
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

impl Problem for VectorProblem {
    type Size = smallvec::SmallVec<[u64; 4]>;
    type Place = VectorPlace;

    #[inline]
    fn unit(&self) -> Volume {
        self.vectors.unit()
    }

    #[inline]
    fn admit(&mut self, slot: Slot, size: Amounts) -> Result<(), Error> {
        self.vectors.admit(slot, &size)
    }

    #[inline]
    fn volume(&self, slot: Slot) -> Volume {
        self.vectors.volume(slot)
    }

    #[inline]
    fn place(&self, slot: Slot) -> Option<VectorPlace> {
        self.roster.bin_of(slot).map(VectorPlace::new)
    }

    fn put(&mut self, slot: Slot, place: &VectorPlace) {
        self.reserve(slot, place.bin);
        self.settle(slot, place);
    }

    fn lift(&mut self, slot: Slot) {
        let Some(bin) = self.roster.remove(slot, self.volume(slot)) else {
            return;
        };
        for ((demand, &amount), capacity) in self
            .demands
            .iter_mut()
            .zip(self.vectors.size(slot))
            .zip(self.vectors.capacity())
        {
            demand.total -= u128::from(amount);
            demand.large -= u64::from(amount > capacity / 2);
        }
        self.give_back(slot, bin);
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.roster.occupied()
    }

    #[inline]
    fn lower_bound(&self) -> u64 {
        let bins = |(demand, &capacity): (&Demand, &u64)| {
            demand
                .large
                .max(demand.total.div_ceil(capacity.into()) as u64)
        };
        self.demands
            .iter()
            .zip(self.vectors.capacity())
            .map(bins)
            .fold(self.cost().min(1), u64::max)
    }

    fn route(&self, targets: Plan<VectorPlace>) -> Option<Plan<VectorPlace>> {
        crate::yard::route(self, &targets)
    }

    fn peak(&self, steps: &[Step<VectorPlace>]) -> u64 {
        self.roster.peak(
            steps
                .iter()
                .map(|step| (step.from.map(|from| from.bin), step.to.bin)),
        )
    }

    fn align(&self, targets: &mut Plan<VectorPlace>) -> bool {
        let reusable = |bin| !self.ids.drained().contains(&bin);
        align_bins(
            self,
            targets,
            |slot| self.vectors.size(slot),
            reusable,
            self.ids.spare(),
        )
    }

    fn reserve_hole(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<VectorPlace> {
        let size = self.vectors.size(slot);
        let bin = self
            .index
            .best_fit(size, |bin| fits(size, self.room(bin)))?;
        Some(self.reserve(slot, bin))
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<VectorPlace> {
        let bin = self.ids.spare().next()?;
        Some(self.reserve(slot, bin))
    }

    fn settle(&mut self, slot: Slot, place: &VectorPlace) {
        self.roster.add(slot, place.bin, self.volume(slot));
        self.roster.unhold(place.bin);
        let amounts = self.vectors.size(slot).iter().zip(self.vectors.capacity());
        self.demands
            .iter_mut()
            .zip(amounts)
            .for_each(|(demand, (&amount, &capacity))| demand.count(amount, capacity));
    }

    fn cancel(&mut self, slot: Slot, place: &VectorPlace) {
        self.roster.unhold(place.bin);
        self.give_back(slot, place.bin);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<VectorPlace> {
        self.empty_lightest(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        self.ids
            .take_claims()
            .into_iter()
            .for_each(|bin| self.refile(bin));
    }

    fn end_evacuation(&mut self) {
        if let Some(bin) = self.emptying.take() {
            self.roster.rest(bin);
            self.refile(bin);
        }
    }

    fn limit(&self) -> Option<u64> {
        self.ids.limit().map(u64::from)
    }

    fn is_limited(&self) -> bool {
        self.ids.limit().is_some()
    }

    #[inline]
    fn refusal_leaves_traces(&self, _slot: Slot, is_evacuating: bool) -> bool {
        is_evacuating && self.ids.is_exhausted()
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.roster
            .bin_of(slot)
            .is_some_and(|bin| self.ids.drained().contains(&bin))
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<VectorPlace>> {
        self.force_in(slots, allowance)
    }
}

impl Drainable for VectorProblem {
    fn residents(&self, bin: u32) -> Result<Vec<Slot>, Error> {
        self.ids.check(bin, 0)?;
        Ok(self.roster.items(bin).to_vec())
    }

    fn set_drained(&mut self, bin: u32, drained: bool) {
        if self.ids.set_drained(bin, drained) {
            self.refile(bin);
        }
    }
}

impl Inspect for VectorProblem {
    fn check_layout(&self, layout: &Plan<VectorPlace>) -> Result<(), Error> {
        self.ids
            .check_layout(layout.iter().map(|(_, place)| place.bin))?;
        self.rooms_of(layout).map(drop)
    }

    fn audit(&self, layout: &Plan<VectorPlace>) -> Result<(), Error> {
        self.roster.audit(
            layout
                .iter()
                .map(|&(slot, place)| (slot, place.bin, self.volume(slot))),
        )?;
        self.ids.audit(|bin| self.roster.is_in_use(bin))?;
        let agrees = |(&bin, room): (&u32, &Amounts)| {
            self.room(bin) == &room[..] || self.roster.is_held(bin) && fits(self.room(bin), room)
        };
        require(
            self.rooms_of(layout)?.iter().all(agrees),
            "a bin's room is not what its items leave",
        )?;
        let is_filed = |bin| self.index.contains(bin) == self.takes_items(bin);
        require(
            (0..self.roster.bin_count()).all(is_filed),
            "the index does not hold the open bins",
        )?;
        let mut demands = vec![Demand::default(); self.demands.len()];
        for (axis, demand) in demands.iter_mut().enumerate() {
            layout.iter().for_each(|&(slot, _)| {
                demand.count(self.vectors.size(slot)[axis], self.vectors.capacity()[axis])
            });
        }
        require(
            demands == self.demands,
            "the total demand is not that of the items",
        )
    }
}
