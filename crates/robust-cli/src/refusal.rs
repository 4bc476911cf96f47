//! Why a packer turned down an event, in the user's ids and units.

use crate::space::{Problem, Space};
use crate::text::counted;
use robust_all::{Error, Rotation};

#[derive(Debug)]
pub(crate) struct Refusal {
    /// One word, for a program that reads the log.
    pub kind: &'static str,
    /// The axis of the size at fault. Otherwise the id is.
    pub axis: Option<usize>,
    pub reason: String,
}

impl Refusal {
    pub(crate) fn new(kind: &'static str, reason: impl Into<String>) -> Self {
        Refusal {
            kind,
            axis: None,
            reason: reason.into(),
        }
    }

    /// Words the error of a call that concerns an item with the given rotation.
    pub(crate) fn of(error: &Error, space: &Space, rotation: Rotation) -> Self {
        let (kind, axis, reason) = match *error {
            Error::Oversize {
                axis,
                size,
                capacity,
            } => {
                let fits_elsewhere = space
                    .capacity
                    .iter()
                    .any(|&other| other > capacity && other >= size);
                let remark = match rotation {
                    Rotation::Fixed if fits_elsewhere => {
                        " (--capacity follows the order of the columns, unless it names them, as in cpu=32,memory=128)"
                    }
                    Rotation::Fixed => "",
                    _ => ", and no permitted turn makes the item fit",
                };
                (
                    "oversize",
                    Some(axis),
                    format!(
                        "expected at most the capacity {}{remark}",
                        space.units.amount(axis, capacity)
                    ),
                )
            }
            Error::ZeroSide { axis } => {
                ("invalid", Some(axis), "expected a side above 0".to_owned())
            }
            Error::NotACube { axis } => (
                "invalid",
                Some(axis),
                "expected equal sides, since --cubes is given".to_owned(),
            ),
            Error::Full { limit } if space.problem == Problem::Strip => (
                "full",
                None,
                format!(
                    "full: no room could be made within the height {}",
                    space.cost(limit)
                ),
            ),
            Error::Full { limit } => (
                "full",
                None,
                format!(
                    "full: no room could be made within {}",
                    counted(limit, "bin")
                ),
            ),
            Error::Overflow => {
                let reason = "too large: counted in the last decimal place, a volume may reach 2^96 and a height 2^64; \
                              use coarser units, or fewer --decimals with --round-up";
                ("invalid", None, reason.to_owned())
            }
            _ => ("invalid", None, error.to_string()),
        };
        Refusal { kind, axis, reason }
    }

    /// Words the error of building a packer or an instance.
    pub(crate) fn of_settings(error: &Error, space: &Space) -> anyhow::Error {
        let reason = Refusal::of(error, space, Rotation::Fixed).reason;
        anyhow::anyhow!("cannot pack into {}: {reason}", space.describe())
    }
}
