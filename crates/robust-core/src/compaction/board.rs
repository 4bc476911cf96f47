//! What the search asks of a family of problems.

use crate::Slot;
use crate::hashing::HashMap;
use alloc::vec::Vec;
use core::hash::Hash;
use smallvec::SmallVec;

/// The items that another pushes out.
pub type Evicted = SmallVec<[Slot; 4]>;

/// A place for an item, once some others have left.
#[derive(Clone, Debug)]
pub struct Entry<Place> {
    /// The place.
    pub place: Place,
    /// Those in the way.
    pub evicted: Evicted,
    /// The sum of their tolls.
    pub toll: f32,
}

/// Where items may go, and what it costs to push each out.
#[derive(Clone, Debug)]
pub struct Quest {
    /// The regions that take items, in any order.
    pub open: Vec<u32>,
    /// In a strip, no box may reach above this.
    pub ceiling: u64,
    /// For every choice that the search leaves to chance.
    pub random: fastrand::Rng,
    /// What has been done so far, in steps of about a nanosecond. A board adds its own.
    pub work: u64,
    /// For each region, its position in `open`.
    pub(super) positions: Vec<Option<u32>>,
    /// For each slot: the price of its move if it is still at home, and infinity if it is pinned.
    pub(super) fares: Vec<f32>,
    pub(super) kinds: Vec<u32>,
    /// For each kind, what finding it a place has lately cost.
    pub(super) hardness: Vec<f32>,
}

impl Quest {
    /// What pushing the item out is expected to add to the plan.
    #[inline]
    pub fn toll(&self, slot: Slot) -> f32 {
        self.fares[slot as usize] + self.hardness[self.kind(slot)]
    }

    /// Items of one kind can take each other's places.
    #[inline]
    pub fn kind(&self, slot: Slot) -> usize {
        self.kinds[slot as usize] as usize
    }

    /// A random number below `count`, or 0. It is the same on every platform.
    #[inline]
    pub fn pick(&mut self, count: usize) -> usize {
        self.random.u32(..count.max(1) as u32) as usize
    }

    /// Whether something happens that has this chance.
    #[inline]
    pub(super) fn happens(&mut self, chance: f32) -> bool {
        self.random.f32() < chance
    }

    /// The value, raised by up to a share at random, as a key to sort by.
    #[inline]
    pub(super) fn blurred(&mut self, value: f32, share: f32) -> u32 {
        (value * (1.0 + share * self.random.f32())).to_bits()
    }

    /// Whether the region takes items.
    #[inline]
    pub fn is_open(&self, region: u32) -> bool {
        self.positions
            .get(region as usize)
            .is_some_and(Option::is_some)
    }
}

/// A scratch copy of a packing, divided into *regions*: its bins, or slices of a strip, each at least as high
/// as any box. It never opens a bin or raises the strip.
pub trait Board<Place> {
    /// Puts an item that has no place at one that is free.
    fn put(&mut self, slot: Slot, place: &Place, quest: &mut Quest);

    /// Takes an item away from its place.
    fn lift(&mut self, slot: Slot, place: &Place, quest: &mut Quest);

    /// The regions, in order.
    fn regions(&self) -> Vec<u32>;

    /// Whether the place is in a bin that was in use, or below the height that the strip had.
    fn has(&self, place: &Place) -> bool;

    /// The region that an item at this place belongs to.
    fn region(&self, place: &Place) -> u32;

    /// The same spot in another bin, if the item may enter that.
    fn in_bin(&self, slot: Slot, place: &Place, bin: u32) -> Option<Place>;

    /// A hash of all of the place but its bin.
    fn spot(&self, place: &Place) -> u64;

    /// The items that belong to a region.
    fn items(&self, region: u32) -> &[Slot];

    /// In a strip, the height that a box at this place reaches.
    fn top(&self, _place: &Place) -> Option<u64> {
        None
    }

    /// Whether a bin holds these items. `None` if bins differ, or a place is more than a bin.
    fn fit_together(&self, _slots: &mut dyn Iterator<Item = Slot>) -> Option<bool> {
        None
    }

    /// For each of these items, a number that it shares with those of its kind, counting from 0.
    fn kinds(&self, slots: &[Slot]) -> Vec<u32>;

    /// A cheap way into the open regions for an item without a place, if one is found below `to_beat`.
    fn entry(&self, slot: Slot, to_beat: f32, quest: &mut Quest) -> Option<Entry<Place>>;

    /// Likewise into one given place.
    fn entry_at(
        &self,
        slot: Slot,
        place: &Place,
        to_beat: f32,
        quest: &mut Quest,
    ) -> Option<Entry<Place>>;

    /// `None` if the item can go to the place now. Otherwise the [`key`](Self::key) of something in its way.
    fn obstacle(&self, slot: Slot, place: &Place, quest: &mut Quest) -> Option<u32>;

    /// What an item at this place is known as when it is in the way: itself, or all that its bin holds.
    fn key(&self, slot: Slot, place: &Place) -> u32;

    /// Free places in a region, where the item could wait.
    fn lots(&self, slot: Slot, region: u32, quest: &mut Quest) -> Vec<Place>;

    /// Whether an item at one place may keep another from the other.
    fn hinders(&self, lot: &Place, target: &Place) -> bool;
}

/// Numbers the distinct values in order of appearance.
pub fn number_kinds<Kind: Hash + Eq>(kinds: impl Iterator<Item = Kind>) -> Vec<u32> {
    let mut numbers = HashMap::default();
    let number = |kind| {
        let next = numbers.len() as u32;
        *numbers.entry(kind).or_insert(next)
    };
    kinds.map(number).collect()
}
