//! A naive validator for tests.

use crate::{Instance, Packing, Rotation};
use alloc::{vec, vec::Vec};

/// Whether every item is placed as permitted, nothing clashes, and the cost is the true one.
pub(crate) fn check(instance: &Instance, packing: &Packing) -> bool {
    let strip = instance.capacity.len() < instance.dimension;
    let mut bins = vec![Vec::new(); if strip { 1 } else { packing.cost as usize }];
    if packing.bins.len() != if strip { 0 } else { instance.len() } {
        return false;
    }
    for item in 0..instance.len() {
        match bins.get_mut(packing.bins.get(item).map_or(0, |&bin| bin as usize)) {
            Some(bin) => bin.push(item),
            None => return false,
        }
    }
    if !strip && bins.iter().any(Vec::is_empty) {
        return false;
    }
    if !instance.is_vector() {
        return boxes_fit(instance, packing, &bins);
    }
    let load = |bin: &[usize], axis: usize| -> u128 {
        bin.iter()
            .map(|&item| u128::from(instance.size(item)[axis]))
            .sum()
    };
    let fits = |bin: &Vec<usize>| {
        (0..instance.dimension).all(|axis| load(bin, axis) <= instance.capacity[axis].into())
    };
    packing.at.is_empty() && packing.sides.is_empty() && bins.iter().all(fits)
}

fn boxes_fit(instance: &Instance, packing: &Packing, bins: &[Vec<usize>]) -> bool {
    let d = instance.dimension;
    if packing.at.len() != instance.sizes.len() || packing.sides.len() != instance.sizes.len() {
        return false;
    }
    let start = |item: usize, axis: usize| u128::from(packing.at[item * d + axis]);
    let end =
        |item: usize, axis: usize| start(item, axis) + u128::from(packing.sides[item * d + axis]);
    let placed = |item: usize| {
        is_turn(
            instance.rotations[item],
            instance.size(item),
            &packing.sides[item * d..][..d],
        ) && (0..d).all(|axis| start(item, axis) % u128::from(instance.alignment) == 0)
            && (instance.capacity.iter().enumerate()).all(|(axis, &c)| end(item, axis) <= c.into())
    };
    let apart = |a, b| (0..d).any(|x| end(a, x) <= start(b, x) || end(b, x) <= start(a, x));
    let disjoint = |bin: &Vec<usize>| {
        let mut rising = bin.clone();
        rising.sort_by_key(|&item| start(item, d - 1));
        rising.iter().enumerate().all(|(rank, &a)| {
            let level = rising[rank + 1..].iter();
            level
                .take_while(|&&b| start(b, d - 1) < end(a, d - 1))
                .all(|&b| apart(a, b))
        })
    };
    let top = (0..instance.len()).map(|item| end(item, d - 1)).max();
    (instance.capacity.len() == d || top.unwrap_or(0) == packing.cost.into())
        && (0..instance.len()).all(placed)
        && bins.iter().all(disjoint)
}

/// Written apart from the packers' own test of a rotation.
fn is_turn(rotation: Rotation, given: &[u64], placed: &[u64]) -> bool {
    let copies = |sides: &[u64], side: u64| sides.iter().filter(|&&other| other == side).count();
    let is_reordered = given
        .iter()
        .all(|&side| copies(given, side) == copies(placed, side));
    match rotation {
        Rotation::Any => is_reordered,
        Rotation::Upright => is_reordered && given.last() == placed.last(),
        _ => given == placed,
    }
}
