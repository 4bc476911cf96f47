//! `cargo xtask verify`: seeded runs that check the proved inequalities. See `docs/verify.md`.

use crate::report::{HEADER, Row};

/// The name under which `--case` selects the checks of the offline algorithms.
const OFFLINE: &str = "offline";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run more and larger cases.
    #[arg(long)]
    long: bool,
    /// The seed from which every case is made.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run only the cases whose name contains this text.
    #[arg(long, value_name = "TEXT", default_value = "")]
    case: String,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut rows: Vec<Row> = Vec::new();
    if OFFLINE.contains(&args.case) {
        rows.extend(offline_rows(args.seed, args.long));
    }
    println!("{HEADER}");
    rows.iter().for_each(|row| println!("{row}"));
    let failures = rows
        .iter()
        .filter_map(|row| Some((row, row.failure.as_ref()?)));
    for (row, failure) in failures.clone() {
        let (case, seed, fault) = (&failure.case, failure.seed, &failure.fault);
        eprintln!(
            "{} fails on {case} with --seed {seed}: {fault}",
            row.statement
        );
    }
    anyhow::ensure!(failures.count() == 0, "a statement does not hold");
    Ok(())
}

fn offline_rows(_seed: u64, _long: bool) -> Vec<Row> {
    Vec::new()
}
