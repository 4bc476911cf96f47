//! The statements that are checked, in the order in which they are printed.

use super::spec::Kind;
use crate::report::{Row, Tally};
use std::collections::BTreeMap;

/// Who places the arrivals under the budget policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Placement {
    Shipped,
    Wasteful,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Statement {
    Validity,
    Accounts,
    Constants,
    KnownOptimum,
    LowerBound,
    Lemma10,
    Lemma16,
    Lemma21,
    Lemma24,
    Flexible(Kind),
    PhaseEnds,
    PhaseGrowth,
    PhaseRepack,
    Claim8,
    SharpClaim8,
    PhasedMigration,
    PhasedCost(Kind),
    HeadlineReported,
    HeadlineCost,
    BudgetMigration,
    Gain,
    EpochLength,
    EpochDepartures,
    Envelope,
    FallBack(Placement),
    ForcedRepack(Placement),
    ForcedByVolume,
    Reached,
    BudgetCost(Kind),
    VolumeCost(Kind),
    SmallPackings,
    Deferral,
    AtlasCost,
    Suspension,
    Resumption,
}

impl Statement {
    pub(super) fn all() -> Vec<Statement> {
        use Statement::*;
        let mut all = vec![Validity, Accounts, Constants, KnownOptimum, LowerBound];
        all.extend([Lemma10, Lemma16, Lemma21, Lemma24]);
        all.extend([
            PhaseEnds,
            PhaseGrowth,
            PhaseRepack,
            Claim8,
            SharpClaim8,
            PhasedMigration,
        ]);
        all.extend([BudgetMigration, Gain, EpochLength, Envelope, Reached]);
        all.extend([
            EpochDepartures,
            ForcedByVolume,
            SmallPackings,
            Deferral,
            AtlasCost,
        ]);
        all.extend([HeadlineReported, HeadlineCost, Suspension, Resumption]);
        for kind in Kind::ALL {
            all.extend([
                Flexible(kind),
                PhasedCost(kind),
                BudgetCost(kind),
                VolumeCost(kind),
            ]);
        }
        for placement in [Placement::Shipped, Placement::Wasteful] {
            all.extend([FallBack(placement), ForcedRepack(placement)]);
        }
        all.sort();
        all
    }

    pub(super) fn row(self) -> Row {
        use Statement::*;
        let placed = |what, placement| match placement {
            Placement::Shipped => format!("Budget: {what}, shipped packers"),
            Placement::Wasteful => format!("Budget: {what}, wasteful placement"),
        };
        match self {
            Validity => Row::new("Validity", "every step can be carried out"),
            Accounts => Row::new("Accounts", "cost and stats() are those of the steps"),
            Constants => Row::new("Constants", "guarantee() is as documented"),
            KnownOptimum => Row::new("OPT is known", "to within d bins or layers"),
            LowerBound => Row::new("Lower bound", "lower bound ≤ OPT"),
            Lemma10 => Row::new(
                "Lemma 10",
                "height of a type's containers ≤ 4·VOL + 4·highest",
            ),
            Lemma16 => Row::new("Lemma 16", "empty slots of a class in a bin ≤ 3"),
            Lemma21 => Row::new(
                "Lemma 21, as nested slabs",
                "free blocks of a class in an allocator ≤ 1",
            ),
            Lemma24 => Row::new("Lemma 24", "empty slots of a class in a bin ≤ 2^d − 1"),
            Flexible(kind) => {
                let (theorem, bound) = flexible(kind);
                Row::new(
                    format!("Theorem {theorem}: {}", kind.name()),
                    format!("growth ≤ {bound}"),
                )
            }
            PhaseEnds => Row::new("Listing 1: phases", "repack if and only if A + R > ε·V"),
            PhaseGrowth => Row::new("Listing 1: within a phase", "growth ≤ β·A + c_on"),
            PhaseRepack => Row::new("Listing 1: repack", "cost ≤ γ·OPT + c_off"),
            Claim8 => Row::new("Claim 8", "OPT(start) − OPT ≤ β·R + c_on"),
            SharpClaim8 => Row::new("Claim 8, in hindsight", "OPT(start) − OPT ≤ β′·R + c′"),
            PhasedMigration => Row::new("Theorem 7: migration", "migrated ≤ (1 + 1/ε)·changed"),
            PhasedCost(kind) => Row::new(
                format!("{}: {}", robust(kind), kind.name()),
                "cost ≤ (γ + max(γβ′ε/(1−ε), βε/(1+ε)))·OPT + c",
            ),
            HeadlineReported => Row::new(
                "Listing 1: ε from 0.02 to 0.1",
                "guarantee() ≤ 1 + 5ε, or 1.7·(1 + 6ε)",
            ),
            HeadlineCost => Row::new("Listing 1: cost at those ε", "cost ≤ that ratio·OPT + c"),
            BudgetMigration => Row::new("Budget: migration", "stepped ≤ m·changed"),
            Gain => Row::new("Budget: gain", "an update that moves items lowers the cost"),
            EpochLength => Row::new("Budget: epoch", "A + R ≤ 4·VOL/m"),
            EpochDepartures => Row::new("Budget: departures", "R ≤ 2·VOL/m"),
            ForcedByVolume => Row::new("Budget: forced repack, by volume", "cost ≤ β·VOL + c_on"),
            VolumeCost(kind) => Row::new(
                format!("Budget, by volume: {}", kind.name()),
                "cost ≤ β(1 + 2/m)·VOL + 3·c_on",
            ),
            SmallPackings => Row::new(
                "Budget, by volume: small packings",
                "the same, where c_off would hide the cost",
            ),
            Deferral => Row::new(
                "Budget and Listing 1: deferred",
                "after maintain, the bound on cost is promised and holds",
            ),
            AtlasCost => Row::new("Budget: Atlas", "after maintain, cost ≤ 4(1 + 2/m)·OPT + 9"),
            Envelope => Row::new("Budget: envelope", "growth ≤ β·A + c_on"),
            FallBack(placement) => {
                Row::new(placed("fall-back", placement), "growth ≤ β·A + 2·c_on")
            }
            ForcedRepack(placement) => {
                Row::new(placed("forced repack", placement), "cost ≤ γ·OPT + c_off")
            }
            Suspension => Row::new(
                "Suspension",
                "the bound is withheld for its documented reasons",
            ),
            Resumption => Row::new("Resumption", "it returns within 4·VOL/m, or two phases"),
            Reached => Row::new("Budget: coverage", "cases made for those two reach them"),
            BudgetCost(kind) => Row::new(
                format!("Budget: {}", kind.name()),
                "cost ≤ (γ + 2(β + max(β, γβ′))/m)·OPT + c",
            ),
        }
    }
}

/// The theorem on the problem's online algorithm, and its bound. h is the tallest item.
fn flexible(kind: Kind) -> (u32, &'static str) {
    match kind {
        Kind::FlatStrip => (11, "4·A + 16h"),
        Kind::TurningStrip => (13, "4·A + 16h"),
        Kind::FlatBin => (17, "48/5·A + 4"),
        Kind::TurningBin => (19, "48/5·A + 4"),
        Kind::Bin => (22, "2^d·A + 2^d − 1"),
        Kind::CubeBin => (25, "4^d/(2^d − 1)·A + 1"),
        Kind::Strip => (28, "2^d·A + (2^d − 2)·H"),
        Kind::CubeStrip => (29, "2^d·A + min(4h, 2·base)"),
        Kind::Vector => (32, "2d·A + 1"),
    }
}

/// The theorems that give the problem its robust algorithm.
fn robust(kind: Kind) -> &'static str {
    match kind {
        Kind::FlatStrip => "Theorems 7 and 12",
        Kind::TurningStrip => "Theorems 7 and 14",
        Kind::FlatBin => "Theorems 7 and 18",
        Kind::TurningBin => "Theorems 7 and 20",
        Kind::Bin => "Theorems 7 and 23",
        Kind::CubeBin => "Theorems 7 and 26",
        Kind::Strip => "Theorem 7",
        Kind::CubeStrip => "Theorems 7 and 30",
        Kind::Vector => "Theorems 7 and 33",
    }
}

/// The checks of one case.
#[derive(Default)]
pub(super) struct Findings(pub(super) BTreeMap<Statement, Tally>);

impl Findings {
    pub(super) fn on(&mut self, statement: Statement) -> &mut Tally {
        self.0.entry(statement).or_default()
    }

    /// Records the fault that ended a case.
    pub(super) fn invalid(&mut self, fault: &anyhow::Error) {
        self.on(Statement::Validity)
            .require(false, || format!("{fault:#}"));
    }
}
