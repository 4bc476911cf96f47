//! Small problems in the user's own terms, with a validator and an exhaustive search for them.

use super::Problem;
use crate::{Instance, Rotation, Solution};
use fastrand::Rng;

/// Offsets and sides.
type Spot = (Vec<u64>, Vec<u64>);

#[derive(Clone, Debug)]
pub(super) struct Puzzle {
    pub(super) problem: Problem,
    /// For a strip, the last side only limits the items.
    pub(super) room: Vec<u64>,
    pub(super) padding: u64,
    pub(super) alignment: u64,
    pub(super) turns: bool,
    pub(super) items: Vec<Vec<u64>>,
}

impl Puzzle {
    pub(super) fn random(
        rng: &mut Rng,
        problem: Problem,
        dimension: usize,
        items: usize,
        side: u64,
    ) -> Self {
        let is_cubic = rng.u8(..5) == 0;
        let mut sides = |walls: &[u64], least: u64| {
            let sides: Vec<u64> = walls.iter().map(|&wall| rng.u64(least..=wall)).collect();
            if is_cubic {
                vec![sides[0]; dimension]
            } else {
                sides
            }
        };
        let room = sides(&vec![side; dimension], side / 2);
        let items = (0..items).map(|_| sides(&room, 1)).collect();
        let is_box = problem != Problem::Vector;
        Puzzle {
            problem,
            room,
            items,
            padding: if is_box { rng.u64(..3) } else { 0 },
            alignment: if is_box {
                [1, 2, 3, 4, 5, side + 1][rng.usize(..6)]
            } else {
                1
            },
            turns: is_box && rng.bool(),
        }
    }

    pub(super) fn instance(&self) -> Instance {
        let rotation = if self.turns {
            Rotation::Any
        } else {
            Rotation::Fixed
        };
        let items: Vec<_> = self.items.iter().map(|size| (1, &size[..])).collect();
        let plain = self.problem.with(&self.room, rotation, &items);
        plain
            .padding(self.padding)
            .unwrap()
            .alignment(self.alignment)
            .unwrap()
    }

    pub(super) fn volume(&self, item: usize) -> f64 {
        let shares = self.items[item]
            .iter()
            .zip(&self.room)
            .map(|(&side, &wall)| side as f64 / wall as f64);
        if self.problem == Problem::Vector {
            shares.sum()
        } else {
            shares.product()
        }
    }

    fn are_apart(&self, a: &Spot, b: &Spot) -> bool {
        let precedes =
            |a: &Spot, b: &Spot, axis: usize| a.0[axis] + a.1[axis] + self.padding <= b.0[axis];
        (0..self.room.len()).any(|axis| precedes(a, b, axis) || precedes(b, a, axis))
    }

    fn walls(&self, height: u64) -> Vec<u64> {
        let mut walls = self.room.clone();
        if self.problem == Problem::Strip {
            walls[self.room.len() - 1] = height;
        }
        walls
    }

    /// Panics unless every item is placed validly or listed as left out, at the cost stated.
    pub(super) fn check(&self, solution: &Solution) {
        let mut items: Vec<usize> = solution.placements().map(|placed| placed.item).collect();
        items.extend(solution.left_out());
        items.sort_unstable();
        assert!(items.into_iter().eq(0..self.items.len()), "{self:?}");
        let places: Vec<_> = solution.placements().collect();
        let cost = |placed: &crate::Placement| match (
            self.problem,
            placed.at.last().zip(placed.size.last()),
        ) {
            (Problem::Strip, Some((at, side))) => at + side,
            _ => u64::from(placed.bin) + 1,
        };
        assert_eq!(
            places.iter().map(cost).max().unwrap_or(0),
            solution.cost(),
            "{self:?}"
        );
        assert!(solution.lower_bound() <= solution.cost(), "{self:?}");
        for (index, placed) in places.iter().enumerate() {
            let neighbours = places[..index]
                .iter()
                .filter(|other| other.bin == placed.bin);
            if self.problem == Problem::Vector {
                let items: Vec<usize> =
                    neighbours.chain([placed]).map(|other| other.item).collect();
                assert!(self.fit_together(&items, 0), "{self:?}");
                continue;
            }
            let spot = |placed: &crate::Placement| (placed.at.to_vec(), placed.size.to_vec());
            let (mut given, mut sides) = (self.items[placed.item].clone(), placed.size.to_vec());
            if self.turns {
                given.sort_unstable();
                sides.sort_unstable();
            }
            assert_eq!(given, sides, "{self:?}");
            for (axis, wall) in self.walls(u64::MAX).into_iter().enumerate() {
                assert!(placed.at[axis] + placed.size[axis] <= wall, "{self:?}");
                assert_eq!(placed.at[axis] % self.alignment, 0, "{self:?}");
            }
            assert!(
                neighbours
                    .clone()
                    .all(|other| self.are_apart(&spot(placed), &spot(other))),
                "{self:?}"
            );
        }
    }

    /// Whether the items fit one bin, or a strip of this height. For one or two dimensions.
    fn fit_together(&self, items: &[usize], height: u64) -> bool {
        if self.problem != Problem::Vector {
            return self.can_add(items, &self.walls(height), &mut Vec::new());
        }
        let load = |axis: usize| {
            items
                .iter()
                .map(|&item| self.items[item][axis])
                .sum::<u64>()
        };
        (0..self.room.len()).all(|axis| load(axis) <= self.room[axis])
    }

    fn can_add(&self, items: &[usize], walls: &[u64], spots: &mut Vec<Spot>) -> bool {
        let Some((&item, rest)) = items.split_first() else {
            return true;
        };
        let turned = self
            .turns
            .then(|| self.items[item].iter().rev().copied().collect());
        for sides in [self.items[item].clone()].into_iter().chain(turned) {
            let offsets = |axis: usize| match walls.get(axis) {
                Some(wall) => {
                    (0..(wall + 1).saturating_sub(sides[axis])).step_by(self.alignment as usize)
                }
                None => (0..1).step_by(1),
            };
            for at in offsets(0).flat_map(|x| offsets(1).map(move |y| vec![x, y])) {
                let spot = (at, sides.clone());
                if spots.iter().all(|other| self.are_apart(&spot, other)) {
                    spots.push(spot);
                    let fits = self.can_add(rest, walls, spots);
                    spots.pop();
                    if fits {
                        return true;
                    }
                }
            }
        }
        false
    }

    fn members(&self, set: usize) -> Vec<usize> {
        (0..self.items.len())
            .filter(|item| set >> item & 1 == 1)
            .collect()
    }

    /// For each set of items, as bits: the fewest bins, or strips of this height, that hold it.
    fn fewest(&self, height: u64) -> Vec<u64> {
        let sets = 1usize << self.items.len();
        let fits: Vec<bool> = (0..sets)
            .map(|set| self.fit_together(&self.members(set), height))
            .collect();
        let mut fewest = vec![0];
        for set in 1..sets {
            let firsts = (1..=set).filter(|&first| first & set == first && fits[first]);
            fewest.push(
                firsts
                    .map(|first| fewest[set ^ first] + 1)
                    .min()
                    .unwrap_or(u32::MAX.into()),
            );
        }
        fewest
    }

    pub(super) fn optimum(&self) -> u64 {
        let all = (1 << self.items.len()) - 1;
        match self.problem {
            Problem::Strip => (1..)
                .find(|&height| self.fit_together(&self.members(all), height))
                .unwrap(),
            _ => self.fewest(0)[all],
        }
    }

    /// The most volume within this many bins, or this height.
    pub(super) fn most_volume(&self, limit: u64) -> f64 {
        let bins = if self.problem == Problem::Strip {
            1
        } else {
            limit
        };
        let sets = self
            .fewest(limit)
            .into_iter()
            .enumerate()
            .filter(|&(_, needed)| needed <= bins);
        sets.map(|(set, _)| {
            self.members(set)
                .into_iter()
                .map(|item| self.volume(item))
                .sum()
        })
        .fold(0.0, f64::max)
    }
}
