//! Ordering the moves of vectors, with bins to park them in.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use crate::vectors::{Amounts, add, fits, subtract};
use alloc::{vec, vec::Vec};
use robust_core::internal::HashMap;
use robust_core::{Plan, Slot, Yard, order_moves};

/// A parked item goes into one of this many latest lots, or opens another.
const LOTS_TRIED: usize = 32;

/// A bin that some move leaves, enters or parks in.
struct Stop {
    room: Amounts,
    /// The movers that start here. Those that have been asked about are waiting or gone.
    unasked: Vec<usize>,
    asked: Vec<usize>,
}

struct Parking<'a, Spare> {
    problem: &'a VectorProblem,
    targets: &'a [(Slot, VectorPlace)],
    stops: HashMap<u32, Stop>,
    /// The bin that each mover is in now.
    positions: Vec<Option<u32>>,
    is_asked: Vec<bool>,
    lots: Vec<u32>,
    spare: Spare,
}

impl<Spare> Parking<'_, Spare> {
    fn stop(&mut self, bin: u32) -> &mut Stop {
        self.stops.entry(bin).or_insert_with(|| Stop {
            room: self.problem.room_beside_items(bin),
            unasked: Vec::new(),
            asked: Vec::new(),
        })
    }

    fn shift(&mut self, mover: usize, to: u32) {
        let size = self.problem.vectors.size(self.targets[mover].0);
        if let Some(from) = self.positions[mover].replace(to) {
            add(&mut self.stop(from).room, size);
        }
        subtract(&mut self.stop(to).room, size);
    }
}

impl<Spare: Iterator<Item = u32>> Yard for Parking<'_, Spare> {
    type Place = VectorPlace;

    fn blocker(&mut self, mover: usize) -> Option<usize> {
        if !core::mem::replace(&mut self.is_asked[mover], true)
            && let Some(home) = self.positions[mover]
        {
            self.stop(home).asked.push(mover);
        }
        let (slot, VectorPlace { bin }) = self.targets[mover];
        let stop = self.stops.get_mut(&bin)?;
        if fits(self.problem.vectors.size(slot), &stop.room) {
            return None;
        }
        // One that is not waiting yet may be able to leave without anything being parked.
        while stop
            .unasked
            .pop_if(|&mut other| self.is_asked[other])
            .is_some()
        {}
        while stop
            .asked
            .pop_if(|&mut other| self.positions[other] != Some(bin))
            .is_some()
        {}
        stop.unasked.last().or(stop.asked.last()).copied()
    }

    fn park(&mut self, mover: usize) -> Option<VectorPlace> {
        let slot = self.targets[mover].0;
        let open = self
            .lots
            .iter()
            .rev()
            .take(LOTS_TRIED)
            .copied()
            .find(|lot| self.problem.admits(slot, *lot, &self.stops[lot].room));
        let lot = open.or_else(|| {
            // A bin that no move touches is in nobody's way either, and adds nothing to the peak.
            let is_idle = |bin: u32| {
                !self.stops.contains_key(&bin)
                    && self.problem.admits(slot, bin, self.problem.room(bin))
            };
            let lot = self
                .problem
                .index
                .best_fit(self.problem.vectors.size(slot), is_idle)
                .or_else(|| self.spare.find(|&bin| is_idle(bin)))?;
            self.lots.push(lot);
            Some(lot)
        })?;
        self.shift(mover, lot);
        Some(VectorPlace::new(lot))
    }

    fn arrive(&mut self, mover: usize) {
        self.shift(mover, self.targets[mover].1.bin);
    }
}

pub(crate) fn route(
    problem: &VectorProblem,
    targets: &Plan<VectorPlace>,
) -> Option<Plan<VectorPlace>> {
    let mut parking = Parking {
        problem,
        targets,
        stops: HashMap::default(),
        positions: targets
            .iter()
            .map(|&(slot, _)| problem.bins.bin_of(slot))
            .collect(),
        is_asked: vec![false; targets.len()],
        lots: Vec::new(),
        spare: problem.bins.spare(),
    };
    for (mover, (_, target)) in targets.iter().enumerate() {
        parking.stop(target.bin);
        if let Some(home) = parking.positions[mover] {
            parking.stop(home).unasked.push(mover);
        }
    }
    order_moves(targets, &mut parking)
}

#[cfg(test)]
mod tests {
    use super::*;
    use robust_core::Problem;

    #[test]
    fn a_repack_is_not_hindered_by_the_places_that_an_evacuation_holds() {
        let mut problem = VectorProblem::new(&[10], None, &Default::default()).unwrap();
        for slot in 0..3 {
            problem.admit(slot, Amounts::from_slice(&[5])).unwrap();
            problem.put(slot, &VectorPlace::new(slot));
        }
        problem.reserve(0, 1);
        let targets = vec![(2, VectorPlace::new(1))];
        assert_eq!(route(&problem, &targets), Some(targets));
    }
}
