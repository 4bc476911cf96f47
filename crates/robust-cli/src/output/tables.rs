//! Layouts, plans and item lists as CSV.

use crate::fleet::{MaybeRules, Rules};
use crate::input::items::Entry;
use crate::model::{BinNames, Item, Place};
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
            .chain(self.has_types().then(|| "type".to_owned()))
            .chain(offsets)
            .chain(sizes.into_iter().filter(|_| with_sizes));
        names
            .map(|name| csv_cell(&format!("{prefix}{name}")))
            .collect()
    }

    fn write_place(&self, out: &mut dyn Write, place: &Place) -> io::Result<()> {
        if self.space.problem != Problem::Strip {
            write!(out, ",{}", csv_cell(&self.bin_names.name(place.bin)))?;
        }
        if self.has_types() {
            write!(
                out,
                ",{}",
                csv_cell(
                    self.space
                        .fleet
                        .as_ref()
                        .and_then(|fleet| fleet.type_of(place))
                        .unwrap_or_default()
                )
            )?;
        }
        let mut numbers = place
            .at
            .iter()
            .enumerate()
            .chain(place.size.iter().enumerate());
        numbers.try_for_each(|(axis, &value)| self.write_amount(out, axis, value))
    }

    fn has_types(&self) -> bool {
        self.space
            .priced()
            .is_some_and(|fleet| !fleet.kinds.is_empty())
    }

    /// The headers of a fleet's rules, each after a comma. Only a layout has residents.
    fn rule_names(&self, is_layout: bool) -> &'static str {
        match (&self.space.fleet, is_layout) {
            (None, _) => "",
            (_, false) => ",group,per_bin,needs,move_cost",
            (_, true) => ",group,per_bin,needs,move_cost,resident",
        }
    }

    fn rule_cells(&self, rules: &MaybeRules, is_layout: bool) -> String {
        let Some(Rules {
            group,
            needs,
            move_cost,
            is_resident,
        }) = rules.as_deref()
        else {
            return ",".repeat(self.rule_names(is_layout).matches(',').count());
        };
        let group = group.as_ref().map_or(",".to_owned(), |(name, per_bin)| {
            format!("{},{per_bin}", csv_cell(name))
        });
        let resident = [("", ""), (",", ",yes")][usize::from(is_layout)];
        let move_cost = move_cost.map_or(String::new(), |cost| cost.to_string());
        format!(
            ",{group},{},{move_cost}{}",
            csv_cell(needs),
            if *is_resident { resident.1 } else { resident.0 }
        )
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
        writeln!(
            out,
            "id,{},count{rotation}{}",
            sizes.join(","),
            self.rule_names(false)
        )?;
        for (entry, count) in entries {
            out.write_all(csv_cell(&entry.id).as_bytes())?;
            for (axis, &side) in entry.size.iter().enumerate() {
                self.write_amount(out, axis, side)?;
            }
            writeln!(
                out,
                ",{count}{}{}",
                self.rotation_cell(entry.rotation),
                self.rule_cells(&entry.rules, false)
            )?;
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
            "id,{},pinned{}{}",
            self.header("", true).join(","),
            if for_boxes { ",rotation" } else { "" },
            self.rule_names(true)
        )?;
        for item in items {
            out.write_all(csv_cell(&item.id).as_bytes())?;
            self.write_place(out, &item.place)?;
            let rotation = self.rotation_cell(item.rotation);
            writeln!(
                out,
                ",{}{rotation}{}",
                if item.pinned { "yes" } else { "no" },
                self.rule_cells(&item.rules, true)
            )?;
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
            step.from
                .iter()
                .chain([&step.to])
                .try_for_each(|place| self.write_place(out, place))?;
            writeln!(out)?;
        }
        Ok(())
    }
}
