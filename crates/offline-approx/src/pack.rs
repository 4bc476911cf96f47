//! Runs the algorithm that the options name.

use crate::search::{Effort, improve};
use crate::{Error, Instance, Options, PackError, Solution};

/// Packs the instance as the options say.
pub fn pack(instance: &Instance, options: &Options) -> Result<Solution, PackError> {
    if !(options.epsilon > 0.0 && options.epsilon <= 0.5) {
        return Err(Error::InvalidEpsilon(options.epsilon).into());
    }
    if let Some(effort) = options.effort.filter(|e| e.is_nan() || *e < 0.0) {
        return Err(PackError::InvalidEffort(effort));
    }
    let deadline = options
        .time_limit
        .and_then(|limit| std::time::Instant::now().checked_add(limit));
    let mut solution = crate::repack(instance)?;
    if options.algorithm == crate::Algorithm::Search {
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
        };
        (solution.packing, solution.lower_bound) =
            improve(instance, solution.packing, solution.lower_bound, &effort);
    }
    Ok(solution)
}
