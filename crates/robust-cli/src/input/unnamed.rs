//! The columns of a table without a header: in the order that the manual shows, unless options
//! number them.

use super::columns::{Columns, Kind, Request, Role, position, usable_roles};
use super::rows::Row;
use crate::names::operation;
use crate::space::Problem;
use crate::units::is_measure;

/// `sample` is the first rows.
pub(super) fn columns(sample: &[Row], request: &Request) -> Option<Columns> {
    let cells = |column| {
        sample
            .iter()
            .map(move |row| row.cell(column))
            .filter(|cell| !cell.is_empty())
    };
    let widest = sample.iter().map(|row| row.len()).max().unwrap_or(0);
    let filled = (0..widest)
        .rfind(|&column| cells(column).next().is_some())
        .map_or(0, |last| last + 1);
    let first = (0..widest)
        .find(|&column| cells(column).next().is_some())
        .unwrap_or(0);
    let is_op = |column: usize| {
        sample
            .first()
            .is_some_and(|row| operation(row.cell(column)).is_some())
    };
    let op = (0..widest)
        .find(|&column| is_op(column))
        .filter(|_| request.kind == Kind::Trace && request.options.start_column.is_none());
    // The first rows may lack cells that later ones have.
    let least = match (request.kind, op) {
        (Kind::Trace, Some(_)) => first + 2 + request.dimension(),
        _ => 0,
    };
    let numbered = request
        .options
        .columns
        .iter()
        .filter(|_| op.is_some())
        .filter_map(|name| position(name, usize::from(u16::MAX)));
    let width = numbered
        .map(|index| index + 1)
        .chain([filled, least])
        .max()
        .unwrap_or(0);
    let mut columns = Columns::numbered(width, |column| column < first, request);

    let holds_only = |column, words: &[&str]| {
        cells(column).next().is_some()
            && cells(column).all(|cell| words.iter().any(|word| word.eq_ignore_ascii_case(cell)))
    };
    for (role, words) in [
        (
            Role::Rotation,
            &["fixed", "upright", "any", "this side up"][..],
        ),
        (Role::Pinned, &["yes", "no", "true", "false"]),
    ] {
        let found = columns
            .unclaimed()
            .filter(|&column| column > first && holds_only(column, words))
            .last();
        let is_clear = role == Role::Rotation
            || request.problem == Problem::Vector
            || columns.of(Role::Rotation).is_some();
        if is_clear && usable_roles(request).any(|usable| usable == role) {
            columns.roles.extend(found.map(|column| (role, column)));
        }
    }
    if let Some(column) =
        op.filter(|&column| columns.of(Role::Op).is_none() && columns.is_free(column))
    {
        columns.roles.push((Role::Op, column));
    }

    let free: Vec<usize> = columns.unclaimed().collect();
    let lacks_offsets = request.kind == Kind::Layout
        && request.problem != Problem::Vector
        && columns.offsets.is_empty();
    let offsets = if lacks_offsets {
        request.dimension()
    } else {
        0
    };
    let spare = free.len().checked_sub(
        offsets
            + if columns.sizes.is_empty() {
                request.dimension()
            } else {
                0
            },
    );
    let lacking = |roles: &[Role]| -> Vec<Role> {
        roles
            .iter()
            .copied()
            .filter(|&role| columns.of(role).is_none())
            .collect()
    };
    let exactly = |choices: &[&[Role]]| {
        choices
            .iter()
            .map(|roles| lacking(roles))
            .find(|roles| Some(roles.len()) == spare || roles.is_empty() && offsets == 0)
    };
    let roles = match (request.kind, request.problem) {
        (Kind::Items | Kind::Bins, _) => {
            let is_id = |&column: &usize| {
                spare.is_some_and(|spare| spare > 0) && !cells(column).all(is_measure)
            };
            lacking(if free.first().is_some_and(is_id) {
                &[Role::Id]
            } else {
                &[]
            })
        }
        (Kind::Trace, _) if columns.of(Role::Op).is_some() => lacking(&[Role::Id]),
        (Kind::Trace, _) => exactly(&[
            &[Role::Id, Role::Start, Role::End],
            &[Role::Start, Role::End],
        ])?,
        (Kind::Layout, Problem::Vector) => exactly(&[&[Role::Id, Role::Bin]])
            .or_else(|| columns.of(Role::Bin).map(|_| Vec::new()))?,
        (Kind::Layout, problem) => exactly(&[
            if problem == Problem::Bin {
                &[Role::Id, Role::Bin]
            } else {
                &[Role::Id]
            },
            &[],
        ])?,
    };
    let mut free = free.into_iter();
    columns.roles.extend(roles.into_iter().zip(&mut free));
    columns.offsets.extend(free.take(offsets));
    Some(columns)
}

/// `id: column 1; sizes: column 2, column 3`.
pub(super) fn describe(columns: &Columns) -> String {
    let role =
        |&(role, column): &(Role, usize)| (role.names().next().unwrap_or_default(), vec![column]);
    let unused = ("not used", columns.unclaimed().collect());
    let lists = [
        ("offsets", columns.offsets.clone()),
        ("sizes", columns.sizes.clone()),
        unused,
    ];
    let parts = columns
        .roles
        .iter()
        .map(role)
        .chain(lists)
        .filter(|(_, list)| !list.is_empty());
    let parts: Vec<_> = parts
        .map(|(what, list)| format!("{what}: {}", columns.list(list)))
        .collect();
    parts.join("; ")
}

/// What a trace or a layout must have.
pub(super) fn expected(request: &Request) -> &'static str {
    match (request.kind, request.problem) {
        (Kind::Bins, _) => "a header with the column bin or type, and one for each resource",
        (Kind::Layout, Problem::Vector) => {
            "a header with the columns id and bin, or rows of id, bin and the sizes (--bin-column names or numbers another)"
        }
        (Kind::Layout, _) => {
            "a header with an offset column for each dimension (x, y, z, or at1, at2 and so on), or rows of id, bin, the \
             offsets and the sizes (--id-column, --bin-column and --at-columns name or number others)"
        }
        _ => {
            "a header with the columns op and id, or start and end; or rows of op, id and the sizes, or of id, start, end \
             and the sizes (--op-column, --id-column, --start-column, --end-column and --columns name or number others)"
        }
    }
}
