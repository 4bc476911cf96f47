//! Planning a repack: packing all items anew, and finding the steps that lead there.

use super::Packer;
use crate::{FlexibleOnline, Offline, Plan, Problem, Slot};
use alloc::vec::Vec;

/// A repack that pins, a limit, the integer type or the lack of a proof rule out.
pub(super) struct Blocked;

/// The steps of a repack, or `None` if it would not lower the cost.
pub(super) type Planned<Place> = Result<Option<Plan<Place>>, Blocked>;

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// The steps to an offline packing of the live items and `extra`, if it costs less than `to_beat`.
    pub(super) fn plan_repack(
        &self,
        extra: Option<Slot>,
        to_beat: Option<u64>,
    ) -> Planned<P::Place> {
        self.plan_to(self.pack_offline(extra)?, to_beat)
    }

    /// The steps to an anchor of the budget policy. The offline packing passes one of its two tests,
    /// and the online algorithm's the other, so the cheaper of them passes both.
    pub(super) fn plan_anchor(&self) -> Planned<P::Place> {
        let (cost, offline) = (self.problem.cost(), self.pack_offline(None)?);
        if self.suits_volume(cost.min(offline.0)) {
            return self.plan_to(offline, Some(cost));
        }
        let mut fresh = self.clone();
        fresh.abort_evacuation();
        fresh.set_online(false);
        self.ids.slots().for_each(|slot| fresh.problem.lift(slot));
        fresh.set_online(true);
        let place = |slot| {
            let place = fresh.online.place(&mut fresh.problem, slot)?;
            fresh.problem.put(slot, &place);
            Some((slot, place))
        };
        let targets = self.ids.slots().map(place).collect::<Option<_>>();
        self.steps_to(targets.ok_or(Blocked)?)
    }

    /// Whether a pin, or the problem as it stands, rules out any repack.
    #[inline]
    pub(super) fn is_repack_blocked(&self) -> bool {
        !self.ids.pinned.is_empty() || self.problem.suspension().is_some()
    }

    fn pack_offline(&self, extra: Option<Slot>) -> Result<(u64, Plan<P::Place>), Blocked> {
        if self.is_repack_blocked() {
            return Err(Blocked);
        }
        let slots: Vec<Slot> = self.ids.slots().chain(extra).collect();
        self.offline.pack(&self.problem, &slots).ok_or(Blocked)
    }

    pub(super) fn plan_to(
        &self,
        (cost, mut targets): (u64, Plan<P::Place>),
        to_beat: Option<u64>,
    ) -> Planned<P::Place> {
        if to_beat.is_some_and(|to_beat| cost >= to_beat) {
            return Ok(None);
        }
        if cost > self.limit().most() || !self.problem.align(&mut targets) {
            return Err(Blocked);
        }
        self.steps_to(targets)
    }

    fn steps_to(&self, mut targets: Plan<P::Place>) -> Planned<P::Place> {
        targets.retain(|(slot, target)| self.problem.place(*slot).as_ref() != Some(target));
        self.problem.route(targets).map(Some).ok_or(Blocked)
    }
}
