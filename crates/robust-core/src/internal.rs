//! Parts that the packer crates share. They are not covered by the compatibility promise.

pub use crate::api::Sealed;
pub use crate::bins::{Bins, Drainable, HasBins, Kind, Placed, align_bins, fits};
pub use crate::compaction::{Board, Brief, Entry, Evicted, Meter, Proposal, Quest, number_kinds};
pub use crate::display::{Counted, Listed};
pub use crate::error::require;
pub use crate::hashing::{HashMap, HashSet, hash_words};
pub use crate::number::{checked_volume, gcd, grown, log_class, set_bits, sort};
pub use crate::problem::{Hooks, Inspect, Labour, Limit, Resized, Zone, priced_moves};
pub use crate::slot_set::SlotSet;
pub use alloc::vec::Vec;

/// The saved formats.
#[cfg(feature = "serde")]
pub mod format {
    pub use crate::format::*;
}
