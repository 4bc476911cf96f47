//! Packs a case, and has the dynamic packers, which share no geometry with the offline algorithms,
//! confirm the packing and its cost.

use super::tilings::{Case, Problem, Tiling};
use anyhow::{Result, ensure};
use offline_approx::{Instance, Options, Solution, pack};
use packer_bin::{BinPacker, BinPlace};
use packer_strip::{StripPacker, StripPlace};
use packer_vector::{VectorPacker, VectorPlace};
use robust_geometry::Rotation;

pub(super) fn solve(case: &Case, options: &Options) -> Result<Solution> {
    let mut instance = match case.family.problem {
        Problem::Strip => Instance::strip(&case.capacity),
        Problem::Bin => Instance::bin(&case.capacity),
        Problem::Vector => Instance::vector(&case.capacity),
    }?;
    if case.family.tiling == Tiling::Cubes {
        instance = instance.cubes_only()?;
    }
    for item in &case.items {
        instance.push_rotatable(item, case.family.rotation)?;
    }
    let solution = pack(&instance, options)?;
    ensure!(
        true_cost(case, &solution)? == solution.cost(),
        "the cost is misreported"
    );
    Ok(solution)
}

/// Written apart from the packers' own test, so that a fault in that one shows.
fn is_turn_of(given: &[u64], placed: &[u64], rotation: Rotation) -> bool {
    let count = |sides: &[u64], side: &u64| sides.iter().filter(|&other| other == side).count();
    let has_same_sides = given.len() == placed.len()
        && given
            .iter()
            .all(|side| count(given, side) == count(placed, side));
    match rotation {
        Rotation::Any => has_same_sides,
        Rotation::Upright => has_same_sides && given.last() == placed.last(),
        _ => given == placed,
    }
}

fn true_cost(case: &Case, solution: &Solution) -> Result<u64> {
    let places = || solution.placements();
    ensure!(places().len() == case.items.len(), "items are missing");
    let mut pairs = case.items.iter().zip(places());
    let permitted = case.family.problem == Problem::Vector
        || pairs.all(|(item, place)| is_turn_of(item, place.size, case.family.rotation));
    ensure!(permitted, "an item has the wrong sides");
    let stats = match case.family.problem {
        Problem::Strip => {
            let mut packer = StripPacker::builder(&case.capacity).build()?;
            packer.adopt(places().map(|place| StripPlace::new(place.at, place.size)))?;
            packer.stats()
        }
        Problem::Bin => {
            let mut packer = BinPacker::builder(&case.capacity).build()?;
            packer.adopt(places().map(|place| BinPlace::new(place.bin, place.at, place.size)))?;
            packer.stats()
        }
        Problem::Vector => {
            let mut packer = VectorPacker::builder(&case.capacity).build()?;
            packer.adopt(
                case.items
                    .iter()
                    .zip(places().map(|place| VectorPlace::new(place.bin))),
            )?;
            packer.stats()
        }
    };
    Ok(stats.cost)
}
