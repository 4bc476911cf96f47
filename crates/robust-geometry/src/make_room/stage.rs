//! The scratch copy of one part of a packing, and the searches for space in it.

use crate::{Cuboid, Grid, Rotation, Sides, lowest_fit};
use alloc::vec::Vec;
use core::cmp::Reverse;
use robust_core::Slot;

/// In a region with at most this many boxes, every search for space is exact.
pub(super) const FEW_BOXES: usize = 96;
/// With at most this many, the search for the box that needs room is.
const SEARCHED_WHOLE: usize = 256;
/// More than the relative error of a rounded volume.
pub(super) const ROUNDING: f64 = 1e-9;
/// A window is tried at the corners of this many of a region's largest gaps.
const GAPS_TRIED: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Occupant {
    pub(super) space: Cuboid,
    /// `None` if it cannot move.
    pub(super) slot: Option<Slot>,
}

/// One region, or a run of them.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) bin: u32,
    pub(super) grid: Grid,
    pub(super) bounds: Cuboid,
    pub(super) occupants: Vec<Occupant>,
    /// Disjoint free boxes.
    pub(super) gaps: Vec<Cuboid>,
}

impl Stage {
    pub(super) fn obstacles(&self) -> Vec<Cuboid> {
        self.occupants
            .iter()
            .map(|occupant| occupant.space.clone())
            .collect()
    }

    pub(super) fn footprint(&self, padded: &Cuboid) -> Cuboid {
        self.grid.footprint(padded.clone(), &self.bounds.hi)
    }

    pub(super) fn occupy(&mut self, padded: &Cuboid, slot: Option<Slot>) {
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
    pub(super) fn smallest_gap(&self, sides: &[u64], rotation: Rotation) -> Option<Cuboid> {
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
    pub(super) fn find(&self, sides: &[u64], rotation: Rotation, thorough: bool) -> Option<Cuboid> {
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
    pub(super) fn windows(&self, sides: &Sides) -> Vec<Cuboid> {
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
