//! The scratch copy of a packing of vectors on which compaction searches.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use crate::vectors::{Amounts, add, fits, subtract};
use alloc::{vec, vec::Vec};
use robust_core::Slot;
use robust_core::internal::{Board, Entry, Evicted, Quest, number_kinds};

/// An item looks for room in this many bins, and for items to push out in this many. Many short looks gain more than a
/// few long ones.
const BINS_SEEN: usize = 2048;
const BINS_RAIDED: usize = 32;
/// The most items pushed out of one bin at once.
const MOST_EVICTED: usize = 64;

pub(crate) struct VectorBoard<'a> {
    problem: &'a VectorProblem,
    dimension: usize,
    /// For each bin, what its items leave of each resource.
    rooms: Vec<u64>,
    items: Vec<Vec<Slot>>,
    /// What one unit of each resource counts for.
    prices: Vec<f32>,
}

impl<'a> VectorBoard<'a> {
    pub(crate) fn new(problem: &'a VectorProblem, slots: &[Slot]) -> Self {
        let bins = problem.bins.occupied().last().map_or(0, |last| last + 1);
        let mut items = vec![Vec::new(); bins as usize];
        for &slot in slots {
            problem
                .bins
                .bin_of(slot)
                .into_iter()
                .for_each(|bin| items[bin as usize].push(slot));
        }
        VectorBoard {
            problem,
            dimension: problem.vectors.dimension(),
            rooms: (0..bins)
                .flat_map(|bin| problem.room_beside_items(bin))
                .collect(),
            items,
            prices: problem.scarcity().to_vec(),
        }
    }

    /// With `D` the dimension, or 0. A constant one unrolls the loops.
    #[inline(always)]
    fn room<const D: usize>(&self, bin: u32) -> &[u64] {
        let dimension = if D == 0 { self.dimension } else { D };
        &self.rooms[bin as usize * dimension..][..dimension]
    }

    #[inline(always)]
    fn size<const D: usize>(&self, slot: Slot) -> &[u64] {
        let dimension = if D == 0 { self.dimension } else { D };
        &self.problem.vectors.sizes[slot as usize * dimension..][..dimension]
    }

    #[inline(always)]
    fn worth(&self, amounts: impl Iterator<Item = u64>) -> f32 {
        amounts
            .zip(&self.prices)
            .map(|(amount, price)| amount.min(i64::MAX as u64) as i64 as f32 * price)
            .sum()
    }

    /// Some of the open bins, from a random one on.
    #[inline(always)]
    fn sample(open: &[u32], start: usize, count: usize) -> impl Iterator<Item = u32> {
        let (before, after) = open.split_at(start);
        let after = &after[..count.min(after.len())];
        after
            .iter()
            .chain(&before[..(count - after.len()).min(before.len())])
            .copied()
    }

    fn search<const D: usize>(
        &self,
        slot: Slot,
        mut to_beat: f32,
        quest: &mut Quest,
    ) -> Option<Entry<VectorPlace>> {
        let (size, count) = (self.size::<D>(slot), quest.open.len());
        let start = quest.pick(count);
        let mut hole = None;
        for bin in Self::sample(&quest.open, start, BINS_SEEN) {
            let room = self.room::<D>(bin);
            if covers(room, size) && self.problem.bins.allows(slot, bin) {
                let left = self.worth(room.iter().zip(size).map(|(room, size)| room - size));
                // The best fit, roughly, so that a walk does not repeat itself.
                let rank = (left * (1.0 + quest.random.f32())).to_bits();
                hole = hole.into_iter().chain([(rank, bin)]).min();
                quest.work += 16;
            }
        }
        quest.work += (count.min(BINS_SEEN) * (3 + size.len()) / 3) as u64;
        let mut best = hole.map(|(_, bin)| Entry {
            place: VectorPlace { bin },
            evicted: Evicted::new(),
            toll: 0.0,
        });
        if best.is_some() {
            return best;
        }
        let (mut lack, mut work) = (Amounts::from_slice(size), 0);
        for bin in Self::sample(&quest.open, start, BINS_RAIDED) {
            if let Some(entry) = self
                .eviction::<D>(slot, bin, to_beat, &mut lack, quest, &mut work)
                .filter(|_| self.problem.bins.allows(slot, bin))
            {
                (to_beat, best) = (entry.toll, Some(entry));
            }
        }
        quest.work += work;
        best
    }

    /// The items with the least tolls whose leaving makes room in the bin. Either one more item ends the lack, or the
    /// one that covers most of it for its toll goes.
    #[inline(always)]
    fn eviction<const D: usize>(
        &self,
        slot: Slot,
        bin: u32,
        mut to_beat: f32,
        lack: &mut [u64],
        quest: &Quest,
        work: &mut u64,
    ) -> Option<Entry<VectorPlace>> {
        let (size, items, kind) = (
            self.size::<D>(slot),
            &self.items[bin as usize],
            quest.kind(slot),
        );
        let lack = &mut lack[..size.len()];
        for ((lack, size), room) in lack.iter_mut().zip(size).zip(self.room::<D>(bin)) {
            *lack = size.saturating_sub(*room);
        }
        let (mut evicted, mut spent, mut best) = (Evicted::new(), 0.0, None);
        while evicted.len() < MOST_EVICTED {
            let (mut last, mut next, mut best_yield) = (None, None, 0.0);
            *work += 30 + (items.len() * (3 + size.len()) / 2) as u64;
            for &other in items {
                let toll = quest.toll(other);
                if spent + toll >= to_beat || quest.kind(other) == kind || evicted.contains(&other)
                {
                    continue;
                }
                let freed = self.size::<D>(other);
                *work += 16;
                if covers(freed, lack) {
                    (to_beat, last) = (spent + toll, Some(other));
                } else {
                    let covered = self.worth(
                        freed
                            .iter()
                            .zip(&*lack)
                            .map(|(freed, lack)| *freed.min(lack)),
                    );
                    if covered > best_yield * (toll + 1e-6) {
                        (best_yield, next) = (covered / (toll + 1e-6), Some(other));
                    }
                }
            }
            if let Some(last) = last {
                let evicted = evicted.iter().copied().chain([last]).collect();
                best = Some(Entry {
                    place: VectorPlace { bin },
                    evicted,
                    toll: to_beat,
                });
            }
            // No other item covers more for its toll.
            let Some(next) =
                next.filter(|_| spent + self.worth(lack.iter().copied()) / best_yield < to_beat)
            else {
                break;
            };
            lack.iter_mut()
                .zip(self.size::<D>(next))
                .for_each(|(lack, freed)| *lack = lack.saturating_sub(*freed));
            spent += quest.toll(next);
            evicted.push(next);
        }
        best
    }
}

/// Like `fits`, with one branch in all.
#[inline(always)]
fn covers(room: &[u64], size: &[u64]) -> bool {
    room.iter()
        .zip(size)
        .fold(true, |all, (room, size)| all & (size <= room))
}

impl Board<VectorPlace> for VectorBoard<'_> {
    fn put(&mut self, slot: Slot, place: &VectorPlace, _quest: &mut Quest) {
        subtract(
            &mut self.rooms[place.bin as usize * self.dimension..],
            self.problem.vectors.size(slot),
        );
        self.items[place.bin as usize].push(slot);
    }

    fn lift(&mut self, slot: Slot, place: &VectorPlace, quest: &mut Quest) {
        add(
            &mut self.rooms[place.bin as usize * self.dimension..],
            self.problem.vectors.size(slot),
        );
        let items = &mut self.items[place.bin as usize];
        quest.work += (2 * self.dimension + items.len() / 2) as u64;
        if let Some(position) = items.iter().rposition(|&other| other == slot) {
            items.swap_remove(position);
        }
    }

    fn regions(&self) -> Vec<u32> {
        self.problem.bins.occupied().collect()
    }

    fn has(&self, place: &VectorPlace) -> bool {
        !self.problem.bins.items(place.bin).is_empty()
    }

    fn region(&self, place: &VectorPlace) -> u32 {
        place.bin
    }

    fn in_bin(&self, slot: Slot, _place: &VectorPlace, bin: u32) -> Option<VectorPlace> {
        self.problem
            .bins
            .allows(slot, bin)
            .then_some(VectorPlace { bin })
    }

    fn spot(&self, _place: &VectorPlace) -> u64 {
        0
    }

    fn items(&self, region: u32) -> &[Slot] {
        &self.items[region as usize]
    }

    fn fit_together(&self, slots: &mut dyn Iterator<Item = Slot>) -> Option<bool> {
        self.problem.bins.drained().is_empty().then_some(())?;
        let mut room = Amounts::from_slice(self.problem.vectors.capacity());
        for size in slots.map(|slot| self.size::<0>(slot)) {
            if !fits(size, &room) {
                return Some(false);
            }
            subtract(&mut room, size);
        }
        Some(true)
    }

    fn kinds(&self, slots: &[Slot]) -> Vec<u32> {
        number_kinds(slots.iter().map(|&slot| self.problem.vectors.size(slot)))
    }

    fn entry(&self, slot: Slot, to_beat: f32, quest: &mut Quest) -> Option<Entry<VectorPlace>> {
        match self.dimension {
            1 => self.search::<1>(slot, to_beat, quest),
            2 => self.search::<2>(slot, to_beat, quest),
            3 => self.search::<3>(slot, to_beat, quest),
            _ => self.search::<0>(slot, to_beat, quest),
        }
    }

    fn entry_at(
        &self,
        slot: Slot,
        place: &VectorPlace,
        to_beat: f32,
        quest: &mut Quest,
    ) -> Option<Entry<VectorPlace>> {
        if self.obstacle(slot, place, quest).is_none() {
            return Some(Entry {
                place: *place,
                evicted: Evicted::new(),
                toll: 0.0,
            });
        }
        let (mut lack, mut work) = (Amounts::from_slice(self.size::<0>(slot)), 20);
        let entry = self.eviction::<0>(slot, place.bin, to_beat, &mut lack, quest, &mut work);
        quest.work += work;
        entry
    }

    fn obstacle(&self, slot: Slot, place: &VectorPlace, quest: &mut Quest) -> Option<u32> {
        quest.work += 8 + self.dimension as u64;
        (!fits(self.size::<0>(slot), self.room::<0>(place.bin))).then_some(place.bin)
    }

    fn key(&self, _slot: Slot, place: &VectorPlace) -> u32 {
        place.bin
    }

    fn lots(&self, slot: Slot, bin: u32, quest: &mut Quest) -> Vec<VectorPlace> {
        quest.work += 10 + self.dimension as u64;
        let is_free = self.problem.admits(slot, bin, self.room::<0>(bin));
        is_free.then_some(VectorPlace { bin }).into_iter().collect()
    }

    fn hinders(&self, lot: &VectorPlace, target: &VectorPlace) -> bool {
        lot == target
    }
}
