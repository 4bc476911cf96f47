//! The repair that makes room: a light page is emptied, and filled again more densely.
//!
//! Its boxes go to holes in other pages where they can, which mostly the small ones do. The rest are
//! packed anew in the page, and the room that is won takes the highest boxes of the strip.

use crate::packing::StripProblem;
use alloc::{boxed::Box, vec::Vec};
use core::iter::Peekable;
use robust_core::{Allowance, Plan, Problem, Repair, Slot, Volume};
use robust_geometry::{BoxPlace, Cuboid, FreeIndex, NO_CEILING, Regions, Tiers, gaps, new_index};

/// The page must take in one part in this many of the volume that it had. For less, the credit is better
/// kept for a repack.
const LEAST_INTAKE: Volume = 3;
/// About one part in this many of what stays in the page has to be parked.
const PARKED_SHARE: Volume = 3;
/// The search that each box of the page takes, in placements.
const WORK_PER_BOX: usize = 10;

/// A page as it will be.
struct Draft<'a> {
    strip: &'a StripProblem,
    page: u32,
    space: Box<dyn FreeIndex>,
    /// The volume that the page could still hold, and that may still move into it.
    room: Volume,
    spare: Volume,
    targets: Plan<BoxPlace>,
}

impl<'a> Draft<'a> {
    /// Empty but for the `fixed` boxes.
    fn new(strip: &'a StripProblem, page: u32, fixed: &[Cuboid], spare: Volume) -> Self {
        let region = strip.packing.bounds(page);
        let mut space = new_index(&region.sides(), strip.packing.boxes.grid(), Tiers::Never);
        gaps(region, fixed).for_each(|gap| space.release(0, &strip.pages().local(page, gap)));
        Draft {
            strip,
            page,
            space,
            room: strip.page_volume(),
            spare,
            targets: Plan::new(),
        }
    }

    /// Takes in `own` and then as many of `above` as fit, in batches of half the room that is left. A
    /// batch is placed largest first. `None` if the first does not fit.
    fn fill(mut self, own: Vec<Slot>, above: impl Iterator<Item = Slot>) -> Option<Plan<BoxPlace>> {
        let mut above = above.peekable();
        self.room = self.room.saturating_sub(self.strip.volume_of(&own));
        let first = self.batch(own, &mut above);
        self.place(first)?;
        loop {
            let next = self.batch(Vec::new(), &mut above);
            if next.is_empty() || self.place(next).is_none() {
                return Some(self.targets);
            }
        }
    }

    /// Adds the next boxes to `batch`; to an empty one, at least one box if the credit allows.
    fn batch(
        &mut self,
        mut batch: Vec<Slot>,
        above: &mut Peekable<impl Iterator<Item = Slot>>,
    ) -> Vec<Slot> {
        let half = self.room / 2;
        while let Some(&slot) = above.peek() {
            let volume = self.strip.volume(slot);
            if volume > self.spare || !batch.is_empty() && self.room < half + volume {
                break;
            }
            (self.room, self.spare) = (self.room.saturating_sub(volume), self.spare - volume);
            batch.extend(above.next());
        }
        batch
    }

    /// Places the boxes until one does not fit.
    fn place(&mut self, mut slots: Vec<Slot>) -> Option<()> {
        let (boxes, pages) = (&self.strip.packing.boxes, self.strip.pages());
        self.strip.packing.sort_for_packing(&mut slots);
        for slot in slots {
            let (_, spot) =
                self.space
                    .take(&boxes.padded_sides(slot), boxes.rotation(slot), &|_| {
                        NO_CEILING
                    })?;
            self.targets
                .push((slot, boxes.place_of(0, &pages.global(self.page, spot))));
        }
        Some(())
    }
}

impl StripProblem {
    /// `highest` is the number of boxes that reach the top.
    pub(crate) fn refill_lightest_page(
        &mut self,
        highest: usize,
        allowance: &mut Allowance,
    ) -> Repair<BoxPlace> {
        let below_top = self.pages().up_to(self.top()).saturating_sub(1);
        self.packing.bins.refresh_order();
        let Some(page) = self.packing.bins.lightest().find(|&page| page < below_top) else {
            return Repair::Failed;
        };
        // The page's own boxes move, some of them twice, and so do those that it takes in.
        if self.page_volume() / 2 > allowance.volume() / 3 {
            return Repair::Unaffordable;
        }
        let is_within_cap = self.packing.bins.items(page).len() + highest <= allowance.moves() / 2;
        let repair = is_within_cap.then(|| self.refill(page, highest, allowance));
        repair.flatten().unwrap_or_else(|| {
            self.packing.bins.rest(page);
            Repair::Failed
        })
    }

    fn refill(
        &mut self,
        page: u32,
        highest: usize,
        allowance: &mut Allowance,
    ) -> Option<Repair<BoxPlace>> {
        let occupants = self.packing.occupants(page..=page).into_iter();
        let (pinned, own): (Vec<_>, Vec<_>) =
            occupants.partition(|&(_, slot)| allowance.is_pinned(slot));
        let pinned: Vec<Cuboid> = pinned.into_iter().map(|(footprint, _)| footprint).collect();
        let mut own: Vec<Slot> = own.into_iter().map(|(_, slot)| slot).collect();
        let (count, volume) = (own.len(), self.volume_of(&own));
        allowance.spend(WORK_PER_BOX * count);
        let reserved = self.reserve_elsewhere(page, &mut own);

        let staying = self.volume_of(&own);
        let can_come = |slot: &Slot| {
            self.packing.bins.bin_of(*slot) > Some(page) && !allowance.is_pinned(*slot)
        };
        let above = self
            .tops
            .iter()
            .rev()
            .map(|&(_, slot)| slot)
            .take_while(can_come);
        let mut above = above.take((allowance.moves() / 2).saturating_sub(count));
        own.extend(above.by_ref().take(highest));
        let price = volume + staying / PARKED_SHARE + (self.volume_of(&own) - staying);
        let has_highest = reserved.len() + own.len() == count + highest;
        let draft = allowance
            .volume()
            .checked_sub(price)
            .filter(|_| has_highest);
        let targets =
            draft.and_then(|spare| Draft::new(self, page, &pinned, spare).fill(own, above));
        let then = targets.and_then(|mut targets| {
            let filled: Volume = targets.iter().map(|&(slot, _)| self.volume(slot)).sum();
            targets.retain(|(slot, target)| self.place(*slot).as_ref() != Some(target));
            (filled - staying >= volume / LEAST_INTAKE).then(|| self.route(targets))?
        });
        if then.is_none() {
            reserved
                .iter()
                .rev()
                .for_each(|(_, place)| self.packing.cancel(place));
        }
        Some(Repair::Reserved {
            reserved,
            then: then?,
        })
    }

    /// Reserves holes in other pages, largest box first, and leaves in `slots` those that find none.
    fn reserve_elsewhere(&mut self, page: u32, slots: &mut Vec<Slot>) -> Plan<BoxPlace> {
        self.index_pages_to(self.top());
        self.packing.sort_for_packing(slots);
        let (ceiling, mut reserved) = (self.pages().ceiling(self.deep_roof()), Plan::new());
        slots.retain(|&slot| {
            let hole = self
                .packing
                .reserve(slot, |other| if other == page { 0 } else { ceiling(other) });
            hole.map(|place| reserved.push((slot, place))).is_none()
        });
        reserved
    }

    fn page_volume(&self) -> Volume {
        self.unit().saturating_mul(self.pages().height.into())
    }

    fn volume_of(&self, slots: &[Slot]) -> Volume {
        slots.iter().map(|&slot| self.volume(slot)).sum()
    }
}
