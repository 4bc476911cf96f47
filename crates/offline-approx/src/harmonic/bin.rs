//! Harmonic shelves packed into bins as a one-dimensional problem.

use super::Harmonic;
use super::shelves::Shelves;
use crate::accuracy::Accuracy;
use crate::bounds::Dff;
use crate::budget::Budget;
use crate::line::{self, Line};
use crate::orientation::{Choice, Choices, Learner, Round};
use crate::run::Run;
use crate::{Bound, Instance, Packing};
use alloc::vec::Vec;

/// The shelves by first fit decreasing: T^d·OPT plus a constant, with rotations too.
pub(crate) fn simple(instance: &Instance, harmonic: Harmonic) -> Run {
    let (base, ceiling) = instance.capacity.split_at(instance.dimension - 1);
    let sides = harmonic.orient(instance, |height| harmonic.real_weight(height, ceiling[0]));
    let shelves = Shelves::new(harmonic, base, sides);
    let heights = shelves.heights.clone();
    let packing = stack(shelves, &Line::first_fit_decreasing(&heights, ceiling[0]));
    let additive = harmonic.type_vectors(instance) + harmonic.k as f64;
    Run::proved(
        Some(packing),
        Bound::new(harmonic.ratio(instance.dimension), additive),
    )
}

fn stack(shelves: Shelves, line: &Line) -> Packing {
    shelves.stack(&line.offsets(), &line.bins, line.used as u64)
}

/// The bound of [`scheme`].
pub(crate) fn scheme_bound(shape: &Instance, epsilon: f64, rotations: bool) -> Bound {
    let harmonic = Harmonic::of(shape);
    let accuracy = shelf_accuracy(epsilon, rotations);
    let mut spare_shelves = harmonic.type_vectors(shape);
    if rotations {
        spare_shelves += (Learner::new(epsilon, accuracy).grouping.most() + 1) as f64;
    }
    let additive = (1.0 + accuracy.epsilon) * spare_shelves + accuracy.groups() as f64;
    Bound::new(
        (1.0 + epsilon) * harmonic.ratio(shape.dimension - 1),
        additive,
    )
}

/// Choosing orientations takes the other half of ε.
fn shelf_accuracy(epsilon: f64, rotations: bool) -> Accuracy {
    Accuracy::for_bins(if rotations { epsilon / 2.0 } else { epsilon })
}

/// The shelves by grouping and the LP: (1 + ε)·T^(d−1)·OPT plus a constant.
pub(crate) fn scheme(instance: &Instance, epsilon: f64, budget: &mut Budget) -> Run {
    let rotations = instance.turns();
    let accuracy = shelf_accuracy(epsilon, rotations);
    let target = scheme_bound(instance, epsilon, rotations);
    let mut run = Run {
        packing: None,
        lower_bound: 0,
        target,
        finished: false,
    };
    let mut round = |sides: Vec<u64>, budget: &mut Budget| {
        let (packing, round) = pack_oriented(instance, sides, accuracy, budget);
        run.offer(Some(packing));
        round
    };
    run.finished = if rotations {
        let (choices, poses) = orientations(instance);
        let pose = |&pick: &usize| &poses[pick * instance.dimension..][..instance.dimension];
        let pack = |picks: &[usize], budget: &mut Budget| {
            round(picks.iter().flat_map(pose).copied().collect(), budget)
        };
        // The least total weight under a dual feasible function is at most T^(d−1)·OPT.
        let of_weight = Bound::new(1.0 + epsilon, target.additive);
        Learner::new(epsilon, accuracy).learn(&choices, of_weight, budget, pack)
    } else {
        round(instance.sizes.clone(), budget).is_some()
    };
    run
}

/// Each item's lightest stance for each height it may take, and the sides of all those.
fn orientations(instance: &Instance) -> (Choices, Vec<u64>) {
    let top = instance.dimension - 1;
    let (mut choices, mut poses) = (Choices::new(instance.capacity[top]), Vec::new());
    for item in 0..instance.len() {
        let stances = Harmonic::of(instance).stances(instance, item);
        choices.push(stances.iter().map(|stance| Choice {
            length: stance.sides[top],
            weight: stance.weight,
        }));
        poses.extend(stances.into_iter().flat_map(|stance| stance.sides));
    }
    (choices, poses)
}

/// The packing and, if the scheme finished, the function that explains its cost.
fn pack_oriented(
    instance: &Instance,
    sides: Vec<u64>,
    accuracy: Accuracy,
    budget: &mut Budget,
) -> (Packing, Option<Round>) {
    let (base, ceiling) = instance.capacity.split_at(instance.dimension - 1);
    let shelves = Shelves::new(Harmonic::of(instance), base, sides);
    let heights = shelves.heights.clone();
    let realised = line::group(&heights, ceiling[0], accuracy, budget);
    let volume = heights.iter().map(|&height| height as f64).sum::<f64>() / ceiling[0] as f64;
    let price = realised
        .prices
        .value(heights.iter().map(|&height| (height, 1)));
    let round = Round {
        cost: realised.packing.used as f64,
        witness: if price > volume {
            Dff::Priced(realised.prices)
        } else {
            Dff::Identity
        },
    };
    (
        stack(shelves, &realised.packing),
        realised.finished.then_some(round),
    )
}
