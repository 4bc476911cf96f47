//! The two algorithms that the bound on cost rests on. Both bounds are that of packing by kind.

use super::problem::FleetProblem;
use offline_approx::fleet_parts::{ByKind, repack};
use robust_core::internal::Labour;
use robust_core::{Bound, FleetPlace, FlexibleOnline, Offline, Plan, Problem, Slot};

#[derive(Clone, Debug, Default)]
pub(super) struct FleetOnline(pub(super) ByKind);

impl FlexibleOnline<FleetProblem> for FleetOnline {
    #[inline]
    fn bound(&self, problem: &FleetProblem) -> Bound {
        ByKind::bound(&problem.catalog.rows)
    }

    fn restart(&mut self, _problem: &FleetProblem) {
        *self = FleetOnline::default();
    }

    fn place(&mut self, problem: &mut FleetProblem, slot: Slot) -> Option<FleetPlace> {
        (problem.suspension().is_none() && !problem.catalog.has_rules(slot)).then_some(())?;
        self.0.place(&problem.catalog, &mut problem.layout, slot)
    }
}

/// A short search, or packing by kind if that costs less.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FleetOffline;

impl Offline<FleetProblem> for FleetOffline {
    #[inline]
    fn bound(&self, problem: &FleetProblem) -> Bound {
        ByKind::bound(&problem.catalog.rows)
    }

    fn pack(&self, problem: &FleetProblem, slots: &[Slot]) -> Option<(u64, Plan<FleetPlace>)> {
        let is_free = problem.suspension().is_none()
            && !slots.iter().any(|&slot| problem.catalog.has_rules(slot));
        is_free.then(|| repack(&problem.catalog, slots))
    }

    /// Small repairs get as far with much less moved.
    fn search(&self, _: &FleetProblem, _: &[Slot], _: Labour) -> Option<(u64, Plan<FleetPlace>)> {
        None
    }
}
