//! Ways to fill a bin, or a layer of a strip, with items.

use super::spec::{Container, Spec};
use fastrand::Rng;

pub(super) type Cells = Vec<u64>;

const MOST_PIECES: usize = 12;
/// Equal cubes come in larger numbers.
const MOST_CUBES: u64 = 27;
/// The sides of the workloads are multiples of all numbers up to this.
const FINEST_CUBE_GRID: u64 = 6;

/// Random pieces that fill the room exactly.
pub(super) fn pieces(spec: &Spec, rng: &mut Rng) -> Vec<Cells> {
    let count = rng.usize(2..=MOST_PIECES);
    match spec.container {
        Container::Vector => shares(&spec.room, count, rng),
        _ if spec.cubes => cubes(&spec.room, rng),
        _ => guillotine(&spec.room, count, rng),
    }
}

fn guillotine(room: &[u64], count: usize, rng: &mut Rng) -> Vec<Cells> {
    let mut pieces = vec![room.to_vec()];
    while pieces.len() < count {
        let (index, axis) = (rng.usize(..pieces.len()), rng.usize(..room.len()));
        let mut other = pieces[index].clone();
        if other[axis] > 1 {
            other[axis] = rng.u64(1..other[axis]);
            pieces[index][axis] -= other[axis];
            pieces.push(other);
        }
    }
    pieces
}

/// Each resource is divided on its own, so that they pull against each other.
fn shares(capacity: &[u64], count: usize, rng: &mut Rng) -> Vec<Cells> {
    let mut pieces = vec![Cells::new(); count];
    for &whole in capacity {
        let mut marks: Vec<u64> = (1..count)
            .map(|_| rng.u64(..=whole))
            .chain([0, whole])
            .collect();
        marks.sort_unstable();
        for (piece, pair) in pieces.iter_mut().zip(marks.windows(2)) {
            piece.push(pair[1] - pair[0]);
        }
    }
    pieces
}

/// A grid of equal cubes, with those of one corner joined into a larger one.
fn cubes(room: &[u64], rng: &mut Rng) -> Vec<Cells> {
    let power = |base: u64| base.pow(room.len() as u32);
    loop {
        let across = rng.u64(1..=FINEST_CUBE_GRID);
        let (joined, side) = (rng.u64(1..=across), room[0] / across);
        let others = power(across) - power(joined);
        if others < MOST_CUBES {
            let mut pieces = vec![vec![side; room.len()]; others as usize];
            pieces.push(vec![joined * side; room.len()]);
            return pieces;
        }
    }
}

/// Equal items, `across` of them along each closed axis.
pub(super) struct Tiles {
    pub(super) cells: Cells,
    pub(super) per_layer: usize,
}

impl Tiles {
    /// The largest of which `across` fit.
    pub(super) fn filling(spec: &Spec, across: u64) -> Self {
        Self::new(spec, across, |_, side| side / across)
    }

    /// The smallest of which no more fit. A vector needs one resource only, and so has the least
    /// volume.
    pub(super) fn just_above(spec: &Spec, across: u64) -> Self {
        let is_unused = |axis| spec.container == Container::Vector && axis > 0;
        Self::new(spec, across, |axis, side| {
            if is_unused(axis) {
                0
            } else {
                side / (across + 1) + 1
            }
        })
    }

    /// Filling tiles, as few to a layer as makes at least `count`.
    pub(super) fn at_least(spec: &Spec, count: usize) -> Self {
        let mut tiles = (1..).map(|across| Self::filling(spec, across));
        tiles
            .find(|tiles| tiles.per_layer >= count)
            .expect("the grids grow without end")
    }

    fn new(spec: &Spec, across: u64, length: impl Fn(usize, u64) -> u64) -> Self {
        let axes = if spec.container == Container::Vector {
            1
        } else {
            spec.closed_axes()
        };
        Tiles {
            cells: (0..spec.dimension())
                .map(|axis| length(axis, spec.room[axis]))
                .collect(),
            per_layer: across.pow(axes as u32) as usize,
        }
    }

    pub(super) fn height(&self) -> u64 {
        self.cells[self.cells.len() - 1]
    }
}

/// For each axis, a bin full of needles along it. Vectors that each need one resource share a bin.
pub(super) fn needles(spec: &Spec) -> Vec<Vec<Cells>> {
    let d = spec.dimension();
    let across: u64 = match d {
        ..=2 => 16,
        3 => 6,
        _ => 2,
    };
    let is_vector = spec.container == Container::Vector;
    let along = |long: usize| {
        let length = |axis: usize| match (is_vector, axis == long) {
            (false, true) => spec.room[axis],
            (true, false) => 0,
            _ => spec.room[axis] / across,
        };
        let count = across.pow(if is_vector { 1 } else { d as u32 - 1 });
        vec![(0..d).map(length).collect::<Cells>(); count as usize]
    };
    let bins = (0..d).map(along);
    if is_vector {
        vec![bins.flatten().collect()]
    } else {
        bins.collect()
    }
}
