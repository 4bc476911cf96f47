//! Bins filed by the room they have left, so that the best fit is found without scanning.
//!
//! A bin is filed by its total room, its tightest resource and the room it has of that. Rows of
//! total room are searched upwards, which is best fit; most full bins are never looked at, because
//! their tightest resource rules them out.

use alloc::vec::Vec;
use robust_core::internal::{grown, log_class, set_bits};
use smallvec::SmallVec;

/// A whole resource in the rounded units that bins are filed by. It fits 15 bits.
const WHOLE: f64 = 32_000.0;
/// Resources beyond this many share columns.
const COLUMNS: usize = 128;
/// The bins looked at in one list, newest first.
const PROBES_PER_LIST: usize = 64;
/// After this many in all, only lists in which every bin fits are looked at.
const PROBES: usize = 768;

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The rounded room of the first few resources, in lanes that one subtraction compares.
    signature: u64,
    total: u32,
    bin: u32,
}

#[derive(Clone, Debug, Default)]
struct Column {
    filled: u64,
    lists: Vec<Vec<Entry>>,
}

#[derive(Clone, Debug, Default)]
struct Row {
    filled: u128,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug)]
struct Seat {
    row: u8,
    column: u8,
    level: u8,
    position: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    scales: Vec<f64>,
    filled: u128,
    rows: Vec<Row>,
    seats: Vec<Option<Seat>>,
}

type Rounded = SmallVec<[u32; 8]>;

/// From 0 to 63; only no room at all has level 0.
#[inline]
fn level(rounded: u32) -> usize {
    log_class(rounded.div_ceil(32).into(), 3)
}

/// The rounded amounts in lanes, and the spare top bit of every lane.
#[inline]
fn signature(rounded: &[u32]) -> (u64, u64) {
    if rounded.len() <= 4 {
        (
            rounded
                .iter()
                .fold(0, |lanes, &amount| lanes << 16 | u64::from(amount)),
            0x8000_8000_8000_8000,
        )
    } else {
        (
            rounded
                .iter()
                .take(8)
                .fold(0, |lanes, &amount| lanes << 8 | u64::from(amount >> 8)),
            0x8080_8080_8080_8080,
        )
    }
}

impl Index {
    pub(crate) fn new(capacity: &[u64]) -> Self {
        Index {
            scales: capacity
                .iter()
                .map(|&amount| WHOLE / amount as f64)
                .collect(),
            filled: 0,
            rows: Vec::new(),
            seats: Vec::new(),
        }
    }

    /// Rounding is monotone, so whatever fits still seems to. Callers decide exactly.
    #[inline]
    fn rounded(&self, amounts: &[u64]) -> Rounded {
        amounts
            .iter()
            .zip(&self.scales)
            .map(|(&amount, scale)| (amount as f64 * scale) as u32 + u32::from(amount > 0))
            .collect()
    }

    /// From 0 to 127.
    #[inline]
    fn row(&self, total: u32) -> usize {
        log_class((total / (16 * self.scales.len() as u32)).into(), 4)
    }

    /// More than any total in the row.
    #[inline]
    fn row_end(&self, row: usize) -> u32 {
        let (next, shift) = (row as u32 + 1, ((row as u32 + 1) >> 4).saturating_sub(1));
        ((next - (shift << 4)) << shift) * 16 * self.scales.len() as u32
    }

    /// Files a bin that is not filed.
    #[inline]
    pub(crate) fn insert(&mut self, bin: u32, room: &[u64]) {
        let rounded = self.rounded(room);
        let total = rounded.iter().sum();
        let (least, tightest) = rounded
            .iter()
            .copied()
            .zip(0..)
            .min()
            .unwrap_or((0, 0usize));
        let (row, column, level) = (self.row(total), tightest % COLUMNS, level(least));
        self.filled |= 1 << row;
        let row_entry = grown(&mut self.rows, row);
        row_entry.filled |= 1 << column;
        let column_entry = grown(&mut row_entry.columns, column);
        column_entry.filled |= 1 << level;
        let list = grown(&mut column_entry.lists, level);
        *grown(&mut self.seats, bin as usize) = Some(Seat {
            row: row as u8,
            column: column as u8,
            level: level as u8,
            position: list.len() as u32,
        });
        list.push(Entry {
            signature: signature(&rounded).0,
            total,
            bin,
        });
    }

    /// Unfiles a bin, if it is filed.
    #[inline]
    pub(crate) fn remove(&mut self, bin: u32) {
        let Some(seat) = self.seats.get_mut(bin as usize).and_then(Option::take) else {
            return;
        };
        let row = &mut self.rows[usize::from(seat.row)];
        let column = &mut row.columns[usize::from(seat.column)];
        let list = &mut column.lists[usize::from(seat.level)];
        list.swap_remove(seat.position as usize);
        if let Some(shifted) = list.get(seat.position as usize) {
            self.seats[shifted.bin as usize] = Some(seat);
        }
        column.filled &= !(u64::from(list.is_empty()) << seat.level);
        row.filled &= !(u128::from(column.filled == 0) << seat.column);
        self.filled &= !(u128::from(row.filled == 0) << seat.row);
    }

    pub(crate) fn contains(&self, bin: u32) -> bool {
        self.seats.get(bin as usize).is_some_and(Option::is_some)
    }

    /// Every bin, in an order that filing them again reproduces.
    #[cfg(feature = "serde")]
    pub(crate) fn bins(&self) -> impl Iterator<Item = u32> {
        self.rows
            .iter()
            .flat_map(|row| &row.columns)
            .flat_map(|column| &column.lists)
            .flatten()
            .map(|entry| entry.bin)
    }

    /// The bin with the least room that `accept`s the item, among those looked at.
    #[inline]
    pub(crate) fn best_fit(&self, size: &[u64], accept: impl Fn(u32) -> bool) -> Option<u32> {
        self.search(size, accept, (PROBES_PER_LIST, PROBES))
    }

    /// The same among all that are filed.
    pub(crate) fn any_fit(&self, size: &[u64], accept: impl Fn(u32) -> bool) -> Option<u32> {
        self.search(size, accept, (usize::MAX, usize::MAX))
    }

    #[inline]
    fn search(
        &self,
        size: &[u64],
        accept: impl Fn(u32) -> bool,
        (per_list, in_all): (usize, usize),
    ) -> Option<u32> {
        let rounded = self.rounded(size);
        let (total, (wanted, guards)): (u32, _) = (rounded.iter().sum(), signature(&rounded));
        let sure_level = (level(rounded.iter().copied().max().unwrap_or(0)) + 1).min(63);
        let mut probes = 0;
        for row in set_bits(self.filled, self.row(total)) {
            let (mut best, slack) = (None::<&Entry>, self.row_end(row) - total);
            for column in set_bits(self.rows[row].filled, 0) {
                let need = if rounded.len() <= COLUMNS {
                    rounded[column]
                } else {
                    0
                };
                let lowest = if probes < in_all {
                    level(need)
                } else {
                    sure_level
                };
                // With more of this resource, a bin of this row would lack another.
                let highest = if rounded.len() <= COLUMNS {
                    level(need + slack).min(63)
                } else {
                    63
                };
                let Column { filled, lists } = &self.rows[row].columns[column];
                for level in set_bits((filled & u64::MAX >> (63 - highest)).into(), lowest) {
                    let newest = &lists[level][lists[level].len().saturating_sub(per_list)..];
                    probes += newest.len() + 8;
                    for entry in newest
                        .iter()
                        .filter(|entry| ((entry.signature | guards) - wanted) & guards == guards)
                    {
                        if best.is_none_or(|best| (entry.total, entry.bin) < (best.total, best.bin))
                            && accept(entry.bin)
                        {
                            best = Some(entry);
                        }
                    }
                }
            }
            if let Some(best) = best {
                return Some(best.bin);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::fits;

    #[test]
    fn among_few_bins_a_fit_is_never_missed() {
        let mut random = fastrand::Rng::with_seed(1);
        for dimension in [1, 2, 3, 5, 9, 200] {
            let capacity: Vec<u64> = (0..dimension)
                .map(|_| random.u64(1..) >> random.u32(..60) | 1)
                .collect();
            let mut share = |most: u64| {
                capacity
                    .iter()
                    .map(|&whole| random.u64(..=whole / most))
                    .collect::<Vec<_>>()
            };
            let rooms: Vec<_> = (0..40).map(|_| share(1)).collect();
            let mut index = Index::new(&capacity);
            (0..)
                .zip(&rooms)
                .for_each(|(bin, room)| index.insert(bin, room));
            for size in (1..200).map(share).chain(rooms.iter().cloned()) {
                let found = index.best_fit(&size, |bin| fits(&size, &rooms[bin as usize]));
                assert_eq!(found.is_some(), rooms.iter().any(|room| fits(&size, room)));
            }
        }
    }
}
