//! The state of a search, and its work at one *level*: one number of bins, or one height.

use super::layout::{Goods, Layout};
use super::order::{Candidate, order};
use super::walk::Walk;
use super::{Board, Meter};
use crate::{Plan, Slot};
use alloc::{boxed::Box, vec::Vec};

/// More than the error in a sum of prices, and less than any price.
const ROUNDING: f64 = 1e-4;
/// The share of the work for learning how hard each kind is.
const PROBE_SHARE: f64 = 0.02;
/// The walk gets at least this many times the work that ordering steps takes.
const WALK_PER_ORDER: u64 = 3;
/// The shortlist is drawn up anew after this many changes have been tried.
const ROUNDS_PER_SHORTLIST: u32 = 256;
/// The chance, at first, that a change may add a move: in a large packing, and added to that in a tiny one.
const LENIENCE: (f64, f64) = (0.05, 0.25);

/// What the search needs besides the boards.
pub(crate) struct Helpers<'a, Place> {
    /// Orders moves, with the help of spare room.
    pub(crate) detour: &'a dyn Fn(Plan<Place>) -> Option<Plan<Place>>,
    /// Packs items anew, as a request says.
    pub(crate) repack: &'a dyn Fn(Request) -> Option<Plan<Place>>,
    pub(crate) meter: &'a Meter<'a>,
}

/// A packing of these items is wanted, in at most so many bins.
pub(crate) struct Request<'a> {
    pub(crate) slots: &'a [Slot],
    pub(crate) bins: u64,
    pub(crate) work: u64,
    pub(crate) seed: u64,
}

/// The best plan known for one level, and the state of the walk that gave it.
#[derive(Clone)]
pub(crate) struct Level<Place> {
    pub(crate) plan: Candidate<Place>,
    targets: Plan<Place>,
    closed: Vec<u32>,
    ceiling: u64,
    /// The price of the plan's steps.
    price: f64,
}

pub(crate) struct Search<'a, Place> {
    pub(super) walk: Walk<'a, Place>,
    pub(super) helpers: Helpers<'a, Place>,
    /// A second board, on which steps are rehearsed from the start.
    start: Box<dyn Board<Place> + 'a>,
    pub(super) regions: Vec<u32>,
    /// The work of the last attempt to order the steps.
    order_work: u64,
}

impl<'a, Place: Clone + PartialEq> Search<'a, Place> {
    pub(crate) fn new(
        goods: &'a Goods<Place>,
        [board, start]: [Box<dyn Board<Place> + 'a>; 2],
        helpers: Helpers<'a, Place>,
        seed: u64,
    ) -> Self {
        let mut walk = Walk::new(Layout::new(goods, board, seed), helpers.meter);
        walk.probe(helpers.meter.share(PROBE_SHARE));
        Search {
            walk,
            helpers,
            regions: start.regions(),
            start,
            order_work: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.walk.layout.quest.work
    }

    /// The work that will have been done after so much more.
    pub(super) fn after(&self, work: u64) -> u64 {
        self.work().saturating_add(work)
    }

    pub(super) fn cost(&self) -> u64 {
        match self.walk.layout.is_strip {
            true => self.highest().first().map_or(0, |&(top, _)| top),
            false => (self.regions.len() - self.walk.closed.len()) as u64,
        }
    }

    /// Some of a strip's highest boxes with their tops, the highest first. Every other box ends below all of them.
    pub(super) fn highest(&self) -> Vec<(u64, Slot)> {
        let layout = &self.walk.layout;
        let top = |&slot: &Slot| {
            Some((
                layout.board.top(layout.places[slot as usize].as_ref()?)?,
                slot,
            ))
        };
        let tops = |&region: &u32| {
            layout
                .board
                .items(region)
                .iter()
                .filter_map(top)
                .collect::<Vec<_>>()
        };
        let mut filled = self
            .regions
            .iter()
            .rev()
            .map(tops)
            .filter(|tops| !tops.is_empty());
        let mut highest: Vec<_> = filled.by_ref().take(2).flatten().collect();
        // A box reaches into the next region at most, so those further down end below the next two.
        let rest = filled.take(2).flatten().map(|(top, _)| top).max();
        highest.retain(|&(top, _)| Some(top) > rest);
        highest.sort_unstable_by(|a, b| b.cmp(a));
        highest
    }

    /// No plan for the present level has a lower price.
    fn least_price(&self) -> f64 {
        let (layout, closed) = (&self.walk.layout, self.walk.closed.len());
        if !layout.is_strip {
            return self
                .walk
                .closable
                .iter()
                .take(closed)
                .map(|(price, _)| price)
                .sum();
        }
        let expelled = layout
            .away
            .of(0)
            .iter()
            .filter(|&&slot| layout.open_home(slot).is_none());
        expelled
            .map(|&slot| f64::from(layout.prices[slot as usize]))
            .sum()
    }

    /// Whether the plan, which is for the present level, moves nothing but what it must.
    pub(crate) fn is_shortest(&self, level: &Level<Place>) -> bool {
        level.is_at_most(self.least_price())
    }

    pub(crate) fn candidate(&self, steps: Plan<Place>, cost: u64) -> Candidate<Place> {
        let needs_spare = steps.iter().any(|(_, place)| !self.start.has(place));
        Candidate::new(steps, cost, needs_spare, self.walk.layout.goods)
    }

    /// Finds steps for the present layout, and keeps them if they are the best of this level.
    fn record(&mut self, best: &mut Option<Level<Place>>) {
        let (goods, started, cost) = (self.walk.layout.goods, self.work(), self.cost());
        let (targets, quest) = (self.walk.layout.targets(), &mut self.walk.layout.quest);
        let inside = order(&mut *self.start, &self.regions, goods, &targets, quest);
        let mut outside = None;
        if inside
            .as_ref()
            .is_none_or(|steps| steps.len() > targets.len())
        {
            quest.work += 300 * targets.len() as u64;
            outside = (self.helpers.detour)(targets.clone());
        }
        for steps in inside.into_iter().chain(outside) {
            let layout = &self.walk.layout;
            let price = steps
                .iter()
                .map(|&(slot, _)| f64::from(layout.prices[slot as usize]))
                .sum();
            let plan = self.candidate(steps, cost);
            if best
                .as_ref()
                .is_none_or(|best| plan.rank(goods.measure) < best.plan.rank(goods.measure))
            {
                let ceiling = if layout.is_strip { cost } else { u64::MAX };
                *best = Some(Level {
                    plan,
                    targets: targets.clone(),
                    closed: self.walk.closed.clone(),
                    ceiling,
                    price,
                });
            }
        }
        self.order_work = self.work() - started;
    }

    pub(super) fn resume(&mut self, level: &Level<Place>) {
        self.walk.set_closed(level.closed.clone());
        self.walk.layout.quest.ceiling = level.ceiling;
        self.walk.layout.go_to(&level.targets);
    }

    /// Shortens the plan for the present level until `end`, or until it is as short as can be. `best` is that of the
    /// present layout, if it is known.
    pub(super) fn shorten(
        &mut self,
        mut best: Option<Level<Place>>,
        end: u64,
    ) -> Option<Level<Place>> {
        let (least, start) = (self.least_price(), self.work());
        let (mut due, mut is_recorded, mut rounds) = (
            self.after(WALK_PER_ORDER * self.order_work),
            best.is_some(),
            0u32,
        );
        if self.walk.layout.moved <= least + ROUNDING {
            due = start;
        }
        while !best.as_ref().is_some_and(|best| best.is_at_most(least)) {
            let (goes_on, moved) = (
                self.helpers.meter.allows(self.work(), end),
                self.walk.layout.moved,
            );
            let could_win = best.as_ref().is_none_or(|best| !best.is_at_most(moved));
            if !is_recorded && could_win && (!goes_on || self.work() >= due) {
                self.record(&mut best);
                (due, is_recorded) = (self.after(WALK_PER_ORDER * self.order_work), true);
                continue;
            } else if !goes_on {
                break;
            }
            if rounds.is_multiple_of(ROUNDS_PER_SHORTLIST) {
                self.walk.draw_up_shortlist();
            }
            rounds = rounds.wrapping_add(1);
            // A longer plan is sometimes accepted, and more seldom towards the end.
            let left = end.saturating_sub(self.work()) as f64 / (end - start) as f64;
            let lenience = left * (LENIENCE.0 + LENIENCE.1 * f64::from(self.walk.tininess));
            let slack = if self.walk.layout.quest.random.f64() < lenience {
                1.0
            } else {
                0.0
            };
            is_recorded &= !self.walk.vary(moved + slack + ROUNDING, end);
        }
        best
    }

    /// Goes on with a level for so much work.
    pub(crate) fn polish(&mut self, level: Level<Place>, work: u64) -> Option<Level<Place>> {
        self.resume(&level);
        self.shorten(Some(level), self.after(work))
    }

    /// Starts from a packing that was found otherwise. `None` unless it keeps to the bins in use, and has steps.
    pub(crate) fn adopt(&mut self, targets: &Plan<Place>, work: u64) -> Option<Level<Place>> {
        targets
            .iter()
            .all(|(_, place)| self.start.has(place))
            .then_some(())?;
        self.walk.layout.go_to(targets);
        if self.walk.layout.is_strip {
            self.walk.layout.quest.ceiling = self.cost();
        } else {
            let is_empty = |bin: &u32| self.walk.layout.board.items(*bin).is_empty();
            self.walk
                .set_closed(self.regions.iter().copied().filter(is_empty).collect());
        }
        let mut best = None;
        self.record(&mut best);
        self.shorten(best, self.after(work))
    }

    /// Steps that end with the item, which has no home, in a place. `packing` is one way to have all items in.
    pub(crate) fn admit(
        &mut self,
        slot: Slot,
        packing: Option<Plan<Place>>,
    ) -> Option<Plan<Place>> {
        let (mut patience, end) = (16, self.helpers.meter.total);
        let mut level = packing.and_then(|packing| self.adopt(&packing, end / 32));
        while level.is_none() && self.helpers.meter.allows(self.work(), end) {
            self.walk.layout.go_to(&Plan::new());
            self.walk.take_out(slot);
            if self.walk.place_all(patience, f64::INFINITY, end) {
                self.walk.layout.journal.clear();
                level = self.shorten(None, end.min(self.after(end / 128)));
            }
            patience = (2 * patience).min(1 << 12);
        }
        Some(level?.plan.steps)
    }
}

impl<Place> Level<Place> {
    /// Whether no plan of this price could be better.
    fn is_at_most(&self, price: f64) -> bool {
        self.price
            <= price
                + if self.plan.needs_spare {
                    -ROUNDING
                } else {
                    ROUNDING
                }
    }
}
