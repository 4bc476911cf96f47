//! Preferring low addresses.
//!
//! Under churn, best fit alone lets small boxes break up every large hole, and keeps every region
//! alive. Taking the best fit only within the lowest *tier* that has a fit keeps the far end whole.

use robust_core::Settings;

/// Addresses count bands, of which each region has this many along its last axis.
const BANDS_LOG: u32 = 3;
/// The addresses in use span at most this many tiers, and more than a quarter as many.
const TIERS_LOG: u32 = 3;
/// The most regions for [`Tiers::WhileFew`].
const FEW_REGIONS: usize = 4;
/// On a line, a tier spans at least two bands: in a nearly full heap, best fit needs the choice.
const LEAST_WIDTH_LOG_ON_LINE: u32 = 1;
/// A width that puts every address in one tier.
const ONE_TIER: u32 = 63;

/// When an index prefers a hole at a low address to a better fit at a much higher one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tiers {
    /// Where little may move, so that the high regions run empty.
    Always,
    /// While there are too few regions for repairs.
    WhileFew,
    /// Where boxes are moved aside to make room, and for an index that is soon thrown away.
    Never,
}

impl Tiers {
    /// For the index of a packer with these settings.
    pub fn of(settings: &Settings) -> Self {
        if settings.rarely_moves() {
            Tiers::Always
        } else {
            Tiers::WhileFew
        }
    }

    /// The same, for at most `max_bins` bins. In a few, moving boxes aside does better than sparing an end.
    pub fn of_bins(settings: &Settings, max_bins: Option<u32>) -> Self {
        let are_few = max_bins.is_some_and(|bins| bins as usize <= FEW_REGIONS);
        if are_few && settings.makes_room() {
            Tiers::Never
        } else {
            Tiers::of(settings)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tiering {
    wanted: Tiers,
    band_log: u32,
    /// A tier has 2^`width_log` addresses.
    width_log: u32,
    least_width_log: u32,
}

impl Tiering {
    pub(super) fn new(region: &[u64], wanted: Tiers) -> Self {
        let highest = region.last().map_or(0, |side| side - 1);
        let least_width_log = if region.len() == 1 {
            LEAST_WIDTH_LOG_ON_LINE
        } else {
            0
        };
        Tiering {
            wanted,
            band_log: (u64::BITS - highest.leading_zeros()).saturating_sub(BANDS_LOG),
            width_log: if wanted == Tiers::Never {
                ONE_TIER
            } else {
                least_width_log
            },
            least_width_log,
        }
    }

    /// The tier of a free box that starts at `offset` on the last axis.
    #[inline]
    pub(super) fn tier(self, region: u32, offset: u64) -> usize {
        ((u64::from(region) << BANDS_LOG | offset >> self.band_log) >> self.width_log) as usize
    }

    /// Suits the tiers to this many regions, and returns whether they changed. They widen at once but
    /// narrow late, so that filing everything anew is rare.
    pub(super) fn adapt(&mut self, regions: usize) -> bool {
        let before = self.width_log;
        let least = (regions.next_power_of_two().ilog2() + BANDS_LOG)
            .saturating_sub(TIERS_LOG)
            .max(self.least_width_log);
        let stays_flat = before == ONE_TIER && regions > 1;
        self.width_log = match self.wanted {
            Tiers::Never => ONE_TIER,

            Tiers::WhileFew if regions > FEW_REGIONS || stays_flat => ONE_TIER,
            _ => before.clamp(least, least + 1),
        };
        self.width_log != before
    }

    pub(super) fn width_log(self) -> u32 {
        self.width_log
    }

    pub(super) fn set_width_log(&mut self, width_log: u32) {
        self.width_log = width_log.min(ONE_TIER);
    }
}
