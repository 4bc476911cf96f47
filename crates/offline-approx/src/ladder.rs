//! The default packer: a fast construction, backed by an algorithm with a worst-case proof.

use crate::backstop::{Backstop, COARSEST};
use crate::bounds::{fast_bound, volume_bound};
use crate::budget::Budget;
use crate::run::{Run, within};
use crate::{Bound, Error, Instance, Packing, Solution, cells};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// Each rung of the backstop has an ε this many times smaller than the one before.
const REFINEMENT: f64 = 2.5;

/// Packs within the best worst-case bound that can be met quickly.
///
/// A fast construction is kept if a lower bound certifies it within that bound, as it nearly always
/// does. Otherwise the algorithm with the proof runs too, and the better packing is returned.
///
/// The result depends on the instance alone: no threads, no clock. The only error is
/// [`Error::Overflow`], for a strip whose height passes `u64`.
pub fn repack(instance: &Instance) -> Result<Solution, Error> {
    Ok(climb(instance, &mut Budget::unlimited())?.unpadded(instance))
}

/// The ladder for the accuracy ε, in the caller's terms. `None` unless its bound is proved.
pub(crate) fn proved(
    instance: &Instance,
    construction: Option<Packing>,
    epsilon: f64,
    budget: &mut Budget,
) -> Option<Solution> {
    let solution = climb_from(instance, construction, epsilon, budget).ok()?;
    solution
        .guarantee
        .is_some()
        .then(|| solution.unpadded(instance))
}

/// The bound that the ladder meets at the accuracy ε, for every list of items in the container of `shape`.
///
/// `rotations` says whether any item may turn; `tallest` is the greatest height that an item can
/// take in a strip, with its padding. Neither term falls when either grows.
#[doc(hidden)]
pub fn repack_bound(shape: &Instance, epsilon: f64, rotations: bool, tallest: u64) -> Bound {
    crate::solution::unpadded(padded_bound(shape, epsilon, rotations, tallest), shape)
}

/// Runs the slow rung of [`repack`] although no lower bound asks for it, so that it can be timed.
#[doc(hidden)]
pub fn backstop_cost(instance: &Instance, epsilon: f64, distrusts_floats: bool) -> Option<u64> {
    let mut budget = Budget::unlimited();
    budget.distrusts_floats = distrusts_floats;
    let run = run_backstop(instance, epsilon, &mut budget);
    Some(run.packing.filter(|_| run.finished)?.cost)
}

fn padded_bound(shape: &Instance, epsilon: f64, rotations: bool, tallest: u64) -> Bound {
    if shape.alignment == 1 {
        return Backstop::of(shape, epsilon, rotations).bound(shape, tallest);
    }
    let plain = cells::restricted(&shape.subset(&[]));
    let in_cells = padded_bound(
        &plain,
        epsilon,
        rotations,
        tallest.div_ceil(shape.alignment),
    );
    cells::bound(shape, in_cells, tallest)
}

fn run_backstop(instance: &Instance, epsilon: f64, budget: &mut Budget) -> Run {
    if instance.alignment == 1 {
        return Backstop::of(instance, epsilon, instance.turns()).run(instance, budget);
    }
    cells::run(
        instance,
        run_backstop(&cells::restricted(instance), epsilon, budget),
    )
}

/// The ladder. It has no guarantee if the budget ends before the backstop does.
pub(crate) fn climb(instance: &Instance, budget: &mut Budget) -> Result<Solution, Error> {
    climb_from(
        instance,
        crate::search::construct(instance),
        COARSEST,
        budget,
    )
}

/// The ladder for the accuracy ε, with this packing as its first rung.
pub(crate) fn climb_from(
    instance: &Instance,
    construction: Option<Packing>,
    epsilon: f64,
    budget: &mut Budget,
) -> Result<Solution, Error> {
    let bound = |epsilon| padded_bound(instance, epsilon, instance.turns(), instance.tallest());
    let target = bound(epsilon);
    let mut run = Run {
        packing: construction,
        lower_bound: volume_bound(instance),
        target,
        finished: false,
    };
    let cost = |run: &Run| {
        run.packing
            .as_ref()
            .map_or(f64::INFINITY, |packing| packing.cost as f64)
    };
    let is_proved = |run: &Run| run.finished || within(cost(run), target, run.lower_bound as f64);
    if !is_proved(&run) {
        let enough = ((cost(&run) - target.additive) / target.ratio * 1.001).ceil() as u64;
        run.lower_bound = fast_bound(instance, enough, budget);
    }
    // A scheme does far better than it promises, so a coarser and faster one often meets the target.
    let mut rung = COARSEST;
    while !is_proved(&run) && bound(rung) != target {
        let coarse = run_backstop(instance, rung, budget);
        run.take_from(coarse);
        rung = epsilon.max(rung / REFINEMENT);
    }
    if !is_proved(&run) {
        let last = run_backstop(instance, epsilon, budget);
        run.finished = last.finished;
        run.take_from(last);
    }
    let guarantee = is_proved(&run).then_some(target);
    Ok(Solution::new(
        instance,
        run.packing.ok_or(Error::Overflow)?,
        run.lower_bound,
        guarantee,
    ))
}
