//! The packing of boxes in bins, as the policies see it.

use offline_approx::{BoxLadder, Instance};
use robust_core::support::{BinIds, Drainable, Inspect, align_bins, require};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Settings, Slot, Step, Volume};
use robust_geometry::{BoxPlace, BoxSize, Boxes, Floor, Shape, lowest_fit, route_boxes};
use std::collections::BTreeSet;

/// Before a bin is opened, this many of the lightest are searched exactly...
const BINS_SEARCHED_EXACTLY: usize = 3;
/// ...if they hold at most this many boxes.
const FEW_BOXES: usize = 32;
/// At the limit, room is made in this many of the lightest bins.
const BINS_REARRANGED: usize = 8;

/// Boxes in bins.
#[derive(Clone, Debug)]
pub struct BinProblem {
    pub(crate) floor: Floor,
    pub(crate) ids: BinIds,
    pub(crate) ladder: BoxLadder,
    /// The bins that an evacuation is emptying; their free space is hidden.
    pub(crate) emptying: Vec<u32>,
    /// Whether that evacuation ends within the update that began it.
    pub(crate) empties_at_once: bool,
    /// The number of boxes no two of which can share a bin.
    large: u64,
}

impl BinProblem {
    /// No boxes yet.
    pub fn new(shape: Shape, max_bins: Option<u32>, settings: &Settings) -> Result<Self, Error> {
        let boxes = Boxes::new(shape, None)?;
        let ladder = BoxLadder::new(Instance::bin(&boxes.shape().capacity)?, boxes.shape())?;
        let floor = Floor::new(boxes, None, settings.rarely_moves());
        Ok(BinProblem {
            floor,
            ids: BinIds::new(max_bins)?,
            ladder,
            emptying: Vec::new(),
            empties_at_once: false,
            large: 0,
        })
    }

    /// Whether the box is longer than half the bin on every axis, however it is turned.
    #[inline]
    fn is_large(&self, slot: Slot) -> bool {
        let boxes = &self.floor.boxes;
        boxes.cell_volume(slot).touched > boxes.unit_cells().whole >> boxes.dimension()
            && boxes
                .least_sides(slot)
                .iter()
                .zip(boxes.room())
                .all(|(&side, &wall)| boxes.grid().is_over_half(side, wall))
    }

    #[inline]
    fn count_placed(&mut self, slot: Slot) {
        self.large += u64::from(self.is_large(slot));
        self.ladder.cover(&self.floor.boxes);
    }

    #[inline]
    pub(crate) fn survey(&mut self) {
        self.floor.survey(|floor, bin| {
            floor.roster.is_in_use(bin)
                && self.ids.takes_items(bin)
                && !self.emptying.contains(&bin)
        });
    }

    #[inline]
    fn close_if_unused(&mut self, bin: u32) {
        if !self.floor.roster.is_in_use(bin) {
            self.floor.forget(bin);
            self.ids.close(bin);
        }
    }

    /// Looks for a hole that spans several free boxes of the index.
    fn reserve_exactly(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        let bins: Vec<u32> = self
            .floor
            .roster
            .lightest()
            .take(BINS_SEARCHED_EXACTLY)
            .collect();
        let (floor, boxes) = (&self.floor, &self.floor.boxes);
        let (bin, footprint) = bins.into_iter().rev().find_map(|bin| {
            let (count, used) = (floor.roster.items(bin).len(), floor.roster.volume(bin));
            let may_fit = floor.pieces(bin) > 1 && used + boxes.volume(slot) <= boxes.unit();
            if !may_fit
                || count > FEW_BOXES
                || floor.roster.is_held(bin)
                || self.emptying.contains(&bin)
            {
                return None;
            }
            allowance.spend(count);
            Some((
                bin,
                lowest_fit(
                    &floor.region(bin),
                    &floor.obstacles(bin),
                    &boxes.padded_sides(slot),
                    boxes.rotation(slot),
                    boxes.grid(),
                )?,
            ))
        })?;
        let place = boxes.place_of(bin, &footprint);
        self.floor.reserve_at(&place);
        Some(place)
    }
}

impl Problem for BinProblem {
    type Size = BoxSize;
    type Place = BoxPlace;

    #[inline]
    fn unit(&self) -> Volume {
        self.floor.boxes.unit()
    }

    #[inline]
    fn admit(&mut self, slot: Slot, size: BoxSize) -> Result<(), Error> {
        self.floor.boxes.admit(slot, size)
    }

    #[inline]
    fn volume(&self, slot: Slot) -> Volume {
        self.floor.boxes.volume(slot)
    }

    #[inline]
    fn place(&self, slot: Slot) -> Option<BoxPlace> {
        self.floor.place(slot)
    }

    fn put(&mut self, slot: Slot, place: &BoxPlace) {
        if !self.floor.roster.is_in_use(place.bin) {
            self.ids.open(place.bin);
        }
        self.floor.put(slot, place);
        self.count_placed(slot);
    }

    fn put_one(&mut self, slot: Slot, place: &BoxPlace) {
        if self.floor.reserve_if_surveyed(place) {
            self.settle(slot, place)
        } else {
            self.put(slot, place)
        }
    }

    fn lift(&mut self, slot: Slot) {
        if self.empties_at_once
            && let Some(bin) = self
                .floor
                .bin_of(slot)
                .filter(|bin| self.emptying.contains(bin))
        {
            // Merging the free space of a bin that is about to close would be wasted.
            self.floor.forget(bin);
        }
        if let Some(bin) = self.floor.lift(slot) {
            self.large -= u64::from(self.is_large(slot));
            self.close_if_unused(bin);
        }
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.floor.roster.occupied()
    }

    #[inline]
    fn lower_bound(&self) -> u64 {
        self.floor.volume_bound().max(self.large)
    }

    fn route(&self, targets: Plan<BoxPlace>) -> Option<Plan<BoxPlace>> {
        let destinations: BTreeSet<u32> = targets.iter().map(|(_, place)| place.bin).collect();
        let lots = self
            .ids
            .spare()
            .filter(|bin| !destinations.contains(bin))
            .map(|bin| (bin, 0));
        route_boxes(
            &self.floor.boxes,
            &targets,
            |slot| self.floor.bin_of(slot),
            self.floor.boxes.room(),
            lots,
            u64::MAX,
        )
    }

    fn peak(&self, steps: &[Step<BoxPlace>]) -> u64 {
        self.floor.roster.peak(
            steps
                .iter()
                .map(|step| (step.from.as_ref().map(|from| from.bin), step.to.bin)),
        )
    }

    fn align(&self, targets: &mut Plan<BoxPlace>) -> bool {
        let reusable = |bin| !self.ids.drained().contains(&bin);
        align_bins(
            self,
            targets,
            |slot| self.floor.boxes.kind(slot),
            reusable,
            self.ids.spare(),
        )
    }

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        self.survey();
        let hole = self.floor.reserve(slot, u64::MAX);
        if hole.is_none() && self.emptying.is_empty() && allowance.has_work() {
            return self.reserve_exactly(slot, allowance);
        }
        hole
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<BoxPlace> {
        self.survey();
        let bin = self.ids.spare().next()?;
        self.ids.open(bin);
        Some(self.floor.reserve_corner(slot, bin))
    }

    fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        self.floor.settle(slot, place);
        self.count_placed(slot);
    }

    fn cancel(&mut self, _slot: Slot, place: &BoxPlace) {
        self.floor.cancel(place);
        self.close_if_unused(place.bin);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<BoxPlace> {
        self.empty_lightest(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        for bin in self.ids.take_claims() {
            self.floor.request_survey(bin);
            self.close_if_unused(bin);
        }
    }

    fn end_evacuation(&mut self) {
        self.empties_at_once = false;
        for bin in self.emptying.drain(..) {
            self.floor.set_hidden(bin, false);
            self.floor.request_survey(bin);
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
        self.ids.is_exhausted() && (is_evacuating || self.floor.has_surveys_due())
    }

    fn catch_up(&mut self) {
        if self.ids.is_exhausted() {
            self.survey();
        }
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.floor
            .bin_of(slot)
            .is_some_and(|bin| self.ids.drained().contains(&bin))
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<BoxPlace>> {
        let lightest = self
            .floor
            .roster
            .emptiest(BINS_REARRANGED, |bin| self.ids.takes_items(bin));
        let free: Volume = lightest
            .iter()
            .map(|&bin| self.unit() - self.floor.roster.volume(bin))
            .sum();
        let spare: Vec<u32> = self.ids.spare().take(BINS_REARRANGED).collect();
        if spare.is_empty() && free < slots.iter().map(|&slot| self.volume(slot)).sum() {
            return None;
        }
        let mut slots = slots.to_vec();
        self.floor.sort_for_packing(&mut slots);
        self.floor
            .sketch(
                lightest.into_iter().chain(spare).map(|bin| bin..=bin),
                allowance,
            )
            .make_room(&slots, allowance)
    }
}

impl Drainable for BinProblem {
    fn residents(&self, bin: u32) -> Result<Vec<Slot>, Error> {
        self.ids.check(bin, 0)?;
        Ok(self.floor.roster.items(bin).to_vec())
    }

    fn set_drained(&mut self, bin: u32, drained: bool) {
        if self.ids.set_drained(bin, drained) && self.floor.roster.is_in_use(bin) {
            self.floor.forget(bin);
            self.floor.request_survey(bin);
        }
    }
}

impl Inspect for BinProblem {
    fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.ids
            .check_layout(layout.iter().map(|(_, place)| place.bin))?;
        self.floor.boxes.check_layout(layout)
    }

    fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.floor.audit(layout)?;
        self.ids.audit(|bin| self.floor.roster.is_in_use(bin))?;
        let large = layout
            .iter()
            .filter(|&&(slot, _)| self.is_large(slot))
            .count();
        require(
            large as u64 == self.large,
            "the count of large boxes is wrong",
        )
    }
}
