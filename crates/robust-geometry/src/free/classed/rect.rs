//! Boxes of a fixed dimension, for the hot paths of the free-space index.

use crate::{Cuboid, per_axis};
use core::array::from_fn;
use robust_core::Scalar;

/// Axes beyond the real dimension run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rect<C, const D: usize> {
    pub(super) lo: [C; D],
    pub(super) hi: [C; D],
}

#[inline]
pub(super) fn padded<C: Scalar, const D: usize>(values: &[u64], filler: u64) -> [C; D] {
    from_fn(|axis| C::narrow(values.get(axis).copied().unwrap_or(filler)))
}

#[inline]
pub(super) fn within<C: Scalar, const D: usize>(sides: [C; D], room: [C; D]) -> [C; D] {
    from_fn(|axis| sides[axis].min(room[axis]))
}

impl<C: Scalar, const D: usize> Rect<C, D> {
    #[inline]
    pub(super) fn of(cuboid: &Cuboid) -> Self {
        Rect {
            lo: padded(&cuboid.lo, 0),
            hi: padded(&cuboid.hi, 1),
        }
    }

    #[inline]
    pub(super) fn to_cuboid(self, dimension: usize) -> Cuboid {
        let widen =
            |corner: [C; D]| per_axis(dimension, |axis| corner.get(axis).map_or(0, |c| c.widen()));
        Cuboid {
            lo: widen(self.lo),
            hi: widen(self.hi),
        }
    }

    #[inline]
    pub(super) fn sides(&self) -> [C; D] {
        from_fn(|axis| self.hi[axis] - self.lo[axis])
    }

    /// The box with these sides in this one's low corner.
    #[inline]
    pub(super) fn corner_piece(&self, sides: [C; D]) -> Self {
        Rect {
            lo: self.lo,
            hi: from_fn(|axis| self.lo[axis] + sides[axis]),
        }
    }

    #[inline]
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        (0..D).all(|axis| self.lo[axis] < other.hi[axis] && other.lo[axis] < self.hi[axis])
    }

    /// What is left around a box in the low corner. The largest possible piece is cut off first.
    #[inline]
    pub(super) fn around_corner(mut self, sides: [C; D], mut keep: impl FnMut(Self)) {
        let whole = self.sides();
        let mut used: [f32; D] =
            from_fn(|axis| sides[axis].widen() as f32 / whole[axis].widen() as f32);
        for _ in 0..D {
            let axis = (1..D).fold(0, |least, axis| {
                if used[axis] < used[least] {
                    axis
                } else {
                    least
                }
            });
            used[axis] = f32::INFINITY;
            if sides[axis] < whole[axis] {
                let mut piece = self;
                piece.lo[axis] = self.lo[axis] + sides[axis];
                self.hi[axis] = piece.lo[axis];
                keep(piece);
            }
        }
    }

    /// Joins two boxes that share a whole face.
    #[inline]
    pub(super) fn joined(&self, other: &Self) -> Option<Self> {
        let mut differing = (0..D)
            .filter(|&axis| self.lo[axis] != other.lo[axis] || self.hi[axis] != other.hi[axis]);
        let axis = differing.next()?;
        let touch = self.hi[axis] == other.lo[axis] || other.hi[axis] == self.lo[axis];
        (touch && differing.next().is_none()).then(|| self.through(other, axis))
    }

    /// The box that runs through both along `axis`, as wide as they have in common.
    #[inline]
    fn through(&self, other: &Self, axis: usize) -> Self {
        let mut joint = Rect {
            lo: from_fn(|k| self.lo[k].max(other.lo[k])),
            hi: from_fn(|k| self.hi[k].min(other.hi[k])),
        };
        (joint.lo[axis], joint.hi[axis]) = (
            self.lo[axis].min(other.lo[axis]),
            self.hi[axis].max(other.hi[axis]),
        );
        joint
    }

    /// The area of the first two axes.
    #[inline]
    pub(super) fn area(&self) -> u128 {
        let sides = self.sides();
        u128::from(sides[0].widen()) * u128::from(sides[1].widen())
    }

    /// In the plane: cuts two boxes that form an L or a rectangle the other way, if that gives a
    /// larger box than either. Returns that box and what is left. The sum of squared areas rises,
    /// so repeating this ends.
    #[inline]
    pub(super) fn recut(&self, other: &Self) -> Option<(Self, Option<Self>)> {
        let touches =
            |axis: usize| (self.hi[axis] == other.lo[axis]) | (other.hi[axis] == self.lo[axis]);
        let is_flush =
            |axis: usize| (self.lo[axis] == other.lo[axis]) | (self.hi[axis] == other.hi[axis]);
        if !(touches(0) & is_flush(1) | touches(1) & is_flush(0)) {
            return None;
        }
        let (along, across) = (usize::from(touches(1)), usize::from(!touches(1)));
        let flush_low = self.lo[across] == other.lo[across];
        let joint = self.through(other, along);
        let mut rest = if self.sides()[across] > other.sides()[across] {
            *self
        } else {
            *other
        };
        if joint.area() <= rest.area() {
            return None;
        }
        if flush_low {
            rest.lo[across] = joint.hi[across];
        } else {
            rest.hi[across] = joint.lo[across];
        }
        Some((joint, (rest.lo[across] < rest.hi[across]).then_some(rest)))
    }
}
