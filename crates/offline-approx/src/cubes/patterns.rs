//! Pricing for patterns of cubes: greedy first, then an exact search over multisets.

use super::arrange::{Verdict, arrange};
use crate::bounds::{Dff, SHARE_BITS, times};
use crate::budget::Budget;
use crate::guillotine::{Guillotine, Region, Slot};
use crate::lp::{ONE, Offer, Pattern, Pricing, pattern_of, worth};
use alloc::{vec, vec::Vec};
use robust_core::internal::HashMap;

/// How many transformed volumes prune the search.
const VOLUMES: usize = 60;

/// The work allowed at first for arranging one multiset, and its growth when that decides too few.
const ARRANGE_WORK: u64 = 1_000_000;
const ARRANGE_GROWTH: u64 = 8;

pub(super) struct CubePricing<'a> {
    pub(super) greedy: Guillotine<'a>,
    /// Decreasing.
    sizes: &'a [u64],
    /// The volume of each row under each dual feasible function, where a bin has [`ONE`].
    volumes: Vec<Vec<u64>>,
    /// Whether a multiset fits; `None` if that could not be decided.
    verdicts: HashMap<Pattern, Option<bool>>,
    /// Patterns worth no more than this need not be found.
    enough: u64,
    /// One exact search may use one of this many parts of the budget.
    parts: usize,
    arrange_work: u64,
}

impl<'a> CubePricing<'a> {
    pub(super) fn new(
        greedy: Guillotine<'a>,
        sizes: &'a [u64],
        tolerance: f64,
        parts: usize,
    ) -> Self {
        let capacity = greedy.capacity;
        let volumes = |function: Dff| {
            let volume = |&size: &u64| {
                capacity
                    .iter()
                    .map(|&side| function.share(size, side))
                    .fold(1 << SHARE_BITS, times)
            };
            sizes.iter().map(|size| times(volume(size), ONE)).collect()
        };
        CubePricing {
            volumes: Dff::family(sizes, capacity[0], VOLUMES)
                .into_iter()
                .map(volumes)
                .collect(),
            enough: ONE + (ONE as f64 * tolerance / 2.0) as u64,
            verdicts: HashMap::default(),
            greedy,
            sizes,
            parts,
            arrange_work: ARRANGE_WORK,
        }
    }

    /// Whether the cubes of these rows fit, remembering their layout if so.
    fn fits(&mut self, rows: &[u32], budget: &mut Budget) -> Option<bool> {
        let pattern = pattern_of(rows.iter().copied());
        if let Some(&verdict) = self.verdicts.get(&pattern) {
            return verdict;
        }
        let sides: Vec<u64> = rows.iter().map(|&row| self.sizes[row as usize]).collect();
        let capacity = self.greedy.capacity;
        let verdict = match budget.at_most(self.arrange_work, |budget| {
            arrange(&sides, capacity[0], capacity.len(), budget)
        }) {
            Verdict::Fits(corners) => {
                let slot = |(&row, at): (&u32, _)| Slot {
                    row,
                    region: Region {
                        at,
                        size: self.greedy.rows[row as usize].size.clone(),
                    },
                };
                let slots = rows.iter().zip(corners).map(slot).collect();
                self.greedy.remember(slots);
                Some(true)
            }
            Verdict::Never => Some(false),
            Verdict::Unknown if budget.is_spent() => return None,
            Verdict::Unknown => None,
        };
        self.verdicts.insert(pattern, verdict);
        verdict
    }
}

impl Pricing for CubePricing<'_> {
    fn price(&mut self, prices: &[u64], budget: &mut Budget) -> Offer {
        let mut offer = self.greedy.price(prices, budget);
        let parts = self.parts;
        let improves = offer
            .patterns
            .iter()
            .any(|pattern| worth(pattern, prices) > self.enough);
        let mut search = Search::new(self, prices);
        let room = vec![ONE; search.densities.len()];
        let mut ceiling = search.bound(0, &room);
        if !improves {
            let unexplored = budget.share(parts, |budget| search.run(&room, budget));
            ceiling = ceiling.min(unexplored.max(search.pricing.enough));
            offer.patterns.splice(..0, search.found);
        }
        Offer {
            ceiling: Some(ceiling),
            ..offer
        }
    }
}

/// Depth-first search for a multiset that fits and is worth more than enough.
struct Search<'a, 'b> {
    pricing: &'a mut CubePricing<'b>,
    prices: &'a [u64],
    /// The rows that no smaller cube matches in price, largest first.
    rows: Vec<u32>,
    /// For each transformed volume, the greatest price per volume from each of `rows` on, times
    /// [`ONE`] and rounded up.
    densities: Vec<Vec<Option<u64>>>,
    chosen: Vec<u32>,
    found: Option<Pattern>,
}

impl<'a, 'b> Search<'a, 'b> {
    fn new(pricing: &'a mut CubePricing<'b>, prices: &'a [u64]) -> Self {
        let dearest =
            |&row: &usize| prices[row] > prices[row + 1..].iter().copied().fold(0, u64::max);
        let rows: Vec<u32> = (0..prices.len())
            .filter(dearest)
            .map(|row| row as u32)
            .collect();
        let densities = |volumes: &Vec<u64>| {
            let mut densities = vec![Some(0); rows.len() + 1];
            for (rank, &row) in rows.iter().enumerate().rev() {
                let (price, volume) = (prices[row as usize], volumes[row as usize]);
                let own = (volume > 0).then(|| (price * ONE).div_ceil(volume));
                densities[rank] = own
                    .zip(densities[rank + 1])
                    .map(|(own, later)| own.max(later));
            }
            densities
        };
        let densities = pricing.volumes.iter().map(densities).collect();
        Search {
            pricing,
            prices,
            rows,
            densities,
            chosen: Vec::new(),
            found: None,
        }
    }

    /// The most that the rows from `rank` on can add within the given transformed volumes.
    fn bound(&self, rank: usize, room: &[u64]) -> u64 {
        let most = |(densities, &room): (&Vec<Option<u64>>, &u64)| {
            Some((u128::from(densities[rank]?) * u128::from(room) / u128::from(ONE)) as u64)
        };
        self.densities
            .iter()
            .zip(room)
            .filter_map(most)
            .fold(u64::MAX >> 2, u64::min)
    }

    /// Searches with ever more patience. Returns a bound on the multisets it left undecided.
    fn run(&mut self, room: &[u64], budget: &mut Budget) -> u64 {
        loop {
            let undecided = self.extend(0, room, 0, budget);
            if undecided == 0
                || self.found.is_some()
                || self.pricing.arrange_work >= budget.work_left()
            {
                return undecided;
            }
            self.pricing.arrange_work = self.pricing.arrange_work.saturating_mul(ARRANGE_GROWTH);
            self.pricing.verdicts.retain(|_, verdict| verdict.is_some());
        }
    }

    /// Adds cubes of the rows from `first` on. Returns a bound on the multisets it left undecided.
    fn extend(&mut self, first: usize, room: &[u64], worth: u64, budget: &mut Budget) -> u64 {
        let mut undecided = 0;
        for rank in first..self.rows.len() {
            let bound = worth + self.bound(rank, room);
            if bound <= self.pricing.enough {
                break;
            }
            if self.found.is_some() || !budget.spend(12 * room.len() + 300) {
                return undecided.max(bound);
            }
            let row = self.rows[rank] as usize;
            let less = |(room, volumes): (&u64, &Vec<u64>)| room.checked_sub(volumes[row]);
            let Some(less) = room
                .iter()
                .zip(&self.pricing.volumes)
                .map(less)
                .collect::<Option<Vec<u64>>>()
            else {
                continue;
            };
            let worth = worth + self.prices[row];
            let bound = worth + self.bound(rank, &less);
            if bound <= self.pricing.enough {
                continue;
            }
            self.chosen.push(row as u32);
            let open = match self.pricing.fits(&self.chosen, budget) {
                Some(false) => 0,
                Some(true) if worth <= self.pricing.enough => {
                    self.extend(rank, &less, worth, budget)
                }
                Some(true) => {
                    self.found = Some(pattern_of(self.chosen.iter().copied()));
                    bound
                }
                None => bound,
            };
            undecided = undecided.max(open);
            self.chosen.pop();
        }
        undecided
    }
}
