//! The packing of boxes in bins, as the policies see it.

use crate::packing::{BinProblem, WholeBins, open_if};
use alloc::{boxed::Box, collections::BTreeSet};
use robust_core::internal::{
    Bins, Board, HasBins, Hooks, Inspect, Limit, Resized, Zone, align_bins, require,
};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Slot, Step, Volume};
use robust_geometry::{BoxBoard, BoxPlace, BoxSize, Parking, route_boxes};

impl Problem for BinProblem {
    type Size = BoxSize;
    type Place = BoxPlace;
    const HAS_BOARD: bool = true;

    #[inline]
    fn unit(&self) -> Volume {
        self.packing.boxes.unit()
    }

    #[inline]
    fn admit(&mut self, slot: Slot, size: BoxSize) -> Result<(), Error> {
        self.packing.boxes.admit(slot, size)
    }

    #[inline]
    fn volume(&self, slot: Slot) -> Volume {
        self.packing.boxes.volume(slot)
    }

    #[inline]
    fn place(&self, slot: Slot) -> Option<BoxPlace> {
        self.packing.place(slot)
    }

    fn put(&mut self, slot: Slot, place: &BoxPlace) {
        self.packing.put(slot, place);
        self.count_placed(slot);
    }

    fn lift(&mut self, slot: Slot) {
        if let Some(bin) = self.packing.lift(slot) {
            self.large -= u64::from(self.is_large(slot));
            self.forget_if_unused(bin);
        }
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.packing.bins.cost()
    }

    #[inline]
    fn lower_bound(&self) -> u64 {
        self.packing.volume_bound().max(self.large)
    }

    fn route(&self, targets: Plan<BoxPlace>) -> Option<Plan<BoxPlace>> {
        let destinations: BTreeSet<u32> = targets.iter().map(|(_, place)| place.bin).collect();
        let lots = self
            .packing
            .bins
            .spare()
            .filter(|bin| !destinations.contains(bin))
            .map(|bin| (bin, 0));
        route_boxes(
            &self.packing,
            &targets,
            Parking::new(self.packing.boxes.room(), lots, u64::MAX),
        )
    }

    fn peak(&self, steps: &[Step<BoxPlace>]) -> u64 {
        self.packing.bins.peak(
            steps
                .iter()
                .map(|step| (step.from.as_ref().map(|from| from.bin), step.to.bin)),
        )
    }

    fn align(&self, targets: &mut Plan<BoxPlace>) -> bool {
        align_bins(self, &self.packing.bins, targets, |slot| {
            self.packing.boxes.kind(slot)
        })
    }

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        self.catch_up();
        let zone = &allowance.zone().bins;
        let hole = self
            .packing
            .reserve(slot, |bin| open_if(!zone.contains(&bin)));
        if hole.is_some() || !zone.is_empty() || !allowance.has_work() {
            return hole;
        }
        self.packing.bins.refresh_order();
        let (boxes, bins) = (&self.packing.boxes, &self.packing.bins);
        let allows = |bin| bins.allows(slot, bin);
        let place = self.find_exactly(
            &boxes.padded_sides(slot),
            boxes.rotation(slot),
            allows,
            allowance,
        )?;
        self.packing.reserve_at(&place).then_some(place)
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<BoxPlace> {
        let bin = self.packing.bins.spare_for(slot)?;
        self.catch_up();
        Some(self.packing.reserve_corner(slot, bin))
    }

    fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        self.packing.settle(slot, place);
        self.count_placed(slot);
    }

    fn cancel(&mut self, _slot: Slot, place: &BoxPlace) {
        self.packing.cancel(place);
        self.forget_if_unused(place.bin);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<BoxPlace> {
        self.empty_lightest(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        for bin in self.packing.bins.release_claims() {
            self.packing.request(bin);
        }
    }

    #[inline]
    fn hooks(&self) -> Option<&dyn Hooks<BoxPlace>> {
        Some(self)
    }

    #[inline]
    fn hooks_mut(&mut self) -> Option<&mut dyn Hooks<BoxPlace>> {
        Some(self)
    }
}

impl Hooks<BoxPlace> for BinProblem {
    #[inline]
    fn limit(&self) -> Limit {
        self.packing.bins.limit()
    }

    #[inline]
    fn can_grow(&self, slots: &[Slot]) -> bool {
        self.packing.bins.has_spare(slots.len())
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<BoxPlace>> {
        self.force_in(slots, allowance)
    }

    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<BoxPlace>> {
        let (packing, bin) = (&self.packing, self.packing.bin_of(slot)?);
        let may_grow = packing.bins.offers_holes(bin) && packing.bins.allows(stand_in, bin);
        let around = if may_grow {
            packing.bounds(bin)
        } else {
            packing.boxes.footprint(slot)
        };
        packing.resized(slot, stand_in, &around, u64::MAX)
    }

    fn bins_in_use(&self) -> u64 {
        self.packing.bins.occupied().count() as u64
    }

    fn board(&self, slots: &[Slot]) -> Option<Box<dyn Board<BoxPlace> + '_>> {
        Some(Box::new(BoxBoard::new(
            &self.packing,
            WholeBins,
            slots,
            None,
        )))
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.packing.bins.must_leave(slot)
    }

    fn put_one(&mut self, slot: Slot, place: &BoxPlace) {
        if self.packing.reserve_at(place) {
            self.settle(slot, place)
        } else {
            self.put(slot, place)
        }
    }

    fn abandon(&mut self, zone: &Zone) {
        for &bin in &zone.bins {
            // A damaged state could name any bin here, even one that the items are going to.
            if self.packing.is_indexed(bin) && !self.packing.bins.is_held(bin) {
                self.packing.forget(bin);
                self.packing.request(bin);
            }
        }
    }
}

impl HasBins for BinProblem {
    fn bins(&self) -> &Bins {
        &self.packing.bins
    }

    fn set_drained(&mut self, bin: u32, drained: bool) {
        if self.packing.bins.set_drained(bin, drained) && self.packing.bins.is_in_use(bin) {
            self.packing.forget(bin);
            self.packing.request(bin);
        }
    }
}

impl Inspect for BinProblem {
    fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.packing
            .bins
            .check_layout(layout.iter().map(|(slot, place)| (*slot, place.bin)))?;
        self.packing.boxes.check_layout(layout)
    }

    fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.packing.audit(layout)?;
        let large = layout.iter().filter(|&&(slot, _)| self.is_large(slot));
        require(
            large.count() as u64 == self.large,
            "the count of large boxes is wrong",
        )
    }
}
