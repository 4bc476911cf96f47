//! Seeks a packing with one bin fewer, keeping every bin valid and some items in a pool.
//!
//! Each bin in turn is refilled with the heaviest set of its own items and the pool's. Items gain
//! weight while they wait, so the awkward ones get in and push out those that are easy to place.

use super::{Bins, bulks, fits, occupy, without_empty, without_lightest};
use crate::instance::Instance;
use crate::random::Rng;
use crate::search::race::{Costed, Walk};
use alloc::vec::Vec;

/// The most items of the pool, and of the bin, that one refill considers.
const FROM_POOL: usize = 16;
const FROM_BIN: usize = 12;
/// The most sets that one refill tries.
const NODE_LIMIT: u64 = 400;
/// In each pass a waiting item gains up to `GROWTH` times its bulk, and gains shrink by `DECAY`.
const GROWTH: f64 = 0.8;
const DECAY: f64 = 0.15;
/// Keeps rounding from passing for a gain.
const HEAVIER: f64 = 1.0 + 1e-12;
/// Every item weighs at least this share of the largest, so that adding it is a gain.
const LEAST_BULK: f64 = 1e-6;

pub(super) struct Exchange<'a> {
    instance: &'a Instance,
    rng: Rng,
    bulks: Vec<f64>,
    weights: Vec<f64>,
    bins: Bins,
    /// The room left in each bin, one number for each resource.
    rooms: Vec<u64>,
    pool: Vec<u32>,
    /// The bins that this pass has yet to refill.
    queue: Vec<usize>,
    knapsack: Knapsack,
}

impl<'a> Exchange<'a> {
    pub(super) fn new(instance: &'a Instance, rng: Rng) -> Self {
        let mut bulks = bulks(instance);
        let least = LEAST_BULK * bulks.iter().copied().fold(0.0, f64::max);
        bulks.iter_mut().for_each(|bulk| *bulk += least);
        Exchange {
            instance,
            rng,
            weights: bulks.clone(),
            bulks,
            bins: Bins::new(),
            rooms: Vec::new(),
            pool: Vec::new(),
            queue: Vec::new(),
            knapsack: Knapsack::default(),
        }
    }

    fn start_pass(&mut self) {
        for (weight, bulk) in self.weights.iter_mut().zip(&self.bulks) {
            *weight += DECAY * (bulk - *weight);
        }
        for item in self.pool.iter().map(|&item| item as usize) {
            self.weights[item] += GROWTH * self.bulks[item] * self.rng.f64();
        }
        self.queue.extend(0..self.bins.len());
        self.rng.shuffle(&mut self.queue);
    }

    fn refill(&mut self, bin: usize) -> u64 {
        let dimension = self.instance.dimension;
        let room = &mut self.rooms[bin * dimension..][..dimension];
        let items = &mut self.bins[bin];
        let offered = sample(&mut self.pool, FROM_POOL, &mut self.rng);
        let loose = sample(items, FROM_BIN, &mut self.rng);
        let knapsack = &mut self.knapsack;
        knapsack.load(
            self.instance,
            &self.weights,
            &self.pool[offered..],
            &items[loose..],
            room,
        );
        if let Some(chosen) = knapsack.solve(self.instance) {
            self.pool.truncate(offered);
            items.truncate(loose);
            room.copy_from_slice(&knapsack.rooms[..dimension]);
            for (position, candidate) in knapsack.candidates.iter().enumerate() {
                if chosen >> position & 1 == 1 {
                    occupy(room, self.instance.size(candidate.item as usize));
                    items.push(candidate.item);
                } else {
                    self.pool.push(candidate.item);
                }
            }
        }
        (knapsack.nodes + knapsack.candidates.len() as u64) * (7 + dimension as u64 / 2)
    }
}

impl Walk<Bins> for Exchange<'_> {
    fn aim_below(&mut self, best: &Costed<Bins>, work: &mut u64) {
        (self.bins, self.pool) = without_lightest(&best.solution, &self.bulks);
        self.weights.clone_from(&self.bulks);
        self.queue.clear();
        self.rooms = self.instance.capacity.repeat(self.bins.len());
        for (items, room) in self
            .bins
            .iter()
            .zip(self.rooms.chunks_mut(self.instance.dimension))
        {
            items
                .iter()
                .for_each(|&item| occupy(room, self.instance.size(item as usize)));
        }
        *work += 20 * self.instance.len() as u64 + self.instance.sizes.len() as u64;
    }

    fn step(&mut self, work: &mut u64) -> Option<Costed<Bins>> {
        match self.queue.pop() {
            Some(bin) => *work += self.refill(bin),
            None => {
                self.start_pass();
                *work += self.instance.len() as u64;
            }
        }
        self.pool
            .is_empty()
            .then(|| without_empty(self.bins.clone()))
    }
}

/// Moves a random sample of at most `size` items to the end, and returns where it starts.
fn sample(items: &mut [u32], size: usize, rng: &mut Rng) -> usize {
    let start = items.len().saturating_sub(size);
    if start > 0 {
        (start..items.len())
            .rev()
            .for_each(|end| items.swap(end, rng.usize(..=end)));
    }
    start
}

#[derive(Clone, Copy)]
struct Candidate {
    item: u32,
    weight: f64,
    /// The weight of this candidate and all later ones.
    onwards: f64,
}

/// A depth-first search for a heavier filling of a bin.
#[derive(Default)]
struct Knapsack {
    /// Those from the pool come first.
    candidates: Vec<Candidate>,
    from_pool: usize,
    /// The room at each depth of the search.
    rooms: Vec<u64>,
    heaviest: f64,
    /// A bit for each candidate in the heaviest set.
    chosen: Option<u32>,
    nodes: u64,
}

impl Knapsack {
    fn load(
        &mut self,
        instance: &Instance,
        weights: &[f64],
        pool: &[u32],
        own: &[u32],
        room: &[u64],
    ) {
        let candidate = |&item: &u32| Candidate {
            item,
            weight: weights[item as usize],
            onwards: 0.0,
        };
        self.rooms
            .resize((FROM_POOL + FROM_BIN + 1) * room.len(), 0);
        self.rooms[..room.len()].copy_from_slice(room);
        for &item in own {
            for (room, size) in self.rooms.iter_mut().zip(instance.size(item as usize)) {
                *room += size;
            }
        }
        self.candidates.clear();
        self.candidates
            .extend(pool.iter().chain(own).map(candidate));
        self.from_pool = pool.len();
        let mut onwards = 0.0;
        for candidate in self.candidates.iter_mut().rev() {
            onwards += candidate.weight;
            candidate.onwards = onwards;
        }
        self.heaviest = self
            .candidates
            .get(pool.len())
            .map_or(0.0, |first| first.onwards)
            * HEAVIER;
    }

    fn solve(&mut self, instance: &Instance) -> Option<u32> {
        (self.nodes, self.chosen) = (0, None);
        self.extend(instance, 0..self.from_pool, 0, 0.0, 0);
        self.chosen
    }

    fn extend(
        &mut self,
        instance: &Instance,
        next: core::ops::Range<usize>,
        set: u32,
        weight: f64,
        depth: usize,
    ) {
        if weight > self.heaviest {
            (self.heaviest, self.chosen) = (weight, Some(set));
        }
        let dimension = instance.dimension;
        for position in next {
            let candidate = self.candidates[position];
            if weight + candidate.onwards <= self.heaviest || self.nodes >= NODE_LIMIT {
                return;
            }
            self.nodes += 1;
            let size = instance.size(candidate.item as usize);
            let (room, deeper) = self.rooms[depth * dimension..].split_at_mut(dimension);
            if fits(size, room) {
                for ((deeper, room), size) in deeper.iter_mut().zip(&*room).zip(size) {
                    *deeper = room - size;
                }
                let later = position + 1..self.candidates.len();
                self.extend(
                    instance,
                    later,
                    set | 1 << position,
                    weight + candidate.weight,
                    depth + 1,
                );
            }
        }
    }
}
