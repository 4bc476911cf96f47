//! Cost against migration, one small panel for each trace.

use super::Curves;
use svg::Document;
use svg::node::element::{Circle, Group, Line, Polyline, Rectangle, Text};
use workloads::Figures;

const COLUMNS: usize = 4;
const PANEL: (f64, f64) = (245.0, 200.0);
/// The left, top, right and bottom of the plot within a panel.
const PLOT: [f64; 4] = [46.0, 28.0, 232.0, 160.0];
const HEADER: f64 = 58.0;
const MIGRATION_TICKS: [f64; 5] = [0.0, 0.25, 1.0, 4.0, 10.0];
const BUDGET: &str = "#1565c0";
const PHASED: &str = "#d95f02";
const BASELINE: &str = "#666";

fn label(text: impl Into<String>, x: f64, y: f64, anchor: &str) -> Text {
    Text::new(text)
        .set("x", x)
        .set("y", y)
        .set("text-anchor", anchor)
}

fn line([x1, y1, x2, y2]: [f64; 4], colour: &str) -> Line {
    Line::new()
        .set("x1", x1)
        .set("y1", y1)
        .set("x2", x2)
        .set("y2", y2)
        .set("stroke", colour)
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// A square-root scale shows budgets below 1 beside Listing 1's factors of up to 11.
fn x_of(migration: f64) -> f64 {
    tenths(PLOT[0] + (PLOT[2] - PLOT[0]) * (migration / 11.0).sqrt())
}

fn panel(curves: &Curves) -> Group {
    let ratios = curves
        .budget
        .iter()
        .chain(&curves.phased)
        .map(|run| run.ratio);
    let excess = ratios
        .chain(curves.baseline.iter().map(|baseline| baseline.1))
        .fold(1.0, f64::max)
        - 1.0;
    let step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
        .into_iter()
        .find(|step| excess <= 5.0 * step)
        .unwrap_or(excess / 5.0);
    let steps = (excess / step).ceil().max(1.0);
    let y_of = |ratio: f64| tenths(PLOT[3] - (PLOT[3] - PLOT[1]) * (ratio - 1.0) / (steps * step));

    let mut group = Group::new()
        .add(label(&curves.name, PLOT[0], PLOT[1] - 12.0, "start").set("font-weight", "bold"));
    for ratio in (0..=steps as u32).map(|index| 1.0 + f64::from(index) * step) {
        let y = y_of(ratio);
        group = group.add(line([PLOT[0], y, PLOT[2], y], "#ddd")).add(label(
            format!("{ratio:.2}"),
            PLOT[0] - 7.0,
            y + 4.0,
            "end",
        ));
    }
    for tick in MIGRATION_TICKS {
        group = group
            .add(line(
                [x_of(tick), PLOT[3], x_of(tick), PLOT[3] + 4.0],
                "#888",
            ))
            .add(label(
                tick.to_string(),
                x_of(tick),
                PLOT[3] + 17.0,
                "middle",
            ));
    }
    if let Some((_, ratio)) = curves.baseline {
        group = group.add(
            line([PLOT[0], y_of(ratio), PLOT[2], y_of(ratio)], BASELINE)
                .set("stroke-dasharray", "4 3"),
        );
    }
    let generous = curves.matched.iter().filter(|run| {
        curves
            .budget
            .iter()
            .all(|other| other.migration < run.migration)
    });
    let budget: Vec<Figures> = curves.budget.iter().chain(generous).copied().collect();
    for (runs, colour) in [(&budget, BUDGET), (&curves.phased, PHASED)] {
        let points: Vec<(f64, f64)> = runs
            .iter()
            .map(|run: &Figures| (x_of(run.migration), y_of(run.ratio)))
            .collect();
        group = group.add(
            Polyline::new()
                .set("points", points.clone())
                .set("fill", "none")
                .set("stroke", colour)
                .set("stroke-width", 2),
        );
        for (x, y) in points {
            group = group.add(
                Circle::new()
                    .set("cx", x)
                    .set("cy", y)
                    .set("r", 2.8)
                    .set("fill", colour),
            );
        }
    }
    group
}

pub(super) fn draw(curves: &[Curves]) -> Document {
    let (width, height) = (
        PANEL.0 * COLUMNS as f64,
        HEADER + PANEL.1 * curves.len().div_ceil(COLUMNS) as f64,
    );
    let title = "Mean cost over mean lower bound (up) against the migration factor used (right)";
    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("font-family", "sans-serif")
        .set("font-size", 11.5)
        .add(
            Rectangle::new()
                .set("width", width)
                .set("height", height)
                .set("fill", "white"),
        )
        .add(label(title, 14.0, 22.0, "start").set("font-size", 15));
    let legend = [
        ("budget policy", BUDGET, "none"),
        ("Listing 1, ε from 0.5 to 0.1", PHASED, "none"),
        ("best baseline without migration", BASELINE, "4 3"),
    ];
    for (index, (text, colour, dashes)) in legend.into_iter().enumerate() {
        let x = 14.0 + 230.0 * index as f64;
        let sample = line([x, 42.0, x + 22.0, 42.0], colour)
            .set("stroke-width", 2)
            .set("stroke-dasharray", dashes);
        document = document
            .add(sample)
            .add(label(text, x + 28.0, 46.0, "start"));
    }
    for (index, curves) in curves.iter().enumerate() {
        let (x, y) = (
            PANEL.0 * (index % COLUMNS) as f64,
            HEADER + PANEL.1 * (index / COLUMNS) as f64,
        );
        document = document.add(panel(curves).set("transform", format!("translate({x} {y})")));
    }
    document
}
