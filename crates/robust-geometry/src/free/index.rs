//! What a packing asks of an index of free space.

use crate::{Cuboid, Rotation};
use alloc::{boxed::Box, vec::Vec};
use core::fmt::Debug;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// The ceiling of a region in which a box may lie anywhere.
pub const NO_CEILING: u64 = u64::MAX;

/// For each region, how high a box may reach in it: 0 keeps it out.
pub(crate) type Ceiling<'a> = &'a dyn Fn(u32) -> u64;

/// The free space of any number of equal regions, each measured from its own origin, as disjoint
/// boxes. A hole that spans several of them may go unseen.
///
/// Boxes are given by their padded sides, and are no longer than a region's longest side. What they
/// take is their footprint.
pub trait FreeIndex: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// A region, and a place in it that suits the box well, in a free box that touches nothing `taken`.
    fn find(
        &self,
        sides: &[u64],
        rotation: Rotation,
        ceiling: Ceiling,
        taken: &[(u32, Cuboid)],
    ) -> Option<(u32, Cuboid)>;

    /// About the `count` free boxes that could hold the most of a box with these sides, best first.
    fn near_fits(&self, sides: &[u64], ceiling: Ceiling, count: usize) -> Vec<(u32, Cuboid)>;

    /// Takes the place that [`find`](Self::find) gives. If there is none, nothing changes.
    fn take(
        &mut self,
        sides: &[u64],
        rotation: Rotation,
        ceiling: Ceiling,
    ) -> Option<(u32, Cuboid)>;

    /// Frees all of an empty region, up to `room`, but for a box in its corner, which fits as given.
    fn open(&mut self, region: u32, room: &[u64], sides: &[u64], rotation: Rotation) -> Cuboid;

    /// Takes a given footprint.
    fn carve(&mut self, region: u32, taken: &Cuboid);

    /// Frees a footprint, or any other whole cells.
    fn release(&mut self, region: u32, freed: &Cuboid);

    /// Forgets the region's free space.
    fn clear(&mut self, region: u32);

    /// The number of free boxes in the region.
    fn count(&self, region: u32) -> usize;

    /// Those boxes, in an order that depends on them alone.
    fn boxes(&self, region: u32) -> Vec<Cuboid>;

    /// Everything that decides its future choices.
    fn contents(&self) -> Contents;

    /// Installs that in an empty index. The boxes are known to be disjoint and within their regions.
    fn install(&mut self, contents: &Contents);

    /// A copy.
    fn boxed(&self) -> Box<dyn FreeIndex>;
}

/// An index as plain data.
#[derive(Debug)]
pub struct Contents {
    /// The number of regions that it is laid out for, and a number that is the index's own affair.
    pub(crate) layout: (u32, u32),
    /// Each with its region.
    pub(crate) boxes: Vec<(u32, Cuboid)>,
}

impl Clone for Box<dyn FreeIndex> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}
