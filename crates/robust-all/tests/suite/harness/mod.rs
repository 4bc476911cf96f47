//! One way to drive every packer, and a naive validator that shares no code with them.

mod account;
mod checked;
mod model;
pub(crate) mod random;
mod setup;
mod shorthand;
mod subject;

pub(crate) use checked::{Checked, Reached};
pub(crate) use model::Model;
pub(crate) use robust_all::Family;
pub(crate) use setup::{Integer, Policy, Setup};
pub(crate) use subject::{Call, Item, Spot, Subject};
