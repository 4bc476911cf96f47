//! `cargo xtask verify`: seeded runs that check the proved inequalities. See `docs/verify.md`.

mod case;
mod constants;
mod cuts;
mod epoch;
mod family;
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
use anyhow::{Result, ensure};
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
    let rows = Statement::all()
        .into_iter()
        .map(|statement| (statement, statement.row()));
    let mut rows: BTreeMap<_, _> = rows
        .filter(|(_, row)| selects(&args.statement, &row.statement))
        .collect();
    let mut cases = case::all(args.long);
    cases.retain(|case| {
        selects(&args.case, &case.name) && rows.keys().any(|&statement| case.bears_on(statement))
    });
    let wants_offline =
        selects(&args.case, OFFLINE) && (args.statement.is_none() || rows.is_empty());

    let (outcomes, offline) = rayon::join(
        || {
            cases
                .par_iter()
                .with_max_len(1)
                .map(|case| run_case(case, args))
                .collect::<Vec<_>>()
        },
        || wants_offline.then(|| offline_rows(args.seed, args.long)),
    );
    for (case, outcome) in cases.iter().zip(&outcomes) {
        for (statement, row) in &mut rows {
            row.add(
                &case.name,
                args.seed,
                outcome
                    .findings
                    .0
                    .get(statement)
                    .cloned()
                    .unwrap_or_default(),
            );
        }
    }
    let mut offline = offline.unwrap_or_default();
    offline.retain(|row| selects(&args.statement, &row.statement));
    let mut rows: Vec<Row> = rows.into_values().collect();
    // With every case run, a row that never bites is a fault of the workloads.
    let toothless = rows
        .iter()
        .find(|row| args.case.is_none() && !row.bites())
        .cloned();
    rows.retain(|row| args.case.is_none() || row.is_checked());
    rows.extend(offline);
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
        anyhow::bail!("no check of \"{}\" bites", row.statement)
    })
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
    let filter = if cases.iter().any(|case| case.name == *name) {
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

fn offline_rows(seed: u64, long: bool) -> Vec<Row> {
    crate::verify_offline::rows(seed, long)
}
