//! An atlas as text.

use crate::{Allocation, Atlas};
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter};
use robust_core::internal::{Counted, Listed};
use robust_geometry::{BoxPlace, Figure, Picture};

/// Draws each page as a grid of letters, and lists its rectangles exactly: for snapshot tests and logs. The
/// origin is at the top left, and large pages are scaled down.
///
/// ```
/// let mut atlas = packer_atlas::Atlas::builder([6, 2]).build()?;
/// atlas.allocate([3, 2]);
/// atlas.allocate([2, 1]);
/// assert_eq!(atlas.to_string(), "\
/// 2 items in 1 page of 6x2
///
/// page 0
///   aaabb.
///   aaa...
///   a: item 0v1, 3x2 at (0, 0)
///   b: item 1v1, 2x1 at (3, 0)");
/// # Ok::<(), packer_atlas::AtlasError>(())
/// ```
impl Display for Atlas {
    // Inline, so that a program which prints no atlas links nothing for pictures.
    #[inline]
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let sides = &self.size().map(u64::from);
        let (items, pages) = (
            Counted(self.len() as u64, "item"),
            Counted(self.page_count().into(), "page"),
        );
        write!(f, "{items} in {pages} of {}", Listed(sides, "x"))?;
        let figure = |Allocation { id, page, at, size }| Figure {
            id: id.earliest(),
            place: BoxPlace {
                bin: page,
                at: at.map(u64::from)[..].into(),
                size: size.map(u64::from)[..].into(),
            },
            is_pinned: self.is_pinned(id),
        };
        let (empty, mut figures): (Vec<_>, Vec<_>) = self
            .iter()
            .map(figure)
            .partition(|figure| figure.place.size.contains(&0));
        figures.sort_by_key(|figure| figure.place.bin);
        for figures in figures.chunk_by(|a, b| a.place.bin == b.place.bin) {
            let picture = Picture {
                sides,
                is_strip: false,
                figures,
            };
            write!(f, "\n\npage {}{picture}", figures[0].place.bin)?;
        }
        if !empty.is_empty() {
            f.write_str("\n\nin no page")?;
        }
        empty.iter().try_for_each(|figure| {
            write!(f, "\n  {}, {}", figure.id, Listed(&figure.place.size, "x"))
        })
    }
}
