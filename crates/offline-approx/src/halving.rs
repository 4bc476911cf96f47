//! Vectors packed by halving, after Chekuri and Khanna: at most (d + 3)/2 times the optimum.
//!
//! Items whose totals would fill L bins are split into two parts that would fill ⌊L/2⌋ and the rest,
//! setting aside at most d. That ends with L bins, and fewer than d·L items to be packed in pairs.

use crate::budget::Budget;
use crate::lp::pivot;
use crate::run::Run;
use crate::{Bound, Instance, Packing};
use alloc::{vec, vec::Vec};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// The work of one entry of a split's table, for one item.
const ENTRY_WORK: usize = 400;

pub(crate) fn bound(shape: &Instance) -> Bound {
    Bound::new((shape.dimension + 3) as f64 / 2.0, 0.0)
}

pub(crate) fn pack(instance: &Instance, budget: &mut Budget) -> Run {
    let packing = bins(instance, budget).map(|bins| {
        let mut packing = Packing::blank(instance);
        for (items, bin) in bins.iter().zip(0..) {
            items.iter().for_each(|&item| packing.put(item, bin, &[]));
        }
        packing
    });
    Run {
        finished: packing.is_some(),
        ..Run::proved(packing, bound(instance))
    }
}

/// The items of each bin, unless the budget ends first.
fn bins(instance: &Instance, budget: &mut Budget) -> Option<Vec<Vec<u32>>> {
    let (mut bins, mut aside) = (Vec::new(), Vec::new());
    let mut parts = vec![(0..instance.len() as u32).collect::<Vec<_>>()];
    while let Some(items) = parts.pop() {
        let needed = bins_needed(instance, &items);
        if needed <= 1 {
            bins.extend((!items.is_empty()).then_some(items));
            continue;
        }
        let mut split = Split::new(instance.dimension, needed);
        for item in items {
            budget
                .spend(ENTRY_WORK * instance.dimension.pow(2))
                .then_some(())?;
            split.add(item, instance.size(item as usize));
        }
        aside.extend(split.undecided.into_iter().flatten());
        parts.extend(split.parts);
    }
    // The items that stay alone fit with no other that does, so there are at most OPT of them.
    let mut alone: Vec<u32> = Vec::new();
    for item in aside {
        budget
            .spend(alone.len() * instance.dimension)
            .then_some(())?;
        match alone
            .iter()
            .rposition(|&other| bins_needed(instance, &[other, item]) <= 1)
        {
            Some(partner) => bins.push(vec![alone.swap_remove(partner), item]),
            None => alone.push(item),
        }
    }
    bins.extend(alone.into_iter().map(|item| vec![item]));
    Some(bins)
}

/// The largest total of a resource, in bins.
fn bins_needed(instance: &Instance, items: &[u32]) -> u64 {
    let needed = |(axis, &capacity): (usize, &u64)| {
        let amounts = items
            .iter()
            .map(|&item| u128::from(instance.size(item as usize)[axis]));
        amounts.sum::<u128>().div_ceil(capacity.into()) as u64
    };
    instance
        .capacity
        .iter()
        .enumerate()
        .map(needed)
        .fold(0, u64::max)
}

/// Items shared between two parts, so that the second has exactly ⌊L/2⌋/L of every resource.
///
/// Each item has a *share* from 0 to L in the second part, and enters with ⌊L/2⌋. Its share then rises
/// while those of at most d undecided items make up for that, until one of them all is decided.
struct Split {
    bins: u64,
    /// The items of share 0, and those of share L.
    parts: [Vec<u32>; 2],
    /// The columns of a basis B: items, or unit vectors whose share must stay 0.
    undecided: Vec<Option<u32>>,
    /// Each row is that column's share and then its row of B⁻¹, times the determinant.
    table: Vec<Vec<BigInt>>,
    /// Positive.
    determinant: BigInt,
}

impl Split {
    fn new(dimension: usize, bins: u64) -> Self {
        let row = |row: usize| {
            (0..=dimension)
                .map(|entry| u8::from(entry == row + 1).into())
                .collect()
        };
        Split {
            bins,
            parts: Default::default(),
            undecided: vec![None; dimension],
            table: (0..dimension).map(row).collect(),
            determinant: 1.into(),
        }
    }

    fn add(&mut self, item: u32, size: &[u64]) {
        let (start, rise) = (self.bins / 2, self.bins - self.bins / 2);
        let image = |row: &Vec<BigInt>| {
            row[1..]
                .iter()
                .zip(size)
                .map(|(entry, &amount)| entry * amount)
                .sum()
        };
        let direction: Vec<BigInt> = self.table.iter().map(image).collect();
        // A share falls where the direction is positive, and rises where it is negative.
        let is_rising = |row: usize| direction[row].is_negative() && self.undecided[row].is_some();
        let leeway = |row: usize| match is_rising(row) {
            true => &self.table[row][0] - &self.determinant * self.bins,
            false => self.table[row][0].clone(),
        };
        let moving = (0..direction.len()).filter(|&row| !direction[row].is_zero());
        let first = moving
            .map(|row| (row, leeway(row), direction[row].abs()))
            .min_by(|a, b| (a.1.abs() * &b.2).cmp(&(b.1.abs() * &a.2)));
        let Some((row, leeway, _)) = first.filter(|(_, leeway, speed)| leeway.abs() < speed * rise)
        else {
            self.table
                .iter_mut()
                .zip(&direction)
                .for_each(|(row, speed)| row[0] -= speed * rise);
            return self.parts[1].push(item);
        };
        self.parts[usize::from(is_rising(row))].extend(self.undecided[row].replace(item));
        self.table[row][0] = leeway;
        pivot(&mut self.table, &mut self.determinant, &direction, row);
        self.table[row][0] += &self.determinant * start;
        if self.determinant.is_negative() {
            for entry in self
                .table
                .iter_mut()
                .flatten()
                .chain([&mut self.determinant])
            {
                *entry = -core::mem::take(entry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_has_at_most_its_share_of_every_resource() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            let (dimension, bins) = (rng.usize(1..8), rng.u64(2..12));
            let most = [1, 9, u64::MAX][case % 3];
            let sizes: Vec<Vec<u64>> = (0..60)
                .map(|_| (0..dimension).map(|_| rng.u64(..=most)).collect())
                .collect();
            let mut split = Split::new(dimension, bins);
            sizes
                .iter()
                .zip(0..)
                .for_each(|(size, item)| split.add(item, size));
            let mut all: Vec<u32> = split
                .undecided
                .iter()
                .flatten()
                .copied()
                .chain(split.parts.concat())
                .collect();
            all.sort_unstable();
            assert!(all.iter().copied().eq(0..60));
            for (part, share) in split.parts.iter().zip([bins - bins / 2, bins / 2]) {
                let total = |items: &[u32], axis: usize| -> u128 {
                    items
                        .iter()
                        .map(|&item| u128::from(sizes[item as usize][axis]))
                        .sum()
                };
                assert!(
                    (0..dimension).all(|axis| total(part, axis) * u128::from(bins)
                        <= total(&all, axis) * u128::from(share))
                );
            }
        }
    }
}
