//! What an atlas hands out: ids, rectangles and batches of moves.

use crate::problem::SLOT_BITS;
use alloc::vec::Vec;
use core::fmt;
use robust_core::{ItemId, Slot};

/// Names one rectangle of an [`Atlas`](super::Atlas) for as long as it is allocated. It survives moves and
/// growth, and converts to and from a `u32`.
///
/// The id has 22 bits of [`index`](Self::index), and 10 that count how often that index has been used. So a
/// stale id is refused until its index has been used 1,024 more times. After that, it is mistaken for a live one
/// during one use in 1,024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub struct AllocId(u32);

impl AllocId {
    /// A small number that no other live rectangle has, for indexing arrays. It is used again.
    #[inline]
    pub fn index(self) -> usize {
        self.slot() as usize
    }

    #[inline]
    pub(crate) fn slot(self) -> Slot {
        self.0 & ((1 << SLOT_BITS) - 1)
    }

    /// The generations of live items are odd.
    #[inline]
    pub(crate) fn of(id: ItemId) -> Self {
        let (slot, generation) = id.into();
        AllocId(generation >> 1 << SLOT_BITS | slot)
    }

    /// The first item that could have had this id.
    pub(crate) fn earliest(self) -> ItemId {
        (self.slot(), self.0 >> SLOT_BITS << 1 | 1).into()
    }
}

impl From<u32> for AllocId {
    fn from(bits: u32) -> Self {
        AllocId(bits)
    }
}

impl From<AllocId> for u32 {
    fn from(id: AllocId) -> Self {
        id.0
    }
}

impl fmt::Display for AllocId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.earliest().fmt(f)
    }
}

/// A rectangle of an atlas, without its padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Allocation {
    /// Its id.
    pub id: AllocId,
    /// Its page, from 0.
    pub page: u32,
    /// The x and y of its first texel.
    pub at: [u32; 2],
    /// Its width and height, as they were asked for.
    pub size: [u32; 2],
}

/// A free piece of a page, given as the largest rectangle that it could hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FreeRect {
    /// Its page.
    pub page: u32,
    /// The x and y of its first texel.
    pub at: [u32; 2],
    /// Its width and height.
    pub size: [u32; 2],
}

/// One rectangle going to another place. Both sides have the same id and size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Move {
    /// Where its texels are.
    pub from: Allocation,
    /// Where they go.
    pub to: Allocation,
}

/// Moves that happen at once: copy every source to a staging buffer, and then from there to its target.
///
/// A target may overlap any source. No rectangle is in the batch twice. The batch is a slice of [`Move`]s.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
#[must_use = "the atlas has booked these moves, so they must be carried out"]
pub struct Moves(pub(crate) Vec<Move>);

impl Moves {
    /// The texels that move, which is what the staging buffer must hold.
    pub fn area(&self) -> u64 {
        self.iter()
            .map(|step| u64::from(step.to.size[0]) * u64::from(step.to.size[1]))
            .fold(0, u64::saturating_add)
    }
}

impl core::ops::Deref for Moves {
    type Target = [Move];

    #[inline]
    fn deref(&self) -> &[Move] {
        &self.0
    }
}

impl IntoIterator for Moves {
    type Item = Move;
    type IntoIter = alloc::vec::IntoIter<Move>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Moves {
    type Item = &'a Move;
    type IntoIter = core::slice::Iter<'a, Move>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
