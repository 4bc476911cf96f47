//! Tests that run whole algorithms.

mod grids;
mod guarantees;
mod limits;
mod naive;
mod validity;

use crate::{Algorithm, Instance, Options, Rotation};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Problem {
    Strip,
    Bin,
    Vector,
}

impl Problem {
    /// For a strip, the last side of `room` is left open.
    fn instance(self, room: &[u64]) -> Instance {
        match self {
            Problem::Strip => Instance::strip(&room[..room.len() - 1]),
            Problem::Bin => Instance::bin(room),
            Problem::Vector => Instance::vector(room),
        }
        .unwrap()
    }

    /// `count` copies of each size.
    fn with(self, room: &[u64], rotation: Rotation, items: &[(usize, &[u64])]) -> Instance {
        let mut instance = self.instance(room);
        for &(count, size) in items {
            (0..count).for_each(|_| instance.push_rotatable(size, rotation).unwrap());
        }
        instance
    }
}

fn named(algorithm: Algorithm) -> Options {
    Options::new().algorithm(algorithm)
}
