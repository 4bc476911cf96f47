//! A trace as a stream of events.

use super::columns::Role;
use super::intervals::Intervals;
use super::rows::Row;
use super::{InputError, Table};
use crate::model::{Allowance, Event, Op};
use crate::names::operation;
use crate::refusal::Refusal;
use crate::space::Space;
use robust_formats::number::approximately;

pub(crate) struct Trace {
    table: Table,
    space: Space,
    /// Present when the table has start and end times in place of operations.
    intervals: Option<Intervals>,
}

impl Trace {
    pub(crate) fn new(table: Table, space: &Space) -> Self {
        let has_times = table.columns.of(Role::Start).is_some();
        let intervals = has_times.then(|| Intervals::new(table.row_count.is_none(), table.clock));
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
            operation(word).ok_or(
                "expected insert, remove, resize, pin, unpin, drain, reopen, maintain or compact",
            )
        })?;
        let id = match name {
            "maintain" | "compact" => {
                table.parse(row, Role::Id, |cell, _| Ok::<_, String>(cell.to_owned()))?
            }
            _ => table.id(row, row.line)?,
        };
        let op = match name {
            "insert" => Op::Insert(table.arrival(row, &self.space)?),
            "remove" => Op::Remove,
            "resize" => Op::Resize(table.size(row, &self.space.units)?),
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
            Op::Resize(size) => size,
            _ => &[],
        };
        self.table
            .blame(&self.space, event.line, (&event.id, size), refusal)
    }
}

fn allowance(cell: &str) -> Option<Allowance> {
    let mut allowance = Allowance::default();
    for limit in cell.to_ascii_lowercase().split_whitespace() {
        match limit.split_once('=')? {
            ("moves", moves) => allowance.moves = Some(moves.parse().ok()?),
            ("volume", volume) => allowance.volume = Some(approximately(volume).ok()?),
            _ => return None,
        }
    }
    Some(allowance)
}
