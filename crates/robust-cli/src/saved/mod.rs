//! The file that `--save` writes and `--load` reads.

mod checksum;
mod run;

use crate::check::{Checker, Promises};
use crate::input::{Input, InputError};
use crate::model::BinNames;
use crate::session::{Engine, Session};
use checksum::checksum;

use run::Run;
use serde_json::Value;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::borrow::Cow;

use std::io::{self, Write};

const FORMAT: &str = "robust-pack state";
const VERSION: u64 = 2;
/// The run is one line. This is room for some tens of millions of items.
const MAX_BYTES: usize = u32::MAX as usize;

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

pub(crate) fn save(session: &Session, out: &mut dyn Write) -> io::Result<()> {
    seal(&serde_json::value::to_raw_value(&Run::of(session))?, out)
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
    let text = text.trim_end();
    let respelled = || {
        serde_json::from_str(text)
            .ok()
            .map(|file| without_fractions_of_zero(file).to_string())
    };
    open(text)
        .or_else(|why| respelled().and_then(|text| open(&text).ok()).ok_or(why))
        .map_err(refuse)
}

/// Undoes tools that write every number as a double, such as 3.0 for 3.
fn without_fractions_of_zero(value: Value) -> Value {
    match value {
        Value::Array(values) => values.into_iter().map(without_fractions_of_zero).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .map(|(name, value)| (name, without_fractions_of_zero(value)))
            .collect(),
        Value::Number(ref number) if number.is_f64() => match number.as_f64() {
            Some(double) if double as i64 as f64 == double => (double as i64).into(),
            _ => value,
        },
        _ => value,
    }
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
        1..=VERSION => {}
        0 => return Err("not a saved run; versions start at 1".into()),
        newer => {
            return Err(format!(
                "saved in version {newer} of the format, by a newer robust-pack; this one reads up to version {VERSION}"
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

/// Checks that the packer keeps the rules that the run states.
fn restore(run: Run) -> Result<Session, &'static str> {
    let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(otherwise) };
    let session = run.into_session()?;
    let anew = Engine::new(&session.space, &session.policy)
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
