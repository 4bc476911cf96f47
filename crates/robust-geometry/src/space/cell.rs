//! The free boxes of one cell, found by their corners.

use super::rect::Rect;
use robust_core::Scalar;
use std::num::NonZeroU32;

/// One corner of one node: 4 × node + corner, plus one.
type Link = Option<NonZeroU32>;

#[derive(Clone, Debug)]
pub(super) struct Node<C, const D: usize> {
    /// Empty while the node is vacant.
    pub(super) rect: Rect<C, D>,
    /// For each corner, the next with the same hash.
    next: [Link; 4],
    /// Its position in its class's list, unless the cell is hidden.
    pub(super) position: u32,
}

/// Disjoint free boxes. Each is filed under its corner points, so that the neighbours of a box
/// are found in constant time.
#[derive(Clone, Debug)]
pub(super) struct Cell<C, const D: usize> {
    pub(super) nodes: Vec<Node<C, D>>,
    vacant: Vec<u32>,
    /// Chains by the hash of a point; the length is a power of two.
    heads: Vec<Link>,
    /// Whether its boxes are kept out of the size index.
    pub(super) hidden: bool,
}

impl<C, const D: usize> Default for Cell<C, D> {
    fn default() -> Self {
        Cell {
            nodes: Vec::new(),
            vacant: Vec::new(),
            heads: Vec::new(),
            hidden: false,
        }
    }
}

/// A merge with the box of `node`, giving `joint` and perhaps a `rest`.
pub(super) struct Merge<C, const D: usize> {
    pub(super) node: u32,
    pub(super) joint: Rect<C, D>,
    pub(super) rest: Option<Rect<C, D>>,
}

fn split(link: NonZeroU32) -> (usize, usize) {
    ((link.get() as usize - 1) / 4, (link.get() as usize - 1) % 4)
}

impl<C: Scalar, const D: usize> Cell<C, D> {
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
        std::array::from_fn(|axis| {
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
        (hash >> (64 - self.heads.len().trailing_zeros())) as usize
    }

    #[inline]
    pub(super) fn insert(&mut self, rect: Rect<C, D>) -> u32 {
        let node = self.vacant.pop().unwrap_or_else(|| self.grow());
        self.nodes[node as usize].rect = rect;
        self.file(node);
        node
    }

    fn grow(&mut self) -> u32 {
        let node = self.nodes.len();
        if self.heads.len() < (node + 1) * Self::CORNERS {
            self.heads = vec![None; ((node + 1) * Self::CORNERS).next_power_of_two().max(16)];
            (0..node as u32).for_each(|node| self.file(node));
        }
        let nothing = Rect {
            lo: [C::zero(); D],
            hi: [C::zero(); D],
        };
        self.nodes.push(Node {
            rect: nothing,
            next: [None; 4],
            position: 0,
        });
        node as u32
    }

    #[inline]
    fn file(&mut self, node: u32) {
        let rect = self.nodes[node as usize].rect;
        for corner in 0..Self::CORNERS {
            let chain = self.chain(Self::corner(&rect, corner));
            let link = NonZeroU32::new(4 * node + corner as u32 + 1);
            self.nodes[node as usize].next[corner] =
                std::mem::replace(&mut self.heads[chain], link);
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, node: u32) {
        let rect = self.nodes[node as usize].rect;
        for corner in 0..Self::CORNERS {
            let (own, next) = (
                NonZeroU32::new(4 * node + corner as u32 + 1),
                self.nodes[node as usize].next[corner],
            );
            let chain = self.chain(Self::corner(&rect, corner));
            let mut link = self.heads[chain];
            if link == own {
                self.heads[chain] = next;
                continue;
            }
            while let Some((other, other_corner)) = link.map(split) {
                link = self.nodes[other].next[other_corner];
                if link == own {
                    self.nodes[other].next[other_corner] = next;
                    break;
                }
            }
        }
        self.nodes[node as usize].rect.hi = rect.lo;
        self.vacant.push(node);
    }

    /// Calls `visit` for every box filed under `point`.
    #[inline]
    fn at_point(&self, point: [C; D], mut visit: impl FnMut(u32, &Rect<C, D>)) {
        let mut link = self.heads[self.chain(point)];
        while let Some((index, corner)) = link.map(split) {
            let node = &self.nodes[index];
            if Self::corner(&node.rect, corner) == point {
                visit(index as u32, &node.rect);
            }
            link = node.next[corner];
        }
    }

    /// The best merge of `rect`, which is not filed, with a neighbour. The order of the chains does
    /// not affect the choice.
    #[inline]
    pub(super) fn best_merge(&self, rect: &Rect<C, D>) -> Option<Merge<C, D>> {
        let mut best: Option<Merge<C, D>> = None;
        if self.heads.is_empty() {
            return None;
        }
        if D == 2 {
            let rank =
                |merge: &Merge<C, D>| (merge.rest.is_none(), merge.joint.area(), merge.joint);
            for corner in 0..4 {
                self.at_point(Self::corner(rect, corner), |node, other| {
                    if let Some(merge) =
                        rect.recut(other)
                            .map(|(joint, rest)| Merge { node, joint, rest })
                        && best.as_ref().is_none_or(|best| rank(&merge) > rank(best))
                    {
                        best = Some(merge);
                    }
                });
            }
            return best;
        }
        let bulk = |rect: &Rect<C, D>| {
            rect.sides()
                .iter()
                .map(|side| side.widen() as f64)
                .product::<f64>()
        };
        for axis in 0..D {
            let (mut after, mut before) = (rect.lo, rect.hi);
            (after[axis], before[axis]) = (rect.hi[axis], rect.lo[axis]);
            for point in [after, before] {
                self.at_point(point, |node, other| {
                    if let Some(joint) = rect.joined(other)
                        && best.as_ref().is_none_or(|best| {
                            (bulk(&joint), joint) > (bulk(&best.joint), best.joint)
                        })
                    {
                        best = Some(Merge {
                            node,
                            joint,
                            rest: None,
                        });
                    }
                });
            }
        }
        best
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len() - self.vacant.len()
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
