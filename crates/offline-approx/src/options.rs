//! The settings of [`pack`](crate::pack), and the ways it can refuse.

use crate::{Algorithm, Error, Instance};
use alloc::borrow::ToOwned;
use alloc::{string::String, vec::Vec};
use core::str::FromStr;
use core::time::Duration;

/// Settings for [`pack`](crate::pack).
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) algorithm: Algorithm,
    pub(crate) effort: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) epsilon: f64,
    pub(crate) limit: Option<Limit>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            algorithm: Algorithm::default(),
            effort: None,
            seed: 0,
            time_limit: None,
            epsilon: 0.25,
            limit: None,
        }
    }
}

impl Options {
    /// The search at its default effort, with seed 0 and no time limit.
    pub fn new() -> Self {
        Options::default()
    }

    /// Chooses the algorithm.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Multiplies the work allowed; the default is 1. That is about a second for the search, and
    /// at most about ten for a scheme.
    ///
    /// Work is counted, not timed, so the same effort and seed give the same packing.
    pub fn effort(mut self, effort: f64) -> Self {
        self.effort = Some(effort);
        self
    }

    /// Seeds the random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Stops after this long with the best packing so far. One construction always completes.
    ///
    /// Unless an [`effort`](Self::effort) is set too, the search may use all of this time.
    #[cfg(feature = "std")]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// The accuracy of the approximation schemes, above 0 and at most 0.5; the default is 0.25.
    ///
    /// Values below 0.001 are treated as 0.001.
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.epsilon = epsilon;
        self
    }

    /// Uses at most this many bins. If the items need more, as much volume is packed as the search
    /// can find room for, and [`Solution::left_out`](crate::Solution::left_out) lists the rest.
    pub fn max_bins(mut self, bins: u32) -> Self {
        self.limit = Some(Limit::Bins(bins));
        self
    }

    /// As [`max_bins`](Self::max_bins), for the height of a strip.
    pub fn max_height(mut self, height: u64) -> Self {
        self.limit = Some(Limit::Height(height));
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Bins(u32),
    Height(u64),
}

impl Limit {
    /// The greatest cost allowed, with the padding on top of a strip.
    pub(crate) fn cost(self, instance: &Instance) -> Result<u64, PackError> {
        let (setting, most) = match (self, instance.is_strip()) {
            (Limit::Bins(bins), false) => ("max_bins", bins.into()),
            (Limit::Height(height), true) => ("max_height", height),
            _ => return Err(PackError::InapplicableLimit),
        };
        if most == 0 {
            return Err(Error::ZeroSetting { setting }.into());
        }
        Ok(most.saturating_add(instance.padding_on_top()))
    }
}

/// Why [`pack`](crate::pack) returned no packing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PackError {
    /// ε is out of range, or a strip's height passes `u64`.
    #[error(transparent)]
    Invalid(#[from] Error),
    /// The effort is negative or not a number.
    #[error("effort is {0}; it must be at least 0")]
    InvalidEffort(f64),
    /// The algorithm is for another problem.
    #[error("{0} does not apply to this problem; it is for {scope}", scope = .0.scope())]
    Inapplicable(Algorithm),
    /// A strip was given a limit on bins, or bins a limit on height.
    #[error("max_height is for strips, and max_bins for the other problems")]
    InapplicableLimit,
    /// No algorithm has this name.
    #[error("no algorithm is named {0:?}; the names are {names}", names = algorithm_names())]
    UnknownAlgorithm(String),
}

impl FromStr for Algorithm {
    type Err = PackError;

    fn from_str(name: &str) -> Result<Self, PackError> {
        let named = |algorithm: &&Algorithm| algorithm.name().eq_ignore_ascii_case(name);
        let found = Algorithm::ALL.iter().find(named).copied();
        found.ok_or_else(|| PackError::UnknownAlgorithm(name.to_owned()))
    }
}

fn algorithm_names() -> String {
    let names: Vec<_> = Algorithm::ALL.iter().map(|a| a.name()).collect();
    names.join(", ")
}
