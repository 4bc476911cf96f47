//! Every way a call of an atlas can be refused.

use crate::AllocId;

/// Why a call was refused. The atlas is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AtlasError {
    /// A side of the page is 0, or the padding at the walls takes all of it.
    #[error("the page has no room on axis {axis}")]
    NoRoom {
        /// 0 for the width, 1 for the height.
        axis: usize,
    },
    /// A side with the padding added, or an alignment, is above 65,535.
    #[error("a side with its padding, or an alignment, is above 65535")]
    TooLarge,
    /// An option that must be positive is zero.
    #[error("{setting} is 0; it must be at least 1")]
    ZeroSetting {
        /// The builder method that was given 0.
        setting: &'static str,
    },
    /// The migration factor is negative or not finite.
    #[error("migration must be finite and at least 0")]
    InvalidMigration,
    /// The size to grow to is below the present one.
    #[error("a page cannot shrink, but would on axis {axis}")]
    Shrinks {
        /// 0 for the width, 1 for the height.
        axis: usize,
    },
    /// A new limit on pages would exclude this one, which holds a rectangle.
    #[error("page {0} is in use, and beyond the limit")]
    PageInUse(u32),
    /// The id names no live rectangle: it was deallocated, or never issued.
    #[error("{0} is not live")]
    StaleId(AllocId),
}
