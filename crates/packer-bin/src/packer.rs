//! The ready packer and its builder.

use crate::offline::BinOffline;
use crate::online::BinOnline;
use crate::packing::BinProblem;
use crate::{BinPlace, Error, Guarantee, ItemId, MoveLimit, Rotation, Scalar, Stats, Update};
use core::marker::PhantomData;
use robust_core::{Packer, Settings};
use robust_geometry::Shape;

/// Packs boxes of 1 to 8 dimensions into as few equal bins as it can.
#[derive(Clone, Debug)]
pub struct BinPacker<T> {
    pub(crate) engine: Packer<BinProblem, BinOnline, BinOffline>,
    pub(crate) scalar: PhantomData<T>,
}

/// The options of a [`BinPacker`].
#[derive(Clone, Debug)]
#[must_use]
pub struct BinPackerBuilder<T> {
    shape: Shape,
    max_bins: Option<u32>,
    settings: Settings,
    scalar: PhantomData<T>,
}

impl<T: Scalar> BinPacker<T> {
    /// Starts a packer for bins with these sides.
    pub fn builder(sides: impl AsRef<[T]>) -> BinPackerBuilder<T> {
        let capacity = sides.as_ref().iter().map(|side| side.widen()).collect();
        BinPackerBuilder {
            shape: Shape {
                capacity,
                ..Shape::default()
            },
            max_bins: None,
            settings: Settings::default(),
            scalar: PhantomData,
        }
    }

    robust_geometry::box_methods!(BinPlace<T>);
    robust_core::packer_methods!(BinPlace<T>);
    robust_core::bin_methods!(BinPlace<T>);

    /// The free space of a bin, in disjoint pieces. Each is given as the place of the largest box
    /// that it could hold. A larger box may still fit across several pieces.
    pub fn free_room(&self, bin: u32) -> impl Iterator<Item = BinPlace<T>> {
        let pieces = self.engine.problem().packing.free_places(bin, u64::MAX);
        pieces.map(|place| (&place).into())
    }
}

robust_core::packer_traits!([T: Scalar] BinPacker<T>, T, BinPlace<T>, with bins);

impl<T: Scalar> BinPackerBuilder<T> {
    robust_core::policy_options!();
    robust_geometry::box_options!();

    /// Keeps every bin id below `bins`, during steps too. With 1, this is a classic atlas. A box
    /// that does not fit has room made for it within the credit, or is refused with
    /// [`Error::Full`]. This suspends the competitive bound.
    pub fn max_bins(mut self, bins: u32) -> Self {
        self.max_bins = Some(bins);
        self
    }

    /// The packer, or the error of the first option that is out of range.
    pub fn build(self) -> Result<BinPacker<T>, Error> {
        let problem = BinProblem::new(self.shape, self.max_bins, &self.settings)?;
        let online = BinOnline::new(&problem, &self.settings);
        Ok(BinPacker {
            engine: Packer::new(problem, online, BinOffline, self.settings)?,
            scalar: PhantomData,
        })
    }
}
