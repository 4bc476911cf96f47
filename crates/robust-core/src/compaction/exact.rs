//! The best plan for a few items in bins that are all alike, found by a search through the sequences of steps.

use super::layout::{Goods, Measure};
use super::{Board, Meter};
use crate::hashing::HashMap;
use crate::{Plan, Volume};
use alloc::collections::BinaryHeap;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

const MOST_ITEMS: usize = 14;
const WORK_PER_STEP: u64 = 120;

/// Some of the items, one bit each.
type Set = u16;
/// The sets that share a bin, in descending order and filled up with empty ones.
type State = [Set; MOST_ITEMS];

/// The search ran out of work or time, and shows nothing.
pub(crate) struct Unfinished;

/// An item, and those that it joins.
type Join = (usize, Set);
/// The price of some steps, and their number.
type Way = (Volume, u32);

pub(crate) struct Exact<'a, Place> {
    board: &'a dyn Board<Place>,
    goods: &'a Goods<Place>,
    meter: &'a Meter<'a>,
    work: u64,
    /// For each set: whether one bin holds it, and the price of moving all of it, unless some is pinned.
    fits: Vec<bool>,
    prices: Vec<Option<Volume>>,
    /// The bins in use, with their items.
    bins: Vec<(u32, Set)>,
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..MOST_ITEMS).filter(move |item| set >> item & 1 == 1)
}

fn sorted(mut state: State) -> State {
    state.sort_unstable_by(|a, b| b.cmp(a));
    state
}

impl<'a, Place: Clone> Exact<'a, Place> {
    /// `None` if there are too many items, or if more matters than which of them share a bin.
    pub(crate) fn new(
        board: &'a dyn Board<Place>,
        goods: &'a Goods<Place>,
        meter: &'a Meter<'a>,
    ) -> Option<Self> {
        let slots = &goods.slots;
        (slots.len() <= MOST_ITEMS).then_some(())?;
        let sets = || (0..1 << slots.len()).map(|set| members(set).map(|item| slots[item]));
        let price = |slot: u32| {
            (!goods.is_pinned[slot as usize]).then(|| match goods.measure {
                Measure::Moves => 1,
                Measure::Volume => goods.volumes[slot as usize],
            })
        };
        let bit = |slot| {
            slots
                .iter()
                .position(|other| other == slot)
                .map_or(0, |item| 1 << item)
        };
        let bins = board.regions().into_iter();
        Some(Exact {
            fits: sets()
                .map(|mut set| board.fit_together(&mut set))
                .collect::<Option<_>>()?,
            prices: sets().map(|set| set.map(price).sum()).collect(),
            bins: bins
                .map(|bin| (bin, board.items(bin).iter().map(bit).sum()))
                .collect(),
            work: 0,
            board,
            goods,
            meter,
        })
    }

    /// The fewest bins that hold all items, if steps and pins are left aside.
    pub(crate) fn fewest_bins(&self) -> u64 {
        let mut fewest = vec![0u8; self.fits.len()];
        for set in 1..self.fits.len() {
            // The lowest item shares its bin with some part of the rest.
            let (lowest, rest) = (set & set.wrapping_neg(), set & (set - 1));
            let parts =
                core::iter::successors(Some(rest), |&part| Some(part.checked_sub(1)? & rest));
            let others = parts
                .filter(|part| self.fits[part | lowest])
                .map(|part| fewest[rest ^ part]);
            fewest[set] = 1 + others.min().unwrap_or(0);
        }
        fewest.last().map_or(0, |&bins| bins.into())
    }

    /// No steps from this state to so many bins have a lower price: that of emptying the cheapest others.
    fn estimate(&self, state: &State, goal: usize) -> Option<Volume> {
        let (used, mut prices) = (
            state.partition_point(|&set| set != 0),
            [Volume::MAX; MOST_ITEMS],
        );
        for (price, &set) in prices.iter_mut().zip(&state[..used]) {
            *price = self.prices[usize::from(set)].unwrap_or(Volume::MAX);
        }
        prices[..used].sort_unstable();
        let dearest_needed = &prices[..used.saturating_sub(goal)];
        (dearest_needed.last() != Some(&Volume::MAX)).then(|| dearest_needed.iter().sum())
    }

    /// The cheapest steps to `goal` bins, with at most `room` in use at once, or `None` if they cost more than `most`.
    /// This is A*, and the estimate never falls by more than a step's price.
    pub(crate) fn cheapest(
        &mut self,
        goal: u64,
        room: u64,
        most: Volume,
    ) -> Result<Option<Plan<Place>>, Unfinished> {
        let (goal, room, mut start) = (
            goal as usize,
            room.min(MOST_ITEMS as u64) as usize,
            State::default(),
        );
        start
            .iter_mut()
            .zip(&self.bins)
            .for_each(|(set, bin)| *set = bin.1);
        let start = sorted(start);
        // For each state, the least price and then the fewest steps to it, and where the last of those came from.
        let mut reached: HashMap<State, (Way, Option<(State, Join)>)> = HashMap::default();
        reached.insert(start, ((0, 0), None));
        let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0), start)]);
        while let Some((_, price, Reverse(steps), state)) = queue.pop() {
            let used = state.partition_point(|&set| set != 0);
            if used <= goal {
                let back =
                    core::iter::successors(reached[&state].1, |(before, _)| reached[before].1);
                let joins: Vec<Join> = back.map(|(_, join)| join).collect();
                return self
                    .steps(joins.into_iter().rev())
                    .ok_or(Unfinished)
                    .map(Some);
            } else if !self.meter.allows(self.work, self.meter.total) {
                return Err(Unfinished);
            } else if reached[&state].0 < (price, steps) {
                continue;
            }
            for (from, item) in
                (0..used).flat_map(|from| members(state[from]).map(move |item| (from, item)))
            {
                let Some(way) = self.prices[1 << item].map(|fare| (price + fare, steps + 1)) else {
                    continue;
                };
                for to in (0..room.min(used + 1))
                    .filter(|&to| to != from && self.fits[usize::from(state[to] | 1 << item)])
                {
                    let mut next = state;
                    (next[from], next[to]) = (state[from] ^ 1 << item, state[to] | 1 << item);
                    let next = sorted(next);
                    self.work += WORK_PER_STEP;
                    if reached.get(&next).is_none_or(|known| way < known.0)
                        && let Some(total) = self
                            .estimate(&next, goal)
                            .map(|rest| way.0 + rest)
                            .filter(|&total| total <= most)
                    {
                        reached.insert(next, (way, Some((state, (item, state[to])))));
                        queue.push((Reverse(total), way.0, Reverse(way.1), next));
                    }
                }
            }
        }
        Ok(None)
    }

    /// An item that joins nothing takes a bin that has been emptied, or else the lowest that was not in use.
    fn steps(&self, joins: impl Iterator<Item = Join>) -> Option<Plan<Place>> {
        let mut bins = self.bins.clone();
        let step = |(item, joined): Join| {
            if !bins.iter().any(|bin| bin.1 == joined) {
                bins.push((
                    (0..).find(|&number| bins.iter().all(|bin| bin.0 != number))?,
                    0,
                ));
            }
            let (to, slot) = (
                bins.iter().position(|bin| bin.1 == joined)?,
                self.goods.slots[item],
            );
            bins.iter_mut().for_each(|bin| bin.1 &= !(1 << item));
            bins[to].1 |= 1 << item;
            Some((
                slot,
                self.board
                    .in_bin(slot, self.goods.homes[slot as usize].as_ref()?, bins[to].0)?,
            ))
        };
        joins.map(step).collect()
    }
}
