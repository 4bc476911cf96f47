//! The table of bins: what a bin is, which items it holds, and which may enter it.

mod matching;
mod order;
mod table;

pub use matching::{Placed, align_bins};
pub use table::{Bins, Kind};

use crate::Problem;

/// A problem whose packing is in bins.
pub trait HasBins: Problem {
    /// The table.
    fn bins(&self) -> &Bins;

    /// Takes the bin out of use, or returns it.
    fn set_drained(&mut self, bin: u32, drained: bool);
}
