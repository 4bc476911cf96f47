//! Harmonic shelves stacked in a strip.

use super::Harmonic;
use super::shelves::Shelves;
use crate::run::Run;
use crate::{Bound, Instance};
use alloc::vec::Vec;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// Holds with rotations too.
pub(crate) fn bound(shape: &Instance, harmonic: Harmonic, tallest: u64) -> Bound {
    let axes = shape.capacity.len();
    let mut ratio = harmonic.ratio(axes);
    if shape.cubes && harmonic.k >= 6 {
        // A level meets at most one cube of weight 1, and the others weigh at most (3/2)^axes times
        // their part of the base.
        let power = |base: f64| base.powi(axes as i32);
        ratio = ratio.min(1.0 + power(1.5) - power(0.75) + 1e-9);
    }
    Bound::new(ratio, harmonic.type_vectors(shape) * tallest as f64)
}

pub(crate) fn pack(instance: &Instance, harmonic: Harmonic) -> Run {
    let sides = harmonic.orient(instance, |height| height as f64);
    let shelves = Shelves::new(harmonic, &instance.capacity, sides);
    let mut top = 0u64;
    let stack = |&height: &u64| {
        top = top.checked_add(height)?;
        Some(top - height)
    };
    let levels: Option<Vec<u64>> = shelves.heights.iter().map(stack).collect();
    let packing = levels.map(|levels| shelves.stack(&levels, &[], top));
    Run::proved(packing, bound(instance, harmonic, instance.tallest()))
}
