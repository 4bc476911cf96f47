//! A problem that no crate here ships, made robust under both policies through the public traits:
//! bin packing in which a bin holds items of at most two colours.
//!
//! Run it with `cargo run -p robust-core --example colourful_bins`.

use robust_core::{
    Allowance, Bound, Error, FlexibleOnline, Offline, Packer, Plan, Problem, Repair, Settings,
    Slot, Step, Volume, Yard, order_moves,
};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

const CAPACITY: u64 = 100;
const COLOURS: usize = 5;
const COLOURS_PER_BIN: usize = 2;
/// A repair tries to empty one of this many lightest bins.
const BINS_TRIED: u32 = 3;

type Bin = u32;

#[derive(Clone, Copy, Debug)]
struct Item {
    weight: u64,
    colour: usize,
}

fn weight(items: &[Item]) -> u64 {
    items.iter().map(|item| item.weight).sum()
}

fn colours(items: &[Item]) -> usize {
    items
        .iter()
        .map(|item| item.colour)
        .collect::<BTreeSet<_>>()
        .len()
}

fn can_share_a_bin(items: &[Item]) -> bool {
    weight(items) <= CAPACITY && colours(items) <= COLOURS_PER_BIN
}

/// The problem: the items, and which bin each is in. It scans, for the sake of being short.
#[derive(Clone, Default)]
struct Colourful {
    items: BTreeMap<Slot, Item>,
    homes: BTreeMap<Slot, Bin>,
    /// Only the bins that hold something.
    bins: BTreeMap<Bin, Vec<Slot>>,
    /// The bins from this one up belong to the online algorithm.
    fence: Option<Bin>,
}

impl Colourful {
    fn contents(&self, bin: Bin) -> Vec<Item> {
        self.bins
            .get(&bin)
            .into_iter()
            .flatten()
            .map(|slot| self.items[slot])
            .collect()
    }

    fn fits(&self, slot: Slot, bin: Bin) -> bool {
        can_share_a_bin(&[self.contents(bin), vec![self.items[&slot]]].concat())
    }

    fn first_fit(&self, slot: Slot, admit: impl Fn(Bin) -> bool) -> Option<Bin> {
        self.bins
            .keys()
            .copied()
            .find(|&bin| admit(bin) && self.fits(slot, bin))
    }

    /// No bin from this one up is in use.
    fn unused(&self) -> Bin {
        self.bins.last_key_value().map_or(0, |(bin, _)| bin + 1)
    }

    fn shift(&mut self, slot: Slot, to: Bin) {
        self.lift(slot);
        self.put(slot, &to);
    }
}

impl Problem for Colourful {
    type Size = Item;
    type Place = Bin;

    fn unit(&self) -> Volume {
        CAPACITY.into()
    }

    fn admit(&mut self, slot: Slot, item: Item) -> Result<(), Error> {
        let limits = [
            (item.weight, CAPACITY),
            (item.colour as u64, COLOURS as u64 - 1),
        ];
        for (axis, (size, capacity)) in limits.into_iter().enumerate() {
            if size > capacity {
                return Err(Error::Oversize {
                    axis,
                    size,
                    capacity,
                });
            }
        }
        self.items.insert(slot, item);
        Ok(())
    }

    fn volume(&self, slot: Slot) -> Volume {
        self.items[&slot].weight.into()
    }

    fn place(&self, slot: Slot) -> Option<Bin> {
        self.homes.get(&slot).copied()
    }

    fn put(&mut self, slot: Slot, &bin: &Bin) {
        self.homes.insert(slot, bin);
        self.bins.entry(bin).or_default().push(slot);
    }

    fn lift(&mut self, slot: Slot) {
        if let Some(bin) = self.homes.remove(&slot) {
            self.bins
                .entry(bin)
                .or_default()
                .retain(|&other| other != slot);
            self.bins.retain(|_, slots| !slots.is_empty());
        }
    }

    fn cost(&self) -> u64 {
        self.bins.len() as u64
    }

    fn lower_bound(&self) -> u64 {
        let placed: Vec<Item> = self.homes.keys().map(|slot| self.items[slot]).collect();
        let by_colour = colours(&placed).div_ceil(COLOURS_PER_BIN) as u64;
        weight(&placed).div_ceil(CAPACITY).max(by_colour)
    }

    fn route(&self, targets: Plan<Bin>) -> Option<Plan<Bin>> {
        let first_lot = targets
            .iter()
            .map(|(_, bin)| bin + 1)
            .fold(self.unused(), Bin::max);
        let unmoved = targets
            .iter()
            .enumerate()
            .map(|(mover, &(slot, _))| (slot, mover))
            .collect();
        let mut rehearsal = Rehearsal {
            packing: self.clone(),
            targets: &targets,
            unmoved,
            first_lot,
        };
        order_moves(&targets, &mut rehearsal)
    }

    /// Undoes the steps on a copy. A bin counts until the step that empties it is complete.
    fn peak(&self, steps: &[Step<Bin>]) -> u64 {
        let (mut packing, mut peak) = (self.clone(), self.cost());
        for step in steps.iter().rev() {
            let empties = step
                .from
                .is_some_and(|from| !packing.bins.contains_key(&from));
            peak = peak.max(packing.cost() + u64::from(empties));
            let slot = step.item.index() as Slot;
            packing.lift(slot);
            step.from.inspect(|from| packing.put(slot, from));
        }
        peak
    }

    // The guarantees need nothing more. The rest lets the budget policy do well on ordinary input.

    fn fence(&mut self, online: bool) {
        self.fence = online.then(|| self.unused());
    }

    fn reserve_hole(&mut self, slot: Slot, _: &mut Allowance) -> Option<Bin> {
        self.first_fit(slot, |bin| self.fence.is_none_or(|fence| bin < fence))
    }

    fn reserve_new(&mut self, _: Slot, _: &mut Allowance) -> Option<Bin> {
        Some(self.unused())
    }

    /// Empties a light bin into the others. The policy refuses a plan that it cannot pay for.
    fn repair(&mut self, level: u32, allowance: &mut Allowance) -> Repair<Bin> {
        let mut bins: Vec<Bin> = self.bins.keys().copied().collect();
        bins.sort_by_cached_key(|&bin| weight(&self.contents(bin)));
        let Some(&source) = bins.get(level as usize).filter(|_| level < BINS_TRIED) else {
            return Repair::Exhausted;
        };
        allowance.spend(bins.len());
        let mut packing = self.clone();
        let moves = self.bins[&source].iter().map(|&slot| {
            let bin = packing.first_fit(slot, |bin| bin != source)?;
            packing.shift(slot, bin);
            Some((slot, bin))
        });
        moves
            .collect::<Option<_>>()
            .map_or(Repair::Failed, Repair::Plan)
    }
}

/// A copy of the packing, on which the moves of a repack are put in order.
struct Rehearsal<'a> {
    packing: Colourful,
    targets: &'a Plan<Bin>,
    /// The movers that are still in their old bins.
    unmoved: BTreeMap<Slot, usize>,
    /// No item starts or ends in this bin or above.
    first_lot: Bin,
}

impl Rehearsal<'_> {
    fn send(&mut self, slot: Slot, to: Bin) {
        self.unmoved.remove(&slot);
        self.packing.shift(slot, to);
    }
}

impl Yard for Rehearsal<'_> {
    type Place = Bin;

    /// The targets are a valid packing, so a bin that cannot take its item holds one that will leave.
    fn blocker(&mut self, mover: usize) -> Option<usize> {
        let (slot, bin) = self.targets[mover];
        let residents = self
            .packing
            .bins
            .get(&bin)
            .filter(|_| !self.packing.fits(slot, bin))?;
        residents
            .iter()
            .find_map(|other| self.unmoved.get(other).copied())
    }

    fn park(&mut self, mover: usize) -> Option<Bin> {
        let slot = self.targets[mover].0;
        let lot = (self.first_lot..Bin::MAX).find(|&lot| self.packing.fits(slot, lot))?;
        self.send(slot, lot);
        Some(lot)
    }

    fn arrive(&mut self, mover: usize) {
        let (slot, bin) = self.targets[mover];
        self.send(slot, bin);
    }
}

/// The online algorithm: next fit for each colour, in bins of its own.
#[derive(Clone, Default)]
struct NextFit {
    /// For each colour, its latest bin and the weight that has been put there.
    open: [Option<(Bin, u64)>; COLOURS],
    unused: Bin,
}

impl FlexibleOnline<Colourful> for NextFit {
    /// Two successive bins of a colour have received more than one bin's weight.
    fn bound(&self, _: &Colourful) -> Bound {
        Bound::new(2.0, COLOURS as f64)
    }

    fn restart(&mut self, problem: &Colourful) {
        *self = NextFit {
            unused: problem.unused(),
            ..NextFit::default()
        };
    }

    fn place(&mut self, problem: &mut Colourful, slot: Slot) -> Option<Bin> {
        let Item { weight, colour } = problem.items[&slot];
        let open = self.open[colour].filter(|(_, load)| load + weight <= CAPACITY);
        let (bin, load) = open.unwrap_or((self.unused, 0));
        self.unused = self.unused.max(bin + 1);
        self.open[colour] = Some((bin, load + weight));
        Some(bin)
    }
}

/// The offline algorithm: first fit decreasing, one colour after the other.
#[derive(Clone)]
struct FirstFitByColour;

impl Offline<Colourful> for FirstFitByColour {
    /// Any two bins opened for one colour hold more than a bin's weight of it, and the total weight
    /// is at most OPT.
    fn bound(&self, _: &Colourful) -> Bound {
        Bound::new(2.0, COLOURS as f64)
    }

    fn pack(&self, problem: &Colourful, slots: &[Slot]) -> Option<(u64, Plan<Bin>)> {
        let mut packing = Colourful {
            items: problem.items.clone(),
            ..Colourful::default()
        };
        let mut slots = slots.to_vec();
        slots.sort_by_key(|slot| {
            (
                problem.items[slot].colour,
                Reverse(problem.items[slot].weight),
            )
        });
        for slot in slots {
            let bin = packing
                .first_fit(slot, |_| true)
                .unwrap_or(packing.unused());
            packing.put(slot, &bin);
        }
        Some((packing.cost(), packing.homes.into_iter().collect()))
    }
}

/// Fills and empties the bins twice, checking every step and both bounds.
fn run(name: &str, settings: Settings) -> Result<(), Error> {
    const EVENTS: u32 = 1600;
    let mut packer = Packer::new(
        Colourful::default(),
        NextFit::default(),
        FirstFitByColour,
        settings,
    )?;
    let guarantee = packer.guarantee();
    let bound = guarantee.competitive.expect("no option suspends the bound");
    let (mut rng, mut live) = (fastrand::Rng::with_seed(3), BTreeMap::new());
    let (mut total_cost, mut total_lower_bound) = (0, 0);
    for event in 0..EVENTS {
        let arrivals = if (event / (EVENTS / 4)).is_multiple_of(2) {
            75
        } else {
            30
        };
        let update = if live.is_empty() || rng.u32(..100) < arrivals {
            let item = Item {
                weight: rng.u64(1..=60),
                colour: rng.usize(..COLOURS),
            };
            let (id, update) = packer.insert(item)?;
            live.insert(id, (item, None));
            update
        } else {
            let id = rng.choice(live.keys().copied()).expect("an item is live");
            live.remove(&id);
            packer.remove(id)?
        };
        for step in update.steps() {
            let (_, home) = live.get_mut(&step.item).expect("only live items move");
            assert_eq!(home.replace(step.to), step.from);
            let residents = live.values().filter(|(_, home)| *home == Some(step.to));
            assert!(can_share_a_bin(
                &residents.map(|&(item, _)| item).collect::<Vec<_>>()
            ));
        }
        let stats = packer.stats();
        assert!(stats.migration_factor() <= guarantee.migration_factor);
        // The bound is in terms of OPT; the lower bound makes this check stricter.
        assert!(stats.cost as f64 <= bound.at(stats.lower_bound as f64));
        total_cost += stats.cost;
        total_lower_bound += stats.lower_bound;
    }
    assert!(packer.stats().moves > 0);
    println!(
        "{name}: promises cost <= {:.1} OPT + {} and migration <= {}; measured {:.2} times the lower bound and migration {:.2}",
        bound.ratio,
        bound.additive,
        guarantee.migration_factor,
        total_cost as f64 / total_lower_bound as f64,
        packer.stats().migration_factor()
    );
    Ok(())
}

fn main() -> Result<(), Error> {
    run("budget policy", Settings::default().migration(1.0))?;
    run("phased policy", Settings::default().epsilon(0.25))
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
