//! The ladder as the dynamic box packers call it: on their own store of boxes.

use crate::{Bound, Error, Instance, Placement, repack, repack_bound};
use robust_core::{Plan, Slot};
use robust_geometry::{BoxPlace, Boxes, Shape};

/// The ladder for one container, and its bound for the boxes seen so far.
#[derive(Clone, Debug)]
pub struct BoxLadder {
    empty: Instance,
    /// The tallest box and the use of rotations that `bound` holds for.
    covers: (u64, bool),
    bound: Bound,
}

impl BoxLadder {
    /// For the container of `empty`, an instance without items, with the options of `shape`.
    pub fn new(empty: Instance, shape: &Shape) -> Result<Self, Error> {
        let empty = if shape.cubes {
            empty.cubes_only()?
        } else {
            empty
        };
        let empty = empty
            .alignment(shape.grid.alignment)?
            .padding(shape.grid.padding)?;
        Ok(BoxLadder {
            bound: repack_bound(&empty, false, 0),
            covers: (0, false),
            empty,
        })
    }

    /// The constants (γ, c_off). They never shrink.
    #[inline]
    pub fn bound(&self) -> Bound {
        self.bound
    }

    /// Widens the bound to the boxes seen.
    #[inline]
    pub fn cover(&mut self, boxes: &Boxes) {
        let covers = (boxes.seen().tallest, boxes.seen().rotations);
        if covers != self.covers {
            let tallest = covers.0.saturating_mul(self.empty.alignment);
            let bound = repack_bound(&self.empty, covers.1, tallest);
            self.bound = Bound::new(
                bound.ratio.max(self.bound.ratio),
                bound.additive.max(self.bound.additive),
            );
            self.covers = covers;
        }
    }

    /// Packs the boxes anew, unless the cost would pass `most`.
    pub fn pack(&self, boxes: &Boxes, slots: &[Slot], most: u64) -> Option<(u64, Plan<BoxPlace>)> {
        let mut instance = self.empty.clone();
        for &slot in slots {
            // The same boxes give the same instance, however they happen to be turned now.
            let (sides, rotation) = boxes.kind(slot);
            instance.push_rotatable(sides, rotation).ok()?;
        }
        let solution = repack(&instance)
            .ok()
            .filter(|solution| solution.cost() <= most)?;
        let place = |placed: Placement| BoxPlace {
            bin: placed.bin,
            at: placed.at.into(),
            size: placed.size.into(),
        };
        let places = solution.placements().map(place);
        Some((solution.cost(), slots.iter().copied().zip(places).collect()))
    }
}
