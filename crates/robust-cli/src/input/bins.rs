//! A bins file: the hosts and kinds of a fleet.

use super::columns::{Columns, Kind, Request, Role};
use super::rows::{Row, Rows, Separator};
use super::{Input, InputError, header};
use crate::capacity::{self, Limit};
use crate::fleet::{Fleet, Offer};
use crate::options::ReadOptions;
use crate::space::Problem;
use crate::terminal::note;
use crate::text::{counted, unguarded};
use crate::units::{Gauge, MAX_PLACES, Precision, Units, split};
use robust_formats::number::{Decimal, Notation};
use rustc_hash::FxHashMap;
use std::fmt::Display;

const HIGHEST_PRICE: u64 = u32::MAX as u64;
/// The most cells of capacity, which bounds the memory.
const MOST_CELLS: usize = 1 << 24;

/// The rows, with their numbers still unscaled.
pub(crate) struct BinsFile {
    name: String,
    columns: Columns,
    rows: Vec<Row>,
    /// The columns that are resources.
    resources: Vec<usize>,
    /// For each resource, its name and its unit, and the largest amount.
    pub limits: Vec<Limit>,
    /// For each row, its capacity in base units, and its price.
    numbers: Vec<(Vec<Decimal>, Decimal)>,
}

/// Good enough to tell the largest.
fn magnitude(number: Decimal) -> f64 {
    number.digits() as f64 / 10f64.powi(number.places() as i32)
}

impl BinsFile {
    pub(crate) fn read(input: &Input, read: &ReadOptions) -> Result<Self, InputError> {
        // What the options say of columns and headers is about the command's main file.
        let request = Request {
            kind: Kind::Bins,
            problem: Problem::Vector,
            limits: &[Limit::bare(0, 1.into())],
            options: &ReadOptions::default(),
            known_sizes: &[],
            has_bins: false,
            keep_going: false,
        };
        let mut lines = input.lines()?;
        let start = header::find(&mut lines, &request, false)?;
        let error = |reason: String| InputError::new(input.name(), reason).on_line(start.line);
        let columns = start
            .columns
            .ok_or_else(|| error(format!("expected {}", super::unnamed::expected(&request))))?;
        columns.check_names(&request, error)?;
        let point_is_usual =
            !matches!(start.separator, Separator::Char(delimiter) if delimiter != ',');
        let mut source = Rows {
            lines,
            separator: start.separator,
            single_line: false,
        };
        let mut file = BinsFile {
            name: input.name().to_owned(),
            resources: columns.unclaimed().collect(),
            columns,
            rows: Vec::new(),
            limits: Vec::new(),
            numbers: Vec::new(),
        };
        Problem::Vector
            .dimension(file.resources.len())
            .map_err(|_| error("expected a column for each resource, and at most 4096".into()))?;
        let mut keys = FxHashMap::default();
        if let Some(&column) = file.resources.iter().find(|&&column| {
            keys.insert(crate::names::key(&file.columns.names[column]), ())
                .is_some()
        }) {
            return Err(error("expected only one column of this name".into())
                .in_column(column, &file.columns.names[column]));
        }
        while let Some(row) = source.next_row()? {
            let width = file.columns.names.len();
            let is_stray = |&column: &usize| {
                file.columns.names.get(column).is_none_or(String::is_empty)
                    && !row.cell(column).is_empty()
            };
            if let Some(stray) = (0..row.len()).find(is_stray) {
                return Err(file.error(
                    &row,
                    stray,
                    format!(
                        "expected only the {} that the header names",
                        counted(width, "cell")
                    ),
                ));
            } else if file.rows.len() * file.resources.len() >= MOST_CELLS {
                return Err(InputError::new(
                    input.name(),
                    format!("expected at most {MOST_CELLS} capacities"),
                )
                .on_line(row.line));
            }
            file.rows.push(row);
        }
        if file.rows.is_empty() {
            return Err(error("expected a row for a host or a kind".into()));
        }
        file.read_numbers(read, Notation::new(read.decimal_mark, point_is_usual))?;
        Ok(file)
    }

    fn error(&self, row: &Row, column: usize, reason: impl Display) -> InputError {
        let name = self.columns.names.get(column).map_or("", String::as_str);
        InputError::new(&self.name, reason)
            .on_line(row.line)
            .in_column(column, name)
            .with_value(row.cell(column))
    }

    fn cell<'a>(&self, row: &'a Row, role: Role) -> &'a str {
        self.columns.of(role).map_or("", |column| row.cell(column))
    }

    fn blame(&self, row: &Row, role: Role, reason: impl Display) -> InputError {
        match self.columns.of(role) {
            Some(column) => self.error(row, column, reason),
            None => InputError::new(&self.name, reason).on_line(row.line),
        }
    }

    fn read_numbers(
        &mut self,
        read: &ReadOptions,
        mut notation: Notation,
    ) -> Result<(), InputError> {
        // Any number may be the one that shows the decimal mark.
        for row in &self.rows {
            for cell in self
                .resources
                .iter()
                .map(|&column| row.cell(column))
                .chain([self.cell(row, Role::Cost)])
            {
                let _ = notation.read(split(cell).0);
            }
        }
        let mut gauges: Vec<Gauge> = Vec::new();
        for (axis, &column) in self.resources.iter().enumerate() {
            let (name, mut largest) = (&self.columns.names[column], Decimal::from(0));
            let with_unit = self
                .rows
                .iter()
                .find(|row| !split(row.cell(column)).1.is_empty());
            for row in &self.rows {
                let (number, symbol) = split(row.cell(column));
                let advice = "every column but bin, type, count, cost and labels is a resource";
                let number = notation
                    .read(number)
                    .map_err(|why| self.error(row, column, format!("{why} ({advice})")))?;
                if symbol.is_empty() && magnitude(number) > magnitude(largest) {
                    largest = number;
                }
            }
            let symbol = with_unit.map(|row| split(row.cell(column)).1);
            let limit = capacity::of_column(axis, name, largest, symbol, read).and_then(|limit| {
                Ok((capacity::gauge(&limit, name, Problem::Vector, read)?, limit))
            });
            let (gauge, limit) = limit.map_err(|why| {
                self.error(
                    with_unit.unwrap_or(&self.rows[0]),
                    column,
                    format!("{why:#}"),
                )
            })?;
            gauges.push(gauge);
            self.limits.push(limit);
        }
        for row in &self.rows {
            let amount = |(&column, gauge): (&usize, &Gauge)| {
                gauge
                    .read(row.cell(column), &mut notation)
                    .map_err(|why| self.error(row, column, why))
            };
            let capacity = self
                .resources
                .iter()
                .zip(&gauges)
                .map(amount)
                .collect::<Result<_, _>>()?;
            let price = match self.cell(row, Role::Cost) {
                "" => 1.into(),
                cell => notation
                    .read(cell)
                    .map_err(|why| self.blame(row, Role::Cost, why))?,
            };
            self.numbers.push((capacity, price));
        }
        let is_unpriced = |row: &&Row| self.cell(row, Role::Cost).is_empty();
        if let Some(row) = self.rows.iter().find(is_unpriced)
            && !self.rows.iter().all(|row| is_unpriced(&row))
        {
            note(self.blame(
                row,
                Role::Cost,
                "other rows have a price; each row without one costs 1",
            ));
        }
        Ok(())
    }

    /// For each resource, the most that any row has, in base units.
    pub(crate) fn largest(&self) -> Vec<Decimal> {
        let most = |axis: usize| {
            self.numbers
                .iter()
                .map(|(capacity, _)| capacity[axis])
                .max_by(|a, b| magnitude(*a).total_cmp(&magnitude(*b)))
        };
        (0..self.resources.len()).filter_map(most).collect()
    }

    pub(crate) fn observe(&self, precision: &mut Precision) {
        self.numbers
            .iter()
            .flat_map(|(capacity, _)| capacity.iter().enumerate())
            .for_each(|(axis, &amount)| precision.observe(axis, amount));
    }

    /// Puts the resources into the order of `axes`, which has the position of each in the file.
    pub(crate) fn reorder(&mut self, axes: &[usize]) {
        self.resources = axes.iter().map(|&axis| self.resources[axis]).collect();
        self.limits = axes.iter().map(|&axis| self.limits[axis].clone()).collect();
        self.numbers.iter_mut().for_each(|(capacity, _)| {
            *capacity = axes.iter().map(|&axis| capacity[axis]).collect()
        });
    }

    /// The fleet in these units. Prices get `price_places`, or as many as they have.
    pub(crate) fn scaled(
        &self,
        units: &Units,
        price_places: Option<u8>,
    ) -> Result<Fleet, InputError> {
        let finest = self
            .numbers
            .iter()
            .map(|(_, price)| price.places())
            .fold(0, u32::max)
            .min(MAX_PLACES.into()) as u8;
        let (price_places, mut hosts, mut kinds, mut lines) = (
            price_places.unwrap_or(finest),
            Vec::new(),
            Vec::new(),
            FxHashMap::default(),
        );
        let named_by = if self.columns.of(Role::Bin).is_some() {
            Role::Bin
        } else {
            Role::Id
        };
        for (row, (capacity, price)) in self.rows.iter().zip(&self.numbers) {
            let (host, kind) = (
                unguarded(self.cell(row, named_by)),
                unguarded(self.cell(row, Role::Type)),
            );
            let (role, name) = if host.is_empty() {
                (Role::Type, kind)
            } else {
                (named_by, host)
            };
            if name.is_empty() {
                return Err(self.blame(
                    row,
                    named_by,
                    "expected the name of a host, or else the type of a kind",
                ));
            } else if let Some(first) = lines.insert((host.is_empty(), name), row.line) {
                return Err(self.blame(
                    row,
                    role,
                    format!("expected a new name, but line {first} has this one"),
                ));
            }
            let count = match self.cell(row, Role::Count) {
                "" => None,
                cell => Some(
                    Decimal::with_point(cell)
                        .and_then(|count| count.whole())
                        .ok()
                        .and_then(|count| u32::try_from(count).ok())
                        .ok_or_else(|| {
                            self.blame(
                                row,
                                Role::Count,
                                "expected a whole number below 2^32, or nothing for no limit",
                            )
                        })?,
                ),
            };
            if !host.is_empty() && count.is_some_and(|count| count != 1) {
                return Err(self.blame(
                    row,
                    Role::Count,
                    "a host is one bin; give the count in a row that has only a type",
                ));
            }
            let price = price
                .scaled(price_places)
                .ok()
                .filter(|price| (1..=HIGHEST_PRICE).contains(price))
                .ok_or_else(|| {
                    let most = Decimal::new(HIGHEST_PRICE.into(), price_places.into());
                    self.blame(
                        row,
                        Role::Cost,
                        format!(
                            "expected a price above 0 and at most {most}, with at most {}",
                            counted(price_places, "decimal place")
                        ),
                    )
                })?;
            let amount = |(axis, amount): (usize, &Decimal)| {
                amount
                    .scaled(units.places(axis))
                    .map_err(|why| self.error(row, self.resources[axis], why))
            };
            let offer = Offer {
                name: name.to_owned(),
                host_type: if host.is_empty() { "" } else { kind }.to_owned(),
                count: count.filter(|_| host.is_empty()),
                price,
                capacity: capacity
                    .iter()
                    .enumerate()
                    .map(amount)
                    .collect::<Result<_, _>>()?,
                labels: self.cell(row, Role::Labels).to_owned(),
            };
            match host {
                "" => kinds.push(offer),
                _ => hosts.push((hosts.len() as u32, offer)),
            }
        }
        Ok(Fleet::new(hosts, kinds, price_places))
    }
}
