//! What becomes of a saved state in which one value has been damaged.

use crate::saved::{assert_works, fixtures};
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A state of a few items that takes more memory than this to load and use has been believed.
const MOST_BYTES: u64 = 4 << 20;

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

/// Damages each value of a state in turn. `try_one` is given the state and the number that have loaded so far;
/// it says whether this one loads, and panics if it then does not work.
pub(crate) fn try_damage(name: &str, json: &str, try_one: impl Fn(&str, u64) -> bool) {
    let (mut faults, mut refused, mut loaded) = (Vec::new(), 0, 0);
    let mut state: Value = serde_json::from_str(json).unwrap();
    for pointer in pointers(&state, String::new()) {
        let original = state.pointer(&pointer).unwrap().clone();
        for variant in variants(&original) {
            *state.pointer_mut(&pointer).unwrap() = variant.clone();
            let (json, mut loads) = (state.to_string(), None);
            let memory = allocation_counter::measure(|| {
                loads = catch_unwind(AssertUnwindSafe(|| try_one(&json, loaded))).ok()
            });
            *if loads == Some(true) {
                &mut loaded
            } else {
                &mut refused
            } += 1;
            if loads.is_none() || memory.bytes_max > MOST_BYTES {
                faults.push(format!(
                    "{name} with {pointer} = {variant}, in {} bytes",
                    memory.bytes_max
                ));
            }
        }
        *state.pointer_mut(&pointer).unwrap() = original;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(
        refused > 0 && loaded > 0,
        "{name}: {refused} were refused, and {loaded} loaded"
    );
}

#[test]
fn a_damaged_state_is_refused_or_works() {
    for fixture in fixtures() {
        let busy = fixture.is_current().then(|| fixture.interrupted().save());
        // A cache of an earlier release is dropped unread, so a state of this one is damaged too.
        for json in [fixture.read("json")].into_iter().chain(busy) {
            try_damage(&fixture.path("json"), &json, |json, count| {
                let works = |packer| assert_works(packer, &fixture.scenario, 16 + count % 8);
                fixture.load(json).map(works).is_ok()
            });
        }
    }
}
