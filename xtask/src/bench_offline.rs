//! `bench offline`: the offline packer against the best known values of public instances.

mod check;
mod data;
mod index;
mod table;

use anyhow::{Context, Result, ensure};
use data::{Data, Problem};
use index::Case;
use offline_approx::{Algorithm, Instance, Options, Rotation, pack};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use table::{Outcome, Row};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder that holds index.csv and the instances it lists.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Only the sets whose name contains one of these, such as strip, zdf or rotated.
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    sets: Vec<String>,
    /// Only every K-th instance of each set.
    #[arg(long, value_name = "K", default_value = "1")]
    every: std::num::NonZeroUsize,
    /// The time for each instance. The CX and ZDF sets get ten times as much.
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// A fixed effort in place of the time limit, which makes the run repeatable.
    #[arg(long, conflicts_with = "seconds")]
    effort: Option<f64>,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[arg(long, default_value_t)]
    algorithm: Algorithm,
    /// Print a line for each instance, on standard error.
    #[arg(long)]
    verbose: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut sets = index::read(&args.data)?;
    sets.retain(|set| args.sets.is_empty() || args.sets.iter().any(|text| set.name.contains(text)));
    ensure!(!sets.is_empty(), "no set matches {:?}", args.sets);
    println!("{}", table::HEADER);
    for set in &sets {
        let options = options(args, set.time_factor())?;
        let mut row = Row::new(&set.name, set.target());
        for case in set.cases.iter().step_by(args.every.get()) {
            let outcome = measure(args, case, &options).with_context(|| case.file.clone())?;
            if args.verbose {
                eprintln!("{}: {outcome}", case.file);
            }
            row.add(outcome);
        }
        println!("{row}");
    }
    Ok(())
}

fn options(args: &Args, time_factor: f64) -> Result<Options> {
    let options = Options::new().algorithm(args.algorithm).seed(args.seed);
    Ok(match args.effort {
        Some(effort) => options.effort(effort * time_factor),
        None => options.time_limit(Duration::try_from_secs_f64(args.seconds * time_factor)?),
    })
}

fn measure(args: &Args, case: &Case, options: &Options) -> Result<Outcome> {
    let text = std::fs::read_to_string(args.data.join(&case.file))?;
    let data = data::read(&case.format, &text)?;
    ensure!(
        data.items.len() == case.items,
        "the index lists {} items",
        case.items
    );
    let instance = instance(&data, case.rotated)?;
    let started = Instant::now();
    let solution = pack(&instance, options)?;
    let seconds = started.elapsed().as_secs_f64();
    let placed: Vec<_> = solution
        .placements()
        .map(|p| (p.bin, p.at, p.size))
        .collect();
    let cost = check::cost(&data, case.rotated, &placed)?;
    ensure!(
        cost == solution.cost(),
        "cost {cost} is reported as {}",
        solution.cost()
    );
    ensure!(
        solution.lower_bound() <= cost,
        "the lower bound is above the cost"
    );
    let scale = data.scale as f64;
    Ok(Outcome {
        cost: cost as f64 / scale,
        lower_bound: solution.lower_bound() as f64 / scale,
        reference: case.reference(&data)?,
        paper_ratio: table::paper_ratio(&data),
        seconds,
    })
}

fn instance(data: &Data, rotated: bool) -> Result<Instance> {
    let mut instance = match data.problem {
        Problem::Strip => Instance::strip(&data.capacity),
        Problem::Bin => Instance::bin(&data.capacity),
        Problem::Vector => Instance::vector(&data.capacity),
    }?;
    let rotation = if rotated {
        Rotation::Any
    } else {
        Rotation::Fixed
    };
    for item in &data.items {
        instance.push_rotatable(item, rotation)?;
    }
    Ok(instance)
}
