//! The library's packer for a run: one with bins that are all alike, or one for a fleet.

use super::Update;
use crate::fleet::MaybeRules;
use crate::model::{Arrival, Item, Place};
use crate::options::set;
use crate::policy::{Budget, Policy};
use crate::space::Space;
use robust_all::{
    AnyPacker, AnyPackerBuilder, AnyPlace, BinnedPacker, Compaction, DynamicPacker, Error,
    FleetPacker, Guarantee, ItemId, Rotation, Settings, Stats, Violation,
};

#[derive(Clone)]

pub(crate) enum Engine {
    Plain(AnyPacker<u64>),
    Fleet(FleetPacker),
}

/// Evaluates the same expression for either packer.
macro_rules! either {
    ($engine:expr, $packer:ident => $body:expr) => {
        match $engine {
            Engine::Plain($packer) => $body,
            Engine::Fleet($packer) => $body,
        }
    };
}

/// Methods whose results are the same for both.
macro_rules! delegate {
    ($(fn $name:ident(self: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        pub(crate) fn $name(self: $receiver $(, $argument: $type)*) $(-> $result)? {
            either!(self, packer => packer.$name($($argument),*))
        }
    )*};
}

impl Engine {
    pub(crate) fn new(space: &Space, policy: &Policy) -> Result<Self, Error> {
        let settings = set(
            Settings::default().deferred(policy.deferred),
            policy.max_moves,
            Settings::max_moves,
        );
        let settings = match policy.budget {
            Budget::Migration(factor) => settings.migration(factor),
            Budget::Epsilon(epsilon) => settings.epsilon(epsilon),
        };
        if let Some(fleet) = &space.fleet {
            return FleetPacker::builder(fleet.for_packer())
                .settings(settings)
                .build()
                .map(Engine::Fleet);
        }
        let builder =
            AnyPacker::builder(space.problem.family(), &space.capacity).settings(settings);
        let builder = builder
            .rotation(space.rotation)
            .cubes(space.cubes)
            .padding(space.padding)
            .alignment(space.alignment);
        let builder = set(builder, space.max_bins, AnyPackerBuilder::max_bins);
        set(builder, space.max_height, AnyPackerBuilder::max_height)
            .build()
            .map(Engine::Plain)
    }

    delegate! {
        fn len(self: &Self) -> usize;
        fn stats(self: &Self) -> Stats;
        fn guarantee(self: &Self) -> Guarantee;
        fn pin(self: &mut Self, id: ItemId) -> Result<(), Error>;
        fn unpin(self: &mut Self, id: ItemId) -> Result<(), Error>;
        fn is_pinned(self: &Self, id: ItemId) -> bool;
        fn reopen(self: &mut Self, bin: u32);
    }

    pub(crate) fn insert(
        &mut self,
        space: &Space,
        arrival: &Arrival,
    ) -> Result<(ItemId, Update), Error> {
        match (self, &space.fleet) {
            (Engine::Fleet(packer), Some(fleet)) => packer
                .insert(fleet.item(&arrival.size, &arrival.rules))
                .map(|(id, update)| (id, update.into())),
            (Engine::Plain(packer), _) => packer
                .insert_rotatable(&arrival.size, arrival.rotation)
                .map(|(id, update)| (id, update.into())),
            (Engine::Fleet(_), None) => Err(Error::Inconsistent("the run has no fleet")),
        }
    }

    pub(crate) fn adopt(&mut self, space: &Space, items: &[Item]) -> Result<Vec<ItemId>, Error> {
        match (self, &space.fleet) {
            (Engine::Fleet(packer), Some(fleet)) => packer.adopt(items.iter().map(|item| {
                (
                    fleet.item(&item.place.size, &item.rules),
                    (&item.place).into(),
                )
            })),
            (Engine::Plain(packer), _) => packer.adopt(items.iter().map(
                |Item {
                     place, rotation, ..
                 }| (AnyPlace::new(place.bin, &place.at, &place.size), *rotation),
            )),
            (Engine::Fleet(_), None) => Err(Error::Inconsistent("the run has no fleet")),
        }
    }

    pub(crate) fn remove(&mut self, id: ItemId) -> Result<Update, Error> {
        either!(self, packer => packer.remove(id).map(Update::from))
    }

    pub(crate) fn resize(&mut self, id: ItemId, size: &[u64]) -> Result<Update, Error> {
        either!(self, packer => packer.resize(id, size).map(Update::from))
    }

    pub(crate) fn drain(&mut self, bin: u32) -> Result<Update, Error> {
        either!(self, packer => packer.drain(bin).map(Update::from))
    }

    pub(crate) fn maintain(&mut self) -> Update {
        either!(self, packer => packer.maintain().into())
    }

    /// Also returns the lower bound within the limits.
    pub(crate) fn compact(&mut self, options: Compaction) -> Result<(Update, u64), Error> {
        either!(self, packer => packer.compact_with(options).map(|compacted| (compacted.update.into(), compacted.lower_bound)))
    }

    pub(crate) fn drained(&self) -> Vec<u32> {
        either!(self, packer => packer.drained().collect())
    }

    /// Where a live item lies, with its size.
    pub(crate) fn place(&self, id: ItemId) -> Option<Place> {
        either!(self, packer => Some(Place { size: packer.size(id)?.into(), ..packer.get(id)?.into() }))
    }

    pub(crate) fn rotation(&self, id: ItemId) -> Rotation {
        match self {
            Engine::Plain(packer) => packer.rotation(id).unwrap_or_default(),
            Engine::Fleet(_) => Rotation::Fixed,
        }
    }

    pub(crate) fn rules(&self, space: &Space, id: ItemId) -> MaybeRules {
        let Engine::Fleet(packer) = self else {
            return None;
        };
        space.fleet.as_ref()?.rules_of(packer.item(id)?)
    }

    pub(crate) fn violations(&self) -> Vec<Violation> {
        match self {
            Engine::Plain(_) => Vec::new(),
            Engine::Fleet(packer) => packer.violations(),
        }
    }
}
