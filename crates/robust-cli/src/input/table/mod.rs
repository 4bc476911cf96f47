//! A table whose columns are known, and whose numbers have been surveyed.

mod cells;

use super::columns::{Columns, Kind, Request, Role};
use super::rows::{Row, Rows, Separator};
use super::time::Clock;
use super::{Input, InputError, header, sizes, unnamed};

use crate::names::{self, operation};

use crate::terminal::note;
use crate::text::counted;
use crate::units::{Gauge, Precision, SizeError, is_measure};
use robust_formats::benchmark::max_items;
use robust_formats::number::{Notation, NumberError};

use std::collections::VecDeque;
use std::fmt::Display;

/// How many rows decide whether a spare column holds numbers.
const SAMPLE_ROWS: usize = 200;

pub(crate) struct Table {
    rows: Rows,
    ahead: VecDeque<Result<Row, InputError>>,
    header_line: u64,
    pub(super) columns: Columns,
    size_names: Vec<String>,
    /// For each axis, of its size and of its offset.
    gauges: Vec<[Gauge; 2]>,
    /// Columns that gave way to a later one, because the first rows had no number in them.
    passed_over: Vec<usize>,
    notation: Notation,
    pub(super) clock: Clock,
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
            look_ahead(&mut table.rows, &mut table.ahead, 1);
            if let Some(Ok(first)) = table.ahead.front().cloned() {
                table.observe(&first);
            }
            table.precision.is_partial = true;
            return Ok(table);
        }
        let row_count = table.survey(request)?;
        // Numbers such as 1,234 that came before the first proof of the decimal mark were misread.
        if table.precision.is_partial {
            table = Table {
                notation: table.notation,
                ..Table::start(input, request)?
            };
            table.survey(request)?;
        }
        Ok(Table {
            notation: table.notation,
            clock: table.clock,
            precision: table.precision.complete(),
            row_count: Some(row_count),
            ..Table::start(input, request)?
        })
    }

    fn start(input: &Input, request: &Request) -> Result<Table, InputError> {
        let mut lines = input.lines()?;
        let start = header::find(&mut lines, request, input.is_live())?;
        let point_is_usual =
            !matches!(start.separator, Separator::Char(delimiter) if delimiter != ',');
        let mut rows = Rows {
            lines,
            separator: start.separator,
            single_line: request.keep_going,
        };
        let mut ahead = VecDeque::new();
        let mut sample = || {
            look_ahead(
                &mut rows,
                &mut ahead,
                if input.is_live() { 1 } else { SAMPLE_ROWS },
            );
            ahead.iter().flatten().cloned().collect::<Vec<Row>>()
        };
        let error = |reason| InputError::new(input.name(), reason).on_line(start.line);
        let mut columns = match start.columns {
            Some(columns) => columns,
            None => unnamed::columns(&sample(), request)
                .ok_or_else(|| error(format!("expected {}", unnamed::expected(request))))?,
        };
        columns.check_names(request, error)?;
        let was_chosen = !columns.sizes.is_empty();
        columns.sizes = sizes::choose(&columns, request, sample).map_err(error)?;
        sizes::pair_offsets(&mut columns, request);
        let unused: Vec<usize> = columns.unclaimed().filter(|_| !was_chosen).collect();
        if !columns.has_header {
            note(error(format!(
                "read without a header (--header says there is one); {}",
                unnamed::describe(&columns)
            )));
        } else if !unused.is_empty() {
            let (taken, left) = (
                columns.list(columns.sizes.clone()),
                columns.list(unused.clone()),
            );
            note(error(format!("the sizes are {taken}; not used: {left}")));
        }
        let is_unsure = |&column: &usize| {
            let is_displaced_by =
                |&size: &usize| size > column && !names::mentions_size(&columns.names[size]);
            columns.sizes.iter().any(is_displaced_by)
                && request.limits.iter().all(|limit| limit.name.is_none())
                && !names::is_no_side(&columns.names[column])
                && !names::is_text(&columns.names[column])
        };
        Ok(Table {
            rows,
            ahead,
            header_line: start.line,
            size_names: sizes::names(&columns, request),
            gauges: sizes::gauges(&columns, request, error)?,
            passed_over: unused.into_iter().filter(is_unsure).collect(),
            columns,
            notation: Notation::new(request.options.decimal_mark, point_is_usual),
            clock: Clock::new(request.options.date_order),
            round_up: request.options.round_up,
            precision: Precision::new(request.dimension()),
            row_count: None,
        })
    }

    pub(crate) fn lacks_sizes(&self, dimension: usize) -> InputError {
        self.error_on(
            self.header_line,
            sizes::wrong_number(&[], &self.columns, dimension),
        )
    }

    /// Counts the rows and notes their numbers. It stops where the real reading will, and leaves
    /// the error for that to report.
    fn survey(&mut self, request: &Request) -> Result<u64, InputError> {
        let most = if request.kind == Kind::Items {
            max_items(request.dimension())
        } else {
            u64::MAX
        };
        let mut count = 0;
        while count <= most {
            let is_readable = match self.next_row() {
                Ok(Some(row)) => self.check_passed_over(&row).map(|()| self.observe(&row))?,
                Err(why) if why.line().is_some() => false,
                Ok(None) | Err(_) => break,
            };
            count += 1;
            if !is_readable && !request.keep_going {
                break;
            }
        }
        Ok(count)
    }

    fn check_passed_over(&self, row: &Row) -> Result<(), InputError> {
        let reason =
            "this column has numbers after all, so it could be a size; --columns picks the sizes";
        let found = self
            .passed_over
            .iter()
            .find(|&&column| is_measure(row.cell(column)));
        found.map_or(Ok(()), |&column| Err(self.error(row, column, reason)))
    }

    /// Whether the row is of an item that a layout lists without a bin.
    pub(super) fn is_unplaced(&self, row: &Row) -> bool {
        self.columns
            .of(Role::Bin)
            .is_some_and(|column| names::is_no_bin(row.cell(column)))
    }

    /// Returns false for a row that is certain to be refused.
    fn observe(&mut self, row: &Row) -> bool {
        match self
            .columns
            .of(Role::Op)
            .map(|column| operation(row.cell(column)))
        {
            None if self.is_unplaced(row) => return true,
            None | Some(Some("insert" | "resize")) => {}
            Some(other) => return other.is_some(),
        }
        let Columns { sizes, offsets, .. } = &self.columns;
        let mut has_marks = false;
        for (which, list) in [sizes, offsets].into_iter().enumerate() {
            for (axis, &column) in list.iter().enumerate() {
                match self.gauges[axis][which].read(row.cell(column), &mut self.notation) {
                    Ok(value) => self.precision.observe(axis, value),
                    Err(SizeError::Number(NumberError::Ambiguous { .. })) => {}
                    Err(_) => return false,
                }
                has_marks |= row.cell(column).contains(['.', ',']);
            }
        }
        for column in [Role::Start, Role::End]
            .into_iter()
            .filter_map(|role| self.columns.of(role))
        {
            self.clock.observe(row.cell(column), &mut self.notation);
        }
        self.precision.is_partial |= has_marks && self.notation.mark().is_none();
        true
    }

    pub(crate) fn name(&self) -> &str {
        self.rows.lines.name()
    }

    pub(crate) fn size_names(&self) -> Vec<String> {
        self.size_names.clone()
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
                    "expected at most {}, as in the {}; put quotes around a cell that holds the separator",
                    counted(width, "cell"),
                    if self.columns.has_header {
                        "header"
                    } else {
                        "first rows"
                    }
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
        let name = self
            .columns
            .names
            .get(column)
            .filter(|_| self.columns.has_header)
            .map_or("", String::as_str);
        self.error_on(line, reason)
            .in_column(column, name)
            .with_value(value)
    }

    pub(super) fn error(&self, row: &Row, column: usize, reason: impl Display) -> InputError {
        self.error_at(row.line, column, row.cell(column), reason)
    }
}

fn look_ahead(rows: &mut Rows, ahead: &mut VecDeque<Result<Row, InputError>>, count: usize) {
    while ahead.len() < count && !matches!(ahead.back(), Some(Err(_))) {
        let Some(row) = rows.next_row().transpose() else {
            break;
        };
        ahead.push_back(row);
    }
}
