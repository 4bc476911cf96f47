//! Dynamic bin packing of boxes in any dimension, with a move budget you choose.
