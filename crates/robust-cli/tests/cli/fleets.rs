//! `--bins`, and the columns of rules.

use crate::desk::{Desk, VECTOR};
use serde_json::json;

const BINS: &str = "bin,type,count,cost,cpu,memory,labels\na,m5,,4,8,32Gi,ssd\nb,,,2.5,4,16Gi,\n,small,1,1.25,2,4Gi,\n";
const HEADER: &str = "op,id,memory,cpu,group,per_bin,needs,move_cost";

fn desk() -> Desk {
    let desk = Desk::with("bins.csv", BINS);
    desk.write("pods.csv", include_str!("../../samples/pods.csv"));
    desk.write("nodes.csv", include_str!("../../samples/nodes.csv"));
    desk.write("order.csv", "op,id\ncompact\n");
    desk
}

fn random_trace(seed: u64, events: usize) -> String {
    let (mut rng, mut trace) = (fastrand::Rng::with_seed(seed), format!("{HEADER}\n"));
    for event in 0..events {
        let (old, size) = (
            rng.usize(..=event),
            format!(
                "{}Mi,{}",
                512 * rng.u8(1..20) as u32,
                f64::from(rng.u8(1..12)) / 4.0
            ),
        );
        trace += &match rng.u8(..24) {
            ..8 => format!("remove,i{old}\n"),
            8 => format!("resize,i{old},{size}\n"),
            9 => format!(
                "{},node-{}\n",
                rng.choice(["drain", "reopen"]).unwrap(),
                rng.u8(1..9)
            ),
            10 if event % 4 == 0 => "compact,moves=3\n".to_owned(),
            _ => format!(
                "insert,i{event},{size},{},{},{}\n",
                rng.choice([",", "x,", "y,2"]).unwrap(),
                rng.choice(["", "", "ssd", "!zone-a", "small|node-3"])
                    .unwrap(),
                rng.choice(["", "", "0.07"]).unwrap()
            ),
        };
    }
    trace
}

#[test]
fn the_sample_is_mended_and_compacted_by_a_plan_that_passes_the_checker() {
    let desk = desk();
    let summary = desk.ok("compact pods.csv --bins nodes.csv --effort 0.2 --plan p.json --layout-out after.csv --svg p.svg");
    assert!(
        summary.contains("mends 2 violations and saves a cost of")
            && summary.contains("Switch off")
            && summary.contains("node-6 (1.54)"),
        "{summary}"
    );
    let plan = &desk.log("p.json")[0];
    let sum = |list: &str| {
        plan[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|bin| bin["cost"].as_f64().unwrap())
            .sum::<f64>()
    };
    assert!((sum("switch_off") - sum("start") - plan["saved"].as_f64().unwrap()).abs() < 1e-9);
    assert_eq!(
        [
            &plan["cost_before"],
            &plan["violations_before"],
            &plan["violations"]
        ],
        [&json!(6.11), &json!(2), &json!([])]
    );
    assert_eq!(
        desk.json("check order.csv p.json --layout pods.csv --bins nodes.csv")["violations"],
        0
    );
    assert_eq!(
        desk.json("compact after.csv --bins nodes.csv --max-moves 0")["cost_before"],
        plan["cost"]
    );
    assert!(
        desk.read("p.svg").contains("small fault")
            && desk.read("p.svg").contains("class=\"fault\"")
    );

    let limited = desk.json("compact pods.csv --bins nodes.csv --max-moves 0");
    assert_eq!(
        limited["violations"],
        json!([
            "node-1 holds more than 1 item of the group db",
            "node-4 has too little cpu"
        ])
    );
    desk.fails(
        2,
        "compact pods.csv --bins nodes.csv --drain node-7",
        "no other bin meets the needs",
    );
    desk.fails(
        2,
        "compact pods.csv --bins nodes.csv --layout-out nodes.csv",
        "nodes.csv",
    );
}

#[test]
fn places_name_their_kind_and_refusals_their_reason() {
    let desk = desk();
    let rows = [
        "p,1Gi,1,db,,small,",
        "q,1Gi,5,db,,m5,",
        "r,1Gi,3,db,,,",
        "s,1Gi,1,db,,,",
        "t,1Gi,1,,,ssd gpu,",
        "u,1Gi,2,,,small,",
        "v,1Gi,6,,,,",
        "w,33Gi,1,,,,",
    ];
    desk.write(
        "t.csv",
        format!(
            "{HEADER}\n{}",
            rows.map(|row| format!("insert,{row}\n")).concat()
        ),
    );
    desk.ok("replay t.csv --bins bins.csv --keep-going --log l.jsonl --report r.html");
    let log = desk.log("l.jsonl");
    assert_eq!(
        [0, 1, 2].map(|event| log[event]["steps"][0]["to"].clone()),
        [
            json!({"bin": 2, "type": "small"}),
            json!({"bin": 0}),
            json!({"bin": 1})
        ]
    );
    assert_eq!(log[2]["cost"], 7.75);
    let reasons = [
        ("full", "the group db"),
        ("full", "the need gpu"),
        ("full", "the count of 1 for small"),
        ("full", "too little cpu"),
        ("oversize", "32Gi"),
    ];
    for (line, (kind, reason)) in log[3..].iter().zip(reasons) {
        assert!(
            line["kind"] == kind && line["error"].as_str().unwrap().contains(reason),
            "{line}"
        );
    }
    desk.ok("check t.csv l.jsonl --bins bins.csv --keep-going --migration 1");
    assert!(
        desk.ok("compare t.csv --bins bins.csv --keep-going")
            .contains("mean cost")
    );
}

#[test]
fn the_checker_finds_each_broken_rule() {
    let desk = desk();
    let line = |event: u8, id: &str, to: &str, cost: f64| {
        format!(
            r#"{{"event":{event},"op":"insert","id":"{id}","steps":[{{"id":"{id}","from":null,"to":{to}}}],"cost":{cost},"lower_bound":0}}"#
        )
    };
    let small = |bin: u8| format!(r#"{{"bin":{bin},"type":"small"}}"#);
    let faults = [
        ("1Gi,1,g,2,,", small(5), "too many of the group g"),
        ("1Gi,1,,,ssd,", small(5), "needs ssd"),
        ("1Gi,1,,,!b,", r#"{"bin":1}"#.to_owned(), "needs !b"),
        ("1Gi,2,,,,", small(5), "overloads resource 1"),
        ("1Gi,1,,,,", small(6), "more of its kind"),
        (
            "1Gi,1,,,,",
            r#"{"bin":6}"#.to_owned(),
            "no host and has no type",
        ),
        ("1Gi,1,,,,", small(0), "which the fleet does not have"),
        ("1Gi,1,,,,", small(5), "the log says the cost is 9"),
    ];
    for (row, to, fault) in faults {
        desk.write(
            "t.csv",
            format!("{HEADER}\ninsert,p,1Gi,1,g,1,,\ninsert,q,{row}\n"),
        );
        desk.write(
            "l.jsonl",
            format!(
                "{}\n{}\n",
                line(1, "p", &small(5), 1.25),
                line(2, "q", &to, 9.0)
            ),
        );
        desk.fails(1, "check t.csv l.jsonl --bins bins.csv", fault);
    }
    desk.write("p.json", r#"{"steps":[{"id":"logs-1","from":{"bin":0},"to":{"bin":1}}],"cost":6.11,"lower_bound":0}"#);
    desk.fails(
        1,
        "check order.csv p.json --layout pods.csv --bins nodes.csv",
        "is a resident",
    );
}

#[test]
fn a_resumed_run_takes_the_same_steps_and_may_gain_hosts() {
    let desk = desk();
    for (seed, policy) in (0..).zip(["--migration 0.5", "--epsilon 0.25", "--max-moves 2"]) {
        let (trace, start) = (
            random_trace(seed, 200),
            format!("--bins nodes.csv --layout pods.csv {policy}"),
        );
        desk.write("t.csv", &trace);
        desk.ok(&format!(
            "replay t.csv {start} --keep-going --log l.jsonl --save whole.json"
        ));
        desk.ok(&format!("check t.csv l.jsonl {start} --keep-going"));
        for (part, rows) in trace
            .lines()
            .skip(1)
            .collect::<Vec<_>>()
            .chunks(80)
            .enumerate()
        {
            desk.write("t.csv", format!("{HEADER}\n{}\n", rows.join("\n")));
            desk.ok(&format!(
                "replay t.csv {} --keep-going --save run.json",
                if part == 0 { &start } else { "--load run.json" }
            ));
        }
        assert_eq!(desk.read("run.json"), desk.read("whole.json"), "{policy}");
    }
    desk.write(
        "more.csv",
        desk.read("nodes.csv") + "node-9,,,2,64,256Gi,new\n",
    );
    desk.write("t.csv", format!("{HEADER}\ninsert,huge,200Gi,40,,,new,\n"));
    desk.ok("replay t.csv --load run.json --bins more.csv --log l.jsonl --layout-out after.csv --save more.json");
    desk.ok("check t.csv l.jsonl --load run.json --bins more.csv");
    assert!(desk.read("after.csv").contains("\nhuge,node-9,,40,200Gi"));
    desk.fails(
        2,
        "compact --load more.json --bins nodes.csv",
        "the host node-9 is missing",
    );
}

#[test]
fn with_a_capacity_the_columns_of_rules_need_their_options() {
    let desk = Desk::with(
        "t.csv",
        "op,id,cpu,mem,group\ninsert,a,1,1,db\ninsert,b,1,1,db\n",
    );
    assert_eq!(desk.json(&format!("replay t.csv {VECTOR}"))["cost"], 1);
    let options = format!("{VECTOR} --group-column group");
    assert!(
        desk.ok(&format!(
            "replay t.csv {options} --log l.jsonl --layout-out l.csv"
        ))
        .contains("2 items in 2 bins")
    );
    assert_eq!(desk.log("l.jsonl")[1]["steps"][0]["to"], json!({"bin": 1}));
    desk.ok(&format!("check t.csv l.jsonl {options}"));
    assert_eq!(
        [&options, VECTOR].map(|options| desk
            .json(&format!("compact l.csv {options} --columns cpu,mem"))["cost"]
            .as_u64()),
        [Some(2), Some(1)]
    );
    desk.fails(
        2,
        &format!("replay t.csv {options} --max-bins 1"),
        "the group db",
    );
    desk.fails(
        2,
        "replay t.csv --problem bin --capacity 9x9 --group-column group",
        "does not apply",
    );
}

#[test]
fn pack_fills_a_fleet_and_says_why_items_are_left() {
    let desk = desk();
    desk.write(
        "i.csv",
        "id,cpu,memory,count,group\nweb,1,1Gi,4,web\nlog,500m,1Gi,1,\n",
    );
    let packed =
        desk.json("pack i.csv --bins bins.csv --left-out rest.csv --layout-out l.csv --svg p.svg");
    assert_eq!(
        [&packed["cost"], &packed["optimal"], &packed["bin_names"]],
        [&json!(7.75), &json!(false), &json!(["a", "b"])]
    );
    assert!(
        packed["left_out"][0]["reason"]
            .as_str()
            .unwrap()
            .contains("the group web")
    );
    assert_eq!(
        desk.read("rest.csv"),
        "id,cpu,memory,count,group,per_bin,needs,move_cost\nweb,1,1Gi,1,web,1,,\n"
    );
    assert_eq!(
        desk.json("compact l.csv --bins bins.csv")["violations_before"],
        0
    );
}

#[test]
fn a_bins_file_is_read_in_any_spelling() {
    let desk = Desk::with("i.csv", "id,cpu,memory\nx,3,12Gi\ny,1500m,6Gi\n");
    let spellings = [
        "type,cost,cpu,memory\nk,0.5,4,16Gi\n",
        "\u{feff}Our prices\r\n\r\nMemory;CPU;Price;Type\r\n16384Mi;4;0,5;k\r\n",
        "TYPE   COST   CPU     MEMORY_GiB\nk      0.50   4000m   16\n",
        "name,cost,cpu,memory\nh1,0.5,4,16Gi\nh2,0.5,4,16Gi\n",
    ];
    for bins in spellings {
        desk.write("b.csv", bins);
        assert_eq!(
            desk.json("pack i.csv --bins b.csv")["cost"].as_f64(),
            Some(1.0),
            "{bins}"
        );
    }
}

#[test]
fn a_missing_price_among_others_is_pointed_out() {
    let desk = Desk::with("i.csv", "id,cpu\nx,3\n");
    desk.write("b.csv", "bin,cost,cpu\na,5,4\nb,,4\n");
    assert_eq!(desk.json("pack i.csv --bins b.csv")["cost"], 1);
    assert!(
        desk.notes("pack i.csv --bins b.csv")
            .contains("line 3, column 2 (cost)")
    );
    desk.write("b.csv", "bin,cost,cpu\na,,4\nb,,4\n");
    assert!(!desk.notes("pack i.csv --bins b.csv").contains("price"));
}

#[test]
fn a_bad_bins_file_or_layout_is_refused_with_its_place() {
    let desk = desk();
    desk.write("i.csv", "id,cpu\nx,1\n");
    let refusals = [
        ("", "the file is empty"),
        ("bin,cpu\n", "expected a row"),
        ("cost,cpu\n1,4\n", "bin or type"),
        ("bin,cost\na,1\n", "a column for each resource"),
        ("bin,cpu,zone\na,4,west\n", "line 2, column 3 (zone)"),
        ("bin,cpu\na,4\na,8\n", "line 2 has this one"),
        ("bin,cpu\na,4,5\n", "line 2, column 3"),
        ("bin,type,cpu\n,,4\n", "expected the name of a host"),
        ("bin,cost,cpu\na,0,4\n", "a price above 0"),
        ("bin,cost,cpu\na,99999999999,4\n", "at most 4294967295"),
        ("bin,count,cpu\na,3,4\n", "a host is one bin"),
        ("type,count,cpu\nk,-1,4\n", "a whole number"),
        ("bin,cpu\na,\n", "column 2 (cpu)"),
        ("bin,gpu\na,4\n", "named \"gpu\", as in --bins"),
    ];
    for (bins, message) in refusals {
        desk.write("b.csv", bins);
        desk.fails(2, "pack i.csv --bins b.csv", message);
    }
    let rows = [
        ("x,c,,1,1Gi,,", "no host of --bins"),
        ("x,c,huge,1,1Gi,,", "none of its kinds"),
        ("x,a,,1,1Gi,0,", "above 0"),
        ("x,a,,1,1Gi,,a|", "expected words"),
    ];
    for (row, message) in rows {
        desk.refuses(
            &format!("id,bin,type,cpu,memory,per_bin,needs\n{row}\n"),
            "compact t.csv --bins bins.csv",
            message,
        );
    }
}
