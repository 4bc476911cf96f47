//! Reading a size that may carry a unit, against the capacity that limits it.

use super::unit::{Kind, Unit};
use crate::terminal::note;
use crate::text::excerpt;
use robust_formats::number::{Decimal, Notation, NumberError, is_number};

#[derive(Debug, thiserror::Error)]
pub(crate) enum SizeError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error("{0}")]
    Unit(String),
}

/// How the numbers of one axis are read.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    /// The capacity's unit.
    pub unit: Option<&'static Unit>,
    /// The unit of a number that has none, if an option or the column's name gives it.
    pub implied: Option<&'static Unit>,
    /// Whether the axis is a count of processors, as its name may show. Then `500m` is a half.
    pub counts_cores: bool,
    /// The capacity's number.
    pub limit: Decimal,
}

/// The number and the unit of a cell. Either may be empty.
pub(crate) fn split(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '"' | '″'));
    (number.trim_end(), &text[number.len()..])
}

/// Whether the cell is a number, perhaps with what could be a unit.
pub(crate) fn is_measure(cell: &str) -> bool {
    let (number, unit) = split(cell);
    let stands_apart = number.len() + unit.len() < cell.len();
    is_number(number) && (stands_apart || unit.len() <= 2 || Unit::called(unit).next().is_some())
}

/// Few hosts have a thousand cores, but many are described in thousandths.
pub(crate) fn could_be_cores(limit: Decimal) -> bool {
    limit.rounded_up(0).digits() < 1000
}

/// A number without a unit stays as it is.
pub(crate) fn in_base_unit(number: Decimal, unit: Option<&Unit>) -> Result<Decimal, NumberError> {
    unit.map_or(Ok(number), |unit| number.times(unit.factor))
}

impl Gauge {
    /// The size in the base unit, or as it stands if the capacity has no unit.
    pub(crate) fn read(&self, text: &str, notation: &mut Notation) -> Result<Decimal, SizeError> {
        let (number, symbol) = split(text);
        let number = notation.read(number)?;
        let unit = match symbol {
            "" => self.unit_of_bare(number)?,
            _ => Some(self.unit_called(symbol).map_err(SizeError::Unit)?),
        };
        if let (Some(unit), Some(own)) = (unit, self.unit)
            && unit.is_decimal_bytes() != own.is_decimal_bytes()
            && let Some(decimal) = [unit, own].into_iter().find(|unit| unit.is_decimal_bytes())
        {
            let (symbol, bytes) = (decimal.symbol, decimal.factor);
            note(format_args!(
                "1 {symbol} is read as {bytes} bytes; KiB, MiB and GiB are the powers of 1024"
            ));
        }
        Ok(in_base_unit(number, unit)?)
    }

    fn unit_of_bare(&self, number: Decimal) -> Result<Option<&'static Unit>, SizeError> {
        match (self.unit, self.implied) {
            (None, _) | (_, Some(_)) => Ok(self.implied),
            (Some(own), _)
                if own.kind == Kind::Pixels
                    || own.kind == Kind::Count && self.counts_cores
                    || number == 0.into() =>
            {
                Ok(None)
            }
            (Some(own), _) => Err(SizeError::Unit(format!(
                "ambiguous: the capacity is in {0}, but this number has no unit; write one after it, or give \
                 the unit of bare numbers, as in --units {0} or --units COLUMN={0}",
                own.symbol
            ))),
        }
    }

    fn unit_called(&self, symbol: &str) -> Result<&'static Unit, String> {
        let Some(first) = Unit::called(symbol).next() else {
            let symbol = excerpt(symbol);
            return Err(format!(
                "expected a number, perhaps with a unit such as mm, px or Mi; \"{symbol}\" is not one"
            ));
        };
        let limit = self.limit;
        let Some(own) = self.unit else {
            let is_in_cores = self.counts_cores && could_be_cores(limit);
            return match (first.kind, symbol) {
                (Kind::Count, _) if is_in_cores => Ok(first),
                (Kind::Count, _) if self.counts_cores => Err(format!(
                    "ambiguous: the capacity {limit} could be cores or thousandths; write {limit}cores or {limit}m in --capacity"
                )),
                (_, "m") => Err(format!(
                    "ambiguous: m could be thousandths or metres, and the capacity {limit} has no unit; \
                     give it one, as in {limit}cores, {limit}m or {limit}cm"
                )),
                _ => Err(format!(
                    "ambiguous: this has a unit, but the capacity {limit} has none; give it one, as in \
                     {limit}{0}, or say what all bare numbers are with --units {0}",
                    first.symbol
                )),
            };
        };
        Unit::called(symbol).find(|unit| unit.kind == own.kind).ok_or_else(|| match (own.kind, symbol) {
            (Kind::Bytes, "m" | "g" | "t") => format!(
                "ambiguous: {symbol} is no unit of bytes; write {0} for a power of 1000, or {0}i for one of 1024",
                symbol.to_uppercase()
            ),
            _ if own.symbol == "m" => format!(
                "ambiguous: the capacity's m is read as {}, but {symbol} is {}; write the capacity in {symbol}",
                if own.kind == Kind::Length { "metres" } else { "thousandths" },
                first.kind.name()
            ),
            _ => format!("expected {}, as the capacity is; {symbol} is {}", own.kind.name(), first.kind.name()),
        })
    }
}
