//! Lower bounds on the optimum, in exact arithmetic.

use crate::Instance;

/// A cost that no packing of the instance can beat. It takes near-linear time.
pub fn lower_bound(instance: &Instance) -> u64 {
    let items = || instance.sizes.chunks(instance.dimension);
    let volume = |sides: &[u64]| sides.iter().map(|&side| u128::from(side)).product::<u128>();
    let bound = if instance.is_vector() {
        let load = |axis: usize| items().map(|size| u128::from(size[axis])).sum::<u128>();
        let bins = |axis| load(axis).div_ceil(instance.capacity[axis].into());
        (0..instance.dimension)
            .map(bins)
            .fold(u128::from(!instance.is_empty()), u128::max)
    } else {
        items()
            .map(volume)
            .sum::<u128>()
            .div_ceil(volume(&instance.capacity))
    };
    bound.try_into().unwrap_or(u64::MAX)
}
