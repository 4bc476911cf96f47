//! What the online algorithms for boxes are made of. They work in whole cells.

mod blocks;
mod nested_slabs;

pub use blocks::{Block, Blocks, allotted, size_class};
pub use nested_slabs::nested_slab;
