//! What a packer at its limit does before it refuses, and what a refusal leaves behind.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Checked, Policy};
use fastrand::Rng;
use robust_all::{AnyPacker, DynamicPacker, Error, Family};
use serde_json::Value;

/// A saved state without the part that only steers later searches.
pub(crate) fn without_cache(saved: &str) -> Value {
    fn strip(value: &mut Value) -> bool {
        value.as_object_mut().is_some_and(|fields| {
            fields.remove("cache").is_some() || fields.values_mut().any(strip)
        })
    }
    let mut state = serde_json::from_str(saved).unwrap();
    assert!(strip(&mut state));
    state
}

#[test]
fn a_refusal_changes_no_item_id_or_account() {
    for problem in Problem::ALL {
        for policy in [Policy::Budget(1.0), Policy::Phased(0.5)] {
            let mut scenario = Scenario::small(problem, policy);
            scenario.setup.limit = Some(3 * scenario.setup.one_container(4));
            scenario.setup.max_moves = Some(1);
            let mut packer = Checked::new(scenario.setup.clone());
            let (mut rng, mut refusals) = (Rng::with_seed(0), 0);
            for _ in 0..400 {
                let call = scenario.call(&packer.model, 65, &mut rng);
                let before = packer.packer.save();
                if let Err(Error::Full { .. }) = packer.call(&call) {
                    assert_eq!(without_cache(&packer.packer.save()), without_cache(&before));
                    refusals += 1;
                }
            }
            assert!(refusals > 0);
        }
    }
}

/// Hundreds of small items, of which every fourth has left again.
fn riddled(family: Family, capacity: &[u32], bins: u32, factor: f64) -> AnyPacker<u32> {
    let builder = AnyPacker::builder(family, capacity).max_bins(bins);
    let mut packer = builder.migration(factor).build().unwrap();
    let mut rng = Rng::with_seed(1);
    let mut size = || capacity.iter().map(|_| rng.u32(4..=12)).collect::<Vec<_>>();
    let mut ids = Vec::new();
    while packer.stats().cost < u64::from(bins) || packer.fits(&vec![12; capacity.len()]) {
        ids.push(packer.insert(&size()).unwrap().0);
    }
    assert!(ids.len() > 400);
    // Pinned, the rest cannot close the gaps.
    ids.iter().for_each(|&id| packer.pin(id).unwrap());
    for &id in ids.iter().step_by(4) {
        let _ = packer.remove(id).unwrap();
    }
    packer
}

const FULL: [(Family, &[u32], u32); 3] = [
    (Family::Bin, &[8192], 1),
    (Family::Bin, &[256, 256], 1),
    (Family::Vector, &[96, 96], 512),
];

/// Searches copy and list things, so the allocations that they make are a measure of them.
#[test]
fn a_storm_of_refusals_is_searched_far_less_than_a_rare_one() {
    for (family, capacity, bins) in FULL {
        for factor in [0.0, 1.0] {
            let mut packer = riddled(family, capacity, bins, factor);
            let size = vec![90; capacity.len()];
            let mut refuse = |times: u64| {
                let refusals = || (0..times).for_each(|_| assert!(packer.insert(&size).is_err()));
                allocation_counter::measure(refusals).bytes_total / times
            };
            let (rare, _, in_storm) = (refuse(1), refuse(1000), refuse(5000));
            assert!(
                in_storm * 5 < rare,
                "{family:?}, m = {factor}: {in_storm} against {rare}"
            );
        }
    }
}

#[test]
fn a_storm_hides_no_hole_and_room_is_made_again_after_it() {
    for (family, capacity, bins) in FULL {
        let mut packer = riddled(family, capacity, bins, 1.0);
        (0..1000).for_each(|_| assert!(packer.insert(&vec![90; capacity.len()]).is_err()));
        let sizes = (1..90).map(|side| vec![side; capacity.len()]);
        let (fitting, too_large): (Vec<_>, Vec<_>) = sizes.partition(|size| packer.fits(size));
        assert!(packer.clone().insert(&fitting[fitting.len() - 1]).is_ok());

        let ids: Vec<_> = packer.items().map(|(id, _)| id).collect();
        ids.into_iter().for_each(|id| packer.unpin(id).unwrap());
        let placed = (0..1000).find_map(|_| packer.insert(&too_large[0]).ok());
        assert!(
            placed.is_some_and(|(_, update)| update.moves() > 0),
            "{family:?}"
        );
    }
}
