//! The tests of the three packers, through their public interface. One binary links faster.

mod allocation;
mod bad_input;
mod conformance;
mod faults;
mod harness;
mod regressions;
mod repacks;
mod saved;
mod snapshots;
mod validator;
