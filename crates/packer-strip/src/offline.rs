//! The offline algorithm: the ladder of `offline-approx`.

use crate::problem::StripProblem;
use robust_core::{Bound, Offline, Plan, Slot};
use robust_geometry::{BoxPlace, Grid};

/// A fast construction, backed by an algorithm with a worst-case proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct StripOffline;

impl Offline<StripProblem> for StripOffline {
    #[inline]
    fn bound(&self, problem: &StripProblem) -> Bound {
        // An optimal packing is at most (OPT + padding + alignment − 1) / alignment cells high.
        let (cells, Grid { padding, alignment }) =
            (problem.ladder.bound(), problem.floor.boxes.grid());
        let rounding = padding as f64 + (alignment - 1) as f64;
        Bound::new(
            cells.ratio,
            cells.additive * alignment as f64 + cells.ratio * rounding,
        )
    }

    fn pack(&self, problem: &StripProblem, slots: &[Slot]) -> Option<(u64, Plan<BoxPlace>)> {
        let (_, places) = problem
            .ladder
            .pack(&problem.floor.boxes, slots, problem.roof())?;
        Some((
            places
                .iter()
                .map(|(_, place)| place.top())
                .max()
                .unwrap_or(0),
            places,
        ))
    }
}
