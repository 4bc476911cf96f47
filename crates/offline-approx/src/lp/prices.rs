//! The prices of a solved program, for items of any length.

use super::Certificate;
use alloc::vec::Vec;

/// An LP's prices for some sizes, extended to all lengths: each pays for the dearest size that is
/// no longer. Whatever fits one bin then totals at most the ceiling.
#[derive(Clone, Debug)]
pub(crate) struct PriceList {
    /// `(size, price)`, both increasing.
    steps: Vec<(u64, u64)>,
    pub(crate) ceiling: u64,
}

impl PriceList {
    /// `sizes` are the LP's rows, decreasing. Without a certificate everything is free.
    pub(crate) fn new(sizes: &[u64], certificate: Option<Certificate>) -> Self {
        let mut list = PriceList {
            steps: Vec::new(),
            ceiling: 1,
        };
        if let Some(Certificate { prices, ceiling }) = certificate {
            list.ceiling = ceiling;
            for (&size, price) in sizes.iter().zip(prices).rev() {
                if price > list.price(size) {
                    list.steps.push((size, price));
                }
            }
        }
        list
    }

    pub(crate) fn price(&self, length: u64) -> u64 {
        let reached = self.steps.partition_point(|&(size, _)| size <= length);
        self.steps[..reached].last().map_or(0, |&(_, price)| price)
    }

    pub(crate) fn total(&self, pieces: impl Iterator<Item = (u64, u64)>) -> u128 {
        pieces
            .map(|(length, weight)| u128::from(self.price(length)) * u128::from(weight))
            .sum()
    }

    /// What `(length, weight)` pieces cost at least, fractionally.
    pub(crate) fn value(&self, pieces: impl Iterator<Item = (u64, u64)>) -> f64 {
        self.total(pieces) as f64 / self.ceiling as f64
    }

    /// [`value`](Self::value), rounded up in exact arithmetic.
    pub(crate) fn lower_bound(&self, pieces: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.total(pieces)
            .div_ceil(self.ceiling.into())
            .try_into()
            .unwrap_or(u64::MAX)
    }
}
