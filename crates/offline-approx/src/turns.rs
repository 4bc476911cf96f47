//! Makes sure that allowing rotation never costs anything.
//!
//! A packing with less freedom is a packing with more. So the search with less freedom is run
//! exactly as it would be on its own, and the freer search starts from the better result.

use crate::bounds::fast_bound;
use crate::budget::Budget;
use crate::search::{self, Effort};
use crate::{Instance, Packing, Rotation, ladder};

/// The share of the effort for a first look with full freedom, which often meets the goal.
const FIRST_LOOK: f64 = 0.05;
/// Under a time limit alone, the share of the time for the search with less freedom.
const STIFFER_TIME: f64 = 0.3;

/// As [`search::improve`]. Rotation is sure never to cost more only if `start` is the packing of
/// [`crate::repack`].
pub(crate) fn improve(
    instance: &Instance,
    start: Packing,
    lower_bound: u64,
    effort: &Effort,
) -> (Packing, u64) {
    let goal = lower_bound.max(1);
    let Some(stiffer) = stiffened(instance).filter(|_| start.cost > goal) else {
        return search::improve(instance, start, lower_bound, effort);
    };
    let (mut best, _) = search::improve(instance, start, goal, &effort.share(FIRST_LOOK));
    if best.cost > goal
        && !effort.is_overdue()
        && let Some(found) = beat(&stiffer, best.cost, goal, effort)
    {
        best = found;
    }
    search::improve(instance, best, goal, &effort.rest(1.0 - FIRST_LOOK))
}

/// What a search of `stiffer` on its own would find, if that is cheaper than `cost`.
fn beat(stiffer: &Instance, cost: u64, goal: u64, effort: &Effort) -> Option<Packing> {
    let effort = if effort.is_timed() {
        effort.share(STIFFER_TIME)
    } else {
        *effort
    };
    let mut budget = Budget::new(u64::MAX, effort.deadline);
    let base = ladder::climb(stiffer, &mut budget).ok()?;
    let bound = fast_bound(stiffer, base.cost(), &mut budget).max(base.lower_bound);
    if bound >= cost {
        return None;
    }
    // A goal only says when to stop, so a different one does not change the path of a search.
    Some(improve(stiffer, base.packing, goal.max(bound), &effort).0)
        .filter(|found| found.cost < cost)
}

/// The instance with one step less freedom: from any way up to upright, and from there to fixed.
fn stiffened(instance: &Instance) -> Option<Instance> {
    let turns = |rotation: &Rotation| rotation.free_axes(instance.dimension) > 1;
    if !instance.rotations.iter().any(turns) {
        return None;
    }
    let to_upright = instance.rotations.contains(&Rotation::Any) && turns(&Rotation::Upright);
    let mut stiffer = instance.clone();
    for rotation in stiffer
        .rotations
        .iter_mut()
        .filter(|rotation| **rotation != Rotation::Fixed)
    {
        *rotation = if to_upright {
            Rotation::Upright
        } else {
            Rotation::Fixed
        };
    }
    Some(stiffer)
}
