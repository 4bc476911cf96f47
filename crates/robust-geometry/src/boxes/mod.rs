//! The boxes of a packer: their sizes and offsets, and the rules they must meet.

mod cells;
mod checks;

pub use cells::Cells;

use crate::{BoxPlace, BoxSize, Cuboid, Grid, MAX_DIMENSION, Rotation, Sides, copied, per_axis};
use alloc::vec::Vec;
use robust_core::internal::{checked_volume, grown};
use robust_core::{Error, Slot, Volume};

/// The container, and the options that apply to all boxes.
#[derive(Clone, Debug, Default)]

pub struct Shape {
    /// The bin's sides, or the strip's base.
    pub capacity: Vec<u64>,
    /// Padding and alignment.
    pub grid: Grid,
    /// How a box may turn unless its insertion says otherwise.
    pub rotation: Rotation,
    /// Whether only cubes are admitted.
    pub cubes: bool,
}

/// The extremes of all boxes ever placed, on which the constants of the guarantees depend.
#[derive(Clone, Copy, Debug, Default, PartialEq)]

pub struct Seen {
    /// The greatest height, in cells, that a box can take in a permitted orientation.
    pub tallest: u64,
    /// Whether some box may turn.
    pub rotations: bool,
    /// The most cells that a footprint has had for each unit of its item's volume.
    pub density: f64,
}

/// Every admitted box, by slot.
#[derive(Clone, Debug)]
pub struct Boxes {
    shape: Shape,
    /// The padded container. A strip's last entry is the greatest height it may reach.
    room: Sides,
    /// The same without the padding.
    usable: Sides,
    /// The whole cells on each axis, or 1 where a wall cuts even the first short.
    whole_cells: Sides,
    /// For each slot, the offsets and then the sides as placed.
    coordinates: Vec<u64>,
    rotations: Vec<Rotation>,
    /// The volume of the bin or base.
    unit: Volume,
    unit_cells: Cells,
    seen: Seen,
}

/// The volume of sides that have passed `checked_volume`.
#[inline(always)]
fn volume(sides: &[u64]) -> Volume {
    match *sides {
        [width, height] => Volume::from(width) * Volume::from(height),
        _ => sides.iter().map(|&side| Volume::from(side)).product(),
    }
}

#[inline]
fn check_sides(sides: &[u64], cubes: bool) -> Result<(), Error> {
    if let Some(axis) = sides.iter().position(|&side| side == 0) {
        return Err(Error::ZeroSide { axis });
    }
    match sides.iter().position(|&side| cubes && side != sides[0]) {
        Some(axis) => Err(Error::NotACube { axis }),
        None => Ok(()),
    }
}

impl Boxes {
    /// No boxes yet. A strip has a `max_height`.
    pub fn new(shape: Shape, max_height: Option<u64>) -> Result<Self, Error> {
        let (grid, open_axes) = (shape.grid, usize::from(max_height.is_some()));
        let found = shape.capacity.len() + open_axes;
        if shape.capacity.is_empty() || found > MAX_DIMENSION {
            return Err(Error::UnsupportedDimension {
                found,
                min: open_axes + 1,
                max: MAX_DIMENSION,
            });
        }
        check_sides(&shape.capacity, shape.cubes)?;
        if grid.alignment == 0 {
            return Err(Error::ZeroSetting {
                setting: "alignment",
            });
        }
        let highest = max_height.map(|height| height.min(u64::MAX - grid.padding));
        let usable: Sides = shape.capacity.iter().copied().chain(highest).collect();
        let room = usable.iter().map(|side| side.checked_add(grid.padding));
        let room: Sides = room.collect::<Option<_>>().ok_or(Error::Overflow)?;
        let closed = shape.capacity.len();
        let whole = |axis: usize| (room[axis] / grid.alignment).max((axis < closed).into());
        let whole_cells = per_axis(found, whole);
        let unit = checked_volume(&shape.capacity)?;
        let unit_cells = Cells {
            touched: checked_volume(&per_axis(closed, |axis| grid.cells(room[axis])))?,
            whole: volume(&whole_cells[..closed]),
        };
        Ok(Boxes {
            shape,
            room,
            usable,
            whole_cells,
            coordinates: Vec::new(),
            rotations: Vec::new(),
            unit,
            unit_cells,
            seen: Seen::default(),
        })
    }

    /// The container and its options.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Padding and alignment.
    #[inline]
    pub fn grid(&self) -> Grid {
        self.shape.grid
    }

    /// The padded container. A strip's last entry is the greatest height it may reach.
    #[inline]
    pub fn room(&self) -> &[u64] {
        &self.room
    }

    /// The number of axes.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.room.len()
    }

    /// The volume of the bin or base.
    #[inline]
    pub fn unit(&self) -> Volume {
        self.unit
    }

    /// The extremes of all boxes ever placed.
    #[inline]
    pub fn seen(&self) -> Seen {
        self.seen
    }

    /// Checks a box, and returns its sides in an orientation that fits.
    #[inline]
    pub fn check_size(&self, BoxSize { sides, rotation }: BoxSize) -> Result<Sides, Error> {
        let dimension = self.dimension();
        if sides.len() != dimension {
            return Err(Error::WrongDimension {
                expected: dimension,
                found: sides.len(),
            });
        }
        check_sides(&sides, self.shape.cubes)?;
        let sides = match sides
            .iter()
            .zip(&self.usable)
            .position(|(side, usable)| side > usable)
        {
            None => sides,
            Some(axis) => rotation.fit(&sides, &self.usable).ok_or(Error::Oversize {
                axis,
                size: sides[axis],
                capacity: self.usable[axis],
            })?,
        };
        // What fits a bin has a volume in range, but a strip's height is not limited so.
        if dimension > self.shape.capacity.len() {
            checked_volume(&sides)?;
            checked_volume(&self.cells(&sides))?;
        }
        Ok(sides)
    }

    /// Checks a box and records it in an orientation that fits.
    #[inline]
    pub fn admit(&mut self, slot: Slot, size: BoxSize) -> Result<(), Error> {
        let (rotation, dimension) = (size.rotation, self.dimension());
        let sides = self.check_size(size)?;
        *grown(&mut self.rotations, slot as usize) = rotation;
        self.coordinates
            .resize(self.rotations.len() * 2 * dimension, 0);
        let size = &mut self.coordinates[(2 * slot as usize + 1) * dimension..];
        size.iter_mut()
            .zip(&sides)
            .for_each(|(entry, &side)| *entry = side);
        Ok(())
    }

    /// The box's offsets and its sides as placed.
    #[inline(always)]
    fn entry(&self, slot: Slot) -> (&[u64], &[u64]) {
        let dimension = self.dimension();
        self.coordinates[slot as usize * 2 * dimension..][..2 * dimension].split_at(dimension)
    }

    /// Records a place, and counts the box as seen.
    #[inline]
    pub(crate) fn set_place(&mut self, slot: Slot, place: &BoxPlace) {
        let dimension = self.dimension();
        let entry = &mut self.coordinates[slot as usize * 2 * dimension..][..2 * dimension];
        for axis in 0..dimension {
            (entry[axis], entry[dimension + axis]) = (place.at[axis], place.size[axis]);
        }
        self.seen.tallest = self.seen.tallest.max(self.tallest(slot));
        self.seen.rotations |= self.rotation(slot) != Rotation::Fixed;
        if !self.grid().is_plain() {
            self.seen.density = self
                .seen
                .density
                .max(self.cell_volume(slot).touched as f64 / self.volume(slot) as f64);
        }
    }

    /// Counts the extremes of an earlier run as seen.
    pub fn remember(&mut self, seen: Seen) {
        self.seen.tallest = self.seen.tallest.max(seen.tallest);
        self.seen.rotations |= seen.rotations;
        self.seen.density = self.seen.density.max(seen.density);
    }

    /// The place last recorded.
    #[inline]
    pub fn place(&self, slot: Slot, bin: u32) -> BoxPlace {
        let (at, size) = self.entry(slot);
        BoxPlace {
            bin,
            at: copied(at),
            size: copied(size),
        }
    }

    /// The top of that place, in the user's units.
    #[inline]
    pub fn top(&self, slot: Slot) -> u64 {
        let (at, size) = self.entry(slot);
        at[at.len() - 1] + size[size.len() - 1]
    }

    /// The footprint of that place.
    #[inline]
    pub fn footprint(&self, slot: Slot) -> Cuboid {
        let (at, size) = self.entry(slot);
        self.rounded(Cuboid::new(at, &self.grid().padded(size)))
    }

    /// Calls `found` for each area, by its index, and each of these placed boxes that touches it on the
    /// first two axes. The areas start at aligned offsets.
    #[inline]
    pub(crate) fn touching(
        &self,
        slots: &[Slot],
        areas: &[Cuboid],
        found: impl FnMut(usize, Slot),
    ) {
        match self.dimension() {
            1 => self.touching_on::<1>(slots, areas, found),
            _ => self.touching_on::<2>(slots, areas, found),
        }
    }

    #[inline]
    fn touching_on<const D: usize>(
        &self,
        slots: &[Slot],
        areas: &[Cuboid],
        mut found: impl FnMut(usize, Slot),
    ) {
        let first = |values: &[u64]| core::array::from_fn::<u64, D, _>(|axis| values[axis]);
        let areas: smallvec::SmallVec<[_; 4]> = areas
            .iter()
            .map(|area| (first(&area.lo), first(&area.hi)))
            .collect();
        let padding = self.grid().padding;
        for &slot in slots {
            let (at, size) = self.entry(slot);
            let (at, size) = (first(at), first(size));
            for (index, (lo, hi)) in areas.iter().enumerate() {
                let touches = |axis: usize| {
                    (at[axis] < hi[axis]) & (lo[axis] < at[axis] + size[axis] + padding)
                };
                if (0..D).fold(true, |all, axis| all & touches(axis)) {
                    found(index, slot);
                }
            }
        }
    }

    /// The footprint of any valid place.
    #[inline]
    pub fn footprint_of(&self, place: &BoxPlace) -> Cuboid {
        self.rounded(Cuboid::new(&place.at, &self.grid().padded(&place.size)))
    }

    /// The footprint of a padded box.
    #[inline]
    pub fn rounded(&self, padded: Cuboid) -> Cuboid {
        self.grid().footprint(padded, &self.room)
    }

    /// The box's sides with the padding, which is the space that it needs.
    #[inline]
    pub fn padded_sides(&self, slot: Slot) -> Sides {
        self.grid().padded(self.entry(slot).1)
    }

    /// How the box may turn.
    #[inline]
    pub fn rotation(&self, slot: Slot) -> Rotation {
        self.rotations[slot as usize]
    }

    /// The box's volume in the user's units.
    #[inline]
    pub fn volume(&self, slot: Slot) -> Volume {
        volume(self.entry(slot).1)
    }

    /// For each axis, at most the padded length that the box has on it in any permitted orientation.
    #[inline]
    pub fn least_sides(&self, slot: Slot) -> Sides {
        let mut sides = self.padded_sides(slot);
        let free = &mut sides[..self.rotation(slot).free_axes(self.dimension())];
        free.fill(free.iter().copied().min().unwrap_or(0));
        sides
    }

    /// Boxes of equal kind can take each other's places.
    pub fn kind(&self, slot: Slot) -> (Sides, Rotation) {
        let (mut sides, rotation) = (copied(self.entry(slot).1), self.rotation(slot));
        sides[..rotation.free_axes(self.dimension())].sort_unstable();
        (sides, rotation)
    }

    /// The place of a padded box.
    #[inline]
    pub fn place_of(&self, bin: u32, padded: &Cuboid) -> BoxPlace {
        let size = per_axis(padded.lo.len(), |axis| {
            padded.side(axis) - self.grid().padding
        });
        BoxPlace {
            bin,
            at: copied(&padded.lo),
            size,
        }
    }
}
