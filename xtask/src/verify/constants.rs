//! The constants and formulas of `docs/guarantees.md`, written out apart from the packers'.

use super::spec::{Container, Kind, Scale, Spec};
use offline_approx::{Instance, repack_bound};
use robust_core::{Bound, Settings};
use robust_geometry::Rotation;
use std::fmt;

/// The denominator of every ε and m, so that phase boundaries are decided exactly.
pub(super) const PER: u128 = 1000;

/// A policy, with its parameter in thousandths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Policy {
    Phased(u32),
    Budget(u32),
}

impl Policy {
    fn parameter(self) -> f64 {
        let (Policy::Phased(thousandths) | Policy::Budget(thousandths)) = self;
        f64::from(thousandths) / PER as f64
    }

    pub(super) fn settings(self) -> Settings {
        match self {
            Policy::Phased(_) => Settings::default().epsilon(self.parameter()),
            Policy::Budget(_) => Settings::default().migration(self.parameter()),
        }
    }

    /// The same for a builder, given its two methods.
    pub(super) fn select<B>(self, builder: B, [phased, budget]: [fn(B, f64) -> B; 2]) -> B {
        match self {
            Policy::Phased(_) => phased(builder, self.parameter()),
            Policy::Budget(_) => budget(builder, self.parameter()),
        }
    }

    pub(super) fn migration_factor(self) -> f64 {
        match self {
            Policy::Phased(_) => 1.0 + 1.0 / self.parameter(),
            Policy::Budget(_) => self.parameter(),
        }
    }

    /// `None` if nothing may move.
    pub(super) fn competitive(self, online: Bound, offline: Bound) -> Option<Bound> {
        let (beta, c_on) = (online.ratio, online.additive);
        let (gamma, c_off) = (offline.ratio, offline.additive);
        match self {
            Policy::Phased(_) => Some(Bound::new(
                gamma + 2.0 * (gamma + 1.0) * beta * self.parameter(),
                (gamma + 1.0) * c_on + c_off,
            )),
            Policy::Budget(0) => None,
            Policy::Budget(_) => Some(Bound::new(
                gamma * (1.0 + 4.0 * beta / self.parameter()),
                (gamma + 2.0) * c_on + c_off,
            )),
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Policy::Phased(_) => write!(formatter, "e={}", self.parameter()),
            Policy::Budget(_) => write!(formatter, "m={}", self.parameter()),
        }
    }
}

/// (β, c_on) and (γ, c_off) for the items seen so far.
pub(super) struct Constants {
    spec: Spec,
    /// The container, for asking `offline-approx` what it proves.
    empty: Instance,
    items: Scale,
    footprints: Scale,
    /// The greatest height that any item so far can take, in cells.
    pub(super) tallest: u64,
    inflation: f64,
    pub(super) offline: Bound,
}

impl Constants {
    pub(super) fn new(spec: &Spec) -> anyhow::Result<Self> {
        let room = &spec.room[..spec.closed_axes()];
        let mut empty = match spec.container {
            Container::Bin => Instance::bin(room),
            Container::Strip => Instance::strip(room),
            Container::Vector => Instance::vector(room),
        }?;
        if spec.cubes {
            empty = empty.cubes_only()?;
        }
        Ok(Constants {
            spec: spec.clone(),
            empty,
            items: Scale::new(spec.container, &spec.capacity()),
            footprints: Scale::new(spec.container, room),
            tallest: 0,
            inflation: 1.0,
            offline: Bound::new(1.0, 0.0),
        })
    }

    pub(super) fn see(&mut self, cells: &[u64], size: &[u64]) {
        let footprint = self.footprints.in_units(self.footprints.volume(cells));
        let share = self.items.in_units(self.items.volume(size));
        self.inflation = self.inflation.max(self.cell_cost() * footprint / share);

        let heights = match self.spec.rotation {
            Rotation::Any => cells,
            _ => &cells[cells.len() - 1..],
        };
        let tallest = heights.iter().copied().fold(1, u64::max);
        if tallest > self.tallest {
            self.tallest = tallest;
            let turns = self.spec.rotation != Rotation::Fixed;
            let proved = repack_bound(&self.empty, turns, tallest);
            // A packer that has not yet seen a box turn may have reported a larger constant.
            let earlier = repack_bound(&self.empty, false, 0);
            let ratio = proved.ratio.max(earlier.ratio);
            let cells = proved.additive.max(earlier.additive);
            self.offline = Bound::new(ratio, cells * self.cell_cost() + ratio * self.rounding());
        }
    }

    pub(super) fn online(&self) -> Bound {
        let d = self.spec.dimension() as f64;
        let (corners, tallest) = (d.exp2(), self.tallest as f64);
        let (beta, c_on) = match self.spec.kind() {
            Kind::FlatStrip | Kind::TurningStrip => (4.0, 16.0 * tallest),
            Kind::FlatBin | Kind::TurningBin => (48.0 / 5.0, 4.0),
            Kind::Bin => (corners, corners - 1.0),
            Kind::CubeBin => (corners * corners / (corners - 1.0), 1.0),
            Kind::Strip => {
                let highest_layer = self.tallest.next_power_of_two() as f64;
                (corners, (corners - 2.0) * highest_layer)
            }
            Kind::CubeStrip => (corners, (4.0 * tallest).min(2.0 * self.spec.room[0] as f64)),
            Kind::Vector => (2.0 * d, 1.0),
        };
        Bound::new(
            beta * self.inflation,
            c_on * self.cell_cost() + self.rounding(),
        )
    }

    /// What one bin, or one cell of height, adds to the cost.
    fn cell_cost(&self) -> f64 {
        if self.spec.is_strip() {
            self.spec.grid.alignment as f64
        } else {
            1.0
        }
    }

    /// How far the top of a strip's highest footprint can lie above the cost.
    fn rounding(&self) -> f64 {
        let grid = self.spec.grid;
        if self.spec.is_strip() {
            (grid.padding + grid.alignment - 1) as f64
        } else {
            0.0
        }
    }
}

/// Whether two evaluations of one formula differ only by rounding.
pub(super) fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

pub(super) fn bounds_agree(a: Bound, b: Bound) -> bool {
    agree(a.ratio, b.ratio) && agree(a.additive, b.additive)
}
