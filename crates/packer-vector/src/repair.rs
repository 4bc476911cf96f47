//! Repairs: emptying a light bin into the others, ejecting smaller items where one does not fit.

use crate::packing::VectorProblem;
use crate::place::VectorPlace;
use crate::vectors::{Amounts, add, fits, subtract};
use alloc::collections::BinaryHeap;
use alloc::{vec, vec::Vec};
use robust_core::internal::{HashMap, HashSet, Zone, priced_moves};
use robust_core::{Allowance, Plan, Problem, Repair, Slot};
use smallvec::SmallVec;

/// The bins tried in one round.
const BINS_PER_ROUND: u32 = 3;
/// An ejection is looked for in this many of the lightest bins, and in this many at random. Many
/// short attempts gain more than a few thorough ones.
const LIGHT_PARTNERS: usize = 3;
const RANDOM_PARTNERS: usize = 6;
/// The ejections of one attempt: this many, and one for each item that needs a bin.
const EJECTIONS: usize = 2;
/// What is ejected may be at most this hard to place, relative to the item that ejects it.
const EASING: f32 = 0.85;
/// At the limit, ejections are tried in this many of the lightest bins.
const PARTNERS_AT_LIMIT: usize = 256;
/// The most items ejected from one bin to make room for one.
const MOST_EJECTED: usize = 16;

/// A rehearsal of moves that leaves the packing untouched.
struct Shuffle<'a> {
    problem: &'a VectorProblem,
    /// The bins being emptied, which take nothing.
    sources: Vec<u32>,
    /// What one unit of each resource counts for: more, the scarcer it is.
    prices: SmallVec<[f32; 4]>,
    /// The bins whose room has changed.
    touched: HashMap<u32, Amounts>,
    /// Of those, the ones that may have more room than the index knows.
    relieved: Vec<u32>,
    /// Bins to try when the index finds none.
    unfiled: Vec<u32>,
    /// The items without a bin, hardest first.
    homeless: BinaryHeap<(u32, Slot)>,
    /// Every item that has been taken out. None is ejected twice, so the search ends.
    taken_out: HashSet<Slot>,
    targets: Plan<VectorPlace>,
}

type Ejected = SmallVec<[Slot; 4]>;

impl<'a> Shuffle<'a> {
    fn new(problem: &'a VectorProblem, sources: Vec<u32>, slots: &[Slot]) -> Self {
        let mut shuffle = Shuffle {
            problem,
            sources,
            prices: problem.scarcity(),
            touched: Default::default(),
            relieved: Vec::new(),
            unfiled: Vec::new(),
            homeless: BinaryHeap::new(),
            taken_out: Default::default(),
            targets: Plan::new(),
        };
        slots.iter().for_each(|&slot| shuffle.take_out(slot));
        shuffle
    }

    /// How hard the item is to place. Squares make several small items easier than one large one.
    #[inline]
    fn hardness(&self, slot: Slot) -> f32 {
        let shares = self
            .problem
            .vectors
            .size(slot)
            .iter()
            .zip(&self.prices)
            .map(|(&amount, price)| amount as f32 * price);
        shares.map(|share| share * share).sum()
    }

    fn take_out(&mut self, slot: Slot) {
        self.taken_out.insert(slot);
        self.homeless.push((self.hardness(slot).to_bits(), slot));
    }

    #[inline]
    fn room(&self, bin: u32) -> &[u64] {
        self.touched
            .get(&bin)
            .map_or(self.problem.room(bin), |room| room)
    }

    fn room_mut(&mut self, bin: u32) -> &mut Amounts {
        self.touched
            .entry(bin)
            .or_insert_with(|| Amounts::from_slice(self.problem.room(bin)))
    }

    fn may_enter(&self, slot: Slot, bin: u32) -> bool {
        !self.sources.contains(&bin) && self.problem.bins.allows(slot, bin)
    }

    fn accepts(&self, slot: Slot, bin: u32) -> bool {
        self.problem.admits(slot, bin, self.room(bin)) && !self.sources.contains(&bin)
    }

    fn hole(&self, slot: Slot) -> Option<u32> {
        let accepts = |bin: u32| self.accepts(slot, bin);
        let among = |bins: &[u32]| bins.iter().copied().find(|&bin| accepts(bin));
        among(&self.relieved)
            .or_else(|| {
                self.problem
                    .index
                    .best_fit(self.problem.vectors.size(slot), accepts)
            })
            .or_else(|| among(&self.unfiled))
    }

    fn assign(&mut self, slot: Slot, bin: u32) {
        let size = self.problem.vectors.size(slot);
        subtract(self.room_mut(bin), size);
        if self.problem.bins.bin_of(slot) != Some(bin) {
            self.targets.push((slot, VectorPlace::new(bin)));
        }
    }

    /// The easiest items whose leaving makes room in `bin`, if they are easier than `to_beat`.
    fn ejection(
        &self,
        slot: Slot,
        bin: u32,
        to_beat: f32,
        allowance: &Allowance,
    ) -> Option<(f32, Ejected)> {
        let vectors = &self.problem.vectors;
        let mut lack: Amounts = vectors
            .size(slot)
            .iter()
            .zip(self.room(bin))
            .map(|(size, room)| size.saturating_sub(*room))
            .collect();
        let (mut ejected, mut hardness, mut best) = (Ejected::new(), 0.0, None::<(f32, Ejected)>);
        let mut to_beat = to_beat;
        while ejected.len() < MOST_EJECTED && hardness < to_beat {
            // Either one more item ends the lack, or the one that covers most for its hardness goes.
            let (mut last, mut next) = (None::<(u32, Slot)>, None::<(u32, Slot)>);
            for &other in self.problem.bins.items(bin) {
                let (size, own) = (vectors.size(other), self.hardness(other));
                if hardness + own >= to_beat
                    || ejected.contains(&other)
                    || self.taken_out.contains(&other)
                    || allowance.is_pinned(other)
                {
                    continue;
                }
                let covered: f32 = size
                    .iter()
                    .zip(&lack)
                    .zip(&self.prices)
                    .map(|((size, lack), price)| *size.min(lack) as f32 * price)
                    .sum();
                let (choice, cost) = if fits(&lack, size) {
                    (&mut last, own)
                } else {
                    (&mut next, own / covered)
                };
                if covered > 0.0 {
                    *choice = choice
                        .iter()
                        .copied()
                        .chain([(cost.to_bits(), other)])
                        .min();
                }
            }
            if let Some((_, other)) = last {
                to_beat = hardness + self.hardness(other);
                best = Some((to_beat, ejected.iter().copied().chain([other]).collect()));
            }
            let Some((_, other)) = next else { break };
            lack.iter_mut()
                .zip(vectors.size(other))
                .for_each(|(lack, size)| *lack = lack.saturating_sub(*size));
            hardness += self.hardness(other);
            ejected.push(other);
        }
        best
    }

    /// Places every homeless item, with at most `ejections` ejections from the bins of `partners`.
    fn run(
        mut self,
        mut ejections: usize,
        mut partners: impl FnMut(&mut Vec<u32>),
        allowance: &mut Allowance,
    ) -> Option<Plan<VectorPlace>> {
        let mut bins = Vec::new();
        while let Some((_, slot)) = self.homeless.pop() {
            allowance.spend(2);
            if let Some(bin) = self.hole(slot) {
                self.assign(slot, bin);
                continue;
            }
            ejections = ejections.checked_sub(1)?;
            bins.clone_from(&self.relieved);
            partners(&mut bins);
            let (mut to_beat, mut best) = (self.hardness(slot) * EASING, None);
            for &bin in bins
                .iter()
                .filter(|&&bin| self.problem.bins.is_in_use(bin) && self.may_enter(slot, bin))
            {
                allowance.spend(2 + self.problem.bins.items(bin).len() / 4);
                if self.accepts(slot, bin) {
                    best = Some((bin, Ejected::new()));
                    break;
                } else if let Some((hardness, ejected)) =
                    self.ejection(slot, bin, to_beat, allowance)
                {
                    (to_beat, best) = (hardness, Some((bin, ejected)));
                }
            }
            let (bin, ejected) = best?;
            for other in ejected {
                let size = self.problem.vectors.size(other);
                add(self.room_mut(bin), size);
                self.take_out(other);
            }
            self.assign(slot, bin);
            if !self.relieved.contains(&bin) {
                self.relieved.push(bin);
            }
        }
        self.problem.route(self.targets)
    }
}

impl VectorProblem {
    pub(crate) fn empty_lightest(
        &mut self,
        level: u32,
        allowance: &mut Allowance,
    ) -> Repair<VectorPlace> {
        let lightest = self.bins.sources(1 + LIGHT_PARTNERS, allowance);
        let Some((&source, light)) = lightest.split_first().filter(|_| level < BINS_PER_ROUND)
        else {
            self.bins.wake(1);
            return Repair::Exhausted;
        };
        if self.bins.volume(source) > allowance.volume() {
            self.bins.wake(1);
            return Repair::Unaffordable;
        }
        let mut items = self.bins.items(source).to_vec();
        if items.len() > allowance.moves() && allowance.can_spread() {
            items.sort_by_cached_key(|&slot| (core::cmp::Reverse(self.volume(slot)), slot));
            // If this fails, the next attempt is at another bin.
            self.bins.rest(source);
            return Repair::Evacuate {
                items,
                zone: Zone::of(vec![source]),
                new_places: 0,
            };
        }
        let partners = self.few_partners(light, source);
        let plan = Shuffle::new(self, vec![source], &items).run(
            EJECTIONS + items.len(),
            partners,
            allowance,
        );
        match plan.filter(|plan| allowance.covers(priced_moves(self, plan))) {
            Some(plan) => Repair::Plan(plan),
            None => {
                self.bins.rest(source);
                Repair::Failed
            }
        }
    }

    /// The `light` bins, and some at random: any bin may hold a slightly smaller item to trade for. The
    /// seed comes from the packing, which keeps runs repeatable.
    fn few_partners(&self, light: &[u32], salt: u32) -> impl FnMut(&mut Vec<u32>) {
        let seed = self.demands.iter().fold(u64::from(salt), |seed, demand| {
            seed.rotate_left(17) ^ demand.total as u64
        });
        let (mut random, bins) = (fastrand::Rng::with_seed(seed), self.bins.id_range());
        move |partners: &mut Vec<u32>| {
            partners.extend(light);
            if bins as usize <= RANDOM_PARTNERS {
                partners.extend((0..bins).filter(|bin| !light.contains(bin)));
            } else {
                partners.extend((0..RANDOM_PARTNERS).map(|_| random.u32(..bins)));
            }
        }
    }

    /// At the limit: finds the items a bin. A thorough search looks at every one before it ejects anything;
    /// a short one trades with a few, as a repair does.
    pub(crate) fn force_in(
        &self,
        slots: &[Slot],
        allowance: &mut Allowance,
    ) -> Option<Plan<VectorPlace>> {
        if !allowance.is_thorough() {
            (allowance.has_work() && allowance.moves() > 0).then_some(())?;
            let light: Vec<u32> = self.bins.lightest().take(LIGHT_PARTNERS).collect();
            let partners = self.few_partners(&light, 0);
            return Shuffle::new(self, Vec::new(), slots).run(
                EJECTIONS + slots.len(),
                partners,
                allowance,
            );
        }
        allowance.spend(self.bins.id_range() as usize);
        let open = self
            .bins
            .by_volume(|bin| slots.iter().any(|&slot| self.bins.allows(slot, bin)));
        let mut shuffle = Shuffle::new(self, allowance.zone().bins.clone(), slots);
        let held = open.iter().filter(|&&bin| self.bins.is_held(bin));
        shuffle
            .touched
            .extend(held.map(|&bin| (bin, self.room_beside_items(bin))));
        let could_fit = |&bin: &u32| slots.iter().any(|&slot| shuffle.accepts(slot, bin));
        let roomy = open
            .iter()
            .copied()
            .filter(could_fit)
            .take(PARTNERS_AT_LIMIT);
        shuffle.unfiled = roomy.chain(self.bins.empty().take(slots.len())).collect();
        let ejections = if allowance.moves() == 0 {
            0
        } else {
            4 * (EJECTIONS + slots.len())
        };
        shuffle.run(
            ejections,
            |partners| partners.extend(open.iter().take(PARTNERS_AT_LIMIT)),
            allowance,
        )
    }
}
