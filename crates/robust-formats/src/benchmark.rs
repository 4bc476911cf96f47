//! The formats of the public benchmark sets.

use crate::number::{Decimal, NumberError};
use smallvec::SmallVec;
use std::fmt::Display;

pub const MAX_RESOURCES: usize = 4096;
/// The most numbers that one list may hold: its items, copies included, times the dimension.
const MAX_NUMBERS: u64 = 200_000_000;

pub fn max_items(dimension: usize) -> u64 {
    MAX_NUMBERS / dimension.max(1) as u64
}

pub fn too_many(dimension: usize) -> String {
    format!("expected at most {} items in all", max_items(dimension))
}

/// Semicolons stand for line ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// VPSolver: the dimension, the capacities, the number of entries, then sizes and a count for
    /// each. Lines may break anywhere.
    Vbp,
    /// The number of lines; the capacity; then a size and perhaps a count.
    Bpplib,
    /// The class; the number of items; two instance numbers; the bin; then a height and a width.
    TwoBp,
    /// The number of items; the strip's width and perhaps a height; then a width and a height.
    Rectangles,
    /// The same, with an id before each item.
    NumberedRectangles,
    /// The same, with the instance's number before the number of items.
    NicePath,
    /// As `Rectangles`, with the strip before the number of items.
    StripFirst,
    /// `bin` and three sides; then `box`, an id and three sides. Commas part the numbers.
    Boxes,
}

pub type Numbers = SmallVec<[Decimal; 2]>;

/// One instance as its file states it, with widths before heights.
pub struct Benchmark {
    /// Of a strip, only the width.
    pub capacity: Numbers,
    pub dimension: usize,
    pub records: Vec<Record>,
}

/// `count` equal items.
pub struct Record {
    pub line: u64,
    pub sizes: Numbers,
    pub count: u64,
}

#[derive(Debug, thiserror::Error)]
#[error("line {line}: {reason}")]
pub struct Error {
    pub line: u64,
    /// The word at fault, and its position in the line from 0.
    pub word: Option<(usize, String)>,
    pub reason: String,
}

/// Reads one instance after another from numbered lines that are not blank.
pub struct Reader<Lines> {
    lines: Lines,
    format: Format,
    line: u64,
    text: String,
    /// The bytes and the words of `text` that have been read.
    offset: usize,
    words: usize,
}

impl<Lines: Iterator<Item = (u64, String)>> Reader<Lines> {
    pub fn new(format: Format, lines: Lines) -> Self {
        Reader {
            lines,
            format,
            line: 0,
            text: String::new(),
            offset: 0,
            words: 0,
        }
    }

    /// The next line and what is left of it, unless the file has ended.
    pub fn rest(&mut self) -> Option<(u64, &str)> {
        while self.text[self.offset..].trim().is_empty() {
            (self.line, self.text) = self.lines.next()?;
            (self.offset, self.words) = (0, 0);
            if self.format == Format::Boxes {
                self.text = self
                    .text
                    .trim_start_matches(char::is_alphabetic)
                    .replace(',', " ");
            }
        }
        Some((self.line, self.text[self.offset..].trim()))
    }

    pub fn instance(&mut self) -> Result<Benchmark, Error> {
        let (mut capacity, dimension, length) = self.header()?;
        let mut records = self.records(dimension, length)?;
        if self.format == Format::TwoBp {
            capacity.reverse();
            records.iter_mut().for_each(|record| record.sizes.reverse());
        }
        Ok(Benchmark {
            capacity,
            dimension,
            records,
        })
    }

    /// The capacity, the dimension and the number of records.
    fn header(&mut self) -> Result<(Numbers, usize, Option<u64>), Error> {
        const ITEMS: &str = "the number of items";
        let width = |reader: &mut Self| {
            Ok(Numbers::from_slice(
                &reader.numbers("the strip's width", 1, 1)?[..1],
            ))
        };
        let (capacity, dimension, length) = match self.format {
            Format::Vbp => {
                let resources = (self.count("the number of resources", 0, MAX_RESOURCES as u64)?
                    as usize)
                    .max(1);
                let capacity = self.numbers("the capacity of each resource", resources, 0)?;
                (
                    capacity,
                    resources,
                    self.count("the number of item lines", 0, max_items(resources))?,
                )
            }
            Format::Bpplib => {
                let length = self.count(ITEMS, 0, max_items(1))?;
                (self.numbers("the capacity", 1, 0)?, 1, length)
            }
            Format::TwoBp => {
                self.numbers("the class", 1, 0)?;
                let length = self.count(ITEMS, 0, max_items(2))?;
                self.numbers("the relative and absolute number of the instance", 2, 0)?;
                (self.numbers("the bin's height and width", 2, 0)?, 2, length)
            }
            Format::Rectangles | Format::NumberedRectangles | Format::NicePath => {
                let length = self.count(
                    ITEMS,
                    usize::from(self.format == Format::NicePath),
                    max_items(2),
                )?;
                (width(self)?, 2, length)
            }
            Format::StripFirst => (width(self)?, 2, self.count(ITEMS, 0, max_items(2))?),
            Format::Boxes => return Ok((self.numbers("the bin's sides", 3, 0)?, 3, None)),
        };
        Ok((capacity, dimension, Some(length)))
    }

    /// Without a `length`, up to the end of the file.
    fn records(&mut self, dimension: usize, length: Option<u64>) -> Result<Vec<Record>, Error> {
        let (ids, counts, optional) = match self.format {
            Format::Vbp => (0, 1, 0),
            Format::Bpplib => (0, 0, 1),
            Format::NumberedRectangles | Format::NicePath | Format::Boxes => (1, 0, 0),
            Format::TwoBp | Format::Rectangles | Format::StripFirst => (0, 0, 0),
        };
        let (mut records, mut total) = (Vec::new(), 0u64);
        let out_of = length
            .map(|length| format!(" of {length}"))
            .unwrap_or_default();
        for ordinal in 1..=length.unwrap_or(u64::MAX) {
            if self.rest().is_none() && length.is_none() {
                break;
            }
            let line = self.line;
            let mut sizes = self.numbers(
                format_args!("item line {ordinal}{out_of}"),
                ids + dimension + counts,
                optional,
            )?;
            sizes.drain(..ids);
            let stated = sizes.drain(dimension..).next().unwrap_or(1.into());
            let count = stated.whole().map_err(|why| self.error(stated, why))?;
            total = total.saturating_add(count);
            if total > max_items(dimension) {
                return Err(self.error(stated, too_many(dimension)));
            }
            records.push(Record { line, sizes, count });
        }
        Ok(records)
    }

    /// A whole number, after `skipped` others.
    fn count(&mut self, what: &str, skipped: usize, most: u64) -> Result<u64, Error> {
        let stated = self.numbers(what, skipped + 1, 0)?[skipped];
        let count = stated.whole().ok().filter(|&count| count <= most);
        count.ok_or_else(|| {
            self.error(
                stated,
                format!("expected {what}, a whole number of at most {most}"),
            )
        })
    }

    /// The next numbers. Except in `.vbp` they are a line, and in `.2bp` a remark may end that.
    fn numbers(
        &mut self,
        what: impl Display,
        required: usize,
        optional: usize,
    ) -> Result<Numbers, Error> {
        let is_free_form = self.format == Format::Vbp;
        let expected = || {
            format!(
                "expected {what}: {required} number{}",
                if required == 1 { "" } else { "s" }
            )
        };
        let mut numbers = Numbers::new();
        while !is_free_form || numbers.len() < required {
            if (is_free_form || numbers.is_empty()) && self.rest().is_none() {
                let reason = format!("expected {what}, but the file ends");
                return Err(Error {
                    line: self.line + 1,
                    word: None,
                    reason,
                });
            }
            let unread = self.text[self.offset..].trim_start();
            let word = unread.split(char::is_whitespace).next().unwrap_or_default();
            let (is_enough, after) = (
                numbers.len() >= required,
                self.text.len() - unread.len() + word.len(),
            );
            let number = Decimal::with_point(word);
            if is_enough
                && (word.is_empty()
                    || self.format == Format::TwoBp && number == Err(NumberError::NotANumber))
            {
                self.offset = self.text.len();
                break;
            }
            (self.offset, self.words) = (after, self.words + 1);
            match number {
                Ok(number) if numbers.len() < required + optional => numbers.push(number),
                Ok(_) | Err(NumberError::NotANumber | NumberError::Ambiguous { .. }) => {
                    return Err(self.error(word, expected()));
                }
                Err(why) => return Err(self.error(word, why)),
            }
        }
        Ok(numbers)
    }

    /// About the word that was read last.
    fn error(&self, word: impl Display, reason: impl Display) -> Error {
        Error {
            line: self.line,
            word: Some((self.words.saturating_sub(1), word.to_string())),
            reason: reason.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `capacity: sizes xcount, ...`
    fn read(format: Format, text: &str) -> Result<String, Error> {
        let benchmark =
            Reader::new(format, (1..).zip(text.lines().map(String::from))).instance()?;
        let spell = |numbers: &Numbers| {
            numbers
                .iter()
                .map(Decimal::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        let records: Vec<_> = benchmark
            .records
            .iter()
            .map(|record| format!("{} x{}", spell(&record.sizes), record.count))
            .collect();
        Ok(format!(
            "{}: {}",
            spell(&benchmark.capacity),
            records.join(", ")
        ))
    }

    #[test]
    fn every_strip_format_gives_the_same_instance() {
        for (format, text) in [
            (Format::Rectangles, "2\r\n9 7\r\n3\t4\r\n5 6.5 \r\n\r\n"),
            (Format::NumberedRectangles, "2\n9 7\n1 3 4\n2 5 6.5\n"),
            (Format::NumberedRectangles, "2\n9\n0 3 4\n1 5 6.5\n"),
            (Format::NicePath, "1 2\n9 7\n1 3 4\n2 5 6.50\n"),
            (Format::StripFirst, "9 7\n2\n3 4\n5 6.5\n"),
        ] {
            assert_eq!(read(format, text).unwrap(), "9: 3 4 x1, 5 6.5 x1");
        }
    }

    #[test]
    fn labels_ids_and_counts_are_understood() {
        let text = "1 CLASS\n1 N. OF ITEMS\n1 1 N.\n8 9 HBIN,WBIN\n2 3 H(I),W(I),I=1,...,N\n";
        assert_eq!(read(Format::TwoBp, text).unwrap(), "9 8: 3 2 x1");
        assert_eq!(
            read(Format::Boxes, "bin 9,9,9\nbox 1,2,3,4\n").unwrap(),
            "9 9 9: 2 3 4 x1"
        );
        assert_eq!(
            read(Format::Bpplib, "2\n9\n3 5\n4\n").unwrap(),
            "9: 3 x5, 4 x1"
        );
        assert_eq!(
            read(Format::Bpplib, "2\n9\n3 5 1\n4\n").unwrap_err().word,
            Some((2, "1".into()))
        );
    }

    #[test]
    fn a_vbp_file_may_break_its_lines_anywhere() {
        let words = ["2", "9", "8", "2", "3", "4", "2", "5", "1", "7"];
        for breaks in 0..1u32 << words.len() {
            let spaced = (0..).zip(words).map(|(index, word)| {
                format!("{word}{}", ["  ", "\n"][breaks as usize >> index & 1])
            });
            assert_eq!(
                read(Format::Vbp, &spaced.collect::<String>()).unwrap(),
                "9 8: 3 4 x2, 5 1 x7"
            );
        }
    }
}
