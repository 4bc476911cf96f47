//! Saved states: the fixtures that every release must load, and what becomes of damaged ones.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Integer, Model, Policy, Setup, Subject};
use fastrand::Rng;
use serde_json::{Value, json};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A state of a few items that takes more memory than this to load and use has been believed.
const MOST_BYTES: u64 = 4 << 20;

struct Fixture {
    scenario: Scenario,
    /// Without its ending: `json` for the state, and `txt` for its picture.
    path: String,
}

fn fixtures() -> impl Iterator<Item = Fixture> {
    let policies = [
        ("budget", Policy::Budget(1.0)),
        ("phased", Policy::Phased(0.5)),
    ];
    Problem::ALL.into_iter().flat_map(move |problem| {
        policies.map(|(name, policy)| Fixture {
            scenario: Scenario::small(problem, policy),
            path: format!(
                "{}/tests/fixtures/v1/{problem:?}-{name}",
                env!("CARGO_MANIFEST_DIR")
            ),
        })
    })
}

impl Fixture {
    fn read(&self, ending: &str) -> String {
        let text = fs::read_to_string(format!("{}.{ending}", self.path)).unwrap();
        text.replace('\r', "").trim_end().to_owned()
    }

    fn load(&self, json: &str) -> Result<Box<dyn Subject>, String> {
        self.scenario
            .setup
            .load(json)
            .map_err(|error| error.to_string())
    }

    /// Runs until a small packing is in the middle of an evacuation, or of a phase.
    fn interrupted_run(&self, seed: u64) -> Option<Box<dyn Subject>> {
        let is_phased = matches!(self.scenario.setup.policy, Policy::Phased(_));
        let max_moves = (!is_phased).then_some(1);
        let mut packer = Checked::new(Setup {
            max_moves,
            ..self.scenario.setup.clone()
        });
        let rng = &mut Rng::with_seed(seed);
        for event in 0..60 {
            let _ = packer.call(&self.scenario.call(
                &packer.model,
                if event < 12 { 100 } else { 45 },
                rng,
            ));
            let state: Value = serde_json::from_str(&packer.packer.save()).unwrap();
            let is_busy = state["repairs"]["evacuation"]["reserved"][0].is_array()
                || state["epoch"]["online"] == true && state["epoch"]["arrived"] != "0";
            if is_busy && event > 12 && (5..=9).contains(&packer.model.items.len()) {
                return packer.model.items.keys().find_map(|&id| {
                    let mut pinned = packer.packer.copy();
                    pinned.call(&Call::Pin(id), packer.setup()).ok()?;
                    (is_phased || pinned.save().contains("reserved")).then_some(pinned)
                });
            }
        }
        None
    }
}

#[test]
#[ignore = "rewrites the fixtures; those of a released format must never change"]
fn regenerate_fixtures() {
    for fixture in fixtures() {
        let packer = (0..2000)
            .find_map(|seed| fixture.interrupted_run(seed))
            .expect(&fixture.path);
        fs::write(format!("{}.json", fixture.path), packer.save() + "\n").unwrap();
        fs::write(format!("{}.txt", fixture.path), packer.picture() + "\n").unwrap();
    }
}

/// The validator's model of a loaded packer, with the options that its state names.
fn model_of(packer: &dyn Subject, family: Family) -> Model {
    let state: Value = serde_json::from_str(&packer.save()).unwrap();
    let setup = &state["setup"];
    let shape = setup.get("shape").unwrap_or(setup);
    let capacity: Vec<u64> = serde_json::from_value(shape["capacity"].clone()).unwrap();
    let mut model = Model::new(Setup {
        limit: setup["max_bins"].as_u64().or(setup["max_height"].as_u64()),
        padding: shape["grid"]["padding"].as_u64().unwrap_or(0),
        alignment: shape["grid"]["alignment"].as_u64().unwrap_or(1),
        rotation: serde_json::from_value(shape["rotation"].clone()).unwrap_or_default(),
        ..Setup::new(family, &capacity)
    });
    for (id, spot) in packer.items() {
        model.put(id, packer.item(id).unwrap(), spot);
        model.pinned.extend(packer.is_pinned(id).then_some(id));
    }
    model.drained = serde_json::from_value(state["hints"]["drained"].clone()).unwrap_or_default();
    model
}

/// Checks that a loaded packer holds a valid packing, and takes valid steps from there.
fn assert_works(mut packer: Box<dyn Subject>, scenario: &Scenario, events: u64) {
    assert_eq!(packer.validate(), Ok(()));
    let (mut model, rng) = (
        model_of(&*packer, scenario.setup.family),
        &mut Rng::with_seed(events),
    );
    for event in 0..events {
        let call = match event {
            _ if event + 1 == events => Call::Maintain,
            _ => scenario.call(&model, 55, rng),
        };
        if let Ok(answer) = packer.call(&call, &model.setup) {
            model.apply(&call, &answer);
        }
        assert_eq!(packer.stats().cost, model.cost());
    }
    assert_eq!(packer.validate(), Ok(()));
}

#[test]
fn fixtures_load_and_keep_working() {
    for fixture in fixtures() {
        let packer = fixture.load(&fixture.read("json")).expect(&fixture.path);
        assert_eq!(packer.picture(), fixture.read("txt"));
        assert_works(packer, &fixture.scenario, 200);
    }
}

#[test]
fn a_truncated_state_is_refused() {
    for fixture in fixtures() {
        let json = fixture.read("json");
        for length in (0..json.len()).rev().step_by(7) {
            let reason = fixture.load(&json[..length]).err().unwrap();
            assert!(reason.contains("EOF"), "{reason}");
        }
    }
}

#[test]
fn a_newer_state_is_refused_whatever_follows_its_version() {
    for fixture in fixtures() {
        let newer = fixture
            .read("json")
            .replacen(r#""version":1"#, r#""version":2"#, 1);
        for json in [&newer, r#"{"version":2,"items":"of another shape"}"#] {
            assert!(
                fixture
                    .load(json)
                    .err()
                    .unwrap()
                    .contains("version 2, which is newer")
            );
        }
    }
}

#[test]
fn another_familys_state_is_refused() {
    for fixture in fixtures() {
        let own = fixture.scenario.setup.family;
        for other in Setup::each(&[8, 8]).filter(|other| other.family != own) {
            let reason = other.load(&fixture.read("json")).err().unwrap().to_string();
            assert!(
                reason.contains(&format!("is of a \"{own:?}\" packer").to_lowercase()),
                "{reason}"
            );
        }
    }
}

#[test]
fn a_state_loads_into_a_wider_integer_type_but_not_into_too_narrow_a_one() {
    for setup in Setup::each(&[300, 300]) {
        let with = |integer| Setup {
            integer,
            ..setup.clone()
        };
        let mut packer = Checked::new(with(Integer::U16));
        packer.insert(&[299, 2]).unwrap();
        let json = packer.packer.save();
        assert_eq!(
            with(Integer::U64).load(&json).unwrap().items(),
            packer.packer.items()
        );
        assert!(
            with(Integer::U8)
                .load(&json)
                .err()
                .unwrap()
                .to_string()
                .contains("wider integer type")
        );
    }
}

/// What one value of a state might be damaged to.
fn variants(value: &Value) -> Vec<Value> {
    let near = |n: u64| {
        [
            0,
            n.saturating_sub(1),
            n.saturating_add(1),
            u32::MAX.into(),
            u64::MAX,
        ]
    };
    let mut variants = match value {
        Value::Null => vec![json!(0), json!(1), json!(u32::MAX)],
        Value::Bool(flag) => vec![json!(!flag)],
        Value::Number(number) => match number.as_u64() {
            Some(number) => near(number).map(Value::from).to_vec(),
            None => vec![json!(0), json!(-1), json!(1e300), json!(i64::MIN)],
        },
        Value::String(text) => match text.parse() {
            Ok(number) => near(number)
                .map(u128::from)
                .into_iter()
                .chain([u128::MAX])
                .map(|n| json!(n.to_string()))
                .collect(),
            Err(_) => ["fixed", "upright", "any"].map(Value::from).to_vec(),
        },
        Value::Array(list) => {
            let without = |index| [&list[..index], &list[index + 1..]].concat();
            let extended = |extra: &Value| list.iter().chain([extra]).cloned().collect();
            let lists = (0..list.len())
                .map(without)
                .chain([Vec::new(), list.iter().rev().cloned().collect()]);
            let extras = [json!(0), json!(1), json!(u32::MAX)];
            lists
                .chain(list.first().into_iter().chain(&extras).map(extended))
                .map(Value::Array)
                .collect()
        }
        Value::Object(fields) if fields.contains_key("epsilon") => vec![json!({"migration": 1.0})],
        Value::Object(fields) if fields.contains_key("migration") => vec![json!({"epsilon": 0.5})],
        Value::Object(_) => vec![Value::Null],
    };
    variants.retain(|variant| variant != value);
    variants.dedup();
    variants
}

/// The JSON pointer of `value`, and of everything within it.
fn pointers(value: &Value, pointer: String) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(list) => (0..)
            .map(|index: u32| index.to_string())
            .zip(list)
            .collect(),
        Value::Object(fields) => fields.keys().cloned().zip(fields.values()).collect(),
        _ => Vec::new(),
    };
    let within = children
        .into_iter()
        .flat_map(|(key, child)| pointers(child, format!("{pointer}/{key}")));
    within.chain([pointer.clone()]).collect()
}

#[test]
fn a_damaged_state_is_refused_or_works() {
    let (mut faults, mut refused, mut loaded) = (Vec::new(), 0, 0);
    for fixture in fixtures() {
        let mut state: Value = serde_json::from_str(&fixture.read("json")).unwrap();
        for pointer in pointers(&state, String::new()) {
            let original = state.pointer(&pointer).unwrap().clone();
            for variant in variants(&original) {
                *state.pointer_mut(&pointer).unwrap() = variant.clone();
                let json = state.to_string();
                let trial = || match fixture.load(&json) {
                    Ok(packer) => {
                        loaded += 1;
                        assert_works(packer, &fixture.scenario, 16 + loaded % 8);
                    }
                    Err(_) => refused += 1,
                };
                let mut works = false;
                let memory = allocation_counter::measure(|| {
                    works = catch_unwind(AssertUnwindSafe(trial)).is_ok()
                });
                if !works || memory.bytes_max > MOST_BYTES {
                    faults.push(format!(
                        "{} with {pointer} = {variant}, in {} bytes",
                        fixture.path, memory.bytes_max
                    ));
                }
            }
            *state.pointer_mut(&pointer).unwrap() = original;
        }
    }
    println!("{refused} damaged states were refused, and {loaded} loaded");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(refused > loaded && loaded > 0);
}
