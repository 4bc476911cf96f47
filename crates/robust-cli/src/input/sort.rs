//! Sorting more records than should be held in memory.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;

/// Collects records, and spills them to a temporary file in sorted runs.
pub(crate) struct Sorter<T> {
    run_length: usize,
    pending: Vec<T>,
    spill: Option<Rc<File>>,
    runs: Vec<Range<u64>>,
}

/// The records in ascending order.
pub(crate) struct Sorted<T> {
    /// The last run, which never left memory.
    kept: std::vec::IntoIter<T>,
    runs: Vec<BufReader<Run>>,
    /// The least unread record of each run. The index `runs.len()` stands for `kept`.
    heads: BinaryHeap<Reverse<(T, usize)>>,
}

struct Run {
    spill: Rc<File>,
    unread: Range<u64>,
}

impl<T: Ord + Serialize + DeserializeOwned> Sorter<T> {
    pub(crate) fn new(run_length: usize) -> Self {
        Sorter {
            run_length,
            pending: Vec::new(),
            spill: None,
            runs: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, record: T) -> io::Result<()> {
        self.pending.push(record);
        if self.pending.len() < self.run_length {
            return Ok(());
        }
        let spill = match &self.spill {
            Some(spill) => spill,
            None => self.spill.insert(Rc::new(tempfile::tempfile()?)),
        };
        let mut writer = BufWriter::new(&**spill);
        let start = writer.stream_position()?;
        self.pending.sort_unstable();
        for record in self.pending.drain(..) {
            serde_json::to_writer(&mut writer, &record)?;
            writer.write_all(b"\n")?;
        }
        self.runs.push(start..writer.stream_position()?);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<Sorted<T>> {
        self.pending.sort_unstable();
        let open = |unread| {
            Some(BufReader::new(Run {
                spill: self.spill.clone()?,
                unread,
            }))
        };
        let runs = self.runs.into_iter().filter_map(open).collect();
        let mut sorted = Sorted {
            kept: self.pending.into_iter(),
            runs,
            heads: BinaryHeap::new(),
        };
        (0..=sorted.runs.len()).try_for_each(|run| sorted.refill(run))?;
        Ok(sorted)
    }
}

impl<T: Ord + DeserializeOwned> Sorted<T> {
    pub(crate) fn pop(&mut self) -> io::Result<Option<T>> {
        let Some(Reverse((record, run))) = self.heads.pop() else {
            return Ok(None);
        };
        self.refill(run)?;
        Ok(Some(record))
    }

    fn refill(&mut self, run: usize) -> io::Result<()> {
        let record = match self.runs.get_mut(run) {
            Some(reader) => reader
                .lines()
                .next()
                .transpose()?
                .map(|line| serde_json::from_str(&line))
                .transpose()?,
            None => self.kept.next(),
        };
        self.heads
            .extend(record.map(|record| Reverse((record, run))));
        Ok(())
    }
}

impl Read for Run {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut spill = &*self.spill;
        spill.seek(SeekFrom::Start(self.unread.start))?;
        let count = spill
            .take(self.unread.end - self.unread.start)
            .read(buffer)?;
        self.unread.start += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_run_length_gives_the_sorted_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let records: Vec<i128> = (0..5000).map(|_| random.i128(..)).collect();
        let mut expected = records.clone();
        expected.sort_unstable();
        for run_length in [7, 2500, 5000, 5001] {
            let mut sorter = Sorter::new(run_length);
            records
                .iter()
                .for_each(|&record| sorter.push(record).unwrap());
            let mut sorted = sorter.finish().unwrap();
            assert_eq!(
                std::iter::from_fn(|| sorted.pop().unwrap()).collect::<Vec<_>>(),
                expected
            );
        }
    }
}
