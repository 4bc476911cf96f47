//! What resources are worth, and the lower bound that follows.
//!
//! The linear program spreads the items fractionally over the classes that could hold them. Its dual gives each class
//! a *rate* for each resource. An item is worth the least that it comes to in any such class. If a full bin then comes to
//! more than its price, the excess is its *profit*. No bin holds more worth than its price and its profit, so the items'
//! worth, less the profit of all bins in stock, is a lower bound **for any rates at all**. Multiplicative weights only look
//! for good ones, with nothing but the four basic operations, so they are the same on every platform.

use super::catalog::{fits, float};
use super::rows::{Need, Rows};
use super::spec::Amounts;
use alloc::{vec, vec::Vec};

/// The highest price is worth this many units, and an item at most 16 times as many.
const HIGHEST_WORTH: f64 = (1u64 << 40) as f64;
/// More than the relative error of the sums.
const ROUNDING: f64 = 1e-11;
/// A resource's share of a bin's price stays above this, so that it can recover.
const LEAST_SHARE: f64 = 1e-7;
const HIGHEST_PREMIUM: f64 = 1e10;
/// The steps of the search for one rate for all classes.
const COMMON_STEPS: usize = 600;
/// The length of its first step, and the steps after which that has halved.
const COMMON_PACE: (f64, f64) = (4.0, 100.0);
/// A share moves this many times as fast as a premium, and gains this much besides while its resource is short.
const SHARE_PACE: f64 = 4.0;
const SHARE_SEED: f64 = 0.1;

/// So many items of one size, with the same needs.
pub(super) struct Lot<'a> {
    pub(super) size: &'a [u64],
    pub(super) needs: &'a [Need],
    pub(super) count: f64,
}

/// What a class has to offer now.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Supply {
    /// Less what residents take in each of its bins.
    pub(super) capacity: Amounts,
    /// Less the hosts that are drained.
    pub(super) count: Option<u32>,
}

/// The lists with an entry for each class and resource have those of one class together.
#[derive(Clone, Debug)]
pub struct Prices {
    dimension: usize,
    /// How each class's price divides among the resources, and the factor above that price which its scarcity earns.
    pub shares: Vec<f64>,
    pub premiums: Vec<f64>,
    pub(super) supplies: Vec<Supply>,
    rates: Vec<f64>,
    /// The rates with equal shares and no premium, which define volumes.
    plain_rates: Vec<f64>,
    profit: f64,
    /// The units of worth in a price of 1.
    pub(super) scale: f64,
}

/// The program's own solution, roughly.
#[derive(Clone, Debug, Default)]
pub(super) struct Advice {
    /// For each class, the bins that it uses.
    pub(super) bins: Vec<f64>,
    /// For each class, what its bins hold for their price, at rates that are the same for all.
    pub(super) merits: Vec<f64>,
}

#[inline]
fn dot(rates: &[f64], amounts: &[u64]) -> f64 {
    rates
        .iter()
        .zip(amounts)
        .map(|(rate, &amount)| rate * float(amount))
        .sum()
}

/// Multiplies by about e^step, and by at most a factor of two.
#[inline]
fn nudged(value: f64, step: f64) -> f64 {
    let step = step.clamp(-1.0, 1.0);
    if step > 0.0 {
        value * (1.0 + step)
    } else {
        value / (1.0 - step)
    }
}

/// Makes the shares of the resources that there are sum to 1.
fn normalise(shares: &mut [f64], capacity: &[u64]) {
    for (share, &amount) in shares.iter_mut().zip(capacity) {
        *share = if amount == 0 {
            0.0
        } else {
            share.max(LEAST_SHARE)
        };
    }
    let sum = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    shares.iter_mut().for_each(|share| *share /= sum);
}

impl Prices {
    pub(super) fn new(rows: &Rows) -> Self {
        let (dimension, classes) = (rows.dimension(), &rows.classes);
        let rate = |price: u64, amount: u64| {
            if amount == 0 {
                0.0
            } else {
                price as f64 / (dimension as f64 * amount as f64)
            }
        };
        let mut prices = Prices {
            dimension,
            shares: vec![1.0 / dimension as f64; classes.len() * dimension],
            premiums: vec![1.0; classes.len()],
            supplies: classes
                .iter()
                .map(|class| Supply {
                    capacity: class.capacity.clone(),
                    count: class.count,
                })
                .collect(),
            rates: vec![0.0; classes.len() * dimension],
            plain_rates: classes
                .iter()
                .flat_map(|class| {
                    class
                        .capacity
                        .iter()
                        .map(|&amount| rate(class.price, amount))
                })
                .collect(),
            profit: 0.0,
            scale: HIGHEST_WORTH / rows.highest_price as f64,
        };
        prices.set_rates(rows);
        prices
    }

    /// Whether the shares and premiums, which may come from a file, give valid rates.
    pub fn are_sound(&self, rows: &Rows) -> bool {
        (self.premiums.len(), self.shares.len()) == (rows.classes.len(), self.rates.len())
            && self.shares.iter().all(|share| (0.0..=1.0).contains(share))
            && self
                .premiums
                .iter()
                .all(|premium| (1.0..=HIGHEST_PREMIUM).contains(premium))
    }

    /// Derives the rates and the profit. A class without a count may make none.
    pub(super) fn set_rates(&mut self, rows: &Rows) {
        self.profit = 0.0;
        let lists = self
            .rates
            .chunks_exact_mut(self.dimension)
            .zip(self.shares.chunks_exact(self.dimension));
        for ((rates, shares), ((supply, class), &premium)) in
            lists.zip(self.supplies.iter().zip(&rows.classes).zip(&self.premiums))
        {
            let (price, premium) = (class.price as f64, supply.count.map_or(1.0, |_| premium));
            let whole = price * premium / shares.iter().sum::<f64>().max(1.0);
            for ((rate, share), &amount) in rates.iter_mut().zip(shares).zip(&supply.capacity) {
                *rate = if amount == 0 {
                    0.0
                } else {
                    whole * share / float(amount)
                };
            }
            self.profit += f64::from(supply.count.unwrap_or(0)) * price * (premium - 1.0);
        }
    }

    /// What these amounts come to in a class.
    #[inline]
    pub(super) fn worth(&self, class: usize, amounts: &[u64]) -> f64 {
        dot(
            &self.rates[class * self.dimension..][..self.dimension],
            amounts,
        )
    }

    #[inline]
    pub(super) fn volume(&self, class: usize, size: &[u64]) -> f64 {
        dot(
            &self.plain_rates[class * self.dimension..][..self.dimension],
            size,
        )
    }

    #[inline]
    fn could_hold(&self, rows: &Rows, class: usize, size: &[u64], needs: &[Need]) -> bool {
        let supply = &self.supplies[class];
        fits(size, &supply.capacity) && supply.count != Some(0) && rows.may_suit(needs, class)
    }

    /// An item's worth, in units and rounded down. It is 0 if no class could hold it.
    pub(super) fn value(&self, rows: &Rows, size: &[u64], needs: &[Need]) -> u64 {
        let classes =
            (0..rows.classes.len()).filter(|&class| self.could_hold(rows, class, size, needs));
        let least = classes
            .map(|class| self.worth(class, size))
            .reduce(f64::min);
        (least.unwrap_or(0.0) * self.scale).min(16.0 * HIGHEST_WORTH) as u64
    }

    /// No valid packing of items with this worth in all costs less.
    pub(super) fn lower_bound(&self, rows: &Rows, worth: u128) -> u64 {
        let bound = worth as f64 / self.scale * (1.0 - ROUNDING) - self.profit * (1.0 + ROUNDING);
        let steps = bound / rows.price_step as f64;
        (steps as u64)
            .saturating_add((steps > steps as u64 as f64).into())
            .saturating_mul(rows.price_step)
    }

    /// About the least that bins for items of this worth cost, if those that make a profit are all in use.
    pub(super) fn least_price(&self, rows: &Rows, worth: u128) -> u64 {
        ((float(worth as u64) / self.scale) as u64).max(rows.lowest_price)
    }

    /// Starts anew from the best rates that are the same in all classes. Returns each class's merit at those.
    pub(super) fn start_from_common_rates(&mut self, rows: &Rows, lots: &[Lot]) -> Vec<f64> {
        let demand = |axis: usize| {
            lots.iter()
                .map(|lot| lot.count * float(lot.size[axis]))
                .sum::<f64>()
        };
        let demands: Vec<f64> = (0..self.dimension).map(demand).collect();
        // Each capacity as a share of the demand, so that the weights of the resources sum to the whole demand.
        let share = |(&amount, &demand): (&u64, &f64)| {
            if demand > 0.0 {
                float(amount) / demand
            } else {
                0.0
            }
        };
        let offers: Vec<Vec<f64>> = self
            .supplies
            .iter()
            .map(|supply| supply.capacity.iter().zip(&demands).map(share).collect())
            .collect();
        let wanted: Amounts = demands
            .iter()
            .map(|&demand| (demand > 0.0).into())
            .collect();
        let held = |weights: &[f64], class: usize| {
            weights
                .iter()
                .zip(&offers[class])
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        let price = |class: usize| rows.classes[class].price as f64;
        let (mut weights, mut order): (_, Vec<_>) = (
            vec![1.0; self.dimension],
            (0..offers.len()).map(|class| (0.0, class)).collect(),
        );
        let (mut best, mut bought) = ((0.0, weights.clone(), 0.0), weights.clone());
        for step in 0..COMMON_STEPS {
            normalise(&mut weights, &wanted);
            order
                .iter_mut()
                .for_each(|(merit, class)| *merit = held(&weights, *class) / price(*class));
            order.sort_by(|a, b| b.0.total_cmp(&a.0));
            // Buy the classes of most merit until the demand is covered.
            let (mut lack, mut cost, mut last_merit) = (1.0, 0.0, 0.0);
            bought.fill(0.0);
            for &(merit, class) in order.iter().take_while(|(merit, _)| *merit > 0.0) {
                let needed = lack / (merit * price(class));
                let bins = self.supplies[class]
                    .count
                    .map_or(needed, |count| needed.min(count.into()));
                bought
                    .iter_mut()
                    .zip(&offers[class])
                    .for_each(|(sum, offer)| *sum += bins * offer);
                (lack, cost, last_merit) = (
                    lack - bins * merit * price(class),
                    cost + bins * price(class),
                    merit,
                );
                if bins == needed {
                    break;
                }
            }
            if cost > best.0 {
                best = (cost, weights.clone(), last_merit);
            }
            let pace = COMMON_PACE.0 / (1.0 + step as f64 / COMMON_PACE.1);
            weights
                .iter_mut()
                .zip(&bought)
                .for_each(|(weight, got)| *weight = nudged(*weight, pace * (1.0 - got).max(-0.25)));
        }
        let (_, weights, last_merit) = best;
        let merits: Vec<f64> = (0..offers.len())
            .map(|class| held(&weights, class) / price(class))
            .collect();
        for (class, shares) in self.shares.chunks_exact_mut(self.dimension).enumerate() {
            let whole = held(&weights, class).max(f64::MIN_POSITIVE);
            for ((share, weight), offer) in shares.iter_mut().zip(&weights).zip(&offers[class]) {
                *share = weight * offer / whole;
            }
            normalise(shares, &self.supplies[class].capacity);
            self.premiums[class] =
                (merits[class] / last_merit.max(f64::MIN_POSITIVE)).clamp(1.0, HIGHEST_PREMIUM);
        }
        self.set_rates(rows);
        merits
    }

    /// Takes `steps` steps for each of these sharpnesses, and keeps the best rates. At a sharpness of s, an item that
    /// comes to 2^-s more in a class than in its best still sends about a third as much there. Returns the bins that each
    /// class then uses.
    pub(super) fn improve(
        &mut self,
        rows: &Rows,
        lots: &[Lot],
        sharpnesses: &[u32],
        steps: usize,
    ) -> Vec<f64> {
        let (dimension, classes) = (self.dimension, rows.classes.len());
        let choices = |lot: &Lot| {
            (0..classes as u32)
                .filter(|&class| self.could_hold(rows, class as usize, lot.size, lot.needs))
                .collect()
        };
        let choices: Vec<Vec<u32>> = lots.iter().map(choices).collect();
        let mut best = (f64::MIN, self.shares.clone(), self.premiums.clone());
        let (mut loads, mut usage, mut parts) = (
            vec![0.0; classes * dimension],
            vec![0.0; classes],
            Vec::new(),
        );
        let mut size = vec![0.0; dimension];
        for &sharpness in sharpnesses {
            let blur = 1.0 / f64::from(1u32 << sharpness);
            usage.fill(0.0);
            for _ in 0..steps {
                let mut bound = -self.profit;
                loads.fill(0.0);
                for (lot, choices) in lots.iter().zip(&choices) {
                    size.iter_mut()
                        .zip(lot.size)
                        .for_each(|(size, &amount)| *size = float(amount));
                    let worth = |&class: &u32| {
                        self.rates[class as usize * dimension..]
                            .iter()
                            .zip(&size)
                            .map(|(a, b)| a * b)
                            .sum::<f64>()
                    };
                    parts.clear();
                    parts.extend(choices.iter().map(worth));
                    let Some(least) = parts
                        .iter()
                        .copied()
                        .reduce(f64::min)
                        .filter(|&least| least > 0.0)
                    else {
                        continue;
                    };
                    bound += lot.count * least;
                    for part in &mut parts {
                        let is_near = *part < least * (1.0 + 24.0 * blur);
                        *part = if is_near {
                            (0..sharpness).fold(least / *part, |power, _| power * power)
                        } else {
                            0.0
                        };
                    }
                    let scale = lot.count / parts.iter().sum::<f64>();
                    for (&class, part) in
                        choices.iter().zip(&parts).filter(|(_, part)| **part > 0.0)
                    {
                        let loads = loads[class as usize * dimension..].iter_mut();
                        loads
                            .zip(&size)
                            .for_each(|(load, size)| *load += scale * part * size);
                    }
                }
                if bound > best.0 {
                    best = (bound, self.shares.clone(), self.premiums.clone());
                }
                for (class, loads) in loads.chunks_exact_mut(dimension).enumerate() {
                    usage[class] += self.follow_load(class, loads, blur) / steps as f64;
                }
                self.set_rates(rows);
            }
        }
        (_, self.shares, self.premiums) = best;
        self.set_rates(rows);
        usage
    }

    /// Raises the share of each resource that the class's load takes more of than of the others, and its premium if that
    /// load is more than its stock. Returns the load in bins.
    fn follow_load(&mut self, class: usize, loads: &mut [f64], blur: f64) -> f64 {
        let (supply, shares) = (
            &self.supplies[class],
            &mut self.shares[class * self.dimension..][..self.dimension],
        );
        loads
            .iter_mut()
            .zip(&supply.capacity)
            .for_each(|(load, &amount)| *load /= float(amount.max(1)));
        let bins: f64 = loads
            .iter()
            .zip(&*shares)
            .map(|(load, share)| load * share)
            .sum();
        if bins > 0.0 {
            for (share, load) in shares.iter_mut().zip(&*loads) {
                // A small share must be able to grow in few steps.
                *share = nudged(
                    *share + blur * SHARE_SEED * (load / bins - 1.0).clamp(0.0, 1.0),
                    SHARE_PACE * blur * (load / bins - 1.0).min(2.0),
                );
            }
            normalise(shares, &supply.capacity);
        }
        if let Some(count) = supply.count.filter(|&count| count > 0) {
            let excess = (bins / f64::from(count) - 1.0).min(2.0);
            self.premiums[class] =
                nudged(self.premiums[class], blur * excess).clamp(1.0, HIGHEST_PREMIUM);
        }
        bins
    }
}
