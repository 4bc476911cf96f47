//! Vectors packed by their largest relative coordinate.

use crate::line::Line;
use crate::{Instance, Packing};

/// First fit decreasing among the vectors that share their dominant resource.
pub(crate) fn first_fit_decreasing(instance: &Instance) -> Packing {
    let capacity = &instance.capacity;
    let mut classes = vec![Vec::new(); instance.dimension];
    for (item, size) in instance.sizes.chunks(instance.dimension).enumerate() {
        let cross = |a: usize, b: usize| u128::from(size[a]) * u128::from(capacity[b]);
        let dominant = (0..size.len()).max_by(|&a, &b| cross(a, b).cmp(&cross(b, a)));
        classes[dominant.unwrap_or(0)].push(item);
    }
    let mut packing = Packing {
        bins: vec![0; instance.len()],
        ..Packing::default()
    };
    for (axis, items) in classes.iter().enumerate() {
        let sizes: Vec<u64> = items
            .iter()
            .map(|&item| instance.size(item)[axis])
            .collect();
        let line = Line::first_fit_decreasing(&sizes, capacity[axis]);
        for (&item, &bin) in items.iter().zip(&line.bins) {
            packing.bins[item] = packing.cost as u32 + bin;
        }
        packing.cost += line.used as u64;
    }
    packing
}
