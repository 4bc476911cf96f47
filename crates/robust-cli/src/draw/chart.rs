//! Line charts, with optional labelled points.

use super::canvas::{CHAR_WIDTH, Canvas, MARGIN, WIDTH};
use crate::text::figure;

pub(crate) const BLUE: &str = "#2f6db5";
pub(crate) const ORANGE: &str = "#e07b12";
pub(crate) const GREY: &str = "#6b7686";

const LEFT: f64 = MARGIN + 56.0;
const RIGHT: f64 = WIDTH - MARGIN - 24.0;
const LABEL_HEIGHT: f64 = 13.0;

pub(crate) struct Series {
    pub name: String,
    pub colour: &'static str,
    pub dashed: bool,
    pub points: Vec<[f64; 2]>,
    /// Empty for a plain line. Otherwise each point gets a dot and its label.
    pub labels: Vec<String>,
}

pub(crate) struct Chart<'a> {
    pub x_name: &'a str,
    pub y_name: &'a str,
    pub height: f64,
    pub y_from_zero: bool,
    pub series: Vec<Series>,
}

impl Series {
    pub(crate) fn line(
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Series {
            name: name.to_owned(),
            colour,
            dashed: false,
            points: points.into_iter().collect(),
            labels: Vec::new(),
        }
    }

    pub(crate) fn dashed(self) -> Self {
        Series {
            dashed: true,
            ..self
        }
    }

    fn class(&self) -> &'static str {
        if self.dashed { "line dashed" } else { "line" }
    }
}

/// A range of values with round ticks, and the pixels it maps to.
struct Axis {
    values: [f64; 2],
    pixels: [f64; 2],
    step: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: [f64; 2], ticks: f64) -> Self {
        let [low, high] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
            [low.min(value), high.max(value)]
        });
        let low = if low.is_finite() { low } else { 0.0 };
        let high = if high - low > low * 1e-3 {
            high
        } else {
            low + (low / 10.0).max(1.0)
        };
        let least = (high - low) / ticks;
        let magnitude = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|digit| digit * magnitude)
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(10.0 * magnitude);
        Axis {
            values: [low, high],
            pixels,
            step,
        }
    }

    /// Widened to the nearest ticks.
    fn rounded(self) -> Self {
        let [low, high] = self.values.map(|value| value / self.step);
        Axis {
            values: [low.floor() * self.step, high.ceil() * self.step],
            ..self
        }
    }

    fn pixel(&self, value: f64) -> f64 {
        let ([low, high], [start, end]) = (self.values, self.pixels);
        start + (value - low) / (high - low) * (end - start)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let [low, high] = self.values.map(|value| value / self.step);
        ((low - 1e-6).ceil() as i64..=(high + 1e-6).floor() as i64)
            .map(|tick| tick as f64 * self.step)
    }
}

impl Chart<'_> {
    pub(crate) fn draw(&self, canvas: &mut Canvas) {
        self.draw_legend(canvas);
        let (top, bottom) = (canvas.y, canvas.y + self.height);
        let values = |axis: usize| {
            self.series
                .iter()
                .flat_map(move |series| series.points.iter().map(move |point| point[axis]))
        };
        let x = Axis::new(values(0), [LEFT, RIGHT], 10.0);
        let y = Axis::new(
            values(1).chain(self.y_from_zero.then_some(0.0)),
            [bottom, top],
            6.0,
        )
        .rounded();
        for tick in y.ticks() {
            canvas.push(format_args!(
                "<path class=\"grid\" d=\"M{LEFT} {:.1}H{RIGHT}\"/>",
                y.pixel(tick)
            ));
            canvas.text(LEFT - 8.0, y.pixel(tick) + 4.0, "end", &figure(tick));
        }
        for tick in x.ticks() {
            canvas.push(format_args!(
                "<path class=\"grid\" d=\"M{:.1} {top}V{}\"/>",
                x.pixel(tick),
                bottom + 4.0
            ));
            canvas.text(x.pixel(tick), bottom + 18.0, "middle", &figure(tick));
        }
        canvas.text((LEFT + RIGHT) / 2.0, bottom + 36.0, "middle", self.x_name);
        let mut labelled = Vec::new();
        for series in &self.series {
            let pixels: Vec<[f64; 2]> = series
                .points
                .iter()
                .map(|point| [x.pixel(point[0]), y.pixel(point[1])])
                .collect();
            let points: String = pixels
                .iter()
                .map(|[x, y]| format!("{x:.1},{y:.1} "))
                .collect();
            canvas.push(format_args!(
                "<polyline class=\"{}\" stroke=\"{}\" points=\"{points}\"/>\n",
                series.class(),
                series.colour
            ));
            for (&[x, y], label) in pixels.iter().zip(&series.labels) {
                canvas.push(format_args!(
                    "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" fill=\"{}\"/>",
                    series.colour
                ));
                labelled.push(([x, y], label.as_str()));
            }
        }
        draw_labels(canvas, &labelled);
        canvas.y = bottom + 42.0;
    }

    fn draw_legend(&self, canvas: &mut Canvas) {
        canvas.text(MARGIN, canvas.y + 10.0, "", self.y_name);
        let mut right = RIGHT;
        for series in self
            .series
            .iter()
            .rev()
            .filter(|series| !series.points.is_empty())
        {
            let left = right - CHAR_WIDTH * series.name.chars().count() as f64;
            canvas.text(left, canvas.y + 10.0, "", &series.name);
            let (class, colour, y) = (series.class(), series.colour, canvas.y + 6.0);
            canvas.push(format_args!(
                "<path class=\"{class}\" stroke=\"{colour}\" d=\"M{:.1} {y}h-23\"/>",
                left - 6.0
            ));
            right = left - 42.0;
        }
        canvas.y += 32.0;
    }
}

/// Each label goes above its point, and higher while it would cover an earlier one.
fn draw_labels(canvas: &mut Canvas, labelled: &[([f64; 2], &str)]) {
    let mut taken: Vec<[f64; 3]> = Vec::new();
    for &([x, y], label) in labelled {
        let width = CHAR_WIDTH * label.chars().count() as f64;
        let (left, mut baseline) = ((x + 5.0).min(WIDTH - MARGIN - width), y - 8.0);
        while taken.iter().any(|&[start, end, other]| {
            start < left + width && left < end && (other - baseline).abs() < LABEL_HEIGHT
        }) {
            baseline -= 1.0;
        }
        taken.push([left, left + width, baseline]);
        canvas.text(left, baseline, "halo", label);
    }
}
