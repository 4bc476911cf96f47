//! An index of free space for any dimension.
//!
//! Free boxes are filed by their corners, so that a freed box merges with its neighbours, and by the
//! size classes of their sides, so that a good fit is found among all regions. Both take constant time.

mod classes;
mod corners;
mod rect;
mod tiers;

use super::index::{Ceiling, Contents, FreeIndex, NO_CEILING};
use crate::{Cuboid, EXACT_DIMENSIONS, Grid, MAX_DIMENSION, ORIENTATIONS_TRIED, Rotation};
use alloc::{boxed::Box, vec::Vec};
use classes::{Classes, Entry, Query, Scale, misfit};
use core::panic::{RefUnwindSafe, UnwindSafe};
use corners::Corners;
use rect::{Rect, padded, within};
use robust_core::Scalar;
use robust_core::internal::grown;
use tiers::Tiering;
pub use tiers::Tiers;

/// No free space yet, for regions with these sides.
pub fn new_index(region: &[u64], grid: Grid, tiers: Tiers) -> Box<dyn FreeIndex> {
    // Fixed dimensions unroll the hot loops, and narrow coordinates halve their memory.
    let is_narrow = region.iter().all(|&side| u32::try_from(side).is_ok());
    match (region.len(), is_narrow) {
        (1, true) => Box::new(Index::<u32, 1>::new(region, grid, tiers)),
        (..=2, true) => Box::new(Index::<u32, 2>::new(region, grid, tiers)),
        (..=2, false) => Box::new(Index::<u64, 2>::new(region, grid, tiers)),
        (3, true) => Box::new(Index::<u32, 3>::new(region, grid, tiers)),
        (3, false) => Box::new(Index::<u64, 3>::new(region, grid, tiers)),
        _ => Box::new(Index::<u64, MAX_DIMENSION>::new(region, grid, tiers)),
    }
}

#[derive(Clone, Debug)]
struct Index<C, const D: usize> {
    dimension: usize,
    grid: Grid,
    scale: Scale,
    tiering: Tiering,
    regions: Vec<Corners<C, D>>,
    tiers: Vec<Classes<C, D>>,
    /// Pieces waiting to be merged; empty between calls.
    loose: Vec<Rect<C, D>>,
}

impl<C: Scalar, const D: usize> Index<C, D> {
    fn new(region: &[u64], grid: Grid, tiers: Tiers) -> Self {
        Index {
            dimension: region.len(),
            grid,
            scale: Scale::new(region),
            tiering: Tiering::new(region, tiers),
            regions: Vec::new(),
            tiers: Vec::new(),
            loose: Vec::new(),
        }
    }

    #[inline]
    fn tier(&self, region: u32, rect: &Rect<C, D>) -> usize {
        self.tiering
            .tier(region, rect.lo[self.dimension - 1].widen())
    }

    #[inline]
    fn rect(&self, entry: &Entry<C, D>) -> Rect<C, D> {
        self.regions[entry.region as usize].nodes[entry.node as usize].rect
    }

    #[inline]
    fn list(&mut self, region: u32, node: u32) {
        let rect = self.regions[region as usize].nodes[node as usize].rect;
        let (sides, tier) = (rect.sides(), self.tier(region, &rect));
        let position = grown(&mut self.tiers, tier).insert(
            self.scale.classes(&sides),
            Entry {
                sides,
                region,
                node,
            },
        );
        self.regions[region as usize].nodes[node as usize].position = position;
    }

    #[inline]
    fn unlist(&mut self, region: u32, node: u32) {
        let node = &self.regions[region as usize].nodes[node as usize];
        let (tier, position) = (self.tier(region, &node.rect), node.position);
        if let Some(shifted) =
            self.tiers[tier].remove(self.scale.classes(&node.rect.sides()), position)
        {
            self.regions[shifted.region as usize].nodes[shifted.node as usize].position = position;
        }
    }

    /// The region, after making the tiers reach it.
    #[inline]
    fn region(&mut self, region: u32) -> &mut Corners<C, D> {
        if self.regions.len() <= region as usize {
            self.regions
                .resize_with(region as usize + 1, Corners::default);
            self.retier();
        }
        &mut self.regions[region as usize]
    }

    fn retier(&mut self) {
        let before = self.tiering;
        if self.tiering.adapt(self.regions.len()) {
            // The lists keep their memory, or later events would have to allocate it again.
            let entries: Vec<_> = self
                .tiers
                .iter()
                .flat_map(Classes::entries)
                .copied()
                .collect();
            for entry in entries.iter().rev() {
                let node = &self.regions[entry.region as usize].nodes[entry.node as usize];
                let tier = before.tier(entry.region, node.rect.lo[self.dimension - 1].widen());
                self.tiers[tier].remove(self.scale.classes(&entry.sides), node.position);
            }
            entries
                .iter()
                .for_each(|entry| self.list(entry.region, entry.node));
        }
    }

    #[inline]
    fn insert(&mut self, region: u32, rect: Rect<C, D>) {
        let node = self.region(region).insert(rect);
        self.list(region, node);
    }

    #[inline]
    fn remove(&mut self, region: u32, node: u32) -> Rect<C, D> {
        self.unlist(region, node);
        let rect = self.regions[region as usize].nodes[node as usize].rect;
        self.regions[region as usize].remove(node);
        rect
    }

    /// Takes the low corner of a box that is not filed. The rest is filed as it is cut: merging it
    /// would keep the hole from closing again when the item leaves.
    #[inline]
    fn take_corner(&mut self, region: u32, hole: Rect<C, D>, sides: [C; D]) -> Cuboid {
        let taken = within(self.strides(sides), hole.sides());
        hole.around_corner(taken, |piece| self.insert(region, piece));
        hole.corner_piece(sides).to_cuboid(self.dimension)
    }

    /// How far a box with these sides reaches, unless a wall comes first.
    #[inline]
    fn strides(&self, sides: [C; D]) -> [C; D] {
        sides.map(|side| C::narrow(self.grid.round_up(side.widen()).min(C::max_value().widen())))
    }

    #[inline]
    fn search(
        &self,
        tier: &Classes<C, D>,
        sides: [C; D],
        (ceiling, taken): (Ceiling, &[(u32, Cuboid)]),
        misfit: f32,
    ) -> Option<(f32, Entry<C, D>, [C; D])> {
        let up = self.dimension - 1;
        let accept = |entry: &Entry<C, D>| {
            let free = || self.rect(entry);
            let is_low = match ceiling(entry.region) {
                0 => false,
                NO_CEILING => true,
                height => (free().lo[up] + sides[up]).widen() <= height,
            };
            let touches = |(region, space): &(u32, Cuboid)| {
                *region == entry.region && free().overlaps(&Rect::of(space))
            };
            is_low && !taken.iter().any(touches)
        };
        let mut query = Query {
            sides,
            strides: self.strides(sides),
            scale: self.scale,
            accept,
            misfit,
            best: None,
        };
        tier.search(&mut query);
        query.best.map(|entry| (query.misfit, entry, sides))
    }

    /// The orientations to try, each of which the coordinate type can hold.
    fn turns(sides: &[u64], rotation: Rotation) -> impl Iterator<Item = [C; D]> {
        let turns = rotation.orientations(sides).take(ORIENTATIONS_TRIED);
        turns
            .filter(|sides| sides.iter().all(|&side| side <= C::max_value().widen()))
            .map(|sides| padded(&sides, 1))
    }

    /// The free box that suits best, and the sides as they lie in it.
    #[inline]
    fn best(
        &self,
        sides: &[u64],
        rotation: Rotation,
        limits: (Ceiling, &[(u32, Cuboid)]),
    ) -> Option<(Entry<C, D>, [C; D])> {
        let (_, hole, sides) =
            self.tiers
                .iter()
                .filter(|tier| !tier.is_empty())
                .find_map(|tier| {
                    if rotation == Rotation::Fixed {
                        return self.search(tier, padded(sides, 1), limits, f32::INFINITY);
                    }
                    Self::turns(sides, rotation).fold(None, |best, sides| {
                        let to_beat = best.map_or(f32::INFINITY, |(misfit, _, _)| misfit);
                        self.search(tier, sides, limits, to_beat).or(best)
                    })
                })?;
        Some((hole, sides))
    }
}

impl<C: Scalar + UnwindSafe + RefUnwindSafe, const D: usize> FreeIndex for Index<C, D> {
    fn find(
        &self,
        sides: &[u64],
        rotation: Rotation,
        ceiling: Ceiling,
        taken: &[(u32, Cuboid)],
    ) -> Option<(u32, Cuboid)> {
        let (hole, sides) = self.best(sides, rotation, (ceiling, taken))?;
        let corner = self.rect(&hole).corner_piece(sides);
        Some((hole.region, corner.to_cuboid(self.dimension)))
    }

    fn near_fits(&self, sides: &[u64], ceiling: Ceiling, count: usize) -> Vec<(u32, Cuboid)> {
        let wanted: [f32; D] =
            core::array::from_fn(|axis| sides.get(axis).map_or(1.0, |&side| side as f32));
        // The share of the box that the entry could hold, if the axes before `first` were no obstacle.
        let share = |entry: &Entry<C, D>, first: usize| -> f32 {
            (first..D)
                .map(|axis| wanted[axis].min(entry.sides[axis].widen() as f32) / wanted[axis])
                .product()
        };
        let mut best: Vec<(f32, &Entry<C, D>)> = Vec::with_capacity(count + 1);
        for tier in &self.tiers {
            'planes: for plane in tier.descending() {
                'lines: for line in plane {
                    for entry in line.take(count) {
                        let to_beat = best.get(count - 1).map_or(0.0, |last| last.0);
                        let own = share(entry, 0);
                        if own > to_beat && ceiling(entry.region) > 0 {
                            best.insert(best.partition_point(|other| other.0 >= own), (own, entry));
                            best.truncate(count);
                        } else if D <= 3 && share(entry, 2) <= to_beat {
                            break 'planes;
                        } else if D <= 3 && share(entry, 1) <= to_beat {
                            break 'lines;
                        } else if own <= to_beat {
                            break;
                        }
                    }
                }
            }
        }
        let free = |(_, entry): (f32, &Entry<C, D>)| {
            (entry.region, self.rect(entry).to_cuboid(self.dimension))
        };
        best.into_iter().map(free).collect()
    }

    fn take(
        &mut self,
        sides: &[u64],
        rotation: Rotation,
        ceiling: Ceiling,
    ) -> Option<(u32, Cuboid)> {
        let (hole, sides) = self.best(sides, rotation, (ceiling, &[]))?;
        let rect = self.remove(hole.region, hole.node);
        Some((hole.region, self.take_corner(hole.region, rect, sides)))
    }

    fn open(&mut self, region: u32, room: &[u64], sides: &[u64], rotation: Rotation) -> Cuboid {
        let whole = Rect::<C, D>::of(&Cuboid::at_origin(room));
        let fitting = Self::turns(sides, rotation)
            .filter(|sides| (0..D).all(|axis| sides[axis] <= whole.hi[axis]));
        let misfit = |&sides: &[C; D]| misfit(&whole.hi, &within(self.strides(sides), whole.hi));
        let best = fitting.min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        self.take_corner(region, whole, best.unwrap_or(padded(sides, 1)))
    }

    fn release(&mut self, region: u32, freed: &Cuboid) {
        let mut rect = Rect::of(freed);
        loop {
            while let Some(merge) = self.region(region).best_merge(&rect) {
                self.remove(region, merge.node);
                self.loose.extend(merge.rest);
                rect = merge.joint;
            }
            self.insert(region, rect);
            let Some(next) = self.loose.pop() else { return };
            rect = next;
        }
    }

    fn carve(&mut self, region: u32, taken: &Cuboid) {
        let rect = Rect::of(taken);
        let corners = self.region(region);
        // Most places are in the corner of a free box, which spares a look at all the others.
        let touched = match corners.starting_with(&rect) {
            Some(node) => alloc::vec![node],
            None => corners.sorted(|free| free.overlaps(&rect)),
        };
        let removed: Vec<_> = touched
            .into_iter()
            .map(|node| self.remove(region, node))
            .collect();
        for free in removed {
            let least_bulk = if D > EXACT_DIMENSIONS {
                taken.bulk() / 2.0
            } else {
                0.0
            };
            let pieces = free.to_cuboid(self.dimension).without(taken);
            pieces
                .filter(|piece| piece.bulk() >= least_bulk)
                .for_each(|piece| self.release(region, &piece));
        }
    }

    fn clear(&mut self, region: u32) {
        for node in self.region(region).sorted(|_| true) {
            self.unlist(region, node);
        }
        self.regions[region as usize] = Corners::default();
        while self.regions.pop_if(|last| last.len() == 0).is_some() {}
        self.retier();
    }

    fn count(&self, region: u32) -> usize {
        self.regions.get(region as usize).map_or(0, Corners::len)
    }

    fn boxes(&self, region: u32) -> Vec<Cuboid> {
        let Some(region) = self.regions.get(region as usize) else {
            return Vec::new();
        };
        region
            .sorted(|_| true)
            .into_iter()
            .map(|node| region.nodes[node as usize].rect.to_cuboid(self.dimension))
            .collect()
    }

    fn contents(&self) -> Contents {
        let entries = self.tiers.iter().flat_map(Classes::entries);
        Contents {
            layout: (self.regions.len() as u32, self.tiering.width_log()),
            boxes: entries
                .map(|entry| (entry.region, self.rect(entry).to_cuboid(self.dimension)))
                .collect(),
        }
    }

    fn install(&mut self, Contents { layout, boxes }: &Contents) {
        self.regions
            .resize_with(layout.0 as usize, Corners::default);
        self.tiering.set_width_log(layout.1);
        self.retier();
        boxes
            .iter()
            .for_each(|(region, free)| self.insert(*region, Rect::of(free)));
    }

    fn boxed(&self) -> Box<dyn FreeIndex> {
        Box::new(self.clone())
    }
}
