//! Layouts, plans and item lists as CSV.

use crate::input::items::Entry;
use crate::model::{BinNames, Item};
use crate::names::{before_unit, is_reserved};
use crate::session::{Session, Update};
use crate::space::{Problem, Space};
use crate::text::csv_cell;
use robust_all::Rotation;
use std::collections::BTreeSet;
use std::io::{self, Write};

/// The columns that spell a place.
pub(crate) struct PlaceColumns<'a> {
    pub space: &'a Space,
    pub size_names: &'a [String],
    pub bin_names: &'a BinNames,
}

impl<'a> PlaceColumns<'a> {
    pub(crate) fn of(session: &'a Session) -> Self {
        PlaceColumns {
            space: &session.space,
            size_names: &session.size_names,
            bin_names: &session.bin_names,
        }
    }

    /// The user's names are kept unless the file could then not be read back.
    fn readable_size_names(&self) -> Vec<String> {
        let distinct: BTreeSet<_> = self
            .size_names
            .iter()
            .filter(|name| !is_reserved(name))
            .collect();
        if distinct.len() == self.space.dimension() {
            return self.size_names.to_vec();
        }
        (1..=self.space.dimension())
            .map(|axis| format!("size{axis}"))
            .collect()
    }

    fn header(&self, prefix: &str, with_sizes: bool) -> Vec<String> {
        let numbered = |stem: &str| {
            (1..=self.space.dimension())
                .map(|axis| format!("{stem}{axis}"))
                .collect()
        };
        let offsets: Vec<String> = match (self.space.problem, self.space.dimension()) {
            (Problem::Vector, _) => Vec::new(),
            (_, 1) => vec!["offset".into()],
            (_, dimension @ (2 | 3)) => ["x", "y", "z"][..dimension]
                .iter()
                .map(|&name| name.into())
                .collect(),
            _ => numbered("at"),
        };
        let sizes = self.readable_size_names();
        let bin = (self.space.problem != Problem::Strip).then(|| "bin".to_owned());
        let names = bin
            .into_iter()
            .chain(offsets)
            .chain(sizes.into_iter().filter(|_| with_sizes));
        names
            .map(|name| csv_cell(&format!("{prefix}{name}")))
            .collect()
    }

    fn write_place(
        &self,
        out: &mut dyn Write,
        (bin, at, size): (u32, &[u64], &[u64]),
    ) -> io::Result<()> {
        if self.space.problem != Problem::Strip {
            write!(out, ",{}", csv_cell(&self.bin_names.name(bin)))?;
        }
        let mut numbers = at.iter().enumerate().chain(size.iter().enumerate());
        numbers.try_for_each(|(axis, &value)| self.write_amount(out, axis, value))
    }

    /// Plain cores have no symbol, but under a name such as `cpu_milli` they would be misread without one.
    fn write_amount(&self, out: &mut dyn Write, axis: usize, value: u64) -> io::Result<()> {
        let amount = self.space.units.amount(axis, value);
        let is_plain = amount.scale.unit.is_some_and(|unit| unit.symbol.is_empty());
        let is_misread = is_plain && before_unit(&self.size_names[axis]).1.is_some();
        write!(out, ",{amount}{}", if is_misread { "cores" } else { "" })
    }

    fn rotation_cell(&self, rotation: Rotation) -> &'static str {
        match rotation {
            _ if self.space.problem == Problem::Vector => "",
            Rotation::Any => ",any",
            Rotation::Upright => ",upright",
            _ => ",fixed",
        }
    }

    /// A file that `pack` reads, with so many copies of each entry.
    pub(crate) fn write_list(
        &self,
        out: &mut dyn Write,
        entries: &[(&Entry, u64)],
    ) -> io::Result<()> {
        let sizes: Vec<_> = self
            .readable_size_names()
            .iter()
            .map(|name| csv_cell(name))
            .collect();
        let rotation = if self.space.problem == Problem::Vector {
            ""
        } else {
            ",rotation"
        };
        writeln!(out, "id,{},count{rotation}", sizes.join(","))?;
        for (entry, count) in entries {
            out.write_all(csv_cell(&entry.id).as_bytes())?;
            for (axis, &side) in entry.size.iter().enumerate() {
                self.write_amount(out, axis, side)?;
            }
            writeln!(out, ",{count}{}", self.rotation_cell(entry.rotation))?;
        }
        Ok(())
    }

    /// A file that `--layout` and `compact` read.
    pub(crate) fn write_layout(
        &self,
        out: &mut dyn Write,
        items: impl Iterator<Item = Item>,
    ) -> io::Result<()> {
        let for_boxes = self.space.problem != Problem::Vector;
        writeln!(
            out,
            "id,{},pinned{}",
            self.header("", true).join(","),
            if for_boxes { ",rotation" } else { "" }
        )?;
        for item in items {
            out.write_all(csv_cell(&item.id).as_bytes())?;
            self.write_place(out, (item.place.bin, &item.place.at, &item.place.size))?;
            let rotation = self.rotation_cell(item.rotation);
            writeln!(out, ",{}{rotation}", if item.pinned { "yes" } else { "no" })?;
        }
        Ok(())
    }

    /// One row for each step of `update`, all of which are moves.
    pub(crate) fn write_plan(
        &self,
        out: &mut dyn Write,
        session: &Session,
        update: &Update,
    ) -> io::Result<()> {
        let [from, to] = ["from_", "to_"].map(|prefix| {
            self.header(prefix, self.space.problem != Problem::Vector)
                .join(",")
        });
        writeln!(out, "step,id,{from},{to}")?;
        for (step, number) in update.steps.iter().zip(1u64..) {
            write!(out, "{number},{}", csv_cell(session.id(step.item)))?;
            step.from.iter().chain([&step.to]).try_for_each(|place| {
                self.write_place(out, (place.bin(), place.at(), place.size()))
            })?;
            writeln!(out)?;
        }
        Ok(())
    }
}
