//! Saving and loading an atlas: its part of format version 2, and the checks of that.

mod trees;

use crate::Atlas;
use crate::algorithms::{Slabs, Sorted};
use crate::builder::checked_limit;
use crate::frame::{Frame, Layout};
use crate::packing::{AtlasProblem, Item, Spot};
use crate::problem::Request;
use crate::rebuild::Piece;
use crate::tree::NONE;
use alloc::vec::Vec;
use robust_core::internal::format::{Cached, Context, Persistent, Reader, Wide, Writer, v1};
use robust_core::internal::{grown, require};
use robust_core::{Error, Packer, Plan, Slot};
use robust_geometry::{Block, Cuboid};
use serde::{Deserialize, Serialize};

/// Pages index arrays, so one from a file may be at most this large, and this much for each slot.
const MOST_PAGES: (usize, usize) = (1 << 21, 64);

#[derive(Serialize, Deserialize)]
pub(crate) struct Facts {
    size: [u32; 2],
    alignment: [u32; 2],
    padding: u32,
    pads_walls: bool,
    max_pages: Option<u32>,
    /// The most that any rectangle has taken, for each unit of its area.
    density: f64,
    items: Vec<Rectangle>,
    /// The online algorithm's pages, and its free blocks in them.
    claimed: Vec<u32>,
    blocks: Vec<Slab>,
}

/// Offsets count from the first place that a rectangle may have.
#[derive(Serialize, Deserialize)]
struct Rectangle {
    page: u32,
    at: [u16; 2],
    size: [u16; 2],
}

/// In cells.
#[derive(Serialize, Deserialize)]
struct Slab {
    key: Wide,
    page: u32,
    from: [u16; 2],
    to: [u16; 2],
}

impl v1::Later for Facts {
    const NAME: &'static str = "atlas";
}

/// Only an unfinished repair would be cached, and an atlas has none.
impl Cached for Spot {
    fn write(&self, _: &mut Writer) {}

    fn read(_: &mut Reader) -> Result<Self, Error> {
        Err(Error::Inconsistent("an atlas has an unfinished repair"))
    }
}

impl Slab {
    /// The space that rectangles in it may take.
    fn piece(&self, frame: &Frame) -> Option<Piece> {
        let mut piece = Piece {
            at: [0; 2],
            size: [0; 2],
            owner: 0,
        };
        for (axis, whole) in frame.whole_cells().into_iter().enumerate() {
            let (from, to, step) = (
                self.from[axis],
                self.to[axis],
                frame.layout.alignment[axis] as u16,
            );
            (from < to && u64::from(to) <= whole).then_some(())?;
            piece.at[axis] = from * step;
            piece.size[axis] = if u64::from(to - from) == whole {
                frame.room[axis]
            } else {
                (to - from) * step
            };
        }
        Some(piece)
    }

    fn block(&self) -> (u64, Block) {
        let corner = |cells: [u16; 2]| cells.map(u64::from)[..].into();
        (
            self.key.0,
            Block::new(
                self.page,
                Cuboid {
                    lo: corner(self.from),
                    hi: corner(self.to),
                },
            ),
        )
    }
}

impl AtlasProblem {
    /// Checks that the blocks are free, and in pages that are claimed.
    fn claim(&mut self, pages: &[u32], blocks: &[Slab]) -> Result<(), Error> {
        pages
            .iter()
            .for_each(|&page| grown(&mut self.pages, page as usize).is_claimed = true);
        let is_claimed = |page: u32| {
            self.pages
                .get(page as usize)
                .is_some_and(|page| page.is_claimed)
        };
        let taken = self.placed().filter(|(_, _, spot)| is_claimed(spot.page));
        let taken =
            taken.map(|(slot, size, spot)| Some((spot.page, self.piece(slot, size, spot.at))));
        let free = blocks.iter().map(|slab| {
            Some((
                slab.page,
                slab.piece(&self.frame).filter(|_| is_claimed(slab.page))?,
            ))
        });
        let pieces = taken.chain(free).collect::<Option<_>>();
        require(
            pieces.is_some_and(|pieces| self.can_part(pieces)),
            "the online algorithm has a block that is not free",
        )
    }
}

impl Persistent for AtlasProblem {
    type Online = Slabs;
    type Facts = Facts;
    type V1 = v1::Absent<Facts>;

    const RESERVES_NEW_PLACES: bool = false;

    fn facts(&self, online: &Slabs, slots: &[Slot]) -> Facts {
        let Layout {
            size,
            alignment,
            padding,
            pads_walls,
        } = self.frame.layout;
        let rectangle =
            |Item { size, spot }| spot.map(|Spot { page, at, .. }| Rectangle { page, at, size });
        let cells = |corner: &[u64]| [corner[0] as u16, corner[1] as u16];
        let slab = |(key, block): (u64, &Block)| Slab {
            key: Wide(key),
            page: block.bin,
            from: cells(&block.space.lo),
            to: cells(&block.space.hi),
        };
        Facts {
            size,
            alignment,
            padding,
            pads_walls,
            max_pages: self.max_pages,
            density: self.density,
            items: slots
                .iter()
                .filter_map(|&slot| rectangle(self.item(slot)))
                .collect(),
            claimed: (0..)
                .zip(&self.pages)
                .filter(|(_, page)| page.is_claimed)
                .map(|(number, _)| number)
                .collect(),
            blocks: online.0.iter().map(slab).collect(),
        }
    }

    fn from_facts(facts: Facts, context: &Context) -> Result<(Self, Slabs), Error> {
        let Facts {
            size,
            alignment,
            padding,
            pads_walls,
            max_pages,
            density,
            items,
            claimed,
            blocks,
        } = facts;
        require(
            context.settings.moves_in_batches(),
            "the settings are not those of an atlas",
        )?;
        let invalid = |_| Error::Inconsistent("an option of the atlas is out of range");
        let frame = Frame::new(Layout {
            size,
            alignment,
            padding,
            pads_walls,
        })
        .map_err(invalid)?;
        let mut atlas = AtlasProblem::new(
            frame,
            checked_limit(max_pages).map_err(invalid)?,
            context.settings,
        );
        let mut pages = items
            .iter()
            .map(|item| item.page)
            .chain(claimed.iter().copied());
        require(
            pages.all(|page| (page as usize) < most_pages(context)),
            "a page is out of range",
        )?;
        require(
            items
                .iter()
                .all(|item| frame.check(item.size.map(u32::from)).is_some()),
            "a rectangle is larger than a page",
        )?;
        require(
            if context.is_online {
                max_pages.is_none()
            } else {
                claimed.is_empty()
            },
            "the online algorithm has pages that it cannot have",
        )?;
        let items = items.into_iter().map(|Rectangle { page, at, size }| {
            (
                Request { size, hole: NONE },
                Spot {
                    page,
                    at,
                    leaf: NONE,
                },
            )
        });
        context.place(&mut atlas, items)?;
        atlas.items.resize(context.most_items, Item::default());
        atlas.density = atlas.density.max(density);
        atlas.claim(&claimed, &blocks)?;
        atlas.catch_up();
        Ok((atlas, Slabs(blocks.iter().map(Slab::block).collect())))
    }

    fn write_index(&self, cache: &mut Writer) {
        self.write_trees(cache);
    }

    fn read_index(
        &mut self,
        _: &Slabs,
        cache: &mut Reader,
        _: &Plan<Spot>,
        _: &Context,
    ) -> Result<(), Error> {
        self.read_trees(cache)
    }
}

fn most_pages(context: &Context) -> usize {
    MOST_PAGES
        .0
        .saturating_add(MOST_PAGES.1.saturating_mul(context.most_items))
}

/// Saves everything that decides future places, with a format version.
impl Serialize for Atlas {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.engine.save(serializer)
    }
}

/// Loads a state of this release or of any earlier one, with the same ids and places. With one of this release,
/// the atlas goes on exactly as the saved one would have. A state that is inconsistent is refused with the reason.
impl<'de> Deserialize<'de> for Atlas {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let mut engine = Packer::<AtlasProblem, Slabs, Sorted>::load::<u32, D>(source)?;
        engine.problem_mut().catch_up();
        Ok(Atlas { engine })
    }
}
