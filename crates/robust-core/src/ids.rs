//! Which ids are live, and which are pinned.

use crate::slot_set::SlotSet;
use crate::{Error, ItemId, Slot};

use alloc::vec::Vec;

/// A slot that reaches this generation is never used again, so that no id is issued twice.
const RETIRED: u32 = u32::MAX - 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ids {
    /// Odd while the slot is live.
    pub(crate) generations: Vec<u32>,
    /// Every slot that is neither live nor retired; the last is used next.
    pub(crate) vacant: Vec<Slot>,
    pub(crate) pinned: SlotSet,
    pub(crate) live: usize,
}

impl Ids {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.live
    }

    /// The slots that [`occupy`](Self::occupy) takes next, in order.
    #[inline]
    pub(crate) fn upcoming(&self) -> impl Iterator<Item = Slot> {
        self.vacant
            .iter()
            .rev()
            .copied()
            .chain(self.generations.len() as Slot..Slot::MAX)
    }

    #[inline]
    pub(crate) fn next_slot(&self) -> Result<Slot, Error> {
        self.upcoming().next().ok_or(Error::Overflow)
    }

    #[inline]
    pub(crate) fn occupy(&mut self) {
        self.live += 1;
        match self.vacant.pop() {
            Some(slot) => self.generations[slot as usize] += 1,
            None => self.generations.push(1),
        }
    }

    #[inline]
    pub(crate) fn vacate(&mut self, slot: Slot) {
        self.live -= 1;
        if !self.pinned.is_empty() {
            self.pinned.remove(slot);
        }
        self.generations[slot as usize] += 1;
        if self.generations[slot as usize] != RETIRED {
            self.vacant.push(slot);
        }
    }

    /// The id of the slot's item, or of the one that is about to occupy it.
    #[inline]
    pub(crate) fn id(&self, slot: Slot) -> ItemId {
        let generation = self.generations.get(slot as usize).unwrap_or(&0) | 1;
        ItemId { slot, generation }
    }

    #[inline]
    pub(crate) fn slot(&self, id: ItemId) -> Result<Slot, Error> {
        let live =
            id.generation % 2 == 1 && self.generations.get(id.index()) == Some(&id.generation);
        if live {
            Ok(id.slot)
        } else {
            Err(Error::StaleId(id))
        }
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..)
            .zip(&self.generations)
            .filter(|(_, generation)| *generation % 2 == 1)
            .map(|(slot, _)| slot)
    }

    pub(crate) fn is_consistent(&self) -> bool {
        let mut vacant = self.vacant.clone();
        vacant.sort_unstable();
        let reusable = (0..)
            .zip(&self.generations)
            .filter(|&(_, &generation)| generation % 2 == 0 && generation != RETIRED);
        vacant.into_iter().eq(reusable.map(|(slot, _)| slot))
            && self.slots().count() == self.live
            && !self.generations.contains(&u32::MAX)
            && self
                .pinned
                .iter()
                .all(|slot| self.slot(self.id(slot)).is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_retires_before_its_generation_wraps() {
        let mut table = Ids {
            generations: vec![RETIRED - 1],
            live: 1,
            ..Ids::default()
        };
        let last = table.id(0);
        table.vacate(0);
        assert_eq!(table.next_slot(), Ok(1));
        assert_eq!(table.slot(last), Err(Error::StaleId(last)));
        assert!(table.is_consistent());
    }
}
