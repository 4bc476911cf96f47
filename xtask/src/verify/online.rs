//! Drives an online algorithm alone, on top of a packing that it did not make.

use super::constants::{Constants, Policy, bounds_agree};
use super::cuts::{Cells, Tiles};
use super::lemmas::Lemmas;
use super::replay::Replay;
use super::spec::{Container, Spec};
use super::statement::{Findings, Statement};
use super::subject::{Locate, Move, Parts};
use anyhow::{Context, Result};
use fastrand::Rng;
use packer_bin::internals::BinProblem;
use packer_strip::internals::StripProblem;
use packer_vector::internals::VectorProblem;
use robust_core::{FlexibleOnline, ItemId, Offline, Slot};

const ARRIVALS: usize = 1500;
/// The items of the packing that the algorithm builds on.
const GIVEN: Slot = 20;
/// A stream that repeats its items does so up to this many times.
const LONGEST_RUN: usize = 200;
/// Needles are this much thinner than long.
const SLENDERNESS: u64 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stream {
    Uniform,
    /// Every side just above a half, which makes β tight.
    AboveHalf,
    /// Runs of items with each side just above some power of two.
    AbovePowers,
    /// Few items of each of many classes, which makes c_on tight.
    EveryClass,
    Needles,
    /// Ever larger items, so that the constants grow.
    Rising,
}

impl Stream {
    pub(super) const ALL: [(Stream, &str); 6] = [
        (Stream::Uniform, "uniform"),
        (Stream::AboveHalf, "above-half"),
        (Stream::AbovePowers, "above-powers"),
        (Stream::EveryClass, "every-class"),
        (Stream::Needles, "needles"),
        (Stream::Rising, "rising"),
    ];

    fn items(self, spec: &Spec, count: usize, rng: &mut Rng) -> Vec<Cells> {
        let mut items = Vec::new();
        while items.len() < count {
            let mut item = self.item(spec, items.len() as f64 / count as f64, rng);
            if spec.cubes {
                item = vec![item[0]; item.len()];
            }
            let repeats = matches!(self, Stream::AbovePowers | Stream::Needles);
            let run = if repeats {
                rng.usize(1..LONGEST_RUN)
            } else {
                1
            };
            items.extend(std::iter::repeat_n(item, run));
        }
        items
    }

    fn item(self, spec: &Spec, progress: f64, rng: &mut Rng) -> Cells {
        let long = rng.usize(..spec.dimension());
        let length = |(axis, &room): (usize, &u64)| match self {
            Stream::Uniform => rng.u64(1..=room),
            Stream::AboveHalf => Tiles::just_above(spec, 1).cells[axis],
            Stream::AbovePowers => (room >> rng.u32(1..=3)) + 1,
            Stream::EveryClass => (room >> rng.u32(1..=room.ilog2())) + 1,
            Stream::Needles if axis == long => room,
            Stream::Needles => room.div_ceil(SLENDERNESS),
            Stream::Rising => rng.u64(1..=(room as f64).powf(progress) as u64),
        };
        spec.room.iter().enumerate().map(length).collect()
    }
}

pub(super) fn check(
    spec: &Spec,
    policy: Policy,
    stream: Stream,
    rng: &mut Rng,
    scale: usize,
    findings: &mut Findings,
) -> Result<()> {
    let items = stream.items(spec, ARRIVALS * scale, rng);
    match spec.container {
        Container::Bin => {
            drive::<BinProblem>(spec, policy, &items, FlexibleOnline::place, findings)
        }
        Container::Strip => {
            drive::<StripProblem>(spec, policy, &items, FlexibleOnline::place, findings)
        }
        Container::Vector => {
            drive::<VectorProblem>(spec, policy, &items, FlexibleOnline::place, findings)
        }
    }
}

pub(super) fn drive<P: Parts>(
    spec: &Spec,
    policy: Policy,
    items: &[Cells],
    place: impl Fn(&mut P::Online, &mut P, Slot) -> Option<P::Place>,
    findings: &mut Findings,
) -> Result<()> {
    let (problem, mut online) = P::parts(spec, &policy.settings())?;
    let mut bench = Bench {
        spec,
        problem,
        replay: Replay::new(spec),
        constants: Constants::new(spec, policy)?,
    };
    bench.give_packing(items)?;
    bench.problem.fence(true);
    online.restart(&bench.problem);

    let (given_cost, given) = (bench.replay.cost(), bench.replay.account.arrived);
    let mut lemmas = Lemmas::new(spec, policy, P::frontier(&online));
    for (slot, cells) in (0..).zip(items).skip(GIVEN as usize) {
        bench.admit(slot, cells)?;
        let place = place(&mut online, &mut bench.problem, slot).context("no place")?;
        bench.put(&[(slot, place.clone())])?;
        findings.on(Statement::Validity).require(true, String::new);

        let (own, claimed) = (bench.constants.online(), online.bound(&bench.problem));
        let fault = || format!("expected {own:?}, not {claimed:?}");
        findings
            .on(Statement::Constants)
            .require(bounds_agree(own, claimed), fault);
        let growth = (bench.replay.cost() - given_cost) as f64;
        let arrived = bench
            .replay
            .scale
            .in_units(bench.replay.account.arrived - given);
        findings
            .on(Statement::Flexible(spec.online_kind(policy)))
            .at_most(growth, own, arrived);
        lemmas.check(
            &place.spot(),
            P::frontier(&online),
            bench.constants.tallest,
            findings,
        );
    }
    Ok(())
}

/// A problem, and the replay of what is put in it.
struct Bench<'a, P> {
    spec: &'a Spec,
    problem: P,
    replay: Replay,
    constants: Constants,
}

fn id(slot: Slot) -> ItemId {
    (slot, 0).into()
}

impl<P: Parts> Bench<'_, P> {
    /// Packs the first items offline, and takes every second out again.
    fn give_packing(&mut self, items: &[Cells]) -> Result<()> {
        let slots: Vec<Slot> = (0..GIVEN).collect();
        (0..GIVEN)
            .zip(items)
            .try_for_each(|(slot, cells)| self.admit(slot, cells))?;
        let (_, places) = P::Offline::default()
            .pack(&self.problem, &slots)
            .context("no packing")?;
        self.put(&places)?;
        (0..GIVEN).step_by(2).try_for_each(|slot| {
            self.problem.lift(slot);
            self.replay.depart(id(slot))
        })
    }

    fn admit(&mut self, slot: Slot, cells: &[u64]) -> Result<()> {
        let size = self.spec.item(cells);
        self.problem
            .admit(slot, P::size(&size, self.spec.rotation))?;
        self.constants.see(cells, &size);
        self.replay.arrive(id(slot), size)
    }

    fn put(&mut self, places: &[(Slot, P::Place)]) -> Result<()> {
        let step = |(slot, place): &(Slot, P::Place)| Move {
            item: id(*slot),
            from: None,
            to: place.spot(),
        };
        self.replay
            .apply(&places.iter().map(step).collect::<Vec<_>>())?;
        places
            .iter()
            .for_each(|(slot, place)| self.problem.put(*slot, place));
        Ok(())
    }
}
