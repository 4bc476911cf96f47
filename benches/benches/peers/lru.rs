//! One page as a cache, which is how glyph atlases are used: it is always full, and a miss evicts
//! the least recently used boxes until the new one fits.

use crate::atlases::{self, Allocator};
use benches::Trace;
use fastrand::Rng;
use robust_all::BinPacker;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The keys cover this many pages.
const KEY_PAGES: u64 = 8;
/// A cache without geometry uploads this many pages before the measurement, and this many during it.
const WARM_UP_PAGES: u64 = 3;
const MEASURED_PAGES: u64 = 2;
const LEAST_REQUESTS: usize = 3000;
/// The calls are timed again and again for this long, and at least once.
const PATIENCE: Duration = Duration::from_millis(500);

pub(crate) const HEADER: &str = "\
| sizes, page | allocator | ns a request | over etagere | slowest request, µs | occupancy | misses |
| --- | --- | --- | --- | --- | --- | --- |";

fn area(size: &[u32]) -> u64 {
    u64::from(size[0]) * u64::from(size[1])
}

struct Workload<'a> {
    page: u64,
    keys: Vec<&'a [u32]>,
    requests: Vec<usize>,
    warm_up: usize,
}

/// The cached keys, by their last use.
#[derive(Default)]
struct Recency {
    keys: BTreeMap<usize, usize>,
    last_use: BTreeMap<usize, usize>,
}

impl Recency {
    /// Returns whether the key was cached.
    fn touch(&mut self, key: usize, now: usize) -> bool {
        self.keys.insert(now, key);
        let then = self.last_use.insert(key, now);
        then.and_then(|then| self.keys.remove(&then)).is_some()
    }

    fn evict(&mut self) -> usize {
        let (_, key) = self.keys.pop_first().expect("an empty page has room");
        self.last_use.remove(&key);
        key
    }
}

/// The calls of one miss: the key is tried, and again after each eviction.
struct Miss {
    key: usize,
    evicted: Vec<usize>,
}

#[derive(Clone)]
struct Cache<A: Allocator> {
    allocator: A,
    ids: Vec<Option<A::Id>>,
}

struct Outcome {
    time: Duration,
    slowest: Duration,
    occupancy: f64,
    misses: usize,
}

impl<'a> Workload<'a> {
    /// Keys take the sizes of random items of the trace, and requests follow Zipf's law.
    fn new(trace: &'a Trace, side: u32) -> Self {
        let (mut random, page) = (Rng::with_seed(1), area(&[side, side]));
        let sizes = std::iter::repeat_with(|| trace.size(random.u32(..trace.items() as u32)));
        let (mut keys, mut covered) = (Vec::new(), 0);
        for size in sizes.filter(|size| size.iter().all(|&own| own <= side / 2)) {
            keys.push(size);
            covered += area(size);
            if covered >= KEY_PAGES * page {
                break;
            }
        }
        let sums: Vec<f64> = (1..=keys.len())
            .scan(0.0, |sum, rank| {
                *sum += 1.0 / rank as f64;
                Some(*sum)
            })
            .collect();
        let (mut recency, mut held, mut uploaded) = (Recency::default(), 0, 0);
        let (mut requests, mut warm_up) = (Vec::new(), 0);
        while uploaded < (WARM_UP_PAGES + MEASURED_PAGES) * page
            || requests.len() < warm_up + LEAST_REQUESTS
        {
            let draw = random.f64() * sums[sums.len() - 1];
            let key = sums.partition_point(|&sum| sum < draw);
            warm_up += usize::from(uploaded < WARM_UP_PAGES * page);
            if !recency.touch(key, requests.len()) {
                (held, uploaded) = (held + area(keys[key]), uploaded + area(keys[key]));
            }
            while held > page {
                held -= area(keys[recency.evict()]);
            }
            requests.push(key);
        }
        Workload {
            page,
            keys,
            requests,
            warm_up,
        }
    }

    fn serve<A: Allocator>(
        &self,
        cache: &mut Cache<A>,
        key: usize,
        mut evict: impl FnMut() -> usize,
    ) {
        while {
            cache.ids[key] = cache.allocator.allocate(self.keys[key]);
            cache.ids[key].is_none()
        } {
            cache
                .allocator
                .free(cache.ids[evict()].expect("a cached key"));
        }
    }

    /// Runs the cache once to learn its calls, and then times those alone.
    fn measure<A: Allocator>(&self, allocator: A) -> Outcome {
        let mut cache = Cache {
            allocator,
            ids: vec![None; self.keys.len()],
        };
        let (mut warm, mut recency, mut misses) = (cache.clone(), Recency::default(), Vec::new());
        let (mut held, mut held_sum) = (0, 0);
        for (now, &key) in self.requests.iter().enumerate() {
            if now == self.warm_up {
                (warm, held_sum) = (cache.clone(), 0);
                misses.clear();
            }
            if !recency.touch(key, now) {
                let (clock, mut evicted) = (Instant::now(), Vec::new());
                self.serve(&mut cache, key, || {
                    evicted.push(recency.evict());
                    evicted[evicted.len() - 1]
                });
                held = held + area(self.keys[key])
                    - evicted.iter().map(|&key| area(self.keys[key])).sum::<u64>();
                misses.push((Miss { key, evicted }, clock.elapsed()));
            }
            held_sum += held;
        }
        let replay = |cache: &mut Cache<A>, miss: &Miss| {
            let mut evicted = miss.evicted.iter();
            self.serve(cache, miss.key, || {
                *evicted.next().expect("the allocator repeats itself")
            });
        };
        let mut cache = warm.clone();
        let lesser_time =
            |(miss, first): &(Miss, Duration)| timed(|| replay(&mut cache, miss)).min(*first);
        let slowest = misses.iter().map(lesser_time).max().unwrap_or_default();
        let mut times = Vec::new();
        while times.iter().sum::<Duration>() < PATIENCE {
            let mut cache = warm.clone();
            times.push(timed(|| {
                misses.iter().for_each(|(miss, _)| replay(&mut cache, miss))
            }));
        }
        times.sort_unstable();
        Outcome {
            time: times[times.len() / 2],
            slowest,
            occupancy: held_sum as f64
                / self.page as f64
                / (self.requests.len() - self.warm_up) as f64,
            misses: misses.len(),
        }
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let clock = Instant::now();
    work();
    clock.elapsed()
}

/// Prints a row for each allocator.
pub(crate) fn compare(trace: &Trace, side: u32) -> anyhow::Result<()> {
    let (workload, page) = (Workload::new(trace, side), [side; 2]);
    let ours = |factor| {
        BinPacker::builder(page)
            .max_bins(1)
            .migration(factor)
            .build()
    };
    let outcomes = [
        ("etagere", workload.measure(atlases::etagere(&page))),
        ("guillotiere", workload.measure(atlases::guillotiere(&page))),
        ("ours, m = 0", workload.measure(ours(0.0)?)),
        ("ours, m = 1", workload.measure(ours(1.0)?)),
    ];
    let requests = (workload.requests.len() - workload.warm_up) as f64;
    for (name, outcome) in &outcomes {
        println!(
            "| {}, {side} | {name} | {:.0} | {:.1} | {:.0} | {:.0}% | {:.1}% |",
            trace.name,
            outcome.time.as_nanos() as f64 / requests,
            outcome.time.div_duration_f64(outcomes[0].1.time),
            outcome.slowest.as_secs_f64() * 1e6,
            100.0 * outcome.occupancy,
            100.0 * outcome.misses as f64 / requests
        );
    }
    Ok(())
}
