//! Fills a given number of bins with the items that are worth the most.
//!
//! Each step takes a few items out of one or two bins, and refills those from these items and from
//! a sample of the ones left out.

use super::{Bins, fits, occupy};
use crate::random::Rng;
use crate::search::race::{Costed, Walk, race};
use crate::search::{Effort, Knapsack, parts};
use crate::{Instance, Packing};
use alloc::{boxed::Box, vec, vec::Vec};
use core::cmp::Reverse;

/// The most items that a step takes from a bin, and from those left out.
const MOST_CLEARED: usize = 5;
const MOST_OFFERED: usize = 12;
/// The mean loss that a step may take, in items of the mean worth. Each lane has its own.
const TEMPERATURES: [f64; 4] = [0.0, 0.002, 0.02, 0.2];
/// The most pairs of an item and a bin that are tried when topping up.
const TOP_UP_TRIALS: usize = 1 << 27;

pub(in crate::search) fn fill(
    instance: &Instance,
    knapsack: &Knapsack,
    start: &Packing,
    effort: &Effort,
) -> Packing {
    let new = |lane: usize, rng| {
        Refill::new(
            instance,
            knapsack,
            TEMPERATURES[lane % TEMPERATURES.len()],
            rng,
        )
    };
    let topped_up = |bins: &Bins| {
        let mut state = new(0, Rng::with_seed(0));
        state.load(bins);
        state.top_up();
        state.costed()
    };
    let mut bins = parts::contents(start);
    bins.resize(knapsack.bins, Vec::new());
    let start = topped_up(&bins);
    let best = race(start, knapsack.goal, effort, |lane, rng| {
        Box::new(new(lane, rng))
    });
    let mut packing = Packing {
        bins: vec![Packing::LEFT_OUT; instance.len()],
        ..Packing::default()
    };
    for items in topped_up(&best.solution)
        .solution
        .iter()
        .filter(|items| !items.is_empty())
    {
        items
            .iter()
            .for_each(|&item| packing.bins[item as usize] = packing.cost as u32);
        packing.cost += 1;
    }
    packing
}

struct Refill<'a> {
    instance: &'a Instance,
    knapsack: &'a Knapsack,
    rng: Rng,
    temperature: f64,
    bins: Bins,
    pool: Vec<u32>,
    /// The worth of the pool, and the least that it has had.
    left_out: u64,
    record: u64,
    /// The items to put back, each with a sort key.
    queue: Vec<(f64, u32)>,
}

impl<'a> Refill<'a> {
    fn new(instance: &'a Instance, knapsack: &'a Knapsack, temperature: f64, rng: Rng) -> Self {
        let mean = knapsack.worths.iter().sum::<u64>() as f64 / instance.len() as f64;
        Refill {
            instance,
            knapsack,
            rng,
            temperature: temperature * mean,
            bins: Bins::new(),
            pool: Vec::new(),
            left_out: 0,
            record: 0,
            queue: Vec::new(),
        }
    }

    fn worth(&self, items: &[u32]) -> u64 {
        items
            .iter()
            .map(|&item| self.knapsack.worths[item as usize])
            .sum()
    }

    fn room(&self, items: &[u32]) -> Vec<u64> {
        let mut room = self.instance.capacity.clone();
        items
            .iter()
            .for_each(|&item| occupy(&mut room, self.instance.size(item as usize)));
        room
    }

    fn load(&mut self, bins: &Bins) {
        self.bins.clone_from(bins);
        let mut is_placed = vec![false; self.instance.len()];
        bins.iter()
            .flatten()
            .for_each(|&item| is_placed[item as usize] = true);
        self.pool = (0..is_placed.len() as u32)
            .filter(|&item| !is_placed[item as usize])
            .collect();
        self.left_out = self.worth(&self.pool);
        self.record = self.left_out;
    }

    fn costed(&self) -> Costed<Bins> {
        Costed {
            cost: self.worth(&self.pool),
            solution: self.bins.clone(),
        }
    }

    /// Gives every item that still fits somewhere a bin, the worthiest first.
    fn top_up(&mut self) {
        let mut rooms: Vec<_> = self.bins.iter().map(|items| self.room(items)).collect();
        self.pool
            .sort_by_key(|&item| Reverse(self.knapsack.worths[item as usize]));
        // If there are too many to try, the smallest are the likeliest to fit.
        let skipped = self.pool.len().saturating_sub(TOP_UP_TRIALS / rooms.len());
        for item in self.pool.split_off(skipped) {
            match first_fit(self.instance.size(item as usize), &mut rooms) {
                Some(bin) => self.bins[bin].push(item),
                None => self.pool.push(item),
            }
        }
    }

    /// Moves a few of `items` to their end, and queues those. Returns how many stay.
    fn draw(rng: &mut Rng, items: &mut [u32], most: usize, queue: &mut Vec<(f64, u32)>) -> usize {
        let stay = items.len().saturating_sub(rng.usize(1..=most));
        for end in (stay..items.len()).rev() {
            items.swap(end, rng.usize(..=end));
            queue.push((0.0, items[end]));
        }
        stay
    }
}

fn first_fit(size: &[u64], rooms: &mut [Vec<u64>]) -> Option<usize> {
    let bin = rooms.iter().position(|room| fits(size, room))?;
    occupy(&mut rooms[bin], size);
    Some(bin)
}

impl Walk<Bins> for Refill<'_> {
    fn aim_below(&mut self, best: &Costed<Bins>, work: &mut u64) {
        self.load(&best.solution);
        *work += 10 * self.instance.len() as u64;
    }

    fn step(&mut self, work: &mut u64) -> Option<Costed<Bins>> {
        self.queue.clear();
        let mut chosen = vec![
            self.rng.usize(..self.bins.len()),
            self.rng.usize(..self.bins.len()),
        ];
        chosen.dedup();
        let pool_stays = Self::draw(&mut self.rng, &mut self.pool, MOST_OFFERED, &mut self.queue);
        let (mut stays, mut rooms) = (Vec::new(), Vec::new());
        for &bin in &chosen {
            let stay = Self::draw(
                &mut self.rng,
                &mut self.bins[bin],
                MOST_CLEARED,
                &mut self.queue,
            );
            rooms.push(self.room(&self.bins[bin][..stay]));
            stays.push(stay);
            *work += (stay * self.instance.dimension) as u64;
        }
        let noise = self.rng.f64();
        for (key, item) in &mut self.queue {
            *key = self.knapsack.worths[*item as usize] as f64 * (1.0 - noise * self.rng.f64());
        }
        if self.rng.bool() {
            self.queue.sort_by(|a, b| b.0.total_cmp(&a.0));
        } else {
            self.rng.shuffle(&mut self.queue);
        }
        *work += 300 + (self.queue.len() * (30 + 2 * self.instance.dimension)) as u64;

        let (mut added, mut rejected) = (Vec::new(), Vec::new());
        for &(_, item) in &self.queue {
            match first_fit(self.instance.size(item as usize), &mut rooms) {
                Some(site) => added.push((chosen[site], item)),
                None => rejected.push(item),
            }
        }
        let left_out = self.left_out - self.worth(&self.pool[pool_stays..]) + self.worth(&rejected);
        let draw = self.rng.f64();
        if left_out > self.left_out + (4.0 * draw * draw * draw * self.temperature) as u64 {
            return None;
        }
        chosen
            .iter()
            .zip(stays)
            .for_each(|(&bin, stay)| self.bins[bin].truncate(stay));
        added
            .into_iter()
            .for_each(|(bin, item)| self.bins[bin].push(item));
        self.pool.splice(pool_stays.., rejected);
        self.left_out = left_out;
        (left_out < self.record).then(|| self.costed())
    }
}
