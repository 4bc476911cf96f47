//! Saving the index, and checking it against the boxes.

use super::{Floor, Survey};
use crate::overlap::first_clash;
use crate::{Block, BoxPlace, Cuboid, Rotation, Seen};
use robust_core::support::{grown, require};
use robust_core::{Error, Plan, Slot, Volume};

/// What decides a floor's future choices, beside its boxes.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FloorHints {
    seen: Seen,
    surveyed: Vec<u32>,
    tiering: (u32, u32),
    /// With its cell, and in that cell's coordinates.
    free: Vec<(u32, Cuboid)>,
    resting: Vec<u32>,
}

/// Exact modulo 2^128, which is enough to notice a missing piece.
fn wrapped_volume(cuboid: &Cuboid) -> Volume {
    cuboid
        .sides()
        .iter()
        .fold(1, |volume, &side| volume.wrapping_mul(side.into()))
}

impl Floor {
    /// A placed box, as it is saved.
    pub fn item(&self, slot: Slot) -> (BoxPlace, Rotation) {
        (
            self.boxes.place(slot, self.bin_of(slot).unwrap_or(0)),
            self.boxes.rotation(slot),
        )
    }

    /// The hints.
    pub fn hints(&self) -> FloorHints {
        FloorHints {
            seen: self.boxes.seen(),
            surveyed: self.surveyed().collect(),
            tiering: self.space.tiering(),
            free: self.space.all_boxes(),
            resting: self.roster.resting(),
        }
    }

    fn surveyed(&self) -> impl Iterator<Item = u32> {
        (0..self.surveys.len() as u32).filter(|&cell| self.is_surveyed(cell))
    }

    /// Installs hints from outside in a floor that has its boxes and nothing surveyed.
    ///
    /// `reserved` places, and the online algorithm's `blocks`, must be free. Only cells that are
    /// `open` may be surveyed; the `hidden` ones are kept out of searches.
    pub fn restore<'a>(
        &mut self,
        hints: FloorHints,
        reserved: &Plan<BoxPlace>,
        blocks: impl Iterator<Item = &'a Block>,
        open: impl Fn(u32) -> bool,
        hidden: &[u32],
    ) -> Result<(), Error> {
        require(
            hints.surveyed.iter().all(|&cell| open(cell)),
            "free space is listed in a bin that is not open",
        )?;
        hints
            .surveyed
            .iter()
            .for_each(|&cell| *grown(&mut self.surveys, cell as usize) = Survey::Known);
        self.due
            .retain(|&cell| self.surveys[cell as usize] == Survey::Due);

        let mut taken = Vec::new();
        let mut promised = vec![0; self.surveys.len()];
        for (slot, place) in reserved {
            let footprint = self.boxes.check_place(*slot, place).ok();
            let is_known = |footprint: &Cuboid| {
                self.cells(place.bin, footprint)
                    .all(|cell| self.is_surveyed(cell) && self.region(cell).overlaps(footprint))
            };
            let footprint = footprint.filter(|footprint| {
                is_known(footprint) && self.bin_of_cell(place.bin) == place.bin
            });
            let footprint = footprint.ok_or(Error::Inconsistent("a reserved place is invalid"))?;
            self.roster.hold(*self.cells(place.bin, &footprint).start());
            for cell in self.cells(place.bin, &footprint) {
                let part = wrapped_volume(&self.local(cell, footprint.clone()));
                promised[cell as usize] = part.wrapping_add(promised[cell as usize]);
            }
            taken.push((place.bin, footprint));
        }
        let whole = Cuboid::at_origin(self.boxes.whole_cells());
        for block in blocks {
            require(
                whole.contains(&block.space),
                "a slot of the online algorithm is outside the container",
            )?;
            taken.push((block.bin, self.boxes.space_of_cells(&block.space)));
        }
        self.check_tiling(&hints.free, taken, Some(promised))?;

        require(
            hints.tiering.0 as usize <= self.surveys.len(),
            "the index has more bins than the packing",
        )?;
        self.space.set_tiering(hints.tiering);
        hidden.iter().for_each(|&cell| self.set_hidden(cell, true));
        hints
            .free
            .iter()
            .for_each(|(cell, free)| self.space.restore(*cell, free));
        hints
            .resting
            .iter()
            .for_each(|&cell| self.roster.rest(cell));
        self.boxes.remember(hints.seen);
        Ok(())
    }

    /// Checks that the boxes, the `free` space and the further `taken` places are disjoint, and
    /// that they fill every surveyed cell. `promised` is the volume reserved in each cell; without
    /// it, cells in which something is reserved need not be filled.
    fn check_tiling(
        &self,
        free: &[(u32, Cuboid)],
        mut taken: Vec<(u32, Cuboid)>,
        promised: Option<Vec<Volume>>,
    ) -> Result<(), Error> {
        let is_complete = promised.is_some();
        let mut covered = promised.unwrap_or_else(|| vec![0; self.surveys.len()]);
        for (cell, free) in free {
            let is_inside = self.is_surveyed(*cell)
                && Cuboid::at_origin(&self.region(*cell).sides()).contains(free);
            require(is_inside, "free space is listed outside its bin")?;
            covered[*cell as usize] = covered[*cell as usize].wrapping_add(wrapped_volume(free));
            taken.push((self.bin_of_cell(*cell), self.global(*cell, free.clone())));
        }
        for cell in 0..self.roster.bin_count() {
            taken.extend(
                self.roster
                    .items(cell)
                    .iter()
                    .map(|&slot| (self.bin_of_cell(cell), self.boxes.footprint(slot))),
            );
        }
        require(
            first_clash(self.boxes.dimension(), &taken).is_none(),
            "space that is listed as free is taken",
        )?;
        let is_tiled = |cell: u32| {
            let parts = self
                .obstacles(cell)
                .into_iter()
                .map(|footprint| wrapped_volume(&self.local(cell, footprint)));
            !is_complete && self.roster.is_held(cell)
                || parts.fold(covered[cell as usize], Volume::wrapping_add)
                    == wrapped_volume(&self.region(cell))
        };
        require(
            self.boxes.dimension() > crate::EXACT_DIMENSIONS || self.surveyed().all(is_tiled),
            "some free space is not listed",
        )
    }

    /// Compares the roster, the totals and the index with a plain recomputation from `layout`.
    pub fn audit(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        self.boxes.check_layout(layout)?;
        let home = |place: &BoxPlace| *self.cells(place.bin, &self.footprint(place)).start();
        self.roster.audit(
            layout
                .iter()
                .map(|(slot, place)| (*slot, home(place), self.boxes.volume(*slot))),
        )?;
        let cells = layout.iter().map(|&(slot, _)| self.boxes.cell_volume(slot));
        let volume = crate::Cells {
            touched: cells.clone().map(|cells| cells.touched).sum(),
            whole: cells.map(|cells| cells.whole).sum(),
        };
        require(
            volume == self.cell_volume,
            "the total volume is not that of the items",
        )?;
        self.check_tiling(&self.space.all_boxes(), Vec::new(), None)
    }
}
