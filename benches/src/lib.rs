//! Workloads, and benchmarks that run the packers beside their peers.

pub mod generated;
mod replay;
mod scanning;
mod trace;

pub use replay::{Figures, Ours, Player, Policy, Subject, measure};
pub use scanning::{Rule, Scanner};
pub use trace::{Event, Family, Trace};
