//! Evidence that no word has more than so many arches: an invariant of levels and deficits.
//!
//! A prefix is tracked as a level and one deficit for each letter set. A letter lowers the deficit
//! of each set that holds it, and when all are zero the level rises and they start again. An arch
//! reads every letter of every set, so the level never falls behind the number of arches.

use foldhash::{HashMap, HashSet};

use super::bits::Bits;
use super::deficits::{Vectors, check_vectors, owed, sets_holding_each_letter};
use super::format::{Ceiling, Invariant};
use super::rejection::{CheckError, Rejection, require};
use super::scope::{Scope, describe};
use crate::model::{Budget, Exhausted, State};

/// The most sets that a table may be over.
pub(crate) const TABLE_SETS: usize = 32;

/// Returns the most arches that an accepted word can have.
pub(super) fn check(
    scope: &Scope,
    invariant: &Invariant,
    budget: &Budget,
) -> Result<u64, CheckError> {
    let holding = sets_holding_each_letter(scope, &invariant.sets)?;
    for (place, entry) in invariant.entries.iter().enumerate() {
        scope.check_level(entry.level)?;
        check_entry(place, entry, &invariant.sets)?;
    }
    // Any well-formed entry covers level 0 with full deficits, so initial states need only have one.
    let places = scope.per_state(&invariant.states, invariant.entries.len())?;
    let place = |state: State| places[state.index()].expect("a useful state has an entry") as usize;
    let entries: Vec<Entry> = invariant.entries.iter().map(Entry::new).collect();

    // Letters in the same sets behave alike: a kind of letter is checked once between two entries.
    let mut kinds: HashMap<&[usize], usize> = HashMap::default();
    let kind_of: Vec<usize> =
        holding.iter().enumerate().map(|(a, sets)| *kinds.entry(sets).or_insert(a)).collect();
    let mut checked_for = vec![None; kind_of.len()];
    let mut checked_tables = HashSet::default();

    for edge in scope.edges() {
        let pair = (place(edge.from), place(edge.to));
        let (from, to) = (&entries[pair.0], &entries[pair.1]);
        for label in edge.labels() {
            budget.spend(4)?;
            let kind = label.map(|letter| kind_of[letter.index()]);
            let known = kind.is_some_and(|kind| checked_for[kind].replace(pair) == Some(pair))
                || from.ceiling.table.is_some() && !checked_tables.insert((pair, kind));
            let lowered = kind.map_or(&[][..], |kind| &holding[kind]);
            if !known && !covers(from, lowered, to, invariant.sets.len(), budget)? {
                let transition = describe(scope.nfa, edge.from, label, edge.to);
                return Err(Rejection::LeavesInvariant(transition).into());
            }
        }
    }
    let levels = scope.useful_among(&scope.nfa.finals).map(|q| entries[place(q)].ceiling.level);
    Ok(levels.max().expect("the language is not empty"))
}

fn check_entry(place: usize, entry: &Ceiling, sets: &[Vec<String>]) -> Result<(), Rejection> {
    if let Some(table) = &entry.table {
        let allowed = sets.len() <= TABLE_SETS && sets.iter().all(|set| set.len() == 1);
        let sound =
            allowed && entry.deficits.is_empty() && table.is_nonempty_of_length(1 << sets.len());
        return require(sound, || Rejection::BadTable(place));
    }
    check_vectors(place, &entry.deficits, sets)
}

struct Entry<'a> {
    ceiling: &'a Ceiling,
    vectors: Vectors<'a>,
}

impl<'a> Entry<'a> {
    fn new(ceiling: &'a Ceiling) -> Self {
        Entry { ceiling, vectors: Vectors::new(&ceiling.deficits) }
    }

    /// Whether the table has `vector`, or a listed vector is nowhere above it.
    fn covers(&self, vector: &[u32]) -> bool {
        match &self.ceiling.table {
            Some(table) => table.get((!owed(vector) & ((1 << vector.len()) - 1)) as usize),
            None => self.vectors.cover(vector),
        }
    }
}

/// Whether `to` covers every vector of `from` after the deficits of the `lowered` sets go down.
fn covers(
    from: &Entry,
    lowered: &[usize],
    to: &Entry,
    set_count: usize,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    if from.ceiling.level != to.ceiling.level {
        // One step reaches at most the next level with full deficits, which any entry there covers.
        return Ok(from.ceiling.level < to.ceiling.level);
    }
    if let Some(table) = &from.ceiling.table {
        budget.spend(table.0.len())?;
        let read = lowered.iter().fold(0, |read, set| read | 1 << set);
        return Ok(to
            .ceiling
            .table
            .as_ref()
            .is_some_and(|to| table_covers(table, read, to, set_count)));
    }
    let mut next = Vec::new();
    for vector in &from.ceiling.deficits {
        budget.spend(set_count + to.vectors.len())?;
        next.clone_from(vector);
        lowered.iter().for_each(|&set| next[set] = next[set].saturating_sub(1));
        if next.iter().all(|&deficit| deficit == 0) || !to.covers(&next) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether for each bit `s` of `from`, bit `s | read` is set in `to` and is not the last bit.
fn table_covers(from: &Bits, read: usize, to: &Bits, set_count: usize) -> bool {
    /// For each of the six low sets, the bits of a word whose number lacks that set.
    const WITHOUT: [u64; 6] = [
        0x5555_5555_5555_5555,
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0x0000_0000_ffff_ffff,
    ];
    let low: Vec<usize> = (0..6).filter(|set| read >> set & 1 == 1).collect();
    let lower =
        |word: u64, &set: &usize| word & !WITHOUT[set] | (word & WITHOUT[set]) << (1 << set);
    let any_low = |word: u64| low.iter().fold(word, lower);
    // The higher sets move whole words. Those that land on the last word differ from it only in these sets.
    let (high, last_bit) = (read / 64, (1usize << set_count) - 1);
    let mut parts = std::iter::successors(Some(high), |&part| Some(part.checked_sub(1)? & high));
    let closes = parts.any(|part| any_low(from.0[(last_bit / 64) & !part]) >> (last_bit % 64) != 0);
    // The two usual cases get loops of their own, which the compiler can vectorise.
    !closes
        && match low[..] {
            [] => lands_within(from, high, |word| word, to),
            [set] => lands_within(from, high, |word| lower(word, &set), to),
            _ => lands_within(from, high, any_low, to),
        }
}

/// Whether each word of `from`, once changed by `step`, is within the word of `to` at its place `| high`.
fn lands_within(from: &Bits, high: usize, step: impl Fn(u64) -> u64, to: &Bits) -> bool {
    /// Words are compared so many at a time, or as many as stay neighbours.
    const RUN: usize = 256;
    let run = 1 << (high | RUN).trailing_zeros();
    from.0.chunks(run).enumerate().all(|(place, words)| {
        let is_empty = || words.iter().fold(0, |any, word| any | word) == 0;
        let pairs = words.iter().zip(&to.0[(place * run) | high..]);
        words[0] == 0 && is_empty() || pairs.fold(0, |out, (&word, to)| out | step(word) & !to) == 0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_compared_as_their_single_bits_would_be() {
        let (mut rng, mut covered) = (fastrand::Rng::with_seed(1), 0);
        for set_count in (1..=16).cycle().take(1600) {
            let size = 1usize << set_count;
            let read = (0..rng.usize(..4)).fold(0, |read, _| read | 1 << rng.usize(..set_count));
            let (mut from, mut to) = (Bits::zeros(size), Bits::zeros(size));
            for _ in 0..5 {
                let bit = if rng.u8(..20) == 0 { (size - 1) & !read } else { rng.usize(..size) };
                from.set(bit);
                to.set(if rng.u8(..10) == 0 { bit } else { bit | read });
            }
            let plain = from.places().all(|bit| to.get(bit | read) && bit | read != size - 1);
            assert_eq!(table_covers(&from, read, &to, set_count), plain);
            covered += usize::from(plain);
        }
        assert!((400..1200).contains(&covered), "{covered}");
    }
}
