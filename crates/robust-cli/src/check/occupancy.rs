//! Which space is taken, by plain comparison of loads and coordinates.

use crate::model::Place;
use crate::space::{Problem, Space};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The places in use. Each has an owner, by which the caller knows its item.
pub(crate) struct Occupancy {
    space: Space,
    /// The non-empty bins. A strip is bin 0.
    bins: FxHashMap<u32, Bin>,
    /// How many items of a strip end at each height.
    tops: BTreeMap<u64, usize>,
}

#[derive(Default)]
struct Bin {
    items: usize,
    load: Vec<u64>,
    /// Boxes by class, then by band. A box of class `c` is at least `2^c` and under `2^(c + 1)`
    /// long on the last axis, and its band is its offset there divided by `2^c`. So only a few
    /// bands of each class can reach a given box, whatever the mix of sizes.
    boxes: BTreeMap<u32, BTreeMap<u64, Band>>,
}

/// For each box: its owner, then its start and padded end on each axis.
type Band = Vec<u64>;

pub(crate) enum Conflict {
    Overlaps { owner: usize },
    Overloads { axis: usize },
}

impl Occupancy {
    pub(crate) fn new(space: &Space) -> Self {
        Occupancy {
            space: space.clone(),
            bins: FxHashMap::default(),
            tops: BTreeMap::new(),
        }
    }

    pub(crate) fn cost(&self) -> u64 {
        match self.space.problem {
            Problem::Strip => self.tops.last_key_value().map_or(0, |(&top, _)| top),
            Problem::Bin | Problem::Vector => self.bins.len() as u64,
        }
    }

    pub(crate) fn is_empty(&self, bin: u32) -> bool {
        !self.bins.contains_key(&bin)
    }

    /// Takes a place whose sides are positive. After a conflict the occupancy is of no further use.
    pub(crate) fn take(&mut self, place: &Place, owner: usize) -> Result<(), Conflict> {
        let bin = self.bins.entry(place.bin).or_default();
        bin.items += 1;
        if self.space.problem == Problem::Vector {
            bin.load.resize(place.size.len(), 0);
            for (axis, (load, &size)) in bin.load.iter_mut().zip(&place.size).enumerate() {
                let total = load
                    .checked_add(size)
                    .filter(|&total| total <= self.space.capacity[axis]);
                *load = total.ok_or(Conflict::Overloads { axis })?;
            }
            return Ok(());
        }
        let extent = Extent::new(place, self.space.padding);
        if let Some(owner) = bin.overlapping(&extent) {
            return Err(Conflict::Overlaps { owner });
        }
        let band = bin
            .boxes
            .entry(extent.class)
            .or_default()
            .entry(extent.band())
            .or_default();
        band.push(owner as u64);
        band.extend_from_slice(&extent.spans);
        if self.space.problem == Problem::Strip {
            *self.tops.entry(place.end(place.at.len() - 1)).or_default() += 1;
        }
        Ok(())
    }

    /// Frees a place that `owner` took.
    pub(crate) fn free(&mut self, place: &Place, owner: usize) {
        if self.space.problem == Problem::Strip {
            let top = place.end(place.at.len() - 1);
            match self.tops.get_mut(&top) {
                Some(count) if *count > 1 => *count -= 1,
                _ => drop(self.tops.remove(&top)),
            }
        }
        let Some(bin) = self.bins.get_mut(&place.bin) else {
            return;
        };
        bin.items -= 1;
        if bin.items == 0 {
            self.bins.remove(&place.bin);
        } else if self.space.problem == Problem::Vector {
            bin.load
                .iter_mut()
                .zip(&place.size)
                .for_each(|(load, size)| *load -= size);
        } else {
            bin.forget(&Extent::new(place, self.space.padding), owner);
        }
    }
}

/// A box with its padding on the far side of each axis.
struct Extent {
    spans: smallvec::SmallVec<[u64; 6]>,
    start: u64,
    end: u64,
    class: u32,
}

impl Extent {
    fn new(place: &Place, padding: u64) -> Self {
        let span = |axis| [place.at[axis], place.end(axis).saturating_add(padding)];
        let [start, end] = span(place.at.len() - 1);
        Extent {
            spans: (0..place.at.len()).flat_map(span).collect(),
            start,
            end,
            class: (end - start).ilog2(),
        }
    }

    fn band(&self) -> u64 {
        self.start >> self.class
    }
}

impl Bin {
    fn overlapping(&self, extent: &Extent) -> Option<usize> {
        let own: &[u64] = &extent.spans;
        let meets = |entry: &&[u64]| {
            entry[1..]
                .chunks_exact(2)
                .zip(own.chunks_exact(2))
                .all(|(a, b)| (a[0] < b[1]) & (b[0] < a[1]))
        };
        self.boxes.iter().find_map(|(&class, bands)| {
            let mut near =
                bands.range((extent.start >> class).saturating_sub(2)..=(extent.end - 1) >> class);
            near.find_map(|(_, band)| band.chunks_exact(own.len() + 1).find(meets))
                .map(|entry| entry[0] as usize)
        })
    }

    fn forget(&mut self, extent: &Extent, owner: usize) {
        let stride = extent.spans.len() + 1;
        let Some(bands) = self.boxes.get_mut(&extent.class) else {
            return;
        };
        let Some(band) = bands.get_mut(&extent.band()) else {
            return;
        };
        if let Some(index) = band
            .iter()
            .step_by(stride)
            .position(|&held| held == owner as u64)
        {
            let last = band.len() - stride;
            band.copy_within(last.., index * stride);
            band.truncate(last);
        }
        if band.is_empty() {
            bands.remove(&extent.band());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bands_find_exactly_the_overlaps_that_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut outcomes = [0, 0];
        for round in 0..300 {
            let (dimension, padding) = (1 + round % 3, round as u64 % 4 / 2);
            let space = Space {
                padding,
                ..Space::plain(Problem::Bin, &vec![200; dimension])
            };
            let (mut occupancy, mut live) = (Occupancy::new(&space), Vec::<(Place, usize)>::new());
            for owner in 0..200 {
                if random.u8(..3) == 0 && !live.is_empty() {
                    let (place, owner) = live.swap_remove(random.usize(..live.len()));
                    occupancy.free(&place, owner);
                }
                let at = (0..dimension).map(|_| random.u64(..100)).collect();
                let longest = 1 << random.u8(..7);
                let place = Place {
                    kind: None,
                    bin: 0,
                    at,
                    size: (0..dimension).map(|_| random.u64(1..=longest)).collect(),
                };
                let meets = |(other, _): &(Place, usize)| {
                    (0..dimension).all(|k| {
                        other.at[k] < place.end(k) + padding && place.at[k] < other.end(k) + padding
                    })
                };
                let clashes = live.iter().any(meets);
                assert_eq!(occupancy.take(&place, owner).is_err(), clashes);
                outcomes[usize::from(clashes)] += 1;
                if !clashes {
                    live.push((place, owner));
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 5000), "{outcomes:?}");
    }
}
