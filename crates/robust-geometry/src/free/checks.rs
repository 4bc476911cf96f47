//! Checking the index against the boxes: when it comes from a saved state, and on request.

use super::IndexedPacking;
use crate::overlap::first_clash;
use crate::{BoxPlace, Cuboid, EXACT_DIMENSIONS, Regions};
use alloc::{vec, vec::Vec};
use robust_core::internal::require;
use robust_core::{Error, Plan, Volume};

/// Exact modulo 2^128, which is enough to notice a missing piece.
fn wrapped_volume(cuboid: &Cuboid) -> Volume {
    cuboid
        .sides()
        .iter()
        .fold(1, |volume, &side| volume.wrapping_mul(side.into()))
}

impl<R: Regions> IndexedPacking<R> {
    /// Compares the table, the totals and the index with a plain recomputation from `layout`.
    pub fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.placed.audit(layout)?;
        self.check_tiling(&self.index.contents().boxes, |region| {
            self.is_current(region)
        })
    }

    fn indexed(&self) -> impl Iterator<Item = u32> {
        (0..self.states.len() as u32).filter(|&region| self.is_indexed(region))
    }

    /// Checks that no box lies in the `free` space, and that the two fill each region that `is_whole`.
    fn check_tiling(
        &self,
        free: &[(u32, Cuboid)],
        is_whole: impl Fn(u32) -> bool,
    ) -> Result<(), Error> {
        let (mut covered, mut spaces): (Vec<Volume>, _) = (vec![0; self.states.len()], Vec::new());
        let grid = self.boxes.grid();
        for (region, free) in free {
            let is_cells = |bounds: Cuboid| {
                let walls = bounds.sides();
                Cuboid::at_origin(&walls).contains(free)
                    && free
                        .lo
                        .iter()
                        .all(|&offset| grid.round_down(offset) == offset)
                    && grid.footprint(free.clone(), &walls) == *free
            };
            require(
                self.is_indexed(*region) && is_cells(self.bounds(*region)),
                "free space is listed outside its bin",
            )?;
            covered[*region as usize] =
                covered[*region as usize].wrapping_add(wrapped_volume(free));
            spaces.push((
                self.regions.bin(*region),
                self.regions.global(*region, free.clone()),
            ));
        }
        require(
            self.is_free(spaces),
            "space that is listed as free is taken",
        )?;
        let is_tiled = |region: u32| {
            let taken = self
                .obstacles(region)
                .into_iter()
                .map(|space| wrapped_volume(&self.regions.local(region, space)));
            taken.fold(covered[region as usize], Volume::wrapping_add)
                == wrapped_volume(&self.bounds(region))
        };
        require(
            self.boxes.dimension() > EXACT_DIMENSIONS
                || self
                    .indexed()
                    .filter(|&region| is_whole(region))
                    .all(is_tiled),
            "some free space is not listed",
        )
    }

    /// Whether these spaces, each in a bin, overlap neither each other nor a box.
    pub(crate) fn is_free(&self, mut spaces: Vec<(u32, Cuboid)>) -> bool {
        for region in self.bins.occupied() {
            let footprints = self
                .bins
                .items(region)
                .iter()
                .map(|&slot| self.boxes.footprint(slot));
            spaces.extend(footprints.map(|footprint| (self.regions.bin(region), footprint)));
        }
        first_clash(self.boxes.dimension(), &spaces).is_none()
    }
}

#[cfg(feature = "serde")]
mod cache {
    use super::super::State;
    use super::super::index::Contents;
    use super::*;
    use robust_core::cached_fields;
    use robust_core::internal::format::{Reader, Writer};
    use robust_core::internal::grown;

    cached_fields!(Cuboid { lo, hi });
    cached_fields!(BoxPlace { bin, at, size });
    cached_fields!(Contents { layout, boxes });

    impl<R: Regions> IndexedPacking<R> {
        /// Writes what decides future choices, beside the boxes.
        pub fn write_index(&self, cache: &mut Writer) {
            cache
                .put(&self.indexed().collect::<Vec<_>>())
                .put(&self.index.contents())
                .put(&self.bins.resting());
        }

        /// Installs that in a packing that has its boxes and nothing indexed. Only regions that are
        /// `open` may be indexed, and the `reserved` places must be free.
        pub fn read_index(
            &mut self,
            cache: &mut Reader,
            reserved: &Plan<BoxPlace>,
            open: impl Fn(&Self, u32) -> bool,
        ) -> Result<(), Error> {
            let (indexed, contents, resting): (Vec<u32>, Contents, Vec<u32>) =
                (cache.get()?, cache.get()?, cache.get()?);
            require(
                indexed.iter().all(|&region| open(self, region)),
                "free space is listed in a bin that is not open",
            )?;
            for region in indexed {
                *grown(&mut self.states, region as usize) = State::Indexed;
            }
            self.due
                .retain(|&region| self.states[region as usize] == State::Due);

            let mut unused = contents.boxes.clone();
            for (slot, place) in reserved {
                let is_indexed = |footprint: &Cuboid| {
                    let mut touched = self.regions.touched(place.bin, footprint);
                    touched.all(|region| {
                        self.is_indexed(region) && self.regions.bin(region) == place.bin
                    })
                };
                let footprint = self.boxes.check_place(*slot, place).ok().filter(is_indexed);
                let footprint =
                    footprint.ok_or(Error::Inconsistent("a reserved place is invalid"))?;
                let touched = self.regions.touched(place.bin, &footprint);
                self.bins.hold(*touched.start());
                unused.extend(
                    touched.map(|region| (region, self.regions.local(region, footprint.clone()))),
                );
            }
            self.check_tiling(&unused, |_| true)?;
            require(
                contents.layout.0 as usize <= self.states.len(),
                "the index has more bins than the packing",
            )?;
            self.index.install(&contents);
            resting
                .into_iter()
                .for_each(|region| self.bins.rest(region));
            Ok(())
        }
    }
}
