//! The free space of an online algorithm, which the paper calls its slots.
//!
//! The paper halves real intervals. Here a length L is cut into ⌊L/2⌋ and the rest, so a block of
//! class j is at least ⌊C/2^j⌋ long, and every integer side of at most C/2^j fits it.
//!
//! What an atlas calls is inline, so that its program links no other part of this crate.

use crate::Cuboid;

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

/// Free space that an online algorithm has set aside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The bin; always 0 in a strip.
    pub bin: u32,
    /// The space that is still free.
    pub space: Cuboid,
    /// The length already stacked, for a block that items are stacked in.
    pub stacked: u64,
}

impl Block {
    /// A block with nothing stacked in it.
    #[inline]
    pub fn new(bin: u32, space: Cuboid) -> Self {
        Block {
            bin,
            space,
            stacked: 0,
        }
    }

    /// Whether an item with these sides fits.
    #[inline]
    pub fn fits(&self, sides: &[u64]) -> bool {
        sides
            .iter()
            .enumerate()
            .all(|(axis, &side)| side <= self.space.side(axis))
    }

    /// Cuts off the first `length` on `axis`, or all that is left, and returns it.
    #[inline]
    pub fn stack(&mut self, length: u64, axis: usize) -> Block {
        let mut front = self.clone();
        self.space.lo[axis] += length.min(self.space.side(axis));
        self.stacked = self.stacked.saturating_add(length);
        front.space.hi[axis] = self.space.lo[axis];
        front
    }

    /// Keeps the lower half on `axis`, and returns the upper one.
    #[inline]
    pub(crate) fn halve(&mut self, axis: usize) -> Block {
        let mut upper = self.clone();
        upper.space.lo[axis] += self.space.side(axis) / 2;
        self.space.hi[axis] = upper.space.lo[axis];
        upper
    }
}

/// The block that `allot` gives an item.
///
/// The algorithms always allot enough. Blocks loaded from a file are only known to be free, so one
/// that is too small for its key is passed over.
pub fn allotted(sides: &[u64], allot: impl FnMut() -> Option<Block>) -> Option<Block> {
    core::iter::from_fn(allot).find(|block| block.fits(sides))
}

/// The greatest j with `side` ≤ `whole` / 2^j. The paper's size class is j + 1.
#[inline]
pub fn size_class(side: u64, whole: u64) -> u64 {
    (whole / side).ilog2().into()
}

/// Blocks by a key that the algorithm chooses. A larger key in the same family is a smaller block.
#[derive(Clone, Debug, Default)]
pub struct Blocks {
    /// Sorted by key. A key is a size class, so there are few.
    shelves: Vec<(u64, Vec<Block>)>,
}

impl FromIterator<(u64, Block)> for Blocks {
    fn from_iter<List: IntoIterator<Item = (u64, Block)>>(list: List) -> Self {
        let mut blocks = Blocks::default();
        list.into_iter()
            .for_each(|(key, block)| blocks.push(key, block));
        blocks
    }
}

impl Blocks {
    /// Every block, with its key.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &Block)> {
        self.shelves
            .iter()
            .flat_map(|(key, blocks)| blocks.iter().map(|block| (*key, block)))
    }

    #[inline]
    fn position(&self, key: u64) -> Result<usize, usize> {
        self.shelves.binary_search_by_key(&key, |shelf| shelf.0)
    }

    #[inline]
    fn within(&mut self, keys: RangeInclusive<u64>) -> &mut [(u64, Vec<Block>)] {
        let end = self.shelves.partition_point(|shelf| shelf.0 <= *keys.end());
        let start = self.shelves[..end].partition_point(|shelf| shelf.0 < *keys.start());
        &mut self.shelves[start..end]
    }

    #[inline]
    fn push(&mut self, key: u64, block: Block) {
        match self.position(key) {
            Ok(position) => self.shelves[position].1.push(block),
            Err(position) => self.shelves.insert(position, (key, vec![block])),
        }
    }

    /// Keeps a block, unless nothing is left of it.
    #[inline]
    pub fn keep(&mut self, key: u64, block: Block) {
        if !block.space.sides().contains(&0) {
            self.push(key, block);
        }
    }

    /// The latest block of `key`.
    #[inline]
    pub fn latest(&self, key: u64) -> Option<&Block> {
        self.shelves[self.position(key).ok()?].1.last()
    }

    /// Takes the latest block of the greatest key in `keys` that has any.
    #[inline]
    pub fn take(&mut self, keys: RangeInclusive<u64>) -> Option<(u64, Block)> {
        self.within(keys)
            .iter_mut()
            .rev()
            .find_map(|(key, blocks)| Some((*key, blocks.pop()?)))
    }

    /// Gives up every block with one of these keys.
    pub fn discard(&mut self, keys: RangeInclusive<u64>) {
        self.within(keys)
            .iter_mut()
            .for_each(|(_, blocks)| blocks.clear());
    }

    /// Halves a block of key `from` on all of `axes`, again and again, down to one of key `to`. The
    /// other parts are kept, so each key gains at most 2^axes − 1 blocks (Lemmas 16 and 24).
    #[inline]
    pub fn split(
        &mut self,
        mut block: Block,
        from: u64,
        to: u64,
        axes: core::ops::Range<usize>,
    ) -> Block {
        for key in from + 1..=to {
            let mut others: Vec<Block> = Vec::new();
            for axis in axes.clone() {
                let uppers: Vec<Block> = others.iter_mut().map(|other| other.halve(axis)).collect();
                others.push(block.halve(axis));
                others.extend(uppers);
            }
            others
                .into_iter()
                .rev()
                .for_each(|other| self.keep(key, other));
        }
        block
    }
}
