//! Constructs a long list in batches, since finding a box that fits slows down with their number.

use crate::{Instance, Packing};
use alloc::{vec, vec::Vec};

/// A batch wastes at most its last bin or a ragged top, which is nothing beside this many boxes.
const BATCH_ITEMS: usize = 1 << 16;

/// Deals the items into batches that each sample the whole list, and stacks their packings.
pub(super) fn construct(
    instance: &Instance,
    whole: fn(&Instance) -> Option<Packing>,
) -> Option<Packing> {
    let (count, dimension) = (instance.len(), instance.dimension);
    let batches = count.div_ceil(BATCH_ITEMS);
    if batches <= 1 {
        return whole(instance);
    }
    let is_strip = instance.capacity.len() < dimension;
    let mut packing = Packing {
        bins: vec![0; if is_strip { 0 } else { count }],
        at: vec![0; count * dimension],
        sides: vec![0; count * dimension],
        cost: 0,
    };
    let mut items: Vec<u32> = (0..count as u32).collect();
    crate::random::Rng::with_seed(0).shuffle(&mut items);
    for batch in items.chunks(count.div_ceil(batches)) {
        let part = whole(&instance.subset(batch))?;
        let below =
            packing
                .cost
                .checked_next_multiple_of(if is_strip { instance.alignment } else { 1 })?;
        packing.cost = below.checked_add(part.cost)?;
        for (position, item) in batch.iter().map(|&item| item as usize).enumerate() {
            let axes = |index: usize| index * dimension..(index + 1) * dimension;
            packing.at[axes(item)].copy_from_slice(&part.at[axes(position)]);
            packing.sides[axes(item)].copy_from_slice(&part.sides[axes(position)]);
            if is_strip {
                packing.at[axes(item).end - 1] += below;
            } else {
                packing.bins[item] = below as u32 + part.bins[position];
            }
        }
    }
    Some(packing)
}

#[cfg(all(test, feature = "bin-no-std", feature = "strip-no-std"))]
mod tests {
    use super::*;

    #[test]
    fn stacked_batches_give_every_item_a_place_of_its_own() {
        for mut instance in [
            Instance::bin([4u32, 4]).unwrap(),
            Instance::strip([4u32]).unwrap(),
        ] {
            let count = BATCH_ITEMS + 64;
            (0..count).for_each(|_| instance.push([2u32, 2]).unwrap());
            let packing = super::super::construct(&instance).unwrap();
            let place = |item: usize| (packing.bins.get(item), &packing.at[2 * item..][..2]);
            let places: alloc::collections::BTreeSet<_> = (0..count).map(place).collect();
            assert_eq!(places.len(), count);
            assert!(packing.at.iter().all(|offset| offset % 2 == 0));
            let optimum = if packing.bins.is_empty() {
                count
            } else {
                count / 4
            };
            assert_eq!(packing.cost, optimum as u64);
        }
    }
}
