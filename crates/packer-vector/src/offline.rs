//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use offline_approx::{Instance, repack};
use robust_core::{Bound, Offline, Plan, Slot};

/// A fast construction, backed by an algorithm with a worst-case proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct VectorOffline;

impl Offline<VectorProblem> for VectorOffline {
    #[inline]
    fn bound(&self, problem: &VectorProblem) -> Bound {
        problem.offline_bound
    }

    fn pack(&self, problem: &VectorProblem, slots: &[Slot]) -> Option<(u64, Plan<VectorPlace>)> {
        let mut instance = Instance::vector(problem.vectors.capacity()).ok()?;
        slots
            .iter()
            .try_for_each(|&slot| instance.push(problem.vectors.size(slot)))
            .ok()?;
        let solution = repack(&instance).ok()?;
        let places = solution
            .placements()
            .map(|placed| VectorPlace::new(placed.bin));
        Some((solution.cost(), slots.iter().copied().zip(places).collect()))
    }
}
