//! The user's numbers and units as the whole numbers that packers work in, and back.

mod amount;
mod gauge;
mod precision;
mod unit;

pub(crate) use amount::{Amount, Scale};
pub(crate) use gauge::{Gauge, SizeError, could_be_cores, in_base_unit, is_measure, split};
pub(crate) use precision::Precision;
pub(crate) use unit::{Kind, Unit};

/// 10^19 is the largest power of ten that a `u64` holds.
pub(crate) const MAX_PLACES: u8 = 19;

/// The scale of each axis. All axes of a box share their decimal places.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units(pub Vec<Scale>);

impl Units {
    pub(crate) fn places(&self, axis: usize) -> u8 {
        self.0[axis].places
    }

    pub(crate) fn amount(&self, axis: usize, value: u64) -> Amount {
        Amount {
            value,
            scale: self.0[axis],
        }
    }

    /// As `--capacity` spells it.
    pub(crate) fn spell(&self, sizes: &[u64]) -> String {
        let amounts = sizes
            .iter()
            .enumerate()
            .map(|(axis, &size)| self.amount(axis, size).to_string());
        amounts
            .collect::<Vec<_>>()
            .join(if self.symbols().is_empty() {
                "x"
            } else {
                " x "
            })
    }

    /// The unit of each axis, or nothing if none has one.
    pub(crate) fn symbols(&self) -> Vec<Option<&'static str>> {
        let symbols: Vec<_> = self
            .0
            .iter()
            .map(|scale| Some(scale.symbol()).filter(|symbol| !symbol.is_empty()))
            .collect();
        if symbols.iter().any(Option::is_some) {
            symbols
        } else {
            Vec::new()
        }
    }
}
