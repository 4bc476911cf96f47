//! Saved states: the fixtures that every release must load, and the tools that they must survive.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Integer, Item, Model, Policy, Setup, Subject};
use fastrand::Rng;
use serde_json::{Value, json};
use std::fs;

pub(crate) struct Fixture {
    pub(crate) scenario: Scenario,
    version: u32,
    name: String,
}

/// The format that is written.
const VERSION: u32 = 2;

pub(crate) fn fixtures() -> impl Iterator<Item = Fixture> {
    let policies = [
        ("budget", Policy::Budget(1.0)),
        ("phased", Policy::Phased(0.5)),
    ];
    let cases = (1..=VERSION).flat_map(|version| Problem::ALL.map(|problem| (version, problem)));
    cases.flat_map(move |(version, problem)| {
        policies.map(|(name, policy)| Fixture {
            scenario: Scenario::small(problem, policy),
            version,
            name: format!("{problem:?}-{name}"),
        })
    })
}

impl Fixture {
    pub(crate) fn read(&self, ending: &str) -> String {
        crate::fixtures::read(self.version, &self.name, ending)
    }

    pub(crate) fn path(&self, ending: &str) -> String {
        crate::fixtures::path(self.version, &self.name, ending)
    }

    pub(crate) fn load(&self, json: &str) -> Result<Box<dyn Subject>, String> {
        self.scenario
            .setup
            .load(json)
            .map_err(|error| error.to_string())
    }

    pub(crate) fn is_current(&self) -> bool {
        self.version == VERSION
    }

    /// A state like the fixture's, as this release makes it.
    pub(crate) fn interrupted(&self) -> Box<dyn Subject> {
        (0..2000)
            .find_map(|seed| self.interrupted_run(seed))
            .unwrap_or_else(|| panic!("{}", self.path("json")))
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
            let state = state_of(&*packer.packer);
            let is_busy = state["cache"]["evacuation"].is_array()
                || state["epoch"]["online"] == true && state["epoch"]["arrived"] != "0";
            if is_busy && event > 12 && (5..=9).contains(&packer.model.items.len()) {
                return packer.model.items.keys().find_map(|&id| {
                    let mut pinned = packer.packer.copy();
                    pinned.call(&Call::Pin(id), packer.setup()).ok()?;
                    (is_phased || state_of(&*pinned)["cache"]["evacuation"].is_array())
                        .then_some(pinned)
                });
            }
        }
        None
    }
}

#[test]
#[ignore = "writes the fixtures of a new format"]
fn write_missing_fixtures() {
    for fixture in fixtures().filter(Fixture::is_current) {
        if fs::exists(fixture.path("json")).unwrap() {
            continue;
        }
        let packer = fixture.interrupted();
        fs::write(fixture.path("json"), packer.save() + "\n").unwrap();
        fs::write(fixture.path("txt"), packer.picture() + "\n").unwrap();
    }
}

fn state_of(packer: &dyn Subject) -> Value {
    serde_json::from_str::<Value>(&packer.save()).unwrap()["state"].take()
}

/// A number that the state must have, unless it is `null`.
fn number(state: &Value, pointer: &str) -> Option<u64> {
    match state.pointer(pointer).expect(pointer) {
        Value::Null => None,
        Value::String(digits) => Some(digits.parse().unwrap()),
        number => Some(number.as_u64().unwrap()),
    }
}

/// The validator's model of a loaded packer, with the options that its state names.
fn model_of(packer: &dyn Subject, family: Family) -> Model {
    let facts = &state_of(packer)["packing"];
    let shape = facts.pointer("/boxes/shape").unwrap_or(facts);
    let axes = 0..shape["capacity"].as_array().unwrap().len();
    let capacity: Vec<u64> = axes
        .filter_map(|axis| number(shape, &format!("/capacity/{axis}")))
        .collect();
    let mut setup = Setup::new(family, &capacity);
    setup.limit = number(
        facts,
        if family == Family::Strip {
            "/max_height"
        } else {
            "/bins/stock"
        },
    );
    if family != Family::Vector {
        setup.padding = number(shape, "/grid/padding").unwrap();
        setup.alignment = number(shape, "/grid/alignment").unwrap();
        setup.rotation = serde_json::from_value(shape["rotation"].clone()).unwrap();
    }
    let mut model = Model::new(setup);
    for (id, spot) in packer.items() {
        model.put(id, packer.item(id).unwrap(), spot);
        model.pinned.extend(packer.is_pinned(id).then_some(id));
    }
    model.drained.extend(packer.drained());
    model
}

/// Checks that a loaded packer holds a valid packing, and takes valid steps from there.
pub(crate) fn assert_works(mut packer: Box<dyn Subject>, scenario: &Scenario, events: u64) {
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
        let packer = fixture
            .load(&fixture.read("json"))
            .unwrap_or_else(|why| panic!("{}: {why}", fixture.path("json")));
        assert_eq!(packer.picture(), fixture.read("txt"));
        assert_works(packer, &fixture.scenario, 200);
    }
}

#[test]
fn fixtures_keep_their_ledgers_settings_and_drains() {
    for fixture in fixtures() {
        let (json, setup) = (fixture.read("json"), &fixture.scenario.setup);
        let file: Value = serde_json::from_str(&json).unwrap();
        let (saved, packer) = (
            file.get("state").unwrap_or(&file),
            fixture.load(&json).unwrap(),
        );
        let (stats, ledger) = (packer.stats(), &saved["ledger"]);
        let entry = |name: &str| number(ledger, &format!("/{name}")).unwrap();
        assert_eq!(
            [stats.moves, stats.repairs, stats.repacks],
            ["moves", "repairs", "repacks"].map(entry)
        );
        // The ledger counts in a unit of its own, which the live items give away.
        let live: f64 = packer
            .items()
            .iter()
            .map(|&(id, _)| setup.volume(&packer.item(id).unwrap().size))
            .sum();
        let volume = |name: &str| ledger[name].as_str().unwrap().parse::<f64>().unwrap();
        let figures = [
            stats.arrived,
            stats.departed,
            stats.migrated,
            stats.stepped,
            stats.ordered,
        ];
        for (figure, name) in figures
            .into_iter()
            .zip(["arrived", "departed", "migrated", "stepped", "ordered"])
        {
            assert!(
                (figure - volume(name) / volume("live") * live).abs() <= 1e-9 * figure,
                "{name} in {}",
                fixture.path("json")
            );
        }
        let again = state_of(&*packer);
        for part in ["ledger", "settings", "ids", "epoch", "leaving"] {
            assert_eq!(
                again.get(part),
                Some(&saved[part]),
                "{part} in {}",
                fixture.path("json")
            );
        }
        if setup.family != Family::Strip {
            let drained = saved
                .pointer(["/hints/drained", "/packing/bins/drained"][fixture.version as usize - 1]);
            assert_eq!(Some(&json!(packer.drained())), drained);
        }
    }
}

#[test]
fn the_cache_of_another_release_is_dropped() {
    for fixture in fixtures().filter(|fixture| fixture.version > 1) {
        let mut file: Value = serde_json::from_str(&fixture.read("json")).unwrap();
        file["state"]["cache"] =
            json!({"tag": "later", "pacing": [7], "evacuation": [], "index": [1, 2, 3]});
        let packer = fixture.load(&file.to_string()).unwrap();
        assert_eq!(packer.picture(), fixture.read("txt"));
        assert_works(packer, &fixture.scenario, 100);
    }
}

#[test]
fn a_strip_without_its_cache_has_pages_for_a_tall_box_that_has_left() {
    let setup = Setup {
        policy: Policy::Phased(0.5),
        ..Setup::new(Family::Strip, &[8])
    };
    let mut strip = Checked::new(setup.clone());
    let tall = strip.insert(&[1, 1 << 24]).unwrap();
    strip.remove(tall);
    strip.insert_all(&[&[8, 1][..]; 20]);
    let mut file: Value = serde_json::from_str(&strip.packer.save()).unwrap();
    file["state"]["cache"] = Value::Null;
    let memory = allocation_counter::measure(|| {
        let mut strip = setup.load(&file.to_string()).unwrap();
        for size in [[7, 1], [1, 1]].repeat(20) {
            strip.call(&Call::Insert(Item::new(&size)), &setup).unwrap();
        }
    });
    assert!(memory.bytes_max < 1 << 20, "{memory:?}");
}

/// What JavaScript or `jq` makes of a value.
fn through_doubles(value: &mut Value) {
    match value {
        Value::Number(number) => {
            let double = number.as_f64().unwrap();
            *value = if double.fract() == 0.0 && double.abs() < 1e17 {
                json!(double as i64)
            } else {
                json!(double)
            };
        }
        Value::Array(list) => list.iter_mut().for_each(through_doubles),
        Value::Object(fields) => fields.values_mut().for_each(through_doubles),
        _ => {}
    }
}

#[test]
fn states_survive_tools_that_read_doubles() {
    let reread = |json: &str| {
        let mut file: Value = serde_json::from_str(json).unwrap();
        through_doubles(&mut file);
        file.to_string()
    };
    for fixture in fixtures() {
        let json = fixture.read("json");
        assert_eq!(
            fixture
                .load(&reread(&json))
                .unwrap_or_else(|why| panic!("{}: {why}", fixture.path("json")))
                .save(),
            fixture.load(&json).unwrap().save()
        );
    }
    for setup in Setup::each(&[u64::MAX - 2, 3]) {
        let mut packer = Checked::new(setup.clone());
        packer.insert_all(&[&[(1 << 60) + 1, 1], &[(1 << 53) + 1, 3]]);
        let json = packer.packer.save();
        assert_eq!(setup.load(&reread(&json)).unwrap().save(), json);
    }
}

#[test]
fn a_strip_loaded_into_a_wider_type_grows_past_the_narrow_one() {
    let narrow = Setup {
        integer: Integer::U16,
        ..Setup::new(Family::Strip, &[4])
    };
    let mut strip = Checked::new(narrow);
    strip.insert(&[4, 60_000]).unwrap();
    let wide = Setup::new(Family::Strip, &[4]);
    let mut strip = wide.load(&strip.packer.save()).unwrap();
    strip
        .call(&Call::Insert(Item::new(&[4, 100_000])), &wide)
        .unwrap();
    assert_eq!((strip.stats().cost, strip.validate()), (160_000, Ok(())));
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
        let newer = fixture.read("json").replacen(
            &format!(r#""version":{}"#, fixture.version),
            r#""version":3"#,
            1,
        );
        for json in [&newer, r#"{"version":3,"items":"of another shape"}"#] {
            assert!(
                fixture
                    .load(json)
                    .err()
                    .unwrap()
                    .contains("version 3, which is newer")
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
