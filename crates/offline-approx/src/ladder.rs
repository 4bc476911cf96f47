//! The default packer: a fast construction, backed by an algorithm with a worst-case proof.

#[cfg(any(feature = "bin", feature = "strip"))]
use crate::harmonic::{self, Harmonic};
use crate::instance::Family;
use crate::{Bound, Error, Instance, Packing, Solution, lower_bound};

/// Packs within the best worst-case bound that can be met quickly.
///
/// The result depends on the instance alone: no threads, no clock. The only error is
/// [`Error::Overflow`], for a strip whose height passes `u64`.
pub fn repack(instance: &Instance) -> Result<Solution, Error> {
    let guarantee = repack_bound(instance, instance.turns(), instance.tallest());
    let lower_bound = lower_bound(instance);
    let mut best = crate::search::construct(instance);
    let certified = |packing: &Packing| packing.cost as f64 <= guarantee.at(lower_bound as f64);
    if !best.as_ref().is_some_and(certified) {
        best = best
            .into_iter()
            .chain(proved(instance))
            .min_by_key(|packing| packing.cost);
    }
    Ok(Solution {
        packing: best.ok_or(Error::Overflow)?,
        dimension: instance.dimension,
        lower_bound,
        guarantee: Some(guarantee),
    })
}

fn proved(instance: &Instance) -> Option<Packing> {
    match instance.family {
        #[cfg(feature = "strip")]
        Family::Strip if instance.dimension == 2 => crate::nfdh::strip(instance),
        #[cfg(feature = "strip")]
        Family::Strip => harmonic::strip(instance, Harmonic::for_axes(instance.dimension - 1)),
        #[cfg(feature = "bin")]
        Family::Bin => Some(harmonic::bin(
            instance,
            Harmonic::for_axes(instance.dimension - 1),
        )),
        #[cfg(feature = "vector")]
        Family::Vector => Some(crate::vector::first_fit_decreasing(instance)),
    }
}

/// The bound that [`repack`] meets for every list of items in the container of `shape`.
///
/// `rotations` says whether any item may turn; `tallest` is the greatest height that an item can
/// take in a strip.
#[doc(hidden)]
pub fn repack_bound(shape: &Instance, rotations: bool, tallest: u64) -> Bound {
    let _ = (rotations, tallest);
    let axes = shape.dimension - 1;
    match shape.family {
        #[cfg(feature = "strip")]
        Family::Strip if axes == 1 => Bound::new(2.0, tallest as f64),
        #[cfg(feature = "strip")]
        Family::Strip => {
            let harmonic = Harmonic::for_axes(axes);
            let types = harmonic.type_vectors(&shape.capacity);
            Bound::new(harmonic.ratio(axes), types * tallest as f64)
        }
        #[cfg(feature = "bin")]
        Family::Bin if axes == 0 => Bound::new(11.0 / 9.0, 1.0),
        #[cfg(feature = "bin")]
        Family::Bin => {
            // First fit decreasing uses at most the harmonic weight of the shelves, plus k bins.
            let harmonic = Harmonic::for_axes(axes);
            let types = harmonic.type_vectors(&shape.capacity[..axes]);
            Bound::new(harmonic.ratio(axes + 1), types + harmonic.k as f64)
        }
        #[cfg(feature = "vector")]
        Family::Vector => Bound::new(11.0 / 9.0 * (axes + 1) as f64, (axes + 1) as f64),
    }
}
