//! Strips of two dimensions: next fit decreasing height, and the schemes.

mod kenyon_remila;
mod layout;

use crate::accuracy::Accuracy;
use crate::bounds::Dff;
use crate::budget::Budget;
use crate::orientation::{Choice, Choices, Learner, Round};
use crate::run::Run;
use crate::{Bound, Instance, Rotation};
use alloc::vec::Vec;
use layout::Layout;

/// Next fit decreasing height: at most twice the area over the width, plus the tallest item.
pub(crate) fn nfdh(instance: &Instance) -> Run {
    let width = instance.capacity[0];
    let mut sides = instance.sizes.clone();
    for (size, &rotation) in sides.chunks_mut(2).zip(&instance.rotations) {
        if rotation == Rotation::Any && size[0] < size[1] && size[1] <= width {
            size.swap(0, 1);
        }
    }
    let mut layout = Layout::new(&sides, width, (0..instance.len() as u32).collect());
    layout.add_layer(Vec::new(), true);
    Run::proved(
        layout.to_packing(),
        Bound::new(2.0, instance.tallest() as f64),
    )
}

/// The bound of [`fixed`], or with `rotations` that of [`rotating`].
pub(crate) fn scheme_bound(accuracy: Accuracy, rotations: bool, tallest: u64) -> Bound {
    let mut bound = kenyon_remila::bound(accuracy, tallest);
    if rotations {
        let split = Learner::new(accuracy.epsilon, accuracy).grouping.most() as f64;
        bound.additive += (1.0 + accuracy.tolerance()) * split * tallest as f64;
    }
    bound
}

/// Kenyon and Rémila's scheme. No item may turn.
pub(crate) fn fixed(instance: &Instance, accuracy: Accuracy, budget: &mut Budget) -> Run {
    let realised = kenyon_remila::pack(&instance.sizes, instance.capacity[0], accuracy, budget);
    let pieces = instance.sizes.chunks(2).map(|size| (size[0], size[1]));
    Run {
        packing: realised.packing.to_packing(),
        lower_bound: realised.prices.lower_bound(pieces),
        target: scheme_bound(accuracy, false, instance.tallest()),
        finished: realised.finished,
    }
}

/// The same scheme, on orientations that are learnt from its prices for at least `least_rounds`.
pub(crate) fn rotating(
    instance: &Instance,
    accuracy: Accuracy,
    least_rounds: u64,
    budget: &mut Budget,
) -> Run {
    let width = instance.capacity[0];
    let mut choices = Choices::new(width);
    let mut poses: Vec<[u64; 2]> = Vec::new();
    for (size, &rotation) in instance.sizes.chunks(2).zip(&instance.rotations) {
        let (short, long) = (size[0].min(size[1]), size[0].max(size[1]));
        let first = poses.len();
        if rotation != Rotation::Any || short == long {
            poses.push([size[0], size[1]]);
        } else if long > width || !accuracy.grouping.is_large(short, width) {
            // A narrow item has no price, so standing it up is never worse.
            poses.push([short, long]);
        } else {
            poses.extend([[long, short], [short, long]]);
        }
        choices.push(poses[first..].iter().map(|&[length, height]| Choice {
            length,
            weight: height as f64,
        }));
    }
    let target = scheme_bound(accuracy, true, instance.tallest());
    let mut run = Run {
        packing: None,
        lower_bound: 0,
        target,
        finished: false,
    };
    let round = |picks: &[usize], budget: &mut Budget| {
        let sides: Vec<u64> = picks.iter().flat_map(|&pick| poses[pick]).collect();
        let realised = kenyon_remila::pack(&sides, width, accuracy, budget);
        let prices = realised.prices;
        let cheapest = |item: core::ops::Range<usize>| {
            let pieces = poses[item].iter().map(|&[length, height]| (length, height));
            pieces.min_by_key(|&piece| prices.total([piece].into_iter()))
        };
        run.lower_bound = run
            .lower_bound
            .max(prices.lower_bound(choices.items().filter_map(cheapest)));
        run.offer(realised.packing.to_packing());
        let cost = realised.packing.top as f64;
        realised.finished.then_some(Round {
            cost,
            witness: Dff::Priced(prices),
        })
    };
    let mut learner = Learner::new(accuracy.epsilon, accuracy);
    if poses.len() > instance.len() {
        learner.least_rounds = least_rounds;
    }
    run.finished = learner.learn(&choices, target, budget, round);
    run
}
