//! A report's words at four bytes a letter, and their spelling as JSON or as strings.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::model::word::{absent, arch_ends};
use crate::model::{Letter, List, Names, Nfa, Run};

/// Letters with the names that they stand for.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) names: &'a Names,
    pub(crate) letters: &'a [Letter],
}

impl<'a> Word<'a> {
    pub(crate) fn name(self, letter: Letter) -> &'a str {
        self.names.get(letter.index())
    }

    fn iter(self) -> impl Iterator<Item = &'a str> {
        self.letters.iter().map(move |&letter| self.name(letter))
    }

    pub(super) fn strings(self) -> Vec<String> {
        self.iter().map(str::to_owned).collect()
    }

    /// What [`Word::strings`] takes.
    pub(super) fn bytes_as_strings(self) -> u64 {
        self.iter().map(|name| 64 + name.len() as u64).sum()
    }
}

impl Serialize for Word<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// A word in parts: its arches and then its rest, or a prefix, a cycle and a suffix.
#[derive(Clone, Debug)]
pub(crate) struct CutWord {
    names: Names,
    letters: Vec<Letter>,
    /// Where each part but the last ends.
    ends: Vec<usize>,
    pub(crate) is_cycle: bool,
    /// Where it is wanted, a shortest word that is not a subsequence.
    absent: Option<Vec<Letter>>,
}

impl CutWord {
    /// Cuts `letters` into arches over an alphabet of `sigma` letters.
    pub(crate) fn new(names: &Names, letters: Vec<Letter>, sigma: usize) -> Self {
        let ends = arch_ends(&letters, sigma);
        CutWord { names: names.clone(), letters, ends, is_cycle: false, absent: None }
    }

    pub(super) fn of_cycle(nfa: &Nfa, parts: [&Run; 3]) -> Self {
        CutWord::of_parts(nfa.letter_names.clone(), &parts.map(|run| run.word().collect()), true)
    }

    /// A word that is cut already.
    pub(super) fn of_parts(names: Names, parts: &[Vec<Letter>], is_cycle: bool) -> Self {
        let mut ends = Vec::with_capacity(parts.len());
        parts.iter().for_each(|part| ends.push(ends.last().unwrap_or(&0) + part.len()));
        ends.pop();
        CutWord { names, letters: parts.concat(), ends, is_cycle, absent: None }
    }

    /// Adds a shortest absent word over `sigma`, which is in increasing order.
    pub(super) fn find_absent(&mut self, sigma: &[Letter]) {
        self.absent = absent(&self.letters, &self.ends, sigma);
    }

    fn word<'a>(&'a self, letters: &'a [Letter]) -> Word<'a> {
        Word { names: &self.names, letters }
    }

    pub(crate) fn whole(&self) -> Word<'_> {
        self.word(&self.letters)
    }

    pub(crate) fn part(&self, place: usize) -> Word<'_> {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.word(&self.letters[start..*self.ends.get(place).unwrap_or(&self.letters.len())])
    }

    pub(crate) fn arches(&self) -> impl ExactSizeIterator<Item = Word<'_>> + Clone {
        (0..self.ends.len()).map(|place| self.part(place))
    }

    pub(crate) fn rest(&self) -> Word<'_> {
        self.part(self.ends.len())
    }

    pub(crate) fn absent(&self) -> Option<Word<'_>> {
        self.absent.as_ref().map(|letters| self.word(letters))
    }
}

impl Serialize for CutWord {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        if self.is_cycle {
            for (place, key) in ["prefix", "cycle", "suffix"].into_iter().enumerate() {
                map.serialize_entry(key, &self.part(place))?;
            }
        } else {
            map.serialize_entry("arches", &List(self.arches()))?;
            map.serialize_entry("rest", &self.rest())?;
        }
        map.end()
    }
}
