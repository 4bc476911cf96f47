//! A packer whose family is chosen at run time.

use packer_bin::{BinPacker, BinPlace, Rotation};
use packer_strip::{StripPacker, StripPlace};
use packer_vector::{VectorPacker, VectorPlace};
use robust_core::{
    AnyPlace, BinnedPacker, DynamicPacker, Error, Guarantee, ItemId, MoveLimit, Scalar, Settings,
    Stats, Update,
};
use robust_core::{Compacted, Compaction};
use std::fmt;

/// What is packed, and into what.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Boxes in bins: a [`BinPacker`].
    Bin,
    /// Boxes in a strip: a [`StripPacker`].
    Strip,
    /// Vectors in bins: a [`VectorPacker`].
    Vector,
}

/// One of the three packers. Most of its methods are those of [`DynamicPacker`] and
/// [`BinnedPacker`]; a strip has no bins to list or drain.
///
/// ```
/// use robust_all::{AnyPacker, DynamicPacker, Family};
///
/// for (family, cost) in [(Family::Bin, 1), (Family::Vector, 2)] {
///     let mut packer = AnyPacker::builder(family, [8u32, 8]).build()?;
///     packer.insert(&[8, 4])?;
///     assert_eq!(packer.insert(&[8, 4])?.1.cost(), cost);
/// }
/// # Ok::<(), robust_all::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(rename_all = "lowercase", bound = "T: Scalar")
)]
#[non_exhaustive]
pub enum AnyPacker<T> {
    /// Boxes in bins.
    Bin(BinPacker<T>),
    /// Boxes in a strip.
    Strip(StripPacker<T>),
    /// Vectors in bins.
    Vector(VectorPacker<T>),
}

/// The options of an [`AnyPacker`]. They are those of the three packers' own builders.
#[derive(Clone, Debug)]
#[must_use]
pub struct AnyPackerBuilder<T> {
    family: Family,
    capacity: Vec<T>,
    settings: Settings,
    rotation: Rotation,
    cubes: bool,
    padding: T,
    alignment: T,
    max_bins: Option<u32>,
    max_height: Option<T>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )*};
}

impl<T: Scalar> AnyPackerBuilder<T> {
    robust_core::policy_options!();

    setters! {
        /// How boxes may turn, unless their insertion says otherwise.
        rotation: Rotation;
        /// Whether to use the hypercube algorithms, and refuse other boxes.
        cubes: bool;
        /// The least gap between two boxes.
        padding: T;
        /// What every offset is a multiple of.
        alignment: T;
        /// The limit on bins.
        max_bins: u32;
        /// The limit on a strip's height.
        max_height: T;
    }

    /// The packer, or the error of the first option that is out of range or
    /// [of another family](Error::Inapplicable).
    pub fn build(self) -> Result<AnyPacker<T>, Error> {
        let (is_strip, is_vector) = (self.family == Family::Strip, self.family == Family::Vector);
        let misplaced = [
            ("rotation", is_vector && self.rotation != Rotation::Fixed),
            ("cubes", is_vector && self.cubes),
            ("padding", is_vector && !self.padding.is_zero()),
            ("alignment", is_vector && self.alignment != T::one()),
            ("max_bins", is_strip && self.max_bins.is_some()),
            ("max_height", !is_strip && self.max_height.is_some()),
        ];
        if let Some((setting, _)) = misplaced
            .into_iter()
            .find(|&(_, is_misplaced)| is_misplaced)
        {
            return Err(Error::Inapplicable { setting });
        }
        macro_rules! built {
            ($packer:ident, $limit:ident $(, $option:ident)*) => {{
                let builder = $packer::builder(&self.capacity).settings(self.settings)$(.$option(self.$option))*;
                self.$limit.into_iter().fold(builder, |builder, limit| builder.$limit(limit)).build()?
            }};
        }
        Ok(match self.family {
            Family::Bin => AnyPacker::Bin(built!(
                BinPacker, max_bins, rotation, cubes, padding, alignment
            )),
            Family::Strip => AnyPacker::Strip(built!(
                StripPacker,
                max_height,
                rotation,
                cubes,
                padding,
                alignment
            )),
            Family::Vector => AnyPacker::Vector(built!(VectorPacker, max_bins)),
        })
    }
}

/// Evaluates the same expression for whichever packer this is, or else another for one family.
macro_rules! any {
    ($any:expr, $packer:ident => $body:expr) => {
        any!($any, $packer => $body, Bin Strip Vector)
    };
    ($any:expr, $packer:ident => $body:expr, $($family:ident)* $(, _ => $otherwise:expr)?) => {
        match $any {
            $(AnyPacker::$family($packer) => $body,)*
            $(_ => $otherwise,)?
        }
    };
}

type Answer<T> = Result<Update<AnyPlace<T>>, Error>;

#[inline]
fn arrival<T, Place: Into<AnyPlace<T>>>(
    (id, update): (ItemId, Update<Place>),
) -> (ItemId, Update<AnyPlace<T>>) {
    (id, update.map(Into::into))
}

impl<T: Scalar> AnyPacker<T> {
    /// Starts a packer for bins with these sides or resources, or for a strip with this base.
    pub fn builder(family: Family, capacity: impl AsRef<[T]>) -> AnyPackerBuilder<T> {
        AnyPackerBuilder {
            family,
            capacity: capacity.as_ref().to_vec(),
            settings: Settings::default(),
            rotation: Rotation::Fixed,
            cubes: false,
            padding: T::zero(),
            alignment: T::one(),
            max_bins: None,
            max_height: None,
        }
    }

    /// Which of the three it is.
    pub fn family(&self) -> Family {
        match self {
            AnyPacker::Bin(_) => Family::Bin,
            AnyPacker::Strip(_) => Family::Strip,
            AnyPacker::Vector(_) => Family::Vector,
        }
    }

    /// Adds a box with its own freedom to turn. A vector has no orientation, and ignores `rotation`.
    pub fn insert_rotatable(
        &mut self,
        size: &[T],
        rotation: Rotation,
    ) -> Result<(ItemId, Update<AnyPlace<T>>), Error> {
        any!(self, packer => packer.insert_rotatable(size, rotation).map(arrival), Bin Strip, _ => self.insert(size))
    }

    /// How a box may turn, or `None` if it is not live. A vector cannot turn.
    pub fn rotation(&self, id: ItemId) -> Option<Rotation> {
        any!(self, packer => packer.rotation(id), Bin Strip, _ => self.get(id).map(|_| Rotation::Fixed))
    }

    /// Takes over an existing layout, and returns the ids of its items in order. For a vector, the
    /// `size` of its place holds its demands.
    ///
    /// # Errors
    /// [`Error::NotEmpty`], or [`Error::Layout`] with the item at fault and the clash.
    pub fn adopt(
        &mut self,
        layout: impl IntoIterator<Item = (AnyPlace<T>, Rotation)>,
    ) -> Result<Vec<ItemId>, Error> {
        let layout = layout.into_iter();
        match self {
            AnyPacker::Bin(packer) => {
                packer.adopt_rotatable(layout.map(|(place, turn)| {
                    (BinPlace::new(place.bin(), place.at(), place.size()), turn)
                }))
            }
            AnyPacker::Strip(packer) => packer.adopt_rotatable(
                layout.map(|(place, turn)| (StripPlace::new(place.at(), place.size()), turn)),
            ),
            AnyPacker::Vector(packer) => packer.adopt(
                layout.map(|(place, _)| (place.size().to_vec(), VectorPlace::new(place.bin()))),
            ),
        }
    }
}

/// Methods whose results are the same for every family.
macro_rules! delegate {
    ($(fn $name:ident(self: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        fn $name(self: $receiver $(, $argument: $type)*) $(-> $result)? {
            any!(self, packer => packer.$name($($argument),*))
        }
    )*};
}

impl<T> robust_core::internal::Sealed for AnyPacker<T> {}

impl<T: Scalar> DynamicPacker for AnyPacker<T> {
    type Scalar = T;
    type Place = AnyPlace<T>;

    delegate! {
        fn clear(self: &mut Self);
        fn fits(self: &Self, size: &[T]) -> bool;
        fn size(self: &Self, id: ItemId) -> Option<Vec<T>>;
        fn len(self: &Self) -> usize;
        fn capacity(self: &Self) -> Vec<T>;
        fn pin(self: &mut Self, id: ItemId) -> Result<(), Error>;
        fn unpin(self: &mut Self, id: ItemId) -> Result<(), Error>;
        fn is_pinned(self: &Self, id: ItemId) -> bool;
        fn stats(self: &Self) -> Stats;
        fn guarantee(self: &Self) -> Guarantee;
        fn validate(self: &Self) -> Result<(), Error>;
    }

    fn insert(&mut self, size: &[T]) -> Result<(ItemId, Update<AnyPlace<T>>), Error> {
        any!(self, packer => packer.insert(size).map(arrival))
    }

    fn remove(&mut self, id: ItemId) -> Answer<T> {
        any!(self, packer => Ok(packer.remove(id)?.map(Into::into)))
    }

    fn resize(&mut self, id: ItemId, size: &[T]) -> Answer<T> {
        any!(self, packer => Ok(packer.resize(id, size)?.map(Into::into)))
    }

    fn get(&self, id: ItemId) -> Option<AnyPlace<T>> {
        any!(self, packer => packer.get(id).map(Into::into))
    }

    fn items(&self) -> impl Iterator<Item = (ItemId, AnyPlace<T>)> {
        let items: Box<dyn Iterator<Item = _>> =
            any!(self, packer => Box::new(packer.items().map(|(id, place)| (id, place.into()))));
        items
    }

    fn maintain(&mut self) -> Update<AnyPlace<T>> {
        any!(self, packer => packer.maintain().map(Into::into))
    }

    fn compact(&mut self, limit: MoveLimit) -> Answer<T> {
        any!(self, packer => Ok(packer.compact(limit)?.map(Into::into)))
    }

    fn compact_with(&mut self, options: Compaction) -> Result<Compacted<AnyPlace<T>>, Error> {
        any!(self, packer => Ok(packer.compact_with(options)?.map(Into::into)))
    }

    fn preview_compact(&self, limit: MoveLimit) -> Answer<T> {
        any!(self, packer => Ok(packer.preview_compact(limit)?.map(Into::into)))
    }
}

impl<T: Scalar> BinnedPacker for AnyPacker<T> {
    fn bins(&self) -> impl Iterator<Item = u32> {
        any!(self, packer => packer.bins().collect(), Bin Vector, _ => Vec::new()).into_iter()
    }

    fn bin_items(&self, bin: u32) -> impl Iterator<Item = ItemId> {
        any!(self, packer => packer.bin_items(bin).collect(), Bin Vector, _ => Vec::new())
            .into_iter()
    }

    fn load(&self, bin: u32) -> f64 {
        any!(self, packer => packer.load(bin), Bin Vector, _ => 0.0)
    }

    fn drain(&mut self, bin: u32) -> Answer<T> {
        any!(self, packer => Ok(packer.drain(bin)?.map(Into::into)), Bin Vector, _ => Err(Error::BinOutOfRange { bin, limit: 0 }))
    }

    fn reopen(&mut self, bin: u32) {
        any!(self, packer => packer.reopen(bin), Bin Vector, _ => ());
    }

    fn drained(&self) -> impl Iterator<Item = u32> {
        any!(self, packer => packer.drained().collect(), Bin Vector, _ => Vec::new()).into_iter()
    }
}

impl<T: Scalar> fmt::Display for AnyPacker<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        any!(self, packer => packer.fmt(f))
    }
}
