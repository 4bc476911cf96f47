//! The items of a packer: their sizes, and their exact volumes.

use alloc::vec::Vec;
pub(crate) use robust_core::internal::fits;
use robust_core::{Error, Slot, Volume};
use smallvec::SmallVec;

/// One number for each resource.
pub(crate) type Amounts = SmallVec<[u64; 4]>;

/// A whole resource weighs at most this, so that 4096 of them stay within the limit on volumes.
const RESOURCE_WEIGHT: Volume = 1 << 84;

/// Every admitted item, by slot.
#[derive(Clone, Debug)]
pub(crate) struct Vectors {
    capacity: Vec<u64>,
    /// The volume of one unit of each resource.
    weights: Vec<Volume>,
    unit: Volume,
    /// For each slot, its amount of each resource.
    pub(crate) sizes: Vec<u64>,
}

#[inline]
pub(crate) fn add(room: &mut [u64], size: &[u64]) {
    room.iter_mut()
        .zip(size)
        .for_each(|(room, size)| *room += size);
}

#[inline]
pub(crate) fn subtract(room: &mut [u64], size: &[u64]) {
    room.iter_mut()
        .zip(size)
        .for_each(|(room, size)| *room -= size);
}

fn least_common_multiple(a: Volume, b: Volume) -> Option<Volume> {
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (a / divisor).checked_mul(b)
}

impl Vectors {
    /// Shares are exact if the capacities have a common multiple up to 2^84. Otherwise the weights
    /// are rounded down, by less than one part in 2^84 / capacity.
    pub(crate) fn new(capacity: &[u64]) -> Self {
        let common = capacity.iter().try_fold(1, |multiple, &amount| {
            least_common_multiple(multiple, amount.into())
        });
        let whole = common.map_or(RESOURCE_WEIGHT, |common| common.min(RESOURCE_WEIGHT));
        let weights = capacity
            .iter()
            .map(|&amount| whole / Volume::from(amount))
            .collect();
        Vectors {
            capacity: capacity.to_vec(),
            weights,
            unit: whole * capacity.len() as Volume,
            sizes: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn capacity(&self) -> &[u64] {
        &self.capacity
    }

    #[inline]
    pub(crate) fn dimension(&self) -> usize {
        self.capacity.len()
    }

    #[inline]
    pub(crate) fn unit(&self) -> Volume {
        self.unit
    }

    /// The most by which a true share exceeds the one counted: 1 unless the weights are rounded.
    pub(crate) fn rounding(&self) -> f64 {
        let whole = (self.unit / self.dimension() as Volume) as f64;
        let shortfall =
            |(weight, &amount): (&Volume, &u64)| whole / (weight * Volume::from(amount)) as f64;
        self.weights
            .iter()
            .zip(&self.capacity)
            .map(shortfall)
            .fold(1.0, f64::max)
    }

    #[inline]
    pub(crate) fn check(&self, size: &[u64]) -> Result<(), Error> {
        if size.len() != self.dimension() {
            return Err(Error::WrongDimension {
                expected: self.dimension(),
                found: size.len(),
            });
        }
        if let Some(axis) = size
            .iter()
            .zip(&self.capacity)
            .position(|(size, capacity)| size > capacity)
        {
            return Err(Error::Oversize {
                axis,
                size: size[axis],
                capacity: self.capacity[axis],
            });
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn admit(&mut self, slot: Slot, size: &[u64]) -> Result<(), Error> {
        self.check(size)?;
        let start = slot as usize * size.len();
        self.sizes
            .resize(self.sizes.len().max(start + size.len()), 0);
        self.sizes[start..][..size.len()].copy_from_slice(size);
        Ok(())
    }

    #[inline]
    pub(crate) fn size(&self, slot: Slot) -> &[u64] {
        &self.sizes[slot as usize * self.dimension()..][..self.dimension()]
    }

    #[inline]
    pub(crate) fn volume(&self, slot: Slot) -> Volume {
        self.size(slot)
            .iter()
            .zip(&self.weights)
            .map(|(&amount, weight)| Volume::from(amount) * weight)
            .sum()
    }
}
