//! Dynamic strip, bin and vector packing with bounded migration, in one crate.
