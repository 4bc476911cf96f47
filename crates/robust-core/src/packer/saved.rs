//! The saved form of a packer, and the checks that it passes on the way back in.

use super::Packer;
use super::journal::Journal;
use super::policy::Epoch;
use super::repair::Repairs;
use crate::ledger::Ledger;
use crate::support::{Inspect, require};
use crate::table::Table;
use crate::{Error, FlexibleOnline, ItemId, Offline, Plan, Scalar, Settings, Slot};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeSet;

/// The version of the format that this release writes, and the newest that it reads.
const VERSION: u32 = 1;

/// A problem that can be saved, with its online algorithm.
pub trait Persistent: Inspect<Place: Serialize + DeserializeOwned> {
    /// The name of the problem family, so that one cannot be loaded as another.
    const FAMILY: &'static str;
    /// The online algorithm.
    type Online: FlexibleOnline<Self>;
    /// The container and its options.
    type Setup: Serialize + DeserializeOwned;
    /// One item and its place.
    type Item: Serialize + DeserializeOwned;
    /// Whatever else decides future steps: the order of the indexes, the online algorithm's state.
    type Hints: Serialize + DeserializeOwned;

    /// The container and its options.
    fn setup(&self) -> Self::Setup;
    /// One live item.
    fn item(&self, slot: Slot) -> Self::Item;
    /// The hints.
    fn hints(&self, online: &Self::Online) -> Self::Hints;

    /// The largest number that the user's integer type must hold.
    fn largest_number(&self) -> u64;

    /// An empty problem. It has never held more than `slots` items at once.
    fn from_setup(setup: Self::Setup, settings: &Settings, slots: usize) -> Result<Self, Error>;
    /// Splits a saved item for [`Problem::admit`](crate::Problem::admit) and `put`.
    fn from_item(item: Self::Item) -> (Self::Size, Self::Place);
    /// Checks the hints against the placed items, and installs them.
    fn restore(
        &mut self,
        hints: Self::Hints,
        activity: Activity<'_, Self::Place>,
    ) -> Result<Self::Online, Error>;
}

/// What the policy was in the middle of.
#[derive(Debug)]
pub struct Activity<'a, Place> {
    /// Whether the online algorithm is in charge.
    pub online: bool,
    /// The most items that were ever live at once.
    pub slots: usize,
    /// The places that an unfinished evacuation holds, for distinct live items.
    pub reserved: Option<&'a Plan<Place>>,
}

/// Refuses a newer file as soon as its first field is read, before the rest fails to parse.
#[derive(Serialize)]
#[serde(transparent)]
struct Version(u32);

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            VERSION => Ok(Version(VERSION)),
            found if found > VERSION => Err(D::Error::custom(format_args!(
                "the state has format version {found}, which is newer than the {VERSION} that this release reads"
            ))),
            found => Err(D::Error::custom(format_args!(
                "there is no format version {found}"
            ))),
        }
    }
}

/// Refuses another family's file in the same way.
struct Family<P>(std::marker::PhantomData<P>);

impl<P: Persistent> Serialize for Family<P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(P::FAMILY)
    }
}

impl<'de, P: Persistent> Deserialize<'de> for Family<P> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)? {
            found if found == P::FAMILY => Ok(Family(std::marker::PhantomData)),
            found => Err(D::Error::custom(format_args!(
                "the state is of a {found:?} packer, not of a {:?} one",
                P::FAMILY
            ))),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct Saved<P: Persistent> {
    version: Version,
    family: Family<P>,
    setup: P::Setup,
    settings: Settings,
    ids: Table,
    /// In the order of their slots.
    items: Vec<P::Item>,
    ledger: Ledger,
    epoch: Epoch,
    leaving: Vec<ItemId>,
    repairs: Repairs<P::Place>,
    hints: P::Hints,
}

impl<P: Persistent, Off: Offline<P> + Default> Packer<P, P::Online, Off> {
    /// Writes everything that decides future steps.
    #[doc(hidden)]
    pub fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let saved = Saved::<P> {
            version: Version(VERSION),
            family: Family(std::marker::PhantomData),
            setup: self.problem.setup(),
            settings: self.settings,
            ids: self.table.clone(),
            items: self
                .table
                .slots()
                .map(|slot| self.problem.item(slot))
                .collect(),
            ledger: self.ledger.clone(),
            epoch: self.epoch.clone(),
            leaving: self.leaving.clone(),
            repairs: self.repairs.clone(),
            hints: self.problem.hints(&self.online),
        };
        saved.serialize(serializer)
    }

    /// Reads what [`save`](Self::save) wrote, trusting none of it, for sizes of type `T`.
    #[doc(hidden)]
    pub fn load<'de, T: Scalar, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let packer = Self::restore(Saved::deserialize(deserializer)?).map_err(D::Error::custom)?;
        if packer.problem.largest_number() > T::max_value().widen() {
            return Err(D::Error::custom(Error::Overflow));
        }
        Ok(packer)
    }

    fn restore(saved: Saved<P>) -> Result<Self, Error> {
        let Saved {
            setup,
            settings,
            ids: table,
            items,
            ledger,
            epoch,
            leaving,
            repairs,
            hints,
            ..
        } = saved;
        let policy = settings.policy()?;
        require(
            table.is_consistent() && table.len() == items.len(),
            "the ids do not match the items",
        )?;
        let mut problem = P::from_setup(setup, &settings, table.slots_used())?;
        let mut layout = Vec::with_capacity(items.len());
        for (index, (slot, item)) in table.slots().zip(items).enumerate() {
            let (size, place) = P::from_item(item);
            problem.admit(slot, size).map_err(|error| error.at(index))?;
            layout.push((slot, place));
        }
        problem.check_layout(&layout)?;
        problem.put_all(&layout);

        if let Some(evacuation) = &repairs.evacuation {
            let mut seen = BTreeSet::new();
            let mut evacuees = evacuation
                .waiting
                .iter()
                .chain(evacuation.reserved.iter().map(|(slot, _)| slot));
            let can_move =
                |slot| table.slot(table.id(slot)).is_ok() && !table.pinned.contains(&slot);
            require(
                !epoch.online && evacuees.all(|&slot| can_move(slot) && seen.insert(slot)),
                "an unfinished repair names an item that cannot move",
            )?;
        }
        let reserved = repairs
            .evacuation
            .as_ref()
            .map(|evacuation| &evacuation.reserved);
        let online = problem.restore(
            hints,
            Activity {
                online: epoch.online,
                slots: table.slots_used(),
                reserved,
            },
        )?;
        let (offline, journal) = (Off::default(), Journal::default());
        let packer = Packer {
            problem,
            online,
            offline,
            settings,
            policy,
            table,
            ledger,
            epoch,
            repairs,
            leaving,
            journal,
        };
        packer.audit()?;
        Ok(packer)
    }
}
