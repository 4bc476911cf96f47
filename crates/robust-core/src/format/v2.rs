//! Version 2: facts, which every later release reads, and a cache, which only makes a loaded packer
//! take the very same steps. Parts that have not changed are those of version 1.

use super::numbers::Wide;
use super::v1::{self, Epoch, Ids, Ledger, Settings};
use alloc::{string::String, vec::Vec};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct State<Facts> {
    pub(crate) settings: Settings,
    pub(crate) ids: Ids,
    pub(crate) packing: Facts,
    pub(crate) ledger: Ledger,
    pub(crate) epoch: Epoch,
    /// The items that are still to leave a drained bin.
    pub(crate) leaving: Vec<(u32, u32)>,
    pub(crate) cache: Option<Cache>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Cache {
    /// What the lists mean. A release that does not know the tag drops them.
    pub(crate) tag: String,
    pub(crate) pacing: Vec<Wide>,
    pub(crate) evacuation: Option<Vec<Wide>>,
    pub(crate) index: Vec<Wide>,
}

/// The table of bins, apart from their capacity and their items.
#[derive(Serialize, Deserialize)]
pub struct Bins {
    /// The limit on their number.
    pub stock: Option<u32>,
    /// One more than the highest id that has been open.
    pub id_range: u32,
    /// Those that are out of use.
    pub drained: Vec<u32>,
    /// Those of the online algorithm's.
    pub claimed: Vec<u32>,
}

impl Bins {
    /// The table as it is saved, with its claims in this order.
    pub fn of(bins: &crate::bins::Bins, claimed: impl Iterator<Item = u32>) -> Self {
        Bins {
            stock: bins.kind(0).stock,
            id_range: bins.id_range(),
            drained: bins.drained().iter().copied().collect(),
            claimed: claimed.collect(),
        }
    }
}

impl<F: v1::Family> From<v1::State<F>> for State<F::Facts> {
    fn from(old: v1::State<F>) -> Self {
        State {
            settings: old.settings,
            ids: old.ids,
            packing: F::upgrade(old.setup, old.items, old.hints),
            ledger: old.ledger,
            epoch: old.epoch,
            leaving: old.leaving,
            cache: None,
        }
    }
}
