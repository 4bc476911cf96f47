//! From the options on the command line to a [`Space`].

use super::{Problem, Space};
use crate::input::number::{Decimal, Notation, NumberError};
use crate::options::{ReadOptions, RuleOptions, ShapeOptions};
use crate::text::excerpt;
use crate::units::{MAX_PLACES, Precision, Units};
use anyhow::{Context, Result, bail};
use robust_all::Rotation;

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
    capacity: Vec<Decimal>,
    shape: &'a ShapeOptions,
    rules: &'a RuleOptions,
    read: &'a ReadOptions,
}

impl<'a> Draft<'a> {
    /// `stated` is the problem and capacity that a file brings along. Options take precedence.
    pub(crate) fn new(
        shape: &'a ShapeOptions,
        rules: &'a RuleOptions,
        read: &'a ReadOptions,
        stated: Option<(Problem, Vec<Decimal>)>,
    ) -> Result<Self> {
        let (stated_problem, stated_capacity) = stated.unzip();
        let problem = shape
            .problem
            .or(stated_problem)
            .context("expected --problem bin, strip or vector")?;
        let capacity = match &shape.capacity {
            Some(text) => sides(text)
                .map(|side| length("--capacity", side, read))
                .collect::<Result<_>>()?,
            None => stated_capacity.context("expected --capacity, such as --capacity 512x512")?,
        };
        let for_boxes = problem != Problem::Vector;
        let misplaced = [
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
            capacity,
            shape,
            rules,
            read,
        })
    }

    /// Fixes the scale: the coarsest that is exact for the options and for `precision`.
    pub(crate) fn finish(self, mut precision: Precision) -> Result<Space> {
        let RuleOptions {
            padding,
            alignment,
            max_height,
            max_bins,
        } = self.rules;
        let given = |option, text: &Option<String>| {
            text.as_ref()
                .map(|text| length(option, text, self.read))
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
        let units = self.units(&precision);
        let scale =
            |option: &str, axis, value: Decimal, least| match value.scaled(units.places(axis)) {
                Ok(scaled) if scaled < least => bail!("{option}: expected a number above 0"),
                scaled => scaled.with_context(|| option.to_owned()),
            };
        let [padding, alignment, max_height] = lengths;
        let capacity = self
            .capacity
            .iter()
            .enumerate()
            .map(|(axis, &side)| scale("--capacity", axis, side, 1));
        Ok(Space {
            problem: self.problem,
            capacity: capacity.collect::<Result<_>>()?,
            rotation: self.shape.rotation(),
            cubes: self.shape.cubes,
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
            self.read
                .decimals
                .unwrap_or_else(|| precision.needed(axis, self.finest(axis), self.read.round_up))
        };
        let mut places: Vec<u8> = (0..self.dimension).map(needed).collect();
        if self.problem != Problem::Vector {
            let shared = places.iter().copied().max().unwrap_or(0);
            places.fill(shared);
        }
        Units(places)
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
    /// Refuses options that contradict a saved run. Options left out are taken from it.
    pub(crate) fn confirm(
        &self,
        shape: &ShapeOptions,
        rules: &RuleOptions,
        read: &ReadOptions,
    ) -> Result<()> {
        let is = |text: &str, axis: usize, value: u64| {
            length("", text, read)
                .is_ok_and(|given| given.scaled(self.units.places(axis)) == Ok(value))
        };
        let agrees = |text: &Option<String>, value: Option<u64>| {
            text.as_ref()
                .is_none_or(|text| value.is_some_and(|value| is(text, 0, value)))
        };
        let same_capacity = |text: &String| {
            sides(text).count() == self.capacity.len()
                && sides(text)
                    .enumerate()
                    .all(|(axis, side)| is(side, axis, self.capacity[axis]))
        };
        let agreements = [
            (
                "--problem",
                shape.problem.is_none_or(|problem| problem == self.problem),
            ),
            (
                "--capacity",
                shape.capacity.as_ref().is_none_or(same_capacity),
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
                    .is_none_or(|places| self.units.0.iter().all(|&own| own == places)),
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

fn sides(capacity: &str) -> impl Iterator<Item = &str> {
    capacity.split(['x', 'X', '×', '*'])
}

/// A number on the command line.
fn length(option: &str, text: &str, read: &ReadOptions) -> Result<Decimal> {
    let value = Notation::new(read.decimal_mark, true).read(text.trim());
    let hint = match value {
        Err(NumberError::NotANumber | NumberError::Ambiguous { .. }) if option == "--capacity" => {
            " (sides are joined by x, as in 512x512)"
        }
        _ => "",
    };
    value.map_err(|why| anyhow::anyhow!("{option}, value \"{}\": {why}{hint}", excerpt(text)))
}
