//! A packer's number in the user's unit, for people and for programs.

use super::gauge::in_base_unit;
use super::unit::Unit;
use num_bigint::BigUint;
use robust_formats::number::{Decimal, NumberError};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use std::fmt;

/// A number in JSON is cut off after this many digits, which tell any two `u64` apart.
const JSON_DIGITS: u32 = 24;
/// With more decimal places than this, text prefers a smaller unit.
const TIDY_PLACES: u32 = 3;

/// What 1 is to a packer: `10^-places` of the base unit. Results are shown in `unit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scale {
    pub places: u8,
    pub unit: Option<&'static Unit>,
}

/// Prints exactly, with its unit. In JSON it is a plain number of the scale's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Amount {
    pub value: u64,
    pub scale: Scale,
}

impl Scale {
    pub(crate) fn symbol(self) -> &'static str {
        self.unit.map_or("", |unit| unit.symbol)
    }

    /// The value that JSON shows as `number`.
    pub(crate) fn value_of(self, number: Decimal) -> Result<u64, NumberError> {
        let exact = in_base_unit(number, self.unit);
        let exact = exact.and_then(|base| base.scaled(self.places));
        let (Some(unit), Err(NumberError::TooFine(_) | NumberError::TooLarge)) =
            (self.unit, &exact)
        else {
            return exact;
        };
        let ten = BigUint::from(10u8);
        let scaled =
            BigUint::from(number.digits()) * unit.factor.digits() * ten.pow(self.places.into());
        let above =
            u64::try_from(scaled / ten.pow(number.places() + unit.factor.places()) + 1u8).ok();
        // It was cut off, so it lies just below the value.
        above
            .filter(|&value| Amount { value, scale: self }.number() == number)
            .map_or(exact, Ok)
    }
}

impl Amount {
    pub(crate) fn approximate(self) -> f64 {
        let factor = self.scale.unit.map_or(1.0, |unit| {
            unit.factor.digits() as f64 / 10f64.powi(unit.factor.places() as i32)
        });
        self.value as f64 / 10f64.powi(self.scale.places.into()) / factor
    }

    fn in_base_unit(self) -> Decimal {
        Decimal::new(self.value.into(), self.scale.places.into())
    }

    /// The number of `unit`s, and whether that is exact.
    fn in_unit(self, unit: &Unit) -> (Decimal, bool) {
        let divisor = unit.factor.digits();
        let dividend = u128::from(self.value) * 10u128.pow(unit.factor.places());
        let (mut digits, mut rest, mut places) = (
            dividend / divisor,
            dividend % divisor,
            self.scale.places.into(),
        );
        while rest > 0 && digits < 10u128.pow(JSON_DIGITS - 1) {
            (digits, rest, places) = (
                digits * 10 + rest * 10 / divisor,
                rest * 10 % divisor,
                places + 1,
            );
        }
        (Decimal::new(digits, places), rest == 0)
    }

    /// The number of the scale's unit.
    pub(crate) fn number(self) -> Decimal {
        self.scale
            .unit
            .map_or(self.in_base_unit(), |unit| self.in_unit(unit).0)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(own) = self.scale.unit else {
            return match self.scale.places {
                0 => write!(f, "{}", self.value),
                _ => write!(f, "{}", self.in_base_unit()),
            };
        };
        let within = |unit: &'static Unit, places| match self.in_unit(unit) {
            (number, true) if number.places() <= places => Some((number, unit)),
            _ => None,
        };
        let (number, unit) = within(own, TIDY_PLACES)
            .or_else(|| own.smaller().find_map(|unit| within(unit, 0)))
            .or_else(|| within(own, 2 * TIDY_PLACES))
            .unwrap_or((self.in_base_unit(), own.base()));
        write!(f, "{number}{}", unit.symbol)
    }
}

impl Serialize for Amount {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.scale == Scale::default() {
            return serializer.serialize_u64(self.value);
        }
        let number = RawValue::from_string(self.number().to_string());
        number
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn amount(value: u64, places: u8, unit: &str) -> Amount {
        Amount {
            value,
            scale: Scale {
                places,
                unit: Unit::called(unit).last(),
            },
        }
    }

    #[test]
    fn text_is_exact_and_short() {
        for (value, places, unit, text) in [
            (1250, 3, "", "1.25"),
            (512 << 20, 0, "Gi", "0.5Gi"),
            (100 << 20, 0, "Gi", "100Mi"),
            (500_000_000, 0, "Gi", "500M"),
            (4097, 0, "MiB", "4097B"),
            (19, 0, "cm", "1.9cm"),
            (269_875, 4, "in", "1.0625in"),
            (10, 0, "in", "10mm"),
        ] {
            assert_eq!(amount(value, places, unit).to_string(), text);
        }
    }

    #[test]
    fn every_number_in_json_leads_back_to_its_value() {
        let mut rng = fastrand::Rng::with_seed(0);
        for unit in ["", "Ei", "Gi", "MB", "in", "ft", "oz", "m", "n"] {
            for _ in 0..300 {
                let amount = amount(rng.u64(..) >> rng.u32(..64), rng.u8(..=19), unit);
                let number = Decimal::with_point(&serde_json::to_string(&amount).unwrap()).unwrap();
                assert_eq!(
                    amount.scale.value_of(number),
                    Ok(amount.value),
                    "{amount:?}"
                );
            }
        }
        assert!(
            amount(0, 0, "in")
                .scale
                .value_of(Decimal::new(39, 2))
                .is_err()
        );
    }
}
