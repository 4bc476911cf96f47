//! Vector packing. Bins of one dimension are packed here too, and then given offsets.

mod greedy;

use crate::instance::Instance;
use crate::packing::Packing;

/// The items of each bin.
type Bins = Vec<Vec<u32>>;

pub(super) fn construct(instance: &Instance) -> Packing {
    to_packing(instance, &greedy::pack(instance))
}

fn to_packing(instance: &Instance, bins: &Bins) -> Packing {
    let mut packing = Packing {
        bins: vec![0; instance.len()],
        ..Packing::default()
    };
    if !instance.is_vector() {
        packing.at = vec![0; instance.len()];
        packing.sides.clone_from(&instance.sizes);
    }
    for items in bins.iter().filter(|items| !items.is_empty()) {
        let mut offset = 0;
        for item in items.iter().map(|&item| item as usize) {
            packing.bins[item] = packing.cost as u32;
            if let Some(at) = packing.at.get_mut(item) {
                *at = offset;
                offset += packing.sides[item];
            }
        }
        packing.cost += 1;
    }
    packing
}

fn fits(size: &[u64], room: &[u64]) -> bool {
    size.iter().zip(room).all(|(size, room)| size <= room)
}

fn occupy(room: &mut [u64], size: &[u64]) {
    for (room, size) in room.iter_mut().zip(size) {
        *room -= size;
    }
}

/// The total demand for each resource, in bins.
fn demand(instance: &Instance, items: impl Iterator<Item = u32>) -> Vec<f64> {
    let mut totals = vec![0.0; instance.dimension];
    for item in items {
        for (total, &size) in totals.iter_mut().zip(instance.size(item as usize)) {
            *total += size as f64;
        }
    }
    for (total, &capacity) in totals.iter_mut().zip(&instance.capacity) {
        *total /= capacity as f64;
    }
    totals
}
