//! Kinds of input that have broken other packers, in every family and under both policies.

use crate::harness::{Checked, Family, Integer, Policy, Setup, Spot};
use packer_bin::internals::BinProblem;
use packer_strip::internals::StripProblem;
use packer_vector::internals::VectorProblem;
use robust_all::framework::{Problem, Settings};
use robust_all::{Error, VectorPlace};
use robust_geometry::{BoxPlace, BoxSize, Shape};

#[test]
fn an_exact_fit_is_placed_and_one_unit_more_is_refused() {
    for setup in Setup::each(&[8, 8]) {
        for limit in [None, Some(setup.one_container(8))] {
            let mut packer = Checked::new(Setup {
                limit,
                ..setup.clone()
            });
            let id = packer.insert(&[8, 8]).unwrap();
            let spot = packer.packer.get(id).unwrap();
            assert!(spot.bin == 0 && spot.at.iter().all(|&offset| offset == 0));
            assert_eq!(
                packer.insert(&[9, 1]),
                Err(Error::Oversize {
                    axis: 0,
                    size: 9,
                    capacity: 8
                })
            );
        }
    }
}

#[test]
fn two_cubes_of_more_than_half_the_side_do_not_share() {
    for setup in Setup::each(&[10, 10, 10]) {
        for cubes in [false, true] {
            let mut packer = Checked::new(Setup {
                cubes,
                ..setup.clone()
            });
            packer.insert_all(&[&[6, 6, 6], &[6, 6, 6]]);
            assert_eq!(packer.cost(), 2 * setup.one_container(6));
        }
    }
}

#[test]
fn a_zero_side_is_refused_but_a_zero_demand_is_not() {
    for setup in Setup::each(&[8, 8]) {
        for (size, axis) in [([0, 5], 0), ([5, 0], 1), ([0, 0], 0)] {
            let mut packer = Checked::new(setup.clone());
            let result = packer.insert(&size);
            if setup.family == Family::Vector {
                assert_eq!(packer.cost(), 1);
                packer.remove(result.unwrap());
                assert_eq!(packer.cost(), 0);
            } else {
                assert_eq!(result, Err(Error::ZeroSide { axis }));
            }
        }
    }
}

#[test]
fn no_resource_or_axis_is_ignored() {
    for scarce in 0..2 {
        let mut sides = [100, 100, 1];
        sides[scarce] = 10;
        for setup in Setup::each(&sides) {
            // A box fills the other axes; a vector needs next to nothing of them.
            let mut size = if setup.family == Family::Vector {
                [1, 1, 0]
            } else {
                sides
            };
            size[scarce] = 4;
            let mut packer = Checked::new(setup);
            packer.insert_all(&[&size[..]; 4]);
            assert_eq!(packer.cost(), 2);
        }
    }
}

/// Two bins, or rows, of 10 hold {6, 3} and {5, 4}, and the 6 and the 5 must change places.
/// `place` takes a bin, an offset and a length. Returns the steps.
fn swap<P: Problem>(
    mut problem: P,
    size: impl Fn(u64) -> P::Size,
    place: impl Fn(u32, u64, u64) -> P::Place,
) -> Option<Vec<(u32, P::Place)>> {
    for (slot, (bin, at, length)) in (0..).zip([(0, 3, 6), (1, 4, 5), (0, 0, 3), (1, 0, 4)]) {
        problem.admit(slot, size(length)).unwrap();
        problem.put(slot, &place(bin, at, length));
    }
    let targets = vec![(0, place(1, 4, 6)), (1, place(0, 3, 5))];
    let steps = problem.route(targets.clone())?;
    assert!(
        steps.len() == 3
            && steps[0].0 == steps[2].0
            && targets.iter().all(|target| steps[1..].contains(target))
    );
    Some(steps)
}

#[test]
fn a_swap_goes_through_spare_room_and_is_given_up_without_any() {
    let shape = Shape {
        capacity: vec![10],
        ..Shape::default()
    };
    let box_place = |bin, at: &[u64], size: &[u64]| BoxPlace {
        bin,
        at: at.into(),
        size: size.into(),
    };
    for (limit, lot) in [(None, Some(2)), (Some(3), Some(2)), (Some(2), None)] {
        let vectors = VectorProblem::new(&[10], limit, &Settings::default()).unwrap();
        let steps = swap(
            vectors,
            |length| vec![length].into(),
            |bin, _, _| VectorPlace::new(bin),
        );
        assert_eq!(steps.map(|steps| steps[0].1.bin()), lot);

        let bins = BinProblem::new(shape.clone(), limit, &Settings::default()).unwrap();
        let size = |length| BoxSize::new(&[length], shape.rotation);
        let steps = swap(bins, size, |bin, at, length| {
            box_place(bin, &[at], &[length])
        });
        assert_eq!(steps.map(|steps| steps[0].1.bin), lot);

        let strip = StripProblem::new(
            shape.clone(),
            limit.map(u64::from),
            u64::MAX,
            &Settings::default(),
        )
        .unwrap();
        let size = |length| BoxSize::new(&[length, 1], shape.rotation);
        let steps = swap(strip, size, |row, at, length| {
            box_place(0, &[at, row.into()], &[length, 1])
        });
        assert_eq!(steps.map(|steps| steps[0].1.at[1] as u32), lot);
    }
}

/// A full container of four quarters, from which a diagonal pair has left. For vectors, its rows
/// are two bins.
fn fragmented(setup: Setup) -> Checked {
    let is_vector = setup.family == Family::Vector;
    let limit = Some(if is_vector { 2 } else { setup.one_container(4) });
    let mut packer = Checked::new(Setup { limit, ..setup });
    let quarter =
        |(x, y): (u64, u64)| Spot::new(if is_vector { y as u32 / 2 } else { 0 }, &[x, y], &[2, 2]);
    let ids = packer
        .adopt([(0, 0), (2, 0), (0, 2), (2, 2)].map(quarter))
        .unwrap();
    packer.remove(ids[0]);
    packer.remove(ids[3]);
    packer
}

#[test]
fn scattered_free_space_is_joined_by_one_move() {
    for setup in Setup::each(&[4, 4]) {
        let mut packer = fragmented(setup.clone());
        packer.insert(&[4, 2]).unwrap();
        if let Policy::Budget(_) = setup.policy {
            assert_eq!(packer.packer.stats().moves, 1);
        }

        let mut frozen = fragmented(Setup {
            policy: Policy::Budget(0.0),
            ..setup
        });
        assert!(matches!(frozen.insert(&[4, 2]), Err(Error::Full { .. })));
    }
}

#[test]
fn sizes_at_the_integer_types_maximum_do_not_wrap() {
    for integer in Integer::ALL {
        let max = integer.max();
        for setup in Setup::each(&[max, 1]) {
            let mut packer = Checked::new(Setup {
                integer,
                ..setup.clone()
            });
            let height = u64::from(setup.family != Family::Vector);
            let ids = packer.insert_all(&[
                &[max, height],
                &[max / 2 + 1, height],
                &[max / 2 + 1, height],
            ]);
            assert_eq!(packer.packer.stats().lower_bound, 3);
            ids.into_iter().for_each(|id| drop(packer.remove(id)));
        }
        for setup in Setup::each(&[1, max]).filter(|setup| setup.family == Family::Strip) {
            let mut strip = Checked::new(Setup { integer, ..setup });
            strip.insert_all(&[&[1, max - 1], &[1, 1]]);
            assert_eq!(
                (strip.insert(&[1, 1]), strip.cost()),
                (Err(Error::Overflow), max)
            );
        }
    }
}
