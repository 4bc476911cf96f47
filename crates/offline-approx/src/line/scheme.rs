//! The scheme of Fernandez de la Vega and Lueker: grouping, the LP, then first fit.

use super::first_fit::{Line, decreasing};
use crate::Bound;
use crate::accuracy::Accuracy;
use crate::budget::Budget;
use crate::grouping::{Groups, Piece, Realised};
use crate::lp::Pattern;
use crate::lp::PriceList;
use crate::run::within;
use alloc::vec::Vec;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// If finished, uses at most (1 + ε)·max(total size, total price) + groups bins.
pub(crate) fn group<'a>(
    sizes: &'a [u64],
    capacity: u64,
    accuracy: Accuracy,
    budget: &mut Budget,
) -> Realised<Line<'a>> {
    let order = decreasing(sizes);
    let (large, small) = order.split_at(
        order.partition_point(|&item| accuracy.grouping.is_large(sizes[item as usize], capacity)),
    );
    let piece = |&item: &u32| Piece {
        length: sizes[item as usize],
        weight: 1,
        item,
    };
    let groups = Groups::geometric(large.iter().map(piece).collect(), accuracy);
    let volume = sizes.iter().map(|&size| size as f64).sum::<f64>() / capacity as f64;
    let bound = Bound::new(1.0 + accuracy.epsilon, accuracy.groups() as f64);
    // Rounding up has the proof; rounding down is usually better.
    let build = |columns: &[(Pattern, f64)]| {
        let [up, down] = [f64::ceil, f64::floor].map(|round| {
            let mut line = Line::new(sizes, capacity);
            let left = fill_slots(&mut line, &groups, columns, round);
            for &item in left.into_iter().flatten().chain(small) {
                line.first_fit(item as usize);
            }
            line
        });
        if down.used < up.used { down } else { up }
    };
    let meets_bound = |line: &Line, prices: &PriceList| {
        let price = prices.value(sizes.iter().map(|&size| (size, 1)));
        within(line.used as f64, bound, price.max(volume))
    };
    groups.realise(capacity, accuracy, budget, build, meets_bound)
}

/// Opens bins for the columns and fills their slots. Returns what is left of each group.
fn fill_slots<'a>(
    line: &mut Line,
    groups: &'a Groups,
    columns: &[(Pattern, f64)],
    round: fn(f64) -> f64,
) -> Vec<core::slice::Iter<'a, u32>> {
    let mut left: Vec<_> = groups.members.iter().map(|items| items.iter()).collect();
    for (pattern, amount) in columns {
        for _ in 0..round(*amount) as u64 {
            let bin = line.used;
            for &(row, copies) in pattern {
                for &item in left[row as usize].by_ref().take(copies as usize) {
                    line.put(item as usize, bin);
                }
            }
        }
    }
    left
}
