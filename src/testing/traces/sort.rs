//! Sorts more records than the memory limit has room for, through temporary files that have no name.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use itertools::Itertools;

pub(super) struct Sorter<const N: usize> {
    held: Vec<[u8; N]>,
    /// The most records to hold.
    room: usize,
    /// Each is sorted, and has `room` records.
    spilled: Vec<File>,
}

impl<const N: usize> Sorter<N> {
    pub(super) fn new(room: usize) -> Self {
        Sorter { held: Vec::with_capacity(room), room: room.max(1), spilled: Vec::new() }
    }

    pub(super) fn push(&mut self, record: [u8; N]) -> io::Result<()> {
        if self.held.len() == self.room {
            self.held.sort_unstable();
            let mut file = tempfile::tempfile()?;
            file.write_all(self.held.as_flattened())?;
            file.rewind()?;
            self.spilled.push(file);
            self.held.clear();
        }
        self.held.push(record);
        Ok(())
    }

    pub(super) fn finish(mut self) -> impl Iterator<Item = io::Result<[u8; N]>> {
        self.held.sort_unstable();
        let records = |file: File| {
            let (mut file, mut record) = (BufReader::new(file), [0; N]);
            (0..self.room).map(move |_| file.read_exact(&mut record).map(|()| record))
        };
        let is_first =
            |a: &io::Result<[u8; N]>, b: &io::Result<_>| a.as_ref().ok() < b.as_ref().ok();
        let spilled = self.spilled.into_iter().map(records).kmerge_by(is_first);
        spilled.merge_by(self.held.into_iter().map(Ok), is_first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_plain_sort_however_little_is_held() {
        let mut rng = fastrand::Rng::with_seed(0);
        for (count, room) in [(0, 0), (7, 7), (8, 7), (500, 30), (30, 500)] {
            let records = (0..count).map(|_| [rng.u8(..4), rng.u8(..)]).collect_vec();
            let mut sorter = Sorter::new(room);
            records.iter().for_each(|&record| sorter.push(record).unwrap());
            itertools::assert_equal(
                sorter.finish().map(Result::unwrap),
                records.into_iter().sorted(),
            );
        }
    }
}
