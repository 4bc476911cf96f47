//! Decimal numbers, read exactly in the ways people spell them.

/// What may stand between groups of three digits, besides the point and the comma.
const GROUP_SEPARATORS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

/// The number `digits / 10^places`, with as few places as it can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: u128,
    places: u32,
    negative: bool,
}

/// The character before the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("expected a number, such as 12 or 0.5")]
    NotANumber,
    #[error("expected a number that is not negative")]
    Negative,
    #[error("expected a whole number")]
    NotWhole,
    #[error(
        "too large, or too many digits: counted in its last decimal place, a number must be below 2^64"
    )]
    TooLarge,
    #[error(
        "expected at most {0} decimal places. --decimals N sets them before the first row (a saved run keeps its own), \
         and --round-up rounds finer sizes up"
    )]
    TooFine(u8),
    #[error(
        "ambiguous: this is {grouped} with --decimal-mark {grouping}, and a fraction with --decimal-mark {fraction}"
    )]
    Ambiguous {
        grouped: u128,
        grouping: &'static str,
        fraction: &'static str,
    },
}

/// What one spelling says, before its file is taken into account.
enum Reading {
    /// The value, and the decimal mark that its spelling proves.
    Certain(Decimal, Option<Mark>),
    /// As `1,234`: a fraction if `mark` is the decimal mark, otherwise grouped digits.
    Either {
        mark: Mark,
        fraction: Decimal,
        grouped: Decimal,
    },
}

/// What is known about the decimal mark of one file.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    chosen: Option<Mark>,
    /// Whether `1.234` is a fraction when nothing says otherwise.
    point_is_usual: bool,
    saw_point: bool,
    saw_comma: bool,
}

impl Notation {
    pub fn new(chosen: Option<Mark>, point_is_usual: bool) -> Self {
        Notation {
            chosen,
            point_is_usual,
            saw_point: false,
            saw_comma: false,
        }
    }

    /// The decimal mark that was chosen, or that every number so far agrees on.
    pub fn mark(&self) -> Option<Mark> {
        self.chosen.or(match (self.saw_point, self.saw_comma) {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            _ => None,
        })
    }

    /// Reads one number, and learns from its spelling.
    pub fn read(&mut self, text: &str) -> Result<Decimal, NumberError> {
        match read(text)? {
            Reading::Certain(value, proved) => {
                self.saw_point |= proved == Some(Mark::Point);
                self.saw_comma |= proved == Some(Mark::Comma);
                Ok(value)
            }
            Reading::Either {
                mark,
                fraction,
                grouped,
            } => {
                let usual = self.point_is_usual && !self.saw_comma && mark == Mark::Point;
                match self.mark().or(usual.then_some(mark)) {
                    Some(decimal_mark) if decimal_mark == mark => Ok(fraction),
                    Some(_) => Ok(grouped),
                    None => Err(NumberError::Ambiguous {
                        grouped: grouped.digits,
                        grouping: mark.other().name(),
                        fraction: mark.name(),
                    }),
                }
            }
        }
    }
}

impl Mark {
    fn other(self) -> Mark {
        match self {
            Mark::Point => Mark::Comma,
            Mark::Comma => Mark::Point,
        }
    }

    fn symbol(self) -> char {
        match self {
            Mark::Point => '.',
            Mark::Comma => ',',
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Mark::Point => "point",
            Mark::Comma => "comma",
        }
    }
}

impl Decimal {
    /// A number in a format whose decimal mark is always the point.
    pub fn with_point(text: &str) -> Result<Self, NumberError> {
        Notation::new(None, true).read(text)
    }

    /// `digits / 10^places`.
    pub const fn new(digits: u128, places: u32) -> Self {
        Decimal {
            digits,
            places,
            negative: false,
        }
        .reduced()
    }

    /// The magnitude, without its decimal mark.
    pub fn digits(self) -> u128 {
        self.digits
    }

    pub fn times(self, factor: Decimal) -> Result<Self, NumberError> {
        let digits = self
            .digits
            .checked_mul(factor.digits)
            .ok_or(NumberError::TooLarge)?;
        let (places, negative) = (
            self.places + factor.places,
            self.negative != factor.negative,
        );
        Ok(Decimal {
            digits,
            places,
            negative,
        }
        .reduced())
    }

    pub fn places(self) -> u32 {
        self.places
    }

    /// The value times `10^places`.
    pub fn signed(self, places: u8) -> Result<i128, NumberError> {
        let shift = u32::from(places)
            .checked_sub(self.places)
            .ok_or(NumberError::TooFine(places))?;
        let magnitude =
            i128::try_from(shifted(self.digits, shift)?).map_err(|_| NumberError::TooLarge)?;
        Ok(if self.negative { -magnitude } else { magnitude })
    }

    /// The value times `10^places`, which must be whole and not negative.
    pub fn scaled(self, places: u8) -> Result<u64, NumberError> {
        if self.negative {
            return Err(NumberError::Negative);
        }
        u64::try_from(self.signed(places)?).map_err(|_| NumberError::TooLarge)
    }

    /// The nearest float to a value that is not negative.
    pub fn approximate(self) -> Result<f64, NumberError> {
        if self.negative {
            return Err(NumberError::Negative);
        }
        format!("{}e-{}", self.digits, self.places)
            .parse()
            .map_err(|_| NumberError::NotANumber)
    }

    pub fn whole(self) -> Result<u64, NumberError> {
        if self.places > 0 {
            return Err(NumberError::NotWhole);
        }
        self.scaled(0)
    }

    /// Rounded away from zero to at most `places`.
    pub fn rounded_up(self, places: u8) -> Self {
        let Some(excess) = self.places.checked_sub(places.into()) else {
            return self;
        };
        let unit = 10u128.checked_pow(excess).unwrap_or(u128::MAX);
        Decimal {
            digits: self.digits.div_ceil(unit),
            places: places.into(),
            ..self
        }
        .reduced()
    }

    const fn reduced(mut self) -> Self {
        self.negative &= self.digits > 0;
        if self.digits == 0 {
            self.places = 0;
        }
        while self.places > 0 && self.digits.is_multiple_of(10) {
            self.digits /= 10;
            self.places -= 1;
        }
        self
    }
}

impl std::fmt::Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let places = self.places as usize;
        let digits = self.digits.to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let (sign, point) = (
            if self.negative { "-" } else { "" },
            if places > 0 { "." } else { "" },
        );
        write!(f, "{sign}{whole}{point}{fraction}")
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Decimal {
            digits: whole.into(),
            places: 0,
            negative: false,
        }
    }
}

/// A factor or a volume: a number that is not negative, and need not be exact.
pub fn approximately(text: &str) -> Result<f64, NumberError> {
    Decimal::with_point(text)?.approximate()
}

pub fn is_number(text: &str) -> bool {
    Decimal::with_point(text) != Err(NumberError::NotANumber)
}

fn shifted(digits: u128, shift: u32) -> Result<u128, NumberError> {
    let scale = 10u128.checked_pow(shift);
    scale
        .and_then(|scale| digits.checked_mul(scale))
        .ok_or(NumberError::TooLarge)
}

fn read(text: &str) -> Result<Reading, NumberError> {
    if let Ok(whole) = text.parse::<u64>() {
        return Ok(Reading::Certain(whole.into(), None));
    }
    let (negative, text) = match text.strip_prefix(['-', '−']) {
        Some(magnitude) => (true, magnitude),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let (body, exponent) = match text.split_once(['e', 'E']) {
        Some((body, exponent)) => (
            body,
            Some(
                exponent
                    .parse::<i16>()
                    .map_err(|_| NumberError::NotANumber)?,
            ),
        ),
        None => (text, None),
    };
    let with = |mark| read_with(body, mark, exponent.unwrap_or(0), negative);
    if !body.contains(['.', ',']) {
        return Ok(Reading::Certain(with(Mark::Point)?, None));
    }
    let mark = if body.contains('.') {
        Mark::Point
    } else {
        Mark::Comma
    };
    match (with(mark), with(mark.other())) {
        (Ok(fraction), Ok(grouped)) if exponent.is_none() => Ok(Reading::Either {
            mark,
            fraction,
            grouped,
        }),
        (Ok(value), _) => Ok(Reading::Certain(value, Some(mark))),
        (Err(NumberError::NotANumber), other) => Ok(Reading::Certain(other?, Some(mark.other()))),
        (Err(why), _) => Err(why),
    }
}

/// Reads `body` on the assumption that `mark` is its decimal mark.
fn read_with(
    body: &str,
    mark: Mark,
    exponent: i16,
    negative: bool,
) -> Result<Decimal, NumberError> {
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, fraction) = body.split_once(mark.symbol()).unwrap_or((body, ""));
    let separator = whole
        .chars()
        .find(|&c| c == mark.other().symbol() || GROUP_SEPARATORS.contains(&c));
    let mut groups = whole.split(|c| Some(c) == separator);
    let first = groups.next().unwrap_or_default();
    let well_grouped = separator.is_none()
        || ((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && all_digits(group)));
    if !well_grouped
        || !all_digits(first)
        || !all_digits(fraction)
        || (first.is_empty() && fraction.is_empty())
    {
        return Err(NumberError::NotANumber);
    }
    let fraction = fraction.trim_end_matches('0');
    let mut digits = whole
        .bytes()
        .chain(fraction.bytes())
        .filter(u8::is_ascii_digit);
    let digits = digits
        .try_fold(0u128, |value, digit| {
            value.checked_mul(10)?.checked_add((digit - b'0').into())
        })
        .ok_or(NumberError::TooLarge)?;
    let places = fraction.len() as i64 - i64::from(exponent);
    let digits = shifted(digits, (-places).max(0) as u32)?;
    Ok(Decimal {
        digits,
        places: places.max(0) as u32,
        negative,
    }
    .reduced())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn thousandths(notation: &mut Notation, text: &str) -> Result<u64, NumberError> {
        notation.read(text)?.scaled(3)
    }

    #[test]
    fn spellings_of_one_value_agree() {
        for text in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1\u{a0}234,5",
            "1'234.50",
            "+1.2345e3",
            "12345E-1",
        ] {
            assert_eq!(
                thousandths(&mut Notation::new(None, false), text),
                Ok(1_234_500),
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_not_a_size_is_refused() {
        for text in [
            "",
            ".",
            "NaN",
            "inf",
            "1,2,3",
            "12 34",
            "1e",
            "0x10",
            "1.2.3",
            "12 mm",
            "１２",
            "--1",
            "1,234 567",
        ] {
            assert_eq!(
                Decimal::with_point(text),
                Err(NumberError::NotANumber),
                "{text}"
            );
        }
        let scaled = |text| thousandths(&mut Notation::new(None, true), text);
        assert_eq!(scaled("-1"), Err(NumberError::Negative));
        assert_eq!(scaled("0.0001"), Err(NumberError::TooFine(3)));
        assert_eq!(scaled("18446744073709551.615"), Ok(u64::MAX));
        assert_eq!(scaled("18446744073709551.616"), Err(NumberError::TooLarge));
        assert_eq!(scaled("1e999"), Err(NumberError::TooLarge));
    }

    #[test]
    fn an_ambiguous_spelling_is_settled_by_the_option_or_by_other_numbers() {
        let unsettled = thousandths(&mut Notation::new(None, true), "1,234").unwrap_err();
        assert!(
            unsettled
                .to_string()
                .contains("1234 with --decimal-mark point")
        );
        assert!(Notation::new(None, false).read("1.234").is_err());
        assert_eq!(
            thousandths(&mut Notation::new(None, true), "1.234"),
            Ok(1234)
        );
        assert_eq!(
            thousandths(&mut Notation::new(Some(Mark::Comma), true), "1,234"),
            Ok(1234)
        );
        assert_eq!(
            thousandths(&mut Notation::new(Some(Mark::Point), true), "1,234"),
            Ok(1_234_000)
        );
        let mut learning = Notation::new(None, true);
        assert_eq!(thousandths(&mut learning, "0,125"), Ok(125));
        assert_eq!(thousandths(&mut learning, "1.234"), Ok(1_234_000));
    }

    #[test]
    fn rounding_up_never_makes_a_size_smaller() {
        let rounded = |text| Decimal::with_point(text).unwrap().rounded_up(2).scaled(2);
        assert_eq!(
            ["0.30000000000000004", "1e-300", "0.3", "7"].map(rounded),
            [Ok(31), Ok(1), Ok(30), Ok(700)]
        );
    }
}
