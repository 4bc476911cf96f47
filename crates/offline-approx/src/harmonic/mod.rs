//! Caprara's harmonic decreasing height, for bins and strips of any dimension.

mod shelves;
mod weights;

pub(crate) use shelves::Shelves;
pub(crate) use weights::Harmonic;

use crate::{Instance, Packing};

/// Stacks the shelves. `None` if the height passes `u64`.
#[cfg(feature = "strip")]
pub(crate) fn strip(instance: &Instance, harmonic: Harmonic) -> Option<Packing> {
    let sides = harmonic.orient(instance, |height| height as f64);
    let shelves = Shelves::new(harmonic, &instance.capacity, sides);
    let mut levels = Vec::with_capacity(shelves.heights.len());
    let mut top = 0u64;
    for &height in &shelves.heights {
        levels.push(top);
        top = top.checked_add(height)?;
    }
    Some(shelves.stack(&levels, &[], top))
}

/// Packs the shelves by first fit decreasing.
#[cfg(feature = "bin")]
pub(crate) fn bin(instance: &Instance, harmonic: Harmonic) -> Packing {
    let (base, ceiling) = instance.capacity.split_at(instance.dimension - 1);
    let sides = harmonic.orient(instance, |height| harmonic.real_weight(height, ceiling[0]));
    let shelves = Shelves::new(harmonic, base, sides);
    let heights = shelves.heights.clone();
    let line = crate::line::Line::first_fit_decreasing(&heights, ceiling[0]);
    shelves.stack(&line.offsets(), &line.bins, line.used as u64)
}
