//! What has been measured, and what is proved.

use crate::Bound;

/// Measurements of a packer. Volumes are in bins; for a strip, in units of height; for a fleet, in its prices.
///
/// Where a problem sets its own [price for moves](crate::Problem::move_price), every volume but
/// `live_volume` is such a price.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Stats {
    /// The number of live items.
    pub items: usize,
    /// The number of non-empty bins, or the top of the highest item. In a fleet, the price of the bins in use.
    pub cost: u64,
    /// A cost that no packing of the live items can beat.
    pub lower_bound: u64,
    /// The volume of the live items.
    pub live_volume: f64,
    /// The volume ever inserted. Adopted items do not count.
    pub arrived: f64,
    /// The volume ever removed.
    pub departed: f64,
    /// The volume the policy has moved, counting an item once for each update that displaced it.
    pub migrated: f64,
    /// The volume the policy has moved, counting every step, parking included.
    pub stepped: f64,
    /// The volume of the steps that the caller ordered by draining, compacting or resizing.
    pub ordered: f64,
    /// The volume that may still move before more arrives or departs.
    pub credit: f64,
    /// The number of steps that moved an item, ordered ones included.
    pub moves: u64,
    /// The number of repairs, each of which lowered the cost.
    pub repairs: u64,
    /// The number of times the policy called for an offline repack: the phases of Listing 1, or the
    /// forced repacks of the budget policy, whether or not the result was better.
    pub repacks: u64,
    /// The number of times the budget policy fell back on the online algorithm.
    pub fallbacks: u64,
}

impl Stats {
    /// The volume migrated for each unit that arrived or departed.
    pub fn migration_factor(&self) -> f64 {
        if self.migrated == 0.0 {
            0.0
        } else {
            self.migrated / (self.arrived + self.departed)
        }
    }
}

/// The worst-case bounds of a packer, evaluated for its settings and the items it has seen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Guarantee {
    /// Always: `migrated ≤ migration_factor · (arrived + departed)`.
    pub migration_factor: f64,
    /// `cost ≤ ratio · OPT + additive`, or the reason why no such bound is promised now. Of the two
    /// below, this is the one that allows less if OPT is the present lower bound.
    pub competitive: Result<Bound, Suspended>,
    /// The bound that rests on the offline algorithm, while it is promised. Its ratio approaches γ as
    /// more may move, so it says more about large packings.
    pub by_offline: Option<Bound>,
    /// The bound that rests on the online algorithm alone, while it is promised. Its constant term is
    /// small, and it holds with the live volume in place of OPT. Listing 1 has none.
    pub by_volume: Option<Bound>,
    /// The constants (β, c_on) of the online algorithm.
    pub online: Bound,
    /// The constants (γ, c_off) of the offline algorithm.
    pub offline: Bound,
    /// The floor of γ: no smaller ε or larger migration factor brings it below this.
    pub least_offline_ratio: f64,
}

/// Why no competitive bound is promised. Validity and the migration budget hold regardless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Suspended {
    /// The migration factor is 0.
    #[error("nothing may move")]
    NoMigration,
    /// A repack is due, and waits for the caller. The bound returns when `maintain` has finished.
    #[error("moves wait until they are asked for")]
    Deferred,
    /// A repack may need more moves than one update is allowed.
    #[error("the cap on moves can block a repack")]
    MoveCap,
    /// A repack may need more spare room than the limit leaves.
    #[error("the limit on bins or height can block a repack")]
    Limit,
    /// A repack cannot move pinned items.
    #[error("pinned items block a repack")]
    Pinned,
    /// A layout was adopted, a bin was drained or a repack was blocked. The bound returns with the
    /// next repack; under the budget policy also as soon as the lower bound certifies the packing.
    #[error(
        "the packing has not been certified or repacked since it was adopted, drained or held back"
    )]
    Uncertified,
    /// The bound rests on moves being charged by volume, and a live item has another
    /// [price](crate::Problem::move_price).
    #[error("moves are not priced by volume")]
    MovePrices,
    /// The proof opens bins of any kind at will, which a fleet with hosts or counts does not allow.
    #[error("hosts or counts limit the bins that can be opened")]
    Stock,
    /// A live item has a group or needs, or is a resident.
    #[error("rules limit where items may go")]
    Rules,
}
