//! Dates, and the order of events that they give.

use crate::desk::Desk;

const REPLAY: &str = "replay t.csv --problem vector --capacity 10";

/// `+` or `-`, and the id, for each event.
fn order(desk: &Desk, rows: &str, options: &str) -> String {
    desk.write(
        "t.csv",
        format!("id;start;end;size\n{}", rows.replace('\n', ";1\n")),
    );
    desk.ok(&format!("{REPLAY} --log l.jsonl {options}"));
    let spell = |line: &serde_json::Value| {
        format!(
            "{}{}",
            if line["op"] == "insert" { '+' } else { '-' },
            line["id"].as_str().unwrap()
        )
    };
    desk.log("l.jsonl").iter().map(spell).collect()
}

#[test]
fn a_later_row_settles_day_and_month() {
    let desk = Desk::new();
    for (rows, expected) in [
        ("a;02/03/2025;\nb;03/02/2025;25/03/2025 14:00\n", "+b+a-b"),
        ("a;02.03.2025;\nb;03.02.2025;25.03.2025\n", "+b+a-b"),
        ("a;2/3/2025;\nb;3/2/2025;3/25/2025 2:00 PM\n", "+a+b-b"),
        ("a;3 Mar 2025;\nb;Feb 4, 2025;2025-03-03\n", "+b-b+a"),
    ] {
        assert_eq!(order(&desk, rows, ""), expected, "{rows}");
    }
}

#[test]
fn otherwise_an_option_does() {
    let (desk, rows) = (Desk::new(), "a;02/03/2025;\nb;03/02/2025;\n");
    assert_eq!(order(&desk, rows, "--date-order dmy"), "+b+a");
    assert_eq!(order(&desk, rows, "--date-order mdy"), "+a+b");
    desk.fails(2, REPLAY, "line 2, column 2 (start), value \"02/03/2025\": ambiguous: no row settles which is the day and which the month; give --date-order");
    desk.refuses(
        "start,end,size\n25/03/2025,03/26/2025,1\n",
        REPLAY,
        "in the order of the other rows",
    );
}

#[test]
fn zones_count() {
    let desk = Desk::new();
    let rows = "a;2025-03-03 09:30:00 +0000 UTC;\nb;2025-03-03T10:00[Europe/Berlin];\nc;2025-03-03T05:00[America/New_York];\n";
    assert_eq!(order(&desk, rows, ""), "+b+a+c");
    desk.refuses(
        "start,end,size\n2025-03-03T10:00[Europe/Berlin],2025-03-04,1\n",
        REPLAY,
        "with a UTC offset or zone",
    );
}

#[test]
fn the_year_9999_is_after_all_other_times() {
    let desk = Desk::new();
    for end in ["9999-12-31T23:59:59Z", "9999-12-31", "12/31/9999 11:59 PM"] {
        assert_eq!(
            order(
                &desk,
                &format!("a;2025-01-01T00:00Z;{end}\nb;2030-01-01T00:00Z;9998-01-01T00:00Z\n"),
                ""
            ),
            "+a+b-b-a"
        );
    }
}
