//! Linear grouping: large lengths rounded up to a few sizes, and the LP over those sizes.

use crate::budget::Budget;
use crate::lp::PriceList;
use crate::lp::{Knapsack, ONE, Pattern, Program, Stop};
use alloc::vec::Vec;
use core::cmp::Reverse;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// Schemes treat a smaller ε as this one, and state their bounds accordingly.
pub(crate) const MIN_EPSILON: f64 = 0.001;

/// The work after which floating point is taken not to converge, and the exact simplex takes over.
const FLOAT_WORK: u64 = 60_000_000_000;

/// The most rows an LP may have, whatever ε asks for.
const MAX_GROUPS: usize = 512;

/// The parameters of a scheme with ratio 1 + ε.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub(crate) epsilon: f64,
    /// A length is large if it exceeds the capacity divided by this.
    pub(crate) parts: u64,
    pub(crate) groups: usize,
    pub(crate) float_work: u64,
}

impl Accuracy {
    /// Makes both parts/(parts − 1) and (1 + tolerance)(1 + parts/groups) at most 1 + ε.
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    pub(crate) fn for_bins(epsilon: f64) -> Self {
        let parts = (1.0 / epsilon).ceil() + 1.0;
        Accuracy::new(
            epsilon,
            parts,
            (1.0 + epsilon) / (1.0 + epsilon / 8.0) - 1.0,
        )
    }

    /// Makes (1 + parts/groups)·parts/(parts − 1) less than 1 + ε, and parts/groups less than ε/2.
    #[cfg(feature = "strip-no-std")]
    pub(crate) fn for_strips(epsilon: f64) -> Self {
        let parts = (2.0 / epsilon).ceil() + 1.0;
        Accuracy::new(epsilon, parts, epsilon - (1.0 + epsilon) / parts)
    }

    /// Grouping may add less than the fraction `loss` of the volume.
    fn new(epsilon: f64, parts: f64, loss: f64) -> Self {
        let groups = (parts / loss * (1.0 + 1e-9)).ceil() as usize;
        Accuracy {
            epsilon,
            parts: parts as u64,
            groups,
            float_work: FLOAT_WORK,
        }
    }

    /// How far from optimal the LP may stop.
    pub(crate) fn tolerance(self) -> f64 {
        self.epsilon / 8.0
    }

    pub(crate) fn is_large(self, length: u64, capacity: u64) -> bool {
        length > capacity / self.parts
    }
}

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
    /// At most `wanted` groups. Rounding costs no more than a piece of full length and of weight
    /// total/`wanted`, and nothing if there are no more than `wanted` distinct lengths.
    pub(crate) fn new(mut pieces: Vec<Piece>, wanted: usize) -> Self {
        let limit = wanted.min(MAX_GROUPS);
        pieces.sort_unstable_by_key(|piece| (Reverse(piece.length), piece.item));
        let exact = pieces.chunk_by(|a, b| a.length == b.length).count() <= limit;
        let total: u128 = pieces.iter().map(|piece| u128::from(piece.weight)).sum();
        let mut groups = Groups {
            coarse: !exact && limit < wanted,
            ..Groups::default()
        };
        let (mut top, mut band) = (0, 0);
        for piece in pieces {
            top += u128::from(piece.weight);
            let rises = exact || top * limit as u128 > band * total;
            if rises {
                band = (top * limit as u128).div_ceil(total);
            }
            if rises && groups.sizes.last() != Some(&piece.length) {
                groups.sizes.push(piece.length);
                groups.demands.push(0);
                groups.members.push(Vec::new());
            }
            let last = groups.sizes.len() - 1;
            groups.demands[last] += u128::from(piece.weight);
            groups.members[last].push(piece.item);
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
            accuracy.float_work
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
