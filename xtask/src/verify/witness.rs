//! The optimum, known from how the items were made.
//!
//! Every item belongs to a *pool*, of which any so many fit one bin or layer: the pieces of one cut
//! bin, or equal boxes in a grid. Packing the pools apart gives a cost that can be reached. The
//! items' volume, or their count, gives one that cannot be beaten. Workloads keep all but a few
//! pools full, so that the two meet or nearly do.

use super::spec::{Scale, Spec};

#[derive(Clone, Copy)]
pub(super) struct Pool(usize);

struct Stock {
    items: u64,
    per_layer: u64,
    /// The cost of a layer in cells; 1 for a bin.
    height: u64,
}

impl Stock {
    fn cost(&self) -> u64 {
        self.items.div_ceil(self.per_layer) * self.height
    }
}

/// `low` ≤ OPT ≤ `high`.
#[derive(Clone, Copy, Default)]
pub(super) struct Optimum {
    pub(super) low: f64,
    pub(super) high: f64,
    /// Whether the two are equal, up to the alignment.
    pub(super) is_exact: bool,
}

pub(super) struct Witness {
    spec: Spec,
    cells: Scale,
    pools: Vec<Stock>,
    /// The pool and volume of each live item, by index.
    items: Vec<(usize, u128)>,
    cost: u64,
    volume: u128,
    /// A pool whose own packing is optimal.
    tight: Option<Pool>,
}

impl Witness {
    pub(super) fn new(spec: &Spec) -> Self {
        Witness {
            spec: spec.clone(),
            cells: Scale::new(spec.container, &spec.room[..spec.closed_axes()]),
            pools: Vec::new(),
            items: Vec::new(),
            cost: 0,
            volume: 0,
            tight: None,
        }
    }

    /// Any `per_layer` of its items fit one bin, or a layer of a strip that is `height` cells high.
    pub(super) fn pool(&mut self, per_layer: usize, height: u64) -> Pool {
        self.pools.push(Stock {
            items: 0,
            per_layer: per_layer as u64,
            height: if self.spec.is_strip() { height } else { 1 },
        });
        Pool(self.pools.len() - 1)
    }

    /// The same for items of exactly this height, of which no more fit side by side.
    pub(super) fn tight_pool(&mut self, per_layer: usize, height: u64) -> Pool {
        let pool = self.pool(per_layer, height);
        *self.tight.insert(pool)
    }

    pub(super) fn add(&mut self, index: usize, cells: &[u64], Pool(pool): Pool) {
        let volume = self.cells.volume(cells);
        self.items.resize(self.items.len().max(index + 1), (0, 0));
        self.items[index] = (pool, volume);
        self.volume += volume;
        self.restock(pool, self.pools[pool].items + 1);
    }

    pub(super) fn remove(&mut self, index: usize) {
        let (pool, volume) = self.items[index];
        self.volume -= volume;
        self.restock(pool, self.pools[pool].items - 1);
    }

    fn restock(&mut self, pool: usize, items: u64) {
        let stock = &mut self.pools[pool];
        self.cost -= stock.cost();
        stock.items = items;
        self.cost += stock.cost();
    }

    pub(super) fn optimum(&self) -> Optimum {
        let by_count = self.tight.map_or(0, |Pool(pool)| self.pools[pool].cost());
        let (mut low, mut high) = (
            by_count.max(self.volume.div_ceil(self.cells.unit) as u64),
            self.cost,
        );
        let is_exact = low == high;
        if self.spec.is_strip() && low > 0 {
            (low, high) = (self.spec.longest(low - 1) + 1, self.spec.longest(high));
        }
        Optimum {
            low: low as f64,
            high: high as f64,
            is_exact,
        }
    }

    /// How far apart the two ends may be: a partly filled pool for each axis.
    pub(super) fn tolerance(&self) -> f64 {
        let cell = if self.spec.is_strip() {
            self.spec.grid.alignment
        } else {
            1
        };
        (self.spec.dimension() as u64 * self.spec.layer() * cell) as f64
    }
}
