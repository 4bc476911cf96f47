//! Rounds odds to one choice for each item, adding less than one item's load to any group.
//!
//! The odds are binary fractions, cleared one bit at a time from the lowest. The choices that have
//! the bit are paired within each item, and paired by similar load within each group. The pairs form
//! paths and even cycles, so every pair can have one choice go up and the other down. An item's odds
//! keep their sum, and the changes to a group's load telescope to at most its largest.

use super::Choices;
use crate::accuracy::Grouping;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// The precision of the odds.
const BITS: u32 = 24;

pub(super) fn pick(choices: &Choices, odds: &[f64], grouping: Grouping) -> Vec<usize> {
    let mut units: Vec<u32> = odds
        .iter()
        .map(|odd| (odd * f64::from(1 << BITS)) as u32)
        .collect();
    for item in choices.items() {
        if let Some(likeliest) = item.clone().max_by_key(|&choice| units[choice]) {
            units[likeliest] = 0;
            units[likeliest] = (1 << BITS) - units[item].iter().sum::<u32>();
        }
    }
    let groups = groups(choices, &units, grouping);
    for bit in 0..BITS {
        clear(1 << bit, &mut units, choices, &groups);
    }
    (0..units.len())
        .filter(|&choice| units[choice] > 0)
        .collect()
}

/// The undecided choices, each group by decreasing load. Large lengths are grouped by length, and
/// their load is their weight. The others form one more group, and their load is their volume.
fn groups(choices: &Choices, units: &[u32], grouping: Grouping) -> Vec<Vec<usize>> {
    let all = &choices.all;
    let undecided = (0..units.len()).filter(|&choice| !units[choice].is_multiple_of(1 << BITS));
    let (mut large, mut small): (Vec<_>, Vec<_>) =
        undecided.partition(|&choice| grouping.is_large(all[choice].length, choices.capacity));
    large.sort_by_key(|&choice| Reverse(all[choice].length));
    let expected = |&choice: &usize| {
        (
            all[choice].length,
            all[choice].weight * f64::from(units[choice]),
        )
    };
    let counts = grouping.cut(&large.iter().map(expected).collect::<Vec<_>>());
    let mut large = large.into_iter();
    let mut groups: Vec<Vec<usize>> = counts
        .into_iter()
        .map(|count| large.by_ref().take(count).collect())
        .collect();
    for group in &mut groups {
        group.sort_by(|&a, &b| all[b].weight.total_cmp(&all[a].weight));
    }
    let volume = |choice: usize| all[choice].weight * all[choice].length as f64;
    small.sort_by(|&a, &b| volume(b).total_cmp(&volume(a)));
    groups.push(small);
    groups
}

/// Adds or subtracts `bit` wherever it is set, with opposite signs in every pair.
fn clear(bit: u32, units: &mut [u32], choices: &Choices, groups: &[Vec<usize>]) {
    let mut partners = vec![[None; 2]; units.len()];
    let mut pair = |side: usize, members: &mut dyn Iterator<Item = usize>| {
        let mut odd = members.filter(|&choice| units[choice] & bit != 0);
        while let (Some(a), Some(b)) = (odd.next(), odd.next()) {
            (partners[a][side], partners[b][side]) = (Some(b), Some(a));
        }
    };
    choices.items().for_each(|mut item| pair(0, &mut item));
    groups
        .iter()
        .for_each(|group| pair(1, &mut group.iter().copied()));
    let mut pending = Vec::new();
    for start in 0..units.len() {
        pending.push((start, true));
        while let Some((choice, up)) = pending.pop() {
            if units[choice] & bit != 0 {
                units[choice] = if up {
                    units[choice] + bit
                } else {
                    units[choice] - bit
                };
                pending.extend(
                    partners[choice]
                        .iter()
                        .flatten()
                        .map(|&partner| (partner, !up)),
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Choice;
    use super::*;

    #[test]
    fn each_group_keeps_its_load_to_within_about_one_item() {
        let mut rng = fastrand::Rng::with_seed(3);
        let grouping = Grouping {
            parts: 10,
            loss: 0.3,
        };
        let (mut choices, mut odds) = (Choices::new(1000), Vec::new());
        for _ in 0..20_000 {
            // The longest is the likeliest, so taking the likeliest would overload the long groups.
            let lengths = [rng.u64(601..=604), rng.u64(301..=304), rng.u64(101..=104)];
            choices.push(
                lengths
                    .map(|length| Choice {
                        length,
                        weight: rng.f64(),
                    })
                    .into_iter(),
            );
            odds.extend([0.4, 0.3, 0.3]);
        }
        let picks = pick(&choices, &odds, grouping);
        assert!(
            picks
                .iter()
                .zip(choices.items())
                .all(|(pick, item)| item.contains(pick))
        );
        assert_eq!(picks.len(), 20_000);
        let units: Vec<u32> = odds
            .iter()
            .map(|odd| (odd * f64::from(1 << BITS)) as u32)
            .collect();
        for group in groups(&choices, &units, grouping) {
            let picked = |choice: &usize| f64::from(picks.binary_search(choice).is_ok());
            let gain: f64 = group
                .iter()
                .map(|c| (picked(c) - odds[*c]) * choices.all[*c].weight)
                .sum();
            assert!(gain.abs() < 1.5, "{gain}");
        }
    }
}
