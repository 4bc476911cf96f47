//! The free-space index for one coordinate type and dimension.

use super::Roof;
use super::cell::Cell;
use super::classes::{Classes, Entry, Query, Scale, misfit};
use super::rect::{Rect, padded, within};
use super::tiers::Tiering;
use crate::{Cuboid, EXACT_DIMENSIONS, Grid, ORIENTATIONS_TRIED, Rotation};
use robust_core::Scalar;
use robust_core::support::grown;

#[derive(Clone, Debug)]
pub(super) struct Index<C, const D: usize> {
    dimension: usize,
    grid: Grid,
    scale: Scale,
    tiering: Tiering,
    cells: Vec<Cell<C, D>>,
    tiers: Vec<Classes<C, D>>,
    /// Pieces waiting to be merged; empty between calls.
    loose: Vec<Rect<C, D>>,
}

impl<C: Scalar, const D: usize> Index<C, D> {
    pub(super) fn new(cell: &[u64], grid: Grid, is_tiered: bool) -> Self {
        Index {
            dimension: cell.len(),
            grid,
            scale: Scale::new(cell),
            tiering: Tiering::new(cell, is_tiered),
            cells: Vec::new(),
            tiers: Vec::new(),
            loose: Vec::new(),
        }
    }

    #[inline]
    fn tier(&self, cell: u32, rect: &Rect<C, D>) -> usize {
        self.tiering.tier(cell, rect.lo[self.dimension - 1].widen())
    }

    #[inline]
    fn list(&mut self, cell: u32, node: u32) {
        let rect = self.cells[cell as usize].nodes[node as usize].rect;
        let (sides, tier) = (rect.sides(), self.tier(cell, &rect));
        let position = grown(&mut self.tiers, tier)
            .insert(self.scale.classes(&sides), Entry { sides, cell, node });
        self.cells[cell as usize].nodes[node as usize].position = position;
    }

    #[inline]
    fn unlist(&mut self, cell: u32, node: u32) {
        let node = &self.cells[cell as usize].nodes[node as usize];
        let (tier, position) = (self.tier(cell, &node.rect), node.position);
        if let Some(shifted) =
            self.tiers[tier].remove(self.scale.classes(&node.rect.sides()), position)
        {
            self.cells[shifted.cell as usize].nodes[shifted.node as usize].position = position;
        }
    }

    /// The cell, after making the tiers reach it.
    #[inline]
    fn cell(&mut self, cell: u32) -> &mut Cell<C, D> {
        if self.cells.len() <= cell as usize {
            self.cells.resize_with(cell as usize + 1, Cell::default);
            self.retier();
        }
        &mut self.cells[cell as usize]
    }

    fn retier(&mut self) {
        let before = self.tiering;
        if self.tiering.adapt(self.cells.len()) {
            // The lists keep their memory, or later events would have to allocate it again.
            let entries: Vec<_> = self
                .tiers
                .iter()
                .flat_map(Classes::entries)
                .copied()
                .collect();
            for entry in entries.iter().rev() {
                let node = &self.cells[entry.cell as usize].nodes[entry.node as usize];
                let tier = before.tier(entry.cell, node.rect.lo[self.dimension - 1].widen());
                self.tiers[tier].remove(self.scale.classes(&entry.sides), node.position);
            }
            entries
                .iter()
                .for_each(|entry| self.list(entry.cell, entry.node));
        }
    }

    pub(super) fn tiering(&self) -> (u32, u32) {
        (self.cells.len() as u32, self.tiering.width_log())
    }

    pub(super) fn set_tiering(&mut self, cells: u32, width_log: u32) {
        self.cells.resize_with(cells as usize, Cell::default);
        self.tiering.set_width_log(width_log);
        self.retier();
    }

    #[inline]
    fn insert(&mut self, cell: u32, rect: Rect<C, D>) {
        let node = self.cell(cell).insert(rect);
        self.list(cell, node);
    }

    #[inline]
    fn remove(&mut self, cell: u32, node: u32) -> Rect<C, D> {
        self.unlist(cell, node);
        let rect = self.cells[cell as usize].nodes[node as usize].rect;
        self.cells[cell as usize].remove(node);
        rect
    }

    /// Takes the low corner of a box that is not filed. The rest is filed as it is cut: merging it
    /// would keep the hole from closing again when the item leaves.
    #[inline]
    fn take_corner(&mut self, cell: u32, hole: Rect<C, D>, sides: [C; D]) -> Cuboid {
        let taken = within(self.strides(sides), hole.sides());
        hole.around_corner(taken, |piece| self.insert(cell, piece));
        hole.corner_piece(sides).to_cuboid(self.dimension)
    }

    /// How far a box with these sides reaches, unless a wall comes first.
    #[inline]
    fn strides(&self, sides: [C; D]) -> [C; D] {
        sides.map(|side| C::narrow(self.grid.round_up(side.widen()).min(C::max_value().widen())))
    }

    #[inline]
    fn search(
        &self,
        tier: &Classes<C, D>,
        sides: [C; D],
        roof: Option<Roof>,
        misfit: f32,
    ) -> Option<(f32, Entry<C, D>, [C; D])> {
        let up = self.dimension - 1;
        let accept = |entry: &Entry<C, D>| {
            !self.cells[entry.cell as usize].hidden
                && roof.is_none_or(|roof| {
                    let bottom = || {
                        self.cells[entry.cell as usize].nodes[entry.node as usize]
                            .rect
                            .lo[up]
                    };
                    entry.cell < roof.cell
                        || entry.cell == roof.cell && (bottom() + sides[up]).widen() <= roof.height
                })
        };
        let mut query = Query {
            sides,
            strides: self.strides(sides),
            scale: self.scale,
            accept,
            misfit,
            best: None,
        };
        tier.search(&mut query);
        query.best.map(|entry| (query.misfit, entry, sides))
    }

    /// The orientations to try, each of which the coordinate type can hold.
    fn turns(sides: &[u64], rotation: Rotation) -> impl Iterator<Item = [C; D]> {
        let turns = rotation.orientations(sides).take(ORIENTATIONS_TRIED);
        turns
            .filter(|sides| sides.iter().all(|&side| side <= C::max_value().widen()))
            .map(|sides| padded(&sides, 1))
    }

    #[inline]
    pub(super) fn take(
        &mut self,
        sides: &[u64],
        rotation: Rotation,
        roof: Option<Roof>,
    ) -> Option<(u32, Cuboid)> {
        let (_, hole, sides) =
            self.tiers
                .iter()
                .filter(|tier| !tier.is_empty())
                .find_map(|tier| {
                    if rotation == Rotation::Fixed {
                        return self.search(tier, padded(sides, 1), roof, f32::INFINITY);
                    }
                    Self::turns(sides, rotation).fold(None, |best, sides| {
                        let to_beat = best.map_or(f32::INFINITY, |(misfit, _, _)| misfit);
                        self.search(tier, sides, roof, to_beat).or(best)
                    })
                })?;
        let rect = self.remove(hole.cell, hole.node);
        Some((hole.cell, self.take_corner(hole.cell, rect, sides)))
    }

    pub(super) fn open(
        &mut self,
        cell: u32,
        room: &[u64],
        sides: &[u64],
        rotation: Rotation,
    ) -> Cuboid {
        let whole = Rect::<C, D>::of(&Cuboid::at_origin(room));
        let fitting = Self::turns(sides, rotation)
            .filter(|sides| (0..D).all(|axis| sides[axis] <= whole.hi[axis]));
        let misfit = |&sides: &[C; D]| misfit(&whole.hi, &within(self.strides(sides), whole.hi));
        let best = fitting.min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        self.take_corner(cell, whole, best.unwrap_or(padded(sides, 1)))
    }

    #[inline]
    pub(super) fn release(&mut self, cell: u32, freed: &Cuboid) {
        let mut rect = Rect::of(freed);
        loop {
            while let Some(merge) = self.cell(cell).best_merge(&rect) {
                self.remove(cell, merge.node);
                self.loose.extend(merge.rest);
                rect = merge.joint;
            }
            self.insert(cell, rect);
            let Some(next) = self.loose.pop() else { return };
            rect = next;
        }
    }

    pub(super) fn restore(&mut self, cell: u32, free: &Cuboid) {
        self.insert(cell, Rect::of(free));
    }

    pub(super) fn carve(&mut self, cell: u32, taken: &Cuboid) {
        let rect = Rect::of(taken);
        let touched = self.cell(cell).sorted(|free| free.overlaps(&rect));
        let removed: Vec<_> = touched
            .into_iter()
            .map(|node| self.remove(cell, node))
            .collect();
        for free in removed {
            let least_bulk = if D > EXACT_DIMENSIONS {
                taken.bulk() / 2.0
            } else {
                0.0
            };
            let pieces = free.to_cuboid(self.dimension).without(taken);
            pieces
                .filter(|piece| piece.bulk() >= least_bulk)
                .for_each(|piece| self.release(cell, &piece));
        }
    }

    pub(super) fn set_hidden(&mut self, cell: u32, hidden: bool) {
        self.cell(cell).hidden = hidden;
    }

    pub(super) fn clear(&mut self, cell: u32) {
        for node in self.cell(cell).sorted(|_| true) {
            self.unlist(cell, node);
        }
        self.cells[cell as usize] = Cell::default();
        while self
            .cells
            .pop_if(|last| last.len() == 0 && !last.hidden)
            .is_some()
        {}
        self.retier();
    }

    pub(super) fn count(&self, cell: u32) -> usize {
        self.cells.get(cell as usize).map_or(0, Cell::len)
    }

    pub(super) fn boxes(&self, cell: u32) -> Vec<Cuboid> {
        let Some(cell) = self.cells.get(cell as usize) else {
            return Vec::new();
        };
        cell.sorted(|_| true)
            .into_iter()
            .map(|node| cell.nodes[node as usize].rect.to_cuboid(self.dimension))
            .collect()
    }

    pub(super) fn all_boxes(&self) -> Vec<(u32, Cuboid)> {
        let rect =
            |entry: &Entry<C, D>| self.cells[entry.cell as usize].nodes[entry.node as usize].rect;
        let entries = self.tiers.iter().flat_map(Classes::entries);
        entries
            .map(|entry| (entry.cell, rect(entry).to_cuboid(self.dimension)))
            .collect()
    }
}
