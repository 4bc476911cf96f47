//! A layout file: items with their places.

use super::columns::Role;
use super::{InputError, Table};
use crate::model::{Item, Layout, Place};
use crate::space::Space;
use crate::terminal::note;
use crate::text::{counted, excerpt, unguarded};
use robust_formats::number::Decimal;
use rustc_hash::FxHashMap;

/// Bin ids index arrays. A larger number in the bin column is taken for a name.
const MAX_BIN_NUMBER: u64 = 1 << 20;

/// Reads the rows. Whether they make a valid packing is for a packer or the checker to say.
pub(crate) fn read(mut table: Table, space: &Space) -> Result<Layout, InputError> {
    let mut layout = Layout {
        file: table.name().to_owned(),
        ..Layout::default()
    };
    let mut first_lines = FxHashMap::default();
    let mut bins = Bins::default();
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
        let place = Place {
            bin,
            at: table.offsets(&row, &space.units)?,
            size: table.size(&row, &space.units)?,
        };
        layout.items.push(Item {
            id,
            place,
            rotation: table.rotation(&row, space.rotation)?,
            pinned: table.pinned(&row)?,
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
    let mut numbers = bins.numbers();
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

/// The spellings in the bin column, in order of first appearance.
#[derive(Default)]
struct Bins {
    names: Vec<String>,
    indices: FxHashMap<String, u32>,
}

impl Bins {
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
