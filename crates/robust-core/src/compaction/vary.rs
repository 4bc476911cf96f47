//! Choosing the bins to empty, and changing a finished plan a little so that it may get shorter.

use super::layout::Layout;
use super::walk::Walk;
use crate::Slot;
use alloc::vec::Vec;

/// The shortlist has this many bins, out of this many that had little to move at the start, give or take this share
/// of their tolls.
const SHORTLIST: (usize, usize) = (32, 1024);
const SHORTLIST_BLUR: f32 = 0.2;
/// The shares of the changes that exchange a closed bin, and that send an item home. The others take out up to
/// `MOST_TAKEN_OUT` items that have moved.
const EXCHANGES: f32 = 0.25;
const HOMECOMINGS: f32 = 0.5;
const MOST_TAKEN_OUT: usize = 5;
/// The chance in a tiny packing that any one item is taken out too.
const STRAY_CHANCE: f32 = 0.3;
/// A change is given up after this many steps, and this many for each item that it takes out.
const STEPS: (u64, u64) = (40, 3);

/// A closed bin, by its position among them, that has been opened in exchange for another.
struct Exchange {
    position: usize,
    reopened: u32,
}

impl<Place: Clone + PartialEq> Walk<'_, Place> {
    pub(super) fn draw_up_shortlist(&mut self) {
        let Layout { board, quest, .. } = &mut self.layout;
        let open = self
            .closable
            .iter()
            .map(|&(_, bin)| bin)
            .filter(|&bin| quest.is_open(bin));
        let mut ranked: Vec<(u32, u32)> = open.take(SHORTLIST.1).map(|bin| (0, bin)).collect();
        for (rank, bin) in &mut ranked {
            let items = board.items(*bin);
            *rank = quest.blurred(
                items.iter().map(|&slot| quest.toll(slot)).sum(),
                SHORTLIST_BLUR,
            );
            quest.work += 25 + 2 * items.len() as u64;
        }
        ranked.sort_unstable();
        quest.work += self.closed.len() as u64;
        self.shortlist = ranked
            .into_iter()
            .take(SHORTLIST.0)
            .map(|(_, bin)| bin)
            .collect();
    }

    /// One of the first `count` bins of the shortlist, and mostly an early one.
    fn shortlisted(&mut self, count: usize) -> Option<u32> {
        let share = self.layout.quest.random.f32();
        self.shortlist
            .get((share * share * count.min(self.shortlist.len()) as f32) as usize)
            .copied()
    }

    /// Closes a bin, and takes its items out.
    fn close(&mut self, bin: u32) {
        self.layout.set_open(bin, false);
        while let Some(&slot) = self.layout.board.items(bin).last() {
            self.take_out(slot);
        }
    }

    /// Closes one more bin, if any can be. Each further attempt chooses more freely.
    pub(super) fn close_another(&mut self, attempt: u32) -> bool {
        self.draw_up_shortlist();
        let bin = self.shortlisted(SHORTLIST.0.min(attempt as usize) + 1);
        self.closed.extend(bin);
        bin.map(|bin| self.close(bin)).is_some()
    }

    /// Says which bins are closed. That moves nothing.
    pub(super) fn set_closed(&mut self, closed: Vec<u32>) {
        self.closed
            .iter()
            .for_each(|&bin| self.layout.set_open(bin, true));
        closed
            .iter()
            .for_each(|&bin| self.layout.set_open(bin, false));
        self.layout.quest.work += 10 * closed.len() as u64;
        self.closed = closed;
    }

    /// The position in `closed` of the bin whose items cost most to keep out, among so many drawn at random.
    fn dear_closed(&mut self, draws: usize) -> Option<usize> {
        let Layout {
            quest,
            away_by_region,
            prices,
            ..
        } = &mut self.layout;
        let draw = |_| {
            let position = quest.pick(self.closed.len());
            let absent = away_by_region.of(*self.closed.get(position)? as usize);
            let toll: f32 = absent
                .iter()
                .map(|&slot| prices[slot as usize] + quest.hardness[quest.kind(slot)])
                .sum();
            Some((toll.to_bits(), position))
        };
        Some((0..draws).filter_map(draw).max()?.1)
    }

    /// Takes a closed bin back into use.
    pub(super) fn reopen_dearest(&mut self) -> Option<()> {
        let position = self.dear_closed(16)?;
        let bin = self.closed.swap_remove(position);
        self.layout.set_open(bin, true);
        for slot in self.layout.away_by_region.of(bin as usize).to_vec() {
            self.layout.set(slot, self.layout.home(slot).cloned());
        }
        self.call_home();
        self.layout.journal.clear();
        Some(())
    }

    /// Sends an item home, whoever has to leave for it.
    fn force_home(&mut self, slot: Slot) {
        let Some(home) = self
            .layout
            .open_home(slot)
            .filter(|_| !self.layout.is_home(slot))
        else {
            return;
        };
        match self.layout.places[slot as usize] {
            Some(_) => self.layout.set(slot, None),
            None => self.pool.retain(|&other| other != slot),
        }
        match self
            .layout
            .board
            .entry_at(slot, home, f32::INFINITY, &mut self.layout.quest)
        {
            Some(entry) => self.enter(slot, entry),
            None => self.pool.push(slot),
        }
    }

    /// Empties another bin in place of a closed one.
    fn exchange_bins(&mut self) -> Option<Exchange> {
        let other = self
            .shortlisted(SHORTLIST.0)
            .filter(|&bin| self.layout.quest.is_open(bin))?;
        let position = self.dear_closed(2)?;
        let reopened = core::mem::replace(&mut self.closed[position], other);
        self.layout.set_open(reopened, true);
        self.close(other);
        for slot in self.layout.away_by_region.of(reopened as usize).to_vec() {
            self.force_home(slot);
        }
        Some(Exchange { position, reopened })
    }

    fn random_away(&mut self) -> Option<Slot> {
        let away = self.layout.away.of(0);
        away.get(self.layout.quest.pick(away.len())).copied()
    }

    /// Takes the item out, if it has a place and may leave it.
    fn loosen(&mut self, slot: Slot) {
        if self.layout.places[slot as usize].is_some()
            && !self.layout.goods.is_pinned[slot as usize]
        {
            self.take_out(slot);
        }
    }

    /// Leaves some items without a place.
    fn disturb(&mut self) -> Option<Exchange> {
        let (choice, mut exchange) = (self.layout.quest.random.f32(), None);
        if choice < EXCHANGES && !self.closed.is_empty() {
            exchange = self.exchange_bins();
        } else if choice < EXCHANGES + HOMECOMINGS
            && let Some(slot) = (0..8).find_map(|_| {
                self.random_away()
                    .filter(|&slot| self.layout.open_home(slot).is_some())
            })
        {
            self.force_home(slot);
        } else {
            for _ in 0..=self.layout.quest.pick(MOST_TAKEN_OUT) {
                self.random_away()
                    .into_iter()
                    .for_each(|slot| self.loosen(slot));
            }
        }
        if self.layout.quest.happens(STRAY_CHANCE * self.tininess) {
            let slots = &self.layout.goods.slots;
            let slot = slots[self.layout.quest.pick(slots.len())];
            self.loosen(slot);
        }
        exchange
    }

    /// Changes a finished plan at random, and keeps the change unless the plan's price rises above `most`.
    pub(super) fn vary(&mut self, most: f64, end: u64) -> bool {
        let (before, exchange) = (self.layout.moved, self.disturb());
        self.layout.quest.work += 60;
        // Items that go home at the end may make up for a little more.
        let (steps, leeway) = (
            STEPS.0 + STEPS.1 * self.pool.len() as u64,
            0.5 + f64::from(self.tininess),
        );
        let is_kept = self.place_all(steps, most + leeway, end) && self.layout.moved <= most;
        if !is_kept {
            self.layout.undo();
            self.layout.moved = before;
        }
        self.layout.journal.clear();
        if let Some(Exchange { position, reopened }) = exchange {
            let closed = self.closed[position];
            if is_kept {
                self.shortlist
                    .iter_mut()
                    .filter(|bin| **bin == closed)
                    .for_each(|bin| *bin = reopened);
            } else {
                self.layout.set_open(closed, true);
                self.layout.set_open(reopened, false);
                self.closed[position] = reopened;
            }
        }
        is_kept
    }
}
