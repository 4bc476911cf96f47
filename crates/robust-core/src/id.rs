//! Handles for items.

use core::fmt;

/// A small index that names an item to its [`Problem`](crate::Problem). It is used again once the
/// item has left.
pub type Slot = u32;

/// Names one item for as long as it is live. It survives moves, and once the item is removed it is
/// never mistaken for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "(u32, u32)", into = "(u32, u32)"))]
pub struct ItemId {
    pub(crate) slot: u32,
    pub(crate) generation: u32,
}

impl ItemId {
    /// A small number that no other live item of the packer has, for indexing arrays. It is used
    /// again after the item is removed.
    pub fn index(self) -> usize {
        self.slot as usize
    }
}

impl From<(u32, u32)> for ItemId {
    fn from((slot, generation): (u32, u32)) -> Self {
        ItemId { slot, generation }
    }
}

impl From<ItemId> for (u32, u32) {
    fn from(id: ItemId) -> Self {
        (id.slot, id.generation)
    }
}

impl fmt::Display for ItemId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "item {}v{}", self.slot, self.generation)
    }
}
