//! Every algorithm gives a valid packing and a valid lower bound, whatever it is fed.

use super::{Problem, named};
use crate::backstop::Backstop;
use crate::bounds::strong_bound;
use crate::budget::Budget;
use crate::{
    Algorithm, Error, Instance, Options, PackError, Rotation, check, lower_bound, pack, repack,
    repack_bound,
};
use proptest::prelude::*;
use std::time::Duration;

const ROTATIONS: [Rotation; 3] = [Rotation::Fixed, Rotation::Upright, Rotation::Any];

fn random_instance(seed: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let problem = [Problem::Strip, Problem::Bin, Problem::Vector][rng.usize(..3)];
    let dimension =
        [1, 2, 2, 2, 2, 3, 3, 5, 8][rng.usize(usize::from(problem == Problem::Strip)..9)];
    let cubes = problem != Problem::Vector && rng.u8(..4) == 0;
    let widest = if problem == Problem::Vector {
        u64::MAX
    } else {
        u64::MAX >> 64u32.saturating_sub(95 / dimension)
    };
    let scale = [4, 30, 1000, widest][rng.usize(..4)];
    let mut room: Vec<u64> = (0..dimension)
        .map(|_| scale - rng.u64(..scale / 2) * u64::from(!cubes && rng.bool()))
        .collect();
    if scale == widest && dimension == 2 && !cubes {
        room = vec![u64::MAX, 1 << 32];
    }
    let mut instance = problem.instance(&room);
    if cubes && rng.bool() {
        instance = instance.cubes_only().unwrap();
    }
    let (turns, shrink) = (rng.usize(1..=3), rng.u32(1..8));
    for _ in 0..rng.usize(..40) {
        let least = u64::from(problem != Problem::Vector);
        let mut size: Vec<u64> = room
            .iter()
            .map(|&side| (rng.u64(..=side) >> rng.u32(..shrink)).max(least))
            .collect();
        if cubes {
            size = vec![size[0]; size.len()];
        }
        let rotation = ROTATIONS[rng.usize(..turns)];
        (0..[1, 1, 2, 9][rng.usize(..4)])
            .for_each(|_| instance.push_rotatable(&size, rotation).unwrap());
    }
    instance
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn packings_are_valid_and_no_bound_exceeds_a_cost(seed: u64, epsilon in 0.05..=0.5f64) {
        let instance = random_instance(seed);
        let mut packings = vec![repack(&instance).unwrap().packing];
        let mut bound = lower_bound(&instance).max(strong_bound(&instance, u64::MAX, &mut Budget::new(5_000_000, None)));
        let backstop = Backstop::of(&instance, epsilon, instance.turns()).run(&instance, &mut Budget::unlimited());
        prop_assert!(backstop.finished);
        prop_assert_eq!(backstop.target, repack_bound(&instance, epsilon, instance.turns(), instance.tallest()));
        let mut runs = vec![backstop];
        for &algorithm in Algorithm::ALL {
            let work = [0, 30_000_000, 100_000_000][(seed % 3) as usize];
            if let Some((simple, scheme)) = crate::named::run(&instance, &named(algorithm).epsilon(epsilon), &mut Budget::new(work, None)) {
                runs.extend(scheme.into_iter().chain([simple]));
            }
        }
        for run in runs {
            bound = bound.max(run.lower_bound);
            let Some(packing) = run.packing else { prop_assert!(!run.finished); continue; };
            prop_assert!(!run.finished || packing.cost as f64 <= run.target.at(packings[0].cost as f64));
            packings.push(packing);
        }
        for (index, packing) in packings.iter().enumerate() {
            prop_assert!(check(&instance, packing), "packing {index}");
            prop_assert!(bound <= packing.cost, "packing {index}");
        }
    }
}

#[test]
fn an_expired_time_limit_still_gives_a_packing() {
    for seed in 0..40 {
        let instance = random_instance(seed);
        for &algorithm in Algorithm::ALL {
            match pack(
                &instance,
                &named(algorithm).time_limit(Duration::ZERO).epsilon(1e-300),
            ) {
                Ok(solution) => assert!(
                    check(&instance, &solution.packing)
                        && solution.lower_bound() <= solution.cost()
                ),
                Err(error) => assert_eq!(error, PackError::Inapplicable(algorithm)),
            }
        }
    }
}

#[test]
fn a_strip_may_reach_the_largest_height_but_not_pass_it() {
    let algorithms = [
        Algorithm::Fast,
        Algorithm::Nfdh,
        Algorithm::KenyonRemila,
        Algorithm::RotatingStrip,
        Algorithm::Harmonic,
    ];
    for (count, expected) in [(3, Ok(u64::MAX)), (4, Err(Error::Overflow.into()))] {
        let instance =
            Problem::Strip.with(&[10, 0], Rotation::Fixed, &[(count, &[6, u64::MAX / 3])]);
        for algorithm in algorithms {
            assert_eq!(
                pack(&instance, &named(algorithm)).map(|solution| solution.cost()),
                expected
            );
        }
    }
}

#[test]
fn bad_options_are_typed_errors() {
    let instance = Problem::Strip.with(&[10, 0], Rotation::Any, &[(1, &[6, 2])]);
    let refusal = |options: Options| pack(&instance, &options).unwrap_err();
    assert_eq!(
        refusal(Options::new().epsilon(0.0)),
        Error::InvalidEpsilon(0.0).into()
    );
    assert_eq!(
        refusal(Options::new().effort(-1.0)),
        PackError::InvalidEffort(-1.0)
    );
    for algorithm in [
        Algorithm::KenyonRemila,
        Algorithm::Hypercube,
        Algorithm::LinearGrouping,
    ] {
        assert_eq!(
            refusal(named(algorithm)),
            PackError::Inapplicable(algorithm)
        );
    }
}

#[test]
fn names_read_back() {
    for algorithm in Algorithm::ALL {
        assert_eq!(algorithm.to_string().to_uppercase().parse(), Ok(*algorithm));
    }
    assert!(
        "best"
            .parse::<Algorithm>()
            .unwrap_err()
            .to_string()
            .contains("kenyon-remila")
    );
}

#[test]
fn the_validator_rejects_faults() {
    let instance = Problem::Bin.with(&[4, 4], Rotation::Fixed, &[(2, &[2, 4])]);
    let good = repack(&instance).unwrap().packing;
    let faults: [fn(&mut crate::Packing); 4] = [
        |p| p.at.fill(0),
        |p| p.at[1] = 1,
        |p| p.sides[0] = 1,
        |p| p.cost = 2,
    ];
    assert!(check(&instance, &good));
    for fault in faults {
        let mut bad = good.clone();
        fault(&mut bad);
        assert!(!check(&instance, &bad));
    }
}
