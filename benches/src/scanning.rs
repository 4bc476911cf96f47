//! The plain peers for vectors: first fit and best fit by scanning, without migration.

use crate::Subject;

/// Which of the bins with room is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The one with the lowest id.
    FirstFit,
    /// The one with the least sum of free shares.
    BestFit,
}

/// A packer that looks at the bins one after another.
#[derive(Clone, Debug)]
pub struct Scanner {
    rule: Rule,
    capacity: Vec<u32>,
    shares: Vec<f32>,
    /// The room of each bin, and its number of items.
    rooms: Vec<u32>,
    counts: Vec<u32>,
    closed: Vec<usize>,
    sizes: Vec<u32>,
}

impl Scanner {
    /// No bins yet.
    pub fn new(rule: Rule, capacity: &[u32]) -> Self {
        let shares = capacity.iter().map(|&amount| 1.0 / amount as f32).collect();
        Scanner {
            rule,
            capacity: capacity.to_vec(),
            shares,
            rooms: Vec::new(),
            counts: Vec::new(),
            closed: Vec::new(),
            sizes: Vec::new(),
        }
    }

    fn choose(&self, size: &[u32]) -> Option<usize> {
        let bins = self.rooms.chunks_exact(size.len()).enumerate();
        let mut fitting = bins.filter(|&(bin, room)| {
            size.iter()
                .zip(room)
                .fold(true, |fits, (size, room)| fits & (size <= room))
                && self.counts[bin] > 0
        });
        let free = |room: &[u32]| {
            room.iter()
                .zip(&self.shares)
                .map(|(&amount, share)| amount as f32 * share)
                .sum::<f32>()
                .to_bits()
        };
        match self.rule {
            Rule::FirstFit => fitting.next().map(|(bin, _)| bin),
            Rule::BestFit => fitting
                .map(|(bin, room)| (free(room), bin))
                .min()
                .map(|(_, bin)| bin),
        }
    }
}

impl Subject for Scanner {
    /// The bin, and where the size is kept.
    type Handle = (u32, u32);

    fn insert(&mut self, size: &[u32]) -> (u32, u32) {
        let bin = self
            .choose(size)
            .or_else(|| self.closed.pop())
            .unwrap_or_else(|| {
                self.rooms.extend(&self.capacity);
                self.counts.push(0);
                self.counts.len() - 1
            });
        self.rooms[bin * size.len()..]
            .iter_mut()
            .zip(size)
            .for_each(|(room, size)| *room -= size);
        self.counts[bin] += 1;
        self.sizes.extend(size);
        (bin as u32, (self.sizes.len() - size.len()) as u32)
    }

    fn remove(&mut self, (bin, start): (u32, u32)) {
        let (bin, size) = (
            bin as usize,
            &self.sizes[start as usize..][..self.capacity.len()],
        );
        self.rooms[bin * size.len()..]
            .iter_mut()
            .zip(size)
            .for_each(|(room, size)| *room += size);
        self.counts[bin] -= 1;
        if self.counts[bin] == 0 {
            self.closed.push(bin);
        }
    }

    fn cost(&self) -> u64 {
        (self.counts.len() - self.closed.len()) as u64
    }
}
