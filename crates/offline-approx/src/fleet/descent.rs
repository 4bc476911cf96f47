//! Lowering the cost of a layout, by two ways of choosing the bins to give up.

use super::layout::Hold;
use super::prices::Advice;
use super::sketch::Sketch;
use super::walk::Walk;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use robust_core::{FleetPlace, Slot, Volume};

/// The shares of the work by which the thrifty descent and the advised one end.
const THRIFTY_SHARE: f64 = 0.2;
const ADVISED_SHARE: f64 = 0.8;
/// The first squeeze of each descent gets this much work for each item that it forces in. Later ones get more, up to
/// a share of all work.
const PATIENCE: (u64, u64) = (50_000, 200_000);
const MOST_PATIENCE: f64 = 0.001;
/// What a move must save falls by this factor in each round.
const BAR_DECAY: f64 = 0.8;
/// A round squeezes until it has failed this often. Each bin is tried this often with poor others, each the poorest of up to so many.
const FAILED_SQUEEZES: u32 = 3;
const JOINT_TRIES: u32 = 2;
const POOR_DRAWS: usize = 16;
/// A stride closes at most one in so many of the bins that are too many. A single bin is one of this many least useful.
const STRIDES: usize = 4;
const CANDIDATES: usize = 4;
/// A bin whose emptying has the mean fare seems this much more useful than one that is free to empty.
const FARE_BIAS: f64 = 0.05;

/// What a descent must keep to, and whom it tells.
pub(super) trait Judge {
    /// Whether a plan that moves so many items, for this charge, could be within the limits.
    fn allows(&self, moves: usize, volume: Volume) -> bool;

    /// Takes note of a layout without overloads. Returns whether steps lead there within the limits.
    fn offer(&mut self, walk: &mut Walk) -> bool;

    /// Takes the walk back to the best layout so far.
    fn restore(&self, walk: &mut Walk);
}

/// What emptying a bin would add to the plan.
#[derive(Clone, Copy, Default)]
struct Toll {
    fare: f64,
    moves: usize,
    volume: Volume,
}

impl Walk<'_> {
    fn toll(&mut self, bins: &[u32]) -> Toll {
        let mut toll = Toll::default();
        for &bin in bins {
            let items = &self.layout.bin(bin).items;
            for &slot in items
                .iter()
                .filter(|&&slot| self.homes[slot as usize] == Some(bin))
            {
                toll = Toll {
                    fare: toll.fare + f64::from(self.fares[slot as usize]),
                    moves: toll.moves + 1,
                    volume: toll.volume + self.catalog.good(slot).fare,
                };
            }
            self.work += 20 + 4 * items.len() as u64;
        }
        toll
    }

    fn affords(&self, judge: &dyn Judge, toll: Toll) -> bool {
        toll.fare.is_finite()
            && judge.allows(
                self.away.members().len() + toll.moves,
                self.moved_volume + toll.volume,
            )
    }

    /// The bins in use that the limits allow to be emptied, each with the fare for that.
    fn closable(&mut self, judge: &dyn Judge) -> Vec<(f64, u32)> {
        let used = self.layout.used.clone();
        used.into_iter()
            .filter_map(|bin| self.closable_toll(judge, bin))
            .collect()
    }

    fn closable_toll(&mut self, judge: &dyn Judge, bin: u32) -> Option<(f64, u32)> {
        let toll = self.toll(&[bin]);
        (self.layout.bin(bin).hold != Hold::Shut && self.affords(judge, toll))
            .then_some((toll.fare, bin))
    }

    /// For each resource, what the bins that take items have left in all. They cannot give up more.
    pub(super) fn slack(&mut self) -> Vec<u128> {
        let mut slack = vec![0; self.catalog.rows.dimension()];
        for bin in self.layout.holes.bins() {
            slack
                .iter_mut()
                .zip(self.layout.room(bin))
                .for_each(|(sum, &room)| *sum += u128::from(room));
            self.work += 2 + slack.len() as u64;
        }
        slack
    }

    fn can_spare(&self, slack: &[u128], bins: &[u32]) -> bool {
        let taken = |bin: u32, axis: usize| {
            let room = if self.layout.holes.contains(bin) {
                self.layout.room(bin)[axis].into()
            } else {
                0
            };
            room + self
                .layout
                .bin(bin)
                .items
                .iter()
                .map(|&slot| u128::from(self.catalog.size(slot)[axis]))
                .sum::<u128>()
        };
        (0..slack.len())
            .all(|axis| bins.iter().map(|&bin| taken(bin, axis)).sum::<u128>() <= slack[axis])
    }

    /// Forces the items of these bins into the others, and squeezes. The caller settles the changes.
    fn close(&mut self, bins: &[u32], most: f64, patience: u64, end: u64) -> bool {
        let holds: Vec<Hold> = bins.iter().map(|&bin| self.layout.bin(bin).hold).collect();
        bins.iter()
            .for_each(|&bin| self.set_hold(self.place(bin), Hold::Shut));
        let mut slots: Vec<Slot> = bins
            .iter()
            .flat_map(|&bin| &self.layout.bin(bin).items)
            .copied()
            .collect();
        slots.sort_by_key(|&slot| Reverse(self.catalog.good(slot).value));
        let is_closed = slots
            .iter()
            .all(|&slot| self.may_work(end) && self.force_in(slot).is_some())
            && self.squeeze(
                most,
                end.min(
                    self.work
                        .saturating_add(patience.saturating_mul(4 + slots.len() as u64)),
                ),
            );
        for (&bin, hold) in bins.iter().zip(holds) {
            self.set_hold(self.place(bin), if is_closed { Hold::None } else { hold });
        }
        is_closed
    }

    /// Keeps the changes if they are valid and within the limits, and save at least `bar` for each unit of fare.
    fn settle_for(
        &mut self,
        judge: &dyn Judge,
        is_valid: bool,
        (cost, moved): (u64, f64),
        bar: f64,
    ) -> bool {
        let saving = cost.saturating_sub(self.layout.cost) as f64;
        let is_worth = saving > 0.0 && saving >= bar * (self.moved - moved) - 1e-9 * saving;
        self.settle(is_valid && is_worth && self.affords(judge, Toll::default()))
    }

    /// Dissolves the bin, alone or with up to three poor others.
    fn dissolve(&mut self, judge: &dyn Judge, bin: u32, bar: f64, is_alone: bool) -> bool {
        let others = if is_alone { 0 } else { 1 + self.pick(3) };
        let bins = self.with_poor_bins(bin, others);
        let (toll, before) = (self.toll(&bins), (self.layout.cost, self.moved));
        let price: u64 = bins
            .iter()
            .map(|&bin| self.layout.price(&self.catalog.rows, bin))
            .sum();
        if !self.affords(judge, toll) || (price as f64) < bar * toll.fare {
            return false;
        }
        let (saving, steps) =
            self.sketch(|sketch| sketch.dissolve(&bins, if is_alone { 16 } else { 0 }));
        saving.is_some() && {
            self.follow(&steps);
            self.settle_for(judge, true, before, bar)
        }
    }

    /// Squeezes the items of the bin, and of up to two others, into the rest and up to two spare bins that cost less. Returns
    /// `None` if that is hopeless.
    fn exchange(
        &mut self,
        judge: &dyn Judge,
        bin: u32,
        bar: f64,
        patience: u64,
        end: u64,
    ) -> Option<bool> {
        let (others, count, rows) = (self.pick(3), 1 + self.pick(2), &self.catalog.rows);
        let bins = self.with_poor_bins(bin, others);
        let (toll, before) = (self.toll(&bins), (self.layout.cost, self.moved));
        let mut saving: u64 = bins.iter().map(|&bin| self.layout.price(rows, bin)).sum();
        let (mut spares, slots) = (
            Vec::new(),
            Vec::from_iter(
                bins.iter()
                    .flat_map(|&bin| &self.layout.bin(bin).items)
                    .copied(),
            ),
        );
        for _ in 0..count {
            let slot = *slots.get(self.pick(slots.len()))?;
            // A second of the same class could pass its count, since one that is only held does not count as in use.
            let is_other = |spare: &FleetPlace| {
                spares.iter().all(|first: &FleetPlace| {
                    first.kind().is_none() || first.kind() != spare.kind()
                })
            };
            if let Some(spare) = self
                .sketch(|sketch| sketch.random_spare(slot, saving))
                .0
                .filter(is_other)
            {
                saving -= self.layout.price_at(rows, spare);
                self.set_hold(spare, Hold::Open);
                spares.push(spare);
            }
        }
        let is_worth =
            !spares.is_empty() && self.affords(judge, toll) && saving as f64 >= bar * toll.fare;
        let is_closed = (is_worth && {
            let slack = self.slack();
            self.can_spare(&slack, &bins)
        })
        .then(|| self.close(&bins, self.moved + 2.0 + saving as f64 / bar, patience, end));
        let is_kept = is_closed.map(|is_closed| self.settle_for(judge, is_closed, before, bar));
        spares
            .into_iter()
            .for_each(|spare| self.set_hold(spare, Hold::None));
        self.ease(0.5);
        is_kept
    }

    /// The bin, and up to so many poor others.
    fn with_poor_bins(&mut self, bin: u32, others: usize) -> Vec<u32> {
        let draw = |sketch: &mut Sketch| {
            let mut bins = vec![bin];
            for _ in 0..others {
                let draws = 1 + sketch.pick(POOR_DRAWS);
                bins.extend(sketch.poor_bin(draws, &bins));
            }
            bins
        };
        self.sketch(draw).0
    }

    /// Takes the savings that need the fewest moves first. In each round, less must be saved for a move.
    pub(super) fn descend_thriftily(&mut self, judge: &mut dyn Judge, least: u64, end: u64) {
        let (mut bar, mut floor, mut patience) = (f64::INFINITY, None, PATIENCE.0);
        while self.layout.cost > least && self.may_work(end) {
            let bins = self.closable(judge).into_iter();
            let mut bins: Vec<(f64, u32)> = bins
                .map(|(fare, bin)| {
                    (
                        self.layout.price(&self.catalog.rows, bin) as f64 / fare.max(1e-9),
                        bin,
                    )
                })
                .collect();
            bins.sort_by(|a, b| {
                b.0.total_cmp(&a.0)
                    .then(self.layout.bin(a.1).worth.cmp(&self.layout.bin(b.1).worth))
            });
            let (Some(&(best, _)), Some(&(worst, _))) = (bins.first(), bins.last()) else {
                return;
            };
            bar = best.min(bar * BAR_DECAY).min(worst * 1e4);
            if bar < worst {
                bar *= 0.6;
            }
            if bar < *floor.get_or_insert(worst / 100.0) || self.moved == 0.0 && worst > 1e8 {
                // No squeeze may take so long that the other attempts do not get their turn.
                (bar, patience) = (
                    0.0,
                    patience
                        .saturating_add(patience / 2)
                        .min(self.meter.share(MOST_PATIENCE).max(PATIENCE.0)),
                );
            }
            let (cost, mut slack, mut failures, mut exchanges) =
                (self.layout.cost, self.slack(), 0, 0);
            for (_, bin) in bins.into_iter().take_while(|&(merit, _)| merit >= bar) {
                if self.layout.cost <= least || !self.may_work(end) {
                    break;
                } else if self.layout.bin(bin).items.is_empty()
                    || self.closable_toll(judge, bin).is_none()
                    || self.dissolve(judge, bin, bar, true)
                {
                    continue;
                }
                if failures < FAILED_SQUEEZES && self.can_spare(&slack, &[bin]) {
                    let (before, price) = (
                        (self.layout.cost, self.moved),
                        self.layout.price(&self.catalog.rows, bin),
                    );
                    let is_closed =
                        self.close(&[bin], self.moved + 2.0 + price as f64 / bar, patience, end);
                    failures += u32::from(!self.settle_for(judge, is_closed, before, bar));
                    self.ease(0.5);
                    slack = self.slack();
                }
                let _ = (0..JOINT_TRIES).any(|_| {
                    self.layout.bin(bin).items.is_empty() || self.dissolve(judge, bin, bar, false)
                });
                // The bins come in much the same order in each round, so which of them get their turn is left to chance.
                let is_its_turn = self.pick(self.layout.used.len()) < 4 * FAILED_SQUEEZES as usize;
                if is_its_turn
                    && exchanges < 4 * FAILED_SQUEEZES
                    && !self.layout.bin(bin).items.is_empty()
                {
                    exchanges +=
                        u32::from(self.exchange(judge, bin, bar, PATIENCE.0, end) != Some(true));
                }
            }
            if self.layout.cost < cost && !judge.offer(self) {
                judge.restore(self);
            }
        }
    }

    /// Opens the bins that the linear program uses, and returns for each bin whether it is one of those.
    fn open_advised(&mut self, advice: &Advice) -> Vec<bool> {
        let (rows, mut wanted) = (
            &self.catalog.rows,
            advice
                .bins
                .iter()
                .map(|bins| (bins + 0.5) as u32)
                .collect::<Vec<_>>(),
        );
        let mut used: Vec<(u64, u32)> = self
            .layout
            .used
            .clone()
            .into_iter()
            .map(|bin| (self.toll(&[bin]).fare.to_bits(), bin))
            .collect();
        used.sort_unstable_by_key(|&(fare, bin)| {
            (Reverse(fare), Reverse(self.layout.bin(bin).worth), bin)
        });
        let mut is_advised = vec![false; self.layout.id_range() as usize];
        for (_, bin) in used {
            let wanted = &mut wanted[self.layout.class(rows, bin)];
            (is_advised[bin as usize], *wanted) = (*wanted > 0, wanted.saturating_sub(1));
        }
        for (class, wanted) in (0..).zip(wanted) {
            let (stock, count) = (
                &self.layout.stocks[class as usize],
                rows.classes[class as usize].count.unwrap_or(u32::MAX),
            );
            let new = if class < rows.kinds() {
                count.saturating_sub(stock.numbered)
            } else {
                0
            };
            let fresh = self
                .layout
                .free_numbers()
                .take(new as usize)
                .map(|bin| FleetPlace::of_kind(bin, class));
            let spare = stock.idle.iter().map(|&bin| self.place(bin)).chain(fresh);
            for place in spare
                .take(wanted.min(count.saturating_sub(stock.in_use)) as usize)
                .collect::<Vec<_>>()
            {
                self.set_hold(place, Hold::Open);
                *robust_core::internal::grown(&mut is_advised, place.bin() as usize) = true;
            }
        }
        is_advised
    }

    /// Goes for the bins that the linear program uses, whatever that moves. The others are closed in strides, the least useful
    /// first, and the strides shorten as it gets tight.
    pub(super) fn descend_as_advised(
        &mut self,
        judge: &mut dyn Judge,
        advice: &Advice,
        least: u64,
        end: u64,
    ) {
        let is_advised = self.open_advised(advice);
        let (mut stride, mut failures, mut patience) = (usize::MAX, 0, PATIENCE.1);
        while self.layout.cost > least && self.may_work(end) {
            let (mut bins, slack) = (self.closable(judge), self.slack());
            bins.retain(|&(_, bin)| self.can_spare(&slack, &[bin]));
            let mean_fare =
                bins.iter().map(|(fare, _)| fare).sum::<f64>() / bins.len() as f64 + 1e-9;
            let rank = |&(fare, bin): &(f64, u32)| {
                let merit = advice.merits[self.layout.class(&self.catalog.rows, bin)]
                    * (1.0 + FARE_BIAS * fare / mean_fare);
                (
                    is_advised.get(bin as usize) == Some(&true),
                    merit.to_bits(),
                    self.layout.bin(bin).worth,
                )
            };
            bins.sort_by_key(rank);
            self.work += 100 * bins.len() as u64;
            let unwanted = bins.iter().filter(|bin| !rank(bin).0).count();
            let Some(&(_, first)) = bins.first() else {
                break;
            };
            let gap = (self.layout.cost - least) / self.layout.price(&self.catalog.rows, first);
            stride = stride
                .min(unwanted.max(gap as usize) / STRIDES)
                .clamp(1, bins.len());
            let skipped = failures % bins.len().min(CANDIDATES);
            let batch: Vec<u32> = bins[skipped..]
                .iter()
                .take(stride)
                .map(|&(_, bin)| bin)
                .collect();
            let toll = self.toll(&batch);
            let is_closed = self.affords(judge, toll)
                && self.can_spare(&slack, &batch)
                && self.close(&batch, f64::INFINITY, patience, end);
            if self.settle(is_closed && self.affords(judge, Toll::default())) {
                judge.offer(self);
                failures = 0;
            } else if stride > 1 {
                stride /= 2;
            } else if is_closed {
                break;
            } else {
                (failures, patience) = (failures + 1, patience.saturating_mul(2));
            }
            self.ease(0.5);
        }
        for bin in 0..self.layout.id_range() {
            if self.layout.bin(bin).hold == Hold::Open {
                self.set_hold(self.place(bin), Hold::None);
            }
        }
    }

    /// Both descents, each from the present layout, and then more of the first from the better result.
    pub(super) fn descend(&mut self, judge: &mut dyn Judge, advice: &Advice, least: u64, end: u64) {
        let (start, begun, span) = (
            self.targets(),
            self.work,
            end.saturating_sub(self.work) as f64,
        );
        let after = |share: f64| begun.saturating_add((share * span) as u64);
        self.descend_thriftily(judge, least, after(THRIFTY_SHARE));
        if self.layout.cost > least {
            self.go_to(&start);
            self.ease(1.0);
            self.descend_as_advised(judge, advice, least, after(ADVISED_SHARE));
            judge.restore(self);
            self.descend_thriftily(judge, least, end);
        }
        judge.restore(self);
    }
}
