//! `check` must be able to fail: each rule is broken once, in a log written by hand.

use crate::desk::{BIN, Desk, STRIP, VECTOR};

const TRACE: &str = "op,id,w,h\ninsert,a,4,2\ninsert,b,4,4\nremove,a\n";
const LOG: &str = r#"{"event":1,"op":"insert","id":"a","steps":[{"id":"a","from":null,"to":{"bin":0,"at":[0,0],"size":[4,2]}}],"cost":1,"lower_bound":1}
{"event":2,"op":"insert","id":"b","steps":[{"id":"b","from":null,"to":{"bin":0,"at":[4,0],"size":[4,4]}}],"cost":1,"lower_bound":1}
{"event":3,"op":"remove","id":"a","steps":[{"id":"b","from":{"bin":0,"at":[4,0],"size":[4,4]},"to":{"bin":0,"at":[1,0],"size":[4,4]}}],"cost":1,"lower_bound":1}
"#;

fn desk(trace: &str, log: &str) -> Desk {
    let desk = Desk::with("t.csv", trace);
    desk.write("l.jsonl", log);
    desk
}

#[test]
fn a_sound_log_is_measured() {
    let figures = desk(TRACE, LOG).json(&format!(
        "check t.csv l.jsonl {BIN} --migration 0.5 --max-moves 1 --max-bins 1"
    ));
    assert_eq!(
        (&figures["steps"], &figures["migration_factor"]),
        (&3.into(), &0.5.into())
    );
}

#[test]
fn each_fault_in_a_log_is_found() {
    let desk = desk(TRACE, LOG);
    for (sound, faulty, message) in [
        (
            "[4,0]",
            "[3,1]",
            "line 2: event 2: in step 1, \"b\" overlaps \"a\"",
        ),
        ("[4,0]", "[7,0]", "sticks out past 10 on axis 1"),
        ("[4,0]", "[18446744073709551615,0]", "sticks out"),
        ("[4,0]", "[4.5,0]", "has the number 4.5"),
        ("[4,0]", "[4]", "without 2 numbers"),
        ("[4,2]", "[2,4]", "no permitted turn of 4x2"),
        ("[4,2]", "[4,0]", "no permitted turn"),
        ("[1,0]", "[4,0]", "moves to where it is"),
        (
            "\"from\":{\"bin\":0",
            "\"from\":{\"bin\":1",
            "is not where \"from\" says",
        ),
        (
            "{\"id\":\"b\",\"from\":{",
            "{\"id\":\"a\",\"from\":{",
            "\"a\" is not live",
        ),
        (
            "{\"id\":\"b\",\"from\":null,\"to\":{\"bin\":0,\"at\":[4,0],\"size\":[4,4]}}",
            "",
            "\"b\" is never placed",
        ),
        ("\"cost\":1", "\"cost\":2", "the cost is 2, but it is 1"),
        ("\"lower_bound\":1", "\"lower_bound\":2", "exceeds the cost"),
        ("\"event\":2", "\"event\":5", "numbered 5"),
        (
            "\"op\":\"remove\"",
            "\"op\":\"pin\"",
            "but the trace has remove",
        ),
        (
            "\"event\":3,",
            "\"event\":3,\"error\":\"no\",",
            "--keep-going allows that",
        ),
        (",\"cost\":1", "", "missing field `cost`"),
        (
            LOG.lines().last().unwrap(),
            "",
            "the log ends before event 3",
        ),
        (LOG, &LOG[..LOG.len() - 9], "cut short"),
        (LOG, &LOG.repeat(2), "goes on after the last event"),
    ] {
        desk.write("l.jsonl", LOG.replacen(sound, faulty, 1));
        desk.fails(1, &format!("check t.csv l.jsonl {BIN}"), message);
    }
}

#[test]
fn each_option_is_enforced() {
    let desk = desk(TRACE, LOG);
    for (option, message) in [
        ("--padding 1", "overlaps \"a\" or its padding"),
        ("--alignment 2", "is not aligned"),
        ("--max-moves 0", "past --max-moves"),
        ("--deferred", "--deferred"),
        ("--migration 0.49", "--migration 0.49 allows"),
    ] {
        desk.fails(1, &format!("check t.csv l.jsonl {BIN} {option}"), message);
    }
    desk.write(
        "l.jsonl",
        LOG.replace("\"bin\":0", "\"bin\":1")
            .replace("[4,2]", "[2,4]"),
    );
    desk.ok(&format!("check t.csv l.jsonl {BIN} --rotate"));
    desk.fails(
        1,
        &format!("check t.csv l.jsonl {BIN} --upright"),
        "no permitted turn",
    );
    desk.fails(
        1,
        &format!("check t.csv l.jsonl {BIN} --rotate --max-bins 1"),
        "past --max-bins",
    );
    desk.write(
        "l.jsonl",
        LOG.replace("\"bin\":0,", "")
            .replacen("\"cost\":1", "\"cost\":2", 1)
            .replace("\"cost\":1", "\"cost\":4"),
    );
    desk.ok(&format!("check t.csv l.jsonl {STRIP} --max-height 4"));
    desk.fails(
        1,
        &format!("check t.csv l.jsonl {STRIP} --max-height 3"),
        "sticks out past 3 on axis 2",
    );
}

#[test]
fn pins_drains_loads_and_refusals_are_followed() {
    let line = |id: &str, steps: &str, cost| {
        format!("{{\"id\":\"{id}\",\"steps\":[{steps}],\"cost\":{cost},\"lower_bound\":0}}\n")
    };
    let move_a = |bin| format!("{{\"id\":\"a\",\"from\":{{\"bin\":0}},\"to\":{{\"bin\":{bin}}}}}");
    let desk = Desk::with("start.csv", "id,bin,w,h\na,0,1,6\nb,1,1,5\n");
    for (rows, log, message) in [
        (
            "maintain",
            line("", &move_a(1), 1),
            "overloads resource 2 of bin 1",
        ),
        (
            "pin,a\nmaintain",
            line("a", "", 2) + &line("", &move_a(2), 2),
            "moves, but is pinned",
        ),
        ("drain,0", line("0", "", 2), "the drained bin is not empty"),
        (
            "drain,2\nmaintain",
            line("2", "", 2) + &line("", &move_a(2), 2),
            "which is drained",
        ),
        ("compact,moves=0", line("", &move_a(2), 2), "past its limit"),
        (
            "compact,volume=0.3",
            line("", &move_a(2), 2),
            "a volume of 0.35",
        ),
        (
            "remove,a",
            line("a", "", 2).replace("\"steps", "\"error\":\"\",\"steps"),
            "refuses an event that is valid",
        ),
        ("remove,c", line("c", "", 2), "accepts a bad event"),
    ] {
        desk.write("t.csv", format!("op,id\n{rows}\n"));
        desk.write("l.jsonl", log);
        desk.fails(
            1,
            &format!("check t.csv l.jsonl {VECTOR} --layout start.csv --keep-going"),
            message,
        );
    }
}

#[test]
fn unreadable_files_are_bad_input_and_no_fault() {
    desk(TRACE, "not json\n").fails(2, &format!("check t.csv l.jsonl {BIN}"), "l.jsonl, line 1");
    desk(&TRACE.replace("4,4", "4,11"), LOG).fails(
        2,
        &format!("check t.csv l.jsonl {BIN}"),
        "line 3, column 4 (h), value \"11\"",
    );
    desk(TRACE, LOG).fails(
        2,
        &format!("check t.csv missing.jsonl {BIN}"),
        "missing.jsonl: cannot be read",
    );
}
