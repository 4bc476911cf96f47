//! A table in any supported spelling reads as the clean one does.

use super::{Drip, input, seeded, setting};
use crate::input::Input;
use crate::model::Op;
use crate::options::{DateOrder, Setting, StartOptions};
use crate::space::Problem;
use jiff::{SignedDuration, Timestamp, tz::TimeZone};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use robust_formats::number::Decimal;
use std::io::Cursor;

/// Each way to write a time, and the zone that it is written in.
const DATES: [(&str, &str); 10] = [
    ("%Y-%m-%dT%H:%M", "UTC"),
    ("%d/%m/%Y %H:%M", "UTC"),
    ("%d.%m.%Y %H:%M:%S", "UTC"),
    ("%-m/%-d/%Y %-I:%M %p", "UTC"),
    ("%-d %b %Y %H:%M", "UTC"),
    ("%B %-d, %Y %-I:%M %P", "UTC"),
    ("%Y-%m-%d %H:%M:%S %z %Z", "America/New_York"),
    ("%a, %d %b %Y %H:%M:%S %z", "Asia/Kolkata"),
    ("%Y-%m-%dT%H:%M[%Q]", "Europe/Berlin"),
    ("%a %b %d %H:%M:%S %Z %Y", "Europe/Berlin"),
];

#[derive(Clone, Debug)]
struct Spelling {
    /// Two spaces stand for aligned columns.
    delimiter: &'static str,
    line_end: &'static str,
    encoding: u8,
    has_header: bool,
    has_units: bool,
    /// Quotes, capitals, a decimal comma, a title, blank rows, the columns in reverse.
    habits: [bool; 6],
}

fn spellings() -> impl Strategy<Value = Spelling> {
    let delimiters = select(vec![",", ";", "\t", " , ", "|", "  "]);
    (
        delimiters,
        select(vec!["\n", "\r\n", "\r"]),
        0..6u8,
        any::<[bool; 2]>(),
        any::<[bool; 6]>(),
    )
        .prop_map(
            |(delimiter, line_end, encoding, [has_header, has_units], habits)| Spelling {
                delimiter,
                line_end,
                encoding,
                has_header,
                has_units,
                habits,
            },
        )
}

/// An id, and two sides in tenths of a millimetre.
fn items() -> impl Strategy<Value = Vec<(String, [u64; 2])>> {
    vec(("[a-z]é{0,2}[a-z,;]{0,3}", [1..=1000u64, 1..=1000]), 1..8).prop_map(|items| {
        items
            .into_iter()
            .zip(0..)
            .map(|((id, sides), index)| (format!("q{id}{index}"), sides))
            .collect()
    })
}

impl Spelling {
    fn setting(&self) -> Setting {
        let mut setting = setting(Problem::Bin);
        setting.shape.capacity = Some(
            if self.has_units {
                "width=10cm,height=100mm"
            } else {
                "width=100,height=100"
            }
            .into(),
        );
        setting.read.decimals = Some(1);
        setting
    }

    fn side(&self, tenths: u64) -> String {
        let (places, unit) = if self.has_units {
            [(1, "mm"), (2, " cm"), (1, " mm")][tenths as usize % 3]
        } else {
            (1, "")
        };
        let number = Decimal::new(tenths.into(), places).to_string();
        number.replace('.', if self.habits[2] { "," } else { "." }) + unit
    }

    fn input(&self, header: &[&str], rows: &[Vec<String>]) -> Input {
        let [quotes, capitals, _, title, blanks, reversed] = self.habits;
        let header = header
            .iter()
            .map(|name| {
                if capitals {
                    name.to_uppercase()
                } else {
                    name.to_string()
                }
            })
            .collect();
        let mut rows: Vec<Vec<String>> = self
            .has_header
            .then_some(header)
            .into_iter()
            .chain(rows.iter().cloned())
            .collect();
        for cell in rows.iter_mut().flatten() {
            if quotes || cell.contains([',', ';', '|']) && self.delimiter != "  " {
                *cell = format!("\"{cell}\"");
            }
        }
        let widest = rows
            .iter()
            .flatten()
            .map(|cell| cell.chars().count())
            .max()
            .filter(|_| self.delimiter == "  ")
            .unwrap_or(0);
        let mut text = if title && self.has_header {
            format!("Export, March{}", self.line_end)
        } else {
            String::new()
        };
        for row in &mut rows {
            if reversed && self.has_header {
                row.reverse();
            }
            let cells: Vec<_> = row.iter().map(|cell| format!("{cell:widest$}")).collect();
            text += &(cells.join(self.delimiter) + &self.line_end.repeat(1 + usize::from(blanks)));
        }
        let utf16 =
            |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let bytes = match self.encoding {
            0 => text.into(),
            1 => format!("\u{feff}{text}").into(),
            2 => utf16(format!("\u{feff}{text}"), u16::to_le_bytes),
            3 => utf16(format!("\u{feff}{text}"), u16::to_be_bytes),
            4 => utf16(text, u16::to_le_bytes),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        };
        Input::from_pipe("test", Drip(Cursor::new(bytes)), None, false)
    }
}

fn events(setting: &Setting, input: &Input) -> Result<Vec<(String, Op)>, String> {
    let (_, mut trace) = setting
        .open_trace(input, &StartOptions::default(), false)
        .map_err(|why| why.to_string())?;
    let events = std::iter::from_fn(|| trace.next_event().transpose());
    events
        .map(|event| {
            event
                .map(|event| (event.id, event.op))
                .map_err(|why| why.to_string())
        })
        .collect()
}

/// The events of a trace with tabs, plain millimetres and a header.
fn clean_events(text: String) -> Result<Vec<(String, Op)>, String> {
    let mut setting = setting(Problem::Bin);
    (setting.shape.capacity, setting.read.decimals) = (Some("100x100".into()), Some(1));
    Ok(events(&setting, &input(text)).unwrap())
}

fn millimetres(sides: &[u64; 2]) -> String {
    sides
        .map(|tenths| Decimal::new(tenths.into(), 1).to_string())
        .join("\t")
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn of_a_trace(items in items(), spelling in spellings()) {
        let (mut clean, mut rows) = (String::from("op\tid\tw\th\n"), Vec::new());
        for (id, sides) in &items {
            clean += &format!("insert\t{id}\t{}\nremove\t{id}\n", millimetres(sides));
            rows.push(vec!["ADD".into(), id.clone(), spelling.side(sides[0]), spelling.side(sides[1])]);
            rows.push(vec!["delete".into(), id.clone(), String::new(), String::new()]);
        }
        let input = spelling.input(&["op", "id", "width", "height"], &rows);
        prop_assert_eq!(events(&spelling.setting(), &input), clean_events(clean));
    }

    #[test]
    fn of_an_item_list(items in items(), spelling in spellings()) {
        let row = |(id, sides): &(String, [u64; 2])| vec![id.clone(), spelling.side(sides[0]), spelling.side(sides[1])];
        let input = spelling.input(&["sku", "w", "h"], &items.iter().map(row).collect::<Vec<_>>());
        let list = spelling.setting().read_items(&input, None, None).unwrap();
        let read: Vec<_> = list.entries.into_iter().map(|entry| (entry.id, [entry.size[0], entry.size[1]])).collect();
        prop_assert_eq!(read, items);
    }

    #[test]
    fn of_start_and_end_times(items in items(), minutes in vec((0..99_000i64, 0..9000i64), 8), (format, zone) in select(&DATES[..]), spelling in spellings()) {
        let origin: Timestamp = "2025-04-01T00:00Z".parse().unwrap();
        let date = |minutes| (origin + SignedDuration::from_mins(minutes)).to_zoned(TimeZone::get(zone).unwrap()).strftime(format).to_string();
        let (mut clean, mut rows) = (String::from("id\tstart\tend\tw\th\n"), Vec::new());
        for ((id, sides), &(start, length)) in items.iter().zip(&minutes) {
            clean += &format!("{id}\t{start}\t{}\t{}\n", start + length, millimetres(sides));
            rows.push(vec![id.clone(), date(start), date(start + length), spelling.side(sides[0]), spelling.side(sides[1])]);
        }
        let (input, mut setting) = (spelling.input(&["name", "start", "end", "width", "height"], &rows), spelling.setting());
        if events(&setting, &input).is_err_and(|why| why.contains("no row settles")) {
            setting.read.date_order = Some(if format.starts_with("%d") { DateOrder::Dmy } else { DateOrder::Mdy });
        }
        prop_assert_eq!(events(&setting, &input), clean_events(clean));
    }
}
