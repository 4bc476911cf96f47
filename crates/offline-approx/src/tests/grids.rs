//! Padding and alignment cost no more than they must, and no bound claims more than is true.

use super::naive::Puzzle;
use super::{Problem, named};
use crate::{
    Algorithm, Error, Instance, Options, PackError, Rotation, lower_bound, pack, repack_bound,
};
use fastrand::Rng;

fn offsets(instance: &Instance) -> Vec<(u32, Vec<u64>)> {
    let solution = pack(instance, &Options::new()).unwrap();
    assert_eq!(solution.cost(), solution.lower_bound());
    solution
        .placements()
        .map(|placed| (placed.bin, placed.at.to_vec()))
        .collect()
}

#[test]
fn a_cell_that_the_wall_cuts_short_is_used() {
    let line = Problem::Bin.with(&[324], Rotation::Fixed, &[(1, &[67]), (1, &[255])]);
    assert_eq!(
        offsets(&line.alignment(16u8).unwrap()),
        [(0, vec![256]), (0, vec![0])]
    );
    let exact = Problem::Bin.with(&[256, 256], Rotation::Fixed, &[(1, &[256, 256])]);
    let exact = exact.padding(1u8).unwrap().alignment(4u8).unwrap();
    assert_eq!(offsets(&exact), [(0, vec![0, 0])]);
    let many = Problem::Bin.with(&[10, 10], Rotation::Fixed, &[(900, &[2, 2])]);
    let solution = crate::repack(&many.alignment(4u8).unwrap()).unwrap();
    assert_eq!((solution.cost(), solution.lower_bound()), (100, 100));
}

#[test]
fn small_puzzles_are_solved_optimally_and_no_bound_passes_the_optimum() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..240 {
        let (problem, dimension) =
            [(Problem::Bin, 1), (Problem::Bin, 2), (Problem::Strip, 2)][round % 3];
        let (items, side) = [(7, 24), (4, 9), (3, 7)][round % 3];
        let puzzle = Puzzle::random(rng, problem, dimension, items, side);
        let (instance, optimum) = (puzzle.instance(), puzzle.optimum());
        let solution = pack(&instance, &Options::new().effort(0.003)).unwrap();
        puzzle.check(&solution);
        assert_eq!(solution.cost(), optimum, "{puzzle:?}");
        assert!(lower_bound(&instance) <= optimum, "{puzzle:?}");
    }
}

#[test]
fn every_algorithm_keeps_the_rules_and_its_guarantee() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..60 {
        let problem = [Problem::Bin, Problem::Strip][round % 2];
        let dimension = [1, 2, 2, 3, 5][rng.usize(round % 2..5)];
        let puzzle = Puzzle::random(rng, problem, dimension, 30, 30);
        let instance = puzzle.instance();
        for &algorithm in Algorithm::ALL {
            let solution = match pack(&instance, &named(algorithm).effort(0.002)) {
                Err(PackError::Inapplicable(_)) => continue,
                solution => solution.unwrap(),
            };
            puzzle.check(&solution);
            let promised = solution
                .guarantee()
                .unwrap()
                .at(solution.lower_bound() as f64);
            assert!(
                solution.cost() as f64 <= promised,
                "{algorithm}: {puzzle:?}"
            );
        }
    }
}

#[test]
fn the_guarantee_covers_what_an_algorithm_loses_by_keeping_to_whole_cells() {
    // Four fit a bin, but only one fits its whole cells.
    let instance = Problem::Bin.with(&[7, 7], Rotation::Fixed, &[(4000, &[3, 3])]);
    let instance = instance.alignment(4u8).unwrap();
    let solution = pack(&instance, &named(Algorithm::Harmonic)).unwrap();
    assert_eq!((solution.cost(), solution.lower_bound()), (4000, 1000));
    assert!(solution.guarantee().unwrap().at(1000.0) >= 4000.0);
    assert!(repack_bound(&instance, 0.1, false, 0).at(1000.0) >= 4000.0);
}

#[test]
fn bad_options_are_errors_in_the_users_numbers() {
    let bin = || Instance::bin([8u8, 8]).unwrap();
    assert_eq!(
        bin().alignment(0u8).unwrap_err(),
        Error::ZeroSetting {
            setting: "alignment"
        }
    );
    assert_eq!(bin().padding(u64::MAX).unwrap_err(), Error::Overflow);
    let oversize = bin().padding(3u8).unwrap().push([2u8, 9]).unwrap_err();
    assert_eq!(
        oversize,
        Error::Oversize {
            axis: 1,
            size: 9,
            capacity: 8
        }
    );
}
