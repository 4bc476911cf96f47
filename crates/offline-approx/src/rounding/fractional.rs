//! A solution of the configuration LP whose rows are the distinct items.

use crate::budget::Budget;
use crate::lp::{Pattern, Relaxation, pattern_of};
use crate::{Instance, Packing};
use alloc::{vec, vec::Vec};

/// The most rows that microlp handles quickly. More distinct items are solved in blocks.
const BLOCK_ROWS: usize = 200;

/// A block with less work than this keeps its starting bins.
const LEAST_WORK: u64 = 20_000_000;

/// A pattern in use.
pub(super) struct Column {
    pub(super) pattern: Pattern,
    pub(super) amount: f64,
    /// For boxes, the offsets and then the sides of each copy, by row. Empty for vectors.
    pub(super) layout: Vec<u64>,
}

/// Some bins of a starting packing, as an LP of their own.
pub(super) struct Block {
    /// The items of each row.
    pub(super) rows: Vec<Vec<u32>>,
    /// Each starting bin, used once.
    pub(super) seeds: Vec<Column>,
}

#[derive(Default)]
pub(super) struct Fractional {
    /// The items of each row. Equal items of different blocks have different rows.
    pub(super) rows: Vec<Vec<u32>>,
    /// They cover every row, up to the solver's tolerance.
    pub(super) columns: Vec<Column>,
    /// The LP's certificate if there is one block, otherwise 0.
    pub(super) lower_bound: u64,
}

/// Solves a block, and gives the layout of each of the columns.
pub(super) type Solver<'a> =
    &'a dyn Fn(&Instance, &Block, &mut Budget) -> (Relaxation, Vec<Vec<u64>>);

impl Fractional {
    /// Starts from the fast construction, whose bins are dealt out to the blocks.
    pub(super) fn new(instance: &Instance, solve: Solver, budget: &mut Budget) -> Self {
        let start = crate::search::construct(instance).unwrap_or_default();
        let mut bins = vec![Vec::new(); start.cost as usize];
        for (item, &bin) in (0..).zip(&start.bins) {
            bins[bin as usize].push(item);
        }
        let few = instance.kinds(0..instance.len() as u32).len() <= BLOCK_ROWS;
        let blocks = if few {
            1
        } else {
            instance.len().div_ceil(BLOCK_ROWS)
        }
        .min(bins.len());
        let mut fractional = Fractional::default();
        let mut row_of = vec![0; instance.len()];
        for index in 0..blocks {
            let own: Vec<&[u32]> = bins
                .iter()
                .skip(index)
                .step_by(blocks)
                .map(Vec::as_slice)
                .collect();
            let mut block = Block::new(instance, &start, &own, &mut row_of);
            let affordable = (budget.work_left() / LEAST_WORK).min((blocks - index) as u64);
            if affordable > 0 {
                let (relaxation, layouts) = budget.share(affordable as usize, |budget| {
                    solve(instance, &block, budget)
                });
                let demands: Vec<u128> =
                    block.rows.iter().map(|items| items.len() as u128).collect();
                if let Some(certificate) = relaxation.certificate.filter(|_| blocks == 1) {
                    fractional.lower_bound = certificate.lower_bound(&demands);
                }
                if !relaxation.columns.is_empty() {
                    let column = |((pattern, amount), layout)| Column {
                        pattern,
                        amount,
                        layout,
                    };
                    block.seeds = relaxation
                        .columns
                        .into_iter()
                        .zip(layouts)
                        .map(column)
                        .collect();
                }
            }
            fractional.append(block);
        }
        fractional
    }

    fn append(&mut self, block: Block) {
        for mut column in block.seeds {
            column
                .pattern
                .iter_mut()
                .for_each(|entry| entry.0 += self.rows.len() as u32);
            self.columns.push(column);
        }
        self.rows.extend(block.rows);
    }

    /// The number of bins, fractionally.
    pub(super) fn value(&self) -> f64 {
        self.columns.iter().map(|column| column.amount).sum()
    }

    /// Independent draws of columns, each with probability proportional to its amount.
    pub(super) fn draws<'a>(
        &'a self,
        rng: &'a mut crate::random::Rng,
    ) -> impl Iterator<Item = &'a Column> {
        let mut total = 0.0;
        let accumulate = |column: &Column| {
            total += column.amount;
            total
        };
        let ends: Vec<f64> = self.columns.iter().map(accumulate).collect();
        core::iter::from_fn(move || {
            let point = rng.f64() * total;
            self.columns.get(ends.partition_point(|&end| end < point))
        })
    }
}

impl Block {
    /// `row_of` is scratch space with an entry for each item.
    fn new(instance: &Instance, start: &Packing, bins: &[&[u32]], row_of: &mut [u32]) -> Self {
        let rows = instance.kinds(bins.iter().copied().flatten().copied());
        for (row, items) in (0..).zip(&rows) {
            items.iter().for_each(|&item| row_of[item as usize] = row);
        }
        let seed = |bin: &&[u32]| {
            let mut items = bin.to_vec();
            items.sort_by_key(|&item| row_of[item as usize]);
            let places = items
                .iter()
                .flat_map(|&item| start.place(item as usize, instance.dimension));
            Column {
                pattern: pattern_of(items.iter().map(|&item| row_of[item as usize])),
                amount: 1.0,
                layout: places.flatten().copied().collect(),
            }
        };
        Block {
            seeds: bins.iter().map(seed).collect(),
            rows,
        }
    }
}
