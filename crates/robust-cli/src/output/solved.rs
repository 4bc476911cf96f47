//! What the library made of an item list.

use crate::model::Place;
use robust_all::offline::{Attainment, FleetSolution, Solution};
use robust_all::{Bound, Obstacle};

pub(crate) enum Solved {
    Plain(Solution),
    Fleet(FleetSolution),
}

/// Methods that both solutions have.
macro_rules! delegate {
    ($($name:ident -> $result:ty;)*) => {$(
        pub(crate) fn $name(&self) -> $result {
            match self {
                Solved::Plain(solution) => solution.$name(),
                Solved::Fleet(solution) => solution.$name(),
            }
        }
    )*};
}

impl Solved {
    delegate! {
        cost -> u64;
        lower_bound -> u64;
        lower_bound_for_all -> u64;
        guarantee -> Option<Bound>;
    }

    /// The positions in the list of the items that are placed, in order, with their places.
    pub(crate) fn places(&self) -> Box<dyn Iterator<Item = (usize, Place)> + '_> {
        match self {
            Solved::Plain(solution) => Box::new(
                solution
                    .placements()
                    .map(|placed| (placed.item, Place::new(placed.bin, placed.at, placed.size))),
            ),
            Solved::Fleet(solution) => Box::new(
                solution
                    .places()
                    .iter()
                    .enumerate()
                    .filter_map(|(index, place)| Some((index, place.ok()?.into()))),
            ),
        }
    }

    /// How many items are placed, and how many are left out.
    pub(crate) fn counts(&self) -> (usize, usize) {
        match self {
            Solved::Plain(solution) => (solution.placements().len(), solution.left_out().len()),
            Solved::Fleet(solution) => {
                let placed = solution.places().iter().flatten().count();
                (placed, solution.places().len() - placed)
            }
        }
    }

    /// What kept an item out of a fleet.
    pub(crate) fn obstacle(&self, index: usize) -> Option<Obstacle> {
        let Solved::Fleet(solution) = self else {
            return None;
        };
        solution.places().get(index)?.err()
    }

    pub(crate) fn certified_ratio(&self) -> f64 {
        match self {
            Solved::Plain(solution) => solution.certified_ratio(),
            Solved::Fleet(solution) => {
                solution.cost().max(1) as f64 / solution.lower_bound().max(1) as f64
            }
        }
    }

    pub(crate) fn attainment(&self) -> Option<(Attainment, Bound)> {
        let Solved::Plain(solution) = self else {
            return None;
        };
        solution.attainment()
    }
}
