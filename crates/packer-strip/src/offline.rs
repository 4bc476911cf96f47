//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::StripProblem;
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

    fn pack(&self, problem: &StripProblem, slots: &[Slot]) -> Option<(u64, Plan<BoxPlace>)> {
        let boxes = &problem.packing.boxes;
        problem
            .ladder
            .pack(boxes, slots, problem.roof() - boxes.grid().padding)
    }
}
