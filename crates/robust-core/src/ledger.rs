//! The exact account of what came, went and moved.

use crate::Volume;
use crate::rate::Rate;

/// Lifetime totals saturate, which can only withhold credit.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Ledger {
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) live: Volume,
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) arrived: Volume,
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) departed: Volume,
    /// Each item whose place differs before and after an update, once. Never above `charged`.
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) migrated: Volume,
    /// Every step of the policy's.
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) stepped: Volume,
    /// Every step that the caller ordered.
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) ordered: Volume,
    /// The credit used. Never above the migration factor times `arrived + departed`.
    #[cfg_attr(feature = "serde", serde(with = "crate::support::digits"))]
    pub(crate) charged: Volume,
    pub(crate) moves: u64,
    pub(crate) repairs: u64,
    pub(crate) repacks: u64,
    pub(crate) fallbacks: u64,
}

impl Ledger {
    #[inline]
    pub(crate) fn arrive(&mut self, volume: Volume) {
        self.live += volume;
        self.arrived = self.arrived.saturating_add(volume);
    }

    #[inline]
    pub(crate) fn depart(&mut self, volume: Volume) {
        self.live -= volume;
        self.departed = self.departed.saturating_add(volume);
    }

    pub(crate) fn charge(&mut self, volume: Volume) {
        self.charged = self.charged.saturating_add(volume);
    }

    /// All the credit ever earned, counting an arrival that is not booked yet.
    pub(crate) fn earned(&self, factor: Rate, arriving: Volume) -> Volume {
        factor.times(
            self.arrived
                .saturating_add(self.departed)
                .saturating_add(arriving),
        )
    }

    pub(crate) fn credit(&self, factor: Rate, arriving: Volume) -> Volume {
        self.earned(factor, arriving).saturating_sub(self.charged)
    }
}

/// Adds one to a lifetime counter.
pub(crate) fn count(counter: &mut u64) {
    *counter = counter.saturating_add(1);
}
