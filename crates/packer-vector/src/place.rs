//! Where an item lies.

use robust_core::internal::Placed;
use robust_core::{AnyPlace, Scalar};

/// The bin that holds an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub struct VectorPlace {
    pub(crate) bin: u32,
}

impl VectorPlace {
    /// A place, for adopting a layout.
    pub fn new(bin: u32) -> Self {
        VectorPlace { bin }
    }

    /// The bin's id. It stays the same while the bin is in use. Ids of closed bins are used again,
    /// lowest first, so they can index an array. Listing 1 keeps the bins of a phase until it ends.
    pub fn bin(&self) -> u32 {
        self.bin
    }
}

impl<T: Scalar> From<VectorPlace> for AnyPlace<T> {
    #[inline]
    fn from(place: VectorPlace) -> Self {
        AnyPlace::narrowed(place.bin, &[], &[])
    }
}

#[doc(hidden)]
impl From<&VectorPlace> for VectorPlace {
    #[inline]
    fn from(place: &VectorPlace) -> Self {
        *place
    }
}

#[doc(hidden)]
impl Placed for VectorPlace {
    fn bin(&self) -> u32 {
        self.bin
    }

    fn set_bin(&mut self, bin: u32) {
        self.bin = bin;
    }

    fn spot_hash(&self) -> u64 {
        0
    }
}
