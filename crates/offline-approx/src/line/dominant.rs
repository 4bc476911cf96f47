//! Vectors packed in one dimension, each sized by its largest relative coordinate.
//!
//! A bin of an optimal packing splits into one bin for each dominant resource, so the optimum of
//! the one-dimensional problem is at most d times the true one. For d = 1 nothing is lost.

use super::first_fit::Line;
use super::scheme::group;
use crate::accuracy::Accuracy;
use crate::budget::Budget;
use crate::run::Run;
use crate::{Bound, Instance, Packing};
use alloc::{vec, vec::Vec};
use robust_core::internal::gcd;

/// Consecutive resources whose capacities have a common multiple within `u64`, which lets their
/// relative sizes be added exactly. Ordinary capacities form one class.
struct Class {
    end: usize,
    capacity: u64,
}

fn classes(shape: &Instance) -> Vec<Class> {
    let mut classes: Vec<Class> = Vec::new();
    for (axis, &capacity) in shape.capacity.iter().enumerate() {
        let widened = |last: &Class| {
            last.capacity
                .checked_mul(capacity / gcd(last.capacity, capacity))
        };
        let common = classes.last().and_then(widened);
        classes.truncate(classes.len() - usize::from(common.is_some()));
        classes.push(Class {
            end: axis + 1,
            capacity: common.unwrap_or(capacity),
        });
    }
    classes
}

/// Packs each class with `pack`, into bins of its own.
fn by_class(
    instance: &Instance,
    mut pack: impl for<'a> FnMut(&'a [u64], u64) -> Line<'a>,
) -> Packing {
    let capacity = &instance.capacity;
    let classes = classes(instance);
    let mut members = vec![(Vec::new(), Vec::new()); classes.len()];
    for (item, size) in instance.sizes.chunks(instance.dimension).enumerate() {
        let cross = |a: usize, b: usize| u128::from(size[a]) * u128::from(capacity[b]);
        let axis = (0..size.len())
            .max_by(|&a, &b| cross(a, b).cmp(&cross(b, a)))
            .unwrap_or(0);
        let class = classes.partition_point(|class| class.end <= axis);
        members[class].0.push(item);
        members[class]
            .1
            .push(size[axis] * (classes[class].capacity / capacity[axis]));
    }
    let mut packing = Packing::blank(instance);
    for (class, (items, sizes)) in classes.iter().zip(&members) {
        let line = pack(sizes, class.capacity);
        for (&item, &bin) in items.iter().zip(&line.bins) {
            packing.bins[item] = packing.cost as u32 + bin;
        }
        packing.cost += line.used as u64;
        #[cfg(feature = "bin-no-std")]
        if !instance.is_vector() {
            packing.at = line.offsets();
        }
    }
    packing
}

/// At most 11/9·OPT + 6/9 bins for each class (Dósa).
pub(crate) fn first_fit_decreasing(instance: &Instance) -> Run {
    let packing = by_class(instance, |sizes, capacity| {
        Line::first_fit_decreasing(sizes, capacity)
    });
    let ratio = (11.0 / 9.0 * instance.dimension as f64).next_up();
    Run::proved(
        Some(packing),
        Bound::new(ratio, classes(instance).len() as f64 * 0.67),
    )
}

pub(crate) fn grouping_bound(shape: &Instance, accuracy: Accuracy) -> Bound {
    let additive = accuracy.groups() as f64 * classes(shape).len() as f64;
    Bound::new((1.0 + accuracy.epsilon) * shape.dimension as f64, additive)
}

pub(crate) fn linear_grouping(instance: &Instance, accuracy: Accuracy, budget: &mut Budget) -> Run {
    let (mut finished, mut lower_bound) = (true, 0);
    let packing = by_class(instance, |sizes, capacity| {
        let realised = group(sizes, capacity, accuracy, budget);
        let bins = realised
            .prices
            .lower_bound(sizes.iter().map(|&size| (size, 1)));
        lower_bound = bins.div_ceil(instance.dimension as u64).max(lower_bound);
        finished &= realised.finished;
        realised.packing
    });
    Run {
        packing: Some(packing),
        lower_bound,
        target: grouping_bound(instance, accuracy),
        finished,
    }
}
