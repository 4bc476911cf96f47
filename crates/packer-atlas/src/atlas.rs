//! The public face of the atlas.

use crate::algorithms::{Slabs, Sorted};
use crate::frame::{Frame, Layout, area};
use crate::packing::{AtlasProblem, Spot};
use crate::problem::{Request, SLOT_BITS};
use crate::tree::NONE;
use crate::{AllocId, Allocation, AtlasBuilder, AtlasError, FreeRect, Move, Moves};
use alloc::vec::Vec;
use robust_core::{Error, Guarantee, ItemId, Packer, Stats, Step};

/// Allocates rectangles in the pages of a texture, and moves some of them when you ask, within a budget.
///
/// Only [`make_room`](Self::make_room) and [`maintain`](Self::maintain) move anything. Rectangles are never
/// turned.
///
/// ```
/// use packer_atlas::Atlas;
///
/// let mut atlas = Atlas::builder([64, 16]).max_pages(1).migration(1.0).build()?;
/// let glyphs = [(); 4].map(|()| atlas.allocate([16, 16]).unwrap());
/// atlas.deallocate(glyphs[0].id)?;
/// atlas.deallocate(glyphs[2].id)?;
///
/// // Half of the page is free, but in two pieces.
/// assert_eq!(atlas.allocate([32, 16]), None);
/// for step in &atlas.make_room([32, 16]).unwrap() {
///     println!("copy {:?} to {:?}, by way of a staging buffer", step.from.at, step.to.at);
/// }
/// assert!(atlas.allocate([32, 16]).is_some());
/// # Ok::<(), packer_atlas::AtlasError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Atlas {
    pub(crate) engine: Packer<AtlasProblem, Slabs, Sorted>,
}

impl Atlas {
    /// Starts an atlas whose pages have this width and height.
    pub fn builder(size: [u32; 2]) -> AtlasBuilder {
        AtlasBuilder::new(size)
    }

    /// A place for a rectangle of this width and height. Nothing moves.
    ///
    /// `None` if it is larger than a page, if no free piece for it is found within
    /// [`max_pages`](AtlasBuilder::max_pages), or if 2^22 rectangles are live. A refusal changes nothing, and its
    /// time does not depend on the number of rectangles.
    ///
    /// A rectangle with a side of 0 takes no space. It lies at (0, 0) of page 0, which it does not keep in use.
    #[inline]
    pub fn allocate(&mut self, size: [u32; 2]) -> Option<Allocation> {
        let Some(request) = self.request(size) else {
            self.engine.problem_mut().refused = Some(size);
            return None;
        };
        let id = self.engine.insert_still(request).ok()?;
        self.engine.problem_mut().catch_up();
        Some(self.allocation(id, &self.atlas().item(id.index() as u32).spot?))
    }

    /// What the engine needs to place a rectangle without a move, if it can.
    #[inline(always)]
    fn request(&self, size: [u32; 2]) -> Option<Request> {
        let (atlas, size) = (self.atlas(), self.atlas().frame.check(size)?);
        if area(size) == 0 {
            return Some(Request { size, hole: NONE });
        }
        let hole = atlas.forest.find(atlas.frame.padded(size));
        Some(Request {
            size,
            hole: hole.or(atlas.has_spare_page().then_some(NONE))?,
        })
    }

    /// Frees a rectangle, pinned or not. Nothing moves. The only error is [`AtlasError::StaleId`].
    #[inline]
    pub fn deallocate(&mut self, id: AllocId) -> Result<(), AtlasError> {
        self.engine
            .remove_still(self.live(id)?)
            .map_err(|_| AtlasError::StaleId(id))?;
        self.engine.problem_mut().catch_up();
        Ok(())
    }

    /// Moves rectangles aside, within the credit, so that allocating this size next succeeds. The batch is
    /// empty if it would have succeeded anyway.
    ///
    /// `None` changes no rectangle. Allocations and deallocations pay for the searches that fail, so calling
    /// this after every refusal is cheap; it may then give up early.
    #[inline]
    pub fn make_room(&mut self, size: [u32; 2]) -> Option<Moves> {
        if self.atlas().refused != Some(size) && self.request(size).is_some() {
            return self.has_spare_id().then(Moves::default);
        }
        let size = self
            .atlas()
            .frame
            .check(size)
            .filter(|_| self.atlas().forest.keeps_loads && self.has_spare_id())?;
        let steps = self
            .engine
            .rearrange(|atlas, allowance| atlas.plan_room(size, allowance));
        self.engine.problem_mut().catch_up();
        Some(self.moves(&steps?))
    }

    /// Spends credit on emptying pages. Call it between frames.
    ///
    /// It searches as much as allocations and deallocations have paid for, so calling it often is cheap. Without a
    /// limit on pages or a pin, the bound of [`guarantee`](Self::guarantee) holds when it returns.
    #[inline]
    pub fn maintain(&mut self) -> Moves {
        let steps = self.engine.maintain_at_once();
        self.engine.problem_mut().catch_up();
        self.moves(&steps)
    }

    /// Where the rectangle lies now, or `None` if it is not live.
    #[inline]
    pub fn get(&self, id: AllocId) -> Option<Allocation> {
        let id = self.live(id).ok()?;
        Some(self.allocation(id, &self.engine.get(id)?))
    }

    /// Makes every page larger. All ids and places stay as they are. A side that would shrink is refused with
    /// [`AtlasError::Shrinks`].
    pub fn grow(&mut self, size: [u32; 2]) -> Result<(), AtlasError> {
        let (layout, max_pages) = (self.atlas().frame.layout, self.max_pages());
        if let Some(axis) = (0..2).find(|&axis| size[axis] < layout.size[axis]) {
            return Err(AtlasError::Shrinks { axis });
        }
        self.widen(Frame::new(Layout { size, ..layout })?, max_pages);
        Ok(())
    }

    /// Changes the limit on pages, or lifts it. All ids and places stay as they are. A limit that some page in
    /// use is not below is refused with [`AtlasError::PageInUse`].
    pub fn set_max_pages(&mut self, pages: Option<u32>) -> Result<(), AtlasError> {
        let limit = crate::builder::checked_limit(pages)?.unwrap_or(u32::MAX);
        if let Some(page) = self.pages().find(|&page| page >= limit) {
            return Err(AtlasError::PageInUse(page));
        }
        self.widen(self.atlas().frame, pages);
        Ok(())
    }

    fn widen(&mut self, frame: Frame, max_pages: Option<u32>) {
        self.engine
            .change_container(|atlas, settings| atlas.widen(frame, max_pages, settings));
        self.engine.problem_mut().catch_up();
    }

    /// Frees every rectangle. Their ids become stale.
    pub fn clear(&mut self) {
        self.engine.clear();
        self.engine.problem_mut().catch_up();
    }

    /// Keeps the rectangle where it is until it is unpinned or deallocated.
    pub fn pin(&mut self, id: AllocId) -> Result<(), AtlasError> {
        self.engine
            .pin(self.live(id)?)
            .map_err(|_| AtlasError::StaleId(id))
    }

    /// Lets the rectangle move again.
    pub fn unpin(&mut self, id: AllocId) -> Result<(), AtlasError> {
        self.engine
            .unpin(self.live(id)?)
            .map_err(|_| AtlasError::StaleId(id))?;
        self.engine.problem_mut().catch_up();
        Ok(())
    }

    /// Whether the rectangle is live and pinned.
    pub fn is_pinned(&self, id: AllocId) -> bool {
        self.live(id).is_ok_and(|id| self.engine.is_pinned(id))
    }

    /// The width and height of a page.
    pub fn size(&self) -> [u32; 2] {
        self.atlas().frame.layout.size
    }

    /// The limit on pages, if there is one.
    pub fn max_pages(&self) -> Option<u32> {
        self.atlas().max_pages
    }

    /// The pages that hold a rectangle, in order. There can be gaps; an empty page is used again, lowest first.
    pub fn pages(&self) -> impl Iterator<Item = u32> {
        (0..)
            .zip(&self.atlas().pages)
            .filter(|(_, page)| page.volume > 0)
            .map(|(number, _)| number)
    }

    /// The number of those pages.
    #[inline]
    pub fn page_count(&self) -> u32 {
        self.atlas().pages_in_use
    }

    /// The number of live rectangles.
    pub fn len(&self) -> usize {
        self.engine.live_items()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The live rectangles, in the order of their indexes.
    pub fn iter(&self) -> impl Iterator<Item = Allocation> {
        self.engine
            .items()
            .map(|(id, spot)| self.allocation(id, &spot))
    }

    /// The texels of all live rectangles, without their padding.
    pub fn used_area(&self) -> u64 {
        self.atlas().pages.iter().map(|page| page.volume).sum()
    }

    /// The free pieces that [`allocate`](Self::allocate) chooses from, in the pages that are in use. They do not
    /// overlap.
    pub fn free_rects(&self) -> impl Iterator<Item = FreeRect> {
        let AtlasProblem { frame, forest, .. } = self.atlas();
        forest.free.all(&forest.nodes).filter_map(|leaf| {
            let node = &forest.nodes[leaf];
            let size = node
                .size
                .map(|side| u32::from(side).saturating_sub(frame.layout.padding));
            (!size.contains(&0)).then(|| FreeRect {
                page: node.page,
                at: frame.offset(node.at),
                size,
            })
        })
    }

    /// The pages in use, a lower bound on them, and the account of moves. Volumes are in pages of the present size.
    pub fn stats(&self) -> Stats {
        self.engine.stats()
    }

    /// The worst-case bounds, evaluated.
    pub fn guarantee(&self) -> Guarantee {
        self.engine.guarantee()
    }

    /// Compares every index and total with a plain recomputation. For tests; it takes time in the rectangles.
    pub fn validate(&self) -> Result<(), Error> {
        self.engine.validate()
    }

    #[inline]
    fn has_spare_id(&self) -> bool {
        self.engine
            .next_slot()
            .is_some_and(|slot| slot >> SLOT_BITS == 0)
    }

    #[inline]
    fn atlas(&self) -> &AtlasProblem {
        self.engine.problem()
    }

    #[inline]
    fn live(&self, id: AllocId) -> Result<ItemId, AtlasError> {
        let item = self
            .engine
            .id_at(id.slot())
            .filter(|&item| AllocId::of(item) == id);
        item.ok_or(AtlasError::StaleId(id))
    }

    #[inline]
    fn allocation(&self, id: ItemId, spot: &Spot) -> Allocation {
        let (atlas, item) = (self.atlas(), self.atlas().item(id.index() as u32));
        let at = if item.is_empty() {
            [0; 2]
        } else {
            atlas.frame.offset(spot.at)
        };
        Allocation {
            id: AllocId::of(id),
            page: spot.page,
            at,
            size: item.size.map(u32::from),
        }
    }

    #[inline]
    fn moves(&self, steps: &[Step<Spot>]) -> Moves {
        let mut moves = Vec::with_capacity(steps.len());
        moves.extend(steps.iter().filter_map(|step| {
            Some(Move {
                from: self.allocation(step.item, step.from.as_ref()?),
                to: self.allocation(step.item, &step.to),
            })
        }));
        Moves(moves)
    }
}
