//! Seeks a packing with one bin fewer, keeping every item in a bin and letting bins overflow.
//!
//! Each step looks for a swap out of one overloaded bin that reduces the weighted overload. Where
//! there is none, the overloaded resources of that bin gain weight.

use super::{Bins, bulks, without_empty, without_lightest};
use crate::instance::Instance;
use crate::random::Rng;
use crate::search::race::{Costed, Walk};
use crate::search::scores::highest;
use alloc::{vec, vec::Vec};
use core::ops::Range;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// The most items of the overloaded bin that one step tries to move.
const MOST_TRIED: usize = 6;
/// The most partners that one step compares.
const WINDOW: usize = 2048;
const MAX_WEIGHT: f32 = 1e6;
/// A gain or loss below this share of the bin's penalty is taken for rounding.
const NOISE: f32 = 1e-4;

/// The settings of one lane. No one choice suits every instance.
#[derive(Clone, Copy)]
pub(super) struct Temper {
    /// Whether two items may leave for one. That helps exact fits, and hinders large items.
    pairs: bool,
    /// Any overload counts for this share of the capacity more.
    surcharge: f32,
    /// A weight grows by up to this share at a time.
    growth: f32,
}

impl Temper {
    pub(super) const ALL: [Temper; 3] = [
        Temper {
            pairs: true,
            surcharge: 0.003,
            growth: 0.5,
        },
        Temper {
            pairs: false,
            surcharge: 0.01,
            growth: 1.5,
        },
        Temper {
            pairs: true,
            surcharge: 0.0,
            growth: 1.5,
        },
    ];
}

/// One resource. A slot is an item or, after the items, the empty place that each bin offers.
struct Resource {
    capacity: f32,
    surcharge: f32,
    /// For each bin: its exact load less the capacity, and the price of overloading it.
    excess: Vec<i128>,
    weights: Vec<f32>,
    /// For each slot: its size, its bin's excess without it, and its bin's price for one unit.
    sizes: Vec<f32>,
    excess_without: Vec<f32>,
    prices: Vec<f32>,
}

impl Resource {
    fn new(instance: &Instance, axis: usize, bins: usize, temper: Temper) -> Self {
        let slots = instance.len() + bins;
        let mut sizes: Vec<f32> = (0..instance.len())
            .map(|item| instance.size(item)[axis] as f32)
            .collect();
        sizes.resize(slots, 0.0);
        Resource {
            capacity: instance.capacity[axis] as f32,
            surcharge: temper.surcharge * instance.capacity[axis] as f32,
            excess: vec![-i128::from(instance.capacity[axis]); bins],
            weights: vec![1.0; bins],
            sizes,
            excess_without: vec![0.0; slots],
            prices: vec![0.0; slots],
        }
    }

    /// Subtracts from each gain the penalties of both bins, after `size` has left the bin of the
    /// empty slot `own` in exchange for a slot of the window.
    fn charge(&self, gains: &mut [f32], window: Range<usize>, own: usize, size: f32) {
        let (excess, price) = (self.excess_without[own] - size, self.prices[own]);
        let surcharge = self.surcharge;
        let partners = (self.sizes[window.clone()].iter())
            .zip(&self.excess_without[window.clone()])
            .zip(&self.prices[window]);
        for (gain, ((other_size, other_excess), other_price)) in gains.iter_mut().zip(partners) {
            *gain -= price * overload(excess + other_size, surcharge)
                + other_price * overload(other_excess + size, surcharge);
        }
    }
}

/// Items that leave a bin for the bin of a slot, whose item comes back in exchange.
struct Swap {
    gain: f32,
    /// Positions in the bin.
    leaving: Range<usize>,
    partner: usize,
}

pub(super) struct Overload<'a> {
    instance: &'a Instance,
    rng: Rng,
    temper: Temper,
    bins: Bins,
    resources: Vec<Resource>,
    /// For each slot: its bin, and that bin's weighted overload.
    homes: Vec<usize>,
    penalties: Vec<f32>,
    /// In ascending order.
    overloaded: Vec<usize>,
    gains: Vec<f32>,
    raises: usize,
    work: usize,
}

impl<'a> Overload<'a> {
    pub(super) fn new(instance: &'a Instance, temper: Temper, rng: Rng) -> Self {
        Overload {
            instance,
            rng,
            temper,
            bins: Bins::new(),
            resources: Vec::new(),
            homes: Vec::new(),
            penalties: Vec::new(),
            overloaded: Vec::new(),
            gains: Vec::new(),
            raises: 0,
            work: 0,
        }
    }

    fn empty_slot(&self, bin: usize) -> usize {
        self.instance.len() + bin
    }

    fn add(&mut self, item: u32, bin: usize) {
        self.bins[bin].push(item);
        self.homes[item as usize] = bin;
        for (resource, &size) in self
            .resources
            .iter_mut()
            .zip(self.instance.size(item as usize))
        {
            resource.excess[bin] += i128::from(size);
        }
    }

    fn relocate(&mut self, item: u32, to: usize) {
        let from = self.homes[item as usize];
        self.bins[from].retain(|&other| other != item);
        for (resource, &size) in self
            .resources
            .iter_mut()
            .zip(self.instance.size(item as usize))
        {
            resource.excess[from] -= i128::from(size);
        }
        self.add(item, to);
    }

    /// Brings the slots of a bin up to date.
    fn refresh(&mut self, bin: usize) {
        let items = self.bins[bin].iter().map(|&item| item as usize);
        let slots = items.chain([self.empty_slot(bin)]);
        let (mut penalty, mut overloaded) = (0.0, false);
        for resource in &mut self.resources {
            let excess = resource.excess[bin];
            overloaded |= excess > 0;
            // The cast from 64 bits is much the faster.
            let excess = i64::try_from(excess)
                .map_or_else(|_| wide_to_float(excess), |narrow| narrow as f32);
            let price = resource.weights[bin] / resource.capacity;
            penalty += price * overload(excess, resource.surcharge);
            slots.clone().for_each(|slot| {
                resource.excess_without[slot] = excess - resource.sizes[slot];
                resource.prices[slot] = price;
            });
        }
        slots.for_each(|slot| self.penalties[slot] = penalty);
        match (self.overloaded.binary_search(&bin), overloaded) {
            (Ok(position), false) => drop(self.overloaded.remove(position)),
            (Err(position), true) => self.overloaded.insert(position, bin),
            _ => {}
        }
        self.work += 20 + (self.bins[bin].len() + 4) * self.resources.len();
    }

    /// The first swap that gains more than `enough`, or else the best.
    fn choose(&mut self, bin: usize, enough: f32) -> Option<Swap> {
        let (slots, count) = (self.homes.len(), self.bins[bin].len());
        let width = WINDOW.min(slots);
        let start = self
            .rng
            .usize(..slots + width)
            .saturating_sub(width)
            .min(slots - width);
        self.rng.shuffle(&mut self.bins[bin]);
        let singles = (0..count.min(MOST_TRIED)).map(|position| position..position + 1);
        let mut best: Option<Swap> = None;
        for leaving in singles.chain((self.temper.pairs && count > 1).then_some(0..2)) {
            let swap = self.best_partner(bin, leaving, start..start + width);
            best = best
                .into_iter()
                .chain(swap)
                .max_by(|a, b| a.gain.total_cmp(&b.gain));
            if best.as_ref().is_some_and(|swap| swap.gain > enough) {
                break;
            }
        }
        best
    }

    fn best_partner(
        &mut self,
        bin: usize,
        leaving: Range<usize>,
        window: Range<usize>,
    ) -> Option<Swap> {
        let own = self.empty_slot(bin);
        let penalty = self.penalties[own];
        self.gains.clear();
        self.gains.extend(
            self.penalties[window.clone()]
                .iter()
                .map(|other| penalty + other),
        );
        let items = &self.bins[bin];
        for resource in &self.resources {
            let sizes = items[leaving.clone()]
                .iter()
                .map(|&item| resource.sizes[item as usize]);
            resource.charge(&mut self.gains, window.clone(), own, sizes.sum());
        }
        let at_home = items.iter().map(|&item| item as usize).chain([own]);
        for slot in at_home.filter(|slot| window.contains(slot)) {
            self.gains[slot - window.start] = f32::NEG_INFINITY;
        }
        self.work += 50 + 2 * items.len() + (16 + window.len()) * (1 + self.resources.len()) / 4;
        let best = highest(&self.gains)?;
        Some(Swap {
            gain: self.gains[best],
            leaving,
            partner: window.start + best,
        })
    }

    fn apply(&mut self, bin: usize, swap: Swap) {
        let other = self.homes[swap.partner];
        for position in swap.leaving.rev() {
            self.relocate(self.bins[bin][position], other);
        }
        if swap.partner < self.instance.len() {
            self.relocate(swap.partner as u32, bin);
        }
        self.refresh(bin);
        self.refresh(other);
    }

    fn raise_weights(&mut self, bin: usize) {
        for resource in self
            .resources
            .iter_mut()
            .filter(|resource| resource.excess[bin] > 0)
        {
            let raised = resource.weights[bin] * (1.0 + self.temper.growth * self.rng.f32());
            resource.weights[bin] = raised.min(MAX_WEIGHT);
        }
        self.refresh(bin);
        self.raises += 1;
        if self.raises.is_multiple_of(self.bins.len()) {
            for weight in self
                .resources
                .iter_mut()
                .flat_map(|resource| &mut resource.weights)
            {
                // The power 31/32, by roots, which round alike on every platform.
                *weight /= (0..5).fold(*weight, |root, _| root.sqrt());
            }
            (0..self.bins.len()).for_each(|bin| self.refresh(bin));
        }
    }
}

impl Walk<Bins> for Overload<'_> {
    fn aim_below(&mut self, best: &Costed<Bins>, work: &mut u64) {
        let instance = self.instance;
        let (bins, homeless) = without_lightest(&best.solution, &bulks(instance));
        let count = bins.len();
        self.resources = (0..instance.dimension)
            .map(|axis| Resource::new(instance, axis, count, self.temper))
            .collect();
        self.homes = core::iter::repeat_n(0, instance.len())
            .chain(0..count)
            .collect();
        self.penalties = vec![0.0; self.homes.len()];
        self.bins = vec![Vec::new(); count];
        self.overloaded.clear();
        for (bin, items) in bins.iter().enumerate() {
            items.iter().for_each(|&item| self.add(item, bin));
        }
        for item in homeless {
            let bin = self.rng.usize(..count);
            self.add(item, bin);
        }
        (0..count).for_each(|bin| self.refresh(bin));
        *work += (40 * instance.len() + 10 * instance.sizes.len()) as u64;
    }

    fn step(&mut self, work: &mut u64) -> Option<Costed<Bins>> {
        let Some(&bin) = self.rng.choice(&self.overloaded) else {
            return Some(without_empty(self.bins.clone()));
        };
        let noise = NOISE * self.penalties[self.empty_slot(bin)];
        let swap = self.choose(bin, noise);
        if swap.as_ref().is_none_or(|swap| swap.gain <= noise) {
            self.raise_weights(bin);
        }
        if let Some(swap) = swap.filter(|swap| swap.gain >= -noise) {
            self.apply(bin, swap);
        }
        *work += core::mem::take(&mut self.work) as u64;
        None
    }
}

fn overload(excess: f32, surcharge: f32) -> f32 {
    if excess > 0.0 {
        excess + surcharge
    } else {
        0.0
    }
}

#[cold]
#[inline(never)]
fn wide_to_float(value: i128) -> f32 {
    value as f32
}
