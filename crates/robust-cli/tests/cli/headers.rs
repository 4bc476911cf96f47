//! Headers, tables without one, and which columns are the sizes.

use crate::desk::{BIN, Desk, STRIP, VECTOR};
use serde_json::json;

#[test]
fn the_first_row_of_a_list_without_a_header_is_an_item() {
    let desk = Desk::new();
    let five = "a,64,64\nb,64,64\nc,64,64\nd,64,64\ne,64,64\n";
    for (list, options) in [
        (five, "--columns 2,3"),
        (five, ""),
        (&five.replace("a,", "\"two\nlines\","), ""),
        (&five.replace(',', " "), ""),
        (&five.replace("a,", "item,"), "--no-header"),
        (&five.replace("a,", "size,"), "--columns 2,3"),
        (&format!("Sprites of level one\n{five}"), ""),
        ("7,64,64,4\n8,64,64,1\n", "--columns 2,3 --count-column 4"),
    ] {
        let pack = format!("pack t.csv --problem bin --capacity 128x128 {options}");
        assert_eq!(
            desk.fields(list, &pack, &["items", "cost"]),
            json!([5, 2]),
            "{list}"
        );
        assert!(desk.notes(&pack).contains("read without a header"));
    }
}

#[test]
fn numbers_in_options_are_positions_and_not_cells() {
    let desk = Desk::with("t.csv", "a,3,2\nb,6,12\n");
    let layout =
        desk.ok("pack t.csv --problem vector --capacity 16x16 --columns 2,3 --layout-out -");
    assert_eq!(
        layout,
        "id,bin,size1,size2,pinned\na,0,3,2,no\nb,0,6,12,no\n"
    );
}

#[test]
fn a_line_that_could_be_either_is_an_error_until_an_option_says_which() {
    let (desk, pack) = (Desk::new(), format!("pack t.csv {VECTOR}"));
    desk.refuses("key,3,2\nb,6,1\n", &pack, "--header or --no-header");
    assert_eq!(desk.json(&format!("{pack} --header"))["items"], 1);
    assert_eq!(desk.json(&format!("{pack} --no-header"))["items"], 2);
    assert_eq!(
        desk.fields("id,3,2\nb,6,1\n", &pack, &["items"]),
        json!([1])
    );
}

#[test]
fn no_row_is_passed_over_as_a_title_or_a_header() {
    let desk = Desk::new();
    for (list, message) in [
        ("a,6,oops\nb,6,6\n", "line 1, column 3"),
        ("a,n/a,n/a\nb,6,6\n", "line 1, column 2"),
        ("a,,\nb,6,6\n", "line 1, column 2"),
        ("a,6 mm,6 mm\nb,6,6\n", "line 1, column 2"),
        ("a,6,6\nid,w,h\nb,6,6\n", "line 2, column 2"),
        ("a,6,6\nc,6,6\n\nid,w,h\nb,6,6\n", "line 4, column 2"),
        ("id,6,6\nb,6,6\n", "--header or --no-header"),
        ("1,6,6\n2,6,6\n", "--columns picks them"),
    ] {
        desk.refuses(list, &format!("pack t.csv {BIN}"), message);
    }
    desk.refuses(
        "insert,a,1,1\nop,id,w,h\ninsert,b,1,1\n",
        &format!("replay t.csv {BIN}"),
        "line 2, column 1",
    );
}

#[test]
fn every_command_reads_files_without_a_header() {
    let desk = Desk::new();
    for (trace, options) in [
        ("insert,a,6,6\ninsert,b,6,6\nremove,a\n", ""),
        ("a;1;3;6;6\nb;2;;6;6\n", ""),
        ("1 3 6 6\n2 NA 6 6\n", ""),
        (
            "6,6,x,a,add\n6,6,y,b,add\n,,z,a,del\n",
            "--columns 1,2 --id-column 4 --op-column 5",
        ),
    ] {
        for problem in [BIN, STRIP, VECTOR] {
            let replay = format!("replay t.csv {problem} {options} --log l.jsonl");
            assert_eq!(
                desk.fields(trace, &replay, &["events", "live_items"]),
                json!([3, 1]),
                "{trace}"
            );
            desk.ok(&format!("check t.csv l.jsonl {problem} {options}"));
            desk.ok(&format!("compare t.csv {problem} {options}"));
        }
        let live = desk.pipe(&format!("replay - {BIN} {options} --log -"), trace);
        assert_eq!(live.stdout.lines().count(), 3, "{}", live.stderr);
    }
    for (layout, problem, costs) in [
        ("a,node,3,2\nb,host,6,1\n", VECTOR, [2, 1]),
        ("a,n1,3,2,yes\nb,n2,6,1,yes\n", VECTOR, [2, 2]),
        ("a,0,0,0,3,2\nb,1,0,0,6,1\n", BIN, [2, 1]),
        ("a,0,0,3,2\nb,0,7,6,1\n", STRIP, [8, 2]),
    ] {
        assert_eq!(
            desk.fields(
                layout,
                &format!("compact t.csv {problem}"),
                &["cost_before", "cost"]
            ),
            json!(costs),
            "{layout}"
        );
    }
}

#[test]
fn a_size_is_never_swapped_for_another_column() {
    let (desk, pack) = (
        Desk::new(),
        "pack t.csv --problem bin --capacity 400x300x200",
    );
    let cartons = |header: &str, height: &str| {
        format!("{header}\na,400,300,{height},2\nb,400,300,{height},2\n")
    };
    let header = "sku,length,width,height,weight";
    assert_eq!(
        desk.fields(&cartons(header, "190"), pack, &["cost"]),
        json!([2])
    );
    for height in ["190 mm", "n/a", "", "~190", "19O"] {
        desk.refuses(
            &cartons(header, height),
            pack,
            &format!("column 4 (height), value \"{height}\""),
        );
        desk.refuses(
            &cartons(header, height),
            &pack.replace("bin", "vector"),
            "--columns picks them",
        );
    }
    for height in ["19 Zoll", "ca. 190", "", "<none>"] {
        desk.refuses(
            &cartons("nro,pituus,leveys,korkeus,paino", height),
            pack,
            "--columns picks them",
        );
    }
    desk.refuses(
        "pod,cpu_request,memory_request,restarts\na,1,unset,2\n",
        &format!("pack t.csv {VECTOR}"),
        "--columns picks them",
    );
    assert_eq!(
        desk.fields(
            "gpu_type,note,a,b,more\nV100,,1,2,\n",
            &format!("pack t.csv {VECTOR}"),
            &["columns"]
        ),
        json!([["a", "b"]])
    );
    desk.refuses(
        "sku,length,width,weight\na,400,300,2\n",
        pack,
        "but found length, width;",
    );
    let late = "a,b,c\n".to_owned() + &"1,x,1\n".repeat(300) + "1,9,1\n";
    desk.refuses(
        &late,
        &format!("pack t.csv {VECTOR}"),
        "line 302, column 2 (b), value \"9\": this column has numbers after all",
    );
}

#[test]
fn a_layout_takes_the_order_of_its_trace_as_far_as_the_names_agree() {
    let desk = Desk::with("l.csv", "id,node,memory,procs\na,n1,60,2\n");
    let replay = "replay t.csv --problem vector --capacity 8x64 --layout l.csv";
    assert_eq!(
        desk.fields("op,id,cpu,memory\ninsert,b,1,10\n", replay, &["cost"]),
        json!([2])
    );
    assert_eq!(desk.fields("x,insert,b,1,10\n", "replay t.csv --problem vector --capacity 32x128 --layout hosts.csv --columns 4,5 --id-column 3", &["events"]), json!([1]));
}

#[test]
fn a_pending_pod_is_not_placed_and_nothing_moves_onto_its_node() {
    let desk = Desk::new();
    for node in ["<none>", "NULL", "Pending", "-"] {
        let layout = format!(
            "name,node,cpu,memory\nwaiting,{node},6,6\nweb,n1,2,2\nalso,{node},,\ndb,n2,2.5,2\n"
        );
        let compact = format!("compact t.csv {VECTOR}");
        assert_eq!(
            desk.fields(&layout, &compact, &["bin_names", "cost"]),
            json!([["n1", "n2"], 1])
        );
        assert!(
            desk.notes(&compact)
                .contains("not placed in any bin, and so left out: 2 items, from \"waiting\"")
        );
    }
}

#[test]
fn columns_may_be_aligned_by_spaces() {
    let desk = Desk::new();
    for table in [
        "NAME      CPU(cores)   MEMORY(bytes)   \nweb-1     1500m        512Mi           \ndb-long-name-2   600m   1Gi\n",
        "NAME    CPU(cores)   CPU%   MEMORY(bytes)   MEMORY%\nweb-1   1500m        75%    512Mi           25%\ndb-2    600m         30%    1Gi             50%\n",
        "NAMESPACE   NAME    CPU     MEMORY   NOMINATED NODE   AGE\nshop        web-1   1500m   512Mi                     5m\nshop        db 2    0.6     1Gi      <none>           2d\n",
        "name cpu memory\nweb-1 1.5 512Mi\ndb 0.6 1Gi\n",
        "name cpu memory\n---- --- ------\nweb 1.5 512 MiB\ndb 0.6 1 GiB\n",
        "| name | cpu | memory |\n|---|--:|--:|\n| web | 1500m | 512Mi |\n| db | 600m | 1Gi |\n",
    ] {
        for capacity in ["memory=2Gi,cpu=2", "2x2Gi"] {
            let pack = format!("pack t.csv --problem vector --capacity {capacity}");
            assert_eq!(
                desk.fields(table, &pack, &["items", "cost"]),
                json!([2, 2]),
                "{table}"
            );
            assert_eq!(
                desk.json(&pack.replace("cpu=2", "cpu=2.1").replace("2x", "2.1x"))["cost"],
                1
            );
        }
    }
}
