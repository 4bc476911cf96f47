//! Driving a packer through a pipe.

use crate::desk::{BIN, Desk, random_trace};
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

/// Only a deadlock takes this long.
const DEADLOCK: Duration = Duration::from_secs(120);

#[test]
fn each_event_is_answered_before_the_next_is_sent() {
    let desk = Desk::new();
    let mut child = desk
        .command(&format!("replay - {BIN} --max-bins 1 --log - --keep-going"))
        .spawn()
        .unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, answers) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(stdout)
            .lines()
            .try_for_each(|line| sender.send(line.unwrap()))
    });
    stdin.write_all(b"op,id,w,h\n").unwrap();
    let dialogue = [
        ("insert,a,10,6\r", None),
        ("insert,b,10,6\n", Some("full")),
        ("insert,\"c,1,1\n", Some("unreadable")),
        ("insert,a,1,1\r\n", Some("duplicate")),
        ("remove,b\n", Some("unknown")),
        ("insert,b,11,1\n", Some("oversize")),
        (&format!("{}\n", "x".repeat(3 << 20)), Some("unreadable")),
        ("pin,a\n", None),
        ("drain,0\n", Some("pinned")),
        ("remove,a\n", None),
    ];
    for ((row, kind), event) in dialogue.into_iter().zip(1..) {
        stdin.write_all(row.as_bytes()).unwrap();
        let answer: Value = serde_json::from_str(&answers.recv_timeout(DEADLOCK).unwrap()).unwrap();
        assert_eq!(
            (answer["event"].as_u64(), answer["kind"].as_str()),
            (Some(event), kind),
            "{answer}"
        );
        assert_eq!(answer["line"].as_u64(), kind.map(|_| event + 1));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
    assert!(answers.recv().is_err());
}

#[test]
fn a_pipe_gives_the_log_of_a_file() {
    let trace = random_trace(1, 200, false);
    let desk = Desk::with("t.csv", &trace);
    let expected = desk.ok(&format!("replay t.csv {BIN} --log -"));
    assert_eq!(
        desk.pipe(&format!("replay - {BIN} --log -"), &trace).stdout,
        expected
    );
    desk.pipe(&format!("replay - {BIN} --log l.jsonl"), &trace);
    assert_eq!(desk.read("l.jsonl"), expected);
    assert_eq!(
        desk.pipe(&format!("check t.csv - {BIN}"), &expected).status,
        0
    );
}

#[test]
fn a_live_pipe_fixes_its_scale_at_the_first_row() {
    let desk = Desk::new();
    let run = |options: &str, rows: &str| {
        desk.pipe(
            &format!("replay - {BIN} {options}"),
            &format!("op,id,w,h\n{rows}"),
        )
    };
    let late_fraction = "insert,a,1,1\ninsert,b,0.25,1\n";
    let refused = run("--log -", late_fraction);
    assert_eq!((refused.status, refused.stdout.lines().count()), (2, 1));
    assert!(refused.stderr.contains("--decimals"));
    assert_eq!(run("--log - --decimals 2", late_fraction).status, 0);
    assert_eq!(run("", late_fraction).status, 0);
    assert_eq!(
        run("--log -", "insert,a,0.5,1\ninsert,b,0.000125,1\n").status,
        0
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let desk = Desk::new();
    let mut child = desk
        .command("replay sprites.csv --problem bin --capacity 256x256 --log -")
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}
