//! How much may move, and when.

use crate::options::PolicyOptions;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::fmt;

const DEFAULT_MIGRATION: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Budget {
    Migration(f64),
    Epsilon(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Policy {
    pub budget: Budget,
    pub max_moves: Option<usize>,
    pub deferred: bool,
}

impl Budget {
    pub(crate) fn given(options: &PolicyOptions) -> Option<Budget> {
        options
            .migration
            .map(Budget::Migration)
            .or(options.epsilon.map(Budget::Epsilon))
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Budget::Migration(factor) => write!(f, "--migration {factor}"),
            Budget::Epsilon(epsilon) => write!(f, "--epsilon {epsilon}"),
        }
    }
}

impl Policy {
    pub(crate) fn new(options: &PolicyOptions) -> Self {
        let budget = Budget::given(options).unwrap_or(Budget::Migration(DEFAULT_MIGRATION));
        Policy {
            budget,
            max_moves: options.max_moves,
            deferred: options.deferred,
        }
    }

    /// Refuses options that contradict a saved run. Options left out are taken from it.
    pub(crate) fn confirm(&self, options: &PolicyOptions) -> Result<()> {
        let advice = "leave the option out, or start a new run from a --layout";
        ensure!(
            Budget::given(options).is_none_or(|budget| budget == self.budget),
            "the saved run has {}; {advice}",
            self.budget
        );
        ensure!(
            options
                .max_moves
                .is_none_or(|moves| Some(moves) == self.max_moves),
            "--max-moves differs from the saved run; {advice}"
        );
        ensure!(
            self.deferred || !options.deferred,
            "the saved run is not --deferred; {advice}"
        );
        Ok(())
    }
}
