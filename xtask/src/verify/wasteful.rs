//! The shipped policy and algorithms around the worst placement that the proof allows.
//!
//! The shipped placement and repairs are so good that few inputs reach the fall-back or a forced
//! repack. The bound must hold without them.

use super::constants::Policy;
use super::spec::{Container, Spec};
use super::subject::{Answer, Parts, Subject};
use packer_bin::internals::BinProblem;
use packer_strip::internals::StripProblem;
use packer_vector::internals::VectorProblem;
use robust_core::internal::Labour;
use robust_core::{
    Allowance, Bound, Error, FlexibleOnline, Guarantee, ItemId, Offline, Packer, Plan, Problem,
    Slot, Stats, Step, Volume,
};
use robust_geometry::Rotation;

/// During a fall-back, one item in this many looks for a hole, so that both ways are taken.
const HOLE_SEEKERS: Slot = 4;

/// Gives each arrival a new bin, or puts it on top of the strip, and never repairs.
#[derive(Clone)]
struct Wasteful<P: Parts> {
    inner: P,
    /// Restarted for every item, it finds the new bin or the top.
    opener: P::Online,
    rotation: Rotation,
    is_fenced: bool,
    /// What the policy is told of β and c_on, over the truth.
    overstatement: f64,
}

/// An algorithm of the inner problem.
#[derive(Clone)]
struct Inner<Algorithm>(Algorithm);

pub(super) fn packer(spec: &Spec, policy: Policy) -> Result<Box<dyn Subject>, Error> {
    overstating(spec, policy, 1.0)
}

pub(super) fn overstating(
    spec: &Spec,
    policy: Policy,
    times: f64,
) -> Result<Box<dyn Subject>, Error> {
    match spec.container {
        Container::Bin => around::<BinProblem>(spec, policy, times),
        Container::Strip => around::<StripProblem>(spec, policy, times),
        Container::Vector => around::<VectorProblem>(spec, policy, times),
    }
}

fn around<P: Parts>(
    spec: &Spec,
    policy: Policy,
    overstatement: f64,
) -> Result<Box<dyn Subject>, Error> {
    let (inner, online) = P::parts(spec, &policy.settings())?;
    let problem = Wasteful {
        inner,
        opener: online.clone(),
        rotation: spec.rotation,
        is_fenced: false,
        overstatement,
    };
    let offline = Inner(P::Offline::default());
    Ok(Box::new(Packer::new(
        problem,
        Inner(online),
        offline,
        policy.settings(),
    )?))
}

impl<P: Parts> Subject for Packer<Wasteful<P>, Inner<P::Online>, Inner<P::Offline>> {
    fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error> {
        let (id, update) = Packer::insert(self, P::size(size, self.problem().rotation))?;
        Ok((id, update.into()))
    }

    fn remove(&mut self, id: ItemId) -> Result<Answer, Error> {
        Ok(Packer::remove(self, id)?.into())
    }

    fn maintain(&mut self) -> Answer {
        Packer::maintain(self).into()
    }

    fn claims(&self) -> (Stats, Guarantee) {
        (self.stats(), self.guarantee())
    }
}

impl<P: Parts> Problem for Wasteful<P> {
    type Size = P::Size;
    type Place = P::Place;

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<P::Place> {
        let seeks = self.is_fenced && slot.is_multiple_of(HOLE_SEEKERS);
        seeks.then(|| self.inner.reserve_hole(slot, allowance))?
    }

    fn reserve_new(&mut self, slot: Slot, _allowance: &mut Allowance) -> Option<P::Place> {
        self.opener.restart(&self.inner);
        self.opener.place(&mut self.inner, slot)
    }

    fn settle(&mut self, slot: Slot, place: &P::Place) {
        if self.is_fenced {
            self.inner.settle(slot, place);
        } else {
            self.inner.put(slot, place);
            self.inner.fence(false);
        }
    }

    fn fence(&mut self, online: bool) {
        self.is_fenced = online;
        self.inner.fence(online);
    }

    fn unit(&self) -> Volume {
        self.inner.unit()
    }

    fn admit(&mut self, slot: Slot, size: P::Size) -> Result<(), Error> {
        self.inner.admit(slot, size)
    }

    fn volume(&self, slot: Slot) -> Volume {
        self.inner.volume(slot)
    }

    fn place(&self, slot: Slot) -> Option<P::Place> {
        self.inner.place(slot)
    }

    fn put(&mut self, slot: Slot, place: &P::Place) {
        self.inner.put(slot, place);
    }

    fn lift(&mut self, slot: Slot) {
        self.inner.lift(slot);
    }

    fn cost(&self) -> u64 {
        self.inner.cost()
    }

    fn lower_bound(&self) -> u64 {
        self.inner.lower_bound()
    }

    fn route(&self, targets: Plan<P::Place>) -> Option<Plan<P::Place>> {
        self.inner.route(targets)
    }

    fn peak(&self, steps: &[Step<P::Place>]) -> u64 {
        self.inner.peak(steps)
    }

    fn align(&self, targets: &mut Plan<P::Place>) -> bool {
        self.inner.align(targets)
    }
}

impl<P: Parts> FlexibleOnline<Wasteful<P>> for Inner<P::Online> {
    fn bound(&self, problem: &Wasteful<P>) -> Bound {
        let Bound {
            ratio, additive, ..
        } = self.0.bound(&problem.inner);
        Bound::new(
            ratio * problem.overstatement,
            additive * problem.overstatement,
        )
    }

    fn hindsight_bound(&self, problem: &Wasteful<P>) -> Bound {
        self.0.hindsight_bound(&problem.inner)
    }

    fn restart(&mut self, problem: &Wasteful<P>) {
        self.0.restart(&problem.inner);
    }

    fn place(&mut self, problem: &mut Wasteful<P>, slot: Slot) -> Option<P::Place> {
        self.0.place(&mut problem.inner, slot)
    }
}

impl<P: Parts> Offline<Wasteful<P>> for Inner<P::Offline> {
    fn bound(&self, problem: &Wasteful<P>) -> Bound {
        self.0.bound(&problem.inner)
    }

    /// Where c_off allows, the packing stays as it is. The policy must then turn to the online algorithm.
    fn pack(&self, problem: &Wasteful<P>, slots: &[Slot]) -> Option<(u64, Plan<P::Place>)> {
        if problem.cost() as f64
            > self
                .0
                .bound(&problem.inner)
                .at(problem.lower_bound() as f64)
        {
            return self.0.pack(&problem.inner, slots);
        }
        self.search(problem, slots, Labour::of(0))
    }

    fn search(
        &self,
        problem: &Wasteful<P>,
        slots: &[Slot],
        _labour: Labour,
    ) -> Option<(u64, Plan<P::Place>)> {
        let places = slots.iter().map(|&slot| Some((slot, problem.place(slot)?)));
        Some((problem.cost(), places.collect::<Option<_>>()?))
    }
}
