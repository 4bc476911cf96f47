//! The search behind `compact`: the lowest cost within a limit on moves, and then the least moved.
//!
//! It gives up one bin after another, or lowers a strip's ceiling. Items that lose their place go to the
//! cheapest other one, pushing out whatever is in the way, until all have a place again. The same walk then
//! undoes and redoes parts of the plan to shorten it. What a place is, only the [`Board`] knows.

mod board;
mod bound;
mod descent;
mod exact;
mod layout;
mod options;
mod order;
mod regroup;
mod search;
mod vary;
mod walk;

pub use board::{Board, Entry, Evicted, Quest, number_kinds};
pub use options::{Brief, Compacted, Compaction, Meter, Progress, Proposal};

pub(crate) use bound::least_cost_within;
pub(crate) use exact::{Exact, Unfinished};
pub(crate) use layout::{Goods, Measure};

pub(crate) use order::Candidate;
pub(crate) use search::{Helpers, Request, Search};
