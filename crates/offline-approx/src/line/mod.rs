//! Bin packing in one dimension, which shelves and vectors reduce to.

mod dominant;
mod first_fit;
mod scheme;

pub(crate) use dominant::{first_fit_decreasing, grouping_bound, linear_grouping};
#[cfg(feature = "bin-no-std")]
pub(crate) use {first_fit::Line, scheme::group};
