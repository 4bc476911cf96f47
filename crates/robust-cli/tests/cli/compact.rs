//! Layouts, and `compact`.

use crate::desk::{BIN, Desk, STRIP, VECTOR, random_trace};

const HOSTS: &str = "id,host,cpu,mem,pinned\nweb,alpha,2,2.5,no\ndb,beta,3,3,yes\n";

#[test]
fn a_plan_uses_the_names_of_the_bins_and_leaves_pinned_items() {
    let desk = Desk::with("l.csv", HOSTS);
    assert_eq!(
        desk.ok(&format!("compact l.csv {VECTOR}")),
        "step,id,from_bin,to_bin\n1,web,alpha,beta\n"
    );
    assert_eq!(desk.read("l.csv"), HOSTS);
    assert_eq!(
        desk.json(&format!("compact l.csv {VECTOR} --max-volume 0.22"))["moves"],
        0
    );
    assert_eq!(
        desk.json(&format!("compact l.csv {VECTOR} --max-volume 0.225"))["saved"],
        1
    );
    assert_eq!(
        desk.json(&format!(
            "compact l.csv {VECTOR} --max-moves 0 --drain alpha"
        ))["moves"],
        1
    );
    desk.fails(
        2,
        &format!("compact l.csv {VECTOR} --drain beta"),
        "--drain beta: it holds the pinned item \"db\"",
    );
    assert!(
        desk.ok(&format!(
            "compact l.csv {VECTOR} --plan p.csv --layout-out l.csv"
        ))
        .contains("1 move saves 1 bin")
    );
    assert_eq!(
        desk.read("l.csv"),
        "id,bin,cpu,mem,pinned\nweb,beta,2,2.5,no\ndb,beta,3,3,yes\n"
    );
}

#[test]
fn a_plan_says_whether_any_could_save_more() {
    let desk = Desk::with("l.csv", "id,bin,cpu,mem\na,0,1,1\nb,1,1,1\nc,2,1,1\n");
    let plan = desk.json(&format!("compact l.csv {VECTOR} --max-moves 1"));
    assert_eq!(
        ["cost", "lower_bound", "lower_bound_within_limits"].map(|field| plan[field].as_u64()),
        [2, 1, 2].map(Some)
    );
    assert!(
        desk.ok(&format!(
            "compact l.csv {VECTOR} --max-moves 1 --plan p.csv"
        ))
        .contains("no plan within the limits saves more")
    );
}

#[test]
fn a_limit_of_the_present_count_accepts_numbers_with_gaps() {
    let desk = Desk::with("l.csv", "id,bin,cpu,mem\na,7,1,1\nb,3,2,2\nc,3,2,2\n");
    let command = format!("compact l.csv {VECTOR} --max-bins 2");
    assert_eq!(desk.ok(&command), "step,id,from_bin,to_bin\n1,a,7,3\n");
    assert!(desk.notes(&command).contains("taken for names"));
}

#[test]
fn the_search_takes_a_seed_an_effort_and_a_time_limit() {
    let desk = Desk::with("t.csv", random_trace(2, 400, false));
    desk.ok(&format!(
        "replay t.csv {BIN} --columns w,h --migration 0 --layout-out l.csv"
    ));
    let plan = |options: &str| desk.ok(&format!("compact l.csv {BIN} {options}"));
    assert_eq!(
        plan("--effort 0.01 --seed 1"),
        plan("--effort 0.01 --seed 1")
    );
    assert_ne!(
        plan("--effort 0.01 --seed 1"),
        plan("--effort 0.01 --seed 2")
    );
    // Without the limit, this effort would take weeks.
    assert!(plan("--effort 1000000 --time-limit 0.3").starts_with("step,id,"));
    desk.fails(
        2,
        &format!("compact l.csv {BIN} --time-limit -1"),
        "seconds",
    );
}

#[test]
fn plans_keep_their_limits_and_pass_the_checker() {
    let desk = Desk::with("t.csv", random_trace(2, 400, false));
    for problem in [BIN, STRIP, VECTOR] {
        let before = desk.json(&format!(
            "replay t.csv {problem} --columns w,h --migration 0 --layout-out l.csv"
        ));
        for (option, limit) in [
            ("", ""),
            ("--max-moves 8", "moves=8"),
            ("--max-volume 1.5", "volume=1.5"),
        ] {
            desk.ok(&format!(
                "compact l.csv {problem} {option} --effort 0.05 --plan p.json"
            ));
            desk.write("order.csv", format!("op,id\ncompact,{limit}\n"));
            desk.ok(&format!("check order.csv p.json {problem} --layout l.csv"));
            let plan = &desk.log("p.json")[0];
            assert_eq!(plan["cost_before"], before["cost"]);
            assert!(
                plan["saved"].as_u64() > Some(0) || !option.is_empty(),
                "{problem}: {plan}"
            );
        }
    }
}

#[test]
fn a_layout_that_is_written_is_read_back_unchanged() {
    let desk = Desk::with("none.csv", "op,id\n");
    for (header, options) in [
        ("w,h", BIN),
        ("x,y", BIN),
        ("a,a", VECTOR),
        ("=w,h", STRIP),
        ("bytes", "--problem bin --capacity 9"),
        ("a,b,c,d", "--problem bin --capacity 9x9x9x9"),
    ] {
        let size = vec!["2.5"; header.split(',').count()].join(",");
        desk.write("t.csv", format!("op,id,{header},pinned\ninsert,=1+1,{size},yes\ninsert,\"a,\"\"b\",{size},\ninsert,'@,{size},\n"));
        desk.ok(&format!("replay t.csv {options} --layout-out first.csv"));
        desk.ok(&format!(
            "replay none.csv {options} --layout first.csv --layout-out second.csv"
        ));
        assert_eq!(desk.read("first.csv"), desk.read("second.csv"));
        assert!(
            desk.read("first.csv").contains("\n'=1+1,") && !desk.read("first.csv").contains(",=")
        );
    }
}

#[test]
fn a_faulty_layout_names_the_clash() {
    let desk = Desk::new();
    for (row, options, message) in [
        (
            "b,0,3,3,2,2",
            "",
            "l.csv, line 3: \"b\" overlaps \"a\" of line 2",
        ),
        ("b,0,4,0,2,2", "--padding 1", "or its padding"),
        (
            "b,0,9,0,2,2",
            "",
            "\"b\" sticks out: its w ends at 11; expected at most 10",
        ),
        ("b,0,5,0,2,2", "--alignment 2", "expected a multiple of 2"),
        ("b,0,5,0,0,2", "", "has w 0; expected a side above 0"),
        ("b,3,0,0,2,2", "--max-bins 1", "bin 3 is out of range"),
        (
            "a,1,0,0,2,2",
            "",
            "line 3, column 1 (id), value \"a\": expected a new id",
        ),
        ("b,,0,0,2,2", "", "column 2 (bin)"),
    ] {
        desk.write("l.csv", format!("id,bin,x,y,w,h\na,0,0,0,4,4\n{row}\n"));
        desk.fails(2, &format!("compact l.csv {BIN} {options}"), message);
    }
    desk.write("l.csv", format!("{HOSTS}big,beta,1,7.5,no\n"));
    desk.fails(
        2,
        &format!("compact l.csv {VECTOR}"),
        "line 4: \"big\" overloads mem in bin beta",
    );
}
