//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::BinProblem;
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

    fn pack(&self, problem: &BinProblem, slots: &[Slot]) -> Option<(u64, Plan<BoxPlace>)> {
        problem.ladder.pack(&problem.packing.boxes, slots, u64::MAX)
    }
}
