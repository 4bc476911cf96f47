//! Drawing the shapes of one panel in few bytes.

use super::{Canvas, Mark, Scene};
use crate::text::{markup, shortened};
use std::collections::BTreeMap;
use std::fmt::Write;

/// Coordinates are whole numbers of these steps. A file is finer, since people zoom into it.
const STEPS_PER_PIXEL: f64 = 4.0;
const FINE_STEPS_PER_PIXEL: f64 = 20.0;
const OUTLINE_PIXELS: f64 = 0.5;
const TOOLTIP_CHARS: usize = 80;

pub(crate) type Point = [f64; 2];

/// Takes pixels from the panel's top left corner.
pub(crate) struct Brush<'a> {
    canvas: &'a mut Canvas,
    scene: &'a Scene<'a>,
    origin: Point,
    tooltips: bool,
    steps: f64,
    /// Without tooltips, all rectangles of a mark make one path.
    merged: BTreeMap<Mark, String>,
}

impl<'a> Brush<'a> {
    pub(crate) fn new(
        canvas: &'a mut Canvas,
        scene: &'a Scene,
        origin: Point,
        tooltips: bool,
    ) -> Self {
        let steps = if tooltips {
            FINE_STEPS_PER_PIXEL
        } else {
            STEPS_PER_PIXEL
        };
        Brush {
            canvas,
            scene,
            origin,
            tooltips,
            steps,
            merged: BTreeMap::new(),
        }
    }

    /// Shapes are drawn inside a layer, and text outside.
    pub(crate) fn layer(&mut self, class: &str, draw: impl FnOnce(&mut Self)) {
        let ([x, y], scale, outline) = (self.origin, 1.0 / self.steps, OUTLINE_PIXELS * self.steps);
        self.canvas.push(format_args!(
            "<g class=\"items {class}\" transform=\"translate({x:.1} {y:.1}) scale({scale})\" stroke-width=\"{outline}\">\n"
        ));
        draw(self);
        for (mark, outline) in std::mem::take(&mut self.merged) {
            self.path(mark.class(), &outline);
        }
        self.canvas.push(format_args!("</g>\n"));
    }

    pub(crate) fn text(&mut self, [x, y]: Point, class: &str, text: &str) {
        self.canvas
            .text(self.origin[0] + x, self.origin[1] + y, class, text);
    }

    pub(crate) fn path(&mut self, class: &str, outline: &str) {
        self.canvas
            .push(format_args!("<path class=\"{class}\" d=\"{outline}\"/>"));
    }

    pub(crate) fn rectangle(&self, a: Point, b: Point) -> String {
        let ([ax, ay], [bx, by]) = (self.snap(a), self.snap(b));
        let (left, width, height) = (ax.min(bx), ax.abs_diff(bx).max(1), ay.abs_diff(by).max(1));
        format!("M{left} {}h{width}v{height}h-{width}z", ay.min(by))
    }

    pub(crate) fn polygon(&self, corners: &[Point]) -> String {
        let mut outline = String::new();
        for (index, &corner) in corners.iter().enumerate() {
            let [x, y] = self.snap(corner);
            let _ = write!(outline, "{}{x} {y}", if index == 0 { 'M' } else { ' ' });
        }
        outline + "z"
    }

    /// Draws an item that covers no other.
    pub(crate) fn item(&mut self, index: usize, outline: &str) {
        if self.tooltips {
            self.shaded_item(index, outline, &[]);
        } else {
            self.merged
                .entry(self.scene.items[index].1)
                .or_default()
                .push_str(outline);
        }
    }

    /// Draws an item over those before it, with `faces` to lighten and darken parts of it.
    pub(crate) fn shaded_item(&mut self, index: usize, outline: &str, faces: &[(&str, String)]) {
        let (item, mark) = &self.scene.items[index];
        if self.tooltips {
            let units = &self.scene.space.units;
            let offsets: Vec<_> = item
                .place
                .at
                .iter()
                .enumerate()
                .map(|(axis, &at)| units.amount(axis, at).to_string())
                .collect();
            let at = if offsets.is_empty() {
                String::new()
            } else {
                format!(" at {}", offsets.join(", "))
            };
            let [id, size] = [&item.id, &units.spell(&item.place.size)]
                .map(|text| markup(&shortened(text, TOOLTIP_CHARS)));
            self.canvas
                .push(format_args!("<g><title>{id}: {size}{at}</title>"));
        }
        self.path(mark.class(), outline);
        faces
            .iter()
            .for_each(|(class, face)| self.path(class, face));
        if self.tooltips {
            self.canvas.push(format_args!("</g>\n"));
        }
    }

    fn snap(&self, point: Point) -> [i64; 2] {
        point.map(|pixels| (pixels * self.steps).round() as i64)
    }
}
