//! Axis-parallel boxes, with the dimension chosen at run time.

use crate::{Sides, copied, per_axis};

/// The points from `lo` up to, but without, `hi`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]

pub struct Cuboid {
    /// The corner nearest the origin.
    pub lo: Sides,
    /// The opposite corner.
    pub hi: Sides,
}

impl Clone for Cuboid {
    #[inline]
    fn clone(&self) -> Self {
        Cuboid {
            lo: copied(&self.lo),
            hi: copied(&self.hi),
        }
    }
}

impl Cuboid {
    /// The box with these sides at `lo`. A corner past `u64::MAX` is cut off there.
    #[inline]
    pub fn new(lo: &[u64], sides: &[u64]) -> Self {
        Cuboid {
            lo: copied(lo),
            hi: per_axis(lo.len(), |axis| lo[axis].saturating_add(sides[axis])),
        }
    }

    /// The box with these sides at the origin.
    #[inline]
    pub fn at_origin(sides: &[u64]) -> Self {
        Cuboid {
            lo: Sides::from_elem(0, sides.len()),
            hi: Sides::from_slice(sides),
        }
    }

    /// The length on one axis.
    #[inline]
    pub fn side(&self, axis: usize) -> u64 {
        self.hi[axis] - self.lo[axis]
    }

    /// The length on each axis.
    #[inline]
    pub fn sides(&self) -> Sides {
        let (lo, hi) = (&self.lo[..], &self.hi[..]);
        per_axis(lo.len(), |axis| hi[axis] - lo[axis])
    }

    /// The start on the last axis.
    #[inline]
    pub fn bottom(&self) -> u64 {
        self.lo[self.lo.len() - 1]
    }

    /// The end on the last axis.
    #[inline]
    pub fn top(&self) -> u64 {
        self.hi[self.hi.len() - 1]
    }

    /// The same base, from `bottom` to `top` on the last axis.
    #[must_use]
    pub fn between(mut self, bottom: u64, top: u64) -> Self {
        let last = self.lo.len() - 1;
        (self.lo[last], self.hi[last]) = (bottom, top);
        self
    }

    /// The volume, rounded: for ranking only.
    pub fn bulk(&self) -> f64 {
        self.spans().map(|(lo, hi)| (hi - lo) as f64).product()
    }

    #[inline]
    fn spans(&self) -> impl Iterator<Item = (u64, u64)> {
        self.lo.iter().copied().zip(self.hi.iter().copied())
    }

    /// Whether the two share a point.
    #[inline]
    pub fn overlaps(&self, other: &Cuboid) -> bool {
        self.spans()
            .zip(other.spans())
            .all(|(a, b)| a.0 < b.1 && b.0 < a.1)
    }

    /// Whether `other` is a non-empty box of this dimension that lies within this one.
    pub fn contains(&self, other: &Cuboid) -> bool {
        let same_dimension = other.lo.len() == self.lo.len() && other.hi.len() == self.lo.len();
        same_dimension
            && self
                .spans()
                .zip(other.spans())
                .all(|(a, b)| a.0 <= b.0 && b.0 < b.1 && b.1 <= a.1)
    }

    /// The volume that the two share, rounded.
    #[inline]
    pub(crate) fn shared_bulk(&self, other: &Cuboid) -> f64 {
        self.spans()
            .zip(other.spans())
            .map(|(a, b)| a.1.min(b.1).saturating_sub(a.0.max(b.0)) as f64)
            .product()
    }

    /// Disjoint boxes that cover what is left of this one without `hole`, which overlaps it. The
    /// largest piece that can be cut off goes first.
    pub(crate) fn without(mut self, hole: &Cuboid) -> impl Iterator<Item = Cuboid> {
        core::iter::from_fn(move || {
            let cuts = (0..self.lo.len()).flat_map(|axis| {
                let below = hole.lo[axis].saturating_sub(self.lo[axis]);
                [
                    (axis, false, below),
                    (axis, true, self.hi[axis].saturating_sub(hole.hi[axis])),
                ]
            });
            let share =
                |&(axis, _, length): &(usize, bool, u64)| length as f64 / self.side(axis) as f64;
            let (axis, above, _) = cuts
                .filter(|cut| cut.2 > 0)
                .max_by(|a, b| share(a).total_cmp(&share(b)))?;
            let mut piece = self.clone();
            if above {
                (piece.lo[axis], self.hi[axis]) = (hole.hi[axis], hole.hi[axis]);
            } else {
                (piece.hi[axis], self.lo[axis]) = (hole.lo[axis], hole.lo[axis]);
            }
            Some(piece)
        })
    }
}
