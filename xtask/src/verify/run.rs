//! Sends events to a packer, and checks every statement on it after each.

use super::constants::{Constants, Policy, agree, bounds_agree};
use super::epoch::{Epoch, Moment, Phase};
use super::headline;
use super::replay::Replay;
use super::spec::{Container, Spec};
use super::standing::Standing;
use super::statement::{Findings, Placement, Statement};
use super::subject::{Answer, Move, Subject, spot};
use super::witness::{Optimum, Pool, Witness};
use anyhow::{Context, Result};
use robust_all::{AnyPacker, AnyPlace, DynamicPacker};
use robust_core::{Bound, Guarantee, ItemId, Stats};

/// A deferred packer is maintained after this many events: far more than an epoch of a small packing.
const EVENTS_PER_MAINTAIN: u32 = 150;

/// How often the rare paths of the budget policy were taken.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach {
    pub(super) fall_backs: u64,
    pub(super) repacks: u64,
    /// The repacks whose update moved something.
    pub(super) moving_repacks: u64,
}

/// An error from its methods is a failure of validity, after which nothing else can be checked.
pub(super) struct Run<'a> {
    pub(super) spec: &'a Spec,
    pub(super) witness: Witness,
    pub(super) replay: Replay,
    pub(super) reach: Reach,
    subject: Box<dyn Subject>,
    policy: Policy,
    placement: Placement,
    findings: &'a mut Findings,
    constants: Constants,
    phase: Phase,
    epoch: Epoch,
    standing: Standing,
    last_stats: Stats,
    /// For a deferred packer, the events until `maintain` is called.
    until_maintain: Option<u32>,
}

impl<'a> Run<'a> {
    /// `subject` is held to the promises of `policy`.
    pub(super) fn new(
        spec: &'a Spec,
        (policy, placement): (Policy, Placement),
        subject: Box<dyn Subject>,
        findings: &'a mut Findings,
    ) -> Result<Self> {
        Ok(Run {
            spec,
            witness: Witness::new(spec),
            replay: Replay::new(spec),
            reach: Reach::default(),
            last_stats: subject.claims().0,
            subject,
            policy,
            placement,
            findings,
            constants: Constants::new(spec, policy)?,
            phase: Phase::default(),
            epoch: Epoch::default(),
            standing: Standing::Promised,
            until_maintain: None,
        })
    }

    /// The subject moves items only in `maintain`.
    pub(super) fn defer(&mut self) {
        (self.until_maintain, self.standing) = (Some(EVENTS_PER_MAINTAIN), Standing::Deferred);
    }

    pub(super) fn insert(&mut self, cells: &[u64], pool: Pool) -> Result<ItemId> {
        let size = self.spec.item(cells);
        let (id, answer) = self.subject.insert(&size)?;
        self.constants.see(cells, &size);
        self.witness.add(id.index(), cells, pool);
        self.replay.arrive(id, size)?;
        // The steps do not show where the arrival would have lain. It opens at most one bin.
        let unmoved_cost = (!self.spec.is_strip()).then(|| self.replay.cost() + 1);
        self.check(&answer, unmoved_cost)?;
        self.maintain_if_due()?;
        Ok(id)
    }

    pub(super) fn remove(&mut self, id: ItemId) -> Result<()> {
        let answer = self.subject.remove(id)?;
        self.witness.remove(id.index());
        self.replay.depart(id)?;
        self.check(&answer, Some(self.replay.cost()))?;
        self.maintain_if_due()
    }

    fn maintain_if_due(&mut self) -> Result<()> {
        self.until_maintain = self.until_maintain.map(|events| events - 1);
        if self.until_maintain != Some(0) {
            return Ok(());
        }
        self.until_maintain = Some(EVENTS_PER_MAINTAIN);
        loop {
            let answer = self.subject.maintain();
            self.check(&answer, Some(self.replay.cost()))?;
            if answer.steps.is_empty() {
                break;
            }
        }
        let (cost, optimum) = (self.replay.cost() as f64, self.witness.optimum().low);
        let tally = self.findings.on(if self.spec.is_atlas {
            Statement::AtlasCost
        } else {
            Statement::Deferral
        });
        match self.subject.claims().1.competitive {
            Ok(bound) => tally.at_most(cost, bound, optimum),
            Err(why) => tally.require(false, || format!("after maintain, {why}")),
        }
        Ok(())
    }

    /// Gives the empty packer `count` equal items, each in a bin or a layer of its own.
    pub(super) fn adopt(&mut self, cells: &[u64], count: u32, pool: Pool) -> Result<Vec<ItemId>> {
        let (size, up) = (self.spec.item(cells), cells.len() - 1);
        let alone = |index: u32| {
            let mut at = vec![0; cells.len()];
            match self.spec.container {
                Container::Bin => spot(index, &at, &size),
                Container::Vector => spot(index, &[], &[]),
                Container::Strip => {
                    at[up] = u64::from(index) * cells[up] * self.spec.grid.alignment;
                    spot(0, &at, &size)
                }
            }
        };
        let layout: Vec<_> = (0..count).map(alone).collect();
        let rotation = self.spec.rotation;
        let places = layout
            .iter()
            .map(|spot| (AnyPlace::new(spot.bin, &spot.at, &size), rotation));
        let ids = self.shipped()?.adopt(places)?;
        self.constants.see(cells, &size);
        let mut steps = Vec::new();
        for (&item, to) in ids.iter().zip(layout) {
            self.witness.add(item.index(), cells, pool);
            self.replay.arrive(item, size.clone())?;
            steps.push(Move {
                item,
                from: None,
                to,
            });
        }
        self.replay.adopt(&steps)?;
        self.phase = Phase::new(
            self.replay.account,
            self.replay.cost() as f64,
            self.witness.optimum(),
        );
        self.await_bound();
        Ok(ids)
    }

    /// Pins the item while `meanwhile` runs.
    pub(super) fn with_pinned(
        &mut self,
        id: ItemId,
        meanwhile: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.shipped()?.pin(id)?;
        (self.standing, self.replay.pinned) = (Standing::Pinned, Some(id));
        meanwhile(self)?;
        self.shipped()?.unpin(id)?;
        self.replay.pinned = None;
        self.await_bound();
        Ok(())
    }

    fn shipped(&mut self) -> Result<&mut AnyPacker<u64>> {
        self.subject
            .shipped()
            .context("the packer takes only events")
    }

    fn await_bound(&mut self) {
        let since = self.replay.account;
        self.standing = Standing::Awaited { since, phases: 0 };
        self.epoch = Epoch::new(since, self.replay.cost() as f64);
    }

    /// Under Listing 1, how many events on an item of this size the phase still has room for.
    pub(super) fn events_left_in_phase(&self, cells: &[u64]) -> Option<u128> {
        let Policy::Phased(epsilon) = self.policy else {
            return None;
        };
        let volume = self.replay.scale.volume(&self.spec.item(cells));
        Some(self.phase.room(epsilon, &self.replay.account)? / volume)
    }

    /// `unmoved_cost` is at least what the event would have cost without moves.
    fn check(&mut self, answer: &Answer, unmoved_cost: Option<u64>) -> Result<()> {
        match answer.is_batch {
            true => self.replay.apply_batch(&answer.steps)?,
            false => self.replay.apply(&answer.steps)?,
        }
        self.findings
            .on(Statement::Validity)
            .require(true, String::new);
        let ((stats, guarantee), optimum) = (self.subject.claims(), self.witness.optimum());
        self.check_accounts(answer, &stats);
        self.check_constants(&guarantee, stats.lower_bound as f64);
        self.check_optimum(optimum, &stats);

        let now = self.moment(answer, stats, &guarantee, optimum);
        self.reach.fall_backs += u64::from(now.has_fallen_back);
        self.reach.repacks += u64::from(now.has_repacked);
        self.reach.moving_repacks += u64::from(now.has_repacked && now.has_moved);
        let is_promised = match self.policy {
            Policy::Phased(epsilon) => self.follow_phase(epsilon, &now),
            Policy::Budget(_) => self.follow_epoch(unmoved_cost, &now),
        };
        self.check_promises(&now, is_promised);
        Ok(())
    }

    fn moment(
        &mut self,
        answer: &Answer,
        stats: Stats,
        guarantee: &Guarantee,
        optimum: Optimum,
    ) -> Moment {
        let last = std::mem::replace(&mut self.last_stats, stats);
        Moment {
            unit: self.replay.scale.unit as f64,
            account: self.replay.account,
            cost: self.replay.cost() as f64,
            optimum,
            online: self.constants.online(),
            hindsight: self.constants.hindsight(),
            offline: self.constants.offline,
            has_moved: answer.steps.iter().any(|step| step.from.is_some()),
            lower_bound: stats.lower_bound as f64,
            suspended: guarantee.competitive.err(),
            has_repacked: stats.repacks > last.repacks,
            has_repaired: stats.repairs > last.repairs,
            has_fallen_back: stats.fallbacks > last.fallbacks,
        }
    }

    /// Returns whether the bound on cost is in force.
    fn follow_phase(&mut self, epsilon: u32, now: &Moment) -> bool {
        let has_ended = self.phase.room(epsilon, &now.account).is_none();
        let is_promised = self
            .standing
            .follow(self.policy, now, has_ended, self.findings);
        if is_promised {
            self.phase.follow(epsilon, now, self.findings);
        } else if has_ended && self.until_maintain.is_none() {
            self.phase = Phase::new(now.account, now.cost, now.optimum);
        }
        is_promised
    }

    /// Returns whether the bound on cost is in force.
    fn follow_epoch(&mut self, unmoved_cost: Option<u64>, now: &Moment) -> bool {
        if let Some(unmoved) = unmoved_cost.filter(|_| now.has_moved) {
            let fault = || format!("moves take the cost from {unmoved} to {}", now.cost);
            self.findings
                .on(Statement::Gain)
                .require(now.cost < unmoved as f64, fault);
        }
        let is_promised = self.standing.follow(self.policy, now, false, self.findings);
        self.epoch.is_online |= now.has_fallen_back;
        if is_promised {
            let factor = self.policy.migration_factor();
            self.epoch
                .follow(factor, self.placement, now, self.findings);
        }
        is_promised
    }

    /// The inequalities that a user is promised.
    fn check_promises(&mut self, now: &Moment, is_promised: bool) {
        let (account, scale, kind) = (self.replay.account, &self.replay.scale, self.spec.kind());
        let (migration, moved, cost) = match self.policy {
            Policy::Phased(_) => (
                Statement::PhasedMigration,
                account.migrated,
                Statement::PhasedCost(kind),
            ),
            Policy::Budget(_) => (
                Statement::BudgetMigration,
                account.stepped,
                Statement::BudgetCost(kind),
            ),
        };
        let budget = Bound::new(self.policy.migration_factor(), 0.0);
        self.findings.on(migration).at_most(
            scale.in_units(moved),
            budget,
            scale.in_units(account.changed()),
        );
        let Some(by_offline) = self.constants.by_offline().filter(|_| is_promised) else {
            return;
        };
        self.findings
            .on(cost)
            .at_most(now.cost, by_offline, now.optimum.low);
        if let Some(ratio) = headline::ratio(self.spec, self.policy) {
            let bound = Bound::new(ratio, by_offline.additive);
            self.findings
                .on(Statement::HeadlineCost)
                .at_most(now.cost, bound, now.optimum.low);
        }
        if let Some(by_volume) = self.constants.by_volume() {
            let is_small =
                now.cost <= now.offline.at(now.lower_bound) && now.cost > now.online.at(now.live());
            for statement in [Statement::VolumeCost(kind)]
                .into_iter()
                .chain(is_small.then_some(Statement::SmallPackings))
            {
                self.findings
                    .on(statement)
                    .at_most(now.cost, by_volume, now.live());
            }
        }
    }

    fn check_accounts(&mut self, answer: &Answer, stats: &Stats) {
        let (account, cost) = (self.replay.account, self.replay.cost());
        let own = [
            account.live(),
            account.arrived,
            account.departed,
            account.migrated,
            account.stepped,
        ]
        .map(|volume| self.replay.scale.in_units(volume));
        let claimed = [
            stats.live_volume,
            stats.arrived,
            stats.departed,
            stats.migrated,
            stats.stepped,
        ];
        let holds = [answer.cost, stats.cost] == [cost; 2]
            && own
                .into_iter()
                .zip(claimed)
                .all(|(own, claimed)| agree(own, claimed));
        let fault = || format!("the steps give cost {cost} and volumes {own:?}, not {stats:?}");
        self.findings.on(Statement::Accounts).require(holds, fault);
    }

    fn check_constants(&mut self, guarantee: &Guarantee, lower_bound: f64) {
        let (online, offline) = (self.constants.online(), self.constants.offline);
        let own = [self.constants.by_offline(), self.constants.by_volume()];
        let own = own.map(|bound| bound.filter(|_| guarantee.competitive.is_ok()));
        let sharper = own
            .into_iter()
            .flatten()
            .map(|bound| bound.at(lower_bound))
            .reduce(f64::min);
        let agrees = |claimed: Option<Bound>, own: Option<Bound>| {
            claimed
                .zip(own)
                .map_or(claimed == own, |(a, b)| bounds_agree(a, b))
        };
        let holds = agree(guarantee.migration_factor, self.policy.migration_factor())
            && bounds_agree(guarantee.online, online)
            && bounds_agree(guarantee.offline, offline)
            && agrees(guarantee.by_offline, own[0])
            && agrees(guarantee.by_volume, own[1])
            && guarantee.competitive.ok().is_none_or(|claimed| {
                sharper.is_some_and(|own| agree(claimed.at(lower_bound), own))
            });
        let fault = || format!("expected {own:?}, {online:?} and {offline:?}, not {guarantee:?}");
        self.findings.on(Statement::Constants).require(holds, fault);
    }

    fn check_optimum(&mut self, Optimum { low, high, .. }: Optimum, stats: &Stats) {
        let reached = high.min(self.replay.cost() as f64);
        let is_known = low <= reached && high - low <= self.witness.tolerance();
        let fault = || format!("OPT is put between {low} and {high}, and {reached} is reached");
        self.findings
            .on(Statement::KnownOptimum)
            .require(is_known, fault);
        self.findings.on(Statement::LowerBound).at_most(
            stats.lower_bound as f64,
            Bound::new(1.0, 0.0),
            reached,
        );
    }
}
