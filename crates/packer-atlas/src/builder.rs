//! The options of an atlas.

use crate::algorithms::{Slabs, Sorted};
use crate::frame::{Frame, Layout};
use crate::packing::AtlasProblem;
use crate::{Atlas, AtlasError};
use robust_core::{Packer, Settings};

/// The options of an [`Atlas`].
#[derive(Clone, Debug)]
#[must_use]
pub struct AtlasBuilder {
    layout: Layout,
    max_pages: Option<u32>,
    settings: Settings,
}

impl AtlasBuilder {
    pub(crate) fn new(size: [u32; 2]) -> Self {
        AtlasBuilder {
            layout: Layout {
                size,
                alignment: [1; 2],
                padding: 0,
                pads_walls: false,
            },
            max_pages: None,
            settings: Settings::default().deferred(true),
        }
    }

    /// Keeps every page number below `pages`. Without this, a page is opened whenever one is needed. A limit
    /// suspends the bound on the pages in use.
    pub fn max_pages(mut self, pages: u32) -> Self {
        self.max_pages = Some(pages);
        self
    }

    /// For each texel that is allocated or deallocated, this many may move. The default is 1. With 0 nothing
    /// ever moves.
    pub fn migration(mut self, factor: f64) -> Self {
        self.settings = self.settings.migration(factor);
        self
    }

    /// Keeps any two rectangles at least this many texels apart, on one axis or the other.
    pub fn padding(mut self, texels: u32) -> Self {
        self.layout.padding = texels;
        self
    }

    /// If `true`, rectangles keep the padding from the walls of their page too.
    pub fn pad_walls(mut self, pads: bool) -> Self {
        self.layout.pads_walls = pads;
        self
    }

    /// Makes every x a multiple of the first number, and every y a multiple of the second.
    pub fn alignment(mut self, steps: [u32; 2]) -> Self {
        self.layout.alignment = steps;
        self
    }

    /// The atlas, or the error of the first option that is out of range. A side with the padding added, and an
    /// alignment, may be at most 65,535.
    pub fn build(self) -> Result<Atlas, AtlasError> {
        let problem = AtlasProblem::new(
            Frame::new(self.layout)?,
            checked_limit(self.max_pages)?,
            &self.settings,
        );
        // The factor is the only one of the engine's settings that can be chosen.
        let engine = Packer::new(problem, Slabs::default(), Sorted, self.settings)
            .map_err(|_| AtlasError::InvalidMigration)?;
        Ok(Atlas { engine })
    }
}

pub(crate) fn checked_limit(max_pages: Option<u32>) -> Result<Option<u32>, AtlasError> {
    match max_pages {
        Some(0) => Err(AtlasError::ZeroSetting {
            setting: "max_pages",
        }),
        _ => Ok(max_pages),
    }
}
