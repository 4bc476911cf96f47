//! Saving and loading: the family's part of each format version, and its checks.

mod v1;

use crate::index::Index;
use crate::online::VectorOnline;
use crate::packing::VectorProblem;
use crate::vectors::{Amounts, fits};
use crate::{Error, VectorPacker, VectorPlace};
use alloc::vec::Vec;
use robust_core::internal::format::{
    Context, Persistent, Reader, Wide, Writer, narrow, v2::Bins, widen,
};
use robust_core::internal::require;
use robust_core::{Plan, Slot};
use serde::{Deserialize, Serialize};

/// Version 2.
#[derive(Serialize, Deserialize)]
pub struct Facts {
    capacity: Vec<Wide>,
    /// Its claims are in the order of opening.
    bins: Bins,
    /// The bin and the demands of each.
    items: Vec<(u32, Vec<Wide>)>,
    /// For each claimed bin, the room that the online algorithm believes is left.
    claimed_rooms: Vec<Vec<Wide>>,
}

robust_core::cached_fields!(VectorPlace { bin });

impl Persistent for VectorProblem {
    type Online = VectorOnline;
    type Facts = Facts;
    type V1 = v1::Family;

    fn facts(&self, online: &VectorOnline, slots: &[Slot]) -> Facts {
        let claims = || online.rooms(self.vectors.dimension());
        let item = |&slot: &Slot| Some((self.bins.bin_of(slot)?, widen(self.vectors.size(slot))));
        Facts {
            capacity: widen(self.vectors.capacity()),
            bins: Bins::of(&self.bins, claims().map(|(bin, _)| bin)),
            items: slots.iter().filter_map(item).collect(),
            claimed_rooms: claims().map(|(_, room)| widen(room)).collect(),
        }
    }

    fn from_facts(facts: Facts, context: &Context) -> Result<(Self, VectorOnline), Error> {
        let (capacity, bins): (Vec<u64>, _) = (narrow(&facts.capacity), facts.bins);
        context.check_range(capacity.iter().copied())?;
        let mut problem = VectorProblem::new(&capacity, bins.stock, context.settings)?;
        problem
            .bins
            .restore_range(bins.id_range, context.most_items)?;
        context.place(
            &mut problem,
            facts
                .items
                .iter()
                .map(|(bin, size)| (narrow(size), VectorPlace::new(*bin))),
        )?;
        problem
            .bins
            .restore(&bins.drained, &bins.claimed, context.is_online)?;
        bins.drained
            .iter()
            .chain(&bins.claimed)
            .for_each(|&bin| problem.refile(bin));

        let mut online = VectorOnline::default();
        require(
            bins.claimed.len() == facts.claimed_rooms.len(),
            "a bin of the online algorithm has no room",
        )?;
        for (&bin, room) in bins.claimed.iter().zip(&facts.claimed_rooms) {
            let room: Amounts = narrow(room);
            let is_free = room.len() == capacity.len() && fits(&room, problem.room(bin));
            require(is_free, "the online algorithm counts on room that is taken")?;
            online.push(bin, &room, &capacity);
        }
        Ok((problem, online))
    }

    fn write_index(&self, cache: &mut Writer) {
        cache
            .put(&self.index.bins().collect::<Vec<_>>())
            .put(&self.bins.resting());
    }

    fn read_index(
        &mut self,
        _: &VectorOnline,
        cache: &mut Reader,
        reserved: &Plan<VectorPlace>,
        _: &Context,
    ) -> Result<(), Error> {
        let (filed, resting): (Vec<u32>, Vec<u32>) = cache.get()?;
        for &(slot, VectorPlace { bin }) in reserved {
            let is_elsewhere = self.bins.offers_holes(bin) && self.bins.bin_of(slot) != Some(bin);
            require(
                is_elsewhere && self.admits(slot, bin, self.room(bin)),
                "a reserved place is invalid",
            )?;
            self.reserve(slot, bin);
        }
        self.index = Index::new(self.vectors.capacity());
        for bin in filed {
            require(
                self.bins.offers_holes(bin) && !self.index.contains(bin),
                "a bin is filed that is not open",
            )?;
            self.refile(bin);
        }
        let is_filed = |bin| self.index.contains(bin) || !self.bins.offers_holes(bin);
        require(
            (0..self.bins.id_range()).all(is_filed),
            "an open bin is not filed",
        )?;
        resting.into_iter().for_each(|bin| self.bins.rest(bin));
        Ok(())
    }
}

robust_core::serde_impls!(VectorPacker);
