//! The paper's results have the form "the offline ratio + O(ε)". These are ours, with the O written out.

use super::constants::Policy;
use super::spec::{Container, Spec};
use super::statement::{Findings, Statement};
use super::subject::Subject;
use robust_core::{Bound, Error};
use robust_geometry::{Grid, Rotation};
use std::ops::RangeInclusive;

/// The values of ε that they are claimed for, in thousandths.
const RANGE: RangeInclusive<u32> = 20..=100;

/// The ratio is at most this at ε = 0, and grows by at most the second for each unit of ε.
fn line(spec: &Spec) -> Option<(f64, f64)> {
    match (spec.container, spec.dimension()) {
        _ if spec.grid != Grid::default() => None,
        (Container::Bin | Container::Vector, 1) | (Container::Strip, 2) => Some((1.0, 5.0)),
        (Container::Bin, 2) if spec.rotation == Rotation::Fixed => Some((1.7, 1.7 * 6.0)),
        _ => None,
    }
}

pub(super) fn applies_to(spec: &Spec) -> bool {
    line(spec).is_some()
}

/// The ratio, where one is claimed.
pub(super) fn ratio(spec: &Spec, policy: Policy) -> Option<f64> {
    let (Policy::Phased(epsilon), (least, slope)) = (policy, line(spec)?) else {
        return None;
    };
    RANGE
        .contains(&epsilon)
        .then(|| least + slope * f64::from(epsilon) / 1000.0)
}

/// Holds what `guarantee()` reports to that ratio, for every ε of the range.
pub(super) fn sweep(
    spec: &Spec,
    build: impl Fn(Policy) -> Result<Box<dyn Subject>, Error>,
    findings: &mut Findings,
) -> anyhow::Result<()> {
    for policy in RANGE.map(Policy::Phased) {
        let mut subject = build(policy)?;
        // The constants follow the items: this one may turn, if any may.
        subject.insert(&spec.item(&spec.room))?;
        let (reported, most) = (subject.claims().1.competitive?.ratio, ratio(spec, policy));
        findings.on(Statement::HeadlineReported).at_most(
            reported,
            Bound::new(1.0, 0.0),
            most.unwrap_or(0.0),
        );
    }
    Ok(())
}
