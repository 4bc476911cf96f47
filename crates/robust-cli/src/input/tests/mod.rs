//! Seeded property tests of every reader: no input makes one panic.

mod spellings;

use super::Input;
use super::benchmark::{Benchmark, Format};
use super::rows::{Rows, Separator};
use super::{Kind, Request, Table, layout};
use crate::draft::Draft;
use crate::model::{Event, Op};
use crate::options::{PolicyOptions, Setting, ShapeOptions, StartOptions};
use crate::policy::Policy;
use crate::saved;
use crate::session::Session;
use crate::space::Problem;
use anyhow::Result;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use std::io::{Cursor, Read};

const TRACE: &str = "op,id,w,h,pinned,rotation\ninsert,a,4,2.5,no,any\ninsert,\"b\",10,10,yes,\nresize,a,3,3\nunpin,b\nremove,a,,\ndrain,0\ncompact,moves=2 volume=1\nmaintain\nreopen,0\n";
const INTERVALS: &str = "id;start;end;w;h\na;2025-01-02T10:00:00Z;2025-01-03T10:00:00+01:00;4;2,5\nb;2025-01-01T10:00:00Z;;3;3\n";
const LAYOUT: &str =
    "id,bin,x,y,w,h,pinned\na,0,0,0,4,2.5,no\nb,0,4,0,6,10,yes\nc,left,0,0,1,1,no\n";
const ITEMS: &str = "Order 7\nid,w,h,count\na,4,2.5,3\nb,10,10,1\n";
/// Aligned, with units and dates, and without a header.
const UNTIDY: [&str; 4] = [
    "ID    START               END                                W (mm)   H\na b   25/03/2025 2:00 PM  3 Apr 2025 10:00                   4        2.5\n",
    "a,2025-03-03T10:00[Europe/Berlin],2025-03-04 10:00:00 +0000 UTC,4,2\n",
    "insert a 4 2\nremove a\n",
    "a,0,1,1,4,2,no,any\nb,<none>,0,0,1,1\n",
];
const BENCHMARKS: [(Format, &str); 3] = [
    (Format::Vbp, "2\n10 10\n2\n4 2.5 3\n10 10 1\n"),
    (Format::Bpplib, "3\n10\n4\n5 2\n6\n"),
    (
        Format::TwoBp,
        "1 CLASS\n2 ITEMS\n1 1 NUMBER\n10 10 HBIN,WBIN\n9 5 H(I),W(I)\n2 4\n",
    ),
];
const SPLINTERS: [&str; 27] = [
    ",",
    ";",
    "\t",
    "\"",
    "\n",
    "\r",
    "0",
    "-",
    ".",
    "e",
    "1,234",
    "1e-400",
    "18446744073709551615",
    "1000000000000000000",
    "\u{feff}",
    "é",
    "\0",
    " ",
    "sep=",
    "id",
    "mm",
    "Ei",
    "[",
    ":",
    "(",
    "  ",
    "9999",
];

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Hands out one byte at a time, as a slow pipe may.
struct Drip(Cursor<Vec<u8>>);

impl Read for Drip {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

struct Tripwire;

impl Read for Tripwire {
    fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
        panic!("the reader went on to the end");
    }
}

fn input(bytes: impl Into<Vec<u8>>) -> Input {
    Input::from_pipe("test", Cursor::new(bytes.into()), None, false)
}

fn setting(problem: Problem) -> Setting {
    let capacity = Some(
        if problem == Problem::Strip {
            "10"
        } else {
            "10x10"
        }
        .to_owned(),
    );
    Setting {
        shape: ShapeOptions {
            problem: Some(problem),
            capacity,
            ..Default::default()
        },
        ..Default::default()
    }
}

fn problems() -> impl Strategy<Value = Problem> {
    prop::sample::select(vec![Problem::Bin, Problem::Strip, Problem::Vector])
}

/// The events without their line numbers.
fn events(input: &Input) -> Result<Vec<(String, Op)>> {
    let (_, mut trace) =
        setting(Problem::Bin).open_trace(input, &StartOptions::default(), false)?;
    Ok(std::iter::from_fn(|| trace.next_event().transpose())
        .map(|event| event.map(|event| (event.id, event.op)))
        .collect::<Result<_, _>>()?)
}

/// Replays what can be read of a trace.
fn replay(input: &Input, problem: Problem) -> Result<Session> {
    let (origin, mut trace) = setting(problem).open_trace(input, &StartOptions::default(), true)?;
    let mut session = origin.session(&PolicyOptions::default())?;
    while let Some(event) = trace.next_event().transpose() {
        match event {
            Ok(event) => drop(
                session
                    .apply(&event)
                    .map_err(|refusal| trace.blame(&event, &refusal)),
            ),
            Err(error) => assert!(error.line().is_some(), "{error}"),
        }
    }
    Ok(session)
}

fn read_table(input: &Input, kind: Kind, problem: Problem) -> Result<usize> {
    let setting = setting(problem);
    if kind == Kind::Items {
        return Ok(setting
            .read_items(input, Some(Format::Csv), None)?
            .entries
            .len());
    }
    let draft = Draft::new(&setting, None)?;
    let table = Table::open(
        input,
        &Request {
            has_bins: false,
            kind,
            problem,
            limits: &draft.limits,
            options: &setting.read,
            known_sizes: &[],
            keep_going: false,
        },
    )?;
    let (space, names) = (draft.finish(table.precision.clone())?, table.size_names());
    let session = Session::start(
        &space,
        Policy::new(&PolicyOptions::default()),
        &names,
        &layout::read(table, &space)?,
    )?;
    Ok(session.stats().items)
}

/// `text` with a few bytes cut out, overwritten or spliced in.
fn damaged(text: impl Into<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let splinter = prop_oneof![4 => prop::sample::select(&SPLINTERS[..]).prop_map(Vec::from), 1 => vec(any::<u8>(), 0..4)];
    let text = text.into();
    vec((any::<prop::sample::Index>(), 0..4usize, splinter), 1..4).prop_map(move |edits| {
        let mut bytes = text.clone();
        for (at, cut, splinter) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + cut).min(bytes.len()), splinter);
        }
        bytes
    })
}

fn untidy() -> impl Strategy<Value = Vec<u8>> {
    prop::sample::select(&UNTIDY[..]).prop_flat_map(damaged)
}

/// The path to every number and text in `value`.
fn leaves(value: &Value, path: String) -> Vec<String> {
    match value {
        Value::Array(values) => values
            .iter()
            .enumerate()
            .flat_map(|(index, value)| leaves(value, format!("{path}/{index}")))
            .chain([path.clone()])
            .collect(),
        Value::Object(fields) => fields
            .iter()
            .flat_map(|(name, value)| leaves(value, format!("{path}/{name}")))
            .collect(),
        _ => vec![path],
    }
}

fn saved_run(problem: Problem) -> Vec<u8> {
    let trace =
        "op,id,w,h\nadd,a,6,6\nadd,b,6,4\nadd,c,5,5\nadd,d,3,9\nremove,b\nadd,e,2,2\npin,e\n";
    let mut bytes = Vec::new();
    saved::save(&replay(&input(trace), problem).unwrap(), &mut bytes).unwrap();
    bytes
}

/// A run that loads must hold a packing that the checker accepts, and must go on working.
fn assert_sound(mut session: Session) {
    let mut checker =
        crate::check::Checker::new(&session.space, Default::default(), Default::default());
    session
        .items()
        .for_each(|(item, _)| checker.adopt(&item).unwrap());
    assert_eq!(checker.cost(), session.stats().cost);
    let mut ops = events(&input("op,id,w,h\nadd,new,3,3\nmaintain\ncompact\n")).unwrap();
    ops.extend(session.items().map(|(item, _)| (item.id, Op::Remove)));
    for (id, op) in ops {
        let removes = op == Op::Remove;
        assert!(session.apply(&Event { line: 1, id, op }).is_ok() || !removes);
    }
}

#[test]
fn the_undamaged_texts_are_valid() {
    assert_eq!(
        replay(&input(TRACE), Problem::Bin).unwrap().figures.events,
        9
    );
    assert_eq!(
        replay(&input(INTERVALS), Problem::Bin)
            .unwrap()
            .figures
            .events,
        3
    );
    assert_eq!(
        read_table(&input(LAYOUT), Kind::Layout, Problem::Bin).unwrap(),
        3
    );
    assert_eq!(
        read_table(&input(ITEMS), Kind::Items, Problem::Bin).unwrap(),
        2
    );
    for (format, text) in BENCHMARKS {
        assert_eq!(Format::detect(&input(text), None).unwrap(), format);
        Benchmark::read(&input(text), format, None).unwrap();
    }
}

#[test]
fn a_bad_row_is_reported_without_reading_on() {
    for (kind, header) in [
        (Kind::Trace, "op,id,w,h\n"),
        (Kind::Items, "w,h\n"),
        (Kind::Layout, "x,y,w,h\n"),
    ] {
        let text = header.to_owned() + &"junk\n".repeat(1_000_000);
        let input = Input::from_pipe("test", Cursor::new(text).chain(Tripwire), None, false);
        let error = if kind == Kind::Trace {
            events(&input).unwrap_err()
        } else {
            read_table(&input, kind, Problem::Bin).unwrap_err()
        };
        assert!(error.to_string().starts_with("test, line 2"), "{error}");
    }
}

#[test]
fn every_truncation_of_a_saved_run_is_refused() {
    let whole = saved_run(Problem::Bin);
    assert_sound(saved::load(&input(whole.clone())).unwrap());
    for length in 0..whole.len() - 1 {
        let error = saved::load(&input(&whole[..length])).err().unwrap();
        assert!(error.to_string().contains("truncated"), "{length}: {error}");
    }
}

#[test]
fn a_saved_run_with_any_value_changed_and_a_fresh_checksum_is_refused_or_sound() {
    let replacements = [
        "0",
        "1",
        "2",
        "7",
        "4294967295",
        "18446744073709551615",
        "null",
        "true",
        "\"a\"",
        "\"9\"",
        "[]",
    ];
    let mut refused = 0;
    for problem in [Problem::Bin, Problem::Strip, Problem::Vector] {
        let run = serde_json::from_slice::<Value>(&saved_run(problem)).unwrap()["run"].take();
        for (path, replacement) in leaves(&run, String::new())
            .iter()
            .flat_map(|path| replacements.map(|text| (path, text)))
        {
            let (mut changed, mut bytes) = (run.clone(), Vec::new());
            *changed.pointer_mut(path).unwrap() = serde_json::from_str(replacement).unwrap();
            saved::seal(
                &serde_json::value::to_raw_value(&changed).unwrap(),
                &mut bytes,
            )
            .unwrap();
            println!("{problem:?}: {path} = {replacement}");
            saved::load(&input(bytes)).map_or_else(|_| refused += 1, assert_sound);
        }
    }
    assert!(refused > 1000);
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn cells_that_the_csv_crate_writes_are_read_back(table in vec(vec("[a-c,;\"\n é]{0,5}", 2..5), 1..6), delimiter in prop::sample::select(&b",;\t"[..])) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(Vec::new());
        table.iter().for_each(|row| writer.write_record(row).unwrap());
        let lines = input(writer.into_inner().unwrap()).lines().unwrap();
        let mut rows = Rows { lines, separator: Separator::Char(delimiter.into()), single_line: false };
        for expected in table.iter().filter(|row| row.iter().any(|cell| !cell.trim().is_empty())) {
            let row = rows.next_row().unwrap().unwrap();
            prop_assert!(row.cells().eq(expected.iter().map(|cell| cell.trim())));
        }
        prop_assert!(rows.next_row().unwrap().is_none());
    }

    #[test]
    fn start_and_end_times_give_the_events_in_order(stays in vec((-5..5i32, prop::option::of(0..4i32)), 1..12)) {
        let mut text = String::from("start,end,w,h\n");
        let mut expected = Vec::new();
        for (&(start, length), row) in stays.iter().zip(1..) {
            let time = |whole: i32| (f64::from(whole) + 0.5).to_string();
            text += &format!("{},{},1,1\n", time(start), length.map(|length| time(start + length)).unwrap_or_default());
            expected.push(((start, 1, row, 0), (row.to_string(), "insert")));
            expected.extend(length.map(|length| ((start + length, i32::from(length == 0), row, 1), (row.to_string(), "remove"))));
        }
        expected.sort();
        let read = events(&input(text)).unwrap();
        prop_assert!(read.into_iter().map(|(id, op)| (id, op.name())).eq(expected.into_iter().map(|(_, event)| event)));
    }

    #[test]
    fn a_damaged_trace_never_panics(bytes in prop_oneof![damaged(TRACE), damaged(INTERVALS), untidy(), vec(any::<u8>(), 0..60)], problem in problems(), live: bool) {
        if let Ok(session) = replay(&Input::from_pipe("test", Cursor::new(bytes), None, live), problem) {
            assert_sound(session);
        }
    }

    #[test]
    fn a_damaged_table_is_read_or_refused_by_name(case in prop_oneof![(Just(Kind::Layout), damaged(LAYOUT)), (Just(Kind::Items), damaged(ITEMS)), (Just(Kind::Items), untidy()), (Just(Kind::Layout), untidy())], problem in problems()) {
        if let Err(error) = read_table(&input(case.1), case.0, problem) {
            prop_assert!(error.to_string().starts_with("test"), "{error}");
        }
    }

    #[test]
    fn damaged_sizes_and_options_never_panic(capacity in damaged("w=40cm,h=300mm"), list in damaged("id,h,w (in)\na,1.9 cm,2\nb,7mm,1ft\n"), problem in problems()) {
        let mut setting = setting(problem);
        setting.shape.capacity = Some(String::from_utf8_lossy(&capacity).into_owned());
        if let Ok(list) = setting.read_items(&input(list), None, None) {
            prop_assert!(list.space.is_coherent() && !list.space.describe().is_empty());
        }
    }

    #[test]
    fn a_damaged_benchmark_never_panics((format, bytes) in prop::sample::select(&BENCHMARKS[..]).prop_flat_map(|(format, text)| (Just(format), damaged(text)))) {
        let input = input(bytes);
        let _ = Format::detect(&input, Some("7"));
        match Benchmark::read(&input, format, None) {
            Ok(benchmark) => drop(benchmark.into_items(&Default::default())),
            Err(error) => prop_assert!(error.to_string().starts_with("test"), "{error}"),
        }
    }

    #[test]
    fn a_damaged_saved_run_is_refused_or_sound(bytes in problems().prop_flat_map(|problem| damaged(saved_run(problem)))) {
        if let Ok(session) = saved::load(&input(bytes)) {
            assert_sound(session);
        }
    }
}
