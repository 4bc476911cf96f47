//! The validator's own account of what came, went and moved.

use super::{Policy, Setup};
use robust_all::Stats;

#[derive(Clone, Debug, Default)]
pub(super) struct Account {
    pub(super) arrived: f64,
    pub(super) departed: f64,
    pub(super) migrated: f64,
    pub(super) stepped: f64,
    pub(super) ordered: f64,
    pub(super) moves: u64,
}

#[track_caller]
pub(super) fn assert_close(setup: &Setup, what: &str, reported: f64, counted: f64) {
    assert!(
        (reported - counted).abs() <= setup.tolerance() * counted,
        "{what} is reported as {reported}, but is {counted}"
    );
}

impl Account {
    /// Checks the packer's figures, and the budget.
    pub(super) fn check(&self, setup: &Setup, stats: &Stats) {
        assert_close(setup, "arrived", stats.arrived, self.arrived);
        assert_close(setup, "departed", stats.departed, self.departed);
        assert_close(setup, "migrated", stats.migrated, self.migrated);
        assert_close(setup, "stepped", stats.stepped, self.stepped);
        assert_close(setup, "ordered", stats.ordered, self.ordered);
        assert_eq!(stats.moves, self.moves);

        let earned = setup.migration_factor() * (self.arrived + self.departed);
        let spent = match setup.policy {
            Policy::Budget(_) => self.stepped,
            Policy::Phased(_) => self.migrated,
        };
        assert!(
            stats.credit >= 0.0 && spent + stats.credit <= earned * (1.0 + 2.0 * setup.tolerance()),
            "{spent} has moved and {} is left, of a budget of {earned}",
            stats.credit
        );
    }
}
