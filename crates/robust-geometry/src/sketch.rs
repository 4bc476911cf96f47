//! Making room for a box by moving others aside, rehearsed on a scratch copy of a few cells.
//!
//! Every move goes to space that is free at that moment, so the plans need no parking. That
//! matters, since room is mostly made at a limit, where there is nowhere to park.

use crate::{BoxPlace, Boxes, Cuboid, Grid, Rotation, Sides, gaps, lowest_fit};
use robust_core::{Allowance, Plan, Slot, Volume};
use std::cmp::Reverse;

/// In a region with at most this many boxes, every search for space is exact.
const FEW_BOXES: usize = 96;
/// With at most this many, the search for the box that needs room is.
const SEARCHED_WHOLE: usize = 256;
/// More than the relative error of a rounded volume.
const ROUNDING: f64 = 1e-9;
/// A window is tried at the corners of this many of a region's largest gaps.
const GAPS_TRIED: usize = 12;
/// The orientations in which windows are tried.
const TURNS_TRIED: usize = 6;
/// This many of the cheapest windows are cleared before giving up.
const WINDOWS_TRIED: usize = 12;

#[derive(Clone, Debug)]
struct Occupant {
    space: Cuboid,
    /// `None` if it cannot move.
    slot: Option<Slot>,
}

#[derive(Clone, Debug)]
struct Region {
    bin: u32,
    grid: Grid,
    bounds: Cuboid,
    occupants: Vec<Occupant>,
    /// Disjoint free boxes.
    gaps: Vec<Cuboid>,
}

/// A few regions of a packing, and the moves made in them so far.
#[derive(Clone, Debug)]
pub struct Sketch<'a> {
    boxes: &'a Boxes,
    regions: Vec<Region>,
    plan: Plan<BoxPlace>,
    /// The volume of the boxes moved aside, and their number.
    displaced: (Volume, usize),
}

impl Region {
    fn obstacles(&self) -> Vec<Cuboid> {
        self.occupants
            .iter()
            .map(|occupant| occupant.space.clone())
            .collect()
    }

    fn footprint(&self, padded: &Cuboid) -> Cuboid {
        self.grid.footprint(padded.clone(), &self.bounds.hi)
    }

    fn occupy(&mut self, padded: &Cuboid, slot: Option<Slot>) {
        let space = &self.footprint(padded);
        let touched: Vec<_> = self
            .gaps
            .extract_if(.., |gap| gap.overlaps(space))
            .collect();
        self.gaps
            .extend(touched.into_iter().flat_map(|gap| gap.without(space)));
        self.occupants.push(Occupant {
            space: space.clone(),
            slot,
        });
    }

    /// The smallest gap that the box fits, with the box in its corner.
    fn smallest_gap(&self, sides: &[u64], rotation: Rotation) -> Option<Cuboid> {
        let bulk = Cuboid::at_origin(sides).bulk() * (1.0 - ROUNDING);
        let large = self
            .gaps
            .iter()
            .map(|gap| (gap.bulk(), gap))
            .filter(|&(size, _)| size >= bulk);
        let fitting =
            large.filter_map(|(size, gap)| Some((size, gap, rotation.fit(sides, &gap.sides())?)));
        fitting
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, gap, sides)| Cuboid::new(&gap.lo, &sides))
    }

    fn largest_gaps(&self) -> Vec<&Cuboid> {
        let mut ranked: Vec<_> = self
            .gaps
            .iter()
            .map(|gap| Reverse(gap.bulk().to_bits()))
            .zip(0..)
            .collect();
        if ranked.len() > GAPS_TRIED {
            ranked.select_nth_unstable(GAPS_TRIED);
            ranked.truncate(GAPS_TRIED);
        }
        ranked.sort_unstable();
        ranked
            .into_iter()
            .map(|(_, index): (_, usize)| &self.gaps[index])
            .collect()
    }

    /// A free place: the smallest gap that fits, or one that spans several. Among many boxes, those
    /// are looked for only if `thorough`, and only around the largest gaps.
    fn find(&self, sides: &[u64], rotation: Rotation, thorough: bool) -> Option<Cuboid> {
        let search = |area: &Cuboid| {
            let near = self
                .occupants
                .iter()
                .filter(|occupant| occupant.space.overlaps(area));
            let obstacles: Vec<Cuboid> = near.map(|occupant| occupant.space.clone()).collect();
            lowest_fit(area, &obstacles, sides, rotation, self.grid)
        };
        let around = |gap: &Cuboid| {
            let (mut area, longest) =
                (self.bounds.clone(), sides.iter().copied().fold(0, u64::max));
            for (axis, &side) in sides.iter().enumerate() {
                let reach = if rotation == Rotation::Fixed {
                    side
                } else {
                    longest
                };
                area.lo[axis] =
                    area.lo[axis].max(self.grid.round_down(gap.lo[axis].saturating_sub(reach)));
                area.hi[axis] = area.hi[axis].min(gap.hi[axis].saturating_add(reach));
            }
            area
        };
        let most_searched_whole = if thorough { SEARCHED_WHOLE } else { FEW_BOXES };
        self.smallest_gap(sides, rotation).or_else(|| {
            if self.occupants.len() <= most_searched_whole {
                return search(&self.bounds);
            }
            let gaps = thorough.then(|| self.largest_gaps())?;
            gaps.into_iter().find_map(|gap| search(&around(gap)))
        })
    }

    /// Places of these sides that start or end at a corner of a large gap or, if few, of a box.
    fn windows(&self, sides: &Sides) -> Vec<Cuboid> {
        let mut anchors = self.largest_gaps();
        if self.occupants.len() <= FEW_BOXES {
            anchors.extend(self.occupants.iter().map(|occupant| &occupant.space));
        }
        let window = |anchor: &Cuboid, from_high: bool| {
            let start = |axis: usize| {
                if from_high {
                    anchor.hi[axis].saturating_sub(sides[axis])
                } else {
                    anchor.lo[axis]
                }
            };
            let lo: Sides = (0..sides.len())
                .map(|axis| {
                    let last = self.bounds.hi[axis] - sides[axis];
                    self.grid
                        .round_down(start(axis).clamp(self.bounds.lo[axis], last))
                })
                .collect();
            Cuboid::new(&lo, sides)
        };
        anchors
            .into_iter()
            .flat_map(|anchor| [window(anchor, false), window(anchor, true)])
            .collect()
    }
}

impl<'a> Sketch<'a> {
    pub(crate) fn new(boxes: &'a Boxes) -> Self {
        Sketch {
            boxes,
            regions: Vec::new(),
            plan: Plan::new(),
            displaced: (0, 0),
        }
    }

    pub(crate) fn add_region(
        &mut self,
        bin: u32,
        bounds: Cuboid,
        occupants: Vec<(Cuboid, Slot)>,
        known_gaps: Option<Vec<Cuboid>>,
        allowance: &Allowance,
    ) {
        let occupant = |(space, slot): (Cuboid, Slot)| {
            let can_move = bounds.contains(&space) && !allowance.is_pinned(slot);
            Occupant {
                space,
                slot: can_move.then_some(slot),
            }
        };
        let occupants = occupants.into_iter().map(occupant).collect();
        let mut region = Region {
            bin,
            grid: self.boxes.grid(),
            bounds,
            occupants,
            gaps: Vec::new(),
        };
        region.gaps = known_gaps
            .unwrap_or_else(|| gaps(region.bounds.clone(), &region.obstacles()).collect());
        self.regions.push(region);
    }

    /// The moves that bring each of `slots`, none of which lies in the sketch, into it.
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
                (0..self.regions.len())
                    .filter_map(|region| self.slide_for(slot, region))
                    .min_by_key(|sketch| sketch.displaced)
            };
            let affordable = |sketch: &Sketch| {
                sketch.displaced.0 <= allowance.volume() && sketch.displaced.1 <= allowance.moves()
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
                .min_by_key(|sketch| sketch.displaced)?;
        }
        Some(self.plan)
    }

    /// Moves a box from outside the regions to free space, if there is any.
    fn settle(&mut self, slot: Slot, thorough: bool) -> bool {
        let (sides, rotation) = (self.boxes.padded_sides(slot), self.boxes.rotation(slot));
        let found =
            self.regions.iter().enumerate().find_map(|(index, region)| {
                Some((index, region.find(&sides, rotation, thorough)?))
            });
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
    fn clear_window_for(&self, slot: Slot, affordable: impl Fn(&Sketch) -> bool) -> Option<Self> {
        let mut priced = Vec::new();
        for (index, region) in self.regions.iter().enumerate() {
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
        let may_take = |region: &Region, other: Slot| {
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
        let mut sketch = self.clone();
        sketch.regions[region].occupy(window, None);
        for other in evicted {
            let home = &mut sketch.regions[region];
            let index = home
                .occupants
                .iter()
                .position(|occupant| occupant.slot == Some(other))?;
            let vacated = home.occupants.swap_remove(index).space;
            home.gaps.extend(vacated.without(&home.footprint(window)));
            sketch.count_displaced(other);
            sketch.settle(other, false).then_some(())?;
        }
        sketch.record(slot, region, window);
        Some(sketch)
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
        let mut sketch = self.clone();
        for axis in (0..sides.len()).rev() {
            sketch.regions[region]
                .occupants
                .sort_by_key(|occupant| occupant.space.lo[axis]);
            let run = if is_line {
                sketch.cheapest_run(region, sides[0])?
            } else {
                0..sketch.regions[region].occupants.len()
            };
            run.for_each(|index| sketch.slide(region, index, axis));
            let home = &mut sketch.regions[region];
            home.gaps = gaps(home.bounds.clone(), &home.obstacles()).collect();
            if sketch.settle(slot, false) {
                return Some(sketch);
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
    fn cheapest_run(&self, region: usize, length: u64) -> Option<std::ops::Range<usize>> {
        let Region {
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
