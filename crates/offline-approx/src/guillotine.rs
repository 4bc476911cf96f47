//! Greedy guillotine filling of one bin, as heuristic pricing for boxes.

use crate::Rotation;
use crate::bounds::volume;
use crate::budget::Budget;
use crate::lp::{Offer, Pattern, Pricing, pattern_of, worth};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;
use robust_core::internal::HashMap;
use robust_geometry::Sides;

/// How many orders are tried in a round, and how many of the patterns are offered.
const TRIES: usize = 24;
const OFFERS: usize = 8;

/// The work of trying a box in a free region.
const FIT_WORK: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) at: Sides,
    pub(crate) size: Sides,
}

impl Region {
    pub(crate) fn whole(sides: &[u64]) -> Self {
        Region {
            at: Sides::from_elem(0, sides.len()),
            size: Sides::from_slice(sides),
        }
    }

    fn end(&self, axis: usize) -> u64 {
        self.at[axis] + self.size[axis]
    }

    /// Pushes disjoint boxes that make up the part of `self` outside `hole`, cutting along the faces
    /// of `hole`, the roomiest axis first.
    pub(crate) fn subtract(mut self, hole: &Region, parts: &mut Vec<Region>) {
        let mut axes: smallvec::SmallVec<[usize; 8]> = (0..self.at.len()).collect();
        if axes
            .iter()
            .any(|&axis| hole.end(axis) <= self.at[axis] || self.end(axis) <= hole.at[axis])
        {
            return parts.push(self);
        }
        axes.sort_by_key(|&axis| Reverse(self.size[axis].saturating_sub(hole.size[axis])));
        for axis in axes {
            let (start, end) = (
                hole.at[axis].max(self.at[axis]),
                hole.end(axis).min(self.end(axis)),
            );
            for (from, to) in [(self.at[axis], start), (end, self.end(axis))] {
                if from < to {
                    let mut part = self.clone();
                    (part.at[axis], part.size[axis]) = (from, to - from);
                    parts.push(part);
                }
            }
            (self.at[axis], self.size[axis]) = (start, end - start);
        }
    }
}

/// The place of one copy of a row in a pattern.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) row: u32,
    pub(crate) region: Region,
}

/// The boxes of one row.
pub(crate) struct Stock {
    pub(crate) size: Sides,
    pub(crate) rotation: Rotation,
    pub(crate) count: usize,
}

/// Finds patterns of boxes and remembers how each is laid out. It proves no ceiling.
pub(crate) struct Guillotine<'a> {
    pub(crate) capacity: &'a [u64],
    pub(crate) rows: Vec<Stock>,
    layouts: HashMap<Pattern, Vec<Slot>>,
    rng: crate::random::Rng,
}

impl<'a> Guillotine<'a> {
    /// Each row must fit as it is given.
    pub(crate) fn new(capacity: &'a [u64], rows: Vec<Stock>) -> Self {
        let single = |(stock, row): (&Stock, u32)| {
            (
                vec![(row, 1)],
                vec![Slot {
                    row,
                    region: Region::whole(&stock.size),
                }],
            )
        };
        let layouts = rows.iter().zip(0..).map(single).collect();
        Guillotine {
            capacity,
            rows,
            layouts,
            rng: crate::random::Rng::with_seed(0),
        }
    }

    /// Records a layout and returns its pattern.
    pub(crate) fn remember(&mut self, mut slots: Vec<Slot>) -> Pattern {
        slots.sort_by_key(|slot| slot.row);
        let pattern = pattern_of(slots.iter().map(|slot| slot.row));
        self.layouts.entry(pattern.clone()).or_insert(slots);
        pattern
    }

    /// The slots, by row, of a single box or of a pattern that was offered or remembered.
    pub(crate) fn layout(&self, pattern: &Pattern) -> &[Slot] {
        self.layouts.get(pattern).map_or(&[], Vec::as_slice)
    }

    /// Takes the rows in order, putting each box in the corner of the smallest region it fits.
    pub(crate) fn fill(&self, order: &[u32], budget: &mut Budget) -> Vec<Slot> {
        let (mut free, mut slots) = (vec![Region::whole(self.capacity)], Vec::new());
        for &row in order {
            let stock = &self.rows[row as usize];
            for _ in 0..stock.count {
                if !budget.spend(FIT_WORK * (free.len() + 1)) && !slots.is_empty() {
                    return slots;
                }
                let fit = |(index, room): (usize, &Region)| {
                    Some((index, stock.rotation.fit(&stock.size, &room.size)?))
                };
                let fits = free.iter().enumerate().filter_map(fit);
                let Some((index, size)) = fits.min_by_key(|fit| volume(&free[fit.0].size)) else {
                    break;
                };
                let room = free.swap_remove(index);
                let region = Region {
                    at: room.at.clone(),
                    size,
                };
                room.subtract(&region, &mut free);
                slots.push(Slot { row, region });
            }
        }
        slots
    }
}

impl Pricing for Guillotine<'_> {
    fn price(&mut self, prices: &[u64], budget: &mut Budget) -> Offer {
        let mut found = Vec::new();
        for attempt in 0..TRIES {
            let noise = (attempt / 3) as f64 / TRIES as f64;
            let mut key = |row: usize| {
                let volume = volume(&self.rows[row].size) as f64;
                prices[row] as f64 / [volume, volume.sqrt(), 1.0][attempt % 3]
                    * (1.0 + 2.0 * noise * self.rng.f64())
            };
            let mut keyed: Vec<(f64, u32)> = (0..prices.len())
                .map(|row| (key(row), row as u32))
                .collect();
            keyed.sort_by(|a, b| b.0.total_cmp(&a.0));
            let order: Vec<u32> = keyed.into_iter().map(|(_, row)| row).collect();
            let slots = self.fill(&order, budget);
            found.push((
                worth(&pattern_of(slots.iter().map(|slot| slot.row)), prices),
                slots,
            ));
            if budget.is_spent() {
                break;
            }
        }
        found.sort_by_key(|(worth, _)| Reverse(*worth));
        found.dedup_by_key(|(worth, _)| *worth);
        let best = found.into_iter().take(OFFERS);
        Offer {
            patterns: best.map(|(_, slots)| self.remember(slots)).collect(),
            ceiling: None,
        }
    }
}
