//! Where each item of an instance lies.

use alloc::{vec, vec::Vec};

/// A place for every item of an instance, in the instance's order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Packing {
    /// Each item's bin; the bins in use are `0..cost`. Empty for a strip.
    pub(crate) bins: Vec<u32>,
    /// `dimension` offsets for each item. Empty for vectors.
    pub(crate) at: Vec<u64>,
    /// `dimension` sides for each item, as placed. Empty for vectors.
    pub(crate) sides: Vec<u64>,
    /// The number of bins, or the strip's height.
    pub(crate) cost: u64,
}

impl Packing {
    /// The bin of an item that has none, while bins are filled up to a limit.
    pub(crate) const LEFT_OUT: u32 = u32::MAX;

    pub(crate) fn is_placed(&self, item: u32) -> bool {
        self.bins.get(item as usize) != Some(&Self::LEFT_OUT)
    }

    /// The places of these items alone, at the same cost.
    pub(crate) fn of(&self, items: &[u32], dimension: usize) -> Packing {
        Packing {
            bins: gather(&self.bins, 1, items),
            at: gather(&self.at, dimension, items),
            sides: gather(&self.sides, dimension, items),
            cost: self.cost,
        }
    }

    /// Every item unturned at the origin of bin 0, at no cost yet.
    pub(crate) fn blank(instance: &crate::Instance) -> Self {
        let sides = if instance.is_vector() {
            Vec::new()
        } else {
            instance.sizes.clone()
        };
        Packing {
            bins: vec![
                0;
                if instance.is_strip() {
                    0
                } else {
                    instance.len()
                }
            ],
            at: vec![0; sides.len()],
            sides,
            cost: 0,
        }
    }

    /// Places an item whose sides are already set, and raises the cost to cover it.
    pub(crate) fn put(&mut self, item: u32, bin: u32, at: &[u64]) {
        let axes = item as usize * at.len()..(item as usize + 1) * at.len();
        self.at[axes.clone()].copy_from_slice(at);
        let cost = match self.bins.get_mut(item as usize) {
            Some(own) => {
                *own = bin;
                u64::from(bin) + 1
            }
            None => self.at[axes.end - 1] + self.sides[axes.end - 1],
        };
        self.cost = self.cost.max(cost);
    }

    /// An item's offsets and sides; both are empty for a vector.
    pub(crate) fn place(&self, item: usize, dimension: usize) -> [&[u64]; 2] {
        let axes = item * dimension..(item + 1) * dimension;
        [&self.at, &self.sides].map(|numbers| numbers.get(axes.clone()).unwrap_or_default())
    }
}

/// The `width` values of each item; none if `values` is empty, as the offsets of vectors are.
fn gather<T: Copy>(values: &[T], width: usize, items: &[u32]) -> Vec<T> {
    let of = |&item: &u32| values.chunks(width).nth(item as usize);
    items.iter().filter_map(of).flatten().copied().collect()
}
