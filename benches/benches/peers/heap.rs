//! One heap of bytes, kept nearly full: random allocations leave to make way for new ones.

use crate::atlases::Allocator;
use benches::generated;
use fastrand::Rng;
use robust_all::BinPacker;
use std::time::{Duration, Instant};

const HEAP: u32 = 256 << 20;
const PERCENT_FULL: [u64; 4] = [50, 70, 85, 95];
/// The requests before the measurement, and during it.
const REQUESTS: usize = 50_000;
const REPEATS: usize = 3;

const HEADER: &str = "\
| heap | allocator | ns a request | time | failures |
| --- | --- | --- | --- | --- |";

impl Allocator for offset_allocator::Allocator {
    type Id = offset_allocator::Allocation;

    fn allocate(&mut self, size: &[u32]) -> Option<Self::Id> {
        offset_allocator::Allocator::allocate(self, size[0])
    }

    fn free(&mut self, id: Self::Id) {
        offset_allocator::Allocator::free(self, id);
    }
}

/// The time of the measured requests, and the number that failed. A request that fails is dropped.
fn measure<A: Allocator>(mut allocator: A, percent: u64) -> (Duration, usize) {
    let mut random = Rng::with_seed(1);
    let sizes: Vec<u32> = (0..2 * REQUESTS)
        .map(|_| generated::allocations(&mut random)[0])
        .collect();
    let (mut live, mut used) = (Vec::<(A::Id, u32)>::new(), 0);
    let mut serve = |sizes: &[u32]| {
        let (clock, mut failures) = (Instant::now(), 0);
        for &size in sizes {
            while u64::from(used + size) > u64::from(HEAP) * percent / 100 {
                let (id, size) = live.swap_remove(random.usize(..live.len()));
                allocator.free(id);
                used -= size;
            }
            match allocator.allocate(&[size]) {
                Some(id) => {
                    live.push((id, size));
                    used += size;
                }
                None => failures += 1,
            }
        }
        (clock.elapsed(), failures)
    };
    serve(&sizes[..REQUESTS]);
    serve(&sizes[REQUESTS..])
}

fn fastest<A: Allocator>(new: impl Fn() -> A, percent: u64) -> (Duration, usize) {
    (1..REPEATS)
        .map(|_| measure(new(), percent))
        .fold(measure(new(), percent), Ord::min)
}

/// Prints a row for each level and allocator.
pub(crate) fn compare() -> anyhow::Result<()> {
    let ours = |factor| {
        BinPacker::builder([HEAP])
            .max_bins(1)
            .migration(factor)
            .build()
    };
    let (still, moving) = (ours(0.0)?, ours(0.25)?);
    println!("\n{HEADER}");
    for percent in PERCENT_FULL {
        let outcomes = [
            (
                "offset-allocator",
                fastest(|| offset_allocator::Allocator::new(HEAP), percent),
            ),
            ("BinPacker, m = 0", fastest(|| still.clone(), percent)),
            ("BinPacker, m = 0.25", fastest(|| moving.clone(), percent)),
        ];
        for (name, (time, failures)) in outcomes {
            let (nanoseconds, ratio) = (
                time.as_nanos() as f64 / REQUESTS as f64,
                time.div_duration_f64(outcomes[0].1.0),
            );
            println!("| {percent}% full | {name} | {nanoseconds:.0} | {ratio:.1} | {failures} |");
        }
    }
    Ok(())
}
