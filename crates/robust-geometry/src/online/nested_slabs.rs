//! Nested slabs: the online algorithm for boxes in any dimension.
//!
//! It replaces the algorithm of §4.2 of Berndt, Dreismann, Grage, Jansen and Knof, which does not
//! fill its slots when two sides are thin. Each side is rounded up to the container's over a power
//! of two. One buddy allocator for each prefix of these classes cuts slabs along the next axis, and
//! asks the allocator of the shorter prefix for a new container only when it has no block to split.

use super::blocks::{Block, Blocks, size_class};

/// A slab for an item of `sides`, cut on as many axes as `room` has. `family` is 0 or a class from
/// 1 to 255 that the caller has cut on another axis, and `open` supplies its containers.
///
/// A block's key has one byte for each class of its prefix, and a last one for its own.
pub fn nested_slab(
    blocks: &mut Blocks,
    family: u64,
    sides: &[u64],
    room: &[u64],
    open: &mut impl FnMut() -> Option<Block>,
) -> Option<Block> {
    let Some(axis) = room.len().checked_sub(1) else {
        return open();
    };
    let byte = |axis: usize| size_class(sides[axis], room[axis]) + 1;
    let prefix = (0..axis).fold(family, |key, axis| key << 8 | byte(axis)) << 8;
    let (whole, wanted) = (prefix | 1, prefix | byte(axis));
    let (key, block) = match blocks.take(whole..=wanted) {
        Some(found) => found,
        None => (
            whole,
            nested_slab(blocks, family, sides, &room[..axis], open)?,
        ),
    };
    Some(blocks.split(block, key, wanted, axis..axis + 1))
}
