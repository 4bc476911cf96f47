//! Boxes counted in cells, as the online algorithms and the bounds see them.

use super::{Boxes, volume};
use crate::{BoxPlace, Cuboid, Rotation, Sides, copied, per_axis};
use robust_core::{Slot, Volume};

/// A volume in cells, counted in two ways that differ only if an axis is ragged. Either way, the
/// boxes in a container have no more than the container has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cells {
    /// All that it touches.
    pub touched: Volume,
    /// The whole cells of a container; the least number of those that a box takes.
    pub whole: Volume,
}

impl Boxes {
    /// The container as the online algorithms see it: its whole cells.
    #[inline]
    pub fn whole_cells(&self) -> &[u64] {
        &self.whole_cells
    }

    /// The volume of the bin or base.
    #[inline]
    pub fn unit_cells(&self) -> Cells {
        self.unit_cells
    }

    /// How much more of the container a footprint takes than its item, at most. The budget counts
    /// items and the algorithms footprints, so β grows by this factor.
    #[inline]
    pub fn inflation(&self) -> f64 {
        if self.grid().is_plain() {
            return 1.0;
        }
        let height = if self.dimension() > self.shape.capacity.len() {
            self.grid().alignment
        } else {
            1
        };
        (self.seen.density * height as f64 * self.unit as f64 / self.unit_cells.whole as f64)
            .max(1.0)
    }

    pub(super) fn cells(&self, size: &[u64]) -> Sides {
        let padded = self.grid().padded(size);
        per_axis(size.len(), |axis| self.grid().cells(padded[axis]))
    }

    /// The box as the online algorithms see it. One that needs a cell which a wall cuts short spans
    /// its whole axis, so nothing else can lie there, and that cell is not counted.
    pub fn cell_sides(&self, slot: Slot) -> Sides {
        let mut sides = self.cells(self.entry(slot).1);
        let closed = &self.whole_cells[..self.shape.capacity.len()];
        sides
            .iter_mut()
            .zip(closed)
            .for_each(|(side, &whole)| *side = whole.min(*side));
        sides
    }

    /// The place of the box, as it is turned now, at these offsets in cells.
    pub fn place_in_cells(&self, slot: Slot, bin: u32, cells: &[u64]) -> BoxPlace {
        let at = per_axis(cells.len(), |axis| cells[axis] * self.grid().alignment);
        BoxPlace {
            bin,
            at,
            size: copied(self.entry(slot).1),
        }
    }

    /// The space that boxes may take which an online algorithm puts in these whole cells.
    pub fn space_of_cells(&self, cells: &Cuboid) -> Cuboid {
        let step = self.grid().alignment;
        let end = |axis: usize| {
            let spans_axis =
                cells.side(axis) == self.whole_cells[axis] && axis < self.shape.capacity.len();
            if spans_axis {
                self.room[axis]
            } else {
                cells.hi[axis] * step
            }
        };
        Cuboid {
            lo: per_axis(self.dimension(), |axis| cells.lo[axis] * step),
            hi: per_axis(self.dimension(), end),
        }
    }

    /// The footprint's volume.
    #[inline]
    pub fn cell_volume(&self, slot: Slot) -> Cells {
        if self.grid().is_plain() {
            let volume = self.volume(slot);
            Cells {
                touched: volume,
                whole: volume,
            }
        } else {
            self.rounded_volume(slot)
        }
    }

    #[cold]
    fn rounded_volume(&self, slot: Slot) -> Cells {
        let (padded, touched) = (self.padded_sides(slot), self.cells(self.entry(slot).1));
        let (free, walls) = (
            self.rotation(slot).free_axes(padded.len()),
            &self.room[..self.shape.capacity.len()],
        );
        let whole = |axis: usize| {
            let axes = if axis < free { 0..free } else { axis..axis + 1 };
            let mut walls = axes.filter_map(|axis| walls.get(axis));
            touched[axis] - u64::from(walls.any(|&wall| self.grid().overhangs(padded[axis], wall)))
        };
        Cells {
            touched: volume(&touched),
            whole: volume(&per_axis(padded.len(), whole)),
        }
    }

    /// At least the height, in cells, that the box can take in any permitted orientation.
    #[inline]
    pub fn tallest(&self, slot: Slot) -> u64 {
        let size = self.entry(slot).1;
        let heights = if self.rotation(slot) == Rotation::Any {
            size
        } else {
            &size[size.len() - 1..]
        };
        let tallest = heights.iter().copied().max().unwrap_or(0);
        self.grid()
            .cells(tallest.saturating_add(self.grid().padding))
    }
}
