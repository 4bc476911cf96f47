//! A part of a bin that is cleared and refilled, without touching the bin until that is kept.

use super::problem::{Alignment, Placed, Sides};
use super::spaces::{Carver, Space};
use alloc::vec::Vec;

/// In a bin with more boxes than this, only the room near the cleared boxes is surveyed.
const SURVEYED_WHOLE: usize = 20;
/// That room is their hull, grown by this part of its length on every side.
const MARGIN_DIVISOR: u64 = 4;

pub(super) struct Site<const D: usize> {
    alignment: Alignment,
    pub(super) bin: usize,
    /// Positions in the bin, in ascending order.
    pub(super) cleared: Vec<usize>,
    pub(super) spaces: Vec<Space<D>>,
    pub(super) added: Vec<Placed<D>>,
    distances: Vec<(u64, usize)>,
}

impl<const D: usize> Site<D> {
    pub(super) fn new(alignment: Alignment) -> Self {
        Site {
            alignment,
            bin: 0,
            cleared: Vec::new(),
            spaces: Vec::new(),
            added: Vec::new(),
            distances: Vec::new(),
        }
    }

    /// Clears the `count` boxes nearest to `centre`.
    pub(super) fn clear(
        &mut self,
        boxes: &[Placed<D>],
        room: Sides<D>,
        centre: Sides<D>,
        count: usize,
    ) {
        self.distances.clear();
        self.distances.extend(
            boxes
                .iter()
                .map(|placed| Space::of(placed, self.alignment).distance(&centre))
                .zip(0..),
        );
        if count < boxes.len() {
            self.distances.select_nth_unstable(count);
        }
        self.cleared.clear();
        self.cleared
            .extend(self.distances.iter().take(count).map(|near| near.1));
        self.cleared.sort_unstable();
        let window = if boxes.len() > SURVEYED_WHOLE {
            self.surroundings(boxes, room, centre)
        } else {
            Space::whole(room)
        };
        self.spaces.clear();
        self.spaces.push(window);
        self.added.clear();
    }

    fn surroundings(&self, boxes: &[Placed<D>], room: Sides<D>, centre: Sides<D>) -> Space<D> {
        let mut hull = Space {
            low: centre,
            high: centre,
        };
        for (axis, &wall) in room.iter().enumerate() {
            let cleared = self
                .cleared
                .iter()
                .map(|&position| Space::of(&boxes[position], self.alignment));
            let low = cleared
                .clone()
                .fold(centre[axis], |low, space| low.min(space.low[axis]));
            let high = cleared.fold(centre[axis], |high, space| high.max(space.high[axis]));
            let margin = (high - low) / MARGIN_DIVISOR;
            hull.low[axis] = self.alignment.down(low.saturating_sub(margin));
            hull.high[axis] = high.saturating_add(margin).min(wall);
        }
        hull
    }

    /// Finds the free spaces that could hold `least`, and returns the work that took.
    pub(super) fn survey(
        &mut self,
        boxes: &[Placed<D>],
        least: &Sides<D>,
        carver: &mut Carver<D>,
    ) -> usize {
        let window = self.spaces[0];
        let mut work = 0;
        for (position, used) in boxes
            .iter()
            .map(|placed| Space::of(placed, self.alignment))
            .enumerate()
        {
            if used.overlaps(&window) && !self.cleared.contains(&position) {
                work += carver.carve(&mut self.spaces, &used, least);
            }
        }
        work
    }

    pub(super) fn commit(&mut self, boxes: &mut Vec<Placed<D>>) {
        for &position in self.cleared.iter().rev() {
            boxes.swap_remove(position);
        }
        boxes.append(&mut self.added);
    }
}
