//! Saving and loading a fleet's packer. Fleets began with version 2.

use super::FleetPacker;
use super::algorithms::FleetOnline;
use super::problem::FleetProblem;
use alloc::{string::String, vec::Vec};
use offline_approx::fleet_parts::{ByKind, Hold, Row};
use offline_approx::{Fleet, FleetItem};
use robust_core::internal::format::{Context, Persistent, Reader, Wide, Writer, narrow, v1, widen};
use robust_core::internal::{Drainable, require};
use robust_core::{Error, FleetPlace, Packer, Plan, Problem, Slot};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Facts {
    /// Each with the number of its bin.
    hosts: Vec<(u32, SavedRow)>,
    kinds: Vec<SavedRow>,
    /// One more than the highest number that a bin has had.
    id_range: u32,
    drained: Vec<u32>,
    /// For each kind, the online algorithm's bins in the order of opening.
    claimed: Vec<Vec<u32>>,
    items: Vec<SavedItem>,
}

#[derive(Serialize, Deserialize)]
struct SavedRow {
    name: String,
    capacity: Vec<Wide>,
    price: Wide,
    labels: Vec<String>,
    count: Option<u32>,
}

#[derive(Serialize, Deserialize)]
struct SavedItem {
    bin: u32,
    kind: Option<u32>,
    size: Vec<Wide>,
    group: Option<(String, u32)>,
    needs: String,
    /// The bits of the number, which no tool rounds.
    move_cost: Option<Wide>,
    is_resident: bool,
}

impl v1::Later for Facts {
    const NAME: &'static str = "fleet";
}

fn saved(row: &Row) -> SavedRow {
    SavedRow {
        name: row.name.clone(),
        capacity: widen(&row.capacity),
        price: Wide(row.price),
        labels: row.labels.clone(),
        count: row.count,
    }
}

fn loaded(row: SavedRow) -> Row {
    Row {
        name: row.name,
        capacity: narrow(&row.capacity),
        price: row.price.0,
        labels: row.labels,
        count: row.count,
    }
}

impl Persistent for FleetProblem {
    type Online = FleetOnline;
    type Facts = Facts;
    type V1 = v1::Absent<Facts>;
    const RESERVES_NEW_PLACES: bool = false;

    fn facts(&self, online: &FleetOnline, slots: &[Slot]) -> Facts {
        let (fleet, id_range) = (&self.catalog.rows.fleet, self.layout.id_range());
        let item = |&slot: &Slot| {
            let (
                place,
                FleetItem {
                    size,
                    group,
                    needs,
                    move_cost,
                    is_resident,
                    ..
                },
            ) = (self.place(slot)?, self.catalog.item(slot));
            let move_cost = move_cost.map(|cost| Wide(cost.to_bits()));
            Some(SavedItem {
                bin: place.bin(),
                kind: place.kind(),
                size: widen(&size),
                group,
                needs,
                move_cost,
                is_resident,
            })
        };
        Facts {
            hosts: self
                .hosts
                .iter()
                .copied()
                .zip(fleet.hosts.iter().map(saved))
                .collect(),
            kinds: fleet.kinds.iter().map(saved).collect(),
            id_range,
            drained: (0..id_range)
                .filter(|&bin| self.layout.bin(bin).is_drained)
                .collect(),
            claimed: online.0.0.clone(),
            items: slots.iter().filter_map(item).collect(),
        }
    }

    fn from_facts(facts: Facts, context: &Context) -> Result<(Self, FleetOnline), Error> {
        let (numbers, hosts): (Vec<u32>, Vec<Row>) = facts
            .hosts
            .into_iter()
            .map(|(bin, row)| {
                (
                    bin,
                    Row {
                        count: Some(1),
                        ..loaded(row)
                    },
                )
            })
            .unzip();
        // Numbers were only ever taken lowest first or checked, so the most items ever live bound them.
        let most = (1 << 21) + 64 * (context.most_items as u64 + numbers.len() as u64);
        let is_in_range = |bin: &u32| *bin < facts.id_range;
        require(
            u64::from(facts.id_range) <= most
                && numbers.is_sorted_by(|a, b| a < b)
                && numbers
                    .iter()
                    .chain(&facts.drained)
                    .chain(facts.claimed.iter().flatten())
                    .all(is_in_range)
                && facts.items.iter().all(|item| is_in_range(&item.bin)),
            "a bin's number is out of range",
        )?;
        let mut problem = FleetProblem::new(
            Fleet {
                hosts,
                kinds: facts.kinds.into_iter().map(loaded).collect(),
            },
            Some(numbers),
        )?;
        facts.id_range.checked_sub(1).into_iter().for_each(|last| {
            problem
                .layout
                .set_drained(&problem.catalog.rows, last, false)
        });
        let item = |item: SavedItem| {
            let place = item.kind.map_or(FleetPlace::host(item.bin), |kind| {
                FleetPlace::of_kind(item.bin, kind)
            });
            let mut loaded = FleetItem::new(narrow::<Vec<u64>>(&item.size));
            loaded.move_cost = item.move_cost.map(|bits| f64::from_bits(bits.0));
            (loaded.group, loaded.needs) = (item.group, item.needs);
            loaded.is_resident = item.is_resident;
            (loaded, place)
        };
        context.place(&mut problem, facts.items.into_iter().map(item))?;
        facts
            .drained
            .iter()
            .for_each(|&bin| problem.layout.set_drained(&problem.catalog.rows, bin, true));
        problem.layout.resupply(&mut problem.catalog);
        for (kind, &bin) in (0..)
            .zip(&facts.claimed)
            .flat_map(|(kind, bins)| bins.iter().map(move |bin| (kind, bin)))
        {
            let state = problem.layout.bin(bin);
            require(
                context.is_online
                    && kind < problem.catalog.rows.kinds()
                    && problem.layout.row(bin).is_none_or(|row| row == kind)
                    && state.hold == Hold::None
                    && !state.is_drained,
                "the online algorithm claims a bin that it cannot have",
            )?;
            problem.layout.set_hold(
                &problem.catalog.rows,
                FleetPlace::of_kind(bin, kind),
                Hold::Shut,
            );
        }
        Ok((problem, FleetOnline(ByKind(facts.claimed))))
    }

    fn write_index(&self, cache: &mut Writer) {
        let (upkeep, prices) = (&self.upkeep, &self.catalog.prices);
        cache
            .put(&self.layout.used)
            .put(&self.layout.filed())
            .put(&prices.shares)
            .put(&prices.premiums);
        cache
            .put(&Vec::from(upkeep.arrivals.clone()))
            .put(&upkeep.seed);
        cache
            .put(&upkeep.pricing_work)
            .put(&upkeep.since_pricing)
            .put(&upkeep.priced_items);
    }

    fn read_index(
        &mut self,
        _: &FleetOnline,
        cache: &mut Reader,
        reserved: &Plan<FleetPlace>,
        _: &Context,
    ) -> Result<(), Error> {
        for &(slot, place) in reserved {
            let is_elsewhere = self.layout.bin_of(slot) != Some(place.bin())
                && self
                    .occupants(place.bin())
                    .is_ok_and(|items| !items.is_empty());
            let is_valid = is_elsewhere
                && place == self.layout.place(&self.catalog.rows, place.bin())
                && !self.catalog.good(slot).is_resident
                && self.layout.accepts(&self.catalog, slot, place);
            require(is_valid, "a reserved place is invalid")?;
            self.layout.reserve(&self.catalog, slot, place.bin(), true);
        }
        let (used, filed): (Vec<u32>, Vec<u32>) = cache.get()?;
        require(
            self.layout.reorder(&self.catalog.rows, used, &filed),
            "the bins that are filed are not those in use",
        )?;
        (self.catalog.prices.shares, self.catalog.prices.premiums) = cache.get()?;
        require(
            self.catalog.prices.are_sound(&self.catalog.rows),
            "the prices are out of range",
        )?;
        self.layout.resupply(&mut self.catalog);
        let (upkeep, arrivals) = (&mut self.upkeep, cache.get::<Vec<u32>>()?);
        (upkeep.arrivals, upkeep.seed) = (arrivals.into(), cache.get()?);
        (
            upkeep.pricing_work,
            upkeep.since_pricing,
            upkeep.priced_items,
        ) = (cache.get()?, cache.get()?, cache.get()?);
        Ok(())
    }
}

/// Saves everything that decides future steps, with a format version.
impl Serialize for FleetPacker {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.engine.save(serializer)
    }
}

/// Loads a state of this release or of any earlier one, or refuses it with the reason.
impl<'de> Deserialize<'de> for FleetPacker {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Ok(FleetPacker {
            engine: Packer::load::<u64, D>(source)?,
        })
    }
}
