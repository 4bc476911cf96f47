//! Which problem meets which workload under which policy.

use super::constants::Policy::{self, Budget, Phased};
use super::family::Family;
use super::online::{self, Stream};
use super::run::{Reach, Run};
use super::spec::{Container, Spec};
use super::statement::{Findings, Placement, Statement};
use super::{headline, subject, wasteful};
use anyhow::{Result, anyhow};
use fastrand::Rng;
use robust_geometry::Rotation;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// `--long` makes the workloads this many times as large.
const LONG_SCALE: usize = 2;

/// Each family with the two policies of a default run. A small ε or a large m makes the bound on
/// the cost tight; the opposite makes the bound on migration tight.
const FAMILIES: [(Family, [Policy; 2]); 13] = [
    (Family::Cut, [Phased(250), Budget(250)]),
    (Family::AboveHalf, [Phased(100), Budget(1000)]),
    (Family::AboveQuarter, [Phased(500), Budget(4000)]),
    (Family::AboveThird, [Phased(500), Budget(16_000)]),
    (Family::Needles, [Phased(500), Budget(1000)]),
    (Family::Thinning, [Phased(250), Budget(8000)]),
    (Family::Oscillation, [Phased(100), Budget(100)]),
    (Family::Giant, [Phased(100), Budget(0)]),
    (Family::Crossing, [Phased(500), Budget(20)]),
    (Family::SmallThinning, [Budget(1000), Budget(16_000)]),
    (Family::SmallCrossing, [Budget(250), Budget(4000)]),
    (Family::Vast, [Phased(20), Phased(50)]),
    (Family::Adoption, [Phased(500), Budget(4000)]),
];
/// `--long` runs every family under this too.
const LONG_POLICY: Policy = Budget(2000);

/// These also run with `deferred`.
const DEFERRED: [(Family, Policy); 3] = [
    (Family::SmallThinning, Budget(4000)),
    (Family::SmallCrossing, Budget(1000)),
    (Family::SmallThinning, Phased(100)),
];

/// The problems of a default run, and the others.
fn problems() -> [Vec<Spec>; 2] {
    let [bin, strip, vector] = [Container::Bin, Container::Strip, Container::Vector]
        .map(|container| move |dimension| Spec::new(container, dimension));
    let usual = vec![
        strip(2),
        strip(2).turning(Rotation::Any),
        bin(2),
        bin(2).turning(Rotation::Any),
        bin(3),
        bin(3).of_cubes(),
        strip(3),
        strip(3).of_cubes(),
        vector(1),
        vector(3),
        strip(2).padded(),
        bin(2).padded(),
        bin(3).turning(Rotation::Any),
    ];
    let others = vec![
        bin(1),
        bin(2).of_cubes(),
        bin(4).turning(Rotation::Upright),
        bin(6),
        bin(5).of_cubes(),
        strip(2).of_cubes(),
        strip(3).turning(Rotation::Any).padded(),
        strip(4),
        vector(8),
        vector(64),
    ];
    [usual, others]
}

#[derive(Clone, Copy)]
enum Workload {
    /// For the online algorithm alone, in a container with sides of about so many bits.
    Static(Stream, u32, Policy),
    Dynamic(Family, Policy, Placement),
    /// The shipped packer, which is maintained now and then.
    Deferred(Family, Policy),
    /// What is reported for each ε.
    Sweep,
}

pub(super) struct Case {
    pub(super) name: String,
    pub(super) spec: Spec,
    workload: Workload,
    scale: usize,
}

pub(super) struct Outcome {
    pub(super) findings: Findings,
    /// For the shipped packers under the budget policy.
    pub(super) reach: Reach,
}

pub(super) fn all(long: bool) -> Vec<Case> {
    let [usual, others] = problems();
    let scale = if long { LONG_SCALE } else { 1 };
    let mut cases = Vec::new();
    let mut add = |spec: &Spec, label: String, workload| {
        let name = format!("{}/{label}", spec.name());
        cases.push(Case {
            name,
            spec: spec.clone(),
            workload,
            scale,
        });
    };
    for spec in usual.iter().chain(others.iter().filter(|_| long)) {
        for (family, policies) in FAMILIES
            .into_iter()
            .filter(|(family, _)| family.suits(spec))
        {
            for policy in policies.into_iter().chain(long.then_some(LONG_POLICY)) {
                let label = format!("{}/{policy}/shipped", family.name());
                add(
                    spec,
                    label,
                    Workload::Dynamic(family, policy, Placement::Shipped),
                );
            }
        }
    }
    // In many dimensions, β and c_off are too large for thinning to reach the fall-back.
    for spec in &usual {
        for policy in [Budget(8000), Budget(1000)].into_iter().take(scale) {
            for family in [Family::Thinning, Family::SmallThinning] {
                let label = format!("{}/{policy}/wasteful", family.name());
                add(
                    spec,
                    label,
                    Workload::Dynamic(family, policy, Placement::Wasteful),
                );
            }
        }
        for (family, policy) in DEFERRED
            .into_iter()
            .filter(|(family, _)| family.suits(spec))
        {
            add(
                spec,
                format!("{}/{policy}/deferred", family.name()),
                Workload::Deferred(family, policy),
            );
        }
    }
    for spec in [Spec::atlas(), Spec::atlas().padded()] {
        for (family, [_, policy]) in FAMILIES {
            if matches!(policy, Budget(1..)) && family != Family::Adoption && family.suits(&spec) {
                add(
                    &spec,
                    format!("{}/{policy}/deferred", family.name()),
                    Workload::Deferred(family, policy),
                );
            }
        }
    }
    for spec in usual.iter().chain(&others) {
        if headline::applies_to(spec) {
            add(spec, "sweep".to_owned(), Workload::Sweep);
        }
        for (stream, name) in Stream::ALL {
            // On a coarse grid, halving rounds by a large part of a slot.
            for (bits, grid) in [(spec.side_bits(), "fine"), (5, "coarse")] {
                let [paper, ours] = [Phased(500), Budget(1000)];
                add(
                    spec,
                    format!("{name}/online/{grid}"),
                    Workload::Static(stream, bits, paper),
                );
                if spec.online_kind(ours) != spec.kind() {
                    add(
                        spec,
                        format!("{name}/slabs/{grid}"),
                        Workload::Static(stream, bits, ours),
                    );
                }
            }
        }
    }
    cases
}

impl Case {
    /// Whether running the case can add to the statement's row.
    pub(super) fn bears_on(&self, statement: Statement) -> bool {
        use Statement::*;
        let kind = self.spec.kind();
        let (policy, placement) = match self.workload {
            Workload::Sweep => return matches!(statement, Validity | HeadlineReported),
            Workload::Static(.., policy) => {
                let is_lemma = matches!(statement, Lemma10 | Lemma16 | Lemma21 | Lemma24);
                return is_lemma
                    || [Validity, Constants, Flexible(self.spec.online_kind(policy))]
                        .contains(&statement);
            }
            Workload::Deferred(_, policy) => (policy, Placement::Shipped),
            Workload::Dynamic(_, policy, placement) => (policy, placement),
        };
        let (is_phased, is_budget) = (matches!(policy, Phased(_)), matches!(policy, Budget(_)));
        match statement {
            Validity | Constants | Accounts | KnownOptimum | LowerBound | Suspension => true,
            Lemma10 | Lemma16 | Lemma21 | Lemma24 | Flexible(_) | HeadlineReported => false,
            Resumption => matches!(self.workload, Workload::Dynamic(Family::Adoption, ..)),
            Deferral => matches!(self.workload, Workload::Deferred(..)),
            AtlasCost => self.spec.is_atlas,
            HeadlineCost => headline::ratio(&self.spec, policy).is_some(),
            PhaseEnds | PhaseGrowth | PhaseRepack | Claim8 | SharpClaim8 | PhasedMigration => {
                is_phased
            }
            PhasedCost(of) => is_phased && of == kind,
            BudgetMigration | Gain | EpochLength | Envelope | Reached => is_budget,
            EpochDepartures | ForcedByVolume | SmallPackings => is_budget,
            FallBack(of) | ForcedRepack(of) => is_budget && placement == of,
            BudgetCost(of) | VolumeCost(of) => is_budget && of == kind,
        }
    }

    /// The case depends on `seed` and its own name alone, so it can be run again by itself.
    pub(super) fn run(&self, seed: u64) -> Outcome {
        let mix = |seed: u64, byte| Rng::with_seed(seed ^ u64::from(byte)).u64(..);
        let mut rng = Rng::with_seed(self.name.bytes().fold(seed, mix));
        let mut findings = Findings::default();
        let played = catch_unwind(AssertUnwindSafe(|| self.play(&mut rng, &mut findings)));
        let played = played.unwrap_or_else(|_| Err(anyhow!("a panic, shown above")));
        let reach = played.unwrap_or_else(|fault| {
            findings.invalid(&fault);
            Reach::default()
        });
        Outcome { findings, reach }
    }

    fn play(&self, rng: &mut Rng, findings: &mut Findings) -> Result<Reach> {
        let (family, policy, placement) = match self.workload {
            Workload::Dynamic(family, policy, placement) => (family, policy, placement),
            Workload::Deferred(family, policy) => (family, policy, Placement::Shipped),
            Workload::Sweep => {
                let spec = self.spec.clone().with_side(Family::Cut.side(&self.spec));
                headline::sweep(&spec, |policy| subject::shipped(&spec, policy), findings)?;
                return Ok(Reach::default());
            }
            Workload::Static(stream, bits, policy) => {
                // Strips round heights up to powers of two, and widths to shares of the base.
                let is_tight = self.spec.is_strip() && stream == Stream::AboveHalf;
                let side = if is_tight {
                    1 << bits
                } else {
                    rng.u64(1 << (bits - 1)..1 << bits)
                };
                let spec = self.spec.clone().with_side(side);
                online::check(&spec, policy, stream, rng, self.scale, findings)?;
                return Ok(Reach::default());
            }
        };
        let spec = self.spec.clone().with_side(family.side(&self.spec));
        let is_deferred = matches!(self.workload, Workload::Deferred(..));
        let subject = match placement {
            Placement::Shipped if is_deferred => subject::deferred(&spec, policy)?,
            Placement::Shipped => subject::shipped(&spec, policy)?,
            Placement::Wasteful => wasteful::packer(&spec, policy)?,
        };
        let mut run = Run::new(&spec, (policy, placement), subject, findings)?;
        if is_deferred {
            run.defer();
        }
        family.play(&mut run, rng, self.scale)?;
        let reach = run.reach;
        self.check_reach(reach, findings);
        let is_counted = placement == Placement::Shipped && matches!(policy, Budget(_));
        Ok(if is_counted { reach } else { Reach::default() })
    }

    /// A row on a path that no case takes would pass without checking anything.
    fn check_reach(&self, reach: Reach, findings: &mut Findings) {
        if let Workload::Dynamic(_, Budget(_), Placement::Wasteful) = self.workload {
            let tally = findings.on(Statement::Reached);
            tally.require(reach.fall_backs > 0, || "no fall-back".to_owned());
            tally.require(reach.moving_repacks > 0, || {
                "no forced repack moves anything".to_owned()
            });
        }
    }
}
