//! One self-contained HTML page about a replay.

use super::canvas::{STYLE, WIDTH};
use super::chart::{BLUE, Chart, GREY, ORANGE, Series};
use super::{Canvas, Detail, Scene};
use crate::output::summary::{Summary, standing_of};
use crate::session::Session;
use crate::text::markup;
use robust_all::Stats;
use std::io::{self, Write};

/// Together these keep a page under 5 MB, however long the trace is.
const MAX_MOMENTS: u64 = 24;
const DETAIL: Detail = Detail {
    shapes: 7000,
    panels: 48,
    gauges: 232,
    grid: 1,
    tooltips: false,
};
const MAX_POINTS: u64 = 800;
const CHART_HEIGHT: f64 = 220.0;
const SLIDER_BAR_PIXELS: f64 = 52.0;

/// Gathers a bounded sample of a run as it goes.
pub(crate) struct Recorder {
    points: Sample<Point>,
    moments: Sample<Moment>,
    /// The number of the event before the first.
    start: u64,
    detail: Detail,
}

/// One entry for every `stride` events. When it outgrows `most` the stride doubles.
struct Sample<T> {
    entries: Vec<T>,
    stride: u64,
    most: u64,
    events: u64,
}

#[derive(Clone, Copy)]
struct Point {
    event: u64,
    cost: u64,
    lower_bound: u64,
    migrated: f64,
    changed: f64,
}

struct Moment {
    event: u64,
    cost: u64,
    caption: String,
    picture: String,
    height: f64,
}

impl<T> Sample<T> {
    fn new(most: u64, expected_events: Option<u64>) -> Self {
        Sample {
            entries: Vec::new(),
            stride: expected_events.unwrap_or(0).div_ceil(most).max(1),
            most,
            events: 0,
        }
    }

    /// Counts an event, and says whether it ends a stride.
    fn is_due(&mut self) -> bool {
        self.events += 1;
        if self.events > self.stride * self.most {
            let mut keep = true;
            self.entries.retain(|_| {
                keep = !keep;
                keep
            });
            self.stride *= 2;
        }
        self.events.is_multiple_of(self.stride)
    }
}

impl Point {
    fn of(session: &Session, stats: &Stats) -> Self {
        let (event, changed) = (session.figures.clock(), stats.arrived + stats.departed);
        Point {
            event,
            cost: stats.cost,
            lower_bound: stats.lower_bound,
            migrated: stats.migrated,
            changed,
        }
    }
}

impl Recorder {
    pub(crate) fn new(session: &Session, expected_events: Option<u64>) -> Self {
        let (points, moments) = (
            Sample::new(MAX_POINTS, expected_events),
            Sample::new(MAX_MOMENTS, expected_events),
        );
        Recorder {
            points,
            moments,
            start: session.figures.clock(),
            detail: DETAIL,
        }
    }

    pub(crate) fn record(&mut self, session: &Session, stats: &Stats) {
        if self.points.is_due() {
            self.points.entries.push(Point::of(session, stats));
        }
        if self.moments.is_due() {
            self.capture(session, stats);
        }
    }

    fn capture(&mut self, session: &Session, stats: &Stats) {
        let since = self
            .moments
            .entries
            .last()
            .map_or(self.start, |moment| moment.event);
        let mut canvas = Canvas::new();
        let drawn = Scene::since(session, since).draw(&mut canvas, self.detail);
        // Bins that keep their size are easier to follow along the slider.
        self.detail.grid = self.detail.grid.max(drawn);
        let event = session.figures.clock();
        let caption = format!(
            "After event {event}: {}",
            session
                .space
                .spell_items(stats.items, &standing_of(session))
        );
        self.moments.entries.push(Moment {
            event,
            cost: stats.cost,
            picture: canvas.inline(&caption),
            caption,
            height: canvas.height(),
        });
    }

    pub(crate) fn write(
        mut self,
        out: &mut dyn Write,
        session: &Session,
        summary: &Summary,
    ) -> io::Result<()> {
        let stats = session.stats();
        self.points.entries.push(Point::of(session, &stats));
        if self
            .moments
            .entries
            .last()
            .is_none_or(|moment| moment.event < session.figures.clock())
        {
            self.capture(session, &stats);
        }
        let title = markup(&summary.heading);
        writeln!(
            out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">"
        )?;
        writeln!(
            out,
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>"
        )?;
        writeln!(
            out,
            "<style>\n{}{STYLE}{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<dl>",
            include_str!("report.css"),
            self.slider_rules()
        )?;
        for (label, sentence) in &summary.rows {
            writeln!(out, "<dt>{label}</dt><dd>{}</dd>", markup(sentence))?;
        }
        writeln!(out, "</dl>")?;
        self.write_charts(out, session)?;
        self.write_player(out)?;
        writeln!(out, "</body>\n</html>")
    }

    fn write_charts(&self, out: &mut dyn Write, session: &Session) -> io::Result<()> {
        let (unit, allowed) = (
            session.space.cost_unit(),
            session.guarantee().migration_factor,
        );
        let line = |name, colour, value: &dyn Fn(&Point) -> f64| {
            Series::line(
                name,
                colour,
                self.points
                    .entries
                    .iter()
                    .map(|point| [point.event as f64, value(point) * unit]),
            )
        };
        let cost = vec![
            line("cost", BLUE, &|point| point.cost as f64),
            line("lower bound", GREY, &|point| point.lower_bound as f64).dashed(),
        ];
        let migration = vec![
            line("moved so far", ORANGE, &|point| point.migrated),
            line("budget", GREY, &|point| allowed * point.changed).dashed(),
        ];
        let measure = session.space.measure();
        let charts = [
            ("Cost and lower bound", measure.to_owned(), cost),
            (
                "Migration and budget",
                format!("volume, in {measure}"),
                migration,
            ),
        ];
        for (heading, y_name, series) in charts {
            let mut canvas = Canvas::new();
            Chart {
                x_name: "event",
                y_name: &y_name,
                height: CHART_HEIGHT,
                y_from_zero: true,
                series,
            }
            .draw(&mut canvas);
            write!(out, "<h2>{heading}</h2>\n{}", canvas.inline(heading))?;
        }
        Ok(())
    }

    /// Shows the moment whose button is checked, or whose label is under the pointer.
    fn slider_rules(&self) -> String {
        let rules = |n| {
            format!(
                "#at{n}:checked ~ .moments #moment{n} {{ --kept: block }}\n\
                 #at{n}:checked ~ .slider [for=at{n}] {{ --bar: #2f6db5; --thumb: #2f6db5 }}\n\
                 .slider:has([for=at{n}]:hover) ~ .moments #moment{n} {{ --pointed: block }}\n"
            )
        };
        (0..self.moments.entries.len()).map(rules).collect()
    }

    fn write_player(&self, out: &mut dyn Write) -> io::Result<()> {
        let moments = &self.moments.entries;
        let peak = moments.iter().map(|moment| moment.cost).max().unwrap_or(0);
        let first_shown = moments.iter().position(|moment| moment.cost == peak);
        writeln!(out, "<h2>The packing over time</h2>")?;
        writeln!(
            out,
            "<p>Slide the pointer along the track, click a moment to keep it, or step with the arrow keys. Bars show the cost.</p>"
        )?;
        writeln!(
            out,
            "<div class=\"player\" role=\"radiogroup\" aria-label=\"Slider through the moments of the run\">"
        )?;
        for (n, moment) in moments.iter().enumerate() {
            let checked = if Some(n) == first_shown {
                " checked"
            } else {
                ""
            };
            writeln!(
                out,
                "<input type=\"radio\" name=\"moment\" id=\"at{n}\" aria-label=\"{}\"{checked}>",
                markup(&moment.caption)
            )?;
        }
        writeln!(out, "<div class=\"slider\">")?;
        for (n, moment) in moments.iter().enumerate() {
            let height = SLIDER_BAR_PIXELS * moment.cost as f64 / peak.max(1) as f64;
            writeln!(
                out,
                "<label for=\"at{n}\"><span style=\"height:{height:.0}px\"></span></label>"
            )?;
        }
        // Room for the tallest picture keeps the page from jumping under the pointer.
        let tallest = moments
            .iter()
            .map(|moment| moment.height)
            .fold(1.0, f64::max);
        writeln!(
            out,
            "</div>\n<div class=\"moments\" style=\"aspect-ratio:{WIDTH}/{}\">",
            tallest + 80.0
        )?;
        for (n, moment) in moments.iter().enumerate() {
            writeln!(
                out,
                "<section id=\"moment{n}\"><p>{}</p>\n{}</section>",
                markup(&moment.caption),
                moment.picture
            )?;
        }
        writeln!(out, "</div>\n</div>")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_of_a_run_of_unknown_length_stays_small_and_even() {
        let mut sample = Sample::new(8, None);
        for event in 1..=1000 {
            if sample.is_due() {
                sample.entries.push(event);
            }
            assert!(sample.entries.len() <= 8);
        }
        assert_eq!(sample.entries, [128, 256, 384, 512, 640, 768, 896]);
    }
}
