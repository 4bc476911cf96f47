//! `robust-pack pack`.

use crate::draw::{Canvas, Detail, Mark, Scene};
use crate::input::benchmark::{Benchmark, Format};
use crate::input::items::{Entry, ItemList};
use crate::input::trace::quantity;
use crate::input::{Input, Kind, Request, Table};
use crate::model::{BinNames, Item, Place};
use crate::options::{ReadOptions, RuleOptions, ShapeOptions, StartOptions, epsilon};
use crate::output::Outputs;
use crate::output::json::{Lazy, Shown};
use crate::output::summary::{
    ShownBound, Summary, capacity, rounded_up, spell_bound, standing, worst_case,
};
use crate::output::tables::PlaceColumns;
use crate::session::set;
use crate::space::{Draft, Problem, Space};
use crate::terminal::{Extent, with_progress};
use crate::text::counted;
use crate::units::Amount;
use anyhow::{Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use robust_all::offline::{self, Algorithm, Attainment, Options, Solution};
use serde::{Serialize, Serializer};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Pack a list of items once, as tightly as the effort allows
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Pack {
    /// The items, or - for standard input: CSV, .vbp, BPPLIB or .2bp
    file: PathBuf,
    /// What to run
    #[arg(long, value_name = "NAME", value_parser = algorithms(), ignore_case = true, default_value_t)]
    algorithm: Algorithm,
    /// Stop after this long with the best packing so far; without --effort, use all of it
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Multiply the work allowed; the same effort and seed give the same packing [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = quantity, allow_negative_numbers = true)]
    effort: Option<f64>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// The accuracy of the approximation schemes
    #[arg(long, value_name = "E", value_parser = epsilon, allow_negative_numbers = true)]
    epsilon: Option<f64>,
    /// Print the cost, the lower bound and every place as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the packing
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the packing as a layout
    #[arg(long, value_name = "OUT.csv")]
    layout_out: Option<PathBuf>,
    /// The file's format (default: by its name and its first lines)
    #[arg(long, ignore_case = true, help_heading = "Reading files")]
    format: Option<Format>,
    /// Which instance of a .2bp file that holds several, from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Reading files")]
    instance: Option<u64>,
    #[command(flatten)]
    shape: ShapeOptions,
    #[command(flatten)]
    read: ReadOptions,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack pack cartons.csv --problem bin --capacity 120x80x150 --upright --svg pallets.svg
  robust-pack pack parts.csv --problem strip --capacity 1250 --rotate --time-limit 5 --layout-out cuts.csv
  robust-pack pack instance.vbp --json";

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let values = Algorithm::ALL.iter().map(|algorithm| {
        PossibleValue::new(algorithm.name()).help(format!("For {}", algorithm.scope()))
    });
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Algorithm>())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const LONGEST: f64 = 1e9;
    let seconds = quantity(text).ok().filter(|&seconds| seconds <= LONGEST);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected a number of seconds, from 0 to 10^9")
}

/// An item list with its solution.
struct Packed {
    list: ItemList,
    solution: Solution,
    algorithm: Algorithm,
}

/// The fields of `pack --json`.
#[derive(Serialize)]
struct Fields<P> {
    problem: Problem,
    capacity: Vec<Amount>,
    algorithm: &'static str,
    items: usize,
    cost: Amount,
    lower_bound: Amount,
    optimal: bool,
    certified_ratio: f64,
    guarantee: Option<ShownBound>,
    scheme: Option<Scheme>,
    placements: P,
}

/// The bound that an approximation scheme aims for, and whether this run attained it.
#[derive(Serialize)]
struct Scheme {
    aim: ShownBound,
    attainment: String,
}

struct Placement<'a> {
    space: &'a Space,
    entry: &'a Entry,
    copy: u64,
    place: Place,
}

impl Pack {
    pub(crate) fn run(self) -> Result<()> {
        let started = Instant::now();
        let mut outputs = Outputs::beside(Some(&self.file), &StartOptions::default())?;
        let svg = outputs.plan("--svg", self.svg.as_deref())?;
        let layout = outputs.plan("--layout-out", self.layout_out.as_deref())?;
        let input = Input::open(&self.file, self.read.encoding, false)?;
        let list = self.read_items(&input)?;
        let instance = list.instance()?;

        let time_left = self
            .time_limit
            .map(|limit| limit.saturating_sub(started.elapsed()));
        let options = Options::new().algorithm(self.algorithm).seed(self.seed);
        let options = set(
            set(
                set(options, self.effort, Options::effort),
                self.epsilon,
                Options::epsilon,
            ),
            time_left,
            Options::time_limit,
        );
        let solution = with_progress(
            "Packing",
            time_left.map_or(Extent::Unknown, Extent::Time),
            |_| offline::pack(&instance, &options),
        )?;

        let packed = Packed {
            list,
            solution,
            algorithm: self.algorithm,
        };
        let columns = PlaceColumns {
            space: &packed.list.space,
            size_names: &packed.list.size_names,
            bin_names: &BinNames::default(),
        };
        outputs.write(layout, |out| columns.write_layout(out, packed.items()))?;
        outputs.write(svg, |out| {
            out.write_all(packed.picture(input.name()).as_bytes())
        })?;
        if self.json {
            outputs.commit_json(&packed.fields())
        } else {
            outputs.commit(&packed.summary(input.name()).to_string())
        }
    }

    fn read_items(&self, input: &Input) -> Result<ItemList> {
        let format = self
            .format
            .map_or_else(|| Format::detect(input, self.shape.capacity.as_deref()), Ok)?;
        if format != Format::Csv {
            return Benchmark::read(input, format, self.instance)?
                .into_items(&self.shape, &self.read);
        }
        ensure!(
            self.instance.is_none(),
            "--instance is for .2bp files, but {} is read as CSV",
            input.name()
        );
        let rules = RuleOptions::default();
        let draft = Draft::new(&self.shape, &rules, &self.read, None).map_err(|why| {
            why.context(format!(
                "{} is read as CSV (--format names another format)",
                input.name()
            ))
        })?;
        let (problem, dimension) = (draft.problem, draft.dimension);
        let request = Request {
            kind: Kind::Items,
            problem,
            dimension,
            options: &self.read,
            known_sizes: &[],
            keep_going: false,
        };
        let table = Table::open(input, &request)?;
        let mut list = ItemList::new(draft.finish(table.precision.clone())?, table.size_names())?;
        list.read(table)?;
        Ok(list)
    }
}

impl Packed {
    fn placements(&self) -> impl Iterator<Item = Placement<'_>> {
        let space = &self.list.space;
        self.list
            .items()
            .zip(self.solution.placements())
            .map(move |((entry, copy), placed)| {
                let size = if space.problem == Problem::Vector {
                    &entry.size
                } else {
                    placed.size
                };
                Placement {
                    space,
                    entry,
                    copy,
                    place: Place::new(placed.bin, placed.at, size),
                }
            })
    }

    /// Copies get ids of their own, as a layout needs.
    fn items(&self) -> impl Iterator<Item = Item> {
        self.placements().map(
            |Placement {
                 entry, copy, place, ..
             }| {
                let id = if entry.count > 1 {
                    format!("{}#{copy}", entry.id)
                } else {
                    entry.id.clone()
                };
                Item {
                    id,
                    place,
                    rotation: entry.rotation,
                    pinned: false,
                }
            },
        )
    }

    fn fields(&self) -> impl Serialize {
        let (space, solution) = (&self.list.space, &self.solution);
        Fields {
            problem: space.problem,
            capacity: space.capacity_amounts(),
            algorithm: self.algorithm.name(),
            items: solution.placements().len(),
            cost: space.cost(solution.cost()),
            lower_bound: space.cost(solution.lower_bound()),
            optimal: solution.cost() == solution.lower_bound(),
            guarantee: solution
                .guarantee()
                .map(|bound| ShownBound::new(space, bound)),
            certified_ratio: solution.certified_ratio(),
            scheme: solution.attainment().map(|(attainment, aim)| Scheme {
                aim: ShownBound::new(space, aim),
                attainment: attainment.to_string(),
            }),
            placements: Lazy(|| self.placements()),
        }
    }

    fn summary(&self, file: &str) -> Summary {
        let (space, solution) = (&self.list.space, &self.solution);
        let heading = format!(
            "{file}: {} into {}, with --algorithm {}",
            counted(solution.placements().len(), "item"),
            space.describe(),
            self.algorithm
        );
        let mut rows = vec![
            capacity(space, &self.list.size_names),
            (
                "Result",
                standing(space, solution.cost(), solution.lower_bound()),
            ),
        ];
        if solution.cost() > solution.lower_bound() {
            let ratio = rounded_up(solution.certified_ratio());
            rows.push((
                "Certified",
                format!("This packing costs at most {ratio} × the optimum."),
            ));
        }
        rows.extend(
            solution
                .guarantee()
                .map(|bound| ("Guarantee", worst_case(space, bound))),
        );
        if let Some((attainment, aim)) = solution.attainment() {
            let verdict = match attainment {
                Attainment::Finished => "It ran to its end, so that holds",
                Attainment::Certified => "The lower bound proves that for this packing",
                _ => "That is not proved for this packing",
            };
            rows.push((
                "Scheme",
                format!(
                    "It aims for at most {}. {verdict}.",
                    spell_bound(space, aim)
                ),
            ));
        }
        Summary { heading, rows }
    }

    fn picture(&self, file: &str) -> String {
        let (
            ItemList {
                space, size_names, ..
            },
            summary,
        ) = (&self.list, self.summary(file));
        let mut canvas = Canvas::new();
        canvas.heading(&standing(
            space,
            self.solution.cost(),
            self.solution.lower_bound(),
        ));
        canvas.caption(&summary.heading);
        let items = self.items().map(|item| (item, Mark::Still)).collect();
        Scene {
            space,
            size_names,
            bin_names: &BinNames::default(),
            items,
            legend: Vec::new(),
        }
        .draw(&mut canvas, Detail::FILE);
        canvas.document(&summary.heading)
    }
}

impl Serialize for Placement<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Named<'a> {
            id: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            copy: Option<u64>,
            #[serde(flatten)]
            place: Shown<'a>,
        }
        let copy = (self.entry.count > 1).then_some(self.copy);
        Named {
            id: &self.entry.id,
            copy,
            place: Shown(self.space, &self.place),
        }
        .serialize(serializer)
    }
}
