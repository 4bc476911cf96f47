//! Version 1. It has been released, so no field here may be renamed, reordered, added or removed.

use super::Facts;
use alloc::vec::Vec;
use robust_core::internal::format::{v1, v2::Bins};
use robust_geometry::format::v1::{Blocks, BoxPlace, FloorHints, Item, Shape};
use robust_geometry::format::v2::Boxes;
use serde::Deserialize;

pub struct Family;

#[derive(Deserialize)]
pub struct Setup {
    shape: Shape,
    max_bins: Option<u32>,
    ids_opened: u32,
}

#[derive(Deserialize)]
pub struct Hints {
    drained: Vec<u32>,
    claimed: Vec<u32>,
    #[expect(dead_code)]
    emptying: Vec<u32>,
    floor: FloorHints,
    slots: Blocks,
}

impl v1::Family for Family {
    const NAME: &'static str = "bin";
    type Setup = Setup;
    type Item = Item;
    type Place = BoxPlace;
    type Hints = Hints;
    type Facts = Facts;

    fn upgrade(setup: Setup, items: Vec<Item>, hints: Hints) -> Facts {
        Facts {
            bins: Bins {
                stock: setup.max_bins,
                id_range: setup.ids_opened,
                drained: hints.drained,
                claimed: hints.claimed,
            },
            boxes: Boxes::upgrade(setup.shape, items, hints.floor, hints.slots),
        }
    }
}
