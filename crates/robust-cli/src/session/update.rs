//! The steps of one event, or of several that make a plan.

use robust_all::{AnyPlace, Step};

#[derive(Default)]
pub(crate) struct Update {
    pub steps: Vec<Step<AnyPlace<u64>>>,
    /// The cost while the steps run, or 0 when there are none.
    pub peak_cost: u64,
    pub moved_volume: f64,
}

impl From<robust_all::Update<AnyPlace<u64>>> for Update {
    fn from(update: robust_all::Update<AnyPlace<u64>>) -> Self {
        Update {
            peak_cost: update.peak_cost(),
            moved_volume: update.moved_volume(),
            steps: update.into_iter().collect(),
        }
    }
}
