//! An instance of boxes in a fixed number of dimensions, with equal boxes grouped into kinds.

use crate::instance::Instance;
use crate::packing::Packing;
use crate::search::Knapsack;
use crate::search::race::Costed;
use alloc::{vec, vec::Vec};
use core::ops::Range;
use robust_geometry::Rotation;

/// Up to this many exchangeable axes every orientation is tried; past it, only a few.
const FULLY_TURNED_AXES: usize = 3;

/// Lengths on each axis. An instance of fewer dimensions is padded in front with sides of one,
/// so the last axis is always the height.
pub(super) type Sides<const D: usize> = [u64; D];

pub(super) fn fits<const D: usize>(sides: &Sides<D>, room: &Sides<D>) -> bool {
    (0..D).fold(true, |all, axis| all & (sides[axis] <= room[axis]))
}

pub(super) fn volume<const D: usize>(sides: &Sides<D>) -> f64 {
    sides.iter().map(|&side| side as f64).product()
}

/// What every offset is a multiple of. A box needs its own sides to fit, but once placed it takes
/// everything up to the next offset: its *stride*.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alignment(pub(super) u64);

impl Alignment {
    pub(super) fn up(self, length: u64) -> u64 {
        match self.0 {
            1 => length,
            step => length.checked_next_multiple_of(step).unwrap_or(u64::MAX),
        }
    }

    pub(super) fn down(self, length: u64) -> u64 {
        if self.0 == 1 {
            length
        } else {
            length - length % self.0
        }
    }

    pub(super) fn stride<const D: usize>(self, sides: &Sides<D>) -> Sides<D> {
        if self.0 == 1 {
            *sides
        } else {
            sides.map(|side| self.up(side))
        }
    }
}

/// Boxes that can stand in for one another.
pub(super) struct Kind {
    /// Positions in `Problem::items`.
    items: Range<u32>,
    /// Positions in `Problem::shapes`.
    shapes: Range<usize>,
    /// That of the stride.
    pub(super) volume: f64,
    /// In a knapsack.
    pub(super) worth: u64,
}

impl Kind {
    pub(super) fn count(&self) -> u32 {
        self.items.end - self.items.start
    }
}

/// One box of a kind, in its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed<const D: usize> {
    pub(super) kind: u32,
    pub(super) at: Sides<D>,
    pub(super) sides: Sides<D>,
}

impl<const D: usize> Placed<D> {
    pub(super) fn top(&self) -> u64 {
        self.at[D - 1] + self.sides[D - 1]
    }
}

pub(super) fn load<const D: usize>(boxes: &[Placed<D>]) -> f64 {
    boxes.iter().map(|placed| volume(&placed.sides)).sum()
}

/// The boxes of each bin. A strip is one bin.
pub(super) type Layout<const D: usize> = Vec<Vec<Placed<D>>>;

pub(super) struct Problem<const D: usize> {
    /// The bin; for a strip, its base and the largest height.
    pub(super) room: Sides<D>,
    pub(super) is_strip: bool,
    pub(super) alignment: Alignment,
    /// With this many bins to fill, the cost is the worth that is left out.
    pub(super) limit: Option<usize>,
    worth: u64,
    pub(super) kinds: Vec<Kind>,
    /// Of all boxes together.
    pub(super) volume: f64,
    dimension: usize,
    items: Vec<u32>,
    /// The orientations of each kind that fit the room; at least one.
    shapes: Vec<Sides<D>>,
}

impl<const D: usize> Problem<D> {
    pub(super) fn new(instance: &Instance) -> Self {
        let dimension = instance.dimension;
        let mut room = instance.capacity.clone();
        room.resize(dimension, u64::MAX);
        let mut problem = Problem {
            room: padded(&room),
            is_strip: instance.capacity.len() < dimension,
            alignment: Alignment(instance.alignment),
            limit: None,
            worth: 0,
            kinds: Vec::new(),
            volume: 0.0,
            dimension,
            items: Vec::with_capacity(instance.len()),
            shapes: Vec::new(),
        };
        let free_axes = |item: usize| instance.rotations[item].free_axes(dimension).max(1) as u8;
        let mut keyed: Vec<(Sides<D>, u8, u32)> = (0..instance.len())
            .map(|item| (padded(instance.size(item)), free_axes(item), item as u32))
            .collect();
        keyed.sort_unstable();
        for equal in keyed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let rotation = instance.rotations[equal[0].2 as usize];
            problem.add_kind(equal[0].0, rotation, equal.iter().map(|key| key.2));
        }
        problem
    }

    pub(super) fn knapsack(instance: &Instance, knapsack: &Knapsack) -> Self {
        let mut problem = Self::new(instance);
        for kind in &mut problem.kinds {
            kind.worth = knapsack.worths[problem.items[kind.items.start as usize] as usize];
            problem.worth += kind.worth * u64::from(kind.count());
        }
        problem.limit = Some(knapsack.bins);
        problem
    }

    pub(super) fn worth(&self, kinds: impl Iterator<Item = u32>) -> u64 {
        kinds.map(|kind| self.kinds[kind as usize].worth).sum()
    }

    fn add_kind(&mut self, sides: Sides<D>, rotation: Rotation, items: impl Iterator<Item = u32>) {
        let (first_item, first_shape) = (self.items.len() as u32, self.shapes.len());
        self.items.extend(items);
        self.shapes.push(sides);
        let given = &sides[D - self.dimension..];
        let mut offer = |turned: &[u64]| {
            let turned = padded(turned);
            if fits(&turned, &self.room) && !self.shapes[first_shape..].contains(&turned) {
                self.shapes.push(turned);
            }
        };
        match rotation.free_axes(self.dimension) {
            0 | 1 => {}
            2..=FULLY_TURNED_AXES => rotation
                .orientations(given)
                .for_each(|turned| offer(&turned)),
            free => {
                let mut turned = given.to_vec();
                turned[..free].sort_unstable_by(|a, b| b.cmp(a));
                for _ in 0..free {
                    offer(&turned);
                    turned[..free].rotate_left(1);
                }
            }
        }
        let volume = volume(&self.alignment.stride(&sides));
        self.volume += volume * f64::from(self.items.len() as u32 - first_item);
        self.kinds.push(Kind {
            items: first_item..self.items.len() as u32,
            shapes: first_shape..self.shapes.len(),
            volume,
            worth: 0,
        });
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn shapes(&self, kind: u32) -> &[Sides<D>] {
        &self.shapes[self.kinds[kind as usize].shapes.clone()]
    }

    /// The cost if no room were wasted; an estimate, as it is in floating point.
    pub(super) fn volume_bound(&self) -> f64 {
        let bins = self.volume / volume(&self.alignment.stride(&self.room));
        if self.is_strip {
            bins * self.room[D - 1] as f64
        } else {
            bins
        }
    }

    pub(super) fn cost(&self, layout: &Layout<D>) -> u64 {
        match self.limit {
            Some(_) => self.worth - self.worth(layout.iter().flatten().map(|placed| placed.kind)),
            None => self.extent(layout),
        }
    }

    fn extent(&self, layout: &Layout<D>) -> u64 {
        if self.is_strip {
            layout.iter().flatten().map(Placed::top).max().unwrap_or(0)
        } else {
            layout.iter().filter(|bin| !bin.is_empty()).count() as u64
        }
    }

    pub(super) fn costed(&self, mut layout: Layout<D>) -> Costed<Layout<D>> {
        layout.retain(|bin| !bin.is_empty());
        Costed {
            cost: self.cost(&layout),
            solution: layout,
        }
    }

    pub(super) fn to_layout(&self, packing: &Packing) -> Layout<D> {
        let mut layout = vec![
            Vec::new();
            if self.is_strip {
                1
            } else {
                packing.cost as usize
            }
        ];
        for (Kind { items, .. }, kind) in self.kinds.iter().zip(0..) {
            for item in items
                .clone()
                .map(|position| self.items[position as usize] as usize)
                .filter(|&item| packing.is_placed(item as u32))
            {
                let axes = item * self.dimension..(item + 1) * self.dimension;
                let mut at = [0; D];
                at[D - self.dimension..].copy_from_slice(&packing.at[axes.clone()]);
                let sides = padded(&packing.sides[axes]);
                let bin = packing.bins.get(item).map_or(0, |&bin| bin as usize);
                layout[bin].push(Placed { kind, at, sides });
            }
        }
        layout
    }

    pub(super) fn to_packing(&self, layout: &Layout<D>) -> Packing {
        let dimension = self.dimension;
        let mut packing = Packing {
            bins: vec![Packing::LEFT_OUT; if self.is_strip { 0 } else { self.len() }],
            at: vec![0; self.len() * dimension],
            sides: vec![0; self.len() * dimension],
            cost: self.extent(layout),
        };
        let mut next: Vec<u32> = self.kinds.iter().map(|kind| kind.items.start).collect();
        for (boxes, bin) in layout.iter().filter(|bin| !bin.is_empty()).zip(0..) {
            for placed in boxes {
                let item = self.items[next[placed.kind as usize] as usize] as usize;
                next[placed.kind as usize] += 1;
                let axes = item * dimension..(item + 1) * dimension;
                packing.at[axes.clone()].copy_from_slice(&placed.at[D - dimension..]);
                packing.sides[axes].copy_from_slice(&placed.sides[D - dimension..]);
                if !self.is_strip {
                    packing.bins[item] = bin;
                }
            }
        }
        packing
    }
}

fn padded<const D: usize>(sides: &[u64]) -> Sides<D> {
    let mut padded = [1; D];
    padded[D - sides.len()..].copy_from_slice(sides);
    padded
}
