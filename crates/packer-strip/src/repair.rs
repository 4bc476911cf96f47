//! Repairs, which bring the top down, and making room at the limit.

use crate::packing::StripProblem;
use alloc::{vec, vec::Vec};
use robust_core::internal::Zone;
use robust_core::{Allowance, Plan, Problem, Repair, Slot, Volume};
use robust_geometry::{BoxPlace, Rehearsal};

/// Boxes first look for holes that lie one part in this many of the excess height below the top.
const DEEP_SHARE: u64 = 3;
/// The number of light pages that are tried in one round.
const PAGES_TRIED: u32 = 2;

/// At the limit, room is made in this many of the lightest pages, and in the highest.
const PAGES_AT_LIMIT: u32 = 4;

impl StripProblem {
    /// Moves the highest boxes into holes; failing that, makes holes by refilling a light page.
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
        let roof = match level {
            0 => self.deep_roof(),
            1 => top - 1,
            2 => return self.drop_highest(&highest().collect::<Vec<_>>(), allowance),
            _ if level < 3 + PAGES_TRIED => {
                return self.refill_lightest_page(count, allowance);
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
                above: Some(roof),
            },
            new_places: 0,
        }
    }

    /// A box that moves below this height will not have to move again soon.
    pub(crate) fn deep_roof(&self) -> u64 {
        self.top() - ((self.cost() - self.lower_bound()) / DEEP_SHARE).max(1)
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
}
