//! The ready packer and its builder.

use crate::offline::StripOffline;
use crate::online::StripOnline;
use crate::packing::StripProblem;
use crate::{Error, Guarantee, ItemId, MoveLimit, Rotation, Scalar, Stats, StripPlace, Update};
use core::marker::PhantomData;
use robust_core::{Packer, Settings};
use robust_geometry::Shape;

/// Packs boxes of 2 to 8 dimensions as low as it can. A box's last side is its height.
///
/// Heights are `T`s too: a box that would reach past `T::MAX` is refused with [`Error::Overflow`].
#[derive(Clone, Debug)]
pub struct StripPacker<T> {
    pub(crate) engine: Packer<StripProblem, StripOnline, StripOffline>,
    pub(crate) scalar: PhantomData<T>,
}

/// The options of a [`StripPacker`].
#[derive(Clone, Debug)]
#[must_use]
pub struct StripPackerBuilder<T> {
    shape: Shape,
    max_height: Option<T>,
    settings: Settings,
}

impl<T: Scalar> StripPacker<T> {
    /// Starts a packer for a strip with this base: a width, or a width and a depth, and so on.
    pub fn builder(base: impl AsRef<[T]>) -> StripPackerBuilder<T> {
        let capacity = base.as_ref().iter().map(|side| side.widen()).collect();
        StripPackerBuilder {
            shape: Shape {
                capacity,
                ..Shape::default()
            },
            max_height: None,
            settings: Settings::default(),
        }
    }

    robust_geometry::box_methods!(StripPlace<T>);
    robust_core::packer_methods!(StripPlace<T>);

    /// The free space below the top, in disjoint pieces. Each is given as the place of the largest
    /// box that it could hold. A larger box may still fit across several pieces.
    pub fn free_room(&self) -> impl Iterator<Item = StripPlace<T>> {
        let strip = self.engine.problem();
        let pieces = (0..strip.pages().up_to(strip.top()))
            .flat_map(|page| strip.packing.free_places(page, strip.top()));
        pieces.map(|place| (&place).into())
    }
}

robust_core::packer_traits!([T: Scalar] StripPacker<T>, T, StripPlace<T>);

impl<T: Scalar> StripPackerBuilder<T> {
    robust_core::policy_options!();
    robust_geometry::box_options!();

    /// Keeps every box at or below this height, during steps too. A box that does not fit has room
    /// made for it within the credit, or is refused with [`Error::Full`]. This suspends the
    /// competitive bound.
    pub fn max_height(mut self, height: T) -> Self {
        self.max_height = Some(height);
        self
    }

    /// The packer, or the error of the first option that is out of range.
    pub fn build(self) -> Result<StripPacker<T>, Error> {
        let problem = StripProblem::new(
            self.shape,
            self.max_height.map(T::widen),
            T::max_value().widen(),
            &self.settings,
        )?;
        let online = StripOnline::new(&problem);
        Ok(StripPacker {
            engine: Packer::new(problem, online, StripOffline, self.settings)?,
            scalar: PhantomData,
        })
    }
}
