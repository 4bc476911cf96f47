//! The dynamic workloads. Each keeps its optimum known; some watch the packer and adapt.

use super::cuts::{self, Cells, Tiles};
use super::headline;
use super::run::Run;
use super::spec::{Container, Spec};
use super::witness::Pool;
use anyhow::Result;
use fastrand::Rng;
use robust_core::ItemId;
use std::collections::HashSet;

/// A workload grows to this many bins or layers, for the additive constants to matter little...
const LAYERS: usize = 800;
/// ...unless it has this many items first.
const ITEMS: usize = 6000;
/// Thinning leaves one item in about this many, which is more than the ratios that it tests.
const THINNED_PER_LAYER: usize = 25;
const DUST_PER_LAYER: usize = 200;
/// The number of phase boundaries to oscillate at, and of visits by the giant.
const ROUNDS: usize = 8;
/// The pairs of crossed needles: more than any c_off, and few enough to fit side by side.
const PAIRS: u64 = 900;
/// The small workloads have this many pairs, or this many bins: less than most values of c_off.
const FEW_PAIRS: u64 = 140;
const FEW_LAYERS: usize = 40;
/// The bins of a workload that outgrows c_off at ε = 0.02.
const MANY_LAYERS: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    /// Full bins cut into random pieces.
    Cut,
    /// Sides just above a half, which makes β tight.
    AboveHalf,
    /// Sides just above a quarter, which the online algorithms round up to a half.
    AboveQuarter,
    /// Sides just above a third, whose optimum the packers' lower bounds do not see.
    AboveThird,
    /// Needles along every axis, mixed.
    Needles,
    /// Fill, then remove all but one item of each of the packer's bins.
    Thinning,
    /// Ever smaller items come and go until the smallest ends the phase.
    Oscillation,
    /// One huge item comes and goes among dust.
    Giant,
    /// Pairs of crossed needles, each too long for the holes that the earlier ones leave.
    Crossing,
    /// Thinning and crossing at sizes that c_off would hide.
    SmallThinning,
    SmallCrossing,
    /// Sides just above a third, in so many bins that the finest accuracy shows.
    Vast,
    /// Adopt the worst layout there is; later, thin around a pinned item.
    Adoption,
}

impl Family {
    pub(super) fn name(self) -> &'static str {
        match self {
            Family::Cut => "cut",
            Family::AboveHalf => "above-half",
            Family::AboveQuarter => "above-quarter",
            Family::AboveThird => "above-third",
            Family::Needles => "needles",
            Family::Thinning => "thinning",
            Family::Oscillation => "oscillation",
            Family::Giant => "giant",
            Family::Crossing => "crossing",
            Family::SmallThinning => "small-thinning",
            Family::SmallCrossing => "small-crossing",
            Family::Vast => "vast",
            Family::Adoption => "adoption",
        }
    }

    pub(super) fn suits(self, spec: &Spec) -> bool {
        let has_needles = !spec.cubes && spec.dimension() > 1;
        match self {
            Family::Needles => has_needles,
            Family::Vast => headline::applies_to(spec),
            Family::Crossing | Family::SmallCrossing => {
                let pairs = if self == Family::Crossing {
                    PAIRS
                } else {
                    FEW_PAIRS
                };
                let has_room = pairs * pairs <= self.side(spec);
                has_needles && has_room && spec.container != Container::Vector
            }
            _ => true,
        }
    }

    /// A power of two where sides must lie just above one, and otherwise a side with many divisors.
    pub(super) fn side(self, spec: &Spec) -> u64 {
        match self {
            Family::AboveHalf | Family::AboveQuarter => 1 << spec.side_bits(),
            _ => 15 << (spec.side_bits() - 4),
        }
    }

    /// `scale` multiplies the size of the workload.
    pub(super) fn play(self, run: &mut Run, rng: &mut Rng, scale: usize) -> Result<()> {
        let spec = run.spec;
        let mut tide = Tide::new(run, rng, scale);
        match self {
            Family::Cut => tide.rise_and_fall(&Supply::Pieces),
            Family::Needles => tide.rise_and_fall(&Supply::Needles),
            Family::AboveHalf => tide.of_tiles(Tiles::just_above(spec, 1)),
            Family::AboveThird => tide.of_tiles(Tiles::just_above(spec, 2)),
            Family::AboveQuarter => tide.of_tiles(Tiles::just_above(spec, 3)),
            Family::Thinning => tide.thin(LAYERS),
            Family::SmallThinning => tide.thin(FEW_LAYERS),
            Family::Vast => tide.of_vast_tiles(),
            Family::Oscillation => tide.oscillate(),
            Family::Giant => tide.visit_dust(),
            Family::Crossing => tide.cross(PAIRS, LAYERS / 4),
            Family::SmallCrossing => tide.cross(FEW_PAIRS, FEW_LAYERS),
            Family::Adoption => tide.adopt(),
        }
    }
}

/// Where whole bins' worth of items come from.
enum Supply {
    Pieces,
    Needles,
    Tiles(Tiles, Pool),
}

/// Items that arrive and depart in batches of whole bins.
struct Tide<'a, 'b> {
    run: &'a mut Run<'b>,
    rng: &'a mut Rng,
    scale: usize,
    batches: Vec<Vec<ItemId>>,
}

impl<'a, 'b> Tide<'a, 'b> {
    fn new(run: &'a mut Run<'b>, rng: &'a mut Rng, scale: usize) -> Self {
        Tide {
            run,
            rng,
            scale,
            batches: Vec::new(),
        }
    }

    /// Returns the number of items and of bins' worth.
    fn add_batch(&mut self, supply: &Supply) -> Result<(usize, usize)> {
        let spec = self.run.spec;
        let bins = match supply {
            Supply::Pieces => vec![cuts::pieces(spec, self.rng)],
            Supply::Needles => cuts::needles(spec),
            Supply::Tiles(tiles, _) => vec![vec![tiles.cells.clone(); tiles.per_layer]],
        };
        let mut items: Vec<(&Cells, Pool)> = Vec::new();
        for bin in &bins {
            let pool = match supply {
                Supply::Tiles(_, pool) => *pool,
                _ => self.run.witness.pool(bin.len(), spec.layer()),
            };
            items.extend(bin.iter().map(|cells| (cells, pool)));
        }
        self.rng.shuffle(&mut items);
        let ids = items
            .iter()
            .map(|(cells, pool)| self.run.insert(cells, *pool));
        self.batches.push(ids.collect::<Result<_>>()?);
        Ok((items.len(), bins.len()))
    }

    fn remove_batch(&mut self) -> Result<()> {
        let mut batch = self
            .batches
            .swap_remove(self.rng.usize(..self.batches.len()));
        self.rng.shuffle(&mut batch);
        batch.into_iter().try_for_each(|id| self.run.remove(id))
    }

    fn grow(&mut self, supply: &Supply, most_items: usize, most_layers: usize) -> Result<()> {
        let (mut items, mut layers) = (0, 0);
        while items < most_items * self.scale && layers < most_layers * self.scale {
            let added = self.add_batch(supply)?;
            (items, layers) = (items + added.0, layers + added.1);
        }
        Ok(())
    }

    fn churn(&mut self, supply: &Supply, batches: usize) -> Result<()> {
        (0..batches).try_for_each(|_| {
            self.remove_batch()?;
            self.add_batch(supply).map(drop)
        })
    }

    fn drain(&mut self) -> Result<()> {
        (0..self.batches.len()).try_for_each(|_| self.remove_batch())
    }

    fn rise_and_fall(&mut self, supply: &Supply) -> Result<()> {
        self.grow(supply, ITEMS, LAYERS)?;
        self.churn(supply, self.batches.len() / 4)?;
        self.drain()
    }

    fn supply_of(&mut self, tiles: Tiles) -> Supply {
        let pool = self.run.witness.tight_pool(tiles.per_layer, tiles.height());
        Supply::Tiles(tiles, pool)
    }

    fn of_tiles(&mut self, tiles: Tiles) -> Result<()> {
        let supply = self.supply_of(tiles);
        self.grow(&supply, ITEMS, 2 * LAYERS)?;
        self.churn(&supply, self.batches.len() / 4)?;
        self.drain()
    }

    fn of_vast_tiles(&mut self) -> Result<()> {
        let supply = self.supply_of(Tiles::just_above(self.run.spec, 2));
        self.grow(&supply, 4 * MANY_LAYERS, MANY_LAYERS)?;
        self.churn(&supply, self.batches.len() / 16)
    }

    fn thin(&mut self, layers: usize) -> Result<()> {
        let tiles = Tiles::at_least(self.run.spec, THINNED_PER_LAYER);
        let supply = self.supply_of(tiles);
        self.grow(&supply, THINNED_PER_LAYER * layers, layers)?;
        let mut live = self.batches.concat();
        for _ in 0..2 {
            self.rng.shuffle(&mut live);
            let mut levels = HashSet::new();
            let (kept, removed) = live
                .iter()
                .partition(|&&id| levels.insert(self.run.replay.level(id)));
            live = kept;
            removed.into_iter().try_for_each(|id| self.run.remove(id))?;
        }
        Ok(())
    }

    /// Whole bins come and go: few events, which earn much credit and pay for little search.
    fn adopt(&mut self) -> Result<()> {
        let spec = self.run.spec;
        let tiles = Tiles::at_least(spec, THINNED_PER_LAYER);
        let pool = self.run.witness.tight_pool(tiles.per_layer, tiles.height());
        let giants = self.run.witness.pool(1, spec.layer());
        let count = 2 * ITEMS * self.scale;
        // Twice the live volume changes: two phases, or an epoch for any m from 2 up.
        let swing = |run: &mut Run, items: usize| {
            (0..items / tiles.per_layer + 4).try_for_each(|_| {
                let giant = run.insert(&spec.room, giants)?;
                run.remove(giant)
            })
        };
        let mut ids = self.run.adopt(&tiles.cells, count as u32, pool)?;
        swing(self.run, count)?;
        self.rng.shuffle(&mut ids);
        let kept = count / THINNED_PER_LAYER;
        self.run.with_pinned(ids[0], |run| {
            ids[kept..].iter().try_for_each(|&id| run.remove(id))
        })?;
        swing(self.run, kept)
    }

    fn oscillate(&mut self) -> Result<()> {
        /// Without phases, the item is the one too many for the full bins, this many times.
        const SWINGS: u128 = 16;
        self.grow(&Supply::Pieces, ITEMS / 2, LAYERS / 2)?;
        let sizes = [1, 4, 16].map(|count| Tiles::at_least(self.run.spec, count));
        for _ in 0..ROUNDS {
            self.churn(&Supply::Pieces, self.batches.len() / 50)?;
            for (index, tiles) in sizes.iter().enumerate() {
                let pool = self.run.witness.pool(tiles.per_layer, tiles.height());
                let left = self.run.events_left_in_phase(&tiles.cells);
                let tipping = u128::from(index + 1 == sizes.len());
                for _ in 0..left.map_or(SWINGS, |events| events / 2 + tipping) {
                    let id = self.run.insert(&tiles.cells, pool)?;
                    self.run.remove(id)?;
                }
            }
        }
        Ok(())
    }

    fn visit_dust(&mut self) -> Result<()> {
        let spec = self.run.spec;
        let dust = self.supply_of(Tiles::at_least(spec, DUST_PER_LAYER));
        let pool = self.run.witness.pool(1, spec.layer());
        self.grow(&dust, 3 * DUST_PER_LAYER, LAYERS)?;
        for round in 0..ROUNDS {
            let giant = self.run.insert(&spec.room, pool)?;
            self.churn(&dust, round % 2)?;
            self.run.remove(giant)?;
            self.churn(&dust, 1 - round % 2)?;
        }
        Ok(())
    }

    /// Small items that leave again at once. They make a fall-back long, without the volume that would end it.
    fn pass_through(&mut self, items: usize) -> Result<()> {
        let tiles = Tiles::at_least(self.run.spec, THINNED_PER_LAYER);
        let pool = self.run.witness.pool(tiles.per_layer, tiles.height());
        (0..items).try_for_each(|_| {
            let id = self.run.insert(&tiles.cells, pool)?;
            self.run.remove(id)
        })
    }

    /// Best fit gives each pair a bin or a layer, although all fit two. Ordinary items follow, for
    /// the online algorithm to place.
    fn cross(&mut self, pairs: u64, layers: usize) -> Result<()> {
        let spec = self.run.spec;
        let (room, up) = (&spec.room, spec.dimension() - 1);
        let lying = self
            .run
            .witness
            .pool(if spec.is_strip() { 1 } else { pairs as usize }, 1);
        let standing = self.run.witness.pool(pairs as usize, spec.layer());
        let mut needles = Vec::new();
        for gap in (1..=pairs).rev() {
            let (mut flat, mut tall) = (room.clone(), room.clone());
            if spec.is_strip() {
                (flat[up], tall[0], tall[up]) = (1, 1, room[up] - gap);
            } else {
                (flat[0], flat[up]) = (room[0] - gap, gap);
                (tall[0], tall[up]) = (gap, room[up] - gap);
            }
            needles.extend([
                self.run.insert(&flat, lying)?,
                self.run.insert(&tall, standing)?,
            ]);
            if gap == pairs - pairs / 8 {
                self.pass_through(pairs as usize / 3)?;
            }
        }
        self.grow(&Supply::Pieces, ITEMS / 4, layers)?;
        self.batches.push(needles);
        self.drain()
    }
}
