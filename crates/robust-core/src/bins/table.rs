//! The table itself.

use super::order::Order;
use crate::error::require;
use crate::hashing::HashMap;
use crate::number::grown;
use crate::problem::Limit;
use crate::{Allowance, Clash, Error, Slot, Volume};
use alloc::collections::BTreeSet;
use alloc::{vec, vec::Vec};
use core::num::NonZeroU32;

/// Ids index arrays, so one from outside may be at most this large, or twice the number of items.
const SPARSE_IDS: u32 = 1 << 20;
/// At most one bin in this many rests after a failed repair.
const BINS_PER_RESTING: usize = 4;

/// What a bin is.
#[derive(Clone, Debug, PartialEq)]
pub struct Kind {
    /// Its sides, or its amount of each resource.
    pub capacity: Vec<u64>,
    /// What it costs while it holds an item.
    pub price: u64,
    /// How many there are. Their ids are below this.
    pub stock: Option<u32>,
}

impl Kind {
    /// Bins that each count as 1.
    pub fn plain(capacity: &[u64], stock: Option<u32>) -> Result<Self, Error> {
        if stock == Some(0) {
            return Err(Error::ZeroSetting {
                setting: "max_bins",
            });
        }
        Ok(Kind {
            capacity: capacity.to_vec(),
            price: 1,
            stock,
        })
    }
}

#[derive(Clone, Debug, Default)]
struct Bin {
    items: Vec<Slot>,
    volume: Volume,
    /// The number of places reserved here.
    held: u32,
}

#[derive(Clone, Copy, Debug)]
struct Seat {
    bin: u32,
    /// One more than the index, which leaves room for `None`.
    position: NonZeroU32,
}

/// Every bin, with its items. A bin is *open* while it has an item or a reserved place, or the
/// online algorithm has claimed it; the table opens and closes it by itself. All bins are of one kind.
#[derive(Clone, Debug)]
pub struct Bins {
    kind: Kind,
    /// Up to the highest that has ever been open.
    bins: Vec<Bin>,
    /// For each slot, its bin and its position there.
    seats: Vec<Option<Seat>>,
    /// The number of non-empty bins, and the sum of their prices.
    occupied: u64,
    cost: u64,
    closed: BTreeSet<u32>,
    drained: BTreeSet<u32>,
    claimed: BTreeSet<u32>,
    order: Order,
}

impl Bins {
    /// No bin is open.
    pub fn new(kind: Kind) -> Self {
        Bins {
            kind,
            bins: Vec::new(),
            seats: Vec::new(),
            occupied: 0,
            cost: 0,
            closed: BTreeSet::new(),
            drained: BTreeSet::new(),
            claimed: BTreeSet::new(),
            order: Order::default(),
        }
    }

    /// What the bin is, or would be if it were opened.
    #[inline]
    pub fn kind(&self, _bin: u32) -> &Kind {
        &self.kind
    }

    /// The most that the bins in stock can cost.
    #[inline]
    pub fn limit(&self) -> Limit {
        self.kind.stock.map_or(Limit::None, |stock| {
            Limit::Chosen(u64::from(stock) * self.kind.price)
        })
    }

    /// The sum of the prices of the non-empty bins.
    #[inline]
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// One more than the highest id that has ever been open.
    pub fn id_range(&self) -> u32 {
        self.bins.len() as u32
    }

    /// The non-empty bins, in order.
    pub fn occupied(&self) -> impl Iterator<Item = u32> {
        (0..self.id_range()).filter(|&bin| !self.items(bin).is_empty())
    }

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

    /// Whether the rules let the item enter the bin, if there is room. Every placement, repair and
    /// parking asks this.
    #[inline]
    pub fn allows(&self, _slot: Slot, bin: u32) -> bool {
        !self.drained.contains(&bin) && self.kind.stock.is_none_or(|stock| bin < stock)
    }

    /// Whether the bin is in use, and its free space is neither drained nor the online algorithm's.
    #[inline]
    pub fn offers_holes(&self, bin: u32) -> bool {
        self.is_in_use(bin) && !self.drained.contains(&bin) && !self.claimed.contains(&bin)
    }

    /// The bins that could be opened, lowest first.
    pub fn spare(&self) -> impl Iterator<Item = u32> {
        let unopened = self.id_range()..self.kind.stock.unwrap_or(u32::MAX);
        self.closed
            .iter()
            .copied()
            .chain(unopened)
            .filter(|bin| !self.drained.contains(bin))
    }

    /// The same, and then the open bins that have no item.
    pub fn empty(&self) -> impl Iterator<Item = u32> {
        let is_idle = |bin: &u32| {
            self.items(*bin).is_empty() && !self.closed.contains(bin) && !self.drained.contains(bin)
        };
        self.spare().chain((0..self.id_range()).filter(is_idle))
    }

    /// The bin to open for the item.
    pub fn spare_for(&self, slot: Slot) -> Option<u32> {
        self.spare().find(|&bin| self.allows(slot, bin))
    }

    /// Whether there is a spare bin for each of so many items.
    #[inline]
    pub fn has_spare(&self, count: usize) -> bool {
        self.kind.stock.is_none() || self.spare().take(count).count() == count
    }

    #[inline]
    fn open(&mut self, bin: u32) -> &mut Bin {
        if !self.is_in_use(bin) {
            self.closed.extend(self.id_range()..bin);
            self.closed.remove(&bin);
        }
        grown(&mut self.bins, bin as usize)
    }

    #[inline]
    fn close_if_unused(&mut self, bin: u32) {
        if !self.is_in_use(bin) && !self.claimed.contains(&bin) {
            self.closed.insert(bin);
        }
    }

    /// Counts a reserved place.
    #[inline]
    pub fn hold(&mut self, bin: u32) {
        self.open(bin).held += 1;
    }

    /// Counts a reserved place as taken or given up.
    #[inline]
    pub fn unhold(&mut self, bin: u32) {
        self.bins[bin as usize].held -= 1;
        self.close_if_unused(bin);
    }

    /// Adds an item that is in no bin.
    #[inline]
    pub fn add(&mut self, slot: Slot, bin: u32, volume: Volume) {
        let entry = self.open(bin);
        entry.items.push(slot);
        entry.volume += volume;
        let (count, volume) = (entry.items.len() as u32, entry.volume);
        if count == 1 {
            self.occupied += 1;
            self.cost += self.kind(bin).price;
        }
        *grown(&mut self.seats, slot as usize) =
            NonZeroU32::new(count).map(|position| Seat { bin, position });
        self.order.weigh(bin, Some(volume));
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
        let left = (!entry.items.is_empty()).then_some(entry.volume);
        if left.is_none() {
            self.occupied -= 1;
            self.cost -= self.kind(seat.bin).price;
            self.close_if_unused(seat.bin);
        }
        self.order.wake(seat.bin);
        self.order.weigh(seat.bin, left);
        Some(seat.bin)
    }

    /// Opens a bin for the online algorithm. It stays open even when empty.
    pub fn claim(&mut self, slot: Slot) -> Option<u32> {
        let bin = self.spare_for(slot)?;
        self.open(bin);
        self.claimed.insert(bin);
        Some(bin)
    }

    /// Ends every claim, and returns the bins.
    pub fn release_claims(&mut self) -> BTreeSet<u32> {
        let claimed = core::mem::take(&mut self.claimed);
        claimed.iter().for_each(|&bin| self.close_if_unused(bin));
        claimed
    }

    /// The bins of the online algorithm's.
    pub fn claimed(&self) -> &BTreeSet<u32> {
        &self.claimed
    }

    /// The bins that are out of use.
    pub fn drained(&self) -> &BTreeSet<u32> {
        &self.drained
    }

    /// Whether the item lies in one of those.
    pub fn must_leave(&self, slot: Slot) -> bool {
        self.bin_of(slot)
            .is_some_and(|bin| self.drained.contains(&bin))
    }

    /// Takes a bin out of use, or returns it. Returns whether that changed anything.
    pub fn set_drained(&mut self, bin: u32, drained: bool) -> bool {
        if drained {
            self.drained.insert(bin)
        } else {
            self.drained.remove(&bin)
        }
    }

    /// The highest cost during `steps` (from, to), which have just been applied.
    pub fn peak(&self, steps: impl DoubleEndedIterator<Item = (Option<u32>, u32)>) -> u64 {
        let mut counts = HashMap::default();
        let (mut cost, mut peak) = (self.cost, self.cost);
        for (from, to) in steps.rev() {
            if let Some(from) = from {
                let count = counts.entry(from).or_insert(self.items(from).len());
                cost += self.kind(from).price * u64::from(*count == 0);
                *count += 1;
            }
            peak = peak.max(cost);
            let count = counts.entry(to).or_insert(self.items(to).len());
            *count -= 1;
            cost -= self.kind(to).price * u64::from(*count == 0);
        }
        peak
    }
}

/// Which bins a repair should try.
impl Bins {
    /// The non-empty bins that are not resting, lightest first to within 1%.
    pub fn lightest(&self) -> impl Iterator<Item = u32> {
        self.order.lightest()
    }

    /// Makes [`lightest`](Self::lightest) fast. It changes no result.
    pub fn refresh_order(&mut self) {
        self.order.refresh();
    }

    /// The non-empty bins that `admit` accepts, resting or not, lightest first.
    pub fn by_volume(&self, admit: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut bins: Vec<u32> = self.occupied().filter(|&bin| admit(bin)).collect();
        bins.sort_by_key(|&bin| self.volume(bin));
        bins
    }

    /// The `count` lightest bins that could be emptied: those that offer holes and hold no pinned
    /// item. The others that it meets are put to rest.
    pub fn sources(&mut self, count: usize, allowance: &mut Allowance) -> Vec<u32> {
        self.order.refresh();
        let (mut sources, mut unfit) = (Vec::new(), Vec::new());
        for bin in self.order.lightest() {
            if sources.len() == count {
                break;
            }
            let is_pinned = |&slot: &Slot| allowance.is_pinned(slot);
            if !self.offers_holes(bin)
                || !allowance.pinned.is_empty() && self.items(bin).iter().any(is_pinned)
            {
                unfit.push(bin);
            } else {
                sources.push(bin);
            }
        }
        allowance.spend(unfit.len());
        unfit.into_iter().for_each(|bin| self.rest(bin));
        sources
    }

    /// Sets a non-empty bin aside, so that repairs try others.
    pub fn rest(&mut self, bin: u32) {
        self.order.rest(bin);
    }

    /// Wakes the bins that have rested longest: `at_least` of them, and any above the usual share.
    pub fn wake(&mut self, at_least: usize) {
        let surplus = self
            .order
            .resting()
            .len()
            .saturating_sub(self.occupied as usize / BINS_PER_RESTING);
        for _ in 0..surplus.max(at_least) {
            let longest = self.order.resting().next();
            longest.into_iter().for_each(|bin| self.order.wake(bin));
        }
    }

    /// The resting bins, the longest resting first.
    pub fn resting(&self) -> Vec<u32> {
        self.order.resting().collect()
    }
}

/// Checking what comes from outside.
impl Bins {
    /// Checks an id, for a layout of `items` items.
    pub fn check(&self, bin: u32, items: usize) -> Result<(), Error> {
        let dense = u32::try_from(items)
            .unwrap_or(u32::MAX)
            .saturating_mul(2)
            .max(self.id_range());
        let limit = dense
            .max(SPARSE_IDS)
            .min(self.kind.stock.unwrap_or(u32::MAX));
        if bin < limit {
            Ok(())
        } else {
            Err(Error::BinOutOfRange { bin, limit })
        }
    }

    /// Checks the bin of each item of a layout.
    pub fn check_layout(
        &self,
        layout: impl ExactSizeIterator<Item = (Slot, u32)>,
    ) -> Result<(), Error> {
        let items = layout.len();
        layout.enumerate().try_for_each(|(index, (slot, bin))| {
            self.check(bin, items).map_err(|error| error.at(index))?;
            if self.allows(slot, bin) {
                Ok(())
            } else {
                Err(Clash::Drained { bin }.at(index))
            }
        })
    }

    /// Prepares an empty table for a saved layout, whose ids were below `range`. Ids were only ever
    /// opened lowest first or checked, so the most items ever live, `slots`, bound that.
    pub fn restore_range(&mut self, range: u32, slots: usize) -> Result<(), Error> {
        let sparse = (slots as u64)
            .saturating_mul(64)
            .saturating_add(2 * u64::from(SPARSE_IDS));
        let is_in_stock = self.kind.stock.is_none_or(|stock| range <= stock);
        require(
            u64::from(range) <= sparse && is_in_stock,
            "a bin id is out of range",
        )?;
        self.closed.extend(0..range);
        self.bins.resize_with(range as usize, Bin::default);
        Ok(())
    }

    /// Installs saved drains and claims.
    pub fn restore(
        &mut self,
        drained: &[u32],
        claimed: &[u32],
        is_online: bool,
    ) -> Result<(), Error> {
        self.drained.extend(drained);
        for &bin in claimed {
            let is_claimable = is_online && bin < self.id_range() && !self.drained.contains(&bin);
            require(
                is_claimable && self.claimed.insert(bin),
                "the online algorithm claims a bin that it cannot have",
            )?;
            self.closed.remove(&bin);
        }
        Ok(())
    }

    /// Compares the table with every item's slot, bin and volume.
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
        let agrees = self
            .bins
            .iter()
            .map(|bin| (bin.items.len(), bin.volume))
            .eq(totals);
        let cost: u64 = self.occupied().map(|bin| self.kind(bin).price).sum();
        require(
            agrees && (self.occupied().count() as u64, cost) == (self.occupied, self.cost),
            "a bin's totals are not those of its items",
        )?;
        let is_open = |bin| self.is_in_use(bin) || self.claimed.contains(&bin);
        require(
            (0..self.id_range()).all(|bin| is_open(bin) != self.closed.contains(&bin)),
            "the open bins are not those in use",
        )
    }
}

#[test]
fn the_cost_is_the_price_of_the_bins_that_hold_an_item() {
    let mut bins = Bins::new(Kind {
        capacity: vec![8],
        price: 5,
        stock: Some(3),
    });
    bins.add(0, 2, 1);
    bins.add(1, 2, 1);
    bins.hold(0);
    assert_eq!(
        (bins.cost(), bins.limit(), bins.spare_for(2)),
        (5, Limit::Chosen(15), Some(1))
    );
    bins.remove(1, 1);
    bins.add(1, 0, 1);
    assert_eq!(
        (bins.cost(), bins.peak([(Some(2), 0)].into_iter())),
        (10, 10)
    );
    bins.set_drained(1, true);
    assert_eq!(
        [0, 1, 3].map(|bin| bins.allows(2, bin)),
        [true, false, false]
    );
    assert!(!bins.has_spare(1));
}
