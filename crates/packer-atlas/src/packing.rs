//! The boxes and pages of an atlas. The places are the truth, and the trees are an index of them.

use crate::classes::{Classes, Tiers};
use crate::clearing::Clearing;
use crate::frame::{Frame, Pair, area};
use crate::rebuild::Piece;
use crate::tree::{Forest, NONE, NodeId, Use};
use alloc::vec::Vec;
use robust_core::internal::grown;
use robust_core::{Settings, Slot};

/// Up to this limit on pages, places are preferred by the quarter of a page.
const FEW_PAGES: u32 = 4;

/// Where a box lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub(crate) page: u32,
    pub(crate) at: Pair,
    /// Its leaf, if the page has a tree. This is no part of the place.
    pub(crate) leaf: NodeId,
}

impl Spot {
    /// The place of every empty box.
    pub(crate) const NOWHERE: Spot = Spot {
        page: 0,
        at: [0; 2],
        leaf: NONE,
    };
}

impl PartialEq for Spot {
    #[inline]
    fn eq(&self, other: &Spot) -> bool {
        (self.page, self.at) == (other.page, other.at)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Item {
    pub(crate) size: Pair,
    pub(crate) spot: Option<Spot>,
}

impl Item {
    /// An empty box takes no space, and is in no page.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        area(self.size) == 0
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Page {
    /// The area of its boxes.
    pub(crate) volume: u64,
    /// Whether it is the online algorithm's. It then has no tree.
    pub(crate) is_claimed: bool,
    /// When it last resisted a repair, counted in such failures; 0 if it has not.
    pub(crate) resisted: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct AtlasProblem {
    pub(crate) frame: Frame,
    pub(crate) max_pages: Option<u32>,
    pub(crate) items: Vec<Item>,
    pub(crate) pages: Vec<Page>,
    pub(crate) forest: Forest,
    /// The pages that hold a box.
    pub(crate) pages_in_use: u32,
    /// No page below this one is spare.
    pub(crate) first_spare: u32,
    /// Whether some page that holds a box, and is not claimed, may lack its tree.
    pub(crate) is_behind: bool,
    /// The cells that all boxes touch, and the number of boxes no two of which can share a page.
    pub(crate) touched: u64,
    pub(crate) large: u32,
    /// The most that any box ever placed has touched, for each unit of its area.
    pub(crate) density: f64,
    /// The repairs that have failed.
    pub(crate) failures: u64,
    /// The free leaf for the box that is arriving, or `NONE`.
    pub(crate) hole: NodeId,
    /// The size that was last refused, until anything changes. It only saves asking again.
    pub(crate) refused: Option<[u32; 2]>,
    pub(crate) scratch: Clearing,
}

impl AtlasProblem {
    pub(crate) fn new(frame: Frame, max_pages: Option<u32>, settings: &Settings) -> Self {
        let tiers = match max_pages {
            Some(..=FEW_PAGES) if settings.rarely_moves() => Tiers::Quarters,
            _ if settings.rarely_moves() => Tiers::Pages,
            _ => Tiers::One,
        };
        AtlasProblem {
            frame,
            max_pages,
            items: Vec::new(),
            pages: Vec::new(),
            forest: Forest::new(
                Classes::new(tiers, frame.room),
                max_pages.is_some() && settings.may_move(),
            ),
            pages_in_use: 0,
            first_spare: 0,
            is_behind: false,
            touched: 0,
            large: 0,
            density: 0.0,
            failures: 0,
            hole: NONE,
            refused: None,
            scratch: Clearing::default(),
        }
    }

    #[inline]
    pub(crate) fn item(&self, slot: Slot) -> Item {
        self.items[slot as usize]
    }

    /// The boxes that take space, with their slots and places.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (Slot, Pair, Spot)> {
        let placed = (0..).zip(&self.items).filter(|(_, item)| !item.is_empty());
        placed.filter_map(|(slot, item)| Some((slot, item.size, item.spot?)))
    }

    #[inline]
    pub(crate) fn has_spare_page(&self) -> bool {
        self.max_pages.is_none_or(|most| self.pages_in_use < most)
    }

    /// The lowest page that has no box and no claim.
    pub(crate) fn spare_page(&mut self) -> u32 {
        let is_busy = |page: &Page| page.volume > 0 || page.is_claimed;
        let busy = self
            .pages
            .iter()
            .skip(self.first_spare as usize)
            .take_while(|page| is_busy(page));
        self.first_spare += busy.count() as u32;
        grown(&mut self.pages, self.first_spare as usize);
        self.first_spare
    }

    /// Takes the corner of a free leaf for a box.
    #[inline]
    pub(crate) fn take(&mut self, hole: NodeId, size: Pair) -> Spot {
        take(&mut self.forest, &self.frame, hole, size)
    }

    /// Counts a box as lying at its spot.
    #[inline(always)]
    pub(crate) fn record(&mut self, slot: Slot, spot: Spot) {
        let item = &mut self.items[slot as usize];
        item.spot = Some(spot);
        let (size, volume) = (item.size, u64::from(area(item.size)));
        if volume > 0 {
            let page = &mut self.pages[spot.page as usize];
            self.pages_in_use += u32::from(page.volume == 0);
            page.volume += volume;
            self.count(size);
        }
    }

    /// Counts a box towards the lower bound and the constants.
    #[inline]
    fn count(&mut self, size: Pair) {
        let (touched, large) = self.weight(size);
        (self.touched, self.large) = (self.touched + touched, self.large + large);
        if !self.frame.is_plain {
            self.density = self.density.max(touched as f64 / f64::from(area(size)));
        }
    }

    /// The reverse of [`record`](Self::record). Returns the spot.
    #[inline(always)]
    pub(crate) fn erase(&mut self, slot: Slot) -> Option<Spot> {
        let item = &mut self.items[slot as usize];
        let (size, spot) = (item.size, item.spot.take().filter(|_| area(item.size) > 0)?);
        let ((touched, large), page) = (self.weight(size), &mut self.pages[spot.page as usize]);
        page.volume -= u64::from(area(size));
        (self.touched, self.large) = (self.touched - touched, self.large - large);
        if page.volume == 0 {
            page.resisted = 0;
            self.pages_in_use -= 1;
            self.first_spare = self.first_spare.min(spot.page);
        }
        Some(spot)
    }

    /// The cells that a box touches, and 1 if it is over half a page on both axes.
    #[inline]
    pub(crate) fn weight(&self, size: Pair) -> (u64, u32) {
        let (padded, room) = (self.frame.padded(size), self.frame.room);
        (
            self.frame.touched(padded),
            u32::from((padded[0] > room[0] / 2) & (padded[1] > room[1] / 2)),
        )
    }

    /// Takes away the tree of a page, until the next [`catch_up`](Self::catch_up).
    pub(crate) fn forget(&mut self, page: u32) {
        let nodes = self.forest.nodes_of(page);
        self.unbind(&nodes);
        self.forest.fell(page);
        self.is_behind |= !self.pages[page as usize].is_claimed;
    }

    /// Has the boxes of these nodes forget their leaves.
    pub(crate) fn unbind(&mut self, nodes: &[NodeId]) {
        for node in nodes
            .iter()
            .map(|&id| &self.forest.nodes[id])
            .filter(|node| node.usage == Use::Taken)
        {
            if let Some(spot) = &mut self.items[node.link as usize].spot {
                spot.leaf = NONE;
            }
        }
    }

    /// Follows every change. It gives each page that lacks its tree a new one, which can only fail for places from outside.
    #[inline]
    pub(crate) fn catch_up(&mut self) -> Option<()> {
        self.refused = None;
        if self.is_behind {
            self.rebuild()
        } else {
            Some(())
        }
    }

    #[cold]
    fn rebuild(&mut self) -> Option<()> {
        self.is_behind = false;
        let mut pages: Vec<Vec<Piece>> = Vec::new();
        for (slot, size, spot) in self.placed() {
            if spot.leaf == NONE && !self.pages[spot.page as usize].is_claimed {
                grown(&mut pages, spot.page as usize).push(self.piece(slot, size, spot.at));
            }
        }
        for (page, pieces) in (0..)
            .zip(&mut pages)
            .filter(|(_, pieces)| !pieces.is_empty())
        {
            let bind = |slot: Slot, leaf| {
                self.items[slot as usize]
                    .spot
                    .iter_mut()
                    .for_each(|spot| spot.leaf = leaf)
            };
            self.forest
                .grow_around(page, self.frame.room, pieces, bind)?;
        }
        Some(())
    }

    pub(crate) fn piece(&self, owner: Slot, size: Pair, at: Pair) -> Piece {
        let within = [0, 1].map(|axis| self.frame.room[axis] - at[axis]);
        Piece {
            at,
            size: self.frame.footprint(self.frame.padded(size), within),
            owner,
        }
    }

    /// The same places, under another frame or limit that allows them.
    pub(crate) fn widen(&mut self, frame: Frame, max_pages: Option<u32>, settings: &Settings) {
        let mut wider = AtlasProblem {
            density: self.density,
            ..AtlasProblem::new(frame, max_pages, settings)
        };
        wider.pages.resize(self.pages.len(), Page::default());
        wider.items = core::mem::take(&mut self.items);
        for slot in 0..wider.items.len() as Slot {
            if let Some(spot) = wider.item(slot).spot {
                wider.record(slot, Spot { leaf: NONE, ..spot });
            }
        }
        *self = AtlasProblem {
            is_behind: true,
            ..wider
        };
    }
}

#[inline(never)]
pub(crate) fn take(forest: &mut Forest, frame: &Frame, hole: NodeId, size: Pair) -> Spot {
    let leaf = forest.take(
        hole,
        frame.footprint(frame.padded(size), forest.nodes[hole].size),
    );
    let node = &forest.nodes[leaf];
    Spot {
        page: node.page,
        at: node.at,
        leaf,
    }
}

/// Orders boxes for packing: the tallest first.
#[inline]
pub(crate) fn rank(size: Pair) -> u32 {
    !(u32::from(size[1]) << 16 | u32::from(size[0]))
}
