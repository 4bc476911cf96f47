//! Saving and loading a fleet's packer, and the saved ones that every release must load.

use super::cases;
use super::model::{Checked, Model};
use crate::damaged::try_damage;
use crate::fixtures::{path, read};
use fastrand::Rng;
use robust_all::{Compaction, FleetPacker, MoveLimit};
use serde_json::Value;
use std::fs;

type Test = fn(&Value) -> bool;

/// Each fixture, and what its state must show.
const FIXTURES: [(&str, Test); 2] = [
    ("Fleet-hosts", |state| {
        let items = state["packing"]["items"].to_string();
        state["packing"]["hosts"][1].is_array()
            && state["packing"]["drained"][0].is_number()
            && ["\"is_resident\":true", "\"kind\":0", "\"g0\""]
                .iter()
                .all(|part| items.contains(part))
    }),
    ("Fleet-phase", |state| {
        state["packing"]["claimed"][0][0].is_number()
    }),
];

#[test]
fn a_loaded_packer_takes_the_same_steps() {
    for mut rng in cases(100) {
        let (mut original, mut twin_rng) = (Checked::random(&mut rng.clone()), rng.clone());
        let mut twin = Checked::random(&mut twin_rng);
        rng = twin_rng.clone();
        for round in 0..12 {
            twin.packer = match round % 2 {
                0 => serde_json::from_str(&serde_json::to_string(&twin.packer).unwrap()).unwrap(),
                _ => postcard::from_bytes(&postcard::to_allocvec(&twin.packer).unwrap()).unwrap(),
            };
            for _ in 0..8 {
                original.random_call(&mut rng);
                twin.random_call(&mut twin_rng);
            }
            assert_eq!(
                serde_json::to_value(&twin.packer).unwrap(),
                serde_json::to_value(&original.packer).unwrap()
            );
        }
    }
}

#[test]
#[ignore = "writes the fixtures of a new format"]
fn write_missing_fixtures() {
    for (name, is_telling) in FIXTURES
        .into_iter()
        .filter(|(name, _)| !fs::exists(path(2, name, "json")).unwrap())
    {
        let played = |mut rng: Rng| {
            let mut checked = Checked::random(&mut rng);
            (0..30).for_each(|_| checked.random_call(&mut rng));
            checked.packer
        };
        let mut packers = (0..).map(Rng::with_seed).map(played);
        let packer = packers
            .find(|packer| {
                packer.len() < 12 && is_telling(&serde_json::to_value(packer).unwrap()["state"])
            })
            .unwrap();
        fs::write(
            path(2, name, "json"),
            serde_json::to_string(&packer).unwrap() + "\n",
        )
        .unwrap();
        fs::write(path(2, name, "txt"), format!("{packer}\n")).unwrap();
    }
}

/// Goes on with a loaded packer, whose own checks must hold throughout.
fn assert_works(mut packer: FleetPacker, calls: u64) {
    let (rng, dimension) = (&mut Rng::with_seed(calls), packer.capacity().len());
    let sample = Model::<u32>::random(rng);
    for _ in 0..calls {
        let mut item = sample.random_item(true, rng).rules;
        item.size.resize(dimension, 1);
        match rng
            .choice(packer.items().map(|(id, _)| id).collect::<Vec<_>>())
            .filter(|_| rng.bool())
        {
            Some(id) => drop(packer.remove(id).unwrap()),
            None => drop(packer.insert(item)),
        }
        assert_eq!(packer.validate(), Ok(()));
    }
    let _ = packer
        .compact_with(Compaction::within(MoveLimit::unlimited()).effort(0.0001))
        .unwrap();
    assert_eq!(packer.validate(), Ok(()));
}

#[test]
fn the_fixtures_load_with_their_cache_and_without() {
    for (name, is_telling) in FIXTURES {
        let mut saved: Value = serde_json::from_str(&read(2, name, "json")).unwrap();
        assert!(is_telling(&saved["state"]));
        for _ in 0..2 {
            let packer: FleetPacker = serde_json::from_value(saved.clone()).unwrap();
            assert_eq!(packer.to_string(), read(2, name, "txt"));
            assert_eq!(
                serde_json::to_value(&packer).unwrap()["state"]["ledger"],
                saved["state"]["ledger"]
            );
            assert_works(packer, 300);
            saved["state"]["cache"]["tag"] = "of another release".into();
        }
    }
}

#[test]
fn a_damaged_state_is_refused_or_works() {
    for (name, _) in FIXTURES {
        try_damage(name, &read(2, name, "json"), |json, count| {
            serde_json::from_str(json)
                .map(|packer| assert_works(packer, 4 + count % 4))
                .is_ok()
        });
    }
}
