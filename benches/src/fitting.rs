//! Our own baselines for vectors: first fit and best fit, without migration.
//!
//! Each is a linear scan of the bins that skips those which plainly have no room. The skip changes
//! no choice.

use crate::Subject;

/// A way to choose among the open bins. It knows each by its room, followed by the sum of the
/// room's shares, which no item that fits can exceed.
pub trait Rule: Default {
    /// Tells it a bin's room, or `None` if the bin is closed.
    fn file(&mut self, bin: usize, room: Option<&[u32]>);
    /// The bin for an item, whose size ends with the sum of its shares too.
    fn choose(&self, size: &[u32]) -> Option<usize>;
}

/// The sum of the shares of a whole bin.
const WHOLE: u32 = 1 << 30;

fn fits(size: &[u32], room: &[u32]) -> bool {
    size.iter()
        .zip(room)
        .fold(true, |fits, (size, room)| fits & (size <= room))
}

/// The bin with the lowest id. A tree holds the largest room in each range of bins, and the scan
/// skips the ranges where that is too small.
#[derive(Clone, Debug, Default)]
pub struct FirstFit {
    /// From the bins up. Every number is one more than the room, so that 0 is a closed bin.
    levels: Vec<Vec<u32>>,
    width: usize,
}

impl FirstFit {
    const FAN_OUT: usize = 8;
    const LEVELS: usize = 7;

    fn find(&self, level: usize, parent: usize, size: &[u32]) -> Option<usize> {
        let children = self.levels[level]
            .chunks_exact(self.width)
            .enumerate()
            .skip(parent * Self::FAN_OUT)
            .take(Self::FAN_OUT);
        let mut roomy = children.filter(|(_, room)| {
            size.iter()
                .zip(*room)
                .fold(true, |fits, (size, room)| fits & (size < room))
        });
        roomy.find_map(|(child, _)| {
            if level == 0 {
                Some(child)
            } else {
                self.find(level - 1, child, size)
            }
        })
    }
}

impl Rule for FirstFit {
    fn file(&mut self, mut node: usize, room: Option<&[u32]>) {
        self.width = room.map_or(self.width, <[u32]>::len);
        self.levels.resize(Self::LEVELS, Vec::new());
        let width = self.width;
        for level in 0..Self::LEVELS {
            let (below, own) = self.levels.split_at_mut(level);
            let own = &mut own[0];
            own.resize(own.len().max((node + 1) * width), 0);
            for axis in 0..width {
                own[node * width + axis] = match below.last() {
                    None => room.map_or(0, |room| room[axis] + 1),
                    Some(children) => children[node * Self::FAN_OUT * width + axis..]
                        .iter()
                        .step_by(width)
                        .take(Self::FAN_OUT)
                        .fold(0, |most, &room| most.max(room)),
                };
            }
            node /= Self::FAN_OUT;
        }
    }

    fn choose(&self, size: &[u32]) -> Option<usize> {
        self.find(self.levels.len().checked_sub(1)?, 0, size)
    }
}

/// The bin with the least sum of free shares. Bins are grouped by that sum, and the scan runs from
/// the item's own group to the first that has room.
#[derive(Clone, Debug, Default)]
pub struct BestFit {
    /// The rooms of each group's bins, each followed by the bin's id.
    groups: Vec<Vec<u32>>,
    /// The group of each open bin, and where its entry lies there.
    entries: Vec<Option<(usize, std::ops::Range<usize>)>>,
}

impl BestFit {
    const GROUPS: u32 = 1 << 10;

    fn group(amounts: &[u32]) -> usize {
        (amounts[amounts.len() - 1] / (WHOLE / Self::GROUPS)) as usize
    }
}

impl Rule for BestFit {
    fn file(&mut self, bin: usize, room: Option<&[u32]>) {
        self.groups.resize(Self::GROUPS as usize + 1, Vec::new());
        self.entries.resize(self.entries.len().max(bin + 1), None);
        if let Some((index, entry)) = self.entries[bin].take() {
            let group = &mut self.groups[index];
            let (last, moved) = (group.len() - entry.len(), group[group.len() - 1] as usize);
            group.copy_within(last.., entry.start);
            group.truncate(last);
            self.entries[moved] = Some((index, entry)).filter(|_| moved != bin);
        }
        if let Some(room) = room {
            let group = &mut self.groups[Self::group(room)];
            self.entries[bin] =
                Some((Self::group(room), group.len()..group.len() + room.len() + 1));
            group.extend(room.iter().chain(&[bin as u32]));
        }
    }

    fn choose(&self, size: &[u32]) -> Option<usize> {
        let best = |group: &Vec<u32>| {
            let fitting = group
                .chunks_exact(size.len() + 1)
                .filter(|room| fits(size, room));
            fitting
                .map(|room| (room[size.len() - 1], room[size.len()]))
                .min()
        };
        Some(
            self.groups
                .get(Self::group(size)..)?
                .iter()
                .find_map(best)?
                .1 as usize,
        )
    }
}

/// A packer that puts each item where its rule says, and leaves it there.
#[derive(Clone, Debug)]
pub struct Fitter<R> {
    rule: R,
    /// What one unit of each resource adds to a sum of shares.
    shares: Vec<u32>,
    /// Like every room and size, with its sum of shares.
    capacity: Vec<u32>,
    /// The room of each bin, and its number of items.
    rooms: Vec<u32>,
    counts: Vec<u32>,
    closed: Vec<usize>,
    sizes: Vec<u32>,
}

fn summed<'a>(amounts: &'a [u32], shares: &[u32]) -> impl Iterator<Item = u32> + use<'a> {
    amounts.iter().copied().chain([amounts
        .iter()
        .zip(shares)
        .map(|(amount, share)| amount * share)
        .sum()])
}

impl<R: Rule> Fitter<R> {
    /// No bins yet.
    pub fn new(capacity: &[u32]) -> Self {
        let shares: Vec<u32> = capacity
            .iter()
            .map(|&amount| WHOLE / capacity.len() as u32 / amount)
            .collect();
        Fitter {
            rule: R::default(),
            capacity: summed(capacity, &shares).collect(),
            shares,
            rooms: Vec::new(),
            counts: Vec::new(),
            closed: Vec::new(),
            sizes: Vec::new(),
        }
    }

    fn change(&mut self, bin: usize, start: usize, by: fn(u32, u32) -> u32) {
        let room = &mut self.rooms[bin * self.capacity.len()..][..self.capacity.len()];
        room.iter_mut()
            .zip(&self.sizes[start..])
            .for_each(|(room, &size)| *room = by(*room, size));
        self.rule.file(bin, (self.counts[bin] > 0).then_some(room));
    }
}

impl<R: Rule> Subject for Fitter<R> {
    /// The bin, and where the size is kept.
    type Handle = (u32, u32);

    fn insert(&mut self, size: &[u32]) -> (u32, u32) {
        let start = self.sizes.len();
        self.sizes.extend(summed(size, &self.shares));
        let bin = self
            .rule
            .choose(&self.sizes[start..])
            .or_else(|| self.closed.pop())
            .unwrap_or_else(|| {
                self.rooms.extend(&self.capacity);
                self.counts.push(0);
                self.counts.len() - 1
            });
        self.counts[bin] += 1;
        self.change(bin, start, |room, size| room - size);
        (bin as u32, start as u32)
    }

    fn remove(&mut self, (bin, start): (u32, u32)) {
        let bin = bin as usize;
        self.counts[bin] -= 1;
        self.change(bin, start as usize, |room, size| room + size);
        self.closed.extend((self.counts[bin] == 0).then_some(bin));
    }

    fn cost(&self) -> u64 {
        (self.counts.len() - self.closed.len()) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Event, Family, Trace, generated};

    /// Looks at every bin.
    #[derive(Default)]
    struct Plain<const IS_BEST: bool>(Vec<Option<Vec<u32>>>);

    impl<const IS_BEST: bool> Rule for Plain<IS_BEST> {
        fn file(&mut self, bin: usize, room: Option<&[u32]>) {
            self.0.resize(self.0.len().max(bin + 1), None);
            self.0[bin] = room.map(Vec::from);
        }

        fn choose(&self, size: &[u32]) -> Option<usize> {
            let open = self
                .0
                .iter()
                .enumerate()
                .filter_map(|(bin, room)| Some((bin, room.as_ref()?)));
            let fitting = open.filter(|(_, room)| fits(&size[..size.len() - 1], room));
            Some(
                fitting
                    .min_by_key(|(_, room)| room.last().filter(|_| IS_BEST))?
                    .0,
            )
        }
    }

    fn places<R: Rule>(trace: &Trace) -> Vec<(u32, u32)> {
        let (mut fitter, mut places) = (Fitter::<R>::new(&trace.capacity), Vec::new());
        for &event in &trace.events {
            match event {
                Event::Insert(item) => places.push(fitter.insert(trace.size(item))),
                Event::Remove(item) => fitter.remove(places[item as usize]),
            }
        }
        places
    }

    #[test]
    fn the_skips_change_no_choice() {
        let trace = generated::swinging(
            Trace::new("", Family::Vector, &[1000; 3]),
            generated::machines,
            600,
        );
        assert_eq!(places::<FirstFit>(&trace), places::<Plain<false>>(&trace));
        assert_eq!(places::<BestFit>(&trace), places::<Plain<true>>(&trace));
    }
}
