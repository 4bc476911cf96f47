//! Short ways to write a test by hand.

use super::subject::Report;
use super::{Call, Checked, Family, Item, Policy, Setup, Spot};
use robust_all::{Error, ItemId};

impl Setup {
    /// Every family under both policies, for containers of these sides. A strip drops the last.
    pub(crate) fn each(sides: &[u64]) -> impl Iterator<Item = Setup> + use<> {
        let setups = [
            Setup::new(Family::Bin, sides),
            Setup::new(Family::Strip, &sides[..sides.len() - 1]),
            Setup::new(Family::Vector, sides),
        ];
        let policies = [Policy::Budget(1.0), Policy::Phased(0.5)];
        setups.into_iter().flat_map(move |setup| {
            policies.map(|policy| Setup {
                policy,
                ..setup.clone()
            })
        })
    }

    /// The cost of one bin, or of a piece of strip of this height.
    pub(crate) fn one_container(&self, height: u64) -> u64 {
        if self.family == Family::Strip {
            height
        } else {
            1
        }
    }
}

impl Item {
    pub(crate) fn new(size: &[u64]) -> Self {
        Item {
            size: size.to_vec(),
            rotation: None,
        }
    }
}

impl Spot {
    pub(crate) fn new(bin: u32, at: &[u64], size: &[u64]) -> Self {
        Spot {
            bin,
            at: at.to_vec(),
            size: size.to_vec(),
        }
    }
}

impl Checked {
    pub(crate) fn cost(&self) -> u64 {
        self.model.cost()
    }

    pub(crate) fn insert(&mut self, size: &[u64]) -> Result<ItemId, Error> {
        Ok(self.call(&Call::Insert(Item::new(size)))?.ids[0])
    }

    pub(crate) fn insert_all(&mut self, sizes: &[&[u64]]) -> Vec<ItemId> {
        sizes
            .iter()
            .map(|size| self.insert(size).unwrap())
            .collect()
    }

    pub(crate) fn remove(&mut self, id: ItemId) -> Report {
        self.call(&Call::Remove(id)).unwrap().update.unwrap()
    }

    /// For vectors, a spot's size is its item's demand, and its offsets are ignored.
    pub(crate) fn adopt(
        &mut self,
        spots: impl IntoIterator<Item = Spot>,
    ) -> Result<Vec<ItemId>, Error> {
        let entry = |spot: Spot| match self.setup().family {
            Family::Vector => (Item::new(&spot.size), Spot::new(spot.bin, &[], &[])),
            _ => (Item::new(&spot.size), spot),
        };
        let layout = spots.into_iter().map(entry).collect();
        Ok(self.call(&Call::Adopt(layout))?.ids)
    }
}
