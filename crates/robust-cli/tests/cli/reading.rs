//! Files as people save them, and what is said about those that cannot be read.

use crate::desk::{BIN, Desk, VECTOR};

const CLEAN: &str = "op,id,w,h\ninsert,é,4,2\ninsert,b,7,10\nremove,é,,\n";

#[test]
fn untidy_traces_give_the_log_of_the_clean_one() {
    let desk = Desk::with("t.csv", CLEAN);
    let expected = desk.ok(&format!("replay t.csv {BIN} --log -"));
    let utf16: Vec<u8> = format!("\u{feff}{}", CLEAN.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let cases: [(&[u8], &str); 9] = [
        (&utf16, ""),
        (b"sep=;\r\nExport of 3 March;;\r\n;;;\r\nW;ID;H;Op;\r\n4;\xe9;2;ADD\r\n\r\n7,0;b;1e1;Arrive\r\n;\xe9;;Depart\r\n;;;\r\n", ""),
        ("\u{feff}\"op\" , \"id\" , w , h\rinsert , \" é\" , 4 , 2\rinsert,b,7,10\rdelete,é".as_bytes(), ""),
        ("op,id,w,h,remark\ninsert,é,4,2,\"two\nlines\"\ninsert,b,7,10,none\nremove,é\n".as_bytes(), ""),
        ("time,op,h,id,w\n1,insert,2,é,4\n2,insert,10,b,7\n3,remove,,é\n".as_bytes(), "--columns W,3"),
        ("id,start,end,w,h\nb,2.5,,7,10\né,-1,3,4,2\n".as_bytes(), ""),
        ("id,start,end,w,h\né,2025-01-31 23:00+02:00,2025-02-01T00:00:00Z,4,2\nb,2025-01-31T22:00:00Z,NULL,7,10\n".as_bytes(), ""),
        ("pod,born,died,w,h\né,2025-01-31,2025/02/02,4,2\nb,2025-02-01,,7,10\n".as_bytes(), "--id-column pod --start-column born --end-column died"),
        ("op,id,w,h\ninsert,é,3.2,1.0001\ninsert,b,7,10\nremove,é\n".as_bytes(), "--decimals 0 --round-up"),
    ];
    for (content, options) in cases {
        desk.write("t.csv", content);
        assert_eq!(
            desk.ok(&format!("replay t.csv {BIN} --log - {options}")),
            expected,
            "{}",
            String::from_utf8_lossy(content)
        );
    }
}

#[test]
fn a_guessed_code_page_is_announced_and_can_be_named() {
    let desk = Desk::new();
    for (id, code_page) in [
        ("Größe", "windows-1252"),
        ("Большая коробка", "windows-1251"),
        ("大きな段ボール箱", "Shift_JIS"),
        ("大号的包装纸箱", "GBK"),
        ("アイテム", "Shift_JIS"),
        ("ソ", "Shift_JIS"),
        ("ｻｰﾊﾞｰ", "Shift_JIS"),
        ("БОЛЬШАЯ", "windows-1251"),
    ] {
        let encoding = encoding_rs::Encoding::for_label(code_page.as_bytes()).unwrap();
        desk.write(
            "t.csv",
            encoding.encode(&format!("op,id,w,h\ninsert,{id},4,2\n")).0,
        );
        let outcome = desk.pipe(&format!("replay t.csv {BIN} --log -"), "");
        assert!(
            outcome.stdout.contains(id)
                && outcome
                    .stderr
                    .contains(&format!("read as {code_page}; --encoding")),
            "{}",
            outcome.stderr
        );
    }
    let late = format!(
        "op,id,w,h\n{}insert,アイテム,4,2\n",
        "maintain\n".repeat(30_000)
    );
    desk.write("t.csv", encoding_rs::SHIFT_JIS.encode(&late).0);
    assert!(
        desk.ok(&format!("replay t.csv {BIN} --layout-out -"))
            .contains("アイテム")
    );
    desk.write("t.csv", b"op,id,w,h\ninsert,\xa3\xf3d\x9f,4,2\n");
    assert!(
        desk.ok(&format!(
            "replay t.csv {BIN} --log - --encoding windows-1250"
        ))
        .contains("\"Łódź\"")
    );
    desk.fails(
        2,
        &format!("replay t.csv {BIN} --encoding utf-8"),
        "line 2: expected UTF-8 text",
    );
}

#[test]
fn decimals_are_exact_and_come_back_in_the_users_units() {
    let desk = Desk::with("t.csv", "op;id;size\ninsert;a;0,1\ninsert;b;0,2\n");
    assert_eq!(
        desk.json("replay t.csv --problem vector --capacity 0,3")["cost"],
        1
    );
    assert_eq!(
        desk.json("replay t.csv --problem vector --capacity 0.2999999999999999999")["cost"],
        2
    );
    desk.write("t.csv", "op,id,w,h\ninsert,a,2.5,0.1\ninsert,b,2.5,0.205\n");
    let figures = desk.ok("replay t.csv --problem strip --capacity 2.5 --log l.jsonl --json");
    assert!(figures.contains("\"cost\":0.305,"), "{figures}");
    assert!(
        desk.read("l.jsonl")
            .contains("\"at\":[0,0.1],\"size\":[2.5,0.205]")
    );
    desk.ok("check t.csv l.jsonl --problem strip --capacity 2.5");
}

#[test]
fn an_ambiguous_number_is_settled_by_the_option_or_by_a_later_row() {
    let desk = Desk::with("t.csv", "op;id;size\ninsert;a;1,234\n");
    let replay = "replay t.csv --problem bin --capacity 2000 --log -";
    desk.fails(2, replay, "line 2, column 3 (size), value \"1,234\": ambiguous: this is 1234 with --decimal-mark point");
    assert!(
        desk.ok(&format!("{replay} --decimal-mark point"))
            .contains("[1234]")
    );
    assert!(
        desk.ok(&format!("{replay} --decimal-mark comma"))
            .contains("[1.234]")
    );
    desk.write("t.csv", "op;id;size\ninsert;a;1,234\ninsert;b;2,5\n");
    assert!(desk.ok(replay).contains("[1.234]"));
}

#[test]
fn an_error_names_the_file_line_column_and_value() {
    let desk = Desk::new();
    for (rows, message) in [
        (
            "insert,a,4,abc",
            "t.csv, line 3, column 4 (h), value \"abc\": expected a number",
        ),
        (
            "insert,a,4",
            "line 3, column 4 (h), value \"\": expected a number",
        ),
        (
            "insert,a,-4,1",
            "column 3 (w), value \"-4\": expected a number that is not negative",
        ),
        (
            "insert,a,0,1",
            "column 3 (w), value \"0\": expected a side above 0",
        ),
        (
            "insert,a,10.5,1",
            "column 3 (w), value \"10.5\": expected at most the capacity 10",
        ),
        ("insert,a,1e30,1", "column 3 (w), value \"1e30\": too large"),
        ("insert,a,1e-30,1", "--round-up"),
        (
            "insert,a,4,2,5",
            "column 5, value \"5\": expected at most 4 cells",
        ),
        ("insert,,4,2", "column 2 (id), value \"\": expected an id"),
        (
            "upsert,a,4,2",
            "column 1 (op), value \"upsert\": expected insert, remove",
        ),
        (
            "remove,a",
            "column 2 (id), value \"a\": expected the id of a live item",
        ),
        (
            "insert,a,1,1\ninsert,a,1,1",
            "line 4, column 2 (id), value \"a\": expected an id that is not live",
        ),
        ("insert,\"a,1,1\ninsert,b,1,1", "line 3, column 2, value"),
        (
            "insert,\"a,1,1\ninsert,\"b,1,1",
            "expected a separator after the closing quote",
        ),
        ("compact,soon", "expected nothing, or limits"),
    ] {
        desk.write("t.csv", format!("op,id,w,h\r\n\r\n{rows}\r\n"));
        desk.fails(2, &format!("replay t.csv {BIN}"), message);
    }
}

#[test]
fn a_table_of_the_wrong_shape_says_what_was_expected() {
    let desk = Desk::new();
    for (content, message) in [
        ("", "the file is empty"),
        (
            "what,who,a,b\n",
            "line 1, value \"what,who,a,b\": expected a header",
        ),
        (
            "op,id,a,b,c\ninsert,x,1,2,3\n",
            "expected 2 size columns for this --problem and --capacity, but found a, b, c; --columns",
        ),
        ("op,id\n", "but found none"),
        (
            "op,id,ID,a,b\n",
            "column 3 (ID): expected only one column of this name",
        ),
        ("PK\u{3}\u{4}", "save the table as CSV"),
        (
            "start,end,a,b\n5,4,1,1\n",
            "column 2 (end), value \"4\": expected an end that is not before the start",
        ),
        ("start,end,a,b\n01/02/2025,,1,1\n", "--date-order"),
        (
            "start,end,a,b\n2025-01-01,7,1,1\n",
            "like the times before it",
        ),
        (
            &format!("op,id,a,b\ninsert,{},1,1\n", "x".repeat(5000)),
            "expected an id of at most 4096 bytes",
        ),
        (
            &format!("op,id,a,b\n{}", "x".repeat(2 << 20)),
            "line 2: expected a line of at most 1048576 bytes",
        ),
    ] {
        desk.write("t.csv", content);
        desk.fails(2, &format!("replay t.csv {VECTOR}"), message);
    }
    desk.write("t.csv", CLEAN);
    desk.fails(
        2,
        &format!("replay t.csv {VECTOR} --columns w,depth"),
        "expected a column named \"depth\"; there are op, id, w, h",
    );
}
