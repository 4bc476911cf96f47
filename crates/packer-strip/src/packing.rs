//! Boxes in a strip, with the index of their free space. Heights include the padding unless they
//! say otherwise.

use crate::pages::Pages;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use offline_approx::{Instance, Ladder};
use robust_core::internal::{Bins, Kind, Limit};
use robust_core::{Allowance, Error, Settings, Slot};
use robust_geometry::{
    BoxPacking, BoxPlace, Boxes, Cuboid, IndexedPacking, Rotation, Shape, Tiers, lowest_fit,
};

/// A box that raises the top gets the lowest place among this many of the highest boxes.
const BOXES_NEAR_TOP: usize = 48;
/// A page is made this many times as high as the tallest box, and again when that has doubled.
/// Holes end at the edges of pages, so higher pages waste less but cost more to refill.
const BOXES_PER_PAGE_HEIGHT: u64 = 12;
/// A layout from outside gets at most this many pages, and one for each box.
const SPARSE_PAGES: u64 = 1024;

/// Boxes in a strip.
#[derive(Clone, Debug)]
pub struct StripProblem {
    pub(crate) packing: IndexedPacking<Pages>,
    pub(crate) ladder: Ladder,
    /// Without the padding.
    pub(crate) limit: Limit,
    /// Everything from this height up belongs to the online algorithm.
    pub(crate) online_from: Option<u64>,
    /// The pages below this one are in the index, or due to be; the others are not.
    pub(crate) indexed_pages: u32,
    /// Every box by its top, without the padding.
    pub(crate) tops: BTreeSet<(u64, Slot)>,
    /// The number of boxes with each least height.
    pub(crate) heights: BTreeMap<u64, u32>,
    /// The total height, in cells, of the boxes no two of which fit side by side.
    pub(crate) wide_height: u128,
}

impl StripProblem {
    /// No boxes yet. `type_height` is the greatest height that the integer type can hold.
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
        let limit = max_height.map_or(Limit::OfType(type_height), Limit::Chosen);
        let boxes = Boxes::new(shape, Some(limit.most()))?;
        let ladder = Ladder::for_boxes(
            Instance::strip(&boxes.shape().capacity)?,
            boxes.shape(),
            settings.accuracy(),
        )?;
        let pages = Pages {
            height: boxes
                .grid()
                .alignment
                .min(boxes.room()[boxes.dimension() - 1]),
        };
        let table = Bins::new(Kind::plain(&boxes.shape().capacity, None)?);
        Ok(StripProblem {
            packing: IndexedPacking::new(BoxPacking::new(boxes, table, pages), Tiers::of(settings)),
            ladder,
            limit,
            online_from: None,
            indexed_pages: 0,
            tops: BTreeSet::new(),
            heights: BTreeMap::new(),
            wide_height: 0,
        })
    }

    /// The top of the highest box.
    #[inline]
    pub(crate) fn top(&self) -> u64 {
        self.tops
            .last()
            .map_or(0, |&(top, _)| top + self.packing.boxes.grid().padding)
    }

    /// The top of the highest footprint.
    #[inline]
    pub(crate) fn aligned_top(&self) -> u64 {
        self.packing
            .boxes
            .grid()
            .round_up(self.top())
            .min(self.roof())
    }

    /// The greatest top allowed.
    #[inline]
    pub(crate) fn roof(&self) -> u64 {
        self.packing.boxes.room()[self.packing.boxes.dimension() - 1]
    }

    /// At least the height of the box's footprint, however it is turned.
    #[inline]
    pub(crate) fn tallest(&self, slot: Slot) -> u64 {
        let boxes = &self.packing.boxes;
        boxes.tallest(slot).saturating_mul(boxes.grid().alignment)
    }

    /// The least height of the box; and the same in cells if it always covers the middle of the base,
    /// or else 0.
    #[inline]
    pub(crate) fn least_height(&self, slot: Slot) -> (u64, u128) {
        let (least, room) = (
            self.packing.boxes.least_sides(slot),
            self.packing.boxes.room(),
        );
        let (up, grid) = (room.len() - 1, self.packing.boxes.grid());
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
    pub(crate) fn count_placed(&mut self, slot: Slot) {
        let (height, wide_cells) = self.least_height(slot);
        self.tops.insert((self.packing.boxes.top(slot), slot));
        *self.heights.entry(height).or_default() += 1;
        self.wide_height += wide_cells;
        self.ladder.cover(&self.packing.boxes);
    }

    /// The highest boxes, and a zone up to the roof that no other box reaches into.
    pub(crate) fn near_top(&self) -> (Vec<Cuboid>, Cuboid) {
        let boxes = &self.packing.boxes;
        let mut highest = self
            .tops
            .iter()
            .rev()
            .map(|&(_, slot)| boxes.footprint(slot));
        let obstacles = highest.by_ref().take(BOXES_NEAR_TOP).collect();
        let bottom = highest.next().map_or(0, |next| next.top());
        (
            obstacles,
            Cuboid::at_origin(boxes.room()).between(bottom, self.roof()),
        )
    }

    /// The lowest place among those boxes for one with these padded sides. Reserved places count as free.
    pub(crate) fn find_near_top(&self, sides: &[u64], rotation: Rotation) -> Option<BoxPlace> {
        let ((obstacles, zone), boxes) = (self.near_top(), &self.packing.boxes);
        Some(boxes.place_of(
            0,
            &lowest_fit(&zone, &obstacles, sides, rotation, boxes.grid())?,
        ))
    }

    /// A hole that ends at or below `roof`, in any page that is high enough. Nothing changes.
    pub(crate) fn find_hole(
        &self,
        sides: &[u64],
        rotation: Rotation,
        roof: u64,
    ) -> Option<BoxPlace> {
        let pages = self.pages();
        let sides = rotation.fit(sides, &self.packing.bounds(0).sides())?;
        self.packing
            .find_hole(&sides, rotation, 0..pages.up_to(roof), &pages.ceiling(roof))
    }

    /// Whether a box with these padded sides would find a place that does not raise the top.
    pub(crate) fn has_hole(
        &self,
        sides: &[u64],
        rotation: Rotation,
        allowance: &mut Allowance,
    ) -> bool {
        let is_low =
            |place: BoxPlace| place.top() + self.packing.boxes.grid().padding <= self.top();
        self.find_hole(sides, rotation, self.top()).is_some()
            || self.prefers_exact_search(allowance)
                && self.find_near_top(sides, rotation).is_some_and(is_low)
    }

    /// The search near the top is better than the index, but taking its place looks at every free box
    /// of the page.
    pub(crate) fn prefers_exact_search(&self, allowance: &Allowance) -> bool {
        allowance.has_work() && self.work_near_top() <= 4 * BOXES_NEAR_TOP
    }

    pub(crate) fn work_near_top(&self) -> usize {
        BOXES_NEAR_TOP
            + self
                .packing
                .pieces(self.pages().up_to(self.top()).saturating_sub(1))
                / 32
    }
}

/// Keeping the pages in step with the boxes.
impl StripProblem {
    #[inline]
    pub(crate) fn pages(&self) -> Pages {
        self.packing.regions
    }

    /// Whether the pages are high enough for the box.
    #[inline]
    pub(crate) fn pages_suit(&self, slot: Slot) -> bool {
        self.pages_suit_height(self.tallest(slot))
    }

    #[inline]
    pub(crate) fn pages_suit_height(&self, tallest: u64) -> bool {
        let height = self.pages().height;
        height == self.roof() || tallest <= height / (BOXES_PER_PAGE_HEIGHT / 2)
    }

    /// Makes them so. Nothing may be reserved.
    #[inline]
    pub(crate) fn suit_pages_to(&mut self, slot: Slot) {
        self.suit_pages_to_height(self.tallest(slot));
    }

    #[inline]
    pub(crate) fn suit_pages_to_height(&mut self, tallest: u64) {
        if !self.pages_suit_height(tallest) {
            self.repage(tallest.saturating_mul(BOXES_PER_PAGE_HEIGHT));
        }
    }

    /// Keeps the pages few for so many boxes up to this height, however far apart they lie.
    pub(crate) fn suit_pages_to_spread(&mut self, top: u64, boxes: usize) {
        self.repage(
            self.pages()
                .height
                .max(top / (SPARSE_PAGES + boxes as u64) + 1),
        );
    }

    pub(crate) fn repage(&mut self, height: u64) {
        let height = self.packing.boxes.grid().round_up(height).min(self.roof());
        self.packing = self.packing.divided_anew(Pages { height });
        self.indexed_pages = 0;
    }

    /// Has the index cover the pages that reach up to `height`, except those of the online algorithm.
    #[inline]
    pub(crate) fn index_pages_to(&mut self, height: u64) {
        let pages = self.request_pages_to(height);
        self.packing.catch_up(|_, page| page < pages);
    }

    #[inline]
    pub(crate) fn request_pages_to(&mut self, height: u64) -> u32 {
        let unclaimed = self
            .online_from
            .map_or(u32::MAX, |from| (from / self.pages().height) as u32);
        let pages = self.pages().up_to(height).min(unclaimed);
        (self.indexed_pages..pages).for_each(|page| self.packing.request(page));
        (pages..self.indexed_pages).for_each(|page| self.packing.forget(page));
        self.indexed_pages = pages;
        pages
    }
}
