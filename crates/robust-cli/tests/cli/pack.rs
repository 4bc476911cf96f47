//! `pack`, and the formats that only it reads.

use crate::desk::{BIN, Desk};
use serde_json::json;

const TWO_BP: &str = "  1   PROBLEM CLASS\r\n  2   N. OF ITEMS\r\n 1  1  RELATIVE AND ABSOLUTE N. OF INSTANCE\r\n 3  8  HBIN,WBIN\r\n 3  8  H(I),W(I),I=1,...,N\r\n 2  8\r\n\r\n";

#[test]
fn every_copy_is_placed_and_the_checker_accepts_the_layout() {
    let desk = Desk::with("none.csv", "op,id\n");
    desk.write("empty.jsonl", "");
    for problem in [
        "--problem bin --capacity 120x80x150",
        "--problem strip --capacity 120x80",
    ] {
        let packed = desk.json(&format!(
            "pack cartons.csv {problem} --effort 0.02 --layout-out l.csv"
        ));
        let placements = packed["placements"].as_array().unwrap();
        assert_eq!(placements.len(), 173);
        let kettles: Vec<_> = placements
            .iter()
            .filter(|place| place["id"] == "kettles")
            .collect();
        assert!(kettles.len() == 18 && kettles.iter().all(|place| place["size"][2] == 27.5));
        assert_eq!(
            desk.json(&format!(
                "check none.csv empty.jsonl {problem} --layout l.csv"
            ))["cost"],
            packed["cost"]
        );
        assert_eq!(
            desk.json(&format!("pack cartons.csv {problem} --effort 0.02")),
            packed
        );
    }
}

#[test]
fn item_lists_need_neither_ids_nor_a_header() {
    let desk = Desk::new();
    for list in [
        "w,h\n10,6\n10,5\n",
        "10,6\n10,5\n",
        "Order\nRows,2\n\nBreite;Höhe\n10;6\n10;5\n",
        "w,h,Qty\n10,6,1\n10,5,1\n",
    ] {
        desk.write("i.csv", list);
        let packed = desk.json(&format!("pack i.csv {BIN}"));
        assert_eq!(
            json!([
                packed["cost"],
                packed["placements"][1]["id"],
                packed["placements"][1]["size"]
            ]),
            json!([2, "2", [10, 5]]),
            "{list}"
        );
    }
}

#[test]
fn benchmark_files_bring_their_capacity() {
    let desk = Desk::new();
    for (name, content, options, expected) in [
        (
            "i.vbp",
            "2\n100 10\n1\n1 4 4\n",
            "",
            json!(["vector", [100, 10], 4, 2]),
        ),
        (
            "i.vbp",
            "2 100\n10 1 1\n4\n4",
            "",
            json!(["vector", [100, 10], 4, 2]),
        ),
        (
            "i.txt",
            "3\r\n10\r\n6\r\n4\r\n7\r\n",
            "",
            json!(["vector", [10], 3, 2]),
        ),
        (
            "i.txt",
            "2\n10\n6 3\n4 1\n",
            "--problem bin",
            json!(["bin", [10], 4, 3]),
        ),
        (
            "i.txt",
            "3\n10\n6\n4\n7\n",
            "--problem vector --capacity 17",
            json!(["vector", [17], 3, 1]),
        ),
        ("i.2BP", TWO_BP, "", json!(["bin", [8, 3], 2, 2])),
        (
            "i.2bp",
            &TWO_BP.repeat(2),
            "--instance 2 --problem strip",
            json!(["strip", [8], 2, 5]),
        ),
    ] {
        desk.write(name, content);
        let packed = desk.json(&format!("pack {name} {options}"));
        assert_eq!(
            json!(["problem", "capacity", "items", "cost"].map(|field| &packed[field])),
            expected
        );
        assert_eq!(
            desk.pipe(&format!("pack - {options} --json"), content)
                .stdout
                .parse::<serde_json::Value>()
                .unwrap(),
            packed
        );
    }
}

#[test]
fn lists_that_lie_about_their_length_are_refused() {
    let desk = Desk::new();
    for (name, content, options, message) in [
        (
            "i.txt",
            "1000000000000000000\n10\n5\n",
            "",
            "line 1, column 1, value \"1000000000000000000\": expected the number of items",
        ),
        ("i.vbp", "1000000000000000000\n10\n", "", "at most 4096"),
        (
            "i.vbp",
            "1\n10\n1\n5 1000000000000000000\n",
            "",
            "line 4, column 2",
        ),
        (
            "i.txt",
            "3\n10\n5\n",
            "",
            "expected item line 2 of 3, but the file ends",
        ),
        (
            "i.txt",
            "1\n10\n5\n6\n",
            "",
            "line 4, value \"6\": expected the file to end",
        ),
        (
            "i.txt",
            "1\n10\n11\n",
            "",
            "line 3, column 1, value \"11\": expected at most the capacity 10",
        ),
        ("i.txt", "3\n10\n5\n", "--capacity 10", "but the file ends"),
        ("i.2bp", &TWO_BP.repeat(2), "", "--instance picks one"),
        ("i.2bp", TWO_BP, "--instance 2", "the file holds 1 instance"),
        (
            "i.csv",
            "w,h,count\n1,1,1e18\n",
            BIN,
            "column 3 (count), value \"1e18\": expected at most 100000000 items",
        ),
        (
            "i.csv",
            "w,h,count\n1,1,1.5\n",
            BIN,
            "expected a whole number",
        ),
        (
            "i.csv",
            "id,w,h\na,1,1\na,2,2\n",
            BIN,
            "line 2 has this one",
        ),
        ("i.csv", "w,h\nn/a,n/a\n1,1\n", BIN, "line 2, column 1 (w)"),
        (
            "i.csv",
            "w,h\n1,1\nwidth,height\n2,2\n",
            BIN,
            "line 3, column 1 (w)",
        ),
        ("i.csv", "w,h\n1,1\n", "--algorithm best", "possible values"),
    ] {
        desk.write(name, content);
        desk.fails(2, &format!("pack {name} {options}"), message);
    }
}
