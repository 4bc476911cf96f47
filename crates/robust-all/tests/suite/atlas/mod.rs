//! The atlas: conformance under random options and calls, and what each kind of client needs.

mod model;
mod saved;

use fastrand::Rng;
use model::{Checked, Options};
use robust_all::{AllocId, Atlas, AtlasError, Bound};

#[test]
fn conformance() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, mut moved) = (number("CONFORMANCE_SEED", 0u64) << 32, [0; 2]);
    for seed in first..first + number("CONFORMANCE_CASES", 200) {
        let rng = &mut Rng::with_seed(seed);
        let mut checked = Checked::new(Options::random(rng));
        println!("seed {seed}: {:?}", checked.options);
        for level in [150, 20, 90, 4] {
            for _ in 0..10 {
                (0..30).for_each(|_| checked.random_call(level, rng));
                checked.check_everything();
            }
        }
        moved[usize::from(checked.options.max_pages == Some(1))] += checked.moved;
    }
    assert!(!moved.contains(&0));
}

#[test]
#[should_panic = "overlaps"]
fn the_model_can_fail() {
    let real = Options::plain([64; 2], None, 1.0);
    let (mut checked, rng) = (
        Checked::around(real.build(), Options { padding: 1, ..real }),
        &mut Rng::with_seed(1),
    );
    for _ in 0..100 {
        checked.allocate([rng.u32(1..9); 2]);
    }
}

/// Each pair is too long for the hole that the last one left.
fn cross_needles(checked: &mut Checked) -> Vec<AllocId> {
    let side = checked.options.size[0];
    let sizes = (1..=40)
        .rev()
        .flat_map(|gap| [[side - gap, gap], [gap, side - gap]]);
    sizes.map(|size| checked.allocate(size).unwrap()).collect()
}

#[test]
fn needles_fall_back_on_the_online_algorithm_and_stay_within_the_bound() {
    let mut checked = Checked::new(Options::plain([16_384; 2], None, 1.0));
    cross_needles(&mut checked);
    checked.reload(true);
    assert!(checked.atlas.stats().fallbacks > 0 && checked.atlas.page_count() <= 9);
    checked.maintain();
    assert_eq!(
        checked.atlas.guarantee().competitive,
        Ok(Bound::new(12.0, 9.0))
    );
    let rng = &mut Rng::with_seed(1);
    (0..500).for_each(|_| checked.random_call(200, rng));
    checked.check_everything();
}

#[test]
fn a_full_page_is_rearranged_with_nowhere_to_park() {
    let mut checked = Checked::new(Options::plain([256; 2], Some(1), 1.0));
    let ids: Vec<_> = std::iter::from_fn(|| checked.allocate([16; 2])).collect();
    assert_eq!(ids.len(), 256);
    for id in ids {
        let at = checked.live[&id].at;
        if (at[0] + at[1]).is_multiple_of(32) {
            checked.deallocate(id);
        }
    }
    // Every second square is free, and all of them together are just enough.
    assert_eq!(checked.allocate([256, 128]), None);
    assert!(checked.force([256, 128]).is_some());
    assert_eq!(
        (checked.atlas.used_area(), checked.force([1, 1])),
        (256 * 256, None)
    );
    checked.check_everything();
}

#[test]
fn maintain_frees_the_pages_that_departures_have_thinned() {
    let (mut checked, rng) = (
        Checked::new(Options::plain([128; 2], None, 1.0)),
        &mut Rng::with_seed(1),
    );
    let ids: Vec<_> = (0..4000)
        .map(|_| checked.allocate([rng.u32(4..24), rng.u32(8..24)]).unwrap())
        .collect();
    let before = checked.atlas.page_count();
    ids.into_iter()
        .filter(|_| rng.u32(..4) > 0)
        .for_each(|id| checked.deallocate(id));
    assert_eq!(checked.atlas.page_count(), before);
    checked.maintain();
    let stats = checked.atlas.stats();
    assert!(stats.cost <= stats.lower_bound + 2, "{stats:?}");
}

#[test]
fn growth_keeps_ids_and_places_and_joins_the_new_space() {
    let mut checked = Checked::new(Options {
        alignment: [4, 2],
        padding: 1,
        ..Options::plain([62, 63], Some(1), 0.0)
    });
    while checked.allocate([9, 7]).is_some() {}
    checked.grow([128, 128]);
    checked.check_everything();
    assert!(checked.allocate([128, 64]).is_some() && checked.allocate([64, 63]).is_some());
    assert_eq!(
        checked.atlas.grow([128, 127]),
        Err(AtlasError::Shrinks { axis: 1 })
    );
    assert_eq!(
        checked.atlas.grow([1 << 16, 128]),
        Err(AtlasError::TooLarge)
    );
}

#[test]
fn an_exact_fit_is_placed() {
    for (pads_walls, size, at) in [(false, [255, 255], [0, 0]), (true, [250, 253], [4, 1])] {
        let builder = Atlas::builder([255; 2])
            .alignment([4, 1])
            .padding(1)
            .pad_walls(pads_walls);
        let mut atlas = builder.build().unwrap();
        assert_eq!(atlas.allocate([size[0] + 1, 1]), None);
        assert_eq!(
            atlas.allocate(size).map(|allocation| allocation.at),
            Some(at)
        );
    }
}

#[test]
fn an_empty_glyph_has_an_id_and_takes_no_space() {
    let mut checked = Checked::new(Options {
        padding: 2,
        ..Options::plain([8; 2], Some(1), 1.0)
    });
    let space = checked.allocate([0, 8]).unwrap();
    assert_eq!(checked.atlas.page_count(), 0);
    assert!(checked.allocate([8, 8]).is_some() && checked.allocate([0, 0]).is_some());
    checked.deallocate(space);
    checked.check_everything();
}

#[test]
fn a_stale_id_is_refused_until_its_index_has_been_used_1024_times() {
    let mut atlas = Atlas::builder([8; 2]).build().unwrap();
    let mut use_once = || {
        let id = atlas.allocate([1; 2]).unwrap().id;
        atlas.deallocate(id).map(|()| id).unwrap()
    };
    let first = use_once();
    assert_eq!((1..).find(|_| use_once() == first), Some(1024));
}

#[test]
fn bad_input_is_an_error_or_none() {
    let builder = || Atlas::builder([64; 2]);
    let refusals = [
        (Atlas::builder([64, 0]), AtlasError::NoRoom { axis: 1 }),
        (Atlas::builder([u32::MAX; 2]), AtlasError::TooLarge),
        (builder().padding(u32::MAX), AtlasError::TooLarge),
        (builder().alignment([1, u32::MAX]), AtlasError::TooLarge),
        (
            builder().alignment([0, 1]),
            AtlasError::ZeroSetting {
                setting: "alignment",
            },
        ),
        (
            builder().max_pages(0),
            AtlasError::ZeroSetting {
                setting: "max_pages",
            },
        ),
        (builder().migration(-1.0), AtlasError::InvalidMigration),
        (
            builder().padding(32).pad_walls(true),
            AtlasError::NoRoom { axis: 0 },
        ),
    ];
    for (builder, error) in refusals {
        assert_eq!(builder.build().unwrap_err(), error);
    }
    let mut atlas = Atlas::builder([65_535; 2])
        .max_pages(u32::MAX)
        .migration(1e300)
        .build()
        .unwrap();
    assert!(atlas.allocate([65_535; 2]).is_some());
    for size in [[65_536, 1], [0, u32::MAX], [u32::MAX; 2]] {
        assert!(atlas.allocate(size).is_none() && atlas.make_room(size).is_none());
    }
    for id in [1, 1 << 22, u32::MAX].map(AllocId::from) {
        assert!(
            atlas.get(id).is_none()
                && atlas.deallocate(id).is_err()
                && atlas.pin(id).is_err()
                && atlas.unpin(id).is_err()
        );
    }
}

#[test]
fn allocating_and_deallocating_use_the_heap_only_to_grow() {
    for max_pages in [None, Some(1)] {
        let (mut atlas, mut rng) = (
            Options::plain([512; 2], max_pages, 1.0).build(),
            Rng::with_seed(1),
        );
        let mut ids = Vec::with_capacity(4000);
        let mut churn = |level: usize| {
            for _ in 0..20_000 {
                match (ids.len() < level)
                    .then(|| atlas.allocate([rng.u32(4..30), rng.u32(8..30)]))
                    .flatten()
                {
                    Some(allocation) => ids.push(allocation.id),
                    None => atlas
                        .deallocate(ids.swap_remove(rng.usize(..ids.len())))
                        .unwrap(),
                }
            }
        };
        churn(4000);
        churn(300);
        assert_eq!(allocation_counter::measure(|| churn(2000)).count_total, 0);
    }
}

#[test]
fn snapshot() {
    let mut atlas = Atlas::builder([20, 10])
        .max_pages(1)
        .padding(1)
        .build()
        .unwrap();
    let sizes = [[5, 4], [6, 4], [7, 3], [4, 5], [9, 4], [0, 4]];
    let ids = sizes.map(|size| atlas.allocate(size).unwrap().id);
    atlas.pin(ids[0]).unwrap();
    atlas
        .deallocate(ids[1])
        .and(atlas.deallocate(ids[4]))
        .unwrap();
    let before = atlas.to_string();

    let moves = atlas.make_room([14, 6]).unwrap();
    atlas.allocate([14, 6]).unwrap();
    insta::assert_snapshot!(format!("{before}\n\n{} moved\n\n{atlas}", moves.len()));
}
