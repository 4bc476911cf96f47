//! Fleets: hosts, kinds, prices and rules.

mod model;
mod saved;

use fastrand::Rng;
use model::{Checked, Item, Model};
use robust_all::offline::{Options, pack_fleet};
use robust_all::{
    BinKind, Error, Fleet, FleetItem, FleetPacker, FleetPlace, Host, MoveLimit, Obstacle, Suspended,
};

/// `FLEET_CASES` runs more of them.
fn cases(usual: u64) -> impl Iterator<Item = Rng> {
    let count = std::env::var("FLEET_CASES").map_or(usual, |cases| cases.parse().unwrap());
    (0..count)
        .inspect(|case| println!("case {case}"))
        .map(Rng::with_seed)
}

fn hosts(capacities: &[[u64; 2]]) -> Fleet {
    capacities
        .iter()
        .enumerate()
        .map(|(bin, capacity)| Host::new(format!("h{bin}"), capacity))
        .fold(Fleet::new(), Fleet::host)
}

fn packer(fleet: Fleet) -> FleetPacker {
    FleetPacker::builder(fleet).build().unwrap()
}

#[test]
fn every_step_keeps_the_capacities_the_rules_and_the_budget() {
    for mut rng in cases(250) {
        let mut checked = Checked::random(&mut rng);
        (0..150).for_each(|_| checked.random_call(&mut rng));
    }
}

/// The least cost of placing the items too, if it is below `to_beat`.
fn optimum(model: &mut Model<usize>, items: &[Item], mut to_beat: u64) -> u64 {
    let Some((item, rest)) = items.split_first().filter(|_| model.cost() < to_beat) else {
        return model.cost().min(to_beat);
    };
    for place in model.places() {
        if model.accepts(item, place) {
            model.items.insert(
                rest.len(),
                Item {
                    place: Some(place),
                    ..item.clone()
                },
            );
            to_beat = optimum(model, rest, to_beat);
            model.items.remove(&rest.len());
        }
    }
    to_beat
}

#[test]
fn a_short_list_is_packed_at_its_optimum_nearly_always_and_the_bound_is_below() {
    let (mut solvable, mut missed) = (0, 0);
    for mut rng in cases(150) {
        let mut model = Model::random(&mut rng);
        let items: Vec<Item> = (0..rng.u8(..=6))
            .map(|_| model.random_item(true, &mut rng))
            .collect();
        let Ok(solution) = pack_fleet(
            &model.fleet(),
            items.iter().map(|item| item.rules.clone()),
            &Options::new(),
        ) else {
            continue;
        };
        let best = optimum(&mut model, &items, u64::MAX);
        for (number, (item, place)) in items.iter().zip(solution.places()).enumerate() {
            assert!(place.ok().is_none_or(|place| model.accepts(item, place)));
            model.items.insert(
                number,
                Item {
                    place: place.ok(),
                    ..item.clone()
                },
            );
        }
        assert!(
            solution.cost() == model.cost()
                && solution.lower_bound() <= solution.cost()
                && solution.lower_bound_for_all() <= best
        );
        solvable += u32::from(best < u64::MAX);
        missed += u32::from(
            best < u64::MAX
                && (solution.cost() > best || solution.places().iter().any(Result::is_err)),
        );
    }
    assert!(
        solvable >= 50 && 50 * missed <= solvable,
        "{missed} of {solvable}"
    );
}

#[test]
fn a_repair_replaces_a_dear_bin_by_a_cheaper_one() {
    let mut packer = packer(
        Fleet::new()
            .kind(BinKind::new("small", [4]).price(2))
            .kind(BinKind::new("large", [16]).price(5)),
    );
    let [(large, _), (small, update)] = [[12], [3]].map(|size| packer.insert(size).unwrap());
    assert_eq!(
        (update.cost(), packer.remove(large).unwrap().cost()),
        (5, 2)
    );
    assert_eq!(packer.get(small).unwrap().kind(), Some(0));
    assert_eq!(
        packer
            .guarantee()
            .by_volume
            .map(|bound| (bound.ratio, bound.additive)),
        Some((6.0, 21.0))
    );
    let (replica, _) = packer.insert(FleetItem::new([1]).group("g", 1)).unwrap();
    assert_eq!(packer.guarantee().competitive, Err(Suspended::Rules));
    let _ = packer.remove(replica).unwrap();
    assert!(packer.guarantee().competitive.is_ok());
}

#[test]
fn a_refusal_names_what_stood_in_the_way() {
    let fleet = Fleet::new()
        .host(Host::new("a", [8, 8]).labels("ssd"))
        .kind(BinKind::new("k", [2, 2]).labels("spot").count(1));
    let mut packer = packer(fleet);
    let replica = FleetItem::new([3, 6]).group("db", 1);
    let (first, _) = packer.insert(replica.clone()).unwrap();
    packer.pin(first).unwrap();
    let _ = packer.insert(FleetItem::new([2, 2]).needs("spot")).unwrap();
    let refusals = [
        (FleetItem::new([3, 3]), Obstacle::Resource { axis: 1 }),
        (FleetItem::new([3, 1]).group("db", 2), Obstacle::Group),
        (
            FleetItem::new([1, 1]).needs("ssd|spot gpu"),
            Obstacle::Need { index: 1 },
        ),
        (
            FleetItem::new([1, 1]).needs("!ssd"),
            Obstacle::Count { kind: 0 },
        ),
    ];
    for (item, obstacle) in refusals {
        assert_eq!(packer.insert(item).unwrap_err(), Error::NoPlace(obstacle));
    }
    assert_eq!(
        packer.drain(1).unwrap_err(),
        Error::NoPlace(Obstacle::Count { kind: 0 })
    );
    let _ = (packer.remove(first).unwrap(), packer.drain(0).unwrap());
    assert_eq!(
        packer.insert(replica.clone()).unwrap_err(),
        Error::NoPlace(Obstacle::Drained)
    );
    assert_eq!(packer.add_hosts([Host::new("b", [8, 8])]), Ok(vec![2]));
    assert_eq!(
        packer.insert(replica).unwrap().1.steps()[0].to,
        FleetPlace::host(2)
    );
}

#[test]
fn the_one_allowed_bin_among_thousands_is_found() {
    let mut packer = FleetPacker::builder(hosts(&[[10, 10]; 5000]))
        .migration(0.0)
        .build()
        .unwrap();
    let item =
        |bin: u32| FleetItem::new([1, 1]).group(if bin == 1234 { "other" } else { "all" }, 1);
    packer
        .adopt((0..5000).map(|bin| (item(bin), FleetPlace::host(bin))))
        .unwrap();
    assert_eq!(packer.insert(item(0)).unwrap().1.steps()[0].to.bin(), 1234);
    assert_eq!(
        packer
            .insert(FleetItem::new([1, 1]).needs("h77"))
            .unwrap()
            .1
            .steps()[0]
            .to
            .bin(),
        77
    );
}

#[test]
fn residents_take_room_and_keep_no_host_in_use() {
    let layout = |size: u64| {
        let agents = (0..2).map(|bin| (FleetItem::new([2, 2]).resident(), FleetPlace::host(bin)));
        agents.chain((0..2).map(move |bin| (FleetItem::new([size, 1]), FleetPlace::host(bin))))
    };
    for (size, cost) in [(4, 1), (5, 2)] {
        let mut packer = packer(hosts(&[[10, 10]; 2]));
        packer.adopt(layout(size)).unwrap();
        assert_eq!(
            (
                packer.stats().lower_bound,
                packer.compact(MoveLimit::unlimited()).unwrap().cost()
            ),
            (cost, cost)
        );
    }
}

#[test]
fn compaction_mends_first_even_at_a_higher_cost_and_says_what_is_left() {
    let mut packer = packer(hosts(&[[10, 10]; 5]));
    let replica = FleetItem::new([1, 1]).group("db", 1);
    let layout = [
        (FleetItem::new([7, 7]), 0),
        (FleetItem::new([7, 7]), 0),
        (replica.clone(), 1),
        (replica, 1),
        (FleetItem::new([11, 1]), 2),
    ];
    packer
        .adopt(layout.map(|(item, bin)| (item, FleetPlace::host(bin))))
        .unwrap();
    let left = |packer: &FleetPacker| {
        packer
            .violations()
            .iter()
            .map(|violation| (violation.bin, violation.obstacle))
            .collect::<Vec<_>>()
    };
    let overload = Obstacle::Resource { axis: 0 };
    assert_eq!(
        left(&packer),
        [(0, overload), (1, Obstacle::Group), (2, overload)]
    );
    let mut limited = packer.clone();
    assert_eq!(
        (
            limited
                .compact(MoveLimit::unlimited().moves(1))
                .unwrap()
                .moves(),
            left(&limited).len()
        ),
        (1, 2)
    );
    assert_eq!(
        (
            packer.compact(MoveLimit::unlimited()).unwrap().cost(),
            left(&packer)
        ),
        (3, vec![(2, overload)])
    );
}

#[test]
fn an_overload_that_only_a_swap_ends_is_mended() {
    let mut packer = packer(hosts(&[[10, 10], [10, 10], [4, 4]]));
    let layout = [
        ([7, 1], 0),
        ([4, 1], 0),
        ([3, 1], 1),
        ([6, 1], 1),
        ([1, 3], 2),
    ];
    packer
        .adopt(layout.map(|(size, bin)| (size, FleetPlace::host(bin))))
        .unwrap();
    let _ = packer.compact(MoveLimit::unlimited()).unwrap();
    assert_eq!(packer.violations(), []);
}

#[test]
fn small_hosts_are_exchanged_for_a_large_idle_one() {
    let mut packer = packer(hosts(&[[4, 4], [4, 4], [4, 4], [12, 12]]));
    packer
        .adopt((0..3).map(|bin| ([4, 3], FleetPlace::host(bin))))
        .unwrap();
    let update = packer.compact(MoveLimit::unlimited()).unwrap();
    assert_eq!(
        (
            update.cost(),
            update.moves(),
            packer.bins().collect::<Vec<_>>()
        ),
        (1, 3, vec![3])
    );
}

#[test]
fn bad_input_is_an_error() {
    let host = |name| Host::new(name, [4, 4]);
    let fleets = [
        Fleet::new(),
        Fleet::new().host(host("a").price(0)),
        Fleet::new().host(host("a").price(1 << 32)),
        Fleet::new().host(host("a")).host(host("a")),
        Fleet::new().host(host("a")).kind(BinKind::new("k", [1])),
        Fleet::new().host(Host::new("a", [])),
    ];
    assert!(
        fleets
            .into_iter()
            .all(|fleet| FleetPacker::builder(fleet).build().is_err())
    );
    let (mut packer, item) = (packer(hosts(&[[u64::MAX, 0], [1, u64::MAX]])), || {
        FleetItem::new([1, 0])
    });
    let items = [
        FleetItem::new([1]),
        FleetItem::new([2, 1]),
        item().group("g", 0),
        item().needs("a|"),
        item().needs("!"),
        item().move_cost(f64::NAN),
        item().move_cost(-1.0),
        item().resident(),
    ];
    for item in items {
        assert!(!matches!(
            packer.insert(item),
            Ok(_) | Err(Error::NoPlace(_))
        ));
    }
    for place in [
        FleetPlace::host(2),
        FleetPlace::of_kind(0, 0),
        FleetPlace::of_kind(u32::MAX, 0),
    ] {
        assert!(matches!(
            packer.adopt([(item(), place)]),
            Err(Error::Layout { index: 0, .. })
        ));
    }
    assert!(
        packer.drain(u32::MAX).is_err()
            && packer.add_hosts([host("h0")]).is_err()
            && packer.free_room(9).is_none()
    );
    packer.reopen(u32::MAX);
    packer
        .adopt([([u64::MAX; 2], FleetPlace::host(0)); 3])
        .unwrap();
    let _ = (
        packer.insert([1, u64::MAX]).unwrap(),
        packer.compact(MoveLimit::unlimited()).unwrap(),
    );
    assert_eq!((packer.validate(), packer.violations().len()), (Ok(()), 1));
}

#[test]
fn a_fleet_prints_for_snapshots() {
    let mut packer = packer(hosts(&[[8, 0]]).kind(BinKind::new("gpu", [8, 2]).price(3)));
    let layout = [
        (FleetItem::new([1, 0]).resident(), FleetPlace::host(0)),
        (
            FleetItem::new([4, 1]).group("ml", 2).needs("gpu"),
            FleetPlace::of_kind(1, 0),
        ),
    ];
    packer.adopt(layout).unwrap();
    insta::assert_snapshot!(packer, @r"
    2 items in 1 bin, at a cost of 3

    bin 0, host h0, price 1
      [####............................] 1/8
      [................................] 0/0
      item 0v1, (1, 0), resident

    bin 1, kind gpu, price 3
      [################................] 4/8
      [################................] 1/2
      item 1v1, (4, 1), group ml (2 a bin), needs gpu
    ");
}
