//! Checks a packing against its file, sharing no code with the packer.

use super::data::{Data, Problem};
use anyhow::{Result, ensure};
use std::collections::BTreeMap;

/// An item's bin, offsets and sides as placed.
pub(super) type Placed<'a> = (u32, &'a [u64], &'a [u64]);

/// The cost of a packing, if it is valid.
pub(super) fn cost(data: &Data, rotated: bool, placed: &[Placed]) -> Result<u64> {
    ensure!(
        placed.len() == data.items.len(),
        "{} items are placed",
        placed.len()
    );
    let mut bins: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (item, &(bin, ..)) in placed.iter().enumerate() {
        bins.entry(bin).or_default().push(item);
    }
    for items in bins.values_mut() {
        if data.problem == Problem::Vector {
            check_loads(data, items)?;
        } else {
            items
                .iter()
                .try_for_each(|&item| check_box(data, rotated, item, placed[item]))?;
            check_disjoint(items, placed)?;
        }
    }
    if data.problem != Problem::Strip {
        return Ok(bins.len() as u64);
    }
    ensure!(bins.len() <= 1, "a strip has several bins");
    Ok(placed
        .iter()
        .map(|(_, at, sides)| at[1] + sides[1])
        .max()
        .unwrap_or(0))
}

fn check_loads(data: &Data, items: &[usize]) -> Result<()> {
    for (axis, &capacity) in data.capacity.iter().enumerate() {
        let load: u128 = items
            .iter()
            .map(|&item| u128::from(data.items[item][axis]))
            .sum();
        ensure!(
            load <= capacity.into(),
            "the bin of item {} is overloaded",
            items[0]
        );
    }
    Ok(())
}

fn check_box(data: &Data, rotated: bool, item: usize, (_, at, sides): Placed) -> Result<()> {
    let (mut given, mut found) = (data.items[item].clone(), sides.to_vec());
    if rotated {
        given.sort_unstable();
        found.sort_unstable();
    }
    ensure!(
        given == found && at.len() == sides.len(),
        "item {item} has the wrong sides"
    );
    for (axis, (at, &side)) in at.iter().zip(sides).enumerate() {
        let limit = data.capacity.get(axis).copied().unwrap_or(u64::MAX);
        ensure!(
            at.checked_add(side).is_some_and(|end| end <= limit),
            "item {item} sticks out"
        );
    }
    Ok(())
}

/// Sweeps up the last axis, comparing each box with those that start below its top.
fn check_disjoint(items: &mut [usize], placed: &[Placed]) -> Result<()> {
    let last = placed[items[0]].1.len() - 1;
    let start = |item: usize, axis: usize| placed[item].1[axis];
    let end = |item: usize, axis: usize| start(item, axis) + placed[item].2[axis];
    items.sort_by_key(|&item| start(item, last));
    for (position, &a) in items.iter().enumerate() {
        for &b in items[position + 1..]
            .iter()
            .take_while(|&&b| start(b, last) < end(a, last))
        {
            let apart = |axis| end(a, axis) <= start(b, axis) || end(b, axis) <= start(a, axis);
            ensure!((0..last).any(apart), "items {a} and {b} overlap");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn data(problem: Problem, capacity: &[u64]) -> Data {
        Data {
            problem,
            capacity: capacity.to_vec(),
            items: vec![vec![2, 3], vec![2, 1]],
            scale: 1,
        }
    }

    #[test]
    fn faults_in_boxes_are_caught() {
        let strip = data(Problem::Strip, &[3]);
        let with = |rotated, second| cost(&strip, rotated, &[(0, &[0, 0], &[2, 3]), second]).ok();
        assert_eq!(with(false, (0, &[1, 3], &[2, 1])), Some(4));
        assert_eq!(with(true, (0, &[2, 0], &[1, 2])), Some(3));
        assert_eq!(with(false, (0, &[2, 0], &[1, 2])), None);
        assert_eq!(with(false, (0, &[1, 2], &[2, 1])), None);
        assert_eq!(with(false, (0, &[2, 3], &[2, 1])), None);
        assert_eq!(with(false, (1, &[0, 0], &[2, 1])), None);
    }

    #[test]
    fn an_overload_or_a_missing_item_is_caught() {
        let vectors = data(Problem::Vector, &[4, 3]);
        let with = |bins: &[u32]| {
            let placed: Vec<Placed> = bins.iter().map(|&bin| (bin, &[][..], &[][..])).collect();
            cost(&vectors, false, &placed).ok()
        };
        assert_eq!(
            [with(&[0, 1]), with(&[0, 0]), with(&[0])],
            [Some(2), None, None]
        );
    }
}
