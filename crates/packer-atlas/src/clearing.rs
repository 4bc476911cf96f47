//! Clearing parts of the trees, and finding their boxes new places: all of them, or none.
//!
//! The parts are unhooked but left whole, so a failure only has to give back the new places and hook the
//! parts in again.

use crate::frame::{Pair, area};
use crate::packing::{AtlasProblem, Spot, rank};
use crate::tree::{NONE, Node, NodeId, Run, Use};
use alloc::vec::Vec;
use robust_core::internal::sort;
use robust_core::{Allowance, Plan, Slot, Volume};

/// Stands for the box that room is made for. It has rank 0, and so is placed first.
const NEWCOMER: Slot = Slot::MAX;

/// Room is often made, so even a success is charged: this much for each box.
const WORK_PER_BOX: usize = 7;

/// What one attempt works with. It is kept so that the next need not allocate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clearing {
    nodes: Vec<NodeId>,
    /// The rank and the slot of each box.
    boxes: Vec<u64>,
    places: Plan<Spot>,
}

impl AtlasProblem {
    /// Empties whole pages into the holes of the others, and into all but one of themselves.
    pub(crate) fn clear_pages(
        &mut self,
        pages: &[u32],
        allowance: &mut Allowance,
    ) -> Option<Plan<Spot>> {
        let roots: Vec<NodeId> = pages
            .iter()
            .filter_map(|&page| self.forest.root(page))
            .collect();
        self.with_clearing(|atlas, clearing| {
            roots
                .iter()
                .for_each(|&root| atlas.forest.list(Run(root, root), &mut clearing.nodes));
            atlas.lift_out(clearing, allowance)?;
            pages
                .iter()
                .for_each(|&page| atlas.forest.set_root(page, NONE));
            if atlas.place_all(clearing, [0; 2], &pages[..pages.len() - 1]) {
                return Some(atlas.commit(clearing));
            }
            atlas.undo(clearing, allowance);
            roots
                .iter()
                .for_each(|&root| atlas.forest.attach(Run(root, root)));
            None
        })
    }

    /// Places the boxes of a run anew, in it or in holes elsewhere, so that a box of `size` then finds a
    /// leaf. The run has no free neighbour, and is a root or only a part of its parent.
    pub(crate) fn clear_run(
        &mut self,
        run: Run,
        size: Pair,
        allowance: &mut Allowance,
    ) -> Option<Plan<Spot>> {
        self.with_clearing(|atlas, clearing| {
            atlas.forest.list(run, &mut clearing.nodes);
            let load = atlas.lift_out(clearing, allowance)?;
            allowance.spend(WORK_PER_BOX * (2 + clearing.boxes.len()));
            let (first, last) = (atlas.forest.nodes[run.0], atlas.forest.nodes[run.1]);
            let extent = [0, 1].map(|axis| last.at[axis] + last.size[axis] - first.at[axis]);
            let blank = atlas.forest.nodes.add(Node {
                size: extent,
                after: last.after,
                load: 0,
                ..first
            });
            atlas.forest.attach(Run(blank, blank));
            atlas.forest.file(blank);
            atlas.forest.add_load(first.parent, load.wrapping_neg());
            clearing.boxes.push(NEWCOMER.into());
            if atlas.place_all(clearing, size, &[]) {
                if first.parent == NONE && atlas.forest.nodes.is_free(blank) {
                    atlas.forest.fell(first.page);
                }
                return Some(atlas.commit(clearing));
            }
            atlas.undo(clearing, allowance);
            // Cutting and merging keep the number of the first part. A root that merged is gone already.
            if atlas.forest.root(first.page).is_some() {
                atlas.forest.unfile(blank);
                atlas.forest.nodes.discard(blank);
            }
            atlas.forest.attach(run);
            atlas.forest.add_load(first.parent, load);
            None
        })
    }

    fn with_clearing<T>(&mut self, attempt: impl FnOnce(&mut Self, &mut Clearing) -> T) -> T {
        let mut clearing = core::mem::take(&mut self.scratch);
        let outcome = attempt(self, &mut clearing);
        clearing.nodes.clear();
        clearing.boxes.clear();
        clearing.places.clear();
        self.scratch = clearing;
        outcome
    }

    /// Lists the boxes of the nodes, and takes their free leaves off the market. Returns the area that was
    /// taken, or `None`, with nothing changed, unless all the boxes may move.
    fn lift_out(&mut self, clearing: &mut Clearing, allowance: &mut Allowance) -> Option<u32> {
        let (mut volume, mut load, mut is_pinned) = (0, 0u32, false);
        for node in clearing
            .nodes
            .iter()
            .map(|&id| &self.forest.nodes[id])
            .filter(|node| node.usage == Use::Taken)
        {
            let size = self.item(node.link).size;
            clearing
                .boxes
                .push(u64::from(rank(size)) << 32 | u64::from(node.link));
            (volume, load) = (
                volume + u64::from(area(size)),
                load.wrapping_add(area(node.size)),
            );
            is_pinned |= allowance.is_pinned(node.link);
        }
        if is_pinned || Volume::from(volume) > allowance.volume() {
            allowance.spend(clearing.nodes.len() / 8);
            return None;
        }
        for &id in &clearing.nodes {
            if self.forest.nodes.is_free(id) {
                self.forest.unfile(id);
            }
        }
        Some(load)
    }

    /// Takes a place for each box, the tallest first, in `fresh` pages if there is no hole.
    fn place_all(&mut self, clearing: &mut Clearing, newcomer: Pair, fresh: &[u32]) -> bool {
        sort(&mut clearing.boxes);
        let mut fresh = fresh.iter();
        clearing.boxes.iter().all(|&key| {
            let slot = key as Slot;
            let size = if slot == NEWCOMER {
                newcomer
            } else {
                self.item(slot).size
            };
            let hole = self
                .forest
                .find(self.frame.padded(size))
                .or_else(|| Some(self.forest.plant(*fresh.next()?, self.frame.room)));
            hole.map(|hole| clearing.places.push((slot, self.take(hole, size))))
                .is_some()
        })
    }

    /// Gives back the places, the latest first, so that the free leaves merge as they were cut.
    fn undo(&mut self, clearing: &Clearing, allowance: &mut Allowance) {
        allowance.spend(clearing.places.len() + clearing.nodes.len() / 8);
        clearing
            .places
            .iter()
            .rev()
            .for_each(|(_, spot)| self.forest.release(spot.leaf));
        for &id in &clearing.nodes {
            if self.forest.nodes.is_free(id) {
                self.forest.file(id);
            }
        }
    }

    /// Drops the old nodes, and returns the moves. Their places are reserved.
    fn commit(&mut self, clearing: &Clearing) -> Plan<Spot> {
        clearing
            .nodes
            .iter()
            .for_each(|&id| self.forest.nodes.discard(id));
        let (mut moves, mut room) = (Plan::with_capacity(clearing.places.len()), None);
        for &(slot, target) in &clearing.places {
            match self
                .items
                .get_mut(slot as usize)
                .and_then(|item| item.spot.as_mut())
            {
                None => room = Some(target.leaf),
                Some(spot) if *spot == target => {
                    (spot.leaf, self.forest.nodes[target.leaf].link) = (target.leaf, slot)
                }
                Some(spot) => {
                    spot.leaf = NONE;
                    moves.push((slot, target));
                }
            }
        }
        // It is the latest of its class, so the next search finds it if no other.
        room.into_iter().for_each(|leaf| self.forest.release(leaf));
        moves
    }
}
