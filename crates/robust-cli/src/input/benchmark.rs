//! The formats of the packing literature: VPSolver's .vbp, BPPLIB and .2bp.

use super::header::is_number;
use super::items::{Entry, ItemList, max_items, too_many};
use super::lines::Line;
use super::number::{Decimal, NumberError};
use super::{Input, InputError, Lines};
use crate::model::Sizes;
use crate::options::{ReadOptions, RuleOptions, ShapeOptions};
use crate::space::{Draft, MAX_RESOURCES, Problem};
use crate::terminal::note;
use crate::text::counted;
use crate::units::Precision;
use anyhow::ensure;
use smallvec::SmallVec;
use std::fmt::Display;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A table with a column for each size
    Csv,
    /// VPSolver: the dimension, the capacities, the number of lines, then sizes and a count on each
    Vbp,
    /// BPPLIB: the number of lines, the capacity, then a size and perhaps a count on each
    Bpplib,
    /// Berkey-Wang and Martello-Vigo: four header lines, then a height and a width on each
    #[value(name = "2bp")]
    TwoBp,
}

impl Format {
    /// Goes by the extension, and otherwise by how many numbers the first lines hold.
    pub(crate) fn detect(input: &Input, capacity: Option<&str>) -> Result<Format, InputError> {
        let extension = input
            .name()
            .rsplit_once('.')
            .map(|(_, extension)| extension.to_ascii_lowercase());
        match extension.as_deref() {
            Some("vbp") => return Ok(Format::Vbp),
            Some("2bp") => return Ok(Format::TwoBp),
            Some("bpp") => return Ok(Format::Bpplib),
            Some("csv" | "tsv") => return Ok(Format::Csv),
            _ => {}
        }
        let mut lines = input.lines()?;
        let mut lines = std::iter::from_fn(|| lines.next_filled().transpose());
        let head: Vec<Line> = lines.by_ref().take(4).collect::<Result<_, _>>()?;
        let numbers = |line: &Line| {
            line.text
                .split_whitespace()
                .take_while(|word| is_number(word))
                .count()
        };
        let first = head
            .first()
            .and_then(|line| line.text.trim().parse::<usize>().ok());
        Ok(match head.iter().map(numbers).collect::<Vec<_>>()[..] {
            [1, 1, 2, 2] if first.is_none() => Format::TwoBp,
            [1, resources, 1, columns] if first == Some(resources) && columns == resources + 1 => {
                Format::Vbp
            }
            [1, 1, ..] if capacity.is_none_or(|given| given == head[1].text.trim()) => {
                Format::Bpplib
            }
            // With another capacity it is a bare list of sizes, unless its first number counts the rest.
            [1, 1, ..] => {
                let announced = first.filter(|&count| count as u64 <= max_items(1));
                let is_counted = announced
                    .is_some_and(|count| head.len() + lines.take(count).count() == count + 2);
                let (format, name) = if is_counted {
                    (Format::Bpplib, "BPPLIB")
                } else {
                    (Format::Csv, "a bare list of sizes")
                };
                note(InputError::new(
                    input.name(),
                    format!("read as {name}; --format names another format"),
                ));
                format
            }
            _ => Format::Csv,
        })
    }
}

/// One line of items, with its sizes in the order of the file.
struct Record {
    line: u64,
    sizes: SmallVec<[Decimal; 2]>,
    count: u64,
}

/// One instance as its file states it.
pub(crate) struct Benchmark {
    file: String,
    format: Format,
    capacity: Vec<Decimal>,
    records: Vec<Record>,
}

impl Benchmark {
    /// `instance` picks one, from 1, out of a .2bp file that holds several.
    pub(crate) fn read(
        input: &Input,
        format: Format,
        instance: Option<u64>,
    ) -> Result<Self, InputError> {
        let mut reader = Reader {
            lines: input.lines()?,
            last_line: 0,
        };
        let mut benchmark = reader.instance(format)?;
        for read in 1..instance.unwrap_or(1) {
            if format != Format::TwoBp || reader.peek()?.is_none() {
                return Err(InputError::new(
                    input.name(),
                    format!(
                        "--instance is past the end; the file holds {}",
                        counted(read, "instance")
                    ),
                ));
            }
            benchmark = reader.instance(format)?;
        }
        match reader.peek()? {
            Some(_) if format == Format::TwoBp && instance.is_some() => Ok(benchmark),
            Some(extra) => {
                let hint = if format == Format::TwoBp {
                    "; if the file holds several instances, --instance picks one"
                } else {
                    ""
                };
                let reason = format!(
                    "expected the file to end after the {} that its header announces{hint}",
                    counted(benchmark.records.len(), "item line")
                );
                Err(reader
                    .lines
                    .error(extra.number, reason)
                    .with_value(extra.text.trim()))
            }
            None => Ok(benchmark),
        }
    }

    pub(crate) fn into_items(
        self,
        shape: &ShapeOptions,
        read: &ReadOptions,
    ) -> anyhow::Result<ItemList> {
        let dimension = self.capacity.len();
        // A .2bp file puts the height first.
        let column = |axis: usize| {
            if self.format == Format::TwoBp {
                1 - axis
            } else {
                axis
            }
        };
        let usual = if self.format == Format::TwoBp {
            Problem::Bin
        } else {
            Problem::Vector
        };
        let sides = dimension - usize::from(shape.problem == Some(Problem::Strip));
        let stated = (
            usual,
            (0..sides).map(|axis| self.capacity[column(axis)]).collect(),
        );
        let rules = RuleOptions::default();
        let draft = Draft::new(shape, &rules, read, Some(stated))?;
        ensure!(
            draft.dimension == dimension,
            "{}: its items have {}, but --capacity makes {}",
            self.file,
            counted(dimension, "size"),
            draft.dimension
        );
        let mut precision = Precision::new(dimension);
        for record in &self.records {
            (0..dimension).for_each(|axis| precision.observe(axis, record.sizes[column(axis)]));
        }
        let mut list = ItemList::new(draft.finish(precision)?, self.size_names())?;
        for (record, ordinal) in self.records.iter().zip(1u64..) {
            let error = |axis: Option<usize>, reason: &dyn Display| {
                let error = InputError::new(&self.file, reason).on_line(record.line);
                axis.map(column).into_iter().fold(error, |error, column| {
                    error
                        .in_column(column, "")
                        .with_value(&record.sizes[column].to_string())
                })
            };
            let scale = |axis| {
                let (size, places) = (record.sizes[column(axis)], list.space.units.places(axis));
                let size = if read.round_up {
                    size.rounded_up(places)
                } else {
                    size
                };
                size.scaled(places).map_err(|why| error(Some(axis), &why))
            };
            let size = (0..dimension).map(scale).collect::<Result<Sizes, _>>()?;
            let entry = Entry {
                id: ordinal.to_string(),
                size,
                rotation: list.space.rotation,
                count: record.count,
            };
            list.push(entry)
                .map_err(|refusal| error(refusal.axis, &refusal.reason))?;
        }
        Ok(list)
    }

    fn size_names(&self) -> Vec<String> {
        match (self.format, self.capacity.len()) {
            (Format::TwoBp, _) => vec!["width".into(), "height".into()],
            (_, 1) => vec!["size".into()],
            (_, dimension) => (1..=dimension).map(|axis| format!("size{axis}")).collect(),
        }
    }
}

struct Reader {
    lines: Lines,
    last_line: u64,
}

impl Reader {
    fn instance(&mut self, format: Format) -> Result<Benchmark, InputError> {
        let labelled = format == Format::TwoBp;
        let (capacity, length) = match format {
            Format::Vbp => {
                let resources =
                    self.count("the number of resources", MAX_RESOURCES as u64, labelled)? as usize;
                let capacity = self.numbers(
                    "the capacity of each resource",
                    resources.max(1),
                    0,
                    labelled,
                )?;
                (
                    capacity,
                    self.count("the number of item lines", max_items(resources), labelled)?,
                )
            }
            Format::TwoBp => {
                self.numbers("the class", 1, 0, labelled)?;
                let length = self.count("the number of items", max_items(2), labelled)?;
                self.numbers(
                    "the relative and absolute number of the instance",
                    2,
                    0,
                    labelled,
                )?;
                (
                    self.numbers("the bin's height and width", 2, 0, labelled)?,
                    length,
                )
            }
            Format::Bpplib | Format::Csv => {
                let length = self.count("the number of items", max_items(1), labelled)?;
                (self.numbers("the capacity", 1, 0, labelled)?, length)
            }
        };
        let records = self.records(format, capacity.len(), length)?;
        Ok(Benchmark {
            file: self.lines.name().to_owned(),
            format,
            capacity: capacity.to_vec(),
            records,
        })
    }

    fn records(
        &mut self,
        format: Format,
        dimension: usize,
        length: u64,
    ) -> Result<Vec<Record>, InputError> {
        let (required, optional) = match format {
            Format::Vbp => (dimension + 1, 0),
            Format::TwoBp => (dimension, 0),
            Format::Bpplib | Format::Csv => (dimension, 1),
        };
        let (mut records, mut total) = (Vec::new(), 0u64);
        for ordinal in 1..=length {
            let what = format_args!("item line {ordinal} of {length}");
            let mut sizes = self.numbers(
                what,
                required,
                optional,
                format == Format::TwoBp && ordinal == 1,
            )?;
            let stated = sizes.drain(dimension..).next().unwrap_or(1.into());
            let error = |reason: &dyn Display| self.error(dimension, &stated.to_string(), reason);
            let count = stated.whole().map_err(|why| error(&why))?;
            total = total.saturating_add(count);
            if total > max_items(dimension) {
                return Err(error(&too_many(dimension)));
            }
            records.push(Record {
                line: self.last_line,
                sizes,
                count,
            });
        }
        Ok(records)
    }

    fn peek(&mut self) -> Result<Option<Line>, InputError> {
        let line = self.lines.next_filled()?;
        self.lines.unread(line.iter().cloned().collect());
        Ok(line)
    }

    fn error(&self, column: usize, value: &str, reason: impl Display) -> InputError {
        self.lines
            .error(self.last_line, reason)
            .in_column(column, "")
            .with_value(value)
    }

    fn count(&mut self, what: &str, most: u64, labelled: bool) -> Result<u64, InputError> {
        let stated = self.numbers(what, 1, 0, labelled)?[0];
        let count = stated.whole().ok().filter(|&count| count <= most);
        count.ok_or_else(|| {
            self.error(
                0,
                &stated.to_string(),
                format!("expected {what}, a whole number of at most {most}"),
            )
        })
    }

    /// The numbers on the next line. If `labelled`, a remark may follow them.
    fn numbers(
        &mut self,
        what: impl Display,
        required: usize,
        optional: usize,
        labelled: bool,
    ) -> Result<SmallVec<[Decimal; 2]>, InputError> {
        let Some(line) = self.lines.next_filled()? else {
            return Err(self.lines.error(
                self.last_line + 1,
                format!("expected {what}, but the file ends"),
            ));
        };
        self.last_line = line.number;
        let expected = || format!("expected {what}: {}", counted(required, "number"));
        let mut numbers = SmallVec::new();
        for (column, word) in line.text.split_whitespace().enumerate() {
            match Decimal::with_point(word) {
                Err(NumberError::NotANumber) if labelled && column >= required => break,
                Ok(number) if column < required + optional => numbers.push(number),
                Ok(_) | Err(NumberError::NotANumber | NumberError::Ambiguous { .. }) => {
                    return Err(self.error(column, word, expected()));
                }
                Err(why) => return Err(self.error(column, word, why)),
            }
        }
        if numbers.len() < required {
            return Err(self.error(numbers.len(), "", expected()));
        }
        Ok(numbers)
    }
}
