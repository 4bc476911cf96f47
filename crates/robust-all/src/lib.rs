//! Dynamic strip, bin and vector packing with bounded migration, in one crate.

pub use offline_approx as offline;
pub use packer_bin::{BinPacker, BinPackerBuilder, BinPlace, Rotation};
pub use packer_strip::{StripPacker, StripPackerBuilder, StripPlace};
pub use packer_vector::{VectorPacker, VectorPackerBuilder, VectorPlace};
pub use robust_core as framework;
pub use robust_core::{
    Bound, Clash, Error, Guarantee, ItemId, MoveLimit, Scalar, Stats, Step, Suspended, Update,
};
