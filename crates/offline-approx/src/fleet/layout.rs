//! Which item lies in which bin of a fleet. It holds whatever it is given, valid or not.

use super::catalog::{Catalog, fits};
use super::holes::Holes;
use super::prices::Supply;
use super::rows::Rows;
use alloc::collections::BTreeSet;
use alloc::{vec, vec::Vec};
use robust_core::internal::grown;
use robust_core::{FleetPlace, Slot};

/// What a bin is kept for, whatever it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Hold {
    /// It takes items while it has one, and can be opened while it has none.
    #[default]
    None,
    /// It takes items even while it has none.
    Open,
    /// It takes none, except from whoever has shut it.
    Shut,
}

#[derive(Clone, Debug, Default)]
pub struct Bin {
    /// `None` while the number is free.
    pub(super) row: Option<u32>,
    /// Those that keep it in use, in ascending order.
    pub items: Vec<Slot>,
    /// The residents, and the items that have a place reserved here. They take room and count for their groups.
    pub guests: Vec<Slot>,
    pub(super) worth: u64,
    pub hold: Hold,
    pub is_drained: bool,
    /// Its position among the bins in use.
    position: u32,
}

/// The bins of one class.
#[derive(Clone, Debug, Default)]
pub(super) struct Stock {
    pub(super) in_use: u32,
    /// Those that have a number.
    pub(super) numbered: u32,
    /// Those of them that could be opened.
    pub(super) idle: BTreeSet<u32>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    dimension: usize,
    pub(super) bins: Vec<Bin>,
    /// For each bin, what it holds of each resource, and what that leaves, or 0.
    loads: Vec<u128>,
    rooms: Vec<u64>,
    places: Vec<Option<u32>>,
    /// In the order that sampling draws from.
    pub used: Vec<u32>,
    /// For each of those, its worth over its price; infinite if it takes no items.
    pub(super) fills: Vec<f32>,
    pub(super) stocks: Vec<Stock>,
    /// The free numbers below that of the last bin, unless they are drained or held.
    free: BTreeSet<u32>,
    pub(super) holes: Holes,
    /// The bins with a fault, as of the last [`survey`](Self::survey) and the items that have left since.
    pub(super) broken: BTreeSet<u32>,
    /// The bins in use beyond their kinds' counts.
    pub(super) surplus: u32,
    pub cost: u64,
    worth: u128,
    /// Whether a bin of a kind keeps its number and its kind when it falls empty, as it must while a plan is drawn up.
    pub(super) keeps_bins: bool,
}

static NO_BIN: Bin = Bin {
    row: None,
    items: Vec::new(),
    guests: Vec::new(),
    worth: 0,
    hold: Hold::None,
    is_drained: false,
    position: 0,
};

impl Layout {
    /// The hosts have these numbers, which must differ.
    pub fn new(rows: &Rows, hosts: impl Iterator<Item = u32>) -> Self {
        let mut layout = Layout {
            dimension: rows.dimension(),
            bins: Vec::new(),
            loads: Vec::new(),
            rooms: Vec::new(),
            places: Vec::new(),
            used: Vec::new(),
            fills: Vec::new(),
            stocks: vec![Stock::default(); rows.classes.len()],
            free: BTreeSet::new(),
            holes: Holes::new(&rows.largest),
            broken: BTreeSet::new(),
            surplus: 0,
            cost: 0,
            worth: 0,
            keeps_bins: false,
        };
        for (row, bin) in (rows.kinds()..).zip(hosts) {
            layout.assign(rows, bin, Some(row));
            layout.refresh(rows, bin);
        }
        layout
    }

    #[inline]
    pub fn bin(&self, bin: u32) -> &Bin {
        self.bins.get(bin as usize).unwrap_or(&NO_BIN)
    }

    /// One more than the highest number that a bin has had.
    pub fn id_range(&self) -> u32 {
        self.bins.len() as u32
    }

    #[inline]
    pub fn bin_of(&self, slot: Slot) -> Option<u32> {
        *self.places.get(slot as usize)?
    }

    /// The placed items, in order.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<'_> {
        (0..)
            .zip(&self.places)
            .filter_map(|(slot, place)| place.and(Some(slot)))
    }

    pub fn row(&self, bin: u32) -> Option<u32> {
        self.bin(bin).row
    }

    /// The place that the bin is. A free number counts as a host's.
    #[inline]
    pub fn place(&self, rows: &Rows, bin: u32) -> FleetPlace {
        match self.bin(bin).row.filter(|&row| row < rows.kinds()) {
            Some(kind) => FleetPlace::of_kind(bin, kind),
            None => FleetPlace::host(bin),
        }
    }

    /// The row of a place, which need not have a bin yet.
    #[inline]
    pub fn row_at(&self, place: FleetPlace) -> u32 {
        place.kind().or(self.bin(place.bin()).row).unwrap_or(0)
    }

    #[inline]
    pub fn price_at(&self, rows: &Rows, place: FleetPlace) -> u64 {
        rows.classes[rows.class_of(self.row_at(place))].price
    }

    /// Of a bin that has a row.
    #[inline]
    pub(super) fn class(&self, rows: &Rows, bin: u32) -> usize {
        rows.class_of(self.bin(bin).row.unwrap_or(0))
    }

    #[inline]
    pub(super) fn price(&self, rows: &Rows, bin: u32) -> u64 {
        rows.classes[self.class(rows, bin)].price
    }

    /// Empty beyond the last bin.
    #[inline]
    pub fn room(&self, bin: u32) -> &[u64] {
        self.rooms
            .get(bin as usize * self.dimension..(bin as usize + 1) * self.dimension)
            .unwrap_or(&[])
    }

    #[inline]
    pub fn load(&self, bin: u32) -> &[u128] {
        self.loads
            .get(bin as usize * self.dimension..(bin as usize + 1) * self.dimension)
            .unwrap_or(&[])
    }

    #[inline]
    pub(super) fn members(&self, bin: u32) -> impl Iterator<Item = Slot> {
        self.bin(bin)
            .items
            .iter()
            .chain(&self.bin(bin).guests)
            .copied()
    }

    /// The numbers that a new bin could have, lowest first.
    pub fn free_numbers(&self) -> impl Iterator<Item = u32> {
        self.free.iter().copied().chain(self.id_range()..u32::MAX)
    }

    /// Whether one more bin of the class may be in use, after `opened` others.
    #[inline]
    pub(super) fn has_stock(&self, rows: &Rows, class: usize, opened: u32) -> bool {
        rows.classes[class]
            .count
            .is_none_or(|count| self.stocks[class].in_use + opened < count)
    }

    /// Whether the rules let the item into a bin that has a row, if there is room.
    #[inline]
    pub(super) fn allows(&self, catalog: &Catalog, slot: Slot, bin: u32) -> bool {
        let Bin {
            row, is_drained, ..
        } = self.bin(bin);
        !is_drained
            && row.is_some_and(|row| catalog.suits(slot, row))
            && catalog.may_join(slot, self.members(bin))
    }

    /// Whether the item may step to the place now, from another or from none.
    pub fn accepts(&self, catalog: &Catalog, slot: Slot, place: FleetPlace) -> bool {
        let (rows, bin, row) = (&catalog.rows, self.bin(place.bin()), self.row_at(place));
        let can_open = !bin.items.is_empty() || self.has_stock(rows, rows.class_of(row), 0);
        can_open
            && match bin.row {
                Some(own) => {
                    own == row
                        && fits(catalog.size(slot), self.room(place.bin()))
                        && self.allows(catalog, slot, place.bin())
                }
                None => {
                    !bin.is_drained
                        && place.kind().is_some()
                        && fits(catalog.size(slot), &rows.row(row).capacity)
                        && catalog.suits(slot, row)
                }
            }
    }

    fn assign(&mut self, rows: &Rows, bin: u32, row: Option<u32>) {
        self.free.extend(self.id_range()..bin);
        if let Some(old) = core::mem::replace(&mut grown(&mut self.bins, bin as usize).row, row) {
            self.stocks[rows.class_of(old)].numbered -= 1;
            self.stocks[rows.class_of(old)].idle.remove(&bin);
        }
        row.into_iter()
            .for_each(|row| self.stocks[rows.class_of(row)].numbered += 1);
        self.free.remove(&bin);
        self.loads.resize(self.bins.len() * self.dimension, 0);
        self.rooms.resize(self.bins.len() * self.dimension, 0);
    }

    /// Brings all that is derived from a bin up to date, and frees the number of one that is no longer needed.
    fn refresh(&mut self, rows: &Rows, bin: u32) {
        let state = &self.bins[bin as usize];
        let (is_empty, hold, is_drained) = (state.items.is_empty(), state.hold, state.is_drained);
        let is_needed =
            !is_empty || !state.guests.is_empty() || hold != Hold::None || self.keeps_bins;
        self.holes.remove(bin);
        let Some(row) = state.row.filter(|&row| is_needed || row >= rows.kinds()) else {
            self.assign(rows, bin, None);
            return self.free.extend((!is_drained).then_some(bin));
        };
        let (class, span) = (
            rows.class_of(row),
            bin as usize * self.dimension..(bin as usize + 1) * self.dimension,
        );
        let (capacity, room) = (&rows.classes[class].capacity, &mut self.rooms[span.clone()]);
        for ((room, &load), &whole) in room.iter_mut().zip(&self.loads[span]).zip(capacity) {
            *room = u128::from(whole).saturating_sub(load) as u64;
        }
        if !is_drained && (hold == Hold::Open || hold == Hold::None && !is_empty) {
            self.holes.insert(bin, room, capacity);
        }
        if is_empty && hold == Hold::None && !is_drained {
            self.stocks[class].idle.insert(bin);
        } else if state.items.len() <= 1 {
            self.stocks[class].idle.remove(&bin);
        }
        self.rank(rows, bin);
    }

    fn rank(&mut self, rows: &Rows, bin: u32) {
        let state = &self.bins[bin as usize];
        if !state.items.is_empty() {
            let is_shut = state.is_drained || state.hold == Hold::Shut;
            self.fills[state.position as usize] = if is_shut {
                f32::INFINITY
            } else {
                state.worth as i64 as f32 / self.price(rows, bin) as i64 as f32
            };
        }
    }

    /// Gives the place its bin, if it has none yet.
    fn make(&mut self, rows: &Rows, place: FleetPlace) -> u32 {
        if self.bin(place.bin()).row.is_none() {
            self.assign(rows, place.bin(), place.kind());
        }
        place.bin()
    }

    pub fn set_hold(&mut self, rows: &Rows, place: FleetPlace, hold: Hold) {
        let bin = self.make(rows, place);
        self.bins[bin as usize].hold = hold;
        self.refresh(rows, bin);
    }

    pub fn set_drained(&mut self, rows: &Rows, bin: u32, is_drained: bool) {
        self.make(rows, FleetPlace::host(bin));
        self.bins[bin as usize].is_drained = is_drained;
        self.refresh(rows, bin);
    }

    fn change_load(&mut self, catalog: &Catalog, slot: Slot, bin: u32, is_added: bool) {
        for (load, &amount) in self.loads[bin as usize * self.dimension..]
            .iter_mut()
            .zip(catalog.size(slot))
        {
            *load = if is_added {
                *load + u128::from(amount)
            } else {
                *load - u128::from(amount)
            };
        }
        self.refresh(&catalog.rows, bin);
        if !is_added && self.broken.contains(&bin) && self.faults_of(catalog, bin).is_empty() {
            self.broken.remove(&bin);
        }
    }

    /// Sets room aside for the item, or gives it back.
    pub fn reserve(&mut self, catalog: &Catalog, slot: Slot, bin: u32, is_reserved: bool) {
        let guests = &mut self.bins[bin as usize].guests;
        match (guests.binary_search(&slot), is_reserved) {
            (Err(position), true) => guests.insert(position, slot),
            (Ok(position), false) => drop(guests.remove(position)),
            _ => return,
        }
        self.change_load(catalog, slot, bin, is_reserved);
    }

    /// Puts an item that has no place.
    pub fn put(&mut self, catalog: &Catalog, slot: Slot, place: FleetPlace) {
        let (rows, good) = (&catalog.rows, catalog.good(slot));
        let bin = self.make(rows, place);
        *grown(&mut self.places, slot as usize) = Some(bin);
        if good.is_resident {
            return self.reserve(catalog, slot, bin, true);
        }
        let class = self.class(rows, bin);
        if self.bin(bin).items.is_empty() {
            self.surplus += u32::from(!self.has_stock(rows, class, 0));
            self.stocks[class].in_use += 1;
            self.cost += rows.classes[class].price;
            self.bins[bin as usize].position = self.used.len() as u32;
            self.used.push(bin);
            self.fills.push(0.0);
        }
        let state = &mut self.bins[bin as usize];
        state
            .items
            .insert(state.items.partition_point(|&other| other < slot), slot);
        state.worth = state.worth.wrapping_add(good.value);
        self.worth += u128::from(good.value);
        self.change_load(catalog, slot, bin, true);
    }

    /// Takes an item out, if it has a place, and returns its bin.
    pub fn lift(&mut self, catalog: &Catalog, slot: Slot) -> Option<u32> {
        let (rows, good, bin) = (
            &catalog.rows,
            catalog.good(slot),
            self.places.get_mut(slot as usize)?.take()?,
        );
        if good.is_resident {
            self.reserve(catalog, slot, bin, false);
            return Some(bin);
        }
        let (class, state) = (self.class(rows, bin), &mut self.bins[bin as usize]);
        state
            .items
            .remove(state.items.partition_point(|&other| other < slot));
        state.worth = state.worth.wrapping_sub(good.value);
        self.worth -= u128::from(good.value);
        if state.items.is_empty() {
            let position = state.position;
            self.used.swap_remove(position as usize);
            self.fills.swap_remove(position as usize);
            if let Some(&shifted) = self.used.get(position as usize) {
                self.bins[shifted as usize].position = position;
            }
            self.cost -= rows.classes[class].price;
            self.stocks[class].in_use -= 1;
            self.surplus -= u32::from(!self.has_stock(rows, class, 0));
        }
        self.change_load(catalog, slot, bin, false);
        Some(bin)
    }

    pub(super) fn shift(&mut self, catalog: &Catalog, slot: Slot, to: FleetPlace) {
        self.lift(catalog, slot);
        self.put(catalog, slot, to);
    }

    /// Sums the items' values anew.
    pub(super) fn count_worth(&mut self, catalog: &Catalog) {
        self.worth = 0;
        for number in self.used.clone() {
            let bin = &mut self.bins[number as usize];
            let worth: u128 = bin
                .items
                .iter()
                .map(|&slot| u128::from(catalog.good(slot).value))
                .sum();
            (bin.worth, self.worth) = (worth as u64, self.worth + worth);
            self.rank(&catalog.rows, number);
        }
    }

    /// No valid packing of the items costs less.
    pub fn lower_bound(&self, catalog: &Catalog) -> u64 {
        let least = if self.used.is_empty() {
            0
        } else {
            catalog.rows.price_step
        };
        catalog
            .prices
            .lower_bound(&catalog.rows, self.worth)
            .max(least)
    }

    /// What each class of hosts has left beside its drained hosts and its residents.
    pub(super) fn supplies(&self, catalog: &Catalog) -> Vec<Supply> {
        let rows = &catalog.rows;
        let supply = |(index, class): (u32, &super::rows::Class)| match index < rows.kinds() {
            true => Supply {
                capacity: class.capacity.clone(),
                count: class.count,
            },
            false => Supply {
                capacity: class.capacity.iter().map(|_| 0).collect(),
                count: Some(0),
            },
        };
        let mut supplies: Vec<Supply> = (0..).zip(&rows.classes).map(supply).collect();
        for bin in self.bins.iter().filter(|bin| !bin.is_drained) {
            let Some(row) = bin.row.filter(|&row| row >= rows.kinds()) else {
                continue;
            };
            let (supply, residents) = (
                &mut supplies[rows.class_of(row)],
                bin.guests
                    .iter()
                    .filter(|&&slot| catalog.good(slot).is_resident),
            );
            supply.count = supply.count.map(|count| count + 1);
            for (axis, most) in supply.capacity.iter_mut().enumerate() {
                let left = residents
                    .clone()
                    .fold(rows.row(row).capacity[axis], |left, &slot| {
                        left.saturating_sub(catalog.size(slot)[axis])
                    });
                *most = left.max(*most);
            }
        }
        supplies
    }

    /// The bins in the order of the index.
    pub fn filed(&self) -> Vec<u32> {
        self.holes.bins().collect()
    }

    /// Puts the bins in use, and the filed ones, into these orders. Fails unless they are the same bins.
    pub fn reorder(&mut self, rows: &Rows, used: Vec<u32>, filed: &[u32]) -> bool {
        let sorted = |bins: &[u32]| {
            let mut bins = bins.to_vec();
            bins.sort_unstable();
            bins
        };
        if sorted(&used) != sorted(&self.used) || sorted(filed) != sorted(&self.filed()) {
            return false;
        }
        (0..)
            .zip(&used)
            .for_each(|(position, &bin)| self.bins[bin as usize].position = position);
        (self.used, self.holes) = (used, Holes::new(&rows.largest));
        filed.iter().for_each(|&bin| self.refresh(rows, bin));
        self.used
            .clone()
            .into_iter()
            .for_each(|bin| self.rank(rows, bin));
        true
    }

    /// The same packing, built from nothing for a catalog whose hosts have these numbers.
    pub fn rebuilt(&self, catalog: &Catalog, hosts: impl Iterator<Item = u32>) -> Layout {
        let (rows, mut fresh) = (&catalog.rows, Layout::new(&catalog.rows, hosts));
        for (number, bin) in (0..).zip(&self.bins) {
            let place = self.place(rows, number);
            fresh.set_drained(rows, number, bin.is_drained);
            if bin.hold != Hold::None {
                fresh.set_hold(rows, place, bin.hold);
            }
            for slot in self.members(number) {
                match self.bin_of(slot) == Some(number) {
                    true => fresh.put(catalog, slot, place),
                    false => fresh.reserve(catalog, slot, number, true),
                }
            }
        }
        fresh.survey(catalog);
        fresh
    }

    /// Whether all that is derived equals that of another layout.
    pub fn agrees_with(&self, other: &Layout) -> bool {
        let stock = |stock: &'_ Stock| (stock.in_use, stock.numbered, stock.idle.clone());
        let is_alike = |bin: u32| {
            let (own, theirs) = (self.bin(bin), other.bin(bin));
            (own.row, &own.items, own.worth, self.holes.contains(bin))
                == (
                    theirs.row,
                    &theirs.items,
                    theirs.worth,
                    other.holes.contains(bin),
                )
                && (own.row.is_none() || self.room(bin) == other.room(bin))
        };
        (self.cost, self.worth, self.surplus, self.used.len())
            == (other.cost, other.worth, other.surplus, other.used.len())
            && (&self.loads, &self.free, &self.broken) == (&other.loads, &other.free, &other.broken)
            && self
                .stocks
                .iter()
                .map(stock)
                .eq(other.stocks.iter().map(stock))
            && (0..self.id_range()).all(is_alike)
            && (0..).zip(&self.used).all(|(position, &bin)| {
                self.bin(bin).position == position && !self.bin(bin).items.is_empty()
            })
    }
}
