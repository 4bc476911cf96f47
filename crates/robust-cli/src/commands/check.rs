//! `robust-pack check`.

use crate::check::log::Entry;
use crate::check::{Checker, Promises};
use crate::input::trace::Trace;
use crate::input::{Input, InputError, Lines};
use crate::model::Event;
use crate::opening::Origin;
use crate::options::{PolicyOptions, Setting, StartOptions, one_standard_input};
use crate::output::summary::{Summary, volume};
use crate::output::{json, print};
use crate::policy::Budget;
use crate::space::Space;
use crate::terminal::{Extent, with_progress};
use crate::text::{counted, figure};
use crate::units::Amount;
use anyhow::Result;
use indicatif::ProgressBar;

use serde::Serialize;
use std::path::PathBuf;

/// A repack of millions of items is one line.
const MAX_LINE_BYTES: usize = 1 << 30;

/// Follow a log step by step, independently of the packers, and report the first fault
///
/// Give the options that the replay had. The migration options are checked only if they are given.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// The trace, or - for standard input
    file: PathBuf,
    /// The log that replay wrote, or - for standard input
    #[arg(value_name = "LOG.jsonl")]
    log: PathBuf,
    /// Print the measured figures as one JSON object
    #[arg(long)]
    json: bool,
    /// Accept error lines for events that are bad, or that a limit could refuse
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    policy: PolicyOptions,
    #[command(flatten)]
    start: StartOptions,
    #[command(flatten)]
    setting: Setting,
}

const EXAMPLES: &str = "\
Examples:
  robust-pack check sprites.csv steps.jsonl --problem bin --capacity 256x256
  robust-pack check sprites.csv steps.jsonl --problem bin --capacity 256x256 --padding 1 --migration 0.25
  robust-pack check tuesday.csv tuesday.jsonl --load monday.json

Exit status: 0 if the log is sound, 1 if it has a fault, 2 if a file cannot be read.";

/// A log that breaks a rule.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Fault(InputError);

struct Run {
    checker: Checker,
    trace: Trace,
    log: Lines,
    /// The number of the last event checked.
    event: u64,
    keep_going: bool,
}

impl Check {
    pub(crate) fn run(self) -> Result<()> {
        one_standard_input(
            [
                Some(&*self.file),
                Some(&self.log),
                self.start.layout.as_deref(),
                self.start.load.as_deref(),
                self.setting.shape.bins.as_deref(),
            ]
            .into_iter()
            .flatten(),
        )?;
        let input = Input::open(&self.file, self.setting.read.encoding, false)?;
        let (origin, trace) = self
            .setting
            .open_trace(&input, &self.start, self.keep_going)?;
        let (checker, event) = self.start_from(&origin)?;
        let log = Input::open(&self.log, None, true)?
            .lines()?
            .with_limit(MAX_LINE_BYTES);
        let extent = trace
            .expected_events()
            .map_or(Extent::Unknown, Extent::Events);
        let mut run = Run {
            checker,
            trace,
            log,
            event,
            keep_going: self.keep_going,
        };
        with_progress("Checking", extent, |bar| run.follow(bar))?;
        let measured = Measured::of(&run.checker, origin.space());
        print(|out| match self.json {
            true => json::line(out, &measured),
            false => write!(out, "{}", measured.summary(run.log.name(), origin.space())),
        })
    }

    /// A checker that holds the starting point, and the number of the event before the first.
    fn start_from(&self, origin: &Origin) -> Result<(Checker, u64)> {
        match origin {
            Origin::Layout { space, layout, .. } => {
                let PolicyOptions {
                    max_moves,
                    deferred,
                    ..
                } = self.policy;
                let promises = Promises {
                    budget: Budget::given(&self.policy),
                    max_moves,
                    deferred,
                };
                let mut checker = Checker::new(space, layout.bin_names.clone(), promises);
                for (item, &line) in layout.items.iter().zip(&layout.lines) {
                    checker.adopt(item).map_err(|fault| {
                        Fault(InputError::new(&layout.file, fault).on_line(line))
                    })?;
                }
                Ok((checker, 0))
            }
            Origin::Saved(session) => {
                session.policy.confirm(&self.policy)?;
                let (policy, stats) = (session.policy, session.stats());
                let promises = Promises {
                    budget: Some(policy.budget),
                    max_moves: policy.max_moves,
                    deferred: policy.deferred,
                };
                let mut checker = Checker::new(&session.space, session.bin_names.clone(), promises);
                for (item, _) in session.items() {
                    checker
                        .adopt(&item)
                        .map_err(|fault| Fault(InputError::new("the saved run", fault)))?;
                }
                session
                    .packer
                    .drained()
                    .into_iter()
                    .for_each(|bin| checker.close(bin));
                let tally = &mut checker.tally;
                (tally.changed, tally.migrated, tally.stepped) = (
                    stats.arrived + stats.departed,
                    stats.migrated,
                    stats.stepped,
                );
                Ok((checker, session.figures.clock()))
            }
        }
    }
}

impl Run {
    fn follow(&mut self, bar: &ProgressBar) -> Result<()> {
        loop {
            let row = match self.trace.next_event() {
                Ok(None) => break,
                Ok(Some(event)) => Ok(event),
                Err(error) if self.keep_going && error.line().is_some() => Err(error),
                Err(error) => return Err(error.into()),
            };
            self.event += 1;
            self.check(row)?;
            bar.inc(1);
        }
        match self.log.next_filled()? {
            Some(extra) => Err(Fault(self.log.error(
                extra.number,
                "the log goes on after the last event of the trace",
            ))
            .into()),
            None => Ok(()),
        }
    }

    fn check(&mut self, row: Result<Event, InputError>) -> Result<()> {
        let objection = match &row {
            Ok(event) => self
                .checker
                .objection(event)
                .map(|refusal| self.trace.blame(event, &refusal)),
            Err(error) => Some(error.clone()),
        };
        if let Some(error) = objection.clone().filter(|_| !self.keep_going) {
            return Err(error.into());
        }
        let number = self.event;
        let Some(line) = self.log.next_filled()? else {
            return Err(Fault(InputError::new(
                self.log.name(),
                format!("the log ends before event {number}"),
            ))
            .into());
        };
        let fault = |reason: &str| {
            Fault(
                self.log
                    .error(line.number, format!("event {number}: {reason}")),
            )
        };
        let entry: Entry = match serde_json::from_str(&line.text) {
            Ok(entry) => entry,
            Err(why) if why.is_syntax() => {
                return Err(self
                    .log
                    .error(line.number, "expected a JSON object")
                    .in_column(why.column().saturating_sub(1), "")
                    .with_value(&line.text)
                    .into());
            }
            Err(why) if why.is_eof() => return Err(fault("the line is cut short").into()),
            Err(why) => return Err(fault(&why.to_string().replace(" at line 1 ", " at ")).into()),
        };
        let outcome = match (&row, objection, entry.event) {
            (_, _, Some(logged)) if logged != number => {
                Err(format!("the line is numbered {logged}"))
            }
            _ if entry.error.is_some() && self.keep_going => {
                self.checker.refuse(row.as_ref().ok(), &entry)
            }
            _ if entry.error.is_some() => {
                Err("the log refuses the event; --keep-going allows that".into())
            }
            (Ok(event), None, _) => self.checker.apply(event, &entry),
            (_, objection, _) => Err(format!(
                "the log accepts a bad event: {}",
                objection.map(|why| why.to_string()).unwrap_or_default()
            )),
        };
        Ok(outcome.map_err(|reason| fault(&reason))?)
    }
}

/// The fields of `check --json`.
#[derive(Serialize)]
struct Measured {
    events: u64,
    refused: u64,
    steps: u64,
    live_items: usize,
    cost: Amount,
    peak_cost: Amount,
    mean_cost: f64,
    migration_factor: f64,
    worst_migration_factor: f64,
    step_factor: f64,
    ordered_volume: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    violations: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<Option<&'static str>>,
}

impl Measured {
    fn of(checker: &Checker, space: &Space) -> Self {
        let tally = &checker.tally;
        Measured {
            events: tally.events,
            refused: tally.refused,
            steps: tally.steps,
            live_items: checker.live_items(),
            cost: space.cost(checker.cost()),
            peak_cost: space.cost(tally.peak_cost),
            mean_cost: tally.cost_sum as f64 / tally.events.max(1) as f64 * space.cost_unit(),
            migration_factor: tally.share_of_change(tally.migrated),
            worst_migration_factor: tally.worst_factor,
            step_factor: tally.share_of_change(tally.stepped),
            ordered_volume: tally.ordered * space.cost_unit(),
            violations: checker.violations(),
            units: space.units.symbols(),
        }
    }

    fn summary(&self, log: &str, space: &Space) -> Summary {
        let [factor, worst] = [self.migration_factor, self.worst_migration_factor].map(figure);
        let mut rows = vec![
            (
                "At the end",
                space.spell_items(self.live_items, &space.spell_cost(self.cost)),
            ),
            (
                "On average",
                space.spell_cost(space.cost_figure(self.mean_cost)),
            ),
            ("At most", space.spell_cost(self.peak_cost)),
            (
                "Migration",
                format!("{factor} × the volume that arrived and departed; at its worst, {worst}"),
            ),
        ];
        if self.ordered_volume > 0.0 {
            rows.push((
                "On request",
                format!(
                    "a volume of {}",
                    volume(space, self.ordered_volume / space.cost_unit())
                ),
            ));
        }
        if let Some(count @ 1..) = self.violations {
            rows.push((
                "Broken",
                format!(
                    "{} of the starting layout, none made worse",
                    counted(count, "violation")
                ),
            ));
        }
        if self.refused > 0 {
            rows.push(("Refused", counted(self.refused, "event")));
        }
        Summary {
            heading: format!(
                "{log}: no fault in {} and {}",
                counted(self.events, "event"),
                counted(self.steps, "step")
            ),
            rows,
        }
    }
}
