//! What the public faces of the box packers have in common, written once.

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

        /// Makes every offset a multiple of this. A box may still reach right up to a wall.
        pub fn alignment(mut self, alignment: T) -> Self {
            self.shape.grid.alignment = alignment.widen();
            self
        }
    };
}

/// The methods of a box packer whose problem has a field `packing` and a method `has_hole`, and whose
/// `$place` wraps an `AnyPlace`.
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

        /// Gives a live box other sides. It keeps its id and its freedom to turn, and stays at its
        /// offsets if there is room. Otherwise it moves as an arrival would be placed.
        ///
        /// The box's first step in the update goes from its old place to its new one, and uses no
        /// credit. The old box counts as departed, and the new one as arrived, so other boxes may
        /// move too.
        ///
        /// # Errors
        /// Those of [`insert`](Self::insert); [`Error::StaleId`]; and if the box would have to move,
        /// [`Error::Pinned`] or [`Error::MoveCap`]. Nothing has changed then.
        pub fn resize(
            &mut self,
            id: ItemId,
            size: impl AsRef<[T]>,
        ) -> Result<Update<$place>, Error> {
            let rotation = self.rotation(id).ok_or(Error::StaleId(id))?;
            let update = self
                .engine
                .resize(id, $crate::BoxSize::new(size.as_ref(), rotation))?;
            Ok(update.map(|place| (&place).into()))
        }

        /// Whether a box of this size, turned as the builder allowed, has a place that does not
        /// raise the cost, with nothing moved. A size that [`insert`](Self::insert) refuses has none.
        ///
        /// This is the search of an arrival under the budget policy, which can miss a hole that lies
        /// across several pieces of free space. Listing 1 does not reuse holes at all.
        pub fn fits(&self, size: impl AsRef<[T]>) -> bool {
            let rotation = self.shape().rotation;
            let boxes = &self.engine.problem().packing.boxes;
            boxes
                .check_size($crate::BoxSize::new(size.as_ref(), rotation))
                .is_ok_and(|sides| {
                    let sides = boxes.grid().padded(&sides);
                    self.engine
                        .ask(|problem, allowance| problem.has_hole(&sides, rotation, allowance))
                })
        }

        /// The box's sides as placed, or `None` if it is not live.
        pub fn size(&self, id: ItemId) -> Option<robust_core::internal::Vec<T>> {
            Some(self.get(id)?.size().to_vec())
        }

        /// Takes over an existing layout, and returns the ids of its boxes in order. Nothing moves,
        /// and the boxes earn no credit until they leave.
        ///
        /// # Errors
        /// [`Error::NotEmpty`], or [`Error::Layout`] with the box at fault and the clash.
        pub fn adopt(
            &mut self,
            layout: impl IntoIterator<Item = $place>,
        ) -> Result<robust_core::internal::Vec<ItemId>, Error> {
            let rotation = self.shape().rotation;
            self.adopt_rotatable(layout.into_iter().map(|place| (place, rotation)))
        }

        /// Like [`adopt`](Self::adopt), with each box's own freedom to turn.
        pub fn adopt_rotatable(
            &mut self,
            layout: impl IntoIterator<Item = ($place, Rotation)>,
        ) -> Result<robust_core::internal::Vec<ItemId>, Error> {
            self.engine.adopt(
                layout
                    .into_iter()
                    .map(|(place, rotation)| $crate::BoxPlace::from(&place.0).with_box(rotation)),
            )
        }

        /// How the box may turn, or `None` if it is not live.
        pub fn rotation(&self, id: ItemId) -> Option<Rotation> {
            Some(
                self.engine
                    .problem()
                    .packing
                    .boxes
                    .rotation(self.engine.slot(id)?),
            )
        }

        /// The sides that the builder was given.
        pub fn capacity(&self) -> robust_core::internal::Vec<T> {
            self.shape()
                .capacity
                .iter()
                .map(|&side| T::narrow(side))
                .collect()
        }

        #[inline]
        fn shape(&self) -> &$crate::Shape {
            self.engine.problem().packing.boxes.shape()
        }
    };
}
