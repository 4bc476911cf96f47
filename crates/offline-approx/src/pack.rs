//! Runs the algorithm that the options name.

use crate::bounds::{fast_bound, strong_bound};
use crate::budget::Budget;
use crate::clock::Instant;
use crate::run::within;
use crate::search::Effort;
#[cfg(not(any(feature = "bin-no-std", feature = "strip-no-std")))]
use crate::search::improve;
#[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
use crate::turns::improve;
use crate::{
    Algorithm, Attainment, Error, Instance, Options, PackError, Solution, ladder, limit, named,
};

/// A scheme may do this many times the work of the search.
const SCHEME_EFFORT: u64 = 10;

/// Before a search, lower bounds get one of this many parts of the effort.
const BOUND_PARTS: usize = 16;

/// Under a limit that the first packing exceeds, this share of the time goes to fitting every item.
const TIME_FOR_ALL: f64 = 0.5;

/// Packs the instance as the options say.
///
/// ```
/// # #[cfg(feature = "vector-no-std")] {
/// use offline_approx::{Algorithm, Instance, Options, pack};
///
/// let mut hosts = Instance::vector([8u32, 32])?;
/// for machine in [[4u32, 8], [4, 24], [2, 16], [6, 16]] {
///     hosts.push(machine)?;
/// }
/// let solution = pack(&hosts, &Options::new().algorithm(Algorithm::DeterministicRounding))?;
/// assert_eq!((solution.cost(), solution.lower_bound()), (2, 2));
/// # }
/// # Ok::<(), offline_approx::PackError>(())
/// ```
pub fn pack(instance: &Instance, options: &Options) -> Result<Solution, PackError> {
    if !(options.epsilon > 0.0 && options.epsilon <= 0.5) {
        return Err(Error::InvalidEpsilon(options.epsilon).into());
    }
    if let Some(effort) = options.effort.filter(|e| e.is_nan() || *e < 0.0) {
        return Err(PackError::InvalidEffort(effort));
    }
    let deadline = options
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    let multiple = options.effort.unwrap_or(if deadline.is_some() {
        f64::INFINITY
    } else {
        1.0
    });
    let work = (multiple * Effort::DEFAULT_WORK as f64) as u64;
    let effort = Effort {
        work,
        seed: options.seed,
        deadline,
        is_portable: false,
    };
    let most = options
        .limit
        .map_or(Ok(u64::MAX), |limit| limit.cost(instance))?;
    let mut solution = match options.algorithm {
        Algorithm::Fast | Algorithm::Search => fast(instance, deadline)?,
        _ => by_name(instance, options, &effort)?,
    };
    if options.algorithm == Algorithm::Search && solution.lower_bound <= most {
        let is_hedged = solution.cost() > most && effort.is_timed();
        let effort = if is_hedged {
            effort.share(TIME_FOR_ALL)
        } else {
            effort
        };
        solution = search(instance, solution, &effort);
    }
    if solution.cost() > most {
        let work = if options.algorithm == Algorithm::Fast {
            0
        } else {
            work
        };
        solution = limit::fill(instance, &solution, most, &Effort { work, ..effort });
    }
    Ok(solution.unpadded(instance))
}

fn fast(instance: &Instance, deadline: Option<Instant>) -> Result<Solution, Error> {
    let mut budget = Budget::new(u64::MAX, deadline);
    let mut solution = ladder::climb(instance, &mut budget)?;
    solution.lower_bound =
        solution
            .lower_bound
            .max(fast_bound(instance, solution.cost(), &mut budget));
    Ok(solution)
}

pub(crate) fn search(instance: &Instance, mut solution: Solution, effort: &Effort) -> Solution {
    let cost = solution.cost();
    if solution.lower_bound < cost {
        let mut budget = effort.budget_of(effort.work);
        let bound = budget.share(BOUND_PARTS, |budget| strong_bound(instance, cost, budget));
        let known = solution.lower_bound.max(bound);
        (solution.packing, solution.lower_bound) =
            improve(instance, solution.packing, known, effort);
    }
    solution
}

fn by_name(instance: &Instance, options: &Options, effort: &Effort) -> Result<Solution, PackError> {
    let mut budget =
        Budget::new(effort.work.saturating_mul(SCHEME_EFFORT), effort.deadline).for_search();
    let (mut simple, scheme) = named::run(instance, options, &mut budget)
        .ok_or(PackError::Inapplicable(options.algorithm))?;
    let aim = scheme.map(|scheme| {
        let aim = (scheme.finished, scheme.target);
        simple.take_from(scheme);
        aim
    });
    let packing = simple.packing.ok_or(Error::Overflow)?;
    let bound = fast_bound(
        instance,
        packing.cost,
        &mut Budget::new(u64::MAX, effort.deadline),
    );
    let mut solution = Solution::new(
        instance,
        packing,
        simple.lower_bound.max(bound),
        Some(simple.target),
    );
    if let Some((finished, target)) = aim {
        let attainment = if finished {
            let weaker =
                target.ratio >= simple.target.ratio && target.additive >= simple.target.additive;
            solution.guarantee = Some(if weaker { simple.target } else { target });
            Attainment::Finished
        } else if within(solution.cost() as f64, target, solution.lower_bound as f64) {
            Attainment::Certified
        } else {
            Attainment::Unproved
        };
        solution.attainment = Some((attainment, target));
    }
    Ok(solution)
}
