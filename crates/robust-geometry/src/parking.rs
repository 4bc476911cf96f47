//! Ordering the moves of boxes, with lots to park them in.

use crate::overlap::OverlapTree;
use crate::{
    BoxPacking, BoxPlace, Boxes, Cuboid, FreeIndex, NO_CEILING, Regions, Rotation, new_index,
};
use alloc::{boxed::Box, vec, vec::Vec};
use robust_core::internal::Bins;
use robust_core::{Plan, Slot, Yard, order_moves};

struct Parking<'a, Lots> {
    boxes: &'a Boxes,
    bins: &'a Bins,
    targets: &'a [(Slot, BoxPlace)],
    /// The old places that are not vacated yet.
    origins: OverlapTree,
    /// The free space of the lots, each of which is a region.
    parking: Box<dyn FreeIndex>,
    lot_sides: &'a [u64],
    /// The bin of each lot that is open, and its offset on the last axis.
    open_lots: Vec<(u32, u64)>,
    lots: Lots,
    roof: u64,
    parked: Vec<Option<(u32, Cuboid)>>,
}

impl<Lots: Iterator<Item = (u32, u64)>> Yard for Parking<'_, Lots> {
    type Place = BoxPlace;

    fn blocker(&mut self, mover: usize) -> Option<usize> {
        let target = &self.targets[mover].1;
        self.origins
            .find(target.bin, &self.boxes.footprint_of(target), |other| {
                other != mover
            })
    }

    fn park(&mut self, mover: usize) -> Option<BoxPlace> {
        let slot = self.targets[mover].0;
        let sides = self.boxes.padded_sides(slot);
        let (open_lots, bins) = (&self.open_lots, self.bins);
        let ceiling = |lot: u32| {
            if bins.allows(slot, open_lots[lot as usize].0) {
                NO_CEILING
            } else {
                0
            }
        };
        let (lot, spot) = self
            .parking
            .take(&sides, Rotation::Fixed, &ceiling)
            .or_else(|| {
                let lot = self.open_lots.len() as u32;
                self.open_lots
                    .push(self.lots.find(|&(bin, _)| self.bins.allows(slot, bin))?);
                Some((
                    lot,
                    self.parking
                        .open(lot, self.lot_sides, &sides, Rotation::Fixed),
                ))
            })?;
        let (bin, offset) = self.open_lots[lot as usize];
        let top = spot
            .top()
            .checked_add(offset)
            .filter(|&top| top <= self.roof)?;
        let place = self
            .boxes
            .place_of(bin, &spot.clone().between(spot.bottom() + offset, top));
        self.origins.remove(mover);
        self.parked[mover] = Some((lot, self.boxes.grid().footprint(spot, self.lot_sides)));
        Some(place)
    }

    fn arrive(&mut self, mover: usize) {
        self.origins.remove(mover);
        if let Some((lot, spot)) = self.parked[mover].take() {
            self.parking.release(lot, &spot);
        }
    }
}

/// Orders the moves to `targets`. Items are parked in `lots`: unused spaces of `lot_sides`, each
/// given by its bin and its offset on the last axis. Nothing is parked above `roof`.
pub fn route_boxes(
    packing: &BoxPacking<impl Regions>,
    targets: &Plan<BoxPlace>,
    lot_sides: &[u64],
    lots: impl Iterator<Item = (u32, u64)>,
    roof: u64,
) -> Option<Plan<BoxPlace>> {
    let boxes = &packing.boxes;
    let origins = targets
        .iter()
        .enumerate()
        .filter_map(|(mover, &(slot, _))| {
            Some((mover, packing.bin_of(slot)?, boxes.footprint(slot)))
        });
    let mut parking = Parking {
        boxes,
        bins: &packing.bins,
        targets,
        origins: OverlapTree::new(lot_sides.len(), targets.len(), origins),
        parking: new_index(lot_sides, boxes.grid(), true),
        lot_sides,
        open_lots: Vec::new(),
        lots,
        roof,
        parked: vec![None; targets.len()],
    };
    order_moves(targets, &mut parking)
}
