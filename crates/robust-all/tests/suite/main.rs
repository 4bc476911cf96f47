//! The tests of the three packers, through their public interface. One binary links faster.

mod allocation;
mod atlas;
mod bad_input;
mod compaction;
mod conformance;
mod damaged;
mod faults;
mod fixtures;
mod fleets;
mod grids;
mod guarantees;
mod harness;
mod prices;
mod queries;
mod refusals;
mod regressions;
mod repacks;
mod saved;
mod snapshots;
mod validator;
