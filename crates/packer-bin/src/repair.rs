//! Repairs, which empty the lightest bins, and making room at the limit.

use crate::packing::{BinProblem, open_if};
use alloc::{vec, vec::Vec};
use robust_core::internal::Zone;
use robust_core::{Allowance, Plan, Repair, Slot, Volume};
use robust_geometry::{BoxPlace, Rehearsal, shove};

/// How many bins each level empties. Their boxes go, largest first, into the holes of the other
/// bins and into fresh bins, of which there is one fewer. More bins cost more, but sort better.
const WIDTHS: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 24];
/// Where no fresh bin can be had, room is made in this many of the next lightest.
const BINS_REARRANGED: usize = 4;
/// That takes time quadratic in the boxes, so it is only tried up to this many.
const MOST_BOXES_REARRANGED: usize = 4096;
/// For an arrival or a drain at the limit, room is made in this many of the lightest bins.
const BINS_AT_LIMIT: usize = 8;
/// If those hold more boxes than this, a short search comes first.
const FEW_BOXES_AT_LIMIT: usize = 256;

/// The holes that a short search tries to widen, and that a thorough one tries if that fails.
const HOLES_WIDENED: [usize; 2] = [4, 32];
/// A rehearsal at the limit is charged this much, and this much for each box.
const WORK_PER_COPY: (usize, usize) = (1024, 32);
/// Where nothing may move it gains little, and everything else that an event does is faster.
const MARKUP_WITHOUT_MOVES: usize = 3;

impl BinProblem {
    pub(crate) fn empty_lightest(
        &mut self,
        level: u32,
        allowance: &mut Allowance,
    ) -> Repair<BoxPlace> {
        self.catch_up();
        // The second attempt makes room by moving other boxes aside, where that suits.
        let rearranges = self.packing.boxes.dimension() == 1 || !self.packing.bins.has_spare(1);
        let width = match level {
            1 if rearranges => return self.rearrange(allowance),
            0 => Some(&1),
            _ => WIDTHS.get(level as usize - usize::from(rearranges)),
        };
        let Some(&width) = width else {
            return self.give_up(allowance);
        };
        let sources = self.packing.bins.sources(width, allowance);
        if sources.len() < width || !self.packing.bins.has_spare(width - 1) {
            return self.give_up(allowance);
        }
        let table = &self.packing.bins;
        if sources.iter().map(|&bin| table.volume(bin)).sum::<Volume>() > allowance.volume() {
            return Repair::Unaffordable;
        }
        // Fresh bins raise the cost until the end, so a repair that uses them is never spread out.
        let count: usize = sources.iter().map(|&bin| table.items(bin).len()).sum();
        if count > allowance.moves() && (width > 1 || !allowance.can_spread()) {
            return self.give_up(allowance);
        }
        let items = self.boxes_of(&sources);
        allowance.spend(count / 8);
        Repair::Evacuate {
            items,
            zone: Zone::of(sources),
            new_places: width as u32 - 1,
        }
    }

    /// Empties the lightest bin into the next lightest, sliding or evicting their boxes.
    fn rearrange(&mut self, allowance: &mut Allowance) -> Repair<BoxPlace> {
        let bins = self.packing.bins.sources(1 + BINS_REARRANGED, allowance);
        let Some((&source, others)) = bins.split_first() else {
            return Repair::Failed;
        };
        let (table, unit) = (&self.packing.bins, self.packing.boxes.unit());
        let free: Volume = others.iter().map(|&bin| unit - table.volume(bin)).sum();
        let boxes: usize = bins.iter().map(|&bin| table.items(bin).len()).sum();
        if free < table.volume(source)
            || boxes > MOST_BOXES_REARRANGED
            || table.items(source).len() > allowance.moves()
        {
            return Repair::Failed;
        }
        Rehearsal::new(
            &self.packing,
            others.iter().map(|&bin| bin..=bin),
            allowance,
        )
        .make_room(&self.boxes_of(&[source]), allowance)
        .map_or(Repair::Failed, Repair::Plan)
    }

    /// At the limit: a short search while events have paid for one, and a thorough one if allowed.
    pub(crate) fn force_in(
        &self,
        slots: &[Slot],
        allowance: &mut Allowance,
    ) -> Option<Plan<BoxPlace>> {
        let short = |holes: usize, allowance: &mut Allowance| match *slots {
            [slot] if allowance.has_work() && allowance.moves() > 0 => {
                shove(&self.packing, slot, holes, allowance)
            }
            _ => None,
        };
        if !allowance.is_thorough() {
            return short(HOLES_WIDENED[0], allowance);
        }
        // Among few boxes the search of everything takes little longer, and moves less.
        let table = &self.packing.bins;
        let lightest = table.lightest().take(BINS_AT_LIMIT);
        let is_crowded =
            lightest.map(|bin| table.items(bin).len()).sum::<usize>() > FEW_BOXES_AT_LIMIT;
        let is_short_first = is_crowded && allowance.zone().bins.is_empty();
        let mut stages = HOLES_WIDENED.into_iter().filter(|_| is_short_first);
        let plan = stages.find_map(|holes| short(holes, allowance));
        plan.or_else(|| self.search_everywhere(slots, allowance))
    }

    /// A hole for every box, in any bin; or else room made in the lightest few.
    fn search_everywhere(
        &self,
        slots: &[Slot],
        allowance: &mut Allowance,
    ) -> Option<Plan<BoxPlace>> {
        let (packing, boxes, table) = (&self.packing, &self.packing.boxes, &self.packing.bins);
        allowance.spend(table.id_range() as usize);
        let zone = &allowance.zone().bins;
        let is_open =
            |bin| !zone.contains(&bin) && slots.iter().any(|&slot| table.allows(slot, bin));
        let mut in_use = table.by_volume(is_open);

        let mut empty: Vec<u32> = table
            .empty()
            .filter(|&bin| is_open(bin))
            .take(slots.len())
            .collect();
        let mut sorted = slots.to_vec();
        packing.sort_for_packing(&mut sorted);
        let holes = match *slots {
            [slot] => {
                let (sides, regions) = (boxes.padded_sides(slot), in_use.iter().copied());
                let hole = packing.find_hole(&sides, boxes.rotation(slot), regions, &|bin| {
                    open_if(is_open(bin))
                });
                hole.map(|place| vec![(slot, place)])
            }
            _ => packing.plan_holes(&sorted, &in_use, &empty),
        };
        if holes.is_some() {
            return holes;
        }
        in_use.truncate(BINS_AT_LIMIT);
        empty.truncate(BINS_AT_LIMIT);
        let free: Volume = in_use
            .iter()
            .map(|&bin| boxes.unit() - table.volume(bin))
            .sum();
        if empty.is_empty() && free < slots.iter().map(|&slot| boxes.volume(slot)).sum() {
            return None;
        }
        let copied: usize = in_use.iter().map(|&bin| table.items(bin).len()).sum();
        let markup = if allowance.moves() == 0 {
            MARKUP_WITHOUT_MOVES
        } else {
            1
        };
        allowance.spend(markup * (WORK_PER_COPY.0 + WORK_PER_COPY.1 * copied));
        let runs = in_use.into_iter().chain(empty).map(|bin| bin..=bin);
        Rehearsal::new(packing, runs, allowance).make_room(&sorted, allowance)
    }

    fn boxes_of(&self, bins: &[u32]) -> Vec<Slot> {
        let mut slots: Vec<Slot> = bins
            .iter()
            .flat_map(|&bin| self.packing.bins.items(bin))
            .copied()
            .collect();
        self.packing.sort_for_packing(&mut slots);
        slots
    }

    /// Sets the lightest bin aside, so that the next round starts from another.
    fn give_up(&mut self, allowance: &mut Allowance) -> Repair<BoxPlace> {
        let lightest = self.packing.bins.sources(1, allowance);
        self.packing.bins.wake(usize::from(lightest.is_empty()));
        lightest
            .into_iter()
            .for_each(|bin| self.packing.bins.rest(bin));
        self.packing.bins.wake(0);
        Repair::Exhausted
    }
}
