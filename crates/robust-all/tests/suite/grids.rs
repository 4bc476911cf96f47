//! Padding and alignment cost no more than they must.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Checked, Family, Policy, Setup, Spot};
use crate::saved::assert_works;
use fastrand::Rng;
use serde_json::Value;

fn box_setups(sides: &[u64], padding: u64, alignment: u64) -> impl Iterator<Item = Setup> + use<> {
    let boxes = Setup::each(sides).filter(|setup| setup.family != Family::Vector);
    boxes.map(move |setup| Setup {
        padding,
        alignment,
        ..setup
    })
}

#[test]
fn an_exact_fit_is_placed_at_the_origin() {
    for (side, padding, alignment) in [(256, 1, 4), (255, 0, 16), (5, 9, 64), (324, 3, 16)] {
        for setup in box_setups(&[side, side], padding, alignment) {
            let mut packer = Checked::new(Setup {
                limit: Some(setup.one_container(side)),
                ..setup
            });
            let id = packer.insert(&[side, side]).unwrap();
            assert_eq!(packer.packer.get(id).unwrap().at, [0, 0]);
        }
    }
}

#[test]
fn the_last_cell_is_used_though_the_wall_cuts_it_short() {
    let mut packer = Checked::new(Setup {
        alignment: 16,
        ..Setup::new(Family::Bin, &[324])
    });
    let ids = packer.insert_all(&[&[255], &[67]]);
    let offsets: Vec<u64> = ids
        .iter()
        .map(|&id| packer.packer.get(id).unwrap().at[0])
        .collect();
    assert_eq!(
        (offsets, packer.cost(), packer.packer.stats().lower_bound),
        (vec![0, 256], 1, 1)
    );
}

#[test]
fn every_valid_layout_is_adopted_and_costs_at_least_the_lower_bound() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..150 {
        let (sides, padding, alignment) = (
            [rng.u64(5..30), rng.u64(5..30)],
            rng.u64(..3),
            rng.u64(1..7),
        );
        let mut layout: Vec<Spot> = Vec::new();
        for _ in 0..200 {
            let at = sides.map(|side| rng.u64(..side) / alignment * alignment);
            let size = [0, 1].map(|axis| rng.u64(1..=alignment + 3).min(sides[axis] - at[axis]));
            let is_apart = |other: &Spot| {
                (0..2).any(|axis| {
                    at[axis] + size[axis] + padding <= other.at[axis]
                        || other.at[axis] + other.size[axis] + padding <= at[axis]
                })
            };
            if layout.iter().all(is_apart) {
                layout.push(Spot::new(0, &at, &size));
            }
        }
        for setup in box_setups(&sides, padding, alignment) {
            // `Checked` compares the bound with the cost.
            let mut packer = Checked::new(Setup {
                limit: Some(setup.one_container(sides[1])),
                ..setup
            });
            packer.adopt(layout.clone()).unwrap();
        }
    }
}

#[test]
fn states_of_format_1_with_a_grid_load_and_keep_working() {
    for (family, problem) in [("bin", Problem::Bin2d), ("strip", Problem::Strip2d)] {
        for (name, policy) in [
            ("budget", Policy::Budget(1.0)),
            ("phased", Policy::Phased(0.5)),
        ] {
            let path = format!(
                "{}/tests/fixtures/v1-grid/{family}-{name}.json",
                env!("CARGO_MANIFEST_DIR")
            );
            let (json, scenario) = (
                std::fs::read_to_string(path).unwrap(),
                Scenario::small(problem, policy),
            );
            let packer = scenario.setup.load(&json).unwrap();
            let file: Value = serde_json::from_str(&json).unwrap();
            let numbers = |list: &Value| serde_json::from_value::<Vec<u64>>(list.clone()).unwrap();
            let saved = file["items"].as_array().unwrap().iter().map(|item| {
                Spot::new(
                    item[0]["bin"].as_u64().unwrap() as u32,
                    &numbers(&item[0]["at"]),
                    &numbers(&item[0]["size"]),
                )
            });
            assert!(packer.items().into_iter().map(|(_, spot)| spot).eq(saved));
            assert_works(packer, &scenario, 200);
        }
    }
}
