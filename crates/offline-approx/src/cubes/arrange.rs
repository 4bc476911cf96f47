//! Decides exactly whether given cubes fit one bin.
//!
//! Any packing can be pushed towards the origin until each coordinate is a sum of sides, so trying
//! all such coordinates misses none.

use super::cover::Cover;
use crate::budget::Budget;
use alloc::{vec, vec::Vec};
use robust_geometry::Sides;

/// More candidate coordinates than this cannot be searched.
const MAX_COORDINATES: usize = 4096;

/// When the bin can be covered cell by cell, placing largest first gets one of this many parts.
const LARGEST_FIRST_PARTS: usize = 64;

pub(super) enum Verdict {
    /// The corner of each cube.
    Fits(Vec<Sides>),
    Never,
    /// The work ran out.
    Unknown,
}

/// `sides` are decreasing, and at most `capacity`.
///
/// Placing the cubes largest first settles loose sets quickly. Tight ones are left to covering the
/// bin cell by cell, where little can be wasted.
pub(super) fn arrange(sides: &[u64], capacity: u64, axes: usize, budget: &mut Budget) -> Verdict {
    let Some(coordinates) = sums(sides, capacity, budget) else {
        return Verdict::Unknown;
    };
    let cover = Cover::new(sides, &coordinates, axes);
    let parts = if cover.is_some() {
        LARGEST_FIRST_PARTS
    } else {
        1
    };
    let verdict = budget.share(parts, |budget| {
        largest_first(sides, capacity, &coordinates, axes, budget)
    });
    match (verdict, cover) {
        (Verdict::Unknown, Some(cover)) => cover.decide(budget),
        (verdict, _) => verdict,
    }
}

/// The sums of some of the sides, up to the capacity, increasing.
fn sums(sides: &[u64], capacity: u64, budget: &mut Budget) -> Option<Vec<u64>> {
    let mut sums = vec![0];
    for &side in sides {
        let shifted: Vec<u64> = sums
            .iter()
            .filter(|&&sum| sum <= capacity - side)
            .map(|sum| sum + side)
            .collect();
        sums.extend(shifted);
        sums.sort_unstable();
        sums.dedup();
        if sums.len() > MAX_COORDINATES || !budget.spend(30 * sums.len() + 100) {
            return None;
        }
    }
    Some(sums)
}

fn largest_first(
    sides: &[u64],
    capacity: u64,
    coordinates: &[u64],
    axes: usize,
    budget: &mut Budget,
) -> Verdict {
    let corners = vec![Sides::from_elem(0, axes); sides.len()];
    let mut search = Search {
        sides,
        capacity,
        coordinates,
        corners,
        budget,
    };
    match search.place(0) {
        true => Verdict::Fits(search.corners),
        false if search.budget.is_spent() => Verdict::Unknown,
        false => Verdict::Never,
    }
}

struct Search<'a> {
    sides: &'a [u64],
    capacity: u64,
    coordinates: &'a [u64],
    corners: Vec<Sides>,
    budget: &'a mut Budget,
}

impl Search<'_> {
    /// Places this cube and all after it.
    fn place(&mut self, cube: usize) -> bool {
        if cube == self.sides.len() {
            return true;
        }
        let follows_twin = cube > 0 && self.sides[cube - 1] == self.sides[cube];
        self.choose(cube, 0, &(0..cube).collect::<Vec<_>>(), follows_twin)
    }

    /// Tries each coordinate on `axis`. `rivals` overlap the cube on all earlier axes. Equal cubes go
    /// in lexicographic order: `tied` says that this one's corner so far equals its twin's.
    fn choose(&mut self, cube: usize, axis: usize, rivals: &[usize], tied: bool) -> bool {
        if axis == self.corners[cube].len() {
            return rivals.is_empty() && self.place(cube + 1);
        }
        let side = self.sides[cube];
        let least = if tied {
            self.corners[cube - 1][axis]
        } else {
            0
        };
        // By reflection the first cube is in the lower half: on every axis if it has no twin.
        let reflects = cube == 0 && (axis == 0 || self.sides.get(1) != Some(&side));
        let most = (self.capacity - side) >> u32::from(reflects);
        let mut still = Vec::new();
        for &at in self
            .coordinates
            .iter()
            .filter(|at| (least..=most).contains(at))
        {
            if !self.budget.spend(3 * rivals.len() + 15) {
                return false;
            }
            let overlaps = |&rival: &usize| {
                let start = self.corners[rival][axis];
                start < at + side && at < start + self.sides[rival]
            };
            still.clear();
            still.extend(rivals.iter().copied().filter(overlaps));
            self.corners[cube][axis] = at;
            if self.choose(cube, axis + 1, &still, tied && at == least) {
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Covers the first free cell with a square or leaves it empty, in every way.
    fn tiles(sides: &mut Vec<u64>, taken: u64, width: u64) -> bool {
        let cell = u64::from(taken.trailing_ones());
        if sides.is_empty()
            || sides.iter().map(|side| side * side).sum::<u64>()
                > width * width - u64::from(taken.count_ones())
        {
            return sides.is_empty();
        }
        (0..sides.len()).any(|index| {
            let side = sides[index];
            if cell % width + side > width
                || cell / width + side > width
                || sides[..index].contains(&side)
            {
                return false;
            }
            let square = (0..side).fold(0, |mask, row| {
                mask | ((1 << side) - 1) << (cell + row * width)
            });
            sides.remove(index);
            let done = taken & square == 0 && tiles(sides, taken | square, width);
            sides.insert(index, side);
            done
        }) || tiles(sides, taken | 1 << cell, width)
    }

    #[test]
    fn both_searches_agree_with_brute_force() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut verdicts = [0; 2];
        for _ in 0..400 {
            let mut sides: Vec<u64> = (0..rng.usize(3..8))
                .map(|_| rng.u64(1..=3) + u64::from(rng.u8(..5) == 0))
                .collect();
            sides.sort_unstable_by(|a, b| b.cmp(a));
            let width = rng.u64(5..=7);
            let budget = &mut Budget::unlimited();
            let coordinates = sums(&sides, width, budget).unwrap();
            let covered = Cover::new(&sides, &coordinates, 2).unwrap().decide(budget);
            let placed = largest_first(&sides, width, &coordinates, 2, budget);
            let fits = tiles(&mut sides, 0, width);
            for verdict in [covered, placed] {
                assert_eq!(
                    matches!(verdict, Verdict::Fits(_)),
                    fits,
                    "{sides:?} in {width}"
                );
            }
            verdicts[usize::from(fits)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 50));
    }
}
