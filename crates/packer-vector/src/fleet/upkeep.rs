//! What goes on between events: keeping the prices up to date, and choosing what to repair.

use super::problem::FleetProblem;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use offline_approx::fleet_parts::{Force, Good};
use robust_core::internal::Zone;
use robust_core::{Allowance, FleetPlace, Problem, Repair, Slot, Volume};

const WORK_PER_PLACEMENT: u64 = 1000;
const ARRIVALS_KEPT: usize = 48;
/// The work for the prices that one event pays for, and the most that is saved up. They are set anew at the earliest when
/// one item in so many has changed.
const PRICING_WORK: (i64, i64) = (3000, 20_000_000);
const ITEMS_PER_CHANGE: usize = 16;
/// How many bins a repair dissolves, drawn at random. Each is the poorest of up to so many: the very poorest are mostly those
/// that nothing can improve.
const WIDTHS: [usize; 10] = [1, 1, 2, 2, 2, 3, 3, 3, 4, 4];
const MOST_DRAWS: u32 = 24;
const TRIES_PER_ROUND: usize = 32;
/// The chance that items may push others out, and the bins that each then tries.
const PUSHING: (f64, usize) = (0.1, 8);
const MENDING: Force = Force {
    partners: 16,
    depth: 1,
    to_beat: u64::MAX,
};

#[derive(Clone, Debug)]
pub(super) struct Upkeep {
    /// The latest arrivals, the last first. They stand for those to come.
    pub(super) arrivals: VecDeque<Slot>,
    pub(super) seed: u64,
    /// The work that events have paid for the prices, and the events since those were set.
    pub(super) pricing_work: i64,
    pub(super) since_pricing: u32,
    /// The items when the prices were last set from nothing.
    pub(super) priced_items: u32,
    /// The placed items, and what moving all of them would be charged.
    items: usize,
    fare: Volume,
}

impl Default for Upkeep {
    fn default() -> Self {
        Upkeep {
            arrivals: VecDeque::new(),

            seed: 0,
            pricing_work: PRICING_WORK.1,
            since_pricing: 0,
            priced_items: 0,
            items: 0,
            fare: 0,
        }
    }
}

impl Upkeep {
    /// The work of a search, in the units that events pay in.
    pub(super) fn placements(work: u64) -> usize {
        (work / WORK_PER_PLACEMENT) as usize
    }

    pub(super) fn hold(&mut self, good: &Good) {
        (self.items, self.fare) = (self.items + 1, self.fare + good.fare);
    }

    pub(super) fn release(&mut self, good: &Good) {
        (self.items, self.fare) = (self.items - 1, self.fare - good.fare);
    }
}

impl FleetProblem {
    pub(super) fn company(&self) -> Vec<Slot> {
        let live = self.upkeep.arrivals.iter().copied().filter(|&slot| {
            self.layout.bin_of(slot).is_some() && !self.catalog.good(slot).is_resident
        });
        live.collect()
    }

    /// Sets the prices from nothing, after the items or the fleet have changed all at once.
    pub(super) fn start_pricing(&mut self) {
        let slots: Vec<Slot> = self.layout.slots().collect();
        self.upkeep.fare = slots.iter().map(|&slot| self.catalog.good(slot).fare).sum();
        self.layout.resupply(&mut self.catalog);
        self.layout.reprice(
            &mut self.catalog,
            slots.into_iter(),
            true,
            PRICING_WORK.1 as u64,
        );
        self.upkeep.priced_items = self.upkeep.items as u32;
    }

    /// To be called after each arrival and departure.
    pub(super) fn note_event(&mut self, arrival: Option<Slot>) {
        let upkeep = &mut self.upkeep;
        if let Some(slot) = arrival {
            upkeep.arrivals.push_front(slot);
            upkeep.arrivals.truncate(ARRIVALS_KEPT);
        }
        let per_event = PRICING_WORK.0;
        upkeep.pricing_work = upkeep
            .pricing_work
            .saturating_add(per_event)
            .min(PRICING_WORK.1);
        upkeep.since_pricing = upkeep.since_pricing.saturating_add(1);
        if upkeep.pricing_work > 0
            && upkeep.since_pricing as usize > upkeep.items / ITEMS_PER_CHANGE
        {
            let is_cold = upkeep.items as u32 / 2 >= upkeep.priced_items;
            let work =
                (i64::from(upkeep.since_pricing) * per_event).max(upkeep.pricing_work / 64) as u64;
            let slots: Vec<Slot> = self.layout.slots().collect();
            upkeep.pricing_work -=
                self.layout
                    .reprice(&mut self.catalog, slots.into_iter(), is_cold, work)
                    as i64;
            upkeep.since_pricing = 0;
            upkeep.priced_items = if is_cold {
                upkeep.items as u32
            } else {
                upkeep.priced_items.min(upkeep.items as u32)
            };
        }
    }

    /// Mends a fault, or dissolves a few poor bins into holes and new bins.
    pub(super) fn try_repair(
        &mut self,
        level: u32,
        allowance: &mut Allowance,
    ) -> Repair<FleetPlace> {
        let bins_in_use = self.layout.used.len();
        if level as usize >= (2 * bins_in_use).min(TRIES_PER_ROUND) + 2 {
            return Repair::Exhausted;
        }
        self.upkeep.seed = self.upkeep.seed.wrapping_add(1);
        let seed = fastrand::Rng::with_seed(self.upkeep.seed).u64(..);
        if self.is_broken() && level.is_multiple_of(2) {
            let company = self.company();
            let steps = self.sketch(allowance, seed, |sketch| {
                sketch
                    .mend_any(seed as u32, &company, MENDING)
                    .then(|| core::mem::take(&mut sketch.steps))
            });
            return steps.map_or(Repair::Failed, Repair::Plan);
        }
        let credit = allowance.volume();
        let bins = self.sketch(allowance, seed, |sketch| {
            let count = WIDTHS[sketch.random.u8(..WIDTHS.len() as u8) as usize];
            let mut bins = Vec::new();
            for _ in 0..count {
                let draws = 1 + sketch.random.u32(..MOST_DRAWS);
                bins.extend(sketch.poor_bin(draws as usize, &bins));
            }
            bins
        });
        let slots = || {
            bins.iter()
                .flat_map(|&bin| &self.layout.bin(bin).items)
                .copied()
        };
        let fare: Volume = slots().map(|slot| self.move_price(slot)).sum();
        // With no credit to spare, a move must save what it would if its bin went for nothing. Each bin's worth of credit lowers that.
        let (all_fare, cost) = (self.upkeep.fare.max(1) as f64, self.cost() as f64);
        let reserves = credit as f64 / (all_fare / bins_in_use.max(1) as f64);
        let bar = cost / all_fare / (1.0 + reserves);
        let price: u64 = bins
            .iter()
            .map(|&bin| {
                self.layout.price_at(
                    &self.catalog.rows,
                    self.layout.place(&self.catalog.rows, bin),
                )
            })
            .sum();

        if bins.is_empty()
            || fare > credit
            || (price as f64) < bar * fare as f64
            || slots().any(|slot| allowance.is_pinned(slot))
        {
            return Repair::Failed;
        }
        if let [bin] = bins[..]
            && slots().count() > allowance.moves()
            && allowance.can_spread()
        {
            let mut items: Vec<Slot> = slots().collect();
            items.sort_by_key(|&slot| core::cmp::Reverse(self.volume(slot)));
            return Repair::Evacuate {
                items,
                zone: Zone::of(alloc::vec![bin]),
                new_places: 0,
            };
        }
        let steps = self.sketch(allowance, !seed, |sketch| {
            let partners = if sketch.random.f64() < PUSHING.0 {
                PUSHING.1
            } else {
                0
            };
            let saving = sketch.dissolve(&bins, partners)?;
            (saving as f64 >= bar * sketch.fare() as f64)
                .then(|| core::mem::take(&mut sketch.steps))
        });
        steps.map_or(Repair::Failed, Repair::Plan)
    }
}
