//! Caprara's harmonic decreasing height, for bins and strips of two or more dimensions.

#[cfg(feature = "bin-no-std")]
pub(crate) mod bin;
mod shelves;
#[cfg(feature = "strip-no-std")]
pub(crate) mod strip;
mod weights;

pub(crate) use weights::Harmonic;

use crate::Instance;
use crate::budget::Budget;
use crate::run::Run;

/// The numbers of types that are worth trying: fewer types waste fewer shelves.
const TYPES: [u64; 4] = [4, 6, 7, 14];

/// The work of shelving one number of the input.
const SIDE_WORK: usize = 200;

/// Runs `pack` with the rounding whose bound is stated, then with others while the budget lasts.
pub(crate) fn best_rounding(
    instance: &Instance,
    budget: &mut Budget,
    pack: fn(&Instance, Harmonic) -> Run,
) -> Run {
    let stated = Harmonic::of(instance);
    let mut run = pack(instance, stated);
    for k in TYPES {
        if k != stated.k && budget.spend(SIDE_WORK * instance.sizes.len()) {
            run.offer(pack(instance, Harmonic { k }).packing);
        }
    }
    run
}
