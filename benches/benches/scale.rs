//! How time grows with the number of items, the peak memory, and the slowest events.
//!
//! `cargo bench -p benches --bench scale -- [growth] [memory] [latency] [repack]`. These measure whole runs
//! and distributions, which criterion's repeated samples do not suit.

use benches::generated::{self, Sizes};
use benches::{Family, Ours, Player, Policy, Subject, Trace};
use peak_alloc::PeakAlloc;
use robust_all::Rotation;
use robust_all::offline::{self, Instance};
use std::time::Instant;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The eight problems, each without events yet.
fn problems() -> Vec<(Trace, Sizes)> {
    let turning = |mut trace: Trace| {
        (trace.name, trace.rotation) = (format!("{}, rotations", trace.name), Rotation::Any);
        trace
    };
    let of_cubes = |mut trace: Trace| {
        trace.cubes = true;
        trace
    };
    let (strip, bin) = (
        Trace::new("2-D strip", Family::Strip, &[512]),
        Trace::new("2-D bin", Family::Bin, &[512, 512]),
    );
    vec![
        (strip.clone(), generated::glyphs),
        (turning(strip), generated::glyphs),
        (bin, generated::glyphs),
        (
            Trace::new("3-D bin", Family::Bin, &[1200, 800, 2000]),
            generated::parcels,
        ),
        (
            of_cubes(Trace::new("hypercube bin", Family::Bin, &[1000; 3])),
            generated::cubes,
        ),
        (
            Trace::new("3-D strip", Family::Strip, &[1200, 800]),
            generated::parcels,
        ),
        (
            of_cubes(Trace::new("hypercube strip", Family::Strip, &[1000; 2])),
            generated::cubes,
        ),
        (
            Trace::new("vector", Family::Vector, &[1000; 3]),
            generated::machines,
        ),
    ]
}

/// Nanoseconds for each event of steady churn among `live` items.
fn churn_time(empty: &Trace, sizes: Sizes, policy: Policy, live: usize) -> f64 {
    let trace = generated::steady(empty.clone(), sizes, live, 2 * live);
    let mut player = Player::new(&trace, Ours::new(&trace, policy));
    let mut events = trace.events.chunks(1);
    // Listing 1 is timed over one whole phase, so that exactly one repack is included.
    let mut play = |player: &mut Player<Ours>, count: usize, to_repack: bool| {
        let repacks = player.subject.stats().repacks;
        let mut played = events
            .by_ref()
            .take(count)
            .map(|event| player.play(event))
            .count();
        while to_repack
            && player.subject.stats().repacks == repacks
            && let Some(event) = events.next()
        {
            player.play(event);
            played += 1;
        }
        played
    };
    let is_phased = matches!(policy, Policy::Phased(_));
    play(&mut player, live, false);
    play(&mut player, if is_phased { 0 } else { live / 2 }, is_phased);
    let clock = Instant::now();
    let played = play(&mut player, if is_phased { 0 } else { live / 2 }, is_phased);
    clock.elapsed().as_nanos() as f64 / played as f64
}

/// `PROBLEM=text` keeps to the problems with that text in their name.
fn growth() {
    println!(
        "\n| problem | policy | ns an event at 10^5 | at 10^6 | growth |\n{}|",
        "| --- ".repeat(5)
    );
    let wanted = std::env::var("PROBLEM").unwrap_or_default();
    for (empty, sizes) in problems() {
        if !empty.name.contains(&wanted) {
            continue;
        }
        for (name, policy) in [
            ("m = 1", Policy::Budget(1.0)),
            ("ε = 0.5", Policy::Phased(0.5)),
        ] {
            let [small, large] =
                [100_000, 1_000_000].map(|live| churn_time(&empty, sizes, policy, live));
            println!(
                "| {} | {name} | {small:.0} | {large:.0} | {:.2} |",
                empty.name,
                large / small
            );
        }
    }
}

fn memory() {
    const LIVE: usize = 10_000_000;
    println!("\n| problem, m = 1 | peak heap bytes for each of 10^7 items |\n| --- | --- |");
    for (empty, sizes) in problems()
        .into_iter()
        .filter(|(trace, _)| ["2-D strip", "2-D bin", "vector"].contains(&trace.name.as_str()))
    {
        let trace = generated::steady(empty, sizes, LIVE, LIVE / 5);
        let mut player = Player::new(&trace, Ours::new(&trace, Policy::Budget(1.0)));
        HEAP.reset_peak_usage();
        let before = HEAP.current_usage();
        player.play(&trace.events);
        println!(
            "| {} | {:.0} |",
            trace.name,
            (HEAP.peak_usage() - before) as f64 / LIVE as f64
        );
    }
}

fn latency() -> anyhow::Result<()> {
    const CAP: usize = 4;
    let mut traces = match std::env::var_os("TRACES") {
        Some(folder) => Trace::read_folder(folder.as_ref())?,
        None => generated::hard(),
    };
    let recorded_boxes = traces
        .iter()
        .filter(|trace| trace.family == Family::Bin && std::env::var_os("TRACES").is_some());
    traces.extend(recorded_boxes.map(Trace::as_strip).collect::<Vec<_>>());
    println!(
        "\n| trace, m = 1, at most {CAP} moves | median ns | 99.9th percentile | ratio | cost over bound |\n{}|",
        "| --- ".repeat(5)
    );
    for trace in &traces {
        // Runs are identical, so an event's least time over a few is free of interruptions.
        let (mut times, mut costs) = (vec![u128::MAX; trace.events.len()], 0);
        for _ in 0..3 {
            let mut player = Player::new(trace, Ours::new(trace, Policy::Capped(1.0, CAP)));
            costs = 0;
            for (event, time) in trace.events.chunks(1).zip(&mut times) {
                let clock = Instant::now();
                player.play(event);
                *time = clock.elapsed().as_nanos().min(*time);
                costs += player.subject.cost();
            }
        }
        times.sort_unstable();
        let (median, slow) = (times[times.len() / 2], times[times.len() * 999 / 1000]);
        let quality = costs as f64 / trace.simple_bounds().sum::<u64>() as f64;
        println!(
            "| {} | {median} | {slow} | {:.0} | {quality:.3} |",
            trace.name,
            slow as f64 / median as f64
        );
    }
    Ok(())
}

/// The sides of the items of a repack, as shares of the container's. The linear programs are hardest
/// where many different items make a bin.
const SHARES: [(f64, f64); 4] = [(0.01, 1.0), (0.09, 0.2), (0.1, 0.5), (0.25, 0.5)];
const REPACKED: usize = 10_000;

/// The longest that each rung of a repack takes, over several kinds of sizes.
fn repack() -> anyhow::Result<()> {
    const SIDE: u32 = 1_000_000;
    println!(
        "\n| 10,000 items, seconds | a repack | its backstop | with the exact simplex | backstop at ε = 0.02 |\n{}|",
        "| --- ".repeat(5)
    );
    let problems = [
        (
            "2 resources",
            2,
            Instance::vector([SIDE; 2])?,
            Rotation::Fixed,
        ),
        (
            "3 resources",
            3,
            Instance::vector([SIDE; 3])?,
            Rotation::Fixed,
        ),
        (
            "10 resources",
            10,
            Instance::vector([SIDE; 10])?,
            Rotation::Fixed,
        ),
        ("1-D bin", 1, Instance::bin([SIDE])?, Rotation::Fixed),
        ("2-D bin", 2, Instance::bin([SIDE; 2])?, Rotation::Fixed),
        (
            "2-D bin, rotations",
            2,
            Instance::bin([SIDE; 2])?,
            Rotation::Any,
        ),
        (
            "3-D bin, rotations",
            3,
            Instance::bin([SIDE; 3])?,
            Rotation::Any,
        ),
        ("2-D strip", 2, Instance::strip([SIDE])?, Rotation::Fixed),
        (
            "2-D strip, rotations",
            2,
            Instance::strip([SIDE])?,
            Rotation::Any,
        ),
    ];
    for (name, dimension, empty, rotation) in problems {
        let mut longest = [0f64; 4];
        for (least, most) in SHARES {
            let (mut instance, mut random) = (empty.clone(), fastrand::Rng::with_seed(1));
            let mut side = |_| (f64::from(SIDE) * (least + (most - least) * random.f64())) as u32;
            for _ in 0..REPACKED {
                instance
                    .push_rotatable((0..dimension).map(&mut side).collect::<Vec<_>>(), rotation)?;
            }
            for (rung, longest) in longest.iter_mut().enumerate() {
                let clock = Instant::now();
                let cost = if rung == 0 {
                    Some(offline::repack(&instance)?.cost())
                } else {
                    offline::backstop_cost(
                        &instance,
                        if rung == 3 { 0.02 } else { 0.25 },
                        rung == 2,
                    )
                };
                anyhow::ensure!(cost.is_some(), "{name}: the backstop did not finish");
                *longest = longest.max(clock.elapsed().as_secs_f64());
            }
        }
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.1} |",
            longest[0], longest[1], longest[2], longest[3]
        );
    }
    Ok(())
}

fn main() -> anyhow::Result<()> {
    let parts: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    if is_wanted("latency") {
        latency()?;
    }
    if is_wanted("growth") {
        growth();
    }
    if is_wanted("repack") {
        repack()?;
    }
    if is_wanted("memory") {
        memory();
    }
    Ok(())
}
