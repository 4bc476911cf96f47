//! The three repairs: pushing an item in, dissolving bins, and mending one that is at fault.

use super::catalog::{fits, float};
use super::holes::Reach;
use super::layout::Hold;
use super::sketch::Sketch;
use super::spec::Amounts;
use alloc::vec::Vec;
use core::cmp::Reverse;
use robust_core::{Obstacle, Slot, Volume};
use smallvec::SmallVec;

/// Items whose values are within this share of each other may go in either order.
const ORDER_BLUR: f64 = 0.3;

type Evicted = SmallVec<[Slot; 4]>;

/// How hard an item pushes its way in.
#[derive(Clone, Copy, Debug)]
pub struct Force {
    /// The bins that it tries.
    pub partners: usize,
    /// How many items in a row may push others out.
    pub depth: u32,
    /// The bins that are opened on the way must cost less than this in all.
    pub to_beat: u64,
}

impl Sketch<'_> {
    /// What the steps are charged.
    pub fn fare(&self) -> Volume {
        let moves = self
            .steps
            .iter()
            .filter(|&&(slot, _)| self.layout.bin_of(slot).is_some());
        moves.map(|&(slot, _)| self.catalog.good(slot).fare).sum()
    }

    /// How much of a bin the item takes, by the squares of its shares. Two small items are easier to place than one large.
    fn hardness(&self, slot: Slot) -> f64 {
        let shares = self
            .catalog
            .size(slot)
            .iter()
            .zip(&self.catalog.rows.largest)
            .map(|(&size, &whole)| float(size) / float(whole.max(1)));
        shares.map(|share| share * share).sum()
    }

    /// Few and small items whose leaving makes up for this lack, after those that are `evicted` already.
    fn eviction(
        &mut self,
        bin: u32,
        mut lack: Amounts,
        mut evicted: Evicted,
        most: usize,
    ) -> Option<Evicted> {
        let catalog = self.catalog;
        let reduce = |lack: &mut Amounts, slot: Slot| {
            lack.iter_mut()
                .zip(catalog.size(slot))
                .for_each(|(lack, size)| *lack = lack.saturating_sub(*size))
        };
        evicted.iter().for_each(|&slot| reduce(&mut lack, slot));
        while lack.iter().any(|&amount| amount > 0) {
            (evicted.len() < most).then_some(())?;
            // The smallest that ends the lack, or else the one that covers most of it.
            let rank = |&slot: &Slot| match fits(&lack, catalog.size(slot)) {
                true => (0, self.hardness(slot).to_bits()),
                false => {
                    let covered = catalog
                        .size(slot)
                        .iter()
                        .zip(&lack)
                        .map(|(size, lack)| float(*size.min(lack)) / float(*lack.max(&1)));
                    (1, !covered.sum::<f64>().to_bits())
                }
            };
            let helps = |&slot: &Slot| {
                catalog
                    .size(slot)
                    .iter()
                    .zip(&lack)
                    .any(|(size, lack)| *size.min(lack) > 0)
            };
            let next = self
                .movable(bin)
                .filter(|slot| !evicted.contains(slot) && helps(slot))
                .min_by_key(rank);
            self.work += 30 + 15 * self.layout.bin(bin).items.len() as u64;
            reduce(&mut lack, next?);
            evicted.extend(next);
        }
        Some(evicted)
    }

    /// The items of its group that must leave for the item to enter the bin.
    fn rivals(&self, slot: Slot, bin: u32) -> Option<Evicted> {
        let (catalog, mut evicted) = (self.catalog, Evicted::new());
        while !catalog.may_join(
            slot,
            self.members(bin).filter(|other| !evicted.contains(other)),
        ) {
            let rivals = self.movable(bin).filter(|other| {
                catalog.group(*other) == catalog.group(slot) && !evicted.contains(other)
            });
            let strictest = rivals.min_by_key(|&other| catalog.good(other).per_bin)?;
            evicted.push(strictest);
        }
        Some(evicted)
    }

    /// Bins that the item could enter if others left: all if there are few, and otherwise some with half the room and some at random.
    fn partners(&mut self, slot: Slot, count: usize) -> Vec<u32> {
        let (catalog, layout, mut bins) = (self.catalog, self.layout, Vec::new());
        let size = catalog.size(slot);
        let is_possible = |sketch: &Self, bin: u32| {
            let state = layout.bin(bin);
            state.hold != Hold::Shut
                && !state.is_drained
                && fits(
                    size,
                    &catalog.rows.classes[layout.class(&catalog.rows, bin)].capacity,
                )
                && sketch.may_enter(slot, layout.place(&catalog.rows, bin))
        };
        let start = self.pick(layout.used.len());
        let (before, after) = layout.used.split_at(start);
        if layout.used.len() > count {
            let part: Amounts = size.iter().map(|amount| amount / 4).collect();
            let reach = Reach {
                bins: count.div_ceil(4),
                entries: 64,
                is_complete: false,
            };
            let mut note = |bin| is_possible(self, bin).then(|| bins.push(bin)).is_some();
            self.work += layout.holes.search(&part, reach, &mut note);
            (1..bins.len()).for_each(|index| bins.swap(index, self.pick(index + 1)));
            bins.truncate(count.div_ceil(2));
        }
        let seen = if self.is_complete {
            usize::MAX
        } else {
            4 * count
        };
        let others = after
            .iter()
            .chain(before)
            .copied()
            .take(seen)
            .filter(|&bin| is_possible(self, bin));
        bins.extend(others.take(count - bins.len()));
        bins
    }

    /// Moves the item to a hole, or to a new bin, or to a bin that others leave first.
    pub fn push_in(&mut self, slot: Slot, force: Force) -> Option<()> {
        let left = force.to_beat.saturating_sub(self.added_cost());
        match self
            .hole(slot)
            .or_else(|| (left > 1).then(|| self.opening(slot, &[], left))?)
        {
            Some(place) => self.step(slot, place),
            None => self.displace(slot, force)?,
        }
        Some(())
    }

    fn displace(&mut self, slot: Slot, force: Force) -> Option<()> {
        let (depth, kept) = (force.depth.checked_sub(1)?, self.steps.len());
        let mut ways = Vec::new();
        for bin in self.partners(slot, force.partners) {
            let evicted = self.rivals(slot, bin).and_then(|rivals| {
                self.eviction(
                    bin,
                    self.lack(bin, Some(slot)),
                    rivals,
                    4 + force.partners / 8,
                )
            });
            ways.extend(evicted.map(|evicted| {
                (
                    evicted
                        .iter()
                        .map(|&other| self.hardness(other))
                        .sum::<f64>()
                        .to_bits(),
                    bin,
                    evicted,
                )
            }));
        }
        ways.sort_unstable();
        let force = Force {
            depth,
            partners: force.partners.div_ceil(8),
            ..force
        };
        for (_, bin, evicted) in ways.into_iter().take(1 + 2 * force.partners) {
            self.barred.push(bin);
            let is_clear = evicted
                .iter()
                .all(|&other| self.push_in(other, force).is_some());
            self.barred.pop();
            let place = self.layout.place(&self.catalog.rows, bin);
            // A bin that has fallen empty meanwhile is no longer this bin.
            if is_clear
                && self.accepts(slot, place)
                && (place.kind().is_none()
                    || self.members(bin).next().is_some()
                    || self.can_reopen(place))
            {
                self.step(slot, place);
                return Some(());
            }
            self.rewind(kept);
        }
        None
    }

    /// The sketch counts a bin as in use to the end, so nothing has taken its number or its share of the count.
    fn can_reopen(&self, place: robust_core::FleetPlace) -> bool {
        let (rows, class) = (
            &self.catalog.rows,
            self.layout.class(&self.catalog.rows, place.bin()),
        );
        rows.classes[class]
            .count
            .is_none_or(|count| self.layout.stocks[class].in_use <= count)
    }

    /// Moves these items out of their bins, the most valuable first: into holes, and what is left into new bins.
    pub fn rehouse(&mut self, slots: &[Slot], force: Force) -> Option<()> {
        let mut ranked: Vec<_> = slots
            .iter()
            .map(|&slot| {
                (
                    Reverse(
                        (self.catalog.good(slot).value as f64
                            * (1.0 + ORDER_BLUR * self.random.f64()))
                        .to_bits(),
                    ),
                    slot,
                )
            })
            .collect();
        ranked.sort_unstable();
        let (mut rest, mut worth) = (Vec::new(), 0);
        for (_, slot) in ranked {
            match self.hole(slot) {
                Some(place) => self.step(slot, place),
                None => {
                    rest.push(slot);
                    worth += u128::from(self.catalog.good(slot).value);
                    // New bins for these would cost too much.
                    let least = self.catalog.prices.least_price(&self.catalog.rows, worth);
                    (force.depth > 0 || least < force.to_beat).then_some(())?;
                }
            }
        }

        let kept = self.steps.len();
        self.open_for(rest.clone(), force.to_beat).or_else(|| {
            self.rewind(kept);
            (force.depth > 0).then_some(())?;
            rest.into_iter().try_for_each(|slot| {
                let hole = self.hole(slot).map(|place| self.step(slot, place));
                hole.or_else(|| self.displace(slot, force))
                    .or_else(|| self.push_in(slot, Force { depth: 0, ..force }))
            })
        })
    }

    /// Empties these bins, if that lowers the cost. Returns by how much.
    pub fn dissolve(&mut self, bins: &[u32], partners: usize) -> Option<u64> {
        let (rows, layout) = (&self.catalog.rows, self.layout);
        let slots: Vec<Slot> = bins
            .iter()
            .flat_map(|&bin| &layout.bin(bin).items)
            .copied()
            .collect();
        (!slots.iter().any(|&slot| self.is_pinned(slot))).then_some(())?;
        self.barred.extend_from_slice(bins);
        self.abandoned = self.barred.len();
        let price = bins.iter().map(|&bin| layout.price(rows, bin)).sum();
        self.rehouse(
            &slots,
            Force {
                partners,
                depth: u32::from(partners > 0),
                to_beat: price,
            },
        )?;
        price
            .checked_sub(self.added_cost())
            .filter(|&saving| saving > 0)
    }

    /// Few items whose leaving ends all faults of the bin that can be ended.
    pub(super) fn culprits(&mut self, bin: u32) -> Evicted {
        let (catalog, mut evicted) = (self.catalog, Evicted::new());
        let faults = self.layout.faults_of(catalog, bin);
        let is_movable = |slot: &Slot| self.movable(bin).any(|other| other == *slot);
        evicted.extend(
            faults
                .iter()
                .filter(|fault| fault.obstacle != Obstacle::Group)
                .filter_map(|fault| fault.slot)
                .filter(is_movable),
        );
        for group in faults
            .iter()
            .filter(|fault| fault.obstacle == Obstacle::Group)
            .filter_map(|fault| catalog.group(fault.slot?))
        {
            let mut members: Vec<Slot> = self
                .members(bin)
                .filter(|slot| catalog.group(*slot) == Some(group) && !evicted.contains(slot))
                .collect();
            // As many stay as can: those that must, and then those that tolerate most. The largest leave, which may end an overload too.
            members.sort_by_key(|slot| {
                (
                    is_movable(slot),
                    Reverse(catalog.good(*slot).per_bin),
                    self.hardness(*slot).to_bits(),
                )
            });
            let mut limit = usize::MAX;
            let stays = |(position, slot): (usize, &Slot)| {
                limit = limit.min(catalog.good(*slot).per_bin as usize);
                position < limit
            };
            let leaving = &members[members
                .iter()
                .enumerate()
                .map(stays)
                .take_while(|&stays| stays)
                .count()..];
            if leaving.iter().all(is_movable) {
                evicted.extend_from_slice(leaving);
            }
        }
        self.eviction(bin, self.lack(bin, None), evicted.clone(), usize::MAX)
            .unwrap_or(evicted)
    }

    /// Ends faults of the bin, at any cost. `company` says what else may want a new bin. Returns whether anything moves.
    pub fn mend(&mut self, bin: u32, company: &[Slot], force: Force) -> bool {
        for slot in self.culprits(bin) {
            match self
                .hole(slot)
                .or_else(|| self.opening(slot, company, u64::MAX))
            {
                Some(place) => self.step(slot, place),
                None => drop(self.displace(slot, force)),
            }
        }
        // What is left of an overload may go in smaller parts.
        let mut smaller: Vec<Slot> = self.movable(bin).collect();
        smaller.sort_by_key(|&slot| Reverse(self.hardness(slot).to_bits()));
        let kept = self.steps.len();
        for slot in smaller {
            let helps = self
                .catalog
                .size(slot)
                .iter()
                .zip(self.lack(bin, None))
                .any(|(&size, lack)| size.min(lack) > 0);
            if helps
                && let Some(place) = self
                    .hole(slot)
                    .or_else(|| self.opening(slot, company, u64::MAX))
            {
                self.step(slot, place);
            }
        }
        if self.lack(bin, None).iter().any(|&lack| lack > 0) {
            // Moves that end no fault are not worth making.
            let has_other_faults = self
                .layout
                .faults_of(self.catalog, bin)
                .iter()
                .any(|fault| fault.slot.is_some());
            self.rewind(if has_other_faults { kept } else { 0 });
        }
        !self.steps.is_empty()
    }

    /// Mends one of the faults of the layout. `turn` picks among them.
    pub fn mend_any(&mut self, turn: u32, company: &[Slot], force: Force) -> bool {
        let (broken, start) = (
            &self.layout.broken,
            turn / 2 % self.layout.id_range().max(1),
        );
        match broken.range(start..).chain(broken).next() {
            Some(&bin) if self.layout.surplus == 0 || turn.is_multiple_of(2) => {
                self.mend(bin, company, force)
            }
            _ => self.mend_count(force),
        }
    }

    /// Empties a small bin of a kind that is over its count.
    pub(super) fn mend_count(&mut self, force: Force) -> bool {
        let (rows, layout) = (&self.catalog.rows, self.layout);
        let is_surplus = |&bin: &u32| {
            let class = layout.class(rows, bin);
            rows.classes[class]
                .count
                .is_some_and(|count| layout.stocks[class].in_use > count)
                && self.movable(bin).count() == layout.bin(bin).items.len()
        };
        let mut surplus: Vec<u32> = layout.used.iter().copied().filter(is_surplus).collect();
        surplus
            .sort_unstable_by_key(|&bin| (layout.bin(bin).items.len(), layout.bin(bin).worth, bin));
        self.work += 10 * layout.used.len() as u64;
        let is_emptied = surplus.into_iter().take(8).any(|bin| {
            self.rewind(0);
            self.barred = SmallVec::from_slice(&[bin]);
            self.rehouse(&layout.bin(bin).items, force).is_some()
        });
        if !is_emptied {
            self.rewind(0);
        }
        is_emptied
    }

    /// The bin that holds least for its price, of `draws` in use at random.
    pub fn poor_bin(&mut self, draws: usize, taken: &[u32]) -> Option<u32> {
        let (layout, mut best) = (self.layout, (f32::INFINITY, None));
        for _ in 0..draws {
            let position = self.pick(layout.used.len());
            if *layout.fills.get(position)? < best.0 && !taken.contains(&layout.used[position]) {
                best = (layout.fills[position], Some(layout.used[position]));
            }
        }
        self.work += 6 * draws as u64;
        best.1
    }
}
