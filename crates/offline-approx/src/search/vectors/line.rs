//! Fills bins of one resource, where the best item is found by bisection.

use super::Bins;
use crate::Instance;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// The pairs that are compared with an item that would close a bin.
const PAIRS_TRIED: usize = 24;

/// The items left of each size.
struct Stock<'a>(BTreeMap<u64, &'a [u32]>);

/// First fit decreasing; with `pairs`, a bin is closed by two items where they leave less room
/// than one. Equal items are side by side in `order`.
pub(super) fn pack(instance: &Instance, order: &[u32], pairs: bool) -> Bins {
    let size = |item: u32| instance.sizes[item as usize];
    let runs = order.chunk_by(|&a, &b| size(a) == size(b));
    let mut stock = Stock(runs.map(|run| (size(run[0]), run)).collect());
    let mut bins = Bins::new();
    while !stock.0.is_empty() {
        let (mut items, mut room) = (Vec::new(), instance.capacity[0]);
        while let Some(mut size) = stock.largest(room) {
            if pairs && !items.is_empty() {
                size = stock.better_pair(room, size).unwrap_or(size);
            }
            items.extend(stock.take(size));
            room -= size;
        }
        bins.push(items);
    }
    bins
}

impl Stock<'_> {
    fn largest(&self, room: u64) -> Option<u64> {
        self.0.range(..=room).next_back().map(|(&size, _)| size)
    }

    fn take(&mut self, size: u64) -> Option<u32> {
        let items = self.0.get_mut(&size)?;
        let item = items.split_off_first().copied();
        if items.is_empty() {
            self.0.remove(&size);
        }
        item
    }

    /// One size of a pair that fills `room` better than `single`, if nothing would fit after that.
    fn better_pair(&self, room: u64, single: u64) -> Option<u64> {
        let (&smallest, _) = self.0.first_key_value()?;
        if single == room || room - single >= smallest {
            return None;
        }
        // Sizes near half the room are tried, since small items are worth keeping.
        let firsts = self.0.range(..=room / 2).rev().take(PAIRS_TRIED);
        let pairs = firsts.filter_map(|(&first, items)| {
            let second = self.largest(room - first)?;
            (second != first || items.len() > 1).then_some((room - first - second, first))
        });
        let (slack, first) = pairs.min_by_key(|&(slack, _)| slack)?;
        (slack < room - single).then_some(first)
    }
}
