//! The boxes of a packer: their sizes and offsets, and the rules they must meet.

use crate::overlap::first_clash;
use crate::{Cuboid, Grid, MAX_DIMENSION, Rotation, Sides, copied};
use robust_core::support::{Placed, checked_volume, grown};
use robust_core::{Clash, Error, Plan, Slot, Volume};
use std::hash::BuildHasher;

/// A box to insert.
#[derive(Clone, Debug)]
pub struct BoxSize {
    /// Its sides.
    pub sides: Sides,
    /// How it may turn.
    pub rotation: Rotation,
}

/// Where a box lies, in the user's units.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BoxPlace {
    /// The bin; always 0 in a strip.
    pub bin: u32,
    /// The offset on each axis.
    pub at: Sides,
    /// The sides as placed.
    pub size: Sides,
}

impl BoxPlace {
    /// The end on the last axis.
    #[inline]
    pub fn top(&self) -> u64 {
        self.at[self.at.len() - 1] + self.size[self.size.len() - 1]
    }
}

impl Placed for BoxPlace {
    fn bin(&self) -> u32 {
        self.bin
    }

    fn set_bin(&mut self, bin: u32) {
        self.bin = bin;
    }

    fn spot_hash(&self) -> u64 {
        rustc_hash::FxBuildHasher.hash_one((&self.at, &self.size))
    }
}

/// The container, and the options that apply to all boxes.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
    /// The container in cells. A strip's last entry is the greatest height it may reach.
    room: Sides,
    /// The longest side that fits on each axis, in the user's units.
    usable: Sides,
    /// For each slot, the offsets and then the sides as placed.
    coordinates: Vec<u64>,
    rotations: Vec<Rotation>,
    /// The volume of the bin or base, in the user's units and in cells.
    unit: Volume,
    unit_cells: Volume,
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
        let lengths: Sides = shape.capacity.iter().copied().chain(highest).collect();
        let room = lengths
            .iter()
            .map(|&side| grid.room(side))
            .collect::<Result<Sides, _>>()?;
        let usable: Sides = room.iter().map(|&cells| grid.usable(cells)).collect();
        if let Some(axis) = usable.iter().position(|&side| side == 0) {
            return Err(Error::Oversize {
                axis,
                size: grid.alignment,
                capacity: lengths[axis],
            });
        }
        let (unit, unit_cells) = (
            checked_volume(&shape.capacity)?,
            checked_volume(&room[..shape.capacity.len()])?,
        );
        Ok(Boxes {
            shape,
            room,
            usable,
            coordinates: Vec::new(),
            rotations: Vec::new(),
            unit,
            unit_cells,
            seen: Seen::default(),
        })
    }

    /// The largest number in the capacity or in any place.
    pub fn largest_number(&self) -> u64 {
        self.shape
            .capacity
            .iter()
            .chain(&self.usable)
            .copied()
            .fold(0, u64::max)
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

    /// The container in cells. A strip's last entry is the greatest height it may reach.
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

    /// The same in cells.
    #[inline]
    pub fn unit_cells(&self) -> Volume {
        self.unit_cells
    }

    /// The extremes of all boxes ever placed.
    #[inline]
    pub fn seen(&self) -> Seen {
        self.seen
    }

    /// How much more of the container a footprint takes than its item, at most. The budget counts
    /// items and the algorithms footprints, so β grows by this factor.
    pub fn inflation(&self) -> f64 {
        let height = if self.dimension() > self.shape.capacity.len() {
            self.grid().alignment
        } else {
            1
        };
        (self.seen.density * height as f64 * self.unit as f64 / self.unit_cells as f64).max(1.0)
    }

    /// Checks a box and records it in an orientation that fits.
    #[inline]
    pub fn admit(&mut self, slot: Slot, BoxSize { sides, rotation }: BoxSize) -> Result<(), Error> {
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
            checked_volume(&self.grid().sides(&sides))?;
        }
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
                .max(self.cell_volume(slot) as f64 / self.volume(slot) as f64);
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
        self.grid().footprint(at, size)
    }

    /// The footprint's sides.
    #[inline]
    pub fn grid_sides(&self, slot: Slot) -> Sides {
        self.grid().sides(self.entry(slot).1)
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

    /// The footprint's volume.
    #[inline]
    pub fn cell_volume(&self, slot: Slot) -> Volume {
        if self.grid().is_plain() {
            self.volume(slot)
        } else {
            self.padded_volume(slot)
        }
    }

    #[cold]
    fn padded_volume(&self, slot: Slot) -> Volume {
        volume(&self.grid_sides(slot))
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
        self.grid()
            .cells(heights.iter().copied().max().unwrap_or(0))
    }

    /// For each axis, at most the cells that the box takes on it in any permitted orientation.
    #[inline]
    pub fn least_sides(&self, slot: Slot) -> Sides {
        let mut sides = self.grid_sides(slot);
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

    /// The place at which the box has this footprint, a permitted turn of its own.
    #[inline]
    pub fn place_at(&self, slot: Slot, bin: u32, footprint: &Cuboid) -> BoxPlace {
        let mut place = BoxPlace {
            bin,
            at: copied(&footprint.lo),
            size: footprint.sides(),
        };
        if !self.grid().is_plain() {
            place
                .at
                .iter_mut()
                .for_each(|offset| *offset *= self.grid().alignment);
            place.size = self.turned_like(slot, &place.size);
        }
        place
    }

    /// The box's sides in the order that gives these cells. Rounding is monotone, so ranks match.
    fn turned_like(&self, slot: Slot, cells: &[u64]) -> Sides {
        let mut size = copied(self.entry(slot).1);
        if *self.grid_sides(slot) != *cells {
            let mut axes: Vec<usize> = (0..self.rotation(slot).free_axes(cells.len())).collect();
            axes.sort_by_key(|&axis| cells[axis]);
            axes.into_iter()
                .zip(self.kind(slot).0)
                .for_each(|(axis, side)| size[axis] = side);
        }
        size
    }

    /// Checks one place from outside, and returns its footprint.
    pub fn check_place(&self, slot: Slot, place: &BoxPlace) -> Result<Cuboid, Clash> {
        let invalid = |error| Clash::Invalid(Box::new(error));
        if place.at.len() != self.dimension() {
            return Err(invalid(Error::WrongDimension {
                expected: self.dimension(),
                found: place.at.len(),
            }));
        }
        if place.size.len() != self.dimension()
            || !self.rotation(slot).permits(self.entry(slot).1, &place.size)
        {
            return Err(invalid(Error::Inconsistent(
                "a place has another shape than its item",
            )));
        }
        for (axis, (&at, &side)) in place.at.iter().zip(&place.size).enumerate() {
            if at
                .checked_add(side)
                .is_none_or(|end| end > self.usable[axis])
            {
                return Err(Clash::SticksOut { axis });
            } else if at % self.grid().alignment != 0 {
                return Err(Clash::Misaligned { axis });
            }
        }
        Ok(self.grid().footprint(&place.at, &place.size))
    }

    /// Checks that the places are within the container and disjoint.
    pub fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        let check = |(index, (slot, place)): (usize, &(Slot, BoxPlace))| {
            Ok((
                place.bin,
                self.check_place(*slot, place)
                    .map_err(|clash| clash.at(index))?,
            ))
        };
        let footprints = layout
            .iter()
            .enumerate()
            .map(check)
            .collect::<Result<Vec<_>, Error>>()?;
        match first_clash(self.dimension(), &footprints) {
            Some((index, other)) => Err(Clash::Overlaps { other }.at(index)),
            None => Ok(()),
        }
    }
}
