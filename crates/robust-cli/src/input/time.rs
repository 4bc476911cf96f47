//! The start and end times of items: numbers, or ISO 8601 dates.

use super::number::{Notation, NumberError};
use jiff::Timestamp;
use jiff::civil::DateTime;

/// Numeric times are exact to this many decimal places.
const PLACES: u8 = 18;
/// How exports spell a time outside the period they cover.
const UNKNOWN: [&str; 7] = ["", "null", "none", "nan", "nat", "na", "n/a"];

/// Only the order of times matters.
pub(crate) type Time = i128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    Number,
    LocalDate,
    ZonedDate,
}

/// Reads the times of one file, which must all be on one scale to be comparable.
#[derive(Default)]
pub(crate) struct Clock {
    scale: Option<Scale>,
}

impl Clock {
    /// `None` for a time that the file leaves open.
    pub(crate) fn read(
        &mut self,
        text: &str,
        notation: &mut Notation,
    ) -> Result<Option<Time>, String> {
        if UNKNOWN.iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Ok(None);
        }
        let (scale, time) = match notation.read(text).and_then(|number| number.signed(PLACES)) {
            Ok(time) => (Scale::Number, time),
            Err(NumberError::NotANumber) => {
                date(text).ok_or("expected a number, or a date with the year first, such as 2025-01-31 or 2025-01-31T14:30:00Z")?
            }
            Err(NumberError::TooFine(_) | NumberError::TooLarge) => {
                return Err(format!("expected a time below 10^20, with at most {PLACES} decimal places"));
            }
            Err(why) => return Err(why.to_string()),
        };
        match *self.scale.get_or_insert(scale) {
            earlier if earlier == scale => Ok(Some(time)),
            Scale::Number => Err("expected a number, like the times before it".into()),
            Scale::LocalDate => {
                Err("expected a date without a UTC offset, like the times before it".into())
            }
            Scale::ZonedDate => {
                Err("expected a date with a UTC offset, like the times before it".into())
            }
        }
    }
}

fn date(text: &str) -> Option<(Scale, Time)> {
    let text = text
        .replace('/', "-")
        .replace(" UTC", "Z")
        .replace(" +", "+")
        .replace(" -", "-");
    if let Ok(instant) = text.parse::<Timestamp>() {
        return Some((Scale::ZonedDate, instant.as_nanosecond()));
    }
    let local = text.parse::<DateTime>().ok()?;
    Some((
        Scale::LocalDate,
        local.duration_since(DateTime::ZERO).as_nanos(),
    ))
}
