//! Turns patterns of rounded cubes into bins or layers, with small cubes in the gaps.

use super::pile::Pile;
use crate::budget::Budget;
use crate::grouping::Groups;
use crate::guillotine::{Region, Slot};
use crate::{Instance, Packing};
use alloc::{vec, vec::Vec};

pub(super) struct Assembly<'a> {
    instance: &'a Instance,
    pub(super) packing: Packing,
    /// What is left of each group of large cubes.
    left: Vec<core::slice::Iter<'a, u32>>,
    pub(super) small: Pile,
    /// How many patterns were used.
    pub(super) patterns: usize,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(instance: &'a Instance, groups: &'a Groups, small: &[u32]) -> Self {
        Assembly {
            instance,
            packing: Packing::blank(instance),
            left: groups.members.iter().map(|items| items.iter()).collect(),
            small: Pile::new(instance, small),
            patterns: 0,
        }
    }

    fn has_left(&self, row: u32) -> bool {
        self.left[row as usize].len() > 0
    }

    /// Uses a pattern for `amount` bins or units of height, or until its groups run out.
    /// `None` if the height passes `u64`. Past the deadline the gaps stay empty.
    pub(super) fn add(&mut self, slots: &[Slot], amount: u64, budget: &Budget) -> Option<()> {
        let wanted = |assembly: &Self| slots.iter().any(|slot| assembly.has_left(slot.row));
        if !wanted(self) {
            return Some(());
        }
        self.patterns += 1;
        let gaps = self.gaps(slots, budget);
        if self.instance.is_strip() {
            return self.add_layer(slots, &gaps, amount);
        }
        for _ in 0..amount {
            if !wanted(self) {
                break;
            }
            self.add_bin(slots, &gaps);
        }
        Some(())
    }

    /// The bin or base outside the slots, cut only along their faces, less what no small cube fits.
    fn gaps(&mut self, slots: &[Slot], budget: &Budget) -> Vec<Region> {
        let mut gaps = vec![Region::whole(&self.instance.capacity)];
        let least = self.small.least_side();
        for slot in slots {
            if self.small.is_empty() || budget.is_late() {
                return Vec::new();
            }
            for gap in core::mem::take(&mut gaps) {
                gap.subtract(&slot.region, &mut gaps);
            }
            gaps.retain(|gap| gap.size.iter().all(|&side| side >= least));
        }
        gaps
    }

    fn add_bin(&mut self, slots: &[Slot], gaps: &[Region]) {
        let bin = self.packing.cost as u32;
        for slot in slots {
            match self.left[slot.row as usize].next() {
                Some(&item) => self.packing.put(item, bin, &slot.region.at),
                None => self.small.fill(&slot.region, bin, &mut self.packing),
            }
        }
        for gap in gaps {
            self.small.fill(gap, bin, &mut self.packing);
        }
    }

    fn add_layer(&mut self, slots: &[Slot], gaps: &[Region], amount: u64) -> Option<()> {
        let floor = self.packing.cost;
        let mut prisms: Vec<(&Region, u64)> = gaps.iter().map(|gap| (gap, floor)).collect();
        for slot in slots {
            let mut level = floor;
            while level - floor < amount {
                let Some(&item) = self.left[slot.row as usize].next() else {
                    break;
                };
                let top = level.checked_add(self.instance.size(item as usize)[0])?;
                self.packing
                    .put(item, 0, &[&slot.region.at[..], &[level]].concat());
                level = top;
            }
            prisms.push((&slot.region, level));
        }
        let ceiling = self.packing.cost;
        for (base, level) in prisms {
            let mut prism = base.clone();
            prism.at.push(level);
            prism.size.push(ceiling - level);
            self.small.fill(&prism, 0, &mut self.packing);
        }
        Some(())
    }
}
