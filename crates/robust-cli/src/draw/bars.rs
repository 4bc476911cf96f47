//! A bin of vectors as one bar for each resource, cut into the items' shares.

use super::Scene;
use super::brush::Brush;
use super::canvas::CHAR_WIDTH;
use super::panels::Panel;
use super::scene::View;
use crate::text::shortened;

const MAX_BARS: usize = 12;
const BAR_HEIGHT: f64 = 12.0;
const BAR_PITCH: f64 = 14.0;
const NAME_CHARS: usize = 10;

pub(crate) struct Bars<'a> {
    scene: &'a Scene<'a>,
    /// The resources that get a bar.
    axes: Vec<usize>,
}

impl<'a> Bars<'a> {
    pub(crate) fn new(scene: &'a Scene) -> Self {
        let total = |axis: usize| {
            scene
                .items
                .iter()
                .map(|(item, _)| item.place.size[axis] as f64)
                .sum::<f64>()
        };
        let loads: Vec<f64> = scene
            .space
            .capacity
            .iter()
            .enumerate()
            .map(|(axis, &room)| total(axis) / room as f64)
            .collect();
        let mut axes: Vec<usize> = (0..loads.len()).collect();
        axes.sort_by(|&a, &b| loads[b].total_cmp(&loads[a]));
        axes.truncate(MAX_BARS);
        axes.sort_unstable();
        Bars { scene, axes }
    }
}

impl View for Bars<'_> {
    fn columns(&self, count: usize) -> usize {
        count.div_ceil(4).clamp(2, 4)
    }

    fn size(&self, width: f64) -> [f64; 2] {
        [width, BAR_PITCH * self.axes.len() as f64]
    }

    fn weight(&self) -> usize {
        self.axes.len()
    }

    fn remark(&self) -> Option<String> {
        let resources = self.scene.space.dimension();
        (resources > MAX_BARS).then(|| {
            format!("The bars are the {MAX_BARS} most loaded of the {resources} resources.")
        })
    }

    fn draw(&self, brush: &mut Brush, panel: &Panel, [width, _]: [f64; 2]) {
        let names: Vec<_> = self
            .axes
            .iter()
            .map(|&axis| shortened(&self.scene.size_names[axis], NAME_CHARS))
            .collect();
        let left = 6.0
            + CHAR_WIDTH
                * names
                    .iter()
                    .map(|name| name.chars().count())
                    .max()
                    .unwrap_or(0) as f64;
        let top = |bar: usize| BAR_PITCH * bar as f64;
        for (bar, name) in names.iter().enumerate() {
            brush.text([left - 5.0, top(bar) + 10.0], "small end", name);
        }
        let places = || {
            panel
                .members
                .iter()
                .map(|&index| &self.scene.items[index].0.place)
        };
        let capacity = places()
            .next()
            .map_or(&self.scene.space.capacity[..], |place| {
                self.scene.space.capacity_at(place)
            });
        // An overloaded bar is drawn to the scale of its load, and is red where that passes the capacity.
        let whole = |&axis: &usize| {
            places()
                .map(|place| place.size[axis] as f64)
                .sum::<f64>()
                .max(capacity[axis] as f64)
        };
        let wholes: Vec<f64> = self.axes.iter().map(whole).collect();
        brush.layer("", |brush| {
            let segment = |brush: &Brush, bar, from, to| {
                brush.rectangle([from, top(bar)], [to, top(bar) + BAR_HEIGHT])
            };
            let tracks: String = (0..self.axes.len())
                .filter(|&bar| wholes[bar] > 0.0)
                .map(|bar| segment(brush, bar, left, width))
                .collect();
            brush.path("track", &tracks);
            let mut ends = vec![left; self.axes.len()];
            for &index in &panel.members {
                let size = &self.scene.items[index].0.place.size;
                let mut outline = String::new();
                for (bar, &axis) in self
                    .axes
                    .iter()
                    .enumerate()
                    .filter(|&(_, &axis)| size[axis] > 0)
                {
                    let start = ends[bar];
                    ends[bar] += (width - left) * size[axis] as f64 / wholes[bar];
                    outline += &segment(brush, bar, start, ends[bar]);
                }
                brush.item(index, &outline);
            }
            for (bar, &axis) in self
                .axes
                .iter()
                .enumerate()
                .filter(|&(bar, &axis)| wholes[bar] > capacity[axis] as f64)
            {
                let end = left + (width - left) * capacity[axis] as f64 / wholes[bar];
                brush.path(
                    "fault",
                    &brush.rectangle(
                        [end.min(width - 2.0), top(bar) + BAR_HEIGHT / 2.0],
                        [width, top(bar) + BAR_HEIGHT],
                    ),
                );
            }
        });
    }
}
