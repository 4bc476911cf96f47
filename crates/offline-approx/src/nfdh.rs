//! Next fit decreasing height.

use crate::{Instance, Packing};
use std::cmp::Reverse;

/// Shelves in a 2-D strip: height ≤ 2·area/width + tallest. `None` if it passes `u64`.
pub(crate) fn strip(instance: &Instance) -> Option<Packing> {
    let width = instance.capacity[0];
    let mut sides = instance.sizes.clone();
    for (size, rotation) in sides.chunks_mut(2).zip(&instance.rotations) {
        if *rotation == crate::Rotation::Any && size[0] < size[1] && size[1] <= width {
            size.swap(0, 1);
        }
    }
    let mut order: Vec<usize> = (0..instance.len()).collect();
    order.sort_unstable_by_key(|&item| (Reverse(sides[2 * item + 1]), item));
    let mut at = vec![0; sides.len()];
    let (mut right, mut floor, mut top) = (width, 0, 0u64);
    for item in order {
        if sides[2 * item] > width - right {
            (right, floor, top) = (0, top, top.checked_add(sides[2 * item + 1])?);
        }
        (at[2 * item], at[2 * item + 1]) = (right, floor);
        right += sides[2 * item];
    }
    Some(Packing {
        bins: Vec::new(),
        at,
        sides,
        cost: top,
    })
}
