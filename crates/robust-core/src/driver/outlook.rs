//! The repack as a repair: what it promises, saving up for it, and when events have paid for its time.
//!
//! No proof rests on any of this. Up to a migration factor of 1, small repairs come first, and a repack
//! takes only the credit that they leave. Above, both credit and time are set aside for repacks.

use super::Packer;
use super::journal::Means;
use crate::ledger::count;
use crate::number::to_f64;
use crate::problem::{Labour, priced_moves};
use crate::{FlexibleOnline, Offline, Problem, Volume};

/// The time for repacks grows with the migration factor, up to this one.
const LAVISH_FACTOR: f64 = 32.0;
/// With a factor up to 1, more items than this are never repacked unasked.
const LARGEST_FRUGAL_REPACK: usize = 1 << 16;
/// Up to this many items, a repack is cheap enough to try often.
const SMALL_REPACK: usize = 128;
/// A repack that promises to save this share of the cost is saved up for, and is made sooner.
const GREAT_SAVING: f64 = 0.1;
/// The next repack may move a little more than the last, and finding that out takes as long as making it.
const PRICE_MARGIN: f64 = 1.03;
/// A repack moves most items, so with less credit than this share of them it is not worth computing.
const LEAST_PRICE: f64 = 0.5;
/// What a repack showed is forgotten when this many times its items have changed.
const MEMORY: f64 = 2.0;
/// With many items, whether a repack is due is asked once in this many events.
const EVENTS_PER_LOOK: u32 = 8;
/// Up to this many items, the offline search may follow the construction.
const LARGEST_SEARCH: usize = 1024;
/// The search that one event pays for at a factor of 1, in steps of about a nanosecond. It grows with the
/// square of the factor, since repacks also come more often.
const SEARCH_PER_EVENT: f64 = 50.0;
/// A search is not worth starting with less than this, and this much for each item.
const LEAST_SEARCH: (u64, u64) = (200_000, 2_000);
/// This bounds the time of one update.
const MOST_SEARCH: u64 = 50_000_000;

/// What the last offline packing showed, and what has happened since.
#[derive(Clone, Debug)]
pub(super) struct Outlook {
    /// Its cost over the lower bound.
    pub(super) density: f64,
    /// The price of its steps over that of all items.
    pub(super) price: f64,
    /// The price of all that had arrived or departed by then, and of its own items.
    pub(super) changed: f64,
    pub(super) live: f64,
    /// The events since then, and since the offline search last ran.
    pub(super) since_repack: u32,
    pub(super) since_search: u32,
}

impl Default for Outlook {
    /// With enough in hand for a first search, if the factor is large.
    fn default() -> Self {
        Outlook {
            density: 1.0,
            price: LEAST_PRICE,
            changed: 0.0,
            live: 0.0,
            since_repack: 0,
            since_search: 512,
        }
    }
}

impl Outlook {
    #[inline]
    pub(super) fn note_event(&mut self) {
        self.since_repack = self.since_repack.saturating_add(1);
        self.since_search = self.since_search.saturating_add(1);
    }
}

impl<P: Problem, On: FlexibleOnline<P>, Off: Offline<P>> Packer<P, On, Off> {
    /// The migration factor, as far as it buys time.
    pub(super) fn generosity(&self) -> f64 {
        self.policy
            .migration_factor()
            .to_f64()
            .clamp(1.0, LAVISH_FACTOR)
    }

    /// The share of the cost that a repack would save, if it came out as the last one did. When that is
    /// long ago, it is hoped to meet the lower bound.
    fn promised_saving(&self) -> f64 {
        let is_recent = self.changed() - self.outlook.changed <= MEMORY * self.outlook.live;
        let density = if is_recent { self.outlook.density } else { 1.0 };
        1.0 - density * self.problem.lower_bound() as f64 / self.problem.cost().max(1) as f64
    }

    fn expected_price(&self) -> f64 {
        self.outlook.price * to_f64(self.ledger.live_price)
    }

    fn changed(&self) -> f64 {
        to_f64(self.ledger.arrived) + to_f64(self.ledger.departed)
    }

    /// The free credit that small repairs must leave for a repack.
    #[inline]
    pub(super) fn set_aside(&self) -> Volume {
        let spare_factor = self.policy.migration_factor().to_f64() - 1.0;
        if spare_factor <= 0.0 || !self.can_repack() || self.promised_saving() < GREAT_SAVING {
            return 0;
        }
        (spare_factor * (self.changed() - self.outlook.changed)).min(self.expected_price())
            as Volume
    }

    /// Whether nothing but the credit stands in the way of a repack.
    fn can_repack(&self) -> bool {
        !self.is_repack_blocked() && self.moves_left() >= self.ids.len() / 2
    }

    #[inline]
    pub(super) fn is_time_to_look(&self) -> bool {
        self.ids.len() <= SMALL_REPACK
            || self.settings.deferred
            || self.outlook.since_repack.is_multiple_of(EVENTS_PER_LOOK)
    }

    /// Whether enough events have passed to pay for the time of a repack.
    pub(super) fn is_repack_due(&self) -> bool {
        let (items, generosity) = (self.ids.len(), self.generosity());
        let events_per_item = match items {
            ..=SMALL_REPACK => 0.25,
            _ if self.promised_saving() * generosity >= GREAT_SAVING => 0.5,
            _ => 2.0,
        };
        (items <= LARGEST_FRUGAL_REPACK || generosity > 1.0)
            && f64::from(self.outlook.since_repack) * generosity >= events_per_item * items as f64
    }

    /// Takes the work that events have paid for, if that is enough for a search.
    fn take_search_work(&mut self) -> u64 {
        let per_event = SEARCH_PER_EVENT * self.generosity() * self.generosity();
        let (work, items) = (
            (f64::from(self.outlook.since_search) * per_event) as u64,
            self.ids.len(),
        );
        if items > LARGEST_SEARCH || work < LEAST_SEARCH.0 + LEAST_SEARCH.1 * items as u64 {
            return 0;
        }
        self.outlook.since_search = 0;
        work.min(MOST_SEARCH)
    }

    /// Repacks, if that lowers the cost and the means cover it.
    pub(super) fn try_repack(&mut self, means: Means) -> bool {
        if !self.can_repack()
            || means.moves < self.ids.len() / 2
            || to_f64(means.volume) < self.expected_price()
        {
            return false;
        }
        let work = self.take_search_work();
        let live = to_f64(self.ledger.live_price.max(1));
        self.outlook = Outlook {
            changed: self.changed(),
            live,
            since_repack: 0,
            ..self.outlook
        };
        let Some((cost, targets)) =
            self.offline
                .search(&self.problem, &self.slots(), Labour::of(work))
        else {
            return false;
        };

        self.outlook.density = cost as f64 / self.problem.lower_bound().max(1) as f64;
        let plan = match self.plan_to((cost, targets), Some(self.problem.cost())) {
            Ok(Some(plan)) => plan,
            Ok(None) => return false,
            Err(_) => {
                self.outlook.density = f64::MAX;
                return false;
            }
        };
        let price = priced_moves(&self.problem, &plan)
            .map(|(_, price)| to_f64(price))
            .sum::<f64>();

        self.outlook.price = (PRICE_MARGIN * price / live).max(LEAST_PRICE);
        let is_affordable = self.affords(&plan, means);
        if is_affordable {
            count(&mut self.ledger.repairs);
            self.execute(plan);
        }
        is_affordable
    }
}
