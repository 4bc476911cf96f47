//! Makes sure that allowing rotation never costs anything.
//!
//! A packing with less freedom is a packing with more. So the search with less freedom is run
//! exactly as it would be on its own, and the freer search starts from the better result.

use super::{Effort, boxes};
use crate::budget::Budget;
use crate::{Instance, Packing, Rotation, ladder};

/// The share of the effort for a first look with full freedom, which often meets the goal.
const FIRST_LOOK: f64 = 0.05;
/// Under a time limit alone, the share of the time for the search with less freedom.
const STIFFER_TIME: f64 = 0.3;

pub(super) fn improve(instance: &Instance, start: Packing, goal: u64, effort: &Effort) -> Packing {
    let Some(stiffer) = stiffened(instance) else {
        return boxes::improve(instance, start, goal, effort);
    };
    let mut best = boxes::improve(instance, start, goal, &effort.share(FIRST_LOOK));
    if best.cost > goal
        && !effort.is_overdue()
        && let Ok(base) = ladder::climb(&stiffer, &mut Budget::new(u64::MAX, effort.deadline))
        && base.lower_bound < best.cost
    {
        // A goal only says when to stop, so a different one does not change the path of a search.
        let goal = goal.max(base.lower_bound);
        let effort = if effort.is_timed() {
            effort.share(STIFFER_TIME)
        } else {
            *effort
        };
        let found = improve(&stiffer, base.packing, goal, &effort);
        best = std::cmp::min_by_key(best, found, |packing| packing.cost);
    }
    boxes::improve(instance, best, goal, &effort.rest(1.0 - FIRST_LOOK))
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
