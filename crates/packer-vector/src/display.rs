//! Packings and places as text.

use crate::{Scalar, VectorPacker, VectorPlace};
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter};
use robust_core::internal::{Counted, Listed};

const BAR_WIDTH: usize = 32;

/// One line, with a bar that is full for an overload.
pub(crate) fn write_load(f: &mut Formatter, load: u128, capacity: u64) -> fmt::Result {
    let filled = load.min(capacity.into()) * BAR_WIDTH as u128 / u128::from(capacity.max(1));
    write!(
        f,
        "\n  [{:.<BAR_WIDTH$}] {load}/{capacity}",
        "#".repeat(filled as usize)
    )
}

/// Draws a load bar for each resource of each bin, and lists the bin's items: for snapshot tests
/// and logs.
impl<T: Scalar> Display for VectorPacker<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let vectors = &self.engine.problem().vectors;
        let (items, bins) = (
            Counted(self.len() as u64, "item"),
            Counted(self.stats().cost, "bin"),
        );
        write!(
            f,
            "{items} in {bins} of ({})",
            Listed(vectors.capacity(), ", ")
        )?;
        let placed = self.items().zip(self.engine.slots());
        let mut residents: Vec<_> = placed
            .map(|((id, place), slot)| (place.bin, id, vectors.size(slot)))
            .collect();
        residents.sort_unstable();
        for residents in residents.chunk_by(|a, b| a.0 == b.0) {
            write!(f, "\n\nbin {}", residents[0].0)?;
            for (axis, &capacity) in vectors.capacity().iter().enumerate() {
                let load: u64 = residents.iter().map(|(_, _, size)| size[axis]).sum();
                write_load(f, load.into(), capacity)?;
            }
            for &(_, id, size) in residents {
                let pinned = if self.is_pinned(id) { ", pinned" } else { "" };
                write!(f, "\n  {id}, ({}){pinned}", Listed(size, ", "))?;
            }
        }
        Ok(())
    }
}

impl Display for VectorPlace {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "bin {}", self.bin)
    }
}
