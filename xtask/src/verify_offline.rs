//! The offline algorithms' inequalities, on instances whose optimum is known.

mod audit;
mod claims;
mod tilings;

use crate::report::{Row, Tally};
use claims::{Claim, EPSILON, claims};
use fastrand::Rng;
use offline_approx::{Algorithm, Options, PackError};
use rayon::prelude::*;
use robust_core::Bound;
use tilings::Case;

/// Enough bins to keep every additive term under a fifth of its bound. A multiple of 3, as
/// Johnson's family needs.
const BINS: usize = 1950;

/// How many times `--long` repeats everything, with new seeds.
const LONG_REPEATS: u64 = 8;

/// Small cases for each family, on which every algorithm's lower bound is checked.
const SMALL_CASES: usize = 2;

/// The effort of the large and of the small cases. The schemes finish well within the first.
const LARGE_EFFORT: f64 = 0.1;
const SMALL_EFFORT: f64 = 0.001;

/// The stated ratios are padded by less than this against floating-point error.
const PADDING: f64 = 1e-6;

pub(crate) fn rows(seed: u64, long: bool) -> Vec<Row> {
    let repeats = if long { LONG_REPEATS } else { 1 };
    let claims = claims();
    let mut rows: Vec<Row> = claims
        .par_iter()
        .map(|claim| claim_row(claim, seed, repeats))
        .collect();
    rows.push(lower_bound_row(&claims, seed, repeats));
    rows
}

fn claim_row(claim: &Claim, seed: u64, repeats: u64) -> Row {
    let mut row = Row::new(claim.statement, claim.inequality);
    let mut rng = Rng::with_seed(seed);
    for family in (0..repeats).flat_map(|_| &claim.families) {
        let options = Options::new()
            .algorithm(claim.algorithm)
            .epsilon(EPSILON)
            .effort(LARGE_EFFORT)
            .seed(rng.u64(..));
        let case = family.case(BINS, &mut rng);
        row.add(
            &name(&case),
            seed,
            check_guarantee(&case, &options, (claim.ratio)(*family)),
        );
    }
    row
}

/// The packing is valid and meets the guarantee it states, and that is no weaker than `ratio`.
fn check_guarantee(case: &Case, options: &Options, ratio: f64) -> Tally {
    let mut tally = Tally::default();
    let solved = audit::solve(case, options).and_then(|solution| {
        let stated = solution
            .guarantee()
            .filter(|bound| bound.ratio <= ratio + PADDING);
        let stated = stated
            .ok_or_else(|| anyhow::anyhow!("{:?} is stated, not {ratio}", solution.guarantee()))?;
        anyhow::ensure!(
            solution.lower_bound() <= case.optimum,
            "the lower bound {} is too high",
            solution.lower_bound()
        );
        Ok((solution.cost(), stated))
    });
    match solved {
        Ok((cost, stated)) => tally.at_most(cost as f64, stated, case.optimum as f64),
        Err(error) => tally.require(false, || error.to_string()),
    }
    tally
}

/// The items fill their bins exactly, so any excess in a bound shows.
fn lower_bound_row(claims: &[Claim], seed: u64, repeats: u64) -> Row {
    let mut row = Row::new("Offline: lower bounds", "lower bound ≤ OPT");
    let mut rng = Rng::with_seed(seed);
    let families = claims
        .iter()
        .flat_map(|claim| &claim.families)
        .flat_map(|family| std::iter::repeat_n(family, SMALL_CASES * repeats as usize));
    let cases: Vec<Case> = families
        .map(|family| family.case(rng.usize(1..=6), &mut rng))
        .collect();
    let tallies: Vec<Tally> = cases.par_iter().map(check_lower_bounds).collect();
    for (case, tally) in cases.iter().zip(tallies) {
        row.add(&name(case), seed, tally);
    }
    row
}

fn check_lower_bounds(case: &Case) -> Tally {
    let mut tally = Tally::default();
    for &algorithm in Algorithm::ALL {
        let effort = if algorithm == Algorithm::Search {
            10.0 * SMALL_EFFORT
        } else {
            SMALL_EFFORT
        };
        match audit::solve(case, &Options::new().algorithm(algorithm).effort(effort)) {
            Ok(solution) => tally.at_most(
                solution.lower_bound() as f64,
                Bound::new(1.0, 0.0),
                case.optimum as f64,
            ),
            Err(error) if error.downcast_ref() == Some(&PackError::Inapplicable(algorithm)) => {}
            Err(error) => tally.require(false, || format!("{algorithm}: {error}")),
        }
    }
    tally
}

fn name(case: &Case) -> String {
    let family = case.family;
    format!(
        "offline ({}-D {:?}, {:?}, {:?}, {} items)",
        family.dimension,
        family.problem,
        family.rotation,
        family.tiling,
        case.items.len()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim_for(algorithm: Algorithm) -> Claim {
        claims()
            .into_iter()
            .find(|claim| claim.algorithm == algorithm)
            .unwrap()
    }

    #[test]
    fn a_weaker_stated_guarantee_is_caught() {
        let claim = Claim {
            algorithm: Algorithm::FirstFitDecreasing,
            ..claim_for(Algorithm::LinearGrouping)
        };
        assert!(
            claim_row(&claim, 1, 1)
                .failure
                .unwrap()
                .fault
                .contains("is stated")
        );
    }

    /// Otherwise a scheme that did nothing would pass on the strength of the algorithm behind it.
    #[test]
    fn the_simple_algorithms_break_the_bounds_of_the_schemes() {
        let pairs = [
            (Algorithm::LinearGrouping, Algorithm::FirstFitDecreasing),
            (
                Algorithm::DeterministicRounding,
                Algorithm::FirstFitDecreasing,
            ),
            (Algorithm::Halving, Algorithm::FirstFitDecreasing),
            (Algorithm::KenyonRemila, Algorithm::Nfdh),
            (Algorithm::RotatingStrip, Algorithm::Nfdh),
        ];
        for (scheme, simple) in pairs {
            let breaks = |family: &tilings::Family| {
                let case = family.case(BINS, &mut Rng::with_seed(1));
                let solve = |algorithm| {
                    audit::solve(&case, &Options::new().algorithm(algorithm).epsilon(EPSILON))
                        .unwrap()
                };
                solve(simple).cost() as f64
                    > solve(scheme).guarantee().unwrap().at(case.optimum as f64)
            };
            assert!(claim_for(scheme).families.iter().any(breaks), "{scheme}");
        }
    }
}
