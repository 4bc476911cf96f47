//! Policies, traits and the migration ledger for dynamic packing with bounded migration.

mod bound;
mod error;
mod id;
mod number;

pub use bound::Bound;
pub use error::{Clash, Error};
pub use id::ItemId;
pub use number::{MAX_VOLUME, Scalar, Volume};
