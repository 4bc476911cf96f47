//! Ordering moves so that capacities, rules and counts hold after each.
//!
//! An item is *in the way* while others wait to enter its bin. Those go first, and the rest only where they take no room that
//! one of those needs. When all that are left wait for each other, one is parked.

use super::catalog::{Catalog, fits};
use super::holes::Reach;
use super::layout::Layout;
use super::sketch::Sketch;
use super::spec::Amounts;
use alloc::{vec, vec::Vec};
use fastrand::Rng;
use robust_core::internal::HashMap;
use robust_core::{FleetPlace, Plan, Slot};

/// An item is parked at most this often.
const MOST_PARKINGS: u8 = 3;
/// So many items in the way are tried for a lot, before the others are let in.
const LEAVERS_TRIED: usize = 64;

#[derive(Clone, Copy)]
struct Mover {
    slot: Slot,
    to: FleetPlace,
    parkings: u8,
}

struct Router<'a> {
    catalog: &'a Catalog,
    layout: Layout,
    pending: Vec<Mover>,
    /// For each bin, the movers that have yet to enter it.
    awaited: Vec<u32>,
    steps: Plan<FleetPlace>,
    work: u64,
}

/// Steps from `start` to a layout in which these items have these places, and the work that finding them took.
pub fn route(
    catalog: &Catalog,
    start: &Layout,
    targets: &[(Slot, FleetPlace)],
    seed: u64,
) -> (Option<Plan<FleetPlace>>, u64) {
    let mut pending: Vec<Mover> = targets
        .iter()
        .map(|&(slot, to)| Mover {
            slot,
            to,
            parkings: 0,
        })
        .collect();
    let mut random = Rng::with_seed(seed);
    (1..pending.len()).for_each(|index| pending.swap(index, random.u32(..=index as u32) as usize));
    // Faults are mended first.
    pending.sort_by_key(|mover| {
        start
            .bin_of(mover.slot)
            .is_none_or(|bin| !start.broken.contains(&bin))
    });
    let mut awaited = vec![
        0;
        targets
            .iter()
            .map(|(_, to)| to.bin() + 1)
            .fold(start.id_range(), u32::max) as usize
    ];
    targets
        .iter()
        .for_each(|(_, to)| awaited[to.bin() as usize] += 1);
    let work = 150 * u64::from(start.id_range());
    let mut router = Router {
        catalog,
        layout: start.clone(),
        pending,
        awaited,
        steps: Plan::new(),
        work,
    };
    while !router.pending.is_empty() {
        if !(router.advance(false)
            || router.park(false)
            || router.advance(true)
            || router.park(true))
        {
            return (None, router.work);
        }
    }
    (Some(router.steps), router.work)
}

impl Router<'_> {
    fn is_awaited(&self, bin: u32) -> bool {
        self.awaited
            .get(bin as usize)
            .is_some_and(|&count| count > 0)
    }

    fn is_in_the_way(&self, mover: &Mover) -> bool {
        self.layout
            .bin_of(mover.slot)
            .is_some_and(|bin| self.is_awaited(bin))
    }

    fn step(&mut self, slot: Slot, to: FleetPlace) {
        self.layout.shift(self.catalog, slot, to);
        self.steps.push((slot, to));
        self.work += 300;
    }

    /// Takes every harmless step that is possible, or if `is_forced` any one. Returns whether there was one.
    fn advance(&mut self, is_forced: bool) -> bool {
        let (mut is_contested, before) = (vec![false; self.awaited.len()], self.steps.len());
        for mover in self
            .pending
            .iter()
            .filter(|mover| self.is_in_the_way(mover))
        {
            is_contested[mover.to.bin() as usize] = true;
        }
        let mut pending = core::mem::take(&mut self.pending);
        self.work += 25 * pending.len() as u64 + self.awaited.len() as u64 / 8;
        pending.retain(|mover| {
            let is_due = match is_forced {
                true => self.steps.len() == before,
                false => self.is_in_the_way(mover) || !is_contested[mover.to.bin() as usize],
            };
            let goes = is_due && self.layout.accepts(self.catalog, mover.slot, mover.to);
            if goes {
                self.step(mover.slot, mover.to);
                self.awaited[mover.to.bin() as usize] -= 1;
            }
            !goes
        });
        self.pending = pending;
        self.steps.len() > before
    }

    /// A bin in which the item can wait: best one that nobody wants to enter, and only as a last resort any other, or one that
    /// is not in use.
    fn lot(&mut self, slot: Slot, is_last_resort: bool) -> Option<FleetPlace> {
        let (catalog, layout, mut lots) = (self.catalog, &self.layout, [None; 2]);
        let reach = Reach {
            bins: 1,
            entries: 64,
            is_complete: true,
        };
        self.work += layout.holes.search(catalog.size(slot), reach, |bin| {
            let (place, is_awaited) = (layout.place(&catalog.rows, bin), self.is_awaited(bin));
            let is_free = layout.bin_of(slot) != Some(bin) && layout.accepts(catalog, slot, place);
            lots[usize::from(is_awaited)] =
                lots[usize::from(is_awaited)].or(is_free.then_some(place));
            is_free && !is_awaited
        });
        let spare = || {
            let mut sketch = Sketch::new(catalog, layout, &|_| false, 0);
            sketch.barred.extend(
                (0..self.awaited.len() as u32)
                    .filter(|&bin| self.is_awaited(bin) && layout.bin(bin).items.is_empty()),
            );
            sketch.opening(slot, &[], u64::MAX)
        };
        lots[0].or_else(|| is_last_resort.then(|| lots[1].or_else(spare))?)
    }

    /// Parks an item that is in the way: best one whose leaving lets in another such.
    fn park(&mut self, is_last_resort: bool) -> bool {
        let (catalog, mut waiting) = (self.catalog, HashMap::<u32, Vec<Slot>>::default());
        for mover in self
            .pending
            .iter()
            .filter(|mover| is_last_resort || self.is_in_the_way(mover))
        {
            waiting.entry(mover.to.bin()).or_default().push(mover.slot);
        }
        let rank = |(index, mover): (usize, &Mover)| {
            let bin = self
                .layout
                .bin_of(mover.slot)
                .filter(|_| mover.parkings < MOST_PARKINGS)?;
            let room: Amounts = self
                .layout
                .room(bin)
                .iter()
                .zip(catalog.size(mover.slot))
                .map(|(room, size)| room.saturating_add(*size))
                .collect();
            let lets_in = |&other: &Slot| {
                fits(catalog.size(other), &room)
                    && catalog.may_join(
                        other,
                        self.layout.members(bin).filter(|&slot| slot != mover.slot),
                    )
            };
            Some((
                mover.parkings,
                !waiting.get(&bin)?.iter().any(lets_in),
                index,
            ))
        };
        let mut leavers: Vec<_> = self.pending.iter().enumerate().filter_map(rank).collect();
        leavers.sort_unstable();
        self.work += 100 * self.pending.len() as u64;
        for (.., index) in leavers.into_iter().take(if is_last_resort {
            usize::MAX
        } else {
            LEAVERS_TRIED
        }) {
            let slot = self.pending[index].slot;
            if let Some(lot) = self.lot(slot, is_last_resort) {
                self.pending[index].parkings += 1;
                self.step(slot, lot);
                return true;
            }
        }
        false
    }
}
