//! Alignment, for the algorithms and bounds that know none.
//!
//! Offsets are multiples of the alignment, so a box takes whole *cells* of that side. Where a wall
//! cuts the last cell short, the axis is *ragged*: only a box that ends early enough in its own last
//! cell can use that one. So there are two instances in cells, one on either side of the truth.
//! `docs/offline.md` has the proofs.

use crate::run::Run;
use crate::{Bound, Instance, Packing};
use alloc::{vec, vec::Vec};

/// The whole cells along a wall. A container smaller than a cell counts as one.
fn whole_cells(wall: u64, alignment: u64) -> u64 {
    (wall / alignment).max(1)
}

/// How far a side reaches into its last cell: from 1 to the alignment.
fn tail(side: u64, alignment: u64) -> u64 {
    (side - 1) % alignment + 1
}

/// Whether a box with this side can use the cell that the wall cuts short.
fn overhangs(side: u64, wall: u64, alignment: u64) -> bool {
    tail(side, alignment) <= wall % alignment
}

/// The cells that the container touches over the whole ones: 1 unless an axis is ragged.
fn raggedness(instance: &Instance) -> f64 {
    let step = instance.alignment;
    let ratio = |&wall: &u64| wall.div_ceil(step) as f64 / whole_cells(wall, step) as f64;
    instance.capacity.iter().map(ratio).product()
}

fn is_ragged(instance: &Instance) -> bool {
    instance
        .capacity
        .iter()
        .any(|wall| wall % instance.alignment != 0)
}

/// Whether [`on_a_line`] applies, and its numbers are sure to be in range.
fn is_short_line(instance: &Instance) -> bool {
    instance.dimension == 1 && instance.capacity[0] / instance.alignment < u64::from(u32::MAX)
}

/// Whether [`restricted`] has the same optimum, in cells, as the instance.
pub(crate) fn is_exact(instance: &Instance) -> bool {
    !is_ragged(instance) || is_short_line(instance)
}

fn in_cells(instance: &Instance, capacity: Vec<u64>) -> Instance {
    let sizes = instance
        .sizes
        .iter()
        .map(|side| side.div_ceil(instance.alignment));
    Instance {
        capacity,
        sizes: sizes.collect(),
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        rotations: instance.rotations.clone(),
        padding: 0,
        alignment: 1,
        ..*instance
    }
}

/// On a line, the short cell can be used exactly if some box of the bin overhangs, since that box
/// can go last. Each cell is cut into more parts than a bin has such boxes, and they and the bin
/// are made one part shorter.
fn on_a_line(instance: &Instance) -> Instance {
    let (wall, step) = (instance.capacity[0], instance.alignment);
    let is_short = |side: u64| overhangs(side, wall, step);
    let short = instance
        .sizes
        .iter()
        .filter(|&&side| is_short(side))
        .count();
    let parts = wall.div_ceil(step).min(short as u64) + 1;
    let mut line = in_cells(instance, vec![(wall.div_ceil(step) * parts - 1).max(1)]);
    for (cells, &side) in line.sizes.iter_mut().zip(&instance.sizes) {
        *cells = *cells * parts - u64::from(is_short(side));
    }
    line
}

fn needs_short_cell(instance: &Instance, item: usize) -> bool {
    let mut sides = instance.size(item).iter().zip(&instance.capacity);
    sides.any(|(&side, wall)| side > wall - wall % instance.alignment)
}

/// An instance without alignment, every packing of which [`placed`] turns into a valid one.
pub(crate) fn restricted(instance: &Instance) -> Instance {
    if is_ragged(instance) && is_short_line(instance) {
        return on_a_line(instance);
    }
    let walls = instance
        .capacity
        .iter()
        .map(|&wall| whole_cells(wall, instance.alignment));
    let mut inner = in_cells(instance, walls.collect());
    // Cutting a cube down to the base would leave it taller than it is wide.
    inner.cubes &= !(instance.is_strip() && is_ragged(instance));
    // A box that needs the short cell spans the whole axis, so nothing else can lie there.
    for item in (0..inner.len()).filter(|&item| needs_short_cell(instance, item)) {
        let sides = inner.sizes[item * inner.dimension..].iter_mut();
        sides
            .zip(&inner.capacity)
            .for_each(|(side, &wall)| *side = wall.min(*side));
        #[cfg(any(feature = "bin-no-std", feature = "strip-no-std"))]
        {
            inner.rotations[item] = crate::Rotation::Fixed;
        }
    }
    inner
}

/// An instance without alignment whose optimum, in cells, is at most that of this one.
pub(crate) fn relaxed(instance: &Instance) -> Instance {
    if is_exact(instance) {
        return restricted(instance);
    }
    let step = instance.alignment;
    let cells = |(axis, &wall): (usize, &u64)| {
        let mut sides = sides_along(instance, axis);
        wall / step + u64::from(sides.any(|side| overhangs(side, wall, step)))
    };
    let walls = instance.capacity.iter().enumerate().map(cells);
    Instance {
        cubes: false,
        ..in_cells(instance, walls.map(|cells| cells.max(1)).collect())
    }
}

/// Every side that some box may have along the axis.
fn sides_along(instance: &Instance, axis: usize) -> impl Iterator<Item = u64> {
    (0..instance.len()).flat_map(move |item| {
        let free = instance.free_axes(item);
        let axes = if axis < free { 0..free } else { axis..axis + 1 };
        instance.size(item)[axes].iter().copied()
    })
}

/// A lower bound on the cost, from one on that of [`relaxed`].
pub(crate) fn least_cost(instance: &Instance, cells: u64) -> u64 {
    if !instance.is_strip() || cells == 0 {
        return cells;
    }
    let tails =
        sides_along(instance, instance.dimension - 1).map(|side| tail(side, instance.alignment));
    let below = (cells - 1).saturating_mul(instance.alignment);
    below
        .saturating_add(tails.min().unwrap_or(0))
        .max(instance.greatest_height(u64::min))
}

/// The packing that one of [`restricted`] stands for. `None` if a strip's height passes `u64`.
pub(crate) fn placed(instance: &Instance, cells: &Packing) -> Option<Packing> {
    let (mut packing, step) = (Packing::blank(instance), instance.alignment);
    if instance.dimension == 1 {
        let mut items: Vec<u32> = (0..instance.len() as u32).collect();
        items.sort_by_key(|&item| {
            overhangs(instance.sizes[item as usize], instance.capacity[0], step)
        });
        let mut ends = vec![0u64; cells.cost as usize];
        for item in items {
            let bin = cells.bins[item as usize];
            packing.put(item, bin, &[ends[bin as usize] * step]);
            ends[bin as usize] += instance.sizes[item as usize].div_ceil(step);
        }
        return Some(packing);
    }
    let dimension = instance.dimension;
    for item in 0..instance.len() {
        let [at, turned] = cells.place(item, dimension);
        let sides = &mut packing.sides[item * dimension..][..dimension];
        let free = &mut sides[..instance.free_axes(item)];
        if !needs_short_cell(instance, item) {
            turn_like(free, turned);
        }
        let offsets = at.iter().map(|cells| cells.checked_mul(step));
        let offsets: Vec<u64> = offsets.collect::<Option<_>>()?;
        offsets[dimension - 1].checked_add(sides[dimension - 1])?;
        packing.put(
            item as u32,
            cells.bins.get(item).copied().unwrap_or(0),
            &offsets,
        );
    }
    Some(packing)
}

/// Puts the sides in the order of these numbers of cells. Rounding is monotone, so ranks match.
fn turn_like(sides: &mut [u64], cells: &[u64]) {
    let mut axes: Vec<usize> = (0..sides.len()).collect();
    axes.sort_by_key(|&axis| cells[axis]);
    let mut ascending = sides.to_vec();
    ascending.sort_unstable();
    axes.into_iter()
        .zip(ascending)
        .for_each(|(axis, side)| sides[axis] = side);
}

/// What a bound for [`restricted`] proves of the instance, whose boxes are at most `tallest` high.
pub(crate) fn bound(instance: &Instance, mut cells: Bound, tallest: u64) -> Bound {
    let step = instance.alignment;
    if !is_exact(instance) {
        // Nested slabs pack the restricted instance within this bound of the true optimum.
        let corners = f64::from(1 << instance.dimension);
        let layer = u128::from(tallest.div_ceil(step)).next_power_of_two() as f64;
        let spare = if instance.is_strip() {
            (corners - 2.0) * layer
        } else {
            corners - 1.0
        };
        cells = Bound::new(
            cells.ratio * corners * raggedness(instance),
            cells.at(spare),
        );
    }
    if instance.is_strip() {
        cells.additive = cells.additive * step as f64 + cells.ratio * (step - 1) as f64;
    }
    cells
}

/// What a run on [`restricted`] is worth for the instance.
pub(crate) fn run(instance: &Instance, cells: Run) -> Run {
    Run {
        packing: cells.packing.and_then(|packing| placed(instance, &packing)),
        lower_bound: least_cost(
            instance,
            if is_exact(instance) {
                cells.lower_bound
            } else {
                0
            },
        ),
        target: bound(instance, cells.target, instance.tallest()),
        finished: cells.finished,
    }
}
