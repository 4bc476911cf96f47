//! What lies where, by plain comparison of coordinates and loads.

use super::spec::{Container, Spec};
use super::subject::Spot;
use anyhow::{Result, ensure};
use robust_geometry::Rotation;
use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

/// A strip is filed in this many bands for each layer of its workload.
const BANDS_PER_LAYER: u64 = 2;

pub(super) struct Occupancy {
    spec: Spec,
    capacity: Vec<u64>,
    /// For each bin or band in use, a record of every box in it: its index, and then its start and
    /// its padded end on each axis.
    boxes: HashMap<u64, Vec<u64>>,
    loads: HashMap<u32, Vec<u64>>,
    /// The number of items in each bin in use, or with each top in a strip.
    counts: BTreeMap<u64, usize>,
}

impl Occupancy {
    pub(super) fn new(spec: &Spec) -> Self {
        Occupancy {
            spec: spec.clone(),
            capacity: spec.capacity(),
            boxes: HashMap::new(),
            loads: HashMap::new(),
            counts: BTreeMap::new(),
        }
    }

    pub(super) fn cost(&self) -> u64 {
        if self.spec.is_strip() {
            self.counts.last_key_value().map_or(0, |(&top, _)| top)
        } else {
            self.counts.len() as u64
        }
    }

    /// The item's bin, or its top in a strip.
    pub(super) fn level(&self, spot: &Spot) -> u64 {
        if self.spec.is_strip() {
            spot.top()
        } else {
            spot.bin.into()
        }
    }

    pub(super) fn put(&mut self, index: usize, size: &[u64], spot: &Spot) -> Result<()> {
        if self.spec.container == Container::Vector {
            let loads = self
                .loads
                .entry(spot.bin)
                .or_insert_with(|| vec![0; size.len()]);
            for ((load, amount), capacity) in loads.iter_mut().zip(size).zip(&self.capacity) {
                *load += amount;
                ensure!(*load <= *capacity, "bin {} is overloaded", spot.bin);
            }
        } else {
            self.check_fit(size, spot)?;
            self.put_box(index, spot)?;
        }
        *self.counts.entry(self.level(spot)).or_default() += 1;
        Ok(())
    }

    pub(super) fn lift(&mut self, index: usize, size: &[u64], spot: &Spot) {
        if let Some(loads) = self.loads.get_mut(&spot.bin) {
            loads
                .iter_mut()
                .zip(size)
                .for_each(|(load, amount)| *load -= amount);
        } else {
            self.lift_box(index, spot);
        }
        let level = self.level(spot);
        match self.counts.get_mut(&level) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(self.counts.remove(&level)),
        }
    }

    fn check_fit(&self, size: &[u64], spot: &Spot) -> Result<()> {
        let free_axes = match self.spec.rotation {
            Rotation::Any => size.len(),
            Rotation::Upright => size.len() - 1,
            _ => 0,
        };
        let sorted = |sides: &[u64]| {
            let mut sides = sides.to_vec();
            sides[..free_axes].sort_unstable();
            sides
        };
        ensure!(spot.at.len() == size.len() && spot.size.len() == size.len());
        let is_turn = *spot.size == *size || sorted(&spot.size) == sorted(size);
        ensure!(is_turn, "{spot:?} is no permitted turn of {size:?}");
        let mut ends = spot.at.iter().zip(&spot.size).zip(&self.capacity);
        ensure!(
            ends.all(|((at, side), end)| at + side <= *end),
            "{spot:?} sticks out"
        );
        let is_aligned = |at: &u64| at.is_multiple_of(self.spec.grid.alignment);
        ensure!(spot.at.iter().all(is_aligned), "{spot:?} is not aligned");
        Ok(())
    }

    fn files(&self, spot: &Spot) -> RangeInclusive<u64> {
        if !self.spec.is_strip() {
            return spot.bin.into()..=spot.bin.into();
        }
        let band = self.spec.layer().div_ceil(BANDS_PER_LAYER) * self.spec.grid.alignment;
        let bottom = spot.at[spot.at.len() - 1];
        bottom / band..=(spot.top() + self.spec.grid.padding - 1) / band
    }

    fn put_box(&mut self, index: usize, spot: &Spot) -> Result<()> {
        let mut record = vec![index as u64];
        for (&at, side) in spot.at.iter().zip(&spot.size) {
            record.extend([at, at + side + self.spec.grid.padding]);
        }
        for file in self.files(spot) {
            let others = self.boxes.entry(file).or_default();
            for other in others.chunks_exact(record.len()) {
                let mut axes = record[1..].chunks_exact(2).zip(other[1..].chunks_exact(2));
                let is_apart = axes.any(|(a, b)| a[1] <= b[0] || b[1] <= a[0]);
                ensure!(is_apart, "{spot:?} overlaps item {}", other[0]);
            }
            others.extend(&record);
        }
        Ok(())
    }

    fn lift_box(&mut self, index: usize, spot: &Spot) {
        let length = 1 + 2 * spot.at.len();
        for file in self.files(spot) {
            let records = self.boxes.entry(file).or_default();
            let mut indices = records.iter().step_by(length);
            if let Some(position) = indices.position(|&other| other == index as u64) {
                let last = records.len() - length;
                records.copy_within(last.., position * length);
                records.truncate(last);
            }
        }
    }
}
