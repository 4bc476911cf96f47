//! The problems under test, and the volumes of their items.

use super::constants::Policy;
use robust_geometry::{Grid, Rotation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Container {
    Bin,
    Strip,
    Vector,
}

/// The paper's eight problems, with the two forms of 2-D bin packing apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    FlatStrip,
    TurningStrip,
    FlatBin,
    TurningBin,
    Bin,
    CubeBin,
    Strip,
    CubeStrip,
    Vector,
}

impl Kind {
    pub(super) const ALL: [Kind; 9] = [
        Kind::FlatStrip,
        Kind::TurningStrip,
        Kind::FlatBin,
        Kind::TurningBin,
        Kind::Bin,
        Kind::CubeBin,
        Kind::Strip,
        Kind::CubeStrip,
        Kind::Vector,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Kind::FlatStrip => "2-D strip",
            Kind::TurningStrip => "2-D strip, rotations",
            Kind::FlatBin => "2-D bin",
            Kind::TurningBin => "2-D bin, rotations",
            Kind::Bin => "d-D bin",
            Kind::CubeBin => "hypercube bin",
            Kind::Strip => "d-D strip",
            Kind::CubeStrip => "hypercube strip",
            Kind::Vector => "vector",
        }
    }
}

/// A problem, with its dimension and options.
#[derive(Clone, Debug)]
pub(super) struct Spec {
    pub(super) container: Container,
    pub(super) rotation: Rotation,
    pub(super) cubes: bool,
    /// Whether the packer is `Atlas`, which is a 2-D bin packer of its own.
    pub(super) is_atlas: bool,
    pub(super) grid: Grid,
    /// One bin, or one *layer* of a strip, in cells. Workloads are made in cells too.
    pub(super) room: Vec<u64>,
}

impl Spec {
    /// Its sides are set by [`with_side`](Self::with_side).
    pub(super) fn new(container: Container, dimension: usize) -> Self {
        Spec {
            container,
            rotation: Rotation::Fixed,
            cubes: false,
            is_atlas: false,
            grid: Grid::default(),
            room: vec![1; dimension],
        }
    }

    pub(super) fn turning(self, rotation: Rotation) -> Self {
        Spec { rotation, ..self }
    }

    pub(super) fn of_cubes(mut self) -> Self {
        self.cubes = true;
        self
    }

    pub(super) fn atlas() -> Self {
        Spec {
            is_atlas: true,
            ..Spec::new(Container::Bin, 2)
        }
    }

    pub(super) fn padded(mut self) -> Self {
        (self.grid.padding, self.grid.alignment) = (1, 4);
        self
    }

    /// Every second axis is shorter, where that leaves the optimum of the workloads known.
    pub(super) fn with_side(mut self, side: u64) -> Self {
        let is_even = self.cubes || self.rotation != Rotation::Fixed;
        let length = |axis| {
            if is_even || axis % 2 == 0 {
                side
            } else {
                side / 2
            }
        };
        self.room = (0..self.dimension()).map(length).collect();
        self
    }

    /// The longest side is 2 to this power, at most, so that volumes stay in range.
    pub(super) fn side_bits(&self) -> u32 {
        match self.container {
            Container::Vector => 20,
            _ if self.is_atlas => 15 - self.grid.alignment.ilog2(),
            _ => (90 / self.dimension() as u32).min(20),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.room.len()
    }

    pub(super) fn is_strip(&self) -> bool {
        self.container == Container::Strip
    }

    /// The number of axes on which the container has an end.
    pub(super) fn closed_axes(&self) -> usize {
        self.dimension() - usize::from(self.is_strip())
    }

    /// The cost of one bin or layer, in cells.
    pub(super) fn layer(&self) -> u64 {
        self.room.get(self.closed_axes()).copied().unwrap_or(1)
    }

    pub(super) fn kind(&self) -> Kind {
        let turns = self.rotation != Rotation::Fixed;
        match (self.container, self.dimension()) {
            (Container::Vector, _) => Kind::Vector,
            (Container::Bin, _) if self.cubes => Kind::CubeBin,
            (Container::Bin, 2) if turns => Kind::TurningBin,
            (Container::Bin, 2) => Kind::FlatBin,
            (Container::Bin, _) => Kind::Bin,
            (Container::Strip, _) if self.cubes => Kind::CubeStrip,
            (Container::Strip, 2) if turns => Kind::TurningStrip,
            (Container::Strip, 2) => Kind::FlatStrip,
            (Container::Strip, _) => Kind::Strip,
        }
    }

    /// The problem whose online algorithm runs: the budget policy treats the plane as any other space.
    pub(super) fn online_kind(&self, policy: Policy) -> Kind {
        match (self.kind(), policy) {
            (Kind::FlatBin | Kind::TurningBin, Policy::Budget(_)) => Kind::Bin,
            (kind, _) => kind,
        }
    }

    pub(super) fn name(&self) -> String {
        let when = |applies: bool, text| if applies { text } else { "" };
        let words = [
            &format!("{:?}-{}d", self.container, self.dimension()).to_lowercase(),
            when(self.is_atlas, "-atlas"),
            when(self.cubes, "-cubes"),
            when(self.rotation == Rotation::Any, "-rotate"),
            when(self.rotation == Rotation::Upright, "-upright"),
            when(self.grid != Grid::default(), "-padded"),
        ];
        words.concat()
    }

    /// The longest side that takes no more than `cells`.
    pub(super) fn longest(&self, cells: u64) -> u64 {
        (cells * self.grid.alignment).saturating_sub(self.grid.padding)
    }

    /// The cells that a side takes with its padding.
    pub(super) fn cells(&self, side: u64) -> u64 {
        (side + self.grid.padding).div_ceil(self.grid.alignment)
    }

    /// An item that takes exactly `cells`, and mostly does not fill them.
    pub(super) fn item(&self, cells: &[u64]) -> Vec<u64> {
        let slack = self.grid.alignment - self.grid.padding;
        let side = |&cells: &u64| self.longest(cells) - cells % slack;
        cells.iter().map(side).collect()
    }

    /// What the packer is built with: the bin, the base or the resources.
    pub(super) fn capacity(&self) -> Vec<u64> {
        let closed = &self.room[..self.closed_axes()];
        closed.iter().map(|&cells| self.longest(cells)).collect()
    }
}

/// Exact volumes: the product of a box's sides, or the mean of a vector's shares.
pub(super) struct Scale {
    /// For vectors, the volume of one unit of each resource.
    weights: Option<Vec<u128>>,
    /// The volume of one unit of cost.
    pub(super) unit: u128,
}

impl Scale {
    pub(super) fn new(container: Container, capacity: &[u64]) -> Self {
        let product = |sides: &[u64]| sides.iter().map(|&side| u128::from(side)).product();
        if container != Container::Vector {
            let unit = product(capacity);
            return Scale {
                weights: None,
                unit,
            };
        }
        let mut distinct = capacity.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let whole: u128 = product(&distinct);
        let weight = |&amount: &u64| whole / u128::from(amount);
        Scale {
            weights: Some(capacity.iter().map(weight).collect()),
            unit: whole * capacity.len() as u128,
        }
    }

    pub(super) fn volume(&self, size: &[u64]) -> u128 {
        let sides = size.iter().map(|&side| u128::from(side));
        match &self.weights {
            Some(weights) => sides.zip(weights).map(|(side, weight)| side * weight).sum(),
            None => sides.product(),
        }
    }

    /// In bins, or in units of height.
    pub(super) fn in_units(&self, volume: u128) -> f64 {
        volume as f64 / self.unit as f64
    }
}
