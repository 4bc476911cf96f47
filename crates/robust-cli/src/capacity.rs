//! What `--capacity` and `--units` say about each axis.

use crate::names::{self, size_key};
use crate::options::ReadOptions;
use crate::space::Problem;
use crate::text::excerpt;
use crate::units::{Gauge, Kind, Unit, could_be_cores, in_base_unit, split};
use anyhow::{Context, Result, anyhow, bail, ensure};
use robust_formats::number::{Decimal, Notation, NumberError};

/// One side or resource of the container.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub name: Option<String>,
    pub number: Decimal,
    pub unit: Option<&'static Unit>,
    /// Its position in the option, which `--columns` follows.
    pub written: usize,
}

impl Limit {
    pub(crate) fn bare(written: usize, number: Decimal) -> Self {
        Limit {
            name: None,
            number,
            unit: None,
            written,
        }
    }

    pub(crate) fn in_base_unit(&self) -> Result<Decimal, NumberError> {
        in_base_unit(self.number, self.unit)
    }
}

/// The limits in the order of the axes: as written, except that a box's height comes last.
pub(crate) fn parse(text: &str, problem: Problem, read: &ReadOptions) -> Result<Vec<Limit>> {
    let parts = if text.contains('=') {
        named(text)?
    } else {
        sides(text).map(|side| (None, side)).collect()
    };
    let limit = |(written, (name, value)): (usize, (Option<&str>, &str))| {
        let limit = limit(written, name, value, problem, read);
        limit.with_context(|| format!("--capacity, value \"{}\"", excerpt(value)))
    };
    let mut limits: Vec<Limit> = parts
        .into_iter()
        .enumerate()
        .map(limit)
        .collect::<Result<_>>()?;
    if problem != Problem::Vector {
        // As in 40x30cm.
        let last = limits
            .last()
            .and_then(|last| last.unit.filter(|_| last.name.is_none()));
        if limits
            .iter()
            .rev()
            .skip(1)
            .all(|limit| limit.unit.is_none())
            && last.is_some()
        {
            limits.iter_mut().for_each(|limit| limit.unit = last);
        }
        limits.sort_by_key(|limit| {
            limit
                .name
                .as_ref()
                .is_some_and(|name| size_key(name) == "height")
        });
    }
    limits
        .iter_mut()
        .try_for_each(|limit| imply_unit(limit, problem, read))?;
    let kind = |limit: &Limit| limit.unit.map(|unit| unit.kind);
    ensure!(
        problem == Problem::Vector || limits.iter().all(|limit| kind(limit) == kind(&limits[0])),
        "--capacity: expected units of one kind on all sides of a box, or on none"
    );
    Ok(limits)
}

/// Gives a limit without a unit the one that `--units` or its name implies.
fn imply_unit(limit: &mut Limit, problem: Problem, read: &ReadOptions) -> Result<()> {
    if limit.unit.is_none() {
        let name = limit.name.as_deref().unwrap_or_default();
        limit.unit = stated_unit(&[name], read)
            .map(|symbol| unit_of(symbol, name, problem))
            .transpose()
            .context("--units")?;
        if problem == Problem::Vector && names::counts_cores(name) && could_be_cores(limit.number) {
            limit.unit = limit.unit.or(Unit::called("plain").next());
        }
    }
    Ok(())
}

/// A resource of a bins file, with the largest number of its column. Its unit is the one written there, or else in its name.
pub(crate) fn of_column(
    axis: usize,
    name: &str,
    number: Decimal,
    symbol: Option<&str>,
    read: &ReadOptions,
) -> Result<Limit> {
    let unit = symbol
        .or(names::before_unit(name).1)
        .map(|symbol| unit_of(symbol, name, Problem::Vector));
    let mut limit = Limit {
        name: Some(name.to_owned()),
        number,
        unit: unit.transpose()?,
        written: axis,
    };
    imply_unit(&mut limit, Problem::Vector, read).map(|()| limit)
}

/// The `x` of `px` parts nothing.
fn sides(text: &str) -> impl Iterator<Item = &str> {
    let mut before = ' ';
    text.split(move |c: char| {
        !std::mem::replace(&mut before, c).eq_ignore_ascii_case(&'p') && matches!(c, 'x' | 'X')
            || matches!(c, '×' | '*')
    })
}

/// A comma may also stand within a number, so each value ends at the last comma before the next name.
fn named(text: &str) -> Result<Vec<(Option<&str>, &str)>> {
    const EXPECTED: &str = "--capacity: expected a name for every limit, as in cpu=32,memory=128Gi";
    let (mut parts, (mut name, mut rest)) = (Vec::new(), text.split_once('=').context(EXPECTED)?);
    while let Some((between, after)) = rest.split_once('=') {
        let (value, next) = between.rsplit_once([',', ';']).context(EXPECTED)?;
        parts.push((Some(name.trim()), value));
        (name, rest) = (next, after);
    }
    parts.push((Some(name.trim()), rest));
    let mut keys = std::collections::BTreeSet::new();
    for name in parts.iter().filter_map(|&(name, _)| name) {
        ensure!(!name.is_empty(), EXPECTED);
        ensure!(
            keys.insert(names::key(name)),
            "--capacity names \"{}\" twice",
            excerpt(name)
        );
    }
    Ok(parts)
}

fn limit(
    written: usize,
    name: Option<&str>,
    value: &str,
    problem: Problem,
    read: &ReadOptions,
) -> Result<Limit> {
    let (number, symbol) = split(value.trim());
    let number = Notation::new(read.decimal_mark, true)
        .read(number)
        .map_err(|why| match why {
            NumberError::NotANumber | NumberError::Ambiguous { .. } => {
                anyhow!("{why} (sides are joined by x, as in 512x512, or named, as in cpu=32,memory=128Gi)")
            }
            _ => why.into(),
        })?;
    let unit = (!symbol.is_empty()).then(|| unit_of(symbol, name.unwrap_or_default(), problem));
    Ok(Limit {
        name: name.map(String::from),
        number,
        unit: unit.transpose()?,
        written,
    })
}

/// `m` is metres for a side, and otherwise thousandths.
fn unit_of(symbol: &str, name: &str, problem: Problem) -> Result<&'static Unit> {
    let is_length = problem != Problem::Vector || names::is_side(name);
    if ["m", "g", "t"].contains(&symbol)
        && ["memory", "disk", "storage"].contains(&size_key(name).as_str())
    {
        bail!(
            "ambiguous: {symbol} is no unit of bytes; write {0} for a power of 1000, or {0}i for one of 1024",
            symbol.to_uppercase()
        );
    }
    let unit = Unit::called(symbol).min_by_key(|unit| (unit.kind == Kind::Length) != is_length);
    unit.with_context(|| {
        format!(
            "expected a unit such as mm, px, Mi or cores, not \"{}\"",
            excerpt(symbol)
        )
    })
}

/// What `--units` says of an axis that goes by any of these names.
fn stated_unit<'a>(names: &[&str], read: &'a ReadOptions) -> Option<&'a str> {
    let entries = read.units.iter().filter_map(|entry| entry.split_once('='));
    let mut own = entries.filter(|(stated, _)| {
        names
            .iter()
            .any(|name| size_key(name) == size_key(stated.trim()))
    });
    let for_all = read.units.iter().find(|entry| !entry.contains('='));
    own.next()
        .map(|(_, symbol)| symbol)
        .or(for_all.map(String::as_str))
        .map(str::trim)
}

/// How to read the column of this name, on an axis with this limit.
pub(crate) fn gauge(
    limit: &Limit,
    column: &str,
    problem: Problem,
    read: &ReadOptions,
) -> Result<Gauge> {
    let names = [limit.name.as_deref().unwrap_or_default(), column];
    let stated = stated_unit(&names, read);
    stated
        .map(|symbol| unit_of(symbol, column, problem))
        .transpose()
        .context("--units")?;
    let counts_cores = problem == Problem::Vector && names.into_iter().any(names::counts_cores);
    let is_apt = |unit: &&Unit| limit.unit.is_some_and(|own| own.kind == unit.kind);
    let implied = [stated, names::before_unit(column).1]
        .into_iter()
        .flatten()
        .flat_map(Unit::called)
        .find(is_apt);
    Ok(Gauge {
        unit: limit.unit,
        implied,
        counts_cores: counts_cores
            || limit
                .unit
                .is_some_and(|unit| unit.kind == Kind::Count && unit.factor == 1.into()),
        limit: limit.number,
    })
}

/// An entry of `--units` that names none of these axes.
pub(crate) fn stray_unit<'a>(names: &[&str], read: &'a ReadOptions) -> Option<&'a str> {
    let mut stated = read
        .units
        .iter()
        .filter_map(|entry| Some(entry.split_once('=')?.0.trim()));
    stated.find(|stated| names.iter().all(|name| size_key(name) != size_key(stated)))
}
