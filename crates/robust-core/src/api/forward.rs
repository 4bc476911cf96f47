//! The methods that the ready packers have in common, written once. They only forward.

/// The builder methods that set a `settings: Settings` field.
#[doc(hidden)]
#[macro_export]
macro_rules! policy_options {
    () => {
        /// Sets the policy, the cap on moves and deferral all at once.
        pub fn settings(mut self, settings: $crate::Settings) -> Self {
            self.settings = settings;
            self
        }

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
        /// The competitive bound then holds whenever `maintain` has finished.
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

        $crate::packer_methods!($place, without remove);
    };
    ($place:ty, without remove) => {

        /// Removes every item, pinned or not. They count as departed, their ids go stale, and nothing
        /// moves. The settings, the drained bins and the figures so far are kept.
        pub fn clear(&mut self) {
            self.engine.clear();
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
            self.engine.maintain().map(|place| (&place).into())
        }

        /// Lowers the cost as far as it can within `limit` and the cap on moves, and then moves as little as it
        /// can: the least volume if only that is limited, and otherwise the fewest items. The steps use no
        /// credit and are counted apart. There are none unless they save something.
        ///
        /// The search takes up to about a second for 300 bins; [`compact_with`](Self::compact_with) changes that.
        ///
        /// # Errors
        /// [`Error::InvalidMigration`] if the limit's volume is negative or not finite.
        pub fn compact(&mut self, limit: MoveLimit) -> Result<Update<$place>, Error> {
            Ok(self.engine.compact(limit)?.map(|place| (&place).into()))
        }

        /// [`compact`](Self::compact), with a choice of effort, seed and time, and with a lower bound on the cost
        /// that the limit allows. For a preview, call it on a clone.
        ///
        /// # Errors
        /// Also [`Error::InvalidEffort`] if the effort is negative or not a number.
        pub fn compact_with(
            &mut self,
            options: $crate::Compaction,
        ) -> Result<$crate::Compacted<$place>, Error> {
            Ok(self
                .engine
                .compact_with(options)?
                .map(|place| (&place).into()))
        }

        /// Exactly what [`compact`](Self::compact) would return, with nothing changed.
        pub fn preview_compact(&self, limit: MoveLimit) -> Result<Update<$place>, Error> {
            Ok(self
                .engine
                .preview_compact(limit)?
                .map(|place| (&place).into()))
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
            self.engine.validate()
        }
    };
}

/// The further methods of a packer whose problem has bins.
#[doc(hidden)]
#[macro_export]
macro_rules! bin_methods {
    ($place:ty) => {
        /// The bins that hold an item, in order.
        pub fn bins(&self) -> impl Iterator<Item = u32> {
            self.table().occupied()
        }

        /// The items in a bin, in the order of their ids. A bin that is not in use has none.
        pub fn bin_items(&self, bin: u32) -> impl Iterator<Item = ItemId> + use<T> {
            self.engine.bin_items(bin).into_iter()
        }

        /// The share of a bin's volume that its items take, from 0 to 1.
        pub fn load(&self, bin: u32) -> f64 {
            self.table().volume(bin) as f64 / $crate::Problem::unit(self.engine.problem()) as f64
        }

        fn table(&self) -> &$crate::internal::Bins {
            $crate::internal::HasBins::bins(self.engine.problem())
        }

        /// Empties a bin and keeps it out of use until [`reopen`](Self::reopen). The steps use no
        /// credit and are counted apart. Under a cap on moves, the remaining items leave with the
        /// following updates.
        ///
        /// # Errors
        /// [`Error::Pinned`] if the bin holds a pinned item, [`Error::Full`] if the limit on bins
        /// leaves no room for its items, and [`Error::BinOutOfRange`].
        pub fn drain(&mut self, bin: u32) -> Result<Update<$place>, Error> {
            Ok(self.engine.drain(bin)?.map(|place| (&place).into()))
        }

        /// The bins that are out of use, in order.
        pub fn drained(&self) -> impl Iterator<Item = u32> {
            self.table().drained().iter().copied()
        }

        /// Returns a drained bin to use. Any other bin is left as it is.
        pub fn reopen(&mut self, bin: u32) {
            self.engine.reopen(bin);
        }
    };
}

/// Methods that call those of the same name on `Self`.
#[doc(hidden)]
#[macro_export]
macro_rules! forward {
    ($(fn $name:ident(self: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        fn $name(self: $receiver $(, $argument: $type)*) $(-> $result)? {
            Self::$name(self $(, $argument)*)
        }
    )*};
}

/// The common traits, for a packer that has their methods.
#[doc(hidden)]
#[macro_export]
macro_rules! packer_traits {
    ([$($generics:tt)*] $packer:ty, $scalar:ty, $place:ty) => {
        impl<$($generics)*> $crate::internal::Sealed for $packer {}

        impl<$($generics)*> $crate::DynamicPacker for $packer {
            type Scalar = $scalar;
            type Place = $place;

            $crate::forward! {
                fn insert(self: &mut Self, size: &[$scalar]) -> Result<(ItemId, Update<$place>), Error>;
                fn remove(self: &mut Self, id: ItemId) -> Result<Update<$place>, Error>;
                fn resize(self: &mut Self, id: ItemId, size: &[$scalar]) -> Result<Update<$place>, Error>;
                fn clear(self: &mut Self);
                fn fits(self: &Self, size: &[$scalar]) -> bool;
                fn get(self: &Self, id: ItemId) -> Option<$place>;
                fn size(self: &Self, id: ItemId) -> Option<$crate::internal::Vec<$scalar>>;
                fn items(self: &Self) -> impl Iterator<Item = (ItemId, $place)>;
                fn len(self: &Self) -> usize;
                fn capacity(self: &Self) -> $crate::internal::Vec<$scalar>;
                fn pin(self: &mut Self, id: ItemId) -> Result<(), Error>;
                fn unpin(self: &mut Self, id: ItemId) -> Result<(), Error>;
                fn is_pinned(self: &Self, id: ItemId) -> bool;
                fn maintain(self: &mut Self) -> Update<$place>;
                fn compact(self: &mut Self, limit: MoveLimit) -> Result<Update<$place>, Error>;
                fn compact_with(self: &mut Self, options: $crate::Compaction) -> Result<$crate::Compacted<$place>, Error>;
                fn preview_compact(self: &Self, limit: MoveLimit) -> Result<Update<$place>, Error>;
                fn stats(self: &Self) -> Stats;
                fn guarantee(self: &Self) -> Guarantee;
                fn validate(self: &Self) -> Result<(), Error>;
            }
        }
    };
    ([$($generics:tt)*] $packer:ty, $scalar:ty, $place:ty, with bins) => {
        $crate::packer_traits!([$($generics)*] $packer, $scalar, $place);

        impl<$($generics)*> $crate::BinnedPacker for $packer {
            $crate::forward! {
                fn bins(self: &Self) -> impl Iterator<Item = u32>;
                fn bin_items(self: &Self, bin: u32) -> impl Iterator<Item = ItemId>;
                fn load(self: &Self, bin: u32) -> f64;
                fn drain(self: &mut Self, bin: u32) -> Result<Update<$place>, Error>;
                fn reopen(self: &mut Self, bin: u32);
                fn drained(self: &Self) -> impl Iterator<Item = u32>;
            }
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

        /// Loads a state of this release or of any earlier one. With one of this release, the packer
        /// takes exactly the steps that the saved one would have. A state that is newer, of another
        /// family, inconsistent or too large for `T` is refused with the reason.
        impl<'de, T: $crate::Scalar> serde::Deserialize<'de> for $packer<T> {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                Ok($packer {
                    engine: $crate::Packer::load::<T, D>(source)?,
                    scalar: core::marker::PhantomData,
                })
            }
        }
    };
}
