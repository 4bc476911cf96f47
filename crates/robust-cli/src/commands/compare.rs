//! `robust-pack compare`.

use crate::draw::Canvas;
use crate::draw::chart::{BLUE, Chart, GREY, ORANGE, Series};
use crate::input::Input;
use crate::input::trace::Trace;
use crate::model::Event;
use crate::options::Setting;
use crate::options::{PolicyOptions, StartOptions, epsilon};
use crate::output::Outputs;
use crate::output::summary::{ReplayFigures, gap, percent};
use crate::policy::Budget;
use crate::session::Session;
use crate::space::Space;
use crate::terminal::{Extent, with_progress};
use crate::text::{counted, printable};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use rayon::prelude::*;
use robust_formats::number::approximately;
use serde::Serialize;
use std::path::PathBuf;

/// The policies run side by side on this many events at a time.
const BATCH: usize = 2048;
/// The advice is the policy that moves least among those whose mean cost is close to the best: within
/// this share of it, or within the next share of all that migration saves.
const SHARE_OF_BEST: f64 = 0.01;
const SHARE_OF_SAVING: f64 = 0.15;
const BAR_CHARS: f64 = 16.0;
const CHART_HEIGHT: f64 = 380.0;

/// Run one trace under several migration budgets, to choose between them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compare {
    /// The trace, or - for standard input
    file: PathBuf,
    /// The budgets to try
    #[arg(long, value_name = "M,M", value_delimiter = ',', value_parser = approximately, default_value = "0,0.1,0.25,0.5,1,2")]
    migration: Vec<f64>,
    /// The values of ε to try with the paper's phased policy; give the option alone for none
    #[arg(long, value_name = "E,E", value_delimiter = ',', value_parser = epsilon, num_args = 0..=1, default_value = "0.5,0.1")]
    epsilon: Vec<f64>,
    /// Make at most N moves in one update
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    /// Move nothing until the trace says maintain, compact or drain
    #[arg(long)]
    deferred: bool,
    /// Start from the packing in this layout file
    #[arg(long, value_name = "LAYOUT.csv")]
    layout: Option<PathBuf>,
    /// Count the events that each policy refuses, as under --max-bins, and carry on
    #[arg(long)]
    keep_going: bool,
    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the chart of cost against migration
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    setting: Setting,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack compare sprites.csv --problem bin --capacity 256x256 --svg budgets.svg
  robust-pack compare cluster.csv --problem vector --capacity 32x128 --migration 0,0.05,0.2 --epsilon 0.25";

/// The fields of `compare --json`.
#[derive(Serialize)]
struct Comparison<'a> {
    /// The best of the runs' mean lower bounds. They all bound the same optimum.
    mean_lower_bound: f64,
    advice: Option<Budget>,
    runs: Vec<ReplayFigures<'a>>,
}

impl Compare {
    pub(crate) fn run(self) -> Result<()> {
        let start = StartOptions {
            layout: self.layout.clone(),
            load: None,
        };
        let mut outputs = Outputs::beside(Some(&self.file), &start, &self.setting)?;
        let svg = outputs.plan("--svg", self.svg.as_deref())?;
        let input = Input::open(&self.file, self.setting.read.encoding, false)?;
        let (origin, mut trace) = self.setting.open_trace(&input, &start, false)?;
        let budgets = self
            .migration
            .iter()
            .map(|&factor| (Some(factor), None))
            .chain(self.epsilon.iter().map(|&epsilon| (None, Some(epsilon))));
        let policies = budgets.map(|(migration, epsilon)| PolicyOptions {
            migration,
            epsilon,
            max_moves: self.max_moves,
            deferred: self.deferred,
        });
        let mut sessions = policies
            .map(|policy| origin.session(&policy))
            .collect::<Result<Vec<_>>>()?;

        let extent = trace
            .expected_events()
            .map_or(Extent::Unknown, Extent::Events);
        let events = with_progress("Comparing", extent, |bar| {
            self.play(&mut trace, &mut sessions, bar)
        })?;

        let (comparison, space) = (Comparison::of(&sessions), origin.space());
        let heading = format!(
            "{}: {} into {}",
            trace.name(),
            counted(events, "event"),
            space.describe()
        );
        outputs.write(svg, |out| {
            out.write_all(comparison.picture(&heading, space).as_bytes())
        })?;
        if self.json {
            return outputs.commit_json(&comparison);
        }
        outputs.commit(&format!(
            "{}\n\n{}\n{}\n",
            printable(&heading),
            comparison.table(space),
            comparison.verdict(space)
        ))
    }

    /// Returns the number of events.
    fn play(&self, trace: &mut Trace, sessions: &mut [Session], bar: &ProgressBar) -> Result<u64> {
        loop {
            let batch = std::iter::from_fn(|| trace.next_event().transpose())
                .take(BATCH)
                .collect::<Result<Vec<Event>, _>>()?;
            if batch.is_empty() {
                return Ok(bar.position());
            }
            let run = |session: &mut Session| {
                batch.iter().find_map(|event| {
                    let refusal = session.apply(event).err()?;
                    session.figures.refused += 1;
                    (!self.keep_going).then_some((session.policy.budget, event, refusal))
                })
            };
            let refusals: Vec<_> = sessions.par_iter_mut().filter_map(run).collect();
            if let Some((budget, event, refusal)) = refusals.first() {
                return Err(trace.blame(event, refusal)).with_context(|| format!("with {budget}"));
            }
            bar.inc(batch.len() as u64);
        }
    }
}

impl<'a> Comparison<'a> {
    fn of(sessions: &'a [Session]) -> Self {
        let runs: Vec<_> = sessions.iter().map(ReplayFigures::of).collect();
        // A run that refuses items packs less, so only those that refuse least are compared.
        let fewest = runs.iter().map(|run| run.refused).min();
        let fair = || runs.iter().filter(|run| Some(run.refused) == fewest);
        let best = fair()
            .map(|run| run.mean_cost)
            .fold(f64::INFINITY, f64::min);
        let moves_less = |a: &&ReplayFigures, b: &&ReplayFigures| {
            a.migration_factor.total_cmp(&b.migration_factor)
        };
        let saving = fair()
            .min_by(moves_less)
            .map_or(0.0, |stillest| stillest.mean_cost - best);
        let close = fair().filter(|run| {
            run.mean_cost <= best + (SHARE_OF_BEST * best).max(SHARE_OF_SAVING * saving)
        });
        Comparison {
            mean_lower_bound: fair().map(|run| run.mean_lower_bound).fold(0.0, f64::max),
            advice: close.min_by(moves_less).map(|run| run.budget),
            runs,
        }
    }

    fn gap(&self, run: &ReplayFigures) -> f64 {
        gap(run.mean_cost, self.mean_lower_bound)
    }

    fn table(&self, space: &Space) -> String {
        let widest_gap = self
            .runs
            .iter()
            .map(|run| self.gap(run))
            .fold(0.0, f64::max);
        let most_moved = self
            .runs
            .iter()
            .map(|run| run.migration_factor)
            .fold(0.0, f64::max);
        let refusals = self.runs.iter().any(|run| run.refused > 0);
        let row = |[
            policy,
            mean,
            peak,
            gap,
            gap_bar,
            used,
            used_bar,
            moves,
            refused,
        ]: [&str; 9]| {
            let refused = if refusals { refused } else { "" };
            let row = format!(
                "  {policy:17}{mean:>12}{peak:>8}{gap:>8} {gap_bar:16}{used:>10} {used_bar:16}{moves:>9}{refused:>9}"
            );
            format!("{}\n", row.trim_end())
        };
        let mut table = row([
            "policy",
            &format!("mean {}", space.measure()),
            "peak",
            "gap",
            "",
            "migration",
            "",
            "moves",
            "refused",
        ]);
        for run in &self.runs {
            table += &row([
                &run.budget.to_string(),
                &format!("{:.2}", run.mean_cost),
                &run.peak_cost.to_string(),
                &percent(self.gap(run)),
                &bar(self.gap(run), widest_gap),
                &format!("{:.3}", run.migration_factor),
                &bar(run.migration_factor, most_moved),
                &run.moves.to_string(),
                &run.refused.to_string(),
            ]);
        }
        table
    }

    fn verdict(&self, space: &Space) -> String {
        let key = format!(
            "The gap is to the mean lower bound, {}. Migration is the volume moved for each unit\nthat arrived or departed. --epsilon is the paper's phased policy, Listing 1.",
            space.spell_cost(space.cost_figure(self.mean_lower_bound))
        );
        match self.advice {
            Some(budget) => format!(
                "{key}\n\nChoose {budget}: it moves least among the policies that get {}% of the saving, or come\nwithin {}% of the best mean cost.",
                100.0 * (1.0 - SHARE_OF_SAVING),
                100.0 * SHARE_OF_BEST
            ),
            None => key,
        }
    }

    fn picture(&self, heading: &str, space: &Space) -> String {
        let family = |name, colour, label: fn(Budget) -> Option<String>| {
            let mut runs: Vec<_> = self
                .runs
                .iter()
                .filter_map(|run| Some(([run.migration_factor, run.mean_cost], label(run.budget)?)))
                .collect();
            runs.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]));
            let (points, labels): (Vec<_>, _) = runs.into_iter().unzip();
            Series {
                labels,
                ..Series::line(name, colour, points)
            }
        };
        let most_moved = self
            .runs
            .iter()
            .map(|run| run.migration_factor)
            .fold(0.0, f64::max);
        let series = vec![
            Series::line(
                "mean lower bound",
                GREY,
                [0.0, most_moved].map(|x| [x, self.mean_lower_bound]),
            )
            .dashed(),
            family("budget policy", BLUE, |budget| {
                if let Budget::Migration(factor) = budget {
                    Some(format!("m = {factor}"))
                } else {
                    None
                }
            }),
            family("phased policy (Listing 1)", ORANGE, |budget| {
                if let Budget::Epsilon(epsilon) = budget {
                    Some(format!("ε = {epsilon}"))
                } else {
                    None
                }
            }),
        ];
        let mut canvas = Canvas::new();
        canvas.heading(heading);
        let (x_name, y_name) = (
            "migration: volume moved for each unit that arrived or departed",
            &format!("mean {}", space.measure()),
        );
        Chart {
            x_name,
            y_name,
            height: CHART_HEIGHT,
            y_from_zero: false,
            series,
        }
        .draw(&mut canvas);
        canvas.document(heading)
    }
}

/// `value` as a bar of block characters, which is full at `most`.
fn bar(value: f64, most: f64) -> String {
    let eighths = if value > 0.0 {
        (8.0 * BAR_CHARS * value / most).ceil() as usize
    } else {
        0
    };
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
