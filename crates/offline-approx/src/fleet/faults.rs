//! What is wrong with a layout, and why an item has no place in it.

use super::catalog::{Catalog, fits};
use super::layout::Layout;
use alloc::{vec, vec::Vec};
use robust_core::{Obstacle, Slot};

/// An overloaded bin, a group over its limit in one bin, an item with an unmet need, or a kind over its count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub bin: u32,
    /// One of the items at fault, for a group or a need.
    pub slot: Option<Slot>,
    pub obstacle: Obstacle,
}

impl Layout {
    /// Finds the bins that are at fault, after items have been put without a check.
    pub fn survey(&mut self, catalog: &Catalog) {
        self.broken.clear();
        (0..self.id_range()).for_each(|bin| self.survey_bin(catalog, bin));
    }

    /// The same for one bin that has gained an item.
    pub fn survey_bin(&mut self, catalog: &Catalog, bin: u32) {
        if !self.faults_of(catalog, bin).is_empty() {
            self.broken.insert(bin);
        }
    }

    #[inline]
    pub fn is_broken(&self) -> bool {
        !self.broken.is_empty() || self.surplus > 0
    }

    pub(super) fn overloaded_axis(&self, catalog: &Catalog, bin: u32) -> Option<usize> {
        let capacity = &catalog.rows.row(self.row(bin)?).capacity;
        self.load(bin)
            .iter()
            .zip(capacity)
            .position(|(&load, &whole)| load > whole.into())
    }

    pub(super) fn faults_of(&self, catalog: &Catalog, bin: u32) -> Vec<Fault> {
        let Some(row) = self.row(bin) else {
            return Vec::new();
        };
        let fault = |slot, obstacle| Fault {
            bin,
            slot,
            obstacle,
        };
        let mut faults = Vec::from_iter(
            self.overloaded_axis(catalog, bin)
                .map(|axis| fault(None, Obstacle::Resource { axis })),
        );
        let mut grouped: Vec<(u32, Slot)> = self
            .members(bin)
            .filter_map(|slot| Some((catalog.group(slot)?, slot)))
            .collect();
        grouped.sort_unstable();
        for group in grouped.chunk_by(|a, b| a.0 == b.0) {
            let strict = group
                .iter()
                .find(|&&(_, slot)| (catalog.good(slot).per_bin as usize) < group.len());
            faults.extend(strict.map(|&(_, slot)| fault(Some(slot), Obstacle::Group)));
        }
        let unmet = |slot| {
            Some(fault(
                Some(slot),
                Obstacle::Need {
                    index: catalog.rows.unmet(catalog.needs(slot), row)?,
                },
            ))
        };
        faults.extend(self.members(bin).filter_map(unmet));
        faults.sort_by_key(|fault| fault.slot);
        faults
    }

    /// Every fault, by bin. That of a kind comes last, and names the last of its bins.
    pub fn faults(&self, catalog: &Catalog) -> Vec<Fault> {
        let rows = &catalog.rows;
        let is_over = |&kind: &u32| {
            rows.classes[kind as usize]
                .count
                .is_some_and(|count| self.stocks[kind as usize].in_use > count)
        };
        let last = |kind| {
            let bin = self
                .used
                .iter()
                .copied()
                .filter(|&bin| self.row(bin) == Some(kind))
                .max()?;
            Some(Fault {
                bin,
                slot: None,
                obstacle: Obstacle::Count { kind },
            })
        };
        let of_bins = self
            .broken
            .iter()
            .flat_map(|&bin| self.faults_of(catalog, bin));
        of_bins
            .chain((0..rows.kinds()).filter(is_over).filter_map(last))
            .collect()
    }

    /// What keeps the item out of every bin but `barred`. It names the hurdle that the most promising bins fail at.
    pub fn obstacle(&self, catalog: &Catalog, slot: Slot, barred: Option<u32>) -> Obstacle {
        let (rows, size) = (&catalog.rows, catalog.size(slot));
        let is_large = |&row: &u32| fits(size, &rows.row(row).capacity);
        let unmet = |row| rows.unmet(catalog.needs(slot), row);
        let own = barred
            .and_then(|bin| self.row(bin))
            .filter(|&row| row >= rows.kinds());
        let large = || (0..rows.count()).filter(|row| is_large(row) && Some(*row) != own);
        if let Some(Some(index)) = large()
            .map(unmet)
            .max_by_key(|unmet| unmet.unwrap_or(usize::MAX))
        {
            return Obstacle::Need { index };
        }
        let is_open = |&bin: &u32| Some(bin) != barred && !self.bin(bin).is_drained;
        let suits = |row: &u32| is_large(row) && unmet(*row).is_none();
        let suitable: Vec<u32> = (0..self.id_range())
            .filter(is_open)
            .filter(|&bin| self.row(bin).as_ref().is_some_and(suits))
            .collect();
        let has_room = |&bin: &u32| fits(size, self.room(bin));
        if suitable
            .iter()
            .any(|bin| has_room(bin) && !catalog.may_join(slot, self.members(*bin)))
        {
            return Obstacle::Group;
        } else if let Some(kind) =
            (0..rows.kinds()).find(|kind| suits(kind) && !self.has_stock(rows, *kind as usize, 0))
        {
            return Obstacle::Count { kind };
        } else if suitable.is_empty() && large().next().is_some() {
            return Obstacle::Drained;
        }
        let (mut lacking, capacities) = (
            vec![0; size.len()],
            rows.classes
                .iter()
                .map(|class| &class.capacity[..])
                .filter(|_| suitable.is_empty()),
        );
        for room in suitable.iter().map(|&bin| self.room(bin)).chain(capacities) {
            lacking
                .iter_mut()
                .zip(size.iter().zip(room))
                .for_each(|(count, (size, room))| *count += u32::from(size > room));
        }
        Obstacle::Resource {
            axis: (0..size.len())
                .rev()
                .max_by_key(|&axis| lacking[axis])
                .unwrap_or(0),
        }
    }
}
