//! What the policy lets one search do.

use crate::slot_set::SlotSet;
use crate::{Slot, Volume};
use alloc::vec::Vec;

/// A part of a packing that is being emptied.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zone {
    /// These bins.
    pub bins: Vec<u32>,
    /// In a strip, everything above this height.
    pub above: Option<u64>,
}

impl Zone {
    pub(crate) const NOWHERE: &Zone = &Zone {
        bins: Vec::new(),
        above: None,
    };

    /// Just these bins.
    pub fn of(bins: Vec<u32>) -> Self {
        Zone { bins, above: None }
    }
}

/// What a search may move, and how hard it may look.
#[derive(Debug)]
pub struct Allowance<'a> {
    pub(crate) volume: Volume,
    pub(crate) moves: usize,
    pub(crate) can_spread: bool,
    pub(crate) is_thorough: bool,
    pub(crate) work: &'a mut i64,
    pub(crate) pinned: &'a SlotSet,
    pub(crate) zone: &'a Zone,
}

impl Allowance<'_> {
    /// The volume that may move, counting every step at its [price](crate::Problem::move_price).
    #[inline]
    pub fn volume(&self) -> Volume {
        self.volume
    }

    /// The number of steps that one update may still take.
    pub fn moves(&self) -> usize {
        self.moves
    }

    /// Whether the item must stay where it is.
    #[inline]
    pub fn is_pinned(&self, slot: Slot) -> bool {
        self.pinned.contains(slot)
    }

    /// The items that must stay where they are.
    #[doc(hidden)]
    pub fn pinned(&self) -> impl Iterator<Item = Slot> {
        self.pinned.iter()
    }

    /// Accounts for searching, in units of about one placement. Events pay the debt off before the
    /// next attempt, which bounds the mean time of an event without a clock.
    #[inline]
    pub fn spend(&mut self, work: usize) {
        *self.work = self.work.saturating_sub(work as i64);
    }

    /// Whether earlier searches have been paid for.
    #[doc(hidden)]
    #[inline]
    pub fn has_work(&self) -> bool {
        *self.work > 0
    }

    /// Whether a search for room may take long: the caller ordered it, or such searches have been rare.
    #[doc(hidden)]
    #[inline]
    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    /// Whether an evacuation may take more steps than [`moves`](Self::moves), over several updates.
    #[doc(hidden)]
    pub fn can_spread(&self) -> bool {
        self.can_spread
    }

    /// Where no item may go.
    #[doc(hidden)]
    #[inline]
    pub fn zone(&self) -> &Zone {
        self.zone
    }

    /// Whether these moves, each of an item at a price, are within the allowance.
    #[doc(hidden)]
    pub fn covers(&self, moves: impl Iterator<Item = (Slot, Volume)>) -> bool {
        let (mut total, mut count): (Volume, usize) = (0, 0);
        for (slot, price) in moves {
            if self.is_pinned(slot) {
                return false;
            }
            (total, count) = (total.saturating_add(price), count + 1);
        }
        total <= self.volume && count <= self.moves
    }
}
