//! Validity, repeatability and strength of the constructions and the search.

use super::{Effort, construct};
use crate::Rotation::{self, Any, Fixed, Upright};
use crate::turns::improve;
use crate::{Instance, Options, Packing, check, pack};
use fastrand::Rng;
use std::time::{Duration, Instant};

fn effort(work: u64) -> Effort {
    Effort {
        is_portable: false,
        work,
        seed: 0,
        deadline: None,
    }
}

fn filled(
    empty: Result<Instance, crate::Error>,
    items: &[Vec<u64>],
    rotation: Rotation,
) -> Instance {
    let mut instance = empty.unwrap();
    for item in items {
        instance.push_rotatable(item, rotation).unwrap();
    }
    instance
}

fn uniform(count: usize, dimension: usize, sides: std::ops::RangeInclusive<u64>) -> Vec<Vec<u64>> {
    let mut rng = Rng::with_seed(count as u64);
    (0..count)
        .map(|_| (0..dimension).map(|_| rng.u64(sides.clone())).collect())
        .collect()
}

/// Cuts each of `copies` boxes into `pieces`, so that the optimum is known.
fn cut(room: &[u64], copies: usize, pieces: usize, rng: &mut Rng) -> Vec<Vec<u64>> {
    let mut items = Vec::new();
    for _ in 0..copies {
        let mut parts = vec![room.to_vec()];
        while parts.len() < pieces {
            parts.sort_by_key(|part| part.iter().product::<u64>());
            let (mut part, axis) = (parts.pop().unwrap(), rng.usize(..room.len()));
            let mut rest = part.clone();
            part[axis] = rng.u64(part[axis] / 4..=part[axis] / 2);
            rest[axis] -= part[axis];
            parts.extend([part, rest].into_iter().filter(|part| part[axis] > 0));
        }
        items.extend(parts);
    }
    items
}

/// Any family, dimension and mix of rotations, with sizes from tiny to the largest allowed.
fn arbitrary(case: u64) -> Instance {
    let mut rng = Rng::with_seed(case);
    let (is_strip, is_vector) = (case.is_multiple_of(3), case % 3 == 1);
    let dimension = rng
        .choice([1, 2, 2, 2, 3, 3, 4, 6, 8])
        .unwrap()
        .max(1 + usize::from(is_strip));
    let widest = if is_vector {
        64
    } else {
        (96 / dimension).min(if is_strip { 56 } else { 64 })
    };
    let longest = u64::MAX >> (64 - rng.choice([2, 7, widest]).unwrap());
    let room: Vec<u64> = (0..dimension)
        .map(|_| longest - rng.u64(..=longest / 2) * rng.u64(..2))
        .collect();
    let empty = match (is_strip, is_vector) {
        (true, _) => Instance::strip(&room[..dimension - 1]),
        (_, true) => Instance::vector(&room),
        _ => Instance::bin(&room),
    };
    let (mut instance, shrink) = (empty.unwrap(), rng.u64(1..5));
    for _ in 0..rng.usize(..30) {
        let side = |&side: &u64| rng.u64(u64::from(!is_vector)..=side).div_ceil(shrink);
        let size: Vec<u64> = room.iter().map(side).collect();
        let rotation = rng.choice([Fixed, Upright, Any]).unwrap();
        for _ in 0..rng.choice([1, 1, 1, 6]).unwrap() {
            instance.push_rotatable(&size, rotation).unwrap();
        }
    }
    instance
}

fn constructed(instance: &Instance) -> Packing {
    let packing = construct(instance).unwrap();
    assert!(check(instance, &packing));
    packing
}

/// The costs before and after a search, and the bound it gives.
fn searched(instance: &Instance, lower_bound: u64, work: u64) -> (u64, u64, u64) {
    let start = constructed(instance);
    let (found, bound) = improve(instance, start.clone(), lower_bound, &effort(work));
    assert!(check(instance, &found));
    (start.cost, found.cost, bound)
}

#[test]
fn every_result_is_valid_and_no_worse_than_its_start() {
    for case in 0..450 {
        let (before, after, bound) = searched(&arbitrary(case), 0, 400_000);
        assert!(bound <= after && after <= before, "case {case}");
    }
}

#[test]
fn a_strip_fails_only_when_its_height_overflows() {
    for base in [&[2u64][..], &[1, 2]] {
        let tower = [vec![1; base.len()], vec![u64::MAX]].concat();
        let towers = |count| filled(Instance::strip(base), &vec![tower.clone(); count], Fixed);
        assert_eq!(searched(&towers(2), 0, 400_000).1, u64::MAX);
        assert_eq!(construct(&towers(3)), None);
    }
}

#[test]
fn sizes_that_floats_cannot_tell_apart_are_fitted_exactly() {
    let half = u64::MAX / 2;
    let vectors = [half + 1, half + 1, half + 1, half].map(|size| vec![size, 1]);
    assert_eq!(
        searched(
            &filled(Instance::vector([u64::MAX, 9]), &vectors, Fixed),
            0,
            400_000
        )
        .1,
        3
    );
    assert_eq!(
        searched(
            &filled(Instance::strip([u64::MAX]), &vectors, Fixed),
            0,
            400_000
        )
        .1,
        3
    );
}

#[test]
fn constructions_are_dense() {
    let fill = |empty, items: Vec<Vec<u64>>, unit: u64| {
        let volume: u64 = items.iter().map(|item| item.iter().product::<u64>()).sum();
        volume as f64 / (unit * constructed(&filled(empty, &items, Fixed)).cost) as f64
    };
    assert!(
        fill(
            Instance::bin([512u32; 2]),
            uniform(9000, 2, 4..=70),
            512 * 512
        ) > 0.96
    );
    assert!(fill(Instance::strip([512u32]), uniform(3000, 2, 4..=70), 512) > 0.98);
    assert!(
        fill(
            Instance::bin([100u32; 3]),
            uniform(2000, 3, 5..=40),
            1_000_000
        ) > 0.84
    );
    assert!(
        fill(
            Instance::strip([100u32; 2]),
            uniform(1000, 3, 5..=40),
            10_000
        ) > 0.84
    );
    // Thousands of boxes to a layer, which is past the limit on maximal spaces.
    assert!(
        fill(
            Instance::strip([700u32; 2]),
            uniform(9000, 3, 5..=40),
            490_000
        ) > 0.7
    );
}

#[test]
fn opposed_vectors_are_paired_across_batches() {
    let items = uniform(6000, 3, 1..=400);
    let total = |axis: usize| items.iter().map(|item| item[axis]).sum::<u64>();
    let needed = (0..3).map(total).max().unwrap() as f64 / 1000.0;
    let cost = constructed(&filled(Instance::vector([1000u32; 3]), &items, Fixed)).cost;
    assert!((cost as f64) < 1.05 * needed);
    constructed(&filled(
        Instance::vector([50u32; 4096]),
        &uniform(70, 4096, 0..=9),
        Fixed,
    ));
}

#[test]
fn the_search_finds_planted_optima_that_the_construction_misses() {
    let mut rng = Rng::with_seed(1);
    let triplets = (0..40).flat_map(|_| {
        let [a, b] = [(); 2].map(|()| [rng.u64(250..375), rng.u64(250..375)]);
        [
            a.to_vec(),
            b.to_vec(),
            vec![1000 - a[0] - b[0], 1000 - a[1] - b[1]],
        ]
    });
    let triplets: Vec<_> = triplets.collect();
    let lengths: Vec<_> = triplets.iter().map(|item| vec![item[0]]).collect();
    for (instance, optimum) in [
        (filled(Instance::bin([1000u32]), &lengths, Fixed), 40),
        (filled(Instance::vector([1030u32; 2]), &triplets, Fixed), 40),
        (
            filled(
                Instance::strip([60u32]),
                &cut(&[60, 60], 1, 25, &mut rng),
                Fixed,
            ),
            60,
        ),
        (
            filled(
                Instance::bin([60u32; 2]),
                &cut(&[59, 59], 8, 5, &mut rng),
                Fixed,
            ),
            8,
        ),
        (
            filled(
                Instance::bin([60u32; 3]),
                &cut(&[59, 59, 59], 6, 6, &mut rng),
                Any,
            ),
            6,
        ),
        (
            filled(
                Instance::strip([60u32; 2]),
                &cut(&[60, 60, 60], 1, 14, &mut rng),
                Fixed,
            ),
            60,
        ),
    ] {
        let (before, after, _) = searched(&instance, optimum, 300_000_000);
        assert!(
            before > optimum && after == optimum,
            "{before} and {after} for {optimum}"
        );
    }
}

#[test]
fn diving_solves_few_sizes_in_large_numbers_and_proves_it() {
    let sizes = uniform(20, 2, 150..=550);
    let items: Vec<_> = sizes.iter().cycle().take(4000).cloned().collect();
    let (_, cost, bound) = searched(
        &filled(Instance::vector([1000u32; 2]), &items, Fixed),
        0,
        100_000_000,
    );
    assert_eq!(cost, bound);
}

#[test]
fn the_savings_of_all_groups_are_merged() {
    let items = uniform(2500, 3, 20..=70);
    for empty in [Instance::vector([100u32; 3]), Instance::bin([100u32; 3])] {
        let instance = filled(empty, &items, Fixed);
        let sides = if instance.is_vector() {
            Vec::new()
        } else {
            instance.sizes.clone()
        };
        let apart = Packing {
            bins: (0..2500).collect(),
            at: vec![0; sides.len()],
            sides,
            cost: 2500,
        };
        let (found, _) = improve(&instance, apart, 0, &effort(100_000_000));
        assert!(check(&instance, &found));
        assert!(found.cost < 2000, "{}", found.cost);
    }
}

#[test]
fn more_freedom_to_turn_never_costs_more() {
    let mut rng = Rng::with_seed(2);
    for case in 0..48 {
        // Pieces of a whole fit best as they are, so turning them is a trap.
        let room = vec![40; 2 + case % 2];
        let items = cut(&room, 2, 7, &mut rng);
        let options = Options::new()
            .effort([0.0, 0.0005, 0.002][case % 3])
            .seed(case as u64);
        let costs = [Fixed, Upright, Any].map(|rotation| {
            let empty = if case % 4 < 2 {
                Instance::strip(&room[1..])
            } else {
                Instance::bin(&room)
            };
            pack(&filled(empty, &items, rotation), &options)
                .unwrap()
                .cost()
        });
        assert!(
            costs[0] >= costs[1] && costs[1] >= costs[2],
            "case {case}: {costs:?}"
        );
    }
}

#[cfg(feature = "parallel")]
#[test]
fn the_number_of_threads_changes_nothing() {
    let pools = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    });
    let large = filled(
        Instance::vector([100u32; 3]),
        &uniform(2000, 3, 1..=50),
        Fixed,
    );
    for instance in (0..18).map(arbitrary).chain([large]) {
        let run = || improve(&instance, constructed(&instance), 0, &effort(3_000_000));
        assert_eq!(pools[0].install(run), pools[1].install(run));
    }
}

#[test]
fn a_deadline_ends_a_search_of_unlimited_work() {
    for instance in (0..9).map(arbitrary) {
        let start = constructed(&instance);
        let until = |wait| Effort {
            deadline: Some(Instant::now() + wait),
            ..effort(u64::MAX)
        };
        assert_eq!(
            improve(&instance, start.clone(), 0, &until(Duration::ZERO)).0,
            start
        );
        let (found, _) = improve(&instance, start, 0, &until(Duration::from_millis(10)));
        assert!(check(&instance, &found));
    }
}
