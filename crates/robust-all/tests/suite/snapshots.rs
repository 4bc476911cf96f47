//! The steps and packings of every problem under both policies, as text.
//!
//! After a deliberate change, `INSTA_UPDATE=always cargo test -p robust-all snapshots` rewrites them.

use robust_all::{
    BinPacker, BinPlace, Rotation, StripPacker, StripPlace, VectorPacker, VectorPlace,
};

const RECTANGLES: [[u32; 2]; 12] = [
    [7, 4],
    [5, 3],
    [3, 5],
    [6, 2],
    [4, 4],
    [8, 3],
    [2, 6],
    [5, 5],
    [3, 2],
    [9, 2],
    [4, 3],
    [2, 2],
];
const CARTONS: [[u32; 3]; 12] = [
    [4, 3, 2],
    [2, 4, 3],
    [3, 2, 1],
    [5, 2, 2],
    [2, 2, 2],
    [3, 3, 3],
    [6, 1, 1],
    [4, 2, 1],
    [2, 3, 2],
    [3, 4, 1],
    [1, 1, 3],
    [2, 2, 1],
];
const CUBE_SIDES: [u32; 12] = [3, 2, 4, 2, 3, 1, 3, 2, 4, 1, 2, 3];
const MACHINES: [[u32; 2]; 12] = [
    [8, 16],
    [2, 32],
    [4, 16],
    [8, 48],
    [2, 4],
    [6, 8],
    [4, 32],
    [1, 2],
    [8, 8],
    [2, 16],
    [4, 8],
    [0, 12],
];

/// Nine items arrive, four of them depart, and the rest arrive.
macro_rules! story {
    ($builder:expr, $sizes:expr) => {{
        let (mut packer, mut ids, mut text) =
            ($builder.build().unwrap(), Vec::new(), String::new());
        for (index, size) in $sizes.into_iter().enumerate() {
            if index == 9 {
                text += &format!("\n{packer}\n\n");
                for id in [0, 3, 5, 7].map(|departing| ids[departing]) {
                    text += &format!("remove {id}: {}\n", packer.remove(id).unwrap());
                }
            }
            let (id, update) = packer.insert(size).unwrap();
            text += &format!("insert {size:?}: {update}\n");
            ids.push(id);
        }
        format!("{text}\n{packer}")
    }};
}

macro_rules! stories {
    ($($name:ident: $builder:expr, $sizes:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(concat!(stringify!($name), "_budget"), story!($builder.migration(1.0), $sizes));
                insta::assert_snapshot!(concat!(stringify!($name), "_phased"), story!($builder.epsilon(0.5), $sizes));
            });
        }
    )*};
}

stories! {
    strip_2d: StripPacker::builder([16]), RECTANGLES;
    strip_2d_rotated: StripPacker::builder([16]).rotation(Rotation::Any), RECTANGLES;
    bin_2d: BinPacker::builder([14, 8]), RECTANGLES;
    bin_2d_rotated_and_padded: BinPacker::builder([16, 10]).rotation(Rotation::Any).padding(1), RECTANGLES;
    bin_1d: BinPacker::builder([24]), RECTANGLES.map(|[length, _]| [length]);
    bin_3d: BinPacker::builder([6, 4, 4]).rotation(Rotation::Upright), CARTONS;
    cube_bin: BinPacker::builder([6, 6, 6]).cubes(true), CUBE_SIDES.map(|side| [side; 3]);
    strip_3d: StripPacker::builder([7, 5]), CARTONS;
    cube_strip: StripPacker::builder([6, 6]).cubes(true), CUBE_SIDES.map(|side| [side; 3]);
    vector: VectorPacker::builder([16, 64]), MACHINES;
}

#[test]
fn a_large_bin_is_scaled_down_and_still_lists_a_speck() {
    let mut atlas = BinPacker::builder([1024u32, 128]).build().unwrap();
    let layout = [([0, 0], [500, 16]), ([500, 0], [524, 8]), ([1, 17], [3, 3])];
    let ids = atlas
        .adopt(layout.map(|(at, size)| BinPlace::new(2, at, size)))
        .unwrap();
    atlas.pin(ids[1]).unwrap();
    insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!("scaled", atlas) });
}

#[test]
fn four_dimensions_are_listed() {
    let mut strip = StripPacker::builder([4u8, 4, 4]).build().unwrap();
    insta::assert_snapshot!(strip, @"0 items, 0 high on a base of 4x4x4");
    strip
        .adopt([StripPlace::new([0, 1, 2, 3], [4, 3, 2, 1])])
        .unwrap();
    insta::assert_snapshot!(strip, @r"
    1 item, 4 high on a base of 4x4x4
      a: item 0v1, 4x3x2x1 at (0, 1, 2, 3)
    ");
}

#[test]
fn only_a_full_resource_has_a_full_bar() {
    let mut host = VectorPacker::builder([u64::MAX, 1000]).build().unwrap();
    let ids = host
        .adopt([([u64::MAX, 999], VectorPlace::new(3))])
        .unwrap();
    host.pin(ids[0]).unwrap();
    insta::assert_snapshot!(host, @r"
    1 item in 1 bin of (18446744073709551615, 1000)

    bin 3
      [################################] 18446744073709551615/18446744073709551615
      [###############################.] 999/1000
      item 0v1, (18446744073709551615, 999), pinned
    ");
}
