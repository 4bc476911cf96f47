//! The tests of the three packers, through their public interface. One binary links faster.

mod conformance;
mod harness;
