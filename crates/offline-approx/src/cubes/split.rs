//! Divides cubes into large, medium and small.

use crate::Instance;
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;

/// A pattern may hold at most this many large cubes.
const MAX_PATTERN: u64 = 256;

/// When no proper split exists, cubes are large up to this many along a side, or this many in all.
const ROUGH_ABREAST: u64 = 7;
const ROUGH_PATTERN: u64 = 128;
const ROUGH_GROUPS: usize = 48;

pub(super) struct Split<'a> {
    pub(super) large: &'a [u32],
    pub(super) medium: &'a [u32],
    pub(super) small: &'a [u32],
    /// How many sizes the large cubes are rounded to.
    pub(super) groups: usize,
    /// The gaps between large cubes waste at most ε/8 of a bin when filled with small ones, the
    /// medium ones cost at most ε/2 of the optimum, and rounding at most ε/4.
    pub(super) proper: bool,
}

impl<'a> Split<'a> {
    /// The proper split with the fewest large cubes, or a rough one if all have too many to search.
    /// `order` holds the items by decreasing side.
    pub(super) fn new(instance: &Instance, order: &'a [u32], epsilon: f64) -> Self {
        let (capacity, axes) = (instance.capacity[0], instance.capacity.len() as u32);
        let side = |item: &u32| instance.size(*item as usize)[0];
        let volume = |items: &[u32]| -> f64 {
            items
                .iter()
                .map(|item| (side(item) as f64).powi(instance.dimension as i32))
                .sum()
        };
        let above = |limit: u64| order.partition_point(|item| side(item) > limit);
        let allowance = epsilon / 2.0 * volume(order) * (1.0 - 1e-6);
        let proper = |abreast: u64| {
            let (large, rest) = order.split_at(above(capacity / (abreast + 1)));
            let pattern = abreast.pow(axes) as f64;
            let cells = (2.0 * pattern + 1.0).powi(axes as i32);
            let limit = epsilon / 8.0 * capacity as f64 / (f64::from(axes) * cells);
            let (medium, small) = rest.split_at(above(limit as u64).saturating_sub(large.len()));
            let widest = medium.first().map_or(0, side) as f64 / capacity as f64;
            let groups = (4.0 * pattern / epsilon).ceil() as usize;
            (volume(medium) <= allowance * (1.0 - widest).powi(axes as i32)).then_some(Split {
                large,
                medium,
                small,
                groups,
                proper: true,
            })
        };
        let mut searchable = (0u64..).take_while(|abreast| abreast.pow(axes) <= MAX_PATTERN);
        searchable.find_map(proper).unwrap_or_else(|| {
            let abreast = (2..=ROUGH_ABREAST).rfind(|abreast| abreast.pow(axes) <= ROUGH_PATTERN);
            let (large, small) = order.split_at(above(capacity / (abreast.unwrap_or(2) + 1)));
            Split {
                large,
                medium: &[],
                small,
                groups: ROUGH_GROUPS,
                proper: false,
            }
        })
    }
}
