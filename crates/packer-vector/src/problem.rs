//! The packing of vectors in bins, as the policies see it.

use crate::board::VectorBoard;
use crate::packing::{Demand, VectorProblem};
use crate::place::VectorPlace;
use crate::vectors::{Amounts, add, fits};
use alloc::{boxed::Box, vec};
use robust_core::internal::{
    Bins, Board, HasBins, Hooks, Inspect, Limit, Resized, align_bins, require,
};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Slot, Step, Volume};

impl Problem for VectorProblem {
    type Size = smallvec::SmallVec<[u64; 4]>;
    type Place = VectorPlace;
    const HAS_BOARD: bool = true;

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
        self.bins.bin_of(slot).map(VectorPlace::new)
    }

    fn put(&mut self, slot: Slot, place: &VectorPlace) {
        self.reserve(slot, place.bin);
        self.settle(slot, place);
    }

    fn lift(&mut self, slot: Slot) {
        let Some(bin) = self.bins.remove(slot, self.volume(slot)) else {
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
        self.bins.cost()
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
        crate::parking::route(self, &targets)
    }

    fn peak(&self, steps: &[Step<VectorPlace>]) -> u64 {
        self.bins.peak(
            steps
                .iter()
                .map(|step| (step.from.map(|from| from.bin), step.to.bin)),
        )
    }

    fn align(&self, targets: &mut Plan<VectorPlace>) -> bool {
        align_bins(self, &self.bins, targets, |slot| self.vectors.size(slot))
    }

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<VectorPlace> {
        let is_at_limit = !self.can_grow(&[slot]);
        if is_at_limit {
            // The search for room, which may follow, only reads.
            self.bins.refresh_order();
        }
        let zone = &allowance.zone().bins;
        let accepts = |bin| self.admits(slot, bin, self.room(bin)) && !zone.contains(&bin);
        let size = self.vectors.size(slot);
        let bin = self.index.best_fit(size, accepts).or_else(|| {
            // A hole that is missed costs a bin for a while, but at the limit it costs a refusal.
            is_at_limit.then(|| self.index.any_fit(size, accepts))?
        })?;
        Some(self.reserve(slot, bin))
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<VectorPlace> {
        let bin = self.bins.spare_for(slot)?;
        Some(self.reserve(slot, bin))
    }

    fn settle(&mut self, slot: Slot, place: &VectorPlace) {
        self.bins.add(slot, place.bin, self.volume(slot));
        self.bins.unhold(place.bin);
        let amounts = self.vectors.size(slot).iter().zip(self.vectors.capacity());
        self.demands
            .iter_mut()
            .zip(amounts)
            .for_each(|(demand, (&amount, &capacity))| demand.count(amount, capacity));
    }

    fn cancel(&mut self, slot: Slot, place: &VectorPlace) {
        self.bins.unhold(place.bin);
        self.give_back(slot, place.bin);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<VectorPlace> {
        self.empty_lightest(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        self.bins
            .release_claims()
            .into_iter()
            .for_each(|bin| self.refile(bin));
    }

    #[inline]
    fn hooks(&self) -> Option<&dyn Hooks<VectorPlace>> {
        Some(self)
    }

    #[inline]
    fn hooks_mut(&mut self) -> Option<&mut dyn Hooks<VectorPlace>> {
        Some(self)
    }
}

impl Hooks<VectorPlace> for VectorProblem {
    #[inline]
    fn limit(&self) -> Limit {
        self.bins.limit()
    }

    #[inline]
    fn can_grow(&self, slots: &[Slot]) -> bool {
        self.bins.has_spare(slots.len())
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<VectorPlace>> {
        self.force_in(slots, allowance)
    }

    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<VectorPlace>> {
        let (bin, own) = (self.bins.bin_of(slot)?, self.vectors.size(slot));
        let mut room = self.room_beside_items(bin);
        add(&mut room, own);
        let can_stay = fits(self.vectors.size(stand_in), own)
            || self.bins.offers_holes(bin) && self.admits(stand_in, bin, &room);
        can_stay.then_some(Resized::InPlace(VectorPlace { bin }))
    }

    fn bins_in_use(&self) -> u64 {
        self.bins.occupied().count() as u64
    }

    fn board(&self, slots: &[Slot]) -> Option<Box<dyn Board<VectorPlace> + '_>> {
        Some(Box::new(VectorBoard::new(self, slots)))
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.bins.must_leave(slot)
    }

    fn put_one(&mut self, slot: Slot, place: &VectorPlace) {
        self.put(slot, place);
    }
}

impl HasBins for VectorProblem {
    fn bins(&self) -> &Bins {
        &self.bins
    }

    fn set_drained(&mut self, bin: u32, drained: bool) {
        if self.bins.set_drained(bin, drained) {
            self.refile(bin);
        }
    }
}

impl Inspect for VectorProblem {
    fn check_layout(&self, layout: &Plan<VectorPlace>) -> Result<(), Error> {
        self.bins
            .check_layout(layout.iter().map(|&(slot, place)| (slot, place.bin)))?;
        self.rooms_of(layout).map(drop)
    }

    fn audit(&self, layout: &Plan<VectorPlace>) -> Result<(), Error> {
        self.bins.audit(
            layout
                .iter()
                .map(|&(slot, place)| (slot, place.bin, self.volume(slot))),
        )?;

        let agrees = |(&bin, room): (&u32, &Amounts)| {
            self.room(bin) == &room[..] || self.bins.is_held(bin) && fits(self.room(bin), room)
        };
        require(
            self.rooms_of(layout)?.iter().all(agrees),
            "a bin's room is not what its items leave",
        )?;
        let is_filed = |bin| self.index.contains(bin) == self.bins.offers_holes(bin);
        require(
            (0..self.bins.id_range()).all(is_filed),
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
