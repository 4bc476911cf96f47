//! The two algorithms that the bound on pages rests on. Both proofs are that of nested slabs, so the
//! atlas needs no linear program.

use crate::classes::{Classes, Tiers};
use crate::frame::{Frame, Pair};
use crate::packing::{AtlasProblem, Spot, rank, take};
use crate::tree::{Forest, NONE};
use alloc::vec::Vec;
use robust_core::internal::{Labour, sort};
use robust_core::{Bound, FlexibleOnline, Offline, Plan, Slot};
use robust_geometry::{Block, Blocks, Cuboid, allotted, nested_slab};

/// Nested slabs, with their free blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slabs(pub(crate) Blocks);

impl Slabs {
    /// `open` gives the number of a fresh page.
    fn allot(&mut self, frame: &Frame, size: Pair, mut open: impl FnMut() -> u32) -> Option<Spot> {
        let (sides, room) = (frame.cells(size), frame.whole_cells());
        let open = &mut || Some(Block::new(open(), Cuboid::at_origin(&room)));
        let block = allotted(&sides, || nested_slab(&mut self.0, 0, &sides, &room, open))?;
        let at = [0, 1]
            .map(|axis| (block.space.lo[axis] * u64::from(frame.layout.alignment[axis])) as u16);
        Some(Spot {
            page: block.bin,
            at,
            leaf: NONE,
        })
    }
}

/// The budget counts boxes and the slabs count cells, so β grows by the most that their shares differ.
#[inline]
fn slab_bound(atlas: &AtlasProblem) -> Bound {
    const PLAIN: Bound = Bound::new(4.0, 3.0);
    if atlas.frame.is_plain {
        return PLAIN;
    }
    let (layout, cells) = (atlas.frame.layout, atlas.frame.whole_cells());
    let excess = |axis: usize| {
        f64::from(layout.size[axis]) / (cells[axis] * u64::from(layout.alignment[axis])) as f64
    };
    Bound::new(
        PLAIN.ratio * (atlas.density * excess(0) * excess(1)).max(1.0),
        PLAIN.additive,
    )
}

impl FlexibleOnline<AtlasProblem> for Slabs {
    #[inline]
    fn bound(&self, atlas: &AtlasProblem) -> Bound {
        slab_bound(atlas)
    }

    fn restart(&mut self, _atlas: &AtlasProblem) {
        *self = Slabs::default();
    }

    /// This is only asked where the pages have no limit.
    fn place(&mut self, atlas: &mut AtlasProblem, slot: Slot) -> Option<Spot> {
        let (frame, item) = (atlas.frame, atlas.item(slot));
        if item.is_empty() {
            return Some(Spot::NOWHERE);
        }
        atlas.max_pages.is_none().then_some(())?;
        self.allot(&frame, item.size, || {
            let page = atlas.spare_page();
            atlas.pages[page as usize].is_claimed = true;
            page
        })
    }
}

/// The tallest box first, into fresh trees; or nested slabs, if they do better.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sorted;

/// The cost and the places, if `place` is given each box in turn with the count of pages opened.
fn pack_in_order(
    atlas: &AtlasProblem,
    slots: &[Slot],
    place: &mut dyn FnMut(Pair, &mut u32) -> Option<Spot>,
) -> Option<(u64, Plan<Spot>)> {
    let boxes = slots.iter().filter(|&&slot| !atlas.item(slot).is_empty());
    let mut keys: Vec<u64> = boxes
        .map(|&slot| u64::from(rank(atlas.item(slot).size)) << 32 | u64::from(slot))
        .collect();
    sort(&mut keys);
    let mut pages = 0;
    let places = keys.iter().map(|&key| {
        Some((
            key as Slot,
            place(atlas.item(key as Slot).size, &mut pages)?,
        ))
    });
    let places = places.collect::<Option<_>>()?;
    Some((pages.into(), places))
}

fn next(pages: &mut u32) -> u32 {
    core::mem::replace(pages, *pages + 1)
}

impl Offline<AtlasProblem> for Sorted {
    #[inline]
    fn bound(&self, atlas: &AtlasProblem) -> Bound {
        slab_bound(atlas)
    }

    fn pack(&self, atlas: &AtlasProblem, slots: &[Slot]) -> Option<(u64, Plan<Spot>)> {
        let mut slabs = Slabs::default();
        let proved = pack_in_order(atlas, slots, &mut |size, pages| {
            slabs.allot(&atlas.frame, size, || next(pages))
        })?;
        Some(
            self.search(atlas, slots, Labour::of(0))
                .filter(|dense| dense.0 <= proved.0)
                .unwrap_or(proved),
        )
    }

    fn search(
        &self,
        atlas: &AtlasProblem,
        slots: &[Slot],
        _labour: Labour,
    ) -> Option<(u64, Plan<Spot>)> {
        let (frame, mut forest) = (
            &atlas.frame,
            Forest::new(Classes::new(Tiers::One, atlas.frame.room), false),
        );
        pack_in_order(atlas, slots, &mut |size, pages| {
            let hole = forest
                .find(frame.padded(size))
                .unwrap_or_else(|| forest.plant(next(pages), frame.room));
            Some(take(&mut forest, frame, hole, size))
        })
    }
}
