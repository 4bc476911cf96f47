//! Saving and loading.

use crate::online::BinOnline;
use crate::problem::BinProblem;
use crate::{BinPacker, Error, Rotation};
use robust_core::support::{Activity, Persistent, require};
use robust_core::{Plan, Settings, Slot};
use robust_geometry::{Blocks, BoxPlace, BoxSize, FloorHints, Shape};

use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The container and its options.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    shape: Shape,
    max_bins: Option<u32>,
    ids_opened: u32,
}

/// Whatever else decides future steps.
#[derive(Serialize, Deserialize)]
pub struct Hints {
    drained: BTreeSet<u32>,
    claimed: BTreeSet<u32>,
    emptying: Vec<u32>,
    floor: FloorHints,
    slots: Blocks,
}

impl Persistent for BinProblem {
    const FAMILY: &'static str = "bin";
    type Online = BinOnline;
    type Setup = Setup;
    type Item = (BoxPlace, Rotation);
    type Hints = Hints;

    fn setup(&self) -> Setup {
        Setup {
            shape: self.floor.boxes.shape().clone(),
            max_bins: self.ids.limit(),
            ids_opened: self.ids.fresh(),
        }
    }

    fn item(&self, slot: Slot) -> Self::Item {
        self.floor.item(slot)
    }

    fn hints(&self, online: &BinOnline) -> Hints {
        Hints {
            drained: self.ids.drained().clone(),
            claimed: self.ids.claimed().clone(),
            emptying: self.emptying.clone(),
            floor: self.floor.hints(),
            slots: online.blocks.clone(),
        }
    }

    fn largest_number(&self) -> u64 {
        self.floor.boxes.largest_number()
    }

    fn from_setup(setup: Setup, settings: &Settings, slots: usize) -> Result<Self, Error> {
        let mut problem = BinProblem::new(setup.shape, setup.max_bins, settings)?;
        problem.ids.restore_range(setup.ids_opened, slots)?;
        Ok(problem)
    }

    fn from_item((place, rotation): Self::Item) -> (BoxSize, BoxPlace) {
        (
            BoxSize {
                sides: place.size.clone(),
                rotation,
            },
            place,
        )
    }

    fn restore(&mut self, hints: Hints, activity: Activity<BoxPlace>) -> Result<BinOnline, Error> {
        let (none, fresh) = (Plan::new(), self.ids.fresh());
        let reserved = activity.reserved.unwrap_or(&none);
        self.ids
            .restore(hints.drained, hints.claimed, activity.online)?;
        let is_claimed = hints
            .slots
            .iter()
            .all(|(_, block)| self.ids.claimed().contains(&block.bin));
        require(
            is_claimed,
            "the online algorithm has a slot in a bin that is not its own",
        )?;
        require(
            activity.reserved.is_some() || hints.emptying.is_empty(),
            "a bin is being emptied without a repair",
        )?;

        let in_use: Vec<bool> = (0..fresh)
            .map(|bin| self.floor.roster.is_in_use(bin))
            .collect();
        let is_open =
            |bin: u32| in_use.get(bin as usize) == Some(&true) && self.ids.takes_items(bin);
        self.floor.restore(
            hints.floor,
            reserved,
            hints.slots.iter().map(|(_, block)| block),
            is_open,
            &hints.emptying,
        )?;
        require(
            hints.emptying.iter().all(|&bin| bin < fresh),
            "a bin is being emptied that was never opened",
        )?;
        self.emptying = hints.emptying;
        self.ladder.cover(&self.floor.boxes);
        let mut online = BinOnline::new(self);
        online.blocks = hints.slots;
        Ok(online)
    }
}

robust_core::serde_impls!(BinPacker);
