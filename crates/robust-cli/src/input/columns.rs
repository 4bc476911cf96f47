//! What each column of a table means.

use super::InputError;
use super::rows::Row;
use crate::capacity::Limit;
use crate::names::{self, key, size_key};
use crate::options::ReadOptions;
use crate::space::Problem;
use crate::text::{counted, excerpt, unguarded};

/// The most column names that a message lists.
const LISTED_NAMES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Trace,
    Items,
    Layout,
    Bins,
}

/// The table that a command expects.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub kind: Kind,
    pub problem: Problem,
    /// The container's, in the order of the axes.
    pub limits: &'a [Limit],
    pub options: &'a ReadOptions,
    /// The size columns of a file read earlier, whose order this one takes as far as it has them.
    pub known_sizes: &'a [String],
    /// Whether the columns of a fleet have their meaning without an option.
    pub has_bins: bool,
    /// Whether reading goes on after a bad row.
    pub keep_going: bool,
}

impl Request<'_> {
    pub(crate) fn dimension(&self) -> usize {
        self.limits.len() + usize::from(self.problem == Problem::Strip)
    }

    /// Whether this is a layout beside a trace. Column numbers, and what the options say of a
    /// header, are then the trace's.
    pub(super) fn is_second_file(&self) -> bool {
        self.kind == Kind::Layout && !self.known_sizes.is_empty()
    }

    /// `--columns`, in the order of the axes.
    pub(super) fn chosen_sizes(&self) -> Vec<String> {
        let given = &self.options.columns;
        let by_name = |limit: &Limit| {
            given.iter().position(|column| {
                limit
                    .name
                    .as_ref()
                    .is_some_and(|name| size_key(name) == size_key(column))
            })
        };
        let mut order: Vec<usize> = self
            .limits
            .iter()
            .map(by_name)
            .collect::<Option<_>>()
            .unwrap_or_else(|| self.limits.iter().map(|limit| limit.written).collect());
        let rest: Vec<usize> = (0..given.len())
            .filter(|index| !order.contains(index))
            .collect();
        order.extend(rest);
        order
            .into_iter()
            .filter_map(|index| given.get(index).cloned())
            .collect()
    }

    /// The columns that options name, other than by position in a row of this width.
    fn given_names(&self, width: usize) -> impl Iterator<Item = &String> {
        let options = self.options;
        let by_role = Role::ALL
            .into_iter()
            .chain(Role::OF_FLEETS)
            .filter_map(|role| role.named_by(options));
        let all = options
            .columns
            .iter()
            .chain(&options.at_columns)
            .chain(by_role)
            .filter(move |name| position(name, width).is_none());
        all.chain(self.limits.iter().flat_map(|limit| &limit.name))
            .chain(self.known_sizes)
    }
}

/// The index of the column that `name` numbers from 1.
pub(super) fn position(name: &str, width: usize) -> Option<usize> {
    name.trim()
        .parse::<usize>()
        .ok()?
        .checked_sub(1)
        .filter(|&index| index < width)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Op,
    Id,
    Start,
    End,
    Count,
    Bin,
    Pinned,
    Rotation,
    Group,
    PerBin,
    Needs,
    MoveCost,
    Resident,
    Type,
    Cost,
    Labels,
}

impl Role {
    pub(super) const ALL: [Role; 8] = [
        Role::Op,
        Role::Id,
        Role::Start,
        Role::End,
        Role::Count,
        Role::Bin,
        Role::Pinned,
        Role::Rotation,
    ];

    /// These mean something only in a fleet, so their names are no evidence of a header.
    const OF_FLEETS: [Role; 6] = [
        Role::Group,
        Role::PerBin,
        Role::Needs,
        Role::MoveCost,
        Role::Resident,
        Role::Type,
    ];

    /// Its names as [`key`] spells them, the most telling first.
    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Role::Op => "op operation action eventtype event command",
            Role::Id => "id itemid name item vmid jobid taskid key sku",
            Role::Start => {
                "start starttime startdate started startedat begin arrival arrivaltime creationtime created createdat"
            }
            Role::End => {
                "end endtime enddate ended endedat finish finishtime stop departure departuretime deletiontime deleted deletedat"
            }
            Role::Count => "count quantity qty copies",
            Role::Bin => "bin page host node server machine pallet nodename",
            Role::Pinned => "pinned pin",
            Role::Rotation => "rotation rotate",
            Role::Group => "group",
            Role::PerBin => "perbin",
            Role::Needs => "needs",
            Role::MoveCost => "movecost",
            Role::Resident => "resident",
            Role::Type => "type kind instancetype",
            Role::Cost => "cost price",
            Role::Labels => "labels label",
        };
        names.split(' ')
    }

    pub(super) fn named_by(self, options: &ReadOptions) -> Option<&String> {
        match self {
            Role::Op => options.op_column.as_ref(),
            Role::Id => options.id_column.as_ref(),
            Role::Start => options.start_column.as_ref(),
            Role::End => options.end_column.as_ref(),
            Role::Count => options.count_column.as_ref(),
            Role::Bin => options.bin_column.as_ref(),
            Role::Group => options.group_column.as_ref(),
            Role::PerBin => options.per_bin_column.as_ref(),
            Role::Needs => options.needs_column.as_ref(),
            Role::MoveCost => options.move_cost_column.as_ref(),
            Role::Resident => options.resident_column.as_ref(),
            Role::Type => options.type_column.as_ref(),
            Role::Pinned | Role::Rotation | Role::Cost | Role::Labels => None,
        }
    }
}

/// The columns of one table. No column has two meanings.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    /// Up to the last column that has a name. Without a header, each is called by its number.
    pub names: Vec<String>,
    pub has_header: bool,
    keys: Vec<String>,
    pub(super) roles: Vec<(Role, usize)>,
    pub offsets: Vec<usize>,
    /// Empty until the sizes are chosen, and for a trace that has none.
    pub sizes: Vec<usize>,
}

impl Columns {
    /// Reads `header`, if it has the columns that the request cannot do without.
    pub(crate) fn recognise(header: &Row, request: &Request) -> Option<Columns> {
        let mut plain = Columns::named(
            header
                .cells()
                .map(|name| unguarded(name).to_owned())
                .collect(),
        );
        let chosen = request.chosen_sizes();
        let are_numbers = chosen
            .iter()
            .any(|name| position(name, usize::MAX).is_some());
        let chosen = plain
            .find_all(&chosen)
            .filter(|_| !(are_numbers && request.is_second_file()));
        plain.sizes = chosen
            .or_else(|| plain.find_all(request.known_sizes))
            .unwrap_or_default();
        let required: &[&[Role]] = match (request.kind, request.problem) {
            (Kind::Trace, _) if request.options.start_column.is_some() => {
                &[&[Role::Start, Role::End]]
            }
            (Kind::Trace, _) => &[&[Role::Op, Role::Id], &[Role::Start, Role::End]],
            (Kind::Layout, Problem::Vector) => &[&[Role::Bin]],
            (Kind::Layout | Kind::Items, _) => &[&[]],
            (Kind::Bins, _) => &[&[Role::Bin], &[Role::Type], &[Role::Id]],
        };
        let mut columns = required.iter().find_map(|roles| {
            let mut columns = plain.clone();
            roles
                .iter()
                .all(|&role| columns.claim(role, request))
                .then_some(columns)
        })?;
        if request.kind == Kind::Layout && request.problem != Problem::Vector {
            columns.offsets = columns.find_offsets(request)?;
        }
        for role in optional_roles(request) {
            columns.claim(role, request);
        }
        Some(columns)
    }

    /// The columns of a table without a header, with the meanings that options give them by number.
    pub(super) fn numbered(
        width: usize,
        is_empty: impl Fn(usize) -> bool,
        request: &Request,
    ) -> Columns {
        let name = |column: usize| {
            if is_empty(column) {
                String::new()
            } else {
                (column + 1).to_string()
            }
        };
        let mut columns = Columns {
            has_header: false,
            ..Columns::named((0..width).map(name).collect())
        };
        if !request.is_second_file() {
            columns.sizes = columns
                .find_all(&request.chosen_sizes())
                .unwrap_or_default();
        }
        for role in usable_roles(request) {
            columns.claim(role, request);
        }
        if request.kind == Kind::Layout && request.problem != Problem::Vector {
            columns.offsets = columns.find_offsets(request).unwrap_or_default();
        }
        columns
    }

    fn named(mut names: Vec<String>) -> Columns {
        names.truncate(
            names
                .iter()
                .rposition(|name| !name.is_empty())
                .map_or(0, |last| last + 1),
        );
        let keys = names.iter().map(|name| key(name)).collect();
        Columns {
            names,
            has_header: true,
            keys,
            roles: Vec::new(),
            offsets: Vec::new(),
            sizes: Vec::new(),
        }
    }

    pub(crate) fn of(&self, role: Role) -> Option<usize> {
        self.roles
            .iter()
            .find(|(held, _)| *held == role)
            .map(|&(_, column)| column)
    }

    /// How many of the names are known: as a role, as a size, or from the options.
    pub(super) fn known_names(&self, request: &Request) -> usize {
        let is_known = |(name, key): &(&String, &String)| {
            names::is_size(name)
                || names::is_reserved(name) && !name.is_empty()
                || Role::ALL
                    .iter()
                    .any(|role| role.names().any(|usual| usual == *key))
        };
        self.names.iter().zip(&self.keys).filter(is_known).count()
            + self.given_names(request)
            + usize::from(request.kind == Kind::Bins)
    }

    /// How many of the names an option or an earlier file gives.
    pub(super) fn given_names(&self, request: &Request) -> usize {
        request
            .given_names(self.names.len())
            .filter(|name| self.keys.contains(&key(name)))
            .count()
    }

    /// The named columns that have no meaning yet.
    pub(crate) fn unclaimed(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|&column| !self.names[column].is_empty() && self.is_free(column))
    }

    pub(super) fn check_names(
        &self,
        request: &Request,
        error: impl Fn(String) -> InputError,
    ) -> Result<(), InputError> {
        if let Some(name) = self.missing(request) {
            let all = self.list(0..self.names.len());
            return Err(error(format!(
                "expected a column named \"{name}\"; there are {all}"
            )));
        }
        let repeated = |column| {
            error("expected only one column of this name".into())
                .in_column(column, &self.names[column])
        };
        self.repeated().map(repeated).map_or(Ok(()), Err)
    }

    /// A column that repeats the name of one with a role, so that either could be meant.
    fn repeated(&self) -> Option<usize> {
        self.unclaimed().find(|&column| {
            self.roles
                .iter()
                .any(|&(_, held)| self.keys[held] == self.keys[column])
        })
    }

    /// A name given on the command line that this table should have, and has not.
    fn missing<'a>(&self, request: &Request<'a>) -> Option<&'a String> {
        // A layout beside a trace need not share the trace's names.
        if request.is_second_file() {
            return None;
        }
        let roles = usable_roles(request)
            .filter(|&role| !self.has_header || optional_roles(request).any(|own| own == role));
        let by_role = roles.filter_map(|role| role.named_by(request.options));
        request
            .options
            .columns
            .iter()
            .chain(by_role)
            .find(|name| self.find(name).is_none())
    }

    pub(crate) fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let names: Vec<_> = columns
            .into_iter()
            .map(|column| {
                if self.has_header {
                    excerpt(&self.names[column])
                } else {
                    format!("column {}", column + 1)
                }
            })
            .collect();
        match names.len().saturating_sub(LISTED_NAMES) {
            _ if names.is_empty() => "none".to_owned(),
            0 => names.join(", "),
            more => format!(
                "{} and {}",
                names[..LISTED_NAMES].join(", "),
                counted(more, "other")
            ),
        }
    }

    pub(super) fn is_free(&self, column: usize) -> bool {
        !self.sizes.contains(&column)
            && !self.offsets.contains(&column)
            && self.roles.iter().all(|&(_, held)| held != column)
    }

    fn find_free(&self, name: &str) -> Option<usize> {
        (0..self.keys.len()).find(|&column| self.keys[column] == name && self.is_free(column))
    }

    /// A column by its exact name, its loose name, or its number from 1.
    fn find(&self, name: &str) -> Option<usize> {
        let (name, key) = (name.trim(), key(name));
        let is_share = |column: &usize| self.names[*column].contains('%');
        let loose = (0..self.keys.len()).filter(|&column| self.keys[column] == key);
        let exact = self
            .names
            .iter()
            .position(|held| held == name)
            .or(loose.clone().find(|column| !is_share(column)));
        exact
            .or(position(name, self.names.len()))
            .or_else(|| {
                <[usize; 1]>::try_from(self.called(name))
                    .ok()
                    .map(|[only]| only)
            })
            .or(loose.min())
    }

    /// The columns that could be the size of this name, whatever unit follows it.
    pub(super) fn called(&self, name: &str) -> Vec<usize> {
        let all = 0..self.names.len();
        let exact: Vec<_> = all
            .clone()
            .filter(|&column| {
                self.keys[column] == key(name)
                    && self.names[column].contains('%') == name.contains('%')
            })
            .collect();
        if !exact.is_empty() {
            return exact;
        }
        all.filter(|&column| size_key(&self.names[column]) == size_key(name))
            .collect()
    }

    /// A different column for each of `names`.
    pub(super) fn find_all(&self, names: &[String]) -> Option<Vec<usize>> {
        let found: Vec<usize> = names
            .iter()
            .map(|name| self.find(name))
            .collect::<Option<_>>()?;
        let distinct: std::collections::BTreeSet<_> = found.iter().collect();
        (!found.is_empty() && distinct.len() == found.len()).then_some(found)
    }

    fn claim(&mut self, role: Role, request: &Request) -> bool {
        if self.of(role).is_none() {
            let named = role
                .named_by(request.options)
                .filter(|name| {
                    !(role == Role::Id
                        && request.is_second_file()
                        && position(name, usize::MAX).is_some())
                })
                .and_then(|name| self.find(name));
            let usual = || role.names().find_map(|name| self.find_free(name));
            let column = named.filter(|&column| self.is_free(column)).or_else(usual);
            self.roles.extend(column.map(|column| (role, column)));
        }
        self.of(role).is_some()
    }

    fn find_offsets(&self, request: &Request) -> Option<Vec<usize>> {
        if !request.options.at_columns.is_empty() {
            return self
                .find_all(&request.options.at_columns)
                .filter(|found| found.len() == request.dimension());
        }
        let numbered = (1..=request.dimension()).map(|axis| self.find_free(&format!("at{axis}")));
        let usual: [&[&str]; 4] = [&["x", "y", "z"], &["offset"], &["at"], &["left", "top"]];
        numbered.collect::<Option<_>>().or_else(|| {
            let find = |names: &&[&str]| {
                names
                    .get(..request.dimension())?
                    .iter()
                    .map(|name| self.find_free(name))
                    .collect()
            };
            usual.iter().find_map(find)
        })
    }
}

pub(super) fn usable_roles(request: &Request) -> impl Iterator<Item = Role> + use<> {
    let required: &[Role] = match (request.kind, request.problem) {
        (Kind::Trace, _) => &[Role::Op, Role::Start, Role::End],
        (Kind::Layout, Problem::Vector) => &[Role::Bin],
        _ => &[],
    };
    required.iter().copied().chain(optional_roles(request))
}

fn optional_roles(request: &Request) -> impl Iterator<Item = Role> + use<> {
    let is_bins = request.kind == Kind::Bins;
    let rule = |role: Role, applies: bool| {
        (
            role,
            applies && (request.has_bins || role.named_by(request.options).is_some()),
        )
    };
    let roles = [
        (Role::Id, true),
        (Role::Count, request.kind == Kind::Items || is_bins),
        (
            Role::Bin,
            request.kind == Kind::Layout && request.problem == Problem::Bin || is_bins,
        ),
        (Role::Pinned, request.kind != Kind::Items && !is_bins),
        (Role::Rotation, request.problem != Problem::Vector),
        rule(Role::Group, true),
        rule(Role::PerBin, true),
        rule(Role::Needs, true),
        rule(Role::MoveCost, true),
        rule(Role::Resident, request.kind == Kind::Layout),
        (
            Role::Type,
            request.kind == Kind::Layout && request.has_bins || is_bins,
        ),
        (Role::Cost, is_bins),
        (Role::Labels, is_bins),
    ];
    roles
        .into_iter()
        .filter_map(|(role, wanted)| wanted.then_some(role))
}
