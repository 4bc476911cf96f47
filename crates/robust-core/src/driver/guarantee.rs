//! What the policies prove, evaluated. The proofs are in `docs/guarantees.md`.

use super::Packer;
use crate::problem::Limit;
use crate::settings::Policy;
use crate::{Bound, FlexibleOnline, Guarantee, Offline, Problem, Suspended};

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// The worst-case bounds, evaluated.
    pub fn guarantee(&self) -> Guarantee {
        let (online, offline) = (
            self.online.bound(&self.problem),
            self.offline.bound(&self.problem),
        );
        let (beta, c_on, gamma) = (online.ratio, online.additive, offline.ratio);
        // What departures take from the optimum (Claim 8), as the offline packing magnifies it.
        let hindsight = self.online.hindsight_bound(&self.problem);
        let (departing, constant) = (gamma * hindsight.ratio, offline.at(hindsight.additive));
        let (by_offline, by_volume) = match self.policy {
            Policy::Phased { epsilon } => {
                let epsilon = epsilon.to_f64();
                let drift = (departing / (1.0 - epsilon)).max(beta / (1.0 + epsilon)) * epsilon;
                (Bound::new(gamma + drift, constant + c_on), None)
            }
            Policy::Budget { factor } => {
                let share = 2.0 / factor.to_f64();
                (
                    Bound::new(
                        gamma + share * (beta + beta.max(departing)),
                        constant + 2.0 * c_on,
                    ),
                    Some(Bound::new(beta * (1.0 + share), 3.0 * c_on)),
                )
            }
        };
        let (suspension, least) = (self.suspension(), self.problem.lower_bound() as f64);
        let sharper = by_volume.filter(|bound| bound.at(least) <= by_offline.at(least));
        Guarantee {
            migration_factor: self.policy.migration_factor().to_f64(),
            competitive: suspension.map_or(Ok(sharper.unwrap_or(by_offline)), Err),
            by_offline: suspension.is_none().then_some(by_offline),
            by_volume: by_volume.filter(|_| suspension.is_none()),
            online,
            offline,
            least_offline_ratio: self.offline.least_ratio(&self.problem),
        }
    }

    pub(super) fn suspension(&self) -> Option<Suspended> {
        let own = self.problem.suspension();
        let causes = [
            (
                self.policy.migration_factor().is_zero(),
                Suspended::NoMigration,
            ),
            (self.settings.max_moves.is_some(), Suspended::MoveCap),
            (
                own.is_some() || matches!(self.limit(), Limit::Chosen(_)),
                own.unwrap_or(Suspended::Limit),
            ),
            (!self.ids.pinned.is_empty(), Suspended::Pinned),
            (self.ledger.priced_apart > 0, Suspended::MovePrices),
            (
                self.settings.deferred && self.is_epoch_over(),
                Suspended::Deferred,
            ),
            (self.epoch.lapsed, Suspended::Uncertified),
        ];
        causes
            .into_iter()
            .find_map(|(applies, cause)| applies.then_some(cause))
    }
}
