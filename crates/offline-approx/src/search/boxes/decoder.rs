//! Turns priorities into a 2-D packing: the lowest gap takes the rectangle with the highest score.

use super::fitness::{Taste, View};
use super::problem::{Layout, Placed, Problem, Sides, fits, volume};
use super::skyline::{Gap, Skyline};
use crate::search::scores::highest;
use alloc::vec::Vec;

/// Up to this many rectangles, equal ones have priorities of their own.
const SEPARATE_LOTS: usize = 1000;

/// One orientation of a lot, which is some rectangles of one kind.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    lot: usize,
    kind: u32,
    sides: Sides<2>,
    /// The stride.
    pub(super) rounded: [f32; 2],
}

/// What decides every choice.
#[derive(Clone, Default)]
pub(super) struct Genes {
    pub(super) taste: Taste,
    /// One for each entry.
    pub(super) priorities: Vec<f32>,
}

/// What was put into one gap, if anything.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    view: View,
    entry: Option<usize>,
}

/// The bins, or the part of a strip, to pack into.
#[derive(Clone, Copy, Default)]
pub(super) struct Target {
    pub(super) room: Sides<2>,
    pub(super) bins: usize,
}

pub(super) struct Decoder<'a> {
    problem: &'a Problem<2>,
    pub(super) entries: Vec<Entry>,
    /// The size of each lot, and how much of it is left.
    lots: Vec<u32>,
    left: Vec<u32>,
    /// For each axis: the entries from short to long, and how many of the first are used up.
    ascending: [(Vec<usize>, usize); 2],
    /// The entries that may be left, and their widths, heights and priorities.
    live: Vec<usize>,
    columns: [Vec<f32>; 3],
    scores: Vec<f32>,
    skyline: Skyline,
    /// The choices of the last run, and its rectangles with their bins.
    pub(super) choices: Vec<Choice>,
    placed: Vec<(usize, Placed<2>)>,
    pub(super) work: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(problem: &'a Problem<2>) -> Self {
        let (mut entries, mut lots) = (Vec::new(), Vec::new());
        for (count, kind) in problem.kinds.iter().map(|kind| kind.count()).zip(0..) {
            let size = if problem.len() <= SEPARATE_LOTS {
                1
            } else {
                count
            };
            for _ in 0..count / size {
                let entry = |&sides: &Sides<2>| Entry {
                    lot: lots.len(),
                    kind,
                    sides,
                    rounded: problem.alignment.stride(&sides).map(|side| side as f32),
                };
                entries.extend(problem.shapes(kind).iter().map(entry));
                lots.push(size);
            }
        }
        let ascending = [0, 1].map(|axis| {
            let mut order: Vec<usize> = (0..entries.len()).collect();
            order.sort_by_key(|&entry| entries[entry].sides[axis]);
            (order, 0)
        });
        Decoder {
            problem,
            entries,
            lots,
            left: Vec::new(),
            ascending,
            live: Vec::new(),
            columns: Default::default(),
            scores: Vec::new(),
            skyline: Skyline::default(),
            choices: Vec::new(),
            placed: Vec::new(),
            work: 0,
        }
    }

    /// Repeats the choices of `prefix`, and then follows `genes`. Returns the area left unpacked,
    /// or infinity as soon as that must exceed `limit`.
    pub(super) fn run(
        &mut self,
        target: Target,
        prefix: &[Choice],
        genes: &Genes,
        limit: f64,
    ) -> f64 {
        self.left.clone_from(&self.lots);
        self.placed.clear();
        self.choices.clear();
        let alignment = self.problem.alignment;
        let area = |sides: Sides<2>| volume(&alignment.stride(&sides));
        let mut unpacked = self.problem.volume;
        let mut shortfall = unpacked - area(target.room) * target.bins as f64;
        for bin in 0..target.bins {
            self.skyline.reset(target.room);
            while let Some(gap) = self.skyline.gap() {
                if self.choices.len() == prefix.len() {
                    self.gather(genes);
                }
                let repeated = prefix.get(self.choices.len()).copied();
                let choice = repeated.unwrap_or_else(|| self.choose(&gap, &genes.taste));
                self.choices.push(choice);
                self.work += 40;
                if let Some(Entry {
                    lot, kind, sides, ..
                }) = choice.entry.map(|entry| self.entries[entry])
                {
                    let at = self.skyline.place(&gap, sides, alignment);
                    self.placed.push((bin, Placed { kind, at, sides }));
                    self.left[lot] -= 1;
                    unpacked -= area(sides);
                } else {
                    self.skyline.abandon(&gap);
                    shortfall += area([gap.room[0], gap.lower_side()]);
                }
                if self.placed.len() == self.problem.len() {
                    return 0.0;
                } else if shortfall > limit {
                    return f64::INFINITY;
                }
            }
        }
        unpacked
    }

    /// The packing of the last run, if it left nothing out or that is allowed.
    pub(super) fn layout(&self) -> Option<Layout<2>> {
        let bins = self.placed.chunk_by(|a, b| a.0 == b.0);
        let layout = bins.map(|bin| bin.iter().map(|&(_, placed)| placed).collect());
        (self.placed.len() == self.problem.len() || self.problem.limit.is_some())
            .then(|| layout.collect())
    }

    /// How many of `choices` stand, now that `entry` no longer has the priority `before`.
    pub(super) fn unaffected(
        &self,
        choices: &[Choice],
        genes: &Genes,
        entry: usize,
        before: f32,
    ) -> usize {
        if genes.priorities[entry] < before {
            return choices
                .iter()
                .take_while(|choice| choice.entry != Some(entry))
                .count();
        }
        let lot = self.entries[entry].lot;
        let mut left = self.lots[lot];
        for (
            position,
            Choice {
                view,
                entry: chosen,
            },
        ) in choices.iter().enumerate()
        {
            let Some(chosen) = *chosen else { continue };
            let score = |entry: usize| {
                genes
                    .taste
                    .score(view, self.entries[entry].rounded, genes.priorities[entry])
            };
            if score(entry) > score(chosen) {
                return position;
            }
            left -= u32::from(self.entries[chosen].lot == lot);
            if left == 0 {
                break;
            }
        }
        choices.len()
    }

    fn gather(&mut self, genes: &Genes) {
        let entries = &self.entries;
        self.live.clear();
        self.live
            .extend((0..entries.len()).filter(|&entry| self.left[entries[entry].lot] > 0));
        self.columns.iter_mut().for_each(Vec::clear);
        for axis in [0, 1] {
            self.columns[axis].extend(self.live.iter().map(|&entry| entries[entry].rounded[axis]));
            self.ascending[axis].1 = 0;
        }
        self.columns[2].extend(self.live.iter().map(|&entry| genes.priorities[entry]));
        self.work += 4 * entries.len();
    }

    fn least(&mut self, axis: usize) -> f32 {
        let (order, used_up) = &mut self.ascending[axis];
        while self.left[self.entries[order[*used_up]].lot] == 0 {
            *used_up += 1;
        }
        self.entries[order[*used_up]].rounded[axis]
    }

    fn choose(&mut self, gap: &Gap, taste: &Taste) -> Choice {
        let view = View::new(gap, [self.least(0), self.least(1)], self.problem.alignment);
        if view.is_hopeless(taste) {
            return Choice { view, entry: None };
        }
        self.scores.resize(self.live.len(), 0.0);
        score_all(&mut self.scores, &self.columns, *taste, view);
        self.work += 60 + self.live.len();
        while let Some(position) = highest(&self.scores) {
            let entry = self.live[position];
            let left = self.left[self.entries[entry].lot];
            let usable = left > 0 && fits(&self.entries[entry].sides, &gap.room);
            self.scores[position] = f32::NEG_INFINITY;
            if left == u32::from(usable) {
                self.live.swap_remove(position);
                for column in self.columns.iter_mut().chain([&mut self.scores]) {
                    column.swap_remove(position);
                }
            }
            if usable {
                return Choice {
                    view,
                    entry: Some(entry),
                };
            }
            self.work += self.live.len() / 4;
        }
        Choice { view, entry: None }
    }
}

fn score_all(
    scores: &mut [f32],
    [widths, heights, priorities]: &[Vec<f32>; 3],
    taste: Taste,
    view: View,
) {
    let entries = widths.iter().zip(heights).zip(priorities);
    for (score, ((&width, &height), &priority)) in scores.iter_mut().zip(entries) {
        *score = taste.score(&view, [width, height], priority);
    }
}
