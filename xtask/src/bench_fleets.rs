//! `bench fleets`: traces and layouts on mixed hosts, against their bounds and baselines.

use anyhow::{Context, Result, ensure};
use robust_all::{
    BinKind, Compaction, Fleet, FleetItem, FleetPacker, FleetPlace, Host, MoveLimit, VectorPacker,
};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

const FACTORS: [f64; 3] = [0.0, 0.25, 1.0];
/// A trace on hosts is also run with this many copies of every host and event.
const COPIES: usize = 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder that holds reference.csv, and a folder for each set that it lists.
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Multiplies the work of each compaction.
    #[arg(long, default_value_t = 1.0)]
    effort: f64,
}

/// Plain CSV with whole numbers.
struct Record(HashMap<String, String>);

/// An item's number, and what arrives, or nothing for a departure.
type Event<Item> = (usize, Option<Item>);

impl Record {
    fn text(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.text(name).parse().ok()
    }

    fn amounts(&self, resources: &[String]) -> Result<Vec<u64>> {
        resources
            .iter()
            .map(|name| {
                self.number(name)
                    .with_context(|| format!("expected a whole number for {name}"))
            })
            .collect()
    }

    fn item(&self, resources: &[String]) -> Result<FleetItem> {
        let mut item = FleetItem::new(self.amounts(resources)?).needs(self.text("needs"));
        item.group = Some((
            self.text("group").to_owned(),
            self.number("per_bin").unwrap_or(1),
        ))
        .filter(|(name, _)| !name.is_empty());
        item.move_cost = self.number("move_cost");
        Ok(item)
    }
}

fn read(path: &Path) -> Result<(Vec<String>, Vec<Record>)> {
    let mut reader = csv::ReaderBuilder::new()
        .flexible(true)
        .from_path(path)
        .with_context(|| format!("reading {}", path.display()))?;
    let names: Vec<String> = reader.headers()?.iter().map(String::from).collect();
    let record = |row: csv::Result<csv::StringRecord>| {
        Ok(Record(
            names
                .iter()
                .cloned()
                .zip(row?.iter().map(String::from))
                .collect(),
        ))
    };
    let records = reader.records().map(record).collect::<Result<_>>()?;
    Ok((names, records))
}

struct Bins {
    rows: Vec<Record>,
    resources: Vec<String>,
}

impl Bins {
    fn read(folder: &Path) -> Result<Self> {
        let (mut resources, rows) = read(&folder.join("bins.csv"))?;
        resources
            .retain(|name| !["bin", "type", "count", "cost", "labels"].contains(&name.as_str()));
        Ok(Bins { rows, resources })
    }

    fn hosts(&self) -> impl Iterator<Item = &Record> {
        self.rows.iter().filter(|row| !row.text("bin").is_empty())
    }

    fn fleet(&self, copies: usize) -> Result<Fleet> {
        let mut fleet = Fleet::new();
        for row in &self.rows {
            let (capacity, price, labels) = (
                row.amounts(&self.resources)?,
                row.number("cost").unwrap_or(1),
                row.text("labels"),
            );
            fleet = match row.text("bin") {
                "" => fleet.kind(
                    row.number("count").into_iter().fold(
                        BinKind::new(row.text("type"), capacity)
                            .price(price)
                            .labels(labels),
                        BinKind::count,
                    ),
                ),
                name => (0..copies)
                    .map(|copy| {
                        Host::new(format!("{name}{}", "'".repeat(copy)), &capacity)
                            .price(price)
                            .labels(labels)
                    })
                    .fold(fleet, Fleet::host),
            };
        }
        Ok(fleet)
    }
}

/// Plays the events. Returns the nanoseconds of one, and the mean cost and lower bound.
macro_rules! play {
    ($packer:expr, $events:expr) => {{
        let (mut packer, events) = ($packer, $events);
        let (count, mut ids, mut sums, started) = (
            events.len() as f64,
            vec![None; events.len()],
            [0.0; 2],
            Instant::now(),
        );
        for (number, item) in events {
            match item {
                Some(item) => ids[number] = Some(packer.insert(item)?.0),
                None => {
                    drop(packer.remove(ids[number].context("an item departs that is not live")?)?)
                }
            }
            let stats = packer.stats();
            sums = [
                sums[0] + stats.cost as f64,
                sums[1] + stats.lower_bound as f64,
            ];
        }
        let time = started.elapsed().as_nanos() as f64 / count;
        packer.validate()?;
        (time, sums.map(|sum| sum / count))
    }};
}

fn trace(folder: &Path, reference: &Record) -> Result<String> {
    let (bins, mut numbers) = (Bins::read(folder)?, HashMap::new());
    let event = |row: &Record| {
        let next = numbers.len();
        Ok((
            *numbers.entry(row.text("id").to_owned()).or_insert(next),
            (row.text("op") == "insert")
                .then(|| row.item(&bins.resources))
                .transpose()?,
        ))
    };
    let events: Vec<Event<FleetItem>> = read(&folder.join("trace.csv"))?
        .1
        .iter()
        .map(event)
        .collect::<Result<_>>()?;
    let figure = |name| {
        reference
            .number::<f64>(name)
            .with_context(|| format!("reference.csv has no {name}"))
    };
    let (bound, mut line) = (
        figure("lower_bound")?,
        format!("| {} |", reference.text("set")),
    );
    line += &format!(" {:.3} |", figure("baseline_cost")? / bound);
    let mut last = (0.0, [0.0; 2]);
    for factor in FACTORS {
        last = play!(
            FleetPacker::builder(bins.fleet(1)?)
                .migration(factor)
                .build()?,
            events.clone()
        );
        line += &format!(" {:.3} |", last.1[0] / bound);
    }
    let capacity = FleetPacker::builder(bins.fleet(1)?).build()?.capacity();
    let sizes: Vec<Event<_>> = events
        .iter()
        .map(|(number, item)| (*number, item.as_ref().map(|item| item.size.clone())))
        .collect();
    let (plain, _) = play!(VectorPacker::builder(capacity).build()?, sizes);
    line += &format!(
        " {:.3} | {:.0} | {:.1} |",
        last.1[1] / figure("row_bound")?,
        last.0,
        last.0 / plain
    );
    let copied = events.iter().flat_map(|(number, item)| {
        (0..COPIES).map(move |copy| (number * COPIES + copy, item.clone()))
    });
    Ok(match bins.hosts().next() {
        Some(_) => {
            line + &format!(
                " {:.1} |",
                play!(
                    FleetPacker::builder(bins.fleet(COPIES)?).build()?,
                    copied.collect::<Vec<_>>()
                )
                .0 / last.0
            )
        }
        None => line + " |",
    })
}

fn layout(folder: &Path, reference: &Record, effort: f64) -> Result<String> {
    let bins = Bins::read(folder)?;
    let numbers: HashMap<&str, u32> = bins.hosts().map(|host| host.text("bin")).zip(0..).collect();
    let item = |row: &Record| {
        Ok((
            row.item(&bins.resources)?,
            FleetPlace::host(
                *numbers
                    .get(row.text("bin"))
                    .context("an item's bin is no host")?,
            ),
        ))
    };
    let mut packer = FleetPacker::builder(bins.fleet(1)?).build()?;
    packer.adopt(
        read(&folder.join("layout.csv"))?
            .1
            .iter()
            .map(item)
            .collect::<Result<Vec<_>>>()?,
    )?;
    let (most, broken, started) = (
        reference.number("max_moves"),
        packer.violations().len(),
        Instant::now(),
    );
    let plan = packer.compact_with(
        Compaction::within(
            most.into_iter()
                .fold(MoveLimit::unlimited(), MoveLimit::moves),
        )
        .effort(effort),
    )?;
    let (seconds, update, cell) = (started.elapsed().as_secs_f64(), &plan.update, |name| {
        reference.text(name)
    });
    packer.validate()?;
    ensure!(
        most.is_none_or(|most| update.moves() <= most),
        "{} moves are too many",
        update.moves()
    );
    Ok(format!(
        "| {} | {}, {broken} | {} | {}, {}, {} | {}, {}, {} | {} | {seconds:.0} |",
        cell("set"),
        update.cost_before(),
        most.map_or("none".to_owned(), |most| most.to_string()),
        cell("baseline_cost"),
        cell("baseline_violations"),
        cell("baseline_moves"),
        update.cost(),
        packer.violations().len(),
        update.moves(),
        plan.lower_bound,
    ))
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (_, references) = read(&args.data.join("reference.csv"))?;
    let folder = |reference: &Record| args.data.join(reference.text("set"));
    let (traces, layouts): (Vec<_>, Vec<_>) = references
        .iter()
        .partition(|reference| folder(reference).join("trace.csv").exists());
    println!(
        "| trace | best fit | m = 0 | m = 0.25 | m = 1 | our bound over the program's | ns an event | over one capacity | with {COPIES} times the hosts |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
    traces.into_iter().try_for_each(|reference| {
        trace(&folder(reference), reference).map(|line| println!("{line}"))
    })?;
    println!(
        "\n| layout | cost, violations | limit on moves | baseline: cost, violations, moves | ours | our bound | seconds |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    layouts.into_iter().try_for_each(|reference| {
        layout(&folder(reference), reference, args.effort).map(|line| println!("{line}"))
    })
}
