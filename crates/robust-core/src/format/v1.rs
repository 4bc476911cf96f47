//! Version 1. It has been released, so no field here may be renamed, reordered, added or removed.
//!
//! Its fields `repairs` and `hints` mixed facts with the state of that release's searches. The
//! upgrade keeps the facts, and drops the rest as it would any unknown cache.
#![allow(missing_docs, reason = "the fields are the format")]

use super::numbers::{Digits, Wide};
use alloc::vec::Vec;
use core::marker::PhantomData;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// One family's parts of a state.
pub trait Family {
    /// So that one family cannot be loaded as another.
    const NAME: &'static str;
    type Setup: DeserializeOwned;
    type Item: DeserializeOwned;
    type Place: DeserializeOwned;
    type Hints: DeserializeOwned;
    /// What they become in version 2.
    type Facts;

    fn upgrade(setup: Self::Setup, items: Vec<Self::Item>, hints: Self::Hints) -> Self::Facts;
}

/// The facts of a family that began after version 1.
pub trait Later {
    /// As [`Family::NAME`].
    const NAME: &'static str;
}

/// Such a family's part in version 1, which no state can have.
pub struct Absent<Facts>(PhantomData<Facts>);

#[derive(Deserialize)]
pub enum Never {}

impl<Facts: Later> Family for Absent<Facts> {
    const NAME: &'static str = Facts::NAME;
    type Setup = Never;
    type Item = ();
    type Place = ();
    type Hints = ();
    type Facts = Facts;

    fn upgrade(never: Never, _: Vec<()>, (): ()) -> Facts {
        match never {}
    }
}

/// What follows the version and the family.
#[derive(Deserialize)]
#[serde(bound = "")]
pub(super) struct State<F: Family> {
    pub(super) setup: F::Setup,
    pub(super) settings: Settings,
    pub(super) ids: Ids,
    pub(super) items: Vec<F::Item>,
    pub(super) ledger: Ledger,
    pub(super) epoch: Epoch,
    pub(super) leaving: Vec<(u32, u32)>,
    #[expect(dead_code)]
    pub(super) repairs: Repairs<F::Place>,
    pub(super) hints: F::Hints,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Choice {
    Migration(f64),
    Epsilon(f64),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) policy: Choice,
    pub(crate) max_moves: Option<Wide>,
    pub(crate) deferred: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Table")]
pub(crate) struct Ids {
    pub(crate) generations: Vec<u32>,
    pub(crate) vacant: Vec<u32>,
    pub(crate) pinned: Vec<u32>,
    pub(crate) live: usize,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub(crate) live: Digits,
    pub(crate) arrived: Digits,
    pub(crate) departed: Digits,
    pub(crate) migrated: Digits,
    pub(crate) stepped: Digits,
    pub(crate) ordered: Digits,
    pub(crate) charged: Digits,
    pub(crate) moves: Wide,
    pub(crate) repairs: Wide,
    pub(crate) repacks: Wide,
    pub(crate) fallbacks: Wide,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Epoch {
    pub(crate) start_cost: Wide,
    pub(crate) phase_length: Digits,
    pub(crate) arrived: Digits,
    pub(crate) changed: Digits,
    pub(crate) online: bool,
    pub(crate) lapsed: bool,
}

#[derive(Deserialize)]
#[expect(dead_code)]
pub(super) struct Repairs<Place> {
    work: i64,
    level: u32,
    pause: u32,
    last_pause: u32,
    gap: Wide,
    since_repack: u32,
    exhausted: bool,
    evacuation: Option<Evacuation<Place>>,
}

#[derive(Deserialize)]
#[expect(dead_code)]
struct Evacuation<Place> {
    waiting: Vec<u32>,
    reserved: Vec<(u32, Place)>,
    new_places: u32,
    unwinding: bool,
}
