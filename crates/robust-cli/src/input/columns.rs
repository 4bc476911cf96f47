//! What each column of a table means.

use super::rows::Row;
use crate::options::ReadOptions;
use crate::space::Problem;
use crate::text::{counted, excerpt, unguarded};

/// The most column names that a message lists.
const LISTED_NAMES: usize = 12;
/// Sizes may have any name. These only help to tell a header from a title.
const USUAL_SIZES: [&str; 8] = [
    "width", "height", "depth", "length", "size", "weight", "cpu", "memory",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Trace,
    Items,
    Layout,
}

/// The table that a command expects.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub kind: Kind,
    pub problem: Problem,
    pub dimension: usize,
    pub options: &'a ReadOptions,
    /// The size columns of a file read earlier. If this one has them all, it takes their order.
    pub known_sizes: &'a [String],
    /// Whether reading goes on after a bad row.
    pub keep_going: bool,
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
}

impl Role {
    /// Its names as [`key`] spells them, the most telling first.
    fn names(self) -> impl Iterator<Item = &'static str> {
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
            Role::Bin => "bin page host node server machine pallet",
            Role::Pinned => "pinned pin",
            Role::Rotation => "rotation rotate",
        };
        names.split(' ')
    }

    fn named_by(self, options: &ReadOptions) -> Option<&String> {
        match self {
            Role::Op => options.op_column.as_ref(),
            Role::Id => options.id_column.as_ref(),
            Role::Start => options.start_column.as_ref(),
            Role::End => options.end_column.as_ref(),
            Role::Count => options.count_column.as_ref(),
            Role::Bin => options.bin_column.as_ref(),
            Role::Pinned | Role::Rotation => None,
        }
    }
}

/// The columns of one table. No column has two meanings.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    /// Up to the last column that has a name.
    pub names: Vec<String>,
    keys: Vec<String>,
    roles: Vec<(Role, usize)>,
    pub offsets: Vec<usize>,
    /// Empty until the sizes are chosen, and for a trace that has none.
    pub sizes: Vec<usize>,
}

/// A name without its letter case, spaces and punctuation.
fn key(name: &str) -> String {
    let key: String = name
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    if key.is_empty() { name.to_owned() } else { key }
}

/// Whether a layout would not take a column of this name for a size.
pub(crate) fn is_reserved(name: &str) -> bool {
    let key = key(name);
    let numbered_offset = key
        .strip_prefix("at")
        .is_some_and(|axis| axis.parse::<u8>().is_ok());
    numbered_offset
        || [
            "", "id", "bin", "pinned", "rotation", "x", "y", "z", "offset",
        ]
        .contains(&key.as_str())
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
        plain.sizes = plain
            .find_all(&request.options.columns)
            .or_else(|| plain.find_all(request.known_sizes))
            .unwrap_or_default();
        let required: &[&[Role]] = match (request.kind, request.problem) {
            (Kind::Trace, _) if request.options.start_column.is_some() => {
                &[&[Role::Start, Role::End]]
            }
            (Kind::Trace, _) => &[&[Role::Op, Role::Id], &[Role::Start, Role::End]],
            (Kind::Layout, Problem::Vector) => &[&[Role::Bin]],
            (Kind::Layout | Kind::Items, _) => &[&[]],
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

    /// The columns of a list of bare sizes.
    pub(crate) fn unnamed(dimension: usize) -> Columns {
        Columns::named((1..=dimension).map(|axis| format!("size{axis}")).collect())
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

    /// How many columns were recognised by name.
    pub(crate) fn recognised(&self) -> usize {
        let usual = |&column: &usize| USUAL_SIZES.contains(&self.keys[column].as_str());
        self.roles.len() + self.sizes.len() + self.unclaimed().filter(usual).count()
    }

    /// The named columns that have no meaning yet.
    pub(crate) fn unclaimed(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|&column| !self.names[column].is_empty() && self.is_free(column))
    }

    /// A column that repeats the name of one with a role, so that either could be meant.
    pub(crate) fn repeated(&self) -> Option<usize> {
        self.unclaimed().find(|&column| {
            self.roles
                .iter()
                .any(|&(_, held)| self.keys[held] == self.keys[column])
        })
    }

    /// A name given on the command line that this table should have, and has not.
    pub(crate) fn missing<'a>(&self, request: &Request<'a>) -> Option<&'a String> {
        // A layout beside a trace need not share the trace's names.
        if request.kind == Kind::Layout && !request.known_sizes.is_empty() {
            return None;
        }
        let by_role = optional_roles(request).filter_map(|role| role.named_by(request.options));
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
            .map(|column| excerpt(&self.names[column]))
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

    fn is_free(&self, column: usize) -> bool {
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
        let number = name
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=self.names.len()).contains(number));
        let exact = self.names.iter().position(|held| held == name);
        exact
            .or_else(|| self.keys.iter().position(|held| *held == key))
            .or(number.map(|number| number - 1))
    }

    /// A different column for each of `names`.
    fn find_all(&self, names: &[String]) -> Option<Vec<usize>> {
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
                .filter(|found| found.len() == request.dimension);
        }
        let numbered = (1..=request.dimension).map(|axis| self.find_free(&format!("at{axis}")));
        let usual: [&[&str]; 4] = [&["x", "y", "z"], &["offset"], &["at"], &["left", "top"]];
        numbered.collect::<Option<_>>().or_else(|| {
            let find = |names: &&[&str]| {
                names
                    .get(..request.dimension)?
                    .iter()
                    .map(|name| self.find_free(name))
                    .collect()
            };
            usual.iter().find_map(find)
        })
    }
}

fn optional_roles(request: &Request) -> impl Iterator<Item = Role> + use<> {
    let roles = [
        (Role::Id, true),
        (Role::Count, request.kind == Kind::Items),
        (
            Role::Bin,
            request.kind == Kind::Layout && request.problem == Problem::Bin,
        ),
        (Role::Pinned, request.kind != Kind::Items),
        (Role::Rotation, request.problem != Problem::Vector),
    ];
    roles
        .into_iter()
        .filter_map(|(role, wanted)| wanted.then_some(role))
}
