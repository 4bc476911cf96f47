//! The packing of boxes in a strip, as the policies see it.

use offline_approx::{BoxLadder, Instance};
use robust_core::support::{Inspect, align_bins, require};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Settings, Slot, Step, Volume};
use robust_geometry::{
    BoxPlace, BoxSize, Boxes, Cuboid, Floor, Shape, Sides, lowest_fit, route_boxes,
};
use std::collections::{BTreeMap, BTreeSet};

/// A box that raises the top gets the lowest place among this many of the highest boxes.
const BOXES_NEAR_TOP: usize = 48;
/// At the limit, room is made in this many of the lightest pages, and in the highest.
const PAGES_REARRANGED: u32 = 4;

/// Boxes in a strip.
#[derive(Clone, Debug)]
pub struct StripProblem {
    pub(crate) floor: Floor,
    pub(crate) ladder: BoxLadder,
    /// The user's limit, and the greatest height that the integer type can hold.
    pub(crate) max_height: Option<u64>,
    pub(crate) type_height: u64,
    /// A padded length, like the two that follow, and a multiple of the alignment unless it is the roof.
    pub(crate) page_height: u64,
    /// Everything from this height up belongs to the online algorithm.
    pub(crate) fence: Option<u64>,
    /// The height that an evacuation is bringing the top down to.
    pub(crate) lowering_to: Option<u64>,
    /// The pages below this one are in the index, or due to be; the others are not.
    pub(crate) indexed_pages: u32,
    /// Every box by its top, in the user's units.
    pub(crate) tops: BTreeSet<(u64, Slot)>,
    /// The number of boxes with each least padded height.
    heights: BTreeMap<u64, u32>,
    /// The total height, in cells, of the boxes no two of which fit side by side.
    wide_height: u128,
}

impl StripProblem {
    /// No boxes yet.
    pub fn new(
        shape: Shape,
        max_height: Option<u64>,
        type_height: u64,
        settings: &Settings,
    ) -> Result<Self, Error> {
        if max_height == Some(0) {
            return Err(Error::ZeroSetting {
                setting: "max_height",
            });
        }
        let boxes = Boxes::new(shape, Some(max_height.unwrap_or(type_height)))?;
        let ladder = BoxLadder::new(Instance::strip(&boxes.shape().capacity)?, boxes.shape())?;
        let page_height = boxes
            .grid()
            .alignment
            .min(boxes.room()[boxes.dimension() - 1]);
        Ok(StripProblem {
            floor: Floor::new(boxes, Some(page_height), settings.rarely_moves()),
            ladder,
            max_height,
            type_height,
            page_height,
            fence: None,
            lowering_to: None,
            indexed_pages: 0,
            tops: BTreeSet::new(),
            heights: BTreeMap::new(),
            wide_height: 0,
        })
    }

    /// The top of the highest box, with its padding.
    #[inline]
    pub(crate) fn top(&self) -> u64 {
        self.tops
            .last()
            .map_or(0, |&(top, _)| top + self.floor.boxes.grid().padding)
    }

    /// The top of the highest footprint.
    #[inline]
    pub(crate) fn ceiling(&self) -> u64 {
        self.floor
            .boxes
            .grid()
            .round_up(self.top())
            .min(self.roof())
    }

    /// The greatest top allowed.
    #[inline]
    pub(crate) fn roof(&self) -> u64 {
        self.floor.boxes.room()[self.floor.boxes.dimension() - 1]
    }

    /// The least padded height of the box; and the same in cells if it always covers the middle of the
    /// base, or else 0.
    #[inline]
    fn least_height(&self, slot: Slot) -> (u64, u128) {
        let (least, room) = (self.floor.boxes.least_sides(slot), self.floor.boxes.room());
        let (up, grid) = (room.len() - 1, self.floor.boxes.grid());
        let is_wide = (0..up).all(|axis| grid.is_over_half(least[axis], room[axis]));
        (
            least[up],
            if is_wide {
                grid.cells(least[up]).into()
            } else {
                0
            },
        )
    }

    #[inline]
    fn count_placed(&mut self, slot: Slot) {
        let (height, wide_cells) = self.least_height(slot);
        self.tops.insert((self.floor.boxes.top(slot), slot));
        *self.heights.entry(height).or_default() += 1;
        self.wide_height += wide_cells;
        self.ladder.cover(&self.floor.boxes);
    }

    /// The highest boxes, and a zone up to the roof that no other box reaches into.
    pub(crate) fn near_top(&self) -> (Vec<Cuboid>, Cuboid) {
        let mut highest = self
            .tops
            .iter()
            .rev()
            .map(|&(_, slot)| self.floor.boxes.footprint(slot));
        let obstacles = highest.by_ref().take(BOXES_NEAR_TOP).collect();
        let bottom = highest.next().map_or(0, |next| next.top());
        (
            obstacles,
            Cuboid::at_origin(self.floor.boxes.room()).between(bottom, self.roof()),
        )
    }
}

impl Problem for StripProblem {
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
        self.suit_pages_to(slot);
        self.floor.put(slot, place);
        self.count_placed(slot);
    }

    fn put_one(&mut self, slot: Slot, place: &BoxPlace) {
        if self.pages_suit(slot) && self.floor.reserve_if_surveyed(place) {
            self.settle(slot, place)
        } else {
            self.put(slot, place)
        }
    }

    fn lift(&mut self, slot: Slot) {
        let (height, wide_cells) = self.least_height(slot);
        self.floor.lift(slot);
        self.tops.remove(&(self.floor.boxes.top(slot), slot));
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
            self.floor.volume_bound().max(self.wide_height as u64),
            self.floor.boxes.grid(),
        );
        tallest.max(cells.saturating_sub(1) * grid.alignment + 1) - grid.padding
    }

    fn route(&self, targets: Plan<BoxPlace>) -> Option<Plan<BoxPlace>> {
        let (boxes, grid) = (&self.floor.boxes, self.floor.boxes.grid());
        let clear = targets
            .iter()
            .map(|(_, place)| boxes.footprint_of(place).top())
            .fold(self.ceiling(), u64::max);
        let mut lot = Sides::from_slice(boxes.room());
        let up = lot.len() - 1;
        lot[up] = targets
            .iter()
            .map(|&(slot, _)| grid.round_up(boxes.padded_sides(slot)[up]))
            .max()
            .unwrap_or(1)
            .saturating_mul(2);
        let lots = std::iter::successors(Some(clear), |bottom| bottom.checked_add(lot[up]))
            .map(|bottom| (0, bottom));
        route_boxes(
            boxes,
            &targets,
            |slot| self.floor.bin_of(slot),
            &lot,
            lots,
            self.roof(),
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
        align_bins(
            self,
            targets,
            |slot| self.floor.boxes.kind(slot),
            |_| true,
            [0].into_iter(),
        )
    }

    fn reserve_hole(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<BoxPlace> {
        if !self.pages_suit(slot) {
            return None;
        }
        let top = self.top();
        self.index_pages_to(top);
        self.floor
            .reserve(slot, self.lowering_to.map_or(top, |height| height.min(top)))
    }

    fn reserve_new(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<BoxPlace> {
        if !self.pages_suit(slot) {
            self.suit_pages_to(slot);
            if let Some(hole) = self.reserve_hole(slot, allowance) {
                return Some(hole);
            }
        }
        let (top, height) = (
            self.top(),
            self.least_height(slot).0 + (self.ceiling() - self.top()),
        );
        let highest_page = self.pages_to(top).saturating_sub(1);
        // The exact search is better, but taking its place looks at every free box of the page.
        let work = BOXES_NEAR_TOP + self.floor.pieces(highest_page) / 32;
        if !allowance.has_work() || work > 4 * BOXES_NEAR_TOP {
            for rise in [height / 4, height / 2, height] {
                let roof = top.saturating_add(rise).min(self.roof());
                self.index_pages_to(roof);
                if let Some(place) = self.floor.reserve(slot, roof) {
                    return Some(place);
                }
            }
        }
        allowance.spend(work.min(self.tops.len()));
        let ((obstacles, zone), boxes) = (self.near_top(), &self.floor.boxes);
        let footprint = lowest_fit(
            &zone,
            &obstacles,
            &boxes.padded_sides(slot),
            boxes.rotation(slot),
            boxes.grid(),
        )?;
        let place = boxes.place_of(0, &footprint);
        self.index_pages_to(footprint.top().max(top));
        self.floor.reserve_at(&place);
        Some(place)
    }

    fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        self.floor.settle(slot, place);
        self.count_placed(slot);
    }

    fn cancel(&mut self, _slot: Slot, place: &BoxPlace) {
        self.floor.cancel(place);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<BoxPlace> {
        self.lower_top(level, allowance)
    }

    fn fence(&mut self, online: bool) {
        self.fence = online.then(|| self.ceiling());
        if online {
            self.cover_pages_to(self.top());
        }
    }

    fn end_evacuation(&mut self) {
        self.lowering_to = None;
    }

    fn limit(&self) -> Option<u64> {
        Some(self.max_height.unwrap_or(self.type_height))
    }

    fn is_limited(&self) -> bool {
        self.max_height.is_some()
    }

    #[inline]
    fn refusal_leaves_traces(&self, slot: Slot, is_evacuating: bool) -> bool {
        let is_up_to_date = || {
            self.pages_suit(slot)
                && !self.floor.has_surveys_due()
                && self.indexed_pages == self.pages_to(self.top())
                && self.indexed_pages == self.pages_to(self.roof())
        };
        self.tallest(slot) > self.roof() - self.ceiling() && (is_evacuating || !is_up_to_date())
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<BoxPlace>> {
        let last = self.pages_to(self.roof().min(self.top().saturating_add(self.page_height))) - 1;
        let summit = if last < 2 * PAGES_REARRANGED {
            0
        } else {
            last - 2
        };
        let mut lightest: Vec<u32> = (0..summit).collect();
        lightest.sort_by_key(|&page| self.floor.roster.volume(page));
        // A box that reaches across an edge is fixed on both sides of it, so regions stay apart.
        let runs = lightest
            .into_iter()
            .take(PAGES_REARRANGED as usize)
            .map(|page| page..=page);
        self.floor
            .sketch(runs.chain([summit..=last]), allowance)
            .make_room(slots, allowance)
    }
}

impl Inspect for StripProblem {
    fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        require(
            layout.iter().all(|(_, place)| place.bin == 0),
            "a strip has no bins",
        )?;
        self.floor.boxes.check_layout(layout)
    }

    fn put_all(&mut self, layout: &Plan<BoxPlace>) {
        self.suit_pages_to_layout(layout);
        layout
            .iter()
            .for_each(|(slot, place)| self.put(*slot, place));
    }

    fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.floor.audit(layout)?;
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
