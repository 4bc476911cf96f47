//! First fit in one dimension, at logarithmic cost for each item.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// One-dimensional bins being filled, with a tournament tree over their free room.
#[derive(Clone, Debug)]
pub(crate) struct Line<'a> {
    sizes: &'a [u64],
    /// Each item's bin, once it is placed.
    pub(crate) bins: Vec<u32>,
    /// The bins in use are `0..used`.
    pub(crate) used: usize,
    /// Node `i` holds the larger of nodes `2i` and `2i + 1`; the second half is the bins.
    room: Vec<u64>,
}

impl<'a> Line<'a> {
    pub(crate) fn new(sizes: &'a [u64], capacity: u64) -> Self {
        Line {
            sizes,
            bins: vec![0; sizes.len()],
            used: 0,
            room: vec![capacity; 2 * sizes.len().next_power_of_two()],
        }
    }

    /// First fit decreasing: at most 11/9·OPT + 6/9 bins (Dósa).
    pub(crate) fn first_fit_decreasing(sizes: &'a [u64], capacity: u64) -> Self {
        let mut line = Line::new(sizes, capacity);
        for item in decreasing(sizes) {
            line.first_fit(item as usize);
        }
        line
    }

    pub(crate) fn first_fit(&mut self, item: usize) {
        let leaves = self.room.len() / 2;
        let mut node = 1;
        while node < leaves {
            node = 2 * node + usize::from(self.room[2 * node] < self.sizes[item]);
        }
        self.put(item, node - leaves);
    }

    /// Puts an item into a bin that has room for it, and is in use or the next to be.
    pub(crate) fn put(&mut self, item: usize, bin: usize) {
        debug_assert!(bin <= self.used);
        self.bins[item] = bin as u32;
        self.used = self.used.max(bin + 1);
        let mut node = self.room.len() / 2 + bin;
        self.room[node] -= self.sizes[item];
        while node > 1 {
            node /= 2;
            self.room[node] = self.room[2 * node].max(self.room[2 * node + 1]);
        }
    }

    /// Each item's offset when the items of a bin lie end to end.
    #[cfg(feature = "bin-no-std")]
    pub(crate) fn offsets(&self) -> Vec<u64> {
        let mut ends = vec![0; self.used];
        let append = |(&bin, &size): (&u32, &u64)| {
            ends[bin as usize] += size;
            ends[bin as usize] - size
        };
        self.bins.iter().zip(self.sizes).map(append).collect()
    }
}

/// The indices of `sizes` from the largest size down, ties in their given order.
pub(super) fn decreasing(sizes: &[u64]) -> Vec<u32> {
    let mut keyed: Vec<_> = sizes.iter().copied().map(Reverse).zip(0u32..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, item)| item).collect()
}
