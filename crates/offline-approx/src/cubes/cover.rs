//! Decides whether cubes fit by covering a grid in order: the first free cell is either the corner
//! of a cube or wasted, and no more can be wasted than the cubes leave over.

use super::arrange::Verdict;
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use robust_geometry::Sides;

/// The largest grid worth covering.
const MAX_CELLS: usize = 1 << 12;

/// A step of the search costs about this much, and this much more for each cell of a cube.
const STEP_WORK: usize = 60;
const CELL_WORK: usize = 4;

pub(super) struct Cover<'a> {
    /// Decreasing.
    sides: &'a [u64],
    /// The grid's lines on every axis: all sums of sides.
    lines: &'a [u64],
    axes: usize,
    /// Cells are numbered with axis 0 varying fastest.
    taken: Vec<bool>,
    corners: Vec<Option<Sides>>,
}

impl<'a> Cover<'a> {
    /// `None` if the grid is too large.
    pub(super) fn new(sides: &'a [u64], lines: &'a [u64], axes: usize) -> Option<Self> {
        let cells = (lines.len() - 1)
            .checked_pow(axes as u32)
            .filter(|&cells| cells <= MAX_CELLS)?;
        Some(Cover {
            sides,
            lines,
            axes,
            taken: vec![false; cells],
            corners: vec![None; sides.len()],
        })
    }

    pub(super) fn decide(mut self, budget: &mut Budget) -> Verdict {
        let room = self.cube_volume(self.lines[self.lines.len() - 1]);
        let needed: u128 = self.sides.iter().map(|&side| self.cube_volume(side)).sum();
        if needed <= room && self.cover(0, room - needed, self.sides.len(), budget) {
            Verdict::Fits(self.corners.into_iter().flatten().collect())
        } else if budget.is_spent() {
            Verdict::Unknown
        } else {
            Verdict::Never
        }
    }

    fn cube_volume(&self, side: u64) -> u128 {
        u128::from(side).pow(self.axes as u32)
    }

    /// The index of a cell's lower line on each axis.
    fn indices(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let width = self.lines.len() - 1;
        (0..self.axes as u32).map(move |axis| cell / width.pow(axis) % width)
    }

    /// Places the `left` remaining cubes with their corners from `first` on.
    fn cover(&mut self, first: usize, mut spare: u128, left: usize, budget: &mut Budget) -> bool {
        if left == 0 {
            return true;
        }
        for cell in first..self.taken.len() {
            if self.taken[cell] {
                continue;
            }
            for cube in 0..self.sides.len() {
                let twin_waits = cube > 0
                    && self.sides[cube - 1] == self.sides[cube]
                    && self.corners[cube - 1].is_none();
                if self.corners[cube].is_some() || twin_waits {
                    continue;
                }
                let cells = self.free_cells(cell, self.sides[cube]).unwrap_or_default();
                if !budget.spend(STEP_WORK + CELL_WORK * cells.len()) {
                    return false;
                }
                if !cells.is_empty() {
                    self.corners[cube] =
                        Some(self.indices(cell).map(|index| self.lines[index]).collect());
                    cells.iter().for_each(|&cell| self.taken[cell] = true);
                    if self.cover(cell + 1, spare, left - 1, budget) {
                        return true;
                    }
                    cells.iter().for_each(|&cell| self.taken[cell] = false);
                    self.corners[cube] = None;
                }
            }
            let extent = |index: usize| u128::from(self.lines[index + 1] - self.lines[index]);
            match spare.checked_sub(self.indices(cell).map(extent).product()) {
                Some(less) => spare = less,
                None => break,
            }
        }
        false
    }

    /// The cells of a cube with its corner in `cell`, if it ends on grid lines and they are all free.
    fn free_cells(&self, cell: usize, side: u64) -> Option<Vec<usize>> {
        let (mut cells, mut stride) = (vec![cell], 1);
        for index in self.indices(cell) {
            let end = self
                .lines
                .binary_search(&self.lines[index].checked_add(side)?)
                .ok()?;
            let face = cells.len();
            for step in 1..end - index {
                for position in 0..face {
                    let next = cells[position] + step * stride;
                    cells.push((!self.taken[next]).then_some(next)?);
                }
            }
            stride *= self.lines.len() - 1;
        }
        Some(cells)
    }
}
