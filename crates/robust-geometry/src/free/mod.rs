//! A packing together with an index of its free space.

mod checks;
mod classed;
mod exact;
mod index;

pub use classed::{Tiers, new_index};
pub use exact::{gaps, lowest_fit};
pub use index::{FreeIndex, NO_CEILING};

use crate::{BoxPacking, BoxPlace, Cuboid, Regions, Rotation};
use alloc::{boxed::Box, vec::Vec};
use core::ops::{Deref, DerefMut};
use index::Ceiling;
use robust_core::internal::grown;
use robust_core::{Plan, Slot};

/// Whether the index has a region's free space. That is computed only when a hole is wanted, so
/// placing boxes at given places stays cheap.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Unknown,
    /// Unknown, and listed in `due`.
    Due,
    /// The free boxes, the items and the reserved places are disjoint. Up to three dimensions,
    /// they fill the region.
    Indexed,
}

/// A [`BoxPacking`], and what is known of its free space. Boxes are placed and lifted through this
/// type, which keeps the two in step.
#[derive(Clone, Debug)]
pub struct IndexedPacking<R> {
    placed: BoxPacking<R>,
    index: Box<dyn FreeIndex>,
    tiers: Tiers,
    states: Vec<State>,
    due: Vec<u32>,
}

impl<R> Deref for IndexedPacking<R> {
    type Target = BoxPacking<R>;

    #[inline]
    fn deref(&self) -> &BoxPacking<R> {
        &self.placed
    }
}

impl<R> DerefMut for IndexedPacking<R> {
    #[inline]
    fn deref_mut(&mut self) -> &mut BoxPacking<R> {
        &mut self.placed
    }
}

impl<R: Regions> IndexedPacking<R> {
    /// For a packing in which nothing is placed.
    pub fn new(placed: BoxPacking<R>, tiers: Tiers) -> Self {
        IndexedPacking {
            index: new_index(&placed.bounds(0).sides(), placed.boxes.grid(), tiers),
            placed,
            tiers,
            states: Vec::new(),
            due: Vec::new(),
        }
    }

    /// The same boxes, in other regions. Nothing may be reserved.
    pub fn divided_anew(&self, regions: R) -> Self {
        let bins = robust_core::internal::Bins::new(self.bins.kind(0).clone());
        let mut divided = Self::new(
            BoxPacking::new(self.boxes.clone(), bins, regions),
            self.tiers,
        );
        for region in self.bins.occupied() {
            for &slot in self.bins.items(region) {
                divided.put(slot, &self.boxes.place(slot, self.regions.bin(region)));
            }
        }
        divided
    }

    /// Whether the index has the region's free space.
    #[inline]
    pub fn is_indexed(&self, region: u32) -> bool {
        self.states.get(region as usize) == Some(&State::Indexed)
    }

    /// Asks for the region's free space to be indexed, if it is not.
    #[inline]
    pub fn request(&mut self, region: u32) {
        let state = grown(&mut self.states, region as usize);
        if *state == State::Unknown {
            *state = State::Due;
            self.due.push(region);
        }
    }

    /// Takes the region's free space out of the index.
    #[inline]
    pub fn forget(&mut self, region: u32) {
        if self.is_indexed(region) {
            self.states[region as usize] = State::Unknown;
            self.index.clear(region);
        }
    }

    /// Indexes those of the requested regions that are `wanted`, and drops the other requests.
    #[inline]
    pub fn catch_up(&mut self, wanted: impl Fn(&BoxPacking<R>, u32) -> bool) {
        if self.due.is_empty() {
            return;
        }
        self.due.sort_unstable();
        for region in self.due.drain(..) {
            self.states[region as usize] = State::Unknown;
            if wanted(&self.placed, region) {
                self.states[region as usize] = State::Indexed;
                fill(&mut *self.index, &self.placed, region);
            }
        }
    }

    pub(crate) fn index(&self) -> &dyn FreeIndex {
        &*self.index
    }

    /// The number of free boxes that the index has in the region.
    pub fn pieces(&self, region: u32) -> usize {
        self.index.count(region)
    }

    /// Whether the index has all the space in the region that no box takes.
    fn is_current(&self, region: u32) -> bool {
        let is_held = |region| self.bins.is_held(region);
        self.is_indexed(region)
            && !is_held(region)
            && !self.regions.before(region).is_some_and(is_held)
    }

    /// That space, as disjoint boxes.
    pub(crate) fn free_space(&self, region: u32) -> Vec<Cuboid> {
        if !self.is_current(region) {
            return gaps(self.bounds(region), &self.obstacles(region)).collect();
        }
        let boxes = self.index.boxes(region).into_iter();
        boxes
            .map(|free| self.regions.global(region, free))
            .collect()
    }

    /// The largest box that each piece of a region's free space could hold, up to the height `top`.
    pub fn free_places(&self, region: u32, top: u64) -> impl Iterator<Item = BoxPlace> {
        let pieces = self
            .free_space(region)
            .into_iter()
            .filter(move |free| free.bottom() < top);
        let clipped =
            pieces.map(move |free| free.clone().between(free.bottom(), free.top().min(top)));
        let usable = clipped.filter(|free| {
            free.sides()
                .iter()
                .all(|&side| side > self.boxes.grid().padding)
        });
        usable.map(move |free| self.boxes.place_of(self.regions.bin(region), &free))
    }

    #[inline]
    fn place_in(&self, (region, hole): (u32, Cuboid)) -> BoxPlace {
        self.boxes
            .place_of(self.regions.bin(region), &self.regions.global(region, hole))
    }

    /// A throw-away index of the space that no box takes in these regions.
    fn scratch(&self, regions: impl Iterator<Item = u32>) -> Box<dyn FreeIndex> {
        let mut index = new_index(&self.bounds(0).sides(), self.boxes.grid(), Tiers::WhileFew);
        regions.for_each(|region| fill(&mut *index, &self.placed, region));
        index
    }

    /// A hole for a box with these padded sides, in the index or in those of `regions` that it does
    /// not wholly know. Reserved places count as free, and nothing changes.
    pub fn find_hole(
        &self,
        sides: &[u64],
        rotation: Rotation,
        regions: impl Iterator<Item = u32>,
        ceiling: Ceiling,
    ) -> Option<BoxPlace> {
        let hole = self.index.find(sides, rotation, ceiling, &[]).or_else(|| {
            let mut others = regions
                .filter(|&region| !self.is_current(region) && ceiling(region) > 0)
                .peekable();
            others.peek()?;
            self.scratch(others).find(sides, rotation, ceiling, &[])
        });
        hole.map(|hole| self.place_in(hole))
    }

    /// Likewise a hole for each of several boxes, in the regions `in_use` or else in `empty` ones.
    pub fn plan_holes(
        &self,
        slots: &[Slot],
        in_use: &[u32],
        empty: &[u32],
    ) -> Option<Plan<BoxPlace>> {
        let (mut index, mut empty) = (self.scratch(in_use.iter().copied()), empty.iter().copied());
        let place = |&slot: &Slot| {
            let (sides, rotation) = (self.boxes.padded_sides(slot), self.boxes.rotation(slot));
            let ceiling = |region| {
                if self.bins.allows(slot, region) {
                    NO_CEILING
                } else {
                    0
                }
            };
            let hole = index.take(&sides, rotation, &ceiling).or_else(|| {
                let region = empty.find(|&region| self.bins.allows(slot, region))?;
                Some((
                    region,
                    index.open(region, self.boxes.room(), &sides, rotation),
                ))
            });
            Some((slot, self.place_in(hole?)))
        };
        slots.iter().map(place).collect()
    }

    /// Reserves a hole that the index has. If there is none, nothing changes.
    #[inline]
    pub fn reserve(&mut self, slot: Slot, ceiling: impl Fn(u32) -> u64) -> Option<BoxPlace> {
        let BoxPacking { boxes, bins, .. } = &self.placed;
        let ceiling = |region| {
            if bins.allows(slot, region) {
                ceiling(region)
            } else {
                0
            }
        };
        let hole = self
            .index
            .take(&boxes.padded_sides(slot), boxes.rotation(slot), &ceiling)?;
        self.bins.hold(hole.0);
        Some(self.place_in(hole))
    }

    /// Reserves the corner of a region that is not in use. No request may be outstanding.
    pub fn reserve_corner(&mut self, slot: Slot, region: u32) -> BoxPlace {
        *grown(&mut self.states, region as usize) = State::Indexed;
        let boxes = &self.placed.boxes;
        let corner = self.index.open(
            region,
            boxes.room(),
            &boxes.padded_sides(slot),
            boxes.rotation(slot),
        );
        self.bins.hold(region);
        self.place_in((region, corner))
    }

    /// Reserves a given free place, if the index has the regions that it touches.
    pub fn reserve_at(&mut self, place: &BoxPlace) -> bool {
        let footprint = self.boxes.footprint_of(place);
        let touched = self.regions.touched(place.bin, &footprint);
        if !touched.clone().all(|region| self.is_indexed(region)) {
            return false;
        }
        self.bins.hold(*touched.start());
        for region in touched {
            self.index.carve(
                region,
                &self.placed.regions.local(region, footprint.clone()),
            );
        }
        true
    }

    /// Gives up a reserved place.
    pub fn cancel(&mut self, place: &BoxPlace) {
        let region = self.regions.home(place);
        self.bins.unhold(region);
        self.release(place.bin, self.boxes.footprint_of(place));
    }

    #[inline]
    fn release(&mut self, bin: u32, footprint: Cuboid) {
        for region in self.regions.touched(bin, &footprint) {
            if self.is_indexed(region) {
                self.index.release(
                    region,
                    &self.placed.regions.local(region, footprint.clone()),
                );
            }
        }
    }

    /// Puts a box at the place reserved for it.
    #[inline]
    pub fn settle(&mut self, slot: Slot, place: &BoxPlace) {
        let region = self.placed.record(slot, place);
        self.bins.unhold(region);
    }

    /// Puts a box at any free place. Nothing may be reserved in the regions that it touches.
    pub fn put(&mut self, slot: Slot, place: &BoxPlace) {
        for region in self
            .regions
            .touched(place.bin, &self.boxes.footprint_of(place))
        {
            self.forget(region);
            self.request(region);
        }
        self.placed.record(slot, place);
    }

    /// Takes a placed box out, and returns its region.
    #[inline]
    pub fn lift(&mut self, slot: Slot) -> Option<u32> {
        let region = self.placed.erase(slot)?;
        self.release(self.regions.bin(region), self.boxes.footprint(slot));
        Some(region)
    }
}

/// Gives an index the space that no box takes in a region.
fn fill<R: Regions>(index: &mut dyn FreeIndex, packing: &BoxPacking<R>, region: u32) {
    for gap in gaps(packing.bounds(region), &packing.obstacles(region)) {
        index.release(region, &packing.regions.local(region, gap));
    }
}
