//! `robust-pack compact`.

use crate::draw::{Canvas, Detail, Mark, Scene};
use crate::model::{Allowance, Event, Op};
use crate::opening::Origin;
use crate::options::{PolicyOptions, SearchOptions, Setting, StartOptions, set};
use crate::output::summary::{Summary, standing_of, volume};
use crate::output::switches::Switches;
use crate::output::tables::PlaceColumns;
use crate::output::{Outputs, Source, json};
use crate::saved;
use crate::session::{Session, Update};
use crate::terminal::{Extent, with_progress};
use crate::text::{counted, excerpt};
use crate::units::Amount;
use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use robust_all::{Compaction, Progress};
use robust_formats::number::approximately;
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Plan the moves that make an existing layout smaller, within a limit
///
/// The plan is a preview: no file changes unless --layout-out or --save names it.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compact {
    /// The layout, or - for standard input: id, bin, the offsets and the sizes
    #[arg(value_name = "LAYOUT.csv", required_unless_present = "load")]
    file: Option<PathBuf>,
    /// Compact a run that --save wrote, in place of a layout
    #[arg(long, value_name = "STATE", conflicts_with = "file")]
    load: Option<PathBuf>,
    /// Make at most N moves
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    /// Move at most this volume, counted in bins (for a strip in height, and for a fleet in prices or move costs)
    #[arg(long, value_name = "V", value_parser = approximately, allow_negative_numbers = true)]
    max_volume: Option<f64>,
    /// Empty this bin first, whatever the limits; what that moves is taken off them
    #[arg(long, value_name = "BIN")]
    drain: Vec<String>,
    #[command(flatten)]
    search: SearchOptions,
    /// Write the plan to a file: JSON if its name ends in .json, otherwise CSV
    #[arg(long, value_name = "OUT")]
    plan: Option<PathBuf>,
    /// Print the plan and what it saves as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the packing before and after
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the layout that the plan leads to
    #[arg(long, value_name = "OUT.csv")]
    layout_out: Option<PathBuf>,
    /// Save the run with the plan applied
    #[arg(long, value_name = "STATE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    setting: Setting,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack compact hosts.csv --problem vector --capacity 32x128 --max-moves 10
  robust-pack compact hosts.csv --problem vector --capacity 32x128 --drain node-03 --max-moves 0 --json
  robust-pack compact pods.csv --bins nodes.csv --plan plan.json --svg plan.svg
  robust-pack compact atlas.csv --problem bin --capacity 256x256 --max-volume 0.5 --plan plan.csv --svg plan.svg";

/// A run before and after the moves between them.
struct Plan {
    before: Session,
    after: Session,
    update: Update,
    /// No plan within the limits costs less.
    least_cost: u64,
}

/// The fields of a JSON plan. It is also a line of a log, so that `check` can follow it.
#[derive(Serialize)]
struct Fields<'a, S> {
    cost_before: Amount,
    cost: Amount,
    saved: Amount,
    lower_bound: Amount,
    lower_bound_within_limits: Amount,
    peak_cost: Amount,
    moves: usize,
    moved_volume: f64,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    bin_names: &'a [String],
    columns: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<Option<&'static str>>,
    #[serde(flatten)]
    switches: Option<Switches>,
    steps: S,
}

impl Compact {
    pub(crate) fn run(self) -> Result<()> {
        let started = Instant::now();
        let start = StartOptions {
            layout: self.file.clone(),
            load: self.load.clone(),
        };
        let mut outputs = Outputs::beside(None, &start, &self.setting)?;
        let save = outputs.plan_update("--save", self.save.as_deref(), Source::State)?;
        let layout =
            outputs.plan_update("--layout-out", self.layout_out.as_deref(), Source::Layout)?;
        let svg = outputs.plan("--svg", self.svg.as_deref())?;
        let table = outputs.plan(
            "--plan",
            self.plan
                .as_deref()
                .or((!self.json).then_some(Path::new("-"))),
        )?;

        let origin = self.setting.open_start(&start)?;
        let extent = self
            .search
            .time_left(started)
            .map_or(Extent::Percent, Extent::Time);
        let plan = with_progress("Planning", extent, |bar| {
            self.make_plan(&origin, started, bar)
        })?;

        let (after, columns) = (&plan.after, PlaceColumns::of(&plan.after));
        let as_json = table
            .as_ref()
            .is_some_and(|table| table.has_extension("json"));
        outputs.write(table, |out| {
            if as_json {
                json::line(out, &plan.fields())
            } else {
                columns.write_plan(out, after, &plan.update)
            }
        })?;
        outputs.write(layout, |out| {
            columns.write_layout(out, after.items().map(|(item, _)| item))
        })?;
        outputs.write(save, |out| saved::save(after, out))?;
        outputs.write(svg, |out| out.write_all(plan.picture().as_bytes()))?;
        if self.json {
            outputs.commit_json(&plan.fields())
        } else {
            outputs.commit(&plan.summary().to_string())
        }
    }

    fn make_plan(&self, origin: &Origin, started: Instant, bar: &ProgressBar) -> Result<Plan> {
        let before = origin.session(&PolicyOptions::default())?;
        let update = Update {
            peak_cost: before.stats().cost,
            ..Update::default()
        };
        let mut plan = Plan {
            after: before.clone(),
            before,
            update,
            least_cost: 0,
        };
        for bin in &self.drain {
            let drain = Event {
                line: 0,
                id: bin.clone(),
                op: Op::Drain,
            };
            let (update, _) = plan
                .after
                .apply(&drain)
                .map_err(|why| anyhow!("--drain {}: {}", excerpt(bin), why.reason))?;
            plan.add(update);
        }
        let spent = plan.update.moved_volume * origin.space().cost_unit();
        let allowance = Allowance {
            moves: self
                .max_moves
                .map(|most| most.saturating_sub(plan.update.steps.len())),
            volume: self.max_volume.map(|most| (most - spent).max(0.0)),
        };
        let (space, is_timed) = (origin.space(), self.search.time_left(started).is_some());
        let clock = || self.search.time_left(started).unwrap_or_default();
        let show = |progress: Progress| {
            bar.set_message(format!(
                "Planning, down to {}",
                space.spell_cost(space.cost(progress.cost))
            ));
            if !is_timed {
                bar.set_position((100.0 * progress.spent) as u64);
            }
        };
        let compacted = plan.after.compact(allowance, |options| {
            let options = set(
                options.seed(self.search.seed).watch(&show),
                self.search.effort,
                Compaction::effort,
            );
            if is_timed {
                options.time_left(&clock)
            } else {
                options
            }
        });
        let (update, least_cost) = compacted.map_err(|why| anyhow!(why.reason))?;
        plan.add(update);
        Ok(Plan { least_cost, ..plan })
    }
}

impl Plan {
    fn add(&mut self, update: Update) {
        self.update.steps.extend(update.steps);
        self.update.peak_cost = self.update.peak_cost.max(update.peak_cost);
        self.update.moved_volume += update.moved_volume;
    }

    fn switches(&self) -> Option<Switches> {
        Switches::of(&self.before, &self.after, &self.update)
    }

    fn saved(&self) -> Amount {
        self.after.space.cost(
            self.before
                .stats()
                .cost
                .saturating_sub(self.after.stats().cost),
        )
    }

    fn fields(&self) -> impl Serialize {
        let (space, stats) = (&self.after.space, self.after.stats());
        Fields {
            cost_before: space.cost(self.before.stats().cost),
            cost: space.cost(stats.cost),
            saved: self.saved(),
            lower_bound: space.cost(stats.lower_bound),
            lower_bound_within_limits: space.cost(self.least_cost),
            peak_cost: space.cost(self.update.peak_cost),
            moves: self.update.steps.len(),
            moved_volume: self.update.moved_volume * space.cost_unit(),
            bin_names: self.after.bin_names.given(),
            columns: &self.after.size_names,
            units: space.units.symbols(),
            switches: self.switches(),
            steps: json::steps(&self.after, &self.update),
        }
    }

    fn summary(&self) -> Summary {
        let (space, before, after) = (&self.after.space, self.before.stats(), self.after.stats());
        let mut rows = vec![
            (
                "Before",
                if self.before.packer.violations().is_empty() {
                    space.spell_cost(space.cost(before.cost))
                } else {
                    standing_of(&self.before)
                },
            ),
            ("After", standing_of(&self.after)),
        ];
        let switches = self.switches();
        let heading = match self.update.steps.len() {
            0 => "No moves were found that save anything within the limits".to_owned(),
            moves => {
                rows.push((
                    "Moved",
                    format!("a volume of {}", volume(space, self.update.moved_volume)),
                ));
                rows.push((
                    "Needs",
                    format!(
                        "{} while the steps run",
                        space.spell_cost(space.cost(self.update.peak_cost))
                    ),
                ));
                let saving = match after.cost.checked_sub(before.cost).filter(|&more| more > 0) {
                    Some(more) => format!("adds {}", space.spell_cost(space.cost(more))),
                    None if after.cost == before.cost && switches.is_some() => {
                        "keeps the cost".to_owned()
                    }
                    None => format!("saves {}", space.spell_cost(self.saved())),
                };
                match switches.as_ref().map_or(0, Switches::mended) {
                    0 => format!("A plan of {} {saving}", counted(moves, "move")),
                    mended => format!(
                        "A plan of {} mends {} and {saving}",
                        counted(moves, "move"),
                        counted(mended, "violation")
                    ),
                }
            }
        };
        rows.extend(switches.iter().flat_map(Switches::rows));
        if switches.is_some_and(|switches| switches.is_broken()) {
            return Summary { heading, rows };
        }
        rows.push((
            "Bound",
            match after.cost.saturating_sub(self.least_cost) {
                0 => "no plan within the limits saves more".to_owned(),
                _ => format!(
                    "no plan within the limits gets below {}",
                    space.spell_cost(space.cost(self.least_cost))
                ),
            },
        ));
        Summary { heading, rows }
    }

    fn picture(&self) -> String {
        let moved: FxHashSet<&str> = self
            .update
            .steps
            .iter()
            .map(|step| self.after.id(step.item))
            .collect();
        let summary = self.summary();
        let mut canvas = Canvas::new();
        for (session, (label, cost)) in [&self.before, &self.after].into_iter().zip(&summary.rows) {
            canvas.heading(&format!("{label}: {cost}"));
            let legend = [(Mark::Still, "stays"), (Mark::Moved, "moves")];
            let scene = Scene::of(session, &legend, |record| {
                if moved.contains(&*record.id) {
                    Mark::Moved
                } else {
                    Mark::Still
                }
            });
            scene.draw(&mut canvas, Detail::FILE);
            canvas.y += 12.0;
        }
        canvas.document(&summary.heading)
    }
}
