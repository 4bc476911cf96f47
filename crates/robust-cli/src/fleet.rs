//! The bins of a fleet and the rules of its items, in the user's names and in scaled units.

use crate::model::Place;
use crate::units::{Amount, Scale};
use robust_all::{BinKind, FleetItem, FleetPlace, Host};
use serde::{Deserialize, Serialize};

/// A host, or a kind of bin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub name: String,
    /// A host's type, which is only a word that needs can ask for.
    pub host_type: String,
    pub count: Option<u32>,
    pub price: u64,
    pub capacity: Vec<u64>,
    pub labels: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fleet {
    /// Each with the number of its bin, in ascending order.
    pub hosts: Vec<(u32, Offer)>,
    pub kinds: Vec<Offer>,
    /// The decimal places of prices.
    pub price_places: u8,
    /// The distinct capacities, each with its lowest price.
    shapes: Vec<(Vec<u64>, u64)>,
}

/// What an item's optional columns say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rules {
    pub group: Option<(String, u32)>,
    pub needs: String,
    /// In the user's units of price.
    pub move_cost: Option<f64>,
    pub is_resident: bool,
}

/// Most items have none.
pub(crate) type MaybeRules = Option<Box<Rules>>;

impl Offer {
    /// What needs are compared with.
    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        [&*self.name, &self.host_type]
            .into_iter()
            .chain(self.labels.split_whitespace())
    }
}

impl Fleet {
    pub(crate) fn new(hosts: Vec<(u32, Offer)>, kinds: Vec<Offer>, price_places: u8) -> Self {
        let offers = hosts.iter().map(|(_, host)| host).chain(&kinds);
        let mut shapes: Vec<_> = offers
            .map(|offer| (offer.capacity.clone(), offer.price))
            .collect();
        shapes.sort_unstable();
        shapes.dedup_by(|later, earlier| later.0 == earlier.0);
        Fleet {
            hosts,
            kinds,
            price_places,
            shapes,
        }
    }

    /// The one kind of `--capacity`, for items that have rules.
    pub(crate) fn plain(capacity: &[u64], count: Option<u32>) -> Self {
        let kind = Offer {
            name: String::new(),
            host_type: String::new(),
            count,
            price: 1,
            capacity: capacity.to_vec(),
            labels: String::new(),
        };
        Fleet::new(Vec::new(), vec![kind], 0)
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.kinds.first().is_some_and(|kind| kind.name.is_empty())
    }

    /// The most of each resource, or 1.
    pub(crate) fn largest(&self) -> Vec<u64> {
        let most = |axis: usize| {
            self.shapes
                .iter()
                .filter_map(|(capacity, _)| capacity.get(axis).copied())
                .fold(1, u64::max)
        };
        (0..self
            .shapes
            .first()
            .map_or(0, |(capacity, _)| capacity.len()))
            .map(most)
            .collect()
    }

    pub(crate) fn host(&self, bin: u32) -> Option<&Offer> {
        let position = self.hosts.binary_search_by_key(&bin, |host| host.0).ok()?;
        Some(&self.hosts[position].1)
    }

    pub(crate) fn offer(&self, place: &Place) -> Option<&Offer> {
        place.kind.map_or_else(
            || self.host(place.bin),
            |kind| self.kinds.get(kind as usize),
        )
    }

    pub(crate) fn kind_called(&self, name: &str) -> Option<u32> {
        self.kinds
            .iter()
            .position(|kind| kind.name == name)
            .map(|kind| kind as u32)
    }

    /// The name of the place's kind, unless it is on a host or there is only `--capacity`.
    pub(crate) fn type_of(&self, place: &Place) -> Option<&str> {
        Some(&*self.kinds.get(place.kind? as usize)?.name).filter(|name| !name.is_empty())
    }

    pub(crate) fn money(&self, value: u64) -> Amount {
        Amount {
            value,
            scale: Scale {
                places: self.price_places,
                unit: None,
            },
        }
    }

    /// The least, over the rows that are large enough, of the price times the mean share. `None` if there is no such row.
    pub(crate) fn volume(&self, size: &[u64]) -> Option<f64> {
        let large = self
            .shapes
            .iter()
            .filter(|(capacity, _)| size.iter().zip(capacity).all(|(size, whole)| size <= whole));
        let volume = |(capacity, price): &(Vec<u64>, u64)| {
            let shares = size
                .iter()
                .zip(capacity)
                .map(|(&size, &whole)| size as f64 / whole.max(1) as f64);
            *price as f64 * shares.sum::<f64>() / size.len() as f64
        };
        large.map(volume).reduce(f64::min)
    }

    /// What moving the item is charged, in scaled prices.
    pub(crate) fn fare(&self, size: &[u64], rules: &MaybeRules) -> f64 {
        match rules.as_deref() {
            Some(Rules {
                is_resident: true, ..
            }) => 0.0,
            Some(Rules {
                move_cost: Some(cost),
                ..
            }) => cost * self.price_scale(),
            _ => self.volume(size).unwrap_or(0.0),
        }
    }

    fn price_scale(&self) -> f64 {
        10f64.powi(self.price_places.into())
    }

    /// The same for the library.
    pub(crate) fn for_packer(&self) -> robust_all::Fleet {
        let kind = |kind: &Offer| {
            let spelled = BinKind::new(&*kind.name, &kind.capacity)
                .price(kind.price)
                .labels(&kind.labels);
            kind.count.into_iter().fold(spelled, BinKind::count)
        };
        let fleet = self
            .kinds
            .iter()
            .map(kind)
            .fold(robust_all::Fleet::new(), robust_all::Fleet::kind);
        self.hosts
            .iter()
            .map(|(_, host)| host_for_packer(host))
            .fold(fleet, robust_all::Fleet::host)
    }

    pub(crate) fn item(&self, size: &[u64], rules: &MaybeRules) -> FleetItem {
        let mut item = FleetItem::new(size);
        if let Some(rules) = rules {
            (item.group, item.needs, item.is_resident) =
                (rules.group.clone(), rules.needs.clone(), rules.is_resident);
            item.move_cost = rules.move_cost.map(|cost| cost * self.price_scale());
        }
        item
    }

    pub(crate) fn rules_of(&self, item: FleetItem) -> MaybeRules {
        // Scaling there and back can disturb the last digits.
        let unscaled = |cost: f64| {
            format!("{:.13e}", cost / self.price_scale())
                .parse()
                .unwrap_or(cost)
        };
        Rules {
            group: item.group,
            needs: item.needs,
            move_cost: item.move_cost.map(unscaled),
            is_resident: item.is_resident,
        }
        .boxed()
    }
}

pub(crate) fn host_for_packer(host: &Offer) -> Host {
    Host::new(&*host.name, &host.capacity)
        .price(host.price)
        .labels(&host.labels)
        .labels(&host.host_type)
}

impl Rules {
    pub(crate) fn boxed(self) -> MaybeRules {
        (self != Rules::default()).then(|| Box::new(self))
    }
}

impl From<FleetPlace> for Place {
    fn from(place: FleetPlace) -> Self {
        Place {
            bin: place.bin(),
            kind: place.kind(),
            ..Place::default()
        }
    }
}

impl From<&Place> for FleetPlace {
    fn from(place: &Place) -> Self {
        place.kind.map_or(FleetPlace::host(place.bin), |kind| {
            FleetPlace::of_kind(place.bin, kind)
        })
    }
}
