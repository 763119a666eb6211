//! What a reader hands over: the language and the file's keys, before options override them.

use super::error::{Fault, InputErrorKind};
use super::warnings::Warnings;
use crate::model::scene::Scenery;
use crate::model::{
    Answer, Budget, Interner, Letter, MAX_SIZE, Names, NfaBuilder, Origin, Quantifier, Regex,
    StandIn, State, Wordings,
};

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

/// What a draft was read from, as far as labels and advice depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Json,
    Dot,
    /// Mermaid or PlantUML.
    Chart,
    Scxml,
    /// GraphWalker.
    Walker,
    Mata,
    Bits,
    Jflap,
    /// A regex whose letters are written as they are named.
    Regex,
    /// An [`Automaton`](crate::Automaton).
    Code,
    /// A bytes regex or a formula, whose letters kesu names itself.
    Generated,
}

impl Dialect {
    /// Whether people look at it as a picture.
    pub(crate) fn is_drawn(self) -> bool {
        matches!(self, Dialect::Dot | Dialect::Chart | Dialect::Scxml | Dialect::Walker)
    }
}

/// What a transition shows in the file, and what it reads. Either may be nothing.
pub(crate) struct Meaning {
    /// Its place in [`Meanings::labels`].
    pub(crate) label: Option<u32>,
    pub(crate) letter: Option<String>,
    /// Its place in [`Scenery::cues`], if it begins a step of an explored machine.
    pub(crate) cue: Option<u32>,
}

/// The meaning of each letter of an automaton whose letters hide some part of its labels.
pub(crate) struct Meanings {
    pub(crate) labels: Names,
    pub(crate) of: Vec<Meaning>,
}

impl Meanings {
    /// Where each of `labels` gives one letter or empty move.
    pub(crate) fn of_parts(labels: Names, letters: Vec<Vec<Option<String>>>) -> Self {
        let meaning = |(letter, label)| Meaning { label: Some(label), letter, cue: None };
        Meanings { labels, of: letters.into_iter().flatten().zip(0..).map(meaning).collect() }
    }
}

/// Where each state and each letter is first named, by its number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    states: Vec<Option<u32>>,
    letters: Vec<Option<u32>>,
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
    places: Places,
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

    fn admit(&self, budget: &Budget) -> Result<(), Fault> {
        let (states, letters) = (self.states.names(), self.nfa.letters.names());
        let names = 3 * (states.bytes() + letters.bytes()) + 64 * letters.len();
        admit(states.len() as u64, self.nfa.transition_count() as u64, names as u64, budget)
    }
}

/// The keys of a JSON instance, which other formats fill in as far as they can.
#[derive(Default)]
pub(crate) struct Keys {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) alphabet: Option<Vec<String>>,
    /// Where `alphabet` stands in the text.
    pub(crate) alphabet_offset: Option<usize>,
    /// An alphabet in another tool's file.
    pub(crate) declared: Option<Vec<String>>,
    pub(crate) only: Option<Vec<String>>,
    pub(crate) only_offset: Option<usize>,
    pub(crate) length: Option<u64>,
    pub(crate) quantifier: Option<Quantifier>,
    pub(crate) k: Option<u64>,
    pub(crate) expect: Option<Answer>,
    /// What the options have changed in the reading, so that `expect` no longer applies.
    pub(crate) changed: Option<&'static str>,
}

pub(crate) struct Draft {
    pub(crate) nfa: NfaBuilder,
    pub(crate) states: Names,
    pub(crate) origin: Origin,
    pub(crate) dialect: Dialect,
    pub(crate) places: Places,
    pub(crate) keys: Keys,
    pub(crate) warnings: Warnings,
    /// What a reader of the text report should know about the reading.
    pub(crate) notes: Vec<String>,
    /// If its letters are only numbers so far, what they stand for.
    pub(crate) meanings: Option<Meanings>,
    /// The states that the file has no name for.
    pub(crate) stand_ins: Vec<(String, StandIn)>,
    pub(crate) wordings: Wordings,
    pub(crate) scenery: Option<Scenery>,
    /// The file's own spellings of an empty move, which a part of a label may turn out to be.
    pub(crate) empty_moves: Vec<String>,
}

impl Draft {
    fn new(nfa: NfaBuilder, states: Names, origin: Origin, dialect: Dialect) -> Self {
        let (places, keys, warnings, notes, meanings, stand_ins, empty_moves) = Default::default();
        Draft {
            nfa,
            states,
            origin,
            dialect,
            places,
            keys,
            warnings,
            notes,
            meanings,
            stand_ins,
            wordings: Wordings::default(),
            scenery: None,
            empty_moves,
        }
    }

    pub(crate) fn from_listing(
        listing: Listing,
        dialect: Dialect,
        budget: &Budget,
    ) -> Result<Self, Fault> {
        listing.admit(budget)?;
        let draft =
            Draft::new(listing.nfa, listing.states.into_names(), Origin::Automaton, dialect);
        Ok(Draft { places: listing.places, ..draft })
    }

    pub(crate) fn from_regex(regex: Regex, budget: &Budget) -> Result<Self, Fault> {
        let size = regex.size();
        admit(size.states, size.transitions, regex.bytes(), budget)?;
        let (nfa, states) = regex.automaton(budget)?;
        Ok(Draft::generated(nfa, states, Origin::Regex(regex)))
    }

    /// An automaton whose states kesu has named.
    pub(crate) fn generated(nfa: NfaBuilder, states: Names, origin: Origin) -> Self {
        Draft::new(nfa, states, origin, Dialect::Generated)
    }

    /// Replaces each letter by those listed for it, where `None` is an empty move.
    pub(crate) fn replace_letters(
        &mut self,
        lists: &[impl AsRef<[Option<String>]>],
        budget: &Budget,
    ) -> Result<(), Fault> {
        let (mut letters, mut places) = (Interner::default(), Vec::new());
        let mut labels = Vec::with_capacity(lists.len());
        for (list, &place) in lists.iter().zip(&self.places.letters) {
            let intern = |name: &Option<String>| name.as_ref().map(|it| Letter(letters.intern(it)));
            labels.push(list.as_ref().iter().map(intern).collect::<Vec<_>>());
            places.resize(letters.names().len(), place);
        }
        let transitions = self.nfa.count_with(|letter| labels[letter.index()].len() as u64);
        let names = 3 * (self.states.bytes() + letters.names().bytes()) + 128 * places.len();
        admit(self.states.len() as u64, transitions, names as u64, budget)?;
        self.nfa.replace_letters(letters, &labels);
        self.places.letters = places;
        Ok(())
    }

    /// Moves each place from an embedded text, such as a JSON string, to the text around it.
    /// `outer` gets the offsets of letters in increasing order.
    pub(crate) fn relocate(&mut self, mut outer: impl FnMut(usize) -> usize) {
        for place in &mut self.places.letters {
            *place = place.and_then(|offset| outer(offset as usize).try_into().ok());
        }
        self.warnings.relocate(outer);
    }
}
