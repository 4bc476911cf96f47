//! `robust-pack replay`.

use crate::draw::report::Recorder;
use crate::draw::{Canvas, Detail, Scene};
use crate::input::trace::Trace;
use crate::input::{Input, InputError};
use crate::model::Event;
use crate::options::{PolicyOptions, Setting, StartOptions};
use crate::output::summary::{self, ReplayFigures};
use crate::output::tables::PlaceColumns;
use crate::output::{Output, Outputs, Source, Writer, json};
use crate::saved;
use crate::session::Session;
use crate::terminal::{Extent, say, with_progress};
use crate::text::counted;
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use serde::Serialize;
use std::io::Write;
use std::path::PathBuf;

/// Run a trace of arrivals and departures, and report the cost and the migration
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Replay {
    /// The trace, or - for standard input: op,id and the sizes; or id,start,end and the sizes
    file: PathBuf,
    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,
    /// Write each event's steps as a line of JSON; - answers each event on standard output at once
    #[arg(long, value_name = "OUT.jsonl")]
    log: Option<PathBuf>,
    /// Draw the final packing
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write a page with charts, and a slider through the run
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Write the final packing as a layout
    #[arg(long, value_name = "OUT.csv")]
    layout_out: Option<PathBuf>,
    /// Save the run, for --load to resume
    #[arg(long, value_name = "STATE")]
    save: Option<PathBuf>,
    /// Answer a bad or refused event with an error line, and carry on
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
  robust-pack replay sprites.csv --problem bin --capacity 256x256 --migration 0.25 --report run.html
  robust-pack replay sprites.csv --problem strip --capacity 256 --rotate --epsilon 0.1 --log steps.jsonl
  robust-pack replay monday.csv --problem vector --capacity 32x128 --layout hosts.csv --save run.json
  robust-pack replay events.csv --bins nodes.csv --migration 0.25 --log steps.jsonl
  robust-pack replay tuesday.csv --load run.json --save run.json
  my-program | robust-pack replay - --problem bin --capacity 1024x1024 --max-bins 1 --log - --keep-going";

/// The picture marks what changed in the last of this many equal parts of the run.
const RECENT_PART: u64 = 20;

/// A replay under way.
struct Run {
    session: Session,
    trace: Trace,
    log: Option<Writer>,
    /// Whether a reader waits for each line of the log.
    is_streaming: bool,
    recorder: Option<Recorder>,
    keep_going: bool,
}

impl Replay {
    pub(crate) fn run(self) -> Result<()> {
        let mut outputs = Outputs::beside(Some(&self.file), &self.start, &self.setting)?;
        let save = outputs.plan_update("--save", self.save.as_deref(), Source::State)?;
        let layout =
            outputs.plan_update("--layout-out", self.layout_out.as_deref(), Source::Layout)?;
        let log = outputs.plan("--log", self.log.as_deref())?;
        let svg = outputs.plan("--svg", self.svg.as_deref())?;
        let report = outputs.plan("--report", self.report.as_deref())?;

        let mut run = self.begin(log, report.is_some())?;
        let extent = match run.trace.expected_events() {
            _ if run.is_streaming => Extent::Hidden,
            events => events.map_or(Extent::Unknown, Extent::Events),
        };
        with_progress("Replaying", extent, |bar| run.play(bar))?;

        let Run {
            session,
            trace,
            log,
            recorder,
            ..
        } = run;
        let summary = summary::of_replay(trace.name(), &session);
        log.map(|log| outputs.finish(log)).transpose()?;
        outputs.write(save, |out| saved::save(&session, out))?;
        outputs.write(layout, |out| {
            PlaceColumns::of(&session).write_layout(out, session.items().map(|(item, _)| item))
        })?;
        outputs.write(svg, |out| out.write_all(picture(&session).as_bytes()))?;
        if let Some(recorder) = recorder {
            outputs.write(report, |out| recorder.write(out, &session, &summary))?;
        }
        if self.json {
            outputs.commit_json(&ReplayFigures::of(&session))
        } else {
            outputs.commit(&summary.to_string())
        }
    }

    fn begin(&self, log: Option<Output>, with_report: bool) -> Result<Run> {
        let is_streaming = log.as_ref().is_some_and(Output::is_stream);
        let input = Input::open(&self.file, self.setting.read.encoding, is_streaming)?;
        let (origin, trace) = self
            .setting
            .open_trace(&input, &self.start, self.keep_going)?;
        let session = origin.session(&self.policy)?;
        let recorder = with_report.then(|| Recorder::new(&session, trace.expected_events()));
        Ok(Run {
            session,
            trace,
            log: log.map(Output::open).transpose()?,
            is_streaming,
            recorder,
            keep_going: self.keep_going,
        })
    }
}

impl Run {
    fn play(&mut self, bar: &ProgressBar) -> Result<()> {
        loop {
            match self.trace.next_event() {
                Ok(None) => return Ok(()),
                Ok(Some(event)) => self.apply(&event, bar)?,
                Err(error) => self.refuse(None, "unreadable", error, bar)?,
            }
            bar.inc(1);
        }
    }

    fn apply(&mut self, event: &Event, bar: &ProgressBar) -> Result<()> {
        let (update, stats) = match self.session.apply(event) {
            Ok(applied) => applied,
            Err(refusal) => {
                return self.refuse(
                    Some(event),
                    refusal.kind,
                    self.trace.blame(event, &refusal),
                    bar,
                );
            }
        };
        if let Some(recorder) = &mut self.recorder {
            recorder.record(&self.session, &stats);
        }
        answer(
            &mut self.log,
            self.is_streaming,
            &json::entry(&self.session, event, &update, &stats),
        )
    }

    fn refuse(
        &mut self,
        event: Option<&Event>,
        kind: &'static str,
        error: InputError,
        bar: &ProgressBar,
    ) -> Result<()> {
        if !self.keep_going || error.line().is_none() {
            return Err(error.into());
        }
        self.session.figures.refused += 1;
        // A program that reads the log need not read standard error, which would then fill up.
        if !self.is_streaming {
            bar.suspend(|| say(format_args!("refused: {error}")));
        }
        answer(
            &mut self.log,
            self.is_streaming,
            &json::refused(&self.session, event, kind, &error),
        )
    }
}

fn answer(log: &mut Option<Writer>, at_once: bool, line: &impl Serialize) -> Result<()> {
    let Some(log) = log else { return Ok(()) };
    let written = json::line(&mut log.out, line)
        .and_then(|()| if at_once { log.out.flush() } else { Ok(()) });
    written.with_context(|| log.failure())
}

fn picture(session: &Session) -> String {
    let (space, stats) = (&session.space, session.stats());
    let heading = space.spell_items(stats.items, &summary::standing_of(session));
    let mut canvas = Canvas::new();
    canvas.heading(&heading);
    canvas.caption(&format!(
        "After {} into {}, with {}",
        counted(session.figures.events, "event"),
        space.describe(),
        session.policy.budget
    ));
    let clock = session.figures.clock();
    Scene::since(session, clock - clock.div_ceil(RECENT_PART)).draw(&mut canvas, Detail::FILE);
    canvas.document(&heading)
}
