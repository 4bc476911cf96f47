//! Dual feasible functions: lengths that fit side by side have shares that total at most 1.

use crate::lp::PriceList;
use alloc::{vec, vec::Vec};

/// Shares are fixed-point numbers with this many fractional bits, rounded down.
pub(crate) const SHARE_BITS: u32 = 62;

/// The product of two shares, rounded down.
pub(crate) fn times(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> SHARE_BITS) as u64
}

/// A dual feasible function. A parameter λ lies between 1 and half the capacity.
#[derive(Clone, Debug)]
pub(crate) enum Dff {
    Identity,
    /// Fekete and Schepers' function with this many steps.
    Staircase(u64),
    /// Lengths below λ count nothing, and those that leave less than λ count all.
    Threshold(u64),
    /// Carlier, Clautiaux and Moukrim's count of multiples of λ.
    Multiples(u64),
    /// The duals of a one-dimensional configuration LP.
    Priced(PriceList),
}

impl Dff {
    /// The share of a length that is at most `capacity`.
    pub(crate) fn share(&self, length: u64, capacity: u64) -> u64 {
        let (x, c) = (u128::from(length), u128::from(capacity));
        let (part, whole) = match *self {
            Dff::Staircase(steps) if (u128::from(steps + 1) * x) % c != 0 => {
                (u128::from(steps + 1) * x / c, steps.into())
            }
            Dff::Threshold(least) if length < least => (0, 1),
            Dff::Threshold(least) if length > capacity - least => (1, 1),
            Dff::Identity | Dff::Staircase(_) | Dff::Threshold(_) => (x, c),
            Dff::Multiples(unit) => {
                let whole = u128::from(capacity / unit);
                match (2 * x).cmp(&c) {
                    core::cmp::Ordering::Less => ((length / unit).into(), whole),
                    core::cmp::Ordering::Equal => (1, 2),
                    core::cmp::Ordering::Greater => {
                        (whole - u128::from((capacity - length) / unit), whole)
                    }
                }
            }
            Dff::Priced(ref list) => (list.price(length).into(), list.ceiling.into()),
        };
        ((part << SHARE_BITS) / whole) as u64
    }

    /// The share as a number.
    #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
    pub(crate) fn real_share(&self, length: u64, capacity: u64) -> f64 {
        self.share(length, capacity) as f64 / (1u64 << SHARE_BITS) as f64
    }

    /// At most `limit` functions that suit the given distinct lengths, the most useful first.
    pub(crate) fn family(lengths: &[u64], capacity: u64, limit: usize) -> Vec<Dff> {
        const MOST_STEPS: u64 = 10;
        let telling = |&length: &u64| {
            if length > capacity / 2 {
                capacity - length + 1
            } else {
                length
            }
        };
        let mut parameters: Vec<u64> = lengths.iter().map(telling).collect();
        parameters.retain(|&parameter| 1 < parameter && parameter <= capacity / 2);
        parameters.sort_unstable();
        parameters.dedup();
        let steps = MOST_STEPS.min(limit as u64 / 2);
        let mut family = vec![Dff::Identity];
        family.extend((1..=steps).map(Dff::Staircase));
        let pairs = (limit.saturating_sub(family.len()) / 2).min(parameters.len());
        for pair in 0..pairs {
            let parameter = parameters[(2 * pair + 1) * parameters.len() / (2 * pairs)];
            family.extend([Dff::Threshold(parameter), Dff::Multiples(parameter)]);
        }
        family
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_is_dual_feasible() {
        for capacity in 1..=40 {
            let lengths: Vec<u64> = (0..=capacity).collect();
            for function in Dff::family(&lengths, capacity, 100) {
                let mut most = vec![0; lengths.len()];
                for room in 1..most.len() {
                    let with = |length: usize| {
                        most[room - length] + function.share(length as u64, capacity)
                    };
                    most[room] = (1..=room).map(with).fold(0, u64::max);
                }
                assert_eq!(function.share(0, capacity), 0);
                assert_eq!(
                    most[capacity as usize],
                    1 << SHARE_BITS,
                    "{function:?} on {capacity}"
                );
            }
        }
    }
}
