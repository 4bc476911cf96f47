//! The methods that the ready packers have in common, written once.

/// The builder methods that set a `settings: Settings` field.
#[doc(hidden)]
#[macro_export]
macro_rules! policy_options {
    () => {
        /// Selects the budget policy, which is the default with a factor of 1: at every moment, the
        /// volume moved is at most `factor` times the volume that has arrived and departed. At 0
        /// nothing moves. The factor is read to nine decimals.
        pub fn migration(mut self, factor: f64) -> Self {
            self.settings = self.settings.migration(factor);
            self
        }

        /// Selects the paper's phased policy (Listing 1) instead, for `epsilon` in (0, 1/2]. Its
        /// migration factor is at most 1 + 1/ε.
        pub fn epsilon(mut self, epsilon: f64) -> Self {
            self.settings = self.settings.epsilon(epsilon);
            self
        }

        /// Caps the moves of any one update. Larger repairs are spread over the following updates.
        /// This suspends the competitive bound.
        pub fn max_moves(mut self, moves: usize) -> Self {
            self.settings = self.settings.max_moves(moves);
            self
        }

        /// If `true`, insertions and removals move nothing; they save up credit for `maintain`.
        /// This suspends the competitive bound.
        pub fn deferred(mut self, deferred: bool) -> Self {
            self.settings = self.settings.deferred(deferred);
            self
        }
    };
}

/// The methods of a packer with an `engine: Packer<..>` field, whose places convert to `$place`.
#[doc(hidden)]
#[macro_export]
macro_rules! packer_methods {
    ($place:ty) => {
        /// Removes an item, pinned or not. Its space is free before the update's steps run.
        ///
        /// # Errors
        /// [`Error::StaleId`] if the item is not live.
        #[inline]
        pub fn remove(&mut self, id: ItemId) -> Result<Update<$place>, Error> {
            self.engine.remove_as(id, |place| place.into())
        }

        /// Where the item lies now, or `None` if it is not live.
        pub fn get(&self, id: ItemId) -> Option<$place> {
            self.engine.get(id).as_ref().map(Into::into)
        }

        /// The live items and their places.
        pub fn items(&self) -> impl Iterator<Item = (ItemId, $place)> {
            self.engine.items().map(|(id, place)| (id, (&place).into()))
        }

        /// The number of live items.
        pub fn len(&self) -> usize {
            self.engine.live_items()
        }

        /// Whether there are no live items.
        pub fn is_empty(&self) -> bool {
            self.len() == 0
        }

        /// Keeps the item where it is until it is unpinned or removed. While any item is pinned,
        /// the competitive bound is suspended.
        ///
        /// # Errors
        /// [`Error::StaleId`] if the item is not live.
        pub fn pin(&mut self, id: ItemId) -> Result<(), Error> {
            self.engine.pin(id)
        }

        /// Lets the item move again.
        ///
        /// # Errors
        /// [`Error::StaleId`] if the item is not live.
        pub fn unpin(&mut self, id: ItemId) -> Result<(), Error> {
            self.engine.unpin(id)
        }

        /// Whether the item is live and pinned.
        pub fn is_pinned(&self, id: ItemId) -> bool {
            self.engine.is_pinned(id)
        }

        /// Spends saved credit now, and continues work that a cap on moves has spread out. Call it
        /// once a frame, or in a maintenance window until an update has no steps.
        pub fn maintain(&mut self) -> Update<$place> {
            self.engine.maintain().convert()
        }

        /// Lowers the cost as far as it can within `limit` and the cap on moves. The steps use no
        /// credit and are counted apart. There are none unless they save something.
        ///
        /// # Errors
        /// [`Error::InvalidMigration`] if the limit's volume is negative or not finite.
        pub fn compact(&mut self, limit: MoveLimit) -> Result<Update<$place>, Error> {
            self.engine.compact(limit).map(|update| update.convert())
        }

        /// Exactly what [`compact`](Self::compact) would return, with nothing changed.
        pub fn preview_compact(&self, limit: MoveLimit) -> Result<Update<$place>, Error> {
            self.engine
                .preview_compact(limit)
                .map(|update| update.convert())
        }

        /// The cost, the lower bound and the account of migration.
        pub fn stats(&self) -> Stats {
            self.engine.stats()
        }

        /// The worst-case bounds, evaluated for these settings and the items seen so far.
        pub fn guarantee(&self) -> Guarantee {
            self.engine.guarantee()
        }

        /// Checks the packing, and every index and total, against a plain recomputation. This takes
        /// time about linear in the items, and fails only if this crate has a bug.
        pub fn validate(&self) -> Result<(), Error> {
            use $crate::support::Inspect;
            self.engine.audit()?;
            let places = self.engine.items().map(|(_, place)| place);
            let layout = self.engine.slots().into_iter().zip(places).collect();
            self.engine.problem().audit(&layout)
        }
    };
}

/// The further methods of a packer whose problem has bins.
#[doc(hidden)]
#[macro_export]
macro_rules! drain_methods {
    ($place:ty) => {
        /// Empties a bin and keeps it out of use until [`reopen`](Self::reopen). The steps use no
        /// credit and are counted apart. Under a cap on moves, the remaining items leave with the
        /// following updates.
        ///
        /// # Errors
        /// [`Error::Pinned`] if the bin holds a pinned item, [`Error::Full`] if the limit on bins
        /// leaves no room for its items, and [`Error::BinOutOfRange`].
        pub fn drain(&mut self, bin: u32) -> Result<Update<$place>, Error> {
            self.engine.drain(bin).map(|update| update.convert())
        }

        /// The bins that are out of use, in order.
        pub fn drained(&self) -> impl Iterator<Item = u32> {
            self.engine.problem().ids.drained().iter().copied()
        }

        /// Returns a drained bin to use. Any other bin is left as it is.
        pub fn reopen(&mut self, bin: u32) {
            self.engine.reopen(bin);
        }
    };
}

/// Saving and loading for a packer with the fields `engine` and `scalar`.
#[doc(hidden)]
#[macro_export]
macro_rules! serde_impls {
    ($packer:ident) => {
        /// Saves everything that decides future steps, with a format version.
        impl<T: $crate::Scalar> serde::Serialize for $packer<T> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.engine.save(serializer)
            }
        }

        /// Loads a packer that takes exactly the steps the saved one would have. A state that is
        /// newer, of another family, inconsistent or too large for `T` is refused with the reason.
        impl<'de, T: $crate::Scalar> serde::Deserialize<'de> for $packer<T> {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                Ok($packer {
                    engine: $crate::Packer::load::<T, D>(source)?,
                    scalar: std::marker::PhantomData,
                })
            }
        }
    };
}
