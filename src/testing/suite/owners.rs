//! For each wanted sequence: how many runs hold it, which one if only one does, and how hard it has been to hold.
//!
//! A run *holds* a sequence if it reads its letters in order, perhaps with gaps. A sequence's *weight* is what the
//! planner charges a run for not holding it, and grows while it stays missing. σ is the size of Σ.

use crate::model::{Budget, Exhausted};
use crate::testing::sequences::Sequences;

/// A sequence's number: 0 for the empty one, and `σ × n + letter + 1` for sequence n and then a letter.
pub(super) type Number = u32;

/// What losing a sequence costs at first, where a step costs [`STEP`](super::least_loss::STEP).
const FIRST_WEIGHT: u32 = 100;

/// The first count of a sequence that is not wanted. Runs never bring that down to 1.
const UNWANTED: u32 = 1 << 30;

/// The work of numbering a wanted sequence, and of looking up where a word last had a letter.
const NUMBERING_WORK: usize = 32;
const LOOKUP_WORK: usize = 16;

/// Changing the entries of a word's subsequences takes so many times the work of listing them.
const UPDATE_FACTOR: usize = 2;

/// There can be tens of millions, so the two meanings of `link` share a field.
#[derive(Clone, Copy)]
struct Entry {
    /// How many runs hold the sequence.
    count: u32,
    /// While `count` is 0, the sequence's place in [`Owners::missing`]. Otherwise the XOR of the
    /// numbers of its runs, which is the number of the one run whenever `count` is 1.
    link: u32,
    weight: u32,
}

impl Entry {
    fn missing_at(&mut self, place: usize) {
        debug_assert_eq!(self.count, 0);
        self.link = place as u32;
    }

    fn place_among_missing(self) -> usize {
        debug_assert_eq!(self.count, 0);
        self.link as usize
    }

    fn sole_owner(self) -> usize {
        debug_assert_eq!(self.count, 1);
        self.link as usize
    }

    fn add_run(&mut self, run: usize) {
        let others = if self.count == 0 { 0 } else { self.link };
        self.link = others ^ run as u32;
        self.count += 1;
    }

    fn remove_run(&mut self, run: usize) {
        self.link ^= run as u32;
        self.count -= 1;
    }
}

pub(super) struct Owners {
    sigma: u32,
    k: usize,
    /// By number.
    entries: Vec<Entry>,
    /// The wanted sequences that no run holds, in any order.
    pub(super) missing: Vec<Number>,
    /// For each run, how many sequences only it holds.
    pub(super) owned: Vec<u64>,
}

/// Calls `visit` once on each subsequence of `word` of 1 to `k` letters. Returns the work that this took.
fn subsequences(word: &[u32], sigma: u32, k: usize, visit: &mut impl FnMut(Number)) -> usize {
    // A sequence is met just once if each of its letters is taken at the earliest place. The letter
    // at `place` is the first of its kind from any place on that is at least `first_from[place]`.
    let mut after_last = foldhash::HashMap::default();
    let first_from: Vec<usize> = (word.iter().zip(1..))
        .map(|(letter, after)| after_last.insert(letter, after).unwrap_or(0))
        .collect();
    // A sequence, the place after it, and the length that one more letter gives.
    let mut pending = vec![(0, 0, 1)];
    let mut work = LOOKUP_WORK * word.len();
    while let Some((prefix, from, length)) = pending.pop() {
        for place in (from..word.len()).filter(|&place| first_from[place] <= from) {
            let number = sigma * prefix + word[place] + 1;
            visit(number);
            if length < k {
                pending.push((number, place + 1, length + 1));
            }
        }
        work += word.len() - from;
    }
    work
}

impl Owners {
    /// How many sequences of up to `k` letters there are, with the empty one.
    pub(super) fn size(sigma: usize, k: usize) -> u64 {
        (0..k).fold(1, |size: u64, _| size.saturating_mul(sigma as u64).saturating_add(1))
    }

    pub(super) fn bytes(sigma: usize, k: usize) -> u64 {
        Self::size(sigma, k).saturating_mul((size_of::<Entry>() + size_of::<Number>()) as u64)
    }

    /// At first all of `wanted` are missing.
    pub(super) fn new(
        wanted: &Sequences,
        sigma: usize,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let unwanted = Entry { count: UNWANTED, link: 0, weight: FIRST_WEIGHT };
        let mut entries = vec![unwanted; Self::size(sigma, wanted.k()) as usize];
        let (sigma, mut missing) = (sigma as u32, Vec::new());
        for bit in wanted.iter() {
            budget.spend(NUMBERING_WORK)?;
            let number =
                wanted.letters(bit).iter().fold(0, |prefix, letter| sigma * prefix + letter + 1);
            let entry = &mut entries[number as usize];
            entry.count = 0;
            entry.missing_at(missing.len());
            missing.push(number);
        }
        Ok(Owners { sigma, k: wanted.k(), entries, missing, owned: Vec::new() })
    }

    /// The letters of a sequence, from the last to the first.
    pub(super) fn letters(&self, mut number: Number) -> impl Iterator<Item = u32> + use<> {
        let sigma = self.sigma;
        std::iter::from_fn(move || {
            let before = number.checked_sub(1)?;
            number = before / sigma;
            Some(before % sigma)
        })
    }

    pub(super) fn weight(&self, number: Number) -> u32 {
        self.entries[number as usize].weight
    }

    pub(super) fn weigh_more(&mut self, number: Number) {
        let weight = &mut self.entries[number as usize].weight;
        *weight = weight.saturating_add(1);
    }

    /// Counts the run with this number, which reads `word`.
    pub(super) fn add(
        &mut self,
        run: usize,
        word: &[u32],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Owners { sigma, k, entries, missing, owned } = self;
        owned.resize(owned.len().max(run + 1), 0);
        let work = subsequences(word, *sigma, *k, &mut |number| {
            let before = entries[number as usize];
            if before.count == 0 {
                let place = before.place_among_missing();
                missing.swap_remove(place);
                if let Some(&moved) = missing.get(place) {
                    entries[moved as usize].missing_at(place);
                }
                owned[run] += 1;
            } else if before.count == 1 {
                owned[before.sole_owner()] -= 1;
            }
            entries[number as usize].add_run(run);
        });
        budget.spend(UPDATE_FACTOR * work)
    }

    /// Undoes [`Owners::add`].
    pub(super) fn remove(
        &mut self,
        run: usize,
        word: &[u32],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Owners { sigma, k, entries, missing, owned } = self;
        let work = subsequences(word, *sigma, *k, &mut |number| {
            let entry = &mut entries[number as usize];
            entry.remove_run(run);
            if entry.count == 0 {
                entry.missing_at(missing.len());
                missing.push(number);
            } else if entry.count == 1 {
                owned[entry.sole_owner()] += 1;
            }
        });
        owned[run] = 0;
        budget.spend(UPDATE_FACTOR * work)
    }

    /// The sequences that no run holds but the one that reads `word`.
    /// That run must have been added, since a count of 1 is taken to be its own.
    pub(super) fn sole(&self, word: &[u32], budget: &Budget) -> Result<Vec<Number>, Exhausted> {
        let mut sole = Vec::new();
        let work = subsequences(word, self.sigma, self.k, &mut |number| {
            if self.entries[number as usize].count == 1 {
                sole.push(number);
            }
        });
        budget.spend(work).map(|()| sole)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::model::Limits;

    #[test]
    fn counts_agree_with_lists_of_subsequences_as_runs_come_and_go() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(0), &Budget::new(Limits::default()));
        let mut wanted = Sequences::new(3, 2);
        wanted.close_under(&[0, 1, 2], budget).unwrap();
        let all = wanted.iter().map(|bit| wanted.letters(bit)).collect_vec();
        let (mut owners, mut words) =
            (Owners::new(&wanted, 3, budget).unwrap(), vec![Vec::new(); 4]);
        (0..4).for_each(|run| owners.add(run, &[], budget).unwrap());
        for _ in 0..300 {
            let run = rng.usize(..4);
            owners.remove(run, &words[run], budget).unwrap();
            words[run] = (0..rng.usize(..4)).map(|_| rng.u32(..3)).collect();
            owners.add(run, &words[run], budget).unwrap();

            let holders = |sequence: &Vec<u32>| {
                let holds = |word: &Vec<u32>| {
                    word.iter().copied().combinations(sequence.len()).contains(sequence)
                };
                words.iter().positions(holds).collect_vec()
            };
            let spelled = |&number: &Number| {
                owners.letters(number).collect_vec().into_iter().rev().collect_vec()
            };
            let unheld = all.iter().filter(|it| holders(it).is_empty()).cloned();
            itertools::assert_equal(owners.missing.iter().map(spelled).sorted(), unheld.sorted());
            let owned = |run| all.iter().filter(|it| holders(it) == [run]).count() as u64;
            assert_eq!(owners.owned, (0..4).map(owned).collect_vec());
        }
    }
}
