//! The default packer: a fast construction, backed by an algorithm with a worst-case proof.

use crate::bounds::{fast_bound, volume_bound};
use crate::budget::Budget;
use crate::grouping::Accuracy;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use crate::harmonic;
use crate::instance::Family;
use crate::run::{Run, within};
use crate::{Bound, Error, Instance, Packing, Solution, cells};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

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

/// The bound that [`repack`] meets for every list of items in the container of `shape`.
///
/// `rotations` says whether any item may turn; `tallest` is the greatest height that an item can
/// take in a strip, with its padding. Neither term falls when either grows.
#[doc(hidden)]
pub fn repack_bound(shape: &Instance, rotations: bool, tallest: u64) -> Bound {
    crate::solution::unpadded(padded_bound(shape, rotations, tallest), shape)
}

/// Runs the slow rung of [`repack`] although no lower bound asks for it, so that it can be timed.
#[doc(hidden)]
pub fn backstop_cost(instance: &Instance, distrusts_floats: bool) -> Option<u64> {
    let mut budget = Budget::unlimited();
    budget.distrusts_floats = distrusts_floats;
    let run = run_backstop(instance, &mut budget);
    Some(run.packing.filter(|_| run.finished)?.cost)
}

fn padded_bound(shape: &Instance, rotations: bool, tallest: u64) -> Bound {
    if shape.alignment == 1 {
        return Backstop::of(shape, rotations).bound(shape, tallest);
    }
    let plain = cells::restricted(&shape.subset(&[]));
    let in_cells = padded_bound(&plain, rotations, tallest.div_ceil(shape.alignment));
    cells::bound(shape, in_cells, tallest)
}

fn run_backstop(instance: &Instance, budget: &mut Budget) -> Run {
    if instance.alignment == 1 {
        return Backstop::of(instance, instance.turns()).run(instance, budget);
    }
    cells::run(instance, run_backstop(&cells::restricted(instance), budget))
}

/// The ladder. It has no guarantee if the budget ends before the backstop does.
pub(crate) fn climb(instance: &Instance, budget: &mut Budget) -> Result<Solution, Error> {
    climb_from(instance, crate::search::construct(instance), budget)
}

/// The ladder, with this packing as its first rung.
pub(crate) fn climb_from(
    instance: &Instance,
    construction: Option<Packing>,
    budget: &mut Budget,
) -> Result<Solution, Error> {
    let target = padded_bound(instance, instance.turns(), instance.tallest());
    let mut run = Run {
        packing: construction,
        lower_bound: volume_bound(instance),
        target,
        finished: true,
    };
    let cost = run
        .packing
        .as_ref()
        .map_or(f64::INFINITY, |packing| packing.cost as f64);
    let certified = |lower_bound: u64| within(cost, target, lower_bound as f64);
    if !certified(run.lower_bound) {
        let enough = ((cost - target.additive) / target.ratio * 1.001).ceil() as u64;
        run.lower_bound = fast_bound(instance, enough, budget);
    }
    if !certified(run.lower_bound) {
        let proved = run_backstop(instance, budget);
        run.offer(proved.packing);
        run.lower_bound = run.lower_bound.max(proved.lower_bound);
        run.finished = proved.finished;
    }
    let packing = run.packing.ok_or(Error::Overflow)?;
    Ok(Solution::new(
        instance,
        packing,
        run.lower_bound,
        run.finished.then_some(target),
    ))
}

/// The algorithm whose proof the ladder rests on. Given an unlimited budget it always finishes.
///
/// Each ε keeps the LP near 120 rows: a tenth of a second, and an additive term that instances of
/// ten thousand items outgrow.
#[derive(Clone, Copy)]
pub(crate) enum Backstop {
    #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
    LinearGrouping(Accuracy),
    #[cfg(feature = "strip-no-std")]
    KenyonRemila(Accuracy),
    #[cfg(feature = "strip-no-std")]
    RotatingStrip(Accuracy),
    #[cfg(feature = "strip-no-std")]
    HarmonicStrip,
    #[cfg(feature = "bin-no-std")]
    HarmonicBin { epsilon: f64, rotations: bool },
    #[cfg(feature = "bin-no-std")]
    Corners,
}

impl Backstop {
    #[cfg_attr(
        not(any(feature = "bin-no-std", feature = "strip-no-std")),
        expect(unused_variables)
    )]
    pub(crate) fn of(shape: &Instance, rotations: bool) -> Self {
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        let rotations = rotations && !shape.cubes;
        match shape.family {
            #[cfg(feature = "vector-no-std")]
            Family::Vector => Backstop::LinearGrouping(Accuracy::for_bins(0.1)),
            #[cfg(feature = "bin-no-std")]
            Family::Bin => match shape.dimension {
                1 => Backstop::LinearGrouping(Accuracy::for_bins(0.1)),
                3.. if shape.cubes => Backstop::Corners,
                _ => Backstop::HarmonicBin {
                    epsilon: if rotations { 0.2 } else { 0.1 },
                    rotations,
                },
            },
            #[cfg(feature = "strip-no-std")]
            Family::Strip => match shape.dimension {
                2 if rotations => Backstop::RotatingStrip(Accuracy::for_strips(0.25)),
                2 => Backstop::KenyonRemila(Accuracy::for_strips(0.2)),
                _ => Backstop::HarmonicStrip,
            },
        }
    }

    #[cfg_attr(not(feature = "strip-no-std"), expect(unused_variables))]
    fn bound(self, shape: &Instance, tallest: u64) -> Bound {
        match self {
            #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
            Backstop::LinearGrouping(accuracy) => crate::line::grouping_bound(shape, accuracy),
            #[cfg(feature = "strip-no-std")]
            Backstop::KenyonRemila(accuracy) => {
                crate::strip::scheme_bound(accuracy, false, tallest)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::RotatingStrip(accuracy) => {
                crate::strip::scheme_bound(accuracy, true, tallest)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::HarmonicStrip => {
                harmonic::strip::bound(shape, harmonic::Harmonic::of(shape), tallest)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::HarmonicBin { epsilon, rotations } => {
                harmonic::bin::scheme_bound(shape, epsilon, rotations)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::Corners => crate::cubes::corners::bound(shape),
        }
    }

    pub(crate) fn run(self, instance: &Instance, budget: &mut Budget) -> Run {
        match self {
            #[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
            Backstop::LinearGrouping(accuracy) => {
                crate::line::linear_grouping(instance, accuracy, budget)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::KenyonRemila(accuracy) => crate::strip::fixed(instance, accuracy, budget),
            #[cfg(feature = "strip-no-std")]
            Backstop::RotatingStrip(accuracy) => {
                crate::strip::rotating(instance, accuracy, 1, budget)
            }
            #[cfg(feature = "strip-no-std")]
            Backstop::HarmonicStrip => {
                harmonic::strip::pack(instance, harmonic::Harmonic::of(instance))
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::HarmonicBin { epsilon, .. } => {
                harmonic::bin::scheme(instance, epsilon, budget)
            }
            #[cfg(feature = "bin-no-std")]
            Backstop::Corners => crate::cubes::corners::pack(instance),
        }
    }
}
