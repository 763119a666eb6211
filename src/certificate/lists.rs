//! A certificate's long lists of names. Each name is kept once, so that a run costs a few bytes a step.

use std::fmt;
use std::sync::Arc;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::{Interner, Letter, List, Names, Nfa, State, Step};

/// The names that a list's numbers stand for. They need not be those of any automaton.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub(super) letters: Names,
    pub(super) states: Names,
}

impl Vocabulary {
    pub(crate) fn of(nfa: &Nfa) -> Arc<Self> {
        Arc::new(Vocabulary { letters: nfa.letter_names.clone(), states: nfa.state_names.clone() })
    }

    fn read(letters: Interner, states: Interner) -> Arc<Self> {
        Arc::new(Vocabulary { letters: letters.into_names(), states: states.into_names() })
    }
}

/// A list of letters.
#[derive(Clone, Debug)]
pub(crate) struct Letters {
    names: Arc<Vocabulary>,
    items: Vec<Letter>,
}

/// A list of lists of letters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Arches {
    pub(super) letters: Letters,
    pub(super) ends: Vec<usize>,
}

/// A list of `[letter, state]`: what a transition reads, or `null`, and the state that it enters.
#[derive(Clone, Debug)]
pub(crate) struct Moves {
    pub(super) names: Arc<Vocabulary>,
    pub(crate) steps: Vec<Step>,
}

impl Letters {
    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.spell(&self.items)
    }

    fn spell<'a>(&'a self, items: &'a [Letter]) -> impl Iterator<Item = &'a str> + Clone {
        items.iter().map(|letter| self.names.letters.get(letter.index()))
    }
}

impl Arches {
    /// The parts of `word` up to each of `ends`, and the rest.
    pub(crate) fn cut(
        names: &Arc<Vocabulary>,
        mut word: Vec<Letter>,
        ends: Vec<usize>,
    ) -> (Self, Letters) {
        let rest = word.split_off(ends.last().copied().unwrap_or(0));
        let [letters, rest] = [word, rest].map(|items| Letters { names: Arc::clone(names), items });
        (Arches { letters, ends }, rest)
    }
}

impl Moves {
    pub(crate) fn new(names: &Arc<Vocabulary>, steps: Vec<Step>) -> Self {
        Moves { names: Arc::clone(names), steps }
    }

    /// Its steps in `nfa`, if that has all its names.
    pub(crate) fn steps_in(&self, nfa: &Nfa) -> Option<Vec<Step>> {
        let step = |(label, to): (Option<&str>, &str)| {
            let label = label.map_or(Some(None), |name| nfa.letter_named(name).map(Some))?;
            Some(Step { label, to: nfa.state_named(to)? })
        };
        self.iter().map(step).collect()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        let Vocabulary { letters, states } = &*self.names;
        let letter = |letter: Letter| letters.get(letter.index());
        self.steps.iter().map(move |step| (step.label.map(letter), states.get(step.to.index())))
    }
}

impl PartialEq for Letters {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl PartialEq for Moves {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Letters {}
impl Eq for Moves {}

impl Serialize for Letters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl Serialize for Arches {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let starts = std::iter::once(&0).chain(&self.ends);
        let arch = |(&start, &end)| List(self.letters.spell(&self.letters.items[start..end]));
        serializer.collect_seq(starts.zip(&self.ends).map(arch))
    }
}

impl Serialize for Moves {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// Reads a list, and hands each item over as it comes.
struct Each<T, F>(F, std::marker::PhantomData<T>);

fn each<T, F: FnMut(T)>(take: F) -> Each<T, F> {
    Each(take, std::marker::PhantomData)
}

impl<'de, T: Deserialize<'de>, F: FnMut(T)> Visitor<'de> for Each<T, F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.0(item);
        }
        Ok(())
    }
}

impl<'de> Deserialize<'de> for Letters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (mut letters, mut items) = (Interner::default(), Vec::new());
        deserializer
            .deserialize_seq(each(|name: String| items.push(Letter(letters.intern(&name)))))?;
        Ok(Letters { names: Vocabulary::read(letters, Interner::default()), items })
    }
}

impl<'de> Deserialize<'de> for Arches {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (mut letters, mut items, mut ends) = (Interner::default(), Vec::new(), Vec::new());
        deserializer.deserialize_seq(each(|arch: Letters| {
            items.extend(arch.iter().map(|name| Letter(letters.intern(name))));
            ends.push(items.len());
        }))?;
        let names = Vocabulary::read(letters, Interner::default());
        Ok(Arches { letters: Letters { names, items }, ends })
    }
}

impl<'de> Deserialize<'de> for Moves {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (mut letters, mut states, mut steps) = <(Interner, Interner, Vec<Step>)>::default();
        deserializer.deserialize_seq(each(|(letter, state): (Option<String>, String)| {
            let label = letter.map(|name| Letter(letters.intern(&name)));
            steps.push(Step { label, to: State(states.intern(&state)) });
        }))?;
        Ok(Moves { names: Vocabulary::read(letters, states), steps })
    }
}
