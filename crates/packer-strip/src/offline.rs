//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::StripProblem;
use offline_approx::{Aim, Ladder};
use robust_core::internal::Labour;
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

    fn lower_bound(
        &self,
        problem: &StripProblem,
        slots: &[Slot],
        enough: u64,
        labour: Labour,
    ) -> u64 {
        problem
            .ladder
            .lower_bound(enough, labour, Ladder::boxes(&problem.packing.boxes, slots))
    }

    fn search(
        &self,
        problem: &StripProblem,
        slots: &[Slot],
        labour: Labour,
    ) -> Option<(u64, Plan<BoxPlace>)> {
        pack(problem, slots, Aim::Search(labour))
    }
}

fn pack(problem: &StripProblem, slots: &[Slot], aim: Aim) -> Option<(u64, Plan<BoxPlace>)> {
    let boxes = &problem.packing.boxes;
    let packed = problem.ladder.pack_boxes(aim, boxes, slots);
    packed.filter(|&(cost, _)| cost <= problem.roof() - boxes.grid().padding)
}
