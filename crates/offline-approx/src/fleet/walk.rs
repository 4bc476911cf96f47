//! A layout under search: which items have left home, which bins are overloaded, and the way back.

use super::catalog::{Catalog, float};
use super::layout::{Hold, Layout};
use super::sketch::Sketch;
use alloc::{vec, vec::Vec};
use fastrand::Rng;
use robust_core::internal::{HashMap, Meter, SlotSet};
use robust_core::{FleetPlace, Plan, Slot, Volume};

pub(super) struct Walk<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) layout: Layout,
    pub(super) meter: &'a Meter<'a>,
    pub(super) work: u64,
    pub(super) random: Rng,
    /// By slot: where the item was, and what leaving there counts for. That is 1 on average, and infinite if it may not.
    pub(super) homes: Vec<Option<u32>>,
    pub(super) fares: Vec<f32>,
    /// The items that have left home, and the sums of their fares and of what their moves are charged.
    pub(super) away: SlotSet,
    pub(super) moved: f64,
    pub(super) moved_volume: Volume,
    /// The bins that items were in before each change since the last commit.
    journal: Vec<(Slot, Option<u32>)>,
    /// The overloaded bins, except those that are shut.
    pub(super) overloaded: SlotSet,
    /// The number of resources. These amounts are in mean items.
    pub(super) width: usize,
    scales: Vec<f64>,
    pub(super) sizes: Vec<f32>,
    /// For each bin, its load less its capacity, and what an overload of each resource is made to weigh.
    pub(super) excesses: Vec<f32>,
    pub(super) weights: Vec<f32>,
    /// The bins whose weights have been raised.
    pub(super) burdened: SlotSet,
}

impl<'a> Walk<'a> {
    /// `fares` has an entry for every slot of `slots`, which are all items, placed or not.
    pub(super) fn new(
        catalog: &'a Catalog,
        mut layout: Layout,
        slots: &[Slot],
        fares: Vec<f32>,
        meter: &'a Meter<'a>,
        seed: u64,
    ) -> Self {
        let width = catalog.rows.dimension();
        let mean = |axis: usize| {
            slots
                .iter()
                .map(|&slot| float(catalog.size(slot)[axis]))
                .sum::<f64>()
                / slots.len().max(1) as f64
        };
        let scales: Vec<f64> = (0..width).map(|axis| 1.0 / mean(axis).max(1e-3)).collect();
        let mut sizes = vec![0.0; fares.len() * width];
        for &slot in slots {
            let amounts = sizes[slot as usize * width..].iter_mut();
            amounts
                .zip(catalog.size(slot).iter().zip(&scales))
                .for_each(|(scaled, (&amount, scale))| *scaled = (float(amount) * scale) as f32);
        }
        layout.keeps_bins = true;
        let mut walk = Walk {
            homes: (0..fares.len() as Slot)
                .map(|slot| layout.bin_of(slot))
                .collect(),
            catalog,
            layout,
            meter,
            work: 0,
            random: Rng::with_seed(seed),
            fares,
            away: SlotSet::default(),
            moved: 0.0,
            moved_volume: 0,
            journal: Vec::new(),
            overloaded: SlotSet::default(),
            width,
            scales,
            sizes,
            excesses: Vec::new(),
            weights: Vec::new(),
            burdened: SlotSet::default(),
        };
        (0..walk.layout.id_range()).for_each(|bin| walk.measure(bin));
        walk
    }

    /// A random number below `count`, or 0.
    #[inline]
    pub(super) fn pick(&mut self, count: usize) -> usize {
        self.random.u32(..count.max(1) as u32) as usize
    }

    pub(super) fn may_work(&self, end: u64) -> bool {
        self.meter.allows(self.work, end)
    }

    pub(super) fn place(&self, bin: u32) -> FleetPlace {
        self.layout.place(&self.catalog.rows, bin)
    }

    /// Tries steps on the layout as it stands.
    pub(super) fn sketch<R>(
        &mut self,
        draw: impl FnOnce(&mut Sketch) -> R,
    ) -> (R, Plan<FleetPlace>) {
        let (seed, is_pinned) = (self.random.u64(..), |slot: Slot| {
            self.fares[slot as usize].is_infinite()
        });
        let mut sketch = Sketch::new(self.catalog, &self.layout, &is_pinned, seed);
        let outcome = draw(&mut sketch);
        let Sketch { steps, work, .. } = sketch;
        self.work += 100 + work;
        (outcome, steps)
    }

    fn measure(&mut self, bin: u32) {
        let (Some(row), start) = (self.layout.row(bin), bin as usize * self.width) else {
            return;
        };
        if self.excesses.len() <= start {
            self.excesses.resize(start + self.width, 0.0);
            self.weights.resize(start + self.width, 1.0);
        }
        let (amounts, mut is_overloaded) = (self.excesses[start..].iter_mut(), false);
        let capacity = &self.catalog.rows.classes[self.catalog.rows.class_of(row)].capacity;
        for ((scaled, scale), ((&load, &whole), &room)) in amounts.zip(&self.scales).zip(
            self.layout
                .load(bin)
                .iter()
                .zip(capacity)
                .zip(self.layout.room(bin)),
        ) {
            let over = load.saturating_sub(whole.into()).min(u64::MAX.into()) as u64;
            *scaled = ((float(over) - float(room)) * scale) as f32;
            is_overloaded |= over > 0;
        }
        match is_overloaded && self.layout.bin(bin).hold != Hold::Shut {
            true => self.overloaded.insert(bin),
            false => drop(self.overloaded.remove(bin)),
        }
    }

    pub(super) fn set_hold(&mut self, place: FleetPlace, hold: Hold) {
        self.layout.set_hold(&self.catalog.rows, place, hold);
        self.measure(place.bin());
    }

    /// What the item's being in this bin adds to the plan.
    #[inline]
    pub(super) fn fare_at(&self, slot: Slot, bin: u32) -> f32 {
        if self.homes[slot as usize] == Some(bin) {
            0.0
        } else {
            self.fares[slot as usize]
        }
    }

    fn replace(&mut self, slot: Slot, to: Option<FleetPlace>) -> Option<u32> {
        let (from, index) = (self.layout.lift(self.catalog, slot), slot as usize);
        to.into_iter()
            .for_each(|to| self.layout.put(self.catalog, slot, to));
        from.into_iter()
            .chain(to.map(|to| to.bin()))
            .for_each(|bin| self.measure(bin));
        let is_away = self.homes[index].is_some_and(|home| Some(home) != to.map(|to| to.bin()));
        let (fare, volume) = (f64::from(self.fares[index]), self.catalog.good(slot).fare);
        if is_away && !self.away.contains(slot) {
            self.away.insert(slot);
            (self.moved, self.moved_volume) = (self.moved + fare, self.moved_volume + volume);
        } else if !is_away && self.away.remove(slot) {
            (self.moved, self.moved_volume) = (self.moved - fare, self.moved_volume - volume);
        }
        self.work += 200 + 20 * self.scales.len() as u64;
        from
    }

    pub(super) fn shift(&mut self, slot: Slot, to: FleetPlace) {
        let from = self.replace(slot, Some(to));
        self.journal.push((slot, from));
    }

    pub(super) fn follow(&mut self, steps: &[(Slot, FleetPlace)]) {
        steps.iter().for_each(|&(slot, to)| self.shift(slot, to));
    }

    /// Keeps the changes since the last call, or takes them back.
    pub(super) fn settle(&mut self, is_kept: bool) -> bool {
        while let Some((slot, bin)) = self.journal.pop().filter(|_| !is_kept) {
            self.replace(slot, bin.map(|bin| self.place(bin)));
        }
        self.journal.clear();
        is_kept
    }

    /// The places of the items that are not at home, and of those that have none.
    pub(super) fn targets(&self) -> Plan<FleetPlace> {
        let slots = self
            .layout
            .slots()
            .filter(|&slot| self.layout.bin_of(slot) != self.homes[slot as usize]);
        slots
            .filter_map(|slot| Some((slot, self.place(self.layout.bin_of(slot)?))))
            .collect()
    }

    /// Returns to what [`targets`](Self::targets) once said.
    pub(super) fn go_to(&mut self, targets: &Plan<FleetPlace>) {
        let mut wanted = self.homes.clone();
        targets
            .iter()
            .for_each(|&(slot, place)| wanted[slot as usize] = Some(place.bin()));
        for (slot, bin) in (0..).zip(wanted) {
            if self.layout.bin_of(slot) != bin {
                self.replace(slot, bin.map(|bin| self.place(bin)));
            }
        }
        self.journal.clear();
    }

    /// Where an item has come to the home of an equal one that has left, that one stays and the first takes its place.
    pub(super) fn exchange_equals(&mut self) {
        let catalog = self.catalog;
        let key = |slot: Slot, bin: Option<u32>| {
            (
                bin,
                catalog.size(slot),
                catalog.group(slot),
                catalog.good(slot).per_bin,
                catalog.good(slot).needs,
            )
        };
        let mut absent: HashMap<_, Vec<Slot>> = HashMap::default();
        let movers = self.away.members().to_vec();
        movers.iter().for_each(|&slot| {
            absent
                .entry(key(slot, self.homes[slot as usize]))
                .or_default()
                .push(slot)
        });
        self.work += 150 * movers.len() as u64;
        for slot in movers {
            while self.away.contains(slot)
                && let Some(owner) = absent
                    .get_mut(&key(slot, self.layout.bin_of(slot)))
                    .and_then(Vec::pop)
            {
                if let (true, Some(here), Some(there)) = (
                    self.away.contains(owner),
                    self.layout.bin_of(slot),
                    self.layout.bin_of(owner),
                ) && !self.layout.bin(here).is_drained
                {
                    self.replace(owner, Some(self.place(here)));
                    self.replace(slot, Some(self.place(there)));
                }
            }
        }
    }
}
