//! Item lists in the formats of the packing literature: VPSolver's .vbp, BPPLIB and .2bp.

use super::items::{Entry, ItemList};
use super::lines::Line;
use super::{Input, InputError};
use crate::draft::Draft;
use crate::model::Sizes;
use crate::options::Setting;
use crate::space::Problem;
use crate::terminal::note;
use crate::text::counted;
use crate::units::Precision;
use anyhow::ensure;
use robust_formats::benchmark::{self, Reader, max_items};
use robust_formats::number::is_number;
use std::fmt::Display;

/// A `.vbp` file may be a single line.
const MAX_LINE_BYTES: usize = 1 << 30;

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
        let is_read_as = |format| Benchmark::read(input, format, None).is_ok();
        if capacity.is_none() && is_read_as(Format::Vbp) && !is_read_as(Format::Bpplib) {
            return Ok(Format::Vbp);
        }
        Ok(match head.iter().map(numbers).collect::<Vec<_>>()[..] {
            [1, 1, 2, 2] if first.is_none() => Format::TwoBp,
            [1, resources, 1, columns] if first == Some(resources) && columns == resources + 1 => {
                Format::Vbp
            }
            [1, 1, ..] if capacity.is_none() => Format::Bpplib,
            // It is a bare list of sizes, unless its first number counts the rest or its second is the capacity.
            [1, 1, ..] => {
                let announced = first.filter(|&count| count as u64 <= max_items(1));
                let is_counted = announced
                    .is_some_and(|count| head.len() + lines.take(count).count() == count + 2);
                let (format, name) = if is_counted || capacity == Some(head[1].text.trim()) {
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

/// One instance as its file states it.
pub(crate) struct Benchmark {
    file: String,
    format: Format,
    stated: benchmark::Benchmark,
}

impl Benchmark {
    /// `instance` picks one, from 1, out of a .2bp file that holds several.
    pub(crate) fn read(
        input: &Input,
        format: Format,
        instance: Option<u64>,
    ) -> Result<Self, InputError> {
        let (mut lines, mut failure) = (input.lines()?.with_limit(MAX_LINE_BYTES), None);
        let numbered = std::iter::from_fn(|| {
            let line = lines
                .next_filled()
                .map_err(|why| failure = Some(why))
                .ok()??;
            Some((line.number, line.text))
        });
        let layout = match format {
            Format::Vbp => benchmark::Format::Vbp,
            Format::TwoBp => benchmark::Format::TwoBp,
            Format::Bpplib | Format::Csv => benchmark::Format::Bpplib,
        };
        let stated = pick(
            Reader::new(layout, numbered.fuse()),
            input.name(),
            format == Format::TwoBp,
            instance,
        );
        let stated = failure.map_or(stated, Err)?;
        Ok(Benchmark {
            file: input.name().to_owned(),
            format,
            stated,
        })
    }

    pub(crate) fn into_items(self, setting: &Setting) -> anyhow::Result<ItemList> {
        let (
            benchmark::Benchmark {
                capacity,
                dimension,
                records,
            },
            read,
        ) = (&self.stated, &setting.read);
        let dimension = *dimension;
        let usual = if self.format == Format::TwoBp {
            Problem::Bin
        } else {
            Problem::Vector
        };
        let sides = dimension - usize::from(setting.shape.problem == Some(Problem::Strip));
        let draft = Draft::new(setting, Some((usual, &capacity[..sides])))?;
        ensure!(
            draft
                .limits
                .iter()
                .all(|limit| limit.name.is_none() && limit.unit.is_none()),
            "{}: its sizes have neither names nor units; write --capacity as plain numbers, as in 100x100",
            self.file
        );
        ensure!(
            draft.dimension == dimension,
            "{}: its items have {}, but --capacity makes {}",
            self.file,
            counted(dimension, "size"),
            draft.dimension
        );
        let mut precision = Precision::new(dimension);
        for record in records {
            (0..dimension).for_each(|axis| precision.observe(axis, record.sizes[axis]));
        }
        let mut list = ItemList::new(draft.finish(precision)?, self.size_names())?;
        for (record, ordinal) in records.iter().zip(1u64..) {
            let error = |axis: Option<usize>, reason: &dyn Display| {
                let error = InputError::new(&self.file, reason).on_line(record.line);
                let Some(axis) = axis else { return error };
                let value = record.sizes[axis].to_string();
                match self.format {
                    Format::Vbp => error.with_value(&value),
                    Format::TwoBp => error.in_column(1 - axis, "").with_value(&value),
                    _ => error.in_column(axis, "").with_value(&value),
                }
            };
            let scale = |axis| {
                let (size, places) = (record.sizes[axis], list.space.units.places(axis));
                let size = if read.round_up {
                    size.rounded_up(places)
                } else {
                    size
                };
                size.scaled(places).map_err(|why| error(Some(axis), &why))
            };
            let size = (0..dimension).map(scale).collect::<Result<Sizes, _>>()?;
            let entry = Entry {
                rules: None,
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
        match (self.format, self.stated.dimension) {
            (Format::TwoBp, _) => vec!["width".into(), "height".into()],
            (_, 1) => vec!["size".into()],
            (_, dimension) => (1..=dimension).map(|axis| format!("size{axis}")).collect(),
        }
    }
}

/// Reads up to the instance that is asked for. Otherwise the file must end after the first.
fn pick(
    mut reader: Reader<impl Iterator<Item = (u64, String)>>,
    file: &str,
    may_hold_several: bool,
    instance: Option<u64>,
) -> Result<benchmark::Benchmark, InputError> {
    let located = |why: benchmark::Error| {
        let error = InputError::new(file, why.reason).on_line(why.line);
        why.word.into_iter().fold(error, |error, (column, word)| {
            error.in_column(column, "").with_value(&word)
        })
    };
    let mut stated = reader.instance().map_err(located)?;
    for read in 1..instance.unwrap_or(1) {
        if !may_hold_several || reader.rest().is_none() {
            let reason = format!(
                "--instance is past the end; the file holds {}",
                counted(read, "instance")
            );
            return Err(InputError::new(file, reason));
        }
        stated = reader.instance().map_err(located)?;
    }
    let Some((line, extra)) = reader
        .rest()
        .filter(|_| !(may_hold_several && instance.is_some()))
    else {
        return Ok(stated);
    };
    let hint = if may_hold_several {
        "; if the file holds several instances, --instance picks one"
    } else {
        ""
    };
    let announced = counted(stated.records.len(), "item line");
    let reason =
        format!("expected the file to end after the {announced} that its header announces{hint}");
    Err(InputError::new(file, reason)
        .on_line(line)
        .with_value(extra))
}
