//! `robust-pack pack`.

use crate::draw::{Canvas, Detail, Mark, Scene};
use crate::input::Input;
use crate::input::benchmark::Format;
use crate::input::items::ItemList;
use crate::model::Layout;
use crate::options::{SearchOptions, Setting, StartOptions, epsilon, set};
use crate::output::Outputs;
use crate::output::packed::Packed;
use crate::output::solved::Solved;
use crate::output::tables::PlaceColumns;
use crate::terminal::{Extent, note, with_progress};
use crate::text::counted;
use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use robust_all::offline::{self, Algorithm, Options};

use std::path::PathBuf;
use std::time::Instant;

/// Pack a list of items once, as tightly as the effort allows
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Pack {
    /// The items, or - for standard input: CSV, .vbp, BPPLIB or .2bp
    file: PathBuf,
    /// What to run
    #[arg(long, value_name = "NAME", value_parser = algorithms(), ignore_case = true, default_value_t)]
    algorithm: Algorithm,
    #[command(flatten)]
    search: SearchOptions,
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
    /// Write the items for which --max-bins, --max-height or --bins left no room, as an item list
    #[arg(long, value_name = "OUT.csv")]
    left_out: Option<PathBuf>,
    /// The file's format (default: by its name and its first lines)
    #[arg(long, ignore_case = true, help_heading = "Reading files")]
    format: Option<Format>,
    /// Which instance of a .2bp file that holds several, from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Reading files")]
    instance: Option<u64>,
    #[command(flatten)]
    setting: Setting,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack pack cartons.csv --problem bin --capacity 120x80x150 --upright --svg pallets.svg
  robust-pack pack parts.csv --problem strip --capacity 1250 --rotate --time-limit 5 --layout-out cuts.csv
  robust-pack pack sprites.csv --problem bin --capacity 512x512 --padding 1 --max-bins 1 --left-out rest.csv
  robust-pack pack pods.csv --bins nodes.csv --layout-out placed.csv
  robust-pack pack instance.vbp --json";

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let values = Algorithm::ALL.iter().map(|algorithm| {
        PossibleValue::new(algorithm.name()).help(format!("For {}", algorithm.scope()))
    });
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Algorithm>())
}

impl Pack {
    pub(crate) fn run(self) -> Result<()> {
        let started = Instant::now();
        let mut outputs =
            Outputs::beside(Some(&self.file), &StartOptions::default(), &self.setting)?;
        let svg = outputs.plan("--svg", self.svg.as_deref())?;
        let layout = outputs.plan("--layout-out", self.layout_out.as_deref())?;
        let left_out = outputs.plan("--left-out", self.left_out.as_deref())?;
        let input = Input::open(&self.file, self.setting.read.encoding, false)?;
        let list = self
            .setting
            .read_items(&input, self.format, self.instance)?;

        let time_left = self.search.time_left(started);
        let options = Options::new()
            .algorithm(self.algorithm)
            .seed(self.search.seed);
        let options = set(options, self.search.effort, Options::effort);
        let options = set(options, self.epsilon, Options::epsilon);
        let options = set(options, time_left, Options::time_limit);
        let options = set(
            options,
            list.space.max_bins.filter(|_| list.space.fleet.is_none()),
            Options::max_bins,
        );
        let options = set(options, list.space.max_height, Options::max_height);
        let solution = with_progress(
            "Packing",
            time_left.map_or(Extent::Unknown, Extent::Time),
            |_| solve(&list, &options),
        )?;

        let packed = Packed {
            bin_names: Layout::empty(&list.space).bin_names,
            list,
            solution,
            algorithm: self.algorithm,
        };
        let columns = PlaceColumns {
            space: &packed.list.space,
            size_names: &packed.list.size_names,
            bin_names: &packed.bin_names,
        };
        outputs.write(layout, |out| columns.write_layout(out, packed.items()))?;
        outputs.write(svg, |out| {
            out.write_all(picture(&packed, input.name()).as_bytes())
        })?;
        outputs.write(left_out, |out| columns.write_list(out, &packed.left_out()))?;
        if self.json {
            if let count @ 1.. = packed.solution.counts().1 {
                note(format_args!(
                    "the limit left no room for {}; see left_out",
                    counted(count, "item")
                ));
            }
            outputs.commit_json(&packed.fields())
        } else {
            outputs.commit(&packed.summary(input.name()).to_string())
        }
    }
}

fn solve(list: &ItemList, options: &Options) -> Result<Solved> {
    let Some(fleet) = &list.space.fleet else {
        return Ok(Solved::Plain(offline::pack(&list.instance()?, options)?));
    };
    let items = list
        .items()
        .map(|(entry, _)| fleet.item(&entry.size, &entry.rules));
    Ok(Solved::Fleet(offline::pack_fleet(
        &fleet.for_packer(),
        items,
        options,
    )?))
}

fn picture(packed: &Packed, file: &str) -> String {
    let heading = packed.summary(file).heading;
    let mut canvas = Canvas::new();
    canvas.heading(&packed.result());
    canvas.caption(&heading);
    let scene = Scene {
        space: &packed.list.space,
        size_names: &packed.list.size_names,
        bin_names: &packed.bin_names,
        items: packed.items().map(|item| (item, Mark::Still)).collect(),
        legend: Vec::new(),
        broken: Vec::new(),
    };
    scene.draw(&mut canvas, Detail::FILE);
    canvas.document(&heading)
}
