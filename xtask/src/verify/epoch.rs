//! The steps of the two proofs, followed event by event. The names are those of
//! `docs/guarantees.md`.

use super::constants::PER;
use super::replay::Account;
use super::statement::{Findings, Placement, Statement};
use super::witness::Optimum;
use robust_core::{Bound, Suspended};

/// What is known after an event.
pub(super) struct Moment {
    /// The volume of one unit of cost.
    pub(super) unit: f64,
    pub(super) account: Account,
    pub(super) cost: f64,
    pub(super) optimum: Optimum,
    pub(super) online: Bound,
    pub(super) hindsight: Bound,
    pub(super) offline: Bound,
    pub(super) has_moved: bool,
    /// The rest is the packer's word. It selects which inequalities must hold.
    pub(super) lower_bound: f64,
    pub(super) suspended: Option<Suspended>,
    pub(super) has_repacked: bool,
    pub(super) has_repaired: bool,
    pub(super) has_fallen_back: bool,
}

impl Moment {
    fn in_units(&self, volume: u128) -> f64 {
        volume as f64 / self.unit
    }

    pub(super) fn live(&self) -> f64 {
        self.in_units(self.account.live())
    }

    pub(super) fn changed_since(&self, start: &Account) -> f64 {
        self.in_units(self.account.changed() - start.changed())
    }

    fn departed_since(&self, start: &Account) -> f64 {
        self.in_units(self.account.departed - start.departed)
    }

    /// The most that an anchor of the budget policy may cost, if the optimum is known to reach `least`.
    fn anchor_cost(&self, least: f64) -> f64 {
        self.offline.at(least).min(self.online.at(self.live()))
    }

    fn arrived_since(&self, start: &Account) -> f64 {
        self.in_units(self.account.arrived - start.arrived)
    }
}

/// A phase of Listing 1.
#[derive(Default)]
pub(super) struct Phase {
    start: Account,
    cost: f64,
    optimum: Optimum,
}

impl Phase {
    pub(super) fn new(start: Account, cost: f64, optimum: Optimum) -> Self {
        Phase {
            start,
            cost,
            optimum,
        }
    }

    /// The volume that may still change without ending the phase, or `None` if it has ended.
    pub(super) fn room(&self, epsilon: u32, now: &Account) -> Option<u128> {
        let length = self.start.live() * u128::from(epsilon) / PER;
        length.checked_sub(now.changed() - self.start.changed())
    }

    pub(super) fn follow(&mut self, epsilon: u32, now: &Moment, findings: &mut Findings) {
        let is_due = self.room(epsilon, &now.account).is_none();
        let is_on_time = now.has_repacked == is_due && (is_due || !now.has_moved);
        findings.on(Statement::PhaseEnds).require(is_on_time, || {
            let fault = if is_due {
                "a phase ends without a repack"
            } else {
                "a repack within a phase"
            };
            fault.to_owned()
        });
        if is_due {
            findings
                .on(Statement::PhaseRepack)
                .at_most(now.cost, now.offline, now.optimum.low);
            *self = Phase::new(now.account, now.cost, now.optimum);
            return;
        }
        let (growth, arrived) = (now.cost - self.cost, now.arrived_since(&self.start));
        findings
            .on(Statement::PhaseGrowth)
            .at_most(growth, now.online, arrived);
        let departed = now.departed_since(&self.start);
        let fall = self.optimum.high - now.optimum.low;
        findings
            .on(Statement::Claim8)
            .at_most(fall, now.online, departed);
        // c′ is less than the doubt about an optimum that is not known exactly.
        if self.optimum.is_exact && now.optimum.is_exact {
            findings
                .on(Statement::SharpClaim8)
                .at_most(fall, now.hindsight, departed);
        }
    }
}

/// An epoch of the budget policy.
#[derive(Default)]
pub(super) struct Epoch {
    /// The last moment at which the packing was fit to be an anchor, whether or not the packer knew.
    good: Account,
    /// The packer's last anchor, or an earlier one, and at least its cost.
    anchor: Account,
    cost: f64,
    pub(super) is_online: bool,
}

impl Epoch {
    pub(super) fn new(start: Account, cost: f64) -> Self {
        Epoch {
            good: start,
            anchor: start,
            cost,
            is_online: false,
        }
    }

    pub(super) fn follow(
        &mut self,
        factor: f64,
        placement: Placement,
        now: &Moment,
        findings: &mut Findings,
    ) {
        if now.cost <= now.anchor_cost(now.optimum.high) {
            self.good = now.account;
        } else {
            let (changed, live) = (now.changed_since(&self.good), now.live());
            findings.on(Statement::EpochLength).at_most(
                changed,
                Bound::new(4.0 / factor, 0.0),
                live,
            );
            findings.on(Statement::EpochDepartures).at_most(
                now.departed_since(&self.good),
                Bound::new(2.0 / factor, 0.0),
                live,
            );
        }
        if now.has_repacked {
            findings.on(Statement::ForcedRepack(placement)).at_most(
                now.cost,
                now.offline,
                now.optimum.low,
            );
            findings
                .on(Statement::ForcedByVolume)
                .at_most(now.cost, now.online, now.live());
        }
        if !self.find_anchor(now) {
            let (mut statement, mut envelope) = (Statement::Envelope, now.online);
            if self.is_online {
                statement = Statement::FallBack(placement);
                envelope.additive *= 2.0;
            }
            findings.on(statement).at_most(
                now.cost - self.cost,
                envelope,
                now.arrived_since(&self.anchor),
            );
        }
    }

    /// Returns whether the event was, or may have been, an anchor.
    fn find_anchor(&mut self, now: &Moment) -> bool {
        let certified = now.anchor_cost(now.lower_bound);
        if !now.has_repacked && now.cost > certified {
            return false;
        }
        // Repairs follow the anchor within the update, and hide the cost at which it was set.
        (self.anchor, self.cost) = match (now.has_repaired, now.has_repacked) {
            (false, _) => (now.account, now.cost),
            (true, true) => (now.account, now.anchor_cost(now.optimum.high)),
            (true, false) => (self.anchor, self.cost.max(certified)),
        };
        self.is_online = false;
        true
    }
}
