//! Planning for a layout in hand: first the fewest faults, then the lowest cost, then the least moved.

use super::catalog::Catalog;
use super::descent::Judge;
use super::layout::{Hold, Layout};
use super::repair::Force;
use super::route::route;

use super::walk::Walk;
use alloc::{vec, vec::Vec};
use robust_core::internal::{Brief, HashMap, Proposal};
use robust_core::{FleetPlace, Plan, Slot, Volume};

/// The shares of the work by which the prices are set, the faults are mended, and the descent ends.
const PRICING_SHARE: f64 = 0.05;
const MENDING_SHARE: f64 = 0.4;
const DESCENT_SHARE: f64 = 0.8;
/// The last plan is ordered in this many ways.
const LAST_ORDERS: usize = 16;
/// Mending goes to any length.
const MENDING: Force = Force {
    partners: 64,
    depth: 2,
    to_beat: u64::MAX,
};

/// The best plan so far.
struct Contest<'a> {
    brief: &'a Brief<'a>,
    start: &'a Layout,
    faults: usize,
    cost: u64,
    steps: Plan<FleetPlace>,
    targets: Plan<FleetPlace>,
    /// What parking has added to a plan that was too long with it, and so must be left over.
    margin: (usize, Volume),
}

fn charge(catalog: &Catalog, steps: &[(Slot, FleetPlace)]) -> Volume {
    steps.iter().map(|&(slot, _)| catalog.good(slot).fare).sum()
}

impl Contest<'_> {
    fn length(&self, catalog: &Catalog, steps: &[(Slot, FleetPlace)]) -> (Volume, Volume) {
        let (moves, volume) = (steps.len() as Volume, charge(catalog, steps));
        if self.brief.counts_volume {
            (volume, moves)
        } else {
            (moves, volume)
        }
    }

    fn is_within(&self, catalog: &Catalog, steps: &[(Slot, FleetPlace)]) -> bool {
        steps.len() <= self.brief.moves && charge(catalog, steps) <= self.brief.volume
    }

    /// Keeps steps to the walk's layout, if they are the best so far.
    fn keep(&mut self, walk: &Walk, steps: Plan<FleetPlace>) {
        let (catalog, faults) = (walk.catalog, walk.layout.faults(walk.catalog).len());
        if (faults, walk.layout.cost, self.length(catalog, &steps))
            < (self.faults, self.cost, self.length(catalog, &self.steps))
        {
            (self.faults, self.cost, self.steps, self.targets) =
                (faults, walk.layout.cost, steps, walk.targets());
            let lowest = &self.brief.meter.cost;
            lowest.set(if self.start.is_broken() {
                self.cost
            } else {
                self.cost.min(lowest.get())
            });
        }
    }
}

impl Judge for Contest<'_> {
    fn allows(&self, moves: usize, volume: Volume) -> bool {
        moves + self.margin.0 <= self.brief.moves
            && volume.saturating_add(self.margin.1) <= self.brief.volume
    }

    fn offer(&mut self, walk: &mut Walk) -> bool {
        if walk.layout.cost > self.cost && walk.layout.faults(walk.catalog).len() >= self.faults {
            return true;
        }
        walk.exchange_equals();
        let (catalog, targets) = (walk.catalog, walk.targets());
        let (steps, work) = route(catalog, self.start, &targets, walk.random.u64(..));
        walk.work += work + 5 * walk.homes.len() as u64;
        let Some(steps) = steps else { return false };
        let is_within = self.is_within(catalog, &steps);
        if is_within {
            self.keep(walk, steps);
        } else {
            let parked = (
                steps.len() - targets.len(),
                charge(catalog, &steps) - charge(catalog, &targets),
            );
            self.margin = (
                self.margin.0 + parked.0.div_ceil(2),
                self.margin.1 + parked.1.div_ceil(2),
            );
        }
        is_within
    }

    fn restore(&self, walk: &mut Walk) {
        walk.go_to(&self.targets);
    }
}

impl Contest<'_> {
    /// Mends with valid steps, the bins that need the fewest first, as far as the limits go.
    fn mend(&mut self, walk: &mut Walk) {
        let (catalog, mut steps, mut spent) = (walk.catalog, Plan::new(), 0);
        let (mut bins, mut company) = (Vec::new(), Vec::new());
        for bin in walk.layout.broken.clone() {
            let (culprits, _) = walk.sketch(|sketch| sketch.culprits(bin));
            let fare: f32 = culprits.iter().map(|&slot| walk.fares[slot as usize]).sum();
            bins.push((
                (fare / walk.layout.faults_of(catalog, bin).len() as f32).to_bits(),
                bin,
            ));
            company.extend(culprits);
        }
        bins.sort_unstable();
        let surplus = core::iter::repeat_n(None, walk.layout.surplus as usize);
        for (turn, bin) in bins
            .into_iter()
            .map(|(_, bin)| Some(bin))
            .chain(surplus)
            .enumerate()
        {
            if steps.len() >= self.brief.moves || !walk.may_work(u64::MAX) {
                break;
            }
            let company =
                &company[turn.min(company.len())..][..company.len().saturating_sub(turn).min(64)];
            // Once the work is spent, only what is quickly found.
            let force = if walk.may_work(walk.meter.share(MENDING_SHARE)) {
                MENDING
            } else {
                Force {
                    depth: 0,
                    ..MENDING
                }
            };
            let (_, more) = walk.sketch(|sketch| {
                sketch.is_complete = true;
                match bin {
                    Some(bin) => sketch.mend(bin, company, force),
                    None => sketch.layout.surplus > 0 && sketch.mend_count(force),
                }
            });
            if steps.len() + more.len() <= self.brief.moves
                && spent + charge(catalog, &more) <= self.brief.volume
            {
                spent += charge(catalog, &more);
                walk.follow(&more);
                steps.extend(more);
            }
        }
        walk.settle(true);
        self.keep(walk, steps);
    }

    /// Shuts the bins that are still at fault, and squeezes the culprits of each into the others if it can.
    fn mend_by_force(&mut self, walk: &mut Walk) {
        let (bins, end) = (
            Vec::from_iter(walk.layout.broken.iter().copied()),
            walk.meter.share(MENDING_SHARE),
        );
        bins.iter()
            .for_each(|&bin| walk.set_hold(walk.place(bin), Hold::Shut));
        for (done, &bin) in bins.iter().enumerate() {
            let (culprits, _) = walk.sketch(|sketch| sketch.culprits(bin));
            let charged = culprits
                .iter()
                .map(|&slot| walk.catalog.good(slot).fare)
                .sum::<Volume>();
            if culprits.is_empty()
                || !self.allows(
                    walk.away.members().len() + culprits.len(),
                    walk.moved_volume + charged,
                )
                || !walk.may_work(end)
            {
                continue;
            }
            let is_out = culprits.iter().all(|&slot| walk.force_in(slot).is_some());
            if !walk.layout.broken.contains(&bin) {
                walk.set_hold(walk.place(bin), Hold::None);
            }
            let share = (end.saturating_sub(walk.work)) / (bins.len() - done).min(8) as u64;
            let is_valid = is_out && walk.squeeze(f64::INFINITY, walk.work + share);
            if !(walk.settle(is_valid) && self.offer(walk)) {
                self.restore(walk);
                walk.set_hold(walk.place(bin), Hold::Shut);
            }
            walk.layout.survey(walk.catalog);
            walk.ease(1.0);
        }
    }
}

/// To save money, bins must be emptied, and each of their items moves. This buys the most price for the limit, in fractions.
fn least_cost_within(catalog: &Catalog, layout: &Layout, brief: &Brief) -> u64 {
    let most_saved = |fare: &dyn Fn(Slot) -> Volume, limit: Volume| {
        let toll = |&bin: &u32| {
            let tolls = layout
                .bin(bin)
                .items
                .iter()
                .map(|&slot| (!brief.is_pinned[slot as usize]).then(|| fare(slot)));
            Some((
                tolls
                    .sum::<Option<Volume>>()
                    .filter(|&toll| toll <= limit)?,
                layout.price(&catalog.rows, bin),
            ))
        };
        let mut bins: Vec<(Volume, u64)> = layout.used.iter().filter_map(toll).collect();
        bins.sort_by(|a, b| (a.0 as f64 / a.1 as f64).total_cmp(&(b.0 as f64 / b.1 as f64)));
        let (mut left, mut saved) = (limit, 0.0);
        for (toll, price) in bins {
            saved += price as f64
                * if toll <= left {
                    1.0
                } else {
                    left as f64 / toll as f64
                };
            left = left.saturating_sub(toll);
        }
        (saved * (1.0 + 1e-12)) as u64 / catalog.rows.price_step * catalog.rows.price_step
    };
    let saved = most_saved(&|_| 1, brief.moves as Volume)
        .min(most_saved(&|slot| catalog.good(slot).fare, brief.volume));
    layout.cost.saturating_sub(saved)
}

/// The best plan found. No bin of the layout may be held, and no place reserved.
pub fn compact(catalog: &Catalog, layout: &Layout, brief: &Brief) -> Proposal<FleetPlace> {
    let (mut catalog, mut start, meter) = (catalog.clone(), layout.clone(), brief.meter);
    let slots: Vec<Slot> = start.slots().collect();
    let (advice, _) = start.advise(
        &mut catalog,
        slots.iter().copied(),
        true,
        meter.share(PRICING_SHARE),
    );
    let (catalog, start) = (&catalog, &start);
    let least = start
        .lower_bound(catalog)
        .max(least_cost_within(catalog, start, brief));

    let mean = (slots
        .iter()
        .map(|&slot| catalog.good(slot).fare as f64)
        .sum::<f64>()
        / slots.len() as f64)
        .max(1.0);
    let mut fares = vec![f32::INFINITY; brief.is_pinned.len()];
    for &slot in slots
        .iter()
        .filter(|&&slot| !brief.is_pinned[slot as usize] && !catalog.good(slot).is_resident)
    {
        // A move of nothing is still better left out.
        fares[slot as usize] = if brief.counts_volume {
            (catalog.good(slot).fare as f64 / mean) as f32 + 1e-3
        } else {
            1.0
        };
    }
    let mut walk = Walk::new(catalog, start.clone(), &slots, fares, meter, brief.seed);
    let mut contest = Contest {
        brief,
        start,
        faults: start.faults(catalog).len(),
        cost: start.cost,
        steps: Plan::new(),
        targets: Plan::new(),
        margin: (0, 0),
    };
    if start.is_broken() {
        contest.mend(&mut walk);
        contest.restore(&mut walk);
        contest.mend_by_force(&mut walk);
    }
    walk.descend(&mut contest, &advice, least, meter.share(DESCENT_SHARE));
    walk.ease(1.0);
    walk.shorten(meter.total);
    for _ in 0..LAST_ORDERS {
        contest.offer(&mut walk);
        if contest.steps.len() <= walk.away.members().len() || !walk.may_work(meter.share(1.1)) {
            break;
        }
    }
    // The search has tried out other new bins too, and left gaps in their numbers.
    let (mut numbers, mut free) = (HashMap::default(), start.free_numbers());
    for (_, place) in contest
        .steps
        .iter_mut()
        .filter(|(_, place)| start.row(place.bin()).is_none())
    {
        if let (Some(bin), Some(kind)) = (
            *numbers.entry(*place).or_insert_with(|| free.next()),
            place.kind(),
        ) {
            *place = FleetPlace::of_kind(bin, kind);
        }
    }
    Proposal {
        steps: contest.steps,
        cost: contest.cost,
        faults: contest.faults,
        lower_bound: least.min(contest.cost),
    }
}
