//! Columns and shelves in a 2-D strip. Levels are 128 bits wide until the layout is complete.

use crate::Packing;
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// Items stacked on one another.
pub(super) struct Column<'a> {
    pub(super) items: &'a [u32],
    pub(super) width: u64,
    pub(super) height: u128,
}

pub(super) struct Layout<'a> {
    sides: &'a [u64],
    width: u64,
    at: Vec<(u64, u128)>,
    pub(super) top: u128,
    /// The items that await shelves, the tallest last.
    waiting: Vec<u32>,
}

impl<'a> Layout<'a> {
    /// An empty strip, in which `shelved` will go on shelves by next fit decreasing height.
    pub(super) fn new(sides: &'a [u64], width: u64, mut shelved: Vec<u32>) -> Self {
        shelved.sort_unstable_by_key(|&item| (sides[2 * item as usize + 1], Reverse(item)));
        Layout {
            sides,
            width,
            at: vec![(0, 0); sides.len() / 2],
            top: 0,
            waiting: shelved,
        }
    }

    /// An item's width and height.
    pub(super) fn size(&self, item: u32) -> (u64, u128) {
        (
            self.sides[2 * item as usize],
            self.sides[2 * item as usize + 1].into(),
        )
    }

    fn put(&mut self, item: u32, x: u64, y: u128) {
        self.at[item as usize] = (x, y);
        self.top = self.top.max(y + self.size(item).1);
    }

    /// Stands the columns on top, tallest on the left, and shelves items into the staircase to their
    /// right. The shelves stay below the tallest column unless this is the `last` layer.
    pub(super) fn add_layer(&mut self, mut columns: Vec<Column>, last: bool) {
        columns.sort_by_key(|column| Reverse(column.height));
        let (floor, mut left) = (self.top, 0);
        for column in &columns {
            let mut y = floor;
            for &item in column.items {
                self.put(item, left, y);
                y += self.size(item).1;
            }
            left += column.width;
        }
        let ceiling = if last { u128::MAX } else { self.top };
        let mut level = floor;
        while let Some(&first) = self.waiting.last() {
            let (width, height) = self.size(first);
            if level + height > ceiling {
                break;
            }
            let passed =
                |column: &mut Column| floor + column.height <= level || width > self.width - left;
            if let Some(column) = columns.pop_if(passed) {
                level = level.max(floor + column.height);
                left -= column.width;
            } else {
                self.fill_shelf(left, level);
                level += height;
            }
        }
    }

    fn fill_shelf(&mut self, mut x: u64, y: u128) {
        while let Some(item) = self
            .waiting
            .pop_if(|item| self.sides[2 * *item as usize] <= self.width - x)
        {
            self.put(item, x, y);
            x += self.size(item).0;
        }
    }

    /// Lets every item fall straight down.
    pub(super) fn settle(&mut self) {
        let mut rising: Vec<u32> = (0..self.at.len() as u32).collect();
        rising.sort_unstable_by_key(|&item| self.at[item as usize].1);
        // The level from each key to the next.
        let mut skyline = BTreeMap::from([(0, 0)]);
        let level_at = |skyline: &BTreeMap<u64, u128>, x| {
            skyline.range(..=x).next_back().map_or(0, |step| *step.1)
        };
        self.top = 0;
        for item in rising {
            let (left, (width, height)) = (self.at[item as usize].0, self.size(item));
            let beyond = level_at(&skyline, left + width);
            let mut rest = level_at(&skyline, left);
            while let Some((&x, &level)) = skyline.range(left..left + width).next() {
                rest = rest.max(level);
                skyline.remove(&x);
            }
            skyline.extend([(left, rest + height), (left + width, beyond)]);
            self.put(item, left, rest);
        }
    }

    /// `None` if the height passes `u64`.
    pub(super) fn to_packing(&self) -> Option<Packing> {
        Some(Packing {
            cost: self.top.try_into().ok()?,
            bins: Vec::new(),
            at: self.at.iter().flat_map(|&(x, y)| [x, y as u64]).collect(),
            sides: self.sides.to_vec(),
        })
    }
}
