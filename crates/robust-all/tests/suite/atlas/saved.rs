//! The saved atlases that every release must load, whole or damaged.

use super::cross_needles;
use super::model::{Checked, Options};
use crate::damaged::try_damage;
use crate::fixtures::{path, read};
use fastrand::Rng;
use robust_all::Atlas;
use serde_json::Value;
use std::fs;

const FIXTURES: [&str; 2] = ["Atlas-page", "Atlas-fall-back"];

#[test]
#[ignore = "writes the fixtures of a new format"]
fn write_missing_fixtures() {
    let mut page = Checked::new(Options {
        alignment: [2, 1],
        padding: 1,
        pads_walls: true,
        ..Options::plain([31, 20], Some(2), 1.0)
    });
    let rng = &mut Rng::with_seed(1);
    (0..80).for_each(|_| page.random_call(8, rng));
    let id = page.allocate([0, 3]).unwrap();
    page.toggle_pin(id);

    let mut needles = Checked::new(Options::plain([16_384; 2], None, 0.001));
    cross_needles(&mut needles)
        .into_iter()
        .skip(12)
        .for_each(|id| needles.deallocate(id));
    for (name, atlas) in FIXTURES.into_iter().zip([page.atlas, needles.atlas]) {
        if !fs::exists(path(2, name, "json")).unwrap() {
            fs::write(
                path(2, name, "json"),
                serde_json::to_string(&atlas).unwrap() + "\n",
            )
            .unwrap();
            fs::write(path(2, name, "txt"), format!("{atlas}\n")).unwrap();
        }
    }
}

/// Checks a loaded atlas against the options that its state names, and goes on with it.
fn assert_works(atlas: Atlas, calls: u64) {
    let state = serde_json::to_value(&atlas).unwrap()["state"].take();
    let field = |name: &str| state["packing"][name].clone();
    let options = Options {
        size: atlas.size(),
        alignment: serde_json::from_value(field("alignment")).unwrap(),
        padding: serde_json::from_value(field("padding")).unwrap(),
        pads_walls: field("pads_walls") == true,
        max_pages: atlas.max_pages(),
        migration: atlas.guarantee().migration_factor,
    };
    let (mut checked, rng) = (Checked::around(atlas, options), &mut Rng::with_seed(calls));
    checked.is_proof_trusted = false;
    (0..calls).for_each(|_| checked.random_call(16, rng));
    checked.check_everything();
}

#[test]
fn the_fixtures_load_with_their_cache_and_without() {
    for name in FIXTURES {
        let mut state: Value = serde_json::from_str(&read(2, name, "json")).unwrap();
        assert_eq!(
            state["state"]["packing"]["blocks"][0].is_object(),
            name == "Atlas-fall-back"
        );
        for _ in 0..2 {
            let atlas: Atlas = serde_json::from_value(state.clone()).unwrap();
            assert_eq!(atlas.to_string(), read(2, name, "txt"));
            assert_eq!(
                serde_json::to_value(&atlas).unwrap()["state"]["ledger"],
                state["state"]["ledger"]
            );
            assert_works(atlas, 500);
            state["state"]["cache"]["tag"] = "of another release".into();
        }
    }
}

#[test]
fn a_damaged_state_is_refused_or_works() {
    for name in FIXTURES {
        try_damage(name, &read(2, name, "json"), |json, count| {
            serde_json::from_str(json)
                .map(|atlas| assert_works(atlas, 16 + count % 8))
                .is_ok()
        });
    }
}
