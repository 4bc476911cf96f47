//! Repairs, which bring the top down, and making room at the limit.

use crate::packing::StripProblem;
use alloc::{vec, vec::Vec};
use robust_core::internal::{Zone, priced_moves};
use robust_core::{Allowance, Plan, Problem, Repair, Slot, Volume};
use robust_geometry::{BoxPlace, Cuboid, NO_CEILING, Regions, Rehearsal, gaps, new_index};

/// The highest boxes first look for holes this share of the excess height below the top, where
/// they will not have to move again soon.
const DEEP_SHARE: u64 = 3;
/// The number of light pages that are tried in one round.
const PAGES_TRIED: u32 = 2;
/// Repacking a page must take in at least one part in this many of the volume that it moves.
const LEAST_INTAKE: Volume = 16;
/// At the limit, room is made in this many of the lightest pages, and in the highest.
const PAGES_AT_LIMIT: u32 = 4;

impl StripProblem {
    /// Moves the highest boxes into holes; failing that, makes holes by repacking a light page.
    pub(crate) fn lower_top(&mut self, level: u32, allowance: &mut Allowance) -> Repair<BoxPlace> {
        let (top, grid) = (self.top(), self.packing.boxes.grid());
        let is_highest = |entry: &&(u64, Slot)| entry.0 + grid.padding == top;
        // Most attempts end at these checks, so nothing is collected for them.
        let highest = || {
            let entries = self.tops.iter().rev().take_while(is_highest);
            entries.map(|&(_, slot)| slot)
        };
        let count = highest().count();
        allowance.spend(count / 8);
        let too_many = count > allowance.moves() && !allowance.can_spread();
        if too_many || highest().any(|slot| allowance.is_pinned(slot)) {
            return Repair::Exhausted;
        } else if highest().map(|slot| self.volume(slot)).sum::<Volume>() > allowance.volume() {
            return Repair::Unaffordable;
        }
        let depth = match level {
            0 => (self.cost() - self.lower_bound()) / DEEP_SHARE,
            1 => 0,
            2 => return self.drop_highest(&highest().collect::<Vec<_>>(), allowance),
            _ if level < 3 + PAGES_TRIED => {
                return self.fill_lightest_page(count, allowance);
            }
            _ => {
                self.packing.bins.wake(1);
                return Repair::Exhausted;
            }
        };
        let mut highest: Vec<Slot> = highest().collect();
        self.packing.sort_for_packing(&mut highest);
        self.index_pages_to(top);
        Repair::Evacuate {
            items: highest,
            zone: Zone {
                bins: Vec::new(),
                above: Some(top - depth.clamp(1, top)),
            },
            new_places: 0,
        }
    }

    /// At the limit: a hole in any page, or a place near the top; or else room made in a few pages.
    pub(crate) fn force_in(
        &self,
        slots: &[Slot],
        allowance: &mut Allowance,
    ) -> Option<Plan<BoxPlace>> {
        let boxes = &self.packing.boxes;
        if let [slot] = *slots {
            let (sides, rotation) = (boxes.padded_sides(slot), boxes.rotation(slot));
            let hole = self.find_hole(&sides, rotation, self.top());
            if let Some(place) = hole.or_else(|| self.find_near_top(&sides, rotation)) {
                return Some(vec![(slot, place)]);
            }
        }
        let pages = self.pages();
        let last = pages.up_to(self.roof().min(self.top().saturating_add(pages.height))) - 1;
        let summit = if last < 2 * PAGES_AT_LIMIT {
            0
        } else {
            last - 2
        };
        let mut lightest: Vec<u32> = (0..summit).collect();
        lightest.sort_by_key(|&page| self.packing.bins.volume(page));
        // A box that reaches across an edge is fixed on both sides of it, so regions stay apart.
        let runs = lightest
            .into_iter()
            .take(PAGES_AT_LIMIT as usize)
            .map(|page| page..=page);
        Rehearsal::new(&self.packing, runs.chain([summit..=last]), allowance)
            .make_room(slots, allowance)
    }

    fn volume_of(&self, slots: &[Slot]) -> Volume {
        slots.iter().map(|&slot| self.volume(slot)).sum()
    }

    /// Gives each of a few highest boxes the lowest place near the top, which may overlap its own.
    fn drop_highest(&self, highest: &[Slot], allowance: &mut Allowance) -> Repair<BoxPlace> {
        const FEW: usize = 8;
        if highest.len() > FEW {
            return Repair::Failed;
        }
        let (mut others, zone) = self.near_top();
        let below_top = zone
            .clone()
            .between(zone.bottom().min(self.top() - 1), self.top() - 1);
        let (boxes, mut plan) = (&self.packing.boxes, Plan::new());
        for &slot in highest {
            allowance.spend(others.len());
            let own = boxes.footprint(slot);
            others.retain(|other| *other != own);
            let Some(lower) = robust_geometry::lowest_fit(
                &below_top,
                &others,
                &boxes.padded_sides(slot),
                boxes.rotation(slot),
                boxes.grid(),
            ) else {
                return Repair::Failed;
            };
            plan.push((slot, boxes.place_of(0, &lower)));
            others.push(boxes.rounded(lower));
        }
        Repair::Plan(plan)
    }

    /// Repacks the lightest page below the top, and fills the room won with the highest boxes.
    fn fill_lightest_page(
        &mut self,
        at_least: usize,
        allowance: &mut Allowance,
    ) -> Repair<BoxPlace> {
        let below_top = self.pages().up_to(self.top()).saturating_sub(1);
        self.packing.bins.refresh_order();
        let Some(page) = self.packing.bins.lightest().find(|&page| page < below_top) else {
            return Repair::Failed;
        };
        let (region, boxes) = (self.packing.bounds(page), &self.packing.boxes);
        // Each box of the page may have to be parked, and the newcomers take at most the rest.
        let capacity = self.unit().saturating_mul(
            region
                .side(region.lo.len() - 1)
                .saturating_sub(boxes.grid().padding)
                .into(),
        );
        if capacity.saturating_add(self.packing.bins.volume(page)) / 2 > allowance.volume()
            || self.packing.bins.volume(page) > allowance.volume() / 2
        {
            return Repair::Unaffordable;
        }
        let plan = (self.packing.bins.items(page).len() <= allowance.moves())
            .then(|| self.refill(page, &region, at_least, allowance));
        match plan.flatten().and_then(|targets| self.route(targets)) {
            Some(plan) if allowance.covers(priced_moves(self, &plan)) => Repair::Plan(plan),
            Some(_) if allowance.moves() == usize::MAX => Repair::Unaffordable,
            _ => {
                self.packing.bins.rest(page);
                Repair::Failed
            }
        }
    }

    fn refill(
        &self,
        page: u32,
        region: &Cuboid,
        at_least: usize,
        allowance: &mut Allowance,
    ) -> Option<Plan<BoxPlace>> {
        let boxes = &self.packing.boxes;
        let pages = self.pages();
        let can_move = |(footprint, slot): &(Cuboid, Slot)| {
            region.contains(footprint) && !allowance.is_pinned(*slot)
        };
        let (movable, fixed): (Vec<_>, Vec<_>) = self
            .packing
            .occupants(page..=page)
            .into_iter()
            .partition(can_move);
        let fixed: Vec<Cuboid> = fixed.into_iter().map(|(footprint, _)| footprint).collect();
        let mut space = new_index(&region.sides(), boxes.grid(), false);
        gaps(region.clone(), &fixed).for_each(|gap| space.release(0, &pages.local(page, gap)));
        let mut place = |slot: Slot| {
            let (_, spot) = space.take(&boxes.padded_sides(slot), boxes.rotation(slot), &|_| {
                NO_CEILING
            })?;
            Some((slot, boxes.place_of(0, &pages.global(page, spot))))
        };

        // The highest boxes go in with the page's own, since they must; the next follow while they fit.
        let above = self.tops.iter().rev().map(|&(_, slot)| slot);
        let mut above = above.take_while(|&slot| {
            self.packing.bins.bin_of(slot) > Some(page) && !allowance.is_pinned(slot)
        });
        let mut slots: Vec<Slot> = above.by_ref().take(at_least).collect();
        let mut intake = self.volume_of(&slots);
        (slots.len() == at_least).then_some(())?;
        slots.extend(movable.iter().map(|&(_, slot)| slot));
        self.packing.sort_for_packing(&mut slots);
        let targets: Option<Plan<BoxPlace>> = slots.iter().map(|&slot| place(slot)).collect();
        let mut spare = allowance
            .volume()
            .saturating_sub(2 * self.volume_of(&slots));
        let newcomers: Plan<BoxPlace> = above
            .map_while(|slot| {
                spare = spare
                    .checked_sub(self.volume(slot))
                    .filter(|_| targets.is_some())?;
                place(slot)
            })
            .collect();
        allowance.spend(3 * (slots.len() + newcomers.len()));

        intake += newcomers
            .iter()
            .map(|&(slot, _)| self.volume(slot))
            .sum::<Volume>();
        let mut targets = targets.filter(|_| intake >= self.volume_of(&slots) / LEAST_INTAKE)?;
        targets.extend(newcomers);
        targets.retain(|(slot, target)| self.place(*slot).as_ref() != Some(target));
        Some(targets)
    }
}
