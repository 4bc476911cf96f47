//! Cube slots: the algorithm of §4.2.1 (Lemma 24, Theorem 25).

use super::NewBins;
use robust_geometry::{Block, Blocks, size_class};

pub(super) fn allot(
    blocks: &mut Blocks,
    sides: &[u64],
    room: &[u64],
    bins: &mut NewBins,
) -> Option<Block> {
    empty_slot(blocks, 0, size_class(sides[0], room[0]), room.len(), bins)
}

/// An empty slot whose sides are the bin's over 2^`class`. The keys from `family` up hold the empty
/// slots of the one open bin, by class.
pub(super) fn empty_slot(
    blocks: &mut Blocks,
    family: u64,
    class: u64,
    dimension: usize,
    bins: &mut NewBins,
) -> Option<Block> {
    if class == 0 {
        return bins.open();
    }
    let (key, block) = match blocks.take(family + 1..=family + class) {
        Some(smallest_sufficient) => smallest_sufficient,
        None => {
            let bin = bins.open()?;
            blocks.discard(family + 1..=family + FAMILY_KEYS - 1);
            (family, bin)
        }
    };
    Some(blocks.split(block, key, family + class, 0..dimension))
}

/// The keys of one open bin. Those from 1 up are given up when it is closed.
pub(super) const FAMILY_KEYS: u64 = 128;
