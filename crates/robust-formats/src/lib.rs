//! Exact decimal numbers, and the file formats of the packing literature.
//!
//! The `robust-pack` command and the offline benchmark read files through this crate. Nothing in it
//! is covered by the compatibility promise.

#[doc(hidden)]
pub mod benchmark;
#[doc(hidden)]
pub mod number;
