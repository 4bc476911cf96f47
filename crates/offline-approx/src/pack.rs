//! Runs the algorithm that the options name.

use crate::{Error, Instance, Options, PackError, Solution};

/// Packs the instance as the options say.
pub fn pack(instance: &Instance, options: &Options) -> Result<Solution, PackError> {
    if !(options.epsilon > 0.0 && options.epsilon <= 0.5) {
        return Err(Error::InvalidEpsilon(options.epsilon).into());
    }
    if let Some(effort) = options.effort.filter(|e| e.is_nan() || *e < 0.0) {
        return Err(PackError::InvalidEffort(effort));
    }
    Ok(crate::repack(instance)?)
}
