//! Version 1. It has been released, so no field here may be renamed, reordered, added or removed.

use super::Facts;
use alloc::vec::Vec;
use robust_core::internal::format::{Wide, v1, v2::Bins};
use serde::Deserialize;

pub struct Family;

#[derive(Deserialize)]
pub struct Setup {
    capacity: Vec<Wide>,
    max_bins: Option<u32>,
    ids_opened: u32,
}

#[derive(Deserialize)]
#[expect(dead_code)]
pub struct Hints {
    drained: Vec<u32>,
    emptying: Option<u32>,
    filed: Vec<u32>,
    resting: Vec<u32>,
    claimed: Vec<(u32, Vec<Wide>)>,
}

impl v1::Family for Family {
    const NAME: &'static str = "vector";
    type Setup = Setup;
    type Item = (u32, Vec<Wide>);
    type Place = u32;
    type Hints = Hints;
    type Facts = Facts;

    fn upgrade(setup: Setup, items: Vec<Self::Item>, hints: Hints) -> Facts {
        let (claimed, claimed_rooms) = hints.claimed.into_iter().unzip();
        Facts {
            capacity: setup.capacity,
            bins: Bins {
                stock: setup.max_bins,
                id_range: setup.ids_opened,
                drained: hints.drained,
                claimed,
            },
            items,
            claimed_rooms,
        }
    }
}
