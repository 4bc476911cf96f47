//! What the policies need to know of a problem and of its two algorithms.

use crate::{Bound, Error, Step, Volume};
use std::collections::BTreeSet;

/// A small index that names an item to its [`Problem`]. It is used again once the item has left.
pub type Slot = u32;

/// Moves that can be carried out one at a time, in this order.
pub type Plan<Place> = Vec<(Slot, Place)>;

/// A packing problem, together with its current packing.
///
/// The guarantees need the paper's Assumption 1 and Definition 2: removing an item keeps a packing
/// valid and never raises its cost, and the optimal cost is at least the total volume in
/// [`unit`](Self::unit)s.
///
/// The required methods give both policies their guarantees. The provided ones let the budget
/// policy do well on ordinary input.
pub trait Problem: Clone {
    /// What describes an item.
    type Size;
    /// Where an item lies. An item migrates when its place changes.
    type Place: Clone + PartialEq;

    /// The volume that one unit of cost can hold. It must be positive.
    fn unit(&self) -> Volume;

    /// Checks a new item and records it, not yet placed, under `slot`.
    fn admit(&mut self, slot: Slot, size: Self::Size) -> Result<(), Error>;

    /// The item's volume, at most [`MAX_VOLUME`](crate::MAX_VOLUME).
    fn volume(&self, slot: Slot) -> Volume;

    /// Where the item lies, or `None` between [`admit`](Self::admit) and its first place.
    fn place(&self, slot: Slot) -> Option<Self::Place>;

    /// Puts an item that has no place at one that is free.
    fn put(&mut self, slot: Slot, place: &Self::Place);

    /// Takes a placed item out of the packing.
    fn lift(&mut self, slot: Slot);

    /// The cost of the current packing.
    fn cost(&self) -> u64;

    /// A cost that no packing of the placed items can beat.
    fn lower_bound(&self) -> u64;

    /// Orders the moves to `targets`, parking an item at most once where they form a cycle. `None`
    /// if a limit leaves nowhere to park. [`order_moves`](crate::order_moves) does most of the work.
    fn route(&self, targets: Plan<Self::Place>) -> Option<Plan<Self::Place>>;

    /// The highest cost reached while `steps` ran. They have just been applied. The slot of a step's
    /// item is its [`index`](crate::ItemId::index).
    fn peak(&self, steps: &[Step<Self::Place>]) -> u64;

    /// Rearranges an offline packing, at equal cost, so that as much as possible stays in place.
    /// Returns `false` if the packing cannot be had within the problem's limit.
    fn align(&self, _targets: &mut Plan<Self::Place>) -> bool {
        true
    }

    /// Finds free space for the item that does not raise the cost.
    ///
    /// [`settle`](Self::settle) or [`cancel`](Self::cancel) follows at once, unless the problem
    /// proposed a [`Repair::Evacuate`]; then the place must be kept free until one of them does.
    /// Space given to the online algorithm since [`fence`](Self::fence) is not free.
    fn reserve_hole(&mut self, _slot: Slot, _allowance: &mut Allowance) -> Option<Self::Place> {
        None
    }

    /// Like [`reserve_hole`](Self::reserve_hole), but the cost may rise.
    fn reserve_new(&mut self, _slot: Slot, _allowance: &mut Allowance) -> Option<Self::Place> {
        None
    }

    /// Puts an item that has no place at the one reserved for it.
    fn settle(&mut self, slot: Slot, place: &Self::Place) {
        self.put(slot, place);
    }

    /// Gives up a reserved place.
    fn cancel(&mut self, _slot: Slot, _place: &Self::Place) {}

    /// Looks for moves that lower the cost. `level` rises with each failure and falls with each
    /// success, and should select another or a larger attempt.
    fn repair(&mut self, _level: u32, _allowance: &mut Allowance) -> Repair<Self::Place> {
        Repair::Exhausted
    }

    /// The online algorithm takes over (`true`), or hands back whatever it has not used (`false`).
    fn fence(&mut self, _online: bool) {}

    /// Like [`put`](Self::put), for one of so few items that indexes are better updated than rebuilt.
    #[doc(hidden)]
    fn put_one(&mut self, slot: Slot, place: &Self::Place) {
        self.put(slot, place);
    }

    /// A [`Repair::Evacuate`] is over, done or not.
    #[doc(hidden)]
    fn end_evacuation(&mut self) {}

    /// The greatest cost allowed, if there is one.
    #[doc(hidden)]
    fn limit(&self) -> Option<u64> {
        None
    }

    /// Whether the user chose the limit, rather than the range of an integer type.
    #[doc(hidden)]
    fn is_limited(&self) -> bool {
        false
    }

    /// Whether the search for the item's place may fail and yet leave a trace: in an index that it
    /// brings up to date, or by ending an evacuation. The policy then keeps a copy to go back to.
    #[doc(hidden)]
    fn refusal_leaves_traces(&self, _slot: Slot, _is_evacuating: bool) -> bool {
        false
    }

    /// Items have moved: a chance to do now what would make the next search need that copy.
    #[doc(hidden)]
    fn catch_up(&mut self) {}

    /// Whether the item lies in a bin that is being drained.
    #[doc(hidden)]
    fn must_leave(&self, _slot: Slot) -> bool {
        false
    }

    /// At the limit: moves that end with every one of `slots` in a new place.
    #[doc(hidden)]
    fn make_room(&self, _slots: &[Slot], _allowance: &mut Allowance) -> Option<Plan<Self::Place>> {
        None
    }
}

/// An online algorithm that can build on any packing (Definitions 4 and 5).
pub trait FlexibleOnline<P: Problem>: Clone {
    /// The constants (β, c_on): since the last restart, the algorithm has raised the cost by at most
    /// β times the volume it placed, plus c_on. They may grow with the items seen, but never shrink.
    fn bound(&self, problem: &P) -> Bound;

    /// Forgets everything, and treats the current packing as given.
    fn restart(&mut self, problem: &P);

    /// Chooses a free place for an admitted item. `None`, with nothing changed, if there is none
    /// within the problem's limit.
    fn place(&mut self, problem: &mut P, slot: Slot) -> Option<P::Place>;
}

/// An offline approximation algorithm.
pub trait Offline<P: Problem>: Clone {
    /// The constants (γ, c_off), with γ ≥ 1: a packing costs at most γ·OPT + c_off. They may grow
    /// with the items seen, but never shrink.
    fn bound(&self, problem: &P) -> Bound;

    /// Packs the items from nothing. Returns the cost and a place for each, or `None` if the cost
    /// does not fit the problem's integer type.
    fn pack(&self, problem: &P, slots: &[Slot]) -> Option<(u64, Plan<P::Place>)>;
}

/// The outcome of one attempt to lower the cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Repair<Place> {
    /// These moves lower the cost. They are refused if they exceed the [`Allowance`].
    Plan(Plan<Place>),
    /// The cost falls if all these items find other places, in this order. The policy reserves
    /// the places, and can spread both the search and the moves over several updates.
    #[doc(hidden)]
    Evacuate {
        /// The items to move.
        items: Vec<Slot>,
        /// How many of them may raise the cost.
        new_places: u32,
    },
    /// This attempt failed; the next level may not.
    Failed,
    /// The next attempt would need more credit.
    Unaffordable,
    /// There is nothing more to try for now.
    Exhausted,
}

/// What a search may move, and how hard it may look.
#[derive(Debug)]
pub struct Allowance<'a> {
    pub(crate) volume: Volume,
    pub(crate) moves: usize,
    pub(crate) can_spread: bool,
    pub(crate) work: &'a mut i64,
    pub(crate) pinned: &'a BTreeSet<Slot>,
}

impl Allowance<'_> {
    /// The volume that may move, counting every step.
    pub fn volume(&self) -> Volume {
        self.volume
    }

    /// The number of steps that one update may still take.
    pub fn moves(&self) -> usize {
        self.moves
    }

    /// Whether the item must stay where it is.
    #[inline]
    pub fn is_pinned(&self, slot: Slot) -> bool {
        !self.pinned.is_empty() && self.pinned.contains(&slot)
    }

    /// Accounts for searching, in units of about one placement. Events pay the debt off before the
    /// next attempt, which bounds the mean time of an event without a clock.
    #[inline]
    pub fn spend(&mut self, work: usize) {
        *self.work = self.work.saturating_sub(work as i64);
    }

    /// Whether earlier searches have been paid for.
    #[doc(hidden)]
    pub fn has_work(&self) -> bool {
        *self.work > 0
    }

    /// Whether an evacuation may take more steps than [`moves`](Self::moves), over several updates.
    #[doc(hidden)]
    pub fn can_spread(&self) -> bool {
        self.can_spread
    }

    /// Whether `plan` is within the allowance. An item's first place is not a move.
    #[doc(hidden)]
    pub fn covers<P: Problem>(&self, problem: &P, plan: &Plan<P::Place>) -> bool {
        let (mut volume, mut moves): (Volume, usize) = (0, 0);
        for &(slot, _) in plan
            .iter()
            .filter(|(slot, _)| problem.place(*slot).is_some())
        {
            if self.is_pinned(slot) {
                return false;
            }
            volume = volume.saturating_add(problem.volume(slot));
            moves += 1;
        }
        volume <= self.volume && moves <= self.moves
    }
}
