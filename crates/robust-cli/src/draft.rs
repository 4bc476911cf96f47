//! From the options on the command line to a [`Space`].

use crate::capacity::{self, Limit};
use crate::fleet::Fleet;
use crate::input::bins::BinsFile;
use crate::names::size_key;
use crate::options::{RuleOptions, Setting};
use crate::space::{Problem, Space};
use crate::text::excerpt;
use crate::units::{Kind, MAX_PLACES, Precision, Scale, Units};
use anyhow::{Context, Result, bail};
use robust_all::Rotation;
use robust_formats::number::{Decimal, Notation};
use std::sync::Arc;

/// The packers take volumes up to 2^96.
const VOLUME_BITS: f64 = 96.0;
/// When the scale is chosen, a strip keeps room for items 2^10 times as tall as its base is wide,
/// and for a height of 2^24 times that width.
const TALLEST_ITEM_BITS: f64 = 10.0;
const STRIP_HEIGHT_BITS: f64 = 24.0;

/// A [`Space`] in the user's numbers, whose scale waits until the files have been looked at.
pub(crate) struct Draft<'a> {
    pub problem: Problem,
    pub dimension: usize,
    pub limits: Vec<Limit>,
    /// The limits in their base units.
    capacity: Vec<Decimal>,
    bins: Option<BinsFile>,
    setting: &'a Setting,
}

impl<'a> Draft<'a> {
    /// `stated` is the problem and capacity that a file brings along. Options take precedence.
    pub(crate) fn new(setting: &'a Setting, stated: Option<(Problem, &[Decimal])>) -> Result<Self> {
        let Setting { shape, rules, read } = setting;
        let (stated_problem, stated_capacity) = stated.unzip();
        let problem = shape
            .problem
            .or(stated_problem)
            .or(shape.bins.as_ref().map(|_| Problem::Vector))
            .context("expected --problem bin, strip or vector")?;
        let bins = setting.read_bins()?;
        let limits = match (&shape.capacity, stated_capacity) {
            _ if bins.is_some() => bins.iter().flat_map(|bins| bins.limits.clone()).collect(),
            (Some(text), _) => capacity::parse(text, problem, read)?,
            (None, Some(sides)) => sides
                .iter()
                .enumerate()
                .map(|(axis, &side)| Limit::bare(axis, side))
                .collect(),
            (None, None) => bail!("expected --capacity, such as --capacity 512x512, or --bins"),
        };
        let capacity: Vec<_> = limits
            .iter()
            .map(Limit::in_base_unit)
            .collect::<Result<_, _>>()
            .context("--capacity")?;
        let capacity = bins.as_ref().map_or(capacity, BinsFile::largest);
        let for_boxes = problem != Problem::Vector;
        let misplaced = [
            ("--bins", bins.is_some() && for_boxes),
            ("a column of rules", read.has_rules() && for_boxes),
            ("--rotate", shape.rotate && !for_boxes),
            ("--upright", shape.upright && !for_boxes),
            ("--cubes", shape.cubes && !for_boxes),
            ("--padding", rules.padding.is_some() && !for_boxes),
            ("--alignment", rules.alignment.is_some() && !for_boxes),
            (
                "--max-bins",
                rules.max_bins.is_some() && problem == Problem::Strip,
            ),
            (
                "--max-height",
                rules.max_height.is_some() && problem != Problem::Strip,
            ),
        ];
        if let Some((option, _)) = misplaced.iter().find(|(_, misplaced)| *misplaced) {
            bail!("{option} does not apply to --problem {}", problem.name());
        }
        Ok(Draft {
            problem,
            dimension: problem.dimension(capacity.len())?,
            limits,
            capacity,
            bins,
            setting,
        })
    }

    /// Fixes the scale: the coarsest that is exact for the options and for `precision`.
    pub(crate) fn finish(self, mut precision: Precision) -> Result<Space> {
        let RuleOptions {
            padding,
            alignment,
            max_height,
            max_bins,
        } = &self.setting.rules;
        let given = |option, text: &Option<String>| {
            text.as_ref()
                .map(|text| length(option, text, &self.limits[0], self.problem, self.setting))
                .transpose()
        };
        let lengths = [
            given("--padding", padding)?,
            given("--alignment", alignment)?,
            given("--max-height", max_height)?,
        ];
        self.capacity
            .iter()
            .enumerate()
            .for_each(|(axis, &side)| precision.observe(axis, side));
        lengths
            .iter()
            .flatten()
            .for_each(|&length| precision.observe(0, length));
        self.bins
            .iter()
            .for_each(|bins| bins.observe(&mut precision));
        for (axis, limit) in self.limits.iter().enumerate() {
            let is_divisible = limit.unit.is_some_and(|unit| {
                self.problem == Problem::Vector || ![Kind::Bytes, Kind::Pixels].contains(&unit.kind)
            });
            if is_divisible {
                precision.expect_fractions(axis);
            }
        }
        let units = self.units(&precision);
        let scale =
            |option: &str, axis, value: Decimal, least| match value.scaled(units.places(axis)) {
                Ok(scaled) if scaled < least => bail!("{option}: expected a number above 0"),
                scaled => scaled.with_context(|| option.to_owned()),
            };
        let [padding, alignment, max_height] = lengths;
        let fleet = self
            .bins
            .as_ref()
            .map(|bins| bins.scaled(&units, None))
            .transpose()?;
        let capacity: Vec<u64> = match &fleet {
            Some(fleet) => fleet.largest(),
            None => self
                .capacity
                .iter()
                .enumerate()
                .map(|(axis, &side)| scale("--capacity", axis, side, 1))
                .collect::<Result<_>>()?,
        };
        let fleet = fleet.or_else(|| {
            self.setting
                .read
                .has_rules()
                .then(|| Fleet::plain(&capacity, *max_bins))
        });
        Ok(Space {
            problem: self.problem,
            capacity,
            fleet: fleet.map(Arc::new),
            rotation: self.setting.shape.rotation(),
            cubes: self.setting.shape.cubes,
            padding: padding.map_or(Ok(0), |value| scale("--padding", 0, value, 0))?,
            alignment: alignment.map_or(Ok(1), |value| scale("--alignment", 0, value, 1))?,
            max_bins: *max_bins,
            max_height: max_height
                .map(|value| scale("--max-height", 0, value, 1))
                .transpose()?,
            units,
        })
    }

    fn units(&self, precision: &Precision) -> Units {
        let needed = |axis| {
            self.setting.read.decimals.unwrap_or_else(|| {
                precision.needed(axis, self.finest(axis), self.setting.read.round_up)
            })
        };
        let mut places: Vec<u8> = (0..self.dimension).map(needed).collect();
        if self.problem != Problem::Vector {
            let shared = places.iter().copied().max().unwrap_or(0);
            places.fill(shared);
        }
        // A strip's height is shown in the unit of the side before it.
        let unit = |axis: usize| self.limits[axis.min(self.limits.len() - 1)].unit;
        Units(
            places
                .into_iter()
                .enumerate()
                .map(|(axis, places)| Scale {
                    places,
                    unit: unit(axis),
                })
                .collect(),
        )
    }

    /// The most decimal places at which the capacity is still within the packers' range.
    fn finest(&self, axis: usize) -> u8 {
        let fits = |&places: &u8| {
            let bits = |side: &Decimal| {
                side.rounded_up(places)
                    .scaled(places)
                    .map_or(f64::INFINITY, |side| (side as f64).log2())
            };
            if self.problem == Problem::Vector {
                return bits(&self.capacity[axis]).is_finite();
            }
            let volume: f64 = self.capacity.iter().map(bits).sum();
            let widest = self.capacity.iter().map(bits).fold(0.0, f64::max);
            match self.problem {
                Problem::Strip => {
                    volume + widest + TALLEST_ITEM_BITS < VOLUME_BITS
                        && widest + STRIP_HEIGHT_BITS < u64::BITS.into()
                }
                _ => volume < VOLUME_BITS,
            }
        };
        (0..=MAX_PLACES).rev().find(fits).unwrap_or(0)
    }
}

impl Space {
    /// The limits of a saved run, as `--capacity` could have given them.
    pub(crate) fn limits(&self) -> Vec<Limit> {
        let limit = |(axis, &side): (usize, &u64)| {
            let amount = self.units.amount(axis, side);
            Limit {
                unit: amount.scale.unit,
                ..Limit::bare(axis, amount.number())
            }
        };
        self.capacity.iter().enumerate().map(limit).collect()
    }

    /// Refuses options that contradict a saved run. Options left out are taken from it.
    pub(crate) fn confirm(&self, setting: &Setting, size_names: &[String]) -> Result<()> {
        let (Setting { shape, rules, read }, own) = (setting, self.limits());
        let is = |given: Decimal, axis: usize, value: u64| {
            given.scaled(self.units.places(axis)) == Ok(value)
        };
        let agrees = |text: &Option<String>, value: Option<u64>| {
            let given = text
                .as_ref()
                .map(|text| length("", text, &own[0], self.problem, setting).ok());
            given.is_none_or(|given| {
                given
                    .zip(value)
                    .is_some_and(|(given, value)| is(given, 0, value))
            })
        };
        let kind = |limit: &Limit| limit.unit.map_or(Kind::Count, |unit| unit.kind);
        let is_own = |(position, limit): (usize, &Limit)| {
            let is_called = |own: &String| {
                limit
                    .name
                    .as_ref()
                    .is_some_and(|name| size_key(name) == size_key(own))
            };
            let axis = size_names[..own.len()]
                .iter()
                .position(is_called)
                .unwrap_or(position);
            kind(limit) == kind(&own[axis])
                && limit
                    .in_base_unit()
                    .is_ok_and(|given| is(given, axis, self.capacity[axis]))
        };
        let same_capacity = |text: &String| {
            capacity::parse(text, self.problem, read)
                .is_ok_and(|given| given.len() == own.len() && given.iter().enumerate().all(is_own))
        };
        let agreements = [
            (
                "--problem",
                shape.problem.is_none_or(|problem| problem == self.problem),
            ),
            (
                "--capacity",
                shape
                    .capacity
                    .as_ref()
                    .is_none_or(|text| self.priced().is_none() && same_capacity(text)),
            ),
            ("--bins", shape.bins.is_none() || self.priced().is_some()),
            (
                "a column of rules",
                !read.has_rules() || self.fleet.is_some(),
            ),
            ("--rotate", !shape.rotate || self.rotation == Rotation::Any),
            (
                "--upright",
                !shape.upright || self.rotation == Rotation::Upright,
            ),
            ("--cubes", !shape.cubes || self.cubes),
            ("--padding", agrees(&rules.padding, Some(self.padding))),
            (
                "--alignment",
                agrees(&rules.alignment, Some(self.alignment)),
            ),
            ("--max-height", agrees(&rules.max_height, self.max_height)),
            (
                "--max-bins",
                rules
                    .max_bins
                    .is_none_or(|limit| Some(limit) == self.max_bins),
            ),
            (
                "--decimals",
                read.decimals
                    .is_none_or(|places| self.units.0.iter().all(|own| own.places == places)),
            ),
        ];
        match agreements.iter().find(|(_, agreed)| !agreed) {
            Some((option, _)) => bail!(
                "{option} differs from the saved run, which packs into {}; leave the option out",
                self.describe()
            ),
            None => Ok(()),
        }
    }
}

/// A length on the command line, in the base unit of the container's `side`.
fn length(
    option: &str,
    text: &str,
    side: &Limit,
    problem: Problem,
    setting: &Setting,
) -> Result<Decimal> {
    let gauge = capacity::gauge(side, "", problem, &setting.read)?;
    let value = gauge.read(
        text.trim(),
        &mut Notation::new(setting.read.decimal_mark, true),
    );
    value.with_context(|| format!("{option}, value \"{}\"", excerpt(text)))
}
