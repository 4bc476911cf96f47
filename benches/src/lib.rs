//! Workloads, and benchmarks that run the packers beside their peers.

mod fitting;
pub mod generated;
mod replay;

mod trace;

pub use fitting::{BestFit, FirstFit, Fitter};
pub use replay::{Figures, Ours, Player, Policy, Subject, measure};
pub use robust_all::Family;
pub use trace::{Event, Trace};
