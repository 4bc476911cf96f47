//! Lower bounds on the optimum, in exact arithmetic.

mod dff;
mod product;
mod shapes;

pub(crate) use dff::{Dff, SHARE_BITS, times};

use crate::budget::Budget;
use crate::{Instance, cells};
use alloc::vec;
use product::Product;
use shapes::Shapes;

/// The work of the fast bound: this much, and `FAST_WORK_PER_SIDE` for each number of the input.
const FAST_WORK: u64 = 2_000_000;
const FAST_WORK_PER_SIDE: u64 = 400;

/// A cost that no packing of the instance can beat, in near-linear time.
///
/// It is the best of the volume and of the volumes under some dual feasible functions.
pub fn lower_bound(instance: &Instance) -> u64 {
    fast_bound(instance, u64::MAX, &mut Budget::unlimited())
        .saturating_sub(instance.padding_on_top())
}

/// [`lower_bound`], cut short by the budget or on reaching `enough`.
pub(crate) fn fast_bound(instance: &Instance, enough: u64, budget: &mut Budget) -> u64 {
    let work = FAST_WORK + FAST_WORK_PER_SIDE * instance.sizes.len() as u64;
    budget.at_most(work, |budget| {
        transformed_bound(instance, enough, false, budget)
    })
}

/// As many functions as the budget allows, among them the duals of an LP for each axis.
pub(crate) fn strong_bound(instance: &Instance, enough: u64, budget: &mut Budget) -> u64 {
    transformed_bound(instance, enough, true, budget)
}

fn transformed_bound(
    instance: &Instance,
    enough: u64,
    with_duals: bool,
    budget: &mut Budget,
) -> u64 {
    if instance.alignment > 1 {
        let (relaxed, step) = (cells::relaxed(instance), instance.alignment);
        let enough = if instance.is_strip() {
            enough.div_ceil(step)
        } else {
            enough
        };
        return cells::least_cost(
            instance,
            transformed_bound(&relaxed, enough, with_duals, budget),
        );
    }
    let mut bound = volume_bound(instance);
    // Products over the resources of a vector are no stronger than the best single resource.
    let views = if instance.is_vector() {
        instance.dimension
    } else {
        1
    };
    for view in 0..views {
        if bound >= enough {
            break;
        }
        let found = budget.share(views - view, |budget| {
            let shapes = Shapes::new(instance, view, budget)?;
            Some(Product::new(&shapes, with_duals, budget).best(enough, budget))
        });
        bound = bound.max(found.unwrap_or(0));
    }
    bound
}

/// The total volume in bins or height; in a strip, also the height that some item must take.
pub(crate) fn volume_bound(instance: &Instance) -> u64 {
    if instance.alignment > 1 {
        return cells::least_cost(instance, volume_bound(&cells::relaxed(instance)));
    }
    let items = || instance.sizes.chunks(instance.dimension);
    if instance.is_vector() {
        let mut loads = vec![0; instance.dimension];
        for size in items() {
            loads
                .iter_mut()
                .zip(size)
                .for_each(|(load, &part)| *load += u128::from(part));
        }
        let bins = |(load, &capacity): (&u128, &u64)| saturate(load.div_ceil(capacity.into()));
        return loads
            .iter()
            .zip(&instance.capacity)
            .map(bins)
            .fold(u64::from(!instance.is_empty()), u64::max);
    }
    let total: u128 = items().map(volume).sum();
    saturate(total.div_ceil(volume(&instance.capacity))).max(instance.greatest_height(u64::min))
}

/// The volume of a box of an instance, which is at most 2^96.
pub(crate) fn volume(sides: &[u64]) -> u128 {
    sides.iter().map(|&side| u128::from(side)).product()
}

fn saturate(bound: u128) -> u64 {
    bound.try_into().unwrap_or(u64::MAX)
}
