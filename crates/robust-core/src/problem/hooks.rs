//! What the problems of this project tell the policy beyond [`Problem`](crate::Problem).

use super::allowance::{Allowance, Zone};
use crate::Slot;
use crate::compaction::{Board, Brief, Proposal};
use alloc::{boxed::Box, vec::Vec};
use core::time::Duration;

/// The greatest cost allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// There is none.
    None,
    /// The user chose it.
    Chosen(u64),
    /// The integer type holds no more.
    OfType(u64),
}

impl Limit {
    /// The cost itself.
    pub fn most(self) -> u64 {
        match self {
            Limit::None => u64::MAX,
            Limit::Chosen(most) | Limit::OfType(most) => most,
        }
    }
}

/// How hard an offline algorithm may search.
#[derive(Clone, Copy, Debug)]
pub struct Labour {
    /// In steps of about a nanosecond.
    pub work: u64,
    /// For its random choices.
    pub seed: u64,
    /// It should stop after this long, as far as it can tell.
    pub time: Option<Duration>,
    /// A cost at which it may stop, or 0. It need not start if that is out of reach.
    pub goal: u64,
    /// Whether the caller waits for it, so that it should do all that `pack` does.
    pub is_ordered: bool,
}

impl Labour {
    /// What events have paid for.
    pub fn of(work: u64) -> Self {
        Labour {
            work,
            seed: work,
            time: None,
            goal: 0,
            is_ordered: false,
        }
    }
}

/// A place for an item's new size that overlaps no other item.
#[derive(Clone, Debug)]
pub enum Resized<Place> {
    /// Where the item lies.
    InPlace(Place),
    /// Nearby, perhaps partly in its old place.
    Shifted(Place),
}

/// A refusal must move nothing, and nothing is copied to undo it. So searches only read until they have
/// found a place.
pub trait Hooks<Place> {
    /// The greatest cost allowed.
    fn limit(&self) -> Limit;

    /// Whether `reserve_new` is sure to find each of these items a place.
    fn can_grow(&self, slots: &[Slot]) -> bool;

    /// Moves that end with every one of `slots` in a new place. Reserved places, and the space of
    /// the online algorithm, count as free: the policy gives them up before it takes the steps. Unless the
    /// allowance [is thorough](Allowance::is_thorough), there are neither, and `reserve_hole` has failed.
    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Vec<(Slot, Place)>>;

    /// Where the item could lie with the size of `stand_in`, an item without a place, if it may use
    /// its own space. Reserved places count as free.
    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<Place>>;

    /// The number of bins that hold an item; 0 for a strip.
    fn bins_in_use(&self) -> u64 {
        0
    }

    /// How many times the usual work a compaction gets at least, unless the packing is tiny.
    fn difficulty(&self) -> f64 {
        1.0
    }

    /// A scratch copy of the packing, which holds these items, for compaction to search on. Nothing is reserved.
    fn board(&self, _slots: &[Slot]) -> Option<Box<dyn Board<Place> + '_>> {
        None
    }

    /// The best plan that the problem's own search for a compaction finds, if it has one.
    fn propose(&self, _brief: &Brief) -> Option<Proposal<Place>> {
        None
    }

    /// Whether the item lies in a bin that is being drained.
    fn must_leave(&self, _slot: Slot) -> bool {
        false
    }

    /// Like `put`, for one of so few items that indexes are better updated than rebuilt.
    fn put_one(&mut self, slot: Slot, place: &Place);

    /// Every item is about to leave the zone, so its free space need not be kept up meanwhile.
    fn abandon(&mut self, _zone: &Zone) {}
}
