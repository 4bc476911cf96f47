//! Version 2, and its way to and from a running packing.

use super::v1;
use crate::{
    Block, Blocks, BoxPacking, BoxPlace, BoxSize, Cuboid, Grid, IndexedPacking, Regions, Seen,
    Shape,
};
use alloc::vec::Vec;
use robust_core::internal::format::{Context, Wide, narrow, widen};
use robust_core::internal::require;
use robust_core::{Error, Slot};
use serde::{Deserialize, Serialize};

/// A container, its boxes, and the space that the online algorithm has set aside.
#[derive(Serialize, Deserialize)]
pub struct Boxes {
    shape: v1::Shape,
    seen: v1::Seen,
    items: Vec<v1::Item>,
    blocks: v1::Blocks,
}

impl Boxes {
    /// From version 1.
    pub fn upgrade(
        shape: v1::Shape,
        items: Vec<v1::Item>,
        hints: v1::FloorHints,
        blocks: v1::Blocks,
    ) -> Self {
        Boxes {
            shape,
            seen: hints.seen,
            items,
            blocks,
        }
    }

    /// With the boxes of these slots, in order.
    pub fn of(packing: &BoxPacking<impl Regions>, slots: &[Slot], blocks: &Blocks) -> Self {
        let (shape, seen) = (packing.boxes.shape(), packing.boxes.seen());
        let item = |&slot: &Slot| {
            let BoxPlace { bin, at, size } = packing.place(slot)?;
            Some((
                v1::BoxPlace {
                    bin,
                    at: widen(&at),
                    size: widen(&size),
                },
                packing.boxes.rotation(slot),
            ))
        };
        let block = |(
            key,
            Block {
                bin,
                space,
                stacked,
            },
        ): (u64, &Block)| {
            let space = v1::Cuboid {
                lo: widen(&space.lo),
                hi: widen(&space.hi),
            };
            (
                Wide(key),
                v1::Block {
                    bin: *bin,
                    space,
                    stacked: Wide(*stacked),
                },
            )
        };
        Boxes {
            shape: v1::Shape {
                capacity: widen(&shape.capacity),
                grid: v1::Grid {
                    padding: Wide(shape.grid.padding),
                    alignment: Wide(shape.grid.alignment),
                },
                rotation: shape.rotation,
                cubes: shape.cubes,
            },
            seen: v1::Seen {
                tallest: Wide(seen.tallest),
                rotations: seen.rotations,
                density: seen.density,
            },
            items: slots.iter().filter_map(item).collect(),
            blocks: blocks.iter().map(block).collect(),
        }
    }

    /// The container and its options, unless they or a box are too large for the integer type.
    pub fn shape(&self, context: &Context) -> Result<Shape, Error> {
        let v1::Shape {
            capacity,
            grid,
            rotation,
            cubes,
        } = &self.shape;
        let ends = self
            .items
            .iter()
            .flat_map(|(place, _)| place.at.iter().zip(&place.size));
        context.check_range(ends.map(|(at, side)| at.0.saturating_add(side.0)))?;
        context.check_range(capacity.iter().map(|side| side.0))?;
        Ok(Shape {
            capacity: narrow(capacity),
            grid: Grid {
                padding: grid.padding.0,
                alignment: grid.alignment.0,
            },
            rotation: *rotation,
            cubes: *cubes,
        })
    }

    /// The boxes and their places, unchecked.
    pub fn items(&self) -> impl ExactSizeIterator<Item = (BoxSize, BoxPlace)> {
        let item = |(place, rotation): &v1::Item| {
            BoxPlace {
                bin: place.bin,
                at: narrow(&place.at),
                size: narrow(&place.size),
            }
            .with_box(*rotation)
        };
        self.items.iter().map(item)
    }

    /// Tells a packing that has the boxes what it has seen before, and returns the blocks, which
    /// are checked to be free.
    pub fn restore(&self, packing: &mut IndexedPacking<impl Regions>) -> Result<Blocks, Error> {
        let v1::Seen {
            tallest,
            rotations,
            density,
        } = self.seen;
        packing.boxes.remember(Seen {
            tallest: tallest.0,
            rotations,
            density,
        });
        let block = |(
            key,
            v1::Block {
                bin,
                space,
                stacked,
            },
        ): &(Wide, v1::Block)| {
            let space = Cuboid {
                lo: narrow(&space.lo),
                hi: narrow(&space.hi),
            };
            (
                key.0,
                Block {
                    bin: *bin,
                    space,
                    stacked: stacked.0,
                },
            )
        };
        let blocks: Blocks = self.blocks.iter().map(block).collect();
        let whole = Cuboid::at_origin(packing.boxes.whole_cells());
        require(
            blocks.iter().all(|(_, block)| whole.contains(&block.space)),
            "a slot of the online algorithm is outside the container",
        )?;
        let spaces = blocks
            .iter()
            .map(|(_, block)| (block.bin, packing.boxes.space_of_cells(&block.space)));
        require(
            packing.is_free(spaces.collect()),
            "a slot of the online algorithm is taken",
        )?;
        Ok(blocks)
    }
}
