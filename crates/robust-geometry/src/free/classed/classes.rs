//! Free boxes filed by size, so that a good fit is found without scanning.

use super::rect::within;
use alloc::vec::Vec;
use robust_core::Scalar;
use robust_core::internal::{grown, log_class, set_bits};

/// The classes on one axis; a `u128` has a bit for each.
const CLASSES: usize = 128;
/// The entries looked at in one class, newest first.
const PROBES: usize = 8;
/// A hole twice as large counts like this share of wasted space.
const COST_PER_DOUBLING: f32 = 0.1;

/// A search goes on only where it could lower the misfit by this much.
const WORTHWHILE: f32 = 0.1;
/// A search looks at this many fitting entries of a class, fitting classes of a line, and so on.
const FITS_PER_CLASS: usize = 2;
const CLASSES_PER_LINE: usize = 2;
const LINES_PER_PLANE: usize = 8;
const PLANES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<C, const D: usize> {
    pub(super) sides: [C; D],
    pub(super) region: u32,
    pub(super) node: u32,
}

/// The boxes of one class on the second and third axis, by their class on the first.
#[derive(Clone, Debug)]
struct Line<T> {
    filled: u128,
    lists: Vec<Vec<T>>,
}

/// The boxes of one class on the third axis.
#[derive(Clone, Debug)]
struct Plane<T> {
    /// For each line, one more than its highest filled class, or 0.
    reach: [[u8; 8]; CLASSES / 8],
    filled: u128,
    lines: Vec<Line<T>>,
}

/// The free boxes of a group of regions, by the classes of their first three sides.
#[derive(Clone, Debug)]
pub(super) struct Classes<C, const D: usize> {
    filled: u128,
    planes: Vec<Plane<Entry<C, D>>>,
}

impl<T> Default for Line<T> {
    fn default() -> Self {
        Line {
            filled: 0,
            lists: Vec::new(),
        }
    }
}

impl<T> Default for Plane<T> {
    fn default() -> Self {
        Plane {
            reach: [[0; 8]; CLASSES / 8],
            filled: 0,
            lines: Vec::new(),
        }
    }
}

impl<C, const D: usize> Default for Classes<C, D> {
    fn default() -> Self {
        Classes {
            filled: 0,
            planes: Vec::new(),
        }
    }
}

/// How finely each of the first three axes is classed: 2^n classes for each doubling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale([u32; 3]);

impl Scale {
    pub(super) fn new(region: &[u64]) -> Self {
        const FINEST: u32 = 3;
        let steps = |side| {
            (1..=FINEST)
                .rev()
                .find(|&steps| log_class(side, steps) < CLASSES)
                .unwrap_or(1)
        };
        Scale(core::array::from_fn(|axis| {
            steps(region.get(axis).copied().unwrap_or(1))
        }))
    }

    #[inline]
    pub(super) fn classes<C: Scalar, const D: usize>(self, sides: &[C; D]) -> [usize; 3] {
        core::array::from_fn(|axis| {
            sides.get(axis).map_or(0, |side| {
                log_class(side.widen(), self.0[axis]).min(CLASSES - 1)
            })
        })
    }

    /// At most the `misfit` of a box that is `classes` classes longer than the item on `axis`.
    #[inline]
    fn least_misfit(self, axis: usize, classes: usize) -> f32 {
        classes.saturating_sub(1) as f32 * (COST_PER_DOUBLING / (1 << self.0[axis]) as f32)
    }
}

/// How badly an item suits a hole: the share that copies of the item would leave unused, since
/// similar items tend to follow, and a little for the size of the hole.
#[inline]
pub(super) fn misfit<C: Scalar, const D: usize>(hole: &[C; D], item: &[C; D]) -> f32 {
    let (mut copies, mut ratio) = (1.0f32, 1.0f32);
    for axis in 0..D {
        let along = hole[axis].widen() as f32 / item[axis].widen() as f32;
        // Beyond this many copies, the remainder is too small to matter.
        const MANY: f32 = 16384.0;
        copies *= along.min(MANY) as i32 as f32;
        ratio *= along.min(MANY);
    }
    // The bits of a float are a logarithm that is the same on every platform.
    let doublings = (ratio.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32;
    1.0 - copies / ratio + COST_PER_DOUBLING * doublings
}

/// The positions of the set bits, highest first.
fn from_top(mut bits: u128) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let top = bits.checked_ilog2()?;
        bits ^= 1 << top;
        Some(top as usize)
    })
}

/// A search for the hole that suits an item best.
pub(super) struct Query<C, const D: usize, Accept> {
    pub(super) sides: [C; D],
    /// The sides, rounded up to whole cells.
    pub(super) strides: [C; D],
    pub(super) scale: Scale,
    pub(super) accept: Accept,
    /// Only a hole with less misfit is of interest.
    pub(super) misfit: f32,
    pub(super) best: Option<Entry<C, D>>,
}

impl<C: Scalar, const D: usize, Accept: Fn(&Entry<C, D>) -> bool> Query<C, D, Accept> {
    /// Returns whether any hole of the line fits.
    #[inline]
    fn search_line(&mut self, line: &Line<Entry<C, D>>, first: usize, least: f32) -> bool {
        let mut classes_left = CLASSES_PER_LINE;
        for class in set_bits(line.filled, first) {
            if classes_left == 0 || least + self.scale.least_misfit(0, class - first) >= self.misfit
            {
                break;
            }
            let mut fits_left = FITS_PER_CLASS;
            for entry in line.lists[class].iter().rev().take(PROBES) {
                if (0..D).fold(true, |fits, axis| {
                    fits & (entry.sides[axis] >= self.sides[axis])
                }) && (self.accept)(entry)
                {
                    let misfit = misfit(&entry.sides, &within(self.strides, entry.sides));
                    if misfit < self.misfit {
                        (self.misfit, self.best) = (misfit, Some(*entry));
                    }
                    fits_left -= 1;
                    if fits_left == 0 {
                        break;
                    }
                }
            }
            classes_left -= usize::from(fits_left < FITS_PER_CLASS);
        }
        classes_left < CLASSES_PER_LINE
    }

    /// Returns whether any hole of the plane fits.
    #[inline]
    fn search_plane(&mut self, plane: &Plane<Entry<C, D>>, first: [usize; 3], least: f32) -> bool {
        let mut lines_left = LINES_PER_PLANE;
        // Eight lines at a time: the top bit of a byte is carried into exactly if its line reaches.
        const EACH_BYTE: u64 = u64::MAX / 255;
        let lift = (CLASSES - 1 - first[0]) as u64 * EACH_BYTE;
        for chunk in first[1] / 8..plane.lines.len().div_ceil(8) {
            let mut reaching = (u64::from_le_bytes(plane.reach[chunk]) + lift) & (EACH_BYTE << 7);
            reaching &= u64::MAX << (8 * first[1].saturating_sub(8 * chunk));
            while reaching != 0 {
                let line = 8 * chunk + reaching.trailing_zeros() as usize / 8;
                reaching &= reaching - 1;
                let least = least + self.scale.least_misfit(1, line - first[1]);
                if lines_left == 0 || least >= self.misfit {
                    return lines_left < LINES_PER_PLANE;
                }
                lines_left -= usize::from(self.search_line(&plane.lines[line], first[0], least));
            }
        }
        lines_left < LINES_PER_PLANE
    }
}

impl<C: Scalar, const D: usize> Classes<C, D> {
    /// Looks at the nearest few classes that hold a fit, on each axis.
    #[inline]
    pub(super) fn search(&self, query: &mut Query<C, D, impl Fn(&Entry<C, D>) -> bool>) {
        let first = query.scale.classes(&query.sides);
        let mut planes_left = PLANES;
        for plane in set_bits(self.filled, first[2]) {
            let least = WORTHWHILE + query.scale.least_misfit(2, plane - first[2]);
            if planes_left == 0 || least >= query.misfit {
                break;
            }
            planes_left -= usize::from(query.search_plane(&self.planes[plane], first, least));
        }
    }

    /// Files an entry, and returns its position in its list.
    #[inline]
    pub(super) fn insert(&mut self, [x, y, z]: [usize; 3], entry: Entry<C, D>) -> u32 {
        let plane = grown(&mut self.planes, z);
        let line = grown(&mut plane.lines, y);
        let list = grown(&mut line.lists, x);
        list.push(entry);
        line.filled |= 1 << x;
        plane.filled |= 1 << y;
        self.filled |= 1 << z;
        plane.reach[y / 8][y % 8] = plane.reach[y / 8][y % 8].max(x as u8 + 1);
        list.len() as u32 - 1
    }

    /// Removes an entry, and returns the one that takes its position.
    #[inline]
    pub(super) fn remove(&mut self, [x, y, z]: [usize; 3], position: u32) -> Option<Entry<C, D>> {
        let plane = &mut self.planes[z];
        let line = &mut plane.lines[y];
        let list = &mut line.lists[x];
        list.swap_remove(position as usize);
        if list.is_empty() {
            line.filled &= !(1 << x);
            plane.reach[y / 8][y % 8] = (u128::BITS - line.filled.leading_zeros()) as u8;
            plane.filled &= !(u128::from(line.filled == 0) << y);
            self.filled &= !(u128::from(plane.filled == 0) << z);
        }
        list.get(position as usize).copied()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.filled == 0
    }

    /// Plane by plane and line by line, the entries from the longest class down on each axis.
    pub(super) fn descending(
        &self,
    ) -> impl Iterator<Item = impl Iterator<Item = impl Iterator<Item = &Entry<C, D>>>> {
        from_top(self.filled)
            .map(|plane| &self.planes[plane])
            .map(|plane| {
                let lines = from_top(plane.filled).map(|line| &plane.lines[line]);
                lines.map(|line| {
                    from_top(line.filled).flat_map(|class| line.lists[class].iter().rev())
                })
            })
    }

    /// Every entry, in an order that filing them again reproduces.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry<C, D>> {
        self.planes
            .iter()
            .flat_map(|plane| &plane.lines)
            .flat_map(|line| &line.lists)
            .flatten()
    }
}
