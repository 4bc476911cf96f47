//! SVG files and the report.

use crate::desk::{BIN, Desk, STRIP, VECTOR, random_trace};

/// The text of each `<title>`, after parsing the file as XML.
fn titles(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(
        !svg.contains("NaN")
            && document
                .descendants()
                .all(|node| !node.has_tag_name("script"))
    );
    document
        .descendants()
        .filter(|node| node.has_tag_name("title"))
        .map(|node| node.text().unwrap().to_owned())
        .collect()
}

#[test]
fn every_problem_is_drawn_and_the_users_text_stays_text() {
    let desk = Desk::new();
    let id = "</title><script>&\u{1b}[2J";
    for (problem, capacity, dimension) in [
        ("bin", "9", 1),
        ("bin", "9x9", 2),
        ("bin", "9x9x9", 3),
        ("bin", "9x9x9x9", 4),
        ("strip", "9", 2),
        ("strip", "9x9", 3),
        ("vector", "9x9", 2),
    ] {
        let (header, size) = (vec!["<script>"; dimension].join(","), vec!["5"; dimension]);
        desk.write(
            "t.csv",
            format!(
                "op,id,{header}\ninsert,{id},{0}\ninsert,b,{0}\nremove,{id}{id}\n",
                size.join(",")
            ),
        );
        let outcome = desk.pipe(&format!("replay t.csv --problem {problem} --capacity {capacity} --svg p.svg --report r.html --keep-going"), "");
        let titles = titles(&desk.read("p.svg"));
        assert!(
            titles.len() == 2
                && titles[0].starts_with(&format!(
                    "</title><script>&\\u{{1b}}[2J: {}",
                    size.join("x")
                )),
            "{titles:?}"
        );
        assert!(!desk.read("r.html").contains("<script"));
        assert!(outcome.stderr.contains("\\u{1b}") && !outcome.stderr.contains('\u{1b}'));
    }
}

#[test]
fn thousands_of_bins_make_a_picture_of_bounded_size() {
    let desk = Desk::with("i.csv", "w,h,count\n6,6,20000\n");
    desk.ok(&format!("pack i.csv {VECTOR} --algorithm fast --svg p.svg"));
    let svg = desk.read("p.svg");
    assert!(svg.contains("A sample of 120 of the 20000 bins") && svg.len() < 1_000_000);
    assert_eq!(titles(&svg).len(), 20000usize.div_ceil(7) + 120);
}

#[test]
fn the_report_has_charts_and_a_moment_for_each_stop_of_the_slider() {
    let desk = Desk::with("t.csv", random_trace(4, 480, false));
    for problem in [BIN, STRIP, VECTOR] {
        desk.ok(&format!(
            "replay t.csv {problem} --columns w,h --report r.html"
        ));
        let page = desk.read("r.html");
        let counts = [
            "<input",
            "<label",
            "<section",
            "<polyline",
            " checked>",
            "http",
        ]
        .map(|part| page.matches(part).count());
        assert_eq!(counts, [24, 24, 24, 4, 1, 0]);
        assert!(page.contains("After event 480") && page.contains("<path class=\"moved\""));
    }
}

#[test]
fn a_run_without_events_still_has_its_pictures() {
    let desk = Desk::with("t.csv", "op,id,w,h\n");
    desk.ok(&format!("replay t.csv {STRIP} --svg p.svg --report r.html"));
    assert!(titles(&desk.read("p.svg")).is_empty() && !desk.read("r.html").contains("NaN"));
    desk.ok(&format!("compare t.csv {STRIP} --svg p.svg"));
    assert!(titles(&desk.read("p.svg")).is_empty());
}
