//! Fleets: bins of different sizes and prices, and rules for placing items in them.
//!
//! A [`Catalog`] knows the fleet and the items, and a [`Layout`] where they lie. A [`Sketch`] tries valid steps on top of
//! that, which is all that a running packer needs. Packing a list and compacting also *squeeze*: they overload bins, and
//! then work the overload off.

#[doc(hidden)]
mod by_kind;
#[doc(hidden)]
mod catalog;
mod compact;
mod descent;
#[doc(hidden)]
mod faults;
mod holes;
#[doc(hidden)]
mod layout;
#[doc(hidden)]
mod market;
mod names;
#[doc(hidden)]
mod opening;
mod pack;
#[doc(hidden)]
mod prices;
#[doc(hidden)]
mod repair;
mod route;
#[doc(hidden)]
mod rows;
#[doc(hidden)]
mod sketch;
mod spec;
mod squeeze;
mod walk;

pub use pack::{FleetSolution, pack_fleet};
pub use spec::{BinKind, Fleet, FleetItem, Host};

/// For `packer-vector`. Not covered by the compatibility promise.
#[doc(hidden)]
pub mod parts {
    pub use super::by_kind::ByKind;
    pub use super::catalog::{Catalog, Good, UNIT, fits};
    pub use super::compact::compact;
    pub use super::faults::Fault;
    pub use super::layout::{Bin, Hold, Layout};
    pub use super::pack::repack;
    pub use super::prices::Prices;
    pub use super::repair::Force;
    pub use super::route::route;
    pub use super::rows::{Class, Rows};
    pub use super::sketch::Sketch;
    pub use super::spec::{Amounts, Row};
}
