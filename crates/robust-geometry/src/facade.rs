//! What the public faces of the box packers have in common, written once.

use crate::{BoxPlace, BoxSize, Rotation, Sides, per_axis};
use robust_core::Scalar;
use smallvec::SmallVec;

/// The offsets and sides of a place, in the user's integer type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Corner<T> {
    /// The offsets, and then the sides.
    numbers: SmallVec<[T; 6]>,
    offsets: usize,
}

#[inline]
fn widened<T: Scalar>(values: &[T]) -> Sides {
    per_axis(values.len(), |axis| values[axis].widen())
}

impl<T: Scalar> Corner<T> {
    /// From the user's numbers.
    pub fn new(at: &[T], size: &[T]) -> Self {
        Corner {
            numbers: at.iter().chain(size).copied().collect(),
            offsets: at.len(),
        }
    }

    /// From a place whose numbers are known to be in range.
    #[inline]
    pub fn of(place: &BoxPlace) -> Self {
        let numbers = match (&place.at[..], &place.size[..]) {
            (&[x, y], &[width, height]) => {
                SmallVec::from_buf_and_len([x, y, width, height, 0, 0].map(T::narrow), 4)
            }
            (&[x, y, z], &[width, depth, height]) => {
                SmallVec::from_buf([x, y, z, width, depth, height].map(T::narrow))
            }
            (at, size) => at.iter().chain(size).copied().map(T::narrow).collect(),
        };
        Corner {
            numbers,
            offsets: place.at.len(),
        }
    }

    /// The offsets.
    #[inline]
    pub fn at(&self) -> &[T] {
        &self.numbers[..self.offsets]
    }

    /// The sides.
    #[inline]
    pub fn size(&self) -> &[T] {
        &self.numbers[self.offsets..]
    }

    /// The item that lies here, and its place.
    pub fn item(&self, bin: u32, rotation: Rotation) -> (BoxSize, BoxPlace) {
        (
            BoxSize::new(self.size(), rotation),
            BoxPlace {
                bin,
                at: widened(self.at()),
                size: widened(self.size()),
            },
        )
    }
}

impl BoxSize {
    /// From the user's numbers.
    #[inline]
    pub fn new<T: Scalar>(sides: &[T], rotation: Rotation) -> Self {
        BoxSize {
            sides: widened(sides),
            rotation,
        }
    }
}

/// The builder methods that set a `shape: Shape` field.
#[doc(hidden)]
#[macro_export]
macro_rules! box_options {
    () => {
        /// How boxes may turn, unless their insertion says otherwise. The default is not at all.
        pub fn rotation(mut self, rotation: Rotation) -> Self {
            self.shape.rotation = rotation;
            self
        }

        /// If `true`, selects the hypercube algorithms and refuses other shapes. The capacity must
        /// have equal sides too.
        pub fn cubes(mut self, cubes: bool) -> Self {
            self.shape.cubes = cubes;
            self
        }

        /// Keeps any two boxes at least this far apart on some axis. Boxes may touch the walls.
        pub fn padding(mut self, padding: T) -> Self {
            self.shape.grid.padding = padding.widen();
            self
        }

        /// Makes every offset a multiple of this. Each side of the container is used up to the
        /// greatest length that, with the padding added, is such a multiple.
        pub fn alignment(mut self, alignment: T) -> Self {
            self.shape.grid.alignment = alignment.widen();
            self
        }
    };
}

/// The methods of a box packer whose problem has a `floor: Floor` field, and whose `$place` has a
/// method `item(Rotation)`.
#[doc(hidden)]
#[macro_export]
macro_rules! box_methods {
    ($place:ty) => {
        /// Adds a box, which may turn as the builder allowed. One of the update's steps places it.
        ///
        /// # Errors
        /// [`Error::WrongDimension`], [`Error::ZeroSide`], [`Error::NotACube`], [`Error::Oversize`]
        /// and [`Error::Overflow`] for a bad size; [`Error::Full`] at the limit.
        #[inline]
        pub fn insert(&mut self, size: impl AsRef<[T]>) -> Result<(ItemId, Update<$place>), Error> {
            self.insert_rotatable(size, self.shape().rotation)
        }

        /// Like [`insert`](Self::insert), with this box's own freedom to turn.
        #[inline]
        pub fn insert_rotatable(
            &mut self,
            size: impl AsRef<[T]>,
            rotation: Rotation,
        ) -> Result<(ItemId, Update<$place>), Error> {
            let size = $crate::BoxSize::new(size.as_ref(), rotation);
            self.engine.insert_as(size, |place| place.into())
        }

        /// Takes over an existing layout, and returns the ids of its boxes in order. Nothing moves,
        /// and the boxes earn no credit until they leave.
        ///
        /// # Errors
        /// [`Error::NotEmpty`], or [`Error::Layout`] with the box at fault and the clash.
        pub fn adopt(
            &mut self,
            layout: impl IntoIterator<Item = $place>,
        ) -> Result<Vec<ItemId>, Error> {
            let rotation = self.shape().rotation;
            self.adopt_rotatable(layout.into_iter().map(|place| (place, rotation)))
        }

        /// Like [`adopt`](Self::adopt), with each box's own freedom to turn.
        pub fn adopt_rotatable(
            &mut self,
            layout: impl IntoIterator<Item = ($place, Rotation)>,
        ) -> Result<Vec<ItemId>, Error> {
            self.engine.adopt(
                layout
                    .into_iter()
                    .map(|(place, rotation)| place.item(rotation)),
            )
        }

        /// How the box may turn, or `None` if it is not live.
        pub fn rotation(&self, id: ItemId) -> Option<Rotation> {
            Some(
                self.engine
                    .problem()
                    .floor
                    .boxes
                    .rotation(self.engine.slot(id)?),
            )
        }

        /// The sides that the builder was given.
        pub fn capacity(&self) -> Vec<T> {
            self.shape()
                .capacity
                .iter()
                .map(|&side| T::narrow(side))
                .collect()
        }

        #[inline]
        fn shape(&self) -> &$crate::Shape {
            self.engine.problem().floor.boxes.shape()
        }
    };
}
