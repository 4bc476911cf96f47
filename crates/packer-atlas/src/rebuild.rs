//! Finding a tree for boxes that are in place already: after a repack, after growing, and after loading.

use crate::frame::Pair;
use crate::tree::{Forest, NodeId};
use alloc::vec;

/// The footprint of a box, and what its leaf is to name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) at: Pair,
    pub(crate) size: Pair,
    pub(crate) owner: u32,
}

impl Piece {
    fn end(&self, axis: usize) -> u16 {
        self.at[axis] + self.size[axis]
    }
}

/// Sorts the pieces along an axis, and returns how many come before each line that crosses none.
fn clear_lines(pieces: &mut [Piece], axis: usize) -> vec::Vec<usize> {
    pieces.sort_unstable_by_key(|piece| (piece.at[axis], piece.at[1 - axis]));
    let mut reach = pieces[0].end(axis);
    let is_clear = |&count: &usize| {
        let is_clear = reach <= pieces[count].at[axis];
        reach = reach.max(pieces[count].end(axis));
        is_clear
    };
    (1..pieces.len()).filter(is_clear).collect()
}

impl Forest {
    /// Gives a page without a tree one in which these pieces are taken, and reports the leaf of each. There
    /// is at least one, and all lie within the room. `None`, with the tree unfinished, if no straight cuts
    /// part them.
    pub(crate) fn grow_around(
        &mut self,
        page: u32,
        room: Pair,
        pieces: &mut [Piece],
        mut report: impl FnMut(u32, NodeId),
    ) -> Option<()> {
        let root = self.plant(page, room);
        self.unfile(root);
        let mut pending = vec![(root, pieces)];
        while let Some((leaf, mut pieces)) = pending.pop() {
            // Taking the margins off first keeps them in one piece each.
            let mut leaf = [1, 0]
                .into_iter()
                .fold(leaf, |leaf, axis| self.without_margins(leaf, axis, pieces));
            if let [piece] = pieces {
                self.mark_taken(leaf);
                self.nodes[leaf].link = piece.owner;
                report(piece.owner, leaf);
                continue;
            }
            let mut axes = [1, 0]
                .into_iter()
                .map(|axis| (axis, clear_lines(pieces, axis)));
            let (axis, lines) = axes.find(|(_, lines)| !lines.is_empty())?;
            let mut parted = 0;
            for line in lines {
                let group = pieces.split_off_mut(..line - core::mem::replace(&mut parted, line))?;
                let end = group.iter().map(|piece| piece.end(axis)).max()?;
                let (front, rest) = self.cut(leaf, axis, end - self.nodes[leaf].at[axis]);
                pending.push((front, group));
                leaf = self.starting_at(rest, axis, pieces[0].at[axis]);
            }
            pending.push((leaf, pieces));
        }
        Some(())
    }

    /// Frees the front of a leaf up to `start`, and returns the rest.
    fn starting_at(&mut self, leaf: NodeId, axis: usize, start: u16) -> NodeId {
        let gap = start - self.nodes[leaf].at[axis];
        if gap == 0 {
            return leaf;
        }
        let (front, rest) = self.cut(leaf, axis, gap);
        self.file(front);
        rest
    }

    fn without_margins(&mut self, leaf: NodeId, axis: usize, pieces: &[Piece]) -> NodeId {
        let start = pieces
            .iter()
            .map(|piece| piece.at[axis])
            .fold(u16::MAX, u16::min);
        let end = pieces.iter().map(|piece| piece.end(axis)).fold(0, u16::max);
        let leaf = self.starting_at(leaf, axis, start);
        self.trim(leaf, axis, end - start)
    }
}
