//! Version 1. It has been released, so no field here may be renamed, reordered, added or removed.

use super::Facts;
use alloc::vec::Vec;
use robust_core::internal::format::{Wide, v1};
use robust_geometry::format::v1::{Blocks, BoxPlace, FloorHints, Item, Shape};
use robust_geometry::format::v2::Boxes;
use serde::Deserialize;

pub struct Family;

#[derive(Deserialize)]
pub struct Setup {
    shape: Shape,
    max_height: Option<Wide>,
    #[expect(dead_code)]
    type_height: Wide,
}

#[derive(Deserialize)]
#[expect(dead_code)]
pub struct Hints {
    page_height: Wide,
    indexed_pages: u32,
    fence: Option<Wide>,
    lowering_to: Option<Wide>,
    floor: FloorHints,
    frontier: Wide,
    slots: Blocks,
}

impl v1::Family for Family {
    const NAME: &'static str = "strip";
    type Setup = Setup;
    type Item = Item;
    type Place = BoxPlace;
    type Hints = Hints;
    type Facts = Facts;

    fn upgrade(setup: Setup, items: Vec<Item>, hints: Hints) -> Facts {
        Facts {
            max_height: setup.max_height,
            boxes: Boxes::upgrade(setup.shape, items, hints.floor, hints.slots),
            claimed: hints.fence.map(|fence| (fence, hints.frontier)),
        }
    }
}
