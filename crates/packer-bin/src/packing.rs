//! Boxes in bins, with the index of their free space.

use core::ops::RangeInclusive;
use offline_approx::{Instance, Ladder};
use robust_core::internal::{Bins, Kind};
use robust_core::{Allowance, Error, Settings, Slot};
use robust_geometry::{
    BoxPacking, BoxPlace, Boxes, Cuboid, IndexedPacking, NO_CEILING, Regions, Rotation, Shape,
    Tiers, lowest_fit,
};

/// Before a bin is opened, this many of the lightest are searched exactly...
const BINS_SEARCHED_EXACTLY: usize = 3;
/// ...if they hold at most this many boxes.
const FEW_BOXES: usize = 32;
/// At the limit it is wanted far more often, and no repair takes a share of the work.
const MARKUP_AT_LIMIT: usize = 8;

/// Each bin is a region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WholeBins;

impl Regions for WholeBins {
    fn bounds(&self, room: &[u64], _region: u32) -> Cuboid {
        Cuboid::at_origin(room)
    }

    #[inline]
    fn bin(&self, region: u32) -> u32 {
        region
    }

    #[inline]
    fn home(&self, place: &BoxPlace) -> u32 {
        place.bin
    }

    #[inline]
    fn touched(&self, bin: u32, _space: &Cuboid) -> RangeInclusive<u32> {
        bin..=bin
    }

    fn before(&self, _region: u32) -> Option<u32> {
        None
    }

    #[inline]
    fn local(&self, _region: u32, space: Cuboid) -> Cuboid {
        space
    }

    #[inline]
    fn global(&self, _region: u32, space: Cuboid) -> Cuboid {
        space
    }
}

/// The ceiling of a bin that a box may or may not enter.
#[inline]
pub(crate) fn open_if(may_enter: bool) -> u64 {
    if may_enter { NO_CEILING } else { 0 }
}

/// Boxes in bins.
#[derive(Clone, Debug)]
pub struct BinProblem {
    pub(crate) packing: IndexedPacking<WholeBins>,
    pub(crate) ladder: Ladder,
    /// The number of boxes no two of which can share a bin.
    pub(crate) large: u64,
}

impl BinProblem {
    /// No boxes yet.
    pub fn new(shape: Shape, max_bins: Option<u32>, settings: &Settings) -> Result<Self, Error> {
        let boxes = Boxes::new(shape, None)?;
        let ladder = Ladder::for_boxes(
            Instance::bin(&boxes.shape().capacity)?,
            boxes.shape(),
            settings.accuracy(),
        )?;
        let bins = Bins::new(Kind::plain(&boxes.shape().capacity, max_bins)?);
        Ok(BinProblem {
            packing: IndexedPacking::new(
                BoxPacking::new(boxes, bins, WholeBins),
                Tiers::of_bins(settings, max_bins),
            ),
            ladder,
            large: 0,
        })
    }

    /// Whether the box is longer than half the bin on every axis, however it is turned.
    #[inline]
    pub(crate) fn is_large(&self, slot: Slot) -> bool {
        let boxes = &self.packing.boxes;
        let is_over_half = |(&side, &wall)| boxes.grid().is_over_half(side, wall);
        boxes.cell_volume(slot).touched > boxes.unit_cells().whole >> boxes.dimension()
            && boxes
                .least_sides(slot)
                .iter()
                .zip(boxes.room())
                .all(is_over_half)
    }

    #[inline]
    pub(crate) fn count_placed(&mut self, slot: Slot) {
        self.large += u64::from(self.is_large(slot));
        self.ladder.cover(&self.packing.boxes);
    }

    /// Brings the index up to date.
    #[inline]
    pub(crate) fn catch_up(&mut self) {
        self.packing
            .catch_up(|packing, bin| packing.bins.offers_holes(bin));
    }

    #[inline]
    pub(crate) fn forget_if_unused(&mut self, bin: u32) {
        if !self.packing.bins.is_in_use(bin) {
            self.packing.forget(bin);
        }
    }

    /// Looks for a hole that spans several free boxes of the index, in a bin that `admit` accepts.
    pub(crate) fn find_exactly(
        &self,
        sides: &[u64],
        rotation: Rotation,
        admit: impl Fn(u32) -> bool,
        allowance: &mut Allowance,
    ) -> Option<BoxPlace> {
        let (packing, boxes, bins) = (&self.packing, &self.packing.boxes, &self.packing.bins);
        let volume: u128 = sides
            .iter()
            .map(|&side| u128::from(side - boxes.grid().padding))
            .product();
        let lightest: smallvec::SmallVec<[u32; BINS_SEARCHED_EXACTLY]> =
            bins.lightest().take(BINS_SEARCHED_EXACTLY).collect();
        lightest.into_iter().rev().find_map(|bin| {
            let count = bins.items(bin).len();
            let may_fit = packing.pieces(bin) > 1 && bins.volume(bin) + volume <= boxes.unit();
            if !may_fit || count > FEW_BOXES || bins.is_held(bin) || !admit(bin) {
                return None;
            }
            allowance.spend(
                count
                    * if bins.has_spare(1) {
                        1
                    } else {
                        MARKUP_AT_LIMIT
                    },
            );
            let space = lowest_fit(
                &packing.bounds(bin),
                &packing.obstacles(bin),
                sides,
                rotation,
                boxes.grid(),
            )?;
            Some(boxes.place_of(bin, &space))
        })
    }

    /// Whether a box with these padded sides would find a place in a bin that is in use.
    pub(crate) fn has_hole(
        &self,
        sides: &[u64],
        rotation: Rotation,
        allowance: &mut Allowance,
    ) -> bool {
        let bins = &self.packing.bins;
        let is_open = |bin| !bins.drained().contains(&bin);
        let hole = self
            .packing
            .find_hole(sides, rotation, bins.occupied(), &|bin| {
                open_if(is_open(bin))
            });
        hole.is_some()
            || allowance.has_work()
                && self
                    .find_exactly(sides, rotation, is_open, allowance)
                    .is_some()
    }
}
