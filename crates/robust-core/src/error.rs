//! Every way a call can be refused.

use crate::{ItemId, Obstacle};
use alloc::boxed::Box;

/// Why a call was refused. A call that returns an error leaves the packing as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The item fits no empty bin (or the strip's base) in any orientation it may take.
    #[error("size {size} on axis {axis} exceeds the capacity {capacity}")]
    Oversize {
        /// The first axis, from 0, on which the item as given is too large.
        axis: usize,
        /// The item's size on that axis.
        size: u64,
        /// The largest size allowed there.
        capacity: u64,
    },
    /// A side of a box, or a capacity, is zero.
    #[error("axis {axis} is 0; it must be at least 1")]
    ZeroSide {
        /// The axis, from 0.
        axis: usize,
    },
    /// A size or place has the wrong number of entries.
    #[error("expected {expected} dimensions, found {found}")]
    WrongDimension {
        /// The packer's dimension.
        expected: usize,
        /// The number of entries given.
        found: usize,
    },
    /// The capacity has too few or too many entries.
    #[error("{found} dimensions are not supported; the range is {min} to {max}")]
    UnsupportedDimension {
        /// The dimension asked for.
        found: usize,
        /// The least supported.
        min: usize,
        /// The most supported.
        max: usize,
    },
    /// The hypercube algorithms were given an item or a capacity whose sides differ.
    #[error("the hypercube algorithms need equal sides, but axis {axis} differs from axis 0")]
    NotACube {
        /// The first axis that differs.
        axis: usize,
    },
    /// A problem defined outside this project refuses the item, for this reason.
    #[error("invalid item: {0}")]
    InvalidItem(&'static str),
    /// The id names no live item: it was removed, or never issued.
    #[error("{0} is not live")]
    StaleId(ItemId),
    /// ε lies outside (0, 1/2].
    #[error("epsilon is {0}; it must be above 0 and at most 0.5")]
    InvalidEpsilon(f64),
    /// A migration factor or a volume to move is negative or not finite.
    #[error("migration is {0}; it must be finite and at least 0")]
    InvalidMigration(f64),
    /// A setting that must be positive is zero.
    #[error("{setting} is 0; it must be at least 1")]
    ZeroSetting {
        /// The builder method that was given 0.
        setting: &'static str,
    },
    /// A volume passes 2^96, or a height or count passes the largest value of its integer type.
    #[error("a volume, height or count is too large: use coarser units or a wider integer type")]
    Overflow,
    /// No room could be found or made within the limit on bins or height.
    #[error("full: no room within the limit of {limit}")]
    Full {
        /// The limit on bins, or on height.
        limit: u64,
    },
    /// The call would have to move a pinned item.
    #[error("{0} is pinned; unpin it first")]
    Pinned(ItemId),
    /// The item would have to move, but the cap on moves is 0.
    #[error("{0} would have to move, but max_moves is 0")]
    MoveCap(ItemId),
    /// An option was given for a family of problems that does not have it.
    #[error("{setting} does not apply to this family of problems")]
    Inapplicable {
        /// The builder method that was called.
        setting: &'static str,
    },
    /// A bin id is at or above the limit on bins, or far beyond the bins in use.
    #[error("bin {bin} is out of range; ids must be below {limit}")]
    BinOutOfRange {
        /// The id given.
        bin: u32,
        /// The least id that is out of range.
        limit: u32,
    },
    /// A layout can only be adopted by a packer that holds no items.
    #[error("a layout can only be adopted by an empty packer")]
    NotEmpty,
    /// An item of a layout is at fault.
    #[error("item {index} of the layout {clash}")]
    Layout {
        /// The item's position in the layout, from 0.
        index: usize,
        /// What is wrong with it.
        clash: Clash,
    },
    /// A saved state contradicts itself.
    #[error("inconsistent state: {0}")]
    Inconsistent(&'static str),
    /// The effort of a search is negative or not a number.
    #[error("effort is {0}; it must be at least 0")]
    InvalidEffort(f64),
    /// A fleet contradicts itself, or passes a limit.
    #[error("invalid fleet: {0}")]
    InvalidFleet(&'static str),
    /// No bin of the fleet can take the item, and no room could be made.
    #[error("full: {0}")]
    NoPlace(Obstacle),
}

/// What is wrong with one item of a layout.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Clash {
    /// It overlaps another item, or lies within the padding of one.
    #[error("overlaps item {other}")]
    Overlaps {
        /// The other item's position in the layout.
        other: usize,
    },
    /// With the items before it, it exceeds a resource of its bin.
    #[error("overloads resource {axis} of bin {bin}")]
    Overloads {
        /// The bin.
        bin: u32,
        /// The resource, from 0.
        axis: usize,
    },
    /// It reaches past the bin, the strip's base or the limit on height.
    #[error("sticks out on axis {axis}")]
    SticksOut {
        /// The axis, from 0.
        axis: usize,
    },
    /// Its offset is not a multiple of the alignment.
    #[error("is not aligned on axis {axis}")]
    Misaligned {
        /// The axis, from 0.
        axis: usize,
    },
    /// It lies in a bin that was drained.
    #[error("lies in the drained bin {bin}")]
    Drained {
        /// The bin.
        bin: u32,
    },
    /// It would be refused wherever it lay.
    #[error("is invalid: {0}")]
    Invalid(Box<Error>),
}

impl Error {
    /// Blames this error on item `index` of a layout.
    #[doc(hidden)]
    pub fn at(self, index: usize) -> Error {
        Clash::Invalid(Box::new(self)).at(index)
    }
}

impl Clash {
    /// Blames this clash on item `index` of a layout.
    #[doc(hidden)]
    pub fn at(self, index: usize) -> Error {
        Error::Layout { index, clash: self }
    }
}

/// `Ok` if `holds`, otherwise [`Error::Inconsistent`].
pub fn require(holds: bool, otherwise: &'static str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Inconsistent(otherwise))
    }
}
