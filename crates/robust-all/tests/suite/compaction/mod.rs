//! What `compact` finds. That its steps can be carried out is tested by the conformance suite.

mod exhaustive;

use fastrand::Rng;
use robust_all::offline::{Instance, Options, pack};
use robust_all::{
    AnyPacker, BinPacker, Compaction, DynamicPacker, Error, Family, MoveLimit, Progress, Rotation,
    VectorPacker, VectorPlace,
};
use std::cell::{Cell, RefCell};
use std::time::Duration;

fn moves(count: usize) -> MoveLimit {
    MoveLimit::unlimited().moves(count)
}

fn hosts(capacity: &[u32], layout: &[Vec<Vec<u32>>], max_bins: Option<u32>) -> VectorPacker<u32> {
    let builder = max_bins
        .into_iter()
        .fold(VectorPacker::builder(capacity), |builder, most| {
            builder.max_bins(most)
        });
    let mut packer = builder.build().unwrap();
    let items = (0..)
        .zip(layout)
        .flat_map(|(bin, items)| items.iter().map(move |size| (size, VectorPlace::new(bin))));
    packer.adopt(items).unwrap();
    packer
}

/// Hosts of 16 with these items.
fn of_sixteen(layout: &[&[u32]], max_bins: Option<u32>) -> VectorPacker<u32> {
    let bin = |items: &&[u32]| items.iter().map(|&size| vec![size]).collect();
    hosts(&[16], &layout.iter().map(bin).collect::<Vec<_>>(), max_bins)
}

/// The bins freed, the moves, and the bins needed beyond those in use.
fn outcome(mut packer: impl DynamicPacker, limit: MoveLimit) -> (u64, usize, u64) {
    let preview = packer.preview_compact(limit).unwrap();
    let update = packer.compact(limit).unwrap();
    assert_eq!(preview, update);
    assert_eq!(packer.validate(), Ok(()));
    (
        update.cost_before() - update.cost(),
        update.moves(),
        update.peak_cost() - update.cost_before(),
    )
}

#[test]
fn the_lightest_hosts_are_not_the_cheapest_to_empty() {
    let packer = of_sixteen(&[&[2, 2], &[2, 4, 6], &[1, 3], &[2], &[6], &[6]], None);
    assert_eq!(outcome(packer, moves(3)), (3, 3, 0));
}

#[test]
fn items_are_moved_aside_where_no_host_can_be_emptied_at_once() {
    let layout = [
        vec![vec![6, 24], vec![2, 4], vec![4, 16]],
        vec![vec![1, 8], vec![4, 8]],
        vec![vec![4, 32], vec![8, 32]],
    ];
    assert_eq!(
        outcome(hosts(&[16, 64], &layout, None), MoveLimit::unlimited()),
        (1, 3, 0)
    );
}

#[test]
fn no_host_is_invented() {
    for max_bins in [None, Some(5)] {
        let packer = of_sixteen(
            &[&[1, 1, 10, 3], &[4, 10], &[4, 1, 6], &[4, 2, 4, 6], &[4, 4]],
            max_bins,
        );
        assert_eq!(outcome(packer, MoveLimit::unlimited()), (1, 4, 0));
    }
}

#[test]
fn what_is_limited_is_what_is_kept_low() {
    let packer = of_sixteen(&[&[9], &[1, 1, 1]], None);
    assert_eq!(outcome(packer.clone(), moves(5)), (1, 1, 0));
    assert_eq!(
        outcome(packer, MoveLimit::unlimited().volume(1.0)),
        (1, 3, 0)
    );
}

#[test]
fn equal_boxes_find_the_pattern_that_fits_one_bin() {
    let cases: [(&[u32], &[u32], _, _); 2] = [
        (&[220, 210, 230], &[80, 120, 140], 4, Rotation::Upright),
        (&[114, 120], &[24, 18], 31, Rotation::Any),
    ];
    for (bin, size, count, rotation) in cases {
        let mut packer = BinPacker::builder(bin)
            .rotation(rotation)
            .migration(0.0)
            .max_bins(2)
            .build()
            .unwrap();
        (0..count).for_each(|_| drop(packer.insert(size).unwrap()));
        let (freed, _, spare) = outcome(packer, MoveLimit::unlimited());
        assert_eq!((freed, spare), (1, 0));
    }
}

#[test]
fn a_large_budget_finds_the_steps_that_let_the_last_box_in() {
    for size in [[42, 100, 70], [100, 42, 70], [70, 100, 42]] {
        let builder = BinPacker::builder([160u32, 180, 160]).rotation(Rotation::Any);
        let mut packer = builder.max_bins(1).migration(1000.0).build().unwrap();
        assert!((0..11).all(|_| packer.insert(size).is_ok()), "{size:?}");
        assert_eq!(packer.validate(), Ok(()));
    }
}

const SHAPES: [(Family, &[u32]); 4] = [
    (Family::Vector, &[100, 100]),
    (Family::Bin, &[100]),
    (Family::Bin, &[100, 100]),
    (Family::Strip, &[100]),
];

/// So many items, with the holes of half as many again.
fn fragmented((family, capacity): (Family, &[u32]), items: usize) -> AnyPacker<u32> {
    let mut packer = AnyPacker::builder(family, capacity)
        .migration(0.0)
        .build()
        .unwrap();
    let (rng, dimension) = (
        &mut Rng::with_seed(1),
        capacity.len() + usize::from(family == Family::Strip),
    );
    let mut size = || (0..dimension).map(|_| rng.u32(10..=55)).collect::<Vec<_>>();
    let ids: Vec<_> = (0..items * 3 / 2)
        .map(|_| packer.insert(&size()).unwrap().0)
        .collect();
    ids.into_iter()
        .step_by(3)
        .for_each(|id| drop(packer.remove(id).unwrap()));
    packer
}

#[test]
fn a_larger_limit_never_saves_less_and_no_plan_beats_a_bound() {
    for shape in SHAPES {
        let packer = fragmented(shape, 60);
        let plan = |limit, seed| {
            packer
                .clone()
                .compact_with(Compaction::within(moves(limit)).effort(0.01).seed(seed))
                .unwrap()
        };
        let plans: Vec<_> = (0..50).map(|limit| plan(limit, 0)).collect();
        assert!(
            plans.is_sorted_by(|a, b| a.update.cost() >= b.update.cost()),
            "{shape:?}"
        );
        assert!(
            plans[0].lower_bound == packer.stats().cost
                && plans[49].update.cost() < plans[5].update.cost()
        );
        for (limit, known) in plans.iter().enumerate() {
            assert!(
                known.lower_bound <= plan(limit, 1).update.cost().min(known.update.cost()),
                "{shape:?}"
            );
        }
    }
}

#[test]
fn a_pinned_item_raises_the_bound() {
    let mut packer = of_sixteen(&[&[1], &[1], &[1], &[1]], None);
    let ids: Vec<_> = packer.items().map(|(id, _)| id).collect();
    ids[1..].iter().for_each(|&id| packer.pin(id).unwrap());
    let plan = packer
        .compact_with(Compaction::within(MoveLimit::unlimited()))
        .unwrap();
    assert_eq!((plan.update.cost(), plan.lower_bound), (3, 3));
}

#[test]
fn without_a_limit_the_cost_is_that_of_pack() {
    for shape @ (family, capacity) in SHAPES {
        let mut packer = fragmented(shape, 40);
        let mut instance = match family {
            Family::Vector => Instance::vector(capacity),
            Family::Strip => Instance::strip(capacity),
            _ => Instance::bin(capacity),
        }
        .unwrap();
        packer
            .items()
            .for_each(|(id, _)| instance.push(packer.size(id).unwrap()).unwrap());
        let packed = pack(&instance, &Options::new().effort(0.05)).unwrap();
        let plan = packer
            .compact_with(Compaction::within(MoveLimit::unlimited()).effort(0.05))
            .unwrap();
        assert!(plan.update.cost() <= packed.cost(), "{shape:?}");
    }
}

#[test]
fn the_plan_depends_on_the_seed_and_the_effort_alone() {
    let packer = fragmented(SHAPES[2], 60);
    let plan = |effort, seed| {
        packer
            .clone()
            .compact_with(Compaction::within(moves(30)).effort(effort).seed(seed))
    };
    assert_eq!(plan(0.02, 1), plan(0.02, 1));
    assert_ne!(plan(0.02, 1), plan(0.02, 2));
    assert_eq!(plan(-1.0, 0), Err(Error::InvalidEffort(-1.0)));
    assert!(plan(f64::NAN, 0).is_err() && plan(0.0, 0).unwrap().update.moves() > 0);
}

#[test]
fn the_clock_ends_a_search_of_any_effort_and_the_watcher_sees_it_go() {
    for effort in [None, Some(f64::INFINITY)] {
        let (ticks, seen) = (Cell::new(100u64), RefCell::new(Vec::new()));
        let clock = || Duration::from_millis(ticks.replace(ticks.get().saturating_sub(1)));
        let watcher = |progress: Progress| seen.borrow_mut().push(progress.cost);
        let options = Compaction::within(MoveLimit::unlimited())
            .time_left(&clock)
            .watch(&watcher);
        let plan = fragmented(SHAPES[2], 60)
            .compact_with(effort.into_iter().fold(options, Compaction::effort))
            .unwrap();
        let seen = seen.into_inner();
        assert!(plan.update.cost() < plan.update.cost_before());
        assert!(
            seen.len() > 10
                && seen.is_sorted_by(|a, b| a >= b)
                && seen[0] == plan.update.cost_before()
        );
    }
}
