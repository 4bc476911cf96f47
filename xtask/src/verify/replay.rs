//! Carries out a packer's steps one at a time, and keeps its own account of them.

use super::occupancy::Occupancy;
use super::spec::{Scale, Spec};
use super::subject::{Move, Spot};
use anyhow::{Context, Result, ensure};
use robust_core::ItemId;

struct Item {
    id: ItemId,
    size: Vec<u64>,
    volume: u128,
    spot: Option<Spot>,
    /// The last update in which it took a step.
    update: u64,
}

/// Volumes, exact.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    /// Given to the packer in place, without credit.
    pub(super) adopted: u128,
    pub(super) arrived: u128,
    pub(super) departed: u128,
    /// Each item that an update left in another place, once.
    pub(super) migrated: u128,
    /// Every step but an item's first.
    pub(super) stepped: u128,
}

impl Account {
    pub(super) fn live(&self) -> u128 {
        self.adopted + self.arrived - self.departed
    }

    pub(super) fn changed(&self) -> u128 {
        self.arrived + self.departed
    }
}

pub(super) struct Replay {
    pub(super) scale: Scale,
    pub(super) account: Account,
    pub(super) pinned: Option<ItemId>,
    occupancy: Occupancy,
    items: Vec<Option<Item>>,
    unplaced: usize,
    updates: u64,
}

impl Replay {
    pub(super) fn new(spec: &Spec) -> Self {
        Replay {
            scale: Scale::new(spec.container, &spec.capacity()),
            account: Account::default(),
            pinned: None,
            occupancy: Occupancy::new(spec),
            items: Vec::new(),
            unplaced: 0,
            updates: 0,
        }
    }

    pub(super) fn cost(&self) -> u64 {
        self.occupancy.cost()
    }

    /// The item's bin, or its top in a strip.
    pub(super) fn level(&self, id: ItemId) -> Option<u64> {
        let spot = self.items.get(id.index())?.as_ref()?.spot.as_ref()?;
        Some(self.occupancy.level(spot))
    }

    /// The next [`apply`](Self::apply) must place the item.
    pub(super) fn arrive(&mut self, id: ItemId, size: Vec<u64>) -> Result<()> {
        let volume = self.scale.volume(&size);
        self.items
            .resize_with(self.items.len().max(id.index() + 1), || None);
        let item = Item {
            id,
            size,
            volume,
            spot: None,
            update: 0,
        };
        ensure!(
            self.items[id.index()].replace(item).is_none(),
            "{id} is given out twice"
        );
        self.account.arrived += volume;
        self.unplaced += 1;
        Ok(())
    }

    /// Takes the items that have arrived so far as a layout that was there from the start.
    pub(super) fn adopt(&mut self, layout: &[Move]) -> Result<()> {
        self.account.adopted = std::mem::take(&mut self.account.arrived);
        self.apply(layout)
    }

    pub(super) fn depart(&mut self, id: ItemId) -> Result<()> {
        let item = self.items[id.index()].take().context("not live")?;
        self.occupancy
            .lift(id.index(), &item.size, &item.spot.context("not placed")?);
        self.account.departed += item.volume;
        Ok(())
    }

    /// Fails at the first step that cannot be carried out.
    pub(super) fn apply(&mut self, steps: &[Move]) -> Result<()> {
        self.updates += 1;
        let mut origins = Vec::new();
        for Move { item: id, from, to } in steps {
            let item = self.items.get_mut(id.index()).and_then(Option::as_mut);
            let item = item
                .filter(|item| item.id == *id)
                .with_context(|| format!("{id} is not live"))?;
            ensure!(item.spot == *from, "{id} is not at {from:?}");
            let is_first = std::mem::replace(&mut item.update, self.updates) != self.updates;
            if let Some(from) = from {
                ensure!(self.pinned != Some(*id), "{id} is pinned");
                ensure!(from != to, "a step leaves {id} where it is");
                self.occupancy.lift(id.index(), &item.size, from);
                self.account.stepped += item.volume;
                origins.extend(is_first.then_some((id.index(), from)));
            } else {
                self.unplaced -= 1;
            }
            self.occupancy.put(id.index(), &item.size, to)?;
            item.spot = Some(to.clone());
        }
        for (index, origin) in origins {
            let displaced = self.items[index]
                .iter()
                .filter(|item| item.spot.as_ref() != Some(origin));
            self.account.migrated += displaced.map(|item| item.volume).sum::<u128>();
        }
        ensure!(self.unplaced == 0, "an item has no place");
        Ok(())
    }

    /// The same for steps that happen at once: every item leaves before any arrives.
    pub(super) fn apply_batch(&mut self, steps: &[Move]) -> Result<()> {
        let mut arrivals = Vec::new();
        for Move { item: id, from, to } in steps {
            let item = self
                .items
                .get_mut(id.index())
                .and_then(Option::as_mut)
                .with_context(|| format!("{id} is not live"))?;
            ensure!(
                item.spot.take() == *from && from.as_ref() != Some(to),
                "{id} is not at {from:?}, or stays there"
            );
            if let Some(from) = from {
                self.occupancy.lift(id.index(), &item.size, from);
                (self.account.stepped, self.account.migrated) = (
                    self.account.stepped + item.volume,
                    self.account.migrated + item.volume,
                );
                self.unplaced += 1;
            }
            arrivals.push(Move {
                item: *id,
                from: None,
                to: to.clone(),
            });
        }
        self.apply(&arrivals)
    }
}
