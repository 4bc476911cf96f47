//! The flexible online algorithms. Each is made flexible by using only bins that it opened itself.

mod cube_slots;
mod square_slots;

use crate::packing::BinProblem;
use robust_core::internal::Bins;
use robust_core::{Bound, FlexibleOnline, Settings, Slot};
use robust_geometry::{Block, Blocks, BoxPacking, BoxPlace, Cuboid, allotted, nested_slab};

#[derive(Clone, Copy, Debug)]
enum Algorithm {
    SquareSlots,
    CubeSlots,
    NestedSlabs,
}

/// The online algorithm that suits the problem, and its free slots.
#[derive(Clone, Debug)]
pub struct BinOnline {
    algorithm: Algorithm,
    pub(crate) blocks: Blocks,
}

struct NewBins<'a> {
    bins: &'a mut Bins,
    slot: Slot,
    room: &'a [u64],
}

impl NewBins<'_> {
    fn open(&mut self) -> Option<Block> {
        Some(Block::new(
            self.bins.claim(self.slot)?,
            Cuboid::at_origin(self.room),
        ))
    }
}

impl BinOnline {
    /// Cube slots for cubes, the paper's square slots in the plane under Listing 1, and otherwise nested
    /// slabs, whose ratio is the least there is.
    pub fn new(problem: &BinProblem, settings: &Settings) -> Self {
        let algorithm = match &problem.packing.boxes {
            boxes if boxes.shape().cubes => Algorithm::CubeSlots,
            boxes if boxes.dimension() == 2 && settings.is_phased() => Algorithm::SquareSlots,
            _ => Algorithm::NestedSlabs,
        };
        BinOnline {
            algorithm,
            blocks: Blocks::default(),
        }
    }
}

impl Algorithm {
    #[inline]
    fn bound(self, problem: &BinProblem) -> Bound {
        let parts = f64::from(1 << problem.packing.boxes.dimension());
        let (ratio, additive) = match self {
            Algorithm::SquareSlots => (48.0 / 5.0, 4.0),
            Algorithm::CubeSlots => (parts * parts / (parts - 1.0), 1.0),
            Algorithm::NestedSlabs => (parts, parts - 1.0),
        };
        Bound::new(ratio * problem.packing.boxes.inflation(), additive)
    }
}

impl FlexibleOnline<BinProblem> for BinOnline {
    #[inline]
    fn bound(&self, problem: &BinProblem) -> Bound {
        self.algorithm.bound(problem)
    }

    fn hindsight_bound(&self, problem: &BinProblem) -> Bound {
        Algorithm::NestedSlabs.bound(problem)
    }

    fn restart(&mut self, _problem: &BinProblem) {
        self.blocks = Blocks::default();
    }

    fn place(&mut self, problem: &mut BinProblem, slot: Slot) -> Option<BoxPlace> {
        let BoxPacking { boxes, bins, .. } = &mut *problem.packing;
        let (sides, room, blocks) = (
            boxes.cell_sides(slot),
            boxes.whole_cells(),
            &mut self.blocks,
        );
        let ground = &mut NewBins { bins, slot, room };
        let block = allotted(&sides, || match self.algorithm {
            Algorithm::SquareSlots => square_slots::allot(blocks, &sides, room, ground),
            Algorithm::CubeSlots => cube_slots::allot(blocks, &sides, room, ground),
            Algorithm::NestedSlabs => nested_slab(blocks, 0, &sides, room, &mut || ground.open()),
        })?;
        Some(boxes.place_in_cells(slot, block.bin, &block.space.lo))
    }
}
