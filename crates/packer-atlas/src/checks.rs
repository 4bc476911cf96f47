//! Checking places from outside, and the index against the places.

use crate::classes::{Classes, Tiers};
use crate::frame::area;
use crate::packing::{AtlasProblem, Spot};
use crate::rebuild::Piece;
use crate::tree::{Forest, NONE, Use};
use alloc::vec::Vec;
use robust_core::internal::{Inspect, require};
use robust_core::{Error, Plan};

impl AtlasProblem {
    /// Whether the pieces of each page are disjoint, and straight cuts can part them.
    pub(crate) fn can_part(&self, mut pieces: Vec<(u32, Piece)>) -> bool {
        pieces.sort_unstable_by_key(|&(page, _)| page);
        let mut forest = Forest::new(Classes::new(Tiers::One, self.frame.room), false);
        pieces.chunk_by(|a, b| a.0 == b.0).all(|page| {
            let mut pieces: Vec<Piece> = page.iter().map(|&(_, piece)| piece).collect();
            forest
                .grow_around(0, self.frame.room, &mut pieces, |_, _| {})
                .is_some()
        })
    }

    /// Whether a page's tree holds its boxes and nothing else, with every leaf that it can merge merged.
    pub(crate) fn is_sound(&self, page: u32) -> bool {
        let (nodes, state) = (&self.forest.nodes, self.pages[page as usize]);
        let (mut leaves, mut volume) = (0, 0);
        let is_sound = self.forest.nodes_of(page).into_iter().all(|id| {
            let node = &nodes[id];
            let children =
                core::iter::successors(Some(node.link), |&child| Some(nodes[child].after))
                    .take_while(|&child| child != NONE);
            let (is_sound, load) = match node.usage {
                Use::Free => (!nodes.is_free(node.after) && node.parent != NONE, 0),
                Use::Divided => (
                    children.clone().count() > 1,
                    children.map(|child| nodes[child].load).sum(),
                ),
                Use::Taken => {
                    let item = self.item(node.link);
                    volume += u64::from(area(item.size));
                    let is_there = item
                        .spot
                        .is_some_and(|spot| (spot.page, spot.at, spot.leaf) == (page, node.at, id));
                    (
                        is_there && self.piece(0, item.size, node.at).size == node.size,
                        area(node.size),
                    )
                }
            };
            leaves += if node.usage == Use::Divided {
                0
            } else {
                area(node.size)
            };
            is_sound && (!self.forest.keeps_loads || node.load == load)
        });
        let is_indexed = state.volume > 0 && !state.is_claimed;
        is_sound
            && (leaves, volume)
                == if is_indexed {
                    (area(self.frame.room), state.volume)
                } else {
                    (0, 0)
                }
    }
}

impl Inspect for AtlasProblem {
    fn check_layout(&self, layout: &Plan<Spot>) -> Result<(), Error> {
        let (frame, mut pieces) = (&self.frame, Vec::new());
        for &(slot, spot) in layout {
            let item = self.item(slot);
            if item.is_empty() {
                require(spot == Spot::NOWHERE, "an empty rectangle has a place")?;
                continue;
            }
            let is_valid = |axis: usize| {
                frame.padded(item.size)[axis]
                    .checked_add(spot.at[axis])
                    .is_some_and(|end| end <= frame.room[axis])
                    && u32::from(spot.at[axis]).is_multiple_of(frame.layout.alignment[axis])
            };
            require(
                is_valid(0) && is_valid(1),
                "a rectangle sticks out, or is not aligned",
            )?;
            require(
                self.max_pages.is_none_or(|most| spot.page < most),
                "a page is beyond the limit",
            )?;
            pieces.push((spot.page, self.piece(slot, item.size, spot.at)));
        }
        require(
            self.can_part(pieces),
            "rectangles overlap, or no straight cut parts them",
        )
    }

    fn audit(&self, layout: &Plan<Spot>) -> Result<(), Error> {
        self.check_layout(layout)?;
        let mut volumes = alloc::vec![0; self.pages.len()];
        let (mut touched, mut large) = (0, 0);
        for (_, size, spot) in self.placed() {
            volumes[spot.page as usize] += u64::from(area(size));
            (touched, large) = (touched + self.weight(size).0, large + self.weight(size).1);
        }
        let in_use = volumes.iter().filter(|&&volume| volume > 0).count();
        require(
            self.pages.iter().map(|page| page.volume).eq(volumes)
                && (touched, large, in_use)
                    == (self.touched, self.large, self.pages_in_use as usize),
            "the totals are not those of the rectangles",
        )?;
        let (pages, forest) = (0..self.pages.len() as u32, &self.forest);
        require(
            pages.clone().all(|page| self.is_sound(page)),
            "a tree is not that of its page",
        )?;
        let mut free: Vec<_> = pages
            .flat_map(|page| forest.nodes_of(page))
            .filter(|&id| forest.nodes.is_free(id))
            .collect();
        let mut filed: Vec<_> = forest.free.all(&forest.nodes).collect();
        free.sort_unstable();
        filed.sort_unstable();
        require(
            free == filed,
            "the free leaves are not those that are filed",
        )
    }
}
