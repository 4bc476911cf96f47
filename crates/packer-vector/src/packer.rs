//! The ready packer and its builder.

use crate::offline::VectorOffline;
use crate::online::VectorOnline;
use crate::packing::VectorProblem;
use crate::vectors::Amounts;
use crate::{Error, Guarantee, ItemId, MoveLimit, Scalar, Stats, Update, VectorPlace};
use alloc::vec::Vec;
use core::marker::PhantomData;
use robust_core::{Packer, Settings};

/// Packs vectors of 1 to 4096 resources into as few equal bins as it can.
#[derive(Clone, Debug)]
pub struct VectorPacker<T> {
    pub(crate) engine: Packer<VectorProblem, VectorOnline, VectorOffline>,
    pub(crate) scalar: PhantomData<T>,
}

/// The options of a [`VectorPacker`].
#[derive(Clone, Debug)]
#[must_use]
pub struct VectorPackerBuilder<T> {
    capacity: Vec<T>,
    max_bins: Option<u32>,
    settings: Settings,
}

#[inline]
fn widened<T: Scalar>(amounts: &[T]) -> Amounts {
    amounts.iter().map(|amount| amount.widen()).collect()
}

fn narrowed<T: Scalar>(amounts: &[u64]) -> Vec<T> {
    amounts.iter().map(|&amount| T::narrow(amount)).collect()
}

impl<T: Scalar> VectorPacker<T> {
    /// Starts a packer for bins with this much of each resource.
    pub fn builder(capacity: impl AsRef<[T]>) -> VectorPackerBuilder<T> {
        VectorPackerBuilder {
            capacity: capacity.as_ref().to_vec(),
            max_bins: None,
            settings: Settings::default(),
        }
    }

    /// Adds an item that needs this much of each resource; any amount may be 0. One of the update's
    /// steps places it.
    ///
    /// # Errors
    /// [`Error::WrongDimension`] and [`Error::Oversize`] for a bad size; [`Error::Full`] at the limit.
    #[inline]
    pub fn insert(
        &mut self,
        size: impl AsRef<[T]>,
    ) -> Result<(ItemId, Update<VectorPlace>), Error> {
        self.engine.insert(widened(size.as_ref()))
    }

    /// Gives a live item other demands. It keeps its id, and stays in its bin if there is room.
    /// Otherwise it moves as an arrival would be placed.
    ///
    /// The new demands hold from the item's first step in the update, whose `from` and `to` are the
    /// same if it stays. That step uses no credit. The old item counts as departed, and the new one
    /// as arrived, so other items may move too.
    ///
    /// # Errors
    /// Those of [`insert`](Self::insert); [`Error::StaleId`]; and if the item would have to move,
    /// [`Error::Pinned`] or [`Error::MoveCap`]. Nothing has changed then.
    pub fn resize(
        &mut self,
        id: ItemId,
        size: impl AsRef<[T]>,
    ) -> Result<Update<VectorPlace>, Error> {
        self.engine.resize(id, widened(size.as_ref()))
    }

    /// Whether an item of this size fits a bin that is in use, with nothing moved. A size that
    /// [`insert`](Self::insert) refuses fits none.
    ///
    /// This looks at every bin if need be. An arrival looks at a bounded number, and under Listing 1
    /// reuses no room at all, so it may open a bin all the same.
    pub fn fits(&self, size: impl AsRef<[T]>) -> bool {
        self.engine.problem().has_hole(&widened(size.as_ref()))
    }

    /// What the items of a bin take of each resource.
    pub fn used(&self, bin: u32) -> Vec<T> {
        self.capacity()
            .into_iter()
            .zip(self.free_room(bin))
            .map(|(all, free)| all - free)
            .collect()
    }

    /// What they leave of each resource.
    pub fn free_room(&self, bin: u32) -> Vec<T> {
        narrowed(&self.engine.problem().room_beside_items(bin))
    }

    /// Takes over an existing layout, and returns the ids of its items in order. Nothing moves, and
    /// the items earn no credit until they leave.
    ///
    /// # Errors
    /// [`Error::NotEmpty`], or [`Error::Layout`] with the item at fault and the clash.
    pub fn adopt<S: AsRef<[T]>>(
        &mut self,
        layout: impl IntoIterator<Item = (S, VectorPlace)>,
    ) -> Result<Vec<ItemId>, Error> {
        self.engine.adopt(
            layout
                .into_iter()
                .map(|(size, place)| (widened(size.as_ref()), place)),
        )
    }

    /// What the item needs of each resource, or `None` if it is not live.
    pub fn size(&self, id: ItemId) -> Option<Vec<T>> {
        Some(narrowed(
            self.engine.problem().vectors.size(self.engine.slot(id)?),
        ))
    }

    /// What a bin has of each resource.
    pub fn capacity(&self) -> Vec<T> {
        narrowed(self.engine.problem().vectors.capacity())
    }

    robust_core::packer_methods!(VectorPlace);
    robust_core::bin_methods!(VectorPlace);
}

robust_core::packer_traits!([T: Scalar] VectorPacker<T>, T, VectorPlace, with bins);

impl<T: Scalar> VectorPackerBuilder<T> {
    robust_core::policy_options!();

    /// Keeps every bin id below `bins`, during steps too. An item that does not fit has room made
    /// for it within the credit, or is refused with [`Error::Full`]. This suspends the competitive
    /// bound.
    pub fn max_bins(mut self, bins: u32) -> Self {
        self.max_bins = Some(bins);
        self
    }

    /// The packer, or the error of the first option that is out of range.
    pub fn build(self) -> Result<VectorPacker<T>, Error> {
        let problem = VectorProblem::new(&widened(&self.capacity), self.max_bins, &self.settings)?;
        let engine = Packer::new(
            problem,
            VectorOnline::default(),
            VectorOffline,
            self.settings,
        )?;
        Ok(VectorPacker {
            engine,
            scalar: PhantomData,
        })
    }
}
