//! Cubes in bins without an LP: those above a third optimally, the others by layers.

use super::pile::Pile;
use crate::run::Run;
use crate::{Bound, Instance, Packing};
#[allow(unused_imports, reason = "these methods are inherent if std is linked")]
use num_traits::Float as _;
use robust_geometry::Sides;

/// The optimal bins are more than 2^−d full, and the others more than (3/4)^d.
pub(crate) fn bound(shape: &Instance) -> Bound {
    let power = |base: f64| base.powi(shape.dimension as i32);
    Bound::new(1.0 + power(4.0 / 3.0) - power(2.0 / 3.0) + 1e-9, 3.0)
}

/// A bin holds at most 2^d cubes above a third, and holds them exactly when every two fit side by
/// side: they go in its corners. So each cube above a half takes as many companions as it can.
pub(crate) fn pack(instance: &Instance) -> Run {
    let capacity = instance.capacity[0];
    let side = |item: u32| instance.size(item as usize)[0];
    let order = super::decreasing(instance);
    let above = |parts: u64| order.partition_point(|&item| side(item) > capacity / parts);
    let (halves, thirds) = (&order[..above(2)], &order[above(2)..above(3)]);
    let corners = 1 << instance.dimension;
    let mut packing = Packing::blank(instance);
    let mut open = |items: &mut dyn Iterator<Item = u32>| {
        let bin = packing.cost as u32;
        for (corner, item) in items.enumerate() {
            let offset = |axis| (corner as u64 >> axis & 1) * (capacity - side(item));
            packing.put(
                item,
                bin,
                &(0..instance.dimension).map(offset).collect::<Sides>(),
            );
        }
    };
    // The smallest companions suit the largest hosts, which leaves the fewest without one.
    let mut companions = thirds.iter().rev().copied().peekable();
    for &host in halves {
        let fitting =
            core::iter::from_fn(|| companions.next_if(|&item| side(item) <= capacity - side(host)));
        open(&mut core::iter::once(host).chain(fitting.take(corners - 1)));
    }
    while companions.peek().is_some() {
        open(&mut companions.by_ref().take(corners));
    }
    let lower_bound = packing.cost;
    let done = Pile::new(instance, &order[above(3)..]).finish(instance, &mut packing);
    Run {
        lower_bound,
        ..Run::proved(done.map(|()| packing), bound(instance))
    }
}
