//! The typed values of a row's cells.

use super::Table;
use crate::fleet::{MaybeRules, Rules};
use crate::input::InputError;
use crate::input::columns::Role;
use crate::input::rows::Row;
use crate::model::{Arrival, Sizes};
use crate::names::is_missing;
use crate::refusal::Refusal;
use crate::space::Space;
use crate::terminal::note;
use crate::text::unguarded;
use crate::units::Units;
use robust_all::Rotation;
use robust_formats::number::{Decimal, Notation};
use std::fmt::Display;

const MAX_ID_BYTES: usize = 4096;

impl Table {
    /// Parses the cell that has `role`. A column that is not there counts as an empty cell.
    pub(crate) fn parse<T, E: Display>(
        &mut self,
        row: &Row,
        role: Role,
        parse: impl FnOnce(&str, &mut Notation) -> Result<T, E>,
    ) -> Result<T, InputError> {
        let column = self.columns.of(role).unwrap_or(usize::MAX);
        parse(row.cell(column), &mut self.notation).map_err(|why| match column {
            usize::MAX => self.error_on(row.line, why),
            column => self.error(row, column, why),
        })
    }

    /// The row's id, or `ordinal` in a table that has no ids.
    pub(crate) fn id(&mut self, row: &Row, ordinal: u64) -> Result<String, InputError> {
        if self.columns.of(Role::Id).is_none() {
            return Ok(ordinal.to_string());
        }
        let id = self.parse(row, Role::Id, |id, _| match id.len() {
            0 => Err("expected an id".to_owned()),
            1..=MAX_ID_BYTES => Ok(id.to_owned()),
            _ => Err(format!("expected an id of at most {MAX_ID_BYTES} bytes")),
        })?;
        if self.columns.of(Role::Op).is_none()
            && ["total", "totals", "sum"]
                .iter()
                .any(|word| id.eq_ignore_ascii_case(word))
        {
            note(self.error_on(
                row.line,
                format!("\"{id}\" is read as an item; delete the row if it sums up the others"),
            ));
        }
        Ok(id)
    }

    pub(crate) fn size(&mut self, row: &Row, units: &Units) -> Result<Sizes, InputError> {
        if self.columns.sizes.is_empty() {
            return Err(self.error_on(
                row.line,
                "expected the item's size, but the header has no size columns",
            ));
        }
        (0..self.columns.sizes.len())
            .map(|axis| self.measure(row, axis, false, units))
            .collect()
    }

    pub(crate) fn offsets(&mut self, row: &Row, units: &Units) -> Result<Sizes, InputError> {
        (0..self.columns.offsets.len())
            .map(|axis| self.measure(row, axis, true, units))
            .collect()
    }

    fn measure(
        &mut self,
        row: &Row,
        axis: usize,
        is_offset: bool,
        units: &Units,
    ) -> Result<u64, InputError> {
        let column = if is_offset {
            self.columns.offsets[axis]
        } else {
            self.columns.sizes[axis]
        };
        let (places, round_up) = (units.places(axis), self.round_up && !is_offset);
        let round = |value: Decimal| {
            if round_up {
                value.rounded_up(places)
            } else {
                value
            }
        };
        let value =
            self.gauges[axis][usize::from(is_offset)].read(row.cell(column), &mut self.notation);
        value
            .and_then(|value| Ok(round(value).scaled(places)?))
            .map_err(|why| self.error(row, column, why))
    }

    pub(crate) fn flag(&mut self, row: &Row, role: Role) -> Result<bool, InputError> {
        self.parse(row, role, |cell, _| {
            match cell.to_ascii_lowercase().as_str() {
                "" | "no" | "n" | "false" | "0" => Ok(false),
                "yes" | "y" | "true" | "1" | "x" => Ok(true),
                word if role.names().next() == Some(word) => Ok(true),
                _ => Err("expected yes or no"),
            }
        })
    }

    /// The item's own rotation, or `default` for an empty cell.
    pub(crate) fn rotation(
        &mut self,
        row: &Row,
        default: Rotation,
    ) -> Result<Rotation, InputError> {
        self.parse(row, Role::Rotation, |cell, _| {
            match cell.to_ascii_lowercase().replace(['-', '_'], " ").as_str() {
                "" => Ok(default),
                "fixed" | "none" | "no" | "n" | "false" | "0" => Ok(Rotation::Fixed),
                "upright" | "this side up" => Ok(Rotation::Upright),
                "any" | "yes" | "y" | "true" | "1" => Ok(Rotation::Any),
                _ => Err("expected fixed, upright or any"),
            }
        })
    }

    /// What the columns of a fleet say of the item.
    pub(crate) fn rules(&mut self, row: &Row, space: &Space) -> Result<MaybeRules, InputError> {
        let Some(fleet) = &space.fleet else {
            return Ok(None);
        };
        let text = |cell: &str, _: &mut Notation| match unguarded(cell) {
            cell if is_missing(cell) => Ok(String::new()),
            cell if cell.len() <= MAX_ID_BYTES => Ok(cell.to_owned()),
            _ => Err(format!("expected at most {MAX_ID_BYTES} bytes")),
        };
        let (group, needs) = (
            self.parse(row, Role::Group, text)?,
            self.parse(row, Role::Needs, text)?,
        );
        let mut words = needs
            .split_whitespace()
            .flat_map(|need| need.strip_prefix('!').unwrap_or(need).split('|'));
        let is_well_formed = words.all(|word| !word.is_empty() && !word.starts_with('!'));
        self.parse(row, Role::Needs, |_, _| {
            is_well_formed
                .then_some(())
                .ok_or("expected words such as ssd, a|b or !a")
        })?;
        let per_bin = self.parse(row, Role::PerBin, |cell, notation| match cell {
            _ if cell.is_empty() || is_missing(cell) => Ok(1),
            _ => notation
                .read(cell)
                .and_then(|count| count.whole())
                .ok()
                .filter(|&count| count > 0)
                .map(|count| count.try_into().unwrap_or(u32::MAX))
                .ok_or("expected a whole number above 0"),
        })?;
        let move_cost = self.parse(row, Role::MoveCost, |cell, notation| {
            if cell.is_empty() || is_missing(cell) {
                return Ok(None);
            }
            let (cost, most) = (
                notation.read(cell).map_err(|why| why.to_string())?,
                fleet.money(u32::MAX.into()),
            );
            let cost = cost
                .to_string()
                .parse()
                .ok()
                .filter(|&cost| cost <= most.approximate());
            cost.map(Some).ok_or(format!("expected at most {most}"))
        })?;
        let group = (!group.is_empty()).then_some((group, per_bin));
        Ok(Rules {
            group,
            needs,
            move_cost,
            is_resident: self.flag(row, Role::Resident)?,
        }
        .boxed())
    }

    pub(crate) fn arrival(&mut self, row: &Row, space: &Space) -> Result<Arrival, InputError> {
        Ok(Arrival {
            size: self.size(row, &space.units)?,
            rotation: self.rotation(row, space.rotation)?,
            pinned: self.flag(row, Role::Pinned)?,
            rules: self.rules(row, space)?,
        })
    }

    /// Points to the cell that made a packer refuse the item of this line.
    pub(crate) fn blame(
        &self,
        space: &Space,
        line: u64,
        (id, size): (&str, &[u64]),
        refusal: &Refusal,
    ) -> InputError {
        let on_axis = refusal.axis.and_then(|axis| {
            let value = space.units.amount(axis, *size.get(axis)?).to_string();
            Some((*self.columns.sizes.get(axis)?, value))
        });
        match on_axis.or_else(|| Some((self.columns.of(Role::Id)?, id.to_owned()))) {
            Some((column, value)) => self.error_at(line, column, &value, &refusal.reason),
            None => self.error_on(line, &refusal.reason),
        }
    }
}
