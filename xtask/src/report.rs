//! What `verify` prints: a row for each statement, with the closest any case came to breaking it.

use robust_core::Bound;
use std::fmt;

pub(crate) const HEADER: &str = "\
| statement | bound | worst seen / its bound | bites | cases | checks | result |
| --- | --- | ---: | ---: | ---: | ---: | --- |";

/// A check bites when the additive constant is under this share of the bound.
const BITING_SHARE: f64 = 0.2;
/// Covers the rounding of a bound's own evaluation, and is far below one unit of any cost.
const ROUNDING: f64 = 1e-12;

/// One evaluation of `value ≤ bound`.
#[derive(Clone, Copy, Debug)]
struct Sample {
    value: f64,
    bound: f64,
    bites: bool,
}

impl Sample {
    fn holds(self) -> bool {
        self.value <= self.bound * (1.0 + ROUNDING)
    }

    fn share(self) -> f64 {
        if self.value == 0.0 {
            0.0
        } else {
            self.value / self.bound
        }
    }

    /// A failure is worst. Otherwise a check that bites says more than one that does not.
    fn closer(known: Option<Sample>, new: Option<Sample>) -> Option<Sample> {
        let rank = |sample: Option<Sample>| {
            sample.map(|sample| (!sample.holds(), sample.bites, sample.share()))
        };
        if rank(new) > rank(known) { new } else { known }
    }
}

/// The checks of one statement on one case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    checks: u64,
    biting: u64,
    worst: Option<Sample>,
    fault: Option<String>,
}

impl Tally {
    /// Checks `value ≤ bound.ratio · base + bound.additive`.
    pub(crate) fn at_most(&mut self, value: f64, bound: Bound, base: f64) {
        let limit = bound.ratio * base + bound.additive;
        let sample = Sample {
            value,
            bound: limit,
            bites: bound.additive <= BITING_SHARE * limit,
        };
        self.biting += u64::from(sample.bites);
        self.worst = Sample::closer(self.worst, Some(sample));
        self.count(sample.holds(), || {
            let (ratio, additive) = (bound.ratio, bound.additive);
            format!("{value} > {limit} = {ratio} · {base} + {additive}")
        });
    }

    /// Checks a statement that is not an inequality.
    pub(crate) fn require(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        self.biting += 1;
        self.count(holds, fault);
    }

    fn count(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        self.checks += 1;
        if !holds && self.fault.is_none() {
            self.fault = Some(format!("check {}: {}", self.checks, fault()));
        }
    }
}

/// The first case that broke a statement.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) case: String,
    /// The `--seed` of the run.
    pub(crate) seed: u64,
    pub(crate) fault: String,
}

/// A statement, and how it fared over all cases.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) statement: String,
    bound: String,
    cases: u64,
    total: Tally,
    pub(crate) failure: Option<Failure>,
}

impl Row {
    /// `bound` is the inequality as a reader would write it.
    pub(crate) fn new(statement: impl Into<String>, bound: impl Into<String>) -> Self {
        Row {
            statement: statement.into(),
            bound: bound.into(),
            cases: 0,
            total: Tally::default(),
            failure: None,
        }
    }

    pub(crate) fn is_checked(&self) -> bool {
        self.total.checks > 0
    }

    /// Whether some check was more than a test of an additive constant.
    pub(crate) fn bites(&self) -> bool {
        self.total.biting > 0
    }

    /// Adds a case, which a run with `--seed seed` reproduces.
    pub(crate) fn add(&mut self, case: &str, seed: u64, tally: Tally) {
        self.cases += u64::from(tally.checks > 0);
        self.total.checks += tally.checks;
        self.total.biting += tally.biting;
        self.total.worst = Sample::closer(self.total.worst, tally.worst);
        if let (None, Some(fault)) = (&self.failure, tally.fault) {
            let case = case.to_owned();
            self.failure = Some(Failure { case, seed, fault });
        }
    }
}

fn brief(number: f64) -> String {
    if number.abs() < 1e5 {
        ((number * 100.0).round() / 100.0).to_string()
    } else {
        format!("{number:.3e}")
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (statement, bound, cases) = (&self.statement, &self.bound, self.cases);
        let Tally { checks, biting, .. } = self.total;
        let worst = self.total.worst.map_or(String::new(), |worst| {
            let [value, bound] = [worst.value, worst.bound].map(brief);
            format!("{value} / {bound} = {:.3}", worst.share())
        });
        let bites = match biting {
            0 => "never".to_owned(),
            _ => format!("{}%", (100 * biting).div_ceil(checks)),
        };
        let result = self.failure.as_ref().map_or("ok", |_| "FAILED");
        write!(
            formatter,
            "| {statement} | {bound} | {worst} | {bites} | {cases} | {checks} | {result} |"
        )
    }
}
