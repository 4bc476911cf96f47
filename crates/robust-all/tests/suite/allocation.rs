//! An event that moves nothing normally allocates nothing.

use robust_all::{BinPacker, StripPacker, VectorPacker};

const LIVE: usize = 2000;
/// The indexes grow a list for each class of size that they meet, which takes long in 3-D.
const WARM_UP: usize = 60_000;
const MEASURED: usize = 2000;
/// The least shares. The other events grow an index, search exactly or try a repair in vain, which
/// strips and three dimensions do more often.
const NEARLY_ALL: f64 = 0.9;
const MOST: f64 = 0.75;

/// Replaces random items, and returns the share of the events without moves that did not allocate.
macro_rules! frugal_share {
    ($builder:expr, $size:expr) => {{
        let (mut packer, mut rng) = ($builder.build().unwrap(), fastrand::Rng::with_seed(0));
        let (mut ids, mut still, mut frugal) = (Vec::with_capacity(LIVE), 0, 0);
        for event in 0..LIVE + WARM_UP + MEASURED {
            let mut moves = 0;
            let allocations = allocation_counter::measure(|| {
                if ids.len() == LIVE {
                    moves = packer
                        .remove(ids.swap_remove(rng.usize(..LIVE)))
                        .unwrap()
                        .moves();
                } else {
                    let (id, update) = packer
                        .insert($size.map(|most: u32| rng.u32(most / 4..=most)))
                        .unwrap();
                    ids.push(id);
                    moves = update.moves();
                }
            });
            if event >= LIVE + WARM_UP && moves == 0 {
                still += 1;
                frugal += u32::from(allocations.count_total == 0);
            }
        }
        f64::from(frugal) / f64::from(still)
    }};
}

macro_rules! cases {
    ($($name:ident: $builder:expr, $size:expr, $least:expr;)*) => {$(
        #[test]
        fn $name() {
            let shares = [0.0, 1.0].map(|migration| frugal_share!($builder.migration(migration), $size));
            println!("{shares:.3?} of the events allocate nothing");
            assert!(shares.iter().all(|&share| share >= $least));
        }
    )*};
}

cases! {
    atlas: BinPacker::builder([512, 512]), [32, 32], NEARLY_ALL;
    cluster: VectorPacker::builder([64, 256, 100]), [16, 64, 20], NEARLY_ALL;
    pallets: BinPacker::builder([120, 80, 150]), [40, 40, 40], MOST;
    strip: StripPacker::builder([512]), [32, 32], MOST;
}
