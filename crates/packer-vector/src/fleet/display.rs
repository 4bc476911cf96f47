//! A fleet's packing as text.

use super::FleetPacker;
use crate::display::write_load;
use core::fmt::{self, Display, Formatter};
use robust_core::internal::{Counted, Listed};

/// Draws a load bar for each resource of each bin in use, and lists the bin's items with their rules: for snapshot tests and logs.
impl Display for FleetPacker {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (problem, bins) = (self.problem(), Counted(self.bins().count() as u64, "bin"));
        write!(
            f,
            "{} in {bins}, at a cost of {}",
            Counted(self.len() as u64, "item"),
            self.stats().cost
        )?;
        for bin in 0..problem.layout.id_range() {
            let Some(row) = problem
                .layout
                .row(bin)
                .filter(|_| self.bin_items(bin).next().is_some())
            else {
                continue;
            };
            let (is_kind, row) = (
                row < problem.catalog.rows.kinds(),
                problem.catalog.rows.row(row),
            );
            write!(
                f,
                "\n\nbin {bin}, {} {}, price {}",
                if is_kind { "kind" } else { "host" },
                row.name,
                row.price
            )?;
            problem
                .used(bin)
                .into_iter()
                .zip(&row.capacity)
                .try_for_each(|(load, &capacity)| write_load(f, load, capacity))?;
            for (id, item) in self
                .bin_items(bin)
                .filter_map(|id| Some((id, self.item(id)?)))
            {
                write!(f, "\n  {id}, ({})", Listed(&item.size, ", "))?;
                item.group.iter().try_for_each(|(name, per_bin)| {
                    write!(f, ", group {name} ({per_bin} a bin)")
                })?;
                if !item.needs.is_empty() {
                    write!(f, ", needs {}", item.needs)?;
                }
                item.move_cost
                    .iter()
                    .try_for_each(|cost| write!(f, ", move cost {cost}"))?;
                f.write_str(if item.is_resident { ", resident" } else { "" })?;
                f.write_str(if self.is_pinned(id) { ", pinned" } else { "" })?;
            }
        }
        Ok(())
    }
}
