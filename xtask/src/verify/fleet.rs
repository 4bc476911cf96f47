//! Fleets of priced kinds, followed on books of their own. The volume stands in for OPT wherever that makes a bound harder to meet.

use super::constants::Policy::{self, Budget, Phased};
use super::constants::{agree, bounds_agree};
use crate::report::{Row, Tally};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rayon::prelude::*;
use robust_all::{
    BinKind, Bound, Fleet, FleetItem, FleetPacker, FleetPlace, ItemId, Suspended, Update,
};
use std::collections::{BTreeMap, HashMap};

/// The statement and the bound of each row. P is the sum of the kinds' prices.
pub(super) const STATEMENTS: [(&str, &str); 9] = [
    (
        "Fleets: validity",
        "every step can be carried out, and the cost is that of the steps",
    ),
    (
        "Fleets: constants",
        "guarantee() and the volumes are as documented",
    ),
    ("Fleets: lower bound", "lower bound ≤ a known packing"),
    ("Fleets: by kind", "growth within a phase ≤ 2d·A + P"),
    ("Fleets: repack", "cost ≤ 2d·VOL + P"),
    (
        "Fleets: migration",
        "stepped ≤ m·changed, or migrated ≤ (1 + 1/ε)·changed",
    ),
    ("Fleets: Listing 1", "cost ≤ 2d/(1−ε)·VOL + 2·P"),
    ("Fleets: budget, by volume", "cost ≤ 2d(1 + 2/m)·VOL + 3·P"),
    (
        "Fleets: suspension",
        "no bound while a rule stands; it returns within 4·VOL/m, or two phases",
    ),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Check {
    Validity,
    Constants,
    LowerBound,
    ByKind,
    Repack,
    Migration,
    PhasedCost,
    BudgetCost,
    Suspension,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Workload {
    /// Bins of random kinds, cut into pieces, come and go.
    Cut,
    /// Each item has just over half of one resource of a kind, and none of the others.
    AboveHalf,
    /// Fill, and then remove all but one item from each bin.
    Thinning,
    /// Adopt one item a bin, and later keep an item with a rule for a while.
    Adoption,
}

/// The packer follows `actual`, and is held to the promises of `policy`.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) dimension: usize,
    pub(super) workload: Workload,
    pub(super) policy: Policy,
    pub(super) actual: Policy,
    /// What the books take off each capacity.
    pub(super) shrinkage: u64,
}

struct Live {
    size: Vec<u64>,
    volume: f64,
    place: Option<FleetPlace>,
    /// The bin that it was cut from.
    origin: usize,
}

struct Run {
    case: Case,
    kinds: Vec<(Vec<u64>, u64)>,
    packer: FleetPacker,
    items: BTreeMap<ItemId, Live>,
    /// For each bin in use: its kind, its load and the number of its items.
    bins: HashMap<u32, (u32, Vec<u64>, usize)>,
    /// For each origin, its price and its live items. Those with any make a packing.
    origins: Vec<(u64, usize)>,
    cost: u64,
    known_cost: u64,
    live: f64,
    changed: f64,
    moved: f64,
    /// Since the last repack: the cost then, and the volume that has arrived.
    phase: (u64, f64),
    repacks: u64,
    /// While the bound may be withheld: what had changed when that began, and the most live volume since.
    lapse: Option<(f64, f64)>,
    has_rule: bool,
    tallies: [Tally; STATEMENTS.len()],
}

impl Run {
    fn new(case: Case, rng: &mut Rng) -> Result<Self> {
        let kind = |_| {
            let capacity: Vec<u64> = (0..case.dimension).map(|_| 1000 * rng.u64(1..=8)).collect();
            let price = capacity.iter().sum::<u64>() / 100 * rng.u64(8..=12);
            (capacity, price)
        };
        let kinds: Vec<_> = (0..4).map(kind).collect();
        let spelled = kinds.iter().enumerate().map(|(index, (capacity, price))| {
            BinKind::new(index.to_string(), capacity).price(*price)
        });
        let packer = FleetPacker::builder(spelled.fold(Fleet::new(), Fleet::kind))
            .settings(case.actual.settings())
            .build()?;
        Ok(Run {
            case,
            kinds,
            packer,
            items: BTreeMap::new(),
            bins: HashMap::new(),
            origins: Vec::new(),
            cost: 0,
            known_cost: 0,
            live: 0.0,
            changed: 0.0,
            moved: 0.0,
            phase: (0, 0.0),
            repacks: 0,
            lapse: None,
            has_rule: false,
            tallies: Default::default(),
        })
    }

    fn on(&mut self, check: Check) -> &mut Tally {
        &mut self.tallies[check as usize]
    }

    fn volume(&self, size: &[u64]) -> f64 {
        let large = self
            .kinds
            .iter()
            .filter(|(capacity, _)| size.iter().zip(capacity).all(|(size, whole)| size <= whole));
        let share = |capacity: &[u64]| {
            size.iter()
                .zip(capacity)
                .map(|(&size, &whole)| size as f64 / whole as f64)
                .sum::<f64>()
                / size.len() as f64
        };
        large
            .map(|(capacity, price)| *price as f64 * share(capacity))
            .fold(f64::INFINITY, f64::min)
    }

    /// A new origin, which is a bin of this kind.
    fn origin(&mut self, kind: usize) -> usize {
        self.origins.push((self.kinds[kind].1, 0));
        self.origins.len() - 1
    }

    fn enrol(&mut self, id: ItemId, size: Vec<u64>, origin: usize) -> f64 {
        let (volume, (price, count)) = (self.volume(&size), &mut self.origins[origin]);
        (self.known_cost, *count) = (
            self.known_cost + *price * u64::from(*count == 0),
            *count + 1,
        );
        self.live += volume;
        self.items.insert(
            id,
            Live {
                size,
                volume,
                place: None,
                origin,
            },
        );
        volume
    }

    fn lift(&mut self, id: ItemId) -> Result<Option<FleetPlace>> {
        let item = self
            .items
            .get_mut(&id)
            .context("a step names no live item")?;
        let Some(place) = item.place.take() else {
            return Ok(None);
        };
        let (kind, load, count) = self
            .bins
            .get_mut(&place.bin())
            .context("an item lies in no bin")?;
        load.iter_mut()
            .zip(&item.size)
            .for_each(|(load, size)| *load -= size);
        *count -= 1;
        if *count == 0 {
            self.cost -= self.kinds[*kind as usize].1;
            self.bins.remove(&place.bin());
        }
        Ok(Some(place))
    }

    fn put(&mut self, id: ItemId, place: FleetPlace) -> Result<()> {
        let (item, named) = (
            self.items
                .get_mut(&id)
                .context("a step names no live item")?,
            place.kind().context("a place has no kind")?,
        );
        let (capacity, price) = self
            .kinds
            .get(named as usize)
            .context("a place has an unknown kind")?;
        let (kind, load, count) = self
            .bins
            .entry(place.bin())
            .or_insert_with(|| (named, vec![0; capacity.len()], 0));
        load.iter_mut()
            .zip(&item.size)
            .for_each(|(load, size)| *load += size);
        ensure!(*kind == named, "{place} has another kind already");
        ensure!(
            load.iter()
                .zip(capacity)
                .all(|(load, whole)| load + self.case.shrinkage <= *whole),
            "{place} is overloaded"
        );
        (self.cost, *count, item.place) = (
            self.cost + price * u64::from(*count == 0),
            *count + 1,
            Some(place),
        );
        Ok(())
    }

    fn insert(&mut self, item: FleetItem, size: Vec<u64>, origin: usize) -> Result<ItemId> {
        let (id, update) = self.packer.insert(item)?;
        let volume = self.enrol(id, size, origin);
        (self.changed, self.phase.1) = (self.changed + volume, self.phase.1 + volume);
        self.follow(&update).map(|()| id)
    }

    fn remove(&mut self, id: ItemId) -> Result<()> {
        let update = self.packer.remove(id)?;
        self.lift(id)?;
        let item = self.items.remove(&id).context("the item is not live")?;
        let (price, count) = &mut self.origins[item.origin];
        (self.known_cost, *count) = (
            self.known_cost - *price * u64::from(*count == 1),
            *count - 1,
        );
        (self.live, self.changed) = (self.live - item.volume, self.changed + item.volume);
        self.follow(&update)
    }

    fn follow(&mut self, update: &Update<FleetPlace>) -> Result<()> {
        let mut displaced = BTreeMap::new();
        for step in update {
            ensure!(
                self.lift(step.item)? == step.from,
                "{step} starts where its item is not"
            );
            self.put(step.item, step.to)?;
            if step.from.is_some() {
                *displaced.entry(step.item).or_insert(0.0) += self.items[&step.item].volume;
            }
        }
        self.moved += match self.case.policy {
            Budget(_) => displaced.values().sum::<f64>(),
            Phased(_) => displaced.keys().map(|id| self.items[id].volume).sum(),
        };
        let cost = self.cost;
        self.on(Check::Validity).require(update.cost() == cost, || {
            format!("the steps give the cost {cost}, not {}", update.cost())
        });
        self.check();
        Ok(())
    }

    fn check(&mut self) {
        let (stats, guarantee, policy) = (
            self.packer.stats(),
            self.packer.guarantee(),
            self.case.policy,
        );
        let online = Bound::new(
            2.0 * self.case.dimension as f64,
            self.kinds.iter().map(|kind| kind.1 as f64).sum(),
        );
        let (factor, live, changed, moved, cost, known) = (
            policy.migration_factor(),
            self.live.max(0.0),
            self.changed,
            self.moved,
            self.cost as f64,
            self.known_cost,
        );
        let by_volume = Bound::new(online.ratio * (1.0 + 2.0 / factor), 3.0 * online.additive);
        let is_right = [guarantee.online, guarantee.offline]
            .into_iter()
            .all(|claimed| bounds_agree(claimed, online))
            && guarantee
                .by_volume
                .is_none_or(|claimed| bounds_agree(claimed, by_volume))
            && agree(stats.arrived + stats.departed, changed);
        self.on(Check::Constants).require(is_right, || {
            format!("expected {online:?} and {changed} changed, not {guarantee:?} and {stats:?}")
        });
        self.on(Check::LowerBound).at_most(
            stats.lower_bound as f64,
            Bound::new(1.0, 0.0),
            known as f64,
        );
        // The books add up the same volumes in floating point.
        self.on(Check::Migration)
            .at_most(moved * (1.0 - 1e-9), Bound::new(factor, 0.0), changed);

        let has_repacked = std::mem::replace(&mut self.repacks, stats.repacks) < stats.repacks;
        if has_repacked {
            self.phase = (self.cost, 0.0);
            self.on(Check::Repack).at_most(cost, online, live);
        }
        if let Some((since, most_live)) = self.lapse.map(|(since, most)| (since, most.max(live))) {
            let is_back = guarantee.competitive.is_ok();
            let (allowed, has_rule) = (
                4.0 * most_live
                    / if let Phased(_) = policy {
                        factor - 1.0
                    } else {
                        factor
                    },
                self.has_rule,
            );
            let holds = if has_rule {
                guarantee.competitive == Err(Suspended::Rules)
            } else {
                is_back || changed - since <= allowed + 2.0 * online.additive
            };
            self.on(Check::Suspension).require(holds, || {
                format!(
                    "{:?} after {} has changed",
                    guarantee.competitive,
                    changed - since
                )
            });
            self.lapse = (!is_back).then_some((if has_rule { changed } else { since }, most_live));
            if !is_back {
                return;
            }
            self.phase = (self.cost, 0.0);
        }
        let (start, arrived) = self.phase;
        match policy {
            Budget(_) => self.on(Check::BudgetCost).at_most(cost, by_volume, live),
            Phased(_) => {
                self.on(Check::ByKind)
                    .at_most((cost - start as f64).max(0.0), online, arrived);
                // A phase that starts from a certified layout is bounded by OPT alone.
                if self.repacks > 0 || self.case.workload != Workload::Adoption {
                    let epsilon = 1.0 / (factor - 1.0);
                    self.on(Check::PhasedCost).at_most(
                        cost,
                        Bound::new(online.ratio / (1.0 - epsilon), 2.0 * online.additive),
                        live,
                    );
                }
            }
        }
    }

    /// A bin of a random kind arrives, in so many pieces.
    fn cut(&mut self, pieces: usize, rng: &mut Rng) -> Result<Vec<ItemId>> {
        let kind = rng.usize(..self.kinds.len());
        let cuts = |&whole: &u64| {
            let mut cuts: Vec<u64> = (1..pieces)
                .map(|_| rng.u64(..=whole))
                .chain([0, whole])
                .collect();
            cuts.sort_unstable();
            cuts
        };
        let (cuts, origin): (Vec<_>, _) = (
            self.kinds[kind].0.iter().map(cuts).collect(),
            self.origin(kind),
        );
        let size = |piece: usize| {
            cuts.iter()
                .map(|cuts| cuts[piece + 1] - cuts[piece])
                .collect::<Vec<_>>()
        };
        (0..pieces)
            .map(|piece| self.insert(FleetItem::new(size(piece)), size(piece), origin))
            .collect()
    }

    fn churn(&mut self, bins: usize, rng: &mut Rng) -> Result<()> {
        let mut batches = Vec::new();
        for round in 0..4 * bins {
            batches.push(self.cut(rng.usize(1..=12), rng)?);
            if round >= bins {
                batches
                    .swap_remove(rng.usize(..batches.len()))
                    .into_iter()
                    .try_for_each(|id| self.remove(id))?;
            }
        }
        batches
            .into_iter()
            .flatten()
            .try_for_each(|id| self.remove(id))
    }

    fn play(&mut self, bins: usize, rng: &mut Rng) -> Result<()> {
        match self.case.workload {
            Workload::Cut => self.churn(bins, rng),
            Workload::AboveHalf => {
                let axis = rng.usize(..self.case.dimension);
                let kind = (0..self.kinds.len())
                    .max_by_key(|&kind| self.kinds[kind].0[axis])
                    .unwrap_or(0);
                let size: Vec<u64> = (0..self.case.dimension)
                    .map(|own| u64::from(own == axis) * (self.kinds[kind].0[axis] / 2 + 1))
                    .collect();
                let arrive = |_| {
                    let origin = self.origin(kind);
                    self.insert(FleetItem::new(&size), size.clone(), origin)
                };
                let ids: Vec<ItemId> = (0..8 * bins).map(arrive).collect::<Result<_>>()?;
                ids.into_iter().try_for_each(|id| self.remove(id))
            }
            Workload::Thinning => {
                (0..bins).try_for_each(|_| self.cut(64, rng).map(drop))?;
                let mut survivors = HashMap::new();
                let is_spare = |(&id, item): (&ItemId, &Live)| {
                    survivors.insert(item.place.map(|place| place.bin()), id)
                };
                self.items
                    .iter()
                    .filter_map(is_spare)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .try_for_each(|id| self.remove(id))
            }
            Workload::Adoption => {
                let (size, places) = (
                    vec![20; self.case.dimension],
                    (0..10 * bins as u32).map(|bin| FleetPlace::of_kind(bin, bin % 4)),
                );
                for (id, place) in self
                    .packer
                    .adopt(places.clone().map(|place| (&size, place)))?
                    .into_iter()
                    .zip(places)
                {
                    let origin = self.origin(place.kind().unwrap_or(0) as usize);
                    self.enrol(id, size.clone(), origin);
                    self.put(id, place)?;
                }
                self.lapse = Some((0.0, self.live));
                // So little changes at a time that a repack must be forced.
                let origin = self.origin(0);
                for _ in 0..100 * bins {
                    self.insert(FleetItem::new(&size), size.clone(), origin)
                        .and_then(|id| self.remove(id))?;
                }
                (self.has_rule, self.lapse) = (true, Some((self.changed, self.live)));
                let replica =
                    self.insert(FleetItem::new(&size).group("replicas", 1), size, origin)?;
                self.churn(bins / 8, rng)?;
                self.has_rule = false;
                self.remove(replica)
                    .and_then(|()| self.churn(bins / 8, rng))
            }
        }
    }
}

impl Case {
    pub(super) fn name(&self) -> String {
        format!(
            "fleet-{}d/{:?}/{}",
            self.dimension, self.workload, self.policy
        )
        .to_lowercase()
    }

    /// It depends on the seed and its own name alone.
    pub(super) fn run(self, seed: u64, bins: usize) -> [Tally; STATEMENTS.len()] {
        let rng = &mut Rng::with_seed(self.name().bytes().fold(seed, |seed, byte| {
            Rng::with_seed(seed ^ u64::from(byte)).u64(..)
        }));
        let (mut tallies, outcome) = match Run::new(self, rng) {
            Ok(mut run) => {
                let outcome = run
                    .play(bins, rng)
                    .and_then(|()| Ok(run.packer.validate()?));
                (run.tallies, outcome)
            }
            Err(fault) => (Default::default(), Err(fault)),
        };
        tallies[Check::Validity as usize].require(outcome.is_ok(), || format!("{outcome:?}"));
        tallies
    }
}

/// Runs the cases whose names `selects` accepts.
pub(super) fn rows(seed: u64, long: bool, selects: impl Fn(&str) -> bool) -> Vec<Row> {
    let mut cases = Vec::new();
    for dimension in [1, 2, 4] {
        for workload in [
            Workload::Cut,
            Workload::AboveHalf,
            Workload::Thinning,
            Workload::Adoption,
        ] {
            let case = |policy| Case {
                dimension,
                workload,
                policy,
                actual: policy,
                shrinkage: 0,
            };
            cases.extend(
                [Budget(250), Budget(4000), Phased(250)]
                    .map(case)
                    .into_iter()
                    .filter(|case| selects(&case.name())),
            );
        }
    }
    let outcomes: Vec<_> = cases
        .par_iter()
        .map(|case| case.run(seed, if long { 160 } else { 80 }))
        .collect();
    let mut rows = STATEMENTS.map(|(statement, bound)| Row::new(statement, bound));
    for (case, tallies) in cases.iter().zip(outcomes) {
        rows.iter_mut()
            .zip(tallies)
            .for_each(|(row, tally)| row.add(&case.name(), seed, tally));
    }
    rows.into_iter().filter(Row::is_checked).collect()
}

#[test]
fn a_packer_that_breaks_a_promise_fails_its_rows() {
    use Check::*;
    let failed = |workload, policy, actual, shrinkage| {
        let tallies = Case {
            dimension: 2,
            workload,
            policy,
            actual,
            shrinkage,
        }
        .run(1, 80);
        let checks = [
            Validity, Constants, LowerBound, ByKind, Repack, Migration, PhasedCost, BudgetCost,
            Suspension,
        ];
        let has_failed = |check: &Check| {
            let mut row = Row::new("", "");
            row.add("", 1, tallies[*check as usize].clone());
            row.failure.is_some()
        };
        checks.into_iter().filter(has_failed).collect::<Vec<_>>()
    };
    assert_eq!(
        failed(Workload::Thinning, Budget(4000), Budget(4000), 0),
        []
    );
    assert_eq!(
        failed(Workload::Cut, Budget(250), Budget(250), 1),
        [Validity]
    );
    assert_eq!(
        failed(Workload::Thinning, Budget(4000), Budget(0), 0),
        [BudgetCost]
    );
    assert_eq!(
        failed(Workload::Thinning, Phased(250), Budget(0), 0),
        [PhasedCost]
    );
    assert_eq!(
        failed(Workload::Cut, Budget(10), Budget(4000), 0),
        [Constants, Migration]
    );
    assert_eq!(
        failed(Workload::Adoption, Budget(4000), Budget(0), 0),
        [Suspension]
    );
}
