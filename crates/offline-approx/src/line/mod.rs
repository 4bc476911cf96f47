//! Bin packing in one dimension, which shelves and vectors reduce to.

mod first_fit;

pub(crate) use first_fit::Line;
