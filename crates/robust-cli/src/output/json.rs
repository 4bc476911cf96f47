//! Places, steps and log lines as JSON, in the user's units.

use crate::input::InputError;
use crate::model::{Event, Place};

use crate::session::{Session, Update};
use crate::space::{Problem, Space};
use crate::units::{Amount, Units};
use robust_all::Stats;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use std::io::{self, Write};

pub(crate) fn line<W: Write + ?Sized>(out: &mut W, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

/// An array that is produced while it is written.
pub(crate) struct Lazy<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Lazy<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((self.0)())
    }
}

fn amounts<'a>(units: &'a Units, values: &'a [u64]) -> impl Serialize + 'a {
    Lazy(move || {
        values
            .iter()
            .enumerate()
            .map(move |(axis, &value)| units.amount(axis, value))
    })
}

/// A place with the fields that its problem has.
pub(crate) struct Shown<'a>(pub &'a Space, pub &'a Place);

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Shown(space, place) = self;
        let mut fields = serializer.serialize_struct("Place", 3)?;
        if space.problem != Problem::Strip {
            fields.serialize_field("bin", &place.bin)?;
        }
        if let Some(name) = space.fleet.as_ref().and_then(|fleet| fleet.type_of(place)) {
            fields.serialize_field("type", name)?;
        }
        if space.problem != Problem::Vector {
            fields.serialize_field("at", &amounts(&space.units, &place.at))?;
            fields.serialize_field("size", &amounts(&space.units, &place.size))?;
        }
        fields.end()
    }
}

#[derive(Serialize)]
struct Step<'a> {
    id: &'a str,
    from: Option<Shown<'a>>,
    to: Shown<'a>,
}

pub(crate) fn steps<'a>(session: &'a Session, update: &'a Update) -> impl Serialize + 'a {
    let space = &session.space;
    Lazy(move || {
        update.steps.iter().map(move |step| Step {
            id: session.id(step.item),
            from: step.from.as_ref().map(|from| Shown(space, from)),
            to: Shown(space, &step.to),
        })
    })
}

#[derive(Serialize)]
struct Entry<'a, S> {
    event: u64,
    op: &'static str,
    id: &'a str,
    steps: S,
    cost: Amount,
    lower_bound: Amount,
}

/// The log's line for the event that `session` has just applied.
pub(crate) fn entry<'a>(
    session: &'a Session,
    event: &'a Event,
    update: &'a Update,
    stats: &Stats,
) -> impl Serialize + 'a {
    Entry {
        event: session.figures.clock(),
        op: event.op.name(),
        id: &event.id,
        steps: steps(session, update),
        cost: session.space.cost(stats.cost),
        lower_bound: session.space.cost(stats.lower_bound),
    }
}

#[derive(Serialize)]
struct Refused<'a> {
    event: u64,
    op: Option<&'static str>,
    id: Option<&'a str>,
    error: String,
    kind: &'static str,
    line: Option<u64>,
    steps: [(); 0],
    cost: Amount,
    lower_bound: Amount,
}

/// The log's line for a refused row. `event` is missing if the row could not be read.
pub(crate) fn refused<'a>(
    session: &Session,
    event: Option<&'a Event>,
    kind: &'static str,
    error: &InputError,
) -> impl Serialize + 'a {
    let stats = session.stats();
    Refused {
        event: session.figures.clock(),
        op: event.map(|event| event.op.name()),
        id: event.map(|event| event.id.as_str()),
        error: error.to_string(),
        kind,
        line: error.line(),
        steps: [],
        cost: session.space.cost(stats.cost),
        lower_bound: session.space.cost(stats.lower_bound),
    }
}
