//! The results of a set, as a row of a Markdown table.

use super::data::{Data, Problem};
use std::fmt;

pub(super) const HEADER: &str = "\
| set | instances | cost | best known | gap | target | proved optimal | within the paper's ratio | mean time |
| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |";

/// The ε at which a (1 + ε) scheme is compared.
const EPSILON: f64 = 0.1;
const BANSAL_KHAN: f64 = 1.405;
const HARMONIC: f64 = 1.691;
const BANSAL_ELIAS_KHAN_OFFSET: f64 = 0.807;

/// The asymptotic ratio of the offline algorithm that the paper cites for this problem.
pub(super) fn paper_ratio(data: &Data) -> f64 {
    match (data.problem, data.capacity.len()) {
        (_, 1) => 1.0 + EPSILON,
        (Problem::Vector, resources) => (resources as f64 + 1.0).ln() + BANSAL_ELIAS_KHAN_OFFSET,
        (_, 2) => BANSAL_KHAN,
        (_, dimension) => HARMONIC.powi(dimension as i32 - 1),
    }
}

/// One instance, in the units of its file.
pub(super) struct Outcome {
    pub(super) cost: f64,
    pub(super) lower_bound: f64,
    pub(super) reference: f64,
    pub(super) paper_ratio: f64,
    pub(super) seconds: f64,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outcome {
            cost,
            lower_bound,
            reference,
            seconds,
            ..
        } = self;
        write!(
            formatter,
            "cost {cost}, best known {reference}, lower bound {lower_bound}, {seconds:.2} s"
        )
    }
}

pub(super) struct Row<'a> {
    name: &'a str,
    target: Option<f64>,
    outcomes: Vec<Outcome>,
}

impl<'a> Row<'a> {
    pub(super) fn new(name: &'a str, target: Option<f64>) -> Self {
        Row {
            name,
            target,
            outcomes: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, outcome: Outcome) {
        self.outcomes.push(outcome);
    }

    fn total(&self, value: impl Fn(&Outcome) -> f64) -> f64 {
        self.outcomes.iter().map(value).sum()
    }

    fn percent(&self, holds: impl Fn(&Outcome) -> bool) -> f64 {
        100.0 * self.total(|outcome| holds(outcome).into()) / self.outcomes.len() as f64
    }
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, count) = (self.name, self.outcomes.len());
        let (cost, reference) = (self.total(|o| o.cost), self.total(|o| o.reference));
        let gap = 100.0 * (cost / reference - 1.0);
        let target = match self.target {
            Some(target) if gap <= target => format!("{target}%"),
            Some(target) => format!("{target}%, missed"),
            None => String::new(),
        };
        let optimal = self.percent(|o| o.cost == o.lower_bound);
        let certified = self.percent(|o| o.cost <= o.paper_ratio * o.lower_bound);
        let seconds = self.total(|o| o.seconds) / count as f64;
        let [cost, reference] = [cost, reference].map(|total| (total * 10.0).round() / 10.0);
        write!(
            formatter,
            "| {name} | {count} | {cost} | {reference} | {gap:.2}% | {target} \
             | {optimal:.0}% | {certified:.0}% | {seconds:.2} s |"
        )
    }
}
