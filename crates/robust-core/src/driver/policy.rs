//! When to repack: Listing 1 and the budget policy. The proofs are in
//! `docs/guarantees.md`.

use super::Packer;
use super::journal::{Means, Payer};
use super::pacing::Pace;
use crate::ledger::{Weight, count};

use crate::number::to_f64;
use crate::rate::Rate;
use crate::settings::Policy;
use crate::{FlexibleOnline, Offline, Plan, Problem, Suspended, Volume};

/// The time since the last *anchor*, a moment at which cost ≤ γ·OPT + c_off was known, and under the
/// budget policy also cost ≤ β·VOL + c_on. Under Listing 1 this is a phase.
#[derive(Clone, Debug, Default)]
pub(super) struct Epoch {
    pub(super) start_cost: u64,
    /// Listing 1 ends the phase when `changed` exceeds this: ε times the volume at its start.
    pub(super) phase_length: Volume,

    pub(super) arrived: Volume,
    /// The price of all that arrived or departed.
    pub(super) changed: Volume,
    /// Whether the online algorithm places arrivals. Nothing is repaired while it does.
    pub(super) online: bool,
    /// Whether the chain of the proof is broken until the next anchor.
    pub(super) lapsed: bool,
}

impl Epoch {
    #[inline]
    pub(super) fn arrive(&mut self, weight: Weight) {
        self.arrived = self.arrived.saturating_add(weight.volume);
        self.depart(weight);
    }

    #[inline]
    pub(super) fn depart(&mut self, Weight { volume, price }: Weight) {
        self.changed = self.changed.saturating_add(price);
        // The proofs count an epoch's length in volume.
        self.lapsed |= price != volume;
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// Repacks or repairs, as the policy says.
    #[inline]
    pub(super) fn follow_policy(&mut self, pace: Pace, may_move: bool) {
        if self.problem.suspension().is_some() {
            self.lapse();
        }
        match self.policy {
            Policy::Budget { factor } if factor.is_zero() => {
                if self.epoch.online && self.is_certified() {
                    self.anchor();
                }
            }
            Policy::Budget { factor } => self.follow_budget(factor, may_move, pace),
            Policy::Phased { .. } => self.follow_phases(may_move, pace),
        }
    }

    /// Listing 1. Where a repack is blocked, repairs stand in until the next phase ends.
    fn follow_phases(&mut self, may_move: bool, pace: Pace) {
        let due = self.is_epoch_over();
        // An update that made room has been charged by the step; the next one ends the phase.
        if due && may_move && self.journal.moves == 0 {
            self.end_phase();
        } else if due {
            self.lapse();
        }
        if may_move && !self.epoch.online {
            self.repair(pace);
        }
    }

    fn end_phase(&mut self) {
        let credit = self.ledger.credit(self.policy.migration_factor(), 0);
        // The arriving item is not migration, and the phase has earned the rest (Theorem 7).
        let plan = self.plan_repack(None, None).ok().flatten();
        match plan
            .filter(|plan| credit >= self.ledger.live_price && plan.len() <= self.moves_left())
        {
            Some(plan) => {
                self.journal.payer = Payer::Phase;
                self.repack(plan);
            }
            None => self.start_lapsed(),
        }
    }

    #[inline]
    fn follow_budget(&mut self, factor: Rate, may_move: bool, pace: Pace) {
        if self.is_certified() {
            self.anchor();
        } else if may_move && self.is_epoch_over() {
            self.force_repack(factor);
        }
        if may_move && !self.epoch.online {
            self.repair(pace);
        }
    }

    #[cold]
    fn force_repack(&mut self, factor: Rate) {
        let means = Means {
            volume: self.ledger.credit(factor, 0),
            moves: self.moves_left(),
        };
        match self.plan_anchor() {
            Ok(None) => self.repack(Plan::new()),
            Ok(Some(plan)) if self.affords(&plan, means) => self.repack(plan),
            _ => self.start_lapsed(),
        }
    }

    fn repack(&mut self, plan: Plan<P::Place>) {
        count(&mut self.ledger.repacks);
        self.set_online(false);
        self.execute(plan);
        self.anchor();
    }

    /// Whether the policy calls for a repack.
    #[inline]
    pub(super) fn is_epoch_over(&self) -> bool {
        match self.policy {
            // The reserve then pays for two steps of every item.
            Policy::Budget { .. } => {
                self.reserve() / 2 >= self.ledger.live_price && !self.is_certified()
            }
            Policy::Phased { .. } => self.epoch.changed > self.epoch.phase_length,
        }
    }

    /// The credit that is kept for the next forced repack.
    #[inline]
    fn reserve(&self) -> Volume {
        let (factor, epoch) = (self.policy.migration_factor(), &self.epoch);
        let earned = factor.times(epoch.changed);
        match self.policy {
            Policy::Budget { .. } => {
                (earned / 2).max(factor.times(epoch.changed.saturating_sub(epoch.arrived)))
            }
            Policy::Phased { .. } => earned,
        }
    }

    /// The credit that repairs may spend.
    pub(super) fn free_credit(&self) -> Volume {
        let credit = self.ledger.credit(self.policy.migration_factor(), 0);
        // These would block the repack, so there is nothing to save for.
        if self.settings.max_moves.is_some() || self.is_repack_blocked() {
            return credit;
        }
        credit.saturating_sub(self.reserve())
    }

    /// Whether the lower bound shows that this moment can be an anchor.
    #[inline]
    pub(super) fn is_certified(&self) -> bool {
        let (cost, offline) = (self.problem.cost(), self.offline.bound(&self.problem));
        cost as f64 <= offline.at(self.problem.lower_bound() as f64)
            && self.suits_volume(cost)
            && self.problem.suspension().is_none()
    }

    /// Whether an anchor may have this cost, for the live volume.
    #[inline]
    pub(super) fn suits_volume(&self, cost: u64) -> bool {
        matches!(self.policy, Policy::Phased { .. })
            || cost as f64
                <= self
                    .online
                    .bound(&self.problem)
                    .at(self.in_units(self.ledger.live))
    }

    #[inline]
    pub(super) fn in_units(&self, volume: Volume) -> f64 {
        to_f64(volume) / to_f64(self.problem.unit())
    }

    /// Whether the cost has grown faster since the anchor than the online algorithm could let it.
    pub(super) fn exceeds_envelope(&self, arriving: Volume) -> bool {
        let arrived = self.in_units(self.epoch.arrived.saturating_add(arriving));
        let growth = self.problem.cost().saturating_sub(self.epoch.start_cost);
        growth as f64 > self.online.bound(&self.problem).at(arrived)
            && matches!(
                self.suspension(),
                None | Some(Suspended::Pinned | Suspended::Deferred)
            )
            && !self.epoch.lapsed
    }

    /// Starts an epoch from a packing that is known to be within the offline bound.
    #[inline]
    pub(super) fn anchor(&mut self) {
        self.start_epoch(false);
        self.set_online(matches!(self.policy, Policy::Phased { .. }));
    }

    /// Starts an epoch from a packing of which nothing is known.
    pub(super) fn start_lapsed(&mut self) {
        self.start_epoch(true);
        self.set_online(false);
    }

    /// Starts an epoch from a packing that the policy did not make.
    pub(super) fn start_from_given_packing(&mut self) {
        self.pacing.exhausted = false;
        self.start_lapsed();
        if self.is_certified() {
            self.anchor();
        }
    }

    /// Checks an epoch that began under other constants, in an earlier release. If the volume does not
    /// show its anchor to be one under these, the packing counts as given.
    #[cfg(feature = "serde")]
    pub(super) fn confirm_epoch(&mut self) {
        let Epoch {
            arrived,
            changed,
            start_cost,
            ..
        } = self.epoch;
        let departed = changed.saturating_sub(arrived);
        let volume = self
            .ledger
            .live
            .saturating_add(departed)
            .saturating_sub(arrived);
        let is_confirmed = matches!(self.policy, Policy::Phased { .. })
            && start_cost as f64 <= self.offline.bound(&self.problem).at(self.in_units(volume));
        if !is_confirmed {
            self.start_from_given_packing();
        }
    }

    /// Gives up the proof, and with it the online algorithm, until the next anchor.
    pub(super) fn lapse(&mut self) {
        self.epoch.lapsed = true;
        self.set_online(false);
    }

    #[inline]
    fn start_epoch(&mut self, lapsed: bool) {
        let phase_length = match self.policy {
            Policy::Phased { epsilon } => epsilon.times(self.ledger.live_price),
            Policy::Budget { .. } => 0,
        };
        self.epoch = Epoch {
            start_cost: self.problem.cost(),
            phase_length,
            arrived: 0,
            changed: 0,
            online: self.epoch.online,
            lapsed,
        };
    }

    #[inline]
    pub(super) fn set_online(&mut self, online: bool) {
        if self.epoch.online != online {
            self.abort_evacuation();
            self.epoch.online = online;
            self.problem.fence(online);
            self.online.restart(&self.problem);
        }
    }
}
