//! Events, places and layouts, in one shape for all three problems.

use crate::fleet::MaybeRules;
use robust_all::{AnyPlace, Rotation};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// One scaled number for each axis.
pub(crate) type Sizes = SmallVec<[u64; 3]>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Event {
    pub line: u64,
    /// The item. For `drain` and `reopen` it is the bin, and for `compact` the limits.
    pub id: String,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Insert(Arrival),
    Remove,
    Resize(Sizes),
    Pin,
    Unpin,
    Drain,
    Reopen,
    Maintain,
    Compact(Allowance),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub size: Sizes,
    pub rotation: Rotation,
    pub pinned: bool,
    pub rules: MaybeRules,
}

/// What one compaction may move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Allowance {
    pub moves: Option<usize>,
    /// In bins, or in the user's units of height.
    pub volume: Option<f64>,
}

impl Op {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Op::Insert(_) => "insert",
            Op::Remove => "remove",
            Op::Resize(_) => "resize",
            Op::Pin => "pin",
            Op::Unpin => "unpin",
            Op::Drain => "drain",
            Op::Reopen => "reopen",
            Op::Maintain => "maintain",
            Op::Compact(_) => "compact",
        }
    }
}

/// In a strip `bin` is 0. A vector has no offsets, and its size is what it demands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub bin: u32,
    /// In a fleet, unless the bin is a host.
    pub kind: Option<u32>,
    pub at: Sizes,
    pub size: Sizes,
}

impl Place {
    pub(crate) fn new(bin: u32, at: &[u64], size: &[u64]) -> Self {
        Place {
            bin,
            kind: None,
            at: Sizes::from_slice(at),
            size: Sizes::from_slice(size),
        }
    }

    /// Where it ends on `axis`.
    pub(crate) fn end(&self, axis: usize) -> u64 {
        self.at[axis].saturating_add(self.size[axis])
    }
}

impl From<AnyPlace<u64>> for Place {
    fn from(place: AnyPlace<u64>) -> Self {
        Place::new(place.bin(), place.at(), place.size())
    }
}

/// An item where it lies.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub id: String,
    pub place: Place,
    pub rotation: Rotation,
    pub pinned: bool,
    pub rules: MaybeRules,
}

impl Item {
    pub(crate) fn is_resident(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.is_resident)
    }
}

/// A packing that exists already.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub file: String,
    pub items: Vec<Item>,
    /// The line of each item, if they came from a table.
    pub lines: Vec<u64>,
    pub bin_names: BinNames,
}

/// What the user calls the bins. Unless a layout named them, they go by their numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct BinNames {
    /// Empty for a bin that has no name, before a host that was added later.
    given: Vec<String>,
    /// Goes before the number of any other bin. No given name starts with it.
    prefix: String,
}

impl BinNames {
    pub(crate) fn given(&self) -> &[String] {
        &self.given
    }

    pub(crate) fn name(&self, bin: u32) -> String {
        self.given
            .get(bin as usize)
            .filter(|name| !name.is_empty())
            .cloned()
            .unwrap_or_else(|| format!("{}{bin}", self.prefix))
    }

    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        let given = self
            .given
            .iter()
            .position(|given| given == name && !name.is_empty());
        given
            .map(|bin| bin as u32)
            .or_else(|| name.strip_prefix(&self.prefix)?.parse().ok())
    }
}

impl From<Vec<String>> for BinNames {
    fn from(given: Vec<String>) -> Self {
        let mut prefix = String::from(if given.is_empty() { "" } else { "new-" });
        while given.iter().any(|name| name.starts_with(&prefix)) {
            prefix.push('-');
        }
        BinNames { given, prefix }
    }
}
