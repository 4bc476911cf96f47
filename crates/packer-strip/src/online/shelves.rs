//! Shelves: the algorithm of §3 (Lemma 10, Theorems 11 and 13).
//!
//! The paper scales the tallest item to height 1, which an online algorithm cannot know. Shelf
//! heights are powers of two instead, and a container for wide items is as high as the tallest item
//! so far. A width of exactly one half counts as narrow.

use super::NewLayers;
use robust_geometry::{Block, Blocks};

/// The key of the active container of type γ_0. The others have their height as their key.
const WIDE: u64 = 0;

pub(super) fn allot(
    blocks: &mut Blocks,
    sides: &[u64],
    tallest: u64,
    layers: &mut NewLayers,
) -> Option<Block> {
    let (key, axis, height) = if sides[0] > layers.room[0] / 2 {
        (WIDE, 1, tallest.max(sides[1]))
    } else {
        let height = sides[1].checked_next_power_of_two()?;
        (height, 0, height)
    };
    if !blocks.latest(key).is_some_and(|active| active.fits(sides)) {
        let container = layers.open(height)?;
        blocks.discard(key..=key);
        blocks.keep(key, container);
    }
    let (_, mut active) = blocks.take(key..=key)?;
    let place = active.stack(sides[axis], axis);
    blocks.keep(key, active);
    Some(place)
}
