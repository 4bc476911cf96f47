//! One page as a cache, which is how glyph atlases are used: it is always full, and a miss evicts
//! the least recently used boxes until the new one fits.

use crate::atlases::{self, Allocator};
use benches::Trace;
use fastrand::Rng;
use robust_all::{Atlas, BinPacker};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The keys cover this many pages.
const KEY_PAGES: u64 = 8;
/// A cache without geometry uploads this many pages before the measurement, and this many during it.
const WARM_UP_PAGES: u64 = 3;
const MEASURED_PAGES: u64 = 2;
const LEAST_REQUESTS: usize = 3000;
/// The calls are timed again and again for this long, and at least once.
const PATIENCE: Duration = Duration::from_millis(100);
const SIDES: [u32; 3] = [512, 1024, 2048];
const SEEDS: [u64; 3] = [1, 2, 3];

pub(crate) const HEADER: &str = "\
| sizes | allocator | ns a request | time | slowest request | occupancy | misses | against etagere's |
| --- | --- | --- | --- | --- | --- | --- | --- |";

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
    requests: usize,
}

impl<'a> Workload<'a> {
    /// Keys take the sizes of random items of the trace, and requests follow Zipf's law.
    fn new(trace: &'a Trace, side: u32, seed: u64) -> Self {
        let (mut random, page) = (Rng::with_seed(seed), area(&[side, side]));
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
    fn measure<A: Allocator + Clone>(&self, allocator: A) -> Outcome {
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
            requests: self.requests.len() - self.warm_up,
        }
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let clock = Instant::now();
    work();
    clock.elapsed()
}

/// Every allocator on one workload, with the peer that the others are measured against first.
fn outcomes(workload: &Workload, page: [u32; 2]) -> anyhow::Result<Vec<(&'static str, Outcome)>> {
    let atlas = |factor| Atlas::builder(page).max_pages(1).migration(factor).build();
    let bins = |factor| {
        BinPacker::builder(page)
            .max_bins(1)
            .migration(factor)
            .build()
    };
    Ok(vec![
        ("etagere", workload.measure(atlases::etagere(&page))),
        ("guillotiere", workload.measure(atlases::guillotiere(&page))),
        ("Atlas, m = 0", workload.measure(atlas(0.0)?)),
        ("Atlas, m = 1", workload.measure(atlas(1.0)?)),
        ("BinPacker, m = 0", workload.measure(bins(0.0)?)),
        ("BinPacker, m = 1", workload.measure(bins(1.0)?)),
    ])
}

/// Prints a row for each allocator: geometric means over the sizes of page and the seeds.
pub(crate) fn compare(trace: &Trace) -> anyhow::Result<()> {
    let mut runs = Vec::new();
    for (side, seed) in SIDES
        .into_iter()
        .flat_map(|side| SEEDS.map(|seed| (side, seed)))
    {
        runs.push(outcomes(&Workload::new(trace, side, seed), [side; 2])?);
    }
    for (index, (name, _)) in runs[0].iter().enumerate() {
        let mean = |figure: fn(&Outcome, &Outcome) -> f64| {
            let logarithms = runs.iter().map(|run| figure(&run[index].1, &run[0].1).ln());
            (logarithms.sum::<f64>() / runs.len() as f64).exp()
        };
        println!(
            "| {} | {name} | {:.0} | {:.1} | {:.1} | {:.0}% | {:.1}% | {:+.1}% |",
            trace.name,
            mean(|own, _| own.time.as_nanos() as f64 / own.requests as f64),
            mean(|own, peer| own.time.div_duration_f64(peer.time)),
            mean(|own, peer| own.slowest.div_duration_f64(peer.slowest)),
            100.0 * mean(|own, _| own.occupancy),
            100.0 * mean(|own, _| own.misses as f64 / own.requests as f64),
            100.0 * (mean(|own, peer| own.misses as f64 / peer.misses as f64) - 1.0),
        );
    }
    Ok(())
}
