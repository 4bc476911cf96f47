//! The hosts and kinds of a fleet, in classes, and which of them meet an item's needs.

use super::names::Names;
use super::spec::{Amounts, Fleet, Row};
use alloc::{vec, vec::Vec};
use robust_core::Error;
use robust_core::internal::{HashMap, HashSet, gcd};
use smallvec::SmallVec;

const MOST_RESOURCES: usize = 4096;
const HIGHEST_PRICE: u64 = u32::MAX as u64;

type Words = SmallVec<[u32; 4]>;

/// One word of an item's needs. Alternatives that no row has are left out.
#[derive(Clone, Debug)]
pub(super) struct Need {
    is_forbidden: bool,
    words: Words,
}

/// A kind, or the hosts that differ only in words that no other row has, such as their names.
#[derive(Clone, Debug)]
pub struct Class {
    pub capacity: Amounts,
    pub price: u64,
    /// How many of its bins may be in use at once.
    pub count: Option<u32>,
    /// The words of all its rows.
    words: Words,
}

/// Rows are numbered kinds first, so a kind's index is also its row and its class.
#[derive(Clone, Debug)]
pub struct Rows {
    pub fleet: Fleet,
    pub classes: Vec<Class>,
    /// The most that any row has of each resource.
    pub largest: Amounts,
    /// Every cost is a multiple of this.
    pub price_step: u64,
    pub(super) lowest_price: u64,
    pub(super) highest_price: u64,
    vocabulary: Names,
    /// For each word, the class of the only row that has it.
    owners: Vec<Option<u32>>,
    /// For each row, its class and its words.
    rows: Vec<(u32, Words)>,
}

fn check(fleet: &Fleet) -> Result<usize, Error> {
    let all = || fleet.kinds.iter().chain(&fleet.hosts);
    let first = all()
        .next()
        .ok_or(Error::InvalidFleet("it has no host and no kind"))?;
    let dimension = first.capacity.len();
    if !(1..=MOST_RESOURCES).contains(&dimension) {
        return Err(Error::UnsupportedDimension {
            found: dimension,
            min: 1,
            max: MOST_RESOURCES,
        });
    }
    if let Some(row) = all().find(|row| row.capacity.len() != dimension) {
        return Err(Error::WrongDimension {
            expected: dimension,
            found: row.capacity.len(),
        });
    }
    if all().any(|row| !(1..=HIGHEST_PRICE).contains(&row.price)) {
        return Err(Error::InvalidFleet("a price is 0, or above 2^32 - 1"));
    }
    let repeats = |rows: &[Row]| {
        rows.iter()
            .map(|row| &row.name)
            .collect::<HashSet<_>>()
            .len()
            < rows.len()
    };
    if repeats(&fleet.hosts) || repeats(&fleet.kinds) {
        return Err(Error::InvalidFleet(
            "two hosts, or two kinds, have the same name",
        ));
    }
    Ok(dimension)
}

impl Rows {
    pub fn new(fleet: Fleet) -> Result<Self, Error> {
        let (dimension, mut vocabulary) = (check(&fleet)?, Names::default());
        let all = || fleet.kinds.iter().chain(&fleet.hosts);
        let mut words_of = |row: &Row| {
            let mut words: Words = row
                .labels
                .iter()
                .chain([&row.name])
                .map(|word| vocabulary.hold(word))
                .collect();
            words.sort_unstable();
            words.dedup();
            (0, words)
        };
        let mut rows: Vec<(u32, Words)> = all().map(&mut words_of).collect();
        let mut uses = vec![0u32; vocabulary.texts().count()];
        rows.iter()
            .flat_map(|(_, words)| words)
            .for_each(|&word| uses[word as usize] += 1);

        let (mut classes, mut numbers, mut owners) = (
            Vec::<Class>::new(),
            HashMap::default(),
            vec![None; uses.len()],
        );
        for (index, (row, (class, words))) in all().zip(&mut rows).enumerate() {
            let is_host = index >= fleet.kinds.len();
            let shared: Words = words
                .iter()
                .copied()
                .filter(|&word| !is_host || uses[word as usize] > 1)
                .collect();
            let next = classes.len() as u32;
            *class = match is_host {
                true => *numbers
                    .entry((&row.capacity, row.price, shared.clone()))
                    .or_insert(next),
                false => next,
            };
            match classes.get_mut(*class as usize) {
                Some(known) => known.count = known.count.map(|count| count + 1),
                None => classes.push(Class {
                    capacity: row.capacity.clone(),
                    price: row.price,
                    count: row.count,
                    words: shared,
                }),
            }
            words
                .iter()
                .filter(|&&word| uses[word as usize] == 1)
                .for_each(|&word| owners[word as usize] = Some(*class));
        }
        drop(numbers);
        let prices = || classes.iter().map(|class| class.price);
        Ok(Rows {
            largest: (0..dimension)
                .map(|axis| all().map(|row| row.capacity[axis]).fold(0, u64::max))
                .collect(),
            price_step: prices().fold(0, gcd),
            lowest_price: prices().fold(u64::MAX, u64::min),
            highest_price: prices().fold(1, u64::max),
            fleet,
            classes,
            vocabulary,
            owners,
            rows,
        })
    }

    #[inline]
    pub fn dimension(&self) -> usize {
        self.largest.len()
    }

    #[inline]
    pub fn kinds(&self) -> u32 {
        self.fleet.kinds.len() as u32
    }

    pub(super) fn count(&self) -> u32 {
        self.rows.len() as u32
    }

    pub fn row(&self, row: u32) -> &Row {
        self.fleet
            .kinds
            .get(row as usize)
            .unwrap_or_else(|| &self.fleet.hosts[(row - self.kinds()) as usize])
    }

    #[inline]
    pub(super) fn class_of(&self, row: u32) -> usize {
        self.rows[row as usize].0 as usize
    }

    /// Whether there is a limit to the bins of some row.
    pub fn has_stock(&self) -> bool {
        self.classes.iter().any(|class| class.count.is_some())
    }

    pub(super) fn compile(&self, needs: &str) -> Vec<Need> {
        let need = |word: &str| Need {
            is_forbidden: word.starts_with('!'),
            words: alternatives(word)
                .filter_map(|word| self.vocabulary.find(word))
                .collect(),
        };
        needs.split_whitespace().map(need).collect()
    }

    /// The position of the first need that the row does not meet.
    #[inline]
    pub(super) fn unmet(&self, needs: &[Need], row: u32) -> Option<usize> {
        let has = |word: &u32| self.rows[row as usize].1.contains(word);
        needs
            .iter()
            .position(|need| need.words.iter().any(has) == need.is_forbidden)
    }

    /// False only if no row of the class meets the needs.
    #[inline]
    pub(super) fn may_suit(&self, needs: &[Need], class: usize) -> bool {
        let all_have = |word: &u32| self.classes[class].words.contains(word);
        let is_owned = |word: &u32| self.owners[*word as usize] == Some(class as u32);
        needs.iter().all(|need| match need.is_forbidden {
            true => !need.words.iter().any(|word| {
                all_have(word) || is_owned(word) && self.classes[class].count == Some(1)
            }),
            false => need
                .words
                .iter()
                .any(|word| all_have(word) || is_owned(word)),
        })
    }
}

pub(super) fn alternatives(word: &str) -> impl Iterator<Item = &str> {
    word.strip_prefix('!').unwrap_or(word).split('|')
}
