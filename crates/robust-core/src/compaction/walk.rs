//! Finding places for the items that wait for one.
//!
//! An item goes where the tolls of those that it pushes out are least. A toll is the price of a move, if the item
//! has not moved yet, and the *hardness* of its kind: what placing such an item has lately cost. Where the packing
//! is tight, hardness grows until it outweighs the prices, and the walk moves whatever it takes.

use super::layout::Layout;
use super::{Entry, Meter};
use crate::Slot;
use alloc::collections::VecDeque;
use alloc::{vec, vec::Vec};

/// The least hardness of an item of mean volume. It makes a small item a better victim than a large one.
const FLOOR: f32 = 0.5;
/// The weight of the latest placement in a hardness.
const LEARNING: f32 = 0.1;
/// When the pressure changes, a hardness keeps at most this much above its floor, for each unit of price and floor.
const REMEMBERED: f32 = 2.0;
/// Far more than any price, and far from overflow.
const HARDEST: f32 = 1e6;
/// The last so many items that pushed their way in have their toll raised by this many times itself.
const NEWCOMERS: usize = 8;
const NEWCOMER_MARKUP: f32 = 2.0;
/// An item tries this many vacant homes of its kind, among this many that it looks at.
const HOMES_TRIED: (usize, usize) = (6, 64);
/// The hardest of the latest so many items of the pool goes next, give or take this share.
const POOL_SEEN: usize = 64;
const POOL_BLUR: f32 = 0.5;
/// Up to this many items, a packing is *tiny*: the cheapest choices soon run in circles, and the walk can afford others.
const TINY: f32 = 12.0;
/// The chance in a tiny packing that an item goes to a random bin.
const WILD_CHANCE: f32 = 0.3;

pub(super) struct Walk<'a, Place> {
    pub(super) layout: Layout<'a, Place>,
    meter: &'a Meter<'a>,
    /// The items without a place.
    pub(super) pool: Vec<Slot>,
    newcomers: VecDeque<Slot>,
    /// For each kind, the least hardness.
    pub(super) floors: Vec<f32>,
    /// What the floors are multiplied by. The more, the less the prices of moves count beside a close fit.
    pressure: f32,
    /// 1 for a tiny packing, and falling with its size.
    pub(super) tininess: f32,
    /// The bins without a pinned item, each with the price of all its items, the cheapest first.
    pub(super) closable: Vec<(f64, u32)>,
    /// The bins that the plan empties.
    pub(super) closed: Vec<u32>,
    /// Open bins that are cheap to empty, the cheapest first.
    pub(super) shortlist: Vec<u32>,
}

impl<'a, Place: Clone + PartialEq> Walk<'a, Place> {
    pub(super) fn new(mut layout: Layout<'a, Place>, meter: &'a Meter<'a>) -> Self {
        let (quest, bulks) = (&layout.quest, layout.goods.bulks().collect::<Vec<_>>());
        let mut floors = vec![0.0; quest.hardness.len()];
        for &slot in &layout.goods.slots {
            floors[quest.kind(slot)] = FLOOR * bulks[slot as usize];
        }
        let price = |bin| {
            layout
                .board
                .items(bin)
                .iter()
                .map(|&slot| f64::from(quest.fares[slot as usize]))
                .sum()
        };
        let mut closable: Vec<(f64, u32)> =
            quest.open.iter().map(|&bin| (price(bin), bin)).collect();
        closable.retain(|(price, _)| price.is_finite() && !layout.is_strip);
        closable.sort_by(|a, b| a.0.total_cmp(&b.0));
        layout.quest.hardness.clone_from(&floors);
        Walk {
            tininess: (TINY / layout.goods.slots.len() as f32).min(1.0),
            layout,
            meter,
            pool: Vec::new(),
            newcomers: VecDeque::new(),
            floors,
            pressure: 1.0,
            closable,
            closed: Vec::new(),
            shortlist: Vec::new(),
        }
    }

    /// Learns how hard each kind is to place, by asking for one more of it.
    pub(super) fn probe(&mut self, end: u64) {
        let Layout {
            board,
            quest,
            goods,
            ..
        } = &mut self.layout;
        let mut is_known = vec![false; self.floors.len()];
        for &slot in &goods.slots {
            let kind = quest.kind(slot);
            if self.meter.allows(quest.work, end) && !core::mem::replace(&mut is_known[kind], true)
            {
                let entry = board.entry(slot, f32::INFINITY, quest);
                quest.hardness[kind] +=
                    entry.map_or(2.0 * REMEMBERED, |entry| entry.toll.min(HARDEST));
            }
        }
    }

    /// Changes the pressure, and forgets most of what was learnt under the old one.
    pub(super) fn press(&mut self, pressure: f32) {
        let (old, quest) = (
            core::mem::replace(&mut self.pressure, pressure),
            &mut self.layout.quest,
        );
        for (hardness, floor) in quest.hardness.iter_mut().zip(&self.floors) {
            *hardness =
                pressure * floor + (*hardness - old * floor).clamp(0.0, REMEMBERED * (1.0 + floor));
        }
        quest.work += self.floors.len() as u64;
    }

    pub(super) fn take_out(&mut self, slot: Slot) {
        self.layout.set(slot, None);
        self.pool.push(slot);
    }

    /// Gives an item that has no place, and is not in the pool, a free one. If that is the home of another of its kind,
    /// the two change roles. Returns the one that is there now.
    pub(super) fn settle(&mut self, slot: Slot, mut place: Place) -> Slot {
        let (layout, mut seated) = (&mut self.layout, None);
        loop {
            let (kind, region) = (
                layout.quest.kind(slot),
                layout.board.region(&place) as usize,
            );
            let (of_kind, of_region) = (
                layout.away_by_kind.of(kind),
                layout.away_by_region.of(region),
            );
            let suspects = if of_kind.len() < of_region.len() {
                of_kind
            } else {
                of_region
            };
            layout.quest.work += 2 * suspects.len() as u64;
            let is_owner = |&other: &Slot| {
                layout.quest.kind(other) == kind && layout.home(other) == Some(&place)
            };
            let owner = core::iter::once(slot)
                .chain(suspects.iter().copied())
                .find(is_owner)
                .unwrap_or(slot);
            let vacated = layout.places[owner as usize].clone();
            layout.set(owner, Some(place));
            let first = *seated.get_or_insert(owner);
            let Some(vacated) = vacated else {
                self.pool
                    .iter_mut()
                    .filter(|other| **other == owner)
                    .for_each(|other| *other = slot);
                return first;
            };
            place = vacated;
        }
    }

    pub(super) fn enter(&mut self, slot: Slot, entry: Entry<Place>) {
        entry.evicted.iter().for_each(|&other| self.take_out(other));
        let seated = self.settle(slot, entry.place);
        if entry.evicted.is_empty() {
            return;
        }
        let Layout { quest, prices, .. } = &mut self.layout;
        quest.fares[seated as usize] +=
            NEWCOMER_MARKUP * (prices[seated as usize] + quest.hardness[quest.kind(seated)]);
        self.newcomers.push_back(seated);
        if self.newcomers.len() > NEWCOMERS
            && let Some(oldest) = self.newcomers.pop_front()
        {
            self.layout.reset_fare(oldest);
        }
    }

    /// The cheapest way into a home that an item of the same kind has left, which saves a move.
    fn way_home(&mut self, slot: Slot) -> Option<Entry<Place>> {
        let layout = &mut self.layout;
        let absent = layout.away_by_kind.of(layout.quest.kind(slot));
        let (before, after) = absent.split_at(layout.quest.pick(absent.len()));
        let (mut best, mut tries) = (None::<Entry<Place>>, HOMES_TRIED.0);
        for &other in after.iter().chain(before).take(HOMES_TRIED.1) {
            layout.quest.work += 2;
            if let Some(home) = layout.open_home(other).filter(|_| tries > 0) {
                let to_beat = best.as_ref().map_or(f32::INFINITY, |best| best.toll);
                best = layout
                    .board
                    .entry_at(slot, home, to_beat, &mut layout.quest)
                    .or(best);
                tries -= 1;
            }
        }
        best.map(|entry| Entry {
            toll: entry.toll - layout.prices[slot as usize],
            ..entry
        })
    }

    /// Now and then, the way into a random bin.
    fn wild_way(&mut self, slot: Slot) -> Option<Entry<Place>> {
        let Layout {
            board,
            quest,
            goods,
            is_strip,
            ..
        } = &mut self.layout;
        (!*is_strip && quest.happens(WILD_CHANCE * self.tininess)).then_some(())?;
        let position = quest.pick(quest.open.len());
        let place = board.in_bin(
            slot,
            goods.homes[slot as usize].as_ref()?,
            *quest.open.get(position)?,
        )?;
        board.entry_at(slot, &place, f32::INFINITY, quest)
    }

    fn cheapest_way(&mut self, slot: Slot) -> Option<Entry<Place>> {
        let home = self.way_home(slot);
        let to_beat = home.as_ref().map_or(f32::INFINITY, |home| home.toll);
        let other = (to_beat > 0.0).then(|| {
            self.layout
                .board
                .entry(slot, to_beat, &mut self.layout.quest)
        });
        other.flatten().or(home)
    }

    /// Places one item of the pool, which may add others to it.
    fn step(&mut self) {
        let (quest, seen) = (
            &mut self.layout.quest,
            self.pool.len().saturating_sub(POOL_SEEN)..self.pool.len(),
        );
        quest.work += 40 + 4 * seen.len() as u64;
        let urgency =
            |&index: &usize| quest.blurred(quest.hardness[quest.kind(self.pool[index])], POOL_BLUR);
        let Some(next) = seen.max_by_key(urgency) else {
            return;
        };
        let slot = self.pool.swap_remove(next);
        let entry = self.wild_way(slot).or_else(|| self.cheapest_way(slot));

        let (kind, price) = (
            self.layout.quest.kind(slot),
            self.layout.prices[slot as usize],
        );
        let hardness = &mut self.layout.quest.hardness[kind];
        let cost = match &entry {
            Some(entry) if entry.evicted.is_empty() => 0.0,
            Some(entry) => entry.toll.max(0.0) + price,
            None => *hardness + price,
        };
        *hardness = HARDEST
            .min(*hardness + LEARNING * (cost + self.pressure * self.floors[kind] - *hardness));
        match entry {
            Some(entry) => self.enter(slot, entry),
            None => self.pool.insert(0, slot),
        }
    }

    /// Empties the pool, unless that takes more than `steps`, or the plan's price rises above `most`. The caller must
    /// then undo the changes.
    pub(super) fn place_all(&mut self, steps: u64, most: f64, end: u64) -> bool {
        for _ in 0..steps {
            if self.pool.is_empty()
                || self.layout.moved > most
                || !self.meter.allows(self.layout.quest.work, end)
            {
                break;
            }
            self.step();
        }
        self.newcomers
            .drain(..)
            .for_each(|slot| self.layout.reset_fare(slot));
        let is_done = self.pool.is_empty();
        self.pool.clear();
        if is_done {
            self.call_home();
        }
        is_done
    }

    /// Sends back the items for which the changes in the journal have left room at home.
    pub(super) fn call_home(&mut self) {
        let (layout, mut regions, mut read) = (&mut self.layout, Vec::new(), 0);
        while read < layout.journal.len() {
            let vacated = layout.journal[read..]
                .iter()
                .filter_map(|(_, place)| place.as_ref());
            regions.extend(vacated.flat_map(|place| layout.around(layout.board.region(place))));
            layout.quest.work += 10 * (layout.journal.len() - read) as u64;
            read = layout.journal.len();
            regions.sort_unstable();
            regions.dedup();
            regions.retain(|&region| layout.quest.is_open(region));
            for region in regions.drain(..).map(|region| region as usize) {
                // Going backwards, an item that leaves the list displaces only one that has been seen.
                for index in (0..layout.away_by_region.of(region).len()).rev() {
                    let slot = layout.away_by_region.of(region)[index];
                    if let Some(home) = layout.open_home(slot)
                        && layout
                            .board
                            .obstacle(slot, home, &mut layout.quest)
                            .is_none()
                    {
                        layout.set(slot, Some(home.clone()));
                    }
                }
            }
        }
    }
}
