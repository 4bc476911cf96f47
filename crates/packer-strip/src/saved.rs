//! Saving and loading.

use crate::online::StripOnline;
use crate::problem::StripProblem;
use crate::{Error, Rotation, StripPacker};
use robust_core::support::{Activity, Persistent, require};
use robust_core::{Plan, Settings, Slot};
use robust_geometry::{Blocks, BoxPlace, BoxSize, FloorHints, Shape};

use serde::{Deserialize, Serialize};

/// No run has more pages than this, and this many for each slot it ever used.
const MOST_PAGES: (u64, u64) = (1 << 16, 256);

/// The container and its options.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    shape: Shape,
    max_height: Option<u64>,
    type_height: u64,
}

/// Whatever else decides future steps.
#[derive(Serialize, Deserialize)]
pub struct Hints {
    page_height: u64,
    indexed_pages: u32,
    fence: Option<u64>,
    lowering_to: Option<u64>,
    floor: FloorHints,
    frontier: u64,
    slots: Blocks,
}

impl Persistent for StripProblem {
    const FAMILY: &'static str = "strip";
    type Online = StripOnline;
    type Setup = Setup;
    type Item = (BoxPlace, Rotation);
    type Hints = Hints;

    fn setup(&self) -> Setup {
        Setup {
            shape: self.floor.boxes.shape().clone(),
            max_height: self.max_height,
            type_height: self.type_height,
        }
    }

    fn item(&self, slot: Slot) -> Self::Item {
        self.floor.item(slot)
    }

    fn hints(&self, online: &StripOnline) -> Hints {
        Hints {
            page_height: self.page_height,
            indexed_pages: self.indexed_pages,
            fence: self.fence,
            lowering_to: self.lowering_to,
            floor: self.floor.hints(),
            frontier: online.frontier,
            slots: online.blocks.clone(),
        }
    }

    fn largest_number(&self) -> u64 {
        self.floor.boxes.largest_number()
    }

    fn from_setup(setup: Setup, settings: &Settings, _slots: usize) -> Result<Self, Error> {
        StripProblem::new(setup.shape, setup.max_height, setup.type_height, settings)
    }

    fn from_item((place, rotation): Self::Item) -> (BoxSize, BoxPlace) {
        (
            BoxSize {
                sides: place.size.clone(),
                rotation,
            },
            place,
        )
    }

    fn restore(
        &mut self,
        hints: Hints,
        activity: Activity<BoxPlace>,
    ) -> Result<StripOnline, Error> {
        let Hints {
            page_height,
            indexed_pages,
            fence,
            lowering_to,
            floor,
            frontier,
            slots,
        } = hints;
        let (none, top, grid) = (Plan::new(), self.top(), self.floor.boxes.grid());
        let reach = frontier.saturating_mul(grid.alignment).min(self.roof());
        let reserved = activity.reserved.unwrap_or(&none);
        let most_pages = MOST_PAGES.0 + MOST_PAGES.1 * activity.slots as u64;
        let highest = if activity.online { top.max(reach) } else { top };
        let are_few = page_height > 0
            && highest / page_height < most_pages
            && u64::from(indexed_pages) < most_pages;
        require(
            are_few && page_height <= self.roof(),
            "the pages are out of range",
        )?;
        self.repage(page_height);
        require(
            self.tops.iter().all(|&(_, slot)| self.pages_suit(slot)),
            "a box is too tall for the pages",
        )?;

        let is_online = |fence: u64| {
            fence <= reach
                && top <= reach
                && frontier <= grid.cells(self.roof())
                && u64::from(indexed_pages) <= fence / page_height
        };
        let is_fenced = |block: &robust_geometry::Block| {
            block.bin == 0
                && fence.is_some_and(|fence| block.space.lo.last() >= Some(&grid.cells(fence)))
                && block.space.hi.last() <= Some(&frontier)
        };
        let agrees = fence.is_some() == activity.online
            && fence.is_none_or(is_online)
            && slots.iter().all(|(_, block)| is_fenced(block));
        require(
            agrees,
            "the online algorithm's space is not on top of the packing",
        )?;
        let is_below_top = |place: &BoxPlace| {
            place
                .at
                .last()
                .is_some_and(|&at| at < self.tops.last().map_or(0, |&(top, _)| top))
        };
        require(
            reserved.iter().all(|(_, place)| is_below_top(place))
                && lowering_to.is_some() == activity.reserved.is_some(),
            "an unfinished repair does not lower the top",
        )?;

        let roof = self.roof();
        let is_open =
            |page: u32| page < indexed_pages && u64::from(page).saturating_mul(page_height) < roof;
        self.floor.restore(
            floor,
            reserved,
            slots.iter().map(|(_, block)| block),
            is_open,
            &[],
        )?;
        (0..indexed_pages).for_each(|page| self.floor.request_survey(page));
        (self.indexed_pages, self.fence, self.lowering_to) = (indexed_pages, fence, lowering_to);
        self.ladder.cover(&self.floor.boxes);
        let mut online = StripOnline::new(self);
        (online.blocks, online.frontier) = (slots, frontier);
        Ok(online)
    }
}

robust_core::serde_impls!(StripPacker);
