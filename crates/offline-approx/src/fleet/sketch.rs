//! Steps that are tried out on a layout without changing it. Each is valid when its turn comes, so they need no ordering.

use super::catalog::{Catalog, fits, float};
use super::holes::Reach;
use super::layout::{Hold, Layout};
use super::spec::Amounts;
use alloc::vec::Vec;
use fastrand::Rng;

use robust_core::{FleetPlace, Plan, Slot};
use smallvec::SmallVec;

const HOLE_REACH: Reach = Reach {
    bins: 4,
    entries: 128,
    is_complete: false,
};
/// Beside what an item takes of a bin: the weight of what it leaves, and of the share by which the tightest resource gets tighter.
const LEFTOVER_WEIGHT: f64 = 0.3;
const STRANDING_WEIGHT: f64 = 2.0;

/// A bin that the steps enter or leave.
#[derive(Clone)]
struct Touched {
    place: FleetPlace,
    /// What is left of each resource, or 0.
    room: Amounts,
    entered: SmallVec<[Slot; 4]>,
    left: SmallVec<[Slot; 4]>,
}

pub struct Sketch<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) layout: &'a Layout,
    is_pinned: &'a dyn Fn(Slot) -> bool,
    pub steps: Plan<FleetPlace>,
    /// These take nothing.
    pub barred: SmallVec<[u32; 4]>,
    /// So many of those, from the first, stay barred. Their room is not kept track of.
    pub(super) abandoned: usize,
    /// Whether a search for a hole goes on until it has one, or has seen every bin.
    pub is_complete: bool,
    /// The bins that the steps put into use, each with the position of the step.
    pub(super) opened: SmallVec<[(usize, FleetPlace); 4]>,
    pub random: Rng,
    /// In steps of about a nanosecond.
    pub work: u64,
    /// In the order of first touch; their numbers; and one bit for each number modulo 128, which rules out most others.
    touched: Vec<Touched>,
    numbers: SmallVec<[u32; 32]>,
    residues: u128,
}

impl<'a> Sketch<'a> {
    pub fn new(
        catalog: &'a Catalog,
        layout: &'a Layout,
        is_pinned: &'a dyn Fn(Slot) -> bool,
        seed: u64,
    ) -> Self {
        Sketch {
            catalog,
            layout,
            is_pinned,
            steps: Plan::new(),
            barred: SmallVec::new(),
            abandoned: 0,
            is_complete: false,
            opened: SmallVec::new(),
            random: Rng::with_seed(seed),
            work: 0,
            touched: Vec::new(),
            numbers: SmallVec::new(),
            residues: 0,
        }
    }

    /// A random number below `count`, or 0.
    #[inline]
    pub(super) fn pick(&mut self, count: usize) -> usize {
        self.random.u32(..count.max(1) as u32) as usize
    }

    #[inline]
    pub(super) fn is_pinned(&self, slot: Slot) -> bool {
        (self.is_pinned)(slot)
    }

    #[inline]
    fn touched(&self, bin: u32) -> Option<&Touched> {
        (self.residues >> (bin % 128) & 1 == 1).then_some(())?;
        Some(&self.touched[self.numbers.iter().position(|&number| number == bin)?])
    }

    #[inline]
    pub(super) fn room(&self, bin: u32) -> &[u64] {
        self.touched(bin)
            .map_or_else(|| self.layout.room(bin), |touched| &touched.room)
    }

    fn load(&self, bin: u32, axis: usize) -> i128 {
        let sum = |slots: &[Slot]| {
            slots
                .iter()
                .map(|&slot| i128::from(self.catalog.size(slot)[axis]))
                .sum::<i128>()
        };
        let before = self
            .layout
            .load(bin)
            .get(axis)
            .map_or(0, |&load| load as i128);
        before
            + self
                .touched(bin)
                .map_or(0, |touched| sum(&touched.entered) - sum(&touched.left))
    }

    /// What must leave the bin for the item to fit, or else for the bin to be within its capacity.
    pub(super) fn lack(&self, bin: u32, slot: Option<Slot>) -> Amounts {
        let capacity =
            &self.catalog.rows.classes[self.layout.class(&self.catalog.rows, bin)].capacity;
        let room = |axis: usize| i128::from(capacity[axis]) - self.load(bin, axis);
        let lack = |axis: usize| match slot.map(|slot| self.catalog.size(slot)[axis]) {
            Some(0) => 0,
            size => (i128::from(size.unwrap_or(0)) - room(axis)).clamp(0, u64::MAX.into()) as u64,
        };
        (0..capacity.len()).map(lack).collect()
    }

    /// The items that are in the bin now, with its guests.
    #[inline]
    pub(super) fn members(&self, bin: u32) -> impl Iterator<Item = Slot> {
        let (entered, left) = self.touched(bin).map_or((&[][..], &[][..]), |touched| {
            (&touched.entered, &touched.left)
        });
        self.layout
            .members(bin)
            .filter(|slot| !left.contains(slot))
            .chain(entered.iter().copied())
    }

    /// Those that were there from the start, and may leave.
    pub(super) fn movable(&self, bin: u32) -> impl Iterator<Item = Slot> {
        let left = self.touched(bin).map_or(&[][..], |touched| &touched.left);
        self.layout
            .bin(bin)
            .items
            .iter()
            .copied()
            .filter(|slot| !left.contains(slot) && !self.is_pinned(*slot))
    }

    #[inline]
    pub(super) fn may_enter(&self, slot: Slot, place: FleetPlace) -> bool {
        !self.barred.contains(&place.bin())
            && self.layout.bin_of(slot) != Some(place.bin())
            && self.catalog.suits(slot, self.layout.row_at(place))
    }

    /// For a bin that takes items.
    #[inline]
    pub(super) fn accepts(&self, slot: Slot, place: FleetPlace) -> bool {
        fits(self.catalog.size(slot), self.room(place.bin()))
            && self.may_enter(slot, place)
            && (self.catalog.group(slot).is_none()
                || self.catalog.may_join(slot, self.members(place.bin())))
    }

    fn touch(&mut self, place: FleetPlace) -> &mut Touched {
        let position = self
            .numbers
            .iter()
            .position(|&number| number == place.bin())
            .unwrap_or(self.touched.len());
        let (rows, layout) = (&self.catalog.rows, self.layout);
        if position == self.touched.len() || self.touched[position].place != place {
            let room = match layout.row(place.bin()) {
                Some(_) => layout.room(place.bin()),
                None => &rows.classes[layout.row_at(place) as usize].capacity,
            };
            let fresh = Touched {
                place,
                room: Amounts::from_slice(room),
                entered: SmallVec::new(),
                left: SmallVec::new(),
            };
            match self.touched.get_mut(position) {
                Some(unopened) => *unopened = fresh,
                None => {
                    self.touched.reserve(8);
                    self.touched.push(fresh);
                    self.numbers.push(place.bin());
                    self.residues |= 1 << (place.bin() % 128);
                }
            }
        }
        &mut self.touched[position]
    }

    /// Works out the room of a touched bin anew, as it must be where the bin may be overloaded.
    fn measure(&mut self, place: FleetPlace) {
        let capacity = &self.catalog.rows.row(self.layout.row_at(place)).capacity;
        let room = |(axis, &whole): (usize, &u64)| {
            (i128::from(whole) - self.load(place.bin(), axis)).max(0) as u64
        };
        let room = capacity.iter().enumerate().map(room).collect();
        self.touch(place).room = room;
    }

    fn source(&self, slot: Slot) -> Option<FleetPlace> {
        let bin = self
            .layout
            .bin_of(slot)
            .filter(|bin| !self.barred[..self.abandoned].contains(bin))?;
        Some(self.layout.place(&self.catalog.rows, bin))
    }

    /// Moves an item that has not moved yet.
    pub(super) fn step(&mut self, slot: Slot, to: FleetPlace) {
        if self.layout.bin(to.bin()).items.is_empty()
            && self.opened.iter().all(|(_, place)| *place != to)
        {
            self.opened.push((self.steps.len(), to));
        }
        if let Some(from) = self.source(slot) {
            self.touch(from).left.push(slot);
            self.measure(from);
        }
        let (size, touched) = (self.catalog.size(slot), self.touch(to));
        touched.entered.push(slot);
        touched
            .room
            .iter_mut()
            .zip(size)
            .for_each(|(room, size)| *room -= size);
        self.steps.push((slot, to));
        self.work += 100;
    }

    /// Takes back all steps but so many.
    pub fn rewind(&mut self, kept: usize) {
        while self.steps.len() > kept
            && let Some((slot, to)) = self.steps.pop()
        {
            let (size, touched) = (self.catalog.size(slot), self.touch(to));
            touched.entered.pop();
            touched
                .room
                .iter_mut()
                .zip(size)
                .for_each(|(room, size)| *room += size);
            if let Some(from) = self.source(slot) {
                self.touch(from).left.pop();
                self.measure(from);
            }
        }
        self.opened.retain(|(position, _)| *position < kept);
    }

    /// The price of the bins that the steps put into use.
    pub(super) fn added_cost(&self) -> u64 {
        self.opened
            .iter()
            .map(|&(_, place)| self.layout.price_at(&self.catalog.rows, place))
            .sum()
    }

    /// The less, the better the place is for the item: what it takes there, and what it leaves unused.
    #[inline]
    fn regret(&self, slot: Slot, place: FleetPlace) -> f64 {
        let (rows, prices, size) = (
            &self.catalog.rows,
            &self.catalog.prices,
            self.catalog.size(slot),
        );
        let (class, room) = (
            rows.class_of(self.layout.row_at(place)),
            self.room(place.bin()),
        );
        let (taken, whole) = (
            prices.worth(class, size),
            rows.classes[class].price as f64 * prices.premiums[class],
        );
        // A resource that runs out strands the others.
        let (mut before, mut after) = (1.0f64, 1.0f64);
        for ((&room, size), &whole) in room
            .iter()
            .zip(size)
            .zip(&rows.classes[class].capacity)
            .filter(|(_, whole)| **whole > 0)
        {
            let share = 1.0 / float(whole);
            (before, after) = (
                before.min(float(room) * share),
                after.min(float(room - size) * share),
            );
        }
        taken
            + LEFTOVER_WEIGHT * (prices.worth(class, room) - taken) / prices.premiums[class]
            + STRANDING_WEIGHT * (before - after) * whole
    }

    /// The best of some bins that take the item as they are.
    pub fn hole(&mut self, slot: Slot) -> Option<FleetPlace> {
        let (rows, layout, mut best) = (&self.catalog.rows, self.layout, None::<(f64, FleetPlace)>);
        let mut consider = |place: FleetPlace| {
            let regret = self.accepts(slot, place).then(|| self.regret(slot, place));
            if let Some(regret) = regret.filter(|&regret| best.is_none_or(|best| regret < best.0)) {
                best = Some((regret, place));
            }
            regret.is_some()
        };
        // The index knows nothing of the bins that are new, or have more room now.
        for Touched {
            place,
            entered,
            left,
            ..
        } in &self.touched
        {
            let state = layout.bin(place.bin());
            let is_unknown = if state.items.is_empty() {
                !entered.is_empty()
            } else {
                !left.is_empty()
            };
            if is_unknown && !state.is_drained && state.hold != Hold::Shut {
                consider(*place);
            }
        }
        let reach = Reach {
            is_complete: self.is_complete,
            ..HOLE_REACH
        };
        let work = layout.holes.search(self.catalog.size(slot), reach, |bin| {
            consider(layout.place(rows, bin))
        });
        self.work += work + 5 * self.touched.len() as u64;
        best.map(|(_, place)| place)
    }
}
