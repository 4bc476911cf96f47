//! The free room of a bin, as its maximal empty boxes.

use super::problem::{Alignment, Placed, Sides, fits, volume};
use alloc::vec::Vec;
use core::cmp::Reverse;

/// The points from `low` up to but excluding `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Space<const D: usize> {
    pub(super) low: Sides<D>,
    pub(super) high: Sides<D>,
}

impl<const D: usize> Space<D> {
    pub(super) fn whole(room: Sides<D>) -> Self {
        Space {
            low: [0; D],
            high: room,
        }
    }

    pub(super) fn at(low: Sides<D>, sides: &Sides<D>) -> Self {
        Space {
            low,
            high: core::array::from_fn(|axis| low[axis].saturating_add(sides[axis])),
        }
    }

    /// What a box takes. It may reach past a wall.
    pub(super) fn of(placed: &Placed<D>, alignment: Alignment) -> Self {
        Self::at(placed.at, &alignment.stride(&placed.sides))
    }

    pub(super) fn sides(&self) -> Sides<D> {
        core::array::from_fn(|axis| self.high[axis] - self.low[axis])
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, axis| {
            all & (self.low[axis] < other.high[axis]) & (other.low[axis] < self.high[axis])
        })
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        fits(&self.low, &other.low) & fits(&other.high, &self.high)
    }

    /// How far a point lies outside, on the axis where that is most.
    pub(super) fn distance(&self, point: &Sides<D>) -> u64 {
        let outside = |axis: usize| {
            point[axis].abs_diff(point[axis].max(self.low[axis]).min(self.high[axis]))
        };
        (0..D).map(outside).fold(0, u64::max)
    }

    fn touches(&self, other: &Self) -> bool {
        fits(&self.low, &other.high) & fits(&other.low, &self.high)
    }
}

/// Takes boxes out of lists of maximal spaces, reusing its buffers.
pub(super) struct Carver<const D: usize> {
    /// Past this many spaces the smaller half is forgotten.
    limit: usize,
    cut: Vec<Space<D>>,
    touching: Vec<Space<D>>,
    pieces: Vec<Space<D>>,
}

impl<const D: usize> Carver<D> {
    pub(super) fn new(limit: usize) -> Self {
        Carver {
            limit,
            cut: Vec::new(),
            touching: Vec::new(),
            pieces: Vec::new(),
        }
    }

    /// Takes `used` out of `spaces`, keeping only the new pieces that could hold `least`.
    /// Returns the number of spaces it looked at.
    pub(super) fn carve(
        &mut self,
        spaces: &mut Vec<Space<D>>,
        used: &Space<D>,
        least: &Sides<D>,
    ) -> usize {
        let mut looked_at = spaces.len();
        self.cut.clear();
        self.touching.clear();
        spaces.retain(|space| {
            let overlaps = space.overlaps(used);
            if overlaps {
                self.cut.push(*space);
            } else if space.touches(used) {
                self.touching.push(*space);
            }
            !overlaps
        });
        for axis in 0..D {
            for above in [false, true] {
                self.cut_pieces(used, axis, above, least);
                // A piece can only lie within one on the same face, or a space that touches `used`.
                for (position, piece) in self.pieces.iter().enumerate() {
                    let (before, after) = (&self.pieces[..position], &self.pieces[position + 1..]);
                    let covered = before.iter().any(|other| other.contains(piece))
                        || after
                            .iter()
                            .any(|other| other.contains(piece) && other != piece)
                        || self.touching.iter().any(|other| other.contains(piece));
                    if !covered {
                        spaces.push(*piece);
                    }
                }
                looked_at +=
                    self.cut.len() + self.pieces.len() * (self.pieces.len() + self.touching.len());
            }
        }
        if spaces.len() > self.limit {
            looked_at += D * spaces.len();
            spaces.sort_by_cached_key(|space| Reverse(volume(&space.sides()).to_bits()));
            spaces.truncate(self.limit / 2);
        }
        looked_at
    }

    /// The parts of the cut spaces that lie beyond one face of `used`.
    fn cut_pieces(&mut self, used: &Space<D>, axis: usize, above: bool, least: &Sides<D>) {
        self.pieces.clear();
        for mut piece in self.cut.iter().copied() {
            if above {
                piece.low[axis] = used.high[axis];
            } else {
                piece.high[axis] = used.low[axis];
            }
            if piece.low[axis] < piece.high[axis] && fits(least, &piece.sides()) {
                self.pieces.push(piece);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_is_free_exactly_when_one_maximal_space_holds_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (mut spaces, mut used) = (vec![Space::whole([12; 3])], Vec::<Space<3>>::new());
            let mut carver = Carver::new(usize::MAX);
            for _ in 0..60 {
                let next = Space::at(
                    [(); 3].map(|()| rng.u64(..=8)),
                    &[(); 3].map(|()| rng.u64(1..=4)),
                );
                let free = !used.iter().any(|other| other.overlaps(&next));
                assert_eq!(spaces.iter().any(|space| space.contains(&next)), free);
                if free {
                    carver.carve(&mut spaces, &next, &[1; 3]);
                    used.push(next);
                }
            }
            for space in &spaces {
                assert_eq!(
                    spaces.iter().filter(|other| other.contains(space)).count(),
                    1
                );
            }
        }
    }
}
