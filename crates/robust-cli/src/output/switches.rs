//! Which bins of a fleet a plan switches off, and which it starts.

use super::summary::listed;
use crate::model::Place;
use crate::session::{Session, Update};
use crate::text::excerpt;
use crate::units::Amount;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
struct Switch {
    bin: u32,
    name: String,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    cost: Amount,
}

/// A bin that is needed only for parking is in both lists.
#[derive(Serialize)]
pub(crate) struct Switches {
    start: Vec<Switch>,
    switch_off: Vec<Switch>,
    violations_before: usize,
    violations: Vec<String>,
}

type InUse = BTreeMap<(u32, Option<u32>), Place>;

fn in_use(session: &Session) -> InUse {
    let items = session
        .items()
        .map(|(item, _)| item)
        .filter(|item| !item.is_resident());
    items
        .map(|item| ((item.place.bin, item.place.kind), item.place))
        .collect()
}

impl Switches {
    /// `None` without a fleet.
    pub(crate) fn of(before: &Session, after: &Session, update: &Update) -> Option<Self> {
        let (fleet, first, last) = (after.space.fleet.as_ref()?, in_use(before), in_use(after));
        let mut all = first.clone();
        all.extend(
            update
                .steps
                .iter()
                .map(|step| ((step.to.bin, step.to.kind), step.to.clone())),
        );
        let switch = |place: &Place| {
            let (bin, kind) = (place.bin, fleet.type_of(place).map(String::from));
            Some(Switch {
                bin,
                name: after.bin_names.name(bin),
                kind,
                cost: fleet.money(fleet.offer(place)?.price),
            })
        };
        let outside = |used: &InUse| {
            all.iter()
                .filter(|(key, _)| !used.contains_key(key))
                .filter_map(|(_, place)| switch(place))
                .collect()
        };
        Some(Switches {
            start: outside(&first),
            switch_off: outside(&last),
            violations_before: before.packer.violations().len(),
            violations: after.violations(),
        })
    }

    pub(crate) fn mended(&self) -> usize {
        self.violations_before.saturating_sub(self.violations.len())
    }

    pub(crate) fn is_broken(&self) -> bool {
        !self.violations.is_empty()
    }

    /// Rows of a summary.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        let spell = |switch: &Switch| {
            let kind = switch
                .kind
                .as_ref()
                .map_or(String::new(), |kind| format!("{}, ", excerpt(kind)));
            format!("{} ({kind}{})", excerpt(&switch.name), switch.cost)
        };
        let names =
            |switches: &[Switch]| listed(&switches.iter().map(spell).collect::<Vec<_>>(), ", ");
        let rows = [
            ("Start", names(&self.start)),
            ("Switch off", names(&self.switch_off)),
            ("Not mended", listed(&self.violations, "; ")),
        ];
        rows.into_iter().filter(|(_, text)| !text.is_empty())
    }
}
