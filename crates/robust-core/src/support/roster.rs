//! Which items are in which bin, and which bins are lightest.

use super::{grown, require};
use crate::{Allowance, Error, Slot, Volume};
use std::collections::{BTreeMap, BTreeSet};

/// The order of bins is brought up to date on demand, or when this many have changed.
const CHANGES_SAVED_UP: usize = 1024;
/// At most one bin in this many rests after a failed repair.
const BINS_PER_RESTING: usize = 4;

#[derive(Clone, Debug, Default)]
struct Bin {
    items: Vec<Slot>,
    volume: Volume,
    /// The number of places reserved here.
    held: u32,
    /// Its key in `by_volume`, if it is there.
    filed: Option<u32>,
    /// Whether it is in `changed`.
    changed: bool,
    /// Its key in `resting`, or 0.
    ticket: u64,
}

/// The members of each bin. Nothing that it reports depends on the order of past calls, except the
/// order of [`items`](Self::items) and of the resting bins.
#[derive(Clone, Debug, Default)]
pub struct Roster {
    /// For each slot, its bin and its position there.
    seats: Vec<Option<Seat>>,
    bins: Vec<Bin>,
    occupied: u64,
    /// The non-empty bins that are not resting, as of the last refresh.
    by_volume: BTreeSet<(u32, u32)>,
    changed: Vec<u32>,
    /// Bins that a repair failed on, oldest first. They wait their turn, or a departure.
    resting: BTreeMap<u64, u32>,
}

#[derive(Clone, Copy, Debug)]
struct Seat {
    bin: u32,
    /// One more than the index, which leaves room for `None`.
    position: std::num::NonZeroU32,
}

impl Roster {
    /// The item's bin.
    #[inline]
    pub fn bin_of(&self, slot: Slot) -> Option<u32> {
        Some(self.seats.get(slot as usize)?.as_ref()?.bin)
    }

    /// The bin's items, in an order that must not decide anything.
    #[inline]
    pub fn items(&self, bin: u32) -> &[Slot] {
        self.bins.get(bin as usize).map_or(&[], |bin| &bin.items)
    }

    /// The volume of the bin's items.
    #[inline]
    pub fn volume(&self, bin: u32) -> Volume {
        self.bins.get(bin as usize).map_or(0, |bin| bin.volume)
    }

    /// The number of non-empty bins.
    #[inline]
    pub fn occupied(&self) -> u64 {
        self.occupied
    }

    /// One more than the highest bin ever used.
    pub fn bin_count(&self) -> u32 {
        self.bins.len() as u32
    }

    /// Whether a place is reserved in the bin.
    #[inline]
    pub fn is_held(&self, bin: u32) -> bool {
        self.bins.get(bin as usize).is_some_and(|bin| bin.held > 0)
    }

    /// Whether the bin has an item or a reserved place.
    #[inline]
    pub fn is_in_use(&self, bin: u32) -> bool {
        self.bins
            .get(bin as usize)
            .is_some_and(|bin| bin.held > 0 || !bin.items.is_empty())
    }

    /// Counts a reserved place.
    #[inline]
    pub fn hold(&mut self, bin: u32) {
        grown(&mut self.bins, bin as usize).held += 1;
    }

    /// Counts a reserved place as taken or given up.
    #[inline]
    pub fn unhold(&mut self, bin: u32) {
        self.bins[bin as usize].held -= 1;
    }

    /// Adds an item that is in no bin.
    #[inline]
    pub fn add(&mut self, slot: Slot, bin: u32, volume: Volume) {
        let entry = grown(&mut self.bins, bin as usize);
        self.occupied += u64::from(entry.items.is_empty());
        entry.items.push(slot);
        entry.volume += volume;
        let position = std::num::NonZeroU32::new(entry.items.len() as u32);
        *grown(&mut self.seats, slot as usize) = position.map(|position| Seat { bin, position });
        self.touch(bin);
    }

    /// Takes an item out of its bin, and returns that.
    #[inline]
    pub fn remove(&mut self, slot: Slot, volume: Volume) -> Option<u32> {
        let seat = self.seats.get_mut(slot as usize)?.take()?;
        let (entry, index) = (
            &mut self.bins[seat.bin as usize],
            seat.position.get() as usize - 1,
        );
        entry.items.swap_remove(index);
        entry.volume -= volume;
        if let Some(&shifted) = entry.items.get(index) {
            self.seats[shifted as usize] = Some(seat);
        }
        self.occupied -= u64::from(entry.items.is_empty());
        if entry.ticket != 0 {
            self.resting.remove(&std::mem::take(&mut entry.ticket));
        }
        self.touch(seat.bin);
        Some(seat.bin)
    }

    #[inline]
    fn touch(&mut self, bin: u32) {
        if !std::mem::replace(&mut self.bins[bin as usize].changed, true) {
            self.changed.push(bin);
            if self.changed.len() >= CHANGES_SAVED_UP {
                self.refresh();
            }
        }
    }

    fn refresh(&mut self) {
        for bin in self.changed.drain(..) {
            let entry = &mut self.bins[bin as usize];
            let (old, new) = (entry.filed, entry.key());
            (entry.changed, entry.filed) = (false, new);
            if old != new {
                old.map(|key| self.by_volume.remove(&(key, bin)));
                self.by_volume.extend(new.map(|key| (key, bin)));
            }
        }
    }

    /// The non-empty bins that are not resting, lightest first to within 1%.
    pub fn lightest(&mut self) -> impl Iterator<Item = u32> {
        self.refresh();
        self.by_volume.iter().map(|&(_, bin)| bin)
    }

    /// The `count` lightest non-empty bins that `admit` accepts, resting or not. It looks at every bin.
    pub fn emptiest(&self, count: usize, admit: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut bins: Vec<u32> = (0..self.bin_count())
            .filter(|&bin| !self.items(bin).is_empty() && admit(bin))
            .collect();
        bins.sort_by_key(|&bin| self.volume(bin));
        bins.truncate(count);
        bins
    }

    /// The `count` lightest bins that could be emptied: those that `admit` accepts and that hold no
    /// pinned item. The others that it meets are put to rest.
    pub fn sources(
        &mut self,
        count: usize,
        allowance: &mut Allowance,
        admit: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        self.refresh();
        let (mut sources, mut unfit) = (Vec::new(), Vec::new());
        for &(_, bin) in &self.by_volume {
            if sources.len() == count {
                break;
            }
            let is_pinned = !allowance.pinned.is_empty()
                && self
                    .items(bin)
                    .iter()
                    .any(|&slot| allowance.is_pinned(slot));
            if is_pinned || !admit(bin) {
                &mut unfit
            } else {
                &mut sources
            }
            .push(bin);
        }
        allowance.spend(unfit.len());
        unfit.into_iter().for_each(|bin| self.rest(bin));
        sources
    }

    /// Sets a non-empty bin aside, so that repairs try others.
    pub fn rest(&mut self, bin: u32) {
        if self
            .bins
            .get(bin as usize)
            .is_some_and(|entry| entry.ticket == 0 && !entry.items.is_empty())
        {
            let ticket = self
                .resting
                .last_key_value()
                .map_or(1, |(ticket, _)| ticket + 1);
            self.resting.insert(ticket, bin);
            self.bins[bin as usize].ticket = ticket;
            self.touch(bin);
        }
    }

    /// Wakes the bins that have rested longest: `at_least` of them, and any above the usual share.
    pub fn wake(&mut self, at_least: usize) {
        let keep = (self.occupied as usize / BINS_PER_RESTING)
            .min(self.resting.len().saturating_sub(at_least));
        while self.resting.len() > keep
            && let Some((_, bin)) = self.resting.pop_first()
        {
            self.bins[bin as usize].ticket = 0;
            self.touch(bin);
        }
    }

    /// The resting bins, oldest first.
    pub fn resting(&self) -> Vec<u32> {
        self.resting.values().copied().collect()
    }

    /// The most bins in use at once during `steps` (from, to), which have just been applied.
    pub fn peak(&self, steps: impl DoubleEndedIterator<Item = (Option<u32>, u32)>) -> u64 {
        let mut counts = rustc_hash::FxHashMap::default();
        let (mut occupied, mut peak) = (self.occupied, self.occupied);
        for (from, to) in steps.rev() {
            if let Some(from) = from {
                let count = counts.entry(from).or_insert(self.items(from).len());
                occupied += u64::from(*count == 0);
                *count += 1;
            }
            peak = peak.max(occupied);
            let count = counts.entry(to).or_insert(self.items(to).len());
            *count -= 1;
            occupied -= u64::from(*count == 0);
        }
        peak
    }

    /// Compares the roster with every item's slot, bin and volume.
    pub fn audit(&self, items: impl Iterator<Item = (Slot, u32, Volume)>) -> Result<(), Error> {
        let mut totals: Vec<(usize, Volume)> = vec![(0, 0); self.bins.len()];
        for (slot, bin, volume) in items {
            let seat = self.seats.get(slot as usize).copied().flatten();
            let is_seated = seat.is_some_and(|seat| {
                seat.bin == bin
                    && self.items(bin).get(seat.position.get() as usize - 1) == Some(&slot)
            });
            require(is_seated, "an item is not listed in its bin")?;
            totals[bin as usize].0 += 1;
            totals[bin as usize].1 += volume;
        }
        let occupied = totals.iter().filter(|(count, _)| *count > 0).count() as u64;
        let agrees = self
            .bins
            .iter()
            .map(|bin| (bin.items.len(), bin.volume))
            .eq(totals);
        require(
            agrees && occupied == self.occupied,
            "a bin's totals are not those of its items",
        )
    }
}

impl Bin {
    /// The leading bits of the volume as a float, which order like the volume and seldom change.
    fn key(&self) -> Option<u32> {
        (!self.items.is_empty() && self.ticket == 0).then(|| (self.volume as f32).to_bits() >> 16)
    }
}
