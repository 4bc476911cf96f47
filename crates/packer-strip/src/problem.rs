//! The packing of boxes in a strip, as the policies see it.

use crate::packing::StripProblem;
use crate::pages::Pages;
use alloc::{boxed::Box, collections::BTreeMap};
use robust_core::internal::{Bins, Board, Hooks, Inspect, Limit, Resized, align_bins, require};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Slot, Step, Volume};
use robust_geometry::{BoxBoard, BoxPlace, BoxSize, Cuboid, Parking, Sides, route_boxes};

impl StripProblem {
    /// Reserves a hole that ends at or below `roof`.
    #[inline]
    fn reserve_below(&mut self, slot: Slot, roof: u64) -> Option<BoxPlace> {
        let ceiling = self.pages().ceiling(roof);
        self.pages_suit(slot)
            .then(|| self.packing.reserve(slot, ceiling))?
    }
}

impl Problem for StripProblem {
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
        self.suit_pages_to(slot);
        self.packing.put(slot, place);
        self.count_placed(slot);
    }

    fn lift(&mut self, slot: Slot) {
        let (height, wide_cells) = self.least_height(slot);
        self.packing.lift(slot);
        self.tops.remove(&(self.packing.boxes.top(slot), slot));
        self.wide_height -= wide_cells;
        match self.heights.get_mut(&height) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(self.heights.remove(&height)),
        }
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.tops.last().map_or(0, |&(top, _)| top)
    }

    #[inline]
    fn lower_bound(&self) -> u64 {
        let Some((&tallest, _)) = self.heights.last_key_value() else {
            return 0;
        };
        let (cells, grid) = (
            self.packing.volume_bound().max(self.wide_height as u64),
            self.packing.boxes.grid(),
        );
        tallest.max(cells.saturating_sub(1) * grid.alignment + 1) - grid.padding
    }

    fn route(&self, targets: Plan<BoxPlace>) -> Option<Plan<BoxPlace>> {
        let (boxes, grid) = (&self.packing.boxes, self.packing.boxes.grid());
        let clear = targets
            .iter()
            .map(|(_, place)| boxes.footprint_of(place).top())
            .fold(self.aligned_top(), u64::max);
        let mut lot = Sides::from_slice(boxes.room());
        let up = lot.len() - 1;
        lot[up] = targets
            .iter()
            .map(|&(slot, _)| grid.round_up(boxes.padded_sides(slot)[up]))
            .max()
            .unwrap_or(1)
            .saturating_mul(2);
        let lots = core::iter::successors(Some(clear), |bottom| bottom.checked_add(lot[up]))
            .map(|bottom| (0, bottom));
        route_boxes(
            &self.packing,
            &targets,
            Parking::new(&lot, lots, self.roof()),
        )
    }

    fn peak(&self, steps: &[Step<BoxPlace>]) -> u64 {
        steps
            .iter()
            .flat_map(|step| step.from.iter().chain([&step.to]))
            .map(BoxPlace::top)
            .fold(self.cost(), u64::max)
    }

    fn align(&self, targets: &mut Plan<BoxPlace>) -> bool {
        // For matching, the whole strip is one bin.
        let strip = Bins::new(self.packing.bins.kind(0).clone());
        align_bins(self, &strip, targets, |slot| self.packing.boxes.kind(slot))
    }

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        let top = self.top();
        if self.can_grow(&[slot]) && self.pages_suit(slot) {
            self.index_pages_to(top);
        }
        self.reserve_below(
            slot,
            allowance.zone().above.map_or(top, |height| height.min(top)),
        )
    }

    fn reserve_new(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        let can_grow = self.can_grow(&[slot]);
        if can_grow && !self.pages_suit(slot) {
            self.suit_pages_to(slot);
            if let Some(hole) = self.reserve_hole(slot, allowance) {
                return Some(hole);
            }
        }
        let (top, work) = (self.top(), self.work_near_top());
        if !self.prefers_exact_search(allowance) {
            let height = self
                .least_height(slot)
                .0
                .saturating_add(self.aligned_top() - top);
            for rise in [height / 4, height / 2, height] {
                let roof = top.saturating_add(rise).min(self.roof());
                if can_grow {
                    self.index_pages_to(roof);
                }
                if let Some(place) = self.reserve_below(slot, roof) {
                    return Some(place);
                }
            }
        }
        allowance.spend(work.min(self.tops.len()));
        let boxes = &self.packing.boxes;
        let place = self.find_near_top(&boxes.padded_sides(slot), boxes.rotation(slot))?;
        self.suit_pages_to(slot);
        self.index_pages_to(self.packing.boxes.footprint_of(&place).top().max(top));
        self.packing.reserve_at(&place).then_some(place)
    }

    fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        self.packing.settle(slot, place);
        self.count_placed(slot);
    }

    fn cancel(&mut self, _slot: Slot, place: &BoxPlace) {
        self.packing.cancel(place);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<BoxPlace> {
        self.lower_top(level, allowance)
    }

    fn fence(&mut self, online: bool) {
        self.online_from = online.then(|| self.aligned_top());
        if online {
            self.request_pages_to(self.top());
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

impl Hooks<BoxPlace> for StripProblem {
    #[inline]
    fn limit(&self) -> Limit {
        self.limit
    }

    #[inline]
    fn can_grow(&self, slots: &[Slot]) -> bool {
        let needed = slots
            .iter()
            .map(|&slot| self.tallest(slot))
            .fold(0, u64::saturating_add);
        needed <= self.roof() - self.aligned_top()
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<BoxPlace>> {
        self.force_in(slots, allowance)
    }

    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<BoxPlace>> {
        let (boxes, reach) = (&self.packing.boxes, self.tallest(stand_in));
        let (own, roof) = (
            boxes.footprint(slot),
            self.online_from.unwrap_or(self.roof()),
        );
        let around = match own.top() <= roof {
            true => Cuboid::at_origin(boxes.room()).between(
                boxes.grid().round_down(own.bottom().saturating_sub(reach)),
                own.top().saturating_add(reach).min(roof),
            ),
            false => own,
        };
        self.packing.resized(slot, stand_in, &around, self.top())
    }

    fn board(&self, slots: &[Slot]) -> Option<Box<dyn Board<BoxPlace> + '_>> {
        // The search reads whole pages, so it is faster on low ones. But it needs no more pages than boxes.
        let least = (self.pages().height / 4)
            .max(self.top() / slots.len().max(1) as u64)
            .max(1);
        let tallest = slots.iter().map(|&slot| self.tallest(slot));
        let height = tallest.fold(self.packing.boxes.grid().round_up(least), u64::max);
        let pages = Pages {
            height: height.min(self.roof()),
        };
        Some(Box::new(BoxBoard::new(
            &self.packing,
            pages,
            slots,
            Some(self.cost()),
        )))
    }

    fn put_one(&mut self, slot: Slot, place: &BoxPlace) {
        self.suit_pages_to(slot);
        // Near the roof no search may do this, since it might end in a refusal.
        if !self.can_grow(&[slot]) {
            self.index_pages_to(self.roof());
        }
        if self.packing.reserve_at(place) {
            self.settle(slot, place)
        } else {
            self.put(slot, place)
        }
    }
}

impl Inspect for StripProblem {
    fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        require(
            layout.iter().all(|(_, place)| place.bin == 0),
            "a strip has no bins",
        )?;
        self.packing.boxes.check_layout(layout)
    }

    fn put_all(&mut self, layout: &Plan<BoxPlace>) {
        let top = layout
            .iter()
            .map(|(_, place)| place.top())
            .fold(0, u64::max);
        self.suit_pages_to_spread(top + self.packing.boxes.grid().padding, layout.len());
        layout
            .iter()
            .for_each(|(slot, place)| self.put(*slot, place));
    }

    fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.packing.audit(layout)?;
        let (mut heights, mut wide_height) = (BTreeMap::new(), 0);
        for (height, wide_cells) in layout.iter().map(|&(slot, _)| self.least_height(slot)) {
            *heights.entry(height).or_default() += 1;
            wide_height += wide_cells;
        }
        let tops = layout
            .iter()
            .map(|(slot, place)| (place.top(), *slot))
            .collect();
        require(
            self.tops == tops && self.heights == heights && self.wide_height == wide_height,
            "the heights are not those of the boxes",
        )
    }
}
