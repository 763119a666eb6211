//! For each wanted sequence: how many runs hold it, which one if only one does, and how hard it has been to hold.

use crate::model::{Budget, Exhausted};
use crate::plan::network::Sequences;

/// A sequence's number: 0 for the empty one, and `σ × n + letter + 1` for sequence n and then a letter.
pub(super) type Number = u32;

pub(super) const FIRST_WEIGHT: u32 = 100;

/// A count that runs never bring down to 1.
const UNWANTED: u32 = 1 << 30;

#[derive(Clone, Copy)]
struct Entry {
    count: u32,
    /// The numbers of its runs, added bit by bit. While there is none, its place in the list of missing ones.
    owner: u32,
    weight: u32,
}

pub(super) struct Owners {
    sigma: u32,
    k: usize,
    entries: Vec<Entry>,
    pub(super) missing: Vec<Number>,
    /// For each run, how many sequences only it holds.
    pub(super) owned: Vec<u64>,
}

/// Calls `visit` once on each subsequence of `word`, and returns the work that this took.
fn subsequences(word: &[u32], sigma: u32, k: usize, visit: &mut impl FnMut(Number)) -> usize {
    // A letter counts after a place only at its first time there.
    let mut last = foldhash::HashMap::default();
    let firsts: Vec<usize> = word
        .iter()
        .zip(1..)
        .map(|(letter, after)| last.insert(letter, after).unwrap_or(0))
        .collect();
    let (mut pending, mut work) = (vec![(0, 0, 1)], 16 * word.len());
    while let Some((prefix, from, length)) = pending.pop() {
        for place in (from..word.len()).filter(|&place| firsts[place] <= from) {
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
    pub(super) fn size(sigma: usize, k: usize) -> u64 {
        (0..k).fold(1, |size: u64, _| size.saturating_mul(sigma as u64).saturating_add(1))
    }

    pub(super) fn bytes(sigma: usize, k: usize) -> u64 {
        Self::size(sigma, k).saturating_mul(size_of::<Entry>() as u64 + 4)
    }

    /// At first all are missing.
    pub(super) fn new(
        wanted: &Sequences,
        sigma: usize,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let unwanted = Entry { count: UNWANTED, owner: 0, weight: FIRST_WEIGHT };
        let (k, entries) = (wanted.k(), vec![unwanted; Self::size(sigma, wanted.k()) as usize]);
        let mut owners =
            Owners { sigma: sigma as u32, k, entries, missing: Vec::new(), owned: Vec::new() };
        for bit in wanted.iter() {
            budget.spend(32)?;
            let number = wanted
                .letters(bit)
                .iter()
                .fold(0, |prefix, letter| owners.sigma * prefix + letter + 1);
            owners.entries[number as usize] =
                Entry { count: 0, owner: owners.missing.len() as u32, ..unwanted };
            owners.missing.push(number);
        }
        Ok(owners)
    }

    /// From the last to the first.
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

    pub(super) fn add(
        &mut self,
        run: usize,
        word: &[u32],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Owners { sigma, k, entries, missing, owned } = self;
        owned.resize(owned.len().max(run + 1), 0);
        let work = subsequences(word, *sigma, *k, &mut |number| {
            let entry = &mut entries[number as usize];
            let Entry { count, owner, .. } = *entry;
            (entry.count, entry.owner) =
                (count + 1, run as u32 ^ if count == 0 { 0 } else { owner });
            if count == 0 {
                missing.swap_remove(owner as usize);
                missing
                    .get(owner as usize)
                    .into_iter()
                    .for_each(|&moved| entries[moved as usize].owner = owner);
                owned[run] += 1;
            } else if count == 1 {
                owned[owner as usize] -= 1;
            }
        });
        budget.spend(2 * work)
    }

    pub(super) fn remove(
        &mut self,
        run: usize,
        word: &[u32],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Owners { sigma, k, entries, missing, owned } = self;
        let work = subsequences(word, *sigma, *k, &mut |number| {
            let entry = &mut entries[number as usize];
            (entry.count, entry.owner) = (entry.count - 1, entry.owner ^ run as u32);
            if entry.count == 0 {
                entry.owner = missing.len() as u32;
                missing.push(number);
            } else if entry.count == 1 {
                owned[entry.owner as usize] += 1;
            }
        });
        owned[run] = 0;
        budget.spend(2 * work)
    }

    /// The sequences that only this run holds.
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
