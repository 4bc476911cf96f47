//! Each page as a guillotine tree: a rectangle is cut into a row or a column of smaller ones.
//!
//! A leaf is free or taken. No two free leaves are neighbours in one row or column, and no row or
//! column has just one member, so the space of a box that leaves is merged in a few steps.

use crate::classes::Classes;
use crate::frame::{Pair, area};
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

pub(crate) type NodeId = u32;
/// A node that is in no tree and is never free. Writing its links saves testing for it.
pub(crate) const NONE: NodeId = 0;

/// The axis of a root.
const NO_AXIS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Use {
    Free,
    Taken,
    Divided,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) parent: NodeId,
    /// Its neighbours along `axis`, within the parent.
    pub(crate) before: NodeId,
    pub(crate) after: NodeId,
    /// If it is divided, its first child; if taken, the slot of its box; if free, the next newer leaf of
    /// its class.
    pub(crate) link: u32,
    /// If it is free, the next older leaf of its class.
    pub(crate) older: NodeId,
    /// The area that is taken within it, if the forest keeps loads.
    pub(crate) load: u32,
    pub(crate) page: u32,
    pub(crate) at: Pair,
    pub(crate) size: Pair,
    pub(crate) usage: Use,
    pub(crate) axis: u8,
    /// The first tier of its page.
    pub(crate) tier: u8,
    /// If it is free, the classes of its width and height, and its tier.
    pub(crate) class: [u8; 3],
}

/// Every node. Their numbers decide nothing.
#[derive(Clone, Debug)]
pub(crate) struct Nodes {
    pub(crate) all: Vec<Node>,
    /// Those that are not in use.
    unused: Vec<NodeId>,
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.all[id as usize]
    }
}

impl IndexMut<NodeId> for Nodes {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.all[id as usize]
    }
}

impl Node {
    const BLANK: Node = Node {
        parent: NONE,
        before: NONE,
        after: NONE,
        link: NONE,
        older: NONE,
        load: 0,
        page: 0,
        at: [0; 2],
        size: [0; 2],
        usage: Use::Taken,
        axis: NO_AXIS,
        tier: 0,
        class: [0; 3],
    };
}

impl Nodes {
    /// An unused node, whose fields mean nothing.
    #[inline(always)]
    fn claim(&mut self) -> NodeId {
        self.unused.pop().unwrap_or_else(|| self.extend())
    }

    /// Leaves room for every node to be discarded, so that freeing never allocates.
    #[cold]
    fn extend(&mut self) -> NodeId {
        self.all.push(Node::BLANK);
        self.unused.reserve(self.all.capacity());
        self.all.len() as NodeId - 1
    }

    pub(crate) fn add(&mut self, node: Node) -> NodeId {
        let id = self.claim();
        self[id] = node;
        id
    }

    #[inline(always)]
    pub(crate) fn discard(&mut self, id: NodeId) {
        self.unused.push(id);
    }

    #[inline(always)]
    pub(crate) fn is_free(&self, id: NodeId) -> bool {
        self[id].usage == Use::Free
    }
}

/// Neighbours in one row or column, from the first to the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Run(pub(crate) NodeId, pub(crate) NodeId);

/// The trees of all pages.
#[derive(Clone, Debug)]
pub(crate) struct Forest {
    pub(crate) nodes: Nodes,
    pub(crate) free: Classes,
    /// For each page; `NONE` if it has no tree.
    roots: Vec<NodeId>,
    pub(crate) keeps_loads: bool,
}

impl Forest {
    pub(crate) fn new(free: Classes, keeps_loads: bool) -> Self {
        Forest {
            nodes: Nodes {
                all: alloc::vec![Node::BLANK],
                unused: Vec::new(),
            },
            free,
            roots: Vec::new(),
            keeps_loads,
        }
    }

    #[inline]
    pub(crate) fn root(&self, page: u32) -> Option<NodeId> {
        self.roots
            .get(page as usize)
            .copied()
            .filter(|&root| root != NONE)
    }

    /// Gives a page that has no tree one free leaf.
    pub(crate) fn plant(&mut self, page: u32, room: Pair) -> NodeId {
        let root = self.nodes.add(Node {
            page,
            size: room,
            tier: self.free.tier(page),
            ..Node::BLANK
        });
        self.set_root(page, root);
        self.file(root);
        root
    }

    pub(crate) fn set_root(&mut self, page: u32, root: NodeId) {
        if self.roots.len() <= page as usize {
            self.roots.resize(page as usize + 1, NONE);
        }
        self.roots[page as usize] = root;
    }

    #[inline(always)]
    pub(crate) fn find(&self, padded: Pair) -> Option<NodeId> {
        self.free.find(&self.nodes, padded)
    }

    #[inline(always)]
    pub(crate) fn file(&mut self, leaf: NodeId) {
        self.free.file(&mut self.nodes.all, leaf);
    }

    #[inline(always)]
    pub(crate) fn unfile(&mut self, leaf: NodeId) {
        self.free.unfile(&mut self.nodes.all, leaf);
    }

    /// Cuts a leaf that is not filed after `length` on `axis`. Returns both parts, neither of them filed.
    #[inline(always)]
    pub(crate) fn cut(&mut self, leaf: NodeId, axis: usize, length: u16) -> (NodeId, NodeId) {
        let (rest, is_across) = (
            self.nodes.claim(),
            usize::from(self.nodes[leaf].axis) != axis,
        );
        let front = if is_across { self.nodes.claim() } else { leaf };
        let nodes = &mut self.nodes.all[..];
        let whole = &mut nodes[leaf as usize];
        let mut part = Node {
            axis: axis as u8,
            page: whole.page,
            at: whole.at,
            size: whole.size,
            tier: whole.tier,
            parent: leaf,
            ..Node::BLANK
        };
        if is_across {
            (whole.usage, whole.link) = (Use::Divided, front);
            nodes[front as usize] = part;
        } else {
            (part.parent, part.after) = (whole.parent, whole.after);
            nodes[part.after as usize].before = rest;
        }
        let first = &mut nodes[front as usize];
        (first.after, first.size[axis]) = (rest, length);
        (part.before, part.at[axis], part.size[axis]) =
            (front, part.at[axis] + length, part.size[axis] - length);
        nodes[rest as usize] = part;
        (front, rest)
    }

    /// Cuts a leaf that is not filed down to `length`, and frees the rest.
    #[inline(always)]
    pub(crate) fn trim(&mut self, leaf: NodeId, axis: usize, length: u16) -> NodeId {
        if self.nodes[leaf].size[axis] == length {
            return leaf;
        }
        let (front, rest) = self.cut(leaf, axis, length);
        self.file(rest);
        front
    }

    /// Takes the corner of a free leaf, and returns it.
    #[inline(always)]
    pub(crate) fn take(&mut self, leaf: NodeId, footprint: Pair) -> NodeId {
        self.unfile(leaf);
        let room = self.nodes[leaf].size;
        let spare = [room[0] - footprint[0], room[1] - footprint[1]];
        // Whichever is cut off first stays whole. A tie goes to rows, and so does a near miss, since boxes
        // that follow one another tend to be equally high.
        let row_first = area([spare[0], footprint[1]]) / 2 <= area([footprint[0], spare[1]]);
        let taken = if row_first {
            let row = self.trim(leaf, 1, footprint[1]);
            self.trim(row, 0, footprint[0])
        } else {
            let column = self.trim(leaf, 0, footprint[0]);
            self.trim(column, 1, footprint[1])
        };
        self.mark_taken(taken);
        taken
    }

    /// Takes a whole leaf that is not filed.
    #[inline]
    pub(crate) fn mark_taken(&mut self, leaf: NodeId) {
        self.nodes[leaf].usage = Use::Taken;
        if self.keeps_loads {
            self.add_load(leaf, area(self.nodes[leaf].size));
        }
    }

    /// Adds to a node and to all that contain it. The sum wraps, so that a negated load is taken off.
    #[inline]
    pub(crate) fn add_load(&mut self, mut id: NodeId, load: u32) {
        while id != NONE {
            let node = &mut self.nodes[id];
            (node.load, id) = (node.load.wrapping_add(load), node.parent);
        }
    }

    /// Frees a taken leaf. A page that is then wholly free loses its tree.
    #[inline(never)]
    pub(crate) fn release(&mut self, mut leaf: NodeId) {
        if self.keeps_loads {
            self.add_load(leaf, area(self.nodes[leaf].size).wrapping_neg());
        }
        loop {
            let nodes = &mut self.nodes.all[..];
            let Node {
                parent,
                mut before,
                mut after,
                axis,
                size,
                page,
                ..
            } = nodes[leaf as usize];
            if parent == NONE {
                self.nodes.discard(leaf);
                return self.set_root(page, NONE);
            }
            let axis = usize::from(axis) % 2;
            let mut length = size[axis];
            if nodes[after as usize].usage == Use::Free {
                self.free.unfile(nodes, after);
                self.nodes.unused.push(after);
                (length, after) = (
                    length + nodes[after as usize].size[axis],
                    nodes[after as usize].after,
                );
            }
            if nodes[before as usize].usage == Use::Free {
                self.free.unfile(nodes, before);
                self.nodes
                    .unused
                    .push(core::mem::replace(&mut leaf, before));
                (length, before) = (
                    length + nodes[leaf as usize].size[axis],
                    nodes[leaf as usize].before,
                );
            }
            if before | after != NONE {
                let merged = &mut nodes[leaf as usize];
                (merged.size[axis], merged.after) = (length, after);
                nodes[after as usize].before = leaf;
                return self.free.file(nodes, leaf);
            }
            self.nodes.discard(leaf);
            leaf = parent;
        }
    }

    /// Makes a run that names its parent and its outer neighbours part of their tree.
    pub(crate) fn attach(&mut self, Run(first, last): Run) {
        let (
            Node {
                parent,
                before,
                page,
                ..
            },
            after,
        ) = (self.nodes[first], self.nodes[last].after);
        match (before, parent) {
            (NONE, NONE) => self.set_root(page, first),
            (NONE, _) => self.nodes[parent].link = first,
            _ => self.nodes[before].after = first,
        }
        self.nodes[after].before = last;
    }

    /// Appends the nodes of a run, and all within them. Parents come before their children.
    pub(crate) fn list(&self, Run(first, last): Run, listed: &mut Vec<NodeId>) {
        let append = |listed: &mut Vec<NodeId>, mut id: NodeId, end: NodeId| {
            while id != end {
                listed.push(id);
                id = self.nodes[id].after;
            }
        };
        let mut next = listed.len();
        append(listed, first, self.nodes[last].after);
        while let Some(&id) = listed.get(next) {
            if self.nodes[id].usage == Use::Divided {
                append(listed, self.nodes[id].link, NONE);
            }
            next += 1;
        }
    }

    /// The nodes of a page's tree.
    pub(crate) fn nodes_of(&self, page: u32) -> Vec<NodeId> {
        let mut listed = Vec::new();
        self.root(page)
            .into_iter()
            .for_each(|root| self.list(Run(root, root), &mut listed));
        listed
    }

    /// Takes away the tree of a page, if it has one.
    pub(crate) fn fell(&mut self, page: u32) {
        for id in self.nodes_of(page) {
            if self.nodes.is_free(id) {
                self.unfile(id);
            }
            self.nodes.discard(id);
            self.set_root(page, NONE);
        }
    }
}
