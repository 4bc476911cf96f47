//! Giving up a bin where the walk cannot: the offline packer packs the items of some bins into one fewer.

use super::walk::Walk;
use crate::hashing::HashMap;
use crate::{Plan, Slot};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// For each item, this many bins that had an equal one at its spot are considered.
const HOLDERS: usize = 16;
/// Loads count as up to this share higher, so that attempts differ.
const LOAD_BLUR: f32 = 0.05;

impl<Place: Clone + PartialEq> Walk<'_, Place> {
    /// About the `count` lightest of the open bins that could be closed, and their items.
    pub(super) fn lightest(&mut self, count: usize) -> (Vec<u32>, Vec<Slot>) {
        let (layout, mut ranked) = (&mut self.layout, Vec::new());
        for &(_, bin) in &self.closable {
            let items = layout.board.items(bin);
            if layout.quest.is_open(bin) {
                let load = items
                    .iter()
                    .map(|&slot| self.floors[layout.quest.kind(slot)])
                    .sum();
                ranked.push((layout.quest.blurred(load, LOAD_BLUR), bin));
            }
            layout.quest.work += 40 + 2 * items.len() as u64;
        }
        ranked.sort_unstable();
        let bins: Vec<u32> = ranked.into_iter().take(count).map(|(_, bin)| bin).collect();
        let items = bins
            .iter()
            .flat_map(|&bin| layout.board.items(bin))
            .copied()
            .collect();
        (bins, items)
    }

    /// Moves the items of `bins` to their places in `packing`, whose bins are fewer and numbered from 0. Closes a
    /// bin that this leaves empty.
    pub(super) fn regroup(&mut self, bins: &[u32], packing: &Plan<Place>) -> Option<()> {
        let names = self.name_bins(bins, packing);
        let board = &self.layout.board;
        let renamed = |(slot, place): &(Slot, Place)| {
            Some((
                *slot,
                board.in_bin(*slot, place, names[board.region(place) as usize])?,
            ))
        };
        let places: Plan<Place> = packing.iter().map(renamed).collect::<Option<_>>()?;
        places
            .iter()
            .for_each(|&(slot, _)| self.layout.set(slot, None));
        places
            .iter()
            .for_each(|(slot, place)| self.layout.set(*slot, Some(place.clone())));
        for &(slot, _) in &places {
            if let Some(place) = self.layout.places[slot as usize]
                .clone()
                .filter(|_| !self.layout.is_home(slot))
            {
                self.layout.set(slot, None);
                self.settle(slot, place);
            }
        }
        let emptied = *names.last()?;
        self.layout.set_open(emptied, false);
        self.closed.push(emptied);
        Some(())
    }

    /// Orders `bins` so that each bin of `packing` gets one in which many of its items are at home.
    fn name_bins(&self, bins: &[u32], packing: &Plan<Place>) -> Vec<u32> {
        let (layout, mut seats) = (&self.layout, HashMap::<_, Vec<usize>>::default());
        let key = |slot: Slot, place: &Place| (layout.quest.kind(slot), layout.board.spot(place));
        for (old, &bin) in bins.iter().enumerate() {
            let at_home = layout
                .board
                .items(bin)
                .iter()
                .filter(|&&slot| layout.is_home(slot));
            for &slot in at_home.chain(layout.away_by_region.of(bin as usize)) {
                seats
                    .entry(layout.home(slot).map(|home| key(slot, home)))
                    .or_default()
                    .push(old);
            }
        }
        let mut tenants: Vec<_> = packing
            .iter()
            .map(|(slot, place)| (layout.board.region(place) as usize, key(*slot, place)))
            .collect();
        tenants.sort_unstable();
        let mut shared = HashMap::<_, usize>::default();
        for run in tenants.chunk_by(|a, b| a == b) {
            let holders = seats
                .get(&Some(run[0].1))
                .map_or(&[][..], |holders| holders);
            // Each new bin starts at another holder, so that a common kind finds all of them.
            let holders: Vec<_> = holders.chunk_by(|a, b| a == b).collect();
            for seats in holders
                .iter()
                .cycle()
                .skip(run[0].0 % holders.len().max(1))
                .take(holders.len().min(HOLDERS))
            {
                *shared.entry((run[0].0, seats[0])).or_default() += seats.len().min(run.len());
            }
        }
        let mut pairs: Vec<_> = shared
            .into_iter()
            .map(|(pair, count)| (Reverse(count), pair))
            .collect();
        pairs.sort_unstable();
        let (mut names, mut unnamed) = (
            vec![None; bins.len()],
            bins.iter().copied().map(Some).collect::<Vec<_>>(),
        );
        for (_, (new, old)) in pairs {
            names[new] = names[new].or_else(|| unnamed[old].take());
        }
        let mut unnamed = unnamed.into_iter().flatten();
        names
            .into_iter()
            .filter_map(|name| name.or_else(|| unnamed.next()))
            .collect()
    }
}
