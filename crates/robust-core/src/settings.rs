//! The choice of policy, and the limits on moves.

use crate::rate::Rate;
use crate::{Error, Volume};
use num_traits::float::FloatCore;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub(crate) enum Choice {
    Migration(f64),
    Epsilon(f64),
}

/// How a packer may move items. The default is the budget policy with factor 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Settings {
    pub(crate) policy: Choice,
    pub(crate) max_moves: Option<usize>,
    pub(crate) deferred: bool,
}

/// The policy, with its parameter checked and made exact.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Policy {
    Budget { factor: Rate },
    Phased { epsilon: Rate },
}

impl Policy {
    #[inline]
    pub(crate) fn migration_factor(self) -> Rate {
        match self {
            Policy::Budget { factor } => factor,
            Policy::Phased { epsilon } => epsilon.one_plus_reciprocal(),
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            policy: Choice::Migration(1.0),
            max_moves: None,
            deferred: false,
        }
    }
}

impl Settings {
    /// Selects the budget policy: at most `factor` times the volume that arrives and departs moves.
    pub fn migration(self, factor: f64) -> Self {
        Settings {
            policy: Choice::Migration(factor),
            ..self
        }
    }

    /// Selects the paper's phased policy (Listing 1), for `epsilon` in (0, 1/2].
    pub fn epsilon(self, epsilon: f64) -> Self {
        Settings {
            policy: Choice::Epsilon(epsilon),
            ..self
        }
    }

    /// Caps the moves of one update.
    pub fn max_moves(self, moves: usize) -> Self {
        Settings {
            max_moves: Some(moves),
            ..self
        }
    }

    /// Whether nothing moves until the caller asks.
    pub fn deferred(self, deferred: bool) -> Self {
        Settings { deferred, ..self }
    }

    /// Whether an arrival at a limit may move other items aside.
    #[doc(hidden)]
    pub fn makes_room(&self) -> bool {
        !self.deferred
            && self
                .policy()
                .is_ok_and(|policy| !policy.migration_factor().is_zero())
    }

    /// Whether so little may move that bins must mostly empty by departures.
    #[doc(hidden)]
    pub fn rarely_moves(&self) -> bool {
        const SCARCE: f64 = 0.05;
        matches!(self.policy, Choice::Migration(factor) if factor < SCARCE)
            || self.max_moves == Some(0)
    }

    /// The accuracy that is asked of the offline algorithm: ε, or 1/m, since Listing 1 moves about 1/ε.
    #[doc(hidden)]
    pub fn accuracy(&self) -> f64 {
        let epsilon = match self.policy {
            Choice::Migration(factor) => 1.0 / factor.abs(),
            Choice::Epsilon(epsilon) => epsilon,
        };
        // This also replaces NaN, which is refused later.
        epsilon.min(1.0)
    }

    /// Whether anything may ever move.
    #[doc(hidden)]
    pub fn may_move(&self) -> bool {
        self.policy != Choice::Migration(0.0)
    }

    /// Whether these are a budget and `deferred`, and nothing else.
    #[doc(hidden)]
    pub fn moves_in_batches(&self) -> bool {
        self.deferred && self.max_moves.is_none() && !self.is_phased()
    }

    /// Whether the policy is Listing 1.
    #[doc(hidden)]
    pub fn is_phased(&self) -> bool {
        matches!(self.policy, Choice::Epsilon(_))
    }

    /// Rounds towards less migration.
    pub(crate) fn policy(&self) -> Result<Policy, Error> {
        match self.policy {
            Choice::Migration(factor) if factor.is_finite() && factor >= 0.0 => {
                Ok(Policy::Budget {
                    factor: Rate::decimal(factor, FloatCore::floor),
                })
            }
            Choice::Migration(factor) => Err(Error::InvalidMigration(factor)),
            Choice::Epsilon(epsilon) if epsilon > 0.0 && epsilon <= 0.5 => Ok(Policy::Phased {
                epsilon: Rate::decimal(epsilon, FloatCore::ceil),
            }),
            Choice::Epsilon(epsilon) => Err(Error::InvalidEpsilon(epsilon)),
        }
    }
}

/// How much one compaction may move. Every step counts, parking included.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct MoveLimit {
    volume: Option<f64>,
    pub(crate) moves: Option<usize>,
}

impl MoveLimit {
    /// No limit.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// At most this volume, in bins. For a strip, the unit is the base times a height of 1.
    pub fn volume(self, volume: f64) -> Self {
        MoveLimit {
            volume: Some(volume),
            ..self
        }
    }

    /// At most this many steps.
    pub fn moves(self, moves: usize) -> Self {
        MoveLimit {
            moves: Some(moves),
            ..self
        }
    }

    pub(crate) fn exact_volume(&self, unit: Volume) -> Result<Volume, Error> {
        // Forgives the rounding in a quotient such as 1/3, which was meant to be exact.
        const ROUNDING: f64 = 1.0 + 4.0 * f64::EPSILON;
        match self.volume {
            None => Ok(Volume::MAX),
            Some(volume) if volume.is_finite() && volume >= 0.0 => {
                Ok((volume * unit as f64 * ROUNDING) as Volume)
            }
            Some(volume) => Err(Error::InvalidMigration(volume)),
        }
    }
}
