//! What a reader hands over: the language and the file's keys, before options override them.

use crate::model::description::Outline;
use crate::model::fault::Fault;
use crate::model::listing::{Listing, Meanings, Places, admit};
use crate::model::warning_list::Warnings;
use crate::model::{
    Answer, Budget, DoubtName, Interner, Letter, Names, NfaBuilder, Origin, Quantifier, Regex,
};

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
    /// Whether its labels are texts that someone wrote, which may be `event [guard] / action`.
    pub(crate) fn has_texts(self) -> bool {
        !matches!(self, Dialect::Regex | Dialect::Generated | Dialect::Jflap | Dialect::Bits)
    }

    /// Whether people look at it as a picture.
    pub(crate) fn is_drawn(self) -> bool {
        matches!(self, Dialect::Dot | Dialect::Chart | Dialect::Scxml | Dialect::Walker)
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
    pub(crate) allow: Vec<DoubtName>,
    /// The flags of `kesu:` comments that bear on the language and that the options leave open, with their places.
    pub(crate) flags: Vec<(usize, String)>,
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
    pub(crate) outline: Outline,
    /// The file's own spellings of an empty move, which a part of a label may turn out to be.
    pub(crate) empty_moves: Vec<String>,
}

impl Draft {
    fn new(nfa: NfaBuilder, states: Names, origin: Origin, dialect: Dialect) -> Self {
        let (places, keys, warnings, notes, meanings, outline, empty_moves) = Default::default();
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
            outline,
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
