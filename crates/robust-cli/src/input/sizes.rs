//! Which columns are the sizes. One that is a size by its name or its cells is never passed over
//! for another: it is read, or the choice is left to the user.

use super::InputError;
use super::columns::{Columns, Kind, Request};
use super::rows::Row;
use crate::capacity;
use crate::names::{self, size_key};
use crate::space::Problem;
use crate::terminal::note;
use crate::text::{counted, excerpt};
use crate::units::{Gauge, is_measure};
use robust_formats::number::is_number;

/// The size columns in the order of the axes. `sample` gives the first rows, if they are needed.
pub(super) fn choose(
    columns: &Columns,
    request: &Request,
    sample: impl FnOnce() -> Vec<Row>,
) -> Result<Vec<usize>, String> {
    let dimension = request.dimension();
    if !columns.sizes.is_empty() {
        return exactly(columns.sizes.clone(), columns, dimension);
    }
    let mut free: Vec<usize> = columns.unclaimed().collect();
    // A trace needs no sizes to remove and move the items of a layout.
    if free.is_empty() && request.kind == Kind::Trace {
        return Ok(free);
    }
    let named = by_name(columns, request)?;
    free.retain(|column| !named.contains(&Some(*column)));
    let wanted = named.iter().filter(|column| column.is_none()).count();
    if request.problem != Problem::Vector && dimension > 1 {
        free.retain(|&column| !names::is_no_side(&columns.names[column]));
    }
    let height = free
        .iter()
        .copied()
        .find(|&column| size_key(&columns.names[column]) == "height");
    let by_number = columns
        .find_all(&request.chosen_sizes())
        .filter(|found| found.iter().all(|column| free.contains(column)));
    free = match (height, by_number) {
        _ if wanted == 0 => Vec::new(),
        _ if free.len() <= wanted => free,
        (_, Some(found)) => found,
        (Some(height), _) if request.problem == Problem::Strip && wanted == 1 => vec![height],
        _ => by_evidence(free, wanted, columns, &sample()),
    };
    let mut rest = free.into_iter();
    let sizes: Vec<usize> = named
        .into_iter()
        .filter_map(|column| column.or_else(|| rest.next()))
        .collect();
    exactly(sizes.into_iter().chain(rest).collect(), columns, dimension)
}

/// The column of each axis that the capacity or an earlier file names.
fn by_name(columns: &Columns, request: &Request) -> Result<Vec<Option<usize>>, String> {
    let mut found = Vec::new();
    for axis in 0..request.dimension() {
        let required = request
            .limits
            .get(axis)
            .and_then(|limit| limit.name.as_ref())
            .filter(|_| columns.has_header);
        let mut called = required
            .or(request.known_sizes.get(axis))
            .map(|name| columns.called(name))
            .unwrap_or_default();
        called.retain(|&column| columns.is_free(column) && !found.contains(&Some(column)));
        found.push(match (&called[..], required) {
            (&[column], _) => Some(column),
            (_, None) => None,
            (_, Some(name)) => {
                let (name, all) = (excerpt(name), columns.list(0..columns.names.len()));
                let option = if request.has_bins { "--bins" } else { "--capacity" };
                return Err(format!(
                    "expected one column named \"{name}\", as in {option}; there are {all}. --columns picks others, in the order of {option}"
                ));
            }
        });
    }
    Ok(found)
}

/// Drops the columns that are no sizes. More than `wanted` are left if there is any doubt.
fn by_evidence(
    mut free: Vec<usize>,
    wanted: usize,
    columns: &Columns,
    sample: &[Row],
) -> Vec<usize> {
    let any =
        |column: usize, test: fn(&str) -> bool| sample.iter().any(|row| test(row.cell(column)));
    let is_named = |column: usize| names::mentions_size(&columns.names[column]);
    let numeric: Vec<usize> = free
        .iter()
        .copied()
        .filter(|&column| any(column, is_measure))
        .collect();
    // Its cells are missing or garbled, and a column further on would take its place.
    let is_displaced = |column: usize| {
        let is_unfilled = !any(column, |cell| !cell.is_empty() && !names::is_missing(cell));
        let is_garbled = numeric.first().is_some_and(|&first| first < column)
            && any(column, |cell| {
                cell.contains(|c: char| c.is_ascii_digit()) && !cell.ends_with('%')
            });
        let has_successor = numeric
            .iter()
            .any(|&later| later > column && !is_named(later));
        (is_unfilled || is_garbled) && has_successor && !names::is_text(&columns.names[column])
    };
    free.retain(|&column| is_named(column) || numeric.contains(&column) || is_displaced(column));
    let is_sure =
        |&column: &usize| any(column, is_number) || is_named(column) && any(column, is_measure);
    let (sure, doubtful): (Vec<usize>, Vec<usize>) = free.iter().copied().partition(is_sure);
    let can_go = |&column: &usize| match is_named(column) {
        // Such as an age of 5m.
        false => sure.iter().all(|&other| is_named(other)),
        // Such as S, M and L; or a last column that nobody filled in.
        true => {
            names::key(&columns.names[column]) == "size"
                && any(column, |cell| !cell.is_empty() && !names::is_missing(cell))
                || sure.last() < Some(&column) && !any(column, |cell| !cell.is_empty())
        }
    };
    if sure.len() == wanted && doubtful.iter().all(can_go) {
        sure
    } else {
        free
    }
}

fn exactly(sizes: Vec<usize>, columns: &Columns, dimension: usize) -> Result<Vec<usize>, String> {
    if sizes.len() == dimension {
        return Ok(sizes);
    }
    Err(wrong_number(&sizes, columns, dimension))
}

pub(super) fn wrong_number(found: &[usize], columns: &Columns, dimension: usize) -> String {
    let (wanted, found) = (
        counted(dimension, "size column"),
        columns.list(found.iter().copied()),
    );
    let others = if columns.has_header {
        ""
    } else {
        ", and --id-column and --count-column others, by number"
    };
    format!(
        "expected {wanted} for this --problem and --capacity, but found {found}; --columns picks them{others}"
    )
}

/// Pairs each offset of a layout with its size. They stand in the same order in the file, except
/// that in the plane `x` goes with the width.
pub(super) fn pair_offsets(columns: &mut Columns, request: &Request) {
    let is_by_name = request.limits.iter().any(|limit| limit.name.is_some());
    let is_plane = columns
        .sizes
        .iter()
        .map(|&column| size_key(&columns.names[column]))
        .eq(["width", "height"]);
    if is_by_name
        && !is_plane
        && !columns.offsets.is_empty()
        && request.options.at_columns.is_empty()
    {
        let rank = |size: &usize| columns.sizes.iter().filter(|other| *other < size).count();
        columns.offsets = columns
            .sizes
            .iter()
            .map(|size| columns.offsets[rank(size)])
            .collect();
    }
}

/// What the sizes are called in results.
pub(super) fn names(columns: &Columns, request: &Request) -> Vec<String> {
    let name = |(axis, &column): (usize, &usize)| match request
        .limits
        .get(axis)
        .and_then(|limit| limit.name.clone())
    {
        _ if columns.has_header => columns.names[column].clone(),
        name => name.unwrap_or_else(|| format!("size{}", axis + 1)),
    };
    columns.sizes.iter().enumerate().map(name).collect()
}

/// For each axis, how to read its size and its offset.
pub(super) fn gauges(
    columns: &Columns,
    request: &Request,
    error: impl Fn(String) -> InputError,
) -> Result<Vec<[Gauge; 2]>, InputError> {
    let Request {
        limits,
        options,
        problem,
        ..
    } = *request;
    let own = names(columns, request);
    let offsets = columns.offsets.iter().map(|&column| &columns.names[column]);
    let all: Vec<&str> = own
        .iter()
        .chain(offsets)
        .chain(limits.iter().flat_map(|limit| &limit.name))
        .map(String::as_str)
        .collect();
    if let Some(stray) =
        capacity::stray_unit(&all, options).filter(|_| !own.is_empty() && !request.is_second_file())
    {
        return Err(error(format!(
            "--units names \"{}\", which is not a size; there are {}",
            excerpt(stray),
            own.join(", ")
        )));
    }
    let mut gauges = Vec::new();
    for (axis, name) in own.iter().enumerate() {
        // A strip's height is read like the side before it.
        let limit = capacity::Limit {
            name: limits.get(axis).and_then(|limit| limit.name.clone()),
            ..limits[axis.min(limits.len() - 1)].clone()
        };
        let gauge = |name| {
            capacity::gauge(&limit, name, problem, options).map_err(|why| error(format!("{why:#}")))
        };
        let size = gauge(name)?;
        let offset = gauge(
            columns
                .offsets
                .get(axis)
                .map_or("", |&column| &columns.names[column]),
        )?;
        if let Some(unit) = size
            .implied
            .filter(|unit| Some(unit.factor) != limit.unit.map(|own| own.factor))
        {
            note(error(format!(
                "numbers without a unit in \"{}\" are read in {}",
                excerpt(name),
                unit.full_name()
            )));
        }
        gauges.push([
            size.clone(),
            Gauge {
                implied: offset.implied.or(size.implied),
                ..size
            },
        ]);
    }
    let stated: std::collections::BTreeSet<_> = own
        .iter()
        .filter_map(|name| names::before_unit(name).1)
        .collect();
    if problem != Problem::Vector && limits[0].unit.is_none() && stated.len() > 1 {
        note(error("the sides are in different units, which are converted only if --capacity has units too".into()));
    }
    Ok(gauges)
}
