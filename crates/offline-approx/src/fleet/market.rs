//! Setting the prices for the items of a layout.

use super::catalog::Catalog;
use super::layout::Layout;
use super::prices::{Advice, Lot};
use alloc::vec::Vec;
use robust_core::Slot;
use robust_core::internal::HashMap;

/// How sharply items choose their class in the successive stages of a search from nothing, and in one that follows a change.
const COLD_STAGES: [u32; 7] = [3, 4, 5, 6, 7, 8, 9];
const WARM_STAGES: [u32; 2] = [5, 7];
/// The least and the most steps of a stage.
const STEPS: (u64, u64) = (6, 200);

/// With little work, a sample of the items is better than fewer steps than this.
const USUAL_STEPS: u64 = 30;

/// The items without the residents, with equal ones together, in the order of their first slots.
fn sorted_into_lots(catalog: &Catalog, slots: impl Iterator<Item = Slot>) -> Vec<Vec<Slot>> {
    let (mut numbers, mut lots) = (HashMap::default(), Vec::<Vec<Slot>>::new());
    for slot in slots.filter(|&slot| !catalog.good(slot).is_resident) {
        let number = *numbers
            .entry((catalog.size(slot), catalog.good(slot).needs))
            .or_insert(lots.len());
        robust_core::internal::grown(&mut lots, number).push(slot);
    }
    lots
}

/// At most about `most` lots that stand for all: those of many items, and every so many items of the rest.
fn sample<'a>(catalog: &'a Catalog, lots: &[Vec<Slot>], most: usize) -> Vec<Lot<'a>> {
    let items: usize = lots.iter().map(Vec::len).sum();
    let (stride, mut passed) = (
        if lots.len() > most {
            items.div_ceil(most)
        } else {
            1
        },
        0,
    );
    let lot = |alike: &Vec<Slot>| {
        let mut count = alike.len();
        if count < stride {
            passed += count;
            count = if passed >= stride { stride } else { 0 };
            passed -= count;
        }
        (count > 0).then(|| Lot {
            size: catalog.size(alike[0]),
            needs: catalog.needs(alike[0]),
            count: count as f64,
        })
    };
    lots.iter().filter_map(lot).collect()
}

impl Layout {
    /// Searches for prices that suit these items, with about so much work, from nothing or from the present prices. Returns
    /// the work done.
    pub fn reprice(
        &mut self,
        catalog: &mut Catalog,
        slots: impl Iterator<Item = Slot>,
        is_cold: bool,
        work: u64,
    ) -> u64 {
        self.advise(catalog, slots, is_cold, work).1
    }

    pub(super) fn advise(
        &mut self,
        catalog: &mut Catalog,
        slots: impl Iterator<Item = Slot>,
        is_cold: bool,
        work: u64,
    ) -> (Advice, u64) {
        let (lots, mut prices) = (sorted_into_lots(catalog, slots), catalog.prices.clone());
        let stages: &[u32] = if is_cold { &COLD_STAGES } else { &WARM_STAGES };
        let per_lot = (catalog.rows.classes.len() * (4 + catalog.rows.dimension())) as u64;
        let per_stage = work / per_lot / stages.len() as u64;
        let sample = sample(
            catalog,
            &lots,
            (per_stage / USUAL_STEPS).clamp(64, 1 << 20) as usize,
        );
        let steps = (per_stage / (4 + sample.len() as u64)).clamp(STEPS.0, STEPS.1);
        let merits = match is_cold {
            true => prices
                .start_from_common_rates(&catalog.rows, &self::sample(catalog, &lots, usize::MAX)),
            false => Vec::new(),
        };
        let start = prices.clone();
        let bins = prices.improve(&catalog.rows, &sample, stages, steps as usize);
        let done = per_lot
            * (steps * stages.len() as u64 * (4 + sample.len() as u64) + 2 * lots.len() as u64);
        let is_sampled = sample.len() < lots.len();
        // Rates that suit a sample can be worse for the whole.
        let worth = |prices: &super::prices::Prices| {
            let value = |alike: &Vec<Slot>| {
                prices.value(
                    &catalog.rows,
                    catalog.size(alike[0]),
                    catalog.needs(alike[0]),
                )
            };
            prices.lower_bound(
                &catalog.rows,
                lots.iter()
                    .map(|alike| u128::from(value(alike)) * alike.len() as u128)
                    .sum(),
            )
        };
        catalog.prices = if is_sampled && worth(&start) > worth(&prices) {
            start
        } else {
            prices
        };
        lots.iter().for_each(|alike| catalog.revalue(alike));
        self.count_worth(catalog);
        (
            Advice { bins, merits },
            done + 40 * lots.iter().map(Vec::len).sum::<usize>() as u64,
        )
    }

    /// Makes the prices agree with the hosts that are drained and with the residents, and values every placed item anew.
    pub fn resupply(&mut self, catalog: &mut Catalog) {
        catalog.prices.supplies = self.supplies(catalog);
        catalog.prices.set_rates(&catalog.rows);
        sorted_into_lots(catalog, self.slots())
            .iter()
            .for_each(|alike| catalog.revalue(alike));
        self.count_worth(catalog);
    }
}
