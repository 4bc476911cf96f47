//! Seeded workloads, harder or larger than the recorded ones.

use crate::{Family, Trace};
use fastrand::Rng;

/// A source of sizes.
pub type Sizes = fn(&mut Rng) -> Vec<u32>;

/// Fills up to `live` items, then runs `events` more in which a random item leaves and one arrives.
pub fn steady(mut trace: Trace, sizes: Sizes, live: usize, events: usize) -> Trace {
    follow(
        &mut trace,
        sizes,
        std::iter::repeat_n(live, live + events),
        0.0,
    );
    trace
}

/// A load that swings between `peak` items and half of that, three times, with churn throughout.
pub fn swinging(mut trace: Trace, sizes: Sizes, peak: usize) -> Trace {
    let leg = 3 * peak / 2;
    let level = |event: usize| peak / 2 + (event % (2 * leg)).abs_diff(leg) / 3;
    follow(
        &mut trace,
        sizes,
        std::iter::repeat_n(peak, peak).chain((0..6 * leg).map(level)),
        0.5,
    );
    trace
}

/// One event for each level: an arrival if fewer items are live, else the departure of a random one.
/// An arrival repeats the size before it with the chance `repeats`, as batches of equal items do.
fn follow(trace: &mut Trace, sizes: Sizes, levels: impl Iterator<Item = usize>, repeats: f64) {
    let (mut random, mut live) = (Rng::with_seed(1), Vec::new());
    let mut size = sizes(&mut random);
    for level in levels {
        if live.len() < level {
            live.push(trace.insert(&size));
            if random.f64() >= repeats {
                size = sizes(&mut random);
            }
        } else {
            trace.remove(live.swap_remove(random.usize(..live.len())));
        }
    }
}

fn log_uniform(random: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

/// Like glyphs: 6 to 64 pixels high, and up to as wide.
pub fn glyphs(random: &mut Rng) -> Vec<u32> {
    let height = log_uniform(random, 6.0, 64.0);
    vec![(height * (0.4 + 0.7 * random.f64())) as u32, height as u32]
}

/// Sprites of 8 to 256 pixels on a side, with aspect ratios up to 8 either way.
pub fn sprites(random: &mut Rng) -> Vec<u32> {
    let (side, stretch) = (
        log_uniform(random, 8.0, 256.0),
        log_uniform(random, 0.125, 8.0).sqrt(),
    );
    vec![(side * stretch) as u32, (side / stretch) as u32]
}

/// Parcels with independent sides of 100 to 600 mm.
pub fn parcels(random: &mut Rng) -> Vec<u32> {
    (0..3).map(|_| random.u32(100..=600)).collect()
}

/// Cubes of 60 to 400 mm.
pub fn cubes(random: &mut Rng) -> Vec<u32> {
    vec![log_uniform(random, 60.0, 400.0) as u32; 3]
}

/// Allocations of 256 bytes to 1 MiB.
pub fn allocations(random: &mut Rng) -> Vec<u32> {
    vec![log_uniform(random, 256.0, 1_048_576.0) as u32]
}

/// Three resources of 1000, each drawn from 20 to 300.
pub fn machines(random: &mut Rng) -> Vec<u32> {
    (0..3).map(|_| random.u32(20..=300)).collect()
}

/// Three resources of 1000; an item needs much of one and little of the others.
pub fn specialists(random: &mut Rng) -> Vec<u32> {
    let main = random.usize(..3);
    (0..3)
        .map(|axis| {
            if axis == main {
                random.u32(150..=550)
            } else {
                random.u32(0..=80)
            }
        })
        .collect()
}

/// Class 1 of Caprara and Toth, and of Panigrahy et al.: 100 to 400 of 1000.
fn class_1<const D: usize>(random: &mut Rng) -> Vec<u32> {
    (0..D).map(|_| random.u32(100..=400)).collect()
}

/// Their class 4: 50 to 200 of 1000.
fn class_4<const D: usize>(random: &mut Rng) -> Vec<u32> {
    (0..D).map(|_| random.u32(50..=200)).collect()
}

/// Their class 8: two resources of 150 that pull against each other.
fn class_8(random: &mut Rng) -> Vec<u32> {
    let first = random.u32(20..=100);
    vec![first, random.u32(110 - first..=130 - first)]
}

/// Workloads with swinging loads, on thousands of bins for vectors.
pub fn hard() -> Vec<Trace> {
    let swing = |name, family, capacity: &[u32], sizes: Sizes, peak| {
        swinging(Trace::new(name, family, capacity), sizes, peak)
    };
    let sprites = swing("sprites", Family::Bin, &[1024, 1024], sprites, 10_000);
    let parcels = swing("parcels", Family::Bin, &[1200, 800, 1600], parcels, 4_000);
    vec![
        swing(
            "specialists, 3 resources",
            Family::Vector,
            &[1000; 3],
            specialists,
            15_000,
        ),
        swing(
            "Caprara-Toth class 1",
            Family::Vector,
            &[1000; 2],
            class_1::<2>,
            10_000,
        ),
        swing(
            "Caprara-Toth class 8",
            Family::Vector,
            &[150; 2],
            class_8,
            8_000,
        ),
        swing(
            "Panigrahy class 1, 5 resources",
            Family::Vector,
            &[1000; 5],
            class_1::<5>,
            10_000,
        ),
        swing(
            "Panigrahy class 4, 10 resources",
            Family::Vector,
            &[1000; 10],
            class_4::<10>,
            15_000,
        ),
        swing(
            "allocations, 1-D with offsets",
            Family::Bin,
            &[1 << 24],
            allocations,
            10_000,
        ),
        sprites.as_strip(),
        sprites,
        parcels.as_strip(),
        parcels,
    ]
}
