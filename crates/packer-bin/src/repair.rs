//! Repairs: emptying the lightest bins.

use crate::problem::BinProblem;
use robust_core::{Allowance, Repair, Slot, Volume};
use robust_geometry::BoxPlace;

/// How many bins each level empties. Their boxes go, largest first, into the holes of the other
/// bins and into fresh bins, of which there is one fewer. More bins cost more, but sort better.
const WIDTHS: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 24];
/// Where no fresh bin can be had, room is made in this many of the next lightest.
const BINS_REARRANGED: usize = 4;
/// That takes time quadratic in the boxes, so it is only tried up to this many.
const MOST_BOXES_REARRANGED: usize = 4096;

impl BinProblem {
    pub(crate) fn empty_lightest(
        &mut self,
        level: u32,
        allowance: &mut Allowance,
    ) -> Repair<BoxPlace> {
        self.survey();
        // The second attempt makes room by moving other boxes aside, where that suits.
        let rearranges = self.floor.boxes.dimension() == 1 || self.ids.spare().next().is_none();
        let width = match level {
            1 if rearranges => return self.rearrange(allowance),
            0 => Some(&1),
            _ => WIDTHS.get(level as usize - usize::from(rearranges)),
        };
        let Some(&width) = width else {
            return self.give_up(allowance);
        };
        let sources = self.sources(width, allowance);
        if sources.len() < width || self.ids.spare().take(width - 1).count() < width - 1 {
            return self.give_up(allowance);
        }
        let roster = &self.floor.roster;
        if sources
            .iter()
            .map(|&bin| roster.volume(bin))
            .sum::<Volume>()
            > allowance.volume()
        {
            return Repair::Unaffordable;
        }
        // Fresh bins raise the cost until the end, so a repair that uses them is never spread out.
        let count: usize = sources.iter().map(|&bin| roster.items(bin).len()).sum();
        if count > allowance.moves() && (width > 1 || !allowance.can_spread()) {
            return self.give_up(allowance);
        }
        let items = self.boxes_of(&sources);
        allowance.spend(count / 8);
        sources
            .iter()
            .for_each(|&bin| self.floor.set_hidden(bin, true));
        (self.emptying, self.empties_at_once) = (sources, count <= allowance.moves());
        Repair::Evacuate {
            items,
            new_places: width as u32 - 1,
        }
    }

    /// Empties the lightest bin into the next lightest, sliding or evicting their boxes.
    fn rearrange(&mut self, allowance: &mut Allowance) -> Repair<BoxPlace> {
        let bins = self.sources(1 + BINS_REARRANGED, allowance);
        let Some((&source, others)) = bins.split_first() else {
            return Repair::Failed;
        };
        let (roster, unit) = (&self.floor.roster, self.floor.boxes.unit());
        let free: Volume = others.iter().map(|&bin| unit - roster.volume(bin)).sum();
        let boxes: usize = bins.iter().map(|&bin| roster.items(bin).len()).sum();
        if free < roster.volume(source)
            || boxes > MOST_BOXES_REARRANGED
            || roster.items(source).len() > allowance.moves()
        {
            return Repair::Failed;
        }
        let sketch = self
            .floor
            .sketch(others.iter().map(|&bin| bin..=bin), allowance);
        sketch
            .make_room(&self.boxes_of(&[source]), allowance)
            .map_or(Repair::Failed, Repair::Plan)
    }

    fn sources(&mut self, count: usize, allowance: &mut Allowance) -> Vec<u32> {
        self.floor
            .roster
            .sources(count, allowance, |bin| self.ids.takes_items(bin))
    }

    fn boxes_of(&self, bins: &[u32]) -> Vec<Slot> {
        let mut slots: Vec<Slot> = bins
            .iter()
            .flat_map(|&bin| self.floor.roster.items(bin))
            .copied()
            .collect();
        self.floor.sort_for_packing(&mut slots);
        slots
    }

    /// Sets the lightest bin aside, so that the next round starts from another.
    fn give_up(&mut self, allowance: &mut Allowance) -> Repair<BoxPlace> {
        let lightest = self.sources(1, allowance);
        self.floor.roster.wake(usize::from(lightest.is_empty()));
        lightest
            .into_iter()
            .for_each(|bin| self.floor.roster.rest(bin));
        self.floor.roster.wake(0);
        Repair::Exhausted
    }
}
