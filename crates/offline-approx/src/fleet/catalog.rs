//! The items of a fleet, by slot, and what each is worth.

use super::names::Names;
use super::prices::Prices;
use super::rows::{Need, Rows, alternatives};
use super::spec::{Fleet, FleetItem};
use alloc::vec::Vec;
pub use robust_core::internal::fits;
use robust_core::internal::grown;
use robust_core::{Error, Slot, Volume};

/// The volume of a price of 1.
pub const UNIT: Volume = 1 << 64;
const HIGHEST_MOVE_COST: f64 = (1u64 << 32) as f64;

#[derive(Clone, Debug, Default)]
pub struct Good {
    pub volume: Volume,
    /// What a move of it is charged.
    pub fare: Volume,
    /// Its worth at the present [`Prices`].
    pub(super) value: u64,
    pub(super) needs: Option<u32>,
    pub(super) per_bin: u32,
    move_cost: Option<f64>,
    pub is_resident: bool,
}

#[derive(Clone, Debug)]
pub struct Catalog {
    pub rows: Rows,
    pub prices: Prices,
    sizes: Vec<u64>,
    goods: Vec<Good>,
    /// Apart from the goods, since a bin's groups are read for every item that may enter.
    groups: Vec<Option<u32>>,
    group_names: Names,
    need_texts: Names,
    needs: Vec<Vec<Need>>,
}

/// Converting with a sign is several times faster, and nearly all amounts allow it.
#[inline]
pub(super) fn float(amount: u64) -> f64 {
    i64::try_from(amount).map_or_else(|_| amount as f64, |amount| amount as f64)
}

impl Catalog {
    pub fn new(fleet: Fleet) -> Result<Self, Error> {
        let rows = Rows::new(fleet)?;
        Ok(Catalog {
            prices: Prices::new(&rows),
            rows,
            sizes: Vec::new(),
            goods: Vec::new(),
            groups: Vec::new(),
            group_names: Names::default(),
            need_texts: Names::default(),
            needs: Vec::new(),
        })
    }

    /// Changes the fleet to one that has the same rows and further hosts. Volumes may fall.
    pub fn extend(&mut self, rows: Rows) {
        self.prices = Prices::new(&rows);
        self.needs = self
            .need_texts
            .texts()
            .map(|text| rows.compile(text))
            .collect();
        self.rows = rows;
        (0..self.goods.len() as Slot).for_each(|slot| self.appraise(slot));
    }

    /// Records an item. It may be too large for every row, as one in a broken layout can be.
    pub fn admit(&mut self, slot: Slot, item: &FleetItem) -> Result<(), Error> {
        let dimension = self.rows.dimension();
        if item.size.len() != dimension {
            return Err(Error::WrongDimension {
                expected: dimension,
                found: item.size.len(),
            });
        } else if item
            .group
            .as_ref()
            .is_some_and(|(_, per_bin)| *per_bin == 0)
        {
            return Err(Error::ZeroSetting { setting: "per_bin" });
        } else if item
            .move_cost
            .is_some_and(|cost| !(0.0..=HIGHEST_MOVE_COST).contains(&cost))
        {
            return Err(Error::InvalidItem("a move cost must be from 0 to 2^32"));
        } else if item
            .needs
            .split_whitespace()
            .flat_map(alternatives)
            .any(|word| word.is_empty() || word.starts_with('!'))
        {
            return Err(Error::InvalidItem(
                "a need must be a word, as in ssd, a|b or !a",
            ));
        }
        let (index, needs) = (slot as usize, item.needs.trim());
        let needs = (!needs.is_empty()).then(|| {
            let (is_new, number) = (
                self.need_texts.find(needs).is_none(),
                self.need_texts.hold(needs),
            );
            if is_new {
                *grown(&mut self.needs, number as usize) = self.rows.compile(needs);
            }
            number
        });
        let group = item
            .group
            .as_ref()
            .map(|(name, _)| self.group_names.hold(name));
        let good = Good {
            needs,
            per_bin: item
                .group
                .as_ref()
                .map_or(u32::MAX, |(_, per_bin)| *per_bin),
            move_cost: item.move_cost,
            is_resident: item.is_resident,
            ..Good::default()
        };
        if let Some(old) = core::mem::replace(grown(&mut self.goods, index), good).needs {
            self.need_texts.release(old);
        }
        if let Some(old) = core::mem::replace(grown(&mut self.groups, index), group) {
            self.group_names.release(old);
        }
        self.sizes.resize(self.goods.len() * dimension, 0);
        self.sizes[index * dimension..][..dimension].copy_from_slice(&item.size);
        self.appraise(slot);
        Ok(())
    }

    fn appraise(&mut self, slot: Slot) {
        let is_resident = self.good(slot).is_resident;
        let volume = self
            .cheapest_class(slot)
            .filter(|_| !is_resident)
            .map_or(0.0, |(_, volume)| volume);
        let (value, good) = (self.value_now(slot), &mut self.goods[slot as usize]);
        let in_units = |amount: f64| (amount * UNIT as f64) as Volume;
        (good.value, good.volume) = (value, in_units(volume));
        good.fare = good
            .move_cost
            .filter(|_| !is_resident)
            .map_or(good.volume, in_units);
    }

    fn value_now(&self, slot: Slot) -> u64 {
        match self.good(slot).is_resident {
            true => 0,
            false => self
                .prices
                .value(&self.rows, self.size(slot), self.needs(slot)),
        }
    }

    /// Gives items that are alike their value at the present prices.
    pub(super) fn revalue(&mut self, alike: &[Slot]) {
        let value = alike.first().map_or(0, |&slot| self.value_now(slot));
        alike
            .iter()
            .for_each(|&slot| self.goods[slot as usize].value = value);
    }

    /// Of the classes that are large enough, the one whose price times the item's mean share is least, and that
    /// product: the item's volume.
    pub fn cheapest_class(&self, slot: Slot) -> Option<(usize, f64)> {
        let (size, mut best) = (self.size(slot), None::<(usize, f64)>);
        for (index, class) in self
            .rows
            .classes
            .iter()
            .enumerate()
            .filter(|(_, class)| fits(size, &class.capacity))
        {
            let volume = self.prices.volume(index, size);
            if best.is_none_or(|(_, least)| volume < least) {
                best = Some((index, volume.min(class.price as f64)));
            }
        }
        best
    }

    /// Refuses what only a layout may have: a resident, or an item that no row is large enough for.
    pub fn check_arrival(&self, item: &FleetItem) -> Result<(), Error> {
        let (classes, size) = (&self.rows.classes, &item.size[..]);
        if item.is_resident {
            return Err(Error::InvalidItem("only a layout can have a resident"));
        } else if size.len() != self.rows.dimension()
            || classes.iter().any(|class| fits(size, &class.capacity))
        {
            return Ok(());
        }
        // Where each resource alone could be had, the first that those with enough of the earlier ones lack.
        let most = |axis: usize, given: usize| {
            let enough = classes
                .iter()
                .filter(|class| fits(&size[..given], &class.capacity));
            enough.map(|class| class.capacity[axis]).fold(0, u64::max)
        };
        let axes = || 0..size.len();
        let bounds = axes()
            .map(|axis| (axis, most(axis, 0)))
            .chain(axes().map(|axis| (axis, most(axis, axis))));
        let mut lacking = bounds.filter(|&(axis, capacity)| size[axis] > capacity);
        lacking.next().map_or(Ok(()), |(axis, capacity)| {
            Err(Error::Oversize {
                axis,
                size: size[axis],
                capacity,
            })
        })
    }

    #[inline]
    pub fn size(&self, slot: Slot) -> &[u64] {
        &self.sizes[slot as usize * self.rows.dimension()..][..self.rows.dimension()]
    }

    #[inline]
    pub fn good(&self, slot: Slot) -> &Good {
        &self.goods[slot as usize]
    }

    #[inline]
    pub(super) fn group(&self, slot: Slot) -> Option<u32> {
        self.groups[slot as usize]
    }

    #[inline]
    pub(super) fn needs(&self, slot: Slot) -> &[Need] {
        self.good(slot)
            .needs
            .map_or(&[], |needs| &self.needs[needs as usize])
    }

    pub fn has_rules(&self, slot: Slot) -> bool {
        self.group(slot).is_some() || self.good(slot).needs.is_some() || self.good(slot).is_resident
    }

    /// The item as it was described.
    pub fn item(&self, slot: Slot) -> FleetItem {
        let good = self.good(slot);
        FleetItem {
            size: self.size(slot).into(),
            group: self
                .group(slot)
                .map(|group| (self.group_names.text(group).into(), good.per_bin)),
            needs: good
                .needs
                .map_or("", |needs| self.need_texts.text(needs))
                .into(),
            move_cost: good.move_cost,
            is_resident: good.is_resident,
        }
    }

    #[inline]
    pub(super) fn suits(&self, slot: Slot, row: u32) -> bool {
        self.rows.unmet(self.needs(slot), row).is_none()
    }

    /// Whether the limits of its group let the item join these others.
    #[inline]
    pub(super) fn may_join(&self, slot: Slot, others: impl Iterator<Item = Slot>) -> bool {
        let Some(group) = self.group(slot) else {
            return true;
        };
        let (mut count, mut limit) = (1, self.good(slot).per_bin);
        for other in others.filter(|&other| self.group(other) == Some(group) && other != slot) {
            (count, limit) = (count + 1, limit.min(self.good(other).per_bin));
        }
        count <= limit
    }
}
