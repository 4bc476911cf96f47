//! The lines of a log, as read.

use crate::model::{Place, Sizes};
use crate::space::{Problem, Space};
use crate::text::excerpt;
use crate::units::Scale;
use robust_formats::number::Decimal;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use smallvec::SmallVec;
use std::borrow::Cow;

/// Numbers stay text until their scale is known, so that they never pass through a float.
type Numbers<'a> = SmallVec<[&'a RawValue; 3]>;

#[derive(Deserialize)]
pub(crate) struct Entry<'a> {
    pub event: Option<u64>,
    pub op: Option<String>,
    pub id: Option<String>,
    pub error: Option<IgnoredAny>,
    #[serde(borrow)]
    pub steps: Vec<Step<'a>>,
    pub cost: &'a RawValue,
    pub lower_bound: &'a RawValue,
}

#[derive(Deserialize)]
pub(crate) struct Step<'a> {
    #[serde(borrow)]
    pub id: Cow<'a, str>,
    pub from: Option<LoggedPlace<'a>>,
    pub to: LoggedPlace<'a>,
}

#[derive(Deserialize)]
pub(crate) struct LoggedPlace<'a> {
    bin: Option<u32>,
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(borrow, default)]
    at: Numbers<'a>,
    #[serde(default)]
    size: Numbers<'a>,
}

impl LoggedPlace<'_> {
    /// The kind of a fleet's bin that is no host. A host's place may name the host's type.
    fn kind(&self, space: &Space, bin: u32) -> Result<Option<u32>, String> {
        let (Some(fleet), name) = (&space.fleet, self.kind.as_deref().unwrap_or_default()) else {
            return Ok(None);
        };
        match (fleet.host(bin), fleet.kind_called(name)) {
            (Some(host), _) if name.is_empty() || name == host.host_type => Ok(None),
            (None, Some(kind)) => Ok(Some(kind)),
            (None, None) if name.is_empty() => Err(format!(
                "has a place in bin {bin}, which is no host and has no type"
            )),
            _ => Err(format!(
                "has a place in bin {bin} of the type {}, which the fleet does not have",
                excerpt(name)
            )),
        }
    }

    /// `demand` is the size of the item, which a vector's place leaves out.
    pub(crate) fn scaled(&self, space: &Space, demand: &[u64]) -> Result<Place, String> {
        let bin = match (space.problem, self.bin) {
            (Problem::Strip, None | Some(0)) => 0,
            (Problem::Strip, Some(_)) => {
                return Err("has a place with a bin, but a strip has none".into());
            }
            (_, bin) => bin.ok_or("has a place without a bin")?,
        };
        if space.problem == Problem::Vector {
            return Ok(Place {
                kind: self.kind(space, bin)?,
                ..Place::new(bin, &[], demand)
            });
        }
        let scale = |numbers: &Numbers| -> Result<Sizes, String> {
            if numbers.len() != space.dimension() {
                return Err(format!(
                    "has a place without {} numbers in each of at and size",
                    space.dimension()
                ));
            }
            numbers
                .iter()
                .zip(&space.units.0)
                .map(|(text, &scale)| number(text, scale))
                .collect()
        };
        Ok(Place {
            bin,
            kind: None,
            at: scale(&self.at)?,
            size: scale(&self.size)?,
        })
    }
}

pub(crate) fn number(text: &RawValue, scale: Scale) -> Result<u64, String> {
    let scaled = Decimal::with_point(text.get()).and_then(|value| scale.value_of(value));
    scaled.map_err(|why| format!("has the number {}: {why}", excerpt(text.get())))
}
