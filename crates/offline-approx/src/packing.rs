//! Where each item of an instance lies.

/// A place for every item of an instance, in the instance's order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Packing {
    /// Each item's bin; the bins in use are `0..cost`. Empty for a strip.
    pub(crate) bins: Vec<u32>,
    /// `dimension` offsets for each item. Empty for vectors.
    pub(crate) at: Vec<u64>,
    /// `dimension` sides for each item, as placed. Empty for vectors.
    pub(crate) sides: Vec<u64>,
    /// The number of bins, or the strip's height.
    pub(crate) cost: u64,
}
