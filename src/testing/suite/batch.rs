//! Some sequences side by side, a bit each, so that one pass over the components follows them all.
//!
//! A *set* has a bit for each sequence of the batch. A *place* is a position from 0 to k. Every sequence ends at k,
//! so one of j letters starts at k − j, and it moves on by one when its next letter is read.

use crate::graph::bits;

/// For each count of letters read, from 0 to k, a set of the sequences. A shorter one starts further on.
pub(super) type Progress = [u64];

pub(super) struct SequenceBatch {
    pub(super) k: usize,
    /// The words of one set.
    pub(super) width: usize,
    /// For each letter and place, the sequences that have it there.
    masks: Vec<u64>,
    /// Where each sequence stands before any letter.
    pub(super) start: Vec<u64>,
}

impl SequenceBatch {
    /// The memory of `k` sets of `count` sequences for each of `sigma` letters.
    pub(super) fn bytes(sigma: usize, k: usize, count: usize) -> u64 {
        (size_of::<u64>() * sigma * k * count.div_ceil(64)) as u64
    }

    /// Each of `sequences` gives its letters from the last to the first.
    pub(super) fn new(
        sigma: usize,
        k: usize,
        sequences: impl ExactSizeIterator<Item: Iterator<Item = u32>>,
    ) -> Self {
        let width = sequences.len().div_ceil(64).max(1);
        let (mut masks, mut start) = (vec![0; sigma * k * width], vec![0; (k + 1) * width]);
        for (number, letters) in sequences.enumerate() {
            let mut place = k;
            for letter in letters {
                place -= 1;
                bits::insert(&mut masks[(letter as usize * k + place) * width..], number);
            }
            bits::insert(&mut start[place * width..], number);
        }
        SequenceBatch { k, width, masks, start }
    }

    /// The words of one [`Progress`].
    pub(super) fn size(&self) -> usize {
        (self.k + 1) * self.width
    }

    fn masks(&self, letter: u32) -> &[u64] {
        &self.masks[letter as usize * self.k * self.width..][..self.k * self.width]
    }

    /// Moves on each sequence whose next letter this is, and returns whether there is any.
    #[inline]
    pub(super) fn read(&self, progress: &mut Progress, letter: u32) -> bool {
        let (masks, progress, mut any) = (self.masks(letter), &mut progress[..self.size()], 0);
        // From the end, so that no sequence moves on twice.
        for word in (0..masks.len()).rev() {
            let moved = progress[word] & masks[word];
            progress[word] ^= moved;
            progress[word + self.width] |= moved;
            any |= moved;
        }
        any != 0
    }

    /// Adds to `before` the places from which `letter`, if any, leads to one of `after`.
    #[inline]
    pub(super) fn add_before(&self, before: &mut Progress, letter: Option<u32>, after: &Progress) {
        let (before, after) = (&mut before[..self.size()], &after[..self.size()]);
        (0..before.len()).for_each(|word| before[word] |= after[word]);
        if let Some(masks) = letter.map(|letter| self.masks(letter)) {
            let (before, next) = (&mut before[..masks.len()], &after[self.width..][..masks.len()]);
            (0..masks.len()).for_each(|word| before[word] |= next[word] & masks[word]);
        }
    }

    /// Adds the places from which any word over `letters` leads to one of `places`.
    pub(super) fn close_backwards(
        &self,
        places: &mut Progress,
        letters: impl Iterator<Item = u32> + Clone,
    ) {
        for place in (0..self.k).rev() {
            let (here, next) = places[place * self.width..].split_at_mut(self.width);
            for letter in letters.clone() {
                let masks = &self.masks(letter)[place * self.width..];
                here.iter_mut()
                    .zip(&*next)
                    .zip(masks)
                    .for_each(|((here, next), mask)| *here |= next & mask);
            }
        }
    }
}
