//! What `docs/offline.md` claims for each algorithm, and the instances that test it.

use super::tilings::Problem::{Bin, Strip, Vector};
use super::tilings::Tiling::{Cubes, Cuts, Dominoes, Johnson, Specialists, Sylvester};
use super::tilings::{Family, Problem, Tiling};
use offline_approx::{Algorithm, Rotation};

/// The ε that the schemes are run with.
pub(super) const EPSILON: f64 = 0.15;

/// Harmonic rounding's ratio on one axis with 14 types, and with the 7 used in four dimensions.
const T: f64 = 61.0 / 36.0;
const T_COARSE: f64 = 26.0 / 15.0;

pub(super) struct Claim {
    pub(super) statement: &'static str,
    pub(super) inequality: &'static str,
    pub(super) algorithm: Algorithm,
    /// The most that the algorithm may state as its ratio.
    pub(super) ratio: fn(Family) -> f64,
    pub(super) families: Vec<Family>,
}

fn fixed(problem: Problem, dimension: usize, tiling: Tiling) -> Family {
    Family {
        problem,
        dimension,
        rotation: Rotation::Fixed,
        tiling,
    }
}

fn turning(problem: Problem, dimension: usize, tiling: Tiling) -> Family {
    Family {
        rotation: Rotation::Any,
        ..fixed(problem, dimension, tiling)
    }
}

fn upright(problem: Problem, dimension: usize, tiling: Tiling) -> Family {
    Family {
        rotation: Rotation::Upright,
        ..fixed(problem, dimension, tiling)
    }
}

fn harmonic(family: Family) -> f64 {
    (if family.dimension <= 3 { T } else { T_COARSE }).powi(family.dimension as i32 - 1)
}

fn grouping(family: Family) -> f64 {
    (1.0 + EPSILON) * family.dimension as f64
}

fn first_fit(family: Family) -> f64 {
    11.0 / 9.0 * family.dimension as f64
}

fn halving(family: Family) -> f64 {
    (family.dimension + 3) as f64 / 2.0
}

fn ladder(family: Family) -> f64 {
    let turns = family.rotation != Rotation::Fixed;
    let power = |base: f64| base.powi(family.dimension as i32);
    match (family.problem, family.dimension) {
        (Vector, 3..) => halving(family),
        (Vector, dimension) | (Bin, dimension @ 1) => 1.1 * dimension as f64,
        (Bin, 3..) if family.tiling == Cubes => 1.0 + power(4.0 / 3.0) - power(2.0 / 3.0),
        (Bin, _) => harmonic(family) * if turns { 1.2 } else { 1.1 },
        (Strip, 2) => {
            if turns {
                1.25
            } else {
                1.2
            }
        }
        (Strip, _) => harmonic(family),
    }
}

pub(super) fn claims() -> Vec<Claim> {
    let claim = |statement, inequality, algorithm, ratio, families: &[Family]| Claim {
        statement,
        inequality,
        algorithm,
        ratio,
        families: families.to_vec(),
    };
    let lines = [
        fixed(Vector, 1, Johnson),
        fixed(Bin, 1, Johnson),
        fixed(Bin, 1, Cuts),
        fixed(Vector, 3, Specialists),
    ];
    let strips = [
        fixed(Strip, 2, Cuts),
        fixed(Strip, 2, Johnson),
        fixed(Strip, 2, Sylvester),
    ];
    let turning_strips = [turning(Strip, 2, Cuts), turning(Strip, 2, Dominoes)];
    let deep_strips = [
        fixed(Strip, 2, Sylvester),
        turning(Strip, 3, Cuts),
        upright(Strip, 4, Cuts),
        fixed(Strip, 3, Cubes),
    ];
    let bins = [
        fixed(Bin, 2, Johnson),
        turning(Bin, 2, Johnson),
        turning(Bin, 3, Cuts),
        fixed(Bin, 4, Cuts),
    ];
    let vectors = [fixed(Vector, 2, Cuts), fixed(Vector, 8, Specialists)];
    let rest = [fixed(Bin, 3, Cubes), fixed(Vector, 64, Cuts)];
    let everything = [
        &lines[..],
        &strips,
        &turning_strips,
        &deep_strips[1..],
        &bins,
        &rest,
    ]
    .concat();
    let scheme: fn(Family) -> f64 = |_| 1.0 + EPSILON;
    let shelves: fn(Family) -> f64 = |family| (1.0 + EPSILON) * harmonic(family);
    vec![
        claim(
            "Offline: the ladder",
            "cost ≤ γ·OPT + c_off",
            Algorithm::Fast,
            ladder as fn(Family) -> f64,
            &everything,
        ),
        claim(
            "Offline: NFDH",
            "height ≤ 2·OPT + h",
            Algorithm::Nfdh,
            |_| 2.0,
            &[&strips[..], &turning_strips].concat(),
        ),
        claim(
            "Offline: first fit decreasing",
            "bins ≤ 11d/9·OPT + 2/3",
            Algorithm::FirstFitDecreasing,
            first_fit,
            &lines,
        ),
        claim(
            "Offline: linear grouping",
            "bins ≤ (1+ε)d·OPT + m",
            Algorithm::LinearGrouping,
            grouping,
            &lines,
        ),
        claim(
            "Offline: halving",
            "bins ≤ (d + 3)/2·OPT",
            Algorithm::Halving,
            halving,
            &[
                fixed(Vector, 3, Cuts),
                fixed(Vector, 3, Specialists),
                fixed(Vector, 5, Specialists),
            ],
        ),
        claim(
            "Offline: Kenyon–Rémila",
            "height ≤ (1+ε)·OPT + (m+1)h",
            Algorithm::KenyonRemila,
            scheme,
            &strips,
        ),
        claim(
            "Offline: rotating strip",
            "height ≤ (1+ε)·OPT + c·h",
            Algorithm::RotatingStrip,
            scheme,
            &turning_strips,
        ),
        claim(
            "Offline: harmonic strip",
            "height ≤ T^(d−1)·OPT + Q·h",
            Algorithm::Harmonic,
            harmonic,
            &deep_strips,
        ),
        claim(
            "Offline: harmonic bins",
            "bins ≤ (1+ε)T^(d−1)·OPT + c",
            Algorithm::Harmonic,
            shelves,
            &bins,
        ),
        claim(
            "Offline: Round-and-Approx, 2-D",
            "bins ≤ (1+ε)T·OPT + c",
            Algorithm::RoundAndApprox,
            shelves,
            &bins[..1],
        ),
        claim(
            "Offline: Round-and-Approx, vectors",
            "bins ≤ (1+ε)d·OPT + m",
            Algorithm::RoundAndApprox,
            grouping,
            &vectors,
        ),
        claim(
            "Offline: iterative rounding",
            "bins ≤ 11d/9·OPT + 2/3",
            Algorithm::IterativeRounding,
            first_fit,
            &vectors,
        ),
        claim(
            "Offline: deterministic rounding",
            "bins ≤ (1 + (1+ε)·ln 2d)·OPT + 2",
            Algorithm::DeterministicRounding,
            |family| 1.0 + (1.0 + EPSILON) * (2.0 * family.dimension as f64).ln(),
            &[
                fixed(Vector, 8, Specialists),
                fixed(Vector, 16, Specialists),
            ],
        ),
        claim(
            "Offline: hypercube bins",
            "bins ≤ (1+ε)·OPT + m + 2",
            Algorithm::Hypercube,
            scheme,
            &[fixed(Bin, 2, Cubes), fixed(Bin, 3, Cubes)],
        ),
        claim(
            "Offline: hypercube strip",
            "height ≤ (1+ε)·OPT + (m+2)h",
            Algorithm::Hypercube,
            scheme,
            &[fixed(Strip, 2, Cubes), fixed(Strip, 3, Cubes)],
        ),
    ]
}
