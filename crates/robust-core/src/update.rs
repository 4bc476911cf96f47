//! What one call asks the caller to do.

use crate::ItemId;
use smallvec::SmallVec;

/// One item going to one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<Place> {
    /// The item.
    pub item: ItemId,
    /// Where it is now, or `None` for the item that is arriving.
    pub from: Option<Place>,
    /// Where it goes. This is free, but may overlap the item's own old place.
    pub to: Place,
}

/// An update without moves fits here, and so allocates nothing.
pub(crate) type Steps<Place> = SmallVec<[Step<Place>; 1]>;

#[inline]
pub(crate) fn converted<Place, Other>(
    steps: &[Step<Place>],
    convert: impl Fn(&Place) -> Other,
) -> Steps<Other> {
    let one = |Step { item, from, to }: &Step<Place>| Step {
        item: *item,
        from: from.as_ref().map(&convert),
        to: convert(to),
    };
    match steps {
        [] => Steps::new(),
        [step] => Steps::from_buf([one(step)]),
        _ => Steps::from_vec(steps.iter().map(one).collect()),
    }
}

/// The steps that take the packing from before a call to after it.
///
/// A removed item leaves first. Applied one at a time, in order, no step overlaps another item or
/// overloads a bin. An item that is parked on its way appears twice.
#[derive(Clone, Debug, PartialEq)]
pub struct Update<Place> {
    pub(crate) steps: Steps<Place>,
    pub(crate) cost_before: u64,
    pub(crate) cost: u64,
    pub(crate) peak_cost: u64,
    pub(crate) moved_volume: f64,
}

impl<Place> Update<Place> {
    /// The steps, in the order to carry them out.
    pub fn steps(&self) -> &[Step<Place>] {
        &self.steps
    }

    /// The number of bins, or the height, before the call.
    pub fn cost_before(&self) -> u64 {
        self.cost_before
    }

    /// The number of bins, or the height, after the steps.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The number of bins, or the height, needed while the steps run. A bin counts until the step
    /// that empties it is complete.
    pub fn peak_cost(&self) -> u64 {
        self.peak_cost
    }

    /// The number of steps that move an item which already had a place.
    pub fn moves(&self) -> usize {
        self.steps.iter().filter(|step| step.from.is_some()).count()
    }

    /// The volume of those steps, in bins or in units of height.
    pub fn moved_volume(&self) -> f64 {
        self.moved_volume
    }

    /// The same update, with places of another type.
    #[doc(hidden)]
    #[inline]
    pub fn convert<Other: for<'a> From<&'a Place>>(&self) -> Update<Other> {
        let steps = converted(&self.steps, |place| place.into());
        let &Update {
            cost_before,
            cost,
            peak_cost,
            moved_volume,
            ..
        } = self;
        Update {
            steps,
            cost_before,
            cost,
            peak_cost,
            moved_volume,
        }
    }
}
