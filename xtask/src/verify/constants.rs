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

    /// What is asked of the offline algorithm.
    fn accuracy(self) -> f64 {
        match self {
            Policy::Phased(_) => self.parameter(),
            Policy::Budget(_) => 1.0 / self.parameter(),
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

/// (β, c_on), (β′, c′) and (γ, c_off) for the items seen so far.
pub(super) struct Constants {
    spec: Spec,
    policy: Policy,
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
    pub(super) fn new(spec: &Spec, policy: Policy) -> anyhow::Result<Self> {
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
            policy,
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
        if self.spec.is_atlas {
            self.offline = self.online();
        } else if tallest > self.tallest {
            self.tallest = tallest;
            let turns = self.spec.rotation != Rotation::Fixed;
            let proved = repack_bound(&self.empty, self.policy.accuracy(), turns, tallest);
            // A packer that has not yet seen a box turn may have reported a larger constant.
            let earlier = repack_bound(&self.empty, self.policy.accuracy(), false, 0);
            let ratio = proved.ratio.max(earlier.ratio);
            let cells = proved.additive.max(earlier.additive);
            self.offline = Bound::new(ratio, cells * self.cell_cost() + ratio * self.rounding());
        }
    }

    pub(super) fn online(&self) -> Bound {
        let d = self.spec.dimension() as f64;
        let (corners, tallest) = (d.exp2(), self.tallest as f64);
        let (beta, c_on) = match self.spec.online_kind(self.policy) {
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
        self.of_items(beta, c_on)
    }

    /// For Claim 8: nested slabs in bins, and NFDH in a 2-D strip.
    pub(super) fn hindsight(&self) -> Bound {
        let corners = (self.spec.dimension() as f64).exp2();
        match (self.spec.container, self.spec.dimension()) {
            (Container::Bin, _) => self.of_items(corners, corners - 1.0),
            (Container::Strip, 2) => self.of_items(2.0, self.tallest as f64),
            _ => self.online(),
        }
    }

    fn of_items(&self, ratio: f64, cells: f64) -> Bound {
        Bound::new(
            ratio * self.inflation,
            cells * self.cell_cost() + self.rounding(),
        )
    }

    /// `None` if nothing may move.
    pub(super) fn by_offline(&self) -> Option<Bound> {
        let (online, hindsight, gamma) = (self.online(), self.hindsight(), self.offline.ratio);
        let (beta, magnified) = (online.ratio, gamma * hindsight.ratio);
        let constant = gamma * hindsight.additive + online.additive + self.offline.additive;
        match (self.policy, self.policy.parameter()) {
            (Policy::Phased(_), epsilon) => {
                let corners = [
                    magnified * epsilon / (1.0 - epsilon),
                    beta * epsilon / (1.0 + epsilon),
                ];
                Some(Bound::new(gamma + corners[0].max(corners[1]), constant))
            }
            (Policy::Budget(0), _) => None,
            (Policy::Budget(_), m) => Some(Bound::new(
                gamma + (4.0 * beta).max(2.0 * beta + 2.0 * magnified) / m,
                constant + online.additive,
            )),
        }
    }

    pub(super) fn by_volume(&self) -> Option<Bound> {
        let (online, m) = (self.online(), self.policy.parameter());
        matches!(self.policy, Policy::Budget(1..))
            .then(|| Bound::new(online.ratio * (1.0 + 2.0 / m), 3.0 * online.additive))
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
