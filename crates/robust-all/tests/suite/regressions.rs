//! Faults that the random tests have found, each in its simplest form.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Policy, Setup, Spot};
use robust_all::Error;

#[test]
fn a_refused_arrival_leaves_no_trace() {
    for problem in Problem::ALL {
        for policy in [Policy::Budget(1.0), Policy::Phased(0.5)] {
            let mut scenario = Scenario::small(problem, policy);
            scenario.setup.limit = Some(3 * scenario.setup.one_container(4));
            scenario.setup.max_moves = Some(1);
            let mut packer = Checked::new(scenario.setup.clone());
            let (mut rng, mut refusals) = (fastrand::Rng::with_seed(0), 0);
            for _ in 0..400 {
                let (call, before) = (
                    scenario.call(&packer.model, 65, &mut rng),
                    packer.packer.save(),
                );
                if let Err(Error::Full { .. }) = packer.call(&call) {
                    assert_eq!(packer.packer.save(), before);
                    refusals += 1;
                }
            }
            assert!(refusals > 0);
        }
    }
}

#[test]
fn a_pinned_item_does_not_hold_up_the_rest_of_a_drain() {
    for setup in Setup::each(&[8, 8]).filter(|setup| setup.family != Family::Strip) {
        let mut packer = Checked::new(Setup {
            max_moves: Some(1),
            ..setup
        });
        let ids = packer
            .adopt([0, 2, 4].map(|x| Spot::new(0, &[x, 0], &[2, 2])))
            .unwrap();
        packer.call(&Call::Drain(0)).unwrap();
        packer.call(&Call::Pin(ids[1])).unwrap();
        packer.call(&Call::Maintain).unwrap();
        assert!(packer.model.stragglers().eq([ids[1]]));
        packer.call(&Call::Unpin(ids[1])).unwrap();
        packer.call(&Call::Maintain).unwrap();
        assert_eq!(packer.model.stragglers().count(), 0);
    }
}
