//! `bench compact`: plans for fragmented layouts of hosts, against the best known.

use anyhow::{Context, Result, ensure};
use robust_all::{Compaction, MoveLimit, Update, VectorPacker, VectorPlace};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Sizes may have up to three decimals.
const SCALE: f64 = 1000.0;
/// `--sweep` tries every limit up to this.
const LARGEST_SWEPT: usize = 100;

const HEADER: &str = "\
| layout | hosts | limit | best known: freed | moves | ours: freed | moves | no plan frees more than | seconds |
| --- | --- | --- | --- | --- | --- | --- | --- | --- |";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder that holds index.csv and the layouts it lists.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    #[arg(long, default_value_t = 1.0)]
    effort: f64,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Also check on each layout that no limit from 1 to 100 saves less than a lower one.
    #[arg(long)]
    sweep: bool,
}

type Row = HashMap<String, String>;

fn cell<'a>(row: &'a Row, name: &str) -> Result<&'a str> {
    row.get(name)
        .map(String::as_str)
        .with_context(|| format!("index.csv has no column {name}"))
}

fn amounts<'a>(cells: impl Iterator<Item = &'a str>) -> Result<Vec<u64>> {
    cells
        .map(|cell| Ok((cell.parse::<f64>()? * SCALE).round() as u64))
        .collect()
}

/// The columns are the id, the host, the resources, and perhaps `pinned`.
fn read_layout(path: &Path, capacity: &[u64]) -> Result<VectorPacker<u64>> {
    let (mut bins, mut items, mut pins) = (HashMap::new(), Vec::new(), Vec::new());
    for row in csv::Reader::from_path(path)?.into_records() {
        let (row, next) = (row?, bins.len() as u32);
        let bin = *bins
            .entry(row.get(1).context("a row has no host")?.to_owned())
            .or_insert(next);
        items.push((
            amounts(row.iter().skip(2).take(capacity.len()))?,
            VectorPlace::new(bin),
        ));
        pins.push(row.get(2 + capacity.len()) == Some("yes"));
    }
    let mut packer = VectorPacker::builder(capacity).build()?;
    let ids = packer.adopt(items)?;
    ids.into_iter()
        .zip(pins)
        .filter(|&(_, is_pinned)| is_pinned)
        .try_for_each(|(id, _)| packer.pin(id))?;
    Ok(packer)
}

/// Follows the steps on books of its own, and returns the hosts that they free.
fn follow(start: &VectorPacker<u64>, update: &Update<VectorPlace>) -> Result<u64> {
    let mut bins: HashMap<_, _> = start.items().map(|(id, place)| (id, place.bin())).collect();
    for step in update {
        ensure!(!start.is_pinned(step.item), "{step} moves a pinned item");
        bins.insert(step.item, step.to.bin());
        let sizes: Vec<_> = bins
            .iter()
            .filter(|&(_, &bin)| bin == step.to.bin())
            .filter_map(|(&id, _)| start.size(id))
            .collect();
        for (axis, whole) in start.capacity().into_iter().enumerate() {
            ensure!(
                sizes.iter().map(|size| size[axis]).sum::<u64>() <= whole,
                "{step} overloads its host"
            );
        }
    }
    let in_use: std::collections::HashSet<_> = bins.into_values().collect();
    Ok(update.cost_before() - in_use.len() as u64)
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let index = args.data.join("index.csv");
    let mut reader =
        csv::Reader::from_path(&index).with_context(|| format!("reading {}", index.display()))?;
    let rows: Vec<Row> = reader.deserialize().collect::<Result<_, _>>()?;
    let plan = |packer: &VectorPacker<u64>, limit: Option<usize>| {
        let limit = limit
            .into_iter()
            .fold(MoveLimit::unlimited(), MoveLimit::moves);
        packer.clone().compact_with(
            Compaction::within(limit)
                .effort(args.effort)
                .seed(args.seed),
        )
    };
    let (mut reached, mut proved, mut moves, mut known_moves, mut layouts) =
        (0, 0, 0, 0, Vec::new());
    println!("{HEADER}");
    for row in &rows {
        let (file, limit) = (cell(row, "file")?, cell(row, "max_moves")?);
        let packer = read_layout(
            &args.data.join(file),
            &amounts(cell(row, "capacity")?.split('x'))?,
        )
        .with_context(|| format!("reading {file}"))?;
        let most = (!limit.is_empty()).then(|| limit.parse()).transpose()?;
        let best: (u64, usize) = (
            cell(row, "best_freed")?.parse()?,
            cell(row, "best_moves")?.parse()?,
        );
        let started = Instant::now();
        let ours = plan(&packer, most)?;
        let (seconds, hosts) = (started.elapsed().as_secs_f64(), ours.update.cost_before());
        let (freed, steps, bound) = (
            follow(&packer, &ours.update)?,
            ours.update.steps().len(),
            hosts - ours.lower_bound,
        );
        ensure!(
            most.is_none_or(|most| steps <= most),
            "{file}: {steps} moves are too many"
        );
        ensure!(freed.max(best.0) <= bound, "{file}: a plan beats the bound");
        let (name, limit) = (
            file.trim_end_matches(".csv"),
            if limit.is_empty() { "none" } else { limit },
        );
        println!(
            "| {name} | {hosts} | {limit} | {} | {} | {freed} | {steps} | {bound} | {seconds:.1} |",
            best.0, best.1
        );
        reached += usize::from(freed >= best.0);
        proved += usize::from(freed == bound);
        if freed == best.0 {
            (moves, known_moves) = (moves + steps, known_moves + best.1);
        }
        if layouts.last().is_none_or(|(last, _)| *last != name) {
            layouts.push((name, packer));
        }
    }
    println!(
        "\nOf {} rows, {reached} reach the best known saving, and {proved} are proved to save the most.",
        rows.len()
    );
    println!(
        "Where the savings are equal, we take {moves} moves and the best known plans {known_moves}."
    );
    for (name, packer) in layouts.iter().filter(|_| args.sweep) {
        let costs = (1..=LARGEST_SWEPT).map(|limit| Ok(plan(packer, Some(limit))?.update.cost()));
        let costs: Vec<u64> = costs.collect::<Result<_>>()?;
        ensure!(
            costs.is_sorted_by(|a, b| a >= b),
            "{name}: a larger limit saves less: {costs:?}"
        );
        println!("{name}: no limit up to {LARGEST_SWEPT} saves less than a lower one.");
    }
    Ok(())
}
