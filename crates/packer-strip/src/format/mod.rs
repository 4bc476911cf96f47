//! Saving and loading: the family's part of each format version, and its checks.

mod v1;

use crate::online::StripOnline;
use crate::packing::StripProblem;
use crate::{Error, StripPacker};
use robust_core::internal::format::{Context, Persistent, Reader, Wide, Writer};
use robust_core::internal::{Limit, require};
use robust_core::{Plan, Problem, Slot};
use robust_geometry::format::v2::Boxes;
use robust_geometry::{Block, BoxPlace};
use serde::{Deserialize, Serialize};

/// No run has more pages than this, and this many for each slot it ever used.
const MOST_PAGES: (u64, u64) = (1 << 16, 256);

/// Version 2. The range of the integer type is no fact: it is that of the packer loaded into.
#[derive(Serialize, Deserialize)]
pub struct Facts {
    max_height: Option<Wide>,
    boxes: Boxes,
    /// The bottom and the top of the online algorithm's space, in cells.
    claimed: Option<(Wide, Wide)>,
}

impl StripProblem {
    /// The online algorithm stacks containers this high, even after that box has left.
    fn tallest_ever(&self) -> u64 {
        let boxes = &self.packing.boxes;
        boxes.seen().tallest.saturating_mul(boxes.grid().alignment)
    }
}

impl Persistent for StripProblem {
    type Online = StripOnline;
    type Facts = Facts;
    type V1 = v1::Family;

    const RESERVES_NEW_PLACES: bool = false;

    fn facts(&self, online: &StripOnline, slots: &[Slot]) -> Facts {
        let grid = self.packing.boxes.grid();
        Facts {
            max_height: matches!(self.limit, Limit::Chosen(_)).then_some(Wide(self.limit.most())),
            boxes: Boxes::of(&self.packing, slots, &online.blocks),
            claimed: self
                .online_from
                .map(|from| (Wide(grid.cells(from)), Wide(online.frontier))),
        }
    }

    fn from_facts(facts: Facts, context: &Context) -> Result<(Self, StripOnline), Error> {
        let max_height = facts.max_height.map(|height| height.0);
        context.check_range(max_height.into_iter())?;
        let mut strip = StripProblem::new(
            facts.boxes.shape(context)?,
            max_height,
            context.largest,
            context.settings,
        )?;
        context.place(&mut strip, facts.boxes.items())?;
        let mut online = StripOnline::new(&strip);
        online.blocks = facts.boxes.restore(&mut strip.packing)?;
        strip.ladder.cover(&strip.packing.boxes);
        strip.suit_pages_to_height(strip.tallest_ever());

        let (grid, roof) = (strip.packing.boxes.grid(), strip.roof());
        let (bottom, top) = facts
            .claimed
            .map_or((0, 0), |(bottom, top)| (bottom.0, top.0));
        let is_claimed = |block: &Block| {
            block.bin == 0 && bottom <= block.space.bottom() && block.space.top() <= top
        };
        let is_on_top = bottom.max(grid.cells(strip.top())) <= top && top <= grid.cells(roof);
        require(
            facts.claimed.is_some() == context.is_online
                && (is_on_top || !context.is_online)
                && online.blocks.iter().all(|(_, block)| is_claimed(block)),
            "the online algorithm's space is not on top of the packing",
        )?;
        if context.is_online {
            let height = |cells: u64| cells.saturating_mul(grid.alignment).min(roof);
            (strip.online_from, online.frontier) = (Some(height(bottom)), top);
            strip.suit_pages_to_spread(height(top), context.slots.len());
        }
        Ok((strip, online))
    }

    /// The highest page ends at the roof.
    fn cache_key(&self) -> u64 {
        self.roof()
    }

    fn write_index(&self, cache: &mut Writer) {
        cache.put(&self.pages().height).put(&self.indexed_pages);
        self.packing.write_index(cache);
    }

    fn read_index(
        &mut self,
        online: &StripOnline,
        cache: &mut Reader,
        reserved: &Plan<BoxPlace>,
        context: &Context,
    ) -> Result<(), Error> {
        let (height, indexed_pages): (u64, u32) = cache.get()?;
        let most_pages = MOST_PAGES.0 + MOST_PAGES.1 * context.most_items as u64;
        let highest = online
            .frontier
            .saturating_mul(self.packing.boxes.grid().alignment)
            .max(self.top());
        let are_few =
            height > 0 && highest / height < most_pages && u64::from(indexed_pages) < most_pages;
        require(are_few, "the pages are out of range")?;
        self.repage(height);
        require(
            self.pages_suit_height(self.tallest_ever()),
            "a box is too tall for the pages",
        )?;
        let pages = self.pages();
        require(
            self.online_from
                .is_none_or(|from| pages.bottom(indexed_pages) <= from),
            "the index reaches into the online algorithm's space",
        )?;
        let is_below_top = |place: &BoxPlace| place.at.last().is_some_and(|&at| at < self.cost());
        require(
            reserved.iter().all(|(_, place)| is_below_top(place)),
            "an unfinished repair does not lower the top",
        )?;

        let roof = self.roof();
        self.packing.read_index(cache, reserved, |_, page| {
            page < indexed_pages && pages.bottom(page) < roof
        })?;
        (0..indexed_pages).for_each(|page| self.packing.request(page));
        self.indexed_pages = indexed_pages;
        Ok(())
    }
}

robust_core::serde_impls!(StripPacker);
