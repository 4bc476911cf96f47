//! Saving and loading.

use crate::index::Index;
use crate::online::VectorOnline;
use crate::problem::VectorProblem;
use crate::vectors::{Amounts, fits};
use crate::{Error, VectorPacker, VectorPlace};
use robust_core::support::{Activity, Persistent, require};
use robust_core::{Settings, Slot};

use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The container and its options.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    capacity: Vec<u64>,
    max_bins: Option<u32>,
    ids_opened: u32,
}

/// Whatever else decides future steps.
#[derive(Serialize, Deserialize)]
pub struct Hints {
    drained: BTreeSet<u32>,
    emptying: Option<u32>,
    filed: Vec<u32>,
    resting: Vec<u32>,
    /// The online algorithm's bins in order, each with the room that it believes is left.
    claimed: Vec<(u32, Vec<u64>)>,
}

impl Persistent for VectorProblem {
    const FAMILY: &'static str = "vector";
    type Online = VectorOnline;
    type Setup = Setup;
    type Item = (u32, Vec<u64>);
    type Hints = Hints;

    fn setup(&self) -> Setup {
        Setup {
            capacity: self.vectors.capacity().to_vec(),
            max_bins: self.ids.limit(),
            ids_opened: self.ids.fresh(),
        }
    }

    fn item(&self, slot: Slot) -> Self::Item {
        (
            self.roster.bin_of(slot).unwrap_or(0),
            self.vectors.size(slot).to_vec(),
        )
    }

    fn hints(&self, online: &VectorOnline) -> Hints {
        Hints {
            drained: self.ids.drained().clone(),
            emptying: self.emptying,
            filed: self.index.bins().collect(),
            resting: self.roster.resting(),
            claimed: online
                .rooms(self.vectors.dimension())
                .map(|(bin, room)| (bin, room.to_vec()))
                .collect(),
        }
    }

    fn largest_number(&self) -> u64 {
        self.vectors.capacity().iter().copied().fold(0, u64::max)
    }

    fn from_setup(setup: Setup, _settings: &Settings, slots: usize) -> Result<Self, Error> {
        let mut problem = VectorProblem::new(&setup.capacity, setup.max_bins)?;
        problem.ids.restore_range(setup.ids_opened, slots)?;
        Ok(problem)
    }

    fn from_item((bin, size): Self::Item) -> (Amounts, VectorPlace) {
        (size.into(), VectorPlace::new(bin))
    }

    fn restore(
        &mut self,
        hints: Hints,
        activity: Activity<VectorPlace>,
    ) -> Result<VectorOnline, Error> {
        let claimed: BTreeSet<u32> = hints.claimed.iter().map(|&(bin, _)| bin).collect();
        require(
            claimed.len() == hints.claimed.len(),
            "the online algorithm lists a bin twice",
        )?;
        self.ids.restore(hints.drained, claimed, activity.online)?;
        let mut online = VectorOnline::default();
        for (bin, room) in &hints.claimed {
            let is_free = room.len() == self.vectors.dimension() && fits(room, self.room(*bin));
            require(is_free, "the online algorithm counts on room that is taken")?;
            online.push(*bin, room, self.vectors.capacity());
        }

        require(
            hints.emptying.is_some() == activity.reserved.is_some(),
            "a bin is being emptied without a repair",
        )?;
        self.emptying = hints.emptying;
        for &(slot, VectorPlace { bin }) in activity.reserved.into_iter().flatten() {
            let is_free = self.takes_items(bin)
                && self.roster.bin_of(slot) != Some(bin)
                && fits(self.vectors.size(slot), self.room(bin));
            require(is_free, "a reserved place is invalid")?;
            self.reserve(slot, bin);
        }

        self.index = Index::new(self.vectors.capacity());
        for bin in hints.filed {
            require(
                self.takes_items(bin) && !self.index.contains(bin),
                "a bin is filed that is not open",
            )?;
            self.refile(bin);
        }
        let is_filed = |bin| self.index.contains(bin) || !self.takes_items(bin);
        require(
            (0..self.roster.bin_count()).all(is_filed),
            "an open bin is not filed",
        )?;
        hints
            .resting
            .into_iter()
            .for_each(|bin| self.roster.rest(bin));
        Ok(online)
    }
}

robust_core::serde_impls!(VectorPacker);
