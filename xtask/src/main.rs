//! Repository chores.

mod bench_compact;
mod bench_fleets;
mod bench_offline;
mod bench_traces;
mod ci;
mod report;
mod verify;
mod verify_offline;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Measure packing quality on a folder of data.
    #[command(subcommand)]
    Bench(Bench),
    /// Run rustfmt, clippy and rustdoc, and use each packer from outside the workspace, with and without std.
    Ci,
    /// Check the proved inequalities on seeded runs.
    Verify(verify::Args),
}

#[derive(Subcommand)]
enum Bench {
    /// Compact fragmented layouts, and compare with the best known plans.
    Compact(bench_compact::Args),
    /// Replay traces and compact layouts on fleets, and compare with their bounds.
    Fleets(bench_fleets::Args),
    /// Pack the public benchmark instances, and compare with the best known values.
    Offline(bench_offline::Args),
    /// Replay traces under both policies, and draw cost against migration.
    Traces(bench_traces::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(Bench::Compact(args)) => bench_compact::run(&args),
        Task::Bench(Bench::Fleets(args)) => bench_fleets::run(&args),
        Task::Bench(Bench::Offline(args)) => bench_offline::run(&args),
        Task::Bench(Bench::Traces(args)) => bench_traces::run(&args),
        Task::Ci => ci::run(),
        Task::Verify(args) => verify::run(&args),
    }
}
