//! Dates as people and programs write them.

use crate::options::DateOrder;
use jiff::civil::{self, DateTime};
use jiff::tz::{AmbiguousOffset, TimeZone};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
/// Hours east of Greenwich. Abbreviations with several meanings, such as CST, IST and BST, are left out.
const ZONES: [(i32, &str); 14] = [
    (-10, "hst"),
    (-9, "akst"),
    (-8, "pst akdt"),
    (-7, "pdt mst"),
    (-6, "mdt"),
    (-5, "est"),
    (-4, "edt"),
    (0, "z utc ut gmt wet"),
    (1, "cet mez west"),
    (2, "cest mesz eet sast"),
    (3, "eest msk"),
    (8, "hkt sgt"),
    (9, "jst kst"),
    (10, "aest"),
];
/// A year of two digits from this one on is of the twentieth century, as in POSIX.
const FIRST_SHORT_YEAR: i16 = 69;
const NANOSECONDS: i128 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum DateError {
    #[error(
        "expected a number, or a date such as 2025-01-31T14:30:00Z, 31/01/2025 14:30 or 31 Jan 2025"
    )]
    Unreadable,
    #[error(
        "ambiguous: no row settles which is the day and which the month; give --date-order dmy or --date-order mdy"
    )]
    Order,
    #[error("ambiguous: the year has only two digits; give --date-order dmy, mdy or ymd")]
    ShortYear,
    #[error(
        "expected a date that exists, with day and month in the order of the other rows or of --date-order"
    )]
    NoSuchDay,
    #[error(
        "expected a zone that is known and has one meaning, such as Europe/Berlin, or an offset such as +01:00"
    )]
    Zone,
    #[error(
        "ambiguous: a change of the clocks skips or repeats this time; add its offset, such as +01:00"
    )]
    ClockChange,
}

use DateError::Unreadable;

/// In nanoseconds.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Moment {
    Local(i128),
    Zoned(i128),
    /// The year 9999, which databases use for "no end yet".
    Last,
}

/// The parts of a date, before the order of its numbers is known.
#[derive(Default)]
pub(super) struct Date<'a> {
    /// Without the month, if that has a name.
    numbers: Vec<&'a str>,
    month: Option<i8>,
    time: Option<civil::Time>,
    /// In seconds.
    offset: Option<i32>,
    zone: Option<&'a str>,
}

pub(super) fn starts_with_year(text: &str) -> bool {
    text.bytes().take_while(u8::is_ascii_digit).count() >= 4
}

/// Takes the longest prefix of such characters off `rest`.
fn take<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
    *rest = after;
    taken
}

fn take_digits<'a>(rest: &mut &'a str) -> &'a str {
    take(rest, |c| c.is_ascii_digit())
}

/// Takes one of these marks and the digits after it.
fn take_part<'a>(rest: &mut &'a str, marks: &[char]) -> Option<&'a str> {
    *rest = rest
        .strip_prefix(marks)
        .filter(|after| after.starts_with(|c: char| c.is_ascii_digit()))?;
    Some(take_digits(rest))
}

fn number<T: std::str::FromStr>(digits: &str) -> Result<T, DateError> {
    digits.parse().map_err(|_| Unreadable)
}

/// The position of the name that `word` is, or shortens to three letters or more.
fn find(names: &[&str], word: &str) -> Option<usize> {
    names
        .iter()
        .position(|name| word.len() >= 3 && name.starts_with(word))
}

impl<'a> Date<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, DateError> {
        // Go appends the reading of its monotonic clock, and JavaScript the zone's long name.
        let text = text
            .split_once(" m=")
            .or(text.split_once(" ("))
            .map_or(text, |(before, _)| before);
        let (mut rest, zone) = match (text.split_once('['), text.rsplit_once(' ')) {
            (Some((before, notes)), _) => (
                before,
                notes
                    .split(']')
                    .next()
                    .map(|zone| zone.trim_start_matches('!')),
            ),
            (_, Some((before, last)))
                if last.contains('/')
                    && last.chars().take(4).all(|c| !c.is_ascii_digit())
                    && before.contains(':') =>
            {
                (before, Some(last))
            }
            _ => (text, None),
        };
        let mut date = Date {
            zone,
            ..Date::default()
        };
        while let Some(next) = rest.chars().next() {
            match next {
                '0'..='9' => date.read_number(&mut rest)?,
                '+' | '-' | '−' if date.time.is_some() => date.read_offset(&mut rest)?,
                _ if next.is_alphabetic() => {
                    date.read_word(take(&mut rest, char::is_alphabetic))?
                }
                _ if next.is_whitespace() || "-/.,:_".contains(next) => {
                    rest = &rest[next.len_utf8()..]
                }
                _ => return Err(Unreadable),
            }
        }
        let is_whole = date.numbers.len() + usize::from(date.month.is_some()) == 3;
        if is_whole { Ok(date) } else { Err(Unreadable) }
    }

    fn read_number(&mut self, rest: &mut &'a str) -> Result<(), DateError> {
        let digits = take_digits(rest);
        let has_day = self.numbers.len() + usize::from(self.month.is_some()) == 3;
        let is_hour = digits.len() <= 2
            && rest.starts_with(':')
            && (has_day || !self.numbers.is_empty() && self.month.is_some());
        if self.time.is_some() || !has_day && !is_hour {
            match digits.len() {
                8 if self.numbers.is_empty() => {
                    self.numbers
                        .extend([&digits[..4], &digits[4..6], &digits[6..]])
                }
                _ => self.numbers.push(digits),
            }
            return Ok(());
        }
        let [hour, minute, second] = match digits.len() {
            4 => [&digits[..2], &digits[2..], "0"],
            6 => [&digits[..2], &digits[2..4], &digits[4..]],
            _ => [
                digits,
                take_part(rest, &[':', '.']).unwrap_or("0"),
                take_part(rest, &[':', '.']).unwrap_or("0"),
            ],
        };
        let fraction = take_part(rest, &['.', ',']).unwrap_or_default();
        // A leap second counts as the one before it.
        let second = Some(number(second)?)
            .filter(|&second| second != 60)
            .unwrap_or(59);
        let time = civil::Time::new(
            number(hour)?,
            number(minute)?,
            second,
            number(&format!("{fraction:0<9.9}"))?,
        );
        self.time = Some(time.map_err(|_| Unreadable)?);
        Ok(())
    }

    fn read_offset(&mut self, rest: &mut &'a str) -> Result<(), DateError> {
        let sign = if rest.starts_with('+') { 1 } else { -1 };
        let digits = take_part(rest, &['+', '-', '−']).ok_or(Unreadable)?;
        let (hours, minutes): (u8, u8) = match digits.len() {
            3 | 4 => (
                number(&digits[..digits.len() - 2])?,
                number(&digits[digits.len() - 2..])?,
            ),
            _ => (
                number(digits)?,
                number(take_part(rest, &[':']).unwrap_or("0"))?,
            ),
        };
        let seconds: u8 = number(take_part(rest, &[':']).unwrap_or("0"))?;
        let offset =
            sign * (3600 * i32::from(hours) + 60 * i32::from(minutes) + i32::from(seconds));
        // Go repeats the offset where a zone has no abbreviation.
        if hours > 25 || minutes.max(seconds) > 59 || *self.offset.get_or_insert(offset) != offset {
            return Err(Unreadable);
        }
        Ok(())
    }

    fn read_word(&mut self, written: &'a str) -> Result<(), DateError> {
        let word = written.to_lowercase();
        match (word.as_str(), self.time) {
            ("am" | "pm" | "a" | "p", Some(time)) => {
                let hour = time.hour() % 12 + if word.starts_with('p') { 12 } else { 0 };
                self.time = Some(
                    time.with()
                        .hour(hour)
                        .build()
                        .ok()
                        .filter(|_| time.hour() <= 12)
                        .ok_or(Unreadable)?,
                );
            }
            ("t" | "st" | "nd" | "rd" | "th" | "of" | "at" | "m" | "年" | "月" | "日", _) => {}
            _ if find(&WEEKDAYS, &word).is_some() => {}
            (_, time) => match find(&MONTHS, &word) {
                Some(month) if self.month.is_none() => self.month = Some(month as i8 + 1),
                None if time.is_some() && self.zone.is_none() => self.zone = Some(written),
                None if time.is_some() && (self.offset.is_some() || word == "z") => {
                    self.offset = self.offset.or(Some(0))
                }
                None if word == "utc" || word == "z" => self.zone = Some(written),
                _ => return Err(Unreadable),
            },
        }
        Ok(())
    }

    /// The order of day and month, if only one gives a date.
    pub(super) fn only_order(&self) -> Option<DateOrder> {
        let ends_with_year = self.numbers.get(2).is_some_and(|year| year.len() == 4);
        match [DateOrder::Dmy, DateOrder::Mdy]
            .map(|order| ends_with_year && self.day(order).is_some())
        {
            [true, false] => Some(DateOrder::Dmy),
            [false, true] => Some(DateOrder::Mdy),
            _ => None,
        }
    }

    fn day(&self, order: DateOrder) -> Option<civil::Date> {
        let month = |digits: &str| digits.parse().ok();
        let (year, month, day) = match (&self.numbers[..], order) {
            (&[year, day], DateOrder::Ymd) | (&[day, year], _) => (year, self.month?, day),
            (&[year, m, day], DateOrder::Ymd)
            | (&[day, m, year], DateOrder::Dmy)
            | (&[m, day, year], DateOrder::Mdy) => (year, month(m)?, day),
            _ => return None,
        };
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (4, year) => year,
            (2, year) => year + if year < FIRST_SHORT_YEAR { 2000 } else { 1900 },
            _ => return None,
        };
        civil::Date::new(year, month, day.parse().ok()?).ok()
    }

    /// `chosen` is the user's order, and `proved` that of another row.
    pub(super) fn moment(
        &self,
        chosen: Option<DateOrder>,
        proved: Option<DateOrder>,
    ) -> Result<Moment, DateError> {
        let order = match (
            self.numbers[0].len(),
            self.numbers[self.numbers.len() - 1].len(),
        ) {
            (4, _) => DateOrder::Ymd,
            (_, 4) if self.month.is_some() => DateOrder::Dmy,
            (_, 4) => {
                let is_either = self.day(DateOrder::Dmy) == self.day(DateOrder::Mdy);
                chosen
                    .filter(|&order| order != DateOrder::Ymd)
                    .or(proved)
                    .or(is_either.then_some(DateOrder::Dmy))
                    .ok_or(DateError::Order)?
            }
            _ => chosen.ok_or(DateError::ShortYear)?,
        };
        let local = self
            .day(order)
            .ok_or(DateError::NoSuchDay)?
            .to_datetime(self.time.unwrap_or_default());
        if local.year() == 9999 {
            return Ok(Moment::Last);
        }
        let nanoseconds = local.duration_since(DateTime::ZERO).as_nanos();
        Ok(match self.offset_at(local)? {
            Some(offset) => Moment::Zoned(nanoseconds - i128::from(offset) * NANOSECONDS),
            None => Moment::Local(nanoseconds),
        })
    }

    fn offset_at(&self, local: DateTime) -> Result<Option<i32>, DateError> {
        let (None, Some(name)) = (self.offset, self.zone) else {
            return Ok(self.offset);
        };
        let is_named = |(_, names): &&(i32, &str)| {
            names
                .split(' ')
                .any(|known| known.eq_ignore_ascii_case(name))
        };
        if let Some((hours, _)) = ZONES.iter().find(is_named) {
            return Ok(Some(3600 * hours));
        }
        if name.starts_with(['+', '-']) {
            let mut fixed = Date::default();
            return fixed.read_offset(&mut { name }).map(|()| fixed.offset);
        }
        match TimeZone::get(name)
            .map_err(|_| DateError::Zone)?
            .to_ambiguous_timestamp(local)
            .offset()
        {
            AmbiguousOffset::Unambiguous { offset } => Ok(Some(offset.seconds())),
            _ => Err(DateError::ClockChange),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Moment, DateError> {
        let date = Date::parse(text)?;
        date.moment(None, date.only_order())
    }

    fn nanoseconds(iso: &str) -> i128 {
        iso.parse::<DateTime>()
            .unwrap()
            .duration_since(DateTime::ZERO)
            .as_nanos()
    }

    #[test]
    fn spellings_of_one_time_agree() {
        for text in [
            "2025-03-25T14:00",
            "2025/03/25 14:00:00.000",
            "20250325T140000",
            "25/03/2025 14:00",
            "25.03.2025, 14.00",
            "25-03-2025 14:00",
            "3/25/2025 2:00 PM",
            "3/25/2025, 2:00:00\u{202f}p.m.",
            "25 Mar 2025 14:00",
            "March 25th, 2025 at 2 pm",
            "25-MAR-2025 14:00",
            "Tue Mar 25 14:00:00 2025",
            "2025-Mar-25 14:00",
            "2025年3月25日 14:00",
        ] {
            assert_eq!(
                read(text),
                Ok(Moment::Local(nanoseconds("2025-03-25T14:00"))),
                "{text}"
            );
        }
        for text in [
            "2025-07-03T08:00Z",
            "2025-07-03 08:00:00 +0000 UTC",
            "2025-07-03 11:00:00 +0300 +03 m=+0.01",
            "2025-07-03T10:00[Europe/Berlin]",
            "2025-07-03T10:00+02:00[Europe/Berlin]",
            "2025-07-03T10:00[+02:00]",
            "2025-07-03 04:00 America/New_York",
            "Thu, 03 Jul 2025 08:00:00 GMT",
            "03/Jul/2025:13:30:00 +0530",
            "Thu Jul  3 10:00:00 CEST 2025",
            "Thu Jul 03 2025 01:00:00 GMT-0700 (Pacific Daylight Time)",
            "2025-07-03 03:00-05",
            "2025-07-03T08:00Z[Europe/Berlin]",
        ] {
            assert_eq!(
                read(text),
                Ok(Moment::Zoned(nanoseconds("2025-07-03T08:00"))),
                "{text}"
            );
        }
        assert_eq!(
            read("1 Jan 2025 12:30 AM"),
            Ok(Moment::Local(nanoseconds("2025-01-01T00:30")))
        );
        assert_eq!(read("9999-12-31T23:59:59-08:00"), Ok(Moment::Last));
    }

    #[test]
    fn nothing_is_guessed_or_dropped() {
        for (text, error) in [
            ("03/04/2025", DateError::Order),
            ("25/03/25", DateError::ShortYear),
            ("2025-02-30", DateError::NoSuchDay),
            ("2025-03-03 10:00 IST", DateError::Zone),
            ("2025-03-03T10:00[Mars/Olympus]", DateError::Zone),
            ("2025-10-26T02:30[Europe/Berlin]", DateError::ClockChange),
            ("2025-03-03 14:00 PM", Unreadable),
            ("2025-03-03 10:00 7", Unreadable),
            ("Mar 2025", Unreadable),
            ("yesterday", Unreadable),
        ] {
            assert_eq!(read(text), Err(error), "{text}");
        }
    }
}
