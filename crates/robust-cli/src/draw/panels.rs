//! Items grouped into bins, or into sections of a strip, and the choice of which to draw.

use super::{Mark, Scene};
use crate::space::Problem;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A strip is cut into sections about this many times as tall as its base is wide.
const SECTION_SHAPE: u64 = 2;
const MAX_SECTIONS: u64 = 2000;

#[derive(Default)]
pub(crate) struct Panel {
    /// The bin, or the section from the bottom.
    key: u64,
    pub label: String,
    /// Indices into the scene's items.
    pub members: Vec<usize>,
    /// Where a section starts on the last axis.
    pub floor: u64,
    /// The share of the volume in use, or of the most loaded resource.
    pub fill: f64,
    pub has_moves: bool,
    pub is_broken: bool,
    pub is_shown: bool,
}

/// The non-empty panels in order, and the sides or resources of each.
pub(crate) fn group(scene: &Scene) -> (Vec<Panel>, Vec<u64>) {
    let space = scene.space;
    let last = space.dimension() - 1;
    let top = (space.problem == Problem::Strip).then(|| {
        scene
            .items
            .iter()
            .map(|(item, _)| item.place.end(last))
            .max()
            .unwrap_or(1)
    });
    let section = top.map(|top| section_height(scene, top));
    let extent: Vec<u64> = space.capacity.iter().copied().chain(section).collect();
    let mut panels = BTreeMap::<u64, Panel>::new();
    for (index, (item, mark)) in scene.items.iter().enumerate() {
        let (place, bin) = (&item.place, u64::from(item.place.bin));
        for key in section.map_or(bin..=bin, |height| {
            place.at[last] / height..=(place.end(last) - 1) / height
        }) {
            let panel = panels.entry(key).or_default();
            panel.members.push(index);
            panel.has_moves |= *mark == Mark::Moved;
        }
    }
    let describe = |(key, mut panel): (u64, Panel)| {
        panel.key = key;
        panel.floor = section.map_or(0, |height| key * height);
        let ceiling = panel
            .floor
            .saturating_add(extent[last])
            .min(top.unwrap_or(u64::MAX));
        let kind = space
            .fleet
            .as_ref()
            .and_then(|fleet| fleet.type_of(&scene.items[panel.members[0]].0.place));
        panel.is_broken = scene.broken.binary_search(&(key as u32)).is_ok();
        panel.label = match top {
            Some(_) => format!("{}–{}", space.cost(panel.floor), space.cost(ceiling)),
            None if scene.bin_names.given().is_empty() => format!("bin {key}"),
            None => scene.bin_names.name(key as u32),
        };
        panel.label.extend(kind.map(|kind| format!(", {kind}")));
        panel.fill = fill(scene, &panel, ceiling);
        panel
    };
    // A host with only residents is switched off.
    panels.retain(|_, panel| {
        panel
            .members
            .iter()
            .any(|&index| !scene.items[index].0.is_resident())
    });
    (panels.into_iter().map(describe).collect(), extent)
}

/// No item is taller than a section, so each lies in two at most.
fn section_height(scene: &Scene, top: u64) -> u64 {
    let tallest = scene
        .items
        .iter()
        .filter_map(|(item, _)| item.place.size.last())
        .max()
        .copied()
        .unwrap_or(1);
    let widest = scene.space.capacity.iter().max().copied().unwrap_or(1);
    let height = widest
        .saturating_mul(SECTION_SHAPE)
        .max(tallest)
        .max(top.div_ceil(MAX_SECTIONS));
    if top / 2 < height { top } else { height }
}

fn fill(scene: &Scene, panel: &Panel, ceiling: u64) -> f64 {
    let capacity = scene
        .space
        .capacity_at(&scene.items[panel.members[0]].0.place);
    let last = scene.space.dimension() - 1;
    let places = || {
        panel
            .members
            .iter()
            .map(|&index| &scene.items[index].0.place)
    };
    if scene.space.problem == Problem::Vector {
        let load = |axis: usize| {
            places().map(|place| place.size[axis] as f64).sum::<f64>()
                / capacity[axis].max(1) as f64
        };
        return (0..=last).map(load).fold(0.0, f64::max);
    }
    let volumes = places().map(|place| {
        let footprint: f64 = (0..last)
            .map(|axis| place.size[axis] as f64 / capacity[axis] as f64)
            .product();
        footprint * (place.end(last).min(ceiling) - place.at[last].max(panel.floor)) as f64
    });
    volumes.sum::<f64>() / (ceiling - panel.floor) as f64
}

/// Marks the panels to draw, and returns how many items had to be left out of one.
///
/// Broken bins come first. Keys are taken in bit-reversed order, which spreads the sample evenly and keeps it much the
/// same from one moment of a run to the next.
pub(crate) fn choose(panels: &mut [Panel], scene: &Scene, mut items: usize, most: usize) -> usize {
    let mut order: Vec<&mut Panel> = panels.iter_mut().collect();
    order.sort_by_key(|panel| (!panel.is_broken, panel.key.reverse_bits()));
    let mut left_out = 0;
    for (rank, panel) in order.into_iter().take(most).enumerate() {
        if panel.members.len() > items {
            if rank > 0 {
                break;
            }
            left_out = panel.members.len() - items;
            // Floats that are not negative are ordered as their bits are.
            panel.members.sort_by_cached_key(|&index| {
                Reverse(
                    scene
                        .space
                        .volume(&scene.items[index].0.place.size)
                        .to_bits(),
                )
            });
            panel.members.truncate(items);
        }
        items -= panel.members.len();
        panel.is_shown = true;
    }
    left_out
}
