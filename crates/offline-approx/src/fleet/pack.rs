//! Packing a list of items into a fleet.

use super::by_kind::ByKind;
use super::catalog::{Catalog, fits};
use super::descent::Judge;
use super::layout::Layout;
use super::repair::Force;
use super::spec::{Fleet, FleetItem};
use super::walk::Walk;
use crate::clock::Instant;
use crate::search::Effort;
use crate::{Algorithm, Options, PackError};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use robust_core::internal::{HashMap, Meter};
use robust_core::{Bound, Compaction, Error, FleetPlace, MoveLimit, Obstacle, Plan, Slot, Volume};

/// An effort of 1 is this many times the usual work. That grows in proportion above the first number of items, and
/// shrinks below the second.
const DIFFICULTY: f64 = 3.0;
const USUAL_ITEMS: (f64, f64) = (15_000.0, 1000.0);
/// The shares of the work by which the prices are set, and the items that are left have been tried.
const PRICING_SHARE: f64 = 0.05;
const ADMISSION_SHARE: f64 = 0.6;
/// A new bin is chosen for this many of the items that are still to come.
const COMPANY: usize = 48;
/// The work of a running packer's repack, for each item.
const REPACK_WORK: u64 = 30_000;

/// Items in a fleet, with a bound on how much cheaper any packing could be.
#[derive(Clone, Debug, PartialEq)]
pub struct FleetSolution {
    places: Vec<Result<FleetPlace, Obstacle>>,
    cost: u64,
    lower_bound: u64,
    lower_bound_for_all: u64,
    guarantee: Option<Bound>,
}

impl FleetSolution {
    /// For each item in order, its place, or what kept it out. Bins of a kind are numbered after the hosts.
    pub fn places(&self) -> &[Result<FleetPlace, Obstacle>] {
        &self.places
    }

    /// The price of the bins in use.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// No packing of the placed items costs less.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// No packing of all items costs less. If that is more than the whole fleet costs, there is none.
    pub fn lower_bound_for_all(&self) -> u64 {
        self.lower_bound_for_all
    }

    /// The worst case, which is proved only for a fleet of kinds without counts, and items without rules.
    pub fn guarantee(&self) -> Option<Bound> {
        self.guarantee
    }
}

/// Any layout will do, since nothing has to move there.
struct Cheapest(u64, Plan<FleetPlace>);

impl Judge for Cheapest {
    fn allows(&self, _: usize, _: Volume) -> bool {
        true
    }

    fn offer(&mut self, walk: &mut Walk) -> bool {
        if walk.layout.cost < self.0 {
            *self = Cheapest(walk.layout.cost, walk.targets());
        }
        walk.work += 5 * walk.homes.len() as u64;
        true
    }

    fn restore(&self, walk: &mut Walk) {
        walk.go_to(&self.1);
    }
}

impl Walk<'_> {
    /// Places the items with the least choice first, and then the most valuable. Returns those that find no place.
    fn construct(&mut self, slots: &[Slot]) -> Vec<Slot> {
        let (catalog, mut choices) = (self.catalog, HashMap::default());
        let mut choice = |slot: Slot| {
            let suits = |class: usize| {
                fits(catalog.size(slot), &catalog.rows.classes[class].capacity)
                    && catalog.rows.may_suit(catalog.needs(slot), class)
            };
            let counts = || {
                (0..catalog.rows.classes.len())
                    .filter(|&class| suits(class))
                    .map(|class| catalog.rows.classes[class].count.unwrap_or(u32::MAX))
            };
            *choices
                .entry((catalog.size(slot), catalog.good(slot).needs))
                .or_insert_with(|| counts().fold(0, u32::saturating_add).checked_ilog2())
        };
        let mut order = slots.to_vec();
        order.sort_by_cached_key(|&slot| (choice(slot), Reverse(catalog.good(slot).value)));
        let mut left_out = Vec::new();
        for (position, &slot) in order.iter().enumerate() {
            let rest = &order[position + 1..];
            let (place, _) = self.sketch(|sketch| {
                sketch.is_complete = true;
                sketch.hole(slot).or_else(|| {
                    let company: Vec<Slot> = rest
                        .iter()
                        .copied()
                        .step_by(rest.len() / COMPANY + 1)
                        .collect();
                    sketch.opening(slot, &company, u64::MAX)
                })
            });
            match place {
                Some(place) => self.shift(slot, place),
                None => left_out.push(slot),
            }
        }
        self.settle(true);
        left_out
    }

    /// Makes room for as many of these items as it can: by pushing others out, and then by squeezing, ever longer.
    fn admit(&mut self, mut slots: Vec<Slot>, end: u64) {
        let force = Force {
            partners: 32,
            depth: 2,
            to_beat: u64::MAX,
        };
        let mut patience = 0;
        while !slots.is_empty() && self.may_work(end) {
            slots.retain(|&slot| {
                let is_in = self.may_work(end)
                    && match patience {
                        0 => {
                            let (outcome, steps) =
                                self.sketch(|sketch| sketch.push_in(slot, force));
                            self.follow(&steps);
                            outcome.is_some()
                        }
                        _ => {
                            let slack = self.slack();
                            self.catalog
                                .size(slot)
                                .iter()
                                .zip(slack)
                                .all(|(&size, slack)| u128::from(size) <= slack)
                                && self.force_in(slot).is_some()
                                && self.squeeze(
                                    f64::INFINITY,
                                    end.min(self.work.saturating_add(patience)),
                                )
                        }
                    };
                self.ease(0.5);
                !self.settle(is_in)
            });
            if patience > end {
                return;
            }
            patience = patience.saturating_mul(4).max(100_000);
        }
    }
}

/// The cheapest layout found, on top of an empty one. With no limit and no rule, it is within the bound of [`ByKind`].
fn search(
    catalog: &mut Catalog,
    mut empty: Layout,
    slots: &[Slot],
    meter: &Meter,
    seed: u64,
) -> (Layout, u64) {
    let (advice, _) = empty.advise(
        catalog,
        slots.iter().copied(),
        true,
        meter.share(PRICING_SHARE),
    );
    let catalog = &*catalog;
    let least = catalog.prices.lower_bound(
        &catalog.rows,
        slots
            .iter()
            .map(|&slot| u128::from(catalog.good(slot).value))
            .sum(),
    );
    let fares = vec![0.0; slots.iter().max().map_or(0, |&last| last as usize + 1)];
    let mut walk = Walk::new(catalog, empty.clone(), slots, fares, meter, seed);
    let left_out = walk.construct(slots);
    walk.admit(left_out, meter.share(ADMISSION_SHARE));
    let (mut best, least_for_placed) = (
        Cheapest(walk.layout.cost, walk.targets()),
        walk.layout.lower_bound(catalog),
    );
    walk.descend(&mut best, &advice, least_for_placed, meter.total);
    if is_free(catalog, slots) {
        let mut by_kind = ByKind::default();
        for &slot in slots {
            by_kind
                .place(catalog, &mut empty, slot)
                .into_iter()
                .for_each(|place| empty.put(catalog, slot, place));
        }
        if empty.cost < walk.layout.cost {
            return (empty, least);
        }
    }
    (walk.layout, least)
}

fn is_free(catalog: &Catalog, slots: &[Slot]) -> bool {
    !catalog.rows.has_stock() && !slots.iter().any(|&slot| catalog.has_rules(slot))
}

/// For a running packer without hosts, counts or rules: the cost and the places of a new packing, in bins with any numbers.
pub fn repack(catalog: &Catalog, slots: &[Slot]) -> (u64, Plan<FleetPlace>) {
    let meter = Meter::new(
        Compaction::within(MoveLimit::unlimited()),
        REPACK_WORK * slots.len() as u64,
        0,
    );
    let (layout, _) = search(
        &mut catalog.clone(),
        Layout::new(&catalog.rows, 0..0),
        slots,
        &meter,
        0,
    );
    let place = |&slot: &Slot| Some((slot, layout.place(&catalog.rows, layout.bin_of(slot)?)));
    (layout.cost, slots.iter().filter_map(place).collect())
}

/// Packs the items into the fleet at the lowest price that the effort finds. An item for which no bin is left is reported, and
/// the others are placed.
///
/// The options may have an effort, a seed and a time limit, and the algorithm `Search` or `Fast`.
///
/// ```
/// use offline_approx::{BinKind, Fleet, FleetItem, Options, pack_fleet};
///
/// let fleet = Fleet::new().kind(BinKind::new("small", [4, 16]).price(3)).kind(BinKind::new("large", [16, 64]).price(8));
/// let replica = FleetItem::new([4, 16]).group("database", 1);
/// let solution = pack_fleet(&fleet, [replica.clone(), replica, FleetItem::new([12, 8])], &Options::new())?;
/// assert_eq!(solution.cost(), 8 + 3);
/// # Ok::<(), offline_approx::PackError>(())
/// ```
///
/// # Errors
/// That of a bad fleet or option, or [`Error::Layout`] with the position of an item that is invalid or too large for every bin.
pub fn pack_fleet(
    fleet: &Fleet,
    items: impl IntoIterator<Item = impl Into<FleetItem>>,
    options: &Options,
) -> Result<FleetSolution, PackError> {
    if let Some(effort) = options
        .effort
        .filter(|effort| effort.is_nan() || *effort < 0.0)
    {
        return Err(PackError::InvalidEffort(effort));
    } else if options.limit.is_some() {
        return Err(Error::Inapplicable {
            setting: "a limit other than the counts of the fleet",
        }
        .into());
    } else if ![Algorithm::Search, Algorithm::Fast].contains(&options.algorithm) {
        return Err(Error::Inapplicable {
            setting: "an algorithm other than search or fast",
        }
        .into());
    }
    let deadline = options
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    let (mut catalog, mut slots) = (Catalog::new(fleet.clone())?, Vec::new());
    for (slot, item) in (0..Slot::MAX).zip(items) {
        let item: FleetItem = item.into();
        let admitted = catalog
            .check_arrival(&item)
            .and_then(|()| catalog.admit(slot, &item));
        admitted.map_err(|error| error.at(slot as usize))?;
        slots.push(slot);
    }
    let clock = || {
        deadline.map_or(core::time::Duration::MAX, |end| {
            end.saturating_duration_since(Instant::now())
        })
    };
    let (count, time) = (slots.len() as f64, clock().as_nanos() as f64);
    let usual = DIFFICULTY
        * Effort::DEFAULT_WORK as f64
        * (count / USUAL_ITEMS.0).max((count / USUAL_ITEMS.1).min(1.0));
    let work = match (options.algorithm, options.effort) {
        (Algorithm::Fast, _) => 0.0,
        (_, None) if deadline.is_some() => time,
        (_, effort) => (usual * effort.unwrap_or(1.0)).min(time),
    };
    let meter = Meter::new(
        Compaction::within(MoveLimit::unlimited()).time_left(&clock),
        work as u64,
        0,
    );
    let hosts = fleet.hosts.len() as u32;
    let empty = Layout::new(&catalog.rows, 0..hosts);
    let (mut layout, least) = search(&mut catalog, empty, &slots, &meter, options.seed);
    layout.keeps_bins = false;

    let mut numbers = HashMap::default();
    let place = |&slot: &Slot| {
        let place = layout.place(
            &catalog.rows,
            layout
                .bin_of(slot)
                .ok_or_else(|| layout.obstacle(&catalog, slot, None))?,
        );
        let next = hosts + numbers.len() as u32;
        Ok(place.kind().map_or(place, |kind| {
            FleetPlace::of_kind(*numbers.entry(place.bin()).or_insert(next), kind)
        }))
    };
    let lower_bound = layout.lower_bound(&catalog).min(layout.cost);
    Ok(FleetSolution {
        places: slots.iter().map(place).collect(),
        cost: layout.cost,
        lower_bound,
        lower_bound_for_all: least.max(lower_bound),
        guarantee: is_free(&catalog, &slots).then(|| ByKind::bound(&catalog.rows)),
    })
}
