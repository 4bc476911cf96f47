//! Checking places that come from outside.

use super::Boxes;
use crate::overlap::first_clash;
use crate::{BoxPlace, Cuboid};
use alloc::{boxed::Box, vec::Vec};
use robust_core::{Clash, Error, Plan, Slot};

impl Boxes {
    /// Checks one place from outside, and returns its footprint.
    pub fn check_place(&self, slot: Slot, place: &BoxPlace) -> Result<Cuboid, Clash> {
        let invalid = |error| Clash::Invalid(Box::new(error));
        if place.at.len() != self.dimension() {
            return Err(invalid(Error::WrongDimension {
                expected: self.dimension(),
                found: place.at.len(),
            }));
        }
        if place.size.len() != self.dimension()
            || !self.rotation(slot).permits(self.entry(slot).1, &place.size)
        {
            return Err(invalid(Error::Inconsistent(
                "a place has another shape than its item",
            )));
        }
        for (axis, (&at, &side)) in place.at.iter().zip(&place.size).enumerate() {
            if at
                .checked_add(side)
                .is_none_or(|end| end > self.usable[axis])
            {
                return Err(Clash::SticksOut { axis });
            } else if at % self.grid().alignment != 0 {
                return Err(Clash::Misaligned { axis });
            }
        }
        Ok(self.footprint_of(place))
    }

    /// Checks that the places are within the container and disjoint.
    pub fn check_layout(&self, layout: &Plan<BoxPlace>) -> Result<(), Error> {
        let check = |(index, (slot, place)): (usize, &(Slot, BoxPlace))| {
            Ok((
                place.bin,
                self.check_place(*slot, place)
                    .map_err(|clash| clash.at(index))?,
            ))
        };
        let footprints = layout
            .iter()
            .enumerate()
            .map(check)
            .collect::<Result<Vec<_>, Error>>()?;
        match first_clash(self.dimension(), &footprints) {
            Some((index, other)) => Err(Clash::Overlaps { other }.at(index)),
            None => Ok(()),
        }
    }
}
