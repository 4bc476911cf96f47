//! The options that several commands share.

use crate::space::Problem;
use crate::units::MAX_PLACES;
use anyhow::ensure;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use robust_all::Rotation;
use robust_formats::number::{Mark, approximately};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Problem")]
pub(crate) struct ShapeOptions {
    /// What is packed
    #[arg(long, ignore_case = true)]
    pub problem: Option<Problem>,
    /// The bin's sides or resources, or the strip's base: 512x512 in column order, or cpu=32,memory=128Gi
    #[arg(long, value_name = "AxB")]
    pub capacity: Option<String>,
    /// A table of hosts and kinds of bins, with their capacities and prices, in place of --capacity
    #[arg(long, value_name = "BINS.csv", conflicts_with_all = ["capacity", "max_bins"])]
    pub bins: Option<PathBuf>,
    /// Let boxes take any quarter turn, unless their rotation column says otherwise
    #[arg(long)]
    pub rotate: bool,
    /// This side up: let boxes turn, but keep their last side last
    #[arg(long, conflicts_with = "rotate")]
    pub upright: bool,
    /// Use the hypercube algorithms, and refuse other shapes
    #[arg(long)]
    pub cubes: bool,
}

impl ShapeOptions {
    pub(crate) fn rotation(&self) -> Rotation {
        match (self.rotate, self.upright) {
            (true, _) => Rotation::Any,
            (_, true) => Rotation::Upright,
            _ => Rotation::Fixed,
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Problem")]
pub(crate) struct RuleOptions {
    /// The least gap between two boxes
    #[arg(long, value_name = "LENGTH")]
    pub padding: Option<String>,
    /// Put boxes at multiples of this length
    #[arg(long, value_name = "LENGTH")]
    pub alignment: Option<String>,
    /// Use only this many bins, during moves too; pack lists what it leaves out
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_bins: Option<u32>,
    /// Keep the strip within this height, likewise
    #[arg(long, value_name = "LENGTH")]
    pub max_height: Option<String>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Migration")]
pub(crate) struct PolicyOptions {
    /// Move at most M times the volume that arrives and departs (replay's default is 1)
    #[arg(long, value_name = "M", value_parser = approximately, allow_negative_numbers = true)]
    pub migration: Option<f64>,
    /// Use the paper's phased policy, which moves at most 1 + 1/E times that volume
    #[arg(long, value_name = "E", value_parser = epsilon, allow_negative_numbers = true, conflicts_with = "migration")]
    pub epsilon: Option<f64>,
    /// Make at most N moves in one update
    #[arg(long, value_name = "N")]
    pub max_moves: Option<usize>,
    /// Move nothing until the trace says maintain, compact or drain
    #[arg(long)]
    pub deferred: bool,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Starting point")]
pub(crate) struct StartOptions {
    /// Start from the packing in this layout file
    #[arg(long, value_name = "LAYOUT.csv")]
    pub layout: Option<PathBuf>,
    /// Resume a run that --save wrote, with its problem and settings
    #[arg(long, value_name = "STATE", conflicts_with = "layout")]
    pub load: Option<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct ReadOptions {
    /// The size columns, by name or number, in the order of --capacity
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// The file starts with a header, although its names look like data
    #[arg(long)]
    pub header: bool,
    /// The file has no header: its first line is a row
    #[arg(long, conflicts_with = "header")]
    pub no_header: bool,
    /// The unit of numbers that have none: mm for all, or memory=Mi for a column
    #[arg(long, value_name = "UNIT", value_delimiter = ',')]
    pub units: Vec<String>,
    /// The order of a date's numbers, where a date such as 03/04/2025 could mean either
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    pub date_order: Option<DateOrder>,
    /// The decimal mark, where a number such as 1,234 could mean either
    #[arg(long, value_name = "MARK", value_parser = marks())]
    pub decimal_mark: Option<Mark>,
    /// The decimal places of sizes (default: as many as the file has)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=i64::from(MAX_PLACES)))]
    pub decimals: Option<u8>,
    /// Round sizes with more decimal places up, where they would be refused
    #[arg(long)]
    pub round_up: bool,
    /// The encoding of a file without a byte-order mark, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The separator between cells: one character, "tab", or "spaces" for aligned columns
    #[arg(long, value_name = "CHAR", value_parser = delimiter, hide_short_help = true)]
    pub delimiter: Option<char>,
    /// The column of ids
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub id_column: Option<String>,
    /// A trace's column of operations
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub op_column: Option<String>,
    /// A trace's column of start times
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub start_column: Option<String>,
    /// A trace's column of end times
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub end_column: Option<String>,
    /// An item list's column of counts
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub count_column: Option<String>,
    /// A layout's column of bins
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub bin_column: Option<String>,
    /// A layout's columns of offsets
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        hide_short_help = true
    )]
    pub at_columns: Vec<String>,
    /// The column of groups, whose items are kept apart
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub group_column: Option<String>,
    /// The column of how many of its group an item's bin may hold
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub per_bin_column: Option<String>,
    /// The column of what an item needs of its bin
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub needs_column: Option<String>,
    /// The column of what moving an item costs
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub move_cost_column: Option<String>,
    /// A layout's column that marks the agents of a host
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub resident_column: Option<String>,
    /// A layout's column of the kind of each bin that is no host
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    pub type_column: Option<String>,
}

impl ReadOptions {
    /// Whether an option names a column of rules.
    pub(crate) fn has_rules(&self) -> bool {
        [
            &self.group_column,
            &self.per_bin_column,
            &self.needs_column,
            &self.move_cost_column,
            &self.resident_column,
        ]
        .iter()
        .any(|name| name.is_some())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    /// 25/03/2025
    #[value(alias = "day-first")]
    Dmy,
    /// 03/25/2025
    #[value(alias = "month-first")]
    Mdy,
    /// 25/03/31, with two digits for the year
    Ymd,
}

/// The options that say what is packed, and how its files are read.
#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Setting {
    #[command(flatten)]
    pub shape: ShapeOptions,
    #[command(flatten)]
    pub rules: RuleOptions,
    #[command(flatten)]
    pub read: ReadOptions,
}

/// Refuses a command line on which two files are standard input.
pub(crate) fn one_standard_input<'a>(
    paths: impl IntoIterator<Item = &'a Path>,
) -> anyhow::Result<()> {
    let count = paths
        .into_iter()
        .filter(|path| *path == Path::new("-"))
        .count();
    ensure!(count <= 1, "only one file can be standard input (-)");
    Ok(())
}

/// Applies an option to a builder, if it is given.
pub(crate) fn set<B, V>(builder: B, value: Option<V>, setter: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => setter(builder, value),
        None => builder,
    }
}

fn marks() -> impl TypedValueParser<Value = Mark> {
    let values = [
        PossibleValue::new("point").help("1,234.5"),
        PossibleValue::new("comma").help("1.234,5"),
    ];
    PossibleValuesParser::new(values).map(|name| {
        if name == "point" {
            Mark::Point
        } else {
            Mark::Comma
        }
    })
}

pub(crate) fn epsilon(text: &str) -> Result<f64, &'static str> {
    approximately(text)
        .ok()
        .filter(|&epsilon| epsilon > 0.0 && epsilon <= 0.5)
        .ok_or("expected a number above 0 and at most 0.5")
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let alias = match label.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => label,
    };
    Encoding::for_label_no_replacement(alias.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16le, windows-1252 or shift_jis")
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" | "spaces" => Ok(' '),
        _ => text
            .parse()
            .ok()
            .filter(|c| !matches!(c, '"' | '\n' | '\r'))
            .ok_or("expected one character, tab or spaces"),
    }
}

/// How long `pack` and `compact` search.
#[derive(clap::Args)]
pub(crate) struct SearchOptions {
    /// Stop after this long with the best result so far; without --effort, use all of it
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Multiply the work allowed; the same effort and seed give the same result [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = approximately, allow_negative_numbers = true)]
    pub effort: Option<f64>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t)]
    pub seed: u64,
}

impl SearchOptions {
    /// What is left of the time limit, if there is one.
    pub(crate) fn time_left(&self, started: Instant) -> Option<Duration> {
        self.time_limit
            .map(|limit| limit.saturating_sub(started.elapsed()))
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const LONGEST: f64 = 1e9;
    let seconds = approximately(text)
        .ok()
        .filter(|&seconds| seconds <= LONGEST);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected a number of seconds, from 0 to 10^9")
}
