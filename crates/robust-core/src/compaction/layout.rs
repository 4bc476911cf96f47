//! Where the items are in the plan so far, which of them have left home, and the way back.

use super::{Board, Quest};
use crate::{Plan, Slot, Volume};
use alloc::{boxed::Box, vec, vec::Vec};

/// What a plan is judged by, after its cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Moves,
    Volume,
}

/// The items as they lie before the plan. Every list is by slot, and has a filler where that is vacant.
#[derive(Clone, Debug)]
pub(crate) struct Goods<Place> {
    pub(crate) slots: Vec<Slot>,
    pub(crate) homes: Vec<Option<Place>>,
    /// What a move of each is charged.
    pub(crate) volumes: Vec<Volume>,
    pub(crate) is_pinned: Vec<bool>,
    pub(crate) measure: Measure,
}

/// Sets of slots, each of which is in at most one.
#[derive(Clone, Debug)]
pub(super) struct Groups {
    members: Vec<Vec<Slot>>,
    positions: Vec<u32>,
}

impl Groups {
    fn new(groups: usize, slots: usize) -> Self {
        Groups {
            members: vec![Vec::new(); groups],
            positions: vec![0; slots],
        }
    }

    #[inline]
    pub(super) fn of(&self, group: usize) -> &[Slot] {
        self.members.get(group).map_or(&[], |members| members)
    }

    #[inline]
    fn set(&mut self, group: usize, slot: Slot, is_member: bool) {
        let members = &mut self.members[group];
        if is_member {
            self.positions[slot as usize] = members.len() as u32;
            return members.push(slot);
        }
        let position = self.positions[slot as usize];
        members.swap_remove(position as usize);
        if let Some(&shifted) = members.get(position as usize) {
            self.positions[shifted as usize] = position;
        }
    }
}

/// A valid packing of all items but a few, which wait for a place.
pub(super) struct Layout<'a, Place> {
    pub(super) goods: &'a Goods<Place>,
    pub(super) board: Box<dyn Board<Place> + 'a>,
    pub(super) quest: Quest,
    pub(super) is_strip: bool,
    pub(super) places: Vec<Option<Place>>,
    pub(super) home_regions: Vec<u32>,
    /// What a move of each item counts for: 1 on average.
    pub(super) prices: Vec<f32>,
    /// The items that are not at home: all in one group, by kind, and by the region of their home.
    pub(super) away: Groups,
    pub(super) away_by_kind: Groups,
    pub(super) away_by_region: Groups,
    /// The sum of their prices.
    pub(super) moved: f64,
    /// The places that items had before each change since the last commit.
    pub(super) journal: Vec<(Slot, Option<Place>)>,
}

impl<'a, Place: Clone + PartialEq> Layout<'a, Place> {
    pub(super) fn new(
        goods: &'a Goods<Place>,
        board: Box<dyn Board<Place> + 'a>,
        seed: u64,
    ) -> Self {
        let (count, open) = (goods.homes.len(), board.regions());
        let regions = open.last().map_or(0, |&last| last as usize + 1);
        let (mut kinds, mut positions) = (vec![0; count], vec![None; regions]);
        for (&slot, kind) in goods.slots.iter().zip(board.kinds(&goods.slots)) {
            kinds[slot as usize] = kind;
        }
        (0..)
            .zip(&open)
            .for_each(|(position, &region)| positions[region as usize] = Some(position));
        let kind_count = kinds.iter().max().map_or(0, |&last| last as usize + 1);
        let prices: Vec<f32> = match goods.measure {
            Measure::Moves => vec![1.0; count],
            // A move of nothing is still better left out.
            Measure::Volume => goods.bulks().map(|bulk| bulk + 1e-3).collect(),
        };
        let fare = |(&price, &is_pinned)| if is_pinned { f32::INFINITY } else { price };
        let top = goods
            .homes
            .iter()
            .flatten()
            .filter_map(|home| board.top(home))
            .max();
        let region = |home: &Option<Place>| home.as_ref().map_or(0, |home| board.region(home));
        Layout {
            quest: Quest {
                open,
                ceiling: top.unwrap_or(u64::MAX),
                random: fastrand::Rng::with_seed(seed),
                work: 0,
                positions,
                fares: prices.iter().zip(&goods.is_pinned).map(fare).collect(),
                kinds,
                hardness: vec![0.0; kind_count],
            },
            is_strip: top.is_some(),
            places: goods.homes.clone(),
            home_regions: goods.homes.iter().map(region).collect(),
            prices,
            away: Groups::new(1, count),
            away_by_kind: Groups::new(kind_count, count),
            away_by_region: Groups::new(regions, count),
            moved: 0.0,
            journal: Vec::new(),
            goods,
            board,
        }
    }

    #[inline]
    pub(super) fn home(&self, slot: Slot) -> Option<&'a Place> {
        self.goods.homes[slot as usize].as_ref()
    }

    #[inline]
    pub(super) fn is_home(&self, slot: Slot) -> bool {
        self.places[slot as usize].as_ref() == self.home(slot)
    }

    /// The item's home, if the plan leaves that usable.
    #[inline]
    pub(super) fn open_home(&self, slot: Slot) -> Option<&'a Place> {
        let is_low =
            |home: &&Place| !self.is_strip || self.board.top(home) <= Some(self.quest.ceiling);
        self.home(slot)
            .filter(|_| self.quest.is_open(self.home_regions[slot as usize]))
            .filter(is_low)
    }

    /// The regions whose items may share space with those of this one.
    #[inline]
    pub(super) fn around(&self, region: u32) -> core::ops::RangeInclusive<u32> {
        let reach = u32::from(self.is_strip);
        region.saturating_sub(reach)..=region + reach
    }

    /// Moves an item to a free place, or takes it out.
    #[inline]
    pub(super) fn set(&mut self, slot: Slot, place: Option<Place>) {
        let before = self.replace(slot, place);
        self.journal.push((slot, before));
    }

    fn replace(&mut self, slot: Slot, place: Option<Place>) -> Option<Place> {
        let (index, was_home) = (slot as usize, self.is_home(slot));
        let before = core::mem::replace(&mut self.places[index], place);
        if let Some(before) = &before {
            self.board.lift(slot, before, &mut self.quest);
        }
        if let Some(place) = &self.places[index] {
            self.board.put(slot, place, &mut self.quest);
        }
        if was_home != self.is_home(slot) {
            self.away.set(0, slot, was_home);
            self.away_by_kind.set(self.quest.kind(slot), slot, was_home);
            self.away_by_region
                .set(self.home_regions[index] as usize, slot, was_home);
            self.moved += f64::from(if was_home {
                self.prices[index]
            } else {
                -self.prices[index]
            });
        }
        self.reset_fare(slot);
        self.quest.work += 45;
        before
    }

    #[inline]
    pub(super) fn reset_fare(&mut self, slot: Slot) {
        self.quest.fares[slot as usize] = if self.is_home(slot) {
            self.prices[slot as usize]
        } else {
            0.0
        };
    }

    /// Takes back every change since the journal was last cleared.
    pub(super) fn undo(&mut self) {
        while let Some((slot, place)) = self.journal.pop() {
            self.replace(slot, place);
        }
    }

    /// Opens or closes a bin. That moves nothing.
    pub(super) fn set_open(&mut self, region: u32, is_open: bool) {
        let Quest {
            open, positions, ..
        } = &mut self.quest;
        match (positions[region as usize], is_open) {
            (None, true) => {
                positions[region as usize] = Some(open.len() as u32);
                open.push(region);
            }
            (Some(position), false) => {
                open.swap_remove(position as usize);
                open.get(position as usize)
                    .into_iter()
                    .for_each(|&shifted| positions[shifted as usize] = Some(position));
                positions[region as usize] = None;
            }
            _ => {}
        }
    }

    /// The places of the items that have left home. None waits for one.
    pub(super) fn targets(&self) -> Plan<Place> {
        let target = |&slot: &Slot| Some((slot, self.places[slot as usize].clone()?));
        self.away.of(0).iter().filter_map(target).collect()
    }

    /// Puts these items at these places, and all others at home. That must be a valid packing.
    pub(super) fn go_to(&mut self, targets: &Plan<Place>) {
        let mut lifted = self.away.of(0).to_vec();
        lifted.extend(targets.iter().map(|&(slot, _)| slot));
        lifted
            .iter()
            .for_each(|&slot| drop(self.replace(slot, None)));
        targets
            .iter()
            .for_each(|(slot, place)| drop(self.replace(*slot, Some(place.clone()))));
        for slot in lifted {
            if self.places[slot as usize].is_none() {
                self.replace(slot, self.home(slot).cloned());
            }
        }
        self.journal.clear();
    }
}

impl<Place> Goods<Place> {
    /// For each slot, its volume over the mean.
    pub(super) fn bulks(&self) -> impl Iterator<Item = f32> {
        let total: f64 = self.volumes.iter().map(|&volume| volume as f64).sum();
        let mean = (total / self.slots.len() as f64).max(1.0);
        self.volumes
            .iter()
            .map(move |&volume| (volume as f64 / mean) as f32)
    }
}
