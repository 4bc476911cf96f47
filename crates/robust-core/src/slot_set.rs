//! A set of slots, or of other small numbers.

use crate::Slot;
use crate::number::grown;
use alloc::vec::Vec;

/// Every call takes constant time. The order of the members follows from the calls so far.
#[derive(Clone, Debug, Default)]
pub struct SlotSet {
    members: Vec<Slot>,
    /// For each slot, its position among the members if it is one.
    positions: Vec<u32>,
}

impl SlotSet {
    /// Whether it has no member.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Whether this is a member.
    #[inline]
    pub fn contains(&self, slot: Slot) -> bool {
        self.positions
            .get(slot as usize)
            .is_some_and(|&position| self.members.get(position as usize) == Some(&slot))
    }

    /// The members.
    #[inline]
    pub fn members(&self) -> &[Slot] {
        &self.members
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Slot> {
        self.members.iter().copied()
    }

    /// Adds a member.
    pub fn insert(&mut self, slot: Slot) {
        if !self.contains(slot) {
            *grown(&mut self.positions, slot as usize) = self.members.len() as u32;
            self.members.push(slot);
        }
    }

    /// Returns whether it was a member.
    pub fn remove(&mut self, slot: Slot) -> bool {
        if !self.contains(slot) {
            return false;
        }
        let position = self.positions[slot as usize];
        self.members.swap_remove(position as usize);
        if let Some(&shifted) = self.members.get(position as usize) {
            self.positions[shifted as usize] = position;
        }
        true
    }
}
