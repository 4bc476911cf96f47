//! What a saved packer looks like. These types are the file format and nothing else, so the types
//! that a running packer uses can change freely.
//!
//! A state has a version, the name of its family, and then whatever that version says. Version 1 is
//! only read, and is upgraded to version 2.

mod cache;
mod envelope;
mod numbers;
pub mod v1;
pub mod v2;

pub use cache::{Cached, Reader, Writer};
pub(crate) use envelope::{read, write};
pub use numbers::{Digits, Wide, narrow, widen};

use crate::problem::Inspect;
use crate::{Error, FlexibleOnline, Plan, Settings, Slot};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A problem that can be saved, with its online algorithm.
pub trait Persistent: Inspect<Place: Cached> {
    /// The online algorithm.
    type Online: FlexibleOnline<Self>;
    /// The family's part of version 2: the container, the items and the online algorithm's claims.
    type Facts: Serialize + DeserializeOwned;
    /// The family's parts of version 1.
    type V1: v1::Family<Facts = Self::Facts>;

    /// Whether several places that raise the cost can be reserved at a time.
    const RESERVES_NEW_PLACES: bool = true;

    /// The facts, with the items of these slots in order.
    fn facts(&self, online: &Self::Online, slots: &[Slot]) -> Self::Facts;

    /// Checks the facts, and makes a problem of them whose indexes are built from nothing.
    fn from_facts(facts: Self::Facts, context: &Context) -> Result<(Self, Self::Online), Error>;

    /// Whatever the indexes depend on that is not among the facts. A cache is dropped if it differs.
    fn cache_key(&self) -> u64 {
        0
    }

    /// Writes what else decides future steps: the contents and order of the indexes.
    fn write_index(&self, cache: &mut Writer);

    /// Checks that against the facts, and installs it. `reserved` are the places that an unfinished
    /// evacuation holds, for distinct live items.
    fn read_index(
        &mut self,
        online: &Self::Online,
        cache: &mut Reader,
        reserved: &Plan<Self::Place>,
        context: &Context,
    ) -> Result<(), Error>;
}

/// What the rest of a state says, for the family that checks its own part.
#[derive(Debug)]
pub struct Context<'a> {
    /// The policy.
    pub settings: &'a Settings,
    /// The slot of each item, in order.
    pub slots: &'a [Slot],
    /// The most items that were ever live at once.
    pub most_items: usize,
    /// Whether the online algorithm is in charge.
    pub is_online: bool,
    /// The largest number of the integer type that is being loaded into.
    pub largest: u64,
}

impl Context<'_> {
    /// Refuses numbers that the integer type cannot hold.
    pub fn check_range(&self, mut numbers: impl Iterator<Item = u64>) -> Result<(), Error> {
        if numbers.all(|number| number <= self.largest) {
            Ok(())
        } else {
            Err(Error::Overflow)
        }
    }

    /// Checks the items as those of an adopted layout, and puts them into an empty problem.
    pub fn place<P: Inspect>(
        &self,
        problem: &mut P,
        items: impl ExactSizeIterator<Item = (P::Size, P::Place)>,
    ) -> Result<(), Error> {
        crate::error::require(
            items.len() == self.slots.len(),
            "the ids do not match the items",
        )?;
        let layout = problem.admit_layout(self.slots.iter().copied(), items)?;
        problem.put_all(&layout);
        Ok(())
    }
}
