//! The free-space index.
//!
//! The free space of each *cell* (a bin, or a page of a strip) is divided into disjoint boxes. They
//! are filed by their corners, so that a freed box merges with its neighbours, and by their sizes,
//! so that a good fit is found among all cells. Both take constant time. The price is that a hole
//! which spans several boxes can go unseen; [`lowest_fit`](crate::lowest_fit) sees every one.

mod cell;
mod classes;
mod index;
mod rect;
mod tiers;

use crate::{Cuboid, Grid, MAX_DIMENSION, Rotation};
use index::Index;

/// A limit on where a box may go: in an earlier cell, or in this one with its top at most here.
#[derive(Clone, Copy, Debug)]
pub struct Roof {
    /// The last cell allowed.
    pub cell: u32,
    /// The greatest top allowed there.
    pub height: u64,
}

/// Fixed dimensions unroll the hot loops, and narrow coordinates halve their memory.
#[derive(Clone, Debug)]
enum Layout {
    Flat(Index<u32, 2>),
    WideFlat(Index<u64, 2>),
    Solid(Index<u32, 3>),
    WideSolid(Index<u64, 3>),
    Any(Index<u64, MAX_DIMENSION>),
}

macro_rules! with_index {
    ($layout:expr, $index:ident => $call:expr) => {
        match $layout {
            Layout::Flat($index) => $call,
            Layout::WideFlat($index) => $call,
            Layout::Solid($index) => $call,
            Layout::WideSolid($index) => $call,
            Layout::Any($index) => $call,
        }
    };
}

/// The free boxes of any number of equal cells, each in coordinates of its own.
#[derive(Clone, Debug)]
pub struct Space(Layout);

impl Space {
    /// No free space yet, for cells with these sides. If `tiered`, a hole in a low-numbered cell is
    /// preferred to a better fit in a much higher one, which lets the high cells run empty.
    pub fn new(cell: &[u64], grid: Grid, tiered: bool) -> Self {
        let is_narrow = cell.iter().all(|&side| u32::try_from(side).is_ok());
        Space(match (cell.len(), is_narrow) {
            (..=2, true) => Layout::Flat(Index::new(cell, grid, tiered)),
            (..=2, false) => Layout::WideFlat(Index::new(cell, grid, tiered)),
            (3, true) => Layout::Solid(Index::new(cell, grid, tiered)),
            (3, false) => Layout::WideSolid(Index::new(cell, grid, tiered)),
            _ => Layout::Any(Index::new(cell, grid, tiered)),
        })
    }

    /// Takes a well-fitting hole for a box no longer than the cell's longest side.
    pub fn take(
        &mut self,
        sides: &[u64],
        rotation: Rotation,
        roof: Option<Roof>,
    ) -> Option<(u32, Cuboid)> {
        with_index!(&mut self.0, index => index.take(sides, rotation, roof))
    }

    /// Frees all of an empty cell, up to `room`, but for a box in its corner. The box fits as given.
    pub fn open(&mut self, cell: u32, room: &[u64], sides: &[u64], rotation: Rotation) -> Cuboid {
        with_index!(&mut self.0, index => index.open(cell, room, sides, rotation))
    }

    /// Frees a box, and merges it with its neighbours.
    pub fn release(&mut self, cell: u32, freed: &Cuboid) {
        with_index!(&mut self.0, index => index.release(cell, freed));
    }

    /// Frees a box exactly as it is.
    pub(crate) fn restore(&mut self, cell: u32, free: &Cuboid) {
        with_index!(&mut self.0, index => index.restore(cell, free));
    }

    /// Takes a given box. This looks at every free box of the cell.
    pub(crate) fn carve(&mut self, cell: u32, taken: &Cuboid) {
        with_index!(&mut self.0, index => index.carve(cell, taken));
    }

    /// Keeps [`take`](Self::take) out of the cell, or lets it back in.
    pub(crate) fn set_hidden(&mut self, cell: u32, hidden: bool) {
        with_index!(&mut self.0, index => index.set_hidden(cell, hidden));
    }

    /// Forgets the cell's free space, and that it was hidden.
    pub(crate) fn clear(&mut self, cell: u32) {
        with_index!(&mut self.0, index => index.clear(cell));
    }

    /// The number of cells that the tiers are laid out for, and their width.
    pub(crate) fn tiering(&self) -> (u32, u32) {
        with_index!(&self.0, index => index.tiering())
    }

    /// Installs what [`tiering`](Self::tiering) returned, in an empty index.
    pub(crate) fn set_tiering(&mut self, (cells, width_log): (u32, u32)) {
        with_index!(&mut self.0, index => index.set_tiering(cells, width_log));
    }

    /// The number of free boxes in the cell.
    pub(crate) fn count(&self, cell: u32) -> usize {
        with_index!(&self.0, index => index.count(cell))
    }

    /// The free boxes of the cell.
    pub(crate) fn boxes(&self, cell: u32) -> Vec<Cuboid> {
        with_index!(&self.0, index => index.boxes(cell))
    }

    /// Every free box, in an order from which [`restore`](Self::restore) rebuilds an index that
    /// makes the same choices.
    pub(crate) fn all_boxes(&self) -> Vec<(u32, Cuboid)> {
        with_index!(&self.0, index => index.all_boxes())
    }
}
