//! Making room for a box by moving others aside, rehearsed on a scratch copy of a few regions.
//!
//! Every move goes to space that is free at that moment, so the plans need no parking. That
//! matters, since room is mostly made at a limit, where there is nowhere to park.

mod shove;
mod stage;

pub use shove::shove;

use crate::{BoxPlace, Boxes, Cuboid, IndexedPacking, Regions, gaps};
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::RangeInclusive;
use robust_core::internal::Bins;
use robust_core::{Allowance, Plan, Slot, Volume};
use stage::{FEW_BOXES, Occupant, ROUNDING, Stage};

/// The orientations in which windows are tried.
const TURNS_TRIED: usize = 6;
/// This many of the cheapest windows are cleared before giving up.
const WINDOWS_TRIED: usize = 12;

/// A few regions of a packing, and the moves made in them so far.
#[derive(Clone, Debug)]
pub struct Rehearsal<'a> {
    boxes: &'a Boxes,
    bins: &'a Bins,
    regions: Vec<Stage>,
    plan: Plan<BoxPlace>,
    /// The volume of the boxes moved aside, and their number.
    displaced: (Volume, usize),
}

impl<'a> Rehearsal<'a> {
    /// A copy of these runs of regions. A run is one bin, or consecutive pages; runs do not overlap.
    pub fn new(
        packing: &'a IndexedPacking<impl Regions>,
        runs: impl IntoIterator<Item = RangeInclusive<u32>>,
        allowance: &Allowance,
    ) -> Self {
        let stage = |run: RangeInclusive<u32>| {
            let (first, last) = (*run.start(), *run.end());
            let bounds = packing
                .bounds(first)
                .between(packing.bounds(first).bottom(), packing.bounds(last).top());
            let occupant = |(space, slot): (Cuboid, Slot)| {
                let can_move = bounds.contains(&space) && !allowance.is_pinned(slot);
                Occupant {
                    space,
                    slot: can_move.then_some(slot),
                }
            };
            let occupants = packing.occupants(run).into_iter().map(occupant).collect();
            let (bin, grid) = (packing.regions.bin(first), packing.boxes.grid());
            let mut stage = Stage {
                bin,
                grid,
                bounds,
                occupants,
                gaps: Vec::new(),
            };
            stage.gaps = match first == last {
                true => packing.free_space(first),
                false => gaps(stage.bounds.clone(), &stage.obstacles()).collect(),
            };
            stage
        };
        Rehearsal {
            boxes: &packing.boxes,
            bins: &packing.bins,
            regions: runs.into_iter().map(stage).collect(),
            plan: Plan::new(),
            displaced: (0, 0),
        }
    }

    /// The regions that the box may enter, with their positions.
    fn open_to(&self, slot: Slot) -> impl Iterator<Item = (usize, &Stage)> {
        self.regions
            .iter()
            .enumerate()
            .filter(move |(_, region)| self.bins.allows(slot, region.bin))
    }

    /// The moves that bring each of `slots`, none of which lies in the rehearsal, into it.
    pub fn make_room(
        mut self,
        slots: &[Slot],
        allowance: &mut Allowance,
    ) -> Option<Plan<BoxPlace>> {
        let occupants: usize = self
            .regions
            .iter()
            .map(|region| region.occupants.len())
            .sum();
        for &slot in slots {
            allowance.spend(1 + occupants / 16);
            if self.settle(slot, self.boxes.dimension() > 1 && slots.len() == 1) {
                continue;
            }
            allowance.spend(occupants);
            let slid = || {
                self.open_to(slot)
                    .filter_map(|(region, _)| self.slide_for(slot, region))
                    .min_by_key(|rehearsal| rehearsal.displaced)
            };
            let affordable = |rehearsal: &Rehearsal| {
                rehearsal.displaced.0 <= allowance.volume()
                    && rehearsal.displaced.1 <= allowance.moves()
            };
            if allowance.moves() == 0 {
                return None;
            }
            let cleared = self.clear_window_for(slot, affordable);
            // In one dimension sliding is cheap to compute, and often the cheaper to carry out.
            let slid = if cleared.is_none() || self.boxes.dimension() == 1 {
                slid().filter(affordable)
            } else {
                None
            };
            self = cleared
                .into_iter()
                .chain(slid)
                .min_by_key(|rehearsal| rehearsal.displaced)?;
        }
        Some(self.plan)
    }

    /// Moves a box from outside the regions to free space, if there is any.
    fn settle(&mut self, slot: Slot, thorough: bool) -> bool {
        let (sides, rotation) = (self.boxes.padded_sides(slot), self.boxes.rotation(slot));
        let found = self
            .open_to(slot)
            .find_map(|(index, region)| Some((index, region.find(&sides, rotation, thorough)?)));
        let Some((region, space)) = found else {
            return false;
        };
        // It stays put from now on, so that it takes one step only.
        self.regions[region].occupy(&space, None);
        self.record(slot, region, &space);
        true
    }

    fn record(&mut self, slot: Slot, region: usize, space: &Cuboid) {
        self.plan
            .push((slot, self.boxes.place_of(self.regions[region].bin, space)));
    }

    fn count_displaced(&mut self, slot: Slot) {
        self.displaced = (
            self.displaced.0.saturating_add(self.boxes.volume(slot)),
            self.displaced.1 + 1,
        );
    }

    /// Tries the windows that overlap the least volume, moving what lies there to free space.
    fn clear_window_for(
        &self,
        slot: Slot,
        affordable: impl Fn(&Rehearsal) -> bool,
    ) -> Option<Self> {
        let mut priced = Vec::new();
        for (index, region) in self.open_to(slot) {
            let (rotation, room) = (self.boxes.rotation(slot), region.bounds.sides());
            let Some(first) = rotation.fit(&self.boxes.padded_sides(slot), &room) else {
                continue;
            };
            let turns = rotation
                .orientations(&first)
                .take(TURNS_TRIED)
                .filter(|sides| sides.iter().zip(&room).all(|(side, room)| side <= room));
            for window in turns.flat_map(|sides| region.windows(&sides)) {
                let mut in_the_way = region
                    .occupants
                    .iter()
                    .filter(|occupant| occupant.space.overlaps(&window));
                let price = in_the_way.try_fold(0, |price: Volume, occupant| {
                    Some(price + self.boxes.volume(occupant.slot?))
                });
                priced.extend(price.map(|price| (price, index, window)));
            }
        }
        priced.sort_unstable();
        priced.dedup();
        priced
            .iter()
            .take(WINDOWS_TRIED)
            .find_map(|(_, region, window)| self.clear(slot, *region, window).filter(&affordable))
    }

    fn clear(&self, slot: Slot, region: usize, window: &Cuboid) -> Option<Self> {
        let in_the_way = self.regions[region]
            .occupants
            .iter()
            .filter(|occupant| occupant.space.overlaps(window));
        let mut evicted: Vec<Slot> = in_the_way.filter_map(|occupant| occupant.slot).collect();
        evicted.sort_unstable_by_key(|&slot| (Reverse(self.boxes.volume(slot)), slot));
        // Most windows fail on their largest box, which is cheaper to find out than to copy.
        let may_take = |region: &Stage, other: Slot| {
            region.occupants.len() <= FEW_BOXES
                || region
                    .smallest_gap(&self.boxes.padded_sides(other), self.boxes.rotation(other))
                    .is_some()
        };
        if evicted
            .first()
            .is_some_and(|&largest| !self.regions.iter().any(|region| may_take(region, largest)))
        {
            return None;
        }
        let mut rehearsal = self.clone();
        rehearsal.regions[region].occupy(window, None);
        for other in evicted {
            let home = &mut rehearsal.regions[region];
            let index = home
                .occupants
                .iter()
                .position(|occupant| occupant.slot == Some(other))?;
            let vacated = home.occupants.swap_remove(index).space;
            home.gaps.extend(vacated.without(&home.footprint(window)));
            rehearsal.count_displaced(other);
            rehearsal.settle(other, false).then_some(())?;
        }
        rehearsal.record(slot, region, window);
        Some(rehearsal)
    }

    /// Slides boxes towards the origin until there is room, as memory is compacted.
    fn slide_for(&self, slot: Slot, region: usize) -> Option<Self> {
        let sides = self.boxes.padded_sides(slot);
        let free: f64 = self.regions[region].gaps.iter().map(Cuboid::bulk).sum();
        let is_line = sides.len() == 1;
        if free < Cuboid::at_origin(&sides).bulk() * (1.0 - ROUNDING)
            || !is_line && self.regions[region].occupants.len() > FEW_BOXES
        {
            return None;
        }
        let mut rehearsal = self.clone();
        for axis in (0..sides.len()).rev() {
            rehearsal.regions[region]
                .occupants
                .sort_by_key(|occupant| occupant.space.lo[axis]);
            let run = if is_line {
                rehearsal.cheapest_run(region, sides[0])?
            } else {
                0..rehearsal.regions[region].occupants.len()
            };
            run.for_each(|index| rehearsal.slide(region, index, axis));
            let home = &mut rehearsal.regions[region];
            home.gaps = gaps(home.bounds.clone(), &home.obstacles()).collect();
            if rehearsal.settle(slot, false) {
                return Some(rehearsal);
            }
        }
        None
    }

    /// Slides one occupant down an axis, by which they are sorted, until it meets something.
    fn slide(&mut self, region: usize, index: usize, axis: usize) {
        let home = &mut self.regions[region];
        let Some(slot) = home.occupants[index].slot else {
            return;
        };
        let mut path = home.occupants[index].space.clone();
        let start = path.lo[axis];
        path.lo[axis] = home.bounds.lo[axis];
        // On a line, only the previous occupant can be met.
        let earlier = &home.occupants[if path.lo.len() == 1 {
            index.saturating_sub(1)
        } else {
            0
        }..index];
        let stop = earlier
            .iter()
            .filter(|other| other.space.overlaps(&path))
            .map(|other| other.space.hi[axis])
            .max()
            .unwrap_or(path.lo[axis]);
        if stop < start {
            path.lo[axis] = stop;
            let padded = Cuboid::new(&path.lo, &self.boxes.padded_sides(slot));
            home.occupants[index].space = home.footprint(&padded);
            self.count_displaced(slot);
            self.record(slot, region, &padded);
        }
    }

    /// On a line: the shortest run of occupants whose sliding joins gaps of `length` in all.
    fn cheapest_run(&self, region: usize, length: u64) -> Option<core::ops::Range<usize>> {
        let Stage {
            bounds, occupants, ..
        } = &self.regions[region];
        let start_of_gap = |gap: usize| {
            gap.checked_sub(1)
                .map_or(bounds.lo[0], |index| occupants[index].space.hi[0])
        };
        let end_of_gap = |gap: usize| {
            occupants
                .get(gap)
                .map_or(bounds.hi[0], |occupant| occupant.space.lo[0])
        };
        let (mut first, mut taken, mut best) = (0, 0, None);
        for last in 1..=occupants.len() {
            taken += occupants[last - 1].space.side(0);
            if occupants[last - 1].slot.is_none() {
                (first, taken) = (last, 0);
            }
            while first < last && end_of_gap(last) - start_of_gap(first) - taken >= length {
                best = best.into_iter().chain([(taken, first, last)]).min();
                taken -= occupants[first].space.side(0);
                first += 1;
            }
        }
        best.map(|(_, first, last)| first..last)
    }
}
