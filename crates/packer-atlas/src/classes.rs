//! The free leaves of the trees, filed by size. Bit masks find a fitting one in bounded time.

use crate::frame::{Pair, fits};
use crate::tree::{NONE, Node, NodeId, Nodes, Use};
use alloc::vec::Vec;
use robust_core::internal::{grown, log_class};

/// The classes on one axis; a `u64` has a bit for each.
const CLASSES: usize = 64;
/// A class may hold leaves that are slightly too small. This many of it are looked at.
const PROBES: usize = 2;

/// Widths are also looked up in groups of this many classes.
const GROUP: usize = 8;
const GROUPS: usize = CLASSES / GROUP;

/// Lengths below 16 have a class each. Up to 256 there are eight classes for each doubling, and then two.
#[inline(always)]
fn class(length: u16) -> usize {
    /// By the exponent of a length as a float, and the first three bits after its leading one.
    static BY_FLOAT: [u8; 128] = {
        let (mut classes, mut index) = ([0; 128], 0);
        while index < 128 {
            let (exponent, eighths) = (index / 8, index % 8);
            classes[index] = match exponent {
                ..3 => (8 + eighths) << exponent >> 3,
                3..8 => index - 16,
                _ => index / 4 + 32,
            } as u8;
            index += 1;
        }
        classes
    };
    let index = (f32::from(length).to_bits() >> 20).wrapping_sub(1f32.to_bits() >> 20);
    usize::from(BY_FLOAT[index as usize % 128]) % CLASSES
}

/// The free leaves of one tier.
#[derive(Clone, Debug)]
struct Table {
    /// For each group of widths, the heights that have a leaf in it; and for each height, the widths.
    heights: [u64; GROUPS],
    widths: [u64; CLASSES],
    /// The latest leaf of each height and width.
    heads: [[NodeId; CLASSES]; CLASSES],
}

impl Default for Table {
    fn default() -> Self {
        Table {
            heights: [0; _],
            widths: [0; _],
            heads: [[NONE; _]; _],
        }
    }
}

impl Table {
    /// The heights that have a leaf in the group of this width, or in a wider one.
    #[inline(always)]
    fn heights_from(&self, width: usize) -> u64 {
        // A table of masks takes fewer instructions than computing them, or than a loop of varying length.
        static COUNTS: [u64; 2 * GROUPS] = [0, 0, 0, 0, 0, 0, 0, 0, !0, !0, !0, !0, !0, !0, !0, !0];
        let counts = &COUNTS[GROUPS - width / GROUP % GROUPS..][..GROUPS];
        self.heights
            .iter()
            .zip(counts)
            .fold(0, |all, (heights, counts)| all | heights & counts)
    }
}

/// The numbers of the bits that are set, from `first` up.
#[inline]
fn bits(mask: u64, first: usize) -> impl Iterator<Item = usize> {
    let mut rest = mask >> first << first;
    core::iter::from_fn(move || {
        let bit = (rest != 0).then(|| rest.trailing_zeros() as usize % CLASSES);
        rest &= rest.wrapping_sub(1);
        bit
    })
}

/// Which leaves are preferred to better ones elsewhere.
///
/// Best fit alone lets small boxes break up every large hole, and keeps every page in use. Where nothing may move
/// to mend that, the best fit is taken only within the lowest *tier* that has any, which keeps the far end whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tiers {
    One,
    /// Groups of pages, which get larger as their numbers rise.
    Pages,
    /// The same with quarters of pages, for an atlas that has few.
    Quarters,
}

#[derive(Clone, Debug)]
pub(crate) struct Classes {
    tables: Vec<Table>,
    tiers: Tiers,
    /// Multiplies an offset on the y axis to give its quarter in the high 32 bits; 0 if that does not count.
    per_quarter: u64,
}

impl Classes {
    pub(crate) fn new(tiers: Tiers, room: Pair) -> Self {
        let per_quarter = if tiers == Tiers::Quarters {
            (4 << 32) / u64::from(room[1])
        } else {
            0
        };
        Classes {
            tables: Vec::new(),
            tiers,
            per_quarter,
        }
    }

    /// The first tier of a page, whose tables are set up if they are new.
    pub(crate) fn tier(&mut self, page: u32) -> u8 {
        let (first, count) = match self.tiers {
            Tiers::One => (0, 1),
            Tiers::Pages => (log_class((page / 2).into(), 2), 1),
            Tiers::Quarters => (4 * page as usize, 4),
        };
        grown(&mut self.tables, first + count - 1);
        first as u8
    }

    /// Makes a leaf free, and the first of its class.
    #[inline(always)]
    pub(crate) fn file(&mut self, nodes: &mut [Node], id: NodeId) {
        let node = &mut nodes[id as usize];
        let (width, height) = (class(node.size[0]), class(node.size[1]));
        let tier = node.tier + ((u64::from(node.at[1]) * self.per_quarter) >> 32) as u8;
        let table = &mut self.tables[usize::from(tier)];
        let head = core::mem::replace(&mut table.heads[height][width], id);
        (node.usage, node.class, node.link, node.older) =
            (Use::Free, [width as u8, height as u8, tier], NONE, head);
        nodes[head as usize].link = id;
        table.widths[height] |= 1 << width;
        table.heights[width / GROUP] |= 1 << height;
    }

    #[inline(always)]
    pub(crate) fn unfile(&mut self, nodes: &mut [Node], id: NodeId) {
        let Node {
            link: newer,
            older,
            class: [width, height, tier],
            ..
        } = nodes[id as usize];
        nodes[older as usize].link = newer;
        if newer != NONE {
            nodes[newer as usize].older = older;
            return;
        }
        let (width, height) = (usize::from(width) % CLASSES, usize::from(height) % CLASSES);
        let table = &mut self.tables[usize::from(tier)];
        table.heads[height][width] = older;
        table.widths[height] ^= u64::from(older == NONE) << width;
        let in_group = (table.widths[height] >> (width / GROUP * GROUP)) as u8;
        table.heights[width / GROUP] ^= u64::from(in_group == 0) << height;
    }

    /// Among the lowest leaves that hold the size, the narrowest.
    #[inline(always)]
    pub(crate) fn find(&self, nodes: &Nodes, size: Pair) -> Option<NodeId> {
        self.search(nodes, size, PROBES)
    }

    #[inline(always)]
    fn search(&self, nodes: &Nodes, size: Pair, probes: usize) -> Option<NodeId> {
        let [least_width, least_height] = [class(size[0]), class(size[1])];
        for table in &self.tables {
            for height in bits(table.heights_from(least_width), least_height) {
                for width in bits(table.widths[height], least_width) {
                    let (mut id, mut left) = (table.heads[height][width], probes);
                    while id != NONE && left > 0 {
                        if fits(size, nodes[id].size) {
                            return Some(id);
                        }
                        (id, left) = (nodes[id].older, left - 1);
                    }
                }
            }
        }
        None
    }

    /// Looks at every leaf, and makes one that holds the size the first of its class.
    pub(crate) fn promote(&mut self, nodes: &mut Nodes, size: Pair) -> bool {
        let leaf = self.search(nodes, size, usize::MAX);
        leaf.inspect(|&leaf| {
            self.unfile(&mut nodes.all, leaf);
            self.file(&mut nodes.all, leaf);
        })
        .is_some()
    }

    /// For each height, one of the widest leaves.
    pub(crate) fn widest(&self) -> impl Iterator<Item = NodeId> {
        self.tables.iter().flat_map(|table| {
            bits(table.heights_from(0), 0)
                .map(|height| table.heads[height][table.widths[height].ilog2() as usize])
        })
    }

    /// Every free leaf. Within a class, the latest comes first.
    pub(crate) fn all<'a>(&'a self, nodes: &'a Nodes) -> impl Iterator<Item = NodeId> {
        let heads = self
            .tables
            .iter()
            .flat_map(|table| table.heads.as_flattened());
        heads
            .flat_map(|&head| {
                core::iter::successors(Some(head), |&id| (id != NONE).then(|| nodes[id].older))
            })
            .filter(|&id| id != NONE)
    }
}

#[test]
fn classes_rise_with_the_length_and_all_have_a_bit() {
    assert!((1..u16::MAX).all(|length| class(length + 1) - class(length) <= 1));
    assert_eq!(
        [1, 15, 16, 255, 256, u16::MAX].map(class),
        [1, 15, 16, 47, 48, CLASSES - 1]
    );
}
