//! Square slots: the algorithm of §4.1 (Lemma 16, Theorems 17 and 19).
//!
//! A square-like item always takes an empty slot of its own, as the proof of Theorem 17 assumes,
//! and only empty slots are split.

use super::NewBins;
use super::cube_slots::{FAMILY_KEYS, empty_slot};
use robust_geometry::{Block, Blocks, size_class};

/// Where the keys of reserved slots start within a family. There are at most 64 classes.
const RESERVED: u64 = 64;

pub(super) fn allot(
    blocks: &mut Blocks,
    sides: &[u64],
    room: &[u64],
    bins: &mut NewBins,
) -> Option<Block> {
    let is_vertical =
        u128::from(sides[0]) * u128::from(room[1]) <= u128::from(sides[1]) * u128::from(room[0]);
    let (long, thin, family) = if is_vertical {
        (1, 0, 0)
    } else {
        (0, 1, FAMILY_KEYS)
    };
    let class = size_class(sides[long], room[long]);
    let is_square_like = size_class(sides[thin], room[thin]) == class;
    if is_square_like {
        return empty_slot(blocks, family, class, 2, bins);
    }
    // The largest class has a bin of its own, which stays open when the other one is closed.
    let key = if class == 0 {
        family
    } else {
        family + RESERVED + class
    };
    let mut slot = match blocks.take(key..=key) {
        Some((_, reserved)) => reserved,
        None => empty_slot(blocks, family, class, 2, bins)?,
    };
    let place = slot.stack(sides[thin], thin);
    let is_half_full = u128::from(slot.stacked) << (class + 1) >= u128::from(room[thin]);
    if !is_half_full {
        blocks.keep(key, slot);
    }
    Some(place)
}
