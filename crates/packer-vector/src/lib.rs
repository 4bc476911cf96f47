//! Dynamic vector packing (hosts and their resources), with a move budget you choose.
