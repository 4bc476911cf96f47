//! Working off overloads by shifts and swaps.
//!
//! Each step takes the best change that it finds for one overloaded bin, counting overloads by their weights and moves by
//! their fares. Where none helps, the weights of that bin grow, until its overload is worth passing on to another. Rules are
//! never broken.

use super::holes::Reach;
use super::layout::Hold;
use super::spec::Amounts;
use super::walk::Walk;
use alloc::vec::Vec;
use robust_core::Slot;
use smallvec::SmallVec;

/// Any overload counts for this many mean items more than its size.
const THRESHOLD: f32 = 0.3;
/// A step looks at this many bins with room and as many others, and at this many items in each. Many short looks gain more than
/// a few long ones.
const DESTINATIONS: usize = 6;
const PARTNERS: usize = 24;
/// After each step, so many items that have moved are asked whether they could go home.
const HOMECOMINGS: u32 = 2;
/// What a weight is multiplied by when nothing helps. After so many steps, all lose this share of what they have gained.
const GROWTH: f32 = 1.2;
const EASING: (usize, f32) = (64, 0.05);
/// Sending an item home is given up when the fares have risen by this much, or after this much work.
const SHORTENING: (f64, u64) = (2.0, 300_000);
const FRUITLESS_PASSES: u32 = 3;

/// An item goes to a bin, and perhaps another comes from there.
#[derive(Clone, Copy)]
struct Change {
    slot: Slot,
    to: u32,
    partner: Option<Slot>,
}

/// So many items of a bin are weighed at once, side by side.
const LANES: usize = 8;
type Lanes = [f32; LANES];

/// What an excess counts for. It has no branch, so that several lanes take one instruction.
#[inline(always)]
fn overload(excess: f32) -> f32 {
    let over = if excess > 0.0 { excess } else { 0.0 };
    over + if over * 1e20 < THRESHOLD {
        over * 1e20
    } else {
        THRESHOLD
    }
}

/// Up to `count` of the list, from a position on and round again.
fn window<T: Copy>(list: &[T], start: usize, count: usize) -> impl Iterator<Item = T> {
    let (before, after) = list.split_at(start % list.len().max(1));
    after.iter().chain(before).copied().take(count)
}

impl Walk<'_> {
    fn takes_items(&self, bin: u32) -> bool {
        let state = self.layout.bin(bin);
        !state.is_drained
            && (state.hold == Hold::Open || state.hold == Hold::None && !state.items.is_empty())
    }

    /// Some bins that have this much room, and `count` of those in use whatever they have.
    fn destinations(&mut self, wanted: &[u64], count: usize) -> Vec<u32> {
        let (mut bins, used) = (Vec::with_capacity(2 * count), self.layout.used.len());
        let reach = Reach {
            bins: 3,
            entries: 128,
            is_complete: false,
        };
        self.work += self.layout.holes.search(wanted, reach, |bin| {
            bins.push(bin);
            true
        });
        let start = self.pick(bins.len());
        bins = window(&bins, start, count).collect();
        for index in 0..count.min(used) {
            let position = if used <= count {
                index
            } else {
                self.pick(used)
            };
            bins.push(self.layout.used[position]);
        }
        bins.retain(|&bin| self.takes_items(bin));
        bins
    }

    /// Puts an item into a bin that the rules allow, and overloads that as little as it can.
    pub(super) fn force_in(&mut self, slot: Slot) -> Option<()> {
        if let (Some(hole), _) = self.sketch(|sketch| sketch.hole(slot)) {
            self.shift(slot, hole);
            return Some(());
        }
        let half: Amounts = self
            .catalog
            .size(slot)
            .iter()
            .map(|amount| amount / 2)
            .collect();
        let to = [64, usize::MAX / 4].into_iter().find_map(|count| {
            let bins = self.destinations(&half, count.min(self.layout.used.len()));
            self.work += 40 * bins.len() as u64;
            let harm = |&bin: &u32| {
                let added = |((excess, weight), size): ((&f32, &f32), &f32)| {
                    weight * (overload(excess + size) - overload(*excess))
                };
                self.state(bin)
                    .zip(self.scaled(slot))
                    .map(added)
                    .sum::<f32>()
                    .max(0.0)
                    .to_bits()
            };
            let is_allowed = |&bin: &u32| {
                self.layout.bin_of(slot) != Some(bin)
                    && self.is_large_enough(slot, bin)
                    && self.layout.allows(self.catalog, slot, bin)
            };
            bins.into_iter().filter(is_allowed).min_by_key(harm)
        })?;
        self.shift(slot, self.place(to));
        Some(())
    }

    fn is_large_enough(&self, slot: Slot, bin: u32) -> bool {
        let rows = &self.catalog.rows;
        super::catalog::fits(
            self.catalog.size(slot),
            &rows.classes[self.layout.class(rows, bin)].capacity,
        )
    }

    /// Whether the rules let the item into the bin, once `leaver` has left it.
    fn may_replace(&self, slot: Slot, bin: u32, leaver: Option<Slot>) -> bool {
        let others = self
            .layout
            .members(bin)
            .filter(|&other| Some(other) != leaver);
        self.layout
            .row(bin)
            .is_some_and(|row| self.catalog.suits(slot, row))
            && self.catalog.may_join(slot, others)
    }

    /// For each resource, the bin's excess and its weight.
    #[inline]
    fn state(&self, bin: u32) -> impl Iterator<Item = (&f32, &f32)> + Clone {
        let start = bin as usize * self.width;
        self.excesses[start..][..self.width]
            .iter()
            .zip(&self.weights[start..][..self.width])
    }

    #[inline]
    fn scaled(&self, slot: Slot) -> &[f32] {
        &self.sizes[slot as usize * self.width..][..self.width]
    }

    /// Whether the item may leave this bin: at all, or without adding to the plan.
    #[inline]
    fn may_leave(&self, slot: Slot, bin: u32, must_be_free: bool) -> bool {
        self.fares[slot as usize].is_finite()
            && (!must_be_free || self.homes[slot as usize] != Some(bin))
    }

    /// The best shift or swap of one of these few items, which lie in `from`, with one of these bins, if any is a gain.
    fn best_change(
        &mut self,
        from: u32,
        slots: &[Slot],
        bins: &[u32],
        must_be_free: bool,
    ) -> Option<Change> {
        let start = self.pick(1 << 20);
        let side_by_side = |value: &dyn Fn(Slot) -> f32, filler| -> Lanes {
            core::array::from_fn(|lane| slots.get(lane).map_or(filler, |&slot| value(slot)))
        };
        let column = |axis: usize| side_by_side(&|slot| self.scaled(slot)[axis], 0.0);
        let going: SmallVec<[(Lanes, f32); 16]> = (0..self.width)
            .map(column)
            .map(|sizes| (sizes, sizes.into_iter().fold(0.0, f32::max)))
            .collect();
        let nothing: SmallVec<[f32; 16]> = SmallVec::from_elem(0.0, self.width);
        let burden = |bin: u32| {
            self.state(bin)
                .map(|(&excess, weight)| weight * overload(excess))
                .sum::<f32>()
        };
        let (before, mut best, mut to_beat, mut tries, mut seen) = (burden(from), None, 1e-4, 0, 0);
        for &to in bins.iter().filter(|&&to| to != from) {
            let both = before + burden(to);
            let gains = side_by_side(
                &|slot| both - (self.fare_at(slot, to) - self.fare_at(slot, from)),
                f32::MIN,
            );
            let items = &self.layout.bin(to).items;
            let partners = window(items, start, 4 * PARTNERS)
                .filter(|&other| self.may_leave(other, to, must_be_free))
                .take(PARTNERS);
            seen += items.len().min(4 * PARTNERS) as u64;
            for partner in core::iter::once(None).chain(partners.map(Some)) {
                let fare = partner.map_or(0.0, |other| {
                    self.fare_at(other, from) - self.fare_at(other, to)
                });
                let mut gains = gains.map(|gain| gain - fare);
                let coming = partner.map_or(&nothing[..], |other| self.scaled(other));
                for (((source, target), coming), (going, most)) in
                    self.state(from).zip(self.state(to)).zip(coming).zip(&going)
                {
                    let (here, there) = (source.0 + coming, target.0 - coming);
                    if here > 0.0 || there + most > 0.0 {
                        (0..LANES).for_each(|lane| {
                            gains[lane] -= source.1 * overload(here - going[lane])
                                + target.1 * overload(there + going[lane])
                        });
                    }
                }
                for (&slot, gain) in slots.iter().zip(gains) {
                    if gain > to_beat
                        && self.may_replace(slot, to, partner)
                        && partner.is_none_or(|other| self.may_replace(other, from, Some(slot)))
                    {
                        (to_beat, best) = (gain, Some(Change { slot, to, partner }));
                    }
                }
                tries += 1;
            }
            tries += 2;
        }
        self.work += 300 + 8 * seen + (tries + 2) * (40 + 11 * self.width as u64);
        best
    }

    fn improve(&mut self, from: u32, slots: &[Slot], bins: &[u32], must_be_free: bool) -> bool {
        let change = self.best_change(from, slots, bins, must_be_free);
        if let Some(Change {
            slot, to, partner, ..
        }) = change
        {
            self.shift(slot, self.place(to));
            partner
                .into_iter()
                .for_each(|other| self.shift(other, self.place(from)));
        }
        change.is_some()
    }

    fn relieve(&mut self, bin: u32) {
        let (rows, start) = (&self.catalog.rows, self.pick(1 << 20));
        let amounts = self
            .layout
            .load(bin)
            .iter()
            .zip(&rows.classes[self.layout.class(rows, bin)].capacity);
        let over: Amounts = amounts
            .map(|(load, &whole)| load.saturating_sub(whole.into()).min(u64::MAX.into()) as u64)
            .collect();
        let items = &self.layout.bin(bin).items;
        // Items that have moved anyway can move again for nothing. In a bin with many items, a sample would mostly miss them.
        let must_be_free = self.random.f64() * items.len() as f64 > LANES as f64
            && items.iter().any(|&slot| self.may_leave(slot, bin, true));
        let helps = |&slot: &Slot| {
            self.may_leave(slot, bin, must_be_free)
                && self
                    .catalog
                    .size(slot)
                    .iter()
                    .zip(&over)
                    .any(|(size, over)| *size.min(over) > 0)
        };
        let slots: SmallVec<[Slot; LANES]> = window(items, start, items.len())
            .filter(helps)
            .take(LANES)
            .collect();
        self.work += 400 + 10 * items.len() as u64;
        let mut bins = self.destinations(&over, DESTINATIONS);
        bins.extend(
            slots
                .iter()
                .filter_map(|&slot| self.homes[slot as usize])
                .filter(|&home| self.takes_items(home)),
        );
        if !self.improve(bin, &slots, &bins, must_be_free) {
            let weights = &mut self.weights[bin as usize * self.width..];
            weights
                .iter_mut()
                .zip(&over)
                .filter(|(_, over)| **over > 0)
                .for_each(|(weight, _)| *weight = (*weight * GROWTH).min(1e9));
            self.burdened.insert(bin);
        }
    }

    /// Lets a random item that has moved go home, if that is worth what it overloads.
    fn call_home(&mut self) {
        let position = self.pick(self.away.members().len());
        if let Some(&slot) = self.away.members().get(position)
            && let (Some(from), Some(home)) = (self.layout.bin_of(slot), self.homes[slot as usize])
            && self.takes_items(home)
            && self.takes_items(from)
        {
            self.improve(from, &[slot], &[home], true);
        }
    }

    /// Lets every weight fall by a share of what it has gained.
    pub(super) fn ease(&mut self, share: f32) {
        for index in (0..self.burdened.members().len()).rev() {
            let bin = self.burdened.members()[index];
            let weights = &mut self.weights[bin as usize * self.width..][..self.width];
            weights
                .iter_mut()
                .for_each(|weight| *weight -= share * (*weight - 1.0));
            if weights.iter().all(|&weight| weight < 1.01) {
                self.burdened.remove(bin);
            }
            self.work += 2 * self.width as u64;
        }
    }

    /// Returns whether no overload is left, by `end` and before the fares sum to more than `most`.
    pub(super) fn squeeze(&mut self, most: f64, end: u64) -> bool {
        let mut steps = 0;
        while !self.overloaded.is_empty() && self.moved <= most && self.may_work(end) {
            let position = self.pick(self.overloaded.members().len());
            self.relieve(self.overloaded.members()[position]);
            (0..HOMECOMINGS).for_each(|_| self.call_home());
            steps += 1;
            if steps >= EASING.0 + self.burdened.members().len() {
                self.ease(EASING.1);
                steps = 0;
            }
        }
        self.overloaded.is_empty()
    }

    /// Sends items home one at a time, whatever that overloads, and keeps each change that makes the plan no longer.
    pub(super) fn shorten(&mut self, end: u64) {
        self.exchange_equals();
        let can_return = |walk: &Self, slot: Slot| {
            walk.away.contains(slot)
                && walk.homes[slot as usize].is_some_and(|home| walk.takes_items(home))
        };
        let mut fruitless = 0;
        while fruitless < FRUITLESS_PASSES && self.may_work(end) {
            let moved = self.moved;
            let mut slots: Vec<Slot> = self
                .away
                .members()
                .iter()
                .copied()
                .filter(|&slot| can_return(self, slot))
                .collect();
            (1..slots.len()).for_each(|index| slots.swap(index, self.pick(index + 1)));
            self.work += 20 * self.away.members().len() as u64;
            if slots.is_empty() {
                return;
            }
            for slot in slots {
                let Some(home) = self.homes[slot as usize]
                    .filter(|_| can_return(self, slot) && self.may_work(end))
                else {
                    continue;
                };
                self.work += 100;
                if !self.may_replace(slot, home, None) {
                    continue;
                }
                let (before, fare) = (self.moved, self.fares[slot as usize]);
                self.shift(slot, self.place(home));
                self.fares[slot as usize] = f32::INFINITY;
                let is_valid =
                    self.squeeze(before + SHORTENING.0, end.min(self.work + SHORTENING.1));
                self.fares[slot as usize] = fare;
                self.settle(is_valid && self.moved <= before + 1e-4);
                self.ease(2.0 * EASING.1);
            }
            fruitless = if self.moved < moved - 1e-4 {
                0
            } else {
                fruitless + 1
            };
        }
    }
}
