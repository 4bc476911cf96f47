//! The offline algorithm: the ladder of `offline-approx`.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use offline_approx::{Aim, Instance};
use robust_core::internal::Labour;
use robust_core::{Bound, Error, Offline, Plan, Slot};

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

    fn lower_bound(
        &self,
        problem: &VectorProblem,
        slots: &[Slot],
        enough: u64,
        labour: Labour,
    ) -> u64 {
        problem
            .ladder
            .lower_bound(enough, labour, vectors(problem, slots))
    }

    fn search(
        &self,
        problem: &VectorProblem,
        slots: &[Slot],
        labour: Labour,
    ) -> Option<(u64, Plan<VectorPlace>)> {
        pack(problem, slots, Aim::Search(labour))
    }
}

fn pack(problem: &VectorProblem, slots: &[Slot], aim: Aim) -> Option<(u64, Plan<VectorPlace>)> {
    let solution = problem.ladder.pack(aim, vectors(problem, slots))?;
    let places = solution
        .placements()
        .map(|placed| VectorPlace::new(placed.bin));
    Some((solution.cost(), slots.iter().copied().zip(places).collect()))
}

fn vectors(
    problem: &VectorProblem,
    slots: &[Slot],
) -> impl FnOnce(&mut Instance) -> Result<(), Error> {
    |instance| {
        slots
            .iter()
            .try_for_each(|&slot| instance.push(problem.vectors.size(slot)))
    }
}
