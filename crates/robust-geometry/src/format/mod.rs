//! The parts of the saved formats that bins and strips share.

pub mod v1;
pub mod v2;
