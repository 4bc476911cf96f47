//! Large lengths rounded up to a few sizes, and the LP over those sizes.

use crate::accuracy::{Accuracy, cut};
use crate::budget::Budget;
use crate::lp::PriceList;
use crate::lp::{Knapsack, ONE, Pattern, Program, Stop};
use alloc::vec::Vec;
use core::cmp::Reverse;

/// After this much work times the fourth power of the rows, floating point is taken not to converge,
/// and the exact simplex takes over.
const FLOAT_WORK: u64 = 10_000;

/// The most rows an LP may have, whatever ε asks for.
pub(crate) const MAX_GROUPS: usize = 768;

/// A length, with how much of it there is: 1 for an item in a bin, its height in a strip.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) length: u64,
    pub(crate) weight: u64,
    pub(crate) item: u32,
}

/// Pieces rounded up to the longest of their group.
#[derive(Default)]
pub(crate) struct Groups {
    /// Decreasing.
    pub(crate) sizes: Vec<u64>,
    /// The total weight of each group.
    pub(crate) demands: Vec<u128>,
    /// The items of each group, longest first.
    pub(crate) members: Vec<Vec<u32>>,
    /// There are fewer groups than were asked for, so rounding may cost more.
    pub(crate) coarse: bool,
}

/// A packing built on the grouped LP.
pub(crate) struct Realised<P> {
    pub(crate) packing: P,
    pub(crate) prices: PriceList,
    /// The packing is within the scheme's bound of what `prices` and the volume prove.
    pub(crate) finished: bool,
}

impl Groups {
    /// Linear grouping into at most `wanted` groups. Rounding costs no more than a piece of full length
    /// and of weight total/`wanted`.
    pub(crate) fn linear(pieces: Vec<Piece>, wanted: usize) -> Self {
        Groups::new(pieces, wanted, |pieces| cut_evenly(pieces, wanted))
    }

    /// Geometric grouping of large pieces.
    pub(crate) fn geometric(pieces: Vec<Piece>, accuracy: Accuracy) -> Self {
        Groups::new(pieces, accuracy.groups(), |pieces| {
            accuracy.grouping.cut(pieces)
        })
    }

    /// Nothing is rounded if there are no more than `wanted` distinct lengths.
    fn new(
        mut pieces: Vec<Piece>,
        wanted: usize,
        into_wanted: impl Fn(&[(u64, f64)]) -> Vec<usize>,
    ) -> Self {
        pieces.sort_unstable_by_key(|piece| (Reverse(piece.length), piece.item));
        let weighed: Vec<_> = pieces
            .iter()
            .map(|piece| (piece.length, piece.weight as f64))
            .collect();
        let (mut counts, mut groups) = (cut(&weighed, |_| 0.0), Groups::default());
        if counts.len() > wanted {
            counts = into_wanted(&weighed);
        }
        if counts.len() > MAX_GROUPS {
            (counts, groups.coarse) = (cut_evenly(&weighed, MAX_GROUPS), true);
        }
        let mut rest = &pieces[..];
        for group in counts
            .into_iter()
            .filter_map(|count| rest.split_off(..count))
        {
            groups.sizes.push(group[0].length);
            groups
                .demands
                .push(group.iter().map(|piece| u128::from(piece.weight)).sum());
            groups
                .members
                .push(group.iter().map(|piece| piece.item).collect());
        }
        groups
    }

    /// The one-dimensional LP over the groups, seeded as first fit decreasing would fill it.
    pub(crate) fn program(&self, capacity: u64, tolerance: f64, budget: &mut Budget) -> Program {
        let mut left: Vec<f64> = self.demands.iter().map(|&demand| demand as f64).collect();
        let mut seeds = Vec::new();
        while budget.spend(10 * left.len()) {
            let mut room = capacity;
            let mut pattern = Pattern::new();
            for (row, &size) in self.sizes.iter().enumerate() {
                if left[row] > 0.0 && size <= room {
                    pattern.push((row as u32, (room / size) as u32));
                    room %= size;
                }
            }
            let lasts =
                |left: &[f64], (row, copies): (u32, u32)| left[row as usize] / f64::from(copies);
            let Some(amount) = pattern
                .iter()
                .map(|&entry| lasts(&left, entry))
                .reduce(f64::min)
            else {
                break;
            };
            for &(row, copies) in &pattern {
                left[row as usize] = (lasts(&left, (row, copies)) - amount) * f64::from(copies);
            }
            seeds.push(pattern);
        }
        let share =
            |&size: &u64| (u128::from(size) * u128::from(ONE) / u128::from(capacity)) as u64;
        Program {
            demands: self.demands.clone(),
            seeds,
            guess: self.sizes.iter().map(share).collect(),
            tolerance,
            integral: false,
        }
    }

    /// Solves the LP and has `build` turn its columns into a packing.
    ///
    /// The answer in floating point is trusted only if `meets_bound` confirms it. Otherwise the exact simplex
    /// runs, which cannot fail: with an unlimited budget, and unless the groups are coarse, the
    /// result is always finished.
    pub(crate) fn realise<P>(
        &self,
        capacity: u64,
        accuracy: Accuracy,
        budget: &mut Budget,
        build: impl Fn(&[(Pattern, f64)]) -> P,
        meets_bound: impl Fn(&P, &PriceList) -> bool,
    ) -> Realised<P> {
        let program = self.program(capacity, accuracy.tolerance(), budget);
        let mut knapsack = Knapsack::new(&self.sizes, capacity, accuracy.tolerance() / 2.0);
        let float_work = if budget.distrusts_floats {
            0
        } else {
            FLOAT_WORK.saturating_mul((accuracy.groups().max(50) as u64).saturating_pow(4))
        };
        let rough = budget.at_most(float_work, |budget| program.solve(&mut knapsack, budget));
        let packing = build(&rough.columns);
        let prices = PriceList::new(&self.sizes, rough.certificate);
        let finished = rough.stop == Stop::Converged && meets_bound(&packing, &prices);
        if !finished && !self.coarse {
            let exact = program.solve_exactly(&mut knapsack, budget);
            if exact.stop == Stop::Converged {
                let prices = PriceList::new(&self.sizes, exact.certificate);
                return Realised {
                    packing: build(&exact.columns),
                    prices,
                    finished: true,
                };
            }
        }
        Realised {
            packing,
            prices,
            finished,
        }
    }
}

fn cut_evenly(pieces: &[(u64, f64)], groups: usize) -> Vec<usize> {
    let total: f64 = pieces.iter().map(|piece| piece.1).sum();
    cut(pieces, |_| total / groups as f64)
}
