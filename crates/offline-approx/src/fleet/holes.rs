//! Bins filed by their room, so that most full ones are never looked at.
//!
//! A *shelf* has the bins that have run out of the same resources and are tightest in the same other one, in lists by how
//! much they have of that.

use alloc::vec::Vec;
use robust_core::internal::{grown, log_class, set_bits};

/// So many resources are compared at once, one byte each. Callers decide exactly.
const LANES: usize = 8;
const GUARDS: u64 = 0x8080_8080_8080_8080;
/// The largest amount of a resource counts as this, which is at level 119.
const WHOLE: f32 = 131_000.0;

#[derive(Clone, Debug, Default)]
struct Shelf {
    /// One bit for each of the first resources that is used up, and the tightest of the others.
    key: (u8, usize),
    filled: u128,
    /// The level of each resource, and the bin.
    lists: Vec<Vec<(u64, u32)>>,
}

#[derive(Clone, Copy, Debug)]
struct Seat {
    key: (u8, usize),
    list: u8,
    position: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Holes {
    scales: Vec<f32>,
    /// By key.
    shelves: Vec<Shelf>,
    seats: Vec<Option<Seat>>,
}

/// How far a search goes on each shelf.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// It ends with this many bins accepted.
    pub(super) bins: usize,
    /// Or after this many entries, unless it `is_complete` and has nothing yet.
    pub(super) entries: usize,
    pub(super) is_complete: bool,
}

impl Holes {
    pub(super) fn new(largest: &[u64]) -> Self {
        Holes {
            scales: largest
                .iter()
                .map(|&amount| WHOLE / amount.max(1) as f32)
                .collect(),
            shelves: Vec::new(),
            seats: Vec::new(),
        }
    }

    /// Never lower for a larger amount, and 0 only for none.
    #[inline]
    fn level(&self, axis: usize, amount: u64) -> u64 {
        let scaled =
            (amount.min(i64::MAX as u64) as i64 as f32 * self.scales[axis]).min(WHOLE) as u32;
        log_class((scaled + u32::from(amount > 0)).into(), 3) as u64
    }

    #[inline]
    fn levels(&self, amounts: &[u64]) -> u64 {
        (0..amounts.len().min(LANES)).fold(0, |lanes, axis| {
            lanes | self.level(axis, amounts[axis]) << (8 * axis)
        })
    }

    #[inline]
    fn list(&self, levels: u64, axis: usize, amounts: &[u64]) -> usize {
        let level = if axis < LANES {
            levels >> (8 * axis) & 0xff
        } else {
            self.level(axis, amounts[axis])
        };
        level.div_ceil(2) as usize
    }

    fn shelf(&self, key: (u8, usize)) -> Result<usize, usize> {
        self.shelves.binary_search_by_key(&key, |shelf| shelf.key)
    }

    /// Files a bin that is not filed.
    pub(super) fn insert(&mut self, bin: u32, room: &[u64], capacity: &[u64]) {
        let (mut used_up, mut tightest) = (0, (f32::INFINITY, 0));
        for (axis, (&left, &whole)) in room.iter().zip(capacity).enumerate() {
            if left == 0 && (axis < LANES || whole == 0) {
                used_up |= u8::from(axis < LANES) << (axis % LANES);
            } else if (left as f32) < tightest.0 * whole as f32 {
                tightest = (left as f32 / whole as f32, axis);
            }
        }
        let (key, levels) = ((used_up, tightest.1), self.levels(room));
        let list = self.list(levels, key.1, room);
        let index = self.shelf(key).unwrap_or_else(|index| {
            self.shelves.insert(
                index,
                Shelf {
                    key,
                    ..Shelf::default()
                },
            );
            index
        });
        let shelf = &mut self.shelves[index];
        shelf.filled |= 1 << list;
        let entries = grown(&mut shelf.lists, list);
        *grown(&mut self.seats, bin as usize) = Some(Seat {
            key,
            list: list as u8,
            position: entries.len() as u32,
        });
        entries.push((levels, bin));
    }

    /// Unfiles a bin, if it is filed.
    pub(super) fn remove(&mut self, bin: u32) {
        let Some(seat) = self.seats.get_mut(bin as usize).and_then(Option::take) else {
            return;
        };
        let Ok(index) = self.shelf(seat.key) else {
            return;
        };
        let shelf = &mut self.shelves[index];
        let entries = &mut shelf.lists[usize::from(seat.list)];
        entries.swap_remove(seat.position as usize);
        if let Some(&(_, shifted)) = entries.get(seat.position as usize) {
            self.seats[shifted as usize] = Some(seat);
        }
        shelf.filled &= !(u128::from(entries.is_empty()) << seat.list);
    }

    pub(super) fn contains(&self, bin: u32) -> bool {
        self.seats.get(bin as usize).is_some_and(Option::is_some)
    }

    /// Every bin, in an order that filing them again reproduces.
    pub(super) fn bins(&self) -> impl Iterator<Item = u32> {
        self.shelves
            .iter()
            .flat_map(|shelf| &shelf.lists)
            .flatten()
            .map(|&(_, bin)| bin)
    }

    /// Offers bins that seem to have this much room, the tightest of each shelf first. Returns the work.
    #[inline]
    pub(super) fn search(
        &self,
        size: &[u64],
        reach: Reach,
        mut accept: impl FnMut(u32) -> bool,
    ) -> u64 {
        let levels = self.levels(size);
        let wanted = size
            .iter()
            .take(LANES)
            .rev()
            .fold(0, |bits, &amount| bits << 1 | u8::from(amount > 0));
        // Empty shelves are not counted, since a loaded packer does not have them.
        let filled = self.shelves.iter().filter(|shelf| shelf.filled != 0);
        let (mut work, mut has_any) = (20 + 2 * filled.clone().count(), false);
        for shelf in filled.filter(|shelf| shelf.key.0 & wanted == 0) {
            let (mut bins, mut entries) = (0, 0);
            'shelf: for list in set_bits(shelf.filled, self.list(levels, shelf.key.1, size)) {
                let (list, is_bounded) = (&shelf.lists[list], has_any || !reach.is_complete);
                // One long list of near misses must not hide the roomier ones.
                let newest = if is_bounded {
                    &list[list.len().saturating_sub(reach.entries / 4)..]
                } else {
                    list
                };
                for &(room, bin) in newest.iter().rev() {
                    if ((room | GUARDS) - levels) & GUARDS == GUARDS {
                        (work, entries) = (work + 20, entries + 4);
                        bins += usize::from(accept(bin));
                        if bins == reach.bins {
                            break 'shelf;
                        }
                    }
                }
                has_any |= bins > 0;
                (work, entries) = (work + 8 + newest.len(), entries + newest.len());
                if is_bounded && entries >= reach.entries {
                    break;
                }
            }
            has_any |= bins > 0;
        }
        work as u64
    }
}
