//! Tables with one bit for each set of letters, and the streaming step between them.
//!
//! A table is closed downwards, so after reading letters R it holds a set S exactly if it held S∖R
//! before. Letters 0 to 5 move bits within a word, 6 to 8 move words within a block, and the
//! others move whole blocks. The loop is written once and compiled for each instruction set.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Eight words: a cache line, and the widest vector register.
type Block = [u64; 8];

/// The words that are filled at a time, so that they stay in the first-level cache.
const CHUNK: usize = 1024;

/// From this many words, a table is worth filling on several cores.
pub(super) const PARALLEL: usize = 1 << 17;

/// For each of the six lowest letters, the bits of a word whose set lacks it.
const LACKING: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// The words in a table over `letters` letters: at least one block.
pub(super) fn words(letters: usize) -> usize {
    1 << letters.max(9) >> 6
}

pub(super) fn contains(table: &[u64], set: u64) -> bool {
    table[(set >> 6) as usize] >> (set & 63) & 1 == 1
}

fn add_letters(word: u64, letters: u64) -> u64 {
    let add = |word: u64, letter: usize| word | (word & LACKING[letter]) << (1 << letter);
    (0..6).filter(|letter| letters >> letter & 1 == 1).fold(word, add)
}

/// Adds `set` and all its subsets. Returns the number of words touched.
pub(super) fn insert(table: &mut [u64], set: u64) -> usize {
    let (word, high) = (add_letters(1, set), (set >> 6) as usize);
    let mut subset = high;
    loop {
        table[subset] |= word;
        if subset == 0 {
            return 1 << high.count_ones();
        }
        subset = (subset - 1) & high;
    }
}

/// A table and what is read after it: no letter, or one as a set.
pub(super) type Input<'a> = (&'a [u64], u64);

/// Overwrites `out` with the union of the inputs, each after its letter and all the `looped` letters.
pub(super) fn combine(out: &mut [u64], inputs: &[Input], looped: u64, cores: usize) {
    let fill =
        |(place, chunk): (usize, &mut [u64])| fill_fastest(chunk, place * CHUNK, inputs, looped);
    // The system may have no threads to spare.
    static POOL: LazyLock<Option<ThreadPool>> =
        LazyLock::new(|| ThreadPoolBuilder::new().build().ok());
    if cores > 1
        && let Some(pool) = &*POOL
    {
        // Pieces of this size keep no more threads busy than there are cores for.
        let piece = (out.len() / CHUNK / cores).max(1);
        pool.install(|| out.par_chunks_mut(CHUNK).enumerate().with_min_len(piece).for_each(fill));
    } else {
        out.chunks_mut(CHUNK).enumerate().for_each(fill);
    }
}

// Wider vectors make this kernel faster (`docs/performance.md`), and a function compiled for an
// instruction set can be called only through `unsafe`.
#[allow(unsafe_code)]
pub(super) fn fill_fastest(chunk: &mut [u64], offset: usize, inputs: &[Input], looped: u64) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn fill_avx2(chunk: &mut [u64], offset: usize, inputs: &[Input], looped: u64) {
            fill(chunk, offset, inputs, looped);
        }

        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2, and the function is otherwise safe code.
            return unsafe { fill_avx2(chunk, offset, inputs, looped) };
        }
    }
    fill(chunk, offset, inputs, looped);
}

/// The portable kernel: fills the `chunk` that starts at word `offset` of its table.
#[inline(always)]
pub(super) fn fill(chunk: &mut [u64], offset: usize, inputs: &[Input], looped: u64) {
    chunk.fill(0);
    let (out, _) = chunk.as_chunks_mut();
    for &(table, letter) in inputs {
        let (table, _) = table.as_chunks();
        let read = (letter | looped) as usize;
        let source = Source {
            table,
            first: offset / 8,
            block_letters: read >> 9,
            lacking: LACKING.get(letter.trailing_zeros() as usize).copied().unwrap_or(0),
            shift: (letter & 63) as u32,
        };
        match read >> 6 & 7 {
            0 => source.add_to::<0>(out),
            1 => source.add_to::<1>(out),
            2 => source.add_to::<2>(out),
            3 => source.add_to::<3>(out),
            4 => source.add_to::<4>(out),
            5 => source.add_to::<5>(out),
            6 => source.add_to::<6>(out),
            _ => source.add_to::<7>(out),
        }
    }
    for letter in (0..6).filter(|letter| looped >> letter & 1 == 1) {
        chunk.iter_mut().for_each(|word| *word |= (*word & LACKING[letter]) << (1 << letter));
    }
}

struct Source<'a> {
    table: &'a [Block],
    first: usize,
    block_letters: usize,
    lacking: u64,
    shift: u32,
}

impl Source<'_> {
    /// `WORD_LETTERS` is a constant so that moving words within a block compiles to a shuffle.
    #[inline(always)]
    fn add_to<const WORD_LETTERS: usize>(&self, out: &mut [Block]) {
        for (place, out) in out.iter_mut().enumerate() {
            let block = self.table[(self.first + place) & !self.block_letters];
            for (place, out) in out.iter_mut().enumerate() {
                let word = block[place & !WORD_LETTERS];
                *out |= word | (word & self.lacking) << self.shift;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_table(letters: usize, rng: &mut fastrand::Rng) -> (Vec<u64>, Vec<u64>) {
        let sets: Vec<u64> = (0..5).map(|_| rng.u64(..1 << letters)).collect();
        let mut table = vec![0; words(letters)];
        for &set in &sets {
            insert(&mut table, set);
        }
        (table, sets)
    }

    #[test]
    fn the_chosen_kernel_equals_the_portable_one_and_the_definition() {
        let mut rng = fastrand::Rng::with_seed(1);
        // The last size is large enough to be split among threads.
        for letters in (1..=18).cycle().take(180).chain([23]) {
            let tables = [random_table(letters, &mut rng), random_table(letters, &mut rng)];
            let reads = [1 << rng.usize(..letters), 1 << rng.usize(..=letters) >> 1];
            let looped = rng.u64(..1 << letters) & rng.u64(..) & rng.u64(..);
            let inputs = [(&tables[0].0[..], reads[0]), (&tables[1].0[..], reads[1])];

            let mut chosen = vec![u64::MAX; words(letters)];
            combine(&mut chosen, &inputs, looped, if letters > 18 { 2 } else { 1 });
            let mut portable = vec![u64::MAX; words(letters)];
            fill(&mut portable, 0, &inputs, looped);
            assert!(chosen == portable, "{letters} letters");

            let rests = tables
                .iter()
                .zip(reads)
                .flat_map(|(table, read)| table.1.iter().map(move |rest| rest | read | looped));
            let rests: Vec<u64> = rests.collect();
            for set in
                (0..500).map(|_| rng.u64(..1 << letters) & rng.u64(..)).chain(rests.iter().copied())
            {
                assert_eq!(contains(&chosen, set), rests.iter().any(|rest| set & !rest == 0));
            }
        }
    }
}
