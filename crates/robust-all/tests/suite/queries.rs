//! The queries, resizing, and what the packers have in common.

use crate::refusals::without_cache;
use robust_all::{
    AnyPacker, AnyPlace, BinPacker, BinPlace, DynamicPacker, Error, Family, Guarantee, ItemId,
    Stats, Step, StripPacker, Update, VectorPacker, VectorPlace,
};
use std::panic::{RefUnwindSafe, UnwindSafe};

const FAMILIES: [Family; 3] = [Family::Bin, Family::Strip, Family::Vector];

/// A packer with room for one container of 8 by 8.
fn one_container(family: Family) -> AnyPacker<u32> {
    let builder = match family {
        Family::Strip => AnyPacker::builder(family, [8]).max_height(8),
        _ => AnyPacker::builder(family, [8, 8]).max_bins(1),
    };
    builder.build().unwrap()
}

const _: () = {
    const fn is_shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(
        robust_all::Atlas,
        robust_all::AtlasBuilder,
        robust_all::Moves,
    )>();
    is_shareable::<(
        BinPacker<u16>,
        StripPacker<u32>,
        VectorPacker<u64>,
        AnyPacker<u8>,
    )>();
    is_shareable::<(Update<AnyPlace<u32>>, Error, Stats, Guarantee)>();
};

#[test]
fn a_vector_bin_tells_its_items_load_and_room() {
    let mut packer = VectorPacker::builder([10u32, 100]).build().unwrap();
    let ids = packer
        .adopt(
            [([4, 10], 0), ([2, 30], 0), ([9, 5], 3)]
                .map(|(size, bin)| (size, VectorPlace::new(bin))),
        )
        .unwrap();
    assert_eq!(packer.bins().collect::<Vec<_>>(), [0, 3]);
    assert_eq!(packer.bin_items(0).collect::<Vec<_>>(), ids[..2]);
    assert_eq!(
        (packer.used(0), packer.free_room(0)),
        (vec![6, 40], vec![4, 60])
    );
    assert_eq!(
        (
            packer.free_room(77),
            packer.bin_items(77).count(),
            packer.load(77)
        ),
        (vec![10, 100], 0, 0.0)
    );
    assert!((packer.load(0) - 0.5).abs() < 1e-12);
    let fitting = [[4, 60], [1, 95], [5, 1], [2, 61], [11, 0]].map(|size| packer.fits(size));
    assert_eq!(fitting, [true, true, false, false, false]);
    assert!(!packer.fits([1]));
}

#[test]
fn the_free_room_of_a_bin_is_all_that_its_boxes_leave() {
    let mut packer = BinPacker::builder([16u32, 12]).max_bins(1).build().unwrap();
    let ids = [[5, 4], [7, 3], [2, 9], [6, 6]].map(|size| packer.insert(size).unwrap().0);
    let _ = packer.remove(ids[1]).unwrap();
    let mut layout: Vec<BinPlace<u32>> = packer.items().map(|(_, place)| place).collect();
    layout.extend(packer.free_room(0));
    let area: u32 = layout
        .iter()
        .map(|place| place.size().iter().product::<u32>())
        .sum();
    assert_eq!(area, 16 * 12);
    BinPacker::builder([16, 12])
        .build()
        .unwrap()
        .adopt(layout)
        .expect("the pieces are disjoint");
}

#[test]
fn the_free_room_of_a_strip_lies_below_its_top() {
    let mut strip = StripPacker::builder([10u32]).build().unwrap();
    let _ = strip.insert([6, 4]).unwrap();
    let pieces: Vec<_> = strip
        .free_room()
        .map(|piece| (piece.at().to_vec(), piece.size().to_vec()))
        .collect();
    assert_eq!(pieces, [(vec![6, 0], vec![4, 4])]);
    assert_eq!(
        [[4, 4], [5, 1], [4, 5]].map(|size| strip.fits(size)),
        [true, false, false]
    );
}

#[test]
fn a_resized_item_keeps_its_id_and_a_refusal_changes_nothing() {
    for family in FAMILIES {
        let mut packer = one_container(family);
        let (id, _) = packer.insert(&[2, 2]).unwrap();
        let before = packer.get(id).unwrap();
        let update = packer.resize(id, &[6, 7]).unwrap();
        assert_eq!(
            (update.moves(), update.steps().len(), packer.size(id)),
            (0, 1, Some(vec![6, 7]))
        );
        assert_eq!(packer.get(id).unwrap().at(), before.at());

        let _ = packer.insert(&[2, 1]).unwrap();
        let state = without_cache(&serde_json::to_string(&packer).unwrap());
        assert!(matches!(
            packer.resize(id, &[8, 8]),
            Err(Error::Full { .. })
        ));
        assert!(matches!(
            packer.resize(id, &[9, 1]),
            Err(Error::Oversize { .. })
        ));
        assert_eq!(
            without_cache(&serde_json::to_string(&packer).unwrap()),
            state
        );
    }
}

#[test]
fn a_cleared_packer_has_all_its_room_again() {
    for family in FAMILIES {
        let mut packer = one_container(family);
        let (id, _) = packer.insert(&[5, 5]).unwrap();
        packer.pin(id).unwrap();
        packer.clear();
        assert!(packer.is_empty() && packer.get(id).is_none());
        assert_ne!(packer.insert(&[8, 8]).unwrap().0, id);
    }
}

#[test]
fn an_option_of_another_family_is_refused() {
    let vectors = AnyPacker::builder(Family::Vector, [8u32])
        .padding(1)
        .build();
    assert_eq!(
        vectors.err(),
        Some(Error::Inapplicable { setting: "padding" })
    );
    let strip = AnyPacker::builder(Family::Strip, [8u32])
        .max_bins(1)
        .build();
    assert_eq!(
        strip.err(),
        Some(Error::Inapplicable {
            setting: "max_bins"
        })
    );
}

#[test]
fn updates_and_figures_go_through_serde() {
    let mut packer = BinPacker::builder([8u32, 8]).build().unwrap();
    let (id, update) = packer.insert([3, 2]).unwrap();
    let json = serde_json::to_value(&update).unwrap();
    assert_eq!(
        json["steps"][0]["to"],
        serde_json::json!({"bin": 0, "at": [0, 0], "size": [3, 2]})
    );
    assert_eq!(
        serde_json::from_value::<Update<BinPlace<u32>>>(json).unwrap(),
        update
    );
    let figures = (packer.stats(), packer.guarantee());
    let bytes = postcard::to_allocvec(&figures).unwrap();
    assert_eq!(
        postcard::from_bytes::<(Stats, Guarantee)>(&bytes).unwrap(),
        figures
    );
    let items: Vec<ItemId> = update.into_iter().map(|step: Step<_>| step.item).collect();
    assert_eq!(items, [id]);
}
