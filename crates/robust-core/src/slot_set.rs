//! A set of slots.

use crate::Slot;
use crate::number::grown;
use alloc::vec::Vec;

/// Every call takes constant time. The order of the members is arbitrary, so nothing may depend on it.
#[derive(Clone, Debug, Default)]
pub(crate) struct SlotSet {
    members: Vec<Slot>,
    /// For each slot, its position among the members if it is one.
    positions: Vec<u32>,
}

impl SlotSet {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    #[inline]
    pub(crate) fn contains(&self, slot: Slot) -> bool {
        self.positions
            .get(slot as usize)
            .is_some_and(|&position| self.members.get(position as usize) == Some(&slot))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Slot> {
        self.members.iter().copied()
    }

    pub(crate) fn insert(&mut self, slot: Slot) {
        if !self.contains(slot) {
            *grown(&mut self.positions, slot as usize) = self.members.len() as u32;
            self.members.push(slot);
        }
    }

    /// Returns whether it was a member.
    pub(crate) fn remove(&mut self, slot: Slot) -> bool {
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
