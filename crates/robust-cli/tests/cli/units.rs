//! Capacities by name, and sizes with units.

use crate::desk::Desk;
use serde_json::json;

const CLUSTER: &str = "--problem vector --capacity cpu=32,memory=128Gi";

#[test]
fn named_limits_find_their_columns_in_any_order() {
    let desk = Desk::new();
    for capacity in [
        "cpu=32,memory=128",
        "Memory=128,CPU=32",
        "mem=128,cpu=32,0",
        "memory=128,cpu=32 --columns cpu,memory",
    ] {
        let options = format!("--problem vector --capacity {capacity}");
        let list = "id,memory,restarts,cpu\na,100,0,2\nb,28,7,30\n";
        assert_eq!(
            desk.fields(list, &format!("pack t.csv {options}"), &["cost"]),
            json!([1])
        );
        let trace = "op,id,memory,cpu\nadd,a,100,2\nadd,b,28,31\n";
        assert_eq!(
            desk.fields(trace, &format!("replay t.csv {options}"), &["cost"]),
            json!([2])
        );
    }
    desk.refuses(
        "id,memory,procs\na,1,1\n",
        &format!("pack t.csv {CLUSTER}"),
        "expected one column named \"cpu\", as in --capacity; there are id, memory, procs",
    );
    desk.fails(
        2,
        "pack t.csv --problem vector --capacity cpu=1,cpu=2",
        "names \"cpu\" twice",
    );
}

#[test]
fn a_named_height_is_the_side_that_stays_up() {
    let desk = Desk::new();
    let pack = "pack t.csv --problem bin --capacity height=5,width=9,length=7 --upright";
    assert_eq!(
        desk.fields(
            "height,length,width\n2,9,7\n",
            pack,
            &["columns", "placements/0/size"]
        ),
        json!([["width", "length", "height"], [9, 7, 2]])
    );
    let layout = "id,x,y,z,height,width,length\na,3,0,6,2,9,1\n";
    assert_eq!(
        desk.fields(layout, &pack.replace("pack", "compact"), &["cost"]),
        json!([1])
    );
    let strip = "pack t.csv --problem strip --capacity width=10";
    assert_eq!(
        desk.fields("height,price,width\n3,99,10\n4,99,10\n", strip, &["cost"]),
        json!([7])
    );
}

#[test]
fn quantities_are_converted_exactly() {
    let (desk, pack) = (Desk::new(), format!("pack t.csv {CLUSTER}"));
    let full = "id,cpu,memory\na,500m,512Mi\nb,31,127Gi\nc,499999999n,536870911B\nd,1n,1B\n";
    assert_eq!(
        desk.fields(full, &pack, &["cost", "capacity", "units"]),
        json!([1, [32, 128], [null, "Gi"]])
    );
    for extra in ["e,1n,0\n", "e,0,1B\n"] {
        assert_eq!(
            desk.fields(&(full.to_owned() + extra), &pack, &["cost"]),
            json!([2])
        );
    }
    // 137.438953472G is 128Gi.
    assert_eq!(
        desk.fields("cpu,memory\n1,137G\n1,438953.472k\n", &pack, &["cost"]),
        json!([1])
    );
    assert_eq!(
        desk.fields(
            "cpu_milli,memory (MiB)\n16000,65536\n16000,65536\n",
            &pack,
            &["cost"]
        ),
        json!([1])
    );
    assert_eq!(
        desk.fields(
            "cpu,memory\n1,65537\n1,64Gi\n",
            &format!("{pack} --units memory=Mi"),
            &["cost"]
        ),
        json!([2])
    );
    let live = desk.pipe(
        &format!("replay - {CLUSTER} --log -"),
        "op,id,cpu,memory\nadd,a,2,1Gi\nadd,b,250m,0.1Gi\n",
    );
    assert_eq!(
        (live.status, live.stdout.lines().count()),
        (0, 2),
        "{}",
        live.stderr
    );
}

#[test]
fn results_are_in_the_users_units_and_can_be_read_back() {
    let desk = Desk::with(
        "t.csv",
        "op,id,height,width\nadd,a,19 mm,0.4m\nadd,b,1.9 cm,15in\n",
    );
    let options = "--problem bin --capacity width=40cm,height=300mm --padding 1mm";
    let summary = desk.ok(&format!(
        "replay t.csv {options} --log l.jsonl --layout-out l.csv --save s.json"
    ));
    assert!(summary.contains("width 40cm, height 300mm"), "{summary}");
    assert_eq!(
        desk.log("l.jsonl")[1]["steps"][0]["to"],
        json!({"bin": 0, "at": [0, 20], "size": [38.1, 19]})
    );
    assert!(desk.read("l.csv").contains("b,0,0cm,20mm,38.1cm,19mm"));
    desk.ok(&format!("check t.csv l.jsonl {options}"));
    desk.ok(&format!("compact l.csv {options}"));
    let resumed = desk.fields(
        "op,id,width,height\nadd,c,10in,2cm\n",
        "replay t.csv --load s.json --capacity height=30cm,width=400mm",
        &["units", "live_items"],
    );
    assert_eq!(resumed, json!([["cm", "mm"], 3]));

    desk.write("t.csv", "op,id,w,h\nadd,a,10mm,10mm\nadd,b,1ft,1cm\n");
    assert!(
        desk.ok("replay t.csv --problem strip --capacity 12in --log l.jsonl")
            .contains("height 20mm")
    );
    desk.ok("check t.csv l.jsonl --problem strip --capacity 12in");
    desk.write("t.csv", "size\n1020KiB\n4000B\n");
    let layout =
        desk.ok("pack t.csv --problem bin --capacity 1MiB --alignment 4KiB --layout-out -");
    assert!(
        layout.contains("1,0,")
            && layout.contains("2,0,")
            && layout.contains(",1020KiB,no")
            && layout.contains(",4000B,no"),
        "{layout}"
    );
}

#[test]
fn an_ambiguous_unit_says_how_to_settle_it() {
    let desk = Desk::new();
    for (list, options, message, settled) in [
        (
            "memory\n12Gi\n",
            "vector --capacity 16",
            "give it one, as in 16Gi",
            "vector --capacity 16Gi",
        ),
        (
            "memory\n12\n",
            "vector --capacity 16Gi",
            "--units Gi",
            "vector --capacity 16Gi --units Gi",
        ),
        (
            "a\n2m\n",
            "vector --capacity 12",
            "thousandths or metres",
            "vector --capacity 12cores",
        ),
        (
            "cpu\n500m\n",
            "vector --capacity 4000",
            "write 4000cores or 4000m",
            "vector --capacity 4000m",
        ),
        (
            "memory\n512m\n",
            "vector --capacity 1Gi",
            "write M for a power of 1000, or Mi",
            "",
        ),
        (
            "a\n120cm\n",
            "vector --capacity 6m",
            "m is read as thousandths",
            "vector --capacity 600cm",
        ),
        (
            "w,h\n4,19 mm\n",
            "bin --capacity 40x30",
            "--units mm",
            "bin --capacity 40x30 --units mm",
        ),
        (
            "w,h\n4cm,2kg\n",
            "bin --capacity 40x30cm",
            "expected a length",
            "",
        ),
        (
            "w,h\n4cm,2cm\n",
            "bin --capacity 40x30cm --padding 1",
            "--padding, value \"1\": ambiguous",
            "bin --capacity 40x30cm --padding 1mm",
        ),
        (
            "w,h\n4,2\n",
            "bin --capacity w=40,h=30cm",
            "on all sides of a box",
            "bin --capacity 40pxx30px",
        ),
        (
            "w,h\n4,2\n",
            "bin --capacity 40x30cm --units depth=cm",
            "--units names \"depth\"",
            "bin --capacity 40x30cm --units w=cm,h=mm",
        ),
    ] {
        desk.refuses(list, &format!("pack t.csv --problem {options}"), message);
        if !settled.is_empty() {
            desk.ok(&format!("pack t.csv --problem {settled}"));
        }
    }
}

#[test]
fn a_layout_under_a_name_with_a_unit_reads_back_as_it_was_written() {
    let desk = Desk::with("t.csv", "id,cpu_milli\na,20000\nb,20000\n");
    let options = "--problem vector --capacity cpu=32";
    desk.ok(&format!("pack t.csv {options} --layout-out l.csv"));
    assert_eq!(desk.json(&format!("compact l.csv {options}"))["cost"], 2);
}
