//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use offline_approx::Aim;
use robust_core::{Bound, Offline, Plan, Slot};

/// A fast construction, backed by an algorithm with a worst-case proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct VectorOffline;

impl Offline<VectorProblem> for VectorOffline {
    #[inline]
    fn bound(&self, problem: &VectorProblem) -> Bound {
        problem.ladder.bound()
    }

    fn least_ratio(&self, problem: &VectorProblem) -> f64 {
        problem.ladder.least_ratio()
    }

    fn pack(&self, problem: &VectorProblem, slots: &[Slot]) -> Option<(u64, Plan<VectorPlace>)> {
        pack(problem, slots, Aim::Proof)
    }

    fn search(
        &self,
        problem: &VectorProblem,
        slots: &[Slot],
        work: u64,
    ) -> Option<(u64, Plan<VectorPlace>)> {
        pack(problem, slots, Aim::Search(work))
    }
}

fn pack(problem: &VectorProblem, slots: &[Slot], aim: Aim) -> Option<(u64, Plan<VectorPlace>)> {
    let mut sizes = slots.iter().map(|&slot| problem.vectors.size(slot));
    let solution = problem.ladder.pack(aim, |instance| {
        sizes.try_for_each(|size| instance.push(size))
    })?;
    let places = solution
        .placements()
        .map(|placed| VectorPlace::new(placed.bin));
    Some((solution.cost(), slots.iter().copied().zip(places).collect()))
}
