//! The table of bins: what a bin is, which items it holds, and which may enter it.

mod matching;
mod order;
mod table;

pub use matching::{Placed, align_bins};
pub use table::{Bins, Kind};

use crate::{Error, Problem, Slot};

/// Whether the room has enough of every resource.
#[inline]
pub fn fits(size: &[u64], room: &[u64]) -> bool {
    size.iter().zip(room).all(|(size, room)| size <= room)
}

/// A problem whose packing is in bins.
pub trait HasBins: Problem {
    /// The table.
    fn bins(&self) -> &Bins;

    /// Takes the bin out of use, or returns it.
    fn set_drained(&mut self, bin: u32, drained: bool);
}

/// A problem whose bins can be emptied on request.
pub trait Drainable: Problem {
    /// The items that must leave for the bin to be empty, or the error that there can be no such bin.
    fn occupants(&self, bin: u32) -> Result<&[Slot], Error>;

    /// Takes the bin out of use, or returns it.
    fn drain(&mut self, bin: u32, is_drained: bool);
}

impl<P: HasBins> Drainable for P {
    fn occupants(&self, bin: u32) -> Result<&[Slot], Error> {
        self.bins().check(bin, 0)?;
        Ok(self.bins().items(bin))
    }

    fn drain(&mut self, bin: u32, is_drained: bool) {
        self.set_drained(bin, is_drained);
    }
}
