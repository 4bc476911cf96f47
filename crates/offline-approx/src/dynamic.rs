//! Offline packing as the dynamic packers call it. The result depends on the items alone: not on a
//! clock, a thread, or the features that some other crate turns on.

use crate::bounds::{fast_bound, strong_bound};
use crate::budget::Budget;
use crate::clock::Instant;
use crate::search::{self, Effort};
use crate::{Bound, Error, Instance, Solution, ladder, repack_bound};
use robust_core::internal::Labour;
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
    /// A good packing, after some search.
    Search(Labour),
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
        let Aim::Search(labour) = aim else {
            return ladder::proved(&instance, construction, self.epsilon, budget);
        };
        let (effort, mut solution) = (
            effort(labour),
            Solution::new(&instance, construction?, 0, None),
        );
        if effort.work > 0 && solution.cost() > labour.goal {
            let bound = match labour.goal {
                0 => fast_bound(&instance, solution.cost(), budget),
                goal => fast_bound(&instance, goal + 1, &mut Budget::new(effort.work / 8, None)),
            };
            if labour.goal > 0 && bound > labour.goal {
                return None;
            }
            // From here on this is only where the search stops.
            solution.lower_bound = bound.max(labour.goal);
            if labour.is_ordered && labour.goal == 0 {
                solution = crate::pack::search(&instance, solution, &effort);
            } else {
                solution.packing =
                    search::improve(&instance, solution.packing, solution.lower_bound, &effort).0;
            }
        }
        Some(solution.unpadded(&instance))
    }

    /// A cost that no packing of those items can beat. It need not try to exceed `enough`.
    pub fn lower_bound(
        &self,
        enough: u64,
        labour: Labour,
        fill: impl FnOnce(&mut Instance) -> Result<(), Error>,
    ) -> u64 {
        let (mut instance, effort) = (self.empty.clone(), effort(labour));
        let padding = instance.padding_on_top();
        let budget = &mut Budget::new(effort.work, effort.deadline);
        fill(&mut instance).map_or(0, |()| {
            let enough = enough.saturating_add(padding);
            let fast = budget.share(2, |budget| fast_bound(&instance, enough, budget));
            let strong = if fast < enough {
                strong_bound(&instance, enough, budget)
            } else {
                0
            };
            fast.max(strong).saturating_sub(padding)
        })
    }
}

/// Without a clock, the time can only limit the work.
fn effort(labour: Labour) -> Effort {
    let deadline = labour
        .time
        .and_then(|time| Instant::now().checked_add(time));
    let time = labour.time.filter(|_| deadline.is_none());
    Effort {
        work: time
            .map_or(labour.work, |time| {
                time.as_nanos().min(labour.work.into()) as u64
            })
            .min(u64::MAX - 1),
        seed: labour.seed,
        deadline,
        is_portable: true,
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

    /// Adds these boxes to an instance. The same boxes give the same one, however they happen to be turned now.
    pub fn boxes(boxes: &Boxes, slots: &[Slot]) -> impl FnOnce(&mut Instance) -> Result<(), Error> {
        |instance| {
            let mut kinds = slots.iter().map(|&slot| boxes.kind(slot));
            kinds.try_for_each(|(sides, rotation)| instance.push_rotatable(sides, rotation))
        }
    }

    /// The cost of a new packing of these boxes, and a place for each.
    pub fn pack_boxes(
        &self,
        aim: Aim,
        boxes: &Boxes,
        slots: &[Slot],
    ) -> Option<(u64, Plan<BoxPlace>)> {
        let solution = self.pack(aim, Self::boxes(boxes, slots))?;
        let place = |placed: Placement| BoxPlace {
            bin: placed.bin,
            at: placed.at.into(),
            size: placed.size.into(),
        };
        let places = solution.placements().map(place);
        Some((solution.cost(), slots.iter().copied().zip(places).collect()))
    }
}
