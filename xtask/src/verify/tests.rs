//! The checks can fail: each faulty packer is caught, and by the rows that it should be.

use super::constants::Policy::{self, Budget, Phased};
use super::cuts::{self, Tiles};
use super::epoch::{Moment, Phase};
use super::family::Family;
use super::lemmas::Lemmas;
use super::replay::Account;
use super::run::Run;
use super::spec::{Container, Spec};
use super::statement::Statement::{self, *};
use super::statement::{Findings, Placement};
use super::subject::{Answer, Parts, Spot, Subject, deferred, shipped};
use super::witness::Optimum;
use super::{case, explain, headline, online, wasteful};
use anyhow::Result;
use fastrand::Rng;
use packer_bin::internals::BinProblem;
use packer_strip::internals::StripProblem;
use packer_vector::internals::VectorProblem;
use robust_core::{Bound, Error, FlexibleOnline, Guarantee, ItemId, Stats};

fn spec(container: Container, dimension: usize) -> Spec {
    let spec = Spec::new(container, dimension);
    let side = Family::Cut.side(&spec);
    spec.with_side(side)
}

fn one_of_each() -> [Spec; 3] {
    [Container::Bin, Container::Strip, Container::Vector].map(|container| spec(container, 2))
}

fn failures(findings: Findings) -> Vec<Statement> {
    let fails = |(statement, tally): (Statement, _)| {
        let mut row = statement.row();
        row.add("test", 0, tally);
        row.failure.map(|_| statement)
    };
    findings.0.into_iter().filter_map(fails).collect()
}

/// The statements that `subject` breaks when it is held to `policy`.
fn broken(
    spec: &Spec,
    policy: Policy,
    subject: Box<dyn Subject>,
    play: fn(&mut Run) -> Result<()>,
) -> Vec<Statement> {
    let mut findings = Findings::default();
    let run = Run::new(spec, (policy, Placement::Shipped), subject, &mut findings);
    if let Err(fault) = play(&mut run.unwrap()) {
        findings.invalid(&fault);
    }
    failures(findings)
}

fn thinning(run: &mut Run) -> Result<()> {
    Family::Thinning.play(run, &mut Rng::with_seed(1), 1)
}

fn a_few_bins(run: &mut Run) -> Result<()> {
    let (mut rng, mut ids) = (Rng::with_seed(1), Vec::new());
    for _ in 0..25 {
        let pieces = cuts::pieces(run.spec, &mut rng);
        let pool = run.witness.pool(pieces.len(), run.spec.layer());
        for piece in &pieces {
            ids.push(run.insert(piece, pool)?);
        }
    }
    ids.into_iter().try_for_each(|id| run.remove(id))
}

#[test]
fn the_shipped_packers_break_nothing() {
    for spec in one_of_each() {
        for policy in [Phased(500), Budget(1000)] {
            assert_eq!(
                broken(&spec, policy, shipped(&spec, policy).unwrap(), a_few_bins),
                []
            );
        }
    }
}

#[test]
fn a_packer_that_never_repacks_breaks_the_bounds_on_cost() {
    for spec in one_of_each() {
        let (still, kind) = (|| shipped(&spec, Budget(0)).unwrap(), spec.kind());
        assert_eq!(
            broken(&spec, Phased(250), still(), thinning),
            [
                Constants,
                PhaseEnds,
                PhaseRepack,
                PhasedCost(kind),
                Suspension
            ]
        );
        assert_eq!(
            broken(&spec, Budget(8000), still(), thinning),
            [
                Constants,
                EpochLength,
                EpochDepartures,
                BudgetCost(kind),
                VolumeCost(kind),
                Suspension
            ]
        );
    }
}

#[test]
fn a_packer_that_always_repacks_breaks_the_bounds_on_migration() {
    for spec in one_of_each() {
        let restless = || shipped(&spec, Phased(1)).unwrap();
        assert_eq!(
            broken(&spec, Phased(500), restless(), a_few_bins),
            [Constants, PhaseEnds, PhasedMigration]
        );
        let broken = broken(&spec, Budget(1000), restless(), a_few_bins);
        assert!(
            broken.contains(&BudgetMigration) && broken.contains(&Gain),
            "{broken:?}"
        );
    }
}

#[test]
fn a_packer_that_never_resumes_after_adoption_is_caught() {
    let (spec, adoption) = (spec(Container::Vector, 1), |run: &mut Run| {
        Family::Adoption.play(run, &mut Rng::with_seed(1), 1)
    });
    for policy in [Phased(500), Budget(4000)] {
        assert!(
            broken(&spec, policy, shipped(&spec, Budget(0)).unwrap(), adoption)
                .contains(&Resumption)
        );
    }
}

#[test]
fn a_packer_that_never_falls_back_breaks_the_envelope() {
    for spec in one_of_each() {
        let subject = wasteful::packer(&spec, Budget(0)).unwrap();
        assert!(broken(&spec, Budget(1000), subject, thinning).contains(&Envelope));
    }
}

fn small_thinning(run: &mut Run) -> Result<()> {
    Family::SmallThinning.play(run, &mut Rng::with_seed(1), 1)
}

fn deferred_thinning(run: &mut Run) -> Result<()> {
    run.defer();
    small_thinning(run)
}

/// It takes every moment within γ·L + c_off for an anchor, which hides any small packing.
#[test]
fn a_packer_without_the_volume_anchor_breaks_the_bounds_by_volume() {
    for spec in one_of_each() {
        let subject = wasteful::overstating(&spec, Budget(16_000), 1e6).unwrap();
        let broken = broken(&spec, Budget(16_000), subject, small_thinning);
        let by_volume = [EpochDepartures, VolumeCost(spec.kind()), SmallPackings];
        assert!(
            by_volume.iter().all(|row| broken.contains(row)),
            "{broken:?}"
        );
    }
}

#[test]
fn a_forced_repack_that_leaves_a_small_packing_as_it_is_breaks_the_test_by_volume() {
    let spec = spec(Container::Vector, 1);
    let honest = Tampered::around(shipped(&spec, Budget(0)).unwrap());
    let stats = |stats: &mut Stats| stats.repacks = stats.departed as u64;
    let broken = broken(
        &spec,
        Budget(1000),
        Box::new(Tampered { stats, ..honest }),
        small_thinning,
    );
    assert!(
        broken.contains(&ForcedByVolume) && !broken.contains(&ForcedRepack(Placement::Shipped))
    );
}

#[test]
fn a_deferred_packer_whose_maintain_does_nothing_is_caught() {
    for spec in one_of_each() {
        for policy in [Phased(100), Budget(4000)] {
            let subject = || deferred(&spec, policy).unwrap();
            assert_eq!(broken(&spec, policy, subject(), deferred_thinning), []);
            assert_eq!(
                broken(
                    &spec,
                    policy,
                    Box::new(Tampered {
                        is_idle: true,
                        ..Tampered::around(subject())
                    }),
                    deferred_thinning
                ),
                [Deferral]
            );
        }
    }
}

#[test]
fn an_atlas_that_is_never_maintained_is_caught() {
    let spec = Spec::atlas().with_side(Family::Cut.side(&Spec::atlas()));
    let idle = Tampered {
        is_idle: true,
        ..Tampered::around(deferred(&spec, Budget(4000)).unwrap())
    };
    assert_eq!(
        broken(&spec, Budget(4000), Box::new(idle), deferred_thinning),
        [AtlasCost]
    );
}

#[test]
fn a_packer_whose_accuracy_ignores_epsilon_breaks_the_headline() {
    for spec in [
        spec(Container::Vector, 1),
        spec(Container::Strip, 2),
        spec(Container::Bin, 2),
    ] {
        let mut findings = Findings::default();
        headline::sweep(&spec, |_| shipped(&spec, Phased(100)), &mut findings).unwrap();
        assert_eq!(failures(findings), [HeadlineReported]);
        let still = shipped(&spec, Budget(0)).unwrap();
        assert!(broken(&spec, Phased(100), still, thinning).contains(&HeadlineCost));
    }
}

#[test]
fn claim_8_fails_with_any_smaller_ratio() {
    // Of 100 boxes that each need a bin, and have a quarter of its volume, 20 have departed.
    for (ratio, expected) in [(4.0, vec![]), (3.9, vec![SharpClaim8])] {
        let optimum = |bins| Optimum {
            low: bins,
            high: bins,
            is_exact: true,
        };
        let start = Account {
            arrived: 100,
            ..Account::default()
        };
        let now = Moment {
            unit: 4.0,
            account: Account {
                departed: 20,
                ..start
            },
            cost: 80.0,
            optimum: optimum(80.0),
            online: Bound::new(4.0, 0.0),
            hindsight: Bound::new(ratio, 0.0),
            offline: Bound::new(1.0, 0.0),
            has_moved: false,
            lower_bound: 80.0,
            suspended: None,
            has_repacked: false,
            has_repaired: false,
            has_fallen_back: false,
        };
        let mut findings = Findings::default();
        Phase::new(start, 100.0, optimum(100.0)).follow(500, &now, &mut findings);
        assert_eq!(failures(findings), expected);
    }
}

/// An honest packer, with faults added on the way.
struct Tampered {
    inner: Box<dyn Subject>,
    /// Changes the answers to insertions.
    answer: fn(&mut Answer),
    stats: fn(&mut Stats),
    /// Whether `maintain` does nothing.
    is_idle: bool,
}

impl Tampered {
    fn around(inner: Box<dyn Subject>) -> Self {
        Tampered {
            inner,
            answer: |_| {},
            stats: |_| {},
            is_idle: false,
        }
    }
}

impl Subject for Tampered {
    fn insert(&mut self, size: &[u64]) -> Result<(ItemId, Answer), Error> {
        let (id, mut answer) = self.inner.insert(size)?;
        (self.answer)(&mut answer);
        Ok((id, answer))
    }

    fn remove(&mut self, id: ItemId) -> Result<Answer, Error> {
        self.inner.remove(id)
    }

    fn maintain(&mut self) -> Answer {
        match self.is_idle {
            true => Answer {
                steps: Vec::new(),
                cost: self.claims().0.cost,
                is_batch: false,
            },
            false => self.inner.maintain(),
        }
    }

    fn claims(&self) -> (Stats, Guarantee) {
        let (mut stats, guarantee) = self.inner.claims();
        (self.stats)(&mut stats);
        (stats, guarantee)
    }
}

/// A packer that moves nothing, and whose answers pass through `answer`.
fn answering(spec: &Spec, answer: fn(&mut Answer)) -> Box<dyn Subject> {
    Box::new(Tampered {
        answer,
        ..Tampered::around(shipped(spec, Budget(0)).unwrap())
    })
}

/// What the replay says of a packer whose answers pass through `tamper`.
fn fault(spec: &Spec, tamper: fn(&mut Answer)) -> String {
    let subject = answering(spec, tamper);
    let mut findings = Findings::default();
    let run = Run::new(
        spec,
        (Budget(0), Placement::Shipped),
        subject,
        &mut findings,
    );
    a_few_bins(&mut run.unwrap()).unwrap_err().to_string()
}

#[test]
fn a_packer_that_overlaps_by_one_unit_breaks_validity() {
    let nudge = |answer: &mut Answer| {
        let to = &mut answer.steps[0].to;
        match to.at.last_mut() {
            Some(at) if *at % 2 == 1 => *at -= 1,
            Some(_) => {}
            None => to.bin /= 2,
        }
    };
    for (spec, words) in one_of_each()
        .iter()
        .zip(["overlaps", "overlaps", "overloaded"])
    {
        assert!(fault(spec, nudge).contains(words));
        let subject = answering(spec, nudge);
        assert!(broken(spec, Budget(0), subject, a_few_bins).contains(&Validity));
    }
}

#[test]
fn other_invalid_steps_are_named() {
    let bin = spec(Container::Bin, 2);
    assert!(fault(&bin, |answer| answer.steps.clear()).contains("no place"));
    assert!(fault(&bin, |answer| answer.steps[0].to.at[0] += 1 << 20).contains("sticks out"));
    assert!(fault(&bin, |answer| answer.steps[0].to.size.reverse()).contains("no permitted turn"));
    assert!(fault(&bin.padded(), |answer| answer.steps[0].to.at[0] ^= 1).contains("not aligned"));
}

#[test]
fn a_false_cost_breaks_the_accounts() {
    let bin = spec(Container::Bin, 2);
    let subject = answering(&bin, |answer| answer.cost -= 1);
    assert_eq!(broken(&bin, Budget(0), subject, a_few_bins), [Accounts]);
}

#[test]
fn an_online_algorithm_that_forgets_its_slots_breaks_its_theorem() {
    fn forgetful<P: Parts>(spec: &Spec) -> Vec<Statement> {
        let (items, mut findings) = (
            vec![Tiles::at_least(spec, 25).cells; 200],
            Findings::default(),
        );
        let place = |online: &mut P::Online, problem: &mut P, slot| {
            online.restart(problem);
            online.place(problem, slot)
        };
        online::drive::<P>(spec, Phased(500), &items, place, &mut findings).unwrap();
        failures(findings)
    }
    let [bin, strip, vector] = one_of_each();
    let solid = spec(Container::Bin, 3);
    assert_eq!(forgetful::<BinProblem>(&bin), [Flexible(bin.kind())]);
    assert_eq!(
        forgetful::<BinProblem>(&solid),
        [Lemma21, Flexible(solid.kind())]
    );
    assert_eq!(
        forgetful::<StripProblem>(&strip),
        [Lemma10, Flexible(strip.kind())]
    );
    assert_eq!(
        forgetful::<VectorProblem>(&vector),
        [Flexible(vector.kind())]
    );
}

#[test]
fn splitting_a_slot_while_a_smaller_one_is_empty_breaks_the_lemmas() {
    let flat = Spec::new(Container::Bin, 2);
    for (spec, lemma) in [(flat.clone(), Lemma16), (flat.of_cubes(), Lemma24)] {
        let spec = Spec {
            room: vec![16, 16],
            ..spec
        };
        for (second, expected) in [(4, vec![]), (8, vec![lemma])] {
            let (mut lemmas, mut findings) =
                (Lemmas::new(&spec, Phased(500), 0), Findings::default());
            for x in [0, second] {
                let spot = Spot {
                    bin: 0,
                    at: [x, 0][..].into(),
                    size: [4, 4][..].into(),
                };
                lemmas.check(&spot, 0, 4, &mut findings);
            }
            assert_eq!(failures(findings), expected);
        }
    }
}

#[test]
fn a_failure_names_a_command_that_selects_its_case_alone() {
    let cases = case::all(true);
    let mut findings = Findings::default();
    findings.invalid(&anyhow::anyhow!("a fault"));
    let mut row = Validity.row();
    row.add(&cases[0].name, 7, findings.on(Validity).clone());
    let command = format!(
        "cargo xtask verify --seed 7 --long --case {}",
        cases[0].name
    );
    assert!(explain(&row, &cases, true).unwrap().ends_with(&command));
    for case in &cases {
        let selected = cases.iter().filter(|other| other.name.contains(&case.name));
        assert_eq!(selected.count(), 1, "{}", case.name);
    }
}
