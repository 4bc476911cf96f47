//! Instances whose optimum is known because their items fill bins, or blocks of a strip, exactly.

use fastrand::Rng;
use offline_approx::Rotation;

/// The side of every bin, base and block: a multiple of 400 and of 1806 = 2·3·7·43.
pub(super) const SIDE: u64 = 400 * 1806 * 5;

/// The same for cubes and for boxes of many dimensions, whose volume must stay below 2^96.
pub(super) const SHORT_SIDE: u64 = 720;

type Items = Vec<Vec<u64>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    Strip,
    Bin,
    Vector,
}

/// How one bin is divided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tiling {
    /// Random guillotine cuts, or for vectors random parts of each resource.
    Cuts,
    /// Johnson's worst case for first fit decreasing on one axis. For bins that is the height, and
    /// the other axes have the lengths on which harmonic rounding loses most.
    Johnson,
    /// Harmonic rounding's worst lengths on every axis.
    Sylvester,
    /// Dominoes of 13 by 7 that fill a width of 20 only when their orientations are mixed.
    Dominoes,
    /// Each vector nearly fills a resource of its own.
    Specialists,
    /// Grids of equal cubes, and large cubes in a shell of smaller ones.
    Cubes,
}

/// A family of instances.
#[derive(Clone, Copy, Debug)]
pub(super) struct Family {
    pub(super) problem: Problem,
    pub(super) dimension: usize,
    pub(super) rotation: Rotation,
    pub(super) tiling: Tiling,
}

pub(super) struct Case {
    pub(super) family: Family,
    /// The bin's sides or resources, or the strip's base.
    pub(super) capacity: Vec<u64>,
    pub(super) items: Items,
    pub(super) optimum: u64,
}

impl Family {
    /// The items of this many full bins or blocks, shuffled and turned at random.
    pub(super) fn case(self, bins: usize, rng: &mut Rng) -> Case {
        let room = self.room(rng);
        let mut items: Items = (0..bins)
            .flat_map(|bin| self.tile(&room, bin, rng))
            .collect();
        rng.shuffle(&mut items);
        for item in &mut items {
            rng.shuffle(&mut item[..self.rotation.free_axes(self.dimension)]);
        }
        let (capacity, unit) = match self.problem {
            Problem::Strip => (&room[..self.dimension - 1], room[self.dimension - 1]),
            _ => (&room[..], 1),
        };
        Case {
            family: self,
            capacity: capacity.to_vec(),
            items,
            optimum: bins as u64 * unit,
        }
    }

    fn room(self, rng: &mut Rng) -> Vec<u64> {
        let side = |_| match self.tiling {
            Tiling::Cubes => SHORT_SIDE,
            Tiling::Cuts if self.dimension > 3 => rng.u64(SHORT_SIDE / 2..=SHORT_SIDE),
            Tiling::Cuts => rng.u64(SIDE / 2..=SIDE),
            _ => SIDE,
        };
        let mut room: Vec<u64> = match self.tiling {
            Tiling::Dominoes => vec![20, 91],
            _ => (0..self.dimension).map(side).collect(),
        };
        // With the height longest, no item of a strip can be turned to stand taller than a block.
        room.sort_unstable();
        room
    }

    fn tile(self, room: &[u64], bin: usize, rng: &mut Rng) -> Items {
        let top = self.dimension - 1;
        match self.tiling {
            Tiling::Cuts if self.problem == Problem::Vector => {
                let count = rng.usize(2..8);
                let parts: Items = room
                    .iter()
                    .map(|&total| partition(total, count, rng))
                    .collect();
                (0..count)
                    .map(|item| parts.iter().map(|part| part[item]).collect())
                    .collect()
            }
            Tiling::Cuts => cuts(room, rng),
            Tiling::Johnson if self.problem == Problem::Strip => {
                // Low items keep the additive term from admitting first fit decreasing.
                grid(&[johnson(bin, rng), vec![SIDE / 4; 4]])
            }
            Tiling::Johnson => grid(&[vec![sylvester(); top], vec![johnson(bin, rng)]].concat()),
            Tiling::Sylvester => grid(&vec![sylvester(); self.dimension]),
            Tiling::Dominoes => vec![vec![13, 7]; 20],
            Tiling::Specialists => {
                let part = |own, axis| if own == axis { SIDE - top as u64 } else { 1 };
                (0..=top)
                    .map(|own| (0..=top).map(|axis| part(own, axis)).collect())
                    .collect()
            }
            Tiling::Cubes => cubes(self.dimension, rng),
        }
    }
}

/// `count` random parts, some perhaps zero, that add up to `total`.
fn partition(total: u64, count: usize, rng: &mut Rng) -> Vec<u64> {
    let mut ends: Vec<u64> = (1..count)
        .map(|_| rng.u64(..=total))
        .chain([0, total])
        .collect();
    ends.sort_unstable();
    ends.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn cuts(room: &[u64], rng: &mut Rng) -> Items {
    let mut items = vec![room.to_vec()];
    for _ in 0..rng.usize(1..14) {
        let (index, axis) = (rng.usize(..items.len()), rng.usize(..room.len()));
        let mut part = items[index].clone();
        if part[axis] > 1 {
            part[axis] = rng.u64(1..part[axis]);
            items[index][axis] -= part[axis];
            items.push(part);
        }
    }
    items
}

/// The boxes between the cuts that divide each axis into the given lengths.
fn grid(axes: &[Vec<u64>]) -> Items {
    axes.iter().fold(vec![Vec::new()], |boxes: Items, lengths| {
        let longer = |sides: &Vec<u64>| {
            lengths
                .iter()
                .map(|&length| [&sides[..], &[length]].concat())
                .collect::<Items>()
        };
        boxes.iter().flat_map(longer).collect()
    })
}

/// Lengths near 1/2 and 1/4, nearly all distinct, on which first fit decreasing needs 11 bins for 9.
fn johnson(bin: usize, rng: &mut Rng) -> Vec<u64> {
    let unit = SIDE / 400;
    let units: &[u64] = if bin.is_multiple_of(3) {
        &[102, 102, 98]
    } else {
        &[201, 101]
    };
    let mut lengths: Vec<u64> = units
        .iter()
        .map(|units| units * unit + rng.u64(..unit / 10))
        .collect();
    lengths.push(SIDE - lengths.iter().sum::<u64>());
    lengths
}

/// Just over 1/2, 1/3 and 1/7, and the rest.
fn sylvester() -> Vec<u64> {
    let mut lengths = vec![SIDE / 2 + 1, SIDE / 3 + 1, SIDE / 7 + 1];
    lengths.push(SIDE - lengths.iter().sum::<u64>());
    lengths
}

fn cubes(dimension: usize, rng: &mut Rng) -> Items {
    let abreast = rng.u64(2..=[6, 4, 3][dimension.min(4) - 2]);
    let (side, core) = (SHORT_SIDE / abreast, rng.u64(1..abreast));
    let shell = abreast.pow(dimension as u32) - core.pow(dimension as u32);
    let mut items = vec![vec![side; dimension]; shell as usize];
    items.push(vec![core * side; dimension]);
    items
}
