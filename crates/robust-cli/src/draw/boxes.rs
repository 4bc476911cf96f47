//! A bin of boxes: a bar in one dimension, a plan in two, and an isometric view in more.

use super::Scene;
use super::brush::{Brush, Point};
use super::panels::Panel;
use super::scene::View;
use crate::space::Problem;
use crate::text::excerpt;

const BAR_HEIGHT: f64 = 22.0;
const MAX_PANEL_HEIGHT: f64 = 640.0;
const MAX_COLUMNS: usize = 8;
/// A side shorter than this share of the longest is stretched to it.
const LEAST_SHARE: f64 = 1.0 / 6.0;
/// How far an isometric view moves sideways for one unit along the floor: cos 30°.
const SIDEWAYS: f64 = 0.866;
/// Ordering boxes from back to front compares every pair. More than this are ordered by a corner.
const MAX_ORDERED: usize = 3000;

pub(crate) struct Boxes<'a> {
    scene: &'a Scene<'a>,
    /// The sides of a bin, or of a section of the strip.
    extent: Vec<u64>,
    /// At most three axes, the last one last.
    axes: Vec<usize>,
    /// The drawn length of each of `axes`, relative to the longest.
    shape: Vec<f64>,
}

/// A box's start and end on each drawn axis, in the units of `shape`.
type Spans = [[f64; 2]; 3];

impl<'a> Boxes<'a> {
    pub(crate) fn new(scene: &'a Scene, extent: Vec<u64>) -> Self {
        let last = extent.len() - 1;
        let axes: Vec<usize> = (0..last.min(2)).chain([last]).collect();
        let longest = axes.iter().map(|&axis| extent[axis]).max().unwrap_or(1) as f64;
        let shape = axes
            .iter()
            .map(|&axis| (extent[axis] as f64 / longest).max(LEAST_SHARE))
            .collect();
        Boxes {
            scene,
            extent,
            axes,
            shape,
        }
    }

    /// The width and height of a panel, in the units of `shape`.
    fn outline(&self) -> [f64; 2] {
        match self.shape[..] {
            [width, depth, height] => [(width + depth) * SIDEWAYS, (width + depth) / 2.0 + height],
            [width, height] => [width, height],
            _ => [1.0, 1.0],
        }
    }

    fn spans(&self, index: usize, panel: &Panel) -> Spans {
        let place = &self.scene.items[index].0.place;
        let mut spans = [[0.0, 1.0]; 3];
        for (drawn, &axis) in self.axes.iter().enumerate() {
            let floor = if axis + 1 == self.extent.len() {
                panel.floor
            } else {
                0
            };
            let share =
                |at: u64| (at.saturating_sub(floor) as f64 / self.extent[axis] as f64).min(1.0);
            spans[drawn] =
                [place.at[axis], place.end(axis)].map(|at| share(at) * self.shape[drawn]);
        }
        spans
    }

    /// A bin has its origin at the top left, like a texture. A strip grows upwards.
    fn draw_flat(&self, brush: &mut Brush, panel: &Panel, size @ [width, height]: [f64; 2]) {
        let [across, down] = self.outline();
        let upwards = self.scene.space.problem == Problem::Strip;
        let point = |x: f64, y: f64| {
            [
                x / across * width,
                height * if upwards { 1.0 - y / down } else { y / down },
            ]
        };
        brush.path("room", &brush.rectangle([0.0, 0.0], size));
        for &index in &panel.members {
            let [x, y, _] = self.spans(index, panel);
            brush.item(
                index,
                &brush.rectangle(point(x[0], y[0]), point(x[1], y[1])),
            );
        }
    }

    fn draw_solid(&self, brush: &mut Brush, panel: &Panel, width: f64) {
        let scale = width / self.outline()[0];
        let project = |[x, y, z]: [f64; 3]| -> Point {
            [
                (x - y + self.shape[1]) * SIDEWAYS * scale,
                ((x + y) / 2.0 + self.shape[2] - z) * scale,
            ]
        };
        // A corner is spelled by its end on each axis: 0b100 is the far end of the first alone.
        let face = |brush: &Brush, spans: &Spans, corners: &[usize]| {
            let corner =
                |bits: &usize| project([0, 1, 2].map(|axis| spans[axis][bits >> (2 - axis) & 1]));
            brush.polygon(&corners.iter().map(corner).collect::<Vec<_>>())
        };
        let room: Spans = [0, 1, 2].map(|axis| [0.0, self.shape[axis]]);
        for wall in [
            [0b000, 0b100, 0b110, 0b010],
            [0b000, 0b100, 0b101, 0b001],
            [0b000, 0b010, 0b011, 0b001],
        ] {
            brush.path("room", &face(brush, &room, &wall));
        }
        let boxes: Vec<Spans> = panel
            .members
            .iter()
            .map(|&index| self.spans(index, panel))
            .collect();
        for member in back_to_front(&boxes) {
            let spans = &boxes[member];
            let faces = [
                ("top", [0b001, 0b101, 0b111, 0b011]),
                ("side", [0b100, 0b110, 0b111, 0b101]),
            ];
            let faces = faces.map(|(class, corners)| (class, face(brush, spans, &corners)));
            let silhouette = face(brush, spans, &[0b001, 0b101, 0b100, 0b110, 0b010, 0b011]);
            brush.shaded_item(panel.members[member], &silhouette, &faces);
        }
    }
}

impl View for Boxes<'_> {
    fn columns(&self, count: usize) -> usize {
        if self.axes.len() == 1 {
            return count.div_ceil(16).min(3);
        }
        // A grid about twice as wide as it is tall.
        let [width, height] = self.outline();
        let rows = (count as f64 * width / height / 2.0).sqrt().round() as usize;
        count.div_ceil(rows.max(1)).min(MAX_COLUMNS)
    }

    fn size(&self, width: f64) -> [f64; 2] {
        if self.axes.len() == 1 {
            return [width, BAR_HEIGHT];
        }
        let [across, down] = self.outline();
        let scale = (width / across).min(MAX_PANEL_HEIGHT / down);
        [across * scale, down * scale]
    }

    fn weight(&self) -> usize {
        if self.axes.len() == 3 { 9 } else { 1 }
    }

    fn remark(&self) -> Option<String> {
        if self.extent.len() > self.axes.len() {
            let names: Vec<_> = self
                .axes
                .iter()
                .map(|&axis| excerpt(&self.scene.size_names[axis]))
                .collect();
            return Some(format!(
                "Projected onto {}: boxes that seem to overlap lie apart on another axis.",
                names.join(", ")
            ));
        }
        self.shape
            .contains(&LEAST_SHARE)
            .then(|| "Not to scale: the short sides are stretched.".to_owned())
    }

    fn draw(&self, brush: &mut Brush, panel: &Panel, size: [f64; 2]) {
        match self.extent.len() {
            1 | 2 => brush.layer("", |brush| self.draw_flat(brush, panel, size)),
            3 => brush.layer("solid", |brush| self.draw_solid(brush, panel, size[0])),
            _ => brush.layer("solid ghost", |brush| {
                self.draw_solid(brush, panel, size[0])
            }),
        }
    }
}

/// Whether `front` covers part of `back`, seen from the direction (1, 1, 1).
fn covers(front: &Spans, back: &Spans) -> bool {
    let slant =
        |spans: &Spans, [a, b]: [usize; 2]| [spans[a][0] - spans[b][1], spans[a][1] - spans[b][0]];
    let meet = |axes| {
        slant(front, axes)[0] < slant(back, axes)[1] && slant(back, axes)[0] < slant(front, axes)[1]
    };
    (0..3).any(|axis| back[axis][1] <= front[axis][0])
        && [[0, 1], [1, 2], [0, 2]].into_iter().all(meet)
}

/// An order in which each box comes after those it covers, where no cycle prevents that.
fn back_to_front(boxes: &[Spans]) -> Vec<usize> {
    let depth = |index: usize| boxes[index].iter().map(|span| span[0]).sum::<f64>();
    let mut by_corner: Vec<usize> = (0..boxes.len()).collect();
    by_corner.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    if boxes.len() > MAX_ORDERED {
        return by_corner;
    }
    let (mut order, mut visited) = (Vec::new(), vec![false; boxes.len()]);
    for root in by_corner {
        let mut path = Vec::from_iter(
            (!std::mem::replace(&mut visited[root], true)).then_some((root, 0..boxes.len())),
        );
        while let Some((front, candidates)) = path.last_mut() {
            match candidates.find(|&back| !visited[back] && covers(&boxes[*front], &boxes[back])) {
                Some(back) => {
                    visited[back] = true;
                    path.push((back, 0..boxes.len()));
                }
                None => order.extend(path.pop().map(|(done, _)| done)),
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_box_is_drawn_over_a_small_one_behind_it_whose_corner_is_nearer() {
        let long = [[0.0, 10.0], [1.0, 2.0], [0.0, 1.0]];
        let small = [[5.0, 6.0], [0.0, 1.0], [0.0, 1.0]];
        assert_eq!(back_to_front(&[long, small]), [1, 0]);
    }
}
