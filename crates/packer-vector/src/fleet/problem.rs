//! The packing of a fleet, as the policies see it.

use super::upkeep::Upkeep;
use alloc::vec::Vec;
use offline_approx::fleet_parts::{
    Catalog, Force, Hold, Layout, Sketch, UNIT, compact, fits, route,
};
use offline_approx::{Fleet, FleetItem};
use robust_core::internal::{
    Brief, Drainable, HashMap, Hooks, Inspect, Limit, Proposal, Resized, require,
};
use robust_core::{
    Allowance, Clash, Error, FleetPlace, Plan, Problem, Repair, Slot, Step, Suspended, Volume,
};

/// Numbers index arrays, so one from outside may be at most this far beyond twice the items and the hosts.
const SPARSE_NUMBERS: u64 = 1 << 20;
/// How hard an item pushes its way in where no bin is left: in a short search, and in a thorough one.
const SHORT: Force = Force {
    partners: 8,
    depth: 1,
    to_beat: u64::MAX,
};
const THOROUGH: Force = Force {
    partners: 64,
    depth: 2,
    to_beat: u64::MAX,
};

#[derive(Clone, Debug)]
pub(super) struct FleetProblem {
    pub(super) catalog: Catalog,
    pub(super) layout: Layout,
    /// The number of each host's bin.
    pub(super) hosts: Vec<u32>,
    /// The placed items that have a rule.
    ruled: usize,
    has_stock: bool,
    /// Whether the last item was lifted from a broken layout. If it is resized where it lay, its faults return with it.
    was_broken: bool,
    pub(super) upkeep: Upkeep,
}

impl FleetProblem {
    /// The hosts have these numbers, or else 0, 1 and so on.
    pub(super) fn new(fleet: Fleet, hosts: Option<Vec<u32>>) -> Result<Self, Error> {
        let hosts = hosts.unwrap_or_else(|| (0..fleet.hosts.len() as u32).collect());
        let catalog = Catalog::new(fleet)?;
        Ok(FleetProblem {
            layout: Layout::new(&catalog.rows, hosts.iter().copied()),
            has_stock: catalog.rows.has_stock(),
            catalog,
            hosts,
            ruled: 0,
            was_broken: false,
            upkeep: Upkeep::default(),
        })
    }

    /// Changes to rows that have further hosts. Those get numbers that no bin has had.
    pub(super) fn extend(&mut self, rows: offline_approx::fleet_parts::Rows) {
        let added = rows.fleet.hosts.len() - self.hosts.len();
        self.hosts.extend((self.layout.id_range()..).take(added));
        self.catalog.extend(rows);
        self.layout = self
            .layout
            .rebuilt(&self.catalog, self.hosts.iter().copied());
        self.has_stock = self.catalog.rows.has_stock();
        self.start_pricing();
    }

    pub(super) fn check_number(&self, bin: u32, items: usize) -> Result<(), Error> {
        let sparse = SPARSE_NUMBERS + 2 * (items as u64 + self.hosts.len() as u64);
        let limit = match self.catalog.rows.kinds() {
            0 => self.layout.id_range(),
            _ => sparse.clamp(self.layout.id_range().into(), u32::MAX.into()) as u32,
        };
        if bin < limit {
            Ok(())
        } else {
            Err(Error::BinOutOfRange { bin, limit })
        }
    }

    /// Lets `draw` try steps outside the allowance's zone, and has the allowance pay for that.
    pub(super) fn sketch<R>(
        &self,
        allowance: &mut Allowance,
        seed: u64,
        draw: impl FnOnce(&mut Sketch) -> R,
    ) -> R {
        let is_pinned = |slot| allowance.is_pinned(slot);
        let mut sketch = Sketch::new(&self.catalog, &self.layout, &is_pinned, seed);
        sketch.barred.extend_from_slice(&allowance.zone().bins);
        let (outcome, work) = (draw(&mut sketch), sketch.work);
        allowance.spend(Upkeep::placements(work));
        outcome
    }

    fn opening(&self, slot: Slot, barred: &[u32]) -> Option<FleetPlace> {
        let mut sketch = Sketch::new(&self.catalog, &self.layout, &|_| false, 0);
        sketch.barred.extend_from_slice(barred);
        sketch.opening(slot, &self.company(), u64::MAX)
    }

    /// A bin in use that takes the item as it is. If there is one, it is found.
    pub(super) fn hole(&self, slot: Slot, barred: &[u32]) -> Option<FleetPlace> {
        let mut sketch = Sketch::new(&self.catalog, &self.layout, &|_| false, 0);
        sketch.barred.extend_from_slice(barred);
        sketch.is_complete = true;
        sketch.hole(slot)
    }

    /// What the bin's items and residents take, without the places that are reserved in it.
    pub(super) fn used(&self, bin: u32) -> Vec<u128> {
        let mut load = self.layout.load(bin).to_vec();
        load.resize(self.catalog.rows.dimension(), 0);
        for &slot in self
            .layout
            .bin(bin)
            .guests
            .iter()
            .filter(|&&slot| self.layout.bin_of(slot) != Some(bin))
        {
            load.iter_mut()
                .zip(self.catalog.size(slot))
                .for_each(|(load, &size)| *load -= u128::from(size));
        }
        load
    }

    pub(super) fn capacity(&self, bin: u32) -> Option<&[u64]> {
        Some(&self.catalog.rows.row(self.layout.row(bin)?).capacity)
    }

    pub(super) fn free_room(&self, bin: u32) -> Option<Vec<u64>> {
        let left = |(&whole, load): (&u64, u128)| u128::from(whole).saturating_sub(load) as u64;
        Some(
            self.capacity(bin)?
                .iter()
                .zip(self.used(bin))
                .map(left)
                .collect(),
        )
    }
}

impl Problem for FleetProblem {
    type Size = FleetItem;
    type Place = FleetPlace;

    fn unit(&self) -> Volume {
        UNIT
    }

    fn admit(&mut self, slot: Slot, item: FleetItem) -> Result<(), Error> {
        self.catalog.admit(slot, &item)
    }

    #[inline]
    fn volume(&self, slot: Slot) -> Volume {
        self.catalog.good(slot).volume
    }

    #[inline]
    fn move_price(&self, slot: Slot) -> Volume {
        self.catalog.good(slot).fare
    }

    #[inline]
    fn place(&self, slot: Slot) -> Option<FleetPlace> {
        Some(
            self.layout
                .place(&self.catalog.rows, self.layout.bin_of(slot)?),
        )
    }

    fn put(&mut self, slot: Slot, place: &FleetPlace) {
        self.layout.put(&self.catalog, slot, *place);
        if core::mem::take(&mut self.was_broken) {
            self.layout.survey_bin(&self.catalog, place.bin());
        }
        self.ruled += usize::from(self.catalog.has_rules(slot));
        self.upkeep.hold(self.catalog.good(slot));
    }

    fn lift(&mut self, slot: Slot) {
        self.was_broken = self.is_broken();
        if self.layout.lift(&self.catalog, slot).is_some() {
            self.ruled -= usize::from(self.catalog.has_rules(slot));
            self.upkeep.release(self.catalog.good(slot));
            if self.catalog.good(slot).is_resident {
                self.layout.resupply(&mut self.catalog);
            }
        }
    }

    #[inline]
    fn cost(&self) -> u64 {
        self.layout.cost
    }

    /// A layout with faults, or one that is being drained, can cost less than any that is valid.
    #[inline]
    fn lower_bound(&self) -> u64 {
        self.layout.lower_bound(&self.catalog).min(self.layout.cost)
    }

    fn route(&self, targets: Plan<FleetPlace>) -> Option<Plan<FleetPlace>> {
        route(&self.catalog, &self.layout, &targets, 0).0
    }

    fn peak(&self, steps: &[Step<FleetPlace>]) -> u64 {
        let (mut counts, mut cost, mut peak) = (HashMap::default(), self.cost(), self.cost());
        let (price, count) = (
            |place| self.layout.price_at(&self.catalog.rows, place),
            |place: FleetPlace| self.layout.bin(place.bin()).items.len(),
        );
        for step in steps.iter().rev().filter(|step| step.from != Some(step.to)) {
            if let Some(from) = step.from {
                let count = counts.entry(from.bin()).or_insert(count(from));
                (cost, *count) = (cost + price(from) * u64::from(*count == 0), *count + 1);
            }
            peak = peak.max(cost);
            let count = counts.entry(step.to.bin()).or_insert(count(step.to));
            (cost, *count) = (cost - price(step.to) * u64::from(*count == 1), *count - 1);
        }
        peak
    }

    /// A new bin keeps the number of an old one of its kind if it has all of that one's items, and otherwise takes a free number.
    /// So no item is ever in the way of another.
    fn align(&self, targets: &mut Plan<FleetPlace>) -> bool {
        let (mut shared, mut numbers, mut free) = (
            HashMap::default(),
            HashMap::default(),
            self.layout.free_numbers(),
        );
        for &(slot, new) in targets.iter() {
            if let Some(old) = self
                .place(slot)
                .filter(|old| old.kind() == new.kind() && !self.layout.bin(old.bin()).is_drained)
            {
                let count = shared.entry((old, new)).or_insert(0);
                *count += 1;
                if *count == self.layout.bin(old.bin()).items.len() {
                    numbers.entry(new).or_insert(Some(old.bin()));
                }
            }
        }
        targets.iter_mut().all(|(_, place)| {
            let number = *numbers.entry(*place).or_insert_with(|| free.next());
            number
                .zip(place.kind())
                .map(|(bin, kind)| *place = FleetPlace::of_kind(bin, kind))
                .is_some()
        })
    }

    fn reserve_hole(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<FleetPlace> {
        let place = self.hole(slot, &allowance.zone().bins)?;
        // An arrival settles at once.
        if self.layout.bin_of(slot).is_some() {
            self.layout.reserve(&self.catalog, slot, place.bin(), true);
        }
        Some(place)
    }

    /// No evacuation asks for this, and a drain only for one item, so nothing need be set aside.
    fn reserve_new(&mut self, slot: Slot, allowance: &mut Allowance) -> Option<FleetPlace> {
        self.opening(slot, &allowance.zone().bins)
    }

    fn settle(&mut self, slot: Slot, place: &FleetPlace) {
        self.cancel(slot, place);
        self.put(slot, place);
    }

    fn cancel(&mut self, slot: Slot, place: &FleetPlace) {
        if self.layout.bin(place.bin()).guests.contains(&slot) {
            self.layout.reserve(&self.catalog, slot, place.bin(), false);
        }
    }

    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<FleetPlace> {
        self.try_repair(level, allowance)
    }

    fn fence(&mut self, _online: bool) {
        for bin in 0..self.layout.id_range() {
            if self.layout.bin(bin).hold != Hold::None {
                self.layout
                    .set_hold(&self.catalog.rows, FleetPlace::host(bin), Hold::None);
            }
        }
    }

    /// Without hosts and counts, only an adopted overload can break a layout, and the proofs have then lapsed anyway.
    #[inline]
    fn suspension(&self) -> Option<Suspended> {
        match (self.has_stock, self.ruled > 0 || self.is_broken()) {
            (true, _) => Some(Suspended::Stock),
            (_, is_ruled) => is_ruled.then_some(Suspended::Rules),
        }
    }

    #[inline]
    fn is_broken(&self) -> bool {
        self.layout.is_broken()
    }

    #[inline]
    fn hooks(&self) -> Option<&dyn Hooks<FleetPlace>> {
        Some(self)
    }
}

impl Hooks<FleetPlace> for FleetProblem {
    /// A refusal is then [`Error::Overflow`], which the packer replaces by its reason.
    fn limit(&self) -> Limit {
        Limit::None
    }

    fn can_grow(&self, slots: &[Slot]) -> bool {
        match *slots {
            [] => true,
            [slot] => self.opening(slot, &[]).is_some(),
            _ => false,
        }
    }

    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Plan<FleetPlace>> {
        let force = match (allowance.is_thorough(), allowance.moves()) {
            (true, 0) => Force { depth: 0, ..SHORT },
            (true, _) => THOROUGH,
            (false, moves) => (moves > 0 && allowance.has_work()).then_some(SHORT)?,
        };
        let is_thorough = allowance.is_thorough();
        self.sketch(allowance, self.upkeep.seed, |sketch| {
            sketch.is_complete = is_thorough;
            sketch
                .rehouse(slots, force)
                .map(|()| core::mem::take(&mut sketch.steps))
        })
    }

    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<FleetPlace>> {
        let (place, old, new) = (
            self.place(slot)?,
            self.catalog.size(slot),
            self.catalog.size(stand_in),
        );
        let state = self.layout.bin(place.bin());
        let room: Vec<u64> = self
            .free_room(place.bin())?
            .iter()
            .zip(old)
            .map(|(room, old)| room.saturating_add(*old))
            .collect();
        (fits(new, old) || !state.is_drained && state.hold == Hold::None && fits(new, &room))
            .then_some(Resized::InPlace(place))
    }

    fn bins_in_use(&self) -> u64 {
        self.layout.used.len() as u64
    }

    /// The bins to keep must be chosen too, and there are often many resources.
    fn difficulty(&self) -> f64 {
        5.0
    }

    fn propose(&self, brief: &Brief) -> Option<Proposal<FleetPlace>> {
        Some(compact(&self.catalog, &self.layout, brief))
    }

    fn must_leave(&self, slot: Slot) -> bool {
        self.layout
            .bin_of(slot)
            .is_some_and(|bin| self.layout.bin(bin).is_drained)
    }

    fn put_one(&mut self, slot: Slot, place: &FleetPlace) {
        self.put(slot, place);
    }
}

impl Drainable for FleetProblem {
    fn occupants(&self, bin: u32) -> Result<&[Slot], Error> {
        self.check_number(bin, 0)?;
        Ok(&self.layout.bin(bin).items)
    }

    fn drain(&mut self, bin: u32, is_drained: bool) {
        if self.layout.bin(bin).is_drained != is_drained {
            self.layout.set_drained(&self.catalog.rows, bin, is_drained);
            self.layout.resupply(&mut self.catalog);
        }
    }
}

impl Inspect for FleetProblem {
    /// Faults are no reason to refuse a layout. Places that do not exist are.
    fn check_layout(&self, layout: &Plan<FleetPlace>) -> Result<(), Error> {
        let (kinds, mut seen) = (self.catalog.rows.kinds(), HashMap::default());
        for (index, &(_, place)) in layout.iter().enumerate() {
            let (bin, is_host) = (
                place.bin(),
                self.layout.row(place.bin()).is_some_and(|row| row >= kinds),
            );
            self.check_number(bin, layout.len())
                .map_err(|error| error.at(index))?;
            let fault = match place.kind() {
                None if !is_host => Some("its bin is no host, and has no kind"),
                Some(_) if is_host => Some("its bin has a kind, but the number of a host"),
                Some(kind) if kind >= kinds => Some("its kind is not one of the fleet's"),
                kind => (*seen.entry(bin).or_insert(kind) != kind)
                    .then_some("its bin has another kind for an earlier item"),
            };
            if let Some(fault) = fault {
                return Err(Error::InvalidItem(fault).at(index));
            } else if self.layout.bin(bin).is_drained {
                return Err(Clash::Drained { bin }.at(index));
            }
        }
        Ok(())
    }

    fn put_all(&mut self, layout: &Plan<FleetPlace>) {
        layout
            .iter()
            .for_each(|(slot, place)| self.put(*slot, place));
        self.layout.survey(&self.catalog);
        self.start_pricing();
    }

    fn audit(&self, layout: &Plan<FleetPlace>) -> Result<(), Error> {
        let ruled = layout
            .iter()
            .filter(|&&(slot, _)| self.catalog.has_rules(slot))
            .count();
        require(
            ruled == self.ruled && self.layout.slots().count() == layout.len(),
            "the items are miscounted",
        )?;
        require(
            self.layout.agrees_with(
                &self
                    .layout
                    .rebuilt(&self.catalog, self.hosts.iter().copied()),
            ),
            "the bins' totals, faults or indexes are not those of their items",
        )
    }
}
