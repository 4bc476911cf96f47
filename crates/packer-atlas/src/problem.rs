//! The atlas as the policy sees it.
//!
//! Its moves are one batch, so no box is ever parked, and a step's target may still be taken by a box that
//! moves later.

use crate::frame::{Pair, area};
use crate::packing::{AtlasProblem, Item, Spot};
use crate::tree::{NONE, NodeId};
use robust_core::internal::{Hooks, Limit, Resized, grown};
use robust_core::{Allowance, Error, Plan, Problem, Repair, Slot, Step, Volume};

/// An id has room for this many bits of a slot.
pub(crate) const SLOT_BITS: u32 = 22;

/// A box that a page can hold, with the free leaf that was found for it, or `NONE`.
pub(crate) struct Request {
    pub(crate) size: Pair,
    pub(crate) hole: NodeId,
}

impl Problem for AtlasProblem {
    type Size = Request;
    type Place = Spot;

    #[inline]
    fn unit(&self) -> Volume {
        self.frame
            .layout
            .size
            .map(u64::from)
            .iter()
            .product::<u64>()
            .into()
    }

    #[inline]
    fn admit(&mut self, slot: Slot, Request { size, hole }: Request) -> Result<(), Error> {
        if slot >> SLOT_BITS > 0 {
            return Err(Error::Overflow);
        }
        (*grown(&mut self.items, slot as usize), self.hole) = (Item { size, spot: None }, hole);
        Ok(())
    }

    #[inline]
    fn volume(&self, slot: Slot) -> Volume {
        area(self.item(slot).size).into()
    }

    #[inline]
    fn place(&self, slot: Slot) -> Option<Spot> {
        self.item(slot).spot
    }

    fn put(&mut self, slot: Slot, spot: &Spot) {
        if !self.item(slot).is_empty() {
            grown(&mut self.pages, spot.page as usize);
            self.forget(spot.page);
        }
        self.record(
            slot,
            Spot {
                leaf: NONE,
                ..*spot
            },
        );
    }

    #[inline(always)]
    fn lift(&mut self, slot: Slot) {
        if let Some(spot) = self.erase(slot).filter(|spot| spot.leaf != NONE) {
            self.forest.release(spot.leaf);
        }
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.pages_in_use.into()
    }

    #[inline]
    fn lower_bound(&self) -> u64 {
        self.touched
            .div_ceil(self.frame.touched(self.frame.room))
            .max(self.large.into())
    }

    fn route(&self, targets: Plan<Spot>) -> Option<Plan<Spot>> {
        Some(targets)
    }

    fn peak(&self, _steps: &[Step<Spot>]) -> u64 {
        self.cost()
    }

    #[inline(always)]
    fn reserve_hole(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<Spot> {
        let (item, hole) = (self.item(slot), core::mem::replace(&mut self.hole, NONE));
        if hole != NONE {
            Some(self.take(hole, item.size))
        } else {
            item.is_empty().then_some(Spot::NOWHERE)
        }
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<Spot> {
        let page = self.has_spare_page().then(|| self.spare_page())?;
        let whole = self.forest.plant(page, self.frame.room);
        Some(self.take(whole, self.item(slot).size))
    }

    #[inline(always)]
    fn settle(&mut self, slot: Slot, spot: &Spot) {
        if spot.leaf != NONE {
            self.forest.nodes[spot.leaf].link = slot;
        }
        self.record(slot, *spot);
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<Spot> {
        self.catch_up();
        self.empty_lightest(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        self.pages
            .iter_mut()
            .for_each(|page| page.is_claimed = false);
        (self.first_spare, self.is_behind) = (0, true);
    }

    #[inline]
    fn hooks(&self) -> Option<&dyn Hooks<Spot>> {
        Some(self)
    }
}

impl Hooks<Spot> for AtlasProblem {
    #[inline]
    fn limit(&self) -> Limit {
        self.max_pages
            .map_or(Limit::None, |most| Limit::Chosen(most.into()))
    }

    fn can_grow(&self, _slots: &[Slot]) -> bool {
        self.has_spare_page()
    }

    /// An arrival moves nothing: the user asks for room.
    fn make_room(&self, _slots: &[Slot], _allowance: &mut Allowance) -> Option<Plan<Spot>> {
        None
    }

    fn resized(&self, _slot: Slot, _stand_in: Slot) -> Option<Resized<Spot>> {
        None
    }

    fn put_one(&mut self, slot: Slot, spot: &Spot) {
        self.put(slot, spot);
    }
}
