//! Matching a new packing to the old one, so that what can stay does stay.

use super::table::Bins;
use crate::hashing::{HashMap, hash_words};
use crate::{Plan, Problem, Slot, Volume};
use alloc::{vec, vec::Vec};
use core::hash::Hash;

/// How many old bins that hold an equal item are considered for each item of a new bin.
const CANDIDATES: usize = 8;

/// A place that has a bin and, within it, a spot.
pub trait Placed: Clone {
    /// The bin.
    fn bin(&self) -> u32;
    /// Moves the place to the same spot of another bin.
    fn set_bin(&mut self, bin: u32);
    /// A hash of everything but the bin.
    fn spot_hash(&self) -> u64;
}

/// An item at a spot: (bin, hash of its kind and spot, index into the targets). Hashes only guide
/// the matching; a collision costs a move, never validity.
type Tenancy = (u32, u64, usize);

/// Renames the bins of `targets`, which are numbered from 0, and exchanges the targets of items of
/// equal `kind`, which must cover their rules as well as their sizes. Bins in use are taken first,
/// then spare ones. Returns `false` if those run out, a bin would change its kind, or an item
/// would go where it is not allowed.
pub fn align_bins<P: Problem<Place: Placed>, ItemKind: Hash + Eq>(
    problem: &P,
    table: &Bins,
    targets: &mut Plan<P::Place>,
    kind: impl Fn(Slot) -> ItemKind,
) -> bool {
    let mut numbers = HashMap::default();
    let mut number = |slot| {
        let next = numbers.len();
        *numbers.entry(kind(slot)).or_insert(next)
    };
    let kinds: Vec<usize> = targets.iter().map(|&(slot, _)| number(slot)).collect();
    let tenancy = |index: usize, place: &P::Place| {
        (
            place.bin(),
            hash_words([kinds[index] as u64, place.spot_hash()]),
            index,
        )
    };
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for (index, (slot, target)) in targets.iter().enumerate() {
        old.extend(
            problem
                .place(*slot)
                .filter(|place| table.allows(*slot, place.bin()))
                .map(|place| tenancy(index, &place)),
        );
        new.push(tenancy(index, target));
    }
    old.sort_unstable();
    new.sort_unstable();

    let price = |index: usize| problem.move_price(targets[index].0);
    let Some(names) = name_bins(&old, &new, price, table.spare()) else {
        return false;
    };
    if (0..)
        .zip(&names)
        .any(|(bin, &name)| table.kind(bin) != table.kind(name))
    {
        return false;
    }
    for (bin, _, index) in &mut new {
        *bin = names[*bin as usize];
        targets[*index].1.set_bin(*bin);
    }
    new.sort_unstable();
    let takers = assign_targets(&old, &new, &kinds);
    let slots: Vec<Slot> = targets.iter().map(|&(slot, _)| slot).collect();
    for ((slot, _), taker) in targets.iter_mut().zip(takers) {
        *slot = slots[taker];
    }
    targets
        .iter()
        .all(|(slot, place)| table.allows(*slot, place.bin()))
}

fn bins(tenancies: &[Tenancy]) -> impl Iterator<Item = &[Tenancy]> {
    tenancies.chunk_by(|a, b| a.0 == b.0)
}

fn equal_runs(bin: &[Tenancy]) -> impl Iterator<Item = &[Tenancy]> {
    bin.chunk_by(|a, b| a.1 == b.1)
}

/// For each new bin, the id that it takes.
fn name_bins(
    old: &[Tenancy],
    new: &[Tenancy],
    volume: impl Fn(usize) -> Volume,
    mut spare: impl Iterator<Item = u32>,
) -> Option<Vec<u32>> {
    let (old, new): (Vec<_>, Vec<_>) = (bins(old).collect(), bins(new).collect());
    let mut partners = pair_identical_bins(&old, &new);
    let mut taken = vec![false; old.len()];
    partners
        .iter()
        .flatten()
        .for_each(|&partner| taken[partner] = true);

    let mut holders: HashMap<u64, Vec<(usize, usize)>> = HashMap::default();
    for (index, bin) in old
        .iter()
        .enumerate()
        .rev()
        .filter(|&(index, _)| !taken[index])
    {
        equal_runs(bin).for_each(|run| {
            holders
                .entry(run[0].1)
                .or_default()
                .push((index, run.len()))
        });
    }
    // A bin is first only matched where most of it stays, so that a weak match cannot take the
    // partner of a strong one.
    let mut shared: Vec<(usize, Volume)> = Vec::new();
    for needs_half in [true, false] {
        for (bin, partner) in new
            .iter()
            .zip(&mut partners)
            .filter(|(_, partner)| partner.is_none())
        {
            shared.clear();
            for run in equal_runs(bin) {
                let Some(holders) = holders.get_mut(&run[0].1) else {
                    continue;
                };
                let near = holders.len().saturating_sub(2 * CANDIDATES);
                holders
                    .extract_if(near.., |&mut (holder, _)| taken[holder])
                    .for_each(drop);
                let free = holders
                    .iter()
                    .rev()
                    .take(CANDIDATES)
                    .filter(|&&(holder, _)| !taken[holder]);
                shared.extend(free.map(|&(holder, count)| {
                    (
                        holder,
                        volume(run[0].2).max(1) * count.min(run.len()) as Volume,
                    )
                }));
            }
            shared.sort_unstable();
            let totals = shared
                .chunk_by(|a, b| a.0 == b.0)
                .map(|parts| (parts.iter().map(|part| part.1).sum::<Volume>(), parts[0].0));
            let least = if needs_half {
                bin.iter().map(|tenancy| volume(tenancy.2)).sum::<Volume>() / 2
            } else {
                0
            };
            *partner = totals
                .max()
                .filter(|&(total, _)| total > least)
                .map(|(_, holder)| holder);
            partner.inspect(|&holder| taken[holder] = true);
        }
    }

    let mut leftover = old
        .iter()
        .zip(taken)
        .filter(|(_, taken)| !taken)
        .map(|(bin, _)| bin[0].0);
    let name = |partner: Option<usize>| {
        partner
            .map(|holder| old[holder][0].0)
            .or_else(|| leftover.next())
            .or_else(|| spare.next())
    };
    partners.into_iter().map(name).collect()
}

fn pair_identical_bins(old: &[&[Tenancy]], new: &[&[Tenancy]]) -> Vec<Option<usize>> {
    let signature = |bin: &[Tenancy]| hash_words(bin.iter().map(|tenancy| tenancy.1));
    let mut by_signature: HashMap<u64, Vec<usize>> = HashMap::default();
    for (index, bin) in old.iter().enumerate().rev() {
        by_signature.entry(signature(bin)).or_default().push(index);
    }
    new.iter()
        .map(|bin| by_signature.get_mut(&signature(bin))?.pop())
        .collect()
}

/// For each target, the index of the item that takes it: the one already there, if there is one.
fn assign_targets(old: &[Tenancy], new: &[Tenancy], kinds: &[usize]) -> Vec<usize> {
    let (mut takers, mut stays) = (vec![None; kinds.len()], vec![false; kinds.len()]);
    let mut old = old.iter().peekable();
    for &(bin, spot, target) in new {
        while old
            .next_if(|tenancy| (tenancy.0, tenancy.1) < (bin, spot))
            .is_some()
        {}
        if let Some(&(_, _, item)) = old.next_if(|tenancy| {
            (tenancy.0, tenancy.1, kinds[tenancy.2]) == (bin, spot, kinds[target])
        }) {
            (takers[target], stays[item]) = (Some(item), true);
        }
    }
    let mut movers: Vec<usize> = (0..kinds.len()).filter(|&item| !stays[item]).collect();
    let mut vacancies: Vec<usize> = (0..kinds.len())
        .filter(|&target| takers[target].is_none())
        .collect();
    movers.sort_by_key(|&item| kinds[item]);
    vacancies.sort_by_key(|&target| kinds[target]);
    for (target, item) in vacancies.into_iter().zip(movers) {
        takers[target] = Some(item);
    }
    takers.into_iter().flatten().collect()
}
