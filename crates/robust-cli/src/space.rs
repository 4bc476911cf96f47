//! What is packed into, and the rules that every packing must keep.

use crate::fleet::Fleet;
use crate::model::Place;
use crate::text::{counted, excerpt, figure};
use crate::units::{Amount, MAX_PLACES, Scale, Units};
use anyhow::{Result, ensure};
use robust_all::{Family, Rotation};
use robust_formats::benchmark::MAX_RESOURCES;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MAX_SIDES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Problem {
    /// Boxes at offsets in the fewest bins: atlases, pallets, memory
    Bin,
    /// Boxes on a fixed base, at the least height
    Strip,
    /// Demands for resources in the fewest bins: hosts, or classic bin packing
    Vector,
}

/// The container and its rules, in scaled units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Space {
    pub problem: Problem,
    /// The bin's sides or resources, or the strip's base.
    pub capacity: Vec<u64>,

    pub units: Units,
    /// For items that do not state their own.
    pub rotation: Rotation,
    pub cubes: bool,
    pub padding: u64,
    pub alignment: u64,
    pub max_bins: Option<u32>,
    pub max_height: Option<u64>,
    /// If bins differ, or items have rules. The capacity is then the most of each resource, or 1.
    pub fleet: Option<Arc<Fleet>>,
}

impl Problem {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Problem::Bin => "bin",
            Problem::Strip => "strip",
            Problem::Vector => "vector",
        }
    }

    pub(crate) fn family(self) -> Family {
        match self {
            Problem::Bin => Family::Bin,
            Problem::Strip => Family::Strip,
            Problem::Vector => Family::Vector,
        }
    }

    /// The number of sizes that an item has, given the number in the capacity.
    pub(crate) fn dimension(self, capacity_length: usize) -> Result<usize> {
        let dimension = capacity_length + usize::from(self == Problem::Strip);
        let most = if self == Problem::Vector {
            MAX_RESOURCES
        } else {
            MAX_SIDES
        };
        ensure!(
            capacity_length > 0 && dimension <= most,
            "the capacity makes {dimension} dimensions; expected at most {most} for --problem {}",
            self.name()
        );
        Ok(dimension)
    }
}

impl Space {
    /// Whole units, and no rules.
    #[cfg(test)]
    pub(crate) fn plain(problem: Problem, capacity: &[u64]) -> Self {
        let units = Units(vec![
            Scale::default();
            problem.dimension(capacity.len()).unwrap()
        ]);
        let (rotation, capacity) = (Rotation::Fixed, capacity.to_vec());
        Space {
            problem,
            capacity,
            units,
            rotation,
            cubes: false,
            padding: 0,
            alignment: 1,
            max_bins: None,
            max_height: None,
            fleet: None,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.units.0.len()
    }

    /// Whether the fields agree with each other, as those read from a file might not.
    pub(crate) fn is_coherent(&self) -> bool {
        let scales = &self.units.0;
        let shared = |scale: &Scale| (scale.places, scale.unit.map(|unit| unit.kind));
        self.problem
            .dimension(self.capacity.len())
            .is_ok_and(|dimension| dimension == scales.len())
            && scales.iter().all(|own| {
                own.places <= MAX_PLACES
                    && (self.problem == Problem::Vector || shared(own) == shared(&scales[0]))
            })
            && !self.capacity.contains(&0)
            && self.alignment > 0
    }

    pub(crate) fn capacity_amounts(&self) -> Vec<Amount> {
        self.capacity
            .iter()
            .enumerate()
            .map(|(axis, &side)| self.units.amount(axis, side))
            .collect()
    }

    /// The fleet of `--bins`, whose cost is money.
    pub(crate) fn priced(&self) -> Option<&Fleet> {
        self.fleet.as_deref().filter(|fleet| !fleet.is_plain())
    }

    /// What the cost counts.
    pub(crate) fn measure(&self) -> &'static str {
        match self.problem {
            _ if self.priced().is_some() => "cost",
            Problem::Strip => "height",
            Problem::Bin | Problem::Vector => "bins",
        }
    }

    /// The sides or resources of the bin at this place.
    pub(crate) fn capacity_at(&self, place: &Place) -> &[u64] {
        self.fleet
            .as_ref()
            .and_then(|fleet| fleet.offer(place))
            .map_or(&self.capacity, |offer| &offer.capacity)
    }

    /// A number of bins, or a height or a price in the user's units.
    pub(crate) fn cost(&self, value: u64) -> Amount {
        if let Some(fleet) = &self.fleet {
            return fleet.money(value);
        }
        let height = self
            .units
            .0
            .last()
            .filter(|_| self.problem == Problem::Strip);
        Amount {
            value,
            scale: height.copied().unwrap_or_default(),
        }
    }

    /// A measured cost that is in the user's units already, with a height's unit.
    pub(crate) fn cost_figure(&self, cost: f64) -> String {
        figure(cost) + self.cost(0).scale.symbol()
    }

    /// What one unit of a packer's cost or volume is in the user's units.
    pub(crate) fn cost_unit(&self) -> f64 {
        self.cost(1).approximate()
    }

    /// The volume of an item in bins, or in scaled units of height or price.
    pub(crate) fn volume(&self, size: &[u64]) -> f64 {
        if let Some(fleet) = &self.fleet {
            return fleet.volume(size).unwrap_or(0.0);
        }
        let shares = size
            .iter()
            .zip(self.capacity.iter().chain(&[1]))
            .map(|(&size, &room)| size as f64 / room as f64);
        match self.problem {
            Problem::Vector => shares.sum::<f64>() / size.len() as f64,
            Problem::Bin | Problem::Strip => shares.product(),
        }
    }

    /// `512x512 bins`, `a strip on 1200x800`.
    pub(crate) fn describe(&self) -> String {
        if let Some(fleet) = self.priced() {
            let parts = [(fleet.hosts.len(), "host"), (fleet.kinds.len(), "kind")]
                .into_iter()
                .filter(|(count, _)| *count > 0);
            return format!(
                "a fleet of {}",
                parts
                    .map(|(count, noun)| counted(count, noun))
                    .collect::<Vec<_>>()
                    .join(" and ")
            );
        }
        let capacity = excerpt(&self.units.spell(&self.capacity));
        match (self.problem, self.capacity.len()) {
            (Problem::Strip, 1) => format!("a strip of width {capacity}"),
            (Problem::Strip, _) => format!("a strip on {capacity}"),
            (Problem::Bin, _) => format!("bins of {capacity}"),
            (Problem::Vector, _) => format!("bins with capacity {capacity}"),
        }
    }

    /// `3 items in 2 bins`, where `cost` is spelled already.
    pub(crate) fn spell_items(&self, items: impl ToString, cost: &str) -> String {
        format!(
            "{} {} {cost}",
            counted(items, "item"),
            if self.priced().is_some() { "at" } else { "in" }
        )
    }

    /// `cost` with its unit.
    pub(crate) fn spell_cost(&self, cost: impl ToString) -> String {
        match self.problem {
            _ if self.priced().is_some() => format!("a cost of {}", cost.to_string()),
            Problem::Strip => format!("height {}", cost.to_string()),
            Problem::Bin | Problem::Vector => counted(cost, "bin"),
        }
    }
}
