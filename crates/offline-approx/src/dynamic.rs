//! Offline packing as the dynamic packers call it. The result depends on the items alone: not on a
//! clock, a thread, or the features that some other crate turns on.

use crate::bounds::fast_bound;
use crate::budget::Budget;
use crate::search::{self, Effort};
use crate::{Bound, Error, Instance, Solution, ladder, repack_bound};
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use {
    crate::Placement,
    robust_core::{Plan, Slot},
    robust_geometry::{BoxPlace, Boxes, Shape},
};

/// What a repack is for.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// A packing that is proved to be within [`Ladder::bound`], or none.
    Proof,
    /// A good packing, after so many steps of search.
    Search(u64),
}

/// The ladder for one container and one accuracy, and its bound for the items seen so far.
#[derive(Clone, Debug)]
pub struct Ladder {
    empty: Instance,
    epsilon: f64,
    /// The tallest box and the use of rotations that `bound` holds for.
    covers: (u64, bool),
    bound: Bound,
}

impl Ladder {
    /// For the container of `empty`, an instance without items.
    pub fn new(empty: Instance, epsilon: f64) -> Self {
        Ladder {
            bound: repack_bound(&empty, epsilon, false, 0),
            covers: (0, false),
            epsilon,
            empty,
        }
    }

    /// The constants (γ, c_off). They never shrink.
    #[inline]
    pub fn bound(&self) -> Bound {
        self.bound
    }

    /// The γ of the finest accuracy.
    pub fn least_ratio(&self) -> f64 {
        repack_bound(&self.empty, 0.0, self.covers.1, 0).ratio
    }

    /// Packs the items that `fill` adds to the container.
    pub fn pack(
        &self,
        aim: Aim,
        fill: impl FnOnce(&mut Instance) -> Result<(), Error>,
    ) -> Option<Solution> {
        let mut instance = self.empty.clone();
        fill(&mut instance).ok()?;
        let (construction, budget) = (search::construct(&instance), &mut Budget::unlimited());
        let Aim::Search(work) = aim else {
            return ladder::proved(&instance, construction, self.epsilon, budget);
        };
        let (mut packing, mut bound) = (construction?, 0);
        if work > 0 {
            let effort = Effort {
                work,
                seed: work,
                deadline: None,
                is_portable: true,
            };
            let goal = fast_bound(&instance, packing.cost, budget);
            (packing, bound) = search::improve(&instance, packing, goal, &effort);
        }
        Some(Solution::new(&instance, packing, bound, None).unpadded(&instance))
    }
}

#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
impl Ladder {
    /// The same as [`new`](Self::new), with the options of `shape`.
    pub fn for_boxes(empty: Instance, shape: &Shape, epsilon: f64) -> Result<Self, Error> {
        let empty = if shape.cubes {
            empty.cubes_only()?
        } else {
            empty
        };
        Ok(Ladder::new(
            empty
                .alignment(shape.grid.alignment)?
                .padding(shape.grid.padding)?,
            epsilon,
        ))
    }

    /// Widens the bound to the boxes seen.
    #[inline]
    pub fn cover(&mut self, boxes: &Boxes) {
        let covers = (boxes.seen().tallest, boxes.seen().rotations);
        if covers != self.covers {
            let tallest = covers.0.saturating_mul(self.empty.alignment);
            let bound = repack_bound(&self.empty, self.epsilon, covers.1, tallest);
            self.bound = Bound::new(
                bound.ratio.max(self.bound.ratio),
                bound.additive.max(self.bound.additive),
            );
            self.covers = covers;
        }
    }

    /// The cost of a new packing of these boxes, and a place for each.
    pub fn pack_boxes(
        &self,
        aim: Aim,
        boxes: &Boxes,
        slots: &[Slot],
    ) -> Option<(u64, Plan<BoxPlace>)> {
        let solution = self.pack(aim, |instance| {
            // The same boxes give the same instance, however they happen to be turned now.
            let mut kinds = slots.iter().map(|&slot| boxes.kind(slot));
            kinds.try_for_each(|(sides, rotation)| instance.push_rotatable(sides, rotation))
        })?;
        let place = |placed: Placement| BoxPlace {
            bin: placed.bin,
            at: placed.at.into(),
            size: placed.size.into(),
        };
        let places = solution.placements().map(place);
        Some((solution.cost(), slots.iter().copied().zip(places).collect()))
    }
}
