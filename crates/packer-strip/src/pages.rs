//! Cutting the strip into pages, so that the free-space index can treat it as a stack of bins.

use crate::problem::StripProblem;
use robust_core::{Plan, Slot};
use robust_geometry::BoxPlace;

/// A page is made this many times as high as the tallest box, and again when that has doubled.
/// Holes end at the edges of pages, so higher pages waste less but cost more to repack.
const BOXES_PER_PAGE_HEIGHT: u64 = 8;
/// A layout from outside gets at most this many pages, and one for each box.
const SPARSE_PAGES: u64 = 1024;

impl StripProblem {
    /// At least the height of the box's footprint, however it is turned.
    #[inline]
    pub(crate) fn tallest(&self, slot: Slot) -> u64 {
        let boxes = &self.floor.boxes;
        boxes.tallest(slot).saturating_mul(boxes.grid().alignment)
    }

    /// Whether the pages are high enough for the box.
    #[inline]
    pub(crate) fn pages_suit(&self, slot: Slot) -> bool {
        self.page_height == self.roof()
            || self.tallest(slot) <= self.page_height / (BOXES_PER_PAGE_HEIGHT / 2)
    }

    /// Makes them so. Nothing may be reserved.
    #[inline]
    pub(crate) fn suit_pages_to(&mut self, slot: Slot) {
        if !self.pages_suit(slot) {
            self.repage(self.tallest(slot).saturating_mul(BOXES_PER_PAGE_HEIGHT));
        }
    }

    /// Keeps the pages few for a layout, however far apart its boxes lie.
    pub(crate) fn suit_pages_to_layout(&mut self, layout: &Plan<BoxPlace>) {
        let top = layout
            .iter()
            .map(|(_, place)| place.top() + self.floor.boxes.grid().padding)
            .max()
            .unwrap_or(0);
        self.repage(
            self.page_height
                .max(top / (SPARSE_PAGES + layout.len() as u64) + 1),
        );
    }

    pub(crate) fn repage(&mut self, page_height: u64) {
        self.page_height = self
            .floor
            .boxes
            .grid()
            .round_up(page_height)
            .min(self.roof());
        self.floor = self.floor.repaged(self.page_height);
        self.indexed_pages = 0;
    }

    /// The number of pages that reach up to `height`.
    #[inline]
    pub(crate) fn pages_to(&self, height: u64) -> u32 {
        height.div_ceil(self.page_height) as u32
    }

    /// Has the index cover the pages that reach up to `height`, except those of the online algorithm.
    #[inline]
    pub(crate) fn index_pages_to(&mut self, height: u64) {
        let pages = self.cover_pages_to(height);
        self.floor.survey(|_, page| page < pages);
    }

    #[inline]
    pub(crate) fn cover_pages_to(&mut self, height: u64) -> u32 {
        let unfenced = self
            .fence
            .map_or(u32::MAX, |fence| (fence / self.page_height) as u32);
        let pages = self.pages_to(height).min(unfenced);
        (self.indexed_pages..pages).for_each(|page| self.floor.request_survey(page));
        (pages..self.indexed_pages).for_each(|page| self.floor.forget(page));
        self.indexed_pages = pages;
        pages
    }
}
