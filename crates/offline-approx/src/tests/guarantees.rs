//! Each scheme alone, without the simple algorithm that backs it, where the optimum is known.

use super::{Problem, named};
use crate::accuracy::Accuracy;
use crate::backstop::{Backstop, COARSEST};
use crate::budget::Budget;
use crate::ladder::proved;
use crate::run::Run;
use crate::{
    Algorithm, Attainment, Instance, Rotation, check, cubes, line, lower_bound, pack, repack, strip,
};

/// Asserts the bound, and that its additive term is too small to hide a failure.
fn assert_meets(instance: &Instance, run: Run, optimum: u64) {
    let packing = run.packing.unwrap();
    assert!(run.finished && check(instance, &packing));
    assert!(run.lower_bound <= optimum && optimum <= packing.cost);
    let limit = run.target.at(optimum as f64);
    assert!(packing.cost as f64 <= limit, "{} > {limit}", packing.cost);
    assert!(run.target.additive < limit / 5.0, "{:?}", run.target);
}

/// Johnson's worst case for first fit decreasing, in units of `scale`, with every size made distinct
/// when there is room. The optimum is `3 * n`.
fn johnson(problem: Problem, n: usize, scale: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(5);
    let axes = if problem == Problem::Strip { 2 } else { 1 };
    let mut instance = problem.instance(&[400 * scale, 1][..axes]);
    for (count, size) in [(2, 201), (2, 102), (2, 101), (4, 98)] {
        for _ in 0..count * n {
            instance
                .push(&[size * scale - rng.u64(..=scale / 4), 1][..axes])
                .unwrap();
        }
    }
    instance
}

fn either_solver() -> [Budget; 2] {
    [false, true].map(|distrusts_floats| {
        let mut budget = Budget::unlimited();
        budget.distrusts_floats = distrusts_floats;
        budget
    })
}

#[test]
fn linear_grouping_beats_first_fit_decreasing_with_either_solver() {
    for (scale, epsilon) in [(1, 0.1), (u64::MAX / 400, 0.2)] {
        let instance = johnson(Problem::Bin, 1500, scale);
        let simple = line::first_fit_decreasing(&instance).packing.unwrap();
        assert_eq!(simple.cost, 5500);
        for mut budget in either_solver() {
            let run = line::linear_grouping(&instance, Accuracy::for_bins(epsilon), &mut budget);
            assert_meets(&instance, run, 4500);
        }
    }
}

#[test]
fn kenyon_remila_meets_its_bound_with_either_solver() {
    let mut instance = johnson(Problem::Strip, 1000, 1 << 30);
    // Narrow items that fill 500 more levels.
    (0..10_000).for_each(|_| instance.push([20u64 << 30, 1]).unwrap());
    for mut budget in either_solver() {
        let run = strip::fixed(&instance, Accuracy::for_strips(0.3), &mut budget);
        assert!(run.packing.as_ref().unwrap().cost < 3600);
        assert_meets(&instance, run, 3498);
    }
}

#[test]
fn narrow_items_fill_the_room_beside_wide_ones() {
    let instance = Problem::Strip.with(
        &[100, 0],
        Rotation::Fixed,
        &[(2000, &[60, 3]), (24_000, &[5, 2])],
    );
    assert_eq!(strip::nfdh(&instance).packing.unwrap().cost, 8400);
    assert_meets(
        &instance,
        strip::fixed(
            &instance,
            Accuracy::for_strips(0.25),
            &mut Budget::unlimited(),
        ),
        6000,
    );
}

#[test]
fn orientations_are_learnt_when_only_a_mixture_is_good() {
    // Each level takes one width of 13 and one of 7; all flat or all upright needs over 40% more.
    let instance = Problem::Strip.with(&[20, 0], Rotation::Any, &[(20_000, &[13, 7])]);
    let run = strip::rotating(
        &instance,
        Accuracy::for_strips(0.2),
        1,
        &mut Budget::unlimited(),
    );
    assert_meets(&instance, run, 91_000);
}

#[test]
fn orientations_are_learnt_for_bins() {
    // Shelves of one orientation hold two to a bin, mixed ones three, and a pinwheel four.
    let instance = Problem::Bin.with(&[100, 100], Rotation::Any, &[(12_000, &[51, 34])]);
    let run = Backstop::of(&instance, COARSEST, true).run(&instance, &mut Budget::unlimited());
    assert!(run.packing.as_ref().unwrap().cost < 5200);
    assert_meets(&instance, run, 3000);
}

#[test]
fn the_ladder_falls_back_when_the_construction_is_not_certified() {
    for problem in [Problem::Vector, Problem::Bin, Problem::Strip] {
        let instance = johnson(problem, 3000, 1 << 20);
        // The construction can solve this instance, so a simple algorithm stands in for a poor one.
        let simple = if problem == Problem::Strip {
            Algorithm::Nfdh
        } else {
            Algorithm::FirstFitDecreasing
        };
        let poor = pack(&instance, &named(simple)).unwrap().packing;
        for epsilon in [COARSEST, 0.1, 0.02] {
            let climb =
                |budget: &mut Budget| proved(&instance, Some(poor.clone()), epsilon, budget);
            let solution = climb(&mut Budget::unlimited()).unwrap();
            let bound = solution.guarantee().unwrap();
            assert!(
                bound.ratio <= 1.0 + epsilon && poor.cost as f64 > bound.at(9000.0),
                "{problem:?}"
            );
            assert!(
                solution.cost() as f64 <= bound.at(9000.0) && check(&instance, &solution.packing)
            );
            assert_eq!(
                climb(&mut Budget::new(0, None)),
                None,
                "a packing without a proof"
            );
        }
        let solution = repack(&instance).unwrap();
        assert!(solution.cost() as f64 <= solution.guarantee().unwrap().at(9000.0));
    }
}

#[test]
fn halving_meets_its_bound_where_dominant_sizes_do_not() {
    // One item for each resource fills a bin.
    const BINS: u64 = 200;
    for dimension in [4, 10] {
        let mut instance = Instance::vector(vec![100u64; dimension]).unwrap();
        for item in 0..BINS as usize * dimension {
            let amount = |axis| {
                if axis == item / BINS as usize {
                    101 - dimension as u64
                } else {
                    1
                }
            };
            instance
                .push((0..dimension).map(amount).collect::<Vec<_>>())
                .unwrap();
        }
        let run = Backstop::of(&instance, COARSEST, false).run(&instance, &mut Budget::unlimited());
        let by_dominant = line::first_fit_decreasing(&instance).packing.unwrap();
        assert!(by_dominant.cost as f64 > run.target.at(BINS as f64));
        assert_meets(&instance, run, BINS);
    }
}

#[test]
fn the_hypercube_schemes_finish_on_few_sizes() {
    let squares = Problem::Bin.with(
        &[70, 70],
        Rotation::Fixed,
        &[(500, &[40, 40]), (1500, &[30, 30])],
    );
    assert_meets(
        &squares,
        cubes::scheme(&squares, 0.1, &mut Budget::unlimited()),
        500,
    );
    let cubes = Problem::Strip.with(
        &[70, 70, 0],
        Rotation::Fixed,
        &[(300, &[40; 3]), (1200, &[30; 3])],
    );
    assert_meets(
        &cubes,
        cubes::scheme(&cubes, 0.1, &mut Budget::unlimited()),
        12_000,
    );
}

#[test]
fn exact_search_settles_a_tight_quilt() {
    // Mrs Perkins's quilt of side 7, without its unit squares.
    let quilts: [(usize, &[u64]); 3] = [(900, &[4, 4]), (1800, &[3, 3]), (2700, &[2, 2])];
    let instance = Problem::Bin.with(&[7, 7], Rotation::Fixed, &quilts);
    assert_meets(
        &instance,
        cubes::scheme(&instance, 0.002, &mut Budget::unlimited()),
        900,
    );
}

#[test]
fn a_scheme_that_is_cut_short_says_so() {
    let instance = johnson(Problem::Vector, 3000, 1 << 20);
    let options = named(Algorithm::LinearGrouping).epsilon(0.1);
    let finished = pack(&instance, &options).unwrap();
    assert_eq!(
        finished.attainment(),
        finished
            .guarantee()
            .map(|bound| (Attainment::Finished, bound))
    );
    let stopped = pack(&instance, &options.effort(0.0)).unwrap();
    assert_eq!(stopped.attainment().unwrap().0, Attainment::Unproved);
    assert!(stopped.guarantee().unwrap().ratio > 1.22);
}

#[test]
fn transformed_volumes_see_what_the_volume_misses() {
    let bound = |problem: Problem, room: &[u64], rotation, items: &[(usize, &[u64])]| {
        lower_bound(&problem.with(room, rotation, items))
    };
    assert_eq!(
        bound(
            Problem::Vector,
            &[100, 100],
            Rotation::Fixed,
            &[(10, &[1, 34])]
        ),
        5
    );
    assert_eq!(
        bound(
            Problem::Bin,
            &[100; 3],
            Rotation::Fixed,
            &[(12, &[51, 34, 26])]
        ),
        2
    );
    assert_eq!(
        bound(Problem::Bin, &[100; 2], Rotation::Any, &[(10, &[51, 60])]),
        10
    );
    assert_eq!(
        bound(Problem::Strip, &[100, 0], Rotation::Any, &[(10, &[51, 60])]),
        510
    );
}

#[test]
fn the_stated_bound_never_falls_when_rotations_are_allowed() {
    for problem in [Problem::Strip, Problem::Bin, Problem::Vector] {
        for dimension in 2..=8 {
            let shape = problem.instance(&vec![100; dimension]);
            for epsilon in [0.0, 0.03, 0.1, 0.21, 0.5] {
                let [fixed, turning] =
                    [false, true].map(|turns| crate::repack_bound(&shape, epsilon, turns, 7));
                assert!(fixed.ratio <= turning.ratio && fixed.additive <= turning.additive);
            }
        }
    }
}

#[test]
fn the_ladder_states_the_documented_bounds() {
    // For the coarsest accuracy, and for the finest.
    let rows = [
        (Problem::Vector, 1, false, [(1.1, 49.0), (1.01, 714.0)]),
        (Problem::Vector, 2, false, [(2.2, 49.0), (2.02, 714.0)]),
        (Problem::Vector, 3, false, [(3.0, 0.0); 2]),
        (Problem::Vector, 10, false, [(6.5, 0.0); 2]),
        (Problem::Strip, 2, false, [(1.2, 48.0), (1.02, 632.0)]),
        (Problem::Strip, 2, true, [(1.25, 93.0), (1.02, 1672.0)]),
        (Problem::Strip, 3, true, [(2.88, 196.0); 2]),
        (Problem::Bin, 2, false, [(1.87, 65.0), (1.72, 729.0)]),
        (Problem::Bin, 2, true, [(2.04, 142.0), (1.73, 1777.0)]),
        (Problem::Bin, 3, false, [(3.16, 265.0), (2.90, 912.0)]),
        (Problem::Bin, 3, true, [(3.45, 342.0), (2.93, 1961.0)]),
    ];
    for (problem, dimension, rotations, bounds) in rows {
        let shape = problem.instance(&vec![100; dimension]);
        let stated = [COARSEST, 0.0].map(|epsilon| {
            let bound = crate::repack_bound(&shape, epsilon, rotations, 1);
            (
                (bound.ratio * 100.0 - 1e-6).ceil() / 100.0,
                bound.additive.ceil(),
            )
        });
        assert_eq!(stated, bounds, "{problem:?} in {dimension} dimensions");
    }
}
