//! Sets of sequences of up to k letters, as bits. A letter is its place in Σ.
//!
//! The sequences of one letter are a bit each. Those of j + 1 letters are, for each last letter, a
//! *block* that is laid out as those of j are. So putting a letter after a whole set is one pass of ORs.
//!
//! A *word* of a set is one of its `u64`s. A word of letters *holds* its subsequences, which may have gaps. A set
//! of *prefixes* has the same layout up to k − 1 letters, so a sequence has the same bit in both. *Work* is the
//! measure of effort that a `Budget` is told.

use std::ops::Range;
use std::sync::Arc;

use crate::graph::bits::{self, ones};
use crate::model::{Budget, Exhausted};

/// The work of finding a block, and for each word of a new set.
const BLOCK_WORK: usize = 8;
const COPYING_WORK: usize = 4;

/// A sequence's place among the bits of a set. Shorter sequences come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bit(pub(crate) usize);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Sequences {
    sigma: usize,
    /// The words for j letters are from `starts[j − 1]` to `starts[j]`.
    starts: Arc<[usize]>,
    words: Vec<u64>,
}

fn unite(own: &mut [u64], other: &[u64]) {
    own.iter_mut().zip(other).for_each(|(own, other)| *own |= other);
}

impl Sequences {
    /// The words for the sequences of each length, from 1 on.
    fn sizes(sigma: usize) -> impl Iterator<Item = u64> {
        let first = sigma.div_ceil(64) as u64;
        std::iter::successors(Some(first), move |size| Some(size.saturating_mul(sigma as u64)))
    }

    /// The memory of one set, for any k.
    pub(crate) fn bytes(sigma: usize, k: u64) -> u64 {
        // Past 64 letters the sum has saturated, or else each length takes one word, which `k` counts.
        let words = Self::sizes(sigma).take(k.min(64) as usize).fold(k, u64::saturating_add);
        words.saturating_mul(size_of::<u64>() as u64)
    }

    pub(crate) fn new(sigma: usize, k: usize) -> Self {
        let mut starts = vec![0];
        Self::sizes(sigma)
            .take(k)
            .for_each(|size| starts.push(starts[starts.len() - 1] + size as usize));
        Sequences { sigma, words: vec![0; starts[k]], starts: starts.into() }
    }

    /// An empty set like this one.
    pub(crate) fn blank(&self) -> Self {
        Sequences { words: vec![0; self.words.len()], starts: Arc::clone(&self.starts), ..*self }
    }

    /// An empty set for the sequences that a letter can still follow in this one.
    pub(crate) fn blank_prefixes(&self) -> Self {
        Self::new(self.sigma, self.k().saturating_sub(1))
    }

    pub(crate) fn k(&self) -> usize {
        self.starts.len() - 1
    }

    /// The work of putting one letter after the prefixes.
    pub(crate) fn stride(&self) -> usize {
        BLOCK_WORK * self.k() + self.starts[self.k().saturating_sub(1)]
    }

    /// The words for the sequences of `length` letters.
    fn level(&self, length: usize) -> Range<usize> {
        self.starts[length - 1]..self.starts[length]
    }

    /// The words for the sequences of `length` letters, at least two, that end in `letter`.
    fn block(&self, length: usize, letter: u32) -> Range<usize> {
        let size = self.level(length - 1).len();
        let start = self.starts[length - 1] + letter as usize * size;
        start..start + size
    }

    pub(crate) fn own_bytes(&self) -> u64 {
        size_of_val(&self.words[..]) as u64
    }

    /// The work of making a new set like this one, and going through it.
    pub(crate) fn copying_work(&self) -> usize {
        COPYING_WORK * self.size()
    }

    /// Its words, which is the work of one pass over it.
    pub(crate) fn size(&self) -> usize {
        self.words.len()
    }

    /// The letters that come before `last` in a sequence of two, a bit each.
    pub(crate) fn before(&self, last: usize) -> &[u64] {
        &self.words[self.block(2, last as u32)]
    }

    /// The sequences of one letter.
    pub(crate) fn singles(&self) -> impl Iterator<Item = usize> {
        self.iter().map(|bit| bit.0).take_while(|&bit| bit < self.sigma)
    }

    /// One of the longest sequences at random, if there is any.
    pub(crate) fn pick(&self, rng: &mut fastrand::Rng) -> Option<Vec<u32>> {
        let last = self.words.iter().rposition(|&word| word != 0)?;
        let from = rng.usize(self.level(self.letters(Bit(64 * last)).len()).start..=last);
        let word = (from..=last).find(|&word| self.words[word] != 0)?;
        let bit = rng.choice(Vec::from_iter(ones([self.words[word]])))?;
        Some(self.letters(Bit(64 * word + bit)))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub(crate) fn has(&self, Bit(bit): Bit) -> bool {
        bits::contains(&self.words, bit)
    }

    /// The place of a sequence of 1 to k letters.
    pub(crate) fn bit(&self, letters: &[u32]) -> Bit {
        let later = letters[1..]
            .iter()
            .zip(1..)
            .map(|(&it, length)| it as usize * self.level(length).len());
        Bit(64 * (self.starts[letters.len() - 1] + later.sum::<usize>()) + letters[0] as usize)
    }

    pub(crate) fn letters(&self, Bit(bit): Bit) -> Vec<u32> {
        let length = self.starts.partition_point(|&start| start <= bit / 64);
        let (mut letters, mut rest) = (vec![0; length], bit - 64 * self.starts[length - 1]);
        for place in (1..length).rev() {
            let size = 64 * self.level(place).len();
            (letters[place], rest) = ((rest / size) as u32, rest % size);
        }
        letters[0] = rest as u32;
        letters
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Bit> {
        ones(self.words.iter()).map(Bit)
    }

    /// How many there are of each length.
    pub(crate) fn counts(&self) -> Vec<u64> {
        let count = |length| {
            self.words[self.level(length)].iter().map(|it| u64::from(it.count_ones())).sum()
        };
        (1..=self.k()).map(count).collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// For each letter, how often it occurs in the sequences.
    pub(crate) fn occurrences(&self) -> Vec<u64> {
        let mut times = vec![0; self.sigma];
        let row = self.sigma.div_ceil(64).max(1);
        for length in 1..=self.k() {
            // A row has the sequences that differ only in their first letter.
            for (mut place, words) in self.words[self.level(length)].chunks(row).enumerate() {
                let count = ones(words.iter()).map(|first| times[first] += 1).count() as u64;
                if count == 0 {
                    continue;
                }
                // The digits of the row's place, to the base σ, are its other letters.
                for _ in 1..length {
                    times[place % self.sigma] += count;
                    place /= self.sigma;
                }
            }
        }
        times
    }

    /// Adds `other`, which may be for shorter sequences.
    pub(crate) fn unite(&mut self, other: &Sequences) {
        unite(&mut self.words, &other.words);
    }

    pub(crate) fn intersect(&mut self, other: &Sequences) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own &= other);
    }

    pub(crate) fn subtract(&mut self, other: &Sequences) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own &= !other);
    }

    /// As a binary digit of a count for each sequence, adds or subtracts `carry`. That is left
    /// holding the carry for the next digit, and the result tells whether there is any.
    pub(crate) fn count_in(&mut self, carry: &mut Sequences, is_added: bool) -> bool {
        let mut any = 0;
        for (own, carry) in self.words.iter_mut().zip(&mut carry.words) {
            *own ^= *carry;
            *carry &= if is_added { !*own } else { *own };
            any |= *carry;
        }
        any != 0
    }

    /// Adds `letter`, and each of `prefixes` with `letter` after it.
    pub(crate) fn add_after(&mut self, prefixes: &Sequences, letter: u32) {
        for length in 1..=self.k() {
            match length {
                1 => bits::insert(&mut self.words, letter as usize),
                _ => {
                    let block = self.block(length, letter);
                    unite(&mut self.words[block], &prefixes.words[prefixes.level(length - 1)]);
                }
            }
        }
    }

    /// Adds each of its own sequences of `length` − 1 letters with `letter` after it.
    fn extend(&mut self, length: usize, letter: u32) {
        if length == 1 {
            return bits::insert(&mut self.words, letter as usize);
        }
        let (block, shorter) = (self.block(length, letter), self.level(length - 1));
        let (before, own) = self.words.split_at_mut(block.start);
        unite(own, &before[shorter]);
    }

    /// Makes the subsequences of a word those of that word and then `letter`.
    pub(crate) fn append(&mut self, letter: u32) {
        (1..=self.k()).rev().for_each(|length| self.extend(length, letter));
    }

    /// The sequences that [`Sequences::append`] would add.
    pub(crate) fn new_after(&self, letter: u32) -> impl Iterator<Item = Bit> {
        let longer = (2..=self.k()).flat_map(move |length| {
            let (block, shorter) = (self.block(length, letter), self.level(length - 1));
            let new = self.words[shorter]
                .iter()
                .zip(&self.words[block.clone()])
                .map(|(it, old)| it & !old);
            ones(new).map(move |bit| Bit(64 * block.start + bit))
        });
        longer.chain(Some(Bit(letter as usize)).filter(|&single| !self.has(single)))
    }

    /// Takes out the sequences that end in `letter`, and returns whether there were any. What comes
    /// before that letter joins `prefixes`, and goes to `on_new` unless it was there.
    pub(crate) fn take_ending_in(
        &mut self,
        letter: u32,
        prefixes: &mut Sequences,
        mut on_new: impl FnMut(Bit),
    ) -> bool {
        let mut is_any = self.has(Bit(letter as usize));
        bits::remove(&mut self.words, letter as usize);
        for length in 2..=self.k() {
            for (word, prefix) in self.block(length, letter).zip(prefixes.level(length - 1)) {
                let taken = std::mem::take(&mut self.words[word]);
                if taken != 0 {
                    ones([taken & !prefixes.words[prefix]])
                        .for_each(|it| on_new(Bit(64 * prefix + it)));
                    prefixes.words[prefix] |= taken;
                    is_any = true;
                }
            }
        }
        is_any
    }

    /// Makes the subsequences of some words those of the same words and then any word over `letters`.
    pub(crate) fn close_under(
        &mut self,
        letters: &[u32],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for (length, &letter) in itertools::iproduct!(1..=self.k(), letters) {
            budget.spend(BLOCK_WORK + self.level(length).len() / self.sigma)?;
            self.extend(length, letter);
        }
        Ok(())
    }

    /// Adds the subsequences of `word`.
    pub(crate) fn absorb(
        &mut self,
        word: impl Iterator<Item = u32>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut prefixes = self.blank_prefixes();
        for letter in word {
            budget.spend(self.stride())?;
            self.add_after(&prefixes, letter);
            prefixes.append(letter);
        }
        Ok(())
    }

    /// Takes out the subsequences of `word`, and returns how many of them it had. Only their blocks are touched.
    pub(crate) fn remove_held(
        &mut self,
        word: impl Iterator<Item = u32>,
        budget: &Budget,
    ) -> Result<u64, Exhausted> {
        let (mut prefixes, mut count) = (self.blank_prefixes(), 0);
        for letter in word {
            budget.spend(self.stride())?;
            count += u64::from(self.has(Bit(letter as usize)));
            bits::remove(&mut self.words, letter as usize);
            for length in 2..=self.k() {
                let (block, held) =
                    (self.block(length, letter), &prefixes.words[prefixes.level(length - 1)]);
                let own = &mut self.words[block];
                if own.iter().zip(held).fold(0, |any, (own, held)| any | own & held) != 0 {
                    for (own, held) in own.iter_mut().zip(held) {
                        count += u64::from((*own & held).count_ones());
                        *own &= !held;
                    }
                }
            }
            prefixes.append(letter);
        }
        Ok(count)
    }

    /// How many of its sequences are `letter`, or one of `prefixes` with `letter` after it.
    pub(crate) fn count_after(&self, prefixes: &Sequences, letter: u32) -> u64 {
        let longer = (2..=self.k()).flat_map(|length| {
            self.words[self.block(length, letter)]
                .iter()
                .zip(&prefixes.words[prefixes.level(length - 1)])
        });
        let longer: u64 = longer.map(|(own, other)| u64::from((own & other).count_ones())).sum();
        longer + u64::from(self.has(Bit(letter as usize)))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use itertools::Itertools;

    use super::*;
    use crate::model::Limits;

    type Plain = BTreeSet<Vec<u32>>;

    fn plain(word: &[u32], k: usize) -> Plain {
        (1..=k).flat_map(|length| word.iter().copied().combinations(length)).collect()
    }

    fn listed(set: &Sequences) -> Plain {
        set.iter().map(|bit| set.letters(bit)).collect()
    }

    #[test]
    fn sets_of_bits_agree_with_sets_of_lists() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(0), &Budget::new(Limits::default()));
        for (sigma, k, _) in itertools::iproduct!([1, 3, 64, 70], 1..4, 0..12) {
            let [word, other]: [Vec<u32>; 2] =
                [(); 2].map(|()| (0..rng.usize(..8)).map(|_| rng.u32(..sigma)).collect());
            let [own, theirs] = [&word, &other].map(|word| {
                let mut set = Sequences::new(sigma as usize, k);
                set.absorb(word.iter().copied(), budget).map(|()| set).unwrap()
            });
            let (expected, letter) = (plain(&word, k), other.first().copied().unwrap_or(0));
            assert_eq!(listed(&own), expected);
            assert!(expected.iter().all(|sequence| own.has(own.bit(sequence))));
            assert_eq!(own.counts().iter().sum::<u64>(), expected.len() as u64);
            let times =
                |letter| expected.iter().flatten().filter(|&&it| it == letter).count() as u64;
            assert_eq!(own.occurrences(), (0..sigma).map(times).collect_vec());
            assert_eq!(
                own.pick(rng).map(|it| (expected.contains(&it), it.len())),
                expected.iter().map(|it| (true, it.len())).max()
            );

            let mut rest = own.clone();
            rest.subtract(&theirs);
            assert_eq!(listed(&rest), &expected - &plain(&other, k));
            let longer = plain(&[&word[..], &[letter]].concat(), k);
            assert_eq!(
                own.new_after(letter).map(|it| own.letters(it)).collect::<Plain>(),
                &longer - &expected
            );

            let (mut rest, mut prefixes) = (own.clone(), own.blank_prefixes());
            let (taken, kept): (Plain, Plain) =
                expected.iter().cloned().partition(|it| it.ends_with(&[letter]));
            assert_eq!(rest.take_ending_in(letter, &mut prefixes, drop), !taken.is_empty());
            let before =
                taken.iter().filter(|it| it.len() > 1).map(|it| it[..it.len() - 1].to_vec());
            assert_eq!((listed(&rest), listed(&prefixes)), (kept, before.collect()));
        }
    }
}
