//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::BinProblem;
use offline_approx::{Aim, Ladder};
use robust_core::internal::Labour;
use robust_core::{Bound, Offline, Plan, Slot};
use robust_geometry::BoxPlace;

/// A fast construction, backed by harmonic shelves.
#[derive(Clone, Copy, Debug, Default)]
pub struct BinOffline;

impl Offline<BinProblem> for BinOffline {
    #[inline]
    fn bound(&self, problem: &BinProblem) -> Bound {
        problem.ladder.bound()
    }

    fn least_ratio(&self, problem: &BinProblem) -> f64 {
        problem.ladder.least_ratio()
    }

    fn pack(&self, problem: &BinProblem, slots: &[Slot]) -> Option<(u64, Plan<BoxPlace>)> {
        problem
            .ladder
            .pack_boxes(Aim::Proof, &problem.packing.boxes, slots)
    }

    fn lower_bound(
        &self,
        problem: &BinProblem,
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
        problem: &BinProblem,
        slots: &[Slot],
        labour: Labour,
    ) -> Option<(u64, Plan<BoxPlace>)> {
        problem
            .ladder
            .pack_boxes(Aim::Search(labour), &problem.packing.boxes, slots)
    }
}
