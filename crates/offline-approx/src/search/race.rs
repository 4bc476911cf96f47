//! Runs several local searches side by side, in rounds, sharing the best solution between rounds.
//!
//! Lanes and rounds depend on the work allowed and never on the cores, so results do not either.

use super::effort::{Effort, run_each, threads};
use crate::random::Rng;
use alloc::{boxed::Box, vec::Vec};

const MIN_LANES: u64 = 4;
const MAX_LANES: u64 = 64;
/// Further lanes are opened in sets of `MIN_LANES`, when each can have this much work.
const LANE_WORK: u64 = 250_000_000;
/// Rounds start short, for easy instances, and double up to a limit.
const FIRST_ROUND: u64 = 100_000;
const LONGEST_ROUND: u64 = 10_000_000;
/// The work between two looks at the clock.
const CLOCK_INTERVAL: u64 = 100_000;

/// A solution and its cost.
#[derive(Clone)]
pub(super) struct Costed<S> {
    pub(super) cost: u64,
    pub(super) solution: S,
}

/// A local search for a solution cheaper than a given one.
pub(super) trait Walk<S>: Send {
    /// Takes `best` as the solution to beat, adding what that took to `work`.
    fn aim_below(&mut self, best: &Costed<S>, work: &mut u64);

    /// Takes one short step, adding what it took to `work`. Returns only cheaper solutions.
    fn step(&mut self, work: &mut u64) -> Option<Costed<S>>;
}

struct Lane<'a, S> {
    walk: Box<dyn Walk<S> + 'a>,
    work: u64,
    /// The cost that the walk is trying to beat.
    aim: Option<u64>,
    found: Option<Costed<S>>,
}

/// Improves `best` until it costs `goal` or the effort is spent. `walk` makes the search of a lane.
pub(super) fn race<'a, S: Send + Sync>(
    mut best: Costed<S>,
    goal: u64,
    effort: &Effort,
    walk: impl Fn(usize, Rng) -> Box<dyn Walk<S> + 'a>,
) -> Costed<S> {
    let mut seeds = Rng::with_seed(effort.seed);
    let lane = |number| Lane {
        walk: walk(number, seeds.fork()),
        work: 0,
        aim: None,
        found: None,
    };
    let mut lanes: Vec<_> = (0..lane_count(effort)).map(lane).collect();
    let allowance = effort.work / lanes.len() as u64;
    let mut until = 0;
    while best.cost > goal && until < allowance && !effort.is_spent() {
        until = allowance.min(until + until.clamp(FIRST_ROUND, LONGEST_ROUND));
        run_each(&mut lanes, effort, |lane| {
            lane.run(&best, goal, until, effort)
        });
        let found = lanes.iter_mut().filter_map(|lane| lane.found.take());
        best = found.min_by_key(|found| found.cost).unwrap_or(best);
    }
    best
}

fn lane_count(effort: &Effort) -> usize {
    if effort.is_timed() {
        return (MIN_LANES as usize).next_multiple_of(threads());
    }
    (effort.work / LANE_WORK / MIN_LANES * MIN_LANES).clamp(MIN_LANES, MAX_LANES) as usize
}

impl<S> Lane<'_, S> {
    fn run(&mut self, shared: &Costed<S>, goal: u64, until: u64, effort: &Effort) {
        let mut look_at_clock = 0;
        while self.work < until {
            let best = self.found.as_ref().unwrap_or(shared);
            if self.work >= look_at_clock {
                if effort.is_spent() {
                    return;
                }
                look_at_clock = self.work + CLOCK_INTERVAL;
            }
            self.work += 1;
            if best.cost <= goal {
                return;
            } else if self.aim.replace(best.cost) != Some(best.cost) {
                self.walk.aim_below(best, &mut self.work);
            } else if let Some(found) = self.walk.step(&mut self.work) {
                debug_assert!(found.cost < best.cost);
                self.found = Some(found);
            }
        }
    }
}
