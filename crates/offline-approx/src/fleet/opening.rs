//! Choosing the bin to open.

use super::catalog::fits;
use super::sketch::Sketch;
use super::spec::Amounts;
use alloc::vec::Vec;
use robust_core::{FleetPlace, Slot};
use smallvec::SmallVec;

/// So many classes are tried out: those in which the item comes to least.
const CLASSES_TRIED: usize = 24;
/// A bin is filled with at most this many items, to see how good it is.
const MOST_FILLED: usize = 256;

/// Items that a bin leaves over are expected to cost this many times their worth, and this share of its price.
const REST_MARKUP: f64 = 1.15;
const SPLIT_PENALTY: f64 = 0.05;
/// Outlays within this share of each other may be taken in either order, so that attempts differ.
const BLUR: f64 = 0.02;

impl Sketch<'_> {
    /// A bin of the class that is not in use, and would take the item.
    fn spare(&self, class: usize, slot: Slot) -> Option<FleetPlace> {
        let (rows, layout) = (&self.catalog.rows, self.layout);
        let is_opened = |bin: u32| self.opened.iter().any(|(_, place)| place.bin() == bin);
        let mut idle = layout.stocks[class]
            .idle
            .iter()
            .map(|&bin| layout.place(rows, bin));
        let kind = class as u32;
        if kind >= rows.kinds() {
            return idle.find(|&place| !is_opened(place.bin()) && self.accepts(slot, place));
        }
        let of_kind = || {
            self.opened
                .iter()
                .filter(|(_, place)| place.kind() == Some(kind))
        };
        layout
            .has_stock(rows, class, of_kind().count() as u32)
            .then_some(())?;
        idle.find(|&place| !is_opened(place.bin()) && self.accepts(slot, place))
            .or_else(|| {
                // The bins that a plan has emptied may be in use at some time while it is carried out.
                let numbered = layout.stocks[class].numbered
                    + of_kind()
                        .filter(|(_, place)| layout.row(place.bin()).is_none())
                        .count() as u32;
                let is_left = !layout.keeps_bins
                    || rows.classes[class]
                        .count
                        .is_none_or(|count| numbered < count);
                let bin = layout
                    .free_numbers()
                    .find(|&bin| !is_opened(bin) && !self.barred.contains(&bin))?;
                (is_left && self.catalog.suits(slot, kind))
                    .then_some(FleetPlace::of_kind(bin, kind))
            })
    }

    /// Spare bins for the item that cost less than `to_beat`, of the classes that suit it best.
    fn spares(&mut self, slot: Slot, to_beat: u64) -> SmallVec<[FleetPlace; CLASSES_TRIED]> {
        let (rows, prices, size, needs) = (
            &self.catalog.rows,
            &self.catalog.prices,
            self.catalog.size(slot),
            self.catalog.needs(slot),
        );
        let is_possible = |&class: &usize| {
            rows.classes[class].price < to_beat
                && ((class as u32) < rows.kinds() || !self.layout.stocks[class].idle.is_empty())
                && fits(size, &rows.classes[class].capacity)
                && rows.may_suit(needs, class)
        };
        let rank = |class: usize| {
            (
                (prices.worth(class, size) / prices.premiums[class]).to_bits(),
                class,
            )
        };
        let mut classes: SmallVec<[_; 64]> = (0..rows.classes.len())
            .filter(is_possible)
            .map(rank)
            .collect();
        if classes.len() > CLASSES_TRIED {
            // The cheapest may be the best for a few items, however badly it suits them.
            let cheapest = (0..classes.len())
                .min_by_key(|&index| rows.classes[classes[index].1].price)
                .unwrap_or(0);
            classes[cheapest].0 = 0;
            classes.sort_unstable();
        }
        self.work += (4 * rows.classes.len() + 30 * classes.len()) as u64;
        classes
            .into_iter()
            .filter_map(|(_, class)| self.spare(class, slot))
            .take(CLASSES_TRIED)
            .collect()
    }

    /// Any spare bin for the item that costs less than `to_beat`.
    pub(super) fn random_spare(&mut self, slot: Slot, to_beat: u64) -> Option<FleetPlace> {
        let spares = self.spares(slot, to_beat);
        spares.get(self.pick(spares.len())).copied()
    }

    /// Fills a spare bin in thought, with each of these items that still fits. Returns their worth.
    fn fill(
        &self,
        place: FleetPlace,
        slots: impl Iterator<Item = Slot>,
        taken: &mut Vec<Slot>,
    ) -> f64 {
        let (catalog, row) = (self.catalog, self.layout.row_at(place));
        let mut room = Amounts::from_slice(match self.layout.row(place.bin()) {
            Some(_) => self.layout.room(place.bin()),
            None => &catalog.rows.classes[row as usize].capacity,
        });
        let mut worth = 0;
        taken.clear();
        for slot in slots {
            let size = catalog.size(slot);
            if fits(size, &room)
                && catalog.suits(slot, row)
                && catalog.may_join(
                    slot,
                    self.layout
                        .members(place.bin())
                        .chain(taken.iter().copied()),
                )
            {
                room.iter_mut()
                    .zip(size)
                    .for_each(|(room, size)| *room -= size);
                worth += catalog.good(slot).value + 1;
                taken.push(slot);
                if taken.len() == MOST_FILLED {
                    break;
                }
            }
        }
        worth as f64
    }

    /// The bin to open for an item, if others like `company` are to follow: the one that they would fill best for its price.
    pub fn opening(&mut self, slot: Slot, company: &[Slot], to_beat: u64) -> Option<FleetPlace> {
        let (mut best, mut taken) = (None::<(f64, FleetPlace)>, Vec::new());
        for place in self.spares(slot, to_beat) {
            let others = company.iter().copied().filter(|&other| other != slot);
            let merit = self.fill(place, core::iter::once(slot).chain(others), &mut taken)
                / self.layout.price_at(&self.catalog.rows, place) as f64;
            if best.is_none_or(|best| merit > best.0) {
                best = Some((merit, place));
            }
            self.work += 40 + 8 * company.len() as u64;
        }
        best.map(|(_, place)| place)
    }

    /// Moves the items into new bins, which with those opened so far must cost less than `to_beat`. The first goes
    /// first, with as many others as suit its bin.
    pub(super) fn open_for(&mut self, mut slots: Vec<Slot>, to_beat: u64) -> Option<()> {
        let (mut taken, mut chosen, scale) = (Vec::new(), Vec::new(), self.catalog.prices.scale);
        while let Some(&first) = slots.first() {
            let (left, mut best) = (
                to_beat.checked_sub(self.added_cost())?,
                None::<(f64, FleetPlace)>,
            );
            let all: f64 = slots
                .iter()
                .map(|&slot| (self.catalog.good(slot).value + 1) as f64)
                .sum();
            for place in self.spares(first, left) {
                let (worth, price) = (
                    self.fill(place, slots.iter().copied(), &mut taken),
                    self.layout.price_at(&self.catalog.rows, place) as f64,
                );
                // What is left will not fill its bins as well.
                let rest = if taken.len() == slots.len() {
                    0.0
                } else {
                    (all - worth) / scale * REST_MARKUP + SPLIT_PENALTY * price
                };
                let outlay = (price + rest) * (1.0 + BLUR * self.random.f64());
                if best.is_none_or(|best| outlay < best.0) {
                    best = Some((outlay, place));
                    core::mem::swap(&mut chosen, &mut taken);
                }
                self.work += 40 + 10 * slots.len() as u64;
            }
            let (_, place) = best?;
            chosen.iter().for_each(|&slot| self.step(slot, place));
            let mut chosen = chosen.iter().peekable();
            slots.retain(|slot| chosen.next_if_eq(&slot).is_none());
        }
        Some(())
    }
}
