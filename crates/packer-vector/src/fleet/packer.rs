//! The ready packer for fleets, and its builder.

use super::algorithms::{FleetOffline, FleetOnline};
use super::problem::FleetProblem;
use crate::{Error, Guarantee, ItemId, MoveLimit, Stats, Update};
use alloc::vec::Vec;
use offline_approx::fleet_parts::{Rows, fits};
use offline_approx::{Fleet, FleetItem, Host};
use robust_core::internal::Hooks;
use robust_core::{FleetPlace, Obstacle, Packer, Settings, Slot};

/// Packs vectors into a [`Fleet`] of hosts and kinds at the least price, and keeps the items' rules after every step.
///
/// The cost is the sum of the prices of the bins in use. An item's volume is money too: the least, over the rows that are large
/// enough, of the price times its mean share of the resources.
///
/// ```
/// use packer_vector::{BinKind, Fleet, FleetItem, FleetPacker, Host};
///
/// let fleet = Fleet::new()
///     .host(Host::new("node-1", [16, 64]).price(40).labels("ssd"))
///     .kind(BinKind::new("small", [4, 16]).price(12));
/// let mut cluster = FleetPacker::builder(fleet).migration(0.5).build()?;
///
/// let replica = FleetItem::new([4, 16]).group("database", 1);
/// let (primary, _) = cluster.insert(replica.clone().needs("ssd"))?;
/// let (standby, update) = cluster.insert(replica)?;
/// assert_eq!(cluster.get(primary).unwrap().bin(), 0);
/// assert_eq!(cluster.get(standby).unwrap().kind(), Some(0));
/// assert_eq!(update.cost(), 40 + 12);
/// # Ok::<(), packer_vector::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FleetPacker {
    pub(super) engine: Packer<FleetProblem, FleetOnline, FleetOffline>,
}

/// The options of a [`FleetPacker`].
#[derive(Clone, Debug)]
#[must_use]
pub struct FleetPackerBuilder {
    fleet: Fleet,
    settings: Settings,
}

/// Something that an adopted layout breaks: a bin's capacity, a group's limit in one bin, an item's need, or a kind's count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Violation {
    /// The bin. For a count, it is one of the kind's.
    pub bin: u32,
    /// The item with the need, or one of the group.
    pub item: Option<ItemId>,
    /// What is broken. For an overload, it names the first resource.
    pub obstacle: Obstacle,
}

impl FleetPackerBuilder {
    robust_core::policy_options!();

    /// The packer, or the error of the fleet or of the first option that is out of range.
    pub fn build(self) -> Result<FleetPacker, Error> {
        let problem = FleetProblem::new(self.fleet, None)?;
        Ok(FleetPacker {
            engine: Packer::new(problem, FleetOnline::default(), FleetOffline, self.settings)?,
        })
    }
}

impl FleetPacker {
    /// Starts a packer for this fleet.
    pub fn builder(fleet: Fleet) -> FleetPackerBuilder {
        FleetPackerBuilder {
            fleet,
            settings: Settings::default(),
        }
    }

    /// Adds an item, or just a size. One of the update's steps places it. If a bin exists that would take it, it is not refused.
    ///
    /// # Errors
    /// [`Error::WrongDimension`], [`Error::Oversize`], [`Error::InvalidItem`] and [`Error::ZeroSetting`] for a bad item;
    /// [`Error::NoPlace`], with the resource or rule in the way, if no room can be made within the credit.
    pub fn insert(
        &mut self,
        item: impl Into<FleetItem>,
    ) -> Result<(ItemId, Update<FleetPlace>), Error> {
        let item = item.into();
        self.problem().catalog.check_arrival(&item)?;
        let slot = self.engine.next_slot();
        let (id, update) = self
            .engine
            .insert(item)
            .map_err(|error| self.explained(error, slot, None))?;
        self.engine.problem_mut().note_event(slot);
        Ok((id, update))
    }

    /// Removes an item, pinned or not. Its room is free before the update's steps run.
    ///
    /// # Errors
    /// [`Error::StaleId`] if the item is not live.
    pub fn remove(&mut self, id: ItemId) -> Result<Update<FleetPlace>, Error> {
        let update = self.engine.remove(id)?;
        self.engine.problem_mut().note_event(None);
        Ok(update)
    }

    /// Gives a live item other demands. It keeps its id and its rules, and stays in its bin if there is room. Otherwise it moves as
    /// an arrival would be placed. Its first step in the update gives it the new size, and uses no credit.
    ///
    /// # Errors
    /// Those of [`insert`](Self::insert); [`Error::StaleId`]; and if the item would have to move, [`Error::Pinned`], which a
    /// resident gets too, or [`Error::MoveCap`]. Nothing has changed then.
    pub fn resize(
        &mut self,
        id: ItemId,
        size: impl AsRef<[u64]>,
    ) -> Result<Update<FleetPlace>, Error> {
        let mut item = self.item(id).ok_or(Error::StaleId(id))?;
        item.size = size.as_ref().into();
        // A resident cannot arrive, but can be resized.
        let is_resident = core::mem::take(&mut item.is_resident);
        self.problem().catalog.check_arrival(&item)?;
        item.is_resident = is_resident;
        let (stand_in, is_held) = (self.engine.next_slot(), is_resident && !self.is_pinned(id));
        if is_held {
            self.engine.pin(id)?;
        }
        let resized = self.engine.resize(id, item);
        if is_held {
            self.engine.unpin(id)?;
        }
        let update = resized.map_err(|error| self.explained(error, stand_in, None))?;
        if is_resident {
            self.engine.problem_mut().start_pricing();
        }
        self.engine.problem_mut().note_event(None);
        Ok(update)
    }

    /// The engine knows only that the fleet is full.
    fn explained(&self, error: Error, slot: Option<Slot>, barred: Option<u32>) -> Error {
        let FleetProblem {
            catalog, layout, ..
        } = self.problem();
        match (error, slot) {
            (Error::Overflow, Some(slot)) => Error::NoPlace(layout.obstacle(catalog, slot, barred)),
            (error, _) => error,
        }
    }

    /// Takes over an existing layout, and returns the ids of its items in order. Nothing moves, and the items earn no credit until
    /// they leave.
    ///
    /// The layout may overload bins and break rules. No step then makes that worse, [`compact`](Self::compact) mends it first, and
    /// repairs mend it as the credit allows. [`violations`](Self::violations) says what is left.
    ///
    /// # Errors
    /// [`Error::NotEmpty`], or [`Error::Layout`] with an item that is invalid, or whose place the fleet does not have.
    pub fn adopt(
        &mut self,
        layout: impl IntoIterator<Item = (impl Into<FleetItem>, FleetPlace)>,
    ) -> Result<Vec<ItemId>, Error> {
        self.engine
            .adopt(layout.into_iter().map(|(item, place)| (item.into(), place)))
    }

    /// What is still wrong with an adopted layout, by bin.
    pub fn violations(&self) -> Vec<Violation> {
        let FleetProblem {
            catalog, layout, ..
        } = self.problem();
        let faults = layout.faults(catalog).into_iter();
        faults
            .map(|fault| Violation {
                bin: fault.bin,
                item: fault.slot.and_then(|slot| self.engine.id_at(slot)),
                obstacle: fault.obstacle,
            })
            .collect()
    }

    /// Adds hosts to the running fleet, and returns the numbers of their bins. Nothing moves. This takes time in all hosts and items,
    /// so add many at once.
    ///
    /// # Errors
    /// [`Error::InvalidFleet`] for a name that is taken or a price out of range, and [`Error::WrongDimension`].
    pub fn add_hosts(&mut self, hosts: impl IntoIterator<Item = Host>) -> Result<Vec<u32>, Error> {
        let known = self.problem().hosts.len();
        let rows = Rows::new(hosts.into_iter().fold(self.fleet().clone(), Fleet::host))?;
        if rows.fleet.hosts.len() > known {
            self.engine
                .change_container(|problem, _| problem.extend(rows));
            self.engine.reweigh();
        }
        Ok(self.problem().hosts[known..].to_vec())
    }

    /// The fleet, with the hosts that were added.
    pub fn fleet(&self) -> &Fleet {
        &self.problem().catalog.rows.fleet
    }

    /// The name and the bin of each host, in order.
    pub fn hosts(&self) -> impl Iterator<Item = (&str, u32)> {
        self.fleet()
            .hosts
            .iter()
            .map(|host| host.name.as_str())
            .zip(self.problem().hosts.iter().copied())
    }

    /// The item as it was described, or `None` if it is not live.
    pub fn item(&self, id: ItemId) -> Option<FleetItem> {
        Some(self.problem().catalog.item(self.engine.slot(id)?))
    }

    /// What the item takes of each resource, or `None` if it is not live.
    pub fn size(&self, id: ItemId) -> Option<Vec<u64>> {
        Some(self.problem().catalog.size(self.engine.slot(id)?).to_vec())
    }

    /// The most that any host or kind has of each resource.
    pub fn capacity(&self) -> Vec<u64> {
        self.problem().catalog.rows.largest.to_vec()
    }

    /// Whether an item of this size, without rules, fits a bin that is in use, with nothing moved.
    pub fn fits(&self, size: impl AsRef<[u64]>) -> bool {
        let (size, problem) = (size.as_ref(), self.problem());
        let has_room = |&bin: &u32| {
            !problem.layout.bin(bin).is_drained
                && problem.free_room(bin).is_some_and(|room| fits(size, &room))
        };
        size.len() == problem.catalog.rows.dimension() && problem.layout.used.iter().any(has_room)
    }

    /// What a bin has left of each resource, or 0 of one that is overloaded. `None` for a number that no bin has.
    pub fn free_room(&self, bin: u32) -> Option<Vec<u64>> {
        self.problem().free_room(bin)
    }

    /// The mean share of a bin's resources that its items and residents take. It is above 1 only in an overloaded bin.
    pub fn load(&self, bin: u32) -> f64 {
        let (capacity, used) = (
            self.problem().capacity(bin).unwrap_or_default(),
            self.problem().used(bin),
        );
        let shares = || {
            capacity
                .iter()
                .zip(&used)
                .filter(|(whole, _)| **whole > 0)
                .map(|(&whole, &used)| used as f64 / whole as f64)
        };
        shares().sum::<f64>() / shares().count().max(1) as f64
    }

    /// The bins in use, in order. A bin with only residents is not.
    pub fn bins(&self) -> impl Iterator<Item = u32> {
        let layout = &self.problem().layout;
        (0..layout.id_range()).filter(|&bin| !layout.bin(bin).items.is_empty())
    }

    /// The items and residents of a bin, in the order of their ids.
    pub fn bin_items(&self, bin: u32) -> impl Iterator<Item = ItemId> + use<> {
        let layout = &self.problem().layout;
        let slots = layout
            .bin(bin)
            .items
            .iter()
            .chain(&layout.bin(bin).guests)
            .filter(|&&slot| layout.bin_of(slot) == Some(bin));
        let mut ids: Vec<ItemId> = slots.filter_map(|&slot| self.engine.id_at(slot)).collect();
        ids.sort_unstable();
        ids.into_iter()
    }

    /// Empties a bin of all but its residents, and keeps it out of use until [`reopen`](Self::reopen). The steps use no credit and
    /// are counted apart. Under a cap on moves, the remaining items leave with the following updates.
    ///
    /// # Errors
    /// [`Error::Pinned`] if the bin holds a pinned item, [`Error::NoPlace`] if there is no room for its items, and
    /// [`Error::BinOutOfRange`].
    pub fn drain(&mut self, bin: u32) -> Result<Update<FleetPlace>, Error> {
        self.engine.drain(bin).map_err(|error| {
            let (problem, items) = (self.problem(), &self.problem().layout.bin(bin).items);
            let hardest = items.iter().copied().max_by_key(|&slot| {
                (
                    problem.hole(slot, &[bin]).is_none() && !problem.can_grow(&[slot]),
                    problem.catalog.good(slot).volume,
                )
            });
            self.explained(error, hardest, Some(bin))
        })
    }

    /// The bins that are out of use, in order.
    pub fn drained(&self) -> impl Iterator<Item = u32> {
        let layout = &self.problem().layout;
        (0..layout.id_range()).filter(|&bin| layout.bin(bin).is_drained)
    }

    /// Returns a drained bin to use. Any other bin is left as it is.
    pub fn reopen(&mut self, bin: u32) {
        self.engine.reopen(bin);
    }

    pub(super) fn problem(&self) -> &FleetProblem {
        self.engine.problem()
    }

    robust_core::packer_methods!(FleetPlace, without remove);
}

robust_core::packer_traits!([] FleetPacker, u64, FleetPlace, with bins);
