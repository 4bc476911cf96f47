//! Compacting on request, within a limit that the caller gives.

use super::Packer;
use super::journal::{Means, Payer};
use crate::{Error, FlexibleOnline, MoveLimit, Offline, Plan, Problem, Step, Update, Volume};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{vec, vec::Vec};
use core::cell::RefCell;

/// One repair may move an item that an earlier one moved, so a search that takes this many times
/// the limit can end within it once every item goes straight to its last place.
const DETOURS: u8 = 3;

/// A moment at which a search had lowered the cost.
#[derive(Clone, Copy)]
struct Milestone {
    steps: usize,
    cost: u64,
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Lowers the cost as far as it can within `limit` and the cap on moves. The steps use no
    /// credit, and there are none unless they save something.
    pub fn compact(&mut self, limit: MoveLimit) -> Result<Update<P::Place>, Error> {
        let (mut compacted, cost_before) = (self.compacted(limit)?, self.problem.cost());
        let update = compacted.finish(cost_before);
        if !update.steps.is_empty() {
            *self = compacted;
        }
        Ok(update)
    }

    /// What [`compact`](Self::compact) would do, without doing it.
    pub fn preview_compact(&self, limit: MoveLimit) -> Result<Update<P::Place>, Error> {
        Ok(self.compacted(limit)?.finish(self.problem.cost()))
    }

    fn compacted(&self, limit: MoveLimit) -> Result<Self, Error> {
        let means = Means {
            volume: limit.exact_volume(self.problem.unit())?,
            moves: limit.moves.unwrap_or(usize::MAX).min(self.moves_left()),
        };
        let mut start = self.clone();
        start.abort_evacuation();
        start.set_online(false);
        start.journal.payer = Payer::Caller;

        let (within_limit, milestones) = start.search_within(means);
        let mut others = vec![start.shortcut(&within_limit, &milestones, means)];
        let wider = Means {
            volume: means.volume.saturating_mul(DETOURS.into()),
            moves: means.moves.saturating_mul(DETOURS.into()),
        };
        if wider != means && within_limit.problem.cost() > self.problem.lower_bound() {
            let (beyond_limit, milestones) = start.search_within(wider);
            others.push(start.shortcut(&beyond_limit, &milestones, means));
        }
        let rank = |packer: &Self| {
            (
                packer.problem.cost(),
                packer.journal.volume,
                packer.journal.moves,
            )
        };
        let mut best = others
            .into_iter()
            .flatten()
            .fold(within_limit, |best, other| {
                if rank(&other) < rank(&best) {
                    other
                } else {
                    best
                }
            });
        // A lower cost keeps the proof intact, but restarting the online algorithm does not.
        if self.epoch.online {
            best.start_from_given_packing();
        }
        Ok(best)
    }

    /// A copy after one repair upon another.
    fn search_within(&self, limit: Means) -> (Self, Vec<Milestone>) {
        let milestones = RefCell::new(Vec::<Milestone>::new());
        let note_and_count = |packer: &Self| {
            let (mut milestones, cost) = (milestones.borrow_mut(), packer.problem.cost());
            if cost
                < milestones
                    .last()
                    .map_or(self.problem.cost(), |last| last.cost)
            {
                milestones.push(Milestone {
                    steps: packer.journal.steps.len(),
                    cost,
                });
            }
            Means {
                volume: limit.volume.saturating_sub(packer.journal.volume),
                moves: limit.moves.saturating_sub(packer.journal.moves),
            }
        };
        let mut searcher = self.clone();
        searcher.repair_eagerly(note_and_count);
        note_and_count(&searcher);
        (searcher, milestones.into_inner())
    }

    /// A copy that has gone straight to the last milestone of `searcher` that is within the limit.
    fn shortcut(&self, searcher: &Self, milestones: &[Milestone], limit: Means) -> Option<Self> {
        let steps = &searcher.journal.steps;
        let (mut moved, mut volume, mut counted): (_, Volume, _) = (BTreeSet::new(), 0, 0);
        let reachable = milestones
            .iter()
            .take_while(|milestone| {
                for Step { item, .. } in
                    &steps[core::mem::replace(&mut counted, milestone.steps)..milestone.steps]
                {
                    volume += if moved.insert(item.slot) {
                        self.problem.move_price(item.slot)
                    } else {
                        0
                    };
                }
                volume <= limit.volume && moved.len() <= limit.moves
            })
            .count();
        let last = milestones[..reachable].last()?;
        let places: BTreeMap<_, _> = steps[..last.steps]
            .iter()
            .map(|step| (step.item.slot, &step.to))
            .collect();
        let displaced = places
            .into_iter()
            .filter(|&(slot, to)| self.problem.place(slot).as_ref() != Some(to));
        let targets: Plan<P::Place> = displaced.map(|(slot, to)| (slot, to.clone())).collect();
        let plan = self.problem.route(targets)?;
        self.affords(&plan, limit).then(|| {
            let mut direct = self.clone();
            direct.ledger.repairs = direct.ledger.repairs.saturating_add(reachable as u64);
            direct.execute(plan);
            direct
        })
    }
}
