//! Packing as much volume as a limit on bins or height has room for.

use crate::bounds::fast_bound;
use crate::budget::Budget;
use crate::search::{self, Effort, Knapsack};
use crate::solution::Shortfall;
use crate::{Instance, Packing, Solution};
use alloc::{vec, vec::Vec};

/// What all items are worth together. Whole numbers make the sums of a search exact.
const TOTAL_WORTH: f64 = (1u64 << 60) as f64;

/// The most volume found that costs at most `most`, given a packing of `all` items that costs more.
pub(crate) fn fill(instance: &Instance, all: &Solution, most: u64, effort: &Effort) -> Solution {
    let (bins, candidates, room) = as_bins(instance, most);
    let (worths, worth_of_bin) = worths(&room);
    let start = if instance.is_strip() {
        below(
            &all.packing.of(&candidates, instance.dimension),
            most,
            instance.dimension,
        )
    } else {
        fullest(&all.packing, &worths, bins)
    };
    let total: u64 = worths.iter().sum();
    // Each worth is rounded, so bins that are quite full may seem to lack that much.
    let goal = total.saturating_sub((worth_of_bin * bins as f64) as u64);
    let goal = if goal > 0 {
        goal + room.len() as u64
    } else {
        0
    };
    let found = search::fill(&room, &Knapsack { bins, worths, goal }, start, effort);

    let kept: Vec<u32> = (0..room.len() as u32)
        .filter(|&item| found.is_placed(item))
        .collect();
    let placed: Vec<u32> = kept.iter().map(|&item| candidates[item as usize]).collect();
    let part = instance.subset(&placed);
    let packing = settled(&part, &found.of(&kept, instance.dimension));
    if part.len() == instance.len() {
        return Solution {
            packing,
            ..all.clone()
        };
    }
    let bound = fast_bound(
        &part,
        packing.cost,
        &mut Budget::new(u64::MAX, effort.deadline),
    );
    let left_out =
        (0..instance.len()).filter(|&item| placed.binary_search(&(item as u32)).is_err());
    Solution {
        shortfall: Some(Shortfall {
            left_out: left_out.collect(),
            placed,
            lower_bound_for_all: all.lower_bound,
        }),
        ..Solution::new(instance, packing, bound, None)
    }
}

/// The number of bins, the items that fit one, and the instance of those. A strip is one bin.
fn as_bins(instance: &Instance, most: u64) -> (usize, Vec<u32>, Instance) {
    #[cfg(feature = "strip-no-std")]
    if instance.is_strip() {
        let (mut room, mut candidates) = (instance.subset(&[]), Vec::new());
        room.capacity.push(most);
        for (item, &rotation) in instance.rotations.iter().enumerate() {
            if let Some(sides) = rotation.fit(instance.size(item), &room.capacity) {
                room.sizes.extend(sides);
                room.rotations.push(rotation);
                candidates.push(item as u32);
            }
        }
        return (1, candidates, room);
    }
    (
        most as usize,
        (0..instance.len() as u32).collect(),
        instance.clone(),
    )
}

/// The volume of each item and of a bin, without padding. Every item is worth something.
fn worths(instance: &Instance) -> (Vec<u64>, f64) {
    let volume = |size: &[u64]| {
        let share = |(&side, &wall): (&u64, &u64)| {
            (side - instance.padding) as f64 / (wall - instance.padding) as f64
        };
        let shares = size.iter().zip(&instance.capacity).map(share);
        if instance.is_vector() {
            shares.sum::<f64>() / size.len() as f64
        } else {
            shares.product()
        }
    };
    let volumes = instance.sizes.chunks(instance.dimension).map(volume);
    let scale = TOTAL_WORTH / volumes.clone().sum::<f64>().max(f64::EPSILON);
    (
        volumes.map(|volume| (volume * scale) as u64 + 1).collect(),
        scale,
    )
}

/// The part of a strip's packing that ends at or below `height`, as one bin.
fn below(strip: &Packing, height: u64, dimension: usize) -> Packing {
    let tops = strip
        .at
        .chunks(dimension)
        .zip(strip.sides.chunks(dimension));
    let bin = |(at, sides): (&[u64], &[u64])| {
        if at[dimension - 1] + sides[dimension - 1] <= height {
            0
        } else {
            Packing::LEFT_OUT
        }
    };
    Packing {
        bins: tops.map(bin).collect(),
        cost: 1,
        ..strip.clone()
    }
}

/// The `count` bins of a packing that hold the most.
fn fullest(packing: &Packing, worths: &[u64], count: usize) -> Packing {
    let mut loads: Vec<(u64, usize)> = (0..packing.cost as usize).map(|bin| (0, bin)).collect();
    for (&bin, worth) in packing.bins.iter().zip(worths) {
        loads[bin as usize].0 += worth;
    }
    loads.sort_by_key(|&(load, _)| core::cmp::Reverse(load));
    let mut names = vec![Packing::LEFT_OUT; loads.len()];
    for (&(_, bin), name) in loads.iter().zip(0..count as u32) {
        names[bin] = name;
    }
    Packing {
        bins: packing
            .bins
            .iter()
            .map(|&bin| names[bin as usize])
            .collect(),
        cost: count as u64,
        ..packing.clone()
    }
}

/// The packing of `part` with these bins and offsets, and with its true cost.
fn settled(part: &Instance, found: &Packing) -> Packing {
    let cost = found
        .bins
        .iter()
        .map(|&bin| u64::from(bin) + 1)
        .max()
        .unwrap_or(0);
    let packing = Packing {
        cost,
        ..found.clone()
    };
    if part.is_strip() {
        let top = |item: usize| {
            packing
                .place(item, part.dimension)
                .map(|numbers| numbers[part.dimension - 1])
        };
        let cost = (0..part.len())
            .map(|item| top(item).iter().sum())
            .max()
            .unwrap_or(0);
        return Packing {
            bins: Vec::new(),
            cost,
            ..packing
        };
    }
    // The search of a line only chooses bins.
    let is_line = part.dimension == 1 && !part.is_vector();
    is_line
        .then(|| crate::cells::placed(part, &packing))
        .flatten()
        .unwrap_or(packing)
}
