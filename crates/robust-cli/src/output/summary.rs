//! What a run came to, for a person and for a program.

use crate::policy::Budget;
use crate::session::Session;
use crate::space::{Problem, Space};
use crate::text::{counted, excerpt, figure, printable, shortened};
use crate::units::Amount;
use robust_all::{Bound, Guarantee, Stats, Suspended};
use serde::Serialize;
use std::fmt;

/// The width that the terminal's summary wraps at.
const LINE_CHARS: usize = 96;
const LABEL_CHARS: usize = 11;

/// A heading, and labelled sentences.
pub(crate) struct Summary {
    pub heading: String,
    pub rows: Vec<(&'static str, String)>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", printable(&self.heading))?;
        for (label, sentence) in &self.rows {
            let mut line = format!("  {label:LABEL_CHARS$}");
            for word in printable(sentence).split(' ') {
                if line.chars().count() + word.chars().count() >= LINE_CHARS {
                    writeln!(f, "{line}")?;
                    line = format!("  {:LABEL_CHARS$}", "");
                }
                line = format!("{line} {word}");
            }
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

/// How far `cost` lies above `lower_bound`, as a share of it.
pub(crate) fn gap(cost: f64, lower_bound: f64) -> f64 {
    if lower_bound > 0.0 {
        cost / lower_bound - 1.0
    } else {
        0.0
    }
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// `12 bins; lower bound 11, gap 9.1%`.
pub(crate) fn standing(space: &Space, cost: u64, lower_bound: u64) -> String {
    let spelled = space.spell_cost(space.cost(cost));
    if cost == lower_bound {
        return format!("{spelled}, which meets the lower bound and so is optimal");
    }
    format!(
        "{spelled}; lower bound {}, gap {}",
        space.cost(lower_bound),
        percent(gap(cost as f64, lower_bound as f64))
    )
}

/// The same for a run, whose layout may be broken.
pub(crate) fn standing_of(session: &Session) -> String {
    let (space, stats) = (&session.space, session.stats());
    match session.packer.violations().len() {
        0 => standing(space, stats.cost, stats.lower_bound),
        count => format!(
            "{}, with {}",
            space.spell_cost(space.cost(stats.cost)),
            counted(count, "violation")
        ),
    }
}

/// The first few, and how many more there are.
pub(crate) fn listed(entries: &[String], separator: &str) -> String {
    const LISTED: usize = 12;
    let shown = entries[..entries.len().min(LISTED)].join(separator);
    match entries.len().saturating_sub(LISTED) {
        0 => shown,
        more => format!("{shown}{separator}and {more} more, which --json lists"),
    }
}

/// Shows which column each number of the capacity was taken to limit.
pub(crate) fn capacity(space: &Space, size_names: &[String]) -> (&'static str, String) {
    const LISTED: usize = 8;
    if space.priced().is_some() {
        return (
            "Resources",
            shortened(&size_names.join(", "), 2 * LINE_CHARS).into_owned(),
        );
    }
    let limits = space
        .capacity_amounts()
        .into_iter()
        .map(|limit| limit.to_string())
        .chain([space
            .max_height
            .map_or("open".to_owned(), |height| space.cost(height).to_string())]);
    let listed: Vec<_> = size_names
        .iter()
        .zip(limits)
        .take(LISTED)
        .map(|(name, limit)| format!("{} {limit}", excerpt(name)))
        .collect();
    (
        "Capacity",
        listed.join(", ")
            + if size_names.len() > LISTED {
                ", …"
            } else {
                ""
            },
    )
}

/// A packer's volume, with its unit.
pub(crate) fn volume(space: &Space, volume: f64) -> String {
    let amount = space.cost_figure(volume * space.cost_unit());
    match space.problem {
        _ if space.priced().is_some() => amount,
        Problem::Strip => format!("{amount} in height"),
        Problem::Bin | Problem::Vector => counted(amount, "bin"),
    }
}

/// An upper bound to three decimals, which stays true.
pub(crate) fn rounded_up(bound: f64) -> f64 {
    // Keeps 1.1, whose nearest float is a little above it, from becoming 1.101.
    const NOISE: f64 = 1e-9;
    (bound * 1000.0 - NOISE).ceil().abs() / 1000.0
}

pub(crate) fn spell_bound(space: &Space, bound: Bound) -> String {
    format!(
        "{} × the optimum + {}{}",
        rounded_up(bound.ratio),
        rounded_up(bound.additive * space.cost_unit()),
        space.cost(0).scale.symbol()
    )
}

pub(crate) fn worst_case(space: &Space, bound: Bound) -> String {
    let bound = spell_bound(space, bound);
    match space.problem {
        _ if space.priced().is_some() => {
            format!("On any input without rules, the cost never exceeds {bound}.")
        }
        Problem::Strip => {
            format!("With any items no taller than these, the height never exceeds {bound}.")
        }
        Problem::Bin | Problem::Vector => {
            format!("On any input, the number of bins never exceeds {bound}.")
        }
    }
}

/// The bound that says most about the packing in hand, and what limits it.
fn cost_promise(session: &Session, guarantee: &Guarantee) -> String {
    let bound = match guarantee.competitive {
        Ok(bound) => bound,
        Err(Suspended::Deferred) => {
            return format!(
                "No bound on the cost is promised until the next `maintain`: {}.",
                Suspended::Deferred
            );
        }
        Err(why) => return format!("No bound on the cost is promised: {why}."),
    };
    let mut promise = worst_case(&session.space, bound);
    if session.policy.deferred {
        promise += " That holds after each `maintain`, and not always in between.";
    }
    if guarantee.by_offline == Some(bound)
        && guarantee.offline.ratio <= guarantee.least_offline_ratio
        && session.space.fleet.is_none()
    {
        let floor = rounded_up(guarantee.least_offline_ratio);
        promise += &format!(
            " The offline algorithm is at its floor: no budget proves less than {floor} × the optimum."
        );
    }
    promise
}

pub(crate) fn of_replay(file: &str, session: &Session) -> Summary {
    let (space, figures, stats, guarantee) = (
        &session.space,
        &session.figures,
        session.stats(),
        session.guarantee(),
    );
    let (mean_cost, mean_bound) = (
        figures.mean_cost() * space.cost_unit(),
        figures.mean_lower_bound() * space.cost_unit(),
    );
    let mut rows = vec![
        capacity(space, &session.size_names),
        (
            "At the end",
            space.spell_items(stats.items, &standing_of(session)),
        ),
        (
            "On average",
            format!(
                "{}; lower bound {}, gap {}",
                space.spell_cost(space.cost_figure(mean_cost)),
                space.cost_figure(mean_bound),
                percent(gap(mean_cost, mean_bound))
            ),
        ),
        ("At most", peak(session)),
        ("Migration", migration(&stats, guarantee.migration_factor)),
    ];
    let violations = session.violations();
    rows.extend((!violations.is_empty()).then(|| ("Broken", listed(&violations, "; "))));
    if stats.ordered > 0.0 {
        rows.push((
            "On request",
            format!(
                "drain, compact and resize moved a volume of {}, outside the budget",
                volume(space, stats.ordered)
            ),
        ));
    }
    if figures.refused > 0 {
        rows.push((
            "Refused",
            format!(
                "{}, which changed nothing",
                counted(figures.refused, "event")
            ),
        ));
    }
    let moves = match guarantee.migration_factor {
        0.0 => "Nothing moves unless you ask.".to_owned(),
        factor => format!(
            "The volume moved never exceeds {} × the volume that has arrived and departed.",
            figure(factor)
        ),
    };
    let cost = cost_promise(session, &guarantee);
    rows.push(("Guarantee", format!("{moves} {cost}")));
    let heading = format!(
        "{file}: {} into {}, with {}",
        counted(figures.events, "event"),
        space.describe(),
        session.policy.budget
    );
    Summary { heading, rows }
}

fn peak(session: &Session) -> String {
    let (space, figures) = (&session.space, &session.figures);
    let peak = space.spell_cost(space.cost(figures.peak_cost));
    match figures.peak_cost_during_steps {
        during if during > figures.peak_cost => {
            format!("{peak} ({} while items moved)", space.cost(during))
        }
        _ => peak,
    }
}

fn migration(stats: &Stats, allowed: f64) -> String {
    let used = stats.migration_factor();
    if stats.migrated == 0.0 {
        return format!("none, against a budget of {}", figure(allowed));
    }
    format!(
        "{} × the volume that arrived and departed, which is {} of the budget of {}",
        figure(used),
        percent(used / allowed),
        figure(allowed),
    )
}

/// `cost ≤ ratio · optimum + additive`, in the user's units.
#[derive(Serialize)]
pub(crate) struct ShownBound {
    ratio: f64,
    additive: f64,
}

impl ShownBound {
    pub(crate) fn new(space: &Space, bound: Bound) -> Self {
        ShownBound {
            ratio: bound.ratio,
            additive: bound.additive * space.cost_unit(),
        }
    }
}

/// The fields of `replay --json`.
#[derive(Serialize)]
pub(crate) struct ReplayFigures<'a> {
    problem: Problem,
    capacity: Vec<Amount>,
    columns: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<Option<&'static str>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    bin_names: &'a [String],
    #[serde(flatten)]
    pub budget: Budget,
    events: u64,
    pub refused: u64,
    live_items: usize,
    cost: Amount,
    lower_bound: Amount,
    pub peak_cost: Amount,
    peak_cost_during_steps: Amount,
    pub mean_cost: f64,
    pub mean_lower_bound: f64,
    pub migration_factor: f64,
    worst_migration_factor: f64,
    pub moves: u64,
    arrived_volume: f64,
    departed_volume: f64,
    migrated_volume: f64,
    stepped_volume: f64,
    ordered_volume: f64,
    repairs: u64,
    repacks: u64,
    guarantee: Promise,
    #[serde(skip_serializing_if = "Option::is_none")]
    violations: Option<Vec<String>>,
}

#[derive(Serialize)]
struct Promise {
    migration_factor: f64,
    cost: Option<ShownBound>,
    by_offline: Option<ShownBound>,
    by_volume: Option<ShownBound>,
    offline_ratio: f64,
    least_offline_ratio: f64,
    suspended: Option<String>,
}

impl<'a> ReplayFigures<'a> {
    pub(crate) fn of(session: &'a Session) -> Self {
        let (space, figures, stats, guarantee) = (
            &session.space,
            &session.figures,
            session.stats(),
            session.guarantee(),
        );
        let unit = space.cost_unit();
        let shown = |bound: Option<Bound>| bound.map(|bound| ShownBound::new(space, bound));
        ReplayFigures {
            problem: space.problem,
            capacity: space.capacity_amounts(),
            columns: &session.size_names,
            units: space.units.symbols(),
            bin_names: session.bin_names.given(),
            budget: session.policy.budget,
            events: figures.events,
            refused: figures.refused,
            live_items: stats.items,
            cost: space.cost(stats.cost),
            lower_bound: space.cost(stats.lower_bound),
            peak_cost: space.cost(figures.peak_cost),
            peak_cost_during_steps: space.cost(figures.peak_cost_during_steps),
            mean_cost: figures.mean_cost() * unit,
            mean_lower_bound: figures.mean_lower_bound() * unit,
            migration_factor: stats.migration_factor(),
            worst_migration_factor: figures.worst_migration_factor,
            moves: stats.moves,
            arrived_volume: stats.arrived * unit,
            departed_volume: stats.departed * unit,
            migrated_volume: stats.migrated * unit,
            stepped_volume: stats.stepped * unit,
            ordered_volume: stats.ordered * unit,
            repairs: stats.repairs,
            repacks: stats.repacks,
            violations: space.fleet.as_ref().map(|_| session.violations()),
            guarantee: Promise {
                migration_factor: guarantee.migration_factor,
                cost: shown(guarantee.competitive.ok()),
                by_offline: shown(guarantee.by_offline),
                by_volume: shown(guarantee.by_volume),
                offline_ratio: guarantee.offline.ratio,
                least_offline_ratio: guarantee.least_offline_ratio,
                suspended: guarantee
                    .competitive
                    .as_ref()
                    .err()
                    .map(ToString::to_string),
            },
        }
    }
}
