//! `cargo xtask verify`: seeded runs that check the proved inequalities. See `docs/verify.md`.

mod atlas;
mod case;
mod constants;
mod cuts;
mod epoch;
mod family;
mod fleet;
mod headline;
mod lemmas;
mod occupancy;
mod online;
mod replay;
mod run;
mod spec;
mod standing;
mod statement;
mod subject;
#[cfg(test)]
mod tests;
mod wasteful;
mod witness;

use crate::report::{HEADER, Row};
use anyhow::{Result, bail, ensure};
use case::{Case, Outcome};
use rayon::prelude::*;
use run::Reach;
use statement::Statement;
use std::collections::BTreeMap;
use std::time::Instant;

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
    /// Run only the cases whose name contains this text, such as `bin-3d/needles` or `offline`.
    #[arg(long, value_name = "TEXT")]
    case: Option<String>,
    /// Check only the statements whose name contains this text, such as `Lemma 16` or `Budget`.
    #[arg(long, value_name = "TEXT")]
    statement: Option<String>,
    /// Name each case as it ends, with its time, on standard error.
    #[arg(long)]
    verbose: bool,
}

fn selects(filter: &Option<String>, name: &str) -> bool {
    filter
        .as_ref()
        .is_none_or(|text| name.to_lowercase().contains(&text.to_lowercase()))
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut statements = Statement::all();
    statements.retain(|statement| selects(&args.statement, &statement.row().statement));
    let mut cases = case::all(args.long);
    cases.retain(|case| {
        selects(&args.case, &case.name) && statements.iter().any(|&one| case.bears_on(one))
    });
    let wants_offline =
        selects(&args.case, OFFLINE) && (args.statement.is_none() || statements.is_empty());

    let runs = cases
        .par_iter()
        .with_max_len(1)
        .map(|case| run_case(case, args));
    let (outcomes, offline): (Vec<_>, _) = rayon::join(
        || runs.collect(),
        || wants_offline.then(|| crate::verify_offline::rows(args.seed, args.long)),
    );
    let mut rows = gather(&statements, &cases, &outcomes, args.seed);
    if fleet::STATEMENTS
        .iter()
        .any(|(name, _)| selects(&args.statement, name))
    {
        let of_fleets =
            fleet::rows(args.seed, args.long, |name| selects(&args.case, name)).into_iter();
        rows.extend(
            of_fleets
                .filter(|row| selects(&args.statement, &row.statement) || row.failure.is_some()),
        );
    }
    // With every case run, a row that never bites is a fault of the workloads.
    let toothless = rows
        .iter()
        .find(|row| args.case.is_none() && !row.bites())
        .cloned();
    rows.retain(|row| args.case.is_none() || row.is_checked());
    rows.extend(
        offline
            .into_iter()
            .flatten()
            .filter(|row| selects(&args.statement, &row.statement)),
    );
    ensure!(!rows.is_empty(), "no case and statement match");

    println!("{HEADER}");
    rows.iter().for_each(|row| println!("{row}"));
    print_reach(&cases, &outcomes);
    let failures = rows
        .iter()
        .filter_map(|row| explain(row, &cases, args.long));
    let failed = failures.inspect(|failure| eprintln!("\n{failure}")).count();
    println!("\n{} passed, {failed} failed", rows.len() - failed);
    ensure!(failed == 0, "not every statement holds");
    toothless.map_or(Ok(()), |row| {
        bail!("no check of \"{}\" bites", row.statement)
    })
}

/// A failure of validity cuts its case short, so it is shown whether or not it was asked for.
fn gather(statements: &[Statement], cases: &[Case], outcomes: &[Outcome], seed: u64) -> Vec<Row> {
    let row = |statement: Statement| {
        let mut row = statement.row();
        for (case, outcome) in cases.iter().zip(outcomes) {
            let tally = outcome.findings.0.get(&statement);
            row.add(&case.name, seed, tally.cloned().unwrap_or_default());
        }
        let is_invalid = statement == Statement::Validity && row.failure.is_some();
        (is_invalid || statements.contains(&statement)).then_some(row)
    };
    Statement::all().into_iter().filter_map(row).collect()
}

fn run_case(case: &Case, args: &Args) -> Outcome {
    let start = Instant::now();
    let outcome = case.run(args.seed);
    if args.verbose {
        eprintln!(
            "{:6.2} s  {}  {:?}",
            start.elapsed().as_secs_f64(),
            case.name,
            outcome.reach
        );
    }
    outcome
}

/// The failure, and the command that reproduces it.
fn explain(row: &Row, cases: &[Case], long: bool) -> Option<String> {
    let failure = row.failure.as_ref()?;
    let (name, seed, fault) = (&failure.case, failure.seed, &failure.fault);
    let filter = if name.starts_with("fleet") || cases.iter().any(|case| case.name == *name) {
        name
    } else {
        OFFLINE
    };
    let long = if long { " --long" } else { "" };
    Some(format!(
        "{} fails on {name}, at {fault}\n  cargo xtask verify --seed {seed}{long} --case {filter}",
        row.statement
    ))
}

/// Names the problems whose shipped packers took each rare path of the budget policy.
fn print_reach(cases: &[Case], outcomes: &[Outcome]) {
    let print = |path: &str, count: fn(&Reach) -> u64| {
        let mut counts = BTreeMap::<String, u64>::new();
        for (case, outcome) in cases.iter().zip(outcomes) {
            *counts.entry(case.spec.name()).or_default() += count(&outcome.reach);
        }
        let reached = counts.iter().filter(|(_, count)| **count > 0);
        let reached: Vec<_> = reached
            .map(|(name, count)| format!("{name} {count}"))
            .collect();
        if !reached.is_empty() {
            println!("\n{path} of the shipped packers: {}.", reached.join(", "));
        }
    };
    print("Fall-backs", |reach| reach.fall_backs);
    print("Forced repacks", |reach| reach.repacks);
    print("Forced repacks with moves", |reach| reach.moving_repacks);
}
