//! The atlas allocators as their users run them: one allocator a page, and the first that accepts.
//! A page is not asked again for a box as large as one that it has refused, until something leaves it.

use benches::Subject;
use robust_all::{AllocId, Atlas, BinPacker, ItemId};

pub(crate) trait Allocator {
    type Id: Copy;
    fn allocate(&mut self, size: &[u32]) -> Option<Self::Id>;
    fn free(&mut self, id: Self::Id);
}

macro_rules! allocator {
    ($peer:ident) => {
        impl Allocator for $peer::AtlasAllocator {
            type Id = $peer::AllocId;

            fn allocate(&mut self, size: &[u32]) -> Option<Self::Id> {
                $peer::AtlasAllocator::allocate(self, $peer::size2(size[0] as i32, size[1] as i32))
                    .map(|allocation| allocation.id)
            }

            fn free(&mut self, id: Self::Id) {
                self.deallocate(id);
            }
        }
    };
}

allocator!(etagere);
allocator!(guillotiere);

impl Allocator for BinPacker<u32> {
    type Id = ItemId;

    fn allocate(&mut self, size: &[u32]) -> Option<ItemId> {
        Some(std::hint::black_box(self.insert(size)).ok()?.0)
    }

    fn free(&mut self, id: ItemId) {
        std::hint::black_box(&self.remove(id).expect("a live item"));
    }
}

/// A cache asks for room after every refusal, and evicts only if there is none. At m = 0 that is in vain.
impl Allocator for Atlas {
    type Id = AllocId;

    fn allocate(&mut self, size: &[u32]) -> Option<AllocId> {
        let size = [size[0], size[1]];
        let allocation = Atlas::allocate(self, size).or_else(|| {
            drop(std::hint::black_box(self.make_room(size)?));
            Atlas::allocate(self, size)
        });
        Some(std::hint::black_box(allocation)?.id)
    }

    fn free(&mut self, id: AllocId) {
        self.deallocate(id).expect("a live rectangle");
    }
}

/// An atlas with any number of pages, which is maintained after every event if anything may move.
#[derive(Clone)]
pub(crate) struct Maintained {
    atlas: Atlas,
    may_move: bool,
}

impl Maintained {
    pub(crate) fn new(side: &[u32], factor: f64) -> anyhow::Result<Self> {
        let atlas = Atlas::builder([side[0], side[1]])
            .migration(factor)
            .build()?;
        Ok(Maintained {
            atlas,
            may_move: factor > 0.0,
        })
    }

    fn maintain(&mut self) {
        if self.may_move {
            drop(std::hint::black_box(self.atlas.maintain()));
        }
    }
}

impl Subject for Maintained {
    type Handle = AllocId;

    fn insert(&mut self, size: &[u32]) -> AllocId {
        let allocation = std::hint::black_box(self.atlas.allocate([size[0], size[1]]));
        self.maintain();
        allocation.expect("an item that fits a page").id
    }

    fn remove(&mut self, id: AllocId) {
        self.atlas.free(id);
        self.maintain();
    }

    fn cost(&self) -> u64 {
        self.atlas.page_count().into()
    }
}

pub(crate) fn etagere(side: &[u32]) -> etagere::AtlasAllocator {
    etagere::AtlasAllocator::new(etagere::size2(side[0] as i32, side[1] as i32))
}

pub(crate) fn guillotiere(side: &[u32]) -> guillotiere::AtlasAllocator {
    guillotiere::AtlasAllocator::new(guillotiere::size2(side[0] as i32, side[1] as i32))
}

fn covers(size: &[u32], other: &[u32]) -> bool {
    size[0] >= other[0] && size[1] >= other[1]
}

/// A page that empties is closed, and a new page goes last.
#[derive(Clone)]
pub(crate) struct Pages<A> {
    empty: A,
    /// Every page ever opened, with its number of items.
    pages: Vec<(A, u32)>,
    open: Vec<usize>,
    /// For each page, the smallest sizes that it has refused.
    refused: Vec<Vec<[u32; 2]>>,
}

impl<A> Pages<A> {
    pub(crate) fn new(empty: A) -> Self {
        Pages {
            empty,
            refused: Vec::new(),
            pages: Vec::new(),
            open: Vec::new(),
        }
    }
}

impl<A: Allocator + Clone> Subject for Pages<A> {
    type Handle = (usize, A::Id);

    fn insert(&mut self, size: &[u32]) -> Self::Handle {
        let found = self.open.iter().find_map(|&page| {
            let refused = &mut self.refused[page];
            if refused.iter().any(|other| covers(size, other)) {
                return None;
            }
            let id = self.pages[page].0.allocate(size);
            if id.is_none() {
                refused.retain(|other| !covers(other, size));
                refused.push([size[0], size[1]]);
            }
            Some((page, id?))
        });
        let (page, id) = found.unwrap_or_else(|| {
            let mut allocator = self.empty.clone();
            self.refused.push(Vec::new());
            let id = allocator.allocate(size).expect("an item that fits a page");
            self.open.push(self.pages.len());
            self.pages.push((allocator, 0));
            (self.pages.len() - 1, id)
        });
        self.pages[page].1 += 1;
        (page, id)
    }

    fn remove(&mut self, (page, id): Self::Handle) {
        let (allocator, items) = &mut self.pages[page];
        allocator.free(id);
        self.refused[page].clear();
        *items -= 1;
        if *items == 0 {
            self.open.retain(|&other| other != page);
        }
    }

    fn cost(&self) -> u64 {
        self.open.len() as u64
    }
}
