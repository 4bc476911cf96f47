//! Compacting on request. Plans come from three sources, and the best within the caller's limit is carried out:
//! the [search](crate::compaction), the problem's own repairs, and the offline packer.

use super::Packer;
use super::journal::{Means, Payer};
use crate::compaction::{
    Board, Brief, Candidate, Exact, Goods, Helpers, Measure, Meter, Request, Search, Unfinished,
    least_cost_within,
};
use crate::problem::Labour;
use crate::{
    Compacted, Compaction, Error, FlexibleOnline, MoveLimit, Offline, Plan, Problem, Slot, Update,
    Volume,
};
use alloc::collections::BTreeMap;
use alloc::{boxed::Box, vec, vec::Vec};
use core::cell::RefCell;

/// At an effort of 1, a packing of this size gets this much work, which is about a second. Its size is the number of
/// bins, and one more for so many items.
const WORK: f64 = 1e9;
const USUAL_SIZE: f64 = 370.0;
const ITEMS_PER_BIN: f64 = 16.0;
/// Smaller packings get as much down to this many items, and then rapidly less.
const FEW_ITEMS: [f64; 2] = [400.0, 20.0];
/// The offline search gets what `pack` gives it, down to this many items.
const FEW_ITEMS_OFFLINE: f64 = 32.0;
/// The share of that work for the exact search among a few items.
const EXACT_SHARE: f64 = 0.5;
/// The shares of the work for the lower bound, for shortening the offline plan, for the levels above that, and for
/// shortening the best plan.
const BOUND_SHARE: f64 = 0.05;
const ADOPTION_SHARE: f64 = 0.1;
const ASCENT_SHARE: f64 = 0.2;
const POLISH_SHARE: f64 = 0.2;
/// One repair may move an item that an earlier one moved, so repairs that take this many times
/// the limit can end within it once every item goes straight to its last place.
const DETOURS: u8 = 3;
/// With time but no effort given, each search gets up to this many times the effort of the last.
const ESCALATION: f64 = 16.0;

/// A search that cannot be finished in the time left gets the work that fits this share of it. So does the offline
/// packer, whose packing has yet to be turned into steps.
const TIME_SHARE: f64 = 0.6;

/// The search for room at a limit gets at most this many times its usual work.
const MOST_STRETCH: f64 = 10.0;

/// What one search has shown.
struct Findings {
    lower_bound: u64,
    /// Whether more effort could give a better plan.
    is_open: bool,
}

/// The best plan so far within a limit.
struct Contest<'a, Place> {
    goods: &'a Goods<Place>,
    limit: Means,
    best: Candidate<Place>,
    /// The faults that it leaves, if the problem has its own search.
    faults: usize,
}

impl<Place> Contest<'_, Place> {
    fn admits(&self, plan: &Candidate<Place>) -> bool {
        plan.steps.len() <= self.limit.moves && plan.volume <= self.limit.volume
    }

    fn offer(&mut self, plan: Option<Candidate<Place>>) {
        if let Some(plan) = plan
            && self.admits(&plan)
            && plan.rank(self.goods.measure) < self.best.rank(self.goods.measure)
        {
            self.best = plan;
        }
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Lowers the cost as far as it can within `limit` and the cap on moves, and then moves as little as it
    /// can. The steps use no credit, and there are none unless they save something.
    pub fn compact(&mut self, limit: MoveLimit) -> Result<Update<P::Place>, Error> {
        Ok(self.compact_with(Compaction::within(limit))?.update)
    }

    /// What [`compact`](Self::compact) would do, without doing it.
    pub fn preview_compact(&self, limit: MoveLimit) -> Result<Update<P::Place>, Error> {
        self.clone().compact(limit)
    }

    /// [`compact`](Self::compact), with a say in the search, and with a lower bound.
    pub fn compact_with(&mut self, options: Compaction) -> Result<Compacted<P::Place>, Error> {
        let limit = Means {
            volume: options.limit.exact_volume(self.problem.unit())?,
            moves: options
                .limit
                .moves
                .unwrap_or(usize::MAX)
                .min(self.moves_left()),
        };
        let (effort, cost_before) = (options.checked_effort()?, self.problem.cost());
        let mut start = self.clone();
        start.abort_evacuation();
        start.set_online(false);
        start.journal.payer = Payer::Caller;
        let goods = start.goods(
            if limit.moves == usize::MAX && limit.volume < Volume::MAX {
                Measure::Volume
            } else {
                Measure::Moves
            },
            None,
        );
        let mut contest = Contest {
            goods: &goods,
            limit,
            best: Candidate::new(Plan::new(), cost_before, false, &goods),
            faults: usize::MAX,
        };
        let lower_bound = start.search_in_time(&mut contest, options, effort);

        let gains = contest.best.cost < cost_before
            || self.problem.is_broken() && !contest.best.steps.is_empty();
        if gains {
            start.ledger.repairs = start.ledger.repairs.saturating_add(1);
            start.execute(contest.best.steps);
            // A lower cost keeps the proof intact, but restarting the online algorithm does not.
            if self.epoch.online {
                start.start_from_given_packing();
            }
        }
        let update = start.finish(cost_before);
        if gains {
            *self = start;
        }
        Ok(Compacted {
            lower_bound: lower_bound.min(update.cost),
            update,
        })
    }

    fn goods(&self, measure: Measure, arrival: Option<Slot>) -> Goods<P::Place> {
        let slots: Vec<Slot> = self.ids.slots().chain(arrival).collect();
        let count = slots.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut homes, mut volumes, mut is_pinned) =
            (vec![None; count], vec![0; count], vec![false; count]);
        for &slot in &slots {
            homes[slot as usize] = self.problem.place(slot);
            volumes[slot as usize] = self.problem.move_price(slot);
            is_pinned[slot as usize] = self.ids.pinned.contains(slot);
        }
        Goods {
            slots,
            homes,
            volumes,
            is_pinned,
            measure,
        }
    }

    /// The work that an effort of 1 buys.
    fn usual_work(&self) -> f64 {
        let items = self.ids.len() as f64;
        let bins = self.problem.hooks().map_or(0, |hooks| hooks.bins_in_use()) as f64;
        let least_share: f64 = FEW_ITEMS.iter().map(|few| (items / few).min(1.0)).product();
        let difficulty = self.problem.hooks().map_or(1.0, |hooks| hooks.difficulty());
        WORK * (difficulty * least_share).max((bins + items / ITEMS_PER_BIN) / USUAL_SIZE)
    }

    /// Searches once, or with more and more effort while there is time. Returns the lower bound.
    fn search_in_time(
        &self,
        contest: &mut Contest<P::Place>,
        mut options: Compaction,
        chosen: Option<f64>,
    ) -> u64 {
        let (mut effort, mut lower_bound) = (chosen.unwrap_or(1.0), 0);
        let Some(clock) = options.time_left else {
            return self.search_once(contest, options, effort).lower_bound;
        };
        let affordable = clock().as_nanos() as f64 / self.usual_work();
        if effort > affordable {
            effort = TIME_SHARE * affordable;
        }
        loop {
            let before = clock().as_secs_f64();
            let findings = self.search_once(contest, options, effort);
            let left = clock().as_secs_f64();
            lower_bound = findings.lower_bound.max(lower_bound);
            if chosen.is_some() || !findings.is_open || left <= (before - left).max(0.0) / 4.0 {
                return lower_bound;
            }
            effort *= (0.9 * left / (before - left).max(0.0)).min(ESCALATION);
            options.seed = options.seed.wrapping_add(1);
        }
    }

    fn search_once(
        &self,
        contest: &mut Contest<P::Place>,
        options: Compaction,
        effort: f64,
    ) -> Findings {
        let (goods, cost) = (contest.goods, self.problem.cost());
        let settled = |lower_bound| Findings {
            lower_bound,
            is_open: false,
        };
        if cost <= self.problem.lower_bound() && !self.problem.is_broken() {
            return settled(cost);
        }
        let meter = Meter::new(
            options,
            (effort * self.usual_work()) as u64,
            contest.best.cost,
        );
        if let Some(findings) = self.ask_problem(contest, options.seed, &meter) {
            return findings;
        }
        let labour = |work| Labour {
            work,
            seed: options.seed,
            time: meter.time_left().map(|time| time.mul_f64(TIME_SHARE)),
            goal: 0,
            is_ordered: true,
        };
        let least_cost = self.offline.lower_bound(
            &self.problem,
            &goods.slots,
            cost,
            labour(meter.share(BOUND_SHARE)),
        );
        let least_cost = least_cost.clamp(self.problem.lower_bound(), cost);
        let offline_share = (goods.slots.len() as f64 / FEW_ITEMS_OFFLINE).min(1.0);
        let offline_work = (effort * WORK * offline_share * offline_share) as u64;
        let Some(boards) = self.boards(goods) else {
            self.search_without_board(contest, labour(offline_work));
            return settled(least_cost);
        };
        let lower_bound = least_cost_within(
            &*boards[0],
            goods,
            contest.limit.moves,
            contest.limit.volume,
        )
        .max(least_cost);
        if cost <= lower_bound {
            return settled(lower_bound);
        }

        let exact_meter = Meter::new(options, (effort * WORK * EXACT_SHARE) as u64, cost);
        if let Some(exact) = Exact::new(&*boards[0], goods, &exact_meter)
            && let Ok(least) = self.search_exactly(contest, exact, lower_bound)
            && least == contest.best.cost
        {
            return settled(least);
        }

        let detour = |targets| self.problem.route(targets);
        let repack = |request: Request| {
            let labour = Labour {
                seed: request.seed,
                goal: request.bins,
                ..labour(request.work)
            };
            let (bins, packing) = self.offline.search(&self.problem, request.slots, labour)?;
            (bins <= request.bins).then_some(packing)
        };
        let helpers = Helpers {
            detour: &detour,
            repack: &repack,
            meter: &meter,
        };
        let mut search = Search::new(goods, boards, helpers, options.seed);
        let descent = search.descend(least_cost, lower_bound, &|plan| contest.admits(plan));
        let (reached, mut level) = (
            descent.level.as_ref().map_or(cost, |level| level.plan.cost),
            descent.level,
        );
        if reached > lower_bound && meter.has_time() {
            self.offer_repairs(contest, true, &|steps, cost| search.candidate(steps, cost));
            let packing = (!descent.was_limited)
                .then(|| self.offline_targets(&goods.slots, reached, labour(offline_work)));
            if let Some((cost, targets)) = packing.flatten() {
                let (adopted, is_within) = (
                    search.adopt(&targets, meter.share(ADOPTION_SHARE)),
                    |plan: &_| contest.admits(plan),
                );
                level = adopted
                    .and_then(|adopted| {
                        search.ascend(adopted, reached, &is_within, meter.share(ASCENT_SHARE))
                    })
                    .or(level);
                contest.offer(detour(targets).map(|steps| search.candidate(steps, cost)));
            }
        }
        contest.offer(level.as_ref().map(|level| level.plan.clone()));
        let polished = level.and_then(|level| search.polish(level, meter.share(POLISH_SHARE)));
        let is_shortest = polished
            .as_ref()
            .is_some_and(|level| search.is_shortest(level));
        contest.offer(polished.map(|level| level.plan));
        Findings {
            lower_bound,
            is_open: !is_shortest || contest.best.cost > lower_bound,
        }
    }

    /// Runs the problem's own search, if it has one. Mending a fault comes before any saving.
    fn ask_problem(
        &self,
        contest: &mut Contest<P::Place>,
        seed: u64,
        meter: &Meter,
    ) -> Option<Findings> {
        let goods = contest.goods;
        let proposal = self.problem.hooks()?.propose(&Brief {
            moves: contest.limit.moves,
            volume: contest.limit.volume,
            counts_volume: goods.measure == Measure::Volume,
            is_pinned: &goods.is_pinned,
            seed,
            meter,
        })?;
        let plan = Candidate::new(proposal.steps, proposal.cost, false, goods);
        if (proposal.faults, plan.rank(goods.measure))
            < (contest.faults, contest.best.rank(goods.measure))
        {
            (contest.best, contest.faults) = (plan, proposal.faults);
        }
        Some(Findings {
            lower_bound: proposal.lower_bound,
            is_open: contest.faults > 0 || contest.best.cost > proposal.lower_bound,
        })
    }

    /// Offers the best plans, and returns the lowest cost within the limit that plans are judged by.
    fn search_exactly(
        &self,
        contest: &mut Contest<P::Place>,
        mut exact: Exact<P::Place>,
        lower_bound: u64,
    ) -> Result<u64, Unfinished> {
        let (goods, cost, room) = (contest.goods, self.problem.cost(), self.limit().most());
        let limit = match goods.measure {
            Measure::Moves => contest.limit.moves as Volume,
            Measure::Volume => contest.limit.volume,
        };
        let mut least = cost;
        for goal in (exact.fewest_bins().max(lower_bound)..cost).rev() {
            let Some(steps) = exact.cheapest(goal, room, limit)? else {
                break;
            };
            let plan = Candidate::new(steps, goal, true, goods);
            let price = plan.rank(goods.measure).1;
            contest.offer(Some(plan));
            // As good a plan may do without a spare bin.

            let inside = exact.cheapest(goal, cost, price)?;
            contest.offer(inside.map(|steps| Candidate::new(steps, goal, false, goods)));
            least = goal;
        }
        Ok(least)
    }

    fn boards(&self, goods: &Goods<P::Place>) -> Option<[Box<dyn Board<P::Place> + '_>; 2]> {
        let board = || self.problem.hooks()?.board(&goods.slots);
        Some([board()?, board()?])
    }

    /// For a problem from outside this project.
    fn search_without_board(&self, contest: &mut Contest<P::Place>, labour: Labour) {
        let goods = contest.goods;
        let candidate = |steps, cost| Candidate::new(steps, cost, false, goods);
        self.offer_repairs(contest, false, &candidate);
        self.offer_repairs(contest, true, &candidate);
        let packing = self.offline_targets(&goods.slots, contest.best.cost, labour);
        contest.offer(
            packing.and_then(|(cost, targets)| Some(candidate(self.problem.route(targets)?, cost))),
        );
    }

    /// At a limit: steps that make room for an arrival among few items, found with so much work.
    pub(super) fn search_room_for(&self, slot: Slot, work: u64) -> Option<Plan<P::Place>> {
        let goods = self.goods(Measure::Volume, Some(slot));
        let to_beat = self.problem.cost().saturating_add(1);
        let packing = self.offline_targets(&goods.slots, to_beat, Labour::of(work));
        // If the items are known to fit, only the steps are missing, and a large budget buys more time for those.
        let stretch = packing
            .as_ref()
            .map_or(1.0, |_| self.generosity().min(MOST_STRETCH));
        let meter = Meter::new(
            Compaction::within(MoveLimit::unlimited()),
            (work as f64 * stretch) as u64,
            0,
        );
        let helpers = Helpers {
            detour: &|targets| self.problem.route(targets),
            repack: &|_| None,
            meter: &meter,
        };
        let mut search = Search::new(&goods, self.boards(&goods)?, helpers, 0);

        search.admit(slot, packing.map(|(_, targets)| targets))
    }

    /// The moves to an offline packing that costs less than `to_beat`, in no order, and its cost.
    fn offline_targets(
        &self,
        slots: &[Slot],
        to_beat: u64,
        labour: Labour,
    ) -> Option<(u64, Plan<P::Place>)> {
        self.ids.pinned.is_empty().then_some(())?;
        let (cost, mut targets) = self.offline.search(&self.problem, slots, labour)?;
        (cost < to_beat && self.problem.align(&mut targets)).then_some(())?;
        targets.retain(|(slot, target)| self.problem.place(*slot).as_ref() != Some(target));
        Some((cost, targets))
    }

    /// Makes one repair upon another on a copy, and offers the last point that is within the limit. If the
    /// repairs are *blind*, they do not know the limit, and so are the same for every limit.
    fn offer_repairs(
        &self,
        contest: &mut Contest<P::Place>,
        is_blind: bool,
        candidate: &dyn Fn(Plan<P::Place>, u64) -> Candidate<P::Place>,
    ) {
        let (limit, stretch) = (contest.limit, if is_blind { DETOURS } else { 1 });
        // The number of steps at each moment when the cost had fallen, and that cost.
        let milestones = RefCell::new(vec![(0, self.problem.cost())]);
        let note_and_count = |packer: &Self| {
            let (mut milestones, cost) = (milestones.borrow_mut(), packer.problem.cost());
            if milestones.last().is_some_and(|last| cost < last.1) {
                milestones.push((packer.journal.steps.len(), cost));
            }
            let left = Means {
                volume: limit
                    .volume
                    .saturating_mul(stretch.into())
                    .saturating_sub(packer.journal.volume),
                moves: limit
                    .moves
                    .saturating_mul(stretch.into())
                    .saturating_sub(packer.journal.moves),
            };
            match (is_blind, left.volume > 0 && left.moves > 0) {
                (false, _) => left,
                (true, true) => Means::ALL,
                (true, false) => Means::NONE,
            }
        };
        let mut repaired = self.clone();
        repaired.repair_eagerly(note_and_count);
        note_and_count(&repaired);
        let steps: Plan<P::Place> = repaired
            .journal
            .steps
            .iter()
            .map(|step| (step.item.slot, step.to.clone()))
            .collect();
        let targets = |count: usize| {
            let places: BTreeMap<_, _> = steps[..count].iter().cloned().collect();
            let displaced = places
                .into_iter()
                .filter(|(slot, to)| contest.goods.homes[*slot as usize].as_ref() != Some(to));
            displaced.collect::<Plan<_>>()
        };
        let milestones = milestones.into_inner();
        let within = |plan: &dyn Fn(usize) -> Plan<P::Place>| {
            let is_within = |&(count, cost): &(usize, u64)| {
                contest.admits(&Candidate::new(plan(count), cost, false, contest.goods))
            };
            &milestones[..milestones.partition_point(is_within)]
        };
        let (whole, direct) = (within(&|count| steps[..count].to_vec()), within(&targets));
        contest.offer(
            whole
                .last()
                .map(|&(count, cost)| candidate(steps[..count].to_vec(), cost)),
        );
        // Parking may take a shortcut past the limit again.
        for &(count, cost) in direct.iter().rev() {
            if cost > contest.best.cost {
                break;
            }
            contest.offer(
                self.problem
                    .route(targets(count))
                    .map(|steps| candidate(steps, cost)),
            );
        }
    }
}
