//! A fleet and its items, as the user describes them.

use alloc::string::String;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// One number for each resource.
pub type Amounts = SmallVec<[u64; 4]>;

/// A host or a kind.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    pub capacity: Amounts,
    pub price: u64,
    pub labels: Vec<String>,
    /// 1 for a host.
    pub count: Option<u32>,
}

/// A bin that exists, and has a name.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Host(#[doc(hidden)] pub Row);

/// A kind of bin, of which more can be opened: an instance type, for one.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct BinKind(#[doc(hidden)] pub Row);

macro_rules! row_options {
    ($count:expr) => {
        /// With this much of each resource, any of which may be 0, at a price of 1.
        pub fn new(name: impl Into<String>, capacity: impl AsRef<[u64]>) -> Self {
            Self(Row {
                name: name.into(),
                capacity: capacity.as_ref().into(),
                price: 1,
                labels: Vec::new(),
                count: $count,
            })
        }

        /// What one bin costs while it holds an item, from 1 to 2^32 − 1. Count in cents, or finer.
        pub fn price(mut self, price: u64) -> Self {
            self.0.price = price;
            self
        }

        /// Adds labels, separated by spaces, which an item's [needs](FleetItem::needs) can ask for. The name is
        /// one too.
        pub fn labels(mut self, words: &str) -> Self {
            self.0
                .labels
                .extend(words.split_whitespace().map(String::from));
            self
        }
    };
}

impl Host {
    row_options!(Some(1));
}

impl BinKind {
    row_options!(None);

    /// At most this many bins of the kind are in use at once, during steps too. Without this, any number.
    pub fn count(mut self, count: u32) -> Self {
        self.0.count = Some(count);
        self
    }
}

/// The bins that items may use: hosts, kinds, or both. There are no others.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Fleet {
    #[doc(hidden)]
    pub hosts: Vec<Row>,
    #[doc(hidden)]
    pub kinds: Vec<Row>,
}

impl Fleet {
    /// No bins yet.
    pub fn new() -> Self {
        Fleet::default()
    }

    /// Adds a host. The first is bin 0, the second bin 1, and so on.
    pub fn host(mut self, host: Host) -> Self {
        self.hosts.push(host.0);
        self
    }

    /// Adds a kind. The first has the index 0.
    pub fn kind(mut self, kind: BinKind) -> Self {
        self.kinds.push(kind.0);
        self
    }
}

/// What an item takes of each resource, and its rules. An array or a slice of numbers converts to one without rules.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct FleetItem {
    #[doc(hidden)]
    pub size: Amounts,
    /// Its group, and the most of those that its bin may hold.
    pub group: Option<(String, u32)>,
    /// What it needs of its bin.
    pub needs: String,
    /// What moving it costs, if that is not its volume.
    pub move_cost: Option<f64>,
    /// Whether it belongs to its host.
    pub is_resident: bool,
}

impl FleetItem {
    /// An item that takes this much of each resource, any of which may be 0.
    pub fn new(size: impl AsRef<[u64]>) -> Self {
        FleetItem {
            size: size.as_ref().into(),
            group: None,
            needs: String::new(),
            move_cost: None,
            is_resident: false,
        }
    }

    /// The item's bin holds at most `per_bin` items of this group, itself included. With 1, replicas are kept apart.
    /// The items of a group may differ in this number.
    pub fn group(mut self, name: impl Into<String>, per_bin: u32) -> Self {
        self.group = Some((name.into(), per_bin));
        self
    }

    /// Words, separated by spaces, that the item's bin must each have as a label or as its name. `a|b` asks for
    /// either, `!a` for its absence, and `!a|b` for the absence of both.
    pub fn needs(mut self, words: impl Into<String>) -> Self {
        self.needs = words.into();
        self
    }

    /// What moving the item costs, in place of its volume, from 0 to 2^32. Its arrival and departure earn credit by
    /// this too. Give every item 1 to count moves.
    pub fn move_cost(mut self, cost: f64) -> Self {
        self.move_cost = Some(cost);
        self
    }

    /// Marks an agent that belongs to its host. It takes room, never moves, and keeps no bin in use. Only a layout
    /// can have one.
    pub fn resident(mut self) -> Self {
        self.is_resident = true;
        self
    }
}

impl<Size: AsRef<[u64]>> From<Size> for FleetItem {
    fn from(size: Size) -> Self {
        FleetItem::new(size)
    }
}
