//! Why a packer turned down an event, in the user's ids and units.

use crate::fleet::{MaybeRules, Rules};
use crate::space::{Problem, Space};
use crate::text::{counted, excerpt};
use robust_all::{Error, Obstacle, Rotation};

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
                    _ if space.priced().is_some() => {
                        ", which is the most in any bin that is large enough otherwise"
                    }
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

    /// Words why no bin of a fleet takes an item. Its rules are unknown for a drain, which concerns several.
    pub(crate) fn of_obstacle(
        obstacle: Obstacle,
        space: &Space,
        size_names: &[String],
        rules: &MaybeRules,
    ) -> Self {
        let reason = match (obstacle, rules.as_deref()) {
            (Obstacle::Resource { axis }, _) => format!(
                "the bins that are allowed have too little {} left",
                excerpt(&size_names[axis])
            ),
            (
                Obstacle::Group,
                Some(Rules {
                    group: Some((group, _)),
                    ..
                }),
            ) => format!(
                "every bin with room holds as many of the group {} as per_bin allows",
                excerpt(group)
            ),
            (Obstacle::Group, _) => {
                "every bin with room holds as many of an item's group as per_bin allows".to_owned()
            }
            (Obstacle::Need { index }, Some(rules)) => format!(
                "no bin that is large enough meets the need {}",
                Refusal::need(&rules.needs, index)
            ),
            (Obstacle::Need { .. }, None) => "no other bin meets the needs of an item".to_owned(),
            (Obstacle::Count { kind }, _) => format!(
                "no bin has room, and no more may be opened than {}",
                Refusal::count(space, kind)
            ),
            _ => "no other host is allowed and large enough, or those that are have been drained"
                .to_owned(),
        };
        Refusal::new("full", format!("full: {reason}"))
    }

    pub(crate) fn need(needs: &str, index: usize) -> String {
        excerpt(needs.split_whitespace().nth(index).unwrap_or_default())
    }

    /// `the count of 3 for large`.
    pub(crate) fn count(space: &Space, kind: u32) -> String {
        let kind = space
            .fleet
            .as_ref()
            .and_then(|fleet| fleet.kinds.get(kind as usize));
        match kind.and_then(|kind| Some((kind.count?, &kind.name))) {
            Some((count, name)) if !name.is_empty() => {
                format!("the count of {count} for {}", excerpt(name))
            }
            _ => "--max-bins".to_owned(),
        }
    }

    /// Words the error of building a packer or an instance.
    pub(crate) fn of_settings(error: &Error, space: &Space) -> anyhow::Error {
        let reason = Refusal::of(error, space, Rotation::Fixed).reason;
        anyhow::anyhow!("cannot pack into {}: {reason}", space.describe())
    }
}
