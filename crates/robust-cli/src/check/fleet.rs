//! Which bins of a fleet hold what, and the rules that a step must keep.

use super::packing::Live;
use crate::fleet::{Fleet, Offer, Rules};
use crate::model::Place;
use crate::text::excerpt;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How an item comes to its place.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// In the starting layout, which may be broken.
    Given,
    Step,
    /// It stays, and had this size.
    Resized(&'a [u64]),
}

pub(crate) struct Books {
    fleet: Arc<Fleet>,
    /// Those that hold an item or a resident.
    bins: FxHashMap<u32, Bin>,
    /// For each kind, its bins in use.
    in_use: Vec<u32>,
    pub cost: u64,
}

#[derive(Default)]
struct Bin {
    place: Place,
    load: Vec<u128>,
    /// For each group, the limit of each of its items here.
    groups: FxHashMap<String, Vec<u32>>,
    unmet: usize,
    items: usize,
    residents: usize,
}

fn unmet_need<'a>(rules: &'a Rules, offer: &Offer) -> Option<&'a str> {
    rules.needs.split_whitespace().find(|need| {
        let (is_forbidden, words) = need
            .strip_prefix('!')
            .map_or((false, *need), |words| (true, words));
        words
            .split('|')
            .any(|word| offer.words().any(|own| own == word))
            == is_forbidden
    })
}

fn is_over(limits: &[u32]) -> bool {
    limits.iter().any(|&limit| (limit as usize) < limits.len())
}

impl Books {
    pub(crate) fn new(fleet: Arc<Fleet>) -> Self {
        Books {
            in_use: vec![0; fleet.kinds.len()],
            fleet,
            bins: FxHashMap::default(),
            cost: 0,
        }
    }

    pub(crate) fn is_unused(&self, bin: u32) -> bool {
        self.bins.get(&bin).is_none_or(|bin| bin.items == 0)
    }

    /// Books an item. The error completes a sentence about it, and the books are then of no further use.
    pub(crate) fn take(&mut self, item: &Live, place: &Place, entry: Entry) -> Result<(), String> {
        let (number, none) = (place.bin, Rules::default());
        let offer = self
            .fleet
            .offer(place)
            .filter(|_| place.kind.is_none() || self.fleet.host(number).is_none());
        let (offer, rules) = (
            offer.ok_or(format!(
                "goes to bin {number}, which is no host and has no type"
            ))?,
            item.rules.as_deref().unwrap_or(&none),
        );
        let bin = self.bins.entry(number).or_insert_with(|| Bin {
            place: place.clone(),
            load: vec![0; item.size.len()],
            ..Bin::default()
        });
        if bin.place.kind != place.kind {
            return Err(format!(
                "goes to bin {number} as another type than that has"
            ));
        }
        let is_step = matches!(entry, Entry::Step);
        for (axis, (load, &size)) in bin.load.iter_mut().zip(&item.size).enumerate() {
            *load += u128::from(size);
            let grows = match entry {
                Entry::Given => false,
                Entry::Step => size > 0,
                Entry::Resized(old) => size > old[axis],
            };
            if grows && *load > offer.capacity[axis].into() {
                return Err(format!("overloads resource {} of bin {number}", axis + 1));
            }
        }
        if let Some(need) = unmet_need(rules, offer) {
            bin.unmet += 1;
            (!is_step).then_some(()).ok_or(format!(
                "needs {}, which bin {number} does not meet",
                excerpt(need)
            ))?;
        }
        if let Some((group, per_bin)) = &rules.group {
            let limits = bin.groups.entry(group.clone()).or_default();
            limits.push(*per_bin);
            if is_step && is_over(limits) {
                return Err(format!(
                    "makes too many of the group {} in bin {number}",
                    excerpt(group)
                ));
            }
        }
        *(if rules.is_resident {
            &mut bin.residents
        } else {
            &mut bin.items
        }) += 1;
        if bin.items == 1 && !rules.is_resident {
            self.cost += offer.price;
            if let Some(kind) = place.kind {
                self.in_use[kind as usize] += 1;
                if is_step
                    && offer
                        .count
                        .is_some_and(|count| self.in_use[kind as usize] > count)
                {
                    return Err(format!(
                        "opens bin {number}, which is more of its kind than there are"
                    ));
                }
            }
        }
        Ok(())
    }

    /// Takes out an item that was booked at this place.
    pub(crate) fn free(&mut self, item: &Live, place: &Place) {
        let none = Rules::default();
        let (Some(bin), Some(offer)) = (self.bins.get_mut(&place.bin), self.fleet.offer(place))
        else {
            return;
        };
        let rules = item.rules.as_deref().unwrap_or(&none);
        bin.load
            .iter_mut()
            .zip(&item.size)
            .for_each(|(load, &size)| *load -= u128::from(size));
        bin.unmet -= usize::from(unmet_need(rules, offer).is_some());
        if let Some((group, per_bin)) = &rules.group
            && let Some(limits) = bin.groups.get_mut(group)
        {
            limits
                .iter()
                .position(|limit| limit == per_bin)
                .map(|position| limits.swap_remove(position));
            if limits.is_empty() {
                bin.groups.remove(group);
            }
        }
        *(if rules.is_resident {
            &mut bin.residents
        } else {
            &mut bin.items
        }) -= 1;
        if bin.items == 0 && !rules.is_resident {
            self.cost -= offer.price;
            place
                .kind
                .into_iter()
                .for_each(|kind| self.in_use[kind as usize] -= 1);
        }
        if bin.items + bin.residents == 0 {
            self.bins.remove(&place.bin);
        }
    }

    /// The overloaded bins, the groups over their limit in one bin, the items with an unmet need, and the kinds over their count.
    pub(crate) fn violations(&self) -> usize {
        let of_bin = |bin: &Bin| {
            let capacity = self
                .fleet
                .offer(&bin.place)
                .map_or(&[][..], |offer| &offer.capacity);
            let is_overloaded = bin
                .load
                .iter()
                .zip(capacity)
                .any(|(&load, &whole)| load > whole.into());
            usize::from(is_overloaded)
                + bin.unmet
                + bin.groups.values().filter(|limits| is_over(limits)).count()
        };
        let kinds = self
            .fleet
            .kinds
            .iter()
            .zip(&self.in_use)
            .filter(|(kind, in_use)| kind.count.is_some_and(|count| **in_use > count));
        self.bins.values().map(of_bin).sum::<usize>() + kinds.count()
    }
}
