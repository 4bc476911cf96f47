//! What a repack moves, and what it leaves alone.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Policy, Reached, Setup, Spot};

#[test]
fn a_repack_keeps_what_can_stay() {
    const CONTAINERS: u32 = 30;
    for setup in Setup::each(&[8, 8]) {
        // Full containers of two equal halves. The bins are in no order, and have gaps.
        let half = |index: u32| match (setup.family, u64::from(index)) {
            (Family::Strip, index) => Spot::new(0, &[index % 2 * 4, index / 2 * 4], &[4, 4]),
            (_, wide) => Spot::new(
                index / 2 * 17 % 41,
                &[wide % 2 * 4, 0],
                &[4, if setup.family == Family::Bin { 8 } else { 4 }],
            ),
        };
        let mut packer = Checked::new(Setup {
            policy: Policy::Phased(0.1),
            ..setup.clone()
        });
        let ids = packer.adopt((0..2 * CONTAINERS).map(half)).unwrap();
        for &id in ids.iter().rev() {
            let update = packer.remove(id);
            assert_eq!(update.steps, []);
        }
        assert!(packer.packer.stats().repacks > 10);
    }
}

#[test]
fn a_repack_of_few_sizes_parks_next_to_nothing() {
    let mut packer = robust_all::BinPacker::builder([60u32, 60])
        .epsilon(0.25)
        .build()
        .unwrap();
    let (mut rng, mut live) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..3000 {
        live.push(
            packer
                .insert([5 + 4 * rng.u32(..4), 7 + 3 * rng.u32(..3)])
                .unwrap()
                .0,
        );
        if live.len() > 800 {
            let _ = packer.remove(live.swap_remove(rng.usize(..800))).unwrap();
        }
    }
    let stats = packer.stats();
    assert!(
        stats.migration_factor() > 1.0 && stats.stepped < 1.02 * stats.migrated,
        "{stats:?}"
    );
}

#[test]
fn a_wasteful_packing_is_repacked_once_the_reserve_covers_it() {
    const SIDE: u64 = 4096;
    for setup in Setup::each(&[SIDE, 1]) {
        let (is_strip, height) = (
            setup.family == Family::Strip,
            u64::from(setup.family != Family::Vector),
        );
        let mut packer = Checked::new(Setup {
            policy: Policy::Budget(16.0),
            ..setup
        });
        let speck = |level: u32| {
            let (bin, y) = if is_strip {
                (0, level.into())
            } else {
                (level, 0)
            };
            Spot::new(bin, &[0, y], &[1, height])
        };
        packer.adopt((0..600).map(speck)).unwrap();
        assert!(packer.packer.guarantee().competitive.is_err());
        let slab = packer.insert(&[SIDE, height]).unwrap();
        packer.reload();
        packer.remove(slab);
        assert!(packer.reached.contains(&Reached::ForcedRepack));
        assert!(packer.cost() == 1 && packer.packer.guarantee().competitive.is_ok());
    }
}

#[test]
fn every_problem_carries_on_after_a_forced_repack() {
    for problem in Problem::ALL {
        let forces_repack = |seed| {
            let mut scenario = Scenario::new(problem, seed);
            scenario.setup = Setup {
                policy: Policy::Budget(1e6),
                max_moves: None,
                deferred: false,
                limit: None,
                ..scenario.setup
            };
            if scenario.setup.dimension() > 3 {
                return false;
            }
            let mut packer = Checked::new(scenario.setup.clone());
            packer
                .call(&Call::Adopt(scenario.sparse_layout(600..=600, seed)))
                .unwrap();
            let rng = &mut fastrand::Rng::with_seed(seed);
            for event in 0..30 {
                if event % 10 == 0 {
                    packer.reload();
                }
                let _ = packer.call(&scenario.call(&packer.model, 50, rng));
            }
            packer.reached.contains(&Reached::ForcedRepack)
        };
        assert!((0..40).any(forces_repack), "{problem:?}");
    }
}
