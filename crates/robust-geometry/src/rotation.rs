//! Which ways a box may be turned.

use crate::{Sides, copied};

/// Which quarter turns a box may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Rotation {
    /// The sides stay in the order given.
    #[default]
    Fixed,
    /// This side up: the last side stays last, and the others may be exchanged.
    Upright,
    /// The sides may be put in any order.
    Any,
}

impl Rotation {
    /// How many leading axes, out of `dimension`, may exchange their sides.
    #[doc(hidden)]
    pub fn free_axes(self, dimension: usize) -> usize {
        match self {
            Rotation::Fixed => 0,
            Rotation::Upright => dimension.saturating_sub(1),
            Rotation::Any => dimension,
        }
    }

    /// Every distinct permitted order of `sides`, starting with the one given. There are up to d!.
    #[doc(hidden)]
    pub fn orientations(self, sides: &[u64]) -> impl Iterator<Item = Sides> + use<> {
        let free = self.free_axes(sides.len());
        let first = copied(sides);
        core::iter::successors(Some(first.clone()), move |last| {
            let mut next = last.clone();
            permute_cyclically(&mut next[..free]);
            (next != first).then_some(next)
        })
    }

    /// A permitted order of `sides` that fits within `room`, if there is one: the given order if it
    /// fits, otherwise the longest side along the longest axis, and so on down.
    #[doc(hidden)]
    pub fn fit(self, sides: &[u64], room: &[u64]) -> Option<Sides> {
        let fits = |sides: &[u64]| sides.iter().zip(room).all(|(side, room)| side <= room);
        let mut turned = copied(sides);
        if fits(sides) {
            return Some(turned);
        }
        let free = self.free_axes(sides.len());
        let mut ascending = Sides::from_slice(&sides[..free]);
        ascending.sort_unstable();
        let mut axes: Sides = (0..free as u64).collect();
        axes.sort_by_key(|&axis| room[axis as usize]);
        for (&axis, &side) in axes.iter().zip(&ascending) {
            turned[axis as usize] = side;
        }
        fits(&turned).then_some(turned)
    }

    /// Whether `placed` is a permitted order of `sides`.
    #[doc(hidden)]
    pub fn permits(self, sides: &[u64], placed: &[u64]) -> bool {
        let canonical = |sides: &[u64]| {
            let mut sorted = copied(sides);
            sorted[..self.free_axes(sides.len())].sort_unstable();
            sorted
        };
        canonical(sides) == canonical(placed)
    }
}

/// Steps to the next arrangement in lexicographic order, and from the last back to the first.
fn permute_cyclically(values: &mut [u64]) {
    let Some(pivot) = values.windows(2).rposition(|pair| pair[0] < pair[1]) else {
        return values.reverse();
    };
    let larger = values.iter().rposition(|&value| value > values[pivot]);
    values.swap(pivot, larger.unwrap_or(pivot));
    values[pivot + 1..].reverse();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orientations_are_distinct_and_complete() {
        assert_eq!(Rotation::Any.orientations(&[2, 3, 1]).count(), 6);
        assert_eq!(Rotation::Any.orientations(&[2, 1, 2]).count(), 3);
        assert_eq!(Rotation::Fixed.orientations(&[2, 3, 1]).count(), 1);
        let upright: Vec<_> = Rotation::Upright
            .orientations(&[2, 3, 1])
            .map(|s| s.to_vec())
            .collect();
        assert_eq!(upright, [[2, 3, 1], [3, 2, 1]]);
    }

    #[test]
    fn fit_finds_an_orientation_exactly_when_one_exists() {
        for rotation in [Rotation::Fixed, Rotation::Upright, Rotation::Any] {
            for code in 0..4u64.pow(6) {
                let digits: Vec<u64> = (0..6).map(|k| code >> (2 * k) & 3).collect();
                let (sides, room) = digits.split_at(3);
                let fits = |turned: &Sides| turned.iter().zip(room).all(|(s, r)| s <= r);
                let found = rotation.fit(sides, room);
                assert_eq!(
                    found.is_some(),
                    rotation.orientations(sides).any(|o| fits(&o))
                );
                assert!(found.is_none_or(|o| fits(&o) && rotation.permits(sides, &o)));
            }
        }
    }
}
