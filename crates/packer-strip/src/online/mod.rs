//! The flexible online algorithms. Each is made flexible by stacking its containers on top of the
//! packing that it is given.

mod shelves;

use crate::packing::StripProblem;
use robust_core::{Bound, FlexibleOnline, Slot};
use robust_geometry::{
    Block, Blocks, BoxPlace, Boxes, Cuboid, Grid, allotted, nested_slab, size_class,
};

#[derive(Clone, Copy, Debug)]
enum Algorithm {
    Shelves,
    CubeShelves,
    NestedSlabs,
}

/// The online algorithm that suits the problem, and its free slots.
#[derive(Clone, Debug)]
pub struct StripOnline {
    algorithm: Algorithm,
    pub(crate) blocks: Blocks,
    /// The top of the highest container, in cells.
    pub(crate) frontier: u64,
}

struct NewLayers<'a> {
    frontier: &'a mut u64,
    room: &'a [u64],
}

impl NewLayers<'_> {
    fn open(&mut self, height: u64) -> Option<Block> {
        let (whole, bottom) = (Cuboid::at_origin(self.room), *self.frontier);
        *self.frontier = bottom
            .checked_add(height)
            .filter(|&top| top <= whole.top())?;
        Some(Block::new(0, whole.between(bottom, *self.frontier)))
    }
}

impl StripOnline {
    /// Cube shelves for cubes, shelves in the plane, and nested slabs otherwise.
    pub fn new(problem: &StripProblem) -> Self {
        let algorithm = match &problem.packing.boxes {
            boxes if boxes.shape().cubes => Algorithm::CubeShelves,
            boxes if boxes.dimension() == 2 => Algorithm::Shelves,
            _ => Algorithm::NestedSlabs,
        };
        StripOnline {
            algorithm,
            blocks: Blocks::default(),
            frontier: 0,
        }
    }

    /// The top of the highest container. An arrival that raises it has opened one (Lemma 10).
    pub fn frontier(&self) -> u64 {
        self.frontier
    }
}

/// Cube shelves, §5.1 (Theorem 29). A container's slots are cut as they are needed.
fn cube_shelf(blocks: &mut Blocks, sides: &[u64], layers: &mut NewLayers) -> Option<Block> {
    let class = size_class(sides[0], layers.room[0]);
    let (container, slot) = (class << 8, class << 8 | class);
    // A cube that spans a ragged base is one cell higher than the base is wide.
    let height = (layers.room[0] >> class).max(sides[sides.len() - 1]);
    let (key, block) = blocks
        .take(container..=slot)
        .or_else(|| Some((container, layers.open(height)?)))?;
    Some(blocks.split(block, key, slot, 0..sides.len() - 1))
}

/// Nested slabs, with the height as the first axis that is cut (in place of Theorem 28).
fn layered_slab(blocks: &mut Blocks, sides: &[u64], layers: &mut NewLayers) -> Option<Block> {
    let (up, room) = (sides.len() - 1, layers.room);
    let height = sides[up].checked_next_power_of_two()?;
    nested_slab(
        blocks,
        u64::from(height.ilog2()) + 1,
        sides,
        &room[..up],
        &mut || layers.open(height),
    )
}

/// A bound on footprints, as one on items. The first container starts at the next whole cell above the
/// packing and its padding.
#[inline]
fn in_user_units(boxes: &Boxes, ratio: f64, cells: f64) -> Bound {
    let Grid { padding, alignment } = boxes.grid();
    Bound::new(
        ratio * boxes.inflation(),
        cells * alignment as f64 + padding as f64 + (alignment - 1) as f64,
    )
}

impl FlexibleOnline<StripProblem> for StripOnline {
    #[inline]
    fn bound(&self, problem: &StripProblem) -> Bound {
        let boxes = &problem.packing.boxes;
        let (parts, tallest) = (f64::from(1 << boxes.dimension()), boxes.seen().tallest);
        let (ratio, cells) = match self.algorithm {
            Algorithm::Shelves => (4.0, 16.0 * tallest as f64),
            // The open containers total less than twice the highest, which is under two cubes high.
            Algorithm::CubeShelves => (
                parts,
                2.0 * (2.0 * tallest as f64).min(boxes.whole_cells()[0] as f64),
            ),
            Algorithm::NestedSlabs => (
                parts,
                (parts - 2.0) * u128::from(tallest).next_power_of_two() as f64,
            ),
        };
        in_user_units(boxes, ratio, cells)
    }

    /// In the plane, next fit decreasing height.
    fn hindsight_bound(&self, problem: &StripProblem) -> Bound {
        match &problem.packing.boxes {
            boxes if boxes.dimension() == 2 => {
                in_user_units(boxes, 2.0, boxes.seen().tallest as f64)
            }
            _ => self.bound(problem),
        }
    }

    fn restart(&mut self, problem: &StripProblem) {
        (self.blocks, self.frontier) = (
            Blocks::default(),
            problem.packing.boxes.grid().cells(problem.top()),
        );
    }

    fn place(&mut self, problem: &mut StripProblem, slot: Slot) -> Option<BoxPlace> {
        let boxes = &problem.packing.boxes;
        let (sides, blocks) = (boxes.cell_sides(slot), &mut self.blocks);
        let layers = &mut NewLayers {
            frontier: &mut self.frontier,
            room: boxes.whole_cells(),
        };
        let block = allotted(&sides, || match self.algorithm {
            Algorithm::Shelves => shelves::allot(blocks, &sides, boxes.seen().tallest, layers),
            Algorithm::CubeShelves => cube_shelf(blocks, &sides, layers),
            Algorithm::NestedSlabs => layered_slab(blocks, &sides, layers),
        })?;
        Some(boxes.place_in_cells(slot, 0, &block.space.lo))
    }
}
