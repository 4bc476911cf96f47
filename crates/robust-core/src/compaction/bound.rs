//! How low a limit on moves lets the cost go.

use super::Board;
use super::layout::Goods;
use crate::{Slot, Volume};
use alloc::vec::Vec;

/// A cost that no plan of at most so many moves and so much volume gets below.
///
/// To save k bins, at least k of those in use must be emptied, and each of their items moves at least once. To lower a
/// strip, every box above the new height must move. Pinned items cannot.
pub(crate) fn least_cost_within<Place>(
    board: &dyn Board<Place>,
    goods: &Goods<Place>,
    moves: usize,
    volume: Volume,
) -> u64 {
    let top = |&slot: &Slot| Some((board.top(goods.homes[slot as usize].as_ref()?)?, slot));
    let mut tops: Vec<_> = goods.slots.iter().filter_map(top).collect();
    tops.sort_unstable_by(|a, b| b.cmp(a));
    let regions = board.regions();
    let bound = |price: &dyn Fn(Slot) -> Volume, limit: Volume| {
        let price = |&slot: &Slot| (!goods.is_pinned[slot as usize]).then(|| price(slot));
        let affordable = |prices: &mut dyn Iterator<Item = Option<Volume>>| {
            prices
                .scan(limit, |left, price| {
                    left.checked_sub(price?).map(|rest| *left = rest)
                })
                .count()
        };
        if !tops.is_empty() {
            let first_to_stay = affordable(&mut tops.iter().map(|(_, slot)| price(slot)));
            return tops.get(first_to_stay).map_or(0, |&(top, _)| top);
        }
        let mut prices: Vec<Volume> = regions
            .iter()
            .filter_map(|&bin| board.items(bin).iter().map(price).sum())
            .collect();
        prices.sort_unstable();
        (regions.len() - affordable(&mut prices.into_iter().map(Some))) as u64
    };
    bound(&|_| 1, moves as Volume).max(bound(&|slot| goods.volumes[slot as usize], volume))
}
