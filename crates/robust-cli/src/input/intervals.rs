//! A table with one row for each item, and its start and end times, as a sequence of events.

use super::columns::Role;
use super::sort::{Sorted, Sorter};
use super::time::{Clock, Time};

use super::{InputError, Table};
use crate::model::{Arrival, Event, Op};
use crate::space::Space;
use serde::{Deserialize, Serialize};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// Rows sorted in memory at a time.
const RUN_LENGTH: usize = 1 << 16;

/// One item's stay. Stays are ordered by start, and then as in the file.
#[derive(Serialize, Deserialize)]
struct Stay {
    start: Time,
    line: u64,
    end: Option<Time>,
    id: String,
    arrival: Arrival,
}

enum Order {
    /// A live pipe, whose rows must come in order of their starts.
    AsRead {
        latest: Time,
    },
    Collecting(Sorter<Stay>),
    Sorted(Sorted<Stay>),
}

pub(crate) struct Intervals {
    order: Order,
    clock: Clock,
    rows_read: u64,
    /// The stay that starts next, once it has been read.
    upcoming: Option<Stay>,
    /// The end, line and id of each live item that will depart.
    departures: BinaryHeap<Reverse<(Time, u64, String)>>,
}

impl Intervals {
    pub(crate) fn new(is_live: bool, clock: Clock) -> Self {
        Intervals {
            order: if is_live {
                Order::AsRead { latest: Time::MIN }
            } else {
                Order::Collecting(Sorter::new(RUN_LENGTH))
            },
            clock,
            rows_read: 0,
            upcoming: None,
            departures: BinaryHeap::new(),
        }
    }

    /// At equal times departures come first, but an item never departs before it has arrived.
    pub(crate) fn next_event(
        &mut self,
        table: &mut Table,
        space: &Space,
    ) -> Result<Option<Event>, InputError> {
        if self.upcoming.is_none() {
            self.upcoming = self.next_stay(table, space)?;
        }
        let next_start = self.upcoming.as_ref().map_or(Time::MAX, |stay| stay.start);
        if self
            .departures
            .peek()
            .is_some_and(|Reverse((end, ..))| *end <= next_start)
        {
            return Ok(self.departures.pop().map(|Reverse((_, line, id))| Event {
                line,
                id,
                op: Op::Remove,
            }));
        }
        Ok(self.upcoming.take().map(
            |Stay {
                 line,
                 end,
                 id,
                 arrival,
                 ..
             }| {
                self.departures
                    .extend(end.map(|end| Reverse((end, line, id.clone()))));
                Event {
                    line,
                    id,
                    op: Op::Insert(arrival),
                }
            },
        ))
    }

    fn next_stay(&mut self, table: &mut Table, space: &Space) -> Result<Option<Stay>, InputError> {
        let unsortable = |table: &Table, why| {
            InputError::new(
                table.name(),
                format!("cannot be sorted in a temporary file: {why}"),
            )
        };
        loop {
            if let Order::Sorted(sorted) = &mut self.order {
                return sorted.pop().map_err(|why| unsortable(table, why));
            }
            match (self.read_stay(table, space)?, &mut self.order) {
                (Some(stay), Order::Collecting(sorter)) => {
                    sorter.push(stay).map_err(|why| unsortable(table, why))?
                }
                (None, Order::Collecting(sorter)) => {
                    let sorted = std::mem::replace(sorter, Sorter::new(RUN_LENGTH)).finish();
                    self.order = Order::Sorted(sorted.map_err(|why| unsortable(table, why))?);
                }
                (stay, _) => return Ok(stay),
            }
        }
    }

    fn read_stay(&mut self, table: &mut Table, space: &Space) -> Result<Option<Stay>, InputError> {
        let Some(row) = table.next_row()? else {
            return Ok(None);
        };
        self.rows_read += 1;
        let id = table.id(&row, self.rows_read)?;
        let start = table.parse(&row, Role::Start, |cell, notation| {
            match (self.clock.read(cell, notation)?.unwrap_or(Time::MIN), &self.order) {
                (start, &Order::AsRead { latest }) if start < latest => {
                    Err("expected no earlier start than the row before, since a live pipe cannot be sorted".to_owned())
                }
                (start, _) => Ok(start),
            }
        })?;
        let end = table.parse(&row, Role::End, |cell, notation| {
            match self.clock.read(cell, notation)? {
                Some(end) if end < start => {
                    Err("expected an end that is not before the start".to_owned())
                }
                end => Ok(end),
            }
        })?;
        let arrival = table.arrival(&row, space)?;
        if let Order::AsRead { latest } = &mut self.order {
            *latest = start;
        }
        Ok(Some(Stay {
            start,
            line: row.line,
            end,
            id,
            arrival,
        }))
    }
}

impl Ord for Stay {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.start, self.line).cmp(&(other.start, other.line))
    }
}

impl PartialOrd for Stay {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Stay {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Stay {}
