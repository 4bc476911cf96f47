//! Random setups, items and calls. Each is a function of a seed, so that a list of seeds can shrink.

use super::{Call, Family, Integer, Item, Model, Policy, Setup, Spot};
use fastrand::Rng;
use robust_all::{ItemId, Rotation};
use std::ops::RangeInclusive;

const ROTATIONS: [Rotation; 3] = [Rotation::Fixed, Rotation::Upright, Rotation::Any];

/// The eight problems of the paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Problem {
    Strip2d,
    Strip2dRotated,
    Bin2d,
    BinAnyDimension,
    CubeBin,
    StripAnyDimension,
    CubeStrip,
    Vector,
}

/// How large items are, against the container.
#[derive(Clone, Copy, Debug)]
enum Sizes {
    Uniform,
    Small,
    /// A few sizes, again and again.
    Stock,
    /// At, or just above, the container's side over a power of two.
    Halves,
    Needles,
    /// Dust, and now and then an item as large as the container.
    DustAndBoulders,
}

/// A packer's options, and the habits of its user.
#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub(crate) setup: Setup,
    sizes: Sizes,
    /// The sides that items are measured against: the container, with a height for a strip.
    frame: Vec<u64>,
    turns_each_item: bool,
    pins: bool,
    drains: bool,
    compacts: bool,
    /// One event in this many is followed by saving and loading.
    pub(crate) reload_interval: u32,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn one_in(rng: &mut Rng, chances: u32) -> bool {
    rng.u32(..chances) == 0
}

fn sometimes<T>(rng: &mut Rng, chances: u32, make: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    one_in(rng, chances).then(|| make(rng))
}

impl Problem {
    pub(crate) const ALL: [Problem; 8] = [
        Problem::Strip2d,
        Problem::Strip2dRotated,
        Problem::Bin2d,
        Problem::BinAnyDimension,
        Problem::CubeBin,
        Problem::StripAnyDimension,
        Problem::CubeStrip,
        Problem::Vector,
    ];

    fn setup(self, rng: &mut Rng) -> Setup {
        let (family, dimensions): (Family, &[usize]) = match self {
            Problem::Strip2d | Problem::Strip2dRotated => (Family::Strip, &[2]),
            Problem::Bin2d => (Family::Bin, &[2]),
            Problem::BinAnyDimension => (Family::Bin, &[1, 1, 1, 3, 3, 3, 4, 5, 6, 8]),
            Problem::CubeBin => (Family::Bin, &[1, 2, 2, 2, 3, 3, 4, 5, 6, 8]),
            Problem::StripAnyDimension => (Family::Strip, &[3, 3, 3, 3, 4, 5, 6, 8]),
            Problem::CubeStrip => (Family::Strip, &[2, 2, 2, 3, 3, 4, 5, 6, 8]),
            Problem::Vector => (Family::Vector, &[1, 1, 2, 2, 3, 4, 5, 6, 9, 17, 64]),
        };
        let (dimension, integer) = (pick(rng, dimensions), pick(rng, &Integer::ALL));
        let cubes = matches!(self, Problem::CubeBin | Problem::CubeStrip);
        // A box's volume is at most 2^96.
        let bits = if family == Family::Vector {
            64
        } else {
            (96 / dimension).min(64)
        };
        let longest = integer.max().min(u64::MAX >> (64 - bits));
        let scale = pick(rng, &[4, 10, 16, 64, 100, 255, 1000, longest, longest]).min(longest);
        let is_even = cubes || rng.bool();
        let side = |_| {
            if is_even {
                scale
            } else {
                rng.u64(scale / 4..=scale)
            }
        };
        let capacity: Vec<u64> = (usize::from(family == Family::Strip)..dimension)
            .map(side)
            .collect();
        let rotation = match self {
            Problem::Strip2d | Problem::Vector => Rotation::Fixed,
            Problem::Strip2dRotated => Rotation::Any,
            _ => pick(rng, &ROTATIONS),
        };
        Setup {
            integer,
            cubes,
            rotation,
            ..Setup::new(family, &capacity)
        }
    }
}

impl Scenario {
    /// A container of a few units, and items of which it holds a handful.
    pub(crate) fn small(problem: Problem, policy: Policy) -> Self {
        let (family, capacity, frame, rotation): (_, &[u64], &[u64], _) = match problem {
            Problem::Strip2d => (Family::Strip, &[16], &[9, 4], Rotation::Fixed),
            Problem::Strip2dRotated => (Family::Strip, &[16], &[9, 4], Rotation::Any),
            Problem::Bin2d => (Family::Bin, &[12, 8], &[9, 7], Rotation::Fixed),
            Problem::BinAnyDimension => (Family::Bin, &[6, 4, 4], &[6, 4, 4], Rotation::Upright),
            Problem::CubeBin => (Family::Bin, &[6, 6, 6], &[5, 5, 5], Rotation::Fixed),
            Problem::StripAnyDimension => (Family::Strip, &[6, 4], &[5, 4, 3], Rotation::Upright),
            Problem::CubeStrip => (Family::Strip, &[6, 6], &[4, 4, 4], Rotation::Fixed),
            Problem::Vector => (Family::Vector, &[16, 64], &[10, 40], Rotation::Fixed),
        };
        let cubes = matches!(problem, Problem::CubeBin | Problem::CubeStrip);
        Scenario {
            setup: Setup {
                policy,
                rotation,
                cubes,
                ..Setup::new(family, capacity)
            },
            sizes: Sizes::Uniform,
            frame: frame.to_vec(),
            turns_each_item: false,
            pins: true,
            drains: family != Family::Strip,
            compacts: true,
            reload_interval: 1,
        }
    }

    pub(crate) fn new(problem: Problem, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut setup = problem.setup(rng);
        setup.policy = if one_in(rng, 3) {
            Policy::Phased(pick(rng, &[0.1, 0.25, 0.5, 0.5]))
        } else {
            Policy::Budget(pick(rng, &[0.0, 0.01, 0.25, 1.0, 1.0, 4.0, 50.0]))
        };
        setup.max_moves = sometimes(rng, 3, |rng| pick(rng, &[0, 1, 1, 2, 3, 8, 100]));
        setup.deferred = one_in(rng, 6);
        let (mut frame, shortest) = (
            setup.capacity.clone(),
            *setup.capacity.iter().min().unwrap(),
        );
        if setup.family != Family::Vector && shortest < u64::MAX / 4 && one_in(rng, 3) {
            let (padding, alignment) =
                pick(rng, &[(1, 1), (1, 4), (shortest / 16, 1 + shortest / 8)]);
            setup.padding = rng.u64(..=padding);
            setup.alignment = rng.u64(1..=alignment);
        }
        setup.limit = sometimes(rng, 3, |rng| pick(rng, &[1, 1, 2, 3, 5, 12]));
        if setup.family == Family::Strip {
            let height = if setup.cubes {
                frame[0]
            } else {
                pick(rng, &[3, frame[0] / 4, frame[0]]).max(setup.alignment)
            };
            frame.push(height);
            setup.limit = setup
                .limit
                .map(|bins| bins.saturating_mul(height).min(setup.integer.max()));
        }
        if setup.build().is_err() {
            // The padded container is too large.
            (setup.padding, setup.alignment) = (0, 1);
        }
        for (side, longest) in frame.iter_mut().zip(setup.walls()) {
            *side = longest.min(*side);
        }
        use Sizes::*;
        Scenario {
            sizes: pick(
                rng,
                &[
                    Uniform,
                    Small,
                    Small,
                    Stock,
                    Halves,
                    Needles,
                    DustAndBoulders,
                ],
            ),
            frame,
            turns_each_item: problem != Problem::Strip2d
                && setup.family != Family::Vector
                && one_in(rng, 3),
            pins: one_in(rng, 3),
            drains: setup.family != Family::Strip && one_in(rng, 2),
            compacts: one_in(rng, 2),
            reload_interval: pick(rng, &[15, 60, 250]),
            setup,
        }
    }

    /// An item that fits the container as it is given.
    fn item(&self, sizes: Sizes, rng: &mut Rng) -> Item {
        let rotation = self.turns_each_item.then(|| pick(rng, &ROTATIONS));
        if let Sizes::Stock = sizes {
            let stock = &mut Rng::with_seed(self.frame[0] ^ rng.u64(..4));
            return Item {
                rotation,
                ..self.item(Sizes::Uniform, stock)
            };
        }
        let (long_axis, is_boulder) = (rng.usize(..self.frame.len()), one_in(rng, 12));
        let least = u64::from(self.setup.family != Family::Vector);
        let side = |(axis, &frame): (usize, &u64)| {
            let side = match sizes {
                Sizes::Uniform | Sizes::Stock => rng.u64(..=frame),
                Sizes::Small => rng.u64(..=(frame / 5 * 2).max(2)),
                Sizes::Halves => (frame >> rng.u32(1..4)) + rng.u64(..2),
                Sizes::Needles if axis == long_axis => rng.u64(frame / 2..=frame),
                Sizes::DustAndBoulders if is_boulder => frame,
                Sizes::Needles | Sizes::DustAndBoulders => rng.u64(..=frame / 16),
            };
            side.clamp(least, frame)
        };
        let mut size: Vec<u64> = self.frame.iter().enumerate().map(side).collect();
        if self.setup.cubes {
            let side = size[0].min(*self.frame.iter().min().unwrap());
            size.fill(side);
        }
        Item { size, rotation }
    }

    /// An item that may well be refused.
    fn odd_item(&self, rng: &mut Rng) -> Item {
        let mut item = self.item(self.sizes, rng);
        let axis = rng.usize(..item.size.len());
        match rng.u8(..6) {
            0 => item.size[axis] = 0,
            1 => item.size[axis] = self.setup.integer.max(),
            2 => {
                item.size[axis] = self.frame[axis]
                    .saturating_add(1)
                    .min(self.setup.integer.max())
            }
            3 => item.size.push(1),
            4 => item.size.truncate(axis),
            _ => item.size.reverse(),
        }
        item
    }

    /// A valid layout that wastes room: each item has a bin, or a level of the strip, to itself.
    pub(crate) fn sparse_layout(
        &self,
        items: RangeInclusive<usize>,
        seed: u64,
    ) -> Vec<(Item, Spot)> {
        let (setup, rng) = (&self.setup, &mut Rng::with_seed(seed));
        let (longest, mut level, mut layout) = (setup.walls(), 0, Vec::new());
        for _ in 0..rng.usize(items) {
            let item = self.item(self.sizes, rng);
            let offset = |(&side, &room): (&u64, &u64)| {
                rng.u64(..=room - side) / setup.alignment * setup.alignment
            };
            let at = item.size.iter().zip(&longest).map(offset).collect();
            let mut spot = Spot {
                bin: level as u32,
                at,
                size: item.size.clone(),
            };
            if setup.family == Family::Strip {
                let up = setup.capacity.len();
                if level + u128::from(item.size[up]) > longest[up].into() {
                    break;
                }
                (spot.bin, spot.at[up]) = (0, level as u64);
                level += setup.stride(self.frame[up]) * rng.u128(1..4);
            } else if level < setup.limit.unwrap_or(u64::MAX).into() {
                level += rng.u128(1..3);
            } else {
                break;
            }
            if setup.family == Family::Vector {
                spot = Spot {
                    bin: spot.bin,
                    ..Spot::default()
                };
            }
            layout.push((item, spot));
        }
        layout
    }

    /// The next call. `arrivals` is the percentage of insertions among insertions and removals.
    pub(crate) fn call(&self, model: &Model, arrivals: u32, rng: &mut Rng) -> Call {
        let live = model
            .items
            .keys()
            .nth(rng.usize(..=model.items.len().saturating_sub(1)))
            .copied();
        let stale = rng
            .choice(&model.removed)
            .copied()
            .unwrap_or(ItemId::from((7, 0)));
        let bin = live.map_or(0, |id| model.items[&id].1.bin);
        match (rng.u32(..200), live) {
            (0..4, _) => Call::Insert(self.odd_item(rng)),
            (4, _) => pick(rng, &[Call::Remove, Call::Pin, Call::Unpin])(stale),
            (5..9, _) => Call::Maintain,
            (9..11, _) if self.compacts => {
                let volume =
                    self.setup.volume(&self.frame) * pick(rng, &[0.0, 0.1, 0.5, 3.0, -1.0]);
                Call::Compact(
                    sometimes(rng, 2, |_| volume),
                    sometimes(rng, 2, |rng| rng.usize(..12)),
                )
            }
            (11..15, Some(id)) if self.pins => Call::Pin(id),
            (15..21, Some(id)) if self.pins => {
                Call::Unpin(model.pinned.first().copied().unwrap_or(id))
            }
            (21..24, _) if self.drains => Call::Drain(if one_in(rng, 4) {
                pick(rng, &[0, bin + 1, u32::MAX])
            } else {
                bin
            }),
            (24..29, _) if self.drains => {
                Call::Reopen(rng.choice(&model.drained).copied().unwrap_or(bin))
            }
            (29..35, Some(id)) => Call::Resize(id, self.item(self.sizes, rng).size),
            (35, Some(id)) => Call::Resize(pick(rng, &[id, id, stale]), self.odd_item(rng).size),
            (36, _) if one_in(rng, 8) => Call::Clear,
            (_, Some(id)) if rng.u32(..100) >= arrivals => Call::Remove(id),
            _ => Call::Insert(self.item(self.sizes, rng)),
        }
    }
}
