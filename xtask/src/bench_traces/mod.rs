//! `cargo xtask bench traces`: packing quality against migration, on recorded and generated traces.

mod chart;

use anyhow::Context;
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use workloads::{BestFit, Family, Figures, Fitter, Player, Policy, Trace, generated, measure};

/// The budgets of the curve; the table shows those of `TABLE_BUDGETS`.
const BUDGETS: [f64; 7] = [0.0, 0.03, 0.06, 0.125, 0.25, 0.5, 1.0];
const TABLE_BUDGETS: [f64; 3] = [0.0, 0.25, 1.0];
const EPSILONS: [f64; 3] = [0.5, 0.25, 0.1];
/// Listing 1 is run with these too, until it matches m = 1 or moves ten times as much.
const FINER_EPSILONS: [f64; 4] = [0.05, 0.025, 0.0125, 0.00625];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with `index.csv` (file, problem, capacity), the traces that it lists and perhaps
    /// `baselines.csv` (file, baseline, ratio). Its subfolder `traces` is used if it has one.
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also run the generated traces. Without `--data`, only they are run.
    #[arg(long)]
    generated: bool,
    /// Only the traces whose name contains this.
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Where to draw cost against migration.
    #[arg(long, value_name = "OUT.svg", default_value = "target/traces.svg")]
    chart: PathBuf,
}

/// Every run on one trace.
struct Curves {
    name: String,
    /// The best packer without migration that is not ours, and its ratio.
    baseline: Option<(String, f64)>,
    budget: Vec<Figures>,
    phased: Vec<Figures>,
    finer: Vec<Figures>,
    /// The budget policy, with m set to what each run of `phased` moved.
    matched: Vec<Figures>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (mut traces, mut baselines) = (Vec::new(), HashMap::new());
    if let Some(data) = &args.data {
        let folder = Some(data.join("traces"))
            .filter(|folder| folder.is_dir())
            .unwrap_or(data.clone());
        traces = Trace::read_folder(&folder)?;
        let has_base = |trace: &&Trace| trace.family == Family::Bin && trace.dimension() > 1;
        traces.extend(
            traces
                .iter()
                .filter(has_base)
                .map(Trace::as_strip)
                .collect::<Vec<_>>(),
        );
        baselines = read_baselines(&folder.join("baselines.csv"))?;
    }
    if args.generated || args.data.is_none() {
        traces.extend(generated::hard());
    }
    traces.retain(|trace| {
        args.only
            .as_ref()
            .is_none_or(|text| trace.name.contains(text))
    });
    anyhow::ensure!(!traces.is_empty(), "no trace is selected");

    let curves: Vec<Curves> = traces
        .par_iter()
        .map(|trace| Curves::measure(trace, baselines.get(&trace.name)))
        .collect();
    print_tables(&curves);
    std::fs::create_dir_all(args.chart.parent().unwrap_or(Path::new(".")))?;
    svg::save(&args.chart, &chart::draw(&curves))
        .with_context(|| format!("writing {}", args.chart.display()))?;
    println!("\nThe chart is in {}.", args.chart.display());
    Ok(())
}

/// The best baseline of each trace.
fn read_baselines(path: &Path) -> anyhow::Result<HashMap<String, (String, f64)>> {
    let mut best = HashMap::new();
    if !path.exists() {
        return Ok(best);
    }
    for row in csv::Reader::from_path(path)?.deserialize::<HashMap<String, String>>() {
        let row = row?;
        let column = |name: &str| {
            row.get(name)
                .with_context(|| format!("baselines.csv has no column {name}"))
        };
        let baseline: (String, f64) = (column("baseline")?.clone(), column("ratio")?.parse()?);
        let entry = best
            .entry(column("file")?.trim_end_matches(".csv").to_owned())
            .or_insert(baseline.clone());
        if baseline.1 < entry.1 {
            *entry = baseline;
        }
    }
    Ok(best)
}

impl Curves {
    fn measure(trace: &Trace, baseline: Option<&(String, f64)>) -> Self {
        let best_fit = || {
            (
                "best-fit".to_owned(),
                Player::new(trace, Fitter::<BestFit>::new(&trace.capacity)).ratio(),
            )
        };
        let mut curves = Curves {
            name: trace.name.clone(),
            finer: Vec::new(),
            matched: Vec::new(),
            baseline: baseline
                .cloned()
                .or_else(|| (trace.family == Family::Vector).then(best_fit)),
            budget: BUDGETS
                .par_iter()
                .map(|&factor| measure(trace, Policy::Budget(factor)))
                .collect(),
            phased: EPSILONS
                .par_iter()
                .map(|&epsilon| measure(trace, Policy::Phased(epsilon)))
                .collect(),
        };
        curves.matched = curves
            .phased
            .par_iter()
            .map(|run| measure(trace, Policy::Budget(run.migration)))
            .collect();
        let default = curves.budget[BUDGETS.len() - 1];
        for epsilon in FINER_EPSILONS {
            let suffices = |run: &Figures| {
                run.ratio <= default.ratio || run.migration >= 10.0 * default.migration
            };
            if !curves.phased.iter().chain(&curves.finer).any(suffices) {
                curves.finer.push(measure(trace, Policy::Phased(epsilon)));
            }
        }
        curves
    }

    /// What `run` moves, as a share of what Listing 1 moves to reach the same mean cost. That is
    /// interpolated between the two runs of Listing 1 on either side.
    fn share_of_phased(&self, run: &Figures) -> String {
        let phased: Vec<&Figures> = self.phased.iter().chain(&self.finer).collect();
        let percent = |migration: f64| 100.0 * run.migration / migration;
        match phased.iter().position(|other| other.ratio <= run.ratio) {
            None => format!(
                "under {:.0}%",
                percent(phased[phased.len() - 1].migration).ceil()
            ),
            Some(0) => format!("over {:.0}%", percent(phased[0].migration).floor()),
            Some(index) => {
                let (worse, better) = (phased[index - 1], phased[index]);
                let along = (worse.ratio - run.ratio) / (worse.ratio - better.ratio);
                format!(
                    "{:.0}%",
                    percent(worse.migration * (better.migration / worse.migration).powf(along))
                )
            }
        }
    }
}

fn print_tables(curves: &[Curves]) {
    let cell = |run: &Figures| format!("{:.3} ({:.2})", run.ratio, run.migration);
    let mut budget = vec![vec!["trace".to_owned(), "best peer, no moves".to_owned()]];
    budget[0].extend(TABLE_BUDGETS.map(|factor| format!("m = {factor}")));
    let mut phased = vec![vec!["trace".to_owned()]];
    phased[0].extend(
        EPSILONS
            .map(|epsilon| [format!("ε = {epsilon}"), "same m".to_owned()])
            .concat(),
    );
    phased[0].extend(
        TABLE_BUDGETS[1..]
            .iter()
            .map(|factor| format!("m = {factor} moves")),
    );
    for curve in curves {
        let baseline = curve
            .baseline
            .as_ref()
            .map_or(String::new(), |(name, ratio)| format!("{ratio:.3} {name}"));
        let runs = BUDGETS
            .iter()
            .zip(&curve.budget)
            .filter(|(factor, _)| TABLE_BUDGETS.contains(factor))
            .map(|(_, run)| run);
        budget.push(
            [curve.name.clone(), baseline]
                .into_iter()
                .chain(runs.clone().map(cell))
                .collect(),
        );
        let shares = runs
            .skip(1)
            .map(|run| curve.share_of_phased(run) + " as much");
        phased.push(
            [curve.name.clone()]
                .into_iter()
                .chain(
                    curve
                        .phased
                        .iter()
                        .zip(&curve.matched)
                        .flat_map(|(run, ours)| [cell(run), format!("{:.3}", ours.ratio)]),
                )
                .chain(shares)
                .collect(),
        );
    }
    println!(
        "The budget policy: mean cost over the mean simple lower bound (and the migration factor used).\n"
    );
    print_table(budget);
    println!(
        "\nListing 1; the budget policy with m set to what that moved; and what it moves for the same cost.\n"
    );
    print_table(phased);
}

fn print_table(mut rows: Vec<Vec<String>>) {
    rows.insert(1, vec!["---".to_owned(); rows[0].len()]);
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    for row in &rows {
        let cells: Vec<String> = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:0$}", width(column)))
            .collect();
        println!("| {} |", cells.join(" | "));
    }
}
