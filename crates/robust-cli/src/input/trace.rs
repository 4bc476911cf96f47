//! A trace as a stream of events.

use super::columns::Role;
use super::intervals::Intervals;
use super::number::{Decimal, NumberError};
use super::rows::Row;
use super::{InputError, Table};
use crate::model::Sizes;
use crate::refusal::Refusal;
use crate::space::Space;
use robust_all::Rotation;
use serde::{Deserialize, Serialize};

/// The words for each operation. The first is the one that the log uses.
const OPERATIONS: [&[&str]; 8] = [
    &[
        "insert", "add", "arrive", "arrival", "create", "alloc", "allocate", "start", "in", "+",
    ],
    &[
        "remove",
        "delete",
        "depart",
        "departure",
        "del",
        "free",
        "release",
        "leave",
        "end",
        "stop",
        "out",
        "-",
    ],
    &["pin"],
    &["unpin"],
    &["drain"],
    &["reopen"],
    &["maintain"],
    &["compact"],
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Event {
    pub line: u64,
    /// The item. For `drain` and `reopen` it is the bin, and for `compact` the limits.
    pub id: String,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Insert(Arrival),
    Remove,
    Pin,
    Unpin,
    Drain,
    Reopen,
    Maintain,
    Compact(Allowance),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub size: Sizes,
    pub rotation: Rotation,
    pub pinned: bool,
}

/// What one compaction may move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Allowance {
    pub moves: Option<usize>,
    /// In bins, or in the user's units of height.
    pub volume: Option<f64>,
}

impl Op {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Op::Insert(_) => "insert",
            Op::Remove => "remove",
            Op::Pin => "pin",
            Op::Unpin => "unpin",
            Op::Drain => "drain",
            Op::Reopen => "reopen",
            Op::Maintain => "maintain",
            Op::Compact(_) => "compact",
        }
    }
}

/// The log's word for the operation that `word` names.
pub(super) fn operation(word: &str) -> Option<&'static str> {
    let known = OPERATIONS
        .iter()
        .find(|words| words.iter().any(|known| known.eq_ignore_ascii_case(word)));
    known.map(|words| words[0])
}

pub(crate) struct Trace {
    table: Table,
    space: Space,
    /// Present when the table has start and end times in place of operations.
    intervals: Option<Intervals>,
}

impl Trace {
    pub(crate) fn new(table: Table, space: &Space) -> Self {
        let has_times = table.columns.of(Role::Start).is_some();
        let intervals = has_times.then(|| Intervals::new(table.row_count.is_none()));
        Trace {
            table,
            space: space.clone(),
            intervals,
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.table.name()
    }

    /// At most how many events there are, unless this is a live pipe.
    pub(crate) fn expected_events(&self) -> Option<u64> {
        let per_row = if self.intervals.is_some() { 2 } else { 1 };
        self.table.row_count.map(|rows| rows * per_row)
    }

    /// After an error that names a line, reading can go on with the next row.
    pub(crate) fn next_event(&mut self) -> Result<Option<Event>, InputError> {
        if let Some(intervals) = &mut self.intervals {
            return intervals.next_event(&mut self.table, &self.space);
        }
        self.table
            .next_row()?
            .map(|row| self.read_event(&row))
            .transpose()
    }

    fn read_event(&mut self, row: &Row) -> Result<Event, InputError> {
        let table = &mut self.table;
        let name = table.parse(row, Role::Op, |word, _| {
            operation(word)
                .ok_or("expected insert, remove, pin, unpin, drain, reopen, maintain or compact")
        })?;
        let id = match name {
            "maintain" | "compact" => {
                table.parse(row, Role::Id, |cell, _| Ok::<_, String>(cell.to_owned()))?
            }
            _ => table.id(row, row.line)?,
        };
        let op = match name {
            "insert" => Op::Insert(read_arrival(table, row, &self.space)?),
            "remove" => Op::Remove,
            "pin" => Op::Pin,
            "unpin" => Op::Unpin,
            "drain" => Op::Drain,
            "reopen" => Op::Reopen,
            "maintain" => Op::Maintain,
            _ => Op::Compact(table.parse(row, Role::Id, |cell, _| {
                allowance(cell).ok_or("expected nothing, or limits such as moves=10 volume=0.5")
            })?),
        };
        Ok(Event {
            line: row.line,
            id,
            op,
        })
    }

    /// Points to the cell that made a packer refuse `event`.
    pub(crate) fn blame(&self, event: &Event, refusal: &Refusal) -> InputError {
        let size = match &event.op {
            Op::Insert(arrival) => &arrival.size[..],
            _ => &[],
        };
        blame(
            &self.table,
            &self.space,
            event.line,
            (&event.id, size),
            refusal,
        )
    }
}

pub(super) fn blame(
    table: &Table,
    space: &Space,
    line: u64,
    (id, size): (&str, &[u64]),
    refusal: &Refusal,
) -> InputError {
    let on_axis = refusal.axis.and_then(|axis| {
        let value = space.units.amount(axis, *size.get(axis)?).to_string();
        Some((*table.columns.sizes.get(axis)?, value))
    });
    match on_axis.or_else(|| Some((table.columns.of(Role::Id)?, id.to_owned()))) {
        Some((column, value)) => table.error_at(line, column, &value, &refusal.reason),
        None => table.error_on(line, &refusal.reason),
    }
}

pub(super) fn read_arrival(
    table: &mut Table,
    row: &Row,
    space: &Space,
) -> Result<Arrival, InputError> {
    Ok(Arrival {
        size: table.size(row, &space.units)?,
        rotation: table.rotation(row, space.rotation)?,
        pinned: table.pinned(row)?,
    })
}

fn allowance(cell: &str) -> Option<Allowance> {
    let mut allowance = Allowance::default();
    for limit in cell.to_ascii_lowercase().split_whitespace() {
        match limit.split_once('=')? {
            ("moves", moves) => allowance.moves = Some(moves.parse().ok()?),
            ("volume", volume) => allowance.volume = Some(quantity(volume).ok()?),
            _ => return None,
        }
    }
    Some(allowance)
}

/// A factor or a volume: a number that is not negative, and need not be exact.
pub(crate) fn quantity(text: &str) -> Result<f64, NumberError> {
    Decimal::with_point(text)?.approximate()
}
