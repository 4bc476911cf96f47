//! A table whose columns are known, and the typed values of its cells.

use super::columns::{Columns, Kind, Request, Role};
use super::header::{self, is_number};
use super::items::max_items;
use super::number::{Decimal, Notation, NumberError};
use super::rows::{Row, Rows};
use super::trace::operation;
use super::{Input, InputError};
use crate::model::Sizes;
use crate::terminal::note;
use crate::text::counted;
use crate::units::{Precision, Units};
use robust_all::Rotation;
use std::collections::VecDeque;
use std::fmt::Display;

const MAX_ID_BYTES: usize = 4096;
/// How many rows decide whether a spare column holds numbers.
const SAMPLE_ROWS: usize = 200;

pub(crate) struct Table {
    rows: Rows,
    ahead: VecDeque<Result<Row, InputError>>,
    header_line: u64,
    pub(super) columns: Columns,
    notation: Notation,
    round_up: bool,
    /// The decimal places that its sizes and offsets have.
    pub precision: Precision,
    /// Unknown for a live pipe.
    pub row_count: Option<u64>,
}

impl Table {
    /// Opens a table at its first row. The scale of the sizes must be fixed before the first is
    /// packed, so a file is read through beforehand; of a live pipe only one row is.
    pub(crate) fn open(input: &Input, request: &Request) -> Result<Table, InputError> {
        let mut table = Table::start(input, request)?;
        if input.is_live() {
            table.look_ahead(1);
            if let Some(Ok(first)) = table.ahead.front().cloned() {
                table.observe(&first);
            }
            table.precision.is_partial = true;
            return Ok(table);
        }
        let row_count = table.survey(request);
        // Numbers such as 1,234 that came before the first proof of the decimal mark were misread.
        if table.precision.is_partial {
            table = Table {
                notation: table.notation,
                ..Table::start(input, request)?
            };
            table.survey(request);
        }
        Ok(Table {
            notation: table.notation,
            precision: table.precision.complete(),
            row_count: Some(row_count),
            ..Table::start(input, request)?
        })
    }

    fn start(input: &Input, request: &Request) -> Result<Table, InputError> {
        let mut lines = input.lines()?;
        let header = header::find(&mut lines, request)?;
        let point_is_usual = matches!(header.delimiter, None | Some(','));
        let mut table = Table {
            rows: Rows {
                lines,
                delimiter: header.delimiter,
                single_line: request.keep_going,
            },
            ahead: VecDeque::new(),
            header_line: header.line.max(1),
            columns: header.columns,
            notation: Notation::new(request.options.decimal_mark, point_is_usual),
            round_up: request.options.round_up,
            precision: Precision::new(request.dimension),
            row_count: None,
        };
        table.check_names(request)?;
        table.choose_sizes(request, if input.is_live() { 1 } else { SAMPLE_ROWS })?;
        Ok(table)
    }

    fn check_names(&self, request: &Request) -> Result<(), InputError> {
        let (columns, line) = (&self.columns, self.header_line);
        if let Some(name) = columns.missing(request) {
            let all = columns.list(0..columns.names.len());
            return Err(self.error_on(
                line,
                format!("expected a column named \"{name}\"; there are {all}"),
            ));
        }
        match columns.repeated() {
            Some(column) => Err(self
                .error_on(line, "expected only one column of this name")
                .in_column(column, &columns.names[column])),
            None => Ok(()),
        }
    }

    fn choose_sizes(&mut self, request: &Request, sample_rows: usize) -> Result<(), InputError> {
        let mut sizes = self.columns.sizes.clone();
        if sizes.is_empty() {
            sizes = self.columns.unclaimed().collect();
        }
        if self.columns.sizes.is_empty() && sizes.len() > request.dimension {
            self.look_ahead(sample_rows);
            let holds_numbers = |&column: &usize| {
                self.ahead
                    .iter()
                    .flatten()
                    .any(|row| is_number(row.cell(column)))
            };
            let (numeric, text): (Vec<_>, Vec<_>) = sizes.iter().copied().partition(holds_numbers);
            if numeric.len() == request.dimension {
                let (taken, left) = (self.columns.list(numeric.clone()), self.columns.list(text));
                note(self.error_on(
                    self.header_line,
                    format!("the sizes are {taken}; not used: {left}"),
                ));
                sizes = numeric;
            }
        }
        // A trace needs no sizes to remove and move the items of a layout.
        if sizes.len() != request.dimension && !(sizes.is_empty() && request.kind == Kind::Trace) {
            return Err(self.wrong_sizes(&sizes, request.dimension));
        }
        self.columns.sizes = sizes;
        Ok(())
    }

    pub(crate) fn wrong_sizes(&self, found: &[usize], dimension: usize) -> InputError {
        let (wanted, found) = (
            counted(dimension, "size column"),
            self.columns.list(found.iter().copied()),
        );
        let reason = format!(
            "expected {wanted} for this --problem and --capacity, but found {found}; --columns picks them"
        );
        self.error_on(self.header_line, reason)
    }

    fn look_ahead(&mut self, count: usize) {
        while self.ahead.len() < count && !matches!(self.ahead.back(), Some(Err(_))) {
            let Some(row) = self.rows.next_row().transpose() else {
                break;
            };
            self.ahead.push_back(row);
        }
    }

    /// Counts the rows and notes their numbers. It stops where the real reading will, and leaves
    /// the error for that to report.
    fn survey(&mut self, request: &Request) -> u64 {
        let most = if request.kind == Kind::Items {
            max_items(request.dimension)
        } else {
            u64::MAX
        };
        let mut count = 0;
        while count <= most {
            let is_readable = match self.next_row() {
                Ok(Some(row)) => self.observe(&row),
                Err(why) if why.line().is_some() => false,
                Ok(None) | Err(_) => break,
            };
            count += 1;
            if !is_readable && !request.keep_going {
                break;
            }
        }
        count
    }

    /// Returns false for a row that is certain to be refused.
    fn observe(&mut self, row: &Row) -> bool {
        match self
            .columns
            .of(Role::Op)
            .map(|column| operation(row.cell(column)))
        {
            None | Some(Some("insert")) => {}
            Some(other) => return other.is_some(),
        }
        let Columns { sizes, offsets, .. } = &self.columns;
        let measures = sizes
            .iter()
            .enumerate()
            .chain(offsets.iter().enumerate())
            .map(|(axis, &column)| (Some(axis), column));
        let times = [Role::Start, Role::End].map(|role| Some((None, self.columns.of(role)?)));
        for (axis, column) in measures.chain(times.into_iter().flatten()) {
            let cell = row.cell(column);
            match (self.notation.read(cell), axis) {
                (Ok(value), Some(axis)) => self.precision.observe(axis, value),
                (Err(NumberError::NotANumber | NumberError::TooLarge), Some(_)) => return false,
                _ => {}
            }
            self.precision.is_partial |=
                self.notation.mark().is_none() && cell.contains(['.', ',']);
        }
        true
    }

    pub(crate) fn name(&self) -> &str {
        self.rows.lines.name()
    }

    pub(crate) fn size_names(&self) -> Vec<String> {
        self.columns
            .sizes
            .iter()
            .map(|&column| self.columns.names[column].clone())
            .collect()
    }

    pub(super) fn next_row(&mut self) -> Result<Option<Row>, InputError> {
        let Some(row) = self
            .ahead
            .pop_front()
            .map_or_else(|| self.rows.next_row(), |row| row.map(Some))?
        else {
            return Ok(None);
        };
        let width = self.columns.names.len();
        match (width..row.len()).find(|&column| !row.cell(column).is_empty()) {
            Some(extra) => {
                let reason = format!(
                    "expected at most {}, as in the header; put quotes around a cell that holds the separator",
                    counted(width, "cell")
                );
                Err(self.error(&row, extra, reason))
            }
            None => Ok(Some(row)),
        }
    }

    pub(super) fn error_on(&self, line: u64, reason: impl Display) -> InputError {
        self.rows.lines.error(line, reason)
    }

    pub(super) fn error_at(
        &self,
        line: u64,
        column: usize,
        value: &str,
        reason: impl Display,
    ) -> InputError {
        let name = self.columns.names.get(column).map_or("", String::as_str);
        self.error_on(line, reason)
            .in_column(column, name)
            .with_value(value)
    }

    pub(super) fn error(&self, row: &Row, column: usize, reason: impl Display) -> InputError {
        self.error_at(row.line, column, row.cell(column), reason)
    }

    /// Parses the cell that has `role`. A column that is not there counts as an empty cell.
    pub(super) fn parse<T, E: Display>(
        &mut self,
        row: &Row,
        role: Role,
        parse: impl FnOnce(&str, &mut Notation) -> Result<T, E>,
    ) -> Result<T, InputError> {
        let column = self.columns.of(role).unwrap_or(usize::MAX);
        parse(row.cell(column), &mut self.notation).map_err(|why| match column {
            usize::MAX => self.error_on(row.line, why),
            column => self.error(row, column, why),
        })
    }

    /// The row's id, or `ordinal` in a table that has no ids.
    pub(super) fn id(&mut self, row: &Row, ordinal: u64) -> Result<String, InputError> {
        if self.columns.of(Role::Id).is_none() {
            return Ok(ordinal.to_string());
        }
        let id = self.parse(row, Role::Id, |id, _| match id.len() {
            0 => Err("expected an id".to_owned()),
            1..=MAX_ID_BYTES => Ok(id.to_owned()),
            _ => Err(format!("expected an id of at most {MAX_ID_BYTES} bytes")),
        })?;
        if self.columns.of(Role::Op).is_none()
            && ["total", "totals", "sum"]
                .iter()
                .any(|word| id.eq_ignore_ascii_case(word))
        {
            note(self.error_on(
                row.line,
                format!("\"{id}\" is read as an item; delete the row if it sums up the others"),
            ));
        }
        Ok(id)
    }

    pub(super) fn size(&mut self, row: &Row, units: &Units) -> Result<Sizes, InputError> {
        if self.columns.sizes.is_empty() {
            return Err(self.error_on(
                row.line,
                "expected the item's size, but the header has no size columns",
            ));
        }
        let axes = 0..self.columns.sizes.len();
        axes.map(|axis| {
            self.measure(
                row,
                self.columns.sizes[axis],
                units.places(axis),
                self.round_up,
            )
        })
        .collect()
    }

    pub(super) fn offsets(&mut self, row: &Row, units: &Units) -> Result<Sizes, InputError> {
        let axes = 0..self.columns.offsets.len();
        axes.map(|axis| self.measure(row, self.columns.offsets[axis], units.places(axis), false))
            .collect()
    }

    fn measure(
        &mut self,
        row: &Row,
        column: usize,
        places: u8,
        round_up: bool,
    ) -> Result<u64, InputError> {
        let round = |value: Decimal| {
            if round_up {
                value.rounded_up(places)
            } else {
                value
            }
        };
        let scaled = self
            .notation
            .read(row.cell(column))
            .and_then(|value| round(value).scaled(places));
        scaled.map_err(|why: NumberError| self.error(row, column, why))
    }

    pub(super) fn pinned(&mut self, row: &Row) -> Result<bool, InputError> {
        self.parse(row, Role::Pinned, |cell, _| {
            match cell.to_ascii_lowercase().as_str() {
                "" | "no" | "n" | "false" | "0" => Ok(false),
                "yes" | "y" | "true" | "1" | "x" | "pinned" => Ok(true),
                _ => Err("expected yes or no"),
            }
        })
    }

    /// The item's own rotation, or `default` for an empty cell.
    pub(super) fn rotation(
        &mut self,
        row: &Row,
        default: Rotation,
    ) -> Result<Rotation, InputError> {
        self.parse(row, Role::Rotation, |cell, _| {
            match cell.to_ascii_lowercase().replace(['-', '_'], " ").as_str() {
                "" => Ok(default),
                "fixed" | "none" | "no" | "n" | "false" | "0" => Ok(Rotation::Fixed),
                "upright" | "this side up" => Ok(Rotation::Upright),
                "any" | "yes" | "y" | "true" | "1" => Ok(Rotation::Any),
                _ => Err("expected fixed, upright or any"),
            }
        })
    }
}
