//! An automaton while it is being read, and the limits on its size.

use super::budget::Budget;
use super::fault::{Fault, InputErrorKind};
use super::names::{Interner, Names};
use super::nfa::{Letter, State};
use super::nfa_builder::{MAX_SIZE, NfaBuilder};

/// The deepest nesting of a regex, a formula or subgraphs.
pub(crate) const MAX_DEPTH: usize = 1000;

pub(crate) fn too_deep(offset: usize) -> Fault {
    Fault::new(InputErrorKind::Limit, "this is past the nesting limit of 1,000 levels deep")
        .at(offset)
}

/// Holds the memory for an automaton of this size, or refuses it.
pub(crate) fn admit(
    states: u64,
    transitions: u64,
    other_bytes: u64,
    budget: &Budget,
) -> Result<(), Fault> {
    if states.max(transitions) > MAX_SIZE {
        let cause = "the automaton is over the size limit of 100 million transitions or states";
        return Err(Fault::new(InputErrorKind::Limit, cause));
    }
    budget.hold(NfaBuilder::peak_bytes(states, transitions) + other_bytes)?;
    Ok(budget.poll()?)
}

/// What a transition shows in the file, and what it reads. Either may be nothing.
pub(crate) struct Meaning {
    /// Its place in [`Meanings::labels`].
    pub(crate) label: Option<u32>,
    pub(crate) letter: Option<String>,
    /// If it begins a step of an explored machine, the place of that step's details in the outline.
    pub(crate) details: Option<u32>,
}

/// The meaning of each letter of an automaton whose letters hide some part of its labels.
pub(crate) struct Meanings {
    pub(crate) labels: Names,
    pub(crate) of: Vec<Meaning>,
}

impl Meanings {
    /// Where each of `labels` gives one letter or empty move.
    pub(crate) fn of_parts(labels: Names, letters: Vec<Vec<Option<String>>>) -> Self {
        let meaning = |(letter, label)| Meaning { label: Some(label), letter, details: None };
        Meanings { labels, of: letters.into_iter().flatten().zip(0..).map(meaning).collect() }
    }
}

/// Where each state and each letter is first named, by its number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    states: Vec<Option<u32>>,
    pub(crate) letters: Vec<Option<u32>>,
}

impl Places {
    pub(crate) fn state(&self, number: usize) -> Option<usize> {
        self.states.get(number)?.map(|offset| offset as usize)
    }

    pub(crate) fn letter(&self, number: usize) -> Option<usize> {
        self.letters.get(number)?.map(|offset| offset as usize)
    }

    /// Records that there are `count` letters now, and that any new ones are at `offset`.
    pub(crate) fn note_letters(&mut self, count: usize, offset: Option<usize>) {
        self.letters.resize(count, offset.and_then(|offset| offset.try_into().ok()));
    }
}

/// An automaton that a file lists transition by transition.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) states: Interner,
    pub(crate) nfa: NfaBuilder,
    pub(crate) places: Places,
    next_check: usize,
}

impl Listing {
    pub(crate) fn state(&mut self, name: &str, offset: Option<usize>) -> State {
        let state = State(self.states.intern(name));
        if state.index() == self.places.states.len() {
            self.places.states.push(offset.and_then(|offset| offset.try_into().ok()));
        }
        state
    }

    pub(crate) fn letter(&mut self, name: &str, offset: Option<usize>) -> Letter {
        let letter = self.nfa.letter(name);
        self.places.note_letters(self.nfa.letters.names().len(), offset);
        letter
    }

    /// Call after each addition. Now and then it holds the automaton against the limits.
    #[inline]
    pub(crate) fn watch(&mut self, budget: &Budget) -> Result<(), Fault> {
        let size = self.nfa.transition_count() + self.states.names().len();
        if size < self.next_check {
            return Ok(());
        }
        self.next_check = size + 4096;
        self.admit(budget)
    }

    pub(crate) fn admit(&self, budget: &Budget) -> Result<(), Fault> {
        let (states, letters) = (self.states.names(), self.nfa.letters.names());
        let names = 3 * (states.bytes() + letters.bytes()) + 64 * letters.len();
        admit(states.len() as u64, self.nfa.transition_count() as u64, names as u64, budget)
    }
}
