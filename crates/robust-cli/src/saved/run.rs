//! The fields of a saved run. Version 2 adds `units` and fleets, and writes large numbers as strings. Nothing
//! else differs from version 1, so these types read both.

use crate::fleet::{self, Fleet};
use crate::policy::{self, Budget};
use crate::session::{self, Engine, Session};
use crate::space::{self, Problem};
use crate::units::{MAX_PLACES, Scale, Unit, Units};
use robust_all::{AnyPacker, DynamicPacker, FleetPacker, ItemId, Rotation};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;
use std::borrow::Cow;

/// Leaves every count far from overflowing, however long the resumed run is.
const MAX_EVENTS: u64 = 1 << 60;

#[derive(Serialize, Deserialize)]
pub(super) struct Run<'a> {
    space: Space,
    policy: Policy,
    size_names: Vec<String>,
    bin_names: Vec<String>,
    figures: Figures,
    items: Vec<Record<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    packer: Option<Cow<'a, AnyPacker<u64>>>,
    /// In place of that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fleet: Option<SavedFleet<'a>>,
}

#[derive(Serialize, Deserialize)]
struct SavedFleet<'a> {
    hosts: Vec<(u32, Offer)>,
    kinds: Vec<Offer>,
    price_decimals: u8,
    packer: Cow<'a, FleetPacker>,
}

#[derive(Serialize, Deserialize)]
struct Offer {
    name: String,
    host_type: String,
    count: Option<u32>,
    price: Exact,
    capacity: Vec<Exact>,
    labels: String,
}

#[derive(Serialize, Deserialize)]
struct Space {
    problem: Problem,
    capacity: Vec<Exact>,
    decimals: Vec<u8>,
    #[serde(default)]
    units: Option<Vec<Option<String>>>,
    rotation: Rotation,
    cubes: bool,
    padding: Exact,
    alignment: Exact,
    max_bins: Option<u32>,
    max_height: Option<Exact>,
}

#[derive(Serialize, Deserialize)]
struct Policy {
    budget: Budget,
    max_moves: Option<Exact>,
    deferred: bool,
}

#[derive(Serialize, Deserialize)]
struct Figures {
    events: Exact,
    refused: Exact,
    cost_sum: Exact<u128>,
    lower_bound_sum: Exact<u128>,
    peak_cost: Exact,
    peak_cost_during_steps: Exact,
    worst_migration_factor: f64,
}

#[derive(Serialize, Deserialize)]
struct Record<'a> {
    id: Cow<'a, str>,
    handle: ItemId,
    arrived: Exact,
    moved: Exact,
}

/// A whole number, as a string if a double would round it.
#[derive(Clone, Copy)]
struct Exact<T = u64>(T);

impl<T: Copy + Into<u128>> Serialize for Exact<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.into() {
            small if small <= 1 << f64::MANTISSA_DIGITS => serializer.serialize_u128(small),
            large => serializer.collect_str(&large),
        }
    }
}

impl<'de, T: std::str::FromStr> Deserialize<'de> for Exact<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let digits = <&RawValue>::deserialize(deserializer)?
            .get()
            .trim_matches('"');
        digits
            .parse()
            .map(Exact)
            .map_err(|_| D::Error::custom("expected an exact whole number"))
    }
}

impl<'a> Run<'a> {
    pub(super) fn of(session: &'a Session) -> Self {
        let Session {
            space,
            policy,
            figures,
            ..
        } = session;
        let scales = || space.units.0.iter();
        let record = |record: &'a session::Record| Record {
            id: Cow::Borrowed(&record.id),
            handle: record.handle,
            arrived: Exact(record.arrived),
            moved: Exact(record.moved),
        };
        let (packer, fleet) = match (&session.packer, &space.fleet) {
            (Engine::Plain(packer), _) => (Some(Cow::Borrowed(packer)), None),
            (Engine::Fleet(packer), fleet) => (
                None,
                fleet.as_ref().map(|fleet| SavedFleet::of(fleet, packer)),
            ),
        };
        Run {
            space: Space {
                problem: space.problem,
                capacity: space.capacity.iter().copied().map(Exact).collect(),
                decimals: scales().map(|scale| scale.places).collect(),
                units: Some(
                    scales()
                        .map(|scale| scale.unit.map(|unit| unit.full_name().to_owned()))
                        .collect(),
                ),
                rotation: space.rotation,
                cubes: space.cubes,
                padding: Exact(space.padding),
                alignment: Exact(space.alignment),
                max_bins: space.max_bins,
                max_height: space.max_height.map(Exact),
            },
            policy: Policy {
                budget: policy.budget,
                max_moves: policy.max_moves.map(|moves| Exact(moves as u64)),
                deferred: policy.deferred,
            },
            size_names: session.size_names.clone(),
            bin_names: session.bin_names.given().to_vec(),
            figures: Figures {
                events: Exact(figures.events),
                refused: Exact(figures.refused),
                cost_sum: Exact(figures.cost_sum),
                lower_bound_sum: Exact(figures.lower_bound_sum),
                peak_cost: Exact(figures.peak_cost),
                peak_cost_during_steps: Exact(figures.peak_cost_during_steps),
                worst_migration_factor: figures.worst_migration_factor,
            },
            items: session.records().map(record).collect(),
            packer,
            fleet,
        }
    }

    /// The packer has validated itself. This checks that the other fields are in range, and its own.
    pub(super) fn into_session(self) -> Result<Session, &'static str> {
        let Run {
            space,
            policy,
            size_names,
            bin_names,
            figures,
            items,
            packer,
            fleet,
        } = self;
        let space = space
            .restore()
            .filter(|space| space.is_coherent() && size_names.len() == space.dimension());
        let mut space = space.ok_or("its capacity, units and columns disagree")?;
        let packer = match (packer, fleet) {
            (Some(packer), None)
                if packer.family() == space.problem.family()
                    && packer.capacity() == space.capacity =>
            {
                Some(Engine::Plain(packer.into_owned()))
            }
            (None, Some(fleet)) => fleet.restore(&mut space).map(Engine::Fleet),
            _ => None,
        };
        let packer = packer.ok_or("its packer is for another problem or capacity")?;
        if items
            .iter()
            .any(|record| packer.place(record.handle).is_none())
        {
            return Err("an id belongs to no item");
        }
        let policy = policy::Policy {
            budget: policy.budget,
            max_moves: policy
                .max_moves
                .map(|moves| usize::try_from(moves.0).unwrap_or(usize::MAX)),
            deferred: policy.deferred,
        };
        let mut session = Session::new(packer, space, policy, size_names, bin_names.into());
        session.figures = figures.restore().ok_or("its totals are out of range")?;
        let count = items.len();
        for Record {
            id,
            handle,
            arrived,
            moved,
        } in items
        {
            session.enrol(session::Record {
                id: id.into_owned(),
                handle,
                arrived: arrived.0,
                moved: moved.0,
            });
        }
        session
            .has_records(count)
            .then_some(session)
            .ok_or("ids and items do not match one to one")
    }
}

impl<'a> SavedFleet<'a> {
    fn of(fleet: &Fleet, packer: &'a FleetPacker) -> Self {
        let saved = |offer: &fleet::Offer| {
            let fleet::Offer {
                name,
                host_type,
                count,
                price,
                capacity,
                labels,
            } = offer.clone();
            Offer {
                name,
                host_type,
                count,
                price: Exact(price),
                capacity: capacity.into_iter().map(Exact).collect(),
                labels,
            }
        };
        SavedFleet {
            hosts: fleet
                .hosts
                .iter()
                .map(|(bin, host)| (*bin, saved(host)))
                .collect(),
            kinds: fleet.kinds.iter().map(saved).collect(),
            price_decimals: fleet.price_places,
            packer: Cow::Borrowed(packer),
        }
    }

    /// Gives the space its fleet, if that is the packer's.
    fn restore(self, space: &mut space::Space) -> Option<FleetPacker> {
        let loaded = |Offer {
                          name,
                          host_type,
                          count,
                          price,
                          capacity,
                          labels,
                      }| {
            fleet::Offer {
                name,
                host_type,
                count,
                price: price.0,
                capacity: capacity.iter().map(|amount| amount.0).collect(),
                labels,
            }
        };
        let hosts = self
            .hosts
            .into_iter()
            .map(|(bin, host)| (bin, loaded(host)))
            .collect();
        let (fleet, packer) = (
            Fleet::new(
                hosts,
                self.kinds.into_iter().map(loaded).collect(),
                self.price_decimals,
            ),
            self.packer.into_owned(),
        );
        let is_own = space.problem == Problem::Vector
            && self.price_decimals <= MAX_PLACES
            && fleet.for_packer() == *packer.fleet()
            && fleet.largest() == space.capacity
            && packer
                .hosts()
                .map(|(_, bin)| bin)
                .eq(fleet.hosts.iter().map(|host| host.0));
        space.fleet = Some(fleet.into());
        is_own.then_some(packer)
    }
}

impl Space {
    fn restore(self) -> Option<space::Space> {
        let names = self
            .units
            .unwrap_or_else(|| vec![None; self.decimals.len()]);
        let scale = |(&places, name): (&u8, &Option<String>)| {
            let unit = name
                .as_ref()
                .map(|name| Unit::called(name).next().ok_or(()))
                .transpose()
                .ok()?;
            Some(Scale { places, unit })
        };
        let scales: Vec<Scale> = self
            .decimals
            .iter()
            .zip(&names)
            .map(scale)
            .collect::<Option<_>>()?;
        (names.len() == self.decimals.len()).then(|| space::Space {
            problem: self.problem,
            capacity: self.capacity.iter().map(|side| side.0).collect(),
            units: Units(scales),
            rotation: self.rotation,
            cubes: self.cubes,
            padding: self.padding.0,
            alignment: self.alignment.0,
            max_bins: self.max_bins,
            max_height: self.max_height.map(|height| height.0),
            fleet: None,
        })
    }
}

impl Figures {
    fn restore(self) -> Option<session::Figures> {
        let (events, largest_sum) = (self.events.0, self.cost_sum.0.max(self.lower_bound_sum.0));
        (events.max(self.refused.0) < MAX_EVENTS && largest_sum >> u64::BITS <= events.into())
            .then_some(session::Figures {
                events,
                refused: self.refused.0,
                cost_sum: self.cost_sum.0,
                lower_bound_sum: self.lower_bound_sum.0,
                peak_cost: self.peak_cost.0,
                peak_cost_during_steps: self.peak_cost_during_steps.0,
                worst_migration_factor: self.worst_migration_factor,
            })
    }
}
