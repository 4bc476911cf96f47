//! Under a limit, as much volume is packed as can be, and the rest is listed.

use super::naive::Puzzle;
use super::{Problem, named};
use crate::{Algorithm, Error, Options, PackError, Rotation, pack};
use fastrand::Rng;

fn within(options: Options, problem: Problem, limit: u64) -> Options {
    match problem {
        Problem::Strip => options.max_height(limit),
        _ => options.max_bins(limit as u32),
    }
}

#[test]
fn small_puzzles_get_the_most_volume_that_fits() {
    let rng = &mut Rng::with_seed(3);
    let mut short = 0;
    for round in 0..200 {
        let (problem, dimension, items, side) = [
            (Problem::Bin, 1, 7, 24),
            (Problem::Bin, 2, 5, 8),
            (Problem::Strip, 2, 4, 7),
            (Problem::Vector, 2, 9, 40),
        ][round % 4];
        let puzzle = Puzzle::random(rng, problem, dimension, items, side);
        let limit = rng.u64(1..=if problem == Problem::Strip { 9 } else { 2 });
        let solution = pack(
            &puzzle.instance(),
            &within(Options::new().effort(0.005), problem, limit),
        )
        .unwrap();
        puzzle.check(&solution);
        let packed: f64 = solution
            .placements()
            .map(|placed| puzzle.volume(placed.item))
            .sum();
        assert!(solution.cost() <= limit, "{puzzle:?}");
        assert!(
            (packed - puzzle.most_volume(limit)).abs() < 1e-9,
            "{limit}: {puzzle:?}"
        );
        assert_eq!(
            solution.guarantee().is_some(),
            solution.left_out().is_empty()
        );
        short += usize::from(!solution.left_out().is_empty());
    }
    assert!(short > 100, "{short}");
}

#[test]
fn every_algorithm_keeps_to_the_limit() {
    let rng = &mut Rng::with_seed(4);
    for round in 0..30 {
        let problem = [Problem::Bin, Problem::Strip, Problem::Vector][round % 3];
        let dimension = [2, 3, 5][rng.usize(..3)];
        let puzzle = Puzzle::random(rng, problem, dimension, 40, 30);
        let limit = if problem == Problem::Strip { 25 } else { 3 };
        for &algorithm in Algorithm::ALL {
            match pack(
                &puzzle.instance(),
                &within(named(algorithm).effort(0.001), problem, limit),
            ) {
                Err(error) => assert_eq!(error, PackError::Inapplicable(algorithm)),
                Ok(solution) => {
                    puzzle.check(&solution);
                    assert!(solution.cost() <= limit, "{algorithm}: {puzzle:?}");
                    assert!(
                        solution.lower_bound_for_all() >= crate::lower_bound(&puzzle.instance())
                    );
                }
            }
        }
    }
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    let instance = Problem::Bin.with(&[10, 10], Rotation::Any, &[(7, &[6, 4]), (3, &[3, 9])]);
    let options = Options::new().effort(0.01);
    assert_eq!(
        pack(&instance, &options.clone().max_bins(9)),
        pack(&instance, &options)
    );
}

#[test]
fn a_limit_must_suit_the_problem() {
    let (bin, strip) = (
        Problem::Bin.instance(&[4, 4]),
        Problem::Strip.instance(&[4, 4]),
    );
    assert_eq!(
        pack(&bin, &Options::new().max_height(3)),
        Err(PackError::InapplicableLimit)
    );
    assert_eq!(
        pack(&strip, &Options::new().max_bins(3)),
        Err(PackError::InapplicableLimit)
    );
    let zero = Error::ZeroSetting {
        setting: "max_bins",
    };
    assert_eq!(pack(&bin, &Options::new().max_bins(0)), Err(zero.into()));
}
