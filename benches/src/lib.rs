//! Workloads, and benchmarks that run the packers beside their peers.
