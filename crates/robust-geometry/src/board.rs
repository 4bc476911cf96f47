//! The scratch copy of a packing of boxes on which compaction searches.

use crate::{
    BoxPacking, BoxPlace, Cuboid, IndexedPacking, NO_CEILING, ORIENTATIONS_TRIED, Regions, Sides,
    Tiers, lowest_fit, per_axis,
};
use alloc::vec::Vec;
use robust_core::Slot;
use robust_core::internal::{Bins, Board, Entry, Evicted, Placed, Quest, number_kinds};

/// Among at most this many boxes, a lot is searched for exactly.
const FEW_BOXES: usize = 64;
/// The lots offered in one region.
const MOST_LOTS: usize = 16;
/// A box without a hole looks around this many *anchors*. The first few are drawn from so many holes that are nearly large
/// enough, and the others are random boxes.
const ANCHORS: usize = 6;
const HOLE_ANCHORS: (usize, usize) = (3, 8);
/// The places tried around each.
const WINDOWS: usize = 16;

/// Bins, or a strip with its pages.
pub struct BoxBoard<'a, R> {
    packing: IndexedPacking<R>,
    /// Says which bins a box may enter.
    rules: &'a Bins,
    regions: Vec<u32>,
    /// The height of the strip, without the padding. `None` for bins.
    height: Option<u64>,
}

impl<'a, R: Regions> BoxBoard<'a, R> {
    /// The boxes `slots` of `packing`, divided into `regions`. A strip has a `height`.
    pub fn new(
        original: &'a BoxPacking<R>,
        regions: R,
        slots: &[Slot],
        height: Option<u64>,
    ) -> Self {
        let bins = Bins::new(original.bins.kind(0).clone());
        let mut packing = IndexedPacking::new(
            BoxPacking::new(original.boxes.clone(), bins, regions),
            Tiers::Never,
        );
        for &slot in slots {
            original
                .place(slot)
                .into_iter()
                .for_each(|place| packing.put(slot, &place));
        }
        let regions: Vec<u32> = match height {
            None => packing.bins.occupied().collect(),
            Some(height) => {
                let whole = Cuboid::at_origin(packing.boxes.room())
                    .between(0, height + packing.boxes.grid().padding);
                packing.regions.touched(0, &whole).collect()
            }
        };
        regions.iter().for_each(|&region| packing.request(region));
        packing.catch_up(|_, _| true);
        BoxBoard {
            packing,
            rules: &original.bins,
            regions,
            height,
        }
    }

    /// The space in which a box that belongs to the region may lie, up to a strip's `height`.
    fn bounds(&self, region: u32, height: u64) -> Cuboid {
        let bounds = self.packing.bounds(region);
        if self.height.is_none() {
            return bounds;
        }
        let top = height.saturating_add(self.packing.boxes.grid().padding);
        bounds.between(0, top)
    }

    /// Calls `found` for each box that touches the space.
    fn touching(&self, bin: u32, space: &Cuboid, work: &mut u64, mut found: impl FnMut(Slot)) {
        let (packing, touched) = (&self.packing, self.packing.regions.touched(bin, space));
        for region in packing
            .regions
            .before(*touched.start())
            .into_iter()
            .chain(touched)
        {
            let slots = packing.bins.items(region);
            *work += 60 + 4 * slots.len() as u64;
            let mut check = |_, slot| {
                if space.lo.len() <= 2 || packing.boxes.footprint(slot).overlaps(space) {
                    found(slot);
                }
            };
            packing
                .boxes
                .touching(slots, core::slice::from_ref(space), &mut check);
        }
    }

    /// An open region, and the space of one of its boxes or, without any, its own.
    fn random_anchor(&self, quest: &mut Quest) -> Option<(u32, Cuboid)> {
        let position = quest.pick(quest.open.len());
        let region = *quest.open.get(position)?;
        let slots = self.packing.bins.items(region);
        let space = slots
            .get(quest.pick(slots.len()))
            .map(|&slot| self.packing.boxes.footprint(slot));
        Some((region, space.unwrap_or_else(|| self.packing.bounds(region))))
    }

    /// The cheapest of some places for the box that touch `anchor`. Each lies against a wall or a box on every axis.
    fn entry_near(
        &self,
        (bin, bounds): (u32, &Cuboid),
        anchor: &Cuboid,
        sides: &[u64],
        mut to_beat: f32,
        quest: &mut Quest,
    ) -> Option<Entry<BoxPlace>> {
        let (boxes, grid, axes) = (&self.packing.boxes, self.packing.boxes.grid(), sides.len());
        let last = |axis: usize| bounds.hi[axis].checked_sub(sides[axis]);
        (0..axes).all(|axis| last(axis).is_some()).then_some(())?;
        let start =
            |axis: usize, wanted: u64| grid.round_down(wanted.min(bounds.hi[axis] - sides[axis]));
        let first = per_axis(axes, |axis| {
            start(axis, anchor.lo[axis].saturating_sub(sides[axis]))
        });
        let reach = Cuboid {
            hi: per_axis(axes, |axis| start(axis, anchor.hi[axis]) + sides[axis]),
            lo: first,
        };
        // The corners of the boxes in reach, one after another, and their slots and tolls.
        let (mut corners, mut near, mut work) = (Vec::<u64>::new(), Vec::new(), 0);
        self.touching(bin, &reach, &mut work, |slot| {
            let space = boxes.footprint(slot);
            corners.extend(space.lo.iter().chain(&space.hi));
            near.push((slot, quest.toll(slot)));
        });
        quest.work += work + 300 + 40 * near.len() as u64;
        let (mut best, mut at) = (None, Sides::from_slice(sides));
        let overlaps = |at: &[u64], corners: &[u64]| {
            (0..axes).fold(true, |all, axis| {
                all & (corners[axis] < at[axis] + sides[axis]) & (at[axis] < corners[axes + axis])
            })
        };
        for window in 0..WINDOWS {
            for axis in 0..axes {
                // The corners of the anchor come first.
                let is_corner = window < 1 << axes.min(3);
                let is_high = if is_corner {
                    window >> axis.min(2) & 1 == 1
                } else {
                    quest.random.bool()
                };
                let neighbour = corners
                    .chunks_exact(2 * axes)
                    .nth(quest.pick(near.len() + 1));
                let wanted = match (is_corner || quest.random.bool(), neighbour, is_high) {
                    (true, _, true) => anchor.hi[axis].saturating_sub(sides[axis]),
                    (true, _, false) => anchor.lo[axis],
                    (false, Some(other), true) => other[axes + axis],
                    (false, Some(other), false) => other[axis].saturating_sub(sides[axis]),
                    (false, None, true) => u64::MAX,
                    (false, None, false) => 0,
                };
                at[axis] =
                    grid.round_down(wanted.clamp(reach.lo[axis], reach.hi[axis] - sides[axis]));
            }
            let in_the_way = || {
                corners
                    .chunks_exact(2 * axes)
                    .zip(&near)
                    .filter(|(corners, _)| overlaps(&at, corners))
                    .map(|(_, near)| near)
            };
            quest.work += ((25 + 2 * near.len()) * axes) as u64;
            let toll = in_the_way().try_fold(0.0, |sum, &(_, toll)| {
                Some(sum + toll).filter(|&sum| sum < to_beat)
            });
            if let Some(toll) = toll.filter(|&toll| toll < to_beat) {
                let evicted = in_the_way().map(|&(slot, _)| slot).collect();
                (to_beat, best) = (
                    toll,
                    Some(Entry {
                        place: boxes.place_of(bin, &Cuboid::new(&at, sides)),
                        evicted,
                        toll,
                    }),
                );
            }
        }
        best
    }
}

impl<R: Regions> Board<BoxPlace> for BoxBoard<'_, R> {
    fn put(&mut self, slot: Slot, place: &BoxPlace, quest: &mut Quest) {
        quest.work += (150 * place.at.len() + self.packing.pieces(self.region(place))) as u64;
        match self.packing.reserve_at(place) {
            true => self.packing.settle(slot, place),
            false => self.packing.put(slot, place),
        }
        self.packing.catch_up(|_, _| true);
    }

    fn lift(&mut self, slot: Slot, place: &BoxPlace, quest: &mut Quest) {
        quest.work += 300 * place.at.len() as u64;
        self.packing.lift(slot);
    }

    fn regions(&self) -> Vec<u32> {
        self.regions.clone()
    }

    fn has(&self, place: &BoxPlace) -> bool {
        self.height
            .map_or(!self.rules.items(place.bin).is_empty(), |height| {
                place.top() <= height
            })
    }

    fn region(&self, place: &BoxPlace) -> u32 {
        self.packing.regions.home(place)
    }

    fn in_bin(&self, slot: Slot, place: &BoxPlace, bin: u32) -> Option<BoxPlace> {
        self.rules.allows(slot, bin).then(|| BoxPlace {
            bin,
            ..place.clone()
        })
    }

    fn spot(&self, place: &BoxPlace) -> u64 {
        place.spot_hash()
    }

    fn items(&self, region: u32) -> &[Slot] {
        self.packing.bins.items(region)
    }

    fn top(&self, place: &BoxPlace) -> Option<u64> {
        self.height.map(|_| place.top())
    }

    fn kinds(&self, slots: &[Slot]) -> Vec<u32> {
        number_kinds(slots.iter().map(|&slot| self.packing.boxes.kind(slot)))
    }

    fn entry(&self, slot: Slot, mut to_beat: f32, quest: &mut Quest) -> Option<Entry<BoxPlace>> {
        let (packing, boxes) = (&self.packing, &self.packing.boxes);
        let (sides, rotation) = (boxes.padded_sides(slot), boxes.rotation(slot));
        let may_enter = |region: u32| self.rules.allows(slot, packing.regions.bin(region));
        let top = quest.ceiling.saturating_add(boxes.grid().padding);
        let ceiling = |region: u32| match self.height {
            Some(_) => top.saturating_sub(
                packing
                    .regions
                    .global(region, Cuboid::at_origin(&sides))
                    .bottom(),
            ),
            None if quest.is_open(region) && may_enter(region) => NO_CEILING,
            None => 0,
        };
        if let Some(place) = packing.find_hole(&sides, rotation, core::iter::empty(), &ceiling) {
            quest.work += 100 * sides.len() as u64;
            return Some(Entry {
                place,
                evicted: Evicted::new(),
                toll: 0.0,
            });
        }
        let near_fits = packing.index().near_fits(&sides, &ceiling, HOLE_ANCHORS.1);
        quest.work += if sides.len() > 2 { 6000 } else { 1000 };
        let (turns, mut best): (Vec<Sides>, _) = (
            rotation
                .orientations(&sides)
                .take(ORIENTATIONS_TRIED)
                .collect(),
            None,
        );
        for attempt in 0..ANCHORS {
            let hole = near_fits
                .get(quest.pick(near_fits.len()))
                .filter(|_| attempt < HOLE_ANCHORS.0);
            let (region, anchor) = match hole {
                Some((region, hole)) => (*region, packing.regions.global(*region, hole.clone())),
                None => self.random_anchor(quest)?,
            };
            let sides = &turns[quest.pick(turns.len())];
            let (bin, bounds) = (
                packing.regions.bin(region),
                self.bounds(region, quest.ceiling),
            );
            if may_enter(region)
                && let Some(entry) = self.entry_near((bin, &bounds), &anchor, sides, to_beat, quest)
            {
                (to_beat, best) = (entry.toll, Some(entry));
            }
        }
        best
    }

    fn entry_at(
        &self,
        _slot: Slot,
        place: &BoxPlace,
        to_beat: f32,
        quest: &mut Quest,
    ) -> Option<Entry<BoxPlace>> {
        let mut evicted = Evicted::new();
        self.touching(
            place.bin,
            &self.packing.boxes.footprint_of(place),
            &mut quest.work,
            |other| evicted.push(other),
        );
        let toll: f32 = evicted.iter().map(|&other| quest.toll(other)).sum();
        (toll < to_beat).then(|| Entry {
            place: place.clone(),
            evicted,
            toll,
        })
    }

    fn obstacle(&self, slot: Slot, place: &BoxPlace, quest: &mut Quest) -> Option<u32> {
        let mut obstacle = None;
        self.touching(
            place.bin,
            &self.packing.boxes.footprint_of(place),
            &mut quest.work,
            |other| obstacle = obstacle.or((other != slot).then_some(other)),
        );
        obstacle
    }

    fn key(&self, slot: Slot, _place: &BoxPlace) -> u32 {
        slot
    }

    fn lots(&self, slot: Slot, region: u32, quest: &mut Quest) -> Vec<BoxPlace> {
        let (packing, boxes, bin) = (
            &self.packing,
            &self.packing.boxes,
            self.packing.regions.bin(region),
        );
        let (sides, rotation, grid) =
            (boxes.padded_sides(slot), boxes.rotation(slot), boxes.grid());
        let (page, all) = (
            packing.bounds(region),
            self.bounds(region, self.height.unwrap_or(0)),
        );
        let bounds = page
            .clone()
            .between(page.bottom(), page.top().min(all.top()).max(page.bottom()));
        if !self.rules.allows(slot, bin) {
            return Vec::new();
        }
        quest.work += 200 + 60 * packing.pieces(region) as u64;
        let mut lots = Vec::new();
        for free in packing
            .free_space(region)
            .into_iter()
            .filter(|free| free.bottom() < bounds.top())
        {
            let free = free
                .clone()
                .between(free.bottom(), free.top().min(bounds.top()));
            if let Some(sides) = rotation.fit(&sides, &free.sides()) {
                let far = per_axis(sides.len(), |axis| {
                    grid.round_down(free.hi[axis] - sides[axis])
                });
                lots.extend([Cuboid::new(&far, &sides), Cuboid::new(&free.lo, &sides)]);
            }
        }
        let count = self.items(region).len();
        if lots.is_empty() && count <= FEW_BOXES {
            quest.work += 300 * count as u64;
            let others = packing
                .occupants(region..=region)
                .into_iter()
                .filter(|&(_, other)| other != slot);
            let obstacles: Vec<Cuboid> = others.map(|(space, _)| space).collect();
            lots.extend(lowest_fit(&bounds, &obstacles, &sides, rotation, grid));
        }
        lots.iter()
            .take(MOST_LOTS)
            .map(|lot| boxes.place_of(bin, lot))
            .collect()
    }

    fn hinders(&self, lot: &BoxPlace, target: &BoxPlace) -> bool {
        let boxes = &self.packing.boxes;
        lot.bin == target.bin
            && boxes
                .footprint_of(lot)
                .overlaps(&boxes.footprint_of(target))
    }
}
