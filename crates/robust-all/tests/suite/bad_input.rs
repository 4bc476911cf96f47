//! Bad input is a typed error. `Checked` sees to it that the packer stays as it was.

use crate::harness::{Call, Checked, Family, Item, Policy, Setup, Spot};
use robust_all::{Clash, Error, ItemId, Rotation};

fn refusal(setup: Setup) -> Error {
    setup.build().err().expect("the setup is refused")
}

fn boxes(sides: &[u64]) -> impl Iterator<Item = Setup> {
    Setup::each(sides).filter(|setup| setup.family != Family::Vector)
}

fn with_bins(sides: &[u64]) -> impl Iterator<Item = Setup> {
    Setup::each(sides).filter(|setup| setup.family != Family::Strip)
}

#[test]
fn policies_out_of_range() {
    for setup in Setup::each(&[8, 8]) {
        let with = |policy| {
            refusal(Setup {
                policy,
                ..setup.clone()
            })
        };
        for value in [-0.1, f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            assert!(matches!(
                with(Policy::Budget(value)),
                Error::InvalidMigration(_)
            ));
            assert!(matches!(
                with(Policy::Phased(value)),
                Error::InvalidEpsilon(_)
            ));
            let compaction = Checked::new(setup.clone()).call(&Call::Compact(Some(value), None));
            assert!(matches!(compaction, Err(Error::InvalidMigration(_))));
        }
        for epsilon in [0.0, 0.5f64.next_up(), 1.0] {
            assert_eq!(
                with(Policy::Phased(epsilon)),
                Error::InvalidEpsilon(epsilon)
            );
        }
    }
}

#[test]
fn policies_at_the_ends_of_their_range_work() {
    let tiny = f64::MIN_POSITIVE;
    for policy in [
        Policy::Budget(-0.0),
        Policy::Budget(tiny),
        Policy::Budget(f64::MAX),
        Policy::Phased(tiny),
    ] {
        for setup in Setup::each(&[8, 8]) {
            let setup = Setup { policy, ..setup };
            let mut packer = setup.build().unwrap();
            let insert = Call::Insert(Item::new(&[3, 5]));
            let ids: Vec<_> = (0..20)
                .map(|_| packer.call(&insert, &setup).unwrap().ids[0])
                .collect();
            for &id in ids.iter().step_by(2) {
                packer.call(&Call::Remove(id), &setup).unwrap();
            }
            assert_eq!((packer.validate(), packer.stats().items), (Ok(()), 10));
            assert!(packer.stats().migration_factor() <= setup.migration_factor());
        }
    }
}

#[test]
fn containers_out_of_range() {
    for setup in Setup::each(&[8, 8, 8]) {
        let with = |capacity: &[u64]| {
            refusal(Setup {
                capacity: capacity.to_vec(),
                ..setup.clone()
            })
        };
        assert_eq!(with(&[8, 0]), Error::ZeroSide { axis: 1 });
        assert!(matches!(with(&[]), Error::UnsupportedDimension { .. }));
        let too_many = match setup.family {
            Family::Bin => 9,
            Family::Strip => 8,
            _ => 4097,
        };
        assert!(matches!(
            with(&vec![2; too_many]),
            Error::UnsupportedDimension { .. }
        ));
        let mut largest = Checked::new(Setup {
            capacity: vec![2; too_many - 1],
            ..setup.clone()
        });
        largest
            .insert(&vec![1; largest.setup().dimension()])
            .unwrap();
        assert!(matches!(
            refusal(Setup {
                limit: Some(0),
                ..setup
            }),
            Error::ZeroSetting { .. }
        ));
    }
}

#[test]
fn box_options_out_of_range() {
    for setup in boxes(&[8, 9, 8]) {
        assert_eq!(
            refusal(Setup {
                cubes: true,
                ..setup.clone()
            }),
            Error::NotACube { axis: 1 }
        );
        assert_eq!(
            refusal(Setup {
                alignment: 0,
                ..setup.clone()
            }),
            Error::ZeroSetting {
                setting: "alignment"
            }
        );
        assert_eq!(
            refusal(Setup {
                padding: u64::MAX,
                ..setup.clone()
            }),
            Error::Overflow
        );
        assert_eq!(
            refusal(Setup {
                capacity: vec![u64::MAX; 2],
                ..setup
            }),
            Error::Overflow
        );
    }
}

#[test]
fn bad_sizes() {
    for setup in Setup::each(&[8, 6, 4]) {
        let mut packer = Checked::new(setup);
        packer.insert(&[2, 2, 2]).unwrap();
        for found in [0, 2, 4, 100] {
            assert_eq!(
                packer.insert(&vec![1; found]),
                Err(Error::WrongDimension { expected: 3, found })
            );
        }
        for size in [7, u64::MAX] {
            assert_eq!(
                packer.insert(&[1, size, 1]),
                Err(Error::Oversize {
                    axis: 1,
                    size,
                    capacity: 6
                })
            );
        }
    }
    for setup in boxes(&[8, 8, 8]) {
        let mut packer = Checked::new(Setup {
            cubes: true,
            ..setup
        });
        assert_eq!(packer.insert(&[2, 2, 3]), Err(Error::NotACube { axis: 2 }));
    }
    let mut strip = Checked::new(Setup::new(Family::Strip, &[u64::MAX]));
    assert_eq!(strip.insert(&[u64::MAX, u64::MAX]), Err(Error::Overflow));
}

#[test]
fn a_box_is_oversize_only_if_no_permitted_turn_fits() {
    for setup in boxes(&[8, 4, 2]) {
        let mut packer = Checked::new(Setup {
            limit: Some(setup.one_container(2)),
            ..setup
        });
        let cases = [
            ([4, 8, 2], Rotation::Fixed, false),
            ([4, 8, 2], Rotation::Upright, true),
            ([2, 4, 8], Rotation::Upright, false),
            ([2, 4, 8], Rotation::Any, true),
            ([5, 5, 1], Rotation::Any, false),
        ];
        for (size, rotation, fits) in cases {
            match packer.call(&Call::Insert(Item {
                size: size.to_vec(),
                rotation: Some(rotation),
            })) {
                Ok(answer) => drop(packer.remove(answer.ids[0])),
                Err(error) => assert!(!fits && matches!(error, Error::Oversize { .. })),
            }
        }
    }
}

#[test]
fn stale_ids_are_refused_even_once_their_slot_is_used_again() {
    for setup in Setup::each(&[8, 8]) {
        let mut packer = Checked::new(setup);
        let removed = packer.insert(&[2, 2]).unwrap();
        packer.remove(removed);
        assert_eq!(
            packer.call(&Call::Remove(removed)),
            Err(Error::StaleId(removed))
        );
        assert_eq!(packer.insert(&[2, 2]).unwrap().index(), removed.index());
        let never_issued = [(0, 0), (0, 2), (0, 5), (1, 1), (u32::MAX, u32::MAX)].map(ItemId::from);
        for id in never_issued.into_iter().chain([removed]) {
            assert_eq!(packer.packer.get(id), None);
            for call in [Call::Remove, Call::Pin, Call::Unpin] {
                assert_eq!(packer.call(&call(id)), Err(Error::StaleId(id)));
            }
        }
    }
}

#[test]
fn drains_that_cannot_be_done() {
    for setup in with_bins(&[8, 8]) {
        let mut packer = Checked::new(Setup {
            limit: Some(2),
            ..setup.clone()
        });
        let ids = packer
            .adopt([0, 1].map(|bin| Spot::new(bin, &[0, 0], &[6, 6])))
            .unwrap();
        assert_eq!(packer.call(&Call::Drain(0)), Err(Error::Full { limit: 2 }));
        assert_eq!(
            packer.call(&Call::Drain(2)),
            Err(Error::BinOutOfRange { bin: 2, limit: 2 })
        );
        packer.call(&Call::Pin(ids[1])).unwrap();
        assert_eq!(packer.call(&Call::Drain(1)), Err(Error::Pinned(ids[1])));
        packer.call(&Call::Reopen(u32::MAX)).unwrap();
        assert!(matches!(
            Checked::new(setup).call(&Call::Drain(u32::MAX)),
            Err(Error::BinOutOfRange { .. })
        ));
    }
}

/// The clash of a second item with a 4×4 one at the origin. The packer then adopts the first alone.
fn clash(mut packer: Checked, second: Spot) -> Clash {
    let first = Spot::new(0, &[0, 0], &[4, 4]);
    let Err(Error::Layout { index: 1, clash }) = packer.adopt([first.clone(), second]) else {
        panic!("the second item is not blamed");
    };
    packer.adopt([first.clone()]).unwrap();
    assert_eq!(packer.adopt([first]), Err(Error::NotEmpty));
    clash
}

#[test]
fn a_layout_of_boxes_names_its_clash() {
    let invalid = |error| Clash::Invalid(Box::new(error));
    for setup in boxes(&[11, 11]) {
        let setup = Setup {
            padding: 1,
            alignment: 2,
            limit: Some(setup.one_container(11)),
            ..setup
        };
        let cases: [(&[u64], &[u64], Clash); 9] = [
            (&[2, 2], &[4, 4], Clash::Overlaps { other: 0 }),
            (&[0, 0], &[4, 4], Clash::Overlaps { other: 0 }),
            (&[4, 0], &[2, 2], Clash::Overlaps { other: 0 }),
            (&[8, 0], &[4, 2], Clash::SticksOut { axis: 0 }),
            (&[0, 8], &[2, 4], Clash::SticksOut { axis: 1 }),
            (&[0, u64::MAX - 1], &[2, 2], Clash::SticksOut { axis: 1 }),
            (&[6, 5], &[2, 2], Clash::Misaligned { axis: 1 }),
            (&[6, 6], &[2, 0], invalid(Error::ZeroSide { axis: 1 })),
            (
                &[6],
                &[2, 2],
                invalid(Error::WrongDimension {
                    expected: 2,
                    found: 1,
                }),
            ),
        ];
        for (at, size, expected) in cases {
            assert_eq!(
                clash(Checked::new(setup.clone()), Spot::new(0, at, size)),
                expected
            );
        }
    }
}

#[test]
fn a_layout_in_bins_names_its_clash() {
    for setup in with_bins(&[8, 8]) {
        let in_bin = |bin| Spot::new(bin, &[0, 0], &[1, 5]);
        let mut packer = Checked::new(setup.clone());
        packer.call(&Call::Drain(1)).unwrap();
        assert_eq!(clash(packer, in_bin(1)), Clash::Drained { bin: 1 });
        for (limit, bin) in [(Some(3), 3), (None, u32::MAX)] {
            let clash = clash(
                Checked::new(Setup {
                    limit,
                    ..setup.clone()
                }),
                in_bin(bin),
            );
            assert!(
                matches!(clash, Clash::Invalid(error) if matches!(*error, Error::BinOutOfRange { .. }))
            );
        }
        if setup.family == Family::Vector {
            assert_eq!(
                clash(Checked::new(setup), in_bin(0)),
                Clash::Overloads { bin: 0, axis: 1 }
            );
        }
    }
}
