//! Ruin and recreate: seeks a packing with one bin fewer, or in a lower strip.
//!
//! The boxes that do not fit wait in a pool and gain weight. Each step clears part of one or two
//! bins, refills it from the cleared boxes and the pool, and is kept if the pool gets no heavier.
//! In a knapsack the pool need not run empty, and the lightest one seen is the result.

use super::problem::{Layout, Placed, Problem, Sides, fits, load, volume};
use super::site::Site;
use super::spaces::{Carver, Space};
use crate::random::Rng;
use crate::search::race::{Costed, Walk};
use alloc::{vec, vec::Vec};
use num_traits::float::FloatCore;

/// The most boxes that a step takes from a bin, and from the pool.
const MOST_CLEARED: usize = 10;
const MOST_OFFERED: usize = 6;
/// The most free spaces kept for a site; in many dimensions there are far more.
const MOST_SPACES: usize = 96;
/// How often a box of the pool goes in first, whatever its weight.
const POOL_FIRST: f64 = 0.3;
/// The noise in the choice of a space.
const BLUR: f64 = 0.3;
/// In each period a waiting box gains up to `GROWTH`, and every gain shrinks by the share `DECAY`.
const GROWTH: f64 = 0.2;
const DECAY: f64 = 0.02;
/// In a knapsack whose boxes gain no weight: the mean loss that a step may take, in mean boxes.
const TEMPERATURE: f64 = 0.02;
/// Lets a step that changes no weight pass, whatever the rounding.
const EQUAL_WEIGHT: f64 = 1.0 + 1e-9;

/// What makes a space a good one for a box.
#[derive(Clone, Copy)]
enum Rule {
    Smallest,
    TightOnOneAxis,
    TightOnAllAxes,
}

impl Rule {
    const ALL: [Rule; 3] = [Rule::Smallest, Rule::TightOnOneAxis, Rule::TightOnAllAxes];
    /// Keeps a perfect fit on one axis from hiding the others, and the noise.
    const LEEWAY: f64 = 0.02;

    fn misfit<const D: usize>(self, sides: &Sides<D>, space: &Sides<D>, scales: &[f64; D]) -> f64 {
        let slack =
            (0..D).map(|axis| (space[axis] - sides[axis]) as f64 * scales[axis] + Self::LEEWAY);
        match self {
            Rule::Smallest => volume(space),
            Rule::TightOnOneAxis => slack.fold(f64::INFINITY, f64::min),
            Rule::TightOnAllAxes => slack.product(),
        }
    }
}

pub(super) struct Rebuild<'a, const D: usize> {
    problem: &'a Problem<D>,
    rng: Rng,
    /// The bin, or the strip up to the height sought.
    room: Sides<D>,
    bins: Layout<D>,
    /// The kind of each box that waits.
    pool: Vec<u32>,
    /// For each kind, its weight over its volume.
    urgency: Vec<f64>,
    /// Whether waiting boxes gain weight.
    ages: bool,
    /// In a knapsack, the worth of the pool, and the worth to beat.
    left_out: u64,
    record: u64,
    steps: usize,
    sites: Vec<Site<D>>,
    /// The boxes to put back, as a sort key and a kind, and those that found no place.
    queue: Vec<(f64, u32)>,
    rejected: Vec<u32>,
    carver: Carver<D>,
    work: usize,
}

impl<'a, const D: usize> Rebuild<'a, D> {
    pub(super) fn new(problem: &'a Problem<D>, ages: bool, rng: Rng) -> Self {
        Rebuild {
            problem,
            rng,
            room: problem.room,
            bins: Layout::new(),
            pool: Vec::new(),
            urgency: Vec::new(),
            ages,
            left_out: 0,
            record: 0,
            steps: 0,
            sites: vec![Site::new(problem.alignment), Site::new(problem.alignment)],
            queue: Vec::new(),
            rejected: Vec::new(),
            carver: Carver::new(MOST_SPACES),
            work: 0,
        }
    }

    fn weight(&self, kind: u32) -> f64 {
        let own = &self.problem.kinds[kind as usize];
        let size = if self.problem.limit.is_some() {
            own.worth as f64
        } else {
            own.volume
        };
        self.urgency[kind as usize] * size
    }

    fn attempt(&mut self, sites: &mut [Site<D>]) {
        let offered = self.offer();
        let mut allowance: f64 = self.queue.iter().map(|&(_, kind)| self.weight(kind)).sum();
        if !self.ages {
            let draw = self.rng.f64();
            allowance += 4.0 * draw * draw * draw * TEMPERATURE * allowance / offered as f64;
        }
        sites.iter_mut().for_each(|site| self.ruin(site));
        self.order_queue();
        if self.recreate(sites, allowance * EQUAL_WEIGHT) {
            self.left_out += self.problem.worth(self.rejected.iter().copied());
            self.left_out -= self
                .problem
                .worth(self.pool.splice(..offered, self.rejected.drain(..)));
            sites
                .iter_mut()
                .for_each(|site| site.commit(&mut self.bins[site.bin]));
        }
    }

    /// Starts the queue with some boxes of the pool, which it moves to the pool's front.
    fn offer(&mut self) -> usize {
        let offered = self.rng.usize(1..=self.pool.len().min(MOST_OFFERED));
        self.queue.clear();
        for position in 0..offered {
            let other = self.rng.usize(position..self.pool.len());
            self.pool.swap(position, other);
            self.queue.push((0.0, self.pool[position]));
        }
        offered
    }

    fn ruin(&mut self, site: &mut Site<D>) {
        let mut centre = self.room.map(|side| self.rng.u64(..side));
        if self.problem.is_strip && self.rng.bool() {
            // A strip is loosest at its top.
            let depth = (centre[D - 1] as f64 * FloatCore::powi(self.rng.f64(), 4)) as u64;
            centre[D - 1] = self.room[D - 1].saturating_sub(depth);
        }
        let boxes = &self.bins[site.bin];
        site.clear(boxes, self.room, centre, self.rng.usize(1..=MOST_CLEARED));
        self.queue.extend(
            site.cleared
                .iter()
                .map(|&position| (0.0, boxes[position].kind)),
        );
        self.work += 20 + D * boxes.len();
    }

    /// Heavy boxes first, more or less.
    fn order_queue(&mut self) {
        let noise = self.rng.f64();
        for position in 0..self.queue.len() {
            self.queue[position].0 =
                self.weight(self.queue[position].1) * (1.0 - noise * self.rng.f64());
        }
        if self.rng.f64() < POOL_FIRST {
            self.queue[0].0 = f64::INFINITY;
        }
        self.queue.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.work += 8 * self.queue.len();
    }

    /// Places the queue, unless the boxes left over would weigh more than `allowance`.
    fn recreate(&mut self, sites: &mut [Site<D>], mut allowance: f64) -> bool {
        let shapes = self
            .queue
            .iter()
            .flat_map(|&(_, kind)| self.problem.shapes(kind));
        let least = shapes.fold([u64::MAX; D], |least, sides| {
            core::array::from_fn(|axis| least[axis].min(sides[axis]))
        });
        for site in sites.iter_mut() {
            self.work += site.survey(&self.bins[site.bin], &least, &mut self.carver);
        }
        let rule = Rule::ALL[self.rng.usize(..Rule::ALL.len())];
        self.rejected.clear();
        for position in 0..self.queue.len() {
            let kind = self.queue[position].1;
            if let Some((site, placed)) = self.best_place(kind, sites, rule) {
                sites[site].added.push(placed);
                self.work += self.carver.carve(
                    &mut sites[site].spaces,
                    &Space::of(&placed, self.problem.alignment),
                    &least,
                );
            } else {
                self.rejected.push(kind);
                allowance -= self.weight(kind);
                if allowance < 0.0 {
                    return false;
                }
            }
        }
        true
    }

    fn best_place(
        &mut self,
        kind: u32,
        sites: &[Site<D>],
        rule: Rule,
    ) -> Option<(usize, Placed<D>)> {
        let (mut best, mut least_misfit) = (None, f64::INFINITY);
        let shapes = self.problem.shapes(kind);
        let scales = self.room.map(|side| (side as f64).recip());
        for (number, site) in sites.iter().enumerate() {
            self.work += 4 + 2 * site.spaces.len() * shapes.len();
            for space in &site.spaces {
                let room = space.sides();
                for &sides in shapes.iter().filter(|sides| fits(sides, &room)) {
                    let misfit =
                        rule.misfit(&sides, &room, &scales) * (1.0 + BLUR * self.rng.f64());
                    if misfit < least_misfit {
                        least_misfit = misfit;
                        best = Some((
                            number,
                            Placed {
                                kind,
                                at: space.low,
                                sides,
                            },
                        ));
                    }
                }
            }
        }
        best
    }

    /// The boxes of the last bin, the top of the strip, or those that the knapsack has no room for.
    fn evict(&mut self, cost: u64) -> Vec<u32> {
        let evicted = if let Some(bins) = self.problem.limit {
            self.bins.resize(bins, Vec::new());
            let mut counts: Vec<u32> = self.problem.kinds.iter().map(|kind| kind.count()).collect();
            self.bins
                .iter()
                .flatten()
                .for_each(|placed| counts[placed.kind as usize] -= 1);
            let copies = |(kind, count)| core::iter::repeat_n(kind, count as usize);
            return (0..).zip(counts).flat_map(copies).collect();
        } else if self.problem.is_strip {
            self.room[D - 1] = cost - 1;
            self.bins[0]
                .extract_if(.., |placed| placed.top() == cost)
                .collect()
        } else {
            let loads = self.bins.iter().map(|boxes| load(boxes)).enumerate();
            let lightest = loads.min_by(|a, b| a.1.total_cmp(&b.1));
            self.bins.swap_remove(lightest.map_or(0, |(bin, _)| bin))
        };
        evicted.iter().map(|placed| placed.kind).collect()
    }

    fn age_weights(&mut self) {
        for urgency in &mut self.urgency {
            *urgency += DECAY * (1.0 - *urgency);
        }
        for &kind in &self.pool {
            self.urgency[kind as usize] += GROWTH * self.rng.f64();
        }
    }
}

impl<const D: usize> Walk<Layout<D>> for Rebuild<'_, D> {
    fn aim_below(&mut self, best: &Costed<Layout<D>>, work: &mut u64) {
        self.bins.clone_from(&best.solution);
        self.pool = self.evict(best.cost);
        self.left_out = self.problem.worth(self.pool.iter().copied());
        self.record = self.left_out;
        self.urgency = vec![1.0; self.problem.kinds.len()];
        *work += 20 * self.problem.len() as u64;
    }

    fn step(&mut self, work: &mut u64) -> Option<Costed<Layout<D>>> {
        let mut sites = core::mem::take(&mut self.sites);
        let bins = self.bins.len();
        sites[0].bin = self.rng.usize(..bins);
        sites[1].bin = self.rng.usize(..bins);
        let both = sites[0].bin != sites[1].bin && self.rng.bool();
        self.attempt(&mut sites[..1 + usize::from(both)]);
        self.sites = sites;
        self.steps += 1;
        if self.ages && self.steps.is_multiple_of(self.problem.len().div_ceil(2)) {
            self.age_weights();
        }
        *work += 4 * core::mem::take(&mut self.work) as u64;
        (self.pool.is_empty() || self.left_out < self.record)
            .then(|| self.problem.costed(self.bins.clone()))
    }
}
