//! Ordering a set of moves so that each can be carried out in turn.

use crate::{Plan, Slot};
use alloc::{vec, vec::Vec};

/// A scratch model of the packing, on which [`order_moves`] rehearses. A *mover* is an index into
/// the list of targets.
pub trait Yard {
    /// Where an item lies.
    type Place;

    /// A mover that has not yet left its old place and is in the way of this one, or `None` if this
    /// one can go to its target now. A mover is never in its own way.
    fn blocker(&mut self, mover: usize) -> Option<usize>;

    /// Takes the mover from its old place to a spare one, in nobody's way. `None` if there is none.
    fn park(&mut self, mover: usize) -> Option<Self::Place>;

    /// Takes the mover from its old or its spare place to its target.
    fn arrive(&mut self, mover: usize);
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unseen,
    Waiting,
    Arrived,
}

/// Orders the moves to `targets` by clearing each target first. An item is parked only when it
/// closes a cycle, and so appears at most twice. `None` if the yard has nowhere to park it.
///
/// The targets must form a valid packing with the items that stay, and none may be its item's
/// current place.
pub fn order_moves<Y: Yard>(targets: &[(Slot, Y::Place)], yard: &mut Y) -> Option<Plan<Y::Place>>
where
    Y::Place: Clone,
{
    let mut plan = Vec::with_capacity(targets.len());
    let mut progress = vec![Progress::Unseen; targets.len()];
    let mut waiting = Vec::new();
    for first in 0..targets.len() {
        if progress[first] == Progress::Unseen {
            waiting.push(first);
        }
        while let Some(&mover) = waiting.last() {
            progress[mover] = Progress::Waiting;
            match yard.blocker(mover) {
                Some(other) if progress[other] == Progress::Unseen => waiting.push(other),
                Some(other) => plan.push((targets[other].0, yard.park(other)?)),
                None => {
                    yard.arrive(mover);
                    plan.push(targets[mover].clone());
                    progress[mover] = Progress::Arrived;
                    waiting.pop();
                }
            }
        }
    }
    Some(plan)
}
