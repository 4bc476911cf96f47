//! A repair in two stages: first every item gets a place reserved, then they move. A cap on moves
//! can spread both stages over several updates. All of its state is here; the problem has none.

use super::Packer;
use super::journal::Means;
use crate::problem::Zone;
use crate::{FlexibleOnline, Offline, Plan, Problem, Slot};
use alloc::vec::Vec;

/// Items on their way out of some bins, or from the top of a strip.
#[derive(Clone, Debug)]
pub(super) struct Evacuation<Place> {
    pub(super) zone: Zone,
    /// Still without a place; the last is next.
    pub(super) waiting: Vec<Slot>,
    pub(super) reserved: Plan<Place>,
    /// How many more places may raise the cost.
    pub(super) new_places: u32,
    /// Whether it has failed, and its places are being given back.
    pub(super) is_unwinding: bool,
}

impl<Place> Evacuation<Place> {
    pub(super) fn new(zone: Zone, waiting: Vec<Slot>, new_places: u32) -> Self {
        Evacuation {
            zone,
            reserved: Vec::with_capacity(waiting.len()),
            waiting,
            new_places,
            is_unwinding: false,
        }
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.waiting
            .iter()
            .copied()
            .chain(self.reserved.iter().map(|&(slot, _)| slot))
    }
}

/// How far an evacuation has come.
pub(super) enum Progress {
    Done,
    Failed,
    /// It goes on in a later update.
    Unfinished,
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Advances an evacuation by at most `places` reservations, and as many moves as the means allow.
    pub(super) fn evacuate(
        &mut self,
        mut evacuation: Evacuation<P::Place>,
        means: Means,
        places: usize,
    ) -> Progress {
        let progress = if evacuation.is_unwinding || !self.reserve_places(&mut evacuation, places) {
            evacuation.is_unwinding = true;
            let kept = evacuation.reserved.len().saturating_sub(places);
            self.cancel_places(evacuation.reserved.drain(kept..));
            if kept == 0 {
                Progress::Failed
            } else {
                Progress::Unfinished
            }
        } else if evacuation.waiting.is_empty() {
            self.move_to_reserved(&mut evacuation, means)
        } else {
            Progress::Unfinished
        };
        match progress {
            Progress::Unfinished => self.evacuation = Some(evacuation),
            Progress::Done | Progress::Failed => self.cancel_places(evacuation.reserved.drain(..)),
        }
        progress
    }

    /// Reserves up to `places` more places. Returns whether every item tried found one.
    pub(super) fn reserve_places(
        &mut self,
        evacuation: &mut Evacuation<P::Place>,
        places: usize,
    ) -> bool {
        let Evacuation {
            zone,
            waiting,
            reserved,
            new_places,
            ..
        } = evacuation;
        self.search_outside(zone, Means::NONE, |problem, allowance| {
            for _ in 0..places {
                let Some(&slot) = waiting.last() else { break };
                allowance.spend(1);
                let place = problem.reserve_hole(slot, allowance).or_else(|| {
                    *new_places = new_places.checked_sub(1)?;
                    problem.reserve_new(slot, allowance)
                });
                let Some(place) = place else { return false };
                waiting.pop();
                reserved.push((slot, place));
            }
            true
        })
    }

    fn move_to_reserved(
        &mut self,
        evacuation: &mut Evacuation<P::Place>,
        means: Means,
    ) -> Progress {
        let kept = evacuation.reserved.len().saturating_sub(means.moves);
        // The credit covered all of it at the start, but an unpinning can call in the reserve.
        if !self.affords(&evacuation.reserved[kept..], means) {
            return Progress::Failed;
        }
        if let Some(hooks) = self.problem.hooks_mut().filter(|_| kept == 0) {
            hooks.abandon(&evacuation.zone);
        }
        for (slot, place) in evacuation.reserved.drain(kept..).rev() {
            self.step_to_reserved(slot, place);
        }
        if kept == 0 {
            Progress::Done
        } else {
            Progress::Unfinished
        }
    }

    /// Gives up the unfinished evacuation, if there is one.
    #[inline]
    pub(super) fn abort_evacuation(&mut self) {
        if let Some(evacuation) = self.evacuation.take() {
            self.cancel_places(evacuation.reserved.into_iter());
        }
    }

    /// Cancels the latest first, so that free space merges back the way it was cut.
    pub(super) fn cancel_places(
        &mut self,
        reserved: impl DoubleEndedIterator<Item = (Slot, P::Place)>,
    ) {
        reserved
            .rev()
            .for_each(|(slot, place)| self.problem.cancel(slot, &place));
    }

    #[inline]
    pub(super) fn drop_from_evacuation(&mut self, slot: Slot) {
        if let Some(evacuation) = &mut self.evacuation {
            evacuation.waiting.retain(|&other| other != slot);
            for (_, place) in evacuation
                .reserved
                .extract_if(.., |&mut (other, _)| other == slot)
            {
                self.problem.cancel(slot, &place);
            }
        }
    }
}
