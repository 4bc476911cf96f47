//! Fills a bin from the floor up with blocks of equal boxes, over its maximal spaces.

use super::problem::{Placed, Sides, volume};
use super::spaces::{Carver, Space};
use super::stock::Stock;
use alloc::{vec, vec::Vec};

/// The shapes compared for each space.
const CANDIDATES: usize = 12;
/// With more spaces than this, whole layers are set aside and filled by guillotine cuts, whose
/// cost does not grow with the number of boxes in the bin.
const CROWDED: usize = 256;

/// A grid of equal boxes.
struct Block<const D: usize> {
    rank: usize,
    copies: Sides<D>,
    sides: Sides<D>,
}

impl<const D: usize> Block<D> {
    /// The most copies that fit `room`, laid along each axis in turn.
    fn grown(stock: &Stock<D>, rank: usize, room: &Sides<D>) -> Self {
        let mut left = u64::from(stock.count(rank));
        let mut block = Block {
            rank,
            copies: [1; D],
            sides: stock.shapes[rank].sides,
        };
        // Stacking is left to later blocks, which keeps the top of a strip level.
        for (axis, room) in room.iter().enumerate().take(D - 1) {
            if left > 1 {
                let stride = stock.alignment.up(block.sides[axis]);
                block.copies[axis] = left.min((room - block.sides[axis]) / stride + 1);
                block.sides[axis] += (block.copies[axis] - 1) * stride;
                left /= block.copies[axis];
            }
        }
        block
    }

    /// The block's volume, discounted for the slivers beside it that no box could use.
    fn merit(&self, room: &Sides<D>, least: &Sides<D>) -> f64 {
        let claimed: Sides<D> = core::array::from_fn(|axis| {
            let sliver = room[axis] - self.sides[axis] < least[axis];
            if sliver { room[axis] } else { self.sides[axis] }
        });
        2.0 * volume(&self.sides) - volume(&claimed)
    }

    fn place(&self, at: Sides<D>, stock: &mut Stock<D>, bin: &mut Vec<Placed<D>>) {
        let shape = stock.shapes[self.rank];
        let count: u64 = self.copies.iter().product();
        stock.take(self.rank, count as u32);
        let stride = stock.alignment.stride(&shape.sides);
        bin.extend((0..count).map(|mut copy| {
            let at = core::array::from_fn(|axis| {
                let step = copy % self.copies[axis];
                copy /= self.copies[axis];
                at[axis] + step * stride[axis]
            });
            Placed {
                kind: shape.kind,
                at,
                sides: shape.sides,
            }
        }));
    }
}

pub(super) fn fill<const D: usize>(stock: &mut Stock<D>, room: Sides<D>) -> Vec<Placed<D>> {
    let (mut bin, mut found) = (Vec::new(), Vec::new());
    let mut spaces = vec![Space::whole(room)];
    let mut carver = Carver::new(4 * CROWDED);
    while let Some(lowest) = lowest(&spaces) {
        let mut space = spaces[lowest];
        let (room, least) = (space.sides(), stock.index.least_sides());
        stock.index.find(&room, CANDIDATES, &mut found);
        let blocks = found
            .iter()
            .rev()
            .map(|&rank| Block::grown(stock, rank, &room));
        let rated = blocks.map(|block| (block.merit(&room, &least), block));
        let Some((_, block)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            spaces.swap_remove(lowest);
            continue;
        };
        let taken = Space::at(space.low, &stock.alignment.stride(&block.sides));
        if spaces.len() > CROWDED {
            space.high[D - 1] = taken.high[D - 1].min(space.high[D - 1]);
            fill_by_cuts(stock, space, &mut bin);
        } else {
            space = taken;
            block.place(space.low, stock, &mut bin);
        }
        carver.carve(&mut spaces, &space, &least);
    }
    bin
}

fn lowest<const D: usize>(spaces: &[Space<D>]) -> Option<usize> {
    (0..spaces.len()).min_by(|&a, &b| spaces[a].low.iter().rev().cmp(spaces[b].low.iter().rev()))
}

/// Puts a block in the corner, and cuts the rest into a row, a layer and so on, each filled alike.
fn fill_by_cuts<const D: usize>(stock: &mut Stock<D>, space: Space<D>, bin: &mut Vec<Placed<D>>) {
    let (mut pending, mut found) = (vec![space], Vec::new());
    while let Some(mut space) = pending.pop() {
        stock.index.find(&space.sides(), 1, &mut found);
        let Some(&rank) = found.first() else { continue };
        let block = Block::grown(stock, rank, &space.sides());
        block.place(space.low, stock, bin);
        for axis in (0..D).rev() {
            let mut beyond = space;
            beyond.low[axis] += stock
                .alignment
                .up(block.sides[axis])
                .min(space.sides()[axis]);
            space.high[axis] = beyond.low[axis];
            pending.push(beyond);
        }
    }
}
