//! A packer to its saved form, and back by way of every check.

use super::Packer;
use super::evacuation::Evacuation;
use super::outlook::Outlook;
use super::pacing::Pacing;
use super::policy::Epoch;
use crate::error::require;
use crate::format::v1::{self, Family};
use crate::format::{self, Cached, Context, Digits, Persistent, Reader, Wide, Writer, v2};
use crate::ids::Ids;
use crate::ledger::Ledger;
use crate::problem::Zone;
use crate::settings::Choice;
use crate::slot_set::SlotSet;
use crate::{Error, Offline, Plan, Scalar, Settings, cached_fields};
use alloc::collections::BTreeSet;
use alloc::{format, string::String, vec::Vec};
use serde::{Deserializer, Serializer, de::Error as _};

/// To be raised whenever any crate changes what it writes to the cache or what that means, and whenever
/// the constants or the rules of a proof change.
const CACHE_REVISION: u32 = 2;

cached_fields!(Pacing {
    work,
    room_work,
    level,
    pause,
    last_pause,
    gap,
    exhausted
});
cached_fields!(Outlook {
    density,
    price,
    changed,
    live,
    since_repack,
    since_search
});
cached_fields!(Zone { bins, above });
cached_fields!(Evacuation<Place> { zone, waiting, reserved, new_places, is_unwinding });

fn numbers(value: &impl Cached) -> Vec<Wide> {
    let mut writer = Writer::default();
    writer.put(value);
    writer.0
}

impl<P: Persistent, Off: Offline<P> + Default> Packer<P, P::Online, Off> {
    /// Writes everything that decides future steps.
    #[doc(hidden)]
    pub fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut index = Writer::default();
        self.problem.write_index(&mut index);
        let state = v2::State {
            settings: self.settings.into(),
            ids: (&self.ids).into(),
            packing: self.problem.facts(&self.online, &self.slots()),
            ledger: (&self.ledger).into(),
            epoch: (&self.epoch).into(),
            leaving: self.leaving.iter().map(|&id| id.into()).collect(),
            cache: Some(v2::Cache {
                tag: self.cache_tag(),
                pacing: numbers(&(self.pacing.clone(), self.outlook.clone())),
                evacuation: self.evacuation.as_ref().map(numbers),
                index: index.0,
            }),
        };
        format::write(P::V1::NAME, state, serializer)
    }

    /// Reads a state of any version, trusting none of it, for sizes of type `T`.
    #[doc(hidden)]
    pub fn load<'de, T: Scalar, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let state = format::read::<P::V1, D>(deserializer)?;
        Self::restore(state, T::max_value().widen()).map_err(D::Error::custom)
    }

    fn cache_tag(&self) -> String {
        format!("{CACHE_REVISION}/{}", self.problem.cache_key())
    }

    fn restore(state: v2::State<P::Facts>, largest: u64) -> Result<Self, Error> {
        let (settings, ids, epoch) = (
            Settings::from(state.settings),
            Ids::from(state.ids),
            Epoch::from(state.epoch),
        );
        let policy = settings.policy()?;
        require(ids.is_consistent(), "the ids do not match the items")?;
        let context = Context {
            settings: &settings,
            slots: &ids.slots().collect::<Vec<_>>(),
            most_items: ids.generations.len(),
            is_online: epoch.online,
            largest,
        };
        let (problem, online) = P::from_facts(state.packing, &context)?;
        let mut packer = Packer {
            problem,
            online,
            offline: Off::default(),
            settings,
            policy,
            ids,
            ledger: (&state.ledger).into(),
            epoch,
            pacing: Pacing::default(),
            outlook: Outlook::default(),
            evacuation: None,
            leaving: state.leaving.into_iter().map(Into::into).collect(),
            journal: Default::default(),
        };
        for &slot in context.slots {
            packer.ledger.hold(packer.weight(slot));
        }
        require(
            packer.ledger.live == state.ledger.live.0,
            "the live volume is not that of the items",
        )?;
        let cache = state.cache.filter(|cache| cache.tag == packer.cache_tag());
        if let Some(cache) = &cache {
            packer.install(cache, &context)?;
        }
        packer.audit()?;
        if cache.is_none() {
            packer.confirm_epoch();
        }
        Ok(packer)
    }

    fn install(&mut self, cache: &v2::Cache, context: &Context) -> Result<(), Error> {
        (self.pacing, self.outlook) = Reader::all(&cache.pacing, Cached::read)?;
        if let Some(numbers) = &cache.evacuation {
            let evacuation: Evacuation<P::Place> = Reader::all(numbers, Cached::read)?;
            let (ids, mut seen) = (&self.ids, BTreeSet::new());
            let can_move = |slot| ids.slot(ids.id(slot)).is_ok() && !ids.pinned.contains(slot);
            require(
                !self.epoch.online
                    && evacuation
                        .slots()
                        .all(|slot| can_move(slot) && seen.insert(slot)),
                "an unfinished repair names an item that cannot move",
            )?;
            require(
                P::RESERVES_NEW_PLACES || evacuation.new_places == 0,
                "an unfinished repair raises the cost",
            )?;
            self.evacuation = Some(evacuation);
        }
        let none = Plan::new();
        let reserved = self
            .evacuation
            .as_ref()
            .map_or(&none, |evacuation| &evacuation.reserved);
        Reader::all(&cache.index, |reader| {
            self.problem
                .read_index(&self.online, reader, reserved, context)
        })
    }
}

impl From<Settings> for v1::Settings {
    fn from(settings: Settings) -> Self {
        v1::Settings {
            policy: match settings.policy {
                Choice::Migration(factor) => v1::Choice::Migration(factor),
                Choice::Epsilon(epsilon) => v1::Choice::Epsilon(epsilon),
            },
            max_moves: settings.max_moves.map(|moves| Wide(moves as u64)),
            deferred: settings.deferred,
        }
    }
}

impl From<v1::Settings> for Settings {
    fn from(saved: v1::Settings) -> Self {
        Settings {
            policy: match saved.policy {
                v1::Choice::Migration(factor) => Choice::Migration(factor),
                v1::Choice::Epsilon(epsilon) => Choice::Epsilon(epsilon),
            },
            max_moves: saved
                .max_moves
                .map(|moves| moves.0.try_into().unwrap_or(usize::MAX)),
            deferred: saved.deferred,
        }
    }
}

impl From<&Ids> for v1::Ids {
    fn from(ids: &Ids) -> Self {
        v1::Ids {
            generations: ids.generations.clone(),
            vacant: ids.vacant.clone(),
            pinned: BTreeSet::from_iter(ids.pinned.iter()).into_iter().collect(),
            live: ids.live,
        }
    }
}

impl From<v1::Ids> for Ids {
    fn from(
        v1::Ids {
            generations,
            vacant,
            pinned,
            live,
        }: v1::Ids,
    ) -> Self {
        // A slot beyond the last stays so, and is refused later, but must not size the set.
        let (mut set, beyond) = (SlotSet::default(), generations.len() as u32);
        pinned
            .into_iter()
            .for_each(|slot| set.insert(slot.min(beyond)));
        Ids {
            generations,
            vacant,
            pinned: set,
            live,
        }
    }
}

impl From<&Ledger> for v1::Ledger {
    fn from(ledger: &Ledger) -> Self {
        v1::Ledger {
            live: Digits(ledger.live),
            arrived: Digits(ledger.arrived),
            departed: Digits(ledger.departed),
            migrated: Digits(ledger.migrated),
            stepped: Digits(ledger.stepped),
            ordered: Digits(ledger.ordered),
            charged: Digits(ledger.charged),
            moves: Wide(ledger.moves),
            repairs: Wide(ledger.repairs),
            repacks: Wide(ledger.repacks),
            fallbacks: Wide(ledger.fallbacks),
        }
    }
}

/// Without the live items, which are counted anew.
impl From<&v1::Ledger> for Ledger {
    fn from(saved: &v1::Ledger) -> Self {
        Ledger {
            arrived: saved.arrived.0,
            departed: saved.departed.0,
            migrated: saved.migrated.0,
            stepped: saved.stepped.0,
            ordered: saved.ordered.0,
            charged: saved.charged.0,
            moves: saved.moves.0,
            repairs: saved.repairs.0,
            repacks: saved.repacks.0,
            fallbacks: saved.fallbacks.0,
            ..Ledger::default()
        }
    }
}

impl From<&Epoch> for v1::Epoch {
    fn from(epoch: &Epoch) -> Self {
        v1::Epoch {
            start_cost: Wide(epoch.start_cost),
            phase_length: Digits(epoch.phase_length),
            arrived: Digits(epoch.arrived),
            changed: Digits(epoch.changed),
            online: epoch.online,
            lapsed: epoch.lapsed,
        }
    }
}

impl From<v1::Epoch> for Epoch {
    fn from(saved: v1::Epoch) -> Self {
        Epoch {
            start_cost: saved.start_cost.0,
            phase_length: saved.phase_length.0,
            arrived: saved.arrived.0,
            changed: saved.changed.0,
            online: saved.online,
            lapsed: saved.lapsed,
        }
    }
}
