//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::StripProblem;
use offline_approx::Aim;
use robust_core::{Bound, Offline, Plan, Slot};
use robust_geometry::BoxPlace;

/// A fast construction, backed by an algorithm with a worst-case proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct StripOffline;

impl Offline<StripProblem> for StripOffline {
    #[inline]
    fn bound(&self, problem: &StripProblem) -> Bound {
        problem.ladder.bound()
    }

    fn least_ratio(&self, problem: &StripProblem) -> f64 {
        problem.ladder.least_ratio()
    }

    fn pack(&self, problem: &StripProblem, slots: &[Slot]) -> Option<(u64, Plan<BoxPlace>)> {
        pack(problem, slots, Aim::Proof)
    }

    fn search(
        &self,
        problem: &StripProblem,
        slots: &[Slot],
        work: u64,
    ) -> Option<(u64, Plan<BoxPlace>)> {
        pack(problem, slots, Aim::Search(work))
    }
}

fn pack(problem: &StripProblem, slots: &[Slot], aim: Aim) -> Option<(u64, Plan<BoxPlace>)> {
    let boxes = &problem.packing.boxes;
    let packed = problem.ladder.pack_boxes(aim, boxes, slots);
    packed.filter(|&(cost, _)| cost <= problem.roof() - boxes.grid().padding)
}
