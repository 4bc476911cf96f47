//! Padding, alignment and limits, in `pack` as in `replay`.

use crate::desk::Desk;
use serde_json::json;

#[test]
fn an_exact_fit_is_placed_at_the_origin() {
    let (desk, options) = (
        Desk::new(),
        "--problem bin --capacity 256x256 --padding 1 --alignment 4",
    );
    assert_eq!(
        desk.fields(
            "w,h\n256,256\n",
            &format!("pack t.csv {options}"),
            &["placements/0/at"]
        ),
        json!([[0, 0]])
    );
    desk.write("t.csv", "op,id,w,h\nadd,a,256,256\n");
    desk.ok(&format!("replay t.csv {options} --log l.jsonl"));
    assert_eq!(
        desk.log("l.jsonl")[0]["steps"][0]["to"]["at"],
        json!([0, 0])
    );
    desk.write(
        "l.jsonl",
        r#"{"error":"no room","steps":[],"cost":0,"lower_bound":0}"#,
    );
    desk.fails(
        1,
        &format!("check t.csv l.jsonl {options} --keep-going"),
        "refuses an event that is valid",
    );
}

#[test]
fn alignment_does_not_shrink_the_bin() {
    let (desk, options) = (Desk::new(), "--problem bin --capacity 324 --alignment 16");
    for (command, file) in [
        ("pack", "id,size\na,255\nb,67\n"),
        ("replay", "op,id,size\nadd,a,255\nadd,b,67\n"),
    ] {
        let figures = desk.fields(
            file,
            &format!("{command} t.csv {options} --layout-out l.csv"),
            &["cost", "lower_bound"],
        );
        assert_eq!(figures, json!([1, 1]));
        assert!(
            desk.read("l.csv")
                .ends_with("a,0,0,255,no,fixed\nb,0,256,67,no,fixed\n"),
            "{}",
            desk.read("l.csv")
        );
    }
}

#[test]
fn the_checker_accepts_what_pack_makes_under_every_rule() {
    let desk = Desk::with("none.csv", "op,id\n");
    desk.write("empty.jsonl", "");
    for rules in [
        "bin --capacity 121x83x150",
        "bin --capacity 121x83x150 --max-bins 2",
        "strip --capacity 121x83",
        "strip --capacity 121x83 --max-height 99",
    ] {
        let options = format!("--problem {rules} --padding 0.5 --alignment 4");
        let packed = desk.json(&format!(
            "pack cartons.csv {options} --effort 0.02 --layout-out l.csv --left-out rest.csv"
        ));
        let checked = desk.json(&format!(
            "check none.csv empty.jsonl {options} --layout l.csv"
        ));
        let left = packed["left_out"].as_array().unwrap().len() as u64;
        assert_eq!(
            (&checked["cost"], &checked["live_items"]),
            (&packed["cost"], &json!(173 - left))
        );
        assert_eq!(left > 0, rules.contains("--max"));
        assert_eq!(
            desk.json(&format!("pack rest.csv {options} --effort 0"))["items"],
            left
        );
    }
}

#[test]
fn at_the_limit_the_most_volume_is_packed_and_the_rest_is_listed() {
    let desk = Desk::new();
    for (options, list) in [
        (
            "bin --capacity 10x10 --max-bins 1",
            "id,w,h,count\nbig,10,7,1\nhalf,10,5,2\n",
        ),
        (
            "strip --capacity 10 --max-height 10",
            "id,w,h,count\nbig,10,7,1\nhalf,10,5,2\n",
        ),
        (
            "vector --capacity 10x10 --max-bins 1",
            "id,a,b,count\nbig,7,7,1\nhalf,5,5,2\n",
        ),
    ] {
        let pack = format!("pack t.csv --problem {options}");
        assert_eq!(
            desk.fields(list, &pack, &["items", "left_out", "optimal"]),
            json!([3, [{"id": "big"}], false])
        );
        let summary = desk.ok(&pack);
        assert!(
            summary.contains("2 of 3 items")
                && summary.contains("100.0%")
                && summary.contains(": big")
                && !summary.contains("optimal"),
            "{summary}"
        );
    }
    desk.write("i.vbp", "1\n10\n1\n6 3\n");
    assert_eq!(
        desk.json("pack i.vbp --max-bins 2")["left_out"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}
