//! What the policies need to know of a problem and of its two algorithms.

mod allowance;
mod hooks;

pub use allowance::{Allowance, Zone};
pub use hooks::{Hooks, Labour, Limit, Resized};

use crate::{Bound, Error, Slot, Step, Suspended, Volume};
use alloc::vec::Vec;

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

    /// Whether the hooks have a board. Without one, a program need not link the search that uses it.
    #[doc(hidden)]
    const HAS_BOARD: bool = false;

    /// The volume that one unit of cost can hold. It must be positive.
    fn unit(&self) -> Volume;

    /// Checks a new item and records it, not yet placed, under `slot`.
    fn admit(&mut self, slot: Slot, size: Self::Size) -> Result<(), Error>;

    /// The item's volume, at most [`MAX_VOLUME`](crate::MAX_VOLUME).
    fn volume(&self, slot: Slot) -> Volume;

    /// What moving the item costs, in the same units and within the same limit as its volume, which
    /// is the default. Every step is charged this, and the item's arrival and departure earn credit
    /// by it. While a live item has another price than its volume, the bound on cost is suspended.
    #[inline]
    fn move_price(&self, slot: Slot) -> Volume {
        self.volume(slot)
    }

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
    /// proposed an evacuation; then the place must be kept free until one of them does.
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

    /// Why the proofs do not apply to the problem as it stands, if they do not.
    #[doc(hidden)]
    #[inline]
    fn suspension(&self) -> Option<Suspended> {
        None
    }

    /// Whether the packing was adopted with faults that are left. A repair may then mend one, at any cost.
    #[doc(hidden)]
    #[inline]
    fn is_broken(&self) -> bool {
        false
    }

    /// What the problems of this project add, for limits and for speed.
    #[doc(hidden)]
    #[inline]
    fn hooks(&self) -> Option<&dyn Hooks<Self::Place>> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn hooks_mut(&mut self) -> Option<&mut dyn Hooks<Self::Place>> {
        None
    }
}

/// The steps of `plan` that are moves, each with its price. An item's first place is none.
pub fn priced_moves<P: Problem>(
    problem: &P,
    plan: &[(Slot, P::Place)],
) -> impl Iterator<Item = (Slot, Volume)> {
    let slots = plan.iter().map(|&(slot, _)| slot);
    slots
        .filter(|&slot| problem.place(slot).is_some())
        .map(|slot| (slot, problem.move_price(slot)))
}

/// A problem that can check a packing from elsewhere.
pub trait Inspect: Problem {
    /// Checks that `layout` is a valid packing of admitted items, whatever the problem holds now.
    fn check_layout(&self, layout: &Plan<Self::Place>) -> Result<(), Error>;

    /// Puts the items of a checked layout into an empty problem.
    fn put_all(&mut self, layout: &Plan<Self::Place>) {
        layout
            .iter()
            .for_each(|(slot, place)| self.put(*slot, place));
    }

    /// Compares the indexes and cached totals with a plain recomputation from `layout`.
    fn audit(&self, layout: &Plan<Self::Place>) -> Result<(), Error>;

    /// Admits the items under these slots, and checks their places. Nothing is placed yet.
    fn admit_layout(
        &mut self,
        mut slots: impl Iterator<Item = Slot>,
        items: impl IntoIterator<Item = (Self::Size, Self::Place)>,
    ) -> Result<Plan<Self::Place>, Error> {
        let admit = |(index, (size, place))| {
            let slot = slots.next().ok_or(Error::Overflow)?;
            self.admit(slot, size).map_err(|error| error.at(index))?;
            Ok((slot, place))
        };
        let layout = items
            .into_iter()
            .enumerate()
            .map(admit)
            .collect::<Result<_, Error>>()?;
        self.check_layout(&layout)?;
        Ok(layout)
    }
}

/// An online algorithm that can build on any packing (Definitions 4 and 5).
pub trait FlexibleOnline<P: Problem>: Clone {
    /// The constants (β, c_on): since the last restart, the algorithm has raised the cost by at most
    /// β times the volume it placed, plus c_on. They may grow with the items seen, but never shrink.
    fn bound(&self, problem: &P) -> Bound;

    /// The constants (β′, c′) of the best known way to add items to a packing, online or not. It never
    /// runs: Claim 8 only needs it to exist.
    #[doc(hidden)]
    fn hindsight_bound(&self, problem: &P) -> Bound {
        self.bound(problem)
    }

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

    /// The least γ that any ε or migration factor would give.
    #[doc(hidden)]
    fn least_ratio(&self, problem: &P) -> f64 {
        self.bound(problem).ratio
    }

    /// Packs the items from nothing, within the bound. Returns the cost and a place for each, or `None`
    /// if the bound is not proved for this packing, or the cost does not fit the problem's integer type.
    fn pack(&self, problem: &P, slots: &[Slot]) -> Option<(u64, Plan<P::Place>)>;

    /// The same where no proof is needed, after some search.
    #[doc(hidden)]
    fn search(
        &self,
        problem: &P,
        slots: &[Slot],
        _labour: Labour,
    ) -> Option<(u64, Plan<P::Place>)> {
        self.pack(problem, slots)
    }

    /// A cost that no packing of the items can beat. It need not try to exceed `enough`.
    #[doc(hidden)]
    fn lower_bound(&self, _problem: &P, _slots: &[Slot], _enough: u64, _labour: Labour) -> u64 {
        0
    }
}

/// The outcome of one attempt to lower the cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Repair<Place> {
    /// These moves lower the cost. They are refused if they exceed the [`Allowance`].
    Plan(Plan<Place>),
    /// The cost falls if all these items find places outside the zone, in this order. The policy reserves
    /// the places, and can spread both the search and the moves over several updates.
    #[doc(hidden)]
    Evacuate {
        /// The items to move.
        items: Vec<Slot>,
        /// What they leave. The policy keeps arrivals out of it too, until the evacuation ends.
        zone: Zone,
        /// How many of them may raise the cost.
        new_places: u32,
    },
    /// These moves lower the cost: first those to places that the problem has reserved, then the others.
    #[doc(hidden)]
    Reserved {
        /// The policy settles or cancels each.
        reserved: Plan<Place>,
        /// They may need the space that the first have left.
        then: Plan<Place>,
    },
    /// This attempt failed; the next level may not.
    Failed,
    /// The next attempt would need more credit.
    Unaffordable,
    /// There is nothing more to try for now.
    Exhausted,
}
