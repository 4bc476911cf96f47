//! What the problems of this project tell the policy beyond [`Problem`](crate::Problem).

use super::allowance::{Allowance, Zone};
use crate::Slot;
use alloc::vec::Vec;

/// The greatest cost allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// There is none.
    None,
    /// The user chose it.
    Chosen(u64),
    /// The integer type holds no more.
    OfType(u64),
}

impl Limit {
    /// The cost itself.
    pub fn most(self) -> u64 {
        match self {
            Limit::None => u64::MAX,
            Limit::Chosen(most) | Limit::OfType(most) => most,
        }
    }
}

/// A place for an item's new size that overlaps no other item.
#[derive(Clone, Debug)]
pub enum Resized<Place> {
    /// Where the item lies.
    InPlace(Place),
    /// Nearby, perhaps partly in its old place.
    Shifted(Place),
}

/// A refusal must move nothing, and nothing is copied to undo it. So searches only read until they have
/// found a place.
pub trait Hooks<Place> {
    /// The greatest cost allowed.
    fn limit(&self) -> Limit;

    /// Whether `reserve_new` is sure to find each of these items a place.
    fn can_grow(&self, slots: &[Slot]) -> bool;

    /// Moves that end with every one of `slots` in a new place. Reserved places, and the space of
    /// the online algorithm, count as free: the policy gives them up before it takes the steps. Unless the
    /// allowance [is thorough](Allowance::is_thorough), there are neither, and `reserve_hole` has failed.
    fn make_room(&self, slots: &[Slot], allowance: &mut Allowance) -> Option<Vec<(Slot, Place)>>;

    /// Where the item could lie with the size of `stand_in`, an item without a place, if it may use
    /// its own space. Reserved places count as free.
    fn resized(&self, slot: Slot, stand_in: Slot) -> Option<Resized<Place>>;

    /// Whether the item lies in a bin that is being drained.
    fn must_leave(&self, _slot: Slot) -> bool {
        false
    }

    /// Like `put`, for one of so few items that indexes are better updated than rebuilt.
    fn put_one(&mut self, slot: Slot, place: &Place);

    /// Every item is about to leave the zone, so its free space need not be kept up meanwhile.
    fn abandon(&mut self, _zone: &Zone) {}
}
