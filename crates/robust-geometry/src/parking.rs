//! Spare room, in which boxes wait for their targets to be vacated.

use crate::{BoxPlace, Boxes, Cuboid, FreeIndex, NO_CEILING, Rotation, Tiers, new_index};
use alloc::{boxed::Box, vec::Vec};
use robust_core::Slot;
use robust_core::internal::{Bins, HashMap};

/// *Lots*: unused spaces of equal sides, each given by its bin and its offset on the last axis.
pub struct Parking<'a> {
    sides: &'a [u64],
    unopened: Box<dyn Iterator<Item = (u32, u64)> + 'a>,
    /// Nothing is parked above this.
    roof: u64,
    open: Vec<(u32, u64)>,
    /// The free space of the open lots, each of which is a region. Most plans need none.
    space: Option<Box<dyn FreeIndex>>,
    parked: HashMap<Slot, (u32, Cuboid)>,
}

impl<'a> Parking<'a> {
    /// Lots with these sides, which are opened in this order.
    pub fn new(sides: &'a [u64], lots: impl Iterator<Item = (u32, u64)> + 'a, roof: u64) -> Self {
        Parking {
            sides,
            unopened: Box::new(lots),
            roof,
            open: Vec::new(),
            space: None,
            parked: HashMap::default(),
        }
    }

    /// A spare place for the box, if there is any.
    pub(crate) fn park(&mut self, slot: Slot, boxes: &Boxes, bins: &Bins) -> Option<BoxPlace> {
        let (sides, open) = (boxes.padded_sides(slot), &self.open);
        let space = self
            .space
            .get_or_insert_with(|| new_index(self.sides, boxes.grid(), Tiers::Never));
        let ceiling = |lot: u32| {
            if bins.allows(slot, open[lot as usize].0) {
                NO_CEILING
            } else {
                0
            }
        };
        let (lot, spot) = space.take(&sides, Rotation::Fixed, &ceiling).or_else(|| {
            let lot = self.open.len() as u32;
            self.open
                .push(self.unopened.find(|&(bin, _)| bins.allows(slot, bin))?);
            Some((lot, space.open(lot, self.sides, &sides, Rotation::Fixed)))
        })?;
        let (bin, offset) = self.open[lot as usize];
        let top = spot
            .top()
            .checked_add(offset)
            .filter(|&top| top <= self.roof)?;
        let place = boxes.place_of(bin, &spot.clone().between(spot.bottom() + offset, top));
        self.parked
            .insert(slot, (lot, boxes.grid().footprint(spot, self.sides)));
        Some(place)
    }

    /// Frees the spare place of the box, if it has one.
    pub(crate) fn leave(&mut self, slot: Slot) {
        if let (Some(space), Some((lot, spot))) = (&mut self.space, self.parked.remove(&slot)) {
            space.release(lot, &spot);
        }
    }
}
