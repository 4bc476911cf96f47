//! Small layouts of vectors, against a search through every sequence of steps.

use super::{hosts, moves};
use fastrand::Rng;
use robust_all::{Compaction, MoveLimit};
use std::collections::{BTreeMap, HashSet};

/// For each cost that steps can reach, the fewest that do. No more than `most_bins` are ever in use.
fn fewest_steps(
    capacity: &[u32],
    layout: &[Vec<Vec<u32>>],
    most_bins: usize,
) -> BTreeMap<u64, usize> {
    let sizes: Vec<&Vec<u32>> = layout.iter().flatten().collect();
    let members = |set: u16| (0..sizes.len()).filter(move |item| set >> item & 1 == 1);
    let fits = |set| {
        (0..capacity.len())
            .all(|axis| members(set).map(|item| sizes[item][axis]).sum::<u32>() <= capacity[axis])
    };
    let fits: Vec<bool> = (0..1 << sizes.len()).map(fits).collect();
    // A state is the sets of items that share a bin, in descending order and filled up with empty ones.
    let (mut start, mut first) = ([0u16; 13], 0);
    for (set, bin) in start.iter_mut().zip(layout) {
        *set = ((1 << bin.len()) - 1) << first;
        first += bin.len();
    }
    start.sort_unstable_by(|a, b| b.cmp(a));
    let (mut seen, mut frontier, mut fewest) =
        (HashSet::from([start]), vec![start], BTreeMap::new());
    let needed = |axis: usize| {
        sizes
            .iter()
            .map(|size| size[axis])
            .sum::<u32>()
            .div_ceil(capacity[axis])
    };
    let by_volume = u64::from((0..capacity.len()).map(needed).max().unwrap());
    for steps in 0.. {
        for state in std::mem::take(&mut frontier) {
            let used = state.iter().filter(|&&set| set != 0).count();
            fewest.entry(used as u64).or_insert(steps);
            for (from, to) in
                (0..used).flat_map(|from| (0..most_bins.min(used + 1)).map(move |to| (from, to)))
            {
                for item in members(state[from])
                    .filter(|item| from != to && fits[usize::from(state[to] | 1 << item)])
                {
                    let mut next = state;
                    (next[from], next[to]) = (state[from] ^ 1 << item, state[to] | 1 << item);
                    next.sort_unstable_by(|a, b| b.cmp(a));
                    frontier.extend(seen.insert(next).then_some(next));
                }
            }
        }
        if frontier.is_empty() || fewest.contains_key(&by_volume) {
            break;
        }
    }
    fewest
}

/// Each item goes to a random bin that has room, or now and then to a new one.
fn scatter(rng: &mut Rng) -> (Vec<u32>, Vec<Vec<Vec<u32>>>) {
    let capacity: Vec<u32> = (0..rng.u8(1..=3))
        .map(|_| *rng.choice(&[10, 16, 100]).unwrap())
        .collect();
    let (largest, mut layout) = (rng.u32(5..=8), Vec::<Vec<Vec<u32>>>::new());
    for _ in 0..rng.u8(5..=12) {
        let size: Vec<u32> = capacity
            .iter()
            .map(|&whole| rng.u32(whole / 10..=whole * largest / 10))
            .collect();
        let has_room = |bin: &&mut Vec<Vec<u32>>| {
            (0..size.len()).all(|axis| {
                bin.iter()
                    .chain([&size])
                    .map(|item| item[axis])
                    .sum::<u32>()
                    <= capacity[axis]
            })
        };
        let open: Vec<_> = layout.iter_mut().filter(has_room).collect();
        match rng.choice(open).filter(|_| rng.u8(..6) > 0) {
            Some(bin) => bin.push(size),
            None => layout.push(vec![size]),
        }
    }
    (capacity, layout)
}

/// `COMPACTION_CASES` runs more of them.
#[test]
fn the_cost_is_the_lowest_and_the_moves_are_the_fewest() {
    let cases = std::env::var("COMPACTION_CASES").map_or(200, |cases| cases.parse().unwrap());
    let mut plans = 0;
    for case in 0..cases {
        let (capacity, layout) = scatter(&mut Rng::with_seed(case));
        let max_bins = (case % 2 == 0).then_some(layout.len() as u32);
        let fewest = fewest_steps(
            &capacity,
            &layout,
            layout.len() + usize::from(max_bins.is_none()),
        );
        let savings = fewest.range(..layout.len() as u64).map(|(_, &steps)| steps);
        let limits = savings
            .flat_map(|steps| [steps - 1, steps])
            .map(Some)
            .chain([None]);
        for limit in limits.collect::<std::collections::BTreeSet<_>>() {
            let (&cost, &steps) = fewest
                .iter()
                .find(|(_, steps)| limit.is_none_or(|limit| **steps <= limit))
                .unwrap();
            let mut packer = hosts(&capacity, &layout, max_bins);
            let plan = packer
                .compact_with(Compaction::within(
                    limit.map_or(MoveLimit::unlimited(), moves),
                ))
                .unwrap();
            assert_eq!(
                (plan.update.cost(), plan.lower_bound, plan.update.moves()),
                (cost, cost, steps),
                "case {case}, within {limit:?}: {layout:?} in {capacity:?}"
            );
            assert_eq!(packer.validate(), Ok(()));
            plans += u64::from(steps > 0);
        }
    }
    assert!(2 * plans > cases, "few cases save anything");
}
