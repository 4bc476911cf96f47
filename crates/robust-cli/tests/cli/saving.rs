//! `--save` and `--load`.

use crate::desk::{BIN, Desk, STRIP, VECTOR, random_trace};
use serde_json::{Value, json};
use std::path::Path;

#[test]
fn a_resumed_run_takes_the_steps_of_an_uninterrupted_one() {
    let desk = Desk::new();
    for problem in [BIN, STRIP, VECTOR] {
        for (policy, seed) in [
            "--migration 0.5",
            "--epsilon 0.25",
            "--max-moves 2",
            "--deferred",
        ]
        .into_iter()
        .zip(0..)
        {
            let trace = random_trace(seed, 300, true);
            desk.write("t.csv", &trace);
            let settings = format!("{problem} {policy} --columns w,h");
            let whole = desk.json(&format!(
                "replay t.csv {settings} --keep-going --log l.jsonl --save whole.json"
            ));
            let without_messages = |name| {
                desk.log(name).into_iter().map(|line| {
                    ["event", "steps", "cost", "lower_bound", "kind"]
                        .map(|field| line[field].clone())
                })
            };
            let (rows, mut log, mut figures) =
                (trace.lines().collect::<Vec<_>>(), Vec::new(), None);
            for part in rows[1..].chunks(70) {
                desk.write("t.csv", format!("{}\n{}\n", rows[0], part.join("\n")));
                let start = if log.is_empty() {
                    &settings
                } else {
                    "--load before.json"
                };
                figures = Some(desk.json(&format!(
                    "replay t.csv {start} --keep-going --log part.jsonl --save after.json"
                )));
                desk.ok(&format!("check t.csv part.jsonl {start} --keep-going"));
                desk.write("before.json", desk.read("after.json"));
                log.extend(without_messages("part.jsonl"));
            }
            assert!(
                log.into_iter().eq(without_messages("l.jsonl")),
                "{settings}"
            );
            assert_eq!(figures, Some(whole), "{settings}");
            assert_eq!(
                desk.read("after.json"),
                desk.read("whole.json"),
                "{settings}"
            );
        }
    }
}

/// The name of each file in `tests/saved`, and the run that it holds. Those without a version
/// in their names are of the first.
const SAVED: [(&str, &str); 9] = [
    (
        "bin",
        "--problem bin --capacity 10x10 --columns w,h --rotate --padding 0.5",
    ),
    (
        "strip",
        "--problem strip --capacity 10 --columns w,h --epsilon 0.25",
    ),
    (
        "vector",
        "--problem vector --capacity 10x10 --columns w,h --max-moves 2",
    ),
    (
        "cube-bin",
        "--problem bin --capacity 10x10x10 --columns w,a,b --cubes",
    ),
    (
        "cube-strip",
        "--problem strip --capacity 10x10 --columns w,a,b --cubes --deferred",
    ),
    (
        "v2-bin",
        "--problem bin --capacity w=10cm,h=100mm --units cm --rotate --padding 5mm --alignment 3mm",
    ),
    (
        "v2-strip",
        "--problem strip --capacity 10 --columns w,h --epsilon 0.25 --max-height 18446744073709551615",
    ),
    (
        "v2-vector",
        "--problem vector --capacity cpu=10,memory=10Ei --columns w,h --units h=Ei --max-moves 2",
    ),
    (
        "v2-fleet",
        "--bins bins.csv --group-column a --per-bin-column b --move-cost-column h",
    ),
];

/// Users keep such files, so one that has been released is never written again.
#[test]
#[ignore = "writes the files of tests/saved that are missing"]
fn write_missing_saved_files() {
    let mut trace = String::from("op,id,w,h,a,b\n");
    for item in 0..30 {
        let (side, height) = (1 + item * 5 % 6, 1 + item * 3 % 7);
        trace += &format!("insert,i{item},{side},{height},{side},{side}\n");
    }
    trace.extend((1..10).map(|third| format!("remove,i{}\n", 3 * third)));
    let desk = Desk::with("t.csv", trace + "pin,i2\n");
    desk.write(
        "bins.csv",
        "bin,type,count,cost,w,labels\nold,,,2.5,20,ssd\n,small,2,1,10,\n,large,,1.75,16,\n",
    );
    for (name, settings) in SAVED {
        desk.ok(&format!(
            "replay t.csv {settings} --save {name}.json --layout-out {name}.csv"
        ));
        for file in [format!("{name}.json"), format!("{name}.csv")] {
            let kept = Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("tests/saved")
                .join(&file);
            if !kept.exists() {
                std::fs::copy(desk.path(&file), kept).unwrap();
            }
        }
    }
}

#[test]
fn the_saved_files_of_every_version_load() {
    let desk = Desk::with("nothing.csv", "op,id\n");
    desk.write(
        "more.csv",
        "op,id\nremove,i1\nunpin,i2\ncompact\nmaintain\n",
    );
    for (problem, _) in SAVED {
        let figures = desk.json(&format!(
            "replay nothing.csv --load {problem}.json --layout-out now.csv"
        ));
        assert_eq!(figures["events"], 40);
        assert_eq!(desk.read("now.csv"), desk.read(&format!("{problem}.csv")));
        desk.ok(&format!(
            "replay more.csv --load {problem}.json --log l.jsonl"
        ));
        desk.ok(&format!("check more.csv l.jsonl --load {problem}.json"));
    }
}

/// Every number becomes a double, which `spell` writes.
fn through_doubles(value: &Value, spell: fn(f64) -> String) -> String {
    let joined = |parts: Vec<String>| parts.join(",\n ");
    match value {
        Value::Number(number) => spell(number.as_f64().unwrap()),
        Value::Array(list) => format!(
            "[{}]",
            joined(
                list.iter()
                    .map(|value| through_doubles(value, spell))
                    .collect()
            )
        ),
        Value::Object(fields) => format!(
            "{{{}}}",
            joined(
                fields
                    .iter()
                    .map(|(name, value)| format!(
                        "{}: {}",
                        json!(name),
                        through_doubles(value, spell)
                    ))
                    .collect()
            )
        ),
        other => other.to_string(),
    }
}

#[test]
fn saved_runs_survive_tools_that_read_doubles() {
    let desk = Desk::with("nothing.csv", "op,id\n");
    for (name, _) in SAVED {
        let resave = |file: &str| desk.ok(&format!("replay nothing.csv --load {file} --save -"));
        let state: Value = serde_json::from_str(&desk.read(&format!("{name}.json"))).unwrap();
        // As jq and JavaScript write them, and as a tool that keeps the point does.
        for spell in [|double| format!("{double}"), |double| format!("{double:?}")] {
            desk.write("again.json", through_doubles(&state, spell));
            assert_eq!(
                resave("again.json"),
                resave(&format!("{name}.json")),
                "{name}"
            );
        }
    }
}

#[test]
fn a_bad_state_is_refused_with_the_reason() {
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,4,2\n");
    desk.ok(&format!("replay t.csv {BIN} --save s.json"));
    let state = desk.read("s.json");
    for (content, message) in [
        (state[..state.len() / 2].to_owned(), "truncated"),
        (
            state.replacen("\"version\":2", "\"version\":3", 1),
            "by a newer robust-pack",
        ),
        (
            state.replacen("\"id\":\"a\"", "\"id\":\"b\"", 1),
            "checksum",
        ),
        ("{\"cost\":1}".to_owned(), "not a saved run"),
        ("op,id,w,h\n".to_owned(), "not a saved run"),
    ] {
        desk.write("bad.json", content);
        desk.fails(2, "replay t.csv --load bad.json", message);
    }
}

#[test]
fn a_resumed_run_keeps_its_settings_and_its_order_of_columns() {
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,4,2.5\n");
    desk.ok(&format!("replay t.csv {BIN} --padding 1 --save s.json"));
    desk.write("t.csv", "op,id,H,W\ninsert,b,1.5,3\n");
    assert!(
        desk.ok(&format!(
            "replay t.csv {BIN} --padding 1.0 --migration 1 --load s.json --log -"
        ))
        .contains("\"size\":[3,1.5]")
    );
    for option in [
        "--capacity 10x11",
        "--problem vector",
        "--padding 2",
        "--rotate",
        "--max-bins 3",
        "--deferred",
        "--max-moves 1",
    ] {
        desk.fails(
            2,
            &format!("replay t.csv --load s.json {option}"),
            option.split(' ').next().unwrap(),
        );
    }
    desk.fails(
        2,
        "replay t.csv --load s.json --epsilon 0.5",
        "the saved run has --migration 1",
    );
}
