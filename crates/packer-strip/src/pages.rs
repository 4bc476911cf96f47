//! Cutting the strip into pages, so that the free-space index can treat it as a stack of bins.

use core::ops::RangeInclusive;
use robust_geometry::{BoxPlace, Cuboid, NO_CEILING, Regions};

/// Slices of equal height, none lower than any box. A box belongs to the page of its bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pages {
    /// A multiple of the alignment, unless one page reaches the roof.
    pub(crate) height: u64,
}

impl Pages {
    /// The number of pages that reach up to `height`.
    #[inline]
    pub(crate) fn up_to(self, height: u64) -> u32 {
        height.div_ceil(self.height) as u32
    }

    #[inline]
    pub(crate) fn bottom(self, page: u32) -> u64 {
        u64::from(page).saturating_mul(self.height)
    }

    /// How high a box may reach within each page, to stay at or below `roof`.
    #[inline]
    pub(crate) fn ceiling(self, roof: u64) -> impl Fn(u32) -> u64 {
        move |page| match roof.saturating_sub(self.bottom(page)) {
            within if within < self.height => within,
            _ => NO_CEILING,
        }
    }
}

impl Regions for Pages {
    fn bounds(&self, room: &[u64], page: u32) -> Cuboid {
        let (whole, bottom) = (Cuboid::at_origin(room), self.bottom(page));
        let roof = whole.top();
        whole.between(
            bottom.min(roof),
            bottom.saturating_add(self.height).min(roof),
        )
    }

    #[inline]
    fn bin(&self, _page: u32) -> u32 {
        0
    }

    #[inline]
    fn home(&self, place: &BoxPlace) -> u32 {
        (place.at[place.at.len() - 1] / self.height) as u32
    }

    #[inline]
    fn touched(&self, _bin: u32, space: &Cuboid) -> RangeInclusive<u32> {
        (space.bottom() / self.height) as u32..=((space.top() - 1) / self.height) as u32
    }

    fn before(&self, page: u32) -> Option<u32> {
        page.checked_sub(1)
    }

    #[inline]
    fn local(&self, page: u32, space: Cuboid) -> Cuboid {
        let (bottom, top) = (
            space.bottom().saturating_sub(self.bottom(page)),
            space.top() - self.bottom(page),
        );
        space.between(bottom, top.min(self.height))
    }

    #[inline]
    fn global(&self, page: u32, space: Cuboid) -> Cuboid {
        let (bottom, top) = (
            space.bottom() + self.bottom(page),
            space.top() + self.bottom(page),
        );
        space.between(bottom, top)
    }
}
