//! The upper outline of rectangles that are packed from the floor up.

use super::problem::{Alignment, Sides};
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// The two walls are segments too, at the height of the ceiling.
const LEFT_WALL: usize = 0;
const RIGHT_WALL: usize = 1;

#[derive(Clone, Copy)]
struct Segment {
    x: u64,
    y: u64,
    /// Zero for a wall, and for a segment that was merged away.
    width: u64,
    left: usize,
    right: usize,
}

/// The lowest segment, with the height of what stands on either side of it.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    segment: usize,
    pub(super) at: Sides<2>,
    /// The width, and the height up to the ceiling.
    pub(super) room: Sides<2>,
    left: u64,
    right: u64,
}

impl Gap {
    pub(super) fn taller_side(&self) -> u64 {
        self.left.max(self.right)
    }

    pub(super) fn lower_side(&self) -> u64 {
        self.left.min(self.right)
    }
}

/// Neighbouring segments never have the same height.
#[derive(Clone, Default)]
pub(super) struct Skyline {
    segments: Vec<Segment>,
    /// Heights and segments; an entry is stale once its segment has risen or gone.
    lowest: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Skyline {
    pub(super) fn reset(&mut self, [width, ceiling]: Sides<2>) {
        let floor = Segment {
            x: 0,
            y: 0,
            width,
            left: LEFT_WALL,
            right: RIGHT_WALL,
        };
        let wall = Segment {
            y: ceiling,
            width: 0,
            ..floor
        };
        self.segments.clear();
        self.segments.extend([wall, wall, floor]);
        self.lowest.clear();
        self.lowest.push(Reverse((0, RIGHT_WALL + 1)));
    }

    /// `None` once the whole outline has reached the ceiling.
    pub(super) fn gap(&mut self) -> Option<Gap> {
        loop {
            let &Reverse((height, segment)) = self.lowest.peek()?;
            let Segment {
                x,
                y,
                width,
                left,
                right,
            } = self.segments[segment];
            let above = |other: usize| self.segments[other].y - y;
            if width > 0 && y == height {
                return (above(LEFT_WALL) > 0).then(|| Gap {
                    segment,
                    at: [x, y],
                    room: [width, above(LEFT_WALL)],
                    left: above(left),
                    right: above(right),
                });
            }
            self.lowest.pop();
        }
    }

    /// Gives up the gap as far as its lower side.
    pub(super) fn abandon(&mut self, gap: &Gap) {
        self.raise(gap.segment, gap.lower_side());
    }

    /// Puts a rectangle that fits the gap against the side it is level with, or else the taller
    /// one, and returns its position.
    pub(super) fn place(&mut self, gap: &Gap, sides: Sides<2>, alignment: Alignment) -> Sides<2> {
        let [width, height] = alignment.stride(&sides);
        let (mut covered, height) = (gap.segment, height.min(gap.room[1]));
        if width < gap.room[0] {
            let leftwards = height == gap.left || (height != gap.right && gap.left >= gap.right);
            // A wall may cut the last cell short. The rectangle then takes that with it.
            let to_the_end = gap.room[0] - alignment.down(gap.room[0] - sides[0]);
            let taken = if leftwards { width } else { to_the_end };
            if taken < gap.room[0] {
                covered = self.split(gap.segment, taken, leftwards);
            }
        }
        let at = [self.segments[covered].x, gap.at[1]];
        self.raise(covered, height);
        at
    }

    /// Cuts a new segment off one end.
    fn split(&mut self, segment: usize, width: u64, leftwards: bool) -> usize {
        let new = self.segments.len();
        self.segments[segment].width -= width;
        let rest = self.segments[segment];
        if leftwards {
            self.segments[segment].x += width;
            self.segments.push(Segment { width, ..rest });
            self.link(rest.left, new);
            self.link(new, segment);
        } else {
            self.segments.push(Segment {
                x: rest.x + rest.width,
                width,
                ..rest
            });
            self.link(segment, new);
            self.link(new, rest.right);
        }
        new
    }

    fn raise(&mut self, mut segment: usize, height: u64) {
        self.segments[segment].y += height;
        let Segment { y, left, right, .. } = self.segments[segment];
        let level = |other: usize| other > RIGHT_WALL && self.segments[other].y == y;
        let (level_left, level_right) = (level(left), level(right));
        if level_right {
            self.absorb_right(segment);
        }
        if level_left {
            segment = left;
            self.absorb_right(segment);
        } else {
            self.lowest.push(Reverse((y, segment)));
        }
    }

    fn absorb_right(&mut self, segment: usize) {
        let right = self.segments[segment].right;
        self.segments[segment].width += core::mem::take(&mut self.segments[right].width);
        self.link(segment, self.segments[right].right);
    }

    fn link(&mut self, left: usize, right: usize) {
        self.segments[left].right = right;
        self.segments[right].left = left;
    }
}
