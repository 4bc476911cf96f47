//! The free boxes of one region, found by their corners.

use super::rect::Rect;
use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;
use robust_core::Scalar;

/// One corner of one node, as 4 × node + corner; or, with `HEAD` set, the start of a chain.
type Link = u32;
const HEAD: Link = 1 << 31;
/// The end of a chain. Node 0 holds no box, so that writes to it need no branch to avoid.
const END: Link = 0;
/// Chains for each corner that is filed. Short chains make lookups predictable.
const CHAINS_PER_CORNER: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Node<C, const D: usize> {
    /// Empty while the node is vacant.
    pub(super) rect: Rect<C, D>,
    /// For each corner, its neighbours in the chain of its hash.
    next: [Link; 4],
    previous: [Link; 4],
    /// Its position in its class's list.
    pub(super) position: u32,
}

/// Disjoint free boxes. Each is filed under its corner points, so that the neighbours of a box
/// are found in constant time.
#[derive(Clone, Debug)]
pub(super) struct Corners<C, const D: usize> {
    pub(super) nodes: Vec<Node<C, D>>,
    vacant: Vec<u32>,
    /// Chains by the hash of a point: a power of two of them, and then a spare for writes.
    heads: Vec<Link>,
}

impl<C, const D: usize> Default for Corners<C, D> {
    fn default() -> Self {
        Corners {
            nodes: Vec::new(),
            vacant: Vec::new(),
            heads: Vec::new(),
        }
    }
}

/// A merge with the box of `node`, giving `joint` and perhaps a `rest`.
pub(super) struct Merge<C, const D: usize> {
    pub(super) node: u32,
    pub(super) joint: Rect<C, D>,
    pub(super) rest: Option<Rect<C, D>>,
}

#[inline]
fn split(link: Link) -> (usize, usize) {
    (link as usize / 4, link as usize % 4)
}

impl<C: Scalar, const D: usize> Corners<C, D> {
    /// In the plane all four corners are filed, which finds L shapes. Above it, re-cutting L shapes
    /// shreds more space than it joins, and the two extreme corners find every shared face.
    const CORNERS: usize = if D == 2 { 4 } else { 2 };

    #[inline]
    fn corner(rect: &Rect<C, D>, corner: usize) -> [C; D] {
        let is_high = |axis: usize| {
            if D == 2 {
                corner >> axis & 1 == 1
            } else {
                corner == 1
            }
        };
        core::array::from_fn(|axis| {
            if is_high(axis) {
                rect.hi[axis]
            } else {
                rect.lo[axis]
            }
        })
    }

    #[inline]
    fn chain(&self, point: [C; D]) -> usize {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = point.iter().fold(0u64, |hash, c| {
            (hash.rotate_left(29) ^ c.widen()).wrapping_mul(GOLDEN_RATIO)
        });
        (hash >> (64 - (self.heads.len() - 1).trailing_zeros())) as usize
    }

    #[inline]
    pub(super) fn insert(&mut self, rect: Rect<C, D>) -> u32 {
        let node = self.vacant.pop().unwrap_or_else(|| self.grow());
        self.nodes[node as usize].rect = rect;
        self.file(node);
        node
    }

    fn grow(&mut self) -> u32 {
        let nothing = Rect {
            lo: [C::zero(); D],
            hi: [C::zero(); D],
        };
        let node = self.nodes.len().max(1);
        if node >= self.nodes.capacity() {
            // Doubling would leave a third of the largest structure of a packer unused.
            self.nodes.reserve_exact(node / 4 + 8);
        }
        self.nodes.resize(
            node + 1,
            Node {
                rect: nothing,
                next: [END; 4],
                previous: [END; 4],
                position: 0,
            },
        );
        let chains = node * Self::CORNERS * CHAINS_PER_CORNER;
        if self.heads.len() <= chains {
            self.heads = vec![END; chains.next_power_of_two().max(32) + 1];
            (1..node as u32).for_each(|node| self.file(node));
        }
        node as u32
    }

    #[inline]
    fn file(&mut self, node: u32) {
        let rect = self.nodes[node as usize].rect;
        for corner in 0..Self::CORNERS {
            let (chain, own) = (
                self.chain(Self::corner(&rect, corner)),
                4 * node + corner as u32,
            );
            let next = core::mem::replace(&mut self.heads[chain], own);
            let entry = &mut self.nodes[node as usize];
            (entry.next[corner], entry.previous[corner]) = (next, HEAD | chain as u32);
            self.nodes[split(next).0].previous[split(next).1] = own;
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, node: u32) {
        let spare = self.heads.len() - 1;
        for corner in 0..Self::CORNERS {
            let entry = &self.nodes[node as usize];
            let (next, previous) = (entry.next[corner], entry.previous[corner]);
            let is_first = previous & HEAD != 0;
            self.heads[select_unpredictable(is_first, (previous ^ HEAD) as usize, spare)] = next;
            let (before, its_corner) = split(select_unpredictable(is_first, END, previous));
            self.nodes[before].next[its_corner] = next;
            self.nodes[split(next).0].previous[split(next).1] = previous;
        }
        let rect = &mut self.nodes[node as usize].rect;
        rect.hi = rect.lo;
        self.vacant.push(node);
    }

    /// Calls `visit` for every box filed under one of `points`, and perhaps for others.
    #[inline]
    fn at_points<const N: usize>(
        &self,
        points: [[C; D]; N],
        mut visit: impl FnMut(u32, &Rect<C, D>),
    ) {
        // One queue for all chains costs one hard branch, where a loop for each would cost N.
        let (mut queue, mut waiting) = ([END; N], 0);
        for point in points {
            queue[waiting] = self.heads[self.chain(point)];
            waiting += usize::from(queue[waiting] != END);
        }
        while waiting > 0 {
            let (index, corner) = split(queue[waiting - 1]);
            let node = &self.nodes[index];
            queue[waiting - 1] = node.next[corner];
            waiting -= usize::from(node.next[corner] == END);
            visit(index as u32, &node.rect);
        }
    }

    /// The node of the box that has `rect` in its low corner.
    pub(super) fn starting_with(&self, rect: &Rect<C, D>) -> Option<u32> {
        let mut found = None;
        if !self.heads.is_empty() {
            self.at_points([rect.lo], |node, free| {
                if free.lo == rect.lo && (0..D).all(|axis| rect.hi[axis] <= free.hi[axis]) {
                    found = Some(node);
                }
            });
        }
        found
    }

    /// The best merge of `rect`, which is not filed, with a neighbour. The order of the chains does
    /// not affect the choice.
    #[inline]
    pub(super) fn best_merge(&self, rect: &Rect<C, D>) -> Option<Merge<C, D>> {
        if self.heads.is_empty() {
            None
        } else if D == 2 {
            self.best_recut(rect)
        } else {
            self.best_join(rect)
        }
    }

    #[inline]
    fn best_recut(&self, rect: &Rect<C, D>) -> Option<Merge<C, D>> {
        let rank = |merge: &Merge<C, D>| (merge.rest.is_none(), merge.joint.area(), merge.joint);
        let mut best = None;
        let corners = [0, 1, 2, 3].map(|corner| Self::corner(rect, corner));
        self.at_points(corners, |node, other| {
            let Some((joint, rest)) = rect.recut(other) else {
                return;
            };
            let merge = Merge { node, joint, rest };
            if best.as_ref().is_none_or(|best| rank(&merge) > rank(best)) {
                best = Some(merge);
            }
        });
        best
    }

    #[inline]
    fn best_join(&self, rect: &Rect<C, D>) -> Option<Merge<C, D>> {
        let bulk = |rect: &Rect<C, D>| {
            rect.sides()
                .map(|side| side.widen() as f64)
                .iter()
                .product::<f64>()
        };
        let mut best: Option<(f64, Rect<C, D>, u32)> = None;
        for axis in 0..D {
            let (mut after, mut before) = (rect.lo, rect.hi);
            (after[axis], before[axis]) = (rect.hi[axis], rect.lo[axis]);
            self.at_points([after, before], |node, other| {
                let merge = rect.joined(other).map(|joint| (bulk(&joint), joint, node));
                if merge > best {
                    best = merge;
                }
            });
        }
        best.map(|(_, joint, node)| Merge {
            node,
            joint,
            rest: None,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len().saturating_sub(1) - self.vacant.len()
    }

    /// The nodes whose boxes pass `wanted`, in an order that depends on the boxes alone.
    pub(super) fn sorted(&self, wanted: impl Fn(&Rect<C, D>) -> bool) -> Vec<u32> {
        let live = (0..)
            .zip(&self.nodes)
            .filter(|(_, node)| node.rect.lo != node.rect.hi && wanted(&node.rect));
        let mut corners: Vec<([C; D], u32)> =
            live.map(|(index, node)| (node.rect.lo, index)).collect();
        corners.sort_unstable();
        corners.into_iter().map(|(_, index)| index).collect()
    }
}
