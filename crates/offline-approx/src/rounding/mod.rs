//! Rounding the configuration LP by opening bins for some of its patterns.

mod fractional;
#[cfg(feature = "bin-no-std")]
pub(crate) mod rectangles;
#[cfg(feature = "vector-no-std")]
pub(crate) mod vectors;

use crate::budget::Budget;
use crate::run::Run;
use crate::{Instance, Packing};
use alloc::vec::Vec;
use fractional::{Column, Fractional, Solver};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// Further values of β that Round-and-Approx tries. The analysis wants the ratio of the packer for
/// the remainder, but any value gives a valid packing.
const OTHER_BETAS: [f64; 3] = [1.5, 3.0, 10.0];

/// The work of one pass over one number of the input.
const PASS_WORK: usize = 200;

/// A packing in which some items still wait.
#[derive(Clone)]
struct Partial {
    dimension: usize,
    packing: Packing,
    /// The waiting items of each row.
    waiting: Vec<Vec<u32>>,
}

impl Partial {
    fn new(instance: &Instance, waiting: Vec<Vec<u32>>) -> Self {
        Partial {
            dimension: instance.dimension,
            packing: Packing::blank(instance),
            waiting,
        }
    }

    /// Opens a bin for the waiting items that a column covers, if there are any.
    fn open(&mut self, column: &Column) {
        let bin = self.packing.cost as u32;
        let mut slot = 0;
        for &(row, copies) in &column.pattern {
            for copy in slot..slot + copies as usize {
                let Some(item) = self.waiting[row as usize].pop() else {
                    break;
                };
                let place = column
                    .layout
                    .chunks(2 * self.dimension)
                    .nth(copy)
                    .unwrap_or_default();
                let (at, sides) = place.split_at(place.len() / 2);
                self.put(item, bin, [at, sides]);
            }
            slot += copies as usize;
        }
    }

    fn put(&mut self, item: u32, bin: u32, [at, sides]: [&[u64]; 2]) {
        self.packing.sides[item as usize * sides.len()..][..sides.len()].copy_from_slice(sides);
        self.packing.put(item, bin, at);
    }

    /// Adds new bins: `rest` packs the waiting items, in the order of `waiting`.
    fn complete(mut self, rest: &Packing) -> Packing {
        let first = self.packing.cost as u32;
        for (index, item) in self.waiting.concat().into_iter().enumerate() {
            self.put(
                item,
                first + rest.bins[index],
                rest.place(index, self.dimension),
            );
        }
        self.packing
    }
}

/// Round-and-Approx (Bansal, Caprara and Sviridenko): draws ⌈X·ln β⌉ patterns from the LP and leaves
/// the remainder to `approx`.
///
/// The best of several β is returned. β = 1 is `approx` alone, and its bound is the one that holds.
fn round_and_approx(
    instance: &Instance,
    solver: Solver,
    beta: f64,
    seed: u64,
    budget: &mut Budget,
    approx: impl Fn(&Instance, &mut Budget) -> Run,
) -> Run {
    let mut run = budget.share(2, |budget| approx(instance, budget));
    if !budget.spend(PASS_WORK * instance.sizes.len()) {
        return run;
    }
    let fractional = budget.share(2, |budget| Fractional::new(instance, solver, budget));
    run.lower_bound = run.lower_bound.max(fractional.lower_bound);
    let mut rng = crate::random::Rng::with_seed(seed);
    for beta in core::iter::once(beta).chain(OTHER_BETAS) {
        if !budget.spend(PASS_WORK * instance.sizes.len()) {
            break;
        }
        let mut partial = Partial::new(instance, fractional.rows.clone());
        let count = (fractional.value() * beta.ln()).ceil() as usize;
        fractional
            .draws(&mut rng)
            .take(count)
            .for_each(|column| partial.open(column));
        let rest = budget.share(2, |budget| {
            approx(&instance.subset(&partial.waiting.concat()), budget)
        });
        run.offer(rest.packing.map(|rest| partial.complete(&rest)));
    }
    run
}
