//! The algorithms that can be asked for by name.

use crate::PackError;
use std::fmt;
use std::str::FromStr;

/// What [`pack`](crate::pack) runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`Fast`](Self::Fast), then improvement until the lower bound is met or the effort is spent.
    #[default]
    Search,
    /// A fast construction, backed by a proved algorithm: [`repack`](crate::repack).
    Fast,
}

impl Algorithm {
    /// Every algorithm, the default first.
    pub const ALL: &'static [Algorithm] = &[Algorithm::Search, Algorithm::Fast];

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) writes.
    pub const fn name(self) -> &'static str {
        match self {
            Algorithm::Search => "search",
            Algorithm::Fast => "fast",
        }
    }

    /// The problems it applies to, in words.
    pub const fn scope(self) -> &'static str {
        match self {
            Algorithm::Search | Algorithm::Fast => "every problem",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = PackError;

    fn from_str(name: &str) -> Result<Self, PackError> {
        let named = |algorithm: &&Algorithm| algorithm.name().eq_ignore_ascii_case(name);
        let found = Algorithm::ALL.iter().find(named).copied();
        found.ok_or_else(|| PackError::UnknownAlgorithm(name.to_owned()))
    }
}
