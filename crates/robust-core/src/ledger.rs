//! The exact account of what came, went and moved.

use crate::Volume;
use crate::rate::Rate;

/// What one item counts for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    pub(crate) volume: Volume,
    /// Of moving it.
    pub(crate) price: Volume,
}

/// Every amount but `live` is a sum of prices. Lifetime totals saturate, which can only withhold
/// credit.
#[derive(Clone, Debug, Default)]

pub(crate) struct Ledger {
    pub(crate) live: Volume,
    pub(crate) live_price: Volume,
    /// The live items whose price is not their volume.
    pub(crate) priced_apart: usize,

    pub(crate) arrived: Volume,

    pub(crate) departed: Volume,
    /// Each item whose place differs before and after an update, once. Never above `charged`.
    pub(crate) migrated: Volume,
    /// Every step of the policy's.
    pub(crate) stepped: Volume,
    /// Every step that the caller ordered.
    pub(crate) ordered: Volume,
    /// The credit used. Never above the migration factor times `arrived + departed`.
    pub(crate) charged: Volume,
    pub(crate) moves: u64,
    pub(crate) repairs: u64,
    pub(crate) repacks: u64,
    pub(crate) fallbacks: u64,
}

impl Ledger {
    /// Counts an item as live. It earns nothing by that.
    #[inline]
    pub(crate) fn hold(&mut self, Weight { volume, price }: Weight) {
        self.live += volume;
        self.live_price += price;
        self.priced_apart += usize::from(price != volume);
    }

    #[inline]
    pub(crate) fn arrive(&mut self, weight: Weight) {
        self.hold(weight);
        self.arrived = self.arrived.saturating_add(weight.price);
    }

    #[inline]
    pub(crate) fn depart(&mut self, Weight { volume, price }: Weight) {
        self.live -= volume;
        self.live_price -= price;
        self.priced_apart -= usize::from(price != volume);
        self.departed = self.departed.saturating_add(price);
    }

    #[inline]
    pub(crate) fn charge(&mut self, price: Volume) {
        self.charged = self.charged.saturating_add(price);
    }

    /// All the credit ever earned, counting an arrival that is not booked yet.
    #[inline]
    pub(crate) fn earned(&self, factor: Rate, arriving: Volume) -> Volume {
        factor.times(
            self.arrived
                .saturating_add(self.departed)
                .saturating_add(arriving),
        )
    }

    #[inline]
    pub(crate) fn credit(&self, factor: Rate, arriving: Volume) -> Volume {
        self.earned(factor, arriving).saturating_sub(self.charged)
    }
}

/// Adds one to a lifetime counter.
pub(crate) fn count(counter: &mut u64) {
    *counter = counter.saturating_add(1);
}
