//! When to repack, and what that proves: Listing 1 and the budget policy. The proofs are in
//! `docs/guarantees.md`.

use super::Packer;
use super::journal::{Means, Payer};
use super::pacing::Pace;
use crate::ledger::{Weight, count};
use crate::problem::Limit;
use crate::rate::Rate;
use crate::settings::Policy;
use crate::{Bound, FlexibleOnline, Guarantee, Offline, Plan, Problem, Slot, Suspended, Volume};
use alloc::vec::Vec;

/// The time since the last *anchor*, a moment at which cost ≤ γ·OPT + c_off was known. Under
/// Listing 1 this is a phase.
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

/// A repack that pins, a limit or the integer type rule out.
pub(super) struct Blocked;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// The worst-case bounds, evaluated.
    pub fn guarantee(&self) -> Guarantee {
        let (online, offline) = (
            self.online.bound(&self.problem),
            self.offline.bound(&self.problem),
        );
        let (beta, gamma) = (online.ratio, offline.ratio);
        let bound = match self.policy {
            // Theorem 7, with its constants written out.
            Policy::Phased { epsilon } => Bound::new(
                gamma + 2.0 * (gamma + 1.0) * beta * epsilon.to_f64(),
                (gamma + 1.0) * online.additive + offline.additive,
            ),
            Policy::Budget { factor } => Bound::new(
                gamma * (1.0 + 4.0 * beta / factor.to_f64()),
                (gamma + 2.0) * online.additive + offline.additive,
            ),
        };
        Guarantee {
            migration_factor: self.policy.migration_factor().to_f64(),
            competitive: self.suspension().map_or(Ok(bound), Err),
            online,
            offline,
        }
    }

    fn suspension(&self) -> Option<Suspended> {
        let causes = [
            (
                self.policy.migration_factor().is_zero(),
                Suspended::NoMigration,
            ),
            (self.settings.deferred, Suspended::Deferred),
            (self.settings.max_moves.is_some(), Suspended::MoveCap),
            (matches!(self.limit(), Limit::Chosen(_)), Suspended::Limit),
            (!self.ids.pinned.is_empty(), Suspended::Pinned),
            (self.ledger.priced_apart > 0, Suspended::MovePrices),
            (self.epoch.lapsed, Suspended::Uncertified),
        ];
        causes
            .into_iter()
            .find_map(|(applies, cause)| applies.then_some(cause))
    }

    /// Repacks or repairs, as the policy says.
    #[inline]
    pub(super) fn follow_policy(&mut self, pace: Pace) {
        let may_move = pace == Pace::Eager || !self.settings.deferred;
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
        let due = self.epoch.changed > self.epoch.phase_length;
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

    fn follow_budget(&mut self, factor: Rate, may_move: bool, pace: Pace) {
        if self.is_certified() {
            self.anchor();
        } else if may_move && factor.times(self.epoch.changed) / 4 >= self.ledger.live_price {
            // The reserve, half of the epoch's credit, now pays for two steps of every item.
            self.force_repack(factor);
        }
        if may_move && !self.epoch.online {
            self.repair(pace);
        }
    }

    fn force_repack(&mut self, factor: Rate) {
        let means = Means {
            volume: self.ledger.credit(factor, 0),
            moves: self.moves_left(),
        };
        match self.plan_repack(None, Some(self.problem.cost())) {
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

    /// The steps to an offline packing of the live items and `extra`, if it costs less than `to_beat`.
    pub(super) fn plan_repack(
        &self,
        extra: Option<Slot>,
        to_beat: Option<u64>,
    ) -> Result<Option<Plan<P::Place>>, Blocked> {
        if !self.ids.pinned.is_empty() {
            return Err(Blocked);
        }
        let slots: Vec<Slot> = self.ids.slots().chain(extra).collect();
        let (cost, mut targets) = self.offline.pack(&self.problem, &slots).ok_or(Blocked)?;
        if to_beat.is_some_and(|to_beat| cost >= to_beat) {
            return Ok(None);
        }
        if cost > self.limit().most() || !self.problem.align(&mut targets) {
            return Err(Blocked);
        }
        targets.retain(|(slot, target)| self.problem.place(*slot).as_ref() != Some(target));
        self.problem.route(targets).map(Some).ok_or(Blocked)
    }

    /// The credit that repairs may spend: all but the reserve for the next forced repack.
    pub(super) fn free_credit(&self) -> Volume {
        let factor = self.policy.migration_factor();
        let earned = factor.times(self.epoch.changed);
        let reserve = match self.policy {
            // A cap or a pin would block the repack, so there is nothing to save for.
            _ if self.settings.max_moves.is_some() || !self.ids.pinned.is_empty() => 0,
            Policy::Budget { .. } => earned / 2,
            Policy::Phased { .. } => earned,
        };
        self.ledger.credit(factor, 0).saturating_sub(reserve)
    }

    #[inline]
    pub(super) fn is_certified(&self) -> bool {
        let offline = self.offline.bound(&self.problem);
        self.problem.cost() as f64 <= offline.at(self.problem.lower_bound() as f64)
    }

    /// Whether the cost has grown faster since the anchor than the online algorithm could let it.
    pub(super) fn exceeds_envelope(&self, arriving: Volume) -> bool {
        let arrived =
            self.epoch.arrived.saturating_add(arriving) as f64 / self.problem.unit() as f64;
        let growth = self.problem.cost().saturating_sub(self.epoch.start_cost);
        growth as f64 > self.online.bound(&self.problem).at(arrived)
            && matches!(self.suspension(), None | Some(Suspended::Pinned))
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
