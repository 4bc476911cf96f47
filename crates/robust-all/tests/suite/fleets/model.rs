//! A fleet's packer beside a naive model, which checks every step.

use fastrand::Rng;
use robust_all::{
    BinKind, Compaction, Error, Fleet, FleetItem, FleetPacker, FleetPlace, Host, ItemId, MoveLimit,
    Settings, Update,
};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) name: String,
    pub(super) capacity: Vec<u64>,
    pub(super) price: u64,
    pub(super) labels: String,
    pub(super) count: Option<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Item {
    pub(super) size: Vec<u64>,
    pub(super) rules: FleetItem,
    pub(super) place: Option<FleetPlace>,
}

/// The bins, and where items lie.
#[derive(Clone, Debug)]
pub(super) struct Model<Id> {
    pub(super) hosts: BTreeMap<u32, Row>,
    pub(super) kinds: Vec<Row>,
    pub(super) items: BTreeMap<Id, Item>,
    pub(super) drained: BTreeSet<u32>,
}

fn random_row(name: String, dimension: usize, rng: &mut Rng) -> Row {
    Row {
        name,
        capacity: (0..dimension)
            .map(|_| *rng.choice(&[0, 8, 8, 12, 16, 16, 30]).unwrap())
            .collect(),
        price: rng.u64(1..=6),
        labels: rng.choice(["", "a", "b", "a b"]).unwrap().to_owned(),
        count: rng.bool().then(|| rng.u32(..4)),
    }
}

fn host(row: &Row) -> Host {
    Host::new(&*row.name, &row.capacity)
        .price(row.price)
        .labels(&row.labels)
}

impl<Id: Ord + Copy> Model<Id> {
    /// One in four has only kinds without counts.
    pub(super) fn random(rng: &mut Rng) -> Self {
        let (dimension, is_free) = (rng.usize(1..=3), rng.u8(..4) == 0);
        let hosts = if is_free { 0 } else { rng.u32(..12) };
        let kinds = (0..rng.u32(u32::from(hosts == 0)..4))
            .map(|kind| random_row(format!("k{kind}"), dimension, rng));
        Model {
            kinds: kinds
                .map(|kind| Row {
                    count: kind.count.filter(|_| !is_free),
                    ..kind
                })
                .collect(),
            hosts: (0..hosts)
                .map(|bin| (bin, random_row(format!("h{bin}"), dimension, rng)))
                .collect(),
            items: BTreeMap::new(),
            drained: BTreeSet::new(),
        }
    }

    pub(super) fn fleet(&self) -> Fleet {
        let kind = |row: &Row| {
            row.count.into_iter().fold(
                BinKind::new(&*row.name, &row.capacity)
                    .price(row.price)
                    .labels(&row.labels),
                BinKind::count,
            )
        };
        self.kinds.iter().map(kind).fold(
            self.hosts
                .values()
                .map(host)
                .fold(Fleet::new(), Fleet::host),
            Fleet::kind,
        )
    }

    fn dimension(&self) -> usize {
        self.hosts
            .values()
            .chain(&self.kinds)
            .next()
            .unwrap()
            .capacity
            .len()
    }

    pub(super) fn random_item(&self, has_rules: bool, rng: &mut Rng) -> Item {
        let size: Vec<u64> = (0..self.dimension())
            .map(|_| rng.u64(..=9).saturating_sub(rng.u64(..4)))
            .collect();
        let mut rules = FleetItem::new(&size);
        if has_rules {
            rules = rules.needs(
                rng.choice(["", "", "", "", "a", "!b", "a|k0", "!a|h1 b", "h2|k1"])
                    .unwrap(),
            );
            rules.group = rng
                .bool()
                .then(|| (format!("g{}", rng.u8(..3)), rng.u32(1..=3)));
            rules.move_cost = (rng.u8(..6) == 0).then(|| f64::from(rng.u8(..4)));
        }
        Item {
            size,
            rules,
            place: None,
        }
    }

    fn row(&self, place: FleetPlace) -> &Row {
        place.kind().map_or_else(
            || &self.hosts[&place.bin()],
            |kind| &self.kinds[kind as usize],
        )
    }

    fn members(&self, bin: u32) -> impl Iterator<Item = &Item> + Clone {
        self.items
            .values()
            .filter(move |item| item.place.is_some_and(|place| place.bin() == bin))
    }

    fn in_use(&self) -> BTreeMap<u32, FleetPlace> {
        self.items
            .values()
            .filter(|item| !item.rules.is_resident)
            .filter_map(|item| Some((item.place?.bin(), item.place?)))
            .collect()
    }

    pub(super) fn cost(&self) -> u64 {
        self.in_use()
            .into_values()
            .map(|place| self.row(place).price)
            .sum()
    }

    fn suits(item: &Item, row: &Row) -> bool {
        let has = |word: &str| row.name == word || row.labels.split(' ').any(|label| label == word);
        item.rules
            .needs
            .split_whitespace()
            .all(|need| need.trim_start_matches('!').split('|').any(has) != need.starts_with('!'))
    }

    fn is_crowded<'a>(items: impl Iterator<Item = &'a Item> + Clone, name: &str) -> bool {
        let limits = items
            .filter_map(|item| item.rules.group.as_ref())
            .filter(|group| group.0 == name)
            .map(|group| group.1 as usize);
        limits
            .clone()
            .min()
            .is_some_and(|limit| limits.count() > limit)
    }

    /// Whether an item that has no place may step to this one.
    pub(super) fn accepts(&self, item: &Item, place: FleetPlace) -> bool {
        let (row, members, in_use) = (self.row(place), self.members(place.bin()), self.in_use());
        let has_room = |axis: usize| {
            item.size[axis] == 0
                || members
                    .clone()
                    .chain([item])
                    .map(|item| item.size[axis])
                    .sum::<u64>()
                    <= row.capacity[axis]
        };
        let of_kind = in_use
            .values()
            .filter(|other| other.kind() == place.kind())
            .count();
        (0..item.size.len()).all(has_room)
            && Self::suits(item, row)
            && item
                .rules
                .group
                .as_ref()
                .is_none_or(|(name, _)| !Self::is_crowded(members.clone().chain([item]), name))
            && !self.drained.contains(&place.bin())
            && members.clone().all(|other| other.place == Some(place))
            && place.kind().is_none_or(|_| {
                !self.hosts.contains_key(&place.bin())
                    && (in_use.contains_key(&place.bin())
                        || row.count.is_none_or(|count| of_kind < count as usize))
            })
    }

    /// Every bin that there is, and a new one of each kind.
    pub(super) fn places(&self) -> Vec<FleetPlace> {
        let mut places: Vec<_> = self
            .items
            .values()
            .filter_map(|item| item.place)
            .chain(self.hosts.keys().map(|&bin| FleetPlace::host(bin)))
            .collect();
        let fresh = places
            .iter()
            .map(FleetPlace::bin)
            .chain(self.drained.iter().copied())
            .max()
            .map_or(0, |last| last + 1);
        places.extend((0..self.kinds.len() as u32).map(|kind| FleetPlace::of_kind(fresh, kind)));
        places.sort_by_key(|place| (place.bin(), place.kind()));
        places.dedup();
        places
    }

    pub(super) fn violations(&self) -> usize {
        let of_bin = |place: FleetPlace| {
            let (row, members) = (self.row(place), self.members(place.bin()));
            let is_overloaded = (0..row.capacity.len()).any(|axis| {
                members.clone().map(|item| item.size[axis]).sum::<u64>() > row.capacity[axis]
            });
            let crowded = ["g0", "g1", "g2"]
                .into_iter()
                .filter(|name| Self::is_crowded(members.clone(), name));
            usize::from(is_overloaded)
                + crowded.count()
                + members
                    .clone()
                    .filter(|item| !Self::suits(item, row))
                    .count()
        };
        let is_over = |(kind, row): &(u32, &Row)| {
            row.count.is_some_and(|count| {
                self.in_use()
                    .values()
                    .filter(|place| place.kind() == Some(*kind))
                    .count()
                    > count as usize
            })
        };
        self.places().into_iter().map(of_bin).sum::<usize>()
            + (0..).zip(&self.kinds).filter(is_over).count()
    }

    pub(super) fn fare(&self, item: &Item) -> f64 {
        let rows = self.hosts.values().chain(&self.kinds).filter(|row| {
            item.size
                .iter()
                .zip(&row.capacity)
                .all(|(size, whole)| size <= whole)
        });
        let volume = |row: &Row| {
            row.price as f64
                * item
                    .size
                    .iter()
                    .zip(&row.capacity)
                    .map(|(&size, &whole)| size as f64 / whole.max(1) as f64)
                    .sum::<f64>()
        };
        let volume = rows.map(volume).reduce(f64::min).unwrap_or(0.0) / item.size.len() as f64;
        if item.rules.is_resident {
            0.0
        } else {
            item.rules.move_cost.unwrap_or(volume)
        }
    }
}

pub(super) struct Checked {
    pub(super) packer: FleetPacker,
    pub(super) model: Model<ItemId>,
    pub(super) has_rules: bool,
    max_moves: usize,
    /// What the model counts as arrived or departed, and as stepped at the policy's will.
    changed: f64,
    stepped: f64,
    /// `None` under Listing 1, which counts otherwise.
    factor: Option<f64>,
    violations: usize,
}

impl Checked {
    /// A random fleet and policy, and in half of the cases a random layout, which is mostly broken.
    pub(super) fn random(rng: &mut Rng) -> Self {
        let (model, factor) = (
            Model::random(rng),
            *rng.choice(&[Some(0.0), Some(0.3), Some(1.0), Some(1.0), Some(8.0), None])
                .unwrap(),
        );
        let settings = factor
            .map_or(Settings::default().epsilon(0.3), |factor| {
                Settings::default().migration(factor)
            })
            .deferred(rng.u8(..8) == 0);
        let max_moves = (rng.u8(..4) == 0).then(|| rng.usize(..4));
        let packer = FleetPacker::builder(model.fleet())
            .settings(max_moves.into_iter().fold(settings, Settings::max_moves))
            .build()
            .unwrap();
        let mut checked = Checked {
            packer,
            model,
            has_rules: rng.u8(..4) > 0,
            max_moves: max_moves.unwrap_or(usize::MAX),
            changed: 0.0,
            stepped: 0.0,
            factor,
            violations: 0,
        };
        let mut layout = Model {
            items: BTreeMap::new(),
            hosts: checked.model.hosts.clone(),
            kinds: checked.model.kinds.clone(),
            drained: BTreeSet::new(),
        };
        for number in 0..if rng.bool() { rng.u32(..30) } else { 0 } {
            let mut item = layout.random_item(checked.has_rules, rng);
            (item.place, item.rules.is_resident) = (
                rng.choice(layout.places()),
                checked.has_rules && rng.u8(..10) == 0,
            );
            layout.items.insert(number, item);
        }
        let ids = checked
            .packer
            .adopt(
                layout
                    .items
                    .values()
                    .map(|item| (item.rules.clone(), item.place.unwrap())),
            )
            .unwrap();
        checked.model.items = ids.into_iter().zip(layout.items.into_values()).collect();
        checked.violations = checked.model.violations();
        checked.compare();
        checked
    }

    /// `resized` gets its new size with its first step. `is_ordered` steps use no credit.
    pub(super) fn follow(
        &mut self,
        update: &Update<FleetPlace>,
        mut resized: Option<(ItemId, Vec<u64>)>,
        mut is_ordered: bool,
    ) {
        let (mut stepped, mut peak) = (0.0, 0);
        for step in update {
            let mut item = self.model.items.remove(&step.item).unwrap();
            assert_eq!(item.place.take(), step.from, "{step}");
            let new_size = resized
                .take_if(|(id, _)| *id == step.item)
                .map(|(_, size)| size);
            let shrinks = new_size
                .as_ref()
                .is_some_and(|size| size.iter().zip(&item.size).all(|(new, old)| new <= old));
            let stays = new_size.is_some() && step.from == Some(step.to);
            match new_size {
                Some(size) => {
                    self.changed += self.model.fare(&item);
                    let old = std::mem::replace(&mut item.size, size);
                    self.changed += self.model.fare(&item);
                    let load = |axis: usize| {
                        self.model
                            .members(step.to.bin())
                            .map(|item| item.size[axis])
                            .sum::<u64>()
                            + item.size[axis]
                    };
                    assert!(
                        !stays
                            || shrinks
                            || (0..old.len()).all(|axis| item.size[axis] <= old[axis]
                                || load(axis) <= self.model.row(step.to).capacity[axis])
                    );
                }
                None if step.from.is_some() => stepped += self.model.fare(&item),
                None => {}
            }
            is_ordered |= step
                .from
                .is_some_and(|from| self.model.drained.contains(&from.bin()));
            assert!(
                stays
                    || self.model.accepts(&item, step.to)
                        && !item.rules.is_resident
                        && step.from != Some(step.to),
                "{step} in {:?}",
                self.model
            );
            assert!(
                stays || step.from.is_none() || !self.packer.is_pinned(step.item),
                "{step} moves a pinned item"
            );
            self.model.items.insert(
                step.item,
                Item {
                    place: Some(step.to),
                    ..item
                },
            );
            peak = peak.max(self.model.cost());
        }
        self.stepped += if is_ordered { 0.0 } else { stepped };
        assert!(
            resized.is_none() && update.moves() <= self.max_moves && update.peak_cost() >= peak
        );
        assert!(
            self.factor
                .is_none_or(|factor| self.stepped <= factor * self.changed + 1e-9),
            "too much has moved"
        );
        assert_eq!(update.cost(), self.model.cost());
        self.compare();
    }

    pub(super) fn compare(&mut self) {
        let (stats, violations) = (self.packer.stats(), self.model.violations());
        assert_eq!(self.packer.validate(), Ok(()));
        assert!(
            self.packer
                .items()
                .map(|(id, place)| (id, Some(place)))
                .eq(self.model.items.iter().map(|(&id, item)| (id, item.place)))
        );
        assert_eq!(
            (stats.cost, self.packer.violations().len()),
            (self.model.cost(), violations)
        );
        assert!(
            violations <= std::mem::replace(&mut self.violations, violations)
                && stats.lower_bound <= stats.cost
        );
        if let Ok(bound) = self.packer.guarantee().competitive {
            assert!(
                violations == 0
                    && self.model.hosts.is_empty()
                    && self
                        .model
                        .items
                        .values()
                        .all(|item| item.rules.group.is_none())
            );
            assert!(
                self.packer
                    .guarantee()
                    .by_volume
                    .is_none_or(|by_volume| stats.cost as f64 <= by_volume.at(stats.live_volume)),
                "{bound:?}"
            );
        }
    }

    fn insert(&mut self, rng: &mut Rng) {
        let item = self.model.random_item(self.has_rules, rng);
        let has_place = self
            .model
            .places()
            .into_iter()
            .any(|place| self.model.accepts(&item, place));
        match self.packer.insert(item.rules.clone()) {
            Ok((id, update)) => {
                self.changed += self.model.fare(&item);
                self.model.items.insert(id, item);
                self.follow(&update, None, false);
            }
            Err(error) => assert!(
                !has_place && matches!(error, Error::NoPlace(_) | Error::Oversize { .. }),
                "{error} for {item:?} in {:?}",
                self.model
            ),
        }
    }

    pub(super) fn compact(&mut self, limit: MoveLimit, effort: f64) -> Update<FleetPlace> {
        let (before, plan) = (
            (self.violations, self.model.cost()),
            self.packer
                .compact_with(Compaction::within(limit).effort(effort))
                .unwrap(),
        );
        self.follow(&plan.update, None, true);
        assert_eq!(
            (self.violations, plan.update.cost()) < before,
            plan.update.moves() > 0
        );
        assert!(plan.lower_bound <= plan.update.cost());
        plan.update
    }

    pub(super) fn random_call(&mut self, rng: &mut Rng) {
        let (ids, bin) = (
            Vec::from_iter(self.model.items.keys().copied()),
            rng.u32(..14),
        );
        match (rng.u8(..40), rng.choice(ids)) {
            (0..13, Some(id)) => {
                let (item, update) = (
                    self.model.items.remove(&id).unwrap(),
                    self.packer.remove(id).unwrap(),
                );
                self.changed += self.model.fare(&item);
                self.follow(&update, None, false);
            }
            (13..16, Some(id)) => {
                let size = self.model.random_item(false, rng).size;
                if let Ok(update) = self.packer.resize(id, &size) {
                    self.follow(&update, Some((id, size)), false);
                }
            }
            (16, Some(id)) if self.packer.is_pinned(id) => self.packer.unpin(id).unwrap(),
            (16, Some(id)) => self.packer.pin(id).unwrap(),
            (17, _) => {
                if let Ok(update) = self.packer.drain(bin) {
                    self.model.drained.insert(bin);
                    self.follow(&update, None, true);
                    assert!(self.max_moves < usize::MAX || !self.model.in_use().contains_key(&bin));
                }
            }
            (18..20, _) => {
                self.packer.reopen(bin);
                self.model.drained.remove(&bin);
            }
            (20, _) => {
                let update = self.packer.maintain();
                self.follow(&update, None, false);
            }
            (21, _) => {
                let (moves, volume) = (rng.usize(..12), 6.0 * rng.f64());
                match rng.u8(..3) {
                    0 => drop(self.compact(MoveLimit::unlimited(), 0.002)),
                    1 => assert!(
                        self.compact(MoveLimit::unlimited().volume(volume), 0.002)
                            .moved_volume()
                            <= volume + 1e-9
                    ),
                    _ => assert!(
                        self.compact(MoveLimit::unlimited().moves(moves), 0.002)
                            .moves()
                            <= moves
                    ),
                }
            }
            (22, _) if !self.model.hosts.is_empty() && rng.u8(..4) == 0 => {
                let row = random_row(
                    format!("h{}", self.model.hosts.len()),
                    self.model.dimension(),
                    rng,
                );
                self.model
                    .hosts
                    .insert(self.packer.add_hosts([host(&row)]).unwrap()[0], row);
            }
            _ => self.insert(rng),
        }
        self.compare();
    }
}
