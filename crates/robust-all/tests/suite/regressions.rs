//! Faults that the random tests have found, each in its simplest form.

use crate::harness::{Call, Checked, Family, Setup, Spot};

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
