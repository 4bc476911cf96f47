//! How long a search may run.

use std::time::Instant;

/// The limits of one search. It stops at whichever comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Counted steps of very roughly a nanosecond each; `u64::MAX` leaves it to the deadline.
    pub(crate) work: u64,
    pub(crate) seed: u64,
    pub(crate) deadline: Option<Instant>,
}

impl Effort {
    /// About a second on one core.
    pub(crate) const DEFAULT_WORK: u64 = 1_000_000_000;
}
