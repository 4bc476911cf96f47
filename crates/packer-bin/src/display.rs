//! Packings and places as text.

use crate::{BinPacker, BinPlace, Scalar};
use core::fmt::{self, Display, Formatter};
use robust_core::internal::{Counted, Listed};
use robust_geometry::{Figure, Picture};

/// Draws each bin as a grid of letters, and lists its boxes exactly: for snapshot tests and logs.
///
/// The origin is at the top left. Large bins are scaled down, three dimensions are drawn in layers,
/// and more are only listed.
///
/// ```
/// # use packer_bin::{BinPacker, BinPlace};
/// let mut packer = BinPacker::builder([6u8, 2]).build()?;
/// packer.adopt([BinPlace::new(0, [0, 0], [3, 2]), BinPlace::new(0, [3, 0], [2, 1])])?;
/// assert_eq!(packer.to_string(), "\
/// 2 items in 1 bin of 6x2
///
/// bin 0
///   aaabb.
///   aaa...
///   a: item 0v1, 3x2 at (0, 0)
///   b: item 1v1, 2x1 at (3, 0)");
/// # Ok::<(), packer_bin::Error>(())
/// ```
impl<T: Scalar> Display for BinPacker<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let sides = &self.engine.problem().packing.boxes.shape().capacity;
        let (items, bins) = (
            Counted(self.len() as u64, "item"),
            Counted(self.stats().cost, "bin"),
        );
        write!(f, "{items} in {bins} of {}", Listed(sides, "x"))?;
        for figures in Figure::all(&self.engine).chunk_by(|a, b| a.place.bin == b.place.bin) {
            let picture = Picture {
                sides,
                is_strip: false,
                figures,
            };
            write!(f, "\n\nbin {}{picture}", figures[0].place.bin)?;
        }
        Ok(())
    }
}

impl<T: Scalar> Display for BinPlace<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
