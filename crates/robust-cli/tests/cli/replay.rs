//! `replay` and `compare`.

use crate::desk::{BIN, Desk, STRIP, VECTOR, random_trace};
use serde_json::json;

#[test]
fn the_log_has_the_documented_form_for_each_problem() {
    let desk = Desk::with("t.csv", "op,id,width,height\ninsert,a,10,9\nremove,a,,\n");
    let cases = [
        (BIN, r#"{"bin":0,"at":[0,0],"size":[10,9]}"#, 1),
        (STRIP, r#"{"at":[0,0],"size":[10,9]}"#, 9),
        (VECTOR, r#"{"bin":0}"#, 1),
    ];
    for (problem, place, cost) in cases {
        let expected = format!(
            "{{\"event\":1,\"op\":\"insert\",\"id\":\"a\",\"steps\":[{{\"id\":\"a\",\"from\":null,\"to\":{place}}}],\"cost\":{cost},\"lower_bound\":{cost}}}\n\
             {{\"event\":2,\"op\":\"remove\",\"id\":\"a\",\"steps\":[],\"cost\":0,\"lower_bound\":0}}\n"
        );
        assert_eq!(
            desk.ok(&format!("replay t.csv {problem} --log -")),
            expected
        );
    }
}

#[test]
fn the_figures_of_a_small_run_are_exact() {
    let desk = Desk::with(
        "t.csv",
        "op,id,w,h\ninsert,a,8,8\ninsert,b,8,8\nremove,a\ninsert,a,1,1\n",
    );
    let figures = desk.json(&format!("replay t.csv {BIN} --migration 0"));
    let names = [
        "events",
        "live_items",
        "cost",
        "lower_bound",
        "peak_cost",
        "mean_cost",
        "mean_lower_bound",
        "migration_factor",
    ];
    assert_eq!(
        json!(names.map(|name| &figures[name])),
        json!([4, 2, 1, 1, 2, 1.25, 1.25, 0.0])
    );
}

#[test]
fn the_checker_accepts_every_mix_of_options_and_measures_the_same_figures() {
    let desk = Desk::new();
    let shared = [
        "",
        "--migration 0.25",
        "--epsilon 0.3",
        "--max-moves 2",
        "--deferred",
        "--epsilon 0.5 --max-moves 3",
    ];
    let problems = [
        (
            BIN,
            vec![
                "--rotate",
                "--padding 1 --alignment 2",
                "--padding 1 --alignment 6",
                "--max-bins 4",
            ],
        ),
        (
            STRIP,
            vec!["--rotate", "--padding 1 --alignment 2", "--max-height 40"],
        ),
        (VECTOR, vec!["--max-bins 12"]),
    ];
    let (mut moves, mut refused) = (0, 0);
    for (problem, own) in problems {
        for (options, seed) in shared.iter().chain(&own).zip(0..) {
            let trace = random_trace(seed, 300, true);
            desk.write("t.csv", &trace);
            let columns = "--columns w,h --keep-going";
            let replayed = desk.json(&format!(
                "replay t.csv {problem} {options} {columns} --log l.jsonl"
            ));
            let budget = if options.contains("--migration") || options.contains("--epsilon") {
                ""
            } else {
                "--migration 1"
            };
            let checked = desk.json(&format!(
                "check t.csv l.jsonl {problem} {options} {columns} {budget}"
            ));
            for name in [
                "events",
                "refused",
                "live_items",
                "cost",
                "peak_cost",
                "mean_cost",
                "migration_factor",
                "ordered_volume",
            ] {
                let [replayed, checked] =
                    [&replayed, &checked].map(|figures| figures[name].as_f64().unwrap());
                assert!(
                    (replayed - checked).abs() < 1e-9,
                    "{problem} {options}: {name} is {replayed}, but measures {checked}"
                );
            }
            moves += replayed["moves"].as_u64().unwrap();
            refused += replayed["refused"].as_u64().unwrap();
        }
    }
    assert!(
        moves > 500 && refused > 50,
        "{moves} moves, {refused} refusals"
    );
}

#[test]
fn the_sample_has_a_summary_for_a_person() {
    let summary = Desk::new().ok("replay sprites.csv --problem bin --capacity 256x256");
    for phrase in [
        "events into bins of 256x256",
        "lower bound",
        "gap",
        "of the budget of 1",
        "never exceeds 1 × the volume",
        "the optimum",
    ] {
        assert!(
            summary
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .contains(phrase),
            "{phrase} is not in {summary}"
        );
    }
}

#[test]
fn a_classic_atlas_makes_room_or_says_it_is_full() {
    let desk = Desk::with("l.csv", "id,x,y,w,h\na,0,0,2,2\nd,2,2,2,2\n");
    desk.write("t.csv", "op,id,w,h\ninsert,wide,4,2\n");
    let atlas = "replay t.csv --layout l.csv --problem bin --capacity 4x4 --max-bins 1";
    assert_eq!(desk.json(atlas)["moves"], 1);
    desk.fails(
        2,
        &format!("{atlas} --migration 0"),
        "t.csv, line 2, column 2 (id), value \"wide\": full: no room could be made within 1 bin",
    );
}

#[test]
fn this_side_up_turns_only_on_the_floor() {
    let desk = Desk::with(
        "t.csv",
        "op,id,w,d,h,rotation\ninsert,a,4,9,2,this side up\ninsert,b,2,4,9,any\ninsert,c,2,4,9,upright\n",
    );
    let outcome = desk.pipe("replay t.csv --problem bin --capacity 9x4x2 --log -", "");
    assert_eq!(outcome.stdout.matches("\"size\":[9,4,2]").count(), 2);
    assert!(
        outcome
            .stderr
            .contains("line 4, column 5 (h), value \"9\": expected at most the capacity 2"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn bad_usage_names_the_option() {
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,2,3\n");
    for (options, message) in [
        ("--problem bin", "expected --capacity"),
        (
            "--problem bin --capacity 5x5 --alignment 0",
            "--alignment: expected a number above 0",
        ),
        ("--capacity 5x5", "expected --problem"),
        (
            "--problem bin --capacity 5x0",
            "--capacity: expected a number above 0",
        ),
        ("--problem bin --capacity 512,512", "sides are joined by x"),
        (
            "--problem bin --capacity 1x1x1x1x1x1x1x1x1",
            "expected at most 8",
        ),
        (
            "--problem bin --capacity 18446744073709551615x18446744073709551615",
            "2^96",
        ),
        ("--problem bin --capacity 5x5 --epsilon 0.6", "at most 0.5"),
        (
            "--problem bin --capacity 5x5 --migration -1",
            "not negative",
        ),
        (
            "--problem bin --capacity 5x5 --migration 1 --epsilon 0.5",
            "cannot be used with",
        ),
        (
            "--problem bin --capacity 5x5 --cubes",
            "column 4 (h), value \"3\": expected equal sides",
        ),
        (
            "--problem vector --capacity 5x5 --rotate",
            "--rotate does not apply",
        ),
        (
            "--problem strip --capacity 5 --max-bins 2",
            "--max-bins does not apply",
        ),
    ] {
        desk.fails(2, &format!("replay t.csv {options}"), message);
    }
}

#[test]
fn compare_gives_the_figures_of_separate_replays() {
    let desk = Desk::with("t.csv", random_trace(3, 400, false));
    let comparison = desk.json(&format!(
        "compare t.csv {BIN} --migration 0,1 --epsilon 0.5 --svg c.svg"
    ));
    let replays = ["--migration 0", "--migration 1", "--epsilon 0.5"]
        .map(|policy| desk.json(&format!("replay t.csv {BIN} {policy}")));
    assert_eq!(comparison["runs"], json!(replays));
    assert_eq!(comparison["advice"], json!({"migration": 1.0}));
    assert_eq!(desk.read("c.svg").matches("<circle").count(), 3);
    assert!(
        desk.ok(&format!("compare t.csv {BIN} --migration 0,1 --epsilon"))
            .contains("Choose --migration 1")
    );
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let desk = Desk::new();
    for command in ["", "replay", "pack", "compact", "compare", "check"] {
        assert!(
            desk.ok(&format!("{command} --help"))
                .contains(&format!("Examples:\n  robust-pack {command}"))
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            desk.ok(&format!("completions {shell}"))
                .contains("keep-going")
        );
    }
}

#[test]
fn a_resized_item_stays_if_it_can_and_the_checker_follows_it() {
    let desk = Desk::with(
        "t.csv",
        "op,id,w,h\nadd,a,4,4\nresize,a,10,6\nadd,b,5,4\nresize,b,6,6\npin,b\nresize,b,1,1\n",
    );
    for problem in [BIN, VECTOR] {
        desk.ok(&format!(
            "replay t.csv {problem} --migration 0 --log l.jsonl"
        ));
        let log = desk.log("l.jsonl");
        let bins =
            |event: usize| ["from", "to"].map(|end| log[event]["steps"][0][end]["bin"].clone());
        assert_eq!([bins(1), bins(5)], [[0, 0], [1, 1]]);
        desk.ok(&format!("check t.csv l.jsonl {problem} --migration 0"));
        let mut lines: Vec<String> = log.iter().map(ToString::to_string).collect();
        lines[1] = r#"{"op":"resize","id":"a","steps":[],"cost":1,"lower_bound":1}"#.into();
        desk.write("l.jsonl", lines.join("\n"));
        desk.fails(
            1,
            &format!("check t.csv l.jsonl {problem}"),
            "no step gives \"a\" its new size",
        );
    }
}
