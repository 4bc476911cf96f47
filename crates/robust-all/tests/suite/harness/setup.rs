//! Every option of every builder, as plain data.

use robust_all::{Family, Rotation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Policy {
    Budget(f64),
    Phased(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Integer {
    U8,
    U16,
    U32,
    U64,
}

impl Integer {
    pub(crate) const ALL: [Integer; 4] = [Integer::U8, Integer::U16, Integer::U32, Integer::U64];

    pub(crate) fn max(self) -> u64 {
        match self {
            Integer::U8 => u8::MAX.into(),
            Integer::U16 => u16::MAX.into(),
            Integer::U32 => u32::MAX.into(),
            Integer::U64 => u64::MAX,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) family: Family,
    /// The bin's sides or resources, or the strip's base.
    pub(crate) capacity: Vec<u64>,
    pub(crate) integer: Integer,
    pub(crate) policy: Policy,
    pub(crate) max_moves: Option<usize>,
    pub(crate) deferred: bool,
    /// On bins, or on height.
    pub(crate) limit: Option<u64>,
    pub(crate) rotation: Rotation,
    pub(crate) cubes: bool,
    pub(crate) padding: u64,
    pub(crate) alignment: u64,
}

impl Setup {
    /// The builder's defaults.
    pub(crate) fn new(family: Family, capacity: &[u64]) -> Self {
        Setup {
            family,
            capacity: capacity.to_vec(),
            integer: Integer::U64,
            policy: Policy::Budget(1.0),
            max_moves: None,
            deferred: false,
            limit: None,
            rotation: Rotation::Fixed,
            cubes: false,
            padding: 0,
            alignment: 1,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.capacity.len() + usize::from(self.family == Family::Strip)
    }

    pub(crate) fn migration_factor(&self) -> f64 {
        match self.policy {
            Policy::Budget(factor) => factor,
            Policy::Phased(epsilon) => 1.0 + 1.0 / epsilon,
        }
    }

    /// How far an item may reach on each axis.
    pub(crate) fn walls(&self) -> Vec<u64> {
        let roof = self.limit.unwrap_or(self.integer.max());
        let roof = (self.family == Family::Strip).then_some(roof.min(u64::MAX - self.padding));
        self.capacity.iter().copied().chain(roof).collect()
    }

    /// The distance from the offset of a box with this side to the next offset that is free.
    pub(crate) fn stride(&self, side: u64) -> u128 {
        (u128::from(side) + u128::from(self.padding)).next_multiple_of(self.alignment.into())
    }

    /// In bins, or in units of height.
    pub(crate) fn volume(&self, size: &[u64]) -> f64 {
        let share = |axis: usize| size[axis] as f64 / *self.capacity.get(axis).unwrap_or(&1) as f64;
        let shares = (0..size.len()).map(share);
        match self.family {
            Family::Vector => shares.sum::<f64>() / size.len() as f64,
            _ => shares.product(),
        }
    }

    /// The relative error of a volume: that of floats, and for vectors that of weights of 84 bits.
    pub(crate) fn tolerance(&self) -> f64 {
        let largest = self
            .capacity
            .iter()
            .max()
            .filter(|_| self.family == Family::Vector);
        1e-11 + *largest.unwrap_or(&0) as f64 / 2f64.powi(83)
    }
}
