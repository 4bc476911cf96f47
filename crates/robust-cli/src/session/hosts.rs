//! A run's fleet: adding hosts to it, and saying what is wrong in it.

use super::{Engine, Session};
use crate::fleet::{Fleet, host_for_packer};
use crate::input::bins::BinsFile;
use crate::names::size_key;
use crate::refusal::Refusal;
use crate::text::{counted, excerpt};
use crate::units::Kind;
use anyhow::{Context, Result, bail, ensure};
use robust_all::{Obstacle, Violation};
use rustc_hash::FxHashMap;
use std::sync::Arc;

impl Session {
    /// Adds the hosts of a bins file that a resumed run does not have yet. All else must be as it was.
    pub(crate) fn add_hosts(&mut self, mut bins: BinsFile) -> Result<()> {
        const ADVICE: &str = "a resumed run can only gain hosts. Drain a host to retire it, or start a new run from a --layout";
        let (Some(old), Engine::Fleet(packer)) = (self.space.fleet.clone(), &mut self.packer)
        else {
            return Ok(());
        };
        let kind = |unit: Option<&crate::units::Unit>| unit.map_or(Kind::Count, |unit| unit.kind);
        let position = |(name, scale): (&String, &crate::units::Scale)| {
            bins.limits.iter().position(|limit| {
                limit
                    .name
                    .as_ref()
                    .is_some_and(|own| size_key(own) == size_key(name))
                    && kind(limit.unit) == kind(scale.unit)
            })
        };
        let axes: Option<Vec<usize>> = self
            .size_names
            .iter()
            .zip(&self.space.units.0)
            .map(position)
            .collect();
        let axes = axes.filter(|axes| axes.len() == bins.limits.len());
        bins.reorder(&axes.with_context(|| {
            format!(
                "--bins: expected the resources of the saved run, which are {}",
                excerpt(&self.size_names.join(", "))
            )
        })?);
        let new = bins.scaled(&self.space.units, Some(old.price_places))?;

        let mut added: FxHashMap<&str, _> = new
            .hosts
            .iter()
            .map(|(_, host)| (&*host.name, host))
            .collect();
        if let Some((_, host)) = old
            .hosts
            .iter()
            .find(|(_, host)| added.remove(&*host.name) != Some(host))
        {
            bail!(
                "--bins: the host {} is missing or has changed; {ADVICE}",
                excerpt(&host.name)
            );
        }
        ensure!(
            new.kinds.len() == old.kinds.len()
                && old.kinds.iter().all(|kind| new.kinds.contains(kind)),
            "--bins: the kinds have changed; {ADVICE}"
        );
        let added: Vec<_> = new
            .hosts
            .iter()
            .map(|(_, host)| host)
            .filter(|host| added.contains_key(&*host.name))
            .cloned()
            .collect();
        if let Some(host) = added
            .iter()
            .find(|host| self.bin_names.given().contains(&host.name))
        {
            bail!(
                "--bins: the saved run has a bin of a kind that is called {}",
                excerpt(&host.name)
            );
        }
        let numbers = packer.add_hosts(added.iter().map(host_for_packer))?;
        let mut names = self.bin_names.given().to_vec();
        for (&bin, host) in numbers.iter().zip(&added) {
            names.resize(names.len().max(bin as usize + 1), String::new());
            names[bin as usize].clone_from(&host.name);
        }
        let fleet = Fleet::new(
            old.hosts
                .iter()
                .cloned()
                .chain(numbers.into_iter().zip(added))
                .collect(),
            old.kinds.clone(),
            old.price_places,
        );
        (self.bin_names, self.space.capacity) = (names.into(), fleet.largest());
        self.space.fleet = Some(Arc::new(fleet));
        Ok(())
    }

    /// One sentence for each thing that the layout breaks.
    pub(crate) fn violations(&self) -> Vec<String> {
        self.packer
            .violations()
            .iter()
            .map(|violation| self.spell_violation(violation))
            .collect()
    }

    fn spell_violation(&self, violation: &Violation) -> String {
        let (bin, rules) = (
            excerpt(&self.bin_names.name(violation.bin)),
            violation
                .item
                .and_then(|id| self.packer.rules(&self.space, id))
                .unwrap_or_default(),
        );
        let id = violation
            .item
            .map_or(String::new(), |id| excerpt(self.id(id)));
        match (violation.obstacle, &rules.group) {
            (Obstacle::Resource { axis }, _) => {
                format!("{bin} has too little {}", excerpt(&self.size_names[axis]))
            }
            (Obstacle::Group, Some((group, per_bin))) => format!(
                "{bin} holds more than {} of the group {}",
                counted(per_bin, "item"),
                excerpt(group)
            ),
            (Obstacle::Need { index }, _) => format!(
                "{id} needs {}, which {bin} does not meet",
                Refusal::need(&rules.needs, index)
            ),
            (Obstacle::Count { kind }, _) => format!(
                "more bins are in use than {}",
                Refusal::count(&self.space, kind)
            ),
            (obstacle, _) => format!("{bin}: {obstacle}"),
        }
    }
}
