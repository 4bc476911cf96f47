//! Placed boxes, and nothing about their free space.

use crate::{BoxPlace, Boxes, Cells, Cuboid, ORIENTATIONS_TRIED, lowest_fit};
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::RangeInclusive;
use robust_core::internal::{Bins, Resized, require};
use robust_core::{Error, Plan, Slot, Volume};

/// How a container is divided into equal *regions*: its bins, or the pages of a strip. A box belongs
/// to one region, and may reach into the next.
pub trait Regions: Clone {
    /// The space of a region, in a container with this room.
    fn bounds(&self, room: &[u64], region: u32) -> Cuboid;
    /// The bin that a region lies in.
    fn bin(&self, region: u32) -> u32;
    /// The region that the box at this place belongs to.
    fn home(&self, place: &BoxPlace) -> u32;
    /// The regions that some space in `bin` touches.
    fn touched(&self, bin: u32, space: &Cuboid) -> RangeInclusive<u32>;
    /// The region whose boxes may reach into this one.
    fn before(&self, region: u32) -> Option<u32>;
    /// The part of some space within a region, from that region's own origin.
    fn local(&self, region: u32, space: Cuboid) -> Cuboid;
    /// The reverse.
    fn global(&self, region: u32, space: Cuboid) -> Cuboid;
}

/// A packing of boxes.
#[derive(Clone, Debug)]
pub struct BoxPacking<R> {
    /// The boxes.
    pub boxes: Boxes,
    /// The region of each placed box.
    pub bins: Bins,
    /// What a region is.
    pub regions: R,
    /// Of all footprints.
    cell_volume: Cells,
}

impl<R: Regions> BoxPacking<R> {
    /// No box is placed. `bins` is empty.
    pub fn new(boxes: Boxes, bins: Bins, regions: R) -> Self {
        BoxPacking {
            boxes,
            bins,
            regions,
            cell_volume: Cells::default(),
        }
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
        self.bins
            .bin_of(slot)
            .map(|region| self.regions.bin(region))
    }

    /// Where the box lies.
    #[inline]
    pub fn place(&self, slot: Slot) -> Option<BoxPlace> {
        self.bin_of(slot).map(|bin| self.boxes.place(slot, bin))
    }

    /// The space of one region.
    pub fn bounds(&self, region: u32) -> Cuboid {
        self.regions.bounds(self.boxes.room(), region)
    }

    /// The boxes that take space in these regions, in an order that depends on their places alone.
    pub fn occupants(&self, regions: RangeInclusive<u32>) -> Vec<(Cuboid, Slot)> {
        let bounds = self.bounds(*regions.start());
        let homes = self
            .regions
            .before(*regions.start())
            .into_iter()
            .chain(regions);
        let footprints = homes
            .flat_map(|home| self.bins.items(home))
            .map(|&slot| (self.boxes.footprint(slot), slot));
        let mut occupants: Vec<_> = footprints
            .filter(|(footprint, _)| footprint.top() > bounds.bottom())
            .collect();
        occupants.sort_unstable();
        occupants
    }

    /// Their footprints, for one region.
    pub fn obstacles(&self, region: u32) -> Vec<Cuboid> {
        self.occupants(region..=region)
            .into_iter()
            .map(|(footprint, _)| footprint)
            .collect()
    }

    /// Sorts boxes for packing: the largest first, and equal ones together.
    pub fn sort_for_packing(&self, slots: &mut [Slot]) {
        let key = |slot: Slot| {
            (
                (self.boxes.cell_volume(slot).touched as f32).to_bits(),
                self.boxes.tallest(slot) as u32,
            )
        };
        slots.sort_by_cached_key(|&slot| (Reverse(key(slot)), slot));
    }

    /// Where a placed box could lie with the size of `stand_in`. In place it may take any of `around`,
    /// which includes its footprint; shifted, only up to the height `shifted_top`.
    pub fn resized(
        &self,
        slot: Slot,
        stand_in: Slot,
        around: &Cuboid,
        shifted_top: u64,
    ) -> Option<Resized<BoxPlace>> {
        let (boxes, bin, own) = (&self.boxes, self.bin_of(slot)?, self.boxes.footprint(slot));
        let (sides, rotation) = (boxes.padded_sides(stand_in), boxes.rotation(stand_in));
        let in_place = |sides: &[u64]| {
            Some(Cuboid::new(&own.lo, sides)).filter(|space| *space.sides() == *sides)
        };
        if let Some(space) = rotation
            .fit(&sides, &own.sides())
            .and_then(|sides| in_place(&sides))
        {
            return Some(Resized::InPlace(boxes.place_of(bin, &space)));
        }
        let neighbours = self
            .occupants(self.regions.touched(bin, around))
            .into_iter();
        let others: Vec<Cuboid> = neighbours
            .filter(|&(_, other)| other != slot)
            .map(|(space, _)| space)
            .collect();
        let is_free = |space: &Cuboid| {
            around.contains(space) && !others.iter().any(|other| other.overlaps(space))
        };
        let mut turns = rotation.orientations(&sides).take(ORIENTATIONS_TRIED);
        if let Some(space) = turns.find_map(|sides| in_place(&sides).filter(is_free)) {
            return Some(Resized::InPlace(boxes.place_of(bin, &space)));
        }
        let lower = around
            .clone()
            .between(around.bottom(), around.top().min(shifted_top));
        let space = lowest_fit(&lower, &others, &sides, rotation, boxes.grid())?;
        Some(Resized::Shifted(boxes.place_of(bin, &space)))
    }

    /// Records a box at a free place, and returns its region.
    #[inline]
    pub(crate) fn record(&mut self, slot: Slot, place: &BoxPlace) -> u32 {
        self.boxes.set_place(slot, place);
        let (region, cells) = (self.regions.home(place), self.boxes.cell_volume(slot));
        self.bins.add(slot, region, self.boxes.volume(slot));
        self.cell_volume.touched += cells.touched;
        self.cell_volume.whole += cells.whole;
        region
    }

    /// The reverse, if the box is placed.
    #[inline]
    pub(crate) fn erase(&mut self, slot: Slot) -> Option<u32> {
        let (region, cells) = (
            self.bins.remove(slot, self.boxes.volume(slot))?,
            self.boxes.cell_volume(slot),
        );
        self.cell_volume.touched -= cells.touched;
        self.cell_volume.whole -= cells.whole;
        Some(region)
    }

    /// Compares the table and the totals with a plain recomputation from `layout`.
    pub(crate) fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.boxes.check_layout(layout)?;
        let seat = |(slot, place): &(Slot, BoxPlace)| {
            (*slot, self.regions.home(place), self.boxes.volume(*slot))
        };
        self.bins.audit(layout.iter().map(seat))?;
        let cells = layout.iter().map(|&(slot, _)| self.boxes.cell_volume(slot));
        let total = Cells {
            touched: cells.clone().map(|cells| cells.touched).sum(),
            whole: cells.map(|cells| cells.whole).sum(),
        };
        require(
            total == self.cell_volume,
            "the total volume is not that of the items",
        )
    }
}
