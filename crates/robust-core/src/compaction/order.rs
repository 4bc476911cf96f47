//! Turning targets into steps, within the bins in use.
//!
//! A target is taken by whichever item of its kind is in somebody's way. When all that are left block each other, one
//! item of a cycle is parked in space that is free for the moment, best in a bin that is being emptied.

use super::layout::{Goods, Measure};
use super::{Board, Quest};
use crate::hashing::HashMap;
use crate::{Plan, Volume};
use alloc::{vec, vec::Vec};

/// A cycle is followed for this many items, and a lot is looked for in this many regions of each sort.
const LONGEST_WALK: usize = 24;
const REGIONS_TRIED: usize = 48;

/// Steps that can be carried out, and what they achieve.
#[derive(Clone, Debug)]
pub(crate) struct Candidate<Place> {
    pub(crate) steps: Plan<Place>,
    pub(crate) cost: u64,
    pub(crate) volume: Volume,
    /// Whether they need a bin that was not in use, or more height.
    pub(crate) needs_spare: bool,
}

impl<Place> Candidate<Place> {
    pub(crate) fn new(
        steps: Plan<Place>,
        cost: u64,
        needs_spare: bool,
        goods: &Goods<Place>,
    ) -> Self {
        let volume = steps
            .iter()
            .map(|&(slot, _)| goods.volumes[slot as usize])
            .fold(0, Volume::saturating_add);
        Candidate {
            steps,
            cost,
            volume,
            needs_spare,
        }
    }

    /// The objective: lower is better.
    pub(crate) fn rank(&self, measure: Measure) -> (u64, Volume, bool, Volume) {
        let moves = self.steps.len() as Volume;
        match measure {
            Measure::Moves => (self.cost, moves, self.needs_spare, self.volume),
            Measure::Volume => (self.cost, self.volume, self.needs_spare, moves),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unmoved,
    Parked,
    Arrived,
}

#[derive(Default)]
struct OfKind {
    /// Movers that may be in the way or parked, and all movers.
    urgent: Vec<usize>,
    movers: Vec<usize>,
    /// Targets that were free when no mover was urgent, and all targets.
    idle: Vec<usize>,
    targets: Vec<usize>,
}

#[derive(Default)]
struct AtKey {
    movers: Vec<usize>,
    /// The targets that they block.
    waiting: Vec<usize>,
}

/// A *mover* and a *target* are both indexes into `targets`: the item of one entry, and the place of another.
struct Router<'a, 'b, Place> {
    board: &'a mut (dyn Board<Place> + 'b),
    quest: &'a mut Quest,
    targets: &'a Plan<Place>,
    regions: &'a [u32],
    places: Vec<Place>,
    stages: Vec<Stage>,
    is_taken: Vec<bool>,
    /// For each target, the key that it waits for.
    blocked_by: Vec<Option<u32>>,
    kinds: HashMap<usize, OfKind>,
    keys: HashMap<u32, AtKey>,
    by_region: HashMap<u32, Vec<usize>>,
    queue: Vec<usize>,
    idle: Vec<usize>,
    blocked: Vec<usize>,
    steps: Plan<Place>,
    /// Each step's item and the place that it left.
    undo: Plan<Place>,
}

/// The steps to `targets` from the packing on the board, which is left as it was. No item takes more than two.
pub(super) fn order<Place: Clone + PartialEq>(
    board: &mut dyn Board<Place>,
    regions: &[u32],
    goods: &Goods<Place>,
    targets: &Plan<Place>,
    quest: &mut Quest,
) -> Option<Plan<Place>> {
    // An item that has no place yet is in nobody's way, so it comes last.
    let (targets, arrivals): (Plan<Place>, Plan<Place>) = targets
        .iter()
        .cloned()
        .partition(|&(slot, _)| goods.homes[slot as usize].is_some());
    let (targets, count) = (&targets, targets.len());
    let homes = targets
        .iter()
        .map(|&(slot, _)| goods.homes[slot as usize].clone());
    let mut router = Router {
        places: homes.collect::<Option<_>>()?,
        stages: vec![Stage::Unmoved; count],
        is_taken: vec![false; count],
        blocked_by: vec![None; count],
        kinds: HashMap::default(),
        keys: HashMap::default(),
        by_region: HashMap::default(),
        queue: (0..count).collect(),
        idle: Vec::new(),
        blocked: Vec::new(),
        steps: Plan::new(),
        undo: Plan::new(),
        board,
        quest,
        targets,
        regions,
    };
    let is_done = router.run().is_some();
    let Router {
        board,
        quest,
        steps,
        undo,
        ..
    } = router;
    for ((slot, to), (_, from)) in steps.iter().zip(&undo).rev() {
        board.lift(*slot, to, quest);
        board.put(*slot, from, quest);
    }
    quest.work += 500 * count as u64;
    is_done.then(|| [steps, arrivals].concat())
}

impl<Place: Clone + PartialEq> Router<'_, '_, Place> {
    fn run(&mut self) -> Option<()> {
        for index in 0..self.targets.len() {
            let (key, kind) = (self.key(index), self.of_kind(index));
            kind.movers.push(index);
            kind.targets.push(index);
            self.keys.entry(key).or_default().movers.push(index);
            self.by_region
                .entry(self.board.region(&self.targets[index].1))
                .or_default()
                .push(index);
            self.queue.swap(index, self.quest.pick(index + 1));
        }
        let mut postponed = Vec::new();
        loop {
            if let Some(target) = self.queue.pop() {
                self.examine(target, false);
            } else if let Some(target) = self.idle.pop() {
                // Filling a bin that others wait to enter could keep them out for good.
                let (slot, place) = &self.targets[target];
                let key = self.board.key(*slot, place);
                if key != self.key(target) && self.is_awaited(key) {
                    postponed.push(target);
                } else {
                    self.examine(target, true);
                }
            } else if !self.park_one() {
                let Some(target) = postponed.pop() else {
                    return self.is_taken.iter().all(|&is_taken| is_taken).then_some(());
                };
                self.examine(target, true);
            }
        }
    }

    fn key(&self, mover: usize) -> u32 {
        self.board.key(self.targets[mover].0, &self.places[mover])
    }

    fn kind(&self, index: usize) -> usize {
        self.quest.kind(self.targets[index].0)
    }

    fn of_kind(&mut self, index: usize) -> &mut OfKind {
        self.kinds.entry(self.kind(index)).or_default()
    }

    fn is_awaited(&self, key: u32) -> bool {
        self.keys.get(&key).is_some_and(|at| !at.waiting.is_empty())
    }

    fn obstacle(&mut self, mover: usize, target: usize) -> Option<u32> {
        self.board
            .obstacle(self.targets[mover].0, &self.targets[target].1, self.quest)
    }

    /// A mover of the target's kind: one that is in the way or parked, or else any if `is_forced`.
    fn mover_for(&mut self, target: usize, is_forced: bool) -> Option<usize> {
        while let Some(&mover) = self.of_kind(target).urgent.last() {
            match self.stages[mover] {
                Stage::Parked => return Some(mover),
                Stage::Unmoved if self.is_awaited(self.key(mover)) => return Some(mover),
                _ => self.of_kind(target).urgent.pop(),
            };
        }
        while let Some(&mover) = self.of_kind(target).movers.last().filter(|_| is_forced) {
            if self.stages[mover] != Stage::Arrived {
                return Some(mover);
            }
            self.of_kind(target).movers.pop();
        }
        None
    }

    /// Fills the target if it is free and somebody should take it now. Otherwise files it.
    fn examine(&mut self, target: usize, is_forced: bool) {
        if self.is_taken[target] || self.blocked_by[target].is_some() {
            return;
        }
        let Some(any) = self.mover_for(target, true) else {
            return;
        };
        let Some(key) = self.obstacle(any, target) else {
            // A box may be in the way of its own target, and is then the only one that can take it.
            let mover = self.mover_for(target, is_forced).map(|mover| {
                if self.obstacle(mover, target).is_none() {
                    mover
                } else {
                    any
                }
            });
            if mover.is_none() {
                self.of_kind(target).idle.push(target);
                self.idle.push(target);
            }
            return mover
                .into_iter()
                .for_each(|mover| self.arrive(mover, target));
        };
        let movers = self.keys.entry(key).or_default().movers.clone();
        for &mover in &movers {
            let is_there = self.places[mover] == self.targets[target].1;
            if self.kind(mover) == self.kind(target)
                && (is_there || self.obstacle(mover, target).is_none())
            {
                return self.arrive(mover, target);
            }
        }
        if !self.is_awaited(key) {
            movers.into_iter().for_each(|mover| self.urge(mover));
        }
        self.keys.entry(key).or_default().waiting.push(target);
        self.blocked_by[target] = Some(key);
        self.blocked.push(target);
    }

    fn urge(&mut self, mover: usize) {
        self.of_kind(mover).urgent.push(mover);
        while let Some(target) = self.of_kind(mover).idle.pop() {
            if !self.is_taken[target] && self.blocked_by[target].is_none() {
                return self.queue.push(target);
            }
        }
    }

    fn arrive(&mut self, mover: usize, target: usize) {
        self.is_taken[target] = true;
        self.shift(mover, self.targets[target].1.clone(), Stage::Arrived);
    }

    fn shift(&mut self, mover: usize, to: Place, stage: Stage) {
        let (slot, at) = (
            self.targets[mover].0,
            self.keys.entry(self.key(mover)).or_default(),
        );
        at.movers.retain(|&other| other != mover);
        for target in at.waiting.drain(..) {
            self.blocked_by[target] = None;
            self.queue.push(target);
        }
        self.stages[mover] = stage;
        let from = core::mem::replace(&mut self.places[mover], to.clone());
        if from != to {
            self.board.lift(slot, &from, self.quest);
            self.board.put(slot, &to, self.quest);
            self.undo.push((slot, from));
            self.steps.push((slot, to));
        }
    }

    /// Parks an item of some cycle, if there is one and any can be parked.
    fn park_one(&mut self) -> bool {
        while self
            .blocked
            .pop_if(|&mut target| self.blocked_by[target].is_none())
            .is_some()
        {}
        let Some(mut target) = self.blocked.last().copied() else {
            return false;
        };
        // Each mover waits for a target of its kind, and that for other movers. The last of the walk are in a cycle.
        let mut walk: Vec<(usize, usize)> = Vec::new();
        while walk.len() < LONGEST_WALK && !walk.iter().any(|&(_, seen)| seen == target) {
            let Some(at) = self.blocked_by[target]
                .and_then(|key| self.keys.get(&key))
                .filter(|at| !at.movers.is_empty())
            else {
                break;
            };
            let mover = at.movers[self.quest.pick(at.movers.len())];
            walk.extend(
                at.movers
                    .iter()
                    .filter(|&&other| other != mover)
                    .chain([&mover])
                    .map(|&other| (other, target)),
            );
            let is_taken = &self.is_taken;
            let wanted = &mut self
                .kinds
                .entry(self.quest.kind(self.targets[mover].0))
                .or_default()
                .targets;
            while wanted.pop_if(|&mut target| is_taken[target]).is_some() {}
            target = wanted.last().copied().unwrap_or(target);
        }
        walk.retain(|&(mover, _)| self.stages[mover] == Stage::Unmoved);
        let start = walk
            .iter()
            .position(|&(_, seen)| seen == target)
            .unwrap_or(0);
        let rank = |(index, &(mover, target)): (usize, &(usize, usize))| {
            (
                index < start,
                !self.suffices(mover, target),
                usize::MAX - index,
                mover,
            )
        };
        let mut ranked: Vec<_> = walk.iter().enumerate().map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().any(|(.., mover)| self.park(mover))
    }

    /// Whether the target would be free without the mover.
    fn suffices(&mut self, mover: usize, target: usize) -> bool {
        let (slot, place) = (self.targets[mover].0, self.places[mover].clone());
        let Some(taker) = self.mover_for(target, true).filter(|&taker| taker != mover) else {
            return false;
        };
        self.board.lift(slot, &place, self.quest);
        let is_free = self.obstacle(taker, target).is_none();
        self.board.put(slot, &place, self.quest);
        is_free
    }

    /// Takes the mover to the free place that is in the way of the fewest targets.
    fn park(&mut self, mover: usize) -> bool {
        let (slot, mut best) = (self.targets[mover].0, None::<(usize, Place)>);
        let (before, after) = self.regions.split_at(self.quest.pick(self.regions.len()));
        let regions = after.iter().chain(before).copied();
        let closed: Vec<u32> = regions
            .clone()
            .filter(|&region| !self.quest.is_open(region))
            .take(REGIONS_TRIED)
            .collect();
        for region in closed.into_iter().chain(regions.take(8 * REGIONS_TRIED)) {
            for lot in self.board.lots(slot, region, self.quest) {
                let near = (region.saturating_sub(1)..=region + 1)
                    .filter_map(|region| self.by_region.get(&region))
                    .flatten();
                self.quest.work += 30 + 4 * near.clone().count() as u64;
                let hindered = near
                    .filter(|&&target| {
                        !self.is_taken[target] && self.board.hinders(&lot, &self.targets[target].1)
                    })
                    .count();
                if lot != self.places[mover] && best.as_ref().is_none_or(|best| hindered < best.0) {
                    best = Some((hindered, lot));
                }
            }
            if best.as_ref().is_some_and(|best| best.0 == 0) {
                break;
            }
        }
        let Some((_, lot)) = best else { return false };
        self.shift(mover, lot, Stage::Parked);
        self.keys
            .entry(self.key(mover))
            .or_default()
            .movers
            .push(mover);
        self.urge(mover);
        true
    }
}
