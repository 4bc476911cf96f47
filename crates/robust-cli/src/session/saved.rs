//! The file that `--save` writes and `--load` reads.

use super::checksum::checksum;
use super::packer::Packer;
use super::{Figures, Policy, Record, Session};
use crate::check::{Checker, Promises};
use crate::input::{Input, InputError};
use crate::model::BinNames;
use crate::space::Space;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};

const FORMAT: &str = "robust-pack state";
const VERSION: u64 = 1;
/// The run is one line. This is room for some tens of millions of items.
const MAX_BYTES: usize = u32::MAX as usize;
/// Leaves every count far from overflowing, however long the resumed run is.
const MAX_EVENTS: u64 = 1 << 60;

/// What every version of the file has, so that a newer one is refused as newer.
#[derive(Deserialize)]
struct Label {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: Cow<'a, str>,
    version: u64,
    checksum: String,
    #[serde(borrow)]
    run: &'a RawValue,
}

#[derive(Serialize, Deserialize)]
struct Run<'a> {
    space: Cow<'a, Space>,
    policy: Policy,
    size_names: Cow<'a, [String]>,
    bin_names: Cow<'a, BinNames>,
    drained: Cow<'a, BTreeSet<u32>>,
    figures: Cow<'a, Figures>,
    items: Vec<Cow<'a, Record>>,
    packer: Cow<'a, Packer>,
}

pub(crate) fn save(session: &Session, out: &mut dyn Write) -> io::Result<()> {
    let run = Run {
        space: Cow::Borrowed(&session.space),
        policy: session.policy,
        size_names: Cow::Borrowed(&session.size_names),
        bin_names: Cow::Borrowed(&session.bin_names),
        drained: Cow::Borrowed(&session.drained),
        figures: Cow::Borrowed(&session.figures),
        items: session
            .records
            .iter()
            .flatten()
            .map(Cow::Borrowed)
            .collect(),
        packer: Cow::Borrowed(&session.packer),
    };
    seal(&serde_json::value::to_raw_value(&run)?, out)
}

pub(crate) fn seal(run: &RawValue, out: &mut dyn Write) -> io::Result<()> {
    let envelope = Envelope {
        format: FORMAT.into(),
        version: VERSION,
        checksum: checksum(run)?,
        run,
    };
    serde_json::to_writer(&mut *out, &envelope)?;
    writeln!(out)
}

pub(crate) fn load(input: &Input) -> Result<Session, InputError> {
    let mut lines = input.lines()?.with_limit(MAX_BYTES);
    let refuse = |reason: String| InputError::new(input.name(), reason);
    if !lines.starts_with(b'{')? {
        return Err(refuse(
            "not a saved run; expected a file that --save wrote".into(),
        ));
    }
    let mut text = String::new();
    while let Some(line) = lines.next_line()? {
        text.push_str(&line.text);
        text.push('\n');
        if text.len() > MAX_BYTES {
            return Err(refuse(format!(
                "expected a saved run of at most {MAX_BYTES} bytes"
            )));
        }
    }
    open(text.trim_end()).map_err(refuse)
}

fn open(text: &str) -> Result<Session, String> {
    let label: Label = serde_json::from_str(text).map_err(|why| {
        // A cut inside a number is reported as a bad number at the very end.
        let is_at_end = why.line() == text.lines().count()
            && text.lines().last().map(str::len) == Some(why.column());
        if why.is_eof() || (why.is_syntax() && is_at_end && !text.ends_with('}')) {
            return "the saved run is truncated".to_owned();
        }
        format!("not a saved run, or a damaged one: {why}")
    })?;
    match label.version {
        _ if label.format != FORMAT => {
            return Err(format!("not a saved run; expected the format \"{FORMAT}\""));
        }
        VERSION => {}
        0 => return Err("not a saved run; versions start at 1".into()),
        newer => {
            return Err(format!(
                "saved in version {newer} of the format, by a newer robust-pack; this one reads version {VERSION}"
            ));
        }
    }
    let envelope: Envelope =
        serde_json::from_str(text).map_err(|why| format!("the saved run is damaged: {why}"))?;
    if !checksum(envelope.run).is_ok_and(|sum| sum == envelope.checksum) {
        return Err(
            "the saved run was changed or damaged after it was written: its checksum differs"
                .into(),
        );
    }
    let run = serde_json::from_str(envelope.run.get())
        .map_err(|why| format!("the saved run is refused: {why}"))?;
    restore(run).map_err(|why| format!("the saved run is inconsistent: {why}"))
}

/// The packer has validated itself. This checks that the rest agrees with it.
fn restore(run: Run) -> Result<Session, &'static str> {
    let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(otherwise) };
    let Figures {
        events,
        refused,
        cost_sum,
        lower_bound_sum,
        ..
    } = *run.figures;
    require(
        run.space.is_coherent() && run.size_names.len() == run.space.dimension(),
        "its capacity, units and columns disagree",
    )?;
    require(
        run.packer.is_for(&run.space),
        "its packer is for another problem or capacity",
    )?;
    require(
        events.max(refused) < MAX_EVENTS
            && cost_sum.max(lower_bound_sum) >> u64::BITS <= events.into(),
        "its totals are out of range",
    )?;
    require(
        run.items
            .iter()
            .all(|record| run.packer.get(record.handle).is_some()),
        "an id belongs to no item",
    )?;
    let count = run.items.len();
    let mut session = Session {
        space: run.space.into_owned(),
        policy: run.policy,
        size_names: run.size_names.into_owned(),
        bin_names: run.bin_names.into_owned(),
        drained: run.drained.into_owned(),
        figures: run.figures.into_owned(),
        packer: run.packer.into_owned(),
        handles: Default::default(),
        records: Vec::new(),
    };
    run.items
        .into_iter()
        .for_each(|record| session.enrol(record.into_owned()));
    let counts = [
        session.handles.len(),
        session.records.iter().flatten().count(),
        session.stats().items,
    ];
    require(
        counts == [count; 3],
        "ids and items do not match one to one",
    )?;
    let anew = Packer::new(&session.space, &session.policy)
        .map(|packer| packer.guarantee().migration_factor);
    require(
        anew == Ok(session.guarantee().migration_factor),
        "its packer has other settings",
    )?;
    let mut checker = Checker::new(&session.space, BinNames::default(), Promises::default());
    require(
        session
            .items()
            .all(|(item, _)| checker.adopt(&item).is_ok()),
        "its packing breaks its own rules",
    )?;
    Ok(session)
}
