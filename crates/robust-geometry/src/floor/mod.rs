//! Boxes in cells, with the index of the free space between them: what bins and strips share.

mod hints;

pub use hints::FloorHints;

use crate::{BoxPlace, Boxes, Cells, Cuboid, Roof, Sides, Sketch, Space, gaps};
use robust_core::support::{Roster, grown};
use robust_core::{Allowance, Slot, Volume};
use std::cmp::Reverse;
use std::ops::RangeInclusive;

/// Whether the index knows a cell's free space. It is computed only when a hole is wanted, so
/// placing boxes at given places stays cheap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Survey {
    #[default]
    Unknown,
    /// Unknown, and listed in `due`.
    Due,
    /// The free boxes, the items and the reserved places are disjoint. Up to three dimensions,
    /// they fill the cell.
    Known,
}

/// A packing of boxes. Its cells are bins, or the *pages* of a strip: slices of equal height, none
/// lower than any box. A box belongs to the page of its bottom, and may reach into the next.
#[derive(Clone, Debug)]
pub struct Floor {
    /// The boxes.
    pub boxes: Boxes,
    /// The cell of each placed box.
    pub roster: Roster,
    space: Space,
    page_height: Option<u64>,
    is_tiered: bool,
    surveys: Vec<Survey>,
    due: Vec<u32>,
    /// The volume of all footprints.
    cell_volume: Cells,
}

impl Floor {
    /// An empty floor: of bins, or of pages with the given height. See [`Space::new`] for `tiered`.
    pub fn new(boxes: Boxes, page_height: Option<u64>, tiered: bool) -> Self {
        let mut cell = Sides::from_slice(boxes.room());
        if let (Some(height), Some(last)) = (page_height, cell.last_mut()) {
            *last = height;
        }
        let (roster, space) = (Roster::default(), Space::new(&cell, boxes.grid(), tiered));
        Floor {
            boxes,
            roster,
            space,
            page_height,
            is_tiered: tiered,
            surveys: Vec::new(),
            due: Vec::new(),
            cell_volume: Cells::default(),
        }
    }

    /// The same packing in pages of another height. Nothing may be reserved.
    pub fn repaged(&self, page_height: u64) -> Self {
        let mut floor = Floor::new(self.boxes.clone(), Some(page_height), self.is_tiered);
        for &slot in (0..self.roster.bin_count()).flat_map(|page| self.roster.items(page)) {
            floor.put(slot, &self.boxes.place(slot, 0));
        }
        floor
    }

    /// The least number of bins, or of layers of cells, that the footprints would fill.
    #[inline]
    pub fn volume_bound(&self) -> u64 {
        let layers =
            |volume: Volume, unit: Volume| match (u64::try_from(volume), u64::try_from(unit)) {
                (Ok(volume), Ok(unit)) => volume.div_ceil(unit),
                _ => volume.div_ceil(unit) as u64,
            };
        let (total, unit) = (self.cell_volume, self.boxes.unit_cells());
        let bound = layers(total.touched, unit.touched);
        if unit.whole == unit.touched {
            bound
        } else {
            bound.max(layers(total.whole, unit.whole))
        }
    }

    /// The bin of a placed box: 0 in a strip.
    #[inline]
    pub fn bin_of(&self, slot: Slot) -> Option<u32> {
        self.roster.bin_of(slot).map(|cell| self.bin_of_cell(cell))
    }

    #[inline]
    fn bin_of_cell(&self, cell: u32) -> u32 {
        if self.page_height.is_some() { 0 } else { cell }
    }

    /// Where the box lies.
    #[inline]
    pub fn place(&self, slot: Slot) -> Option<BoxPlace> {
        self.bin_of(slot).map(|bin| self.boxes.place(slot, bin))
    }

    /// The space of one cell.
    pub fn region(&self, cell: u32) -> Cuboid {
        let whole = Cuboid::at_origin(self.boxes.room());
        let Some(height) = self.page_height else {
            return whole;
        };
        let (bottom, roof) = (u64::from(cell).saturating_mul(height), whole.top());
        whole.between(bottom.min(roof), bottom.saturating_add(height).min(roof))
    }

    /// The cells that a footprint in `bin` touches. The first is its own.
    #[inline]
    fn cells(&self, bin: u32, footprint: &Cuboid) -> RangeInclusive<u32> {
        match self.page_height {
            None => bin..=bin,
            Some(height) => {
                (footprint.bottom() / height) as u32..=((footprint.top() - 1) / height) as u32
            }
        }
    }

    /// The part of a box within a cell, in the cell's coordinates.
    #[inline]
    fn local(&self, cell: u32, cuboid: Cuboid) -> Cuboid {
        let Some(height) = self.page_height else {
            return cuboid;
        };
        let offset = u64::from(cell) * height;
        let (bottom, top) = (
            cuboid.bottom().saturating_sub(offset),
            height.min(cuboid.top() - offset),
        );
        cuboid.between(bottom, top)
    }

    #[inline]
    fn global(&self, cell: u32, cuboid: Cuboid) -> Cuboid {
        let Some(height) = self.page_height else {
            return cuboid;
        };
        let offset = u64::from(cell) * height;
        let (bottom, top) = (cuboid.bottom() + offset, cuboid.top() + offset);
        cuboid.between(bottom, top)
    }

    #[inline]
    fn footprint(&self, place: &BoxPlace) -> Cuboid {
        self.boxes.footprint_of(place)
    }

    /// The boxes that take space in a cell, in an order that depends on their places alone.
    pub fn occupants(&self, cell: u32) -> Vec<(Cuboid, Slot)> {
        let region = self.region(cell);
        let below = cell.checked_sub(1).filter(|_| self.page_height.is_some());
        let slots = below
            .into_iter()
            .chain([cell])
            .flat_map(|cell| self.roster.items(cell));
        let footprints = slots.map(|&slot| (self.boxes.footprint(slot), slot));
        let mut occupants: Vec<_> = footprints
            .filter(|(footprint, _)| footprint.overlaps(&region))
            .collect();
        occupants.sort_unstable();
        occupants
    }

    /// Their footprints.
    pub fn obstacles(&self, cell: u32) -> Vec<Cuboid> {
        self.occupants(cell)
            .into_iter()
            .map(|(footprint, _)| footprint)
            .collect()
    }

    /// Sorts boxes for packing: the largest first, and equal ones together.
    pub fn sort_for_packing(&self, slots: &mut [Slot]) {
        let key = |&slot: &Slot| {
            (
                (self.boxes.cell_volume(slot).touched as f32).to_bits(),
                self.boxes.tallest(slot) as u32,
            )
        };
        let mut keyed: Vec<_> = slots
            .iter()
            .map(|slot| (Reverse(key(slot)), *slot))
            .collect();
        keyed.sort_unstable();
        slots
            .iter_mut()
            .zip(keyed)
            .for_each(|(slot, (_, sorted))| *slot = sorted);
    }

    /// Whether the index knows the cell's free space.
    #[inline]
    pub fn is_surveyed(&self, cell: u32) -> bool {
        self.surveys.get(cell as usize) == Some(&Survey::Known)
    }

    /// Asks for the cell's free space to be indexed, if it is not.
    #[inline]
    pub fn request_survey(&mut self, cell: u32) {
        let survey = grown(&mut self.surveys, cell as usize);
        if *survey == Survey::Unknown {
            *survey = Survey::Due;
            self.due.push(cell);
        }
    }

    /// Whether [`survey`](Self::survey) has anything to do.
    #[inline]
    pub fn has_surveys_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// Takes the cell's free space out of the index.
    #[inline]
    pub fn forget(&mut self, cell: u32) {
        if self.is_surveyed(cell) {
            self.surveys[cell as usize] = Survey::Unknown;
            self.space.clear(cell);
        }
    }

    /// Indexes those of the requested cells that are `wanted`, and drops the other requests.
    #[inline]
    pub fn survey(&mut self, wanted: impl Fn(&Floor, u32) -> bool) {
        if self.due.is_empty() {
            return;
        }
        self.due.sort_unstable();
        for cell in std::mem::take(&mut self.due) {
            self.surveys[cell as usize] = Survey::Unknown;
            if wanted(self, cell) {
                self.surveys[cell as usize] = Survey::Known;
                for gap in gaps(self.region(cell), &self.obstacles(cell)) {
                    self.space.release(cell, &self.local(cell, gap));
                }
            }
        }
    }

    /// The number of free boxes in the cell.
    pub fn pieces(&self, cell: u32) -> usize {
        self.space.count(cell)
    }

    /// Keeps [`reserve`](Self::reserve) out of a surveyed cell, or lets it back in.
    pub fn set_hidden(&mut self, cell: u32, hidden: bool) {
        if self.is_surveyed(cell) {
            self.space.set_hidden(cell, hidden);
        }
    }

    /// Reserves a hole that the index knows. In a strip, its top is at most `roof` cells high.
    #[inline]
    pub fn reserve(&mut self, slot: Slot, roof: u64) -> Option<BoxPlace> {
        let roof = self.page_height.map(|height| Roof {
            cell: (roof / height) as u32,
            height: roof % height,
        });
        let (cell, hole) = self.space.take(
            &self.boxes.padded_sides(slot),
            self.boxes.rotation(slot),
            roof,
        )?;
        self.roster.hold(cell);
        Some(
            self.boxes
                .place_of(self.bin_of_cell(cell), &self.global(cell, hole)),
        )
    }

    /// Reserves the corner of a bin that is not in use. No survey may be due.
    pub fn reserve_corner(&mut self, slot: Slot, bin: u32) -> BoxPlace {
        *grown(&mut self.surveys, bin as usize) = Survey::Known;
        let corner = self.space.open(
            bin,
            self.boxes.room(),
            &self.boxes.padded_sides(slot),
            self.boxes.rotation(slot),
        );
        self.roster.hold(bin);
        self.boxes.place_of(bin, &corner)
    }

    /// Reserves a given place, which is free.
    pub fn reserve_at(&mut self, place: &BoxPlace) {
        let footprint = self.footprint(place);
        let cells = self.cells(place.bin, &footprint);
        self.roster.hold(*cells.start());
        for cell in cells {
            self.space.carve(cell, &self.local(cell, footprint.clone()));
        }
    }

    /// Gives up a reserved place.
    pub fn cancel(&mut self, place: &BoxPlace) {
        let footprint = self.footprint(place);
        self.roster
            .unhold(*self.cells(place.bin, &footprint).start());
        self.release(place.bin, footprint);
    }

    #[inline]
    fn release(&mut self, bin: u32, footprint: Cuboid) {
        if self.page_height.is_none() {
            if self.is_surveyed(bin) {
                self.space.release(bin, &footprint);
            }
            return;
        }
        for cell in self.cells(bin, &footprint) {
            if self.is_surveyed(cell) {
                self.space
                    .release(cell, &self.local(cell, footprint.clone()));
            }
        }
    }

    /// Puts a box at the place reserved for it.
    #[inline]
    pub fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        let cell = self.record(slot, place);
        self.roster.unhold(cell);
    }

    /// Puts a box at any free place. Nothing may be reserved in the cells that it touches.
    pub fn put(&mut self, slot: Slot, place: &BoxPlace) {
        for cell in self.cells(place.bin, &self.footprint(place)) {
            self.forget(cell);
            self.request_survey(cell);
        }
        self.record(slot, place);
    }

    /// Reserves a given free place, if the index knows the cells that it touches.
    pub fn reserve_if_surveyed(&mut self, place: &BoxPlace) -> bool {
        let footprint = self.footprint(place);
        let is_surveyed = self
            .cells(place.bin, &footprint)
            .all(|cell| self.is_surveyed(cell));
        if is_surveyed {
            self.reserve_at(place);
        }
        is_surveyed
    }

    #[inline]
    fn record(&mut self, slot: Slot, place: &BoxPlace) -> u32 {
        self.boxes.set_place(slot, place);
        let cell = if self.page_height.is_some() {
            *self.cells(0, &self.footprint(place)).start()
        } else {
            place.bin
        };
        self.roster.add(slot, cell, self.boxes.volume(slot));
        let cells = self.boxes.cell_volume(slot);
        self.cell_volume.touched += cells.touched;
        self.cell_volume.whole += cells.whole;
        cell
    }

    /// Takes a placed box out, and returns its cell.
    #[inline]
    pub fn lift(&mut self, slot: Slot) -> Option<u32> {
        let cell = self.roster.remove(slot, self.boxes.volume(slot))?;
        let cells = self.boxes.cell_volume(slot);
        self.cell_volume.touched -= cells.touched;
        self.cell_volume.whole -= cells.whole;
        self.release(self.bin_of_cell(cell), self.boxes.footprint(slot));
        Some(cell)
    }

    /// A scratch copy of these runs of cells, in which room can be made. A run is one bin, or
    /// consecutive pages; runs do not overlap.
    pub fn sketch(
        &self,
        runs: impl IntoIterator<Item = RangeInclusive<u32>>,
        allowance: &Allowance,
    ) -> Sketch<'_> {
        let mut sketch = Sketch::new(&self.boxes);
        for run in runs {
            let (first, last) = (*run.start(), *run.end());
            let bounds = self
                .region(first)
                .between(self.region(first).bottom(), self.region(last).top());
            let mut occupants: Vec<_> = run.flat_map(|cell| self.occupants(cell)).collect();
            if first < last {
                // A box that reaches across an edge is listed on both sides.
                occupants.sort();
                occupants.dedup();
            }
            let known = (first == last && self.is_surveyed(first)).then(|| {
                self.space
                    .boxes(first)
                    .into_iter()
                    .map(|free| self.global(first, free))
                    .collect()
            });
            sketch.add_region(self.bin_of_cell(first), bounds, occupants, known, allowance);
        }
        sketch
    }
}
