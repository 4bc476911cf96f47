//! Chooses orientations for a scheme, by multiplicative weights.
//!
//! Each round packs one choice of orientations and returns a dual feasible function that explains
//! its cost. Every item then shifts its odds towards the orientation that is cheapest under that
//! function. Having no regret, the items soon do as well as their best orientations under the
//! mean function, and that total is a lower bound whatever the orientations.

mod rounding;

use crate::Bound;
use crate::accuracy::{Accuracy, Grouping};
use crate::bounds::Dff;
use crate::budget::Budget;
use crate::run::within;
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The part of ε that rounding the odds to orientations may cost.
const ROUNDING_PART: f64 = 0.3;

/// The first epoch has this many rounds and this learning rate. Each later one has four times the
/// rounds at half the rate, so the mean regret halves.
const FIRST_EPOCH: u64 = 16;
const FIRST_RATE: f64 = 0.5;

/// The work of one round for each choice, apart from its LP.
const CHOICE_WORK: usize = 1000;

/// One orientation: it takes `length` of the capacity, `weight` times.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) length: u64,
    pub(crate) weight: f64,
}

/// The orientations of all items, in one list.
pub(crate) struct Choices {
    capacity: u64,
    all: Vec<Choice>,
    /// Item `i` has the choices from `starts[i]` to `starts[i + 1]`; there is at least one.
    starts: Vec<usize>,
}

impl Choices {
    pub(crate) fn new(capacity: u64) -> Self {
        Choices {
            capacity,
            all: Vec::new(),
            starts: vec![0],
        }
    }

    pub(crate) fn push(&mut self, item: impl Iterator<Item = Choice>) {
        self.all.extend(item);
        self.starts.push(self.all.len());
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// What each choice costs under a function.
    fn losses(&self, function: &Dff) -> Vec<f64> {
        let loss =
            |choice: &Choice| choice.weight * function.real_share(choice.length, self.capacity);
        self.all.iter().map(loss).collect()
    }

    /// Each item's cheapest choice; the first of equals.
    fn cheapest(&self, losses: &[f64]) -> impl Iterator<Item = usize> {
        self.items()
            .filter_map(|item| item.min_by(|&a, &b| losses[a].total_cmp(&losses[b])))
    }

    fn least_total(&self, losses: &[f64]) -> f64 {
        self.cheapest(losses).map(|choice| losses[choice]).sum()
    }

    /// One step of multiplicative weights, with each item's losses scaled to at most 1.
    fn update(&self, odds: &mut [f64], losses: &[f64], rate: f64) {
        for item in self.items().filter(|item| item.len() > 1) {
            let most = |choice: &Choice| choice.weight / (self.capacity / choice.length) as f64;
            let range = self.all[item.clone()].iter().map(most).fold(0.0, f64::max);
            for choice in item.clone() {
                odds[choice] *= 1.0 - rate * losses[choice] / range;
            }
            let total: f64 = odds[item.clone()].iter().sum();
            // The floor keeps odds from underflowing to where they could never recover.
            odds[item]
                .iter_mut()
                .for_each(|odd| *odd = (*odd / total).max(1e-200));
        }
    }

    /// Mixes the odds with even ones, so that every choice starts an epoch with some.
    fn refresh(&self, odds: &mut [f64]) {
        for item in self.items() {
            let even = 1.0 / item.len() as f64;
            odds[item]
                .iter_mut()
                .for_each(|odd| *odd = (*odd + even) / 2.0);
        }
    }
}

/// What packing one choice of orientations gave.
pub(crate) struct Round {
    pub(crate) cost: f64,
    /// Monotone, and either the identity or zero on all lengths that are not large.
    pub(crate) witness: Dff,
}

#[derive(Clone, Copy)]
pub(crate) struct Learner {
    /// Rounding the odds keeps the weight in each of its groups, to within one item.
    pub(crate) grouping: Grouping,
    /// It goes on for this many rounds even if the first meets the target.
    pub(crate) least_rounds: u64,
}

impl Learner {
    /// `accuracy` is that of the scheme which packs each round.
    pub(crate) fn new(epsilon: f64, accuracy: Accuracy) -> Self {
        Learner {
            grouping: Grouping {
                loss: ROUNDING_PART * epsilon,
                ..accuracy.grouping
            },
            least_rounds: 1,
        }
    }

    /// Calls `pack` with one index into the choices for each item, until some round's cost is
    /// within `target` of the items' least total under a dual feasible function.
    ///
    /// Returns false if `pack` gives up or the budget is spent first.
    pub(crate) fn learn(
        self,
        choices: &Choices,
        target: Bound,
        budget: &mut Budget,
        mut pack: impl FnMut(&[usize], &mut Budget) -> Option<Round>,
    ) -> bool {
        let volumes = choices.losses(&Dff::Identity);
        let mut floor = choices.least_total(&volumes);
        let mut picks: Vec<usize> = choices.cheapest(&volumes).collect();
        let mut odds = vec![0.0; volumes.len()];
        picks.iter().for_each(|&pick| odds[pick] = 1.0);
        // Rounding costs this part of the volume, so the items are charged for it too.
        let surcharge = self.grouping.loss;
        let (mut rounds, mut rate, mut best) = (FIRST_EPOCH, FIRST_RATE, f64::INFINITY);
        let mut met = false;
        loop {
            choices.refresh(&mut odds);
            let mut totals = vec![0.0; volumes.len()];
            for round in 1..=rounds {
                let Some(Round { cost, witness }) = pack(&picks, budget) else {
                    return met;
                };
                let mut losses = choices.losses(&witness);
                floor = floor.max(choices.least_total(&losses));
                for ((loss, total), volume) in losses.iter_mut().zip(&mut totals).zip(&volumes) {
                    *loss = (*loss + surcharge * volume) / (1.0 + surcharge);
                    *total += *loss;
                }
                floor = floor.max(choices.least_total(&totals) / round as f64);
                best = best.min(cost);
                met = within(best, target, floor);
                if met && round >= self.least_rounds || !budget.spend(CHOICE_WORK * volumes.len()) {
                    return met;
                }
                choices.update(&mut odds, &losses, rate);
                picks = rounding::pick(choices, &odds, self.grouping);
            }
            (rounds, rate) = (rounds.saturating_mul(4), rate / 2.0);
        }
    }
}
