//! One module for each command: its options, and how it joins readers, packers and outputs.

pub(crate) mod check;
pub(crate) mod compact;
pub(crate) mod compare;
pub(crate) mod pack;
pub(crate) mod replay;
