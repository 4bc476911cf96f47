//! The trees as a cache. They are loaded by making the same cuts again, so whatever the numbers are, the
//! leaves are disjoint.

use crate::packing::AtlasProblem;
use crate::tree::{NONE, NodeId, Use};
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};
use robust_core::Error;
use robust_core::internal::format::{Reader, Writer};

const DAMAGED: Error = Error::Inconsistent("the trees are not those of the rectangles");

/// What a node is. From `DIVIDED` on, the code also gives the axis of its cuts.
const FREE: u32 = 0;
const TAKEN: u32 = 1;
const DIVIDED: u32 = 2;

impl AtlasProblem {
    pub(crate) fn write_trees(&self, cache: &mut Writer) {
        let nodes = &self.forest.nodes;
        let ranks: BTreeMap<NodeId, u32> = self.forest.free.all(nodes).zip(0..).collect();
        cache.put(&self.failures).put(
            &self
                .pages
                .iter()
                .map(|page| page.resisted)
                .collect::<Vec<_>>(),
        );
        for id in (0..self.pages.len() as u32).flat_map(|page| self.forest.nodes_of(page)) {
            let node = &nodes[id];
            match node.usage {
                Use::Free => cache.put(&FREE).put(&ranks.get(&id).copied().unwrap_or(0)),
                Use::Taken => cache.put(&TAKEN).put(&node.link),
                Use::Divided => {
                    let axis = usize::from(nodes[node.link].axis);
                    let children = core::iter::successors(Some(&nodes[node.link]), |child| {
                        Some(&nodes[child.after])
                    });
                    let cuts = children
                        .take_while(|child| child.after != NONE)
                        .map(|child| u32::from(child.size[axis]));
                    cache
                        .put(&(DIVIDED + axis as u32))
                        .put(&cuts.collect::<Vec<_>>())
                }
            };
        }
    }

    pub(crate) fn read_trees(&mut self, cache: &mut Reader) -> Result<(), Error> {
        let resisted: Vec<u64>;
        (self.failures, resisted) = cache.get()?;
        self.pages
            .resize(resisted.len().max(self.pages.len()), Default::default());
        self.pages
            .iter_mut()
            .zip(resisted)
            .for_each(|(page, resisted)| page.resisted = resisted);
        let mut free = Vec::new();
        for page in 0..self.pages.len() as u32 {
            if self.forest.root(page).is_some() {
                self.forget(page);
                self.read_tree(page, cache, &mut free)?;
            }
        }
        free.sort_by_key(|&(rank, _)| core::cmp::Reverse(rank));
        free.into_iter()
            .for_each(|(_, leaf)| self.forest.file(leaf));
        self.is_behind = false;
        (0..self.pages.len() as u32)
            .all(|page| self.is_sound(page))
            .then_some(())
            .ok_or(DAMAGED)
    }

    /// Appends the free leaves to `free`, each with its rank among all.
    fn read_tree(
        &mut self,
        page: u32,
        cache: &mut Reader,
        free: &mut Vec<(u32, NodeId)>,
    ) -> Result<(), Error> {
        let mut listed = vec![self.forest.plant(page, self.frame.room)];
        self.forest.unfile(listed[0]);
        let mut next = 0;
        while let Some(&id) = listed.get(next) {
            next += 1;
            match cache.get()? {
                FREE => free.push((cache.get()?, id)),
                TAKEN => {
                    let slot: u32 = cache.get()?;
                    let item = self
                        .items
                        .get_mut(slot as usize)
                        .filter(|item| !item.is_empty());
                    item.and_then(|item| item.spot.as_mut())
                        .ok_or(DAMAGED)?
                        .leaf = id;
                    self.forest.mark_taken(id);
                    self.forest.nodes[id].link = slot;
                }
                code => self
                    .divide(id, (code - DIVIDED) as usize, cache.get()?, &mut listed)
                    .ok_or(DAMAGED)?,
            }
        }
        Ok(())
    }

    fn divide(
        &mut self,
        mut leaf: NodeId,
        axis: usize,
        cuts: Vec<u32>,
        listed: &mut Vec<NodeId>,
    ) -> Option<()> {
        let step = *self.frame.layout.alignment.get(axis)?;
        (usize::from(self.forest.nodes[leaf].axis) != axis && !cuts.is_empty()).then_some(())?;
        for length in cuts {
            let is_within = (1..self.forest.nodes[leaf].size[axis].into()).contains(&length);
            (is_within && length.is_multiple_of(step)).then_some(())?;
            let front;
            (front, leaf) = self.forest.cut(leaf, axis, length as u16);
            listed.push(front);
        }
        listed.push(leaf);
        Some(())
    }
}
