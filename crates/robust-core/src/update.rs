//! What one call asks the caller to do.

use crate::ItemId;
use smallvec::SmallVec;

/// One item going to one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Step<Place> {
    /// The item.
    pub item: ItemId,
    /// Where it is now, or `None` for the item that is arriving.
    pub from: Option<Place>,
    /// Where it goes. This is free, but may overlap the item's own old place.
    pub to: Place,
}

impl<Place> Step<Place> {
    #[inline]
    pub(crate) fn converted<Other>(&self, convert: impl Fn(&Place) -> Other) -> Step<Other> {
        Step {
            item: self.item,
            from: self.from.as_ref().map(&convert),
            to: convert(&self.to),
        }
    }
}

/// An update without moves fits here, and so allocates nothing.
type StepList<Place> = SmallVec<[Step<Place>; 1]>;

#[inline]
pub(crate) fn converted<Place, Other>(
    steps: &[Step<Place>],
    convert: impl Fn(&Place) -> Other,
) -> StepList<Other> {
    match steps {
        [] => StepList::new(),
        [step] => StepList::from_buf([step.converted(convert)]),
        _ => StepList::from_vec(steps.iter().map(|step| step.converted(&convert)).collect()),
    }
}

/// The steps that take the packing from before a call to after it.
///
/// A removed item leaves first. Applied one at a time, in order, no step overlaps another item or
/// overloads a bin. An item that is parked on its way appears twice.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use = "the packer has booked these steps, so they must be carried out"]
pub struct Update<Place> {
    pub(crate) steps: StepList<Place>,
    pub(crate) cost_before: u64,
    pub(crate) cost: u64,
    pub(crate) peak_cost: u64,
    pub(crate) moves: usize,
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

    /// The number of steps that move an item which already had a place. The step of an item that is
    /// resized where it lies is none.
    pub fn moves(&self) -> usize {
        self.moves
    }

    /// The volume of those steps, in bins or in units of height.
    pub fn moved_volume(&self) -> f64 {
        self.moved_volume
    }

    /// The steps, in the order to carry them out. `for step in &update` does the same.
    pub fn iter(&self) -> core::slice::Iter<'_, Step<Place>> {
        self.steps.iter()
    }

    /// The same update, with places of another type.
    #[inline]
    pub fn map<Other>(self, mut convert: impl FnMut(Place) -> Other) -> Update<Other> {
        let step = |Step { item, from, to }| Step {
            item,
            from: from.map(&mut convert),
            to: convert(to),
        };
        let Update {
            steps,
            cost_before,
            cost,
            peak_cost,
            moves,
            moved_volume,
        } = self;
        Update {
            steps: steps.into_iter().map(step).collect(),
            cost_before,
            cost,
            peak_cost,
            moves,
            moved_volume,
        }
    }
}

/// The steps of an [`Update`], by value.
pub struct Steps<Place>(smallvec::IntoIter<[Step<Place>; 1]>);

impl<Place> Iterator for Steps<Place> {
    type Item = Step<Place>;

    fn next(&mut self) -> Option<Step<Place>> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<Place> ExactSizeIterator for Steps<Place> {}

impl<Place> IntoIterator for Update<Place> {
    type Item = Step<Place>;
    type IntoIter = Steps<Place>;

    fn into_iter(self) -> Steps<Place> {
        Steps(self.steps.into_iter())
    }
}

impl<'a, Place> IntoIterator for &'a Update<Place> {
    type Item = &'a Step<Place>;
    type IntoIter = core::slice::Iter<'a, Step<Place>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
