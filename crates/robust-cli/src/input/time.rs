//! The start and end times of items: numbers or dates.

use super::dates::{self, Date, DateError, Moment};
use crate::names::is_missing;
use crate::options::DateOrder;
use robust_formats::number::{Notation, NumberError};

/// Numeric times are exact to this many decimal places.
const PLACES: u8 = 18;

/// Only the order of times matters.
pub(crate) type Time = i128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    Number,
    LocalDate,
    ZonedDate,
}

/// Reads the times of one file, which must all be on one scale to be comparable.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    scale: Option<Scale>,
    chosen: Option<DateOrder>,
    /// The order of the first date that can be read in only one.
    proved: Option<DateOrder>,
}

impl Clock {
    pub(crate) fn new(chosen: Option<DateOrder>) -> Self {
        Clock {
            scale: None,
            chosen,
            proved: None,
        }
    }

    /// Learns from the spelling of a time, so that those above it can be read too.
    pub(crate) fn observe(&mut self, text: &str, notation: &mut Notation) {
        if notation.read(text) == Err(NumberError::NotANumber)
            && self.proved.is_none()
            && !dates::starts_with_year(text)
        {
            self.proved = Date::parse(text).ok().and_then(|date| date.only_order());
        }
    }

    /// `None` for a time that the file leaves open.
    pub(crate) fn read(
        &mut self,
        text: &str,
        notation: &mut Notation,
    ) -> Result<Option<Time>, String> {
        // Go and MySQL write these for a time that was never set.
        if text.is_empty()
            || is_missing(text)
            || text.starts_with("0001-01-01")
            || text.starts_with("0000-00-00")
        {
            return Ok(None);
        }
        let (scale, time) = match notation.read(text).and_then(|number| number.signed(PLACES)) {
            Ok(time) => (Scale::Number, time),
            Err(NumberError::NotANumber) => {
                match self.moment(text).map_err(|why| why.to_string())? {
                    Moment::Local(time) => (Scale::LocalDate, time),
                    Moment::Zoned(time) => (Scale::ZonedDate, time),
                    Moment::Last => return Ok(Some(Time::MAX)),
                }
            }
            Err(NumberError::TooFine(_) | NumberError::TooLarge) => {
                return Err(format!(
                    "expected a time below 10^20, with at most {PLACES} decimal places"
                ));
            }
            Err(why) => return Err(why.to_string()),
        };
        match *self.scale.get_or_insert(scale) {
            earlier if earlier == scale => Ok(Some(time)),
            Scale::Number => Err("expected a number, like the times before it".into()),
            Scale::LocalDate => {
                Err("expected a date without a UTC offset or zone, like the times before it".into())
            }
            Scale::ZonedDate => {
                Err("expected a date with a UTC offset or zone, like the times before it".into())
            }
        }
    }

    fn moment(&mut self, text: &str) -> Result<Moment, DateError> {
        let date = Date::parse(text)?;
        self.proved = self.proved.or(date.only_order());
        date.moment(self.chosen, self.proved)
    }
}
