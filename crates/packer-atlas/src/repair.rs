//! Emptying the lightest pages.

use crate::packing::{AtlasProblem, Page, Spot};
use alloc::vec::Vec;
use robust_core::internal::sort;
use robust_core::{Allowance, Plan, Repair, Volume};

/// How many pages each level empties. Their boxes go, tallest first, into the holes of the other pages and
/// into fresh pages, of which there is one fewer. More pages cost more, but sort better.
const WIDTHS: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 24];
/// At most one page in this many is passed over because it has resisted.
const PAGES_PER_RESTING: u64 = 4;

impl AtlasProblem {
    pub(crate) fn empty_lightest(&mut self, level: u32, allowance: &mut Allowance) -> Repair<Spot> {
        let width = WIDTHS.get(level as usize).copied();
        let pages = self.lightest(width.unwrap_or(1), allowance);
        if Some(pages.len()) != width {
            // The next round starts from another page.
            self.failures = self.failures.saturating_add(1);
            pages
                .iter()
                .take(1)
                .for_each(|&page| self.pages[page as usize].resisted = self.failures);
            return Repair::Exhausted;
        }
        let volume: u64 = pages
            .iter()
            .map(|&page| self.pages[page as usize].volume)
            .sum();
        if Volume::from(volume) > allowance.volume() {
            return Repair::Unaffordable;
        }
        // The highest page is the one that stays empty.
        let mut numbers: Vec<u64> = pages.into_iter().map(u64::from).collect();
        sort(&mut numbers);
        let pages: Vec<u32> = numbers.into_iter().map(|page| page as u32).collect();
        self.clear_pages(&pages, allowance)
            .map_or(Repair::Failed, |reserved| Repair::Reserved {
                reserved,
                then: Plan::new(),
            })
    }

    /// Up to `count` pages that could be emptied: the lightest first, and those that rest last.
    fn lightest(&self, count: usize, allowance: &mut Allowance) -> Vec<u32> {
        allowance.spend(self.pages.len() / 16);
        let pinned: Vec<u32> = allowance
            .pinned()
            .filter_map(|slot| self.item(slot).spot.filter(|_| !self.item(slot).is_empty()))
            .map(|spot| spot.page)
            .collect();
        allowance.spend(pinned.len() / 4);
        let rested = self
            .failures
            .saturating_sub(u64::from(self.pages_in_use) / PAGES_PER_RESTING);
        let key = |(page, state): (u64, &Page)| match state.volume {
            0 => u64::MAX,
            volume => u64::from(state.resisted > rested) << 63 | volume << 31 | page,
        };
        let mut keys: Vec<u64> = (0..).zip(&self.pages).map(key).collect();
        pinned
            .into_iter()
            .for_each(|page| keys[page as usize] = u64::MAX);
        // `count` is small, so most keys fail the first comparison.
        let mut least: Vec<u64> = Vec::with_capacity(count + 1);
        for key in keys {
            if key < least.get(count - 1).copied().unwrap_or(u64::MAX) {
                least.insert(least.partition_point(|&other| other < key), key);
                least.truncate(count);
            }
        }
        least
            .into_iter()
            .map(|key| key as u32 & u32::MAX >> 1)
            .collect()
    }
}
