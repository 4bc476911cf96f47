//! What the ready packers have in common. Each method is also inherent, so these traits are needed
//! only for code that works with any of them.

mod forward;

use crate::{
    AnyPlace, Compacted, Compaction, Error, Guarantee, ItemId, MoveLimit, Scalar, Stats, Update,
};
use alloc::vec::Vec;
use core::fmt::{Debug, Display};

/// Keeps the traits to the packers of this project, so that methods can be added.
pub trait Sealed {}

/// A packer of any family: boxes in bins, boxes in a strip, or vectors in bins.
///
/// The packers' own methods of the same names have the details.
pub trait DynamicPacker: Clone + Debug + Display + Send + Sync + Sealed {
    /// The integer type of sizes.
    type Scalar: Scalar;
    /// Where an item lies.
    type Place: Clone + Debug + Display + Eq + Send + Sync + Into<AnyPlace<Self::Scalar>>;

    /// Adds an item. One of the update's steps places it.
    fn insert(&mut self, size: &[Self::Scalar]) -> Result<(ItemId, Update<Self::Place>), Error>;
    /// Removes an item.
    fn remove(&mut self, id: ItemId) -> Result<Update<Self::Place>, Error>;
    /// Gives a live item another size. It keeps its id, and stays in place if it can.
    fn resize(&mut self, id: ItemId, size: &[Self::Scalar]) -> Result<Update<Self::Place>, Error>;
    /// Removes every item.
    fn clear(&mut self);
    /// Whether an item of this size has a place that does not raise the cost, with nothing moved.
    fn fits(&self, size: &[Self::Scalar]) -> bool;

    /// Where the item lies, or `None` if it is not live.
    fn get(&self, id: ItemId) -> Option<Self::Place>;
    /// A vector's demands or a box's sides as placed, or `None` if the item is not live.
    fn size(&self, id: ItemId) -> Option<Vec<Self::Scalar>>;
    /// The live items and their places.
    fn items(&self) -> impl Iterator<Item = (ItemId, Self::Place)>;
    /// The number of live items.
    fn len(&self) -> usize;
    /// Whether there are no live items.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }
    /// A bin's sides or resources, or the strip's base.
    fn capacity(&self) -> Vec<Self::Scalar>;

    /// Keeps the item where it is.
    fn pin(&mut self, id: ItemId) -> Result<(), Error>;
    /// Lets the item move again.
    fn unpin(&mut self, id: ItemId) -> Result<(), Error>;
    /// Whether the item is live and pinned.
    fn is_pinned(&self, id: ItemId) -> bool;

    /// Spends saved credit now.
    fn maintain(&mut self) -> Update<Self::Place>;
    /// Lowers the cost within `limit`, outside the budget.
    fn compact(&mut self, limit: MoveLimit) -> Result<Update<Self::Place>, Error>;
    /// The same, with a say in the search, and with a lower bound.
    fn compact_with(&mut self, options: Compaction) -> Result<Compacted<Self::Place>, Error>;
    /// What [`compact`](Self::compact) would return, with nothing changed.
    fn preview_compact(&self, limit: MoveLimit) -> Result<Update<Self::Place>, Error>;

    /// What has been measured.
    fn stats(&self) -> Stats;
    /// What is proved.
    fn guarantee(&self) -> Guarantee;
    /// Checks every index and total against a plain recomputation.
    fn validate(&self) -> Result<(), Error>;
}

/// A packer that has bins.
pub trait BinnedPacker: DynamicPacker {
    /// The bins that hold an item, in order.
    fn bins(&self) -> impl Iterator<Item = u32>;
    /// The items in a bin.
    fn bin_items(&self, bin: u32) -> impl Iterator<Item = ItemId>;
    /// The share of a bin that its items take, from 0 to 1.
    fn load(&self, bin: u32) -> f64;
    /// Empties a bin and keeps it out of use.
    fn drain(&mut self, bin: u32) -> Result<Update<Self::Place>, Error>;
    /// Returns a drained bin to use.
    fn reopen(&mut self, bin: u32);
    /// The bins that are out of use, in order.
    fn drained(&self) -> impl Iterator<Item = u32>;
}
