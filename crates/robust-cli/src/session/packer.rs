//! The three packers behind one set of calls.

use super::Policy;
use crate::model::{Item, Place};
use crate::space::{Problem, Space};
use robust_all::{
    BinPacker, BinPlace, Error, Guarantee, ItemId, MoveLimit, Rotation, Stats, StripPacker,
    StripPlace, VectorPacker, VectorPlace,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Packer {
    Bin(Box<BinPacker<u64>>),
    Strip(Box<StripPacker<u64>>),
    Vector(Box<VectorPacker<u64>>),
}

/// The places of a vector's steps carry no size.
pub(crate) struct Step {
    pub item: ItemId,
    pub from: Option<Place>,
    pub to: Place,
}

#[derive(Default)]
pub(crate) struct Update {
    pub steps: Vec<Step>,
    /// The cost while the steps run, or 0 when there are none.
    pub peak_cost: u64,
    pub moved_volume: f64,
}

/// Evaluates the same expression for whichever packer this is.
macro_rules! any {
    ($packer:expr, $inner:ident => $body:expr) => {
        match $packer {
            Packer::Bin($inner) => $body,
            Packer::Strip($inner) => $body,
            Packer::Vector($inner) => $body,
        }
    };
}

/// Applies the settings that the three builders share.
macro_rules! with_policy {
    ($builder:expr, $policy:expr) => {{
        let builder = match $policy.budget {
            super::Budget::Migration(factor) => $builder.migration(factor),
            super::Budget::Epsilon(epsilon) => $builder.epsilon(epsilon),
        };
        set(
            builder.deferred($policy.deferred),
            $policy.max_moves,
            |builder, moves| builder.max_moves(moves),
        )
    }};
}

macro_rules! with_geometry {
    ($builder:expr, $space:expr) => {
        $builder
            .rotation($space.rotation)
            .cubes($space.cubes)
            .padding($space.padding)
            .alignment($space.alignment)
    };
}

pub(crate) fn set<B, V>(builder: B, value: Option<V>, setter: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => setter(builder, value),
        None => builder,
    }
}

impl Packer {
    pub(crate) fn new(space: &Space, policy: &Policy) -> Result<Self, Error> {
        Ok(match space.problem {
            Problem::Bin => {
                let builder = with_geometry!(
                    with_policy!(BinPacker::builder(&space.capacity), policy),
                    space
                );
                Packer::Bin(
                    set(builder, space.max_bins, |builder, limit| {
                        builder.max_bins(limit)
                    })
                    .build()?
                    .into(),
                )
            }
            Problem::Strip => {
                let builder = with_geometry!(
                    with_policy!(StripPacker::builder(&space.capacity), policy),
                    space
                );
                Packer::Strip(
                    set(builder, space.max_height, |builder, limit| {
                        builder.max_height(limit)
                    })
                    .build()?
                    .into(),
                )
            }
            Problem::Vector => {
                let builder = with_policy!(VectorPacker::builder(&space.capacity), policy);
                Packer::Vector(
                    set(builder, space.max_bins, |builder, limit| {
                        builder.max_bins(limit)
                    })
                    .build()?
                    .into(),
                )
            }
        })
    }

    pub(crate) fn is_for(&self, space: &Space) -> bool {
        let problem = match self {
            Packer::Bin(_) => Problem::Bin,
            Packer::Strip(_) => Problem::Strip,
            Packer::Vector(_) => Problem::Vector,
        };
        problem == space.problem && any!(self, packer => packer.capacity()) == space.capacity
    }

    pub(crate) fn adopt(&mut self, items: &[Item]) -> Result<Vec<ItemId>, Error> {
        let items = items.iter().map(|item| (&item.place, item.rotation));
        match self {
            Packer::Bin(packer) => packer.adopt_rotatable(
                items.map(|(place, turn)| (BinPlace::new(place.bin, &place.at, &place.size), turn)),
            ),
            Packer::Strip(packer) => packer.adopt_rotatable(
                items.map(|(place, turn)| (StripPlace::new(&place.at, &place.size), turn)),
            ),
            Packer::Vector(packer) => {
                packer.adopt(items.map(|(place, _)| (&place.size, VectorPlace::new(place.bin))))
            }
        }
    }

    pub(crate) fn insert(
        &mut self,
        size: &[u64],
        rotation: Rotation,
    ) -> Result<(ItemId, Update), Error> {
        match self {
            Packer::Bin(packer) => packer
                .insert_rotatable(size, rotation)
                .map(|(id, update)| (id, update.into())),
            Packer::Strip(packer) => packer
                .insert_rotatable(size, rotation)
                .map(|(id, update)| (id, update.into())),
            Packer::Vector(packer) => packer.insert(size).map(|(id, update)| (id, update.into())),
        }
    }

    pub(crate) fn remove(&mut self, id: ItemId) -> Result<Update, Error> {
        any!(self, packer => packer.remove(id).map(Update::from))
    }

    pub(crate) fn set_pinned(&mut self, id: ItemId, pinned: bool) -> Result<(), Error> {
        any!(self, packer => if pinned { packer.pin(id) } else { packer.unpin(id) })
    }

    /// Empties a bin and keeps it out of use. A strip has none.
    pub(crate) fn drain(&mut self, bin: u32) -> Result<Update, Error> {
        match self {
            Packer::Bin(packer) => packer.drain(bin).map(Update::from),
            Packer::Vector(packer) => packer.drain(bin).map(Update::from),
            Packer::Strip(_) => Err(Error::BinOutOfRange { bin, limit: 0 }),
        }
    }

    pub(crate) fn reopen(&mut self, bin: u32) {
        match self {
            Packer::Bin(packer) => packer.reopen(bin),
            Packer::Vector(packer) => packer.reopen(bin),
            Packer::Strip(_) => {}
        }
    }

    pub(crate) fn maintain(&mut self) -> Update {
        any!(self, packer => packer.maintain().into())
    }

    pub(crate) fn compact(&mut self, limit: MoveLimit) -> Result<Update, Error> {
        any!(self, packer => packer.compact(limit).map(Update::from))
    }

    pub(crate) fn get(&self, id: ItemId) -> Option<Place> {
        match self {
            Packer::Vector(packer) => {
                Some(Place::new(packer.get(id)?.bin(), &[], &packer.size(id)?))
            }
            _ => any!(self, packer => packer.get(id).as_ref().map(Place::from)),
        }
    }

    pub(crate) fn rotation(&self, id: ItemId) -> Rotation {
        match self {
            Packer::Bin(packer) => packer.rotation(id).unwrap_or_default(),
            Packer::Strip(packer) => packer.rotation(id).unwrap_or_default(),
            Packer::Vector(_) => Rotation::Fixed,
        }
    }

    pub(crate) fn is_pinned(&self, id: ItemId) -> bool {
        any!(self, packer => packer.is_pinned(id))
    }

    pub(crate) fn stats(&self) -> Stats {
        any!(self, packer => packer.stats())
    }

    pub(crate) fn guarantee(&self) -> Guarantee {
        any!(self, packer => packer.guarantee())
    }
}

impl From<&BinPlace<u64>> for Place {
    fn from(place: &BinPlace<u64>) -> Self {
        Place::new(place.bin(), place.at(), place.size())
    }
}

impl From<&StripPlace<u64>> for Place {
    fn from(place: &StripPlace<u64>) -> Self {
        Place::new(0, place.at(), place.size())
    }
}

impl From<&VectorPlace> for Place {
    fn from(place: &VectorPlace) -> Self {
        Place::new(place.bin(), &[], &[])
    }
}

impl<P> From<robust_all::Update<P>> for Update
where
    for<'a> &'a P: Into<Place>,
{
    fn from(update: robust_all::Update<P>) -> Self {
        let steps = update.steps().iter().map(|step| Step {
            item: step.item,
            from: step.from.as_ref().map(Into::into),
            to: (&step.to).into(),
        });
        Update {
            steps: steps.collect(),
            peak_cost: update.peak_cost(),
            moved_volume: update.moved_volume(),
        }
    }
}
