//! Answers about free space, computed from the obstacles alone. They are exact up to three
//! dimensions; above, free space may be missed, but whatever is found is free.

use crate::{Cuboid, EXACT_DIMENSIONS, Grid, ORIENTATIONS_TRIED, Rotation};
use alloc::{vec, vec::Vec};

/// With more obstacles than this, a region is halved rather than cut around the largest.
const FEW_OBSTACLES: usize = 48;
/// In higher dimensions, a region is divided no finer than into this many parts for each obstacle...
const PARTS_PER_OBSTACLE: usize = 4;
/// ...and a box is tried in this many orientations.
const FEW_ORIENTATIONS: usize = 3;

/// A depth-first division of a region into pieces that no obstacle touches.
struct Division<'a> {
    obstacles: &'a [Cuboid],
    /// Pieces to divide, each with the range of `candidates` that holds its parent's obstacles.
    pending: Vec<(Cuboid, core::ops::Range<usize>)>,
    candidates: Vec<u32>,
    /// A smaller piece is not divided further.
    least_bulk: f64,
}

impl<'a> Division<'a> {
    fn new(region: Cuboid, obstacles: &'a [Cuboid]) -> Self {
        let parts = (PARTS_PER_OBSTACLE * (obstacles.len() + 16)) as f64;
        let least_bulk = if region.lo.len() > EXACT_DIMENSIONS {
            region.bulk() / parts
        } else {
            0.0
        };
        Division {
            obstacles,
            least_bulk,
            pending: vec![(region, 0..obstacles.len())],
            candidates: (0..obstacles.len() as u32).collect(),
        }
    }

    /// The next free piece, skipping every part that is not `wanted`.
    fn next(&mut self, wanted: impl Fn(&Cuboid) -> bool) -> Option<Cuboid> {
        while let Some((piece, inherited)) = self.pending.pop() {
            if !wanted(&piece) {
                continue;
            }
            let start = inherited.end;
            self.candidates.truncate(start);
            for index in inherited {
                let obstacle = self.candidates[index];
                if self.obstacles[obstacle as usize].overlaps(&piece) {
                    self.candidates.push(obstacle);
                }
            }
            let own = start..self.candidates.len();
            if !own.is_empty() && piece.bulk() < self.least_bulk {
                continue;
            }
            let touching = self.candidates[own.clone()]
                .iter()
                .map(|&index| &self.obstacles[index as usize]);
            if own.len() > FEW_OBSTACLES
                && let Some(halves) = halve(&piece, touching.clone())
            {
                self.pending.extend(halves.map(|half| (half, own.clone())));
                continue;
            }
            let shares = touching.map(|obstacle| (piece.shared_bulk(obstacle), obstacle));
            let Some((_, largest)) = shares.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return Some(piece);
            };
            self.pending
                .extend(piece.without(largest).map(|part| (part, own.clone())));
        }
        None
    }
}

/// Cuts at the median start of the obstacles, if on some axis that leaves both halves far fewer.
fn halve<'a>(
    piece: &Cuboid,
    obstacles: impl ExactSizeIterator<Item = &'a Cuboid> + Clone,
) -> Option<[Cuboid; 2]> {
    let count = obstacles.len();
    let cuts = (0..piece.lo.len()).filter_map(|axis| {
        let mut starts: Vec<u64> = obstacles
            .clone()
            .map(|obstacle| obstacle.lo[axis])
            .collect();
        let cut = *starts.select_nth_unstable(count / 2).1;
        let above = obstacles
            .clone()
            .filter(|obstacle| obstacle.hi[axis] > cut)
            .count();
        (cut > piece.lo[axis] && above * 8 < count * 7).then_some((above, axis, cut))
    });
    let (_, axis, cut) = cuts.min()?;
    let (mut below, mut above) = (piece.clone(), piece.clone());
    (below.hi[axis], above.lo[axis]) = (cut, cut);
    Some([above, below])
}

/// Disjoint boxes that cover the part of `region` outside the obstacles.
pub fn gaps(region: Cuboid, obstacles: &[Cuboid]) -> impl Iterator<Item = Cuboid> {
    let mut division = Division::new(region, obstacles);
    core::iter::from_fn(move || division.next(|_| true))
}

/// The free place for a padded box in `region` whose top is lowest, if there is any. The obstacles
/// are footprints, and the region starts at an aligned offset.
pub fn lowest_fit(
    region: &Cuboid,
    obstacles: &[Cuboid],
    sides: &[u64],
    rotation: Rotation,
    grid: Grid,
) -> Option<Cuboid> {
    let first = rotation.fit(sides, &region.sides())?;
    let tried = if sides.len() > EXACT_DIMENSIONS {
        FEW_ORIENTATIONS
    } else {
        ORIENTATIONS_TRIED
    };
    let turned = rotation.orientations(&first).take(tried);
    turned
        .filter_map(|sides| lowest_unturned(region, obstacles, &sides, grid))
        .min_by_key(Cuboid::top)
}

/// Searches the space of offsets, where each obstacle rules out a box of them.
fn lowest_unturned(
    region: &Cuboid,
    obstacles: &[Cuboid],
    sides: &[u64],
    grid: Grid,
) -> Option<Cuboid> {
    let mut offsets = region.clone();
    for (axis, &side) in sides.iter().enumerate() {
        offsets.hi[axis] = region.lo[axis] + region.side(axis).checked_sub(side)? + 1;
    }
    let mut ruled_out = obstacles.to_vec();
    for obstacle in &mut ruled_out {
        obstacle
            .lo
            .iter_mut()
            .zip(sides)
            .for_each(|(lo, side)| *lo = lo.saturating_sub(side - 1));
    }
    // Above every obstacle there is room for certain, so only the offsets below need a search.
    let (bottom, top) = (offsets.bottom(), offsets.top());
    let clear = obstacles.iter().map(Cuboid::top).fold(bottom, u64::max);
    let mut best = (clear < top).then(|| offsets.clone().between(clear, top));
    let mut division = Division::new(offsets.between(bottom, clear.min(top)), &ruled_out);
    let is_lower = |piece: &Cuboid, best: &Cuboid| piece.lo.iter().rev().lt(best.lo.iter().rev());
    while let Some(piece) =
        division.next(|piece| best.as_ref().is_none_or(|best| is_lower(piece, best)))
    {
        best = Some(piece);
    }
    // Footprints are whole cells, so a box that is free stays so when it slides within its cells.
    let mut at = best?.lo;
    at.iter_mut()
        .for_each(|offset| *offset = grid.round_down(*offset));
    Some(Cuboid::new(&at, sides))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIDE: u64 = 24;

    fn scatter(seed: u64) -> Vec<Cuboid> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pair =
            |range: core::ops::Range<u64>| [random.u64(range.clone()), random.u64(range)];
        (0..seed * 3)
            .map(|_| Cuboid::new(&pair(0..SIDE), &pair(1..4)))
            .collect()
    }

    fn offsets() -> impl Iterator<Item = [u64; 2]> {
        (0..SIDE * SIDE).map(|index| [index % SIDE, index / SIDE])
    }

    #[test]
    fn gaps_cover_each_free_point_once() {
        for obstacles in (0..50).map(scatter) {
            let gaps: Vec<_> = gaps(Cuboid::at_origin(&[SIDE; 2]), &obstacles).collect();
            for point in offsets().map(|at| Cuboid::new(&at, &[1, 1])) {
                let is_free = !obstacles.iter().any(|obstacle| obstacle.overlaps(&point));
                assert_eq!(
                    gaps.iter().filter(|gap| gap.overlaps(&point)).count(),
                    usize::from(is_free)
                );
            }
        }
    }

    #[test]
    fn the_lowest_fit_is_the_first_of_all_free_offsets() {
        let region = Cuboid::at_origin(&[SIDE; 2]);
        for obstacles in (0..50).map(scatter) {
            let is_free = |place: &Cuboid| {
                region.contains(place) && !obstacles.iter().any(|obstacle| obstacle.overlaps(place))
            };
            let expected = offsets().map(|at| Cuboid::new(&at, &[4, 3])).find(is_free);
            assert_eq!(
                lowest_fit(
                    &region,
                    &obstacles,
                    &[4, 3],
                    Rotation::Fixed,
                    Grid::default()
                ),
                expected
            );
        }
    }
}
