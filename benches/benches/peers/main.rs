//! Time for each event, beside the peers, in one process and on the same events.
//!
//! `TRACES=DIR cargo bench -p benches --bench peers` uses the recorded glyph and carton traces of
//! that folder; without it, generated ones stand in. A table of ratios follows criterion's output.
//! One of the words `glyphs`, `page`, `cartons`, `cluster`, `lru` and `heap` after `--` selects that case.

mod atlases;
mod heap;
mod lru;

use atlases::{Maintained, Pages};
use benches::{BestFit, Family, FirstFit, Fitter, Ours, Player, Subject, Trace, generated};
use criterion::{Criterion, SamplingMode, Throughput};
use robust_all::{BinPacker, VectorPacker};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// What one subject did in one case.
#[derive(Clone, Copy)]
struct Outcome {
    /// The median over criterion's samples.
    nanoseconds_per_event: f64,
    mean_cost: f64,
}

struct Bench {
    criterion: Criterion,
    outcomes: BTreeMap<String, Outcome>,
}

impl Bench {
    /// Times the events after the first `warm_up`, each time from the same state.
    fn run<S: Subject + Clone>(&mut self, name: &str, trace: &Trace, warm_up: usize, subject: S) {
        let (early, timed) = trace.events.split_at(warm_up);
        let start = std::cell::LazyCell::new(|| {
            let mut player = Player::new(trace, subject);
            player.play(early);
            player
        });
        let (mut samples, mut costs) = (Vec::new(), 0);
        let mut group = self.criterion.benchmark_group(&trace.name);
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(timed.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|iterations| {
                let once = |_| {
                    let mut player = (*start).clone();
                    let clock = Instant::now();
                    costs = player.total_cost(timed);
                    let elapsed = clock.elapsed();
                    samples.push(elapsed);
                    elapsed
                };
                (0..iterations).map(once).sum()
            });
        });
        group.finish();
        samples.sort_unstable();
        if let Some(median) = samples.get(samples.len() / 2) {
            let events = timed.len() as f64;
            let outcome = Outcome {
                nanoseconds_per_event: median.as_nanos() as f64 / events,
                mean_cost: costs as f64 / events,
            };
            self.outcomes
                .insert(format!("{}/{name}", trace.name), outcome);
        }
    }

    fn compare(&self, ours: &str, peer: &str) {
        if let (Some(a), Some(b)) = (self.outcomes.get(ours), self.outcomes.get(peer)) {
            let (time, peer_time) = (a.nanoseconds_per_event, b.nanoseconds_per_event);
            println!(
                "| {ours} | {time:.0} | {:.1} | {peer} | {peer_time:.0} | {:.1} | {:.3} |",
                a.mean_cost,
                b.mean_cost,
                time / peer_time
            );
        }
    }
}

/// The first trace of boxes with this dimension in the folder `TRACES`, or else a generated one.
fn boxes(
    name: &str,
    capacity: &[u32],
    sizes: generated::Sizes,
    peak: usize,
) -> anyhow::Result<Trace> {
    let recorded = std::env::var_os("TRACES")
        .map(|folder| Trace::read_folder(folder.as_ref()))
        .transpose()?;
    let suits = |trace: &Trace| trace.family == Family::Bin && trace.dimension() == capacity.len();
    let found = recorded.into_iter().flatten().find(suits);
    let mut trace = found.unwrap_or_else(|| {
        generated::swinging(Trace::new("generated", Family::Bin, capacity), sizes, peak)
    });
    println!("{name}: {}, {} events", trace.name, trace.events.len());
    trace.name = name.to_owned();
    Ok(trace)
}

/// This many generated glyphs cover half of a 2048 × 2048 page.
const HALF_A_PAGE: usize = 3_300;
/// This many generated machines need about 100,000 bins.
const LARGE_CLUSTER: usize = 590_000;

fn main() -> anyhow::Result<()> {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(2));
    let mut bench = Bench {
        criterion: criterion.configure_from_args(),
        outcomes: BTreeMap::new(),
    };

    let bins = |trace: &Trace, factor| {
        BinPacker::builder(&trace.capacity)
            .migration(factor)
            .build()
            .map(Ours::with)
    };
    let glyphs = boxes("glyphs", &[512, 512], generated::glyphs, 20_000)?;
    let page = generated::steady(
        Trace::new("page", Family::Bin, &[2048, 2048]),
        generated::glyphs,
        HALF_A_PAGE,
        300_000,
    );
    for (trace, warm_up) in [(&glyphs, 0), (&page, 100_000)] {
        bench.run("BinPacker m=0", trace, warm_up, bins(trace, 0.0)?);
        bench.run(
            "Atlas m=0",
            trace,
            warm_up,
            Maintained::new(&trace.capacity, 0.0)?,
        );
        bench.run(
            "etagere",
            trace,
            warm_up,
            Pages::new(atlases::etagere(&trace.capacity)),
        );
        bench.run(
            "guillotiere",
            trace,
            warm_up,
            Pages::new(atlases::guillotiere(&trace.capacity)),
        );
    }
    bench.run("BinPacker m=1", &glyphs, 0, bins(&glyphs, 1.0)?);
    bench.run(
        "Atlas m=1",
        &glyphs,
        0,
        Maintained::new(&glyphs.capacity, 1.0)?,
    );
    let cartons = boxes("cartons", &[1200, 800, 2000], generated::parcels, 3_000)?;
    bench.run("BinPacker m=1", &cartons, 0, bins(&cartons, 1.0)?);

    let cluster = generated::steady(
        Trace::new("cluster", Family::Vector, &[1000; 3]),
        generated::machines,
        LARGE_CLUSTER,
        40_000,
    );
    let warm_up = LARGE_CLUSTER + 20_000;
    bench.run(
        "VectorPacker m=1",
        &cluster,
        warm_up,
        Ours::with(VectorPacker::builder(&cluster.capacity).build()?),
    );
    bench.run(
        "first-fit",
        &cluster,
        warm_up,
        Fitter::<FirstFit>::new(&cluster.capacity),
    );
    bench.run(
        "best-fit",
        &cluster,
        warm_up,
        Fitter::<BestFit>::new(&cluster.capacity),
    );

    println!(
        "\n| ours | ns an event | mean bins | peer | ns an event | mean bins | time ratio |\n{}|",
        "| --- ".repeat(7)
    );
    for case in [
        "glyphs/Atlas m=0",
        "glyphs/Atlas m=1",
        "page/Atlas m=0",
        "glyphs/BinPacker m=0",
        "glyphs/BinPacker m=1",
        "page/BinPacker m=0",
        "cluster/VectorPacker m=1",
    ] {
        let group = case.split('/').next().unwrap_or(case);
        ["etagere", "guillotiere", "first-fit", "best-fit"]
            .iter()
            .for_each(|peer| bench.compare(case, &format!("{group}/{peer}")));
    }
    bench.compare("cartons/BinPacker m=1", "glyphs/BinPacker m=1");

    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let is_wanted = |case: &str| words.is_empty() || words.iter().any(|word| word == case);
    if is_wanted("heap") {
        heap::compare()?;
    }
    if is_wanted("lru") {
        let sprites = generated::steady(
            Trace::new("sprites", Family::Bin, &[1024; 2]),
            generated::sprites,
            10_000,
            0,
        );
        println!("\n{}", lru::HEADER);
        [&glyphs, &sprites].into_iter().try_for_each(lru::compare)?;
    }
    Ok(())
}
