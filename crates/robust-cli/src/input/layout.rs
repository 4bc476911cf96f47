//! A layout file: items with their places.

use super::columns::Role;
use super::{InputError, Table};
use crate::model::{Item, Layout, Place};
use crate::space::Space;
use crate::terminal::note;
use crate::text::{counted, excerpt, unguarded};
use robust_formats::number::Decimal;
use rustc_hash::FxHashMap;

impl Layout {
    /// No items. A fleet's hosts have their names.
    pub(crate) fn empty(space: &Space) -> Self {
        Layout {
            bin_names: Bins::of(space).names.into(),
            ..Layout::default()
        }
    }
}

/// Bin ids index arrays. A larger number in the bin column is taken for a name.
const MAX_BIN_NUMBER: u64 = 1 << 20;

/// Reads the rows. Whether they make a valid packing is for a packer or the checker to say.
pub(crate) fn read(mut table: Table, space: &Space) -> Result<Layout, InputError> {
    let mut layout = Layout {
        file: table.name().to_owned(),
        ..Layout::default()
    };
    let mut first_lines = FxHashMap::default();
    let mut bins = Bins::of(space);
    let has_bins = table.columns.of(Role::Bin).is_some();
    let (mut unplaced, mut first_unplaced) = (0, None);
    while let Some(row) = table.next_row()? {
        let id = unguarded(&table.id(&row, layout.items.len() as u64 + unplaced + 1)?).to_owned();
        if table.is_unplaced(&row) {
            unplaced += 1;
            first_unplaced.get_or_insert((row.line, id));
            continue;
        }
        table.parse(&row, Role::Id, |_, _| {
            match first_lines.insert(id.clone(), row.line) {
                Some(first) => Err(format!("expected a new id, but line {first} has this one")),
                None => Ok(()),
            }
        })?;
        let bin = table.parse(&row, Role::Bin, |cell, _| match cell {
            "" if has_bins => Err("expected the number or name of a bin"),
            "" => Ok(bins.index("0")),
            name => Ok(bins.index(unguarded(name))),
        })?;
        let kind = table.parse(&row, Role::Type, |cell, _| {
            bins.kind(bin, unguarded(cell), space)
        })?;
        let place = Place {
            bin,
            kind,
            at: table.offsets(&row, &space.units)?,
            size: table.size(&row, &space.units)?,
        };
        layout.items.push(Item {
            id,
            place,
            rotation: table.rotation(&row, space.rotation)?,
            pinned: table.flag(&row, Role::Pinned)?,
            rules: table.rules(&row, space)?,
        });
        layout.lines.push(row.line);
    }
    if let Some((line, id)) = first_unplaced {
        let (count, id) = (counted(unplaced, "item"), excerpt(&id));
        note(table.error_on(
            line,
            format!("not placed in any bin, and so left out: {count}, from \"{id}\""),
        ));
    }
    let mut numbers = bins.numbers().filter(|_| space.priced().is_none());
    // Numbers with gaps can pass a limit that their count keeps.
    if let Some(most) = space
        .max_bins
        .filter(|&most| bins.names.len() <= most as usize)
        && numbers
            .take_if(|numbers| numbers.iter().any(|&bin| bin >= most))
            .is_some()
    {
        note(InputError::new(
            &layout.file,
            "a bin's number is not below --max-bins, so the numbers are taken for names; JSON lists them as bin_names",
        ));
    }
    match numbers {
        Some(numbers) => layout
            .items
            .iter_mut()
            .for_each(|item| item.place.bin = numbers[item.place.bin as usize]),
        None => layout.bin_names = bins.names.into(),
    }
    Ok(layout)
}

/// A fleet's hosts, and then the other spellings in the bin column, in order of first appearance.
#[derive(Default)]
struct Bins {
    names: Vec<String>,
    indices: FxHashMap<String, u32>,
    /// In a fleet, the kind of each bin that is no host.
    kinds: FxHashMap<u32, u32>,
}

impl Bins {
    fn of(space: &Space) -> Self {
        let mut bins = Bins::default();
        for (_, host) in space.fleet.iter().flat_map(|fleet| &fleet.hosts) {
            bins.index(&host.name);
        }
        bins
    }

    /// The kind of a bin, given the cell of its type.
    fn kind(&mut self, bin: u32, name: &str, space: &Space) -> Result<Option<u32>, String> {
        let Some(fleet) = space
            .fleet
            .as_ref()
            .filter(|fleet| fleet.host(bin).is_none())
        else {
            return Ok(None);
        };
        let (own, known) = (
            excerpt(&self.names[bin as usize]),
            self.kinds.get(&bin).copied(),
        );
        match (fleet.kind_called(name), known) {
            (Some(kind), _) if known.is_none_or(|known| known == kind) => {
                Ok(Some(*self.kinds.entry(bin).or_insert(kind)))
            }
            (None, Some(known)) if name.is_empty() => Ok(Some(known)),
            (_, Some(known)) => Err(format!(
                "an earlier row gives bin \"{own}\" the type {}",
                excerpt(&fleet.kinds[known as usize].name)
            )),
            _ if name.is_empty() => Err(format!(
                "bin \"{own}\" is no host of --bins, so expected its kind in a column named type"
            )),
            _ => Err(format!(
                "bin \"{own}\" is no host of --bins, and this is none of its kinds"
            )),
        }
    }

    fn index(&mut self, name: &str) -> u32 {
        *self.indices.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() as u32 - 1
        })
    }

    /// The number of each bin, if they all go by numbers.
    fn numbers(&self) -> Option<Vec<u32>> {
        let number = |name: &String| {
            Decimal::with_point(name)
                .ok()?
                .whole()
                .ok()
                .filter(|&bin| bin < MAX_BIN_NUMBER)
        };
        self.names
            .iter()
            .map(|name| number(name).map(|bin| bin as u32))
            .collect()
    }
}
