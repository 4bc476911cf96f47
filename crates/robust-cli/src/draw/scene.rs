//! One packing, laid out as a grid of bins.

use super::brush::Brush;
use super::canvas::{CHAR_WIDTH, Canvas, INNER_WIDTH, MARGIN};
use super::panels::{self, Panel};
use super::{bars, boxes, overview};
use crate::model::{BinNames, Item};
use crate::session::{Record, Session};
use crate::space::{Problem, Space};
use crate::text::{counted, shortened};

const GAP: f64 = 12.0;
const LABEL_HEIGHT: f64 = 17.0;
/// With more bins than this, a row of gauges shows them all at a glance.
const OVERVIEW_FROM: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Still,
    New,
    Moved,
    Pinned,
}

/// How much one picture may hold.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    /// Counted in rectangles.
    pub shapes: usize,
    pub panels: usize,
    pub gauges: usize,
    /// Panels are no larger than in a grid of this many.
    pub grid: usize,
    /// Whether each item is an element of its own, which names it under the pointer.
    pub tooltips: bool,
}

pub(crate) struct Scene<'a> {
    pub space: &'a Space,
    pub size_names: &'a [String],
    pub bin_names: &'a BinNames,
    pub items: Vec<(Item, Mark)>,
    /// What each mark means here. Those that no item has are left out of the picture.
    pub legend: Vec<(Mark, String)>,
    /// The bins of a fleet that are overloaded or break a rule, in order.
    pub broken: Vec<u32>,
}

/// One way to draw a bin.
pub(crate) trait View {
    /// The number of columns for `count` panels.
    fn columns(&self, count: usize) -> usize;
    /// The width and height of a panel that is at most `width` wide.
    fn size(&self, width: f64) -> [f64; 2];
    /// How many rectangles an item weighs as much as.
    fn weight(&self) -> usize;
    fn remark(&self) -> Option<String>;
    fn draw(&self, brush: &mut Brush, panel: &Panel, size: [f64; 2]);
}

impl Detail {
    pub(crate) const FILE: Detail = Detail {
        shapes: 30_000,
        panels: 120,
        gauges: 3000,
        grid: 1,
        tooltips: true,
    };
}

impl Mark {
    pub(crate) fn class(self) -> &'static str {
        match self {
            Mark::Still => "still",
            Mark::New => "new",
            Mark::Moved => "moved",
            Mark::Pinned => "pinned",
        }
    }
}

impl<'a> Scene<'a> {
    /// The live items of a run, marked by `mark` unless they are pinned.
    pub(crate) fn of(
        session: &'a Session,
        legend: &[(Mark, &str)],
        mark: impl Fn(&Record) -> Mark,
    ) -> Self {
        let marked = |(item, record): (Item, &Record)| {
            let mark = if item.pinned || item.is_resident() {
                Mark::Pinned
            } else {
                mark(record)
            };
            (item, mark)
        };
        let fixed = [(
            Mark::Pinned,
            if session.space.fleet.is_some() {
                "pinned or resident"
            } else {
                "pinned"
            },
        )];
        let mut broken: Vec<u32> = session
            .packer
            .violations()
            .iter()
            .map(|violation| violation.bin)
            .collect();
        broken.sort_unstable();
        let legend = legend.iter().chain(&fixed);
        Scene {
            space: &session.space,
            size_names: &session.size_names,
            bin_names: &session.bin_names,
            items: session.items().map(marked).collect(),
            broken,
            legend: legend
                .map(|&(mark, meaning)| (mark, meaning.to_owned()))
                .collect(),
        }
    }

    /// The live items of a run, with those marked that arrived or moved after `event`.
    pub(crate) fn since(session: &'a Session, event: u64) -> Self {
        let [arrived, moved] =
            ["arrived", "moved"].map(|what| format!("{what} since event {event}"));
        let legend = [
            (Mark::Still, "stayed"),
            (Mark::New, &arrived),
            (Mark::Moved, &moved),
        ];
        Scene::of(session, &legend, |record| {
            match (record.moved > event, record.arrived > event) {
                (true, _) => Mark::Moved,
                (_, true) => Mark::New,
                _ => Mark::Still,
            }
        })
    }

    /// Returns the number of panels drawn.
    pub(crate) fn draw(&self, canvas: &mut Canvas, detail: Detail) -> usize {
        if self.items.is_empty() {
            canvas.caption("There are no items.");
            return 0;
        }
        let (mut panels, extent) = panels::group(self);
        let view: Box<dyn View> = match self.space.problem {
            Problem::Vector => Box::new(bars::Bars::new(self)),
            Problem::Bin | Problem::Strip => Box::new(boxes::Boxes::new(self, extent)),
        };
        let left_out = panels::choose(
            &mut panels,
            self,
            detail.shapes / view.weight(),
            detail.panels,
        );
        let shown: Vec<&Panel> = panels.iter().filter(|panel| panel.is_shown).collect();
        self.draw_legend(canvas);
        if panels.len() > OVERVIEW_FROM || shown.len() < panels.len() {
            overview::draw(canvas, &panels, self.noun(), detail);
        }
        let sample = (shown.len() < panels.len()).then(|| {
            format!(
                "A sample of {} of the {}:",
                shown.len(),
                counted(panels.len(), self.noun())
            )
        });
        let crowded = (left_out > 0).then(|| {
            format!(
                "The {} are too many to draw.",
                counted(left_out, "smallest item")
            )
        });
        let broken = (!self.broken.is_empty())
            .then(|| "Bins named in red are overloaded, or break a rule.".to_owned());
        for remark in [broken, view.remark(), crowded, sample]
            .into_iter()
            .flatten()
        {
            canvas.caption(&remark);
        }
        self.draw_grid(canvas, &*view, &shown, detail);
        shown.len()
    }

    fn noun(&self) -> &'static str {
        if self.space.problem == Problem::Strip {
            "section"
        } else {
            "bin"
        }
    }

    fn draw_legend(&self, canvas: &mut Canvas) {
        let mut x = MARGIN;
        for (mark, meaning) in &self.legend {
            let count = self.items.iter().filter(|(_, own)| own == mark).count();
            if count > 0 {
                let label = format!("{meaning} ({count})");
                canvas.rect(mark.class(), [x, canvas.y + 1.0, 12.0, 12.0]);
                canvas.text(x + 17.0, canvas.y + 11.5, "", &label);
                x += 30.0 + CHAR_WIDTH * label.len() as f64;
            }
        }
        canvas.y += if x > MARGIN { 22.0 } else { 0.0 };
    }

    fn draw_grid(&self, canvas: &mut Canvas, view: &dyn View, panels: &[&Panel], detail: Detail) {
        let columns = view.columns(panels.len().max(detail.grid)).max(1);
        let size @ [width, height] = view.size((INNER_WIDTH + GAP) / columns as f64 - GAP);
        for row in panels.chunks(columns) {
            for (column, panel) in row.iter().enumerate() {
                let x = MARGIN + column as f64 * (width + GAP);
                let fill = format!(": {:.0}%", 100.0 * panel.fill);
                let room = (((width + GAP) / CHAR_WIDTH) as usize).saturating_sub(fill.len());
                canvas.text(
                    x,
                    canvas.y + 12.0,
                    if panel.is_broken {
                        "small fault"
                    } else {
                        "small"
                    },
                    &format!("{}{fill}", shortened(&panel.label, room)),
                );
                let origin = [x, canvas.y + LABEL_HEIGHT];
                let mut brush = Brush::new(canvas, self, origin, detail.tooltips);
                view.draw(&mut brush, panel, size);
            }
            canvas.y += LABEL_HEIGHT + height + GAP / 2.0;
        }
    }
}
