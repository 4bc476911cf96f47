//! The free space of an online algorithm, which the paper calls its slots.
//!
//! The paper halves real intervals. Here a length L is cut into ⌊L/2⌋ and the rest, so a block of
//! class j is at least ⌊C/2^j⌋ long, and every integer side of at most C/2^j fits it.

use crate::Cuboid;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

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
    pub fn new(bin: u32, space: Cuboid) -> Self {
        Block {
            bin,
            space,
            stacked: 0,
        }
    }

    /// Whether an item with these sides fits.
    pub fn fits(&self, sides: &[u64]) -> bool {
        sides
            .iter()
            .enumerate()
            .all(|(axis, &side)| side <= self.space.side(axis))
    }

    /// Cuts off the first `length` on `axis`, or all that is left, and returns it.
    pub fn stack(&mut self, length: u64, axis: usize) -> Block {
        let mut front = self.clone();
        self.space.lo[axis] += length.min(self.space.side(axis));
        self.stacked = self.stacked.saturating_add(length);
        front.space.hi[axis] = self.space.lo[axis];
        front
    }

    /// Keeps the lower half on `axis`, and returns the upper one.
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

pub struct Blocks(BTreeMap<u64, Vec<Block>>);

impl FromIterator<(u64, Block)> for Blocks {
    fn from_iter<List: IntoIterator<Item = (u64, Block)>>(list: List) -> Self {
        let mut blocks = Blocks::default();
        list.into_iter()
            .for_each(|(key, block)| blocks.0.entry(key).or_default().push(block));
        blocks
    }
}

impl Blocks {
    /// Every block, with its key.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &Block)> {
        self.0
            .iter()
            .flat_map(|(&key, blocks)| blocks.iter().map(move |block| (key, block)))
    }

    /// Keeps a block, unless nothing is left of it.
    pub fn keep(&mut self, key: u64, block: Block) {
        if !block.space.sides().contains(&0) {
            self.0.entry(key).or_default().push(block);
        }
    }

    /// The latest block of `key`.
    pub fn latest(&self, key: u64) -> Option<&Block> {
        self.0.get(&key)?.last()
    }

    /// Takes the latest block of the greatest key in `keys` that has any.
    pub fn take(&mut self, keys: core::ops::RangeInclusive<u64>) -> Option<(u64, Block)> {
        self.0
            .range_mut(keys)
            .rev()
            .find_map(|(&key, blocks)| Some((key, blocks.pop()?)))
    }

    /// Gives up every block with one of these keys.
    pub fn discard(&mut self, keys: core::ops::RangeInclusive<u64>) {
        self.0
            .range_mut(keys)
            .for_each(|(_, blocks)| blocks.clear());
    }

    /// Halves a block of key `from` on all of `axes`, again and again, down to one of key `to`. The
    /// other parts are kept, so each key gains at most 2^axes − 1 blocks (Lemmas 16 and 24).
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
