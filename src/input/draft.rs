//! What a reader hands over: the language and the file's keys, before options override them.

use super::error::{Fault, InputErrorKind};
use super::warnings::Warnings;
use crate::model::budget::Budget;
use crate::model::instance::Origin;
use crate::model::names::{Interner, Names};
use crate::model::nfa::State;
use crate::model::nfa_builder::{MAX_SIZE, NfaBuilder};
use crate::model::question::{Answer, Quantifier};
use crate::model::regex::Regex;

/// The deepest nesting of parentheses in a regex.
pub(crate) const MAX_DEPTH: usize = 1000;

pub(crate) fn too_deep(offset: usize) -> Fault {
    Fault::new(InputErrorKind::Limit, "the regex is past the nesting limit of 1,000 levels deep")
        .at(offset)
}

/// Holds the memory for an automaton of this size, or refuses it.
fn admit(states: u64, transitions: u64, other_bytes: u64, budget: &Budget) -> Result<(), Fault> {
    if states.max(transitions) > MAX_SIZE {
        let cause = "the automaton is over the size limit of 100 million transitions or states";
        return Err(Fault::new(InputErrorKind::Limit, cause));
    }
    budget.hold(NfaBuilder::peak_bytes(states, transitions) + other_bytes)?;
    Ok(budget.poll()?)
}

/// An automaton that a file lists transition by transition.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) states: Interner,
    pub(crate) nfa: NfaBuilder,
    next_check: usize,
}

impl Listing {
    pub(crate) fn state(&mut self, name: &str) -> State {
        State(self.states.intern(name))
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
    pub(crate) quantifier: Option<Quantifier>,
    pub(crate) k: Option<u64>,
    pub(crate) expect: Option<Answer>,
    /// Whether the options read the regex in another syntax than the file does.
    pub(crate) syntax_is_changed: bool,
}

pub(crate) struct Draft {
    pub(crate) nfa: NfaBuilder,
    pub(crate) states: Names,
    pub(crate) origin: Origin,
    pub(crate) keys: Keys,
    pub(crate) warnings: Warnings,
}

impl Draft {
    fn new(nfa: NfaBuilder, states: Names, origin: Origin) -> Self {
        Draft { nfa, states, origin, keys: Keys::default(), warnings: Warnings::default() }
    }

    pub(crate) fn from_listing(listing: Listing, budget: &Budget) -> Result<Self, Fault> {
        listing.admit(budget)?;
        Ok(Draft::new(listing.nfa, listing.states.into_names(), Origin::Automaton))
    }

    pub(crate) fn from_regex(regex: Regex, budget: &Budget) -> Result<Self, Fault> {
        let size = regex.size();
        admit(size.states, size.transitions, regex.bytes(), budget)?;
        let (nfa, states) = regex.automaton(budget)?;
        Ok(Draft::new(nfa, states, Origin::Regex(regex)))
    }
}
