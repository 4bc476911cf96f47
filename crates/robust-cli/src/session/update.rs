//! The steps of one event, or of several that make a plan.

use crate::model::Place;
use robust_all::Step;

#[derive(Default)]
pub(crate) struct Update {
    pub steps: Vec<Step<Place>>,
    /// The cost while the steps run, or 0 when there are none.
    pub peak_cost: u64,
    pub moved_volume: f64,
}

impl<P: Into<Place>> From<robust_all::Update<P>> for Update {
    fn from(update: robust_all::Update<P>) -> Self {
        Update {
            peak_cost: update.peak_cost(),
            moved_volume: update.moved_volume(),
            steps: update.map(Into::into).into_iter().collect(),
        }
    }
}
