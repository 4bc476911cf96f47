//! The boxes of a packer: their sizes and offsets, and the rules they must meet.

use crate::overlap::first_clash;
use crate::{Cuboid, Grid, MAX_DIMENSION, Rotation, Sides, copied, per_axis};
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

/// A volume in cells, counted in two ways that differ only if an axis is ragged. Either way, the
/// boxes in a container have no more than the container has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cells {
    /// All that it touches.
    pub touched: Volume,
    /// The whole cells of a container; the least number of those that a box takes.
    pub whole: Volume,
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

    /// The padded container. A strip's last entry is the greatest height it may reach.
    #[inline]
    pub fn room(&self) -> &[u64] {
        &self.room
    }

    /// The container as the online algorithms see it: its whole cells.
    #[inline]
    pub fn whole_cells(&self) -> &[u64] {
        &self.whole_cells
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
    pub fn unit_cells(&self) -> Cells {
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
        (self.seen.density * height as f64 * self.unit as f64 / self.unit_cells.whole as f64)
            .max(1.0)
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
            checked_volume(&self.cells(&sides))?;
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

    fn cells(&self, size: &[u64]) -> Sides {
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
        Ok(self.footprint_of(place))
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
