//! The atlas allocators as their users run them: one allocator a page, and the first that accepts.

use benches::{Subject, Trace};

pub(crate) trait Allocator {
    type Id: Copy;
    fn with_size(size: &[u32]) -> Self;
    fn allocate(&mut self, size: &[u32]) -> Option<Self::Id>;
    fn free(&mut self, id: Self::Id);
}

macro_rules! allocator {
    ($peer:ident) => {
        impl Allocator for $peer::AtlasAllocator {
            type Id = $peer::AllocId;

            fn with_size(size: &[u32]) -> Self {
                Self::new($peer::size2(size[0] as i32, size[1] as i32))
            }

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

/// A page that empties is closed, and a new page goes last.
#[derive(Clone)]
pub(crate) struct Pages<A> {
    size: Vec<u32>,
    /// Every page ever opened, with its number of items.
    pages: Vec<(A, u32)>,
    open: Vec<usize>,
}

impl<A> Pages<A> {
    pub(crate) fn new(trace: &Trace) -> Self {
        Pages {
            size: trace.capacity.clone(),
            pages: Vec::new(),
            open: Vec::new(),
        }
    }
}

impl<A: Allocator> Subject for Pages<A> {
    type Handle = (usize, A::Id);

    fn insert(&mut self, size: &[u32]) -> Self::Handle {
        let found = self
            .open
            .iter()
            .find_map(|&page| Some((page, self.pages[page].0.allocate(size)?)));
        let (page, id) = found.unwrap_or_else(|| {
            let mut allocator = A::with_size(&self.size);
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
        *items -= 1;
        if *items == 0 {
            self.open.retain(|&other| other != page);
        }
    }

    fn cost(&self) -> u64 {
        self.open.len() as u64
    }
}
