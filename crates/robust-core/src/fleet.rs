//! What the offline and the dynamic packers of fleets both speak of.

use crate::{AnyPlace, Scalar};
use core::fmt;

/// The bin of a fleet that holds an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FleetPlace {
    bin: u32,
    kind: Option<u32>,
}

impl FleetPlace {
    /// On the host of this number. Hosts are numbered from 0, in the order in which the fleet lists them.
    pub fn host(bin: u32) -> Self {
        FleetPlace { bin, kind: None }
    }

    /// In a bin of the fleet's kind with this index. The bin's number is any that no host has.
    pub fn of_kind(bin: u32, kind: u32) -> Self {
        FleetPlace {
            bin,
            kind: Some(kind),
        }
    }

    /// The bin's number. Once a bin of a kind is empty, its number may return with another kind.
    #[inline]
    pub fn bin(&self) -> u32 {
        self.bin
    }

    /// The index of the bin's kind, or `None` for a host.
    #[inline]
    pub fn kind(&self) -> Option<u32> {
        self.kind
    }
}

impl fmt::Display for FleetPlace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.kind {
            None => write!(f, "host {}", self.bin),
            Some(kind) => write!(f, "bin {} of kind {kind}", self.bin),
        }
    }
}

/// The kind is left out.
impl<T: Scalar> From<FleetPlace> for AnyPlace<T> {
    fn from(place: FleetPlace) -> Self {
        AnyPlace::narrowed(place.bin, &[], &[])
    }
}

#[doc(hidden)]
impl From<&FleetPlace> for FleetPlace {
    #[inline]
    fn from(place: &FleetPlace) -> Self {
        *place
    }
}

#[cfg(feature = "serde")]
crate::cached_fields!(FleetPlace { bin, kind });

/// The resource or the rule that keeps an item out of a fleet's bins, or that a layout breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Obstacle {
    /// There is too little of a resource.
    #[error("too little of resource {axis}")]
    Resource {
        /// The resource, from 0.
        axis: usize,
    },
    /// A bin would hold too many items of the item's group.
    #[error("too many of its group")]
    Group,
    /// One of the item's needs is not met.
    #[error("its need {index} is not met")]
    Need {
        /// The position of the word among its needs, from 0.
        index: usize,
    },
    /// A kind would have more bins in use than its count.
    #[error("the count of kind {kind} is used up")]
    Count {
        /// The kind's index.
        kind: u32,
    },
    /// The hosts that would do are drained.
    #[error("the hosts that suit it are drained")]
    Drained,
}
