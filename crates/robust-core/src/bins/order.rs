//! Bins from the lightest to the heaviest, which is the order in which repairs try to empty them.

use crate::Volume;
use crate::number::grown;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

/// The order is brought up to date on demand, or when this many bins have changed.
const CHANGES_SAVED_UP: usize = 1024;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// The leading bits of the volume as a float, which order like the volume and seldom change.
    /// `None` for an empty bin.
    weight: Option<u32>,
    /// Its key in `filed`, if it is there.
    filed: Option<u32>,
    is_changed: bool,
    /// Its key in `resting`, or 0.
    ticket: u64,
}

impl Entry {
    fn key(&self) -> Option<u32> {
        self.weight.filter(|_| self.ticket == 0)
    }
}

/// A bin that a repair has failed on *rests*: it is passed over until its turn comes again, or an
/// item leaves it.
#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    entries: Vec<Entry>,
    /// The non-empty bins that are not resting, as of the last refresh.
    filed: BTreeSet<(u32, u32)>,
    changed: Vec<u32>,
    /// The longest resting first.
    resting: BTreeMap<u64, u32>,
}

impl Order {
    /// Notes the bin's volume, or that it is empty.
    #[inline]
    pub(super) fn weigh(&mut self, bin: u32, volume: Option<Volume>) {
        // Converting 128 bits takes a call, and most volumes have fewer.
        let float = |volume: Volume| {
            u64::try_from(volume).map_or_else(|_| volume as f32, |narrow| narrow as f32)
        };
        grown(&mut self.entries, bin as usize).weight =
            volume.map(|volume| float(volume).to_bits() >> 16);
        self.touch(bin);
    }

    #[inline]
    fn touch(&mut self, bin: u32) {
        if !core::mem::replace(&mut self.entries[bin as usize].is_changed, true) {
            self.changed.push(bin);
            if self.changed.len() >= CHANGES_SAVED_UP {
                self.refresh();
            }
        }
    }

    /// Makes [`lightest`](Self::lightest) fast. It changes no result.
    pub(super) fn refresh(&mut self) {
        for bin in self.changed.drain(..) {
            let entry = &mut self.entries[bin as usize];
            let (old, new) = (entry.filed, entry.key());
            (entry.is_changed, entry.filed) = (false, new);
            if old != new {
                old.map(|key| self.filed.remove(&(key, bin)));
                self.filed.extend(new.map(|key| (key, bin)));
            }
        }
    }

    /// The non-empty bins that are not resting, lightest first to within 1%.
    pub(super) fn lightest(&self) -> impl Iterator<Item = u32> {
        let keyed = |&bin: &u32| Some((self.entries[bin as usize].key()?, bin));
        let mut changed: Vec<_> = self.changed.iter().filter_map(keyed).collect();
        changed.sort_unstable_by(|a, b| b.cmp(a));
        let is_current = |&&(_, bin): &&(u32, u32)| !self.entries[bin as usize].is_changed;
        let mut filed = self.filed.iter().filter(is_current).copied().peekable();
        core::iter::from_fn(move || {
            let next = filed.next_if(|next| changed.last().is_none_or(|other| next < other));
            next.or_else(|| changed.pop()).map(|(_, bin)| bin)
        })
    }

    pub(super) fn rest(&mut self, bin: u32) {
        if self
            .entries
            .get(bin as usize)
            .is_some_and(|entry| entry.key().is_some())
        {
            let ticket = self
                .resting
                .last_key_value()
                .map_or(1, |(ticket, _)| ticket + 1);
            self.resting.insert(ticket, bin);
            self.entries[bin as usize].ticket = ticket;
            self.touch(bin);
        }
    }

    #[inline]
    pub(super) fn wake(&mut self, bin: u32) {
        let ticket = core::mem::take(&mut self.entries[bin as usize].ticket);
        if ticket != 0 {
            self.resting.remove(&ticket);
            self.touch(bin);
        }
    }

    pub(super) fn resting(&self) -> impl ExactSizeIterator<Item = u32> {
        self.resting.values().copied()
    }
}

#[test]
fn the_order_is_the_same_before_and_after_a_refresh() {
    let (mut order, mut random) = (Order::default(), fastrand::Rng::with_seed(1));
    for _ in 0..50 {
        for _ in 0..9 {
            order.weigh(random.u32(..20), random.bool().then(|| random.u128(..100)));
        }
        order.rest(random.u32(..20));
        let before: Vec<u32> = order.lightest().collect();
        order.refresh();
        assert!(order.filed.iter().map(|&(_, bin)| bin).eq(before));
    }
}
