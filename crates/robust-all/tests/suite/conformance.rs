//! Random options and events against the naive validator.
//!
//! The seeds are fixed. `CONFORMANCE_CASES=1000` runs more cases of each problem, and
//! `CONFORMANCE_SEED=1` others.

use crate::harness::random::{Problem, Scenario};
use crate::harness::{Call, Checked, Family, Reached};
use fastrand::Rng;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::panic;
use std::sync::Once;

const CASES: u64 = 40;
const SHRINK_STEPS: u32 = 2500;
/// Only a failure is shrunk, so this clock decides no verdict.
const SHRINK_MILLISECONDS: u32 = 3000;
/// A failure shows this many of the calls that led to it.
const CALLS_SHOWN: usize = 60;

/// The seeds of a scenario, of a layout to adopt, and of the events of each wave. A wave also has
/// its percentage of arrivals.
type Case = (u64, Option<u64>, Vec<(u32, Vec<u64>)>);

fn cases() -> impl Strategy<Value = Case> {
    let seed = || any::<u64>().no_shrink();
    let wave = |arrivals: &'static [u32]| (select(arrivals).no_shrink(), vec(seed(), 0..300));
    let waves = (wave(&[70, 100]), vec(wave(&[5, 25, 50, 50, 90]), 0..4));
    let waves = waves.prop_map(|(first, rest)| [vec![first], rest].concat());
    (seed(), proptest::option::weighted(0.25, seed()), waves)
}

/// Logs each call before it is made, with whether the state was saved and loaded first.
fn run(
    problem: Problem,
    (seed, layout, waves): &Case,
    log: &mut Vec<(bool, Call)>,
) -> BTreeSet<Reached> {
    let scenario = Scenario::new(problem, *seed);
    let mut checked = Checked::new(scenario.setup.clone());
    // Exact searches among many boxes get steeply dearer with each dimension.
    let is_dear = scenario.setup.family != Family::Vector && scenario.setup.dimension() > 3;
    let longest_wave = if is_dear {
        240 / (scenario.setup.dimension() - 2)
    } else {
        usize::MAX
    };
    let mut make = |checked: &mut Checked, reload: bool, call: Call| {
        log.push((reload, call.clone()));
        if reload {
            checked.reload();
        }
        checked.call(&call)
    };
    if let Some(seed) = *layout {
        let items = if is_dear || seed.is_multiple_of(2) {
            0..=30
        } else {
            150..=450
        };
        let layout = scenario.sparse_layout(items, seed);
        make(&mut checked, false, Call::Adopt(layout)).expect("the layout is valid");
    }
    let mut was_cut_short = false;
    for (arrivals, seeds) in waves {
        for &seed in seeds.iter().take(longest_wave) {
            let rng = &mut Rng::with_seed(seed);
            let call = scenario.call(&checked.model, *arrivals, rng);
            // `Checked` has made sure that there is a reason for a refusal.
            // A repair that has used up the cap is likely to be unfinished.
            let reload = rng.u32(
                ..if was_cut_short {
                    3
                } else {
                    scenario.reload_interval
                },
            ) == 0;
            let moves = make(&mut checked, reload, call)
                .ok()
                .and_then(|answer| Some(answer.update?.moves));
            was_cut_short = moves > Some(0) && moves == scenario.setup.max_moves;
        }
    }
    let patience = 10 + 20 * checked.model.items.len();
    let rests = (0..patience).any(|round| {
        let answer = make(&mut checked, round == 0, Call::Maintain).unwrap();
        answer.update.unwrap().steps.is_empty()
    });
    assert!(rests, "maintenance never ends");
    checked.check_everything();
    checked.reached
}

/// Runs `search` without printing its panics, of which shrinking has hundreds.
fn quietly<R>(search: impl FnOnce() -> R) -> R {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_QUIET.get() {
                print(info);
            }
        }));
    });
    IS_QUIET.set(true);
    let result = search();
    IS_QUIET.set(false);
    result
}

fn explain(problem: Problem, case: &Case) -> ! {
    let mut log = Vec::new();
    let _ = panic::catch_unwind(panic::AssertUnwindSafe(|| run(problem, case, &mut log)));
    for (number, (reload, call)) in log
        .iter()
        .enumerate()
        .skip(log.len().saturating_sub(CALLS_SHOWN))
    {
        let prefix = if *reload { "save, load, " } else { "" };
        eprintln!("{number:4}: {prefix}{:.400}", format!("{call:?}"));
    }
    panic!(
        "the last of these calls fails in {:?}",
        Scenario::new(problem, case.0)
    );
}

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().expect("a number"))
}

fn conform(problem: Problem) {
    let mut runner = TestRunner::new(Config {
        cases: setting("CONFORMANCE_CASES").unwrap_or(CASES) as u32,
        rng_seed: RngSeed::Fixed(setting("CONFORMANCE_SEED").unwrap_or(0) << 3 | problem as u64),
        max_shrink_iters: SHRINK_STEPS,
        max_shrink_time: SHRINK_MILLISECONDS,
        failure_persistence: None,
        ..Config::default()
    });
    let reached = RefCell::new(BTreeSet::new());
    let result = quietly(|| {
        runner.run(&cases(), |case| {
            let seen = run(problem, &case, &mut Vec::new());
            reached.borrow_mut().extend(seen);
            Ok(())
        })
    });
    match result {
        Err(TestError::Fail(_, case)) => explain(problem, &case),
        other => other.unwrap(),
    }

    use Reached::*;
    let mut wanted = BTreeSet::from([
        Repair,
        PhaseEnd,
        Parking,
        Full,
        Compaction,
        RoomMade,
        SavedMidPhase,
        ResizedInPlace,
        ResizedByMoving,
    ]);
    if Scenario::new(problem, 0).setup.family != Family::Strip {
        wanted.extend([SpreadDrain, SavedMidEvacuation]);
    }
    let reached = reached.into_inner();
    println!("{problem:?} reached {reached:?}");
    assert_eq!(
        &wanted - &reached,
        BTreeSet::new(),
        "the cases are too easy"
    );
}

macro_rules! problems {
    ($($name:ident: $problem:ident),*) => {$(
        #[test]
        fn $name() {
            conform(Problem::$problem);
        }
    )*};
}

problems!(
    strip_2d: Strip2d,
    strip_2d_rotated: Strip2dRotated,
    bin_2d: Bin2d,
    bin_any_dimension: BinAnyDimension,
    cube_bin: CubeBin,
    strip_any_dimension: StripAnyDimension,
    cube_strip: CubeStrip,
    vector: Vector
);
