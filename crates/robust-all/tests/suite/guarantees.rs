//! What `guarantee()` reports, and what a larger budget buys.

use robust_all::{
    AnyPacker, BinPacker, Bound, DynamicPacker, Family, Rotation, Suspended, VectorPacker,
};

#[test]
fn the_default_policy_proves_the_documented_bounds_by_volume() {
    let rows: [(Family, &[u32], f64, f64); 5] = [
        (Family::Bin, &[64], 6.0, 3.0),
        (Family::Bin, &[64; 2], 12.0, 9.0),
        (Family::Bin, &[64; 3], 24.0, 21.0),
        (Family::Strip, &[64], 12.0, 0.0),
        (Family::Vector, &[64; 3], 18.0, 3.0),
    ];
    for (family, capacity, ratio, additive) in rows {
        let guarantee = AnyPacker::builder(family, capacity)
            .build()
            .unwrap()
            .guarantee();
        assert_eq!(guarantee.competitive, Ok(Bound::new(ratio, additive)));
        assert_eq!(guarantee.by_volume, guarantee.competitive.ok());
    }
}

#[test]
fn the_bound_shown_is_the_one_that_says_more() {
    let mut packer = VectorPacker::builder([10u32])
        .migration(100.0)
        .build()
        .unwrap();
    let small = packer.guarantee();
    (0..1000).for_each(|_| drop(packer.insert([10]).unwrap()));
    let large = packer.guarantee();
    assert_eq!(
        (small.by_offline, small.by_volume),
        (large.by_offline, large.by_volume)
    );
    assert_eq!(
        (small.competitive.ok(), large.competitive.ok()),
        (small.by_volume, large.by_offline)
    );
    assert!(large.by_offline.unwrap().ratio < 1.1);
}

#[test]
fn the_offline_ratio_follows_the_budget_down_to_its_floor() {
    let strip = || AnyPacker::builder(Family::Strip, [64u32]);
    let builders = [
        strip().migration(1.0),
        strip().migration(20.0),
        strip().epsilon(0.05),
        strip().epsilon(0.000001),
    ];
    for (builder, ratio) in builders.into_iter().zip([1.2, 1.05, 1.05, 1.02]) {
        let guarantee = builder.build().unwrap().guarantee();
        assert_eq!(
            (guarantee.offline.ratio, guarantee.least_offline_ratio),
            (ratio, 1.02)
        );
    }
}

#[test]
fn crossed_needles_that_fit_two_bins_stay_in_few() {
    const SIDE: u32 = 1 << 20;
    for factor in [0.01, 0.25, 1.0] {
        let mut packer = BinPacker::builder([SIDE; 2])
            .migration(factor)
            .build()
            .unwrap();
        for size in (1..=140)
            .rev()
            .flat_map(|gap| [[SIDE - gap, gap], [gap, SIDE - gap]])
        {
            assert!(packer.insert(size).unwrap().1.cost() <= 9, "m = {factor}");
        }
    }
}

#[test]
fn a_deferred_packer_has_its_bound_whenever_maintain_has_finished() {
    let mut packer = VectorPacker::builder([100u32])
        .deferred(true)
        .build()
        .unwrap();
    let ids: Vec<_> = (0..3000).map(|_| packer.insert([1]).unwrap().0).collect();
    for (_, &id) in ids.iter().enumerate().filter(|(index, _)| index % 100 > 0) {
        assert_eq!(packer.remove(id).unwrap().moves(), 0);
    }
    assert_eq!(
        (packer.stats().cost, packer.guarantee().competitive),
        (30, Err(Suspended::Deferred))
    );
    while !packer.maintain().steps().is_empty() {}
    assert_eq!(
        (packer.stats().cost, packer.guarantee().competitive),
        (1, Ok(Bound::new(6.0, 3.0)))
    );
}

/// No construction finds a pinwheel.
#[test]
fn a_large_budget_buys_the_search_for_a_small_packing() {
    let cost = |factor: f64| {
        let builder = BinPacker::builder([220u32, 210, 230]).rotation(Rotation::Upright);
        let mut packer = builder.migration(factor).build().unwrap();
        (0..4).for_each(|_| drop(packer.insert([80, 120, 140]).unwrap()));
        packer.stats().cost
    };
    assert_eq!([cost(0.0), cost(30.0)], [2, 1]);
}

#[test]
fn at_the_migration_of_listing_1_the_budget_policy_costs_no_more() {
    let problems: [(Family, &[u32], usize); 4] = [
        (Family::Strip, &[200], 2),
        (Family::Strip, &[200; 2], 3),
        (Family::Bin, &[200; 3], 3),
        (Family::Vector, &[200; 3], 3),
    ];
    for (family, capacity, dimension) in problems {
        let run = |mut packer: AnyPacker<u32>| {
            let (mut rng, mut live, mut total) = (fastrand::Rng::with_seed(1), Vec::new(), 0);
            for _ in 0..2000 {
                if live.len() < 400 {
                    let size: Vec<u32> = (0..dimension).map(|_| rng.u32(20..=90)).collect();
                    live.push(packer.insert(&size).unwrap().0);
                } else {
                    let _ = packer.remove(live.swap_remove(rng.usize(..400))).unwrap();
                }
                total += packer.stats().cost;
            }
            (total, packer.stats().migration_factor())
        };
        for epsilon in [0.5, 0.1] {
            let builder = || AnyPacker::builder(family, capacity);
            let (phased, moved) = run(builder().epsilon(epsilon).build().unwrap());
            let (budget, _) = run(builder().migration(moved).build().unwrap());
            assert!(
                budget <= phased,
                "{family:?} {capacity:?} at ε = {epsilon}: {budget} > {phased}"
            );
        }
    }
}
