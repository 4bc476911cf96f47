//! When the competitive bound may be withheld, and how soon it must return.

use super::constants::Policy;
use super::epoch::Moment;
use super::replay::Account;
use super::statement::{Findings, Statement};
use robust_core::Suspended;

#[derive(Clone, Copy)]
pub(super) enum Standing {
    Promised,
    /// Events have passed since `maintain`, so a repack may be waiting for it.
    Deferred,
    Pinned,
    /// Since an adoption or the last unpinning, after which so many phases have ended.
    Awaited {
        since: Account,
        phases: u32,
    },
}

impl Standing {
    /// Checks the packer's reason for withholding the bound. `ends_phase` is for Listing 1.
    /// Returns whether the bound must hold.
    pub(super) fn follow(
        &mut self,
        policy: Policy,
        now: &Moment,
        ends_phase: bool,
        findings: &mut Findings,
    ) -> bool {
        if matches!(self, Standing::Awaited { .. }) && now.suspended.is_none() {
            *self = Standing::Promised;
        }
        let expected = match self {
            _ if policy == Policy::Budget(0) => Some(Suspended::NoMigration),
            Standing::Promised => None,
            Standing::Deferred => now.suspended.and(Some(Suspended::Deferred)),
            Standing::Pinned => Some(Suspended::Pinned),
            Standing::Awaited { since, phases } => {
                *phases += u32::from(ends_phase);
                let is_in_time = match policy {
                    Policy::Phased(_) => *phases < 2,
                    Policy::Budget(_) => {
                        now.changed_since(since) <= 4.0 * now.live() / policy.migration_factor()
                    }
                };
                findings
                    .on(Statement::Resumption)
                    .require(is_in_time, || "the bound is still withheld".to_owned());
                Some(Suspended::Uncertified)
            }
        };
        let fault = || format!("expected {expected:?}, not {:?}", now.suspended);
        findings
            .on(Statement::Suspension)
            .require(now.suspended == expected, fault);
        expected.is_none()
    }
}
