//! What `pack` came to, for a person and for a program.

use super::json::{Lazy, Shown};
use super::solved::Solved;
use super::summary::{
    ShownBound, Summary, capacity, percent, rounded_up, spell_bound, standing, volume, worst_case,
};
use crate::input::items::{Entry, ItemList};
use crate::model::{BinNames, Item, Place};
use crate::refusal::Refusal;
use crate::space::{Problem, Space};
use crate::text::{counted, excerpt};
use crate::units::Amount;

use robust_all::offline::{Algorithm, Attainment};
use serde::{Serialize, Serializer};

/// The most entries that a summary names as left out.
const LISTED_ENTRIES: usize = 40;

/// An item list with its solution.
pub(crate) struct Packed {
    pub list: ItemList,
    pub solution: Solved,
    pub bin_names: BinNames,
    pub algorithm: Algorithm,
}

/// The fields of `pack --json`.
#[derive(Serialize)]
struct Fields<'a, P, L> {
    problem: Problem,
    capacity: Vec<Amount>,
    columns: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<Option<&'static str>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    bin_names: &'a [String],
    algorithm: &'static str,
    items: usize,
    cost: Amount,
    lower_bound: Amount,
    lower_bound_for_all: Amount,
    optimal: bool,
    certified_ratio: f64,
    guarantee: Option<ShownBound>,
    scheme: Option<Scheme>,
    placements: P,
    left_out: L,
}

/// The bound that an approximation scheme aims for, and whether this run attained it.
#[derive(Serialize)]
struct Scheme {
    aim: ShownBound,
    attainment: String,
}

struct Placement<'a> {
    space: &'a Space,
    entry: &'a Entry,
    copy: u64,
    /// `None` if it is left out.
    place: Option<Place>,
    /// Why, in a fleet.
    reason: Option<String>,
}

impl Packed {
    /// Those of the items that are placed, or else of those that are left out.
    fn placements(&self, are_placed: bool) -> impl Iterator<Item = Placement<'_>> {
        let mut placed = self.solution.places().peekable();
        self.list
            .items()
            .enumerate()
            .filter_map(move |(index, (entry, copy))| {
                let place = placed
                    .next_if(|placed| placed.0 == index)
                    .map(|placed| placed.1);
                let explain = |obstacle| {
                    Refusal::of_obstacle(
                        obstacle,
                        &self.list.space,
                        &self.list.size_names,
                        &entry.rules,
                    )
                    .reason
                };
                (place.is_some() == are_placed).then(|| Placement {
                    reason: self.solution.obstacle(index).map(explain),
                    space: &self.list.space,
                    entry,
                    copy,
                    place,
                })
            })
    }

    /// Copies get ids of their own, as a layout needs.
    pub(crate) fn items(&self) -> impl Iterator<Item = Item> {
        self.placements(true).filter_map(
            |Placement {
                 space,
                 entry,
                 copy,
                 place,
                 ..
             }| {
                let (place, is_vector) = (place?, space.problem == Problem::Vector);
                Some(Item {
                    id: if entry.count > 1 {
                        format!("{}#{copy}", entry.id)
                    } else {
                        entry.id.clone()
                    },
                    place: if is_vector {
                        Place {
                            size: entry.size.clone(),
                            ..place
                        }
                    } else {
                        place
                    },
                    rules: entry.rules.clone(),
                    rotation: entry.rotation,
                    pinned: false,
                })
            },
        )
    }

    /// Each entry that is not placed in full, and how many of its copies are left.
    pub(crate) fn left_out(&self) -> Vec<(&Entry, u64)> {
        let mut entries: Vec<(&Entry, u64)> = Vec::new();
        for Placement { entry, .. } in self.placements(false) {
            match entries.last_mut() {
                Some((last, count)) if std::ptr::eq(*last, entry) => *count += 1,
                _ => entries.push((entry, 1)),
            }
        }
        entries
    }

    fn item_count(&self) -> usize {
        let (placed, left_out) = self.solution.counts();
        placed + left_out
    }

    fn is_complete(&self) -> bool {
        self.solution.counts().1 == 0
    }

    /// Only a packing of all the items is called optimal.
    pub(crate) fn result(&self) -> String {
        let (space, solution) = (&self.list.space, &self.solution);
        if self.is_complete() {
            return standing(space, solution.cost(), solution.lower_bound());
        }
        if space.priced().is_some() {
            return format!(
                "{} of {}",
                solution.counts().0,
                space.spell_items(
                    self.item_count(),
                    &space.spell_cost(space.cost(solution.cost()))
                )
            );
        }
        let placed: f64 = self
            .placements(true)
            .map(|placement| space.volume(&placement.entry.size))
            .sum();
        format!(
            "{} of {} in {}, filled to {}",
            solution.counts().0,
            counted(self.item_count(), "item"),
            space.spell_cost(space.cost(solution.cost())),
            percent(placed / solution.cost().max(1) as f64)
        )
    }

    fn shortfall(&self) -> [(&'static str, String); 2] {
        let (space, entries) = (&self.list.space, self.left_out());
        let spell = |(entry, count): &(&Entry, u64)| {
            excerpt(&entry.id)
                + &if entry.count > 1 {
                    format!(" ×{count}")
                } else {
                    String::new()
                }
        };
        let mut listed: Vec<_> = entries.iter().take(LISTED_ENTRIES).map(spell).collect();
        listed.extend(
            (entries.len() > LISTED_ENTRIES)
                .then(|| "… (--left-out and --json list them all)".to_owned()),
        );
        let total = entries
            .iter()
            .map(|(entry, count)| space.volume(&entry.size) * *count as f64)
            .sum();
        let needed = self.solution.lower_bound_for_all();
        let is_proved = needed
            > space
                .max_height
                .or(space.max_bins.map(u64::from))
                .unwrap_or(u64::MAX);
        let verdict = if is_proved {
            "so some must be left out"
        } else {
            "so more --effort may place them all"
        };
        [
            (
                "Left out",
                format!(
                    "{}, with a volume of {}: {}",
                    counted(self.solution.counts().1, "item"),
                    volume(space, total),
                    listed.join(", ")
                ),
            ),
            match self
                .placements(false)
                .next()
                .and_then(|first| Some((first.entry, first.reason?)))
            {
                Some((entry, reason)) => (
                    "Why",
                    format!(
                        "{} is {}; --json has the reason for each.",
                        excerpt(&entry.id),
                        reason.replacen("full: ", "left out since ", 1)
                    ),
                ),
                None => (
                    "For all",
                    format!(
                        "The lower bound is {}, {verdict}.",
                        space.spell_cost(space.cost(needed))
                    ),
                ),
            },
        ]
    }

    pub(crate) fn fields(&self) -> impl Serialize {
        let (space, solution) = (&self.list.space, &self.solution);
        Fields {
            problem: space.problem,
            capacity: space.capacity_amounts(),
            columns: &self.list.size_names,
            units: space.units.symbols(),
            bin_names: self.bin_names.given(),
            algorithm: self.algorithm.name(),
            items: self.item_count(),
            cost: space.cost(solution.cost()),
            lower_bound: space.cost(solution.lower_bound()),
            lower_bound_for_all: space.cost(solution.lower_bound_for_all()),
            optimal: self.is_complete() && solution.cost() == solution.lower_bound(),
            guarantee: solution
                .guarantee()
                .map(|bound| ShownBound::new(space, bound)),
            certified_ratio: solution.certified_ratio(),
            scheme: solution.attainment().map(|(attainment, aim)| Scheme {
                aim: ShownBound::new(space, aim),
                attainment: attainment.to_string(),
            }),
            placements: Lazy(|| self.placements(true)),
            left_out: Lazy(|| self.placements(false)),
        }
    }

    pub(crate) fn summary(&self, file: &str) -> Summary {
        let (space, solution) = (&self.list.space, &self.solution);
        let heading = format!(
            "{file}: {} into {}, with --algorithm {}",
            counted(self.item_count(), "item"),
            space.describe(),
            self.algorithm
        );
        let mut rows = vec![
            capacity(space, &self.list.size_names),
            ("Result", self.result()),
        ];
        if !self.is_complete() {
            rows.extend(self.shortfall());
        } else if solution.cost() > solution.lower_bound() {
            let ratio = rounded_up(solution.certified_ratio());
            rows.push((
                "Certified",
                format!("This packing costs at most {ratio} × the optimum."),
            ));
        }
        rows.extend(
            solution
                .guarantee()
                .map(|bound| ("Guarantee", worst_case(space, bound))),
        );
        if let Some((attainment, aim)) = solution.attainment() {
            let verdict = match attainment {
                Attainment::Finished => "It ran to its end, so that holds",
                Attainment::Certified => "The lower bound proves that for this packing",
                _ => "That is not proved for this packing",
            };
            rows.push((
                "Scheme",
                format!(
                    "It aims for at most {}. {verdict}.",
                    spell_bound(space, aim)
                ),
            ));
        }
        Summary { heading, rows }
    }
}

impl Serialize for Placement<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Named<'a> {
            id: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            copy: Option<u64>,
            #[serde(flatten)]
            place: Option<Shown<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            reason: Option<&'a str>,
        }
        let copy = (self.entry.count > 1).then_some(self.copy);
        Named {
            id: &self.entry.id,
            reason: self.reason.as_deref(),
            copy,
            place: self.place.as_ref().map(|place| Shown(self.space, place)),
        }
        .serialize(serializer)
    }
}
