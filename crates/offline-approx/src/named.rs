//! Which code each named algorithm runs on each problem.

use crate::accuracy::{Accuracy, MIN_EPSILON};
use crate::budget::Budget;
use crate::instance::Family;
use crate::run::Run;
use crate::{Algorithm, Instance, Options, cells};
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use crate::{cubes, harmonic};
#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
use crate::{line, rounding};

/// On a small strip the additive term admits the first orientations tried; later ones are better.
#[cfg(feature = "strip-no-std")]
const LEARNING_ROUNDS: u64 = 16;

/// A simple algorithm that always finishes, and the scheme that it backs, if any.
type Runs = (Run, Option<Run>);

/// `None` if the algorithm does not apply.
pub(crate) fn run(instance: &Instance, options: &Options, budget: &mut Budget) -> Option<Runs> {
    if instance.alignment > 1 {
        let (simple, scheme) = run(&cells::restricted(instance), options, budget)?;
        let aligned = |run| cells::run(instance, run);
        return Some((aligned(simple), scheme.map(aligned)));
    }
    let options = options.clone().epsilon(options.epsilon.max(MIN_EPSILON));
    match instance.family {
        #[cfg(feature = "strip-no-std")]
        Family::Strip => on_strip(instance, &options, budget),
        #[cfg(feature = "bin-no-std")]
        Family::Bin => on_bins(instance, &options, budget),
        #[cfg(feature = "vector-no-std")]
        Family::Vector => on_vectors(instance, &options, budget),
    }
}

#[cfg(feature = "strip-no-std")]
fn on_strip(instance: &Instance, options: &Options, budget: &mut Budget) -> Option<Runs> {
    use crate::strip;
    let accuracy = Accuracy::for_strips(options.epsilon);
    let flat = instance.dimension == 2;
    let shelves =
        |budget: &mut Budget| harmonic::best_rounding(instance, budget, harmonic::strip::pack);
    let upright = |item| {
        instance.rotations[item] != crate::Rotation::Any
            || instance.size(item)[0] == instance.size(item)[1]
    };
    let cubes = options.algorithm == Algorithm::Hypercube && cubes::all_cubes(instance);
    Some(match options.algorithm {
        Algorithm::Harmonic => (shelves(budget), None),
        Algorithm::Nfdh if flat => (strip::nfdh(instance), None),
        Algorithm::RotatingStrip if flat => (
            strip::nfdh(instance),
            Some(strip::rotating(instance, accuracy, LEARNING_ROUNDS, budget)),
        ),
        algorithm
            if flat
                && (cubes
                    || algorithm == Algorithm::KenyonRemila
                        && (0..instance.len()).all(upright)) =>
        {
            (
                strip::nfdh(instance),
                Some(strip::fixed(instance, accuracy, budget)),
            )
        }
        _ if cubes => (
            shelves(budget),
            Some(cubes::scheme(instance, options.epsilon, budget)),
        ),
        _ => return None,
    })
}

#[cfg(feature = "bin-no-std")]
fn on_bins(instance: &Instance, options: &Options, budget: &mut Budget) -> Option<Runs> {
    let &Options {
        algorithm,
        epsilon,
        seed,
        ..
    } = options;
    let shelves =
        |budget: &mut Budget| harmonic::best_rounding(instance, budget, harmonic::bin::simple);
    Some(match (algorithm, instance.dimension) {
        (Algorithm::Hypercube, 1) => {
            return on_line(instance, Algorithm::LinearGrouping, epsilon, budget);
        }
        (_, 1) => return on_line(instance, algorithm, epsilon, budget),
        (Algorithm::Harmonic, _) => (
            shelves(budget),
            Some(harmonic::bin::scheme(instance, epsilon, budget)),
        ),
        (Algorithm::RoundAndApprox, 2) => (
            shelves(budget),
            Some(rounding::rectangles::round_and_approx(
                instance, epsilon, seed, budget,
            )),
        ),
        (Algorithm::Hypercube, _) if cubes::all_cubes(instance) => (
            cubes::corners::pack(instance),
            Some(cubes::scheme(instance, epsilon, budget)),
        ),
        _ => return None,
    })
}

#[cfg(feature = "vector-no-std")]
fn on_vectors(instance: &Instance, options: &Options, budget: &mut Budget) -> Option<Runs> {
    use rounding::vectors;
    let &Options {
        algorithm,
        epsilon,
        seed,
        ..
    } = options;
    let simple = || line::first_fit_decreasing(instance);
    Some(match algorithm {
        Algorithm::RoundAndApprox => (
            simple(),
            Some(vectors::round_and_approx(instance, epsilon, seed, budget)),
        ),
        Algorithm::DeterministicRounding => (
            simple(),
            Some(vectors::deterministic(instance, epsilon, budget)),
        ),
        Algorithm::Halving => (simple(), Some(crate::halving::pack(instance, budget))),
        Algorithm::IterativeRounding => {
            let mut run = simple();
            let (packing, lower_bound) = vectors::iterative(instance, epsilon, seed, budget);
            run.offer(Some(packing));
            (Run { lower_bound, ..run }, None)
        }
        _ => return on_line(instance, algorithm, epsilon, budget),
    })
}

#[cfg(any(feature = "bin-no-std", feature = "vector-no-std"))]
fn on_line(
    instance: &Instance,
    algorithm: Algorithm,
    epsilon: f64,
    budget: &mut Budget,
) -> Option<Runs> {
    let simple = || line::first_fit_decreasing(instance);
    match algorithm {
        Algorithm::FirstFitDecreasing => Some((simple(), None)),
        Algorithm::LinearGrouping => Some((
            simple(),
            Some(line::linear_grouping(
                instance,
                Accuracy::for_bins(epsilon),
                budget,
            )),
        )),
        _ => None,
    }
}
